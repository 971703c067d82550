//! Calls a predicate that is defined by clauses, and tries them one by one if it has no code.

use aipsim::{Atom, Cell, ProcedureId, Resume};

use super::{Engine, Goal, Next};
use crate::context::Context;
use crate::database::{Candidate, Purpose};

impl Engine {
    #[inline]
    pub(super) fn call_defined(&mut self, procedure: ProcedureId, definition: ProcedureId) -> Next {
        let Context { heap, database, .. } = &mut self.cx;
        if let Err(error) = database.qualify_arguments(heap, procedure, definition) {
            return self.raise(error, None);
        }
        heap.memory.count_inference();
        if let Some(code) = &database.predicate(definition).code {
            heap.memory.enter(code);
            return Next::Aip(Resume::Enter);
        }
        self.control.interpreting = Some(definition);
        database.note_interpreted_call(definition);
        let candidate = database.first_clause(heap, definition, Purpose::Call);
        self.try_clause(candidate)
    }

    /// Goes through the clauses that unify with a head and a body, for `clause/2` or `retract/1`.
    pub fn search_clauses(
        &mut self,
        predicate: ProcedureId,
        purpose: Purpose,
        head: Cell,
        body: Cell,
    ) -> Next {
        let Context { heap, database, .. } = &mut self.cx;
        let arity = heap.memory.load_arguments(head);
        heap.memory.set_register(arity, body);
        let candidate = database.first_clause(heap, predicate, purpose);
        self.try_clause(candidate)
    }

    pub(super) fn next_clause(&mut self) -> Next {
        let candidate = self.cx.database.next_clause(&mut self.cx.heap);
        self.try_clause(candidate)
    }

    #[inline]
    fn try_clause(&mut self, candidate: Option<Candidate>) -> Next {
        let Some(candidate) = candidate else {
            return Next::Fail;
        };
        if self.is_watched && candidate.purpose == Purpose::Call {
            self.watch_clause(candidate);
        }
        let Context { heap, database, .. } = &mut self.cx;
        let body = match database.unify_head(heap, candidate.predicate, candidate.clause) {
            Ok(Some(body)) => body,
            Ok(None) => return Next::Fail,
            Err(error) => return self.raise(error, None),
        };
        let key = || database.key(candidate.predicate);
        match candidate.purpose {
            Purpose::Call if body == Atom::TRUE.into() => Next::Proceed,
            Purpose::Call => Next::Solve(Goal {
                term: body,
                level: candidate.level,
                module: key().module,
            }),
            _ if !heap.unify(body, heap.memory.registers()[key().functor.arity()]) => Next::Fail,
            Purpose::Inspect => Next::Proceed,
            Purpose::Retract => {
                // As ISO's example shows, a clause that is already gone is still a solution.
                database.erase_clause(candidate.predicate, candidate.clause);
                Next::Proceed
            }
        }
    }
}
