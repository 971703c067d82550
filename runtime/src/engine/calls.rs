//! Calls a procedure from the host's side: a builtin, compiled code, or clauses to interpret.

use aipsim::{Atom, Cell, ProcedureId, Resume, Terms};

use super::{Engine, Next, Request, WaitingCall, Yield};
use crate::context::{Context, MAX_BUILTIN_ARITY};
use crate::database::{BuiltinId, Library, Link};
use crate::diagnostics::{Diagnostic, Severity};
use crate::error::{Error, Outcome};
use crate::flags::Unknown;
use crate::heap::Heap;

/// The function of a builtin, by what it may touch.
#[derive(Clone, Copy)]
pub(crate) enum Body {
    Heap(fn(&mut Heap, &[Cell]) -> Outcome),
    Context(fn(&mut Context, &[Cell]) -> Outcome),
    Engine(fn(&mut Engine, &[Cell]) -> Result<Next, Error>),
    /// The loader has the function, and is asked to run it.
    Loader,
}

/// The dereferenced arguments of a builtin.
pub(crate) struct Arguments {
    cells: [Cell; MAX_BUILTIN_ARITY],
    count: usize,
}

impl Arguments {
    #[inline(always)]
    pub fn as_slice(&self) -> &[Cell] {
        &self.cells[..self.count]
    }
}

impl Engine {
    /// Calls a procedure whose arguments are in the registers.
    #[inline]
    pub(super) fn call(&mut self, procedure: ProcedureId) -> Next {
        if self.is_watched {
            self.watch_call(procedure);
        }
        match self.cx.database.link_of(procedure) {
            Link::Builtin(builtin) => self.call_builtin(procedure, builtin),
            Link::Defined(definition) | Link::Table(definition) => {
                self.call_defined(procedure, definition)
            }
            Link::Inspection(Some(predicate)) => self.inspect(predicate),
            Link::Inspection(None) => {
                let goal = self.inspect_by_builtin(procedure);
                self.or_raise(goal)
            }
            Link::Tabling(definition) => self.call_tabling(procedure, definition),
            Link::Wrapped(definition) => {
                let called = self.call_wrapped(procedure, definition);
                self.or_raise(called)
            }
            Link::Routine => {
                let code = &self.cx.database.code;
                let has_code = self.cx.heap.memory.enter_procedure(code, procedure);
                assert!(has_code, "a routine is linked to its code");
                Next::Aip(Resume::Enter)
            }
            Link::Unknown => self.link(procedure, false).unwrap_or(Next::Call(procedure)),
            Link::Traced => {
                let traced = self.call_traced(procedure);
                self.or_raise(traced)
            }
            Link::Undefined => {
                let outcome = self.call_undefined(procedure);
                self.or_raise(outcome)
            }
        }
    }

    /// Links a procedure that is being called. If that needs a library, gives the request for it.
    #[cold]
    pub(super) fn link(&mut self, procedure: ProcedureId, is_from_aip: bool) -> Option<Next> {
        let Context { heap, database, .. } = &mut self.cx;
        let Err(library) = database.link(heap, procedure) else {
            if let Link::Builtin(builtin) = database.link_of(procedure)
                && let Body::Heap(_) | Body::Context(_) = self.builtins[builtin.0].1
            {
                database.code.set_builtin(procedure, builtin.0 as u32);
            }
            if let Link::Defined(_) | Link::Table(_) = database.link_of(procedure) {
                database.code.set_builtin(procedure, super::direct::SEARCH);
            }
            self.announce_new_code();
            return None;
        };
        Some(self.wait_for_library(library, procedure, is_from_aip))
    }

    /// Has a library loaded, and then a procedure called with the arguments in the registers.
    pub(super) fn wait_for_library(
        &mut self,
        library: &'static Library,
        procedure: ProcedureId,
        is_from_aip: bool,
    ) -> Next {
        let Context { heap, database, .. } = &mut self.cx;
        // Should the loading fail, the call is of an unknown predicate, and does not ask again.
        database.libraries.note_loading(library.name, None);
        let arity = database.key(procedure).functor.arity();
        heap.memory.suspend_call(arity);
        let call = WaitingCall {
            procedure,
            is_from_aip,
        };
        Next::Yield(Yield::Request(Request::Autoload(library, call)))
    }

