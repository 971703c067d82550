//! Runs the builtins that native code calls without leaving.
//!
//! This saves only real time. It counts the same transfers and steps as `boundary.rs` does when the
//! AIP stops for the call.

use aipsim::{AluOp, Atoms, Cell, CodeSpace, Host, Memory, ProcedureId, Reply};

use super::Body;
use crate::arithmetic::finish_briefly;
use crate::context::Context;
use crate::error::Outcome;

/// What the processor is given of the engine.
pub(super) struct Direct<'a> {
    pub cx: &'a mut Context,
    pub builtins: &'a [(usize, Body)],
    pub unfinished: &'a mut Option<Outcome>,
}

impl Direct<'_> {
    #[cold]
    fn stop(&mut self, outcome: Outcome) -> Reply {
        *self.unfinished = Some(outcome);
        Reply::Stop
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
        let cx = &mut *self.cx;
        cx.heap.meter.transfers += 1;
        cx.heap.meter.builtins += 1;
        cx.builtin = procedure;
        let outcome = match self.builtins[number as usize].1 {
            Body::Heap(run) => run(&mut cx.heap, arguments),
            Body::Context(run) => run(cx, arguments),
            Body::Engine(_) | Body::Loader => unreachable!("only narrow builtins are marked"),
        };
        let reply = match outcome {
            _ if cx.has_tail_call() => return self.stop(outcome),
            Ok(true) if cx.heap.memory.continuation_trap().is_none() => {
                if cx.heap.step_needs_pause() {
                    return self.stop(outcome);
                }
                Reply::Proceed
            }
            Ok(false) if cx.heap.memory.newest_choice().trap().is_none() => Reply::Fail,
            _ => return self.stop(outcome),
        };
        cx.heap.meter.transfers += 1;
        reply
    }

    #[inline(always)]
    fn compute(&mut self, op: AluOp, operands: [Cell; 2]) -> Option<Cell> {
        let heap = &mut self.cx.heap;
        let words = heap.meter.words;
        let result = finish_briefly(heap, op, operands).filter(|_| !heap.is_full());
        if result.is_some() {
            heap.meter.transfers += 2;
            heap.meter.builtins += 1;
        } else {
            heap.meter.words = words;
        }
        result
    }
}
