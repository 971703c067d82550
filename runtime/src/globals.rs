//! Global variables.
//!
//! Each is a term `global(IsSet, Value)` that outlives backtracking. `b_setval/2` assigns to its
//! arguments as `setarg/3` would. `nb_setval/2` must not be undone with an earlier such assignment,
//! so after one it starts a new term.

use aipsim::{Atom, Cell, Terms};
use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use crate::error::Error;
use crate::heap::{Heap, Roots};

const IS_SET: usize = 0;
const VALUE: usize = 1;

struct Global {
    term: Cell,
    /// Whether the trail may hold an old value of the term.
    is_trailed: bool,
}

impl Global {
    /// A global with no value.
    fn new(heap: &mut Heap) -> Result<Global, Error> {
        let unset = heap.structure("global", &[Atom::FALSE.into(), Cell::NIL])?;
        Ok(Global {
            term: heap.lasting_copy(unset)?,
            is_trailed: false,
        })
    }

    #[inline]
    fn value(&self, heap: &Heap) -> Option<Cell> {
        let arguments = heap.arguments(self.term);
        (arguments[IS_SET] == Atom::TRUE.into()).then_some(arguments[VALUE])
    }

    #[inline]
    fn assign(&mut self, heap: &mut Heap, value: Cell) -> Result<(), Error> {
        self.is_trailed = true;
        heap.assign_argument(self.term, VALUE, value)?;
        if self.value(heap).is_none() {
            heap.assign_argument(self.term, IS_SET, Atom::TRUE.into())?;
        }
        Ok(())
    }
}

#[derive(Default)]
pub(crate) struct Globals {
    named: IndexMap<Atom, Global, FxBuildHasher>,
    /// The total of cycles at which the running goal is stopped. Backtracking restores it.
    cycle_limit: Option<Global>,
}

impl Globals {
    pub fn names(&self) -> Vec<Atom> {
        self.named.keys().copied().collect()
    }

    #[inline]
    pub fn value(&self, heap: &Heap, name: Atom) -> Option<Cell> {
        self.named.get(&name)?.value(heap)
    }

    /// The global of a name, which is made if there is none.
    #[inline]
    fn named(&mut self, heap: &mut Heap, name: Atom) -> Result<&mut Global, Error> {
        let position = match self.named.get_index_of(&name) {
            Some(position) => position,
            None => {
                let global = Global::new(heap)?;
                heap.claim_outside(Globals::BYTES_EACH)?;
                self.named.insert_full(name, global).0
            }
        };
        Ok(&mut self.named[position])
    }

    const BYTES_EACH: usize = 4 * size_of::<Global>();

    /// Sets a global to a copy of a term, whatever backtracking does.
    pub fn set(&mut self, heap: &mut Heap, name: Atom, value: Cell) -> Result<(), Error> {
        let global = self.named(heap, name)?;
        let fresh = global.is_trailed.then(|| Global::new(heap)).transpose()?;
        let term = fresh.as_ref().map_or(global.term, |fresh| fresh.term);
        heap.overwrite_argument(term, VALUE, value)?;
        heap.overwrite_argument(term, IS_SET, Atom::TRUE.into())?;
        (global.term, global.is_trailed) = (term, false);
        Ok(())
    }

    /// Sets a global until backtracking.
    pub fn assign(&mut self, heap: &mut Heap, name: Atom, value: Cell) -> Result<(), Error> {
        self.named(heap, name)?.assign(heap, value)
    }

    pub fn remove(&mut self, heap: &mut Heap, name: Atom) {
        if self.named.swap_remove(&name).is_some() {
            heap.shrink_outside(Globals::BYTES_EACH);
        }
    }

    /// The total of cycles at which the running goal is stopped.
    pub fn cycle_limit(&self, heap: &Heap) -> Option<u64> {
        let limit = self.cycle_limit.as_ref()?.value(heap)?;
        limit.as_integer().map(|limit| limit.max(0) as u64)
    }

    /// Sets that limit, or with `None` lifts it, until backtracking.
    pub fn assign_cycle_limit(&mut self, heap: &mut Heap, limit: Option<i64>) -> Result<(), Error> {
        let global = match &mut self.cycle_limit {
            Some(global) => global,
            none => none.insert(Global::new(heap)?),
        };
        heap.request_pause();
        global.assign(heap, limit.and_then(Cell::try_integer).unwrap_or(Cell::NIL))
    }

    /// How many cycles the running goal may still take, if it has a limit and is being counted.
    pub fn cycles_left(&self, heap: &Heap) -> Option<u64> {
        let limit = self.cycle_limit(heap).filter(|_| heap.is_counting())?;
        Some(limit.saturating_sub(heap.counters().cycles.total))
    }
}

impl Roots for Globals {
    fn for_each_heap_term(&mut self, visit: &mut dyn FnMut(&mut Cell)) {
        for global in self.named.values_mut().chain(&mut self.cycle_limit) {
            visit(&mut global.term);
        }
    }

    fn for_each_stored_cell(&self, visit: &mut dyn FnMut(&[Cell])) {
        self.named.keys().for_each(|&name| visit(&[name.into()]));
    }
}
