//! Runs the builtins and the searches for clauses that native code calls without leaving.
//!
//! This saves only real time. It counts the same transfers and steps as `boundary.rs` does when the
//! AIP stops for the call.

use aipsim::{AluOp, Atoms, Cell, CodeSpace, Host, Memory, ProcedureId, Reply};

use super::Body;
use crate::arithmetic::finish_briefly;
use crate::context::Context;
use crate::database::{Link, Purpose, Tried};
use crate::error::{Error, Outcome};

/// The number that marks a predicate without code, in place of a builtin's.
pub(super) const SEARCH: u32 = u32::MAX;

/// How far a call had come when the host turned out to have more to do.
pub(super) enum Unfinished {
    Builtin(Outcome),
    /// Nothing has been done or counted.
    Call(ProcedureId),
    /// The first clause of a predicate has been tried.
    Clause(ProcedureId, Result<Tried, Error>),
    Row(Result<Tried, Error>),
}

/// What the processor is given of the engine.
pub(super) struct Direct<'a> {
    pub cx: &'a mut Context,
    pub builtins: &'a [(usize, Body)],
    pub unfinished: &'a mut Option<Unfinished>,
}

impl Direct<'_> {
    #[cold]
    fn stop(&mut self, call: Unfinished) -> Reply {
        *self.unfinished = Some(call);
        Reply::Stop
    }

    /// Crosses back after a call that has succeeded or failed, unless the host is to go on.
    #[inline(always)]
    fn cross_back(&mut self, has_succeeded: bool) -> Option<Reply> {
        let heap = &mut self.cx.heap;
        let reply = if has_succeeded {
            let goes_on = heap.memory.continuation_trap().is_none() && !heap.step_needs_pause();
            goes_on.then_some(Reply::Proceed)?
        } else {
            (heap.memory.newest_choice().trap().is_none()).then_some(Reply::Fail)?
        };
        heap.meter.transfers += 1;
        Some(reply)
    }

    /// The mark stays when a procedure is unlinked, so that its callers' native code stays too.
    #[inline(never)]
    fn search(&mut self, procedure: ProcedureId) -> Reply {
        let Context { heap, database, .. } = self.cx;
        match database.link_of(procedure) {
            Link::Table(table) => {
                let row = database.first_row(heap, table);
                match database.try_row(heap, row) {
                    Ok(Tried::Failed) => Reply::Fail,
                    Ok(Tried::Succeeded) if !heap.memory.wants_attention() => Reply::Proceed,
                    tried => self.stop(Unfinished::Row(tried)),
                }
            }
            Link::Defined(id) if database.predicate(id).is_only_clauses() => {
                heap.meter.transfers += 1;
                heap.memory.count_inference();
                database.note_interpreted_call(heap, id);
                let candidate = database.first_clause(heap, id, Purpose::Call);
                let tried = database.try_clause(heap, candidate);
                let reply = match tried {
                    Ok(Tried::Failed) => self.cross_back(false),
                    Ok(Tried::Succeeded) => self.cross_back(true),
                    _ => None,
                };
                reply.unwrap_or_else(|| self.stop(Unfinished::Clause(id, tried)))
            }
            _ => self.stop(Unfinished::Call(procedure)),
        }
    }
}

impl Host for Direct<'_> {
    #[inline(always)]
    fn parts(&mut self) -> (&mut Memory, &Atoms, &mut CodeSpace) {
        let Context { heap, database, .. } = self.cx;
        (&mut heap.memory, &heap.atoms, &mut database.code)
    }

    #[inline(always)]
    fn call_builtin(&mut self, procedure: ProcedureId, number: u32, arguments: &[Cell]) -> Reply {
        if number == SEARCH {
            return self.search(procedure);
        }
        let cx = &mut *self.cx;
        cx.heap.meter.transfers += 1;
        cx.heap.meter.builtins += 1;
        cx.builtin = procedure;
        let outcome = match self.builtins[number as usize].1 {
            Body::Heap(run) => run(&mut cx.heap, arguments),
            Body::Context(run) => run(cx, arguments),
            Body::Engine(_) | Body::Loader => unreachable!("only narrow builtins are marked"),
        };
        if let Ok(has_succeeded) = outcome
            && !cx.has_tail_call()
            && let Some(reply) = self.cross_back(has_succeeded)
        {
            return reply;
        }
        self.stop(Unfinished::Builtin(outcome))
    }

    #[inline(always)]
    fn compute(&mut self, op: AluOp, operands: [Cell; 2]) -> Option<Cell> {
        let heap = &mut self.cx.heap;
        let words = heap.meter.words;
        let result = finish_briefly(heap, op, operands).unwrap_or(None);
        let result = result.filter(|_| !heap.is_full());
        if result.is_some() {
            heap.meter.transfers += 2;
            heap.meter.builtins += 1;
        } else {
            heap.meter.words = words;
        }
        result
    }
}
