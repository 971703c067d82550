//! The memory limit, and when to collect.
//!
//! No instruction checks for overflow. The host pauses at deadlines that depend only on the
//! counters, so collection happens at the same points on every run and on both engines.

use aipsim::{
    Address, CELL_BYTES, Capacity, CodeSpace, MAX_PREDICATE_ARITY, NoRoom, Writer, system_grants,
};

use super::Heap;
use crate::error::Error;

/// What each area has beyond the memory limit. The AIP may use half of it between two deadlines.
const SLACK_BYTES: usize = 256 << 20;
/// Neither the limit nor the slack is lowered further than this to suit the system.
const LEAST_BYTES: usize = 4 << 20;
/// The AIP cycles between two deadlines, at most.
const DEADLINE_CYCLES: usize = 1 << 17;
/// The host's steps between two of its own pauses, at most.
const HOST_STEPS: usize = 1 << 12;
/// What may be allocated between two collections, at least. A heap this small stays in the cache.
const MIN_GROWTH_BYTES: usize = 2 << 20;
/// The scale of the margins around the memory limit, and of what a sweep waits for.
const MARGIN_BYTES: usize = 16 << 20;
/// The next collection comes when what the last one kept has grown by this many times its size.
const GROWTH_FACTOR: usize = 2;
/// A small heap may grow by this factor, up to [`MARGIN_BYTES`], where memory is cheaper than time.
const SMALL_GROWTH_FACTOR: usize = 32;
/// What atoms and retired code may add between two sweeps, at least.
const MIN_SWEEP_BYTES: usize = 1 << 20;
/// A reservation of no more cells than this is granted until a collection is overdue.
const FEW_CELLS: usize = 64;
/// Before so many bytes are allocated outside the AIP's memory, the system is asked if it has them.
const PROBED_BYTES: usize = 4 << 20;

/// The limit, the memory that counts against it outside the areas, and when the next pause is due.
#[derive(Debug)]
pub(super) struct Budget {
    capacity: Capacity,
    /// The host pauses when it has taken so many more steps, or when H passes `heap_mark`.
    steps_left: isize,
    heap_mark: Address,
    /// A collection is due when heap, trail and lasting area take this much.
    collect_at: usize,
    /// A sweep is due when atoms and retired code take this much.
    sweep_at: usize,
    /// The memory of clauses, relations, text streams and the answers of `findall/3`.
    outside_bytes: usize,
    /// The part of that which the libraries have taken as they were loaded.
    library_bytes: usize,
    live_code_bytes: usize,
    retired_code_bytes: usize,
    /// The most that was in use since memory was last given back.
    peak_bytes: usize,
    /// Whether cleanups are running, which get more memory, since the limit may be their cause.
    is_lenient: bool,
}

impl Budget {
    pub fn new(capacity: Capacity) -> Budget {
        Budget {
            capacity,
            steps_left: 0,
            heap_mark: Address::default(),
            collect_at: 0,
            sweep_at: 0,
            outside_bytes: 0,
            library_bytes: 0,
            live_code_bytes: 0,
            retired_code_bytes: 0,
            peak_bytes: 0,
            is_lenient: false,
        }
    }
}

/// The areas for a memory limit, or for the largest lower one that the system has addresses for.
/// Clauses, atoms, copies and the stacks of walks lie outside the areas, and need addresses too.
pub(super) fn capacity_for(limit_bytes: usize) -> Capacity {
    let fits = |capacity: Capacity| {
        let outside = capacity.limit_bytes.saturating_mul(2) + capacity.slack_bytes;
        let total = capacity
            .mapped_bytes()
            .and_then(|it| it.checked_add(outside));
        total.is_some_and(system_grants)
    };
    let mut capacity = Capacity {
        limit_bytes,
        slack_bytes: SLACK_BYTES,
    };
    while !fits(capacity) {
        let slack_bytes = (capacity.limit_bytes / 2).clamp(LEAST_BYTES, SLACK_BYTES);
        if slack_bytes < capacity.slack_bytes {
            capacity.slack_bytes = slack_bytes;
        } else if capacity.limit_bytes > LEAST_BYTES {
            // Whole megabytes read better in the message that names the limit.
            capacity.limit_bytes = (capacity.limit_bytes / 8 * 7) >> 20 << 20;
        } else {
            break;
        }
    }
    capacity
}

