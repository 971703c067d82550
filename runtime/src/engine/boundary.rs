//! The boundary between the host and the AIP. Every crossing is made and charged here.
//!
//! Two kinds of stop are no crossing, since they belong to the simulation and not to what it
//! simulates: linking a predicate at its first call, and a deadline at which nothing is due.

use aipsim::{Assist, Cell, Exit, ProcedureId, Resume, Terms, TrapCode};

use super::direct::{Direct, Unfinished};
use super::{Body, Engine, Next};
use crate::arithmetic::{finish_binary, finish_unary};
use crate::context::Context;
use crate::database::Link;
use crate::error::Error;
use crate::heap::Heap;
use crate::heap::Trap;

impl Engine {
    /// Crosses to the AIP, lets it run until it needs the host, and crosses back.
    #[inline]
    pub(super) fn cross(&mut self, resume: Resume) -> Next {
        self.cx.heap.meter.transfers += 1;
        self.stay_on_aip(resume)
    }

    /// Goes on with a call of the AIP's after its library has been loaded.
    #[cold]
    pub(super) fn relink(&mut self, procedure: ProcedureId) -> Next {
        match self.call_for_aip(procedure) {
            Ok(resume) => self.stay_on_aip(resume),
            Err(next) => next,
        }
    }

    #[inline]
    fn stay_on_aip(&mut self, mut resume: Resume) -> Next {
        let next = loop {
            self.control.interpreting = None;
            let exit = if self.is_watched {
                match self.run_watched(resume) {
                    Ok(exit) => exit,
                    Err(error) => break self.raise(error, None),
                }
            } else {
                let mut host = Direct {
                    cx: &mut self.cx,
                    builtins: &self.builtins,
                    unfinished: &mut self.control.unfinished,
                };
                self.processor.run(&mut host, resume)
            };
            resume = match exit {
                Exit::Host(procedure) => match self.call_for_aip(procedure) {
                    Ok(resume) => resume,
                    Err(next) => return next,
                },
                Exit::Builtin => match self.finish_direct_call() {
                    Ok(resume) => resume,
                    Err(next) => return next,
                },
                Exit::Poll { arguments } => match self.pause_at_call(arguments as usize) {
                    Ok(resume) => resume,
                    Err(next) => break next,
                },
                Exit::Safepoint | Exit::GuardCut => match self.pause_in_clause() {
                    Ok(resume) => resume,
                    Err(next) => break next,
                },
                Exit::Trap(code) => {
                    let trap = Trap::of(TrapCode(code as u8));
                    match self.trap_for_aip(trap) {
                        Ok(resume) => resume,
                        Err(next) => return next,
                    }
                }
                Exit::Assist(assist) => break self.assist(assist),
                Exit::Stepped => Resume::Continue,
            };
        };
        self.cx.heap.meter.transfers += 1;
        next
    }

    /// Serves a call of a procedure that had no AIP code. Gives how the AIP goes on, or else what
    /// the host does next.
    #[inline(always)]
    fn call_for_aip(&mut self, procedure: ProcedureId) -> Result<Resume, Next> {
        if matches!(self.cx.database.link_of(procedure), Link::Unknown)
            && let Some(request) = self.link(procedure, true)
        {
            return Err(request);
        }
        if let Link::Table(table) = self.cx.database.link_of(procedure) {
            return self.look_up(procedure, table);
        }
        let Context { heap, database, .. } = &mut self.cx;
        if heap.memory.enter_procedure(&database.code, procedure) {
            return Ok(Resume::Enter);
        }
        heap.meter.transfers += 1;
        let next = self.call(procedure);
        self.cross_back(next)
    }

    /// Finishes a call that native code has begun to make straight.
    fn finish_direct_call(&mut self) -> Result<Resume, Next> {
        match (self.control.unfinished.take()).expect("a call has stopped the AIP") {
            Unfinished::Builtin(outcome) => Err(self.finish_builtin(outcome)),
            Unfinished::Call(procedure) => self.call_for_aip(procedure),
            Unfinished::Clause(predicate, tried) => {
                self.control.interpreting = Some(predicate);
                Err(self.after_clause(tried))
            }
            Unfinished::Row(tried) => self.after_row(tried),
        }
    }

