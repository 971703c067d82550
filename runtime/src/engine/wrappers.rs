//! Calls that a declaration has the host look after: those that must succeed just once, and those of
//! a predicate that is transparent to its caller's module.

use aipsim::{Atom, Cell, ProcedureId};

use super::{Engine, Next};
use crate::context::Context;
use crate::database::Properties;
use crate::error::Error;
use crate::heap::Trap;

impl Engine {
    /// Calls a predicate that is declared `det`, or `module_transparent` in another module.
    pub(super) fn call_wrapped(
        &mut self,
        procedure: ProcedureId,
        definition: ProcedureId,
    ) -> Result<Next, Error> {
        let (caller, key) = (
            self.cx.database.key(procedure).module,
            self.cx.database.key(definition),
        );
        if self
            .cx
            .database
            .predicate(definition)
            .is(Properties::DETERMINISTIC)
            && !self.is_covered_by_open_check()
        {
            let heap = &mut self.cx.heap;
            let (indicator, cause) = (heap.indicator(key.functor)?, heap.atom("property"));
            let culprit = match key.module {
                Atom::USER => indicator,
                module => heap.qualify(module, indicator)?,
            };
            self.begin_check(culprit, cause);
        }
        let Context { heap, database, .. } = &mut self.cx;
        if database.is_transparent_to(caller, definition) {
            let arguments = heap.memory.registers()[..key.functor.arity()].to_vec();
            let goal = heap.compound(key.functor.name(), &arguments)?;
            let goal = heap.structure("$transparent", &[caller.into(), key.module.into(), goal])?;
            heap.memory.count_inference();
            return Ok(Next::Solve(self.opaque(goal, Atom::SYSTEM)));
        }
        Ok(self.call_defined(procedure, definition))
    }

    /// Whether the call in hand ends a goal that is being checked and has left no choice so far. That
    /// check covers this call too, so a loop of such calls takes no stack.
    fn is_covered_by_open_check(&self) -> bool {
        let memory = &self.cx.heap.memory;
        memory.continuation_trap() == Some(Trap::LeaveDeterministic.code())
            && memory.cells_at(memory.continuation())[0].address() == memory.level()
    }

    fn begin_check(&mut self, culprit: Cell, cause: Cell) {
        let memory = self.memory();
        memory.push_alternative(Trap::Deterministic.code(), &[culprit, cause], 0);
        let level = Cell::level(memory.level());
        memory.push_frame(Trap::LeaveDeterministic.code(), &[level, culprit, cause]);
    }

    /// Calls a goal for a builtin, and raises an error if it fails or leaves a choice point.
    pub fn call_checked(&mut self, goal: Cell, culprit: Cell, cause: Cell) -> Result<Next, Error> {
        let heap = &mut self.cx.heap;
        let (culprit, cause) = (heap.globalise(culprit)?, heap.globalise(cause)?);
        if culprit == goal || !self.is_covered_by_open_check() {
            self.begin_check(culprit, cause);
        }
        self.call_in(self.cx.module(), goal)
    }

    pub(super) fn leave_deterministic(&mut self) -> Next {
        let [level, culprit, cause] = self.memory().pop_frame();
        if level.address() != self.memory().level() {
            return self.raise_determinism_error(culprit, "nondet", cause);
        }
        self.memory().drop_choice();
        Next::Proceed
    }

    pub(super) fn fail_deterministic(&mut self) -> Next {
        let [culprit, cause] = self.memory().pop_alternative();
        self.raise_determinism_error(culprit, "fail", cause)
    }

    fn raise_determinism_error(&mut self, culprit: Cell, found: &str, cause: Cell) -> Next {
        let heap = &mut self.cx.heap;
        let parts = [culprit, heap.atom("det"), heap.atom(found), cause];
        let error = Error::about(heap.structure("determinism_error", &parts), Error::Formal);
        self.raise(error, None)
    }
}