impl From<NoRoom> for Error {
    fn from(_: NoRoom) -> Error {
        Error::MEMORY
    }
}

impl From<std::collections::TryReserveError> for Error {
    fn from(_: std::collections::TryReserveError) -> Error {
        Error::MEMORY
    }
}

/// What is due at a pause.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Due {
    Nothing,
    Collection,
    CollectionAndSweep,
}

impl Heap {
    /// The memory limit in bytes.
    pub fn limit(&self) -> usize {
        self.budget.capacity.limit_bytes
    }

    fn limit_in_force(&self) -> usize {
        let extra = self.limit().min(MARGIN_BYTES) / 4;
        self.limit() + usize::from(self.budget.is_lenient) * extra
    }

    /// Says whether cleanups are running on behalf of an exception.
    pub(crate) fn set_lenient(&mut self, is_lenient: bool) {
        self.budget.is_lenient = is_lenient;
    }

    /// The most cells that compiled code may add between two of its calls.
    pub(crate) fn max_cells_without_call(&self) -> usize {
        self.budget.capacity.slack_bytes / CELL_BYTES / 8
    }

    fn collectable_bytes(&self) -> usize {
        let usage = self.memory.usage();
        (usage.lasting + usage.heap + usage.trail) * CELL_BYTES
    }

    fn stack_bytes(&self) -> usize {
        self.memory.usage().stack * CELL_BYTES
    }

    fn sweepable_bytes(&self) -> usize {
        self.atoms.bytes() + self.budget.retired_code_bytes
    }

    /// What counts against the limit of the memory that [`Heap::grow_outside`] has been told of.
    #[inline]
    pub(crate) fn counted_outside(&self) -> usize {
        (self.budget.outside_bytes).saturating_sub(self.budget.library_bytes)
    }

    /// Stops counting what a library has added to that. Its clauses are a part of the system, so a
    /// program's room does not depend on how they are written.
    pub(crate) fn excuse_library(&mut self, counted_before: usize) {
        self.budget.library_bytes += self.counted_outside().saturating_sub(counted_before);
    }

    /// The bytes that count against the memory limit.
    pub fn memory_used(&self) -> usize {
        self.collectable_bytes()
            + self.stack_bytes()
            + self.sweepable_bytes()
            + self.counted_outside()
            + self.budget.live_code_bytes
    }

    /// The bytes of the clauses, the atoms, the code, and all else that lies outside the areas.
    pub(crate) fn bytes_outside_areas(&self) -> usize {
        self.memory_used() - self.collectable_bytes() - self.stack_bytes()
    }