    /// Serves the AIP's return or failure to a trap.
    #[inline(always)]
    fn trap_for_aip(&mut self, trap: Trap) -> Result<Resume, Next> {
        if trap == Trap::Clauses {
            return self.retry_for_aip();
        }
        if self.is_served_on_aip(trap) {
            return Ok(self.serve_on_aip(trap));
        }
        let next = self.trap(trap);
        self.cx.heap.meter.transfers += 1;
        self.cross_back(next)
    }

    /// Serves the AIP's failure into clauses that have no code.
    #[inline(never)]
    fn retry_for_aip(&mut self) -> Result<Resume, Next> {
        if self.is_at_table() {
            return self.next_row();
        }
        let next = self.next_clause();
        self.cx.heap.meter.transfers += 1;
        self.cross_back(next)
    }

    /// Most work for the AIP leads straight back to it. This takes such a last step just as
    /// [`Engine::run`] would, but in less real time.
    #[inline(always)]
    fn cross_back(&mut self, mut next: Next) -> Result<Resume, Next> {
        if self.is_watched {
            return Err(next);
        }
        if let Next::Call(procedure) = next {
            next = self.call(procedure);
        }
        let heap = &mut self.cx.heap;
        let resume = match next {
            Next::Aip(resume) => resume,
            Next::Fail if heap.memory.newest_choice().trap().is_none() => Resume::Fail,
            Next::Proceed if heap.memory.continuation_trap().is_none() => {
                if heap.step_needs_pause() {
                    return Err(next);
                }
                heap.memory.proceed();
                Resume::Enter
            }
            _ => return Err(next),
        };
        heap.meter.transfers += 1;
        Ok(resume)
    }

    /// Finishes an instruction for the AIP.
    fn assist(&mut self, assist: Assist) -> Next {
        let Context {
            heap, evaluator, ..
        } = &mut self.cx;
        let (result, to) = match assist {
            Assist::Evaluate { term, to } => {
                let value = evaluator.evaluate(heap, term);
                (value.and_then(|value| heap.new_number(&value)), to)
            }
            Assist::Binary {
                op,
                left,
                right,
                to,
            } => (finish_binary(heap, op, [left, right]), to),
            Assist::Unary { op, operand, to } => (finish_unary(heap, op, operand), to),
            Assist::Builtin {
                procedure,
                arguments,
            } => return self.assist_with_builtin(procedure, arguments),
        };
        heap.meter.builtins += 1;
        match result {
            Ok(result) => {
                heap.memory.set_register(to.0 as usize, result);
                // A big integer can take more heap than the cycles until the deadline allow for.
                heap.pause_if_full();
                Next::Aip(Resume::Continue)
            }
            Err(error) => self.raise(error, None),
        }
    }

    fn assist_with_builtin(&mut self, procedure: ProcedureId, arguments: [Cell; 3]) -> Next {
        let Context { heap, database, .. } = &mut self.cx;
        let functor = database.key(procedure).functor;
        // The code around the instruction counts on a builtin that changes no term but by binding.
        let body = match heap.text(functor.name()) {
            "arg" if functor.arity() == 3 => Some((3, Body::Heap(Heap::unify_argument))),
            "functor" | "compare" => database.builtin(functor).map(|it| self.builtins[it.0]),
            _ => None,
        };
        let Some((3, Body::Heap(run))) = body else {
            let refusal = |culprit| Error::Domain("deterministic_builtin", culprit);
            let error = Error::about(heap.indicator(functor), refusal);
            return self.raise(error, None);
        };
        heap.meter.builtins += 1;
        let arguments = arguments.map(|argument| heap.deref(argument));
        match run(heap, &arguments) {
            Ok(true) => {
                heap.pause_if_full();
                Next::Aip(Resume::Continue)
            }
            Ok(false) => Next::Aip(Resume::Fail),
            Err(error) => self.raise(error, Some(functor)),
        }
    }
}
