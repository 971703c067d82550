//! Global variables.
//!
//! Each is held by a term `global(IsSet, Value, IsTrailed)` that outlives backtracking, and that the
//! AIP's routines read and write too. `b_setval/2` assigns to its arguments as `setarg/3` would.
//! `nb_setval/2` must not be undone with an earlier such assignment, so after one it starts a new term.

use aipsim::{Atom, CELL_BYTES, Cell, Memory, Terms};

use crate::error::Error;
use crate::heap::{Heap, Roots};

const IS_SET: usize = 0;
const VALUE: usize = 1;
/// Whether the trail may hold an old value of the term.
const IS_TRAILED: usize = 2;
/// What the table of names takes for each.
const ENTRY_BYTES: usize = 8 * CELL_BYTES;

/// The term that holds a global variable.
#[derive(Clone, Copy)]
struct Holder(Cell);

impl Holder {
    /// One with no value.
    fn new(heap: &mut Heap) -> Result<Holder, Error> {
        let arguments: [Cell; Memory::GLOBAL_ARITY] =
            [Atom::FALSE.into(), Cell::NIL, Atom::FALSE.into()];
        let unset = heap.structure("global", &arguments)?;
        Ok(Holder(heap.lasting_copy(unset)?))
    }

    /// Makes it the holder for a name.
    fn enter(self, heap: &mut Heap, name: Atom) -> Result<Holder, Error> {
        if heap.memory.global(name).is_none() {
            heap.claim_outside(ENTRY_BYTES)?;
        }
        heap.memory.set_global(name, self.0);
        Ok(self)
    }

    fn is(self, heap: &Heap, flag: usize) -> bool {
        heap.arguments(self.0)[flag] == Atom::TRUE.into()
    }

    fn value(self, heap: &Heap) -> Option<Cell> {
        self.is(heap, IS_SET).then(|| heap.arguments(self.0)[VALUE])
    }

    fn assign(self, heap: &mut Heap, value: Cell) -> Result<(), Error> {
        heap.overwrite_argument(self.0, IS_TRAILED, Atom::TRUE.into())?;
        heap.assign_argument(self.0, VALUE, value)?;
        if !self.is(heap, IS_SET) {
            heap.assign_argument(self.0, IS_SET, Atom::TRUE.into())?;
        }
        Ok(())
    }
}

pub(crate) fn value(heap: &Heap, name: Atom) -> Option<Cell> {
    Holder(heap.memory.global(name)?).value(heap)
}

/// Sets a global to a copy of a term, whatever backtracking does.
pub(crate) fn set(heap: &mut Heap, name: Atom, value: Cell) -> Result<(), Error> {
    let present = heap.memory.global(name).map(Holder);
    let untrailed = present.filter(|it| !it.is(heap, IS_TRAILED));
    let holder = untrailed.map_or_else(|| Holder::new(heap), Ok)?;
    heap.overwrite_argument(holder.0, VALUE, value)?;
    heap.overwrite_argument(holder.0, IS_SET, Atom::TRUE.into())?;
    if untrailed.is_none() {
        holder.enter(heap, name)?;
    }
    Ok(())
}

/// Sets a global until backtracking.
pub(crate) fn assign(heap: &mut Heap, name: Atom, value: Cell) -> Result<(), Error> {
    let holder = match heap.memory.global(name) {
        Some(term) => Holder(term),
        None => Holder::new(heap)?.enter(heap, name)?,
    };
    holder.assign(heap, value)
}

pub(crate) fn remove(heap: &mut Heap, name: Atom) {
    if heap.memory.remove_global(name) {
        heap.shrink_outside(ENTRY_BYTES);
    }
}

/// A value of the system's own that backtracking restores: a global variable without a name.
#[derive(Default)]
pub(crate) struct Trailed(Option<Holder>);

impl Trailed {
    /// It is `[]` until it has been assigned.
    #[inline]
    pub fn get(&self, heap: &Heap) -> Cell {
        let value = self.0.and_then(|holder| holder.value(heap));
        value.map_or(Cell::NIL, |value| heap.deref(value))
    }

    #[inline]
    pub fn assign(&mut self, heap: &mut Heap, value: Cell) -> Result<(), Error> {
        if self.get(heap) == value {
            return Ok(());
        }
        let holder = *self.0.insert(self.0.map_or_else(|| Holder::new(heap), Ok)?);
        holder.assign(heap, value)
    }

    pub fn visit(&mut self, visit: &mut dyn FnMut(&mut Cell)) {
        self.0.iter_mut().for_each(|holder| visit(&mut holder.0));
    }
}

/// The total of cycles at which the running goal is stopped.
#[derive(Default)]
pub(crate) struct CycleLimit(Trailed);

impl CycleLimit {
    pub fn get(&self, heap: &Heap) -> Option<u64> {
        let limit = self.0.get(heap).as_integer();
        limit.map(|limit| limit.max(0) as u64)
    }

    /// Sets the limit, or with `None` lifts it, until backtracking.
    pub fn assign(&mut self, heap: &mut Heap, limit: Option<i64>) -> Result<(), Error> {
        heap.request_pause();
        (self.0).assign(heap, limit.and_then(Cell::try_integer).unwrap_or(Cell::NIL))
    }

    /// How many cycles the running goal may still take, if it has a limit and is being counted.
    pub fn cycles_left(&self, heap: &Heap) -> Option<u64> {
        let limit = self.get(heap).filter(|_| heap.is_counting())?;
        Some(limit.saturating_sub(heap.counters().cycles.total))
    }
}

impl Roots for CycleLimit {
    fn for_each_heap_term(&mut self, visit: &mut dyn FnMut(&mut Cell)) {
        self.0.visit(visit);
    }
}
