//! Calls a predicate that is defined by clauses, and tries them one by one if it has no code.
//!
//! The host does that, unless the AIP has called a table. Then it is no crossing, and the AIP is
//! charged for the search.

use aipsim::{Atom, ProcedureId, Resume};

use super::{Engine, Goal, Next};
use crate::context::Context;
use crate::database::{Candidate, Purpose, Tried};
use crate::error::Error;

impl Engine {
    #[inline]
    pub(super) fn call_defined(&mut self, procedure: ProcedureId, definition: ProcedureId) -> Next {
        let Context { heap, database, .. } = &mut self.cx;
        if let Err(error) = database.qualify_arguments(heap, procedure, definition) {
            return self.raise(error, None);
        }
        if !database.predicate(definition).is_uncounted {
            heap.memory.count_inference();
        }
        if let Some(code) = &database.predicate(definition).code {
            heap.memory.enter(code);
            return Next::Aip(Resume::Enter);
        }
        self.control.interpreting = Some(definition);
        database.note_interpreted_call(heap, definition);
        let candidate = database.first_clause(heap, definition, Purpose::Call);
        self.try_clause(candidate)
    }

    /// Does what `clause/2` does, given the head's arguments and the body in the registers.
    pub(super) fn inspect(&mut self, predicate: ProcedureId) -> Next {
        let Context { heap, database, .. } = &mut self.cx;
        heap.meter.builtins += 1;
        let candidate = database.first_clause(heap, predicate, Purpose::Inspect);
        self.try_clause(candidate)
    }

    /// The same for a head that is of no dynamic predicate, which the builtin has to judge.
    pub(super) fn inspect_by_builtin(&mut self, procedure: ProcedureId) -> Result<Next, Error> {
        let Context { heap, database, .. } = &mut self.cx;
        database.count_procedures(heap)?;
        let key = database.inspected_by(procedure).expect("a hidden module");
        let mut arguments = heap.memory.registers()[..=key.functor.arity()].to_vec();
        let body = arguments.pop().expect("a body");
        let head = heap.compound(key.functor.name(), &arguments)?;
        let head = heap.qualify(key.module, head)?;
        let goal = heap.compound(database.inspecting_builtin().name(), &[head, body])?;
        Ok(Next::Solve(self.opaque(goal, Atom::HOST)))
    }

    #[inline(always)]
    pub(super) fn next_clause(&mut self) -> Next {
        let candidate = self.cx.database.next_clause(&mut self.cx.heap);
        self.try_clause(candidate)
    }

    #[inline(always)]
    fn announce(&mut self, candidate: Option<Candidate>) {
        if self.is_watched
            && let Some(candidate) = candidate.filter(|it| it.purpose.is_call())
        {
            self.watch_clause(candidate);
        }
    }

    #[inline(always)]
    fn try_clause(&mut self, candidate: Option<Candidate>) -> Next {
        self.announce(candidate);
        let tried = self.cx.database.try_clause(&mut self.cx.heap, candidate);
        self.after_clause(tried)
    }

    /// What the host does after it has tried a clause.
    #[inline(always)]
    pub(super) fn after_clause(&mut self, tried: Result<Tried, Error>) -> Next {
        match tried {
            Ok(Tried::Failed) => Next::Fail,
            Ok(Tried::Succeeded) => Next::Proceed,
            Ok(Tried::Entered {
                body,
                level,
                predicate,
            }) => Next::Solve(Goal {
                term: body,
                level,
                module: self.cx.database.key(predicate).module,
            }),
            Err(error) => self.raise(error, None),
        }
    }

    /// Searches a table for a call of the AIP's. Gives how the AIP goes on, or else what the host
    /// does next.
    pub(super) fn look_up(
        &mut self,
        procedure: ProcedureId,
        table: ProcedureId,
    ) -> Result<Resume, Next> {
        if self.is_watched {
            self.watch_call(procedure);
        }
        let row = self.cx.database.first_row(&mut self.cx.heap, table);
        self.try_row(row)
    }

    /// Whether the newest choice point, which goes through clauses, has the rest of a table.
    #[inline(always)]
    pub(super) fn is_at_table(&self) -> bool {
        Purpose::of(self.cx.heap.memory.newest_choice().cells()) == Purpose::LookUp
    }

    /// Goes on with [`Engine::look_up`] after a failure.
    pub(super) fn next_row(&mut self) -> Result<Resume, Next> {
        let row = self.cx.database.next_row(&mut self.cx.heap);
        self.try_row(row)
    }

    #[inline(always)]
    fn try_row(&mut self, row: Option<Candidate>) -> Result<Resume, Next> {
        self.announce(row);
        let tried = self.cx.database.try_row(&mut self.cx.heap, row);
        self.after_row(tried)
    }

    /// How the AIP goes on after it has tried a row, or else what the host does next.
    #[inline(always)]
    pub(super) fn after_row(&mut self, tried: Result<Tried, Error>) -> Result<Resume, Next> {
        let going = match tried {
            Ok(Tried::Failed) => Ok(Resume::Fail),
            Ok(Tried::Succeeded) => {
                self.memory().proceed();
                if !self.memory().wants_attention() {
                    return Ok(Resume::Enter);
                }
                self.pause_at_call(0)
            }
            _ => Err(self.after_clause(tried)),
        };
        self.cx.heap.meter.transfers += u64::from(going.is_err());
        going
    }
}
