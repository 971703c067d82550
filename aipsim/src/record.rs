//! Terms outside the AIP's memory: what the reader builds, the compiler reads and the database keeps.

use crate::{Address, Atom, BoxHeader, CELL_BYTES, Cell, Functor, Number, Str, Tag, Terms};

/// A flat store of terms, laid out like the heap, so that copying it there is one linear pass.
///
/// Pointers count bytes from the start of `cells`. A variable is a `Ref` cell that holds the
/// variable's number in place of an address, and is never bound.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Record {
    pub cells: Vec<Cell>,
    /// Variables are numbered from 0 up to this.
    pub variables: usize,
}

impl Record {
    /// The cell of the variable with this number.
    #[inline]
    pub const fn variable(number: usize) -> Cell {
        Cell::reference(Address(number * CELL_BYTES))
    }

    pub fn new_variable(&mut self) -> Cell {
        self.variables += 1;
        Record::variable(self.variables - 1)
    }

    /// How many cells a copy on the heap takes.
    #[inline]
    pub fn heap_cells(&self) -> usize {
        self.variables.saturating_add(self.cells.len())
    }

    /// Where the next cell will go.
    #[inline]
    pub fn end(&self) -> Address {
        Address(self.cells.len() * CELL_BYTES)
    }

    /// The position of each cell that is no part of a box.
    pub fn term_cells(&self) -> impl Iterator<Item = usize> {
        let mut next = 0;
        std::iter::from_fn(move || {
            while self.cells.get(next)?.is(Tag::BoxHeader) {
                next += 1 + BoxHeader(self.cells[next]).words();
            }
            next += 1;
            Some(next - 1)
        })
    }

    pub fn add_number(&mut self, number: &Number) -> Cell {
        number.unboxed().unwrap_or_else(|| {
            let term = Cell::pointer(Tag::Boxed, self.end());
            number.write_box(|cell| self.cells.push(cell));
            term
        })
    }

    /// The text must be no longer than [`Str::MAX_BYTES`].
    pub fn add_string(&mut self, text: &str) -> Cell {
        let term = Cell::pointer(Tag::Boxed, self.end());
        Str::write_box(text, |cell| self.cells.push(cell));
        term
    }

    /// Adds `name(arguments...)`: an atom without arguments, and a list cell for `'.'/2`.
    pub fn add_compound(&mut self, name: Atom, arguments: &[Cell]) -> Cell {
        if arguments.is_empty() {
            return Cell::atom(name);
        }
        let start = self.end();
        let functor = Functor::new(name, arguments.len());
        let tag = if functor == Functor::LIST {
            Tag::List
        } else {
            self.cells.push(functor.cell());
            Tag::Structure
        };
        self.cells.extend_from_slice(arguments);
        Cell::pointer(tag, start)
    }

    pub fn add_list(&mut self, items: &[Cell], tail: Cell) -> Cell {
        let prepend = |rest: Cell, &item: &Cell| self.add_compound(Atom::DOT, &[item, rest]);
        items.iter().rev().fold(tail, prepend)
    }
}

impl Terms for Record {
    #[inline(always)]
    fn cells(&self, address: Address, count: usize) -> &[Cell] {
        &self.cells[address.0 / CELL_BYTES..][..count]
    }

    #[inline]
    fn deref(&self, term: Cell) -> Cell {
        term
    }

    #[inline]
    fn variable_number(&self, variable: Cell) -> usize {
        variable.address().0 / CELL_BYTES
    }
}

/// One term, with the record that holds it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Term {
    pub record: Record,
    pub root: Cell,
}
