//! What happens between two steps of a computation: collecting, checking the limits, and running
//! the goals that bindings have woken and the cleanups that cuts have made due.

use aipsim::{Atom, Cell};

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
    /// `None` lets it go on.
    pub(super) fn pause_at_call(&mut self, arguments: usize) -> Option<Next> {
        match self
            .keep_house(arguments)
            .and_then(|()| self.take_waiting_goals())
        {
            Ok(None) => None,
            Ok(Some(goals)) => {
                self.memory().suspend_call(arguments);
                Some(Next::Solve(self.opaque(goals, Atom::SYSTEM)))
            }
            Err(error) => Some(self.raise(error, None)),
        }
    }

    /// Runs the waiting goals in the middle of a clause. `None` lets the AIP go on.
    pub(super) fn pause_in_clause(&mut self) -> Option<Next> {
        self.note_cut_cleanups();
        match self.take_waiting_goals() {
            Ok(None) => None,
            Ok(Some(goals)) => {
                let code = &mut self.cx.database.code;
                self.cx.heap.memory.suspend_clause(code);
                Some(Next::Solve(self.opaque(goals, Atom::SYSTEM)))
            }
            Err(error) => Some(self.raise(error, None)),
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
        let cycles_left = cx.globals.cycles_left(&cx.heap).unwrap_or(u64::MAX);
        let largest_step = cx.database.code.largest_step();
        cx.heap.set_deadlines(largest_step, cycles_left);
    }

    /// The conjunction of the goals that are waiting to run, cleanups first.
    fn take_waiting_goals(&mut self) -> Result<Option<Cell>, Error> {
        let (heap, cleanups) = (&mut self.cx.heap, &mut self.control.cleanups);
        let mut goals = Vec::from_iter(cleanups.due_goal(heap)?);
        if heap.memory.has_woken() {
            goals.extend(heap.take_woken_goals()?);
        }
        if goals.is_empty() {
            return Ok(None);
        }
        let goals = heap.conjunction(&goals)?;
        // The cleanups stay due until nothing can fail any more, so that an error still runs them.
        cleanups.clear_due();
        Ok(Some(goals))
    }
}
