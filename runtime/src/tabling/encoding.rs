//! Writes terms as a row of cells that is the same for all their variants, and reads them back.
//!
//! A ground term is one cell: itself, or a constant term. A variable is its number, by first
//! appearance. Any other compound term is its functor, followed by its arguments.

use aipsim::{CELL_BYTES, Cell, Functor, Record, Tag, Terms, push_sparingly};
use rustc_hash::FxHashMap;

use super::constants::Constants;
use crate::error::Error;
use crate::heap::Heap;

/// So few variables are searched one by one.
const FEW_VARIABLES: usize = 16;
/// A walk looks at the memory that it takes after each so many compound terms.
const STEPS_PER_LOOK: usize = 1 << 16;

/// A compound term whose arguments are being written.
struct Open {
    compound: Cell,
    /// Where its functor stands in the row.
    start: usize,
    next: u32,
    arity: u32,
}

#[derive(Default)]
pub(crate) struct Encoder {
    pub(super) constants: Constants,
    pub row: Vec<Cell>,
    /// The variables that the row has, by their numbers.
    pub variables: Vec<Cell>,
    numbers: FxHashMap<Cell, usize>,
    open: Vec<Open>,
}

impl Encoder {
    #[inline(always)]
    pub fn begin(&mut self) {
        self.row.clear();
        self.variables.clear();
    }

    pub fn has_attributes(&self, heap: &Heap) -> bool {
        (self.variables.iter()).any(|&it| heap.attributes(it) != Cell::NIL)
    }

    /// Adds a term to the row. Gives the cell that it has become, if it is ground.
    #[inline(always)]
    pub fn add(&mut self, heap: &mut Heap, term: Cell) -> Result<Option<Cell>, Error> {
        let term = heap.deref(term);
        heap.charge(1);
        if term.is_pointer() {
            return self.add_pointer(heap, term);
        }
        self.row.push(term);
        Ok(Some(term))
    }

    fn add_pointer(&mut self, heap: &mut Heap, root: Cell) -> Result<Option<Cell>, Error> {
        let (start, mut term, mut steps) = (self.row.len(), root, 0);
        // It is filled only once the walk has proved that the term shares its parts.
        let mut shared: Option<FxHashMap<Cell, Cell>> = None;
        self.open.clear();
        loop {
            let cell = match term.tag() {
                Tag::Ref => self.variable(term)?,
                _ if !term.is_pointer() || heap.memory.is_constant(term) => term,
                Tag::Boxed => self.boxed(heap, term)?,
                _ if let Some(&known) = shared.as_ref().and_then(|it| it.get(&term)) => known,
                _ => {
                    steps += 1;
                    if steps % STEPS_PER_LOOK == 0 {
                        self.look(heap, root, steps)?;
                        shared =
                            shared.or_else(|| (steps > heap.term_cells()).then(FxHashMap::default));
                    }
                    self.open(heap, term)
                }
            };
            push_sparingly(&mut self.row, cell);
            let Some(next) = self.next_argument(heap, shared.as_mut())? else {
                let is_ground = self.row.len() == start + 1 && !self.row[start].is(Tag::Ref);
                return Ok(is_ground.then(|| self.row[start]));
            };
            term = next;
        }
    }

    #[cold]
    fn look(&self, heap: &Heap, root: Cell, steps: usize) -> Result<(), Error> {
        if steps == STEPS_PER_LOOK && !heap.is_acyclic(root) {
            let words = "a table cannot hold a cyclic call or answer";
            return Err(Error::Type("acyclic_term", root).explained(words));
        }
        heap.check_room(self.row.len() * CELL_BYTES + self.open.len() * size_of::<Open>())
    }

