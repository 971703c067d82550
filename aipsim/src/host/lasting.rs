//! The lasting area: attributed variables, and terms that outlive backtracking.
//!
//! A variable there is a pair of cells: the variable itself, and its attributes, which are `[]` if
//! it has none. Only the collector frees a part of the area, and it keeps the order of the rest, so
//! of two attributed variables the older always lies lower.

use rustc_hash::FxHashSet;

use super::writer::relocate;
use super::{Instance, Memory, NoRoom};
use crate::{Address, Cell, Record, Tag, Terms};

/// A variable of a record, and the term of the same record that is its attributes.
#[derive(Clone, Copy, Debug)]
pub struct Attributed {
    pub variable: Cell,
    pub attributes: Cell,
}

const PAIR_CELLS: usize = 2;

impl Memory {
    fn allocate_lasting(&mut self, cells: usize) -> Result<Address, NoRoom> {
        let start = self.lasting_top;
        if cells > self.state.areas.lasting_end.cells_from(start) {
            return Err(NoRoom);
        }
        self.lasting_top = start.plus(cells);
        Ok(start)
    }

    fn write_pair(&mut self, pair: Address, attributes: Cell) {
        self.state.store(pair, Cell::reference(pair));
        self.state.store(pair.plus(1), attributes);
    }

    /// The attributes of a term: `[]` unless it is an attributed variable.
    #[inline]
    pub fn attributes(&self, term: Cell) -> Cell {
        let term = self.deref(term);
        if term.is(Tag::Ref) && self.state.is_lasting(term.address()) {
            self.state.deref(self.state.load(term.address().plus(1)))
        } else {
            Cell::NIL
        }
    }

    /// Replaces all attributes of an unbound variable, until backtracking.
    pub fn set_attributes(&mut self, variable: Cell, attributes: Cell) -> Result<(), NoRoom> {
        let (variable, attributes) = (self.deref(variable), self.global_value(attributes));
        assert!(variable.is(Tag::Ref), "only a variable has attributes");
        if self.state.is_lasting(variable.address()) {
            self.state.assign(variable.address().plus(1), attributes);
        } else {
            let pair = self.allocate_lasting(PAIR_CELLS)?;
            self.write_pair(pair, attributes);
            self.state.bind(variable.address(), Cell::reference(pair));
        }
        Ok(())
    }

    /// Copies a term of a record to where backtracking does not discard it. The copy takes at most
    /// twice [`Record::heap_cells`].
    pub fn keep(
        &mut self,
        record: &Record,
        attributed: &[Attributed],
        term: Cell,
    ) -> Result<Cell, NoRoom> {
        let pair_cells = record.variables.checked_mul(PAIR_CELLS).ok_or(NoRoom)?;
        let pairs = self.allocate_lasting(pair_cells.saturating_add(record.cells.len()))?;
        let start = pairs.plus(pair_cells);
        let instance = Instance::at(pairs, start);
        let moved = |cell: Cell| match cell.tag() {
            Tag::Ref => Cell::reference(pairs.plus(PAIR_CELLS * record.variable_number(cell))),
            _ => instance.cell(cell),
        };
        for number in 0..record.variables {
            self.write_pair(pairs.plus(PAIR_CELLS * number), Cell::NIL);
        }
        for found in attributed {
            let number = record.variable_number(found.variable);
            assert!(number < record.variables, "not a variable of the record");
            self.write_pair(pairs.plus(PAIR_CELLS * number), moved(found.attributes));
        }
        relocate(&record.cells, |offset, cell, is_term| {
            let cell = if is_term { moved(cell) } else { cell };
            self.state.store(start.plus(offset), cell);
        });
        Ok(moved(term))
    }

    /// Whether an attributed variable may have been bound since [`Memory::take_woken`].
    #[inline(always)]
    pub fn has_woken(&self) -> bool {
        !self.state.woken.is_empty()
    }

    /// The attributes and the value of each attributed variable that has been bound since the last
    /// call, in the order of the bindings.
    pub fn take_woken(&mut self) -> Vec<(Cell, Cell)> {
        self.drop_stale_woken();
        let woken = std::mem::take(&mut self.state.woken);
        let state = &*self.state;
        let binding = |pair: Address| (state.load(pair.plus(1)), state.load(pair));
        woken.into_iter().map(binding).collect()
    }

    /// Backtracking does not edit the list of woken variables. So it may hold one that is unbound
    /// again, whose attributes may have been discarded, and it may hold one twice. Then it is the
    /// later binding that stands.
    pub(super) fn drop_stale_woken(&mut self) {
        let mut woken = std::mem::take(&mut self.state.woken);
        woken.retain(|&pair| self.state.load(pair) != Cell::reference(pair));
        if woken.len() > 1 {
            let mut seen = FxHashSet::default();
            woken.reverse();
            woken.retain(|&pair| seen.insert(pair));
            woken.reverse();
        }
        self.state.woken = woken;
    }
}
