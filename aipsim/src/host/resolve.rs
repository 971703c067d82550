//! Unifies the head of a stored clause with the registers, and builds only what has to be new.
//!
//! This is what compiled code does, with the record for instructions. A variable of the clause that
//! meets a term simply stands for that term, and a structure that meets its like is not copied.

use super::{Memory, Writer};
use crate::state::State;
use crate::{Address, Cell, Functor, Record, Tag, Terms};

/// The value of a variable that has not occurred yet. No term has this tag.
const UNSET: Cell = Cell(Tag::BoxHeader as u64);

/// One clause on its way to the heap.
pub struct Resolver<'a> {
    state: &'a mut State,
    record: &'a Record,
    /// What each variable of the record stands for. None is a variable on the stack.
    values: &'a mut [Cell],
    /// The end of the reservation.
    end: Address,
    /// The words written, and half of those that unification has read.
    words: u64,
}

impl<'a> Writer<'a> {
    /// Begins on a record that shares no subterm. It takes at most [`Record::heap_cells`].
    #[inline(always)]
    pub fn resolver(self, record: &'a Record) -> Resolver<'a> {
        assert!(Resolver::takes(record));
        let Memory { state, values, .. } = self.memory;
        let values = &mut values[..record.variables];
        values.fill(UNSET);
        Resolver {
            state,
            record,
            values,
            end: self.end,
            words: 0,
        }
    }
}

impl Resolver<'_> {
    /// The walks recurse, so only a small record is taken. A large one is faster copied whole.
    pub(super) const MAX_CELLS: usize = 256;

    #[inline(always)]
    pub fn takes(record: &Record) -> bool {
        record.heap_cells() <= Resolver::MAX_CELLS
    }

    #[inline(always)]
    pub fn words(&self) -> u64 {
        self.words
    }

    /// Unifies terms of the record with the first registers.
    #[inline(always)]
    pub fn unify_registers(&mut self, patterns: &[Cell]) -> bool {
        for (number, &pattern) in patterns.iter().enumerate() {
            if !self.unify(pattern, self.state.x[number]) {
                return false;
            }
        }
        true
    }

    #[inline(always)]
    fn unify(&mut self, pattern: Cell, term: Cell) -> bool {
        let term = self.state.deref(term);
        if pattern.is(Tag::Ref) {
            return self.unify_variable(self.record.variable_number(pattern), term);
        }
        if term.is(Tag::Ref) {
            let value = self.build(pattern);
            self.words += self.state.bind(term.address(), value);
            true
        } else if pattern.is_pointer() {
            pattern.tag() == term.tag() && self.unify_parts(pattern, term)
        } else {
            pattern == term
        }
    }

    #[inline(always)]
    fn unify_variable(&mut self, number: usize, term: Cell) -> bool {
        if self.values[number] != UNSET {
            let value = self.state.deref(self.values[number]);
            if value == term {
                return true;
            }
            if value.is(Tag::Ref) || term.is(Tag::Ref) {
                self.words += self.state.bind_either(value, term);
                return true;
            }
            let (unified, read) = self.state.unify(value, term);
            self.words += read / 2;
            return unified;
        }
        self.words += 1;
        if term.is(Tag::Ref) && self.state.on_stack(term.address()) {
            let moved = self.new_variable(number);
            self.state.bind(term.address(), moved);
        } else {
            self.values[number] = term;
        }
        true
    }

    /// Unifies two terms that have the same tag, and are both compound or both boxed.
    fn unify_parts(&mut self, pattern: Cell, term: Cell) -> bool {
        let (record, mut part) = (self.record, term.address());
        if pattern.is(Tag::Boxed) {
            return record.boxed(pattern) == self.state.boxed(term);
        }
        if pattern.is(Tag::Structure) {
            if record.cells(pattern.address(), 1)[0] != self.state.load(part) {
                return false;
            }
            part = part.plus(1);
        }
        for (position, &inner) in record.arguments(pattern).iter().enumerate() {
            self.words += 1;
            if !self.unify(inner, self.state.load(part.plus(position))) {
                return false;
            }
        }
        true
    }

    #[inline(always)]
    fn allocate(&mut self, cells: usize) -> Address {
        let start = self.state.h;
        assert!(
            cells <= self.end.cells_from(start),
            "too little is reserved"
        );
        self.state.h = start.plus(cells);
        start
    }

    /// The variable gets a cell of its own, so that `setarg/3` on a term that holds it leaves it be.
    #[inline(always)]
    fn new_variable(&mut self, number: usize) -> Cell {
        let variable = Cell::reference(self.allocate(1));
        self.state.store(variable.address(), variable);
        self.values[number] = variable;
        variable
    }

    /// A term of the record on the heap, with the values that its variables have.
    #[inline(always)]
    pub fn build(&mut self, pattern: Cell) -> Cell {
        if pattern.is(Tag::Ref) {
            let number = self.record.variable_number(pattern);
            match self.values[number] {
                UNSET => self.new_variable(number),
                value => value,
            }
        } else if pattern.is_pointer() {
            self.build_parts(pattern)
        } else {
            pattern
        }
    }

    fn build_parts(&mut self, pattern: Cell) -> Cell {
        let record = self.record;
        let (raw, parts): (&[Cell], &[Cell]) = match pattern.tag() {
            Tag::List => (&[], record.cells(pattern.address(), 2)),
            Tag::Structure => {
                let functor = record.cells(pattern.address(), 1);
                let arity = Functor::from_cell(functor[0]).arity();
                (functor, record.cells(pattern.address().plus(1), arity))
            }
            _ => (record.boxed(pattern), &[]),
        };
        let start = self.allocate(raw.len() + parts.len());
        for (offset, &cell) in raw.iter().enumerate() {
            self.state.store(start.plus(offset), cell);
        }
        for (offset, &part) in parts.iter().enumerate() {
            let part = self.build(part);
            self.state.store(start.plus(raw.len() + offset), part);
        }
        Cell::pointer(pattern.tag(), start)
    }
}
