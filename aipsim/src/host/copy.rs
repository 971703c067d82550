//! Copies terms from the AIP's memory into a record.

use rustc_hash::FxHashMap;

use super::{Attributed, Memory, NoRoom};
use crate::state::State;
use crate::{Address, BoxHeader, Cell, Functor, Record, Tag, Terms};

/// What a copy does with a subterm that it meets again.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sharing {
    /// Copies it again, which is the faster way, but does not end on a cyclic term.
    Expand,
    /// Refers to its first copy.
    Keep,
}

/// One breadth-first copy.
///
/// While it lasts, each variable that it has met is bound to a mark: the variable's number in the
/// record, with the tag of a box header, which no term has.
struct Copier<'a> {
    state: &'a mut State,
    record: &'a mut Record,
    /// The marked variables, in the order of their numbers.
    marked: &'a mut Vec<Address>,
    /// Where each compound went, if shared subterms are to stay shared.
    copies: Option<FxHashMap<Cell, Cell>>,
    /// The record's cells before this one are finished. The others still hold what the heap held.
    scanned: usize,
    /// The copy gives up once the record would have more cells than this.
    max_cells: usize,
}

impl Copier<'_> {
    /// Copies the top of a term, and leaves its arguments for `scan`.
    #[inline(always)]
    fn top(&mut self, term: Cell) -> Result<Cell, NoRoom> {
        let term = self.state.deref(term);
        let cells = match term.tag() {
            Tag::List => 2,
            Tag::Structure => 1 + Functor::from_cell(self.state.load(term.address())).arity(),
            Tag::Boxed => self.state.boxed(term).len(),
            Tag::Ref => return self.mark(term.address()),
            Tag::BoxHeader => return Ok(Cell::reference(term.address())),
            Tag::Atom | Tag::Integer | Tag::Functor => return Ok(term),
        };
        let copy = Cell::pointer(term.tag(), self.record.end());
        if let Some(copies) = &mut self.copies {
            copies.try_reserve(1).map_err(|_| NoRoom)?;
            let earlier = *copies.entry(term).or_insert(copy);
            if earlier != copy {
                return Ok(earlier);
            }
        }
        let copied = &mut self.record.cells;
        if copied.len() + cells > self.max_cells || copied.try_reserve(cells).is_err() {
            return Err(NoRoom);
        }
        let source = self.state.cells(term.address(), cells);
        if term.is(Tag::Boxed) {
            copied.extend_from_slice(source);
            return Ok(copy);
        }
        // An argument that is itself a marked variable is queued by its address, so that `scan`
        // cannot take the mark for the header of a box.
        copied.extend(source.iter().enumerate().map(|(offset, &cell)| {
            if cell.is(Tag::BoxHeader) {
                Cell::reference(term.address().plus(offset))
            } else {
                cell
            }
        }));
        Ok(copy)
    }

    /// Gives an unbound variable its number in the record.
    #[inline(always)]
    fn mark(&mut self, variable: Address) -> Result<Cell, NoRoom> {
        self.marked.try_reserve(1).map_err(|_| NoRoom)?;
        self.marked.push(variable);
        let copy = self.record.new_variable();
        let mark = Cell::pointer(Tag::BoxHeader, copy.address());
        self.state.store(variable, mark);
        Ok(copy)
    }

    /// Finishes the compound terms that have been started.
    fn scan(&mut self) -> Result<(), NoRoom> {
        let mut next = self.scanned;
        while let Some(&cell) = self.record.cells.get(next) {
            if cell.is_pointer() {
                self.record.cells[next] = self.top(cell)?;
            } else if cell.is(Tag::BoxHeader) {
                next += BoxHeader(cell).words();
            }
            next += 1;
        }
        self.scanned = next;
        Ok(())
    }

    fn copy<const N: usize>(
        &mut self,
        mut terms: [Cell; N],
        mut attributed: Option<&mut Vec<Attributed>>,
    ) -> Result<[Cell; N], NoRoom> {
        let first_variable = self.record.variables;
        for term in &mut terms {
            *term = self.top(*term)?;
        }
        self.scan()?;
        // Attributes may have further variables, so the list grows while it is read.
        let mut next = 0;
        while let Some(attributed) = &mut attributed
            && let Some(&variable) = self.marked.get(next)
        {
            if self.state.is_lasting(variable) && self.state.load(variable.plus(1)) != Cell::NIL {
                // Constraints are shared by their variables, and may refer to one another in cycles.
                self.copies.get_or_insert_default();
                attributed.try_reserve(1).map_err(|_| NoRoom)?;
                attributed.push(Attributed {
                    variable: Record::variable(first_variable + next),
                    attributes: self.top(self.state.load(variable.plus(1)))?,
                });
                self.scan()?;
            }
            next += 1;
        }
        Ok(terms)
    }
}

impl Memory {
    /// Adds terms to a record and gives their roots there. With `attributed`, the attributes of
    /// their variables are copied too, and listed in it.
    ///
    /// If the record would grow beyond `max_cells`, it and the list are left as they were.
    #[inline]
    pub fn record<const N: usize>(
        &mut self,
        terms: [Cell; N],
        record: &mut Record,
        mut attributed: Option<&mut Vec<Attributed>>,
        sharing: Sharing,
        max_cells: usize,
    ) -> Result<[Cell; N], NoRoom> {
        let terms = terms.map(|term| self.admit(term));
        let (cells, variables) = (record.cells.len(), record.variables);
        let listed = attributed.as_ref().map_or(0, |list| list.len());
        let mut copier = Copier {
            state: &mut self.state,
            record,
            marked: &mut self.marked,
            copies: (sharing == Sharing::Keep).then(FxHashMap::default),
            scanned: cells,
            max_cells,
        };
        let roots = copier.copy(terms, attributed.as_deref_mut());
        for variable in self.marked.drain(..) {
            self.state.store(variable, Cell::reference(variable));
        }
        if roots.is_err() {
            record.cells.truncate(cells);
            record.variables = variables;
            if let Some(list) = attributed {
                list.truncate(listed);
            }
        }
        roots
    }
}
