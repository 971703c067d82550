//! `setup_call_cleanup/3`: each cleanup runs exactly once, however its goal ends.
//!
//! After success or a cut, a cleanup sees the bindings of that moment. After a failure or an
//! exception, it sees only those from before its goal was called.

use aipsim::{Address, Atom, Cell};

use super::{Engine, Next};
use crate::error::{Error, Stop};
use crate::heap::{Heap, Roots, Trap};

/// The cleanups that have yet to run. Each goal is `system:ignore(Module:Cleanup)`.
#[derive(Default)]
pub(super) struct Cleanups {
    /// The level and the goal of each whose choice point is still there, oldest first.
    open: Vec<(Address, Cell)>,
    /// The goals of those whose choice points have gone, in the order in which they are to run.
    due: Vec<Cell>,
    /// The stops that wait for a cleanup to end, oldest first. Each has the goals that were due
    /// behind that cleanup.
    waiting: Vec<(Stop, Vec<Cell>)>,
}

impl Cleanups {
    pub fn has_due(&self) -> bool {
        !self.due.is_empty()
    }

    /// One goal that runs all that are due. Each is the cleanup of those before it, so that it
    /// still runs if one of them throws.
    pub fn due_goal(&self, heap: &mut Heap) -> Result<Option<Cell>, Error> {
        let Some((&first, later)) = self.due.split_first() else {
            return Ok(None);
        };
        let nest = |earlier: Cell, &goal: &Cell| heap.structure("call_cleanup", &[earlier, goal]);
        later.iter().try_fold(first, nest).map(Some)
    }

    pub fn clear_due(&mut self) {
        self.due.clear();
    }
}

impl Roots for Cleanups {
    fn for_each_heap_term(&mut self, visit: &mut dyn FnMut(&mut Cell)) {
        let open = self.open.iter_mut().map(|(_, goal)| goal);
        let behind = self.waiting.iter_mut().flat_map(|(_, goals)| goals);
        open.chain(&mut self.due).chain(behind).for_each(visit);
    }

    fn for_each_stored_cell(&self, visit: &mut dyn FnMut(&[Cell])) {
        for (stop, _) in &self.waiting {
            if let Stop::Exception(exception) = stop {
                exception.ball.for_each_cell(visit);
            }
        }
    }
}

impl Engine {
    /// Calls `goal` for a builtin, with `cleanup` to follow once however it ends.
    pub fn call_cleanup(&mut self, goal: Cell, cleanup: Cell) -> Result<Next, Error> {
        let (module, heap) = (self.cx.module(), &mut self.cx.heap);
        let cleanup = heap.qualify(module, cleanup)?;
        let cleanup = heap.structure("ignore", &[cleanup])?;
        let cleanup = heap.qualify(Atom::SYSTEM, cleanup)?;
        let memory = &mut heap.memory;
        memory.push_alternative(Trap::Cleanup.code(), &[], 0);
        let level = memory.level();
        memory.guard_choice(Some(level));
        memory.push_frame(Trap::LeaveCleanup.code(), &[Cell::level(level)]);
        self.control.cleanups.open.push((level, cleanup));
        self.call_in(module, goal)
    }

    pub(super) fn leave_cleanup(&mut self) -> Next {
        let [level] = self.memory().pop_frame();
        if level.address() == self.memory().level() {
            self.memory().drop_choice();
            self.note_cut_cleanups();
        }
        Next::Proceed
    }

    pub(super) fn fail_through_cleanup(&mut self) -> Next {
        let [] = self.memory().pop_alternative();
        self.note_cut_cleanups();
        Next::Solve(self.opaque(Atom::FAIL.into(), Atom::SYSTEM))
    }

    /// Makes due the cleanups whose choice points are gone.
    #[cold]
    pub(super) fn note_cut_cleanups(&mut self) {
        let (cleanups, memory) = (&mut self.control.cleanups, &mut self.cx.heap.memory);
        while let Some((_, goal)) = cleanups.open.pop_if(|(level, _)| *level < memory.level()) {
            cleanups.due.push(goal);
            memory.request_attention();
        }
        memory.guard_choice(cleanups.open.last().map(|&(level, _)| level));
    }

    /// Runs the first of the due cleanups while a stop waits. Whether the cleanup succeeds, fails
    /// or throws, it comes to a choice point that takes up the stop again.
    pub(super) fn clean_up_for(&mut self, stop: Stop) -> Next {
        let mut due = std::mem::take(&mut self.control.cleanups.due);
        let goal = due.remove(0);
        self.control.cleanups.waiting.push((stop, due));
        self.memory()
            .push_alternative(Trap::Unwinding.code(), &[], 0);
        let fail = self.opaque(Atom::FAIL.into(), Atom::SYSTEM);
        let (heap, limit) = (&mut self.cx.heap, &mut self.cx.cycle_limit);
        heap.memory
            .push_frame(Trap::Conjunction.code(), &fail.cells());
        // A limit may be the very cause of the stop, and must not stop the cleanup too.
        heap.set_lenient(true);
        if limit.cycles_left(heap) == Some(0)
            && let Err(error) = limit.assign(heap, None)
        {
            return self.raise(error, None);
        }
        Next::Solve(self.opaque(goal, Atom::SYSTEM))
    }

    /// The stop that has waited for the cleanup which has just ended.
    pub(super) fn take_waiting_stop(&mut self) -> Stop {
        let cleanups = &mut self.control.cleanups;
        let (stop, behind) = cleanups.waiting.pop().expect("the trap has a stop");
        cleanups.due = behind;
        self.cx.heap.set_lenient(!cleanups.waiting.is_empty());
        stop
    }
}
