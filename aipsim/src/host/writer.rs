//! The only way for the host to add to the heap.

use super::{Memory, NoRoom};
use crate::{
    Address, Atom, BoxHeader, BoxKind, CELL_BYTES, Cell, Digits, DoubleWord, Functor, Number,
    Record, Str, Tag, Terms,
};

/// The right to add a number of cells to the heap. Each method adds one whole term, and panics
/// before it writes if the reservation has too little left.
pub struct Writer<'a> {
    pub(super) memory: &'a mut Memory,
    /// The end of the reservation.
    pub(super) end: Address,
}

impl Memory {
    /// Reserves so many cells of the heap's area. The memory limit is the caller's concern.
    #[inline(always)]
    pub fn reserve(&mut self, cells: usize) -> Result<Writer<'_>, NoRoom> {
        if cells > self.state.areas.heap_end.cells_from(self.state.h) {
            return Err(NoRoom);
        }
        let end = self.state.h.plus(cells);
        Ok(Writer { memory: self, end })
    }
}

impl Writer<'_> {
    /// Checks that so many more cells are reserved, and gives where they start.
    #[inline(always)]
    fn claim(&self, cells: usize) -> Address {
        let start = self.memory.state.h;
        assert!(
            cells <= self.end.cells_from(start),
            "too little is reserved"
        );
        start
    }

    /// Writes one argument. The heap may not refer to the stack, so a local variable moves here.
    #[inline(always)]
    fn push_argument(&mut self, term: Cell) {
        let term = self.memory.state.deref(self.memory.admit(term));
        let is_local = self.memory.is_local(term);
        let state = &mut *self.memory.state;
        if is_local {
            let moved = state.new_variable();
            state.bind(term.address(), moved);
        } else {
            state.push_heap(term);
        }
    }

    /// Claims the cells of a compound term and writes its functor. With arity 0 it is an atom.
    #[inline(always)]
    fn begin_compound(&mut self, functor: Functor) -> Cell {
        let start = self.claim(functor.cells());
        if functor.arity() == 0 {
            functor.name().into()
        } else if functor == Functor::LIST {
            Cell::pointer(Tag::List, start)
        } else {
            self.memory.state.push_heap(functor.cell());
            Cell::pointer(Tag::Structure, start)
        }
    }

    /// Takes one cell.
    #[inline(always)]
    pub fn variable(&mut self) -> Cell {
        self.claim(1);
        self.memory.state.new_variable()
    }

    /// The dereferenced term, in a form that the heap may refer to. It takes at most one cell.
    #[inline]
    pub fn globalise(&mut self, term: Cell) -> Cell {
        if self.memory.is_local(self.memory.deref(term)) {
            self.claim(1);
            self.push_argument(term);
        }
        self.memory.deref(term)
    }

    /// Takes at most [`Number::box_cells`].
    #[inline]
    pub fn number(&mut self, number: &Number) -> Cell {
        number.unboxed().unwrap_or_else(|| {
            let start = self.claim(number.box_cells());
            number.write_box(|cell| self.memory.state.push_heap(cell));
            Cell::pointer(Tag::Boxed, start)
        })
    }

    /// Takes at most [`Str::most_cells`].
    #[inline]
    pub fn string(&mut self, text: &str) -> Cell {
        let start = self.claim(Str::most_cells(text.len()));
        Str::write_box(text, |cell| self.memory.state.push_heap(cell));
        Cell::pointer(Tag::Boxed, start)
    }

    /// The string that has some bytes of another. It takes at most [`Str::most_cells`].
    #[inline]
    pub fn sub_string(&mut self, whole: Cell, bytes: std::ops::Range<usize>) -> Cell {
        let start = self.claim(Str::most_cells(bytes.len()));
        let text = &self.memory.string(whole).expect("a string").text[bytes];
        let (source, mut areas) = (text.as_bytes().as_ptr_range(), self.memory.state.areas);
        let is_apart = source.end.addr() <= start.0 || source.start.addr() >= self.end.0;
        assert!(is_apart, "a stale string");
        let mut next = start;
        Str::write_box(text, |cell| {
            areas.store(next, cell);
            next = next.plus(1);
        });
        self.memory.state.h = next;
        Cell::pointer(Tag::Boxed, start)
    }

    /// Takes at most three cells.
    #[inline(always)]
    pub fn double_word(&mut self, value: DoubleWord) -> Cell {
        let DoubleWord {
            negative,
            magnitude,
        } = value;
        let (start, state) = (self.claim(3), &mut *self.memory.state);
        state.store(start.plus(1), Cell(magnitude as u64));
        state.store(start.plus(2), Cell((magnitude >> u64::BITS) as u64));
        let words = 1 + usize::from(magnitude >> u64::BITS != 0);
        self.end_integer(negative, words, magnitude as u64)
    }

    /// An integer that is computed in place from two others, which are dereferenced. `compute` gets
    /// their digits and `words` words of no particular value. It gives whether the result is negative,
    /// and how many of the words its magnitude has. This takes one cell more than `words`.
    #[inline]
    pub fn computed_integer(
        &mut self,
        operands: [Cell; 2],
        words: usize,
        compute: impl FnOnce([Digits; 2], &mut [u64]) -> (bool, usize),
    ) -> Cell {
        let first = self.claim(words.saturating_add(1)).plus(1);
        let read = |operand: Cell| {
            let digits = self.memory.digits(operand).expect("an integer");
            if operand.is(Tag::Boxed) {
                let end = operand.address().plus(1 + digits.words().len());
                assert!(end <= first, "a stale integer");
            }
            digits
        };
        let operands = [read(operands[0]), read(operands[1])];
        // SAFETY: the words are reserved, and the operands lie below them.
        let space = unsafe { std::slice::from_raw_parts_mut(first.0 as *mut u64, words) };
        let (negative, length) = compute(operands, space);
        match space[..length].iter().rposition(|&word| word != 0) {
            Some(top) => self.end_integer(negative, top + 1, space[0]),
            None => Cell::integer(0),
        }
    }

    /// Makes a term of the magnitude that has been written above H, given its lowest word.
    #[inline(always)]
    fn end_integer(&mut self, negative: bool, words: usize, lowest: u64) -> Cell {
        if words == 1 && lowest <= Cell::MAX_INTEGER as u64 + u64::from(negative) {
            let value = lowest as i64;
            return Cell::integer(if negative { -value } else { value });
        }
        let kind = match negative {
            true => BoxKind::NegativeBig,
            false => BoxKind::PositiveBig,
        };
        let state = &mut *self.memory.state;
        let start = state.h;
        state.store(start, BoxHeader::new(kind, words).0);
        state.h = start.plus(1 + words);
        Cell::pointer(Tag::Boxed, start)
    }

    /// Takes at most one cell more than it has arguments.
    #[inline(always)]
    pub fn compound(&mut self, name: Atom, arguments: &[Cell]) -> Cell {
        assert!(arguments.len() <= Functor::MAX_ARITY);
        let term = self.begin_compound(Functor::new(name, arguments.len()));
        for &argument in arguments {
            self.push_argument(argument);
        }
        term
    }

    /// The same, and faster where few arguments are variables and the caller knows their number.
    #[inline(always)]
    pub fn fields(&mut self, name: Atom, fields: &[Cell]) -> Cell {
        if fields.iter().any(|field| field.is(Tag::Ref)) {
            return self.compound(name, fields);
        }
        assert!(fields.len() <= Functor::MAX_ARITY);
        let term = self.begin_compound(Functor::new(name, fields.len()));
        let start = self.memory.state.h;
        for (offset, &field) in fields.iter().enumerate() {
            let field = self.memory.admit(field);
            self.memory.state.store(start.plus(offset), field);
        }
        self.memory.state.h = start.plus(fields.len());
        term
    }

    /// An atom or a compound term with arguments added, as `call/N` makes its goal. It takes at
    /// most one cell more than the result has arguments.
    #[inline]
    pub fn extended(&mut self, closure: Cell, added: &[Cell]) -> Cell {
        let own = self.memory.functor(closure).expect("a callable term");
        let term = self.begin_compound(Functor::new(own.name(), own.arity() + added.len()));
        for position in 0..own.arity() {
            self.push_argument(self.memory.arguments(closure)[position]);
        }
        for &argument in added {
            self.push_argument(argument);
        }
        term
    }

    /// A compound term whose arguments are new variables. It takes [`Functor::cells`].
    #[inline]
    pub fn skeleton(&mut self, functor: Functor) -> Cell {
        let term = self.begin_compound(functor);
        for _ in 0..functor.arity() {
            self.memory.state.new_variable();
        }
        term
    }

    /// Takes two cells for each item.
    #[inline]
    pub fn list(&mut self, items: impl IntoIterator<Item = Cell>, tail: Cell) -> Cell {
        let start = self.memory.state.h;
        for item in items {
            let pair = self.claim(2);
            self.push_argument(item);
            let rest = Cell::pointer(Tag::List, pair.plus(2));
            self.memory.state.push_heap(rest);
        }
        self.end_list(start, tail)
    }

    /// A list of atoms and unboxed integers, which is quicker to write. It takes two cells for each.
    #[inline(always)]
    pub fn constant_list(
        &mut self,
        items: impl ExactSizeIterator<Item = Cell>,
        tail: Cell,
    ) -> Cell {
        let (length, state) = (items.len(), &*self.memory.state);
        let (start, mut areas) = (self.claim(length.saturating_mul(2)), state.areas);
        let mut pair = start;
        for item in items.take(length) {
            assert!(item.is(Tag::Atom) || item.is(Tag::Integer));
            areas.store(pair, item);
            areas.store(pair.plus(1), Cell::pointer(Tag::List, pair.plus(2)));
            pair = pair.plus(2);
        }
        self.memory.state.h = pair;
        self.end_list(start, tail)
    }

    /// A list of new variables. It takes two cells for each.
    pub fn variable_list(&mut self, length: usize) -> Cell {
        let start = self.claim(length.saturating_mul(2));
        let state = &mut *self.memory.state;
        for _ in 0..length {
            state.new_variable();
            state.push_heap(Cell::pointer(Tag::List, state.h.plus(1)));
        }
        self.end_list(start, Cell::NIL)
    }

    /// Puts `tail` in the last of the list cells that have been written from `start` on.
    #[inline(always)]
    fn end_list(&mut self, start: Address, tail: Cell) -> Cell {
        if self.memory.state.h == start {
            return tail;
        }
        self.memory.state.h = self.memory.state.h.minus(1);
        self.push_argument(tail);
        Cell::pointer(Tag::List, start)
    }

    /// Copies a whole record, with new variables. It takes [`Record::heap_cells`].
    #[inline]
    pub fn instantiate(&mut self, record: &Record) -> Instance {
        let variables = self.claim(record.heap_cells());
        let (state, start) = (&mut *self.memory.state, variables.plus(record.variables));
        for number in 0..record.variables {
            let variable = variables.plus(number);
            state.store(variable, Cell::reference(variable));
        }
        let instance = Instance::at(variables, start);
        relocate(&record.cells, |offset, cell, is_term| {
            let moved = if is_term { instance.cell(cell) } else { cell };
            state.store(start.plus(offset), moved);
        });
        state.h = start.plus(record.cells.len());
        instance
    }
}