    /// Reserves cells of the heap, if they fit under the limit.
    #[inline(always)]
    pub fn reserve(&mut self, cells: usize) -> Result<Writer<'_>, Error> {
        self.check_reservation(cells)?;
        Ok(self.memory.reserve(cells)?)
    }

    #[inline(always)]
    pub(super) fn check_reservation(&self, cells: usize) -> Result<(), Error> {
        if cells > FEW_CELLS || self.memory.heap_top() > self.budget.heap_mark {
            self.check_limit(cells.saturating_mul(CELL_BYTES))?;
        }
        Ok(())
    }

    /// Checks that so many more bytes of working storage fit under the limit, and that the system
    /// has them.
    #[inline]
    pub(crate) fn check_room(&self, bytes: usize) -> Result<(), Error> {
        if bytes > FEW_CELLS * CELL_BYTES {
            self.check_limit(bytes)?;
        }
        Heap::check_system(bytes)
    }

    /// Checks that the system has so many more bytes. A growing buffer briefly needs them twice.
    #[inline]
    pub(crate) fn check_system(bytes: usize) -> Result<(), Error> {
        if bytes < PROBED_BYTES || system_grants(bytes.saturating_mul(2)) {
            Ok(())
        } else {
            Err(Error::MEMORY)
        }
    }

    pub(crate) fn check_limit(&self, bytes: usize) -> Result<(), Error> {
        let Capacity {
            limit_bytes: limit,
            slack_bytes: slack,
        } = self.budget.capacity;
        // Garbage that is yet to be collected must not be held against the request. A small one
        // is granted even if the AIP has gone well past a small limit since its last deadline.
        let is_small = bytes <= FEW_CELLS * CELL_BYTES;
        let grace = limit.max(usize::from(is_small) * MARGIN_BYTES);
        if bytes > limit || self.memory_used() + bytes > limit + grace.min(slack) / 2 {
            Err(Error::MEMORY)
        } else {
            Ok(())
        }
    }

    /// Accounts for memory that has been taken outside the AIP's. It stays counted even if this
    /// fails, until [`Heap::shrink_outside`] is told of it.
    #[inline]
    pub(crate) fn grow_outside(&mut self, bytes: usize) -> Result<(), Error> {
        let before = self.budget.outside_bytes;
        self.budget.outside_bytes += bytes;
        let outside = self.budget.outside_bytes;
        if before >> 20 != outside >> 20 {
            self.memory.request_attention();
            Heap::check_system(outside / 2)?;
        }
        // A program that has filled its database needs room left to catch that and empty it.
        if self.counted_outside() + self.budget.live_code_bytes > self.limit_in_force() / 16 * 13 {
            Err(Error::MEMORY)
        } else {
            Ok(())
        }
    }

    /// Accounts for memory that is about to be taken outside the AIP's, unless there is no room.
    #[inline]
    pub(crate) fn claim_outside(&mut self, bytes: usize) -> Result<(), Error> {
        self.grow_outside(bytes)
            .inspect_err(|_| self.shrink_outside(bytes))
    }

    /// Whether there is room for so many bytes that only make the program faster, such as an index
    /// or code. They must leave room for what it cannot do without.
    pub(crate) fn has_spare(&self, bytes: usize) -> bool {
        self.counted_outside() + self.budget.live_code_bytes + bytes <= self.limit() / 4 * 3
    }

    /// Accounts for such memory outside the AIP's, if there is room for it.
    pub(crate) fn claim_spare(&mut self, bytes: usize) -> bool {
        self.has_spare(bytes) && self.claim_outside(bytes).is_ok()
    }

    #[inline]
    pub(crate) fn shrink_outside(&mut self, bytes: usize) {
        self.budget.outside_bytes -= bytes;
    }

    /// Counts a step of the host, and tells whether the host should pause before it.
    #[inline(always)]
    pub(crate) fn step_needs_pause(&mut self) -> bool {
        self.budget.steps_left -= 1;
        (self.budget.steps_left < 0)
            | self.memory.wants_attention()
            | (self.memory.heap_top() > self.budget.heap_mark)
    }

    /// Whether a collection is due.
    #[inline]
    pub(crate) fn is_full(&self) -> bool {
        self.collectable_bytes() > self.budget.collect_at
    }

    /// Asks for a pause at the next call or return if a collection is due.
    #[inline]
    pub(crate) fn pause_if_full(&mut self) {
        if self.is_full() {
            self.memory.request_attention();
        }
    }

    /// The same, for work that has added to nothing but the heap.
    #[inline(always)]
    pub(crate) fn pause_if_past_mark(&mut self) {
        if self.memory.heap_top() > self.budget.heap_mark {
            self.memory.request_attention();
        }
    }

    /// Asks for a pause at the next call or return.
    pub(crate) fn request_pause(&mut self) {
        self.memory.request_attention();
    }

    /// Has the next pause collect and sweep.
    pub(crate) fn request_collection(&mut self) {
        self.budget.sweep_at = 1;
        self.memory.request_attention();
    }

    /// Plans afresh, so that a goal's collections do not depend on what ran before it.
    pub(crate) fn start_schedule(&mut self) {
        self.plan_collection();
        if self.budget.sweep_at == 0 {
            self.plan_sweep();
        }
    }

    fn plan_collection(&mut self) {
        let kept = self.collectable_bytes();
        let live = kept + self.stack_bytes();
        let ample = (live * SMALL_GROWTH_FACTOR).clamp(MIN_GROWTH_BYTES, MARGIN_BYTES);
        let wanted = ample.max(live * GROWTH_FACTOR);
        let room = self.limit().saturating_sub(self.memory_used());
        self.budget.collect_at = kept + wanted.min(room);
    }

    fn plan_sweep(&mut self) {
        // A table of atoms that stays small stays in the cache. But a sweep goes through all of
        // it, however many of its places are free.
        let least = MIN_SWEEP_BYTES.max(self.atoms.capacity() * CELL_BYTES);
        let growth = least.max(self.memory_used() / 2);
        self.budget.sweep_at = self.sweepable_bytes() + growth;
    }

    /// Sets the next deadlines of both sides. `largest_step` is the most cells that one cycle of
    /// the AIP can add.
    pub(crate) fn set_deadlines(&mut self, largest_step: usize, cycles_left: u64) {
        // The other half of the slack is for what the AIP writes before it reaches a call.
        let cells = self.budget.capacity.slack_bytes / CELL_BYTES / 2;
        let cycles = (DEADLINE_CYCLES.min(cells / largest_step) as u64).min(cycles_left);
        self.memory.set_deadline(cycles as u32);
        let collectable = self.collectable_bytes();
        let room = self.budget.collect_at.saturating_sub(collectable);
        self.budget.heap_mark = Address(self.memory.heap_top().0 + room + CELL_BYTES);
        // A step of the host pushes little more than the arguments of one call.
        self.budget.steps_left = HOST_STEPS.min(cells / (2 * MAX_PREDICATE_ARITY)) as isize;
    }

    pub(crate) fn note_code(&mut self, code: &CodeSpace) {
        self.budget.live_code_bytes = code.live_bytes();
        self.budget.retired_code_bytes = code.retired_bytes();
    }

    pub(super) fn due(&mut self) -> Due {
        let used = self.memory_used();
        self.budget.peak_bytes = self.budget.peak_bytes.max(used);
        if self.sweepable_bytes() > self.budget.sweep_at || used > self.limit_in_force() {
            Due::CollectionAndSweep
        } else if self.collectable_bytes() > self.budget.collect_at {
            Due::Collection
        } else {
            Due::Nothing
        }
    }

    /// Plans the next collection after one that began with so many bytes in use. It is an error if
    /// that was past the limit, and the collection has freed too little.
    pub(super) fn plan_after(&mut self, done: Due, used_before: usize) -> Result<(), Error> {
        let limit = self.limit_in_force();
        if done == Due::CollectionAndSweep {
            self.plan_sweep();
        }
        self.plan_collection();
        let soonest = self.collectable_bytes() + limit.min(MARGIN_BYTES) / 16;
        self.budget.collect_at = self.budget.collect_at.max(soonest);
        // With less room than an eighth, nearly all time would go into collecting.
        if used_before > limit && self.memory_used() > limit - limit / 8 {
            return Err(Error::MEMORY);
        }
        // The table of atoms may double before the next sweep.
        Heap::check_system(self.atoms.bytes() / 2)
    }

    /// Gives memory back to the system if an exception has dropped most of it.
    pub(crate) fn release_after_unwinding(&mut self) {
        if self.budget.peak_bytes > 4 * (self.memory_used() + MARGIN_BYTES) {
            self.memory.release_unused();
            self.budget.peak_bytes = 0;
            self.plan_collection();
        }
    }
}