    fn variable(&mut self, variable: Cell) -> Result<Cell, Error> {
        let count = self.variables.len();
        let few = &self.variables[..count.min(FEW_VARIABLES)];
        let number = match few.iter().position(|&it| it == variable) {
            Some(number) => number,
            None if count < FEW_VARIABLES => count,
            None => {
                if count == FEW_VARIABLES {
                    self.numbers = FxHashMap::default();
                }
                self.numbers.try_reserve(1)?;
                *self.numbers.entry(variable).or_insert(count)
            }
        };
        if number == count {
            push_sparingly(&mut self.variables, variable);
        }
        Ok(Record::variable(number))
    }

    fn boxed(&mut self, heap: &mut Heap, term: Cell) -> Result<Cell, Error> {
        let start = self.row.len();
        self.row.try_reserve(heap.boxed(term).len())?;
        self.row.extend_from_slice(heap.boxed(term));
        heap.charge(self.row.len() - start);
        let constant = self.constants.term(heap, Tag::Boxed, &self.row[start..]);
        self.row.truncate(start);
        constant
    }

    /// Gives the cell of a compound term's functor.
    #[inline]
    fn open(&mut self, heap: &mut Heap, compound: Cell) -> Cell {
        let functor = heap.functor(compound).expect("a compound term");
        heap.charge(functor.cells());
        let open = Open {
            compound,
            start: self.row.len(),
            next: 0,
            arity: functor.arity() as u32,
        };
        push_sparingly(&mut self.open, open);
        functor.cell()
    }

    /// Closes the compound terms that are whole, and gives the next argument of any other.
    #[inline]
    fn next_argument(
        &mut self,
        heap: &mut Heap,
        mut shared: Option<&mut FxHashMap<Cell, Cell>>,
    ) -> Result<Option<Cell>, Error> {
        while let Some(open) = self.open.last_mut() {
            if open.next < open.arity {
                open.next += 1;
                return Ok(Some(heap.argument(open.compound, open.next as usize - 1)));
            }
            let (compound, written) = (open.compound, &self.row[open.start..]);
            if written.len() == 1 + open.arity as usize && !written.iter().any(|it| it.is(Tag::Ref))
            {
                let own = &written[usize::from(compound.is(Tag::List))..];
                let constant = self.constants.term(heap, compound.tag(), own)?;
                self.row.truncate(open.start);
                self.row.push(constant);
                if let Some(shared) = &mut shared {
                    shared.try_reserve(1)?;
                    shared.insert(compound, constant);
                }
            }
            self.open.pop();
        }
        Ok(None)
    }
}

/// Whether the terms that are read from a row may refer to constant terms.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Ground {
    /// That is safe while a table is being filled, since failure discards them before it is done.
    Shared,
    Copied,
}

/// The terms of a row, and its variables.
#[derive(Default)]
pub(crate) struct Decoded {
    pub terms: Vec<Cell>,
    pub variables: Vec<Cell>,
}

impl Decoded {
    #[inline]
    pub fn read(&mut self, heap: &mut Heap, row: &[Cell], ground: Ground) -> Result<(), Error> {
        let Decoded { terms, variables } = self;
        terms.clear();
        variables.clear();
        heap.charge(row.len());
        // Read backwards, the arguments of a functor are the last terms that have been made.
        for &cell in row.iter().rev() {
            let term = match cell.tag() {
                Tag::Atom | Tag::Integer => cell,
                Tag::Ref => {
                    let number = Record::default().variable_number(cell);
                    while variables.len() <= number {
                        push_sparingly(variables, heap.variable()?);
                    }
                    variables[number]
                }
                Tag::Functor => {
                    let functor = Functor::from_cell(cell);
                    let first = terms.len() - functor.arity();
                    terms[first..].reverse();
                    let compound = heap.compound(functor.name(), &terms[first..])?;
                    terms.truncate(first);
                    compound
                }
                _ if ground == Ground::Shared => cell,
                _ => heap.copy_term(cell, false, false)?,
            };
            push_sparingly(terms, term);
        }
        terms.reverse();
        Ok(())
    }
}
