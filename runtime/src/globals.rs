//! Global variables, and assignment that survives backtracking.
//!
//! A global has a stored value, which `nb_setval/2` sets, and a pair of trailed cells: a version
//! and a term on the heap. While the version is current, the term is the value. So `b_setval/2`
//! assigns the pair, and a stored value is copied to the heap once and not at every read.

use aipsim::{Address, Atom, CELL_BYTES, Cell, choice_point};
use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use crate::{Error, Machine, Stored};

/// Under this many choice points, freezing the heap counts as cheap.
const MIN_FREEZE: usize = 64;

struct Global {
    pair: Address,
    version: i64,
    stored: Option<Stored>,
}

#[derive(Default)]
pub(crate) struct Globals {
    table: IndexMap<Atom, Global, FxBuildHasher>,
    /// The pair whose second cell is the total of cycles at which the running goal is stopped.
    cycle_limit: Option<Address>,
}

impl Globals {
    pub fn pairs(&self) -> impl Iterator<Item = Address> {
        self.table
            .values()
            .map(|global| global.pair)
            .chain(self.cycle_limit)
    }

    pub fn names(&self) -> Vec<Atom> {
        self.table.keys().copied().collect()
    }

    /// Shows `scan` every cell that is kept here.
    pub fn scan(&self, scan: &mut impl FnMut(&[Cell])) {
        for (&name, global) in &self.table {
            scan(&[name.into()]);
            if let Some(stored) = &global.stored {
                scan(&[stored.term.root]);
                scan(&stored.term.record.cells);
            }
        }
    }
}

fn bytes(stored: &Option<Stored>) -> usize {
    stored
        .as_ref()
        .map_or(0, |stored| stored.term.record.cells.len() * CELL_BYTES)
}

impl Machine {
    fn global(&mut self, name: Atom) -> Result<&mut Global, Error> {
        if !self.globals.table.contains_key(&name) {
            self.grow_outside(2 * size_of::<Global>())?;
            let pair = self.new_attributed(Cell::NIL);
            self.aip.state.store(pair, Cell::integer(0));
            self.globals.table.insert(
                name,
                Global {
                    pair,
                    version: 1,
                    stored: None,
                },
            );
        }
        Ok(&mut self.globals.table[&name])
    }

    /// Sets a global, or with `None` removes it, whatever backtracking does.
    pub(crate) fn store_global(&mut self, name: Atom, value: Option<Cell>) -> Result<(), Error> {
        let stored = value.map(|value| self.store(value));
        let added = bytes(&stored);
        let global = self.global(name)?;
        global.version += 1;
        let old = std::mem::replace(&mut global.stored, stored);
        self.shrink_outside(bytes(&old));
        self.grow_outside(added)
    }

    /// Sets a global until backtracking.
    pub(crate) fn assign_global(&mut self, name: Atom, value: Cell) -> Result<(), Error> {
        let value = self.globalise(value);
        let &mut Global { pair, version, .. } = self.global(name)?;
        self.aip.state.assign(pair, Cell::integer(version));
        self.aip.state.assign(pair.plus(1), value);
        Ok(())
    }

    pub(crate) fn global_value(&mut self, name: Atom) -> Option<Cell> {
        let global = self.globals.table.get_mut(&name)?;
        if self.aip.state.load(global.pair) == Cell::integer(global.version) {
            return Some(self.aip.state.load(global.pair.plus(1)));
        }
        let Some(stored) = global
            .stored
            .take_if(|stored| stored.term.root.is_pointer())
        else {
            return global.stored.as_ref().map(|constant| constant.term.root);
        };
        let (pair, version) = (global.pair, global.version);
        let value = self.recall(&stored);
        let affordable = MIN_FREEZE + stored.term.record.cells.len();
        self.globals.table[&name].stored = Some(stored);
        // A frozen copy outlives backtracking, and so does `nb_setarg/3` on it. But freezing visits
        // every choice point, which must not cost much more than the copy did.
        if self.choices().nth(affordable).is_none() {
            self.freeze_heap();
            self.aip.state.store(pair, Cell::integer(version));
            self.aip.state.store(pair.plus(1), value);
        } else {
            self.aip.state.assign(pair, Cell::integer(version));
            self.aip.state.assign(pair.plus(1), value);
        }
        Some(value)
    }

    /// Keeps all that is on the heap from being discarded by backtracking.
    pub(crate) fn freeze_heap(&mut self) {
        let state = &mut *self.aip.state;
        let (mut choice, mut visited) = (state.b, 0);
        loop {
            state.store_address(choice.plus(choice_point::HEAP), state.h);
            if choice == state.stack_bottom() {
                break;
            }
            (choice, visited) = (state.previous_choice(choice), visited + 1);
        }
        state.hb = state.h;
        self.meter.gc_words += visited;
    }

    /// The total of cycles at which the running goal is stopped.
    pub(crate) fn cycle_limit(&self) -> Option<u64> {
        let limit = self.aip.state.load(self.globals.cycle_limit?.plus(1));
        limit.as_integer().map(|limit| limit as u64)
    }

    /// Sets the limit, an integer or any atom for none, until backtracking.
    pub(crate) fn assign_cycle_limit(&mut self, limit: Cell) {
        let pair = self
            .globals
            .cycle_limit
            .unwrap_or_else(|| self.new_attributed(Cell::NIL));
        self.globals.cycle_limit = Some(pair);
        self.aip.state.assign(pair.plus(1), limit);
        self.aip.state.attention = true;
    }

    pub(crate) fn cycles_left(&self) -> Option<u64> {
        let limit = self.cycle_limit().filter(|_| !self.meter.paused)?;
        Some(limit.saturating_sub(self.counters().cycles.total))
    }
}
