//! The memory limit, and when to collect.
//!
//! No instruction checks for overflow. The host looks in at deadlines that depend only on the
//! counters, so collection happens at the same points on every run and on both engines.

mod atoms;
mod bitmap;
mod collector;
mod trail;

use aipsim::{Address, CELL_BYTES, SLACK_CELLS};

use crate::{Error, Machine, Stop};

/// The AIP cycles between two deadlines, at most.
const DEADLINE_CYCLES: usize = 1 << 17;
/// The host's steps between two of its own pauses.
const HOST_STEPS: u32 = 1 << 12;
/// What may be allocated between two collections, at least.
const MIN_GROWTH_BYTES: usize = 16 << 20;
/// The next collection comes when what the last one kept has grown by this many times its size.
const GROWTH_FACTOR: usize = 2;

/// When the next housekeeping is due.
#[derive(Debug, Default)]
pub(crate) struct Schedule {
    host_steps: u32,
    /// The host pauses when H passes this.
    heap_mark: Address,
    /// Collect when heap, trail and attributed variables take this much.
    collect_at: usize,
    /// Sweep atoms and old code when they take this much.
    sweep_at: usize,
    /// The memory of clauses, `findall/3` answers and global variables.
    outside_bytes: usize,
    /// The most that was in use since memory was last given back.
    peak_bytes: usize,
}

impl Machine {
    fn collectable_bytes(&self) -> usize {
        let state = &*self.aip.state;
        let pairs =
            self.attributed.top.cells_from(state.areas.attributed) - 2 * self.attributed.free.len();
        (self.heap_cells() + state.tr.cells_from(state.areas.trail) + pairs) * CELL_BYTES
    }

    fn stack_bytes(&self) -> usize {
        self.aip.state.areas.trail.0 - self.aip.state.stack_top().0
    }

    fn sweepable_bytes(&self) -> usize {
        self.aip.atoms.bytes() + self.aip.code.retired_bytes()
    }

    /// The limit in force. Cleanups get more, since they may run because it has been reached.
    fn limit(&self) -> usize {
        let limit = self.options.memory_limit;
        if self.control.unwinding > 0 {
            limit + limit.min(MIN_GROWTH_BYTES) / 4
        } else {
            limit
        }
    }

    /// The bytes that count against the memory limit.
    pub fn memory_used(&self) -> usize {
        self.collectable_bytes()
            + self.stack_bytes()
            + self.sweepable_bytes()
            + self.schedule.outside_bytes
    }

    /// Checks that so many more cells fit under the limit.
    #[inline]
    pub(crate) fn reserve(&mut self, cells: usize) -> Result<(), Error> {
        // The slack covers small requests, and the next pause finds out whether they were garbage.
        if cells <= 64 {
            return Ok(());
        }
        let limit = self.options.memory_limit;
        // Garbage that is yet to be collected must not be held against the request.
        let allowed = limit + limit.min(SLACK_CELLS * CELL_BYTES) / 2;
        let bytes = cells.saturating_mul(CELL_BYTES);
        if bytes > limit || self.memory_used() + bytes > allowed {
            Err(Error::MEMORY)
        } else {
            Ok(())
        }
    }

    /// Accounts for memory that has been taken outside the AIP's.
    #[inline]
    pub(crate) fn grow_outside(&mut self, bytes: usize) -> Result<(), Error> {
        let before = self.schedule.outside_bytes;
        self.schedule.outside_bytes += bytes;
        if before >> 20 != self.schedule.outside_bytes >> 20 {
            self.aip.state.attention = true;
        }
        // A program that has filled its database needs room left to catch that and empty it.
        if self.schedule.outside_bytes > self.limit() / 16 * 13 {
            Err(Error::MEMORY)
        } else {
            Ok(())
        }
    }

    #[inline]
    pub(crate) fn shrink_outside(&mut self, bytes: usize) {
        self.schedule.outside_bytes -= bytes;
    }

