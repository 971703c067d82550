//! `catch/3`, `throw/1` and `setup_call_cleanup/3`.

use aipsim::{Address, Atom, Cell, Functor, ProcedureId, State, Tag, choice_point, environment};

use super::{Goal, Next, Trap};
use crate::{Error, Machine, Outcome, Stop};

impl Machine {
    #[cold]
    pub(crate) fn raise(&mut self, error: Error, builtin: Option<Functor>) -> Next {
        self.control.instead = None;
        Next::Throw(Box::new(self.stop_for(error, builtin)))
    }

    /// Errors of arithmetic and of control name no builtin, since compiled code has none to name.
    #[cold]
    pub(super) fn raise_from_builtin(&mut self, error: Error, procedure: ProcedureId) -> Next {
        let functor = self.aip.code.key(procedure).functor;
        let anonymous = matches!(
            self.text(functor.name()),
            "is" | "<"
                | ">"
                | "=<"
                | ">="
                | "=:="
                | "=\\="
                | "call"
                | ":"
                | ","
                | ";"
                | "->"
                | "*->"
                | "\\+"
                | "not"
                | "once"
                | "ignore"
                | "forall"
        );
        self.raise(error, (!anonymous).then_some(functor))
    }

    /// The user's predicate that is running, or else the nearest that waits for it.
    pub(crate) fn running_predicate(&self) -> Option<Functor> {
        let state = &*self.aip.state;
        let frames = std::iter::successors(Some(state.e), |&frame| {
            Some(state.load_address(frame.plus(environment::PARENT)))
        })
        .take_while(|&frame| frame != state.stack_bottom())
        .map(|frame| state.load_code(frame.plus(environment::CONTINUATION)));
        let places = [state.p, state.caller, state.cp]
            .into_iter()
            .chain(frames.take(20));
        let compiled = places.filter_map(|place| Some(self.aip.code.unit(place)?.owner));
        let mut candidates = self.control.interpreting.into_iter().chain(compiled);
        candidates
            .find(|&procedure| self.is_users(procedure))
            .map(|procedure| self.aip.code.key(procedure).functor)
    }

    /// Ends a builtin by running `catch/3`.
    pub(crate) fn catch(&mut self, goal: Cell, catcher: Cell, recovery: Cell) -> Outcome {
        self.push_frame(Trap::LeaveCatch, &[Cell::NIL]);
        let left = self.aip.state.e.plus(environment::SLOTS + 1);
        self.aip.state.store(left, Cell::reference(left));
        self.push_alternative(
            Trap::Catch,
            &[catcher, recovery, self.context_module().into()],
        );
        self.tail_call(goal)
    }

    pub(super) fn leave_catch(&mut self) -> Next {
        let (frame, choice) = (self.aip.state.e, self.aip.state.b);
        if Trap::at(self.alternative(choice)) == Some(Trap::Catch) && self.frame_of(choice) == frame
        {
            self.aip
                .state
                .set_choice(self.aip.state.previous_choice(choice));
        } else {
            // Backtracking into the goal undoes this, and so makes the catch active again.
            self.aip
                .state
                .bind(frame.plus(environment::SLOTS + 1), Cell::NIL);
        }
        self.aip.state.deallocate();
        Next::Proceed
    }

    fn frame_of(&self, choice: Address) -> Address {
        self.aip
            .state
            .load_address(choice.plus(choice_point::ENVIRONMENT))
    }

    fn is_active_catch(&self, choice: Address) -> bool {
        Trap::at(self.alternative(choice)) == Some(Trap::Catch)
            && self
                .aip
                .state
                .load(self.frame_of(choice).plus(environment::SLOTS + 1))
                .is(Tag::Ref)
    }

