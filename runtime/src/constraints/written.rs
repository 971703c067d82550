//! Propagators that are written in Prolog.
//!
//! A program knows one by a handle: a variable that has the propagator as its private attribute.

use aipsim::Cell;

use super::propagator::{Cost, Events, Kind, OPERANDS, Propagator, Verdict};
use super::{Solver, Step};

impl Solver<'_> {
    /// Makes a propagator that calls a goal, until the variable `end` is bound. An answer shows it
    /// as `shown`.
    pub(crate) fn new_in_prolog(&mut self, [goal, end, shown, result]: [Cell; 4]) -> Step {
        let mut fields = [Cell::NIL; OPERANDS + 3];
        fields[OPERANDS..].copy_from_slice(&[goal, end, shown]);
        let propagator = self.build(Kind::InProlog, Cost::Higher, &mut fields)?;
        let handle = self.on_heap(|heap| heap.variable())?;
        self.set_attribute(handle, propagator.0)?;
        self.unify(result, handle)
    }

    fn handle_argument(&mut self, handle: Cell) -> Step<Propagator> {
        let propagator = self
            .attribute(handle)
            .filter(|&it| self.is_named(it, self.space.names.propagator));
        let error = |solver: &mut Self| solver.raise(solver.heap.expected("clpfd_state", handle));
        propagator.map(Propagator).ok_or_else(|| error(self))
    }

    /// Queues such a propagator.
    pub(crate) fn trigger(&mut self, handle: Cell) -> Step {
        self.handle_argument(handle).map(|it| self.enqueue(it))
    }

    /// Has every change of a variable wake such a propagator.
    pub(crate) fn watch_from_prolog(&mut self, term: Cell, handle: Cell) -> Step {
        let propagator = self.handle_argument(handle)?;
        let x = self.variable_argument(term)?;
        self.watch(x, Events::ANY, propagator)
    }

    pub(super) fn run_in_prolog(&mut self, propagator: Propagator) -> Verdict {
        if self.has_ended(propagator) {
            return Verdict::Entailed;
        }
        let goal = self.operand(propagator, 0);
        self.space.agenda.goals.push(goal);
        Verdict::Stable
    }
}
