//! What happens between two steps of a computation: collecting, checking the limits, and running
//! the goals that bindings have woken and the cleanups that cuts have made due.

use aipsim::{Atom, Cell, Resume};

use super::waking::Stopped;
use super::{Engine, Goal, Next};
use crate::error::Error;
use crate::heap::Trap;

impl Engine {
    /// Pauses before the host solves a goal or, if there is none, returns.
    #[cold]
    pub(super) fn pause(&mut self, before: Option<Goal>) -> Next {
        if let Some(goal) = before {
            self.memory()
                .push_frame(Trap::Conjunction.code(), &goal.cells());
        }
        match self.keep_house(0).and_then(|()| self.take_waiting_goals()) {
            Ok(None) => Next::Proceed,
            Ok(Some(goals)) => Next::Solve(self.opaque(goals, Atom::SYSTEM)),
            Err(error) => self.raise(error, None),
        }
    }

    /// Pauses the AIP at a call or a return, where only the first `arguments` registers are live.
    /// Gives how it goes on, or else what the host does next.
    #[inline]
    pub(super) fn pause_at_call(&mut self, arguments: usize) -> Result<Resume, Next> {
        if self.memory().is_only_woken() && self.wakes_on_aip() {
            self.memory().clear_attention();
        } else if let Err(error) = self.keep_house(arguments) {
            return Err(self.raise(error, None));
        }
        self.run_waiting_goals(Stopped::AtCall(arguments))
    }

    /// The same in the middle of a clause, where nothing can be collected.
    pub(super) fn pause_in_clause(&mut self) -> Result<Resume, Next> {
        self.note_cut_cleanups();
        if self.memory().is_only_woken() && self.wakes_on_aip() {
            self.memory().clear_attention();
        }
        self.run_waiting_goals(Stopped::InClause)
    }

    #[inline]
    fn run_waiting_goals(&mut self, stopped: Stopped) -> Result<Resume, Next> {
        if self.wakes_on_aip() && !self.control.cleanups.has_due() {
            return self
                .wake_on_aip(stopped)
                .map_err(|error| self.raise(error, None));
        }
        match self.take_waiting_goals() {
            Ok(None) => Ok(stopped.resume()),
            Ok(Some(goals)) => {
                self.suspend(stopped);
                Err(Next::Solve(self.opaque(goals, Atom::SYSTEM)))
            }
            Err(error) => Err(self.raise(error, None)),
        }
    }

    /// Collects if that is due, sets the next deadlines, and checks every limit.
    fn keep_house(&mut self, arguments: usize) -> Result<(), Error> {
        self.memory().clear_attention();
        let collected = self.cx.collect_if_due(arguments, &mut self.control);
        self.set_deadlines();
        self.cx.check_deadlines().and(collected)
    }

    pub(super) fn set_deadlines(&mut self) {
        let cx = &mut self.cx;
        let cycles_left = cx.cycle_limit.cycles_left(&cx.heap).unwrap_or(u64::MAX);
        // An inference takes about a cycle at least, so the AIP stops in time.
        let steps_left = cx
            .steps_left()
            .map_or(u64::MAX, |left| left.max(0) as u64 + 1);
        let cycles_left = cycles_left.min(steps_left);
        let largest_step = cx.database.code.largest_step();
        cx.heap.set_deadlines(largest_step, cycles_left);
    }

    /// The conjunction of the goals that are waiting to run, cleanups first.
    fn take_waiting_goals(&mut self) -> Result<Option<Cell>, Error> {
        let mut goals = Vec::from_iter(self.control.cleanups.due_goal(&mut self.cx.heap)?);
        if self.memory().has_woken() {
            self.take_woken_goals(&mut goals)?;
        }
        if goals.is_empty() {
            return Ok(None);
        }
        let goals = self.cx.heap.conjunction(&goals)?;
        // The cleanups stay due until nothing can fail any more, so that an error still runs them.
        self.control.cleanups.clear_due();
        Ok(Some(goals))
    }
}