    /// Goes to the recovery goal of the catch that takes `stop`, or else ends the query with it.
    #[cold]
    pub(super) fn unwind(&mut self, stop: Stop) -> Result<Next, Stop> {
        self.aip.state.end_attempt();
        loop {
            let catchable = matches!(stop, Stop::Exception(_));
            let ends_query =
                |choice: Address| Trap::at(self.alternative(choice)) == Some(Trap::Exhausted);
            let mut choices = self.choices();
            let target = choices
                .find(|&choice| ends_query(choice) || catchable && self.is_active_catch(choice));
            drop(choices);
            let target = target.expect("every query has a choice point");
            let caught = !ends_query(target);
            // The ball that is on its way wins over a cleanup's, but not over a halt or an interrupt.
            if let Some(uncatchable @ (Stop::Halt(_) | Stop::Interrupted)) = self.abandon(target)
                && catchable
            {
                return self.unwind(uncatchable);
            }
            let (true, Stop::Exception(exception)) = (caught, &stop) else {
                return Err(stop);
            };
            let ball = self.recall(&exception.ball);
            let &[catcher, recovery, module] = self.choice_cells(target) else {
                unreachable!("a catch holds three cells");
            };
            let unified = self.unify(catcher, ball);
            if !unified {
                self.aip.state.restore();
            }
            self.aip
                .state
                .set_choice(self.aip.state.previous_choice(target));
            if unified {
                self.aip.state.deallocate();
                self.after_unwinding();
                let called = self.call_in(module.as_atom().unwrap_or(Atom::USER), recovery);
                return Ok(called.unwrap_or_else(|error| self.raise(error, None)));
            }
        }
    }

    /// Goes back to the state of a choice point, which stays, and runs the cleanups in between.
    /// Gives the first halt or interrupt among them, or else the first exception.
    pub(super) fn abandon(&mut self, choice: Address) -> Option<Stop> {
        self.aip.state.set_choice(choice);
        self.note_cut_cleanups();
        let due = std::mem::take(&mut self.control.due);
        let cleanups: Vec<_> = due.into_iter().map(|goal| self.store(goal)).collect();
        while self
            .control
            .bags
            .last()
            .is_some_and(|bag| bag.choice < choice)
        {
            self.pop_bag();
        }
        self.aip.state.restore();
        self.aip.state.woken.clear();
        self.control.unwinding += 1;
        let stop = cleanups
            .iter()
            .filter_map(|cleanup| self.run_once(&cleanup.term, Atom::USER).err())
            .min_by_key(|stop| matches!(stop, Stop::Exception(_)));
        self.control.unwinding -= 1;
        stop
    }

    /// Ends a builtin by calling `goal`, with `cleanup` to follow once however it ends.
    pub(crate) fn call_cleanup(&mut self, goal: Cell, cleanup: Cell) -> Outcome {
        let cleanup = self.qualify(self.context_module(), cleanup);
        let ignore = self.structure("ignore", &[cleanup]);
        let cleanup = self.compound(Atom::COLON, &[Atom::SYSTEM.into(), ignore]);
        self.push_alternative(Trap::Cleanup, &[]);
        let choice = self.aip.state.b;
        self.control.cleanups.push((choice, cleanup));
        self.aip.state.guarded_choice = choice;
        self.tail_call_under(Trap::LeaveCleanup, &[Cell::level(choice)], goal)
    }

    pub(super) fn leave_cleanup(&mut self) -> Next {
        let [choice] = self.pop_frame();
        if choice.address() == self.aip.state.b {
            self.cut(self.aip.state.previous_choice(choice.address()));
        }
        Next::Proceed
    }

    pub(super) fn fail_through_cleanup(&mut self) -> Next {
        let [] = self.pop_alternative();
        self.note_cut_cleanups();
        Next::Solve(Goal {
            term: Atom::FAIL.into(),
            level: self.aip.state.b,
            module: Atom::SYSTEM,
        })
    }

    /// Makes due the cleanups whose choice points are gone.
    #[cold]
    pub(super) fn note_cut_cleanups(&mut self) {
        let (control, state) = (&mut self.control, &mut *self.aip.state);
        while let Some((_, goal)) = control.cleanups.pop_if(|(choice, _)| *choice < state.b) {
            control.due.push(goal);
            state.attention = true;
        }
        state.guarded_choice = control
            .cleanups
            .last()
            .map_or(State::NO_GUARD, |cleanup| cleanup.0);
    }
}