    /// Takes up a call after the loading of its library has ended.
    pub fn finish_autoload(&mut self, call: WaitingCall, loaded: Result<(), Error>) -> Next {
        self.memory().resume_suspended();
        match loaded {
            Ok(()) if call.is_from_aip => Next::Relink(call.procedure),
            Ok(()) => Next::Call(call.procedure),
            Err(error) => self.raise(error, None),
        }
    }

    /// The arguments of a builtin that is being called.
    #[inline(always)]
    pub fn arguments_of(&self, builtin: BuiltinId) -> Arguments {
        let (heap, count) = (&self.cx.heap, self.builtins[builtin.0].0);
        let mut cells = [Cell::NIL; MAX_BUILTIN_ARITY];
        for (cell, &register) in cells.iter_mut().zip(&heap.memory.registers()[..count]) {
            *cell = heap.deref(register);
        }
        Arguments { cells, count }
    }

    #[inline(always)]
    fn call_builtin(&mut self, procedure: ProcedureId, builtin: BuiltinId) -> Next {
        self.cx.heap.meter.builtins += 1;
        self.cx.builtin = procedure;
        let arguments = self.arguments_of(builtin);
        let outcome = match self.builtins[builtin.0].1 {
            Body::Heap(run) => run(&mut self.cx.heap, arguments.as_slice()),
            Body::Context(run) => run(&mut self.cx, arguments.as_slice()),
            Body::Engine(run) => {
                let next = run(self, arguments.as_slice());
                return next.unwrap_or_else(|error| self.raise_from_builtin(error));
            }
            Body::Loader => return Next::Yield(Yield::Request(Request::Builtin(builtin))),
        };
        self.finish_builtin(outcome)
    }

    pub(super) fn retry_builtin(&mut self) -> Next {
        self.cx.heap.meter.builtins += 1;
        let outcome = self.cx.retry();
        self.finish_builtin(outcome)
    }

    /// What follows the running builtin, given how it has ended.
    #[inline(always)]
    pub fn finish_builtin(&mut self, outcome: Outcome) -> Next {
        let next = match (outcome, self.cx.take_tail_call()) {
            (Ok(true), None) => return Next::Proceed,
            (Ok(false), _) => return Next::Fail,
            (Ok(true), Some(goal)) => self.call_in(self.cx.module(), goal),
            (Err(error), _) => Err(error),
        };
        next.unwrap_or_else(|error| self.raise_from_builtin(error))
    }

    /// Hands a call to the tracer, which is written in Prolog.
    #[cold]
    fn call_traced(&mut self, procedure: ProcedureId) -> Result<Next, Error> {
        let (key, heap) = (self.cx.database.key(procedure), &mut self.cx.heap);
        let arguments = heap.memory.registers()[..key.functor.arity()].to_vec();
        let goal = heap.compound(key.functor.name(), &arguments)?;
        let goal = heap.qualify(key.module, goal)?;
        let term = heap.structure("$trace", &[goal])?;
        Ok(Next::Solve(self.opaque(term, Atom::SYSTEM)))
    }

    #[cold]
    fn call_undefined(&mut self, procedure: ProcedureId) -> Result<Next, Error> {
        let cx = &mut self.cx;
        let key = cx.database.key(procedure);
        cx.database.count_procedures(&mut cx.heap)?;
        match cx.flags.unknown {
            Unknown::Fail => {}
            Unknown::Warning => cx.report(Diagnostic {
                severity: Severity::Warning,
                message: format!("unknown predicate {}", cx.heap.functor_text(key.functor)),
                hint: None,
                place: None,
            }),
            Unknown::Error => {
                let culprit = cx.database.indicator(&mut cx.heap, key)?;
                return Err(Error::Existence("procedure", culprit));
            }
        }
        Ok(Next::Fail)
    }
}