    #[inline(always)]
    pub(crate) fn host_step_is_due(&mut self) -> bool {
        self.schedule.host_steps += 1;
        (self.schedule.host_steps > HOST_STEPS) | (self.aip.state.h > self.schedule.heap_mark)
    }

    /// Has the AIP stop at its next call or return if a collection is due.
    pub(crate) fn look_in_if_heap_is_full(&mut self) {
        self.aip.state.attention |= self.aip.state.h > self.schedule.heap_mark;
    }

    /// Starts afresh, so that a goal's collections do not depend on what ran before it.
    pub(crate) fn start_schedule(&mut self) {
        self.plan_collection();
        if self.schedule.sweep_at == 0 {
            self.plan_sweep();
        }
        self.set_deadlines(u64::MAX);
    }

    fn plan_collection(&mut self) {
        let kept = self.collectable_bytes();
        let wanted = MIN_GROWTH_BYTES.max((kept + self.stack_bytes()) * GROWTH_FACTOR);
        let room = self.options.memory_limit.saturating_sub(self.memory_used());
        self.schedule.collect_at = kept + wanted.min(room);
    }

    fn plan_sweep(&mut self) {
        let growth = (MIN_GROWTH_BYTES / 2).max(self.memory_used() / 2);
        self.schedule.sweep_at = self.sweepable_bytes() + growth;
    }

    fn set_deadlines(&mut self, cycles_left: u64) {
        // Half the slack is for what the AIP writes before it reaches a call.
        let safe = SLACK_CELLS / 2 / self.aip.code.largest_step();
        let cycles = (DEADLINE_CYCLES.min(safe) as u64).min(cycles_left);
        self.aip.state.set_deadline(cycles as u32);
        let room = self
            .schedule
            .collect_at
            .saturating_sub(self.collectable_bytes());
        self.schedule.heap_mark = Address(self.aip.state.h.0 + room + CELL_BYTES);
        self.schedule.host_steps = 0;
    }

    /// Collects if that is due, and checks every limit. Only the first `arguments` registers and the
    /// continuation are live.
    pub(crate) fn housekeeping(&mut self, arguments: usize) -> Result<(), Error> {
        let (used, limit) = (self.memory_used(), self.limit());
        self.schedule.peak_bytes = self.schedule.peak_bytes.max(used);
        let mut result = Ok(());
        let sweep = self.sweepable_bytes() > self.schedule.sweep_at || used > limit;
        if sweep || self.collectable_bytes() > self.schedule.collect_at {
            self.collect_garbage(arguments);
            if sweep {
                self.sweep(arguments);
                self.plan_sweep();
            }
            // With less room than this, nearly all time would go into collecting.
            if self.memory_used() > limit - limit / 8 && used > limit {
                result = Err(Error::MEMORY);
            }
            self.plan_collection();
            self.schedule.collect_at = self
                .schedule
                .collect_at
                .max(self.collectable_bytes() + limit.min(MIN_GROWTH_BYTES) / 16);
        }
        let cycles_left = self.cycles_left();
        self.set_deadlines(cycles_left.unwrap_or(u64::MAX));
        if self.interrupter.take() {
            return Err(Stop::Interrupted.into());
        }
        self.check_alarm()?;
        if cycles_left == Some(0) {
            return Err(Error::Ball(self.atom("cycle_limit_exceeded")));
        }
        result
    }

    /// Has the next housekeeping collect and sweep.
    pub(crate) fn request_collection(&mut self) {
        self.schedule.sweep_at = 1;
        self.aip.state.attention = true;
    }

    /// Gives memory back to the system if an exception has dropped most of it.
    pub(crate) fn after_unwinding(&mut self) {
        if self.schedule.peak_bytes > 4 * (self.memory_used() + MIN_GROWTH_BYTES) {
            let (state, areas) = (&*self.aip.state, self.aip.state.areas);
            for (from, to) in [(state.h, state.stack_top()), (state.tr, areas.end)] {
                self.aip.release(from, to);
            }
            self.schedule.peak_bytes = 0;
            self.plan_collection();
        }
    }
}