/// Shows `place` the offset of each cell, the cell, and whether it is more than a box's raw word.
#[inline(always)]
pub(super) fn relocate(cells: &[Cell], mut place: impl FnMut(usize, Cell, bool)) {
    let mut raw_words = 0;
    for (offset, &cell) in cells.iter().enumerate() {
        if raw_words > 0 {
            raw_words -= 1;
            place(offset, cell, false);
        } else {
            if cell.is(Tag::BoxHeader) {
                raw_words = BoxHeader(cell).words();
            }
            place(offset, cell, true);
        }
    }
}

/// Where a record has been copied to.
#[derive(Clone, Copy)]
pub struct Instance {
    /// What each tag's pointers are moved by.
    offsets: [u64; CELL_BYTES],
}

impl Instance {
    #[inline(always)]
    pub(super) fn at(variables: Address, cells: Address) -> Instance {
        let mut offsets = [0; CELL_BYTES];
        offsets[Tag::Ref as usize] = variables.0 as u64;
        for tag in [Tag::Structure, Tag::List, Tag::Boxed] {
            offsets[tag as usize] = cells.0 as u64;
        }
        Instance { offsets }
    }

    /// The copy of a term of the record.
    #[inline(always)]
    pub fn cell(&self, term: Cell) -> Cell {
        Cell(term.0 + self.offsets[term.tag() as usize])
    }
}
