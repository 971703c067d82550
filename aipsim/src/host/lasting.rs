//! The lasting area: attributed variables, and terms that outlive backtracking.
//!
//! A variable there is a pair of cells: the variable itself, and its attributes, which are `[]` if
//! it has none. Only the collector frees a part of the area, and it keeps the order of the rest, so
//! of two attributed variables the older always lies lower.

use rustc_hash::FxHashSet;

use super::writer::relocate;
use super::{Instance, Memory, NoRoom};
use crate::assignment::PAIR_CELLS;
use crate::{Address, Atom, Cell, Record, Tag, Terms};

/// A variable of a record, and the term of the same record that is its attributes.
#[derive(Clone, Copy, Debug)]
pub struct Attributed {
    pub variable: Cell,
    pub attributes: Cell,
}

impl Memory {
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

    /// Has the AIP leave the setting of attributes to the host from now on.
    pub fn take_over_attributes(&mut self) {
        self.state.host_sets_attributes = true;
    }

    #[inline]
    pub fn has_taken_over_attributes(&self) -> bool {
        self.state.host_sets_attributes
    }

    /// Whether a dereferenced compound term is one that backtracking does not discard. A constant term
    /// is not, since it goes with the tables.
    pub fn is_kept(&self, term: Cell) -> bool {
        term.is_compound() && self.state.is_lasting(term.address()) && !self.is_constant(term)
    }

    /// Replaces all attributes of an unbound variable, until backtracking.
    pub fn set_attributes(&mut self, variable: Cell, attributes: Cell) -> Result<(), NoRoom> {
        let (variable, attributes) = (self.deref(variable), self.global_value(attributes));
        assert!(variable.is(Tag::Ref), "only a variable has attributes");
        if self.state.is_lasting(variable.address()) {
            self.state.assign(variable.address().plus(1), attributes);
        } else {
            let pair = self.state.allocate_lasting(PAIR_CELLS).ok_or(NoRoom)?;
            self.state.write_pair(pair, attributes);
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
        let pairs = self
            .state
            .allocate_lasting(pair_cells.saturating_add(record.cells.len()))
            .ok_or(NoRoom)?;
        let start = pairs.plus(pair_cells);
        let instance = Instance::at(pairs, start);
        let moved = |cell: Cell| match cell.tag() {
            Tag::Ref => Cell::reference(pairs.plus(PAIR_CELLS * record.variable_number(cell))),
            _ => instance.cell(cell),
        };
        for number in 0..record.variables {
            self.state
                .write_pair(pairs.plus(PAIR_CELLS * number), Cell::NIL);
        }
        for found in attributed {
            let number = record.variable_number(found.variable);
            assert!(number < record.variables, "not a variable of the record");
            self.state
                .write_pair(pairs.plus(PAIR_CELLS * number), moved(found.attributes));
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

    /// Adds the attributes and the value of each attributed variable that has been bound since the
    /// last call to a list, in the order of the bindings.
    #[inline]
    pub fn take_woken(&mut self, bindings: &mut Vec<[Cell; 2]>) {
        self.drop_stale_woken();
        let state = &mut *self.state;
        let binding = |&pair: &Address| [state.load(pair.plus(1)), state.load(pair)];
        bindings.extend(state.woken.iter().map(binding));
        state.woken.clear();
    }

    /// The term that holds a global variable.
    #[inline]
    pub fn global(&self, name: Atom) -> Option<Cell> {
        self.state.globals.get(&name).copied()
    }

    /// Has `load_global` give a lasting term of [`Memory::GLOBAL_ARITY`] arguments for a name.
    pub fn set_global(&mut self, name: Atom, holder: Cell) {
        assert!(holder.is(Tag::Structure) && self.state.is_lasting(holder.address()));
        assert_eq!(self.arguments(holder).len(), Memory::GLOBAL_ARITY);
        self.state.globals.insert(name, holder);
    }

    pub const GLOBAL_ARITY: usize = 3;

    /// Tells whether there was a global variable of that name.
    pub fn remove_global(&mut self, name: Atom) -> bool {
        self.state.globals.swap_remove(&name).is_some()
    }

    pub fn global_names(&self) -> impl Iterator<Item = Atom> {
        self.state.globals.keys().copied()
    }

    /// Backtracking does not edit the list of woken variables. So it may hold one that is unbound
    /// again, whose attributes may have been discarded, and it may hold one twice. Then it is the
    /// later binding that stands.
    #[inline]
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
