//! Calls a procedure from the host's side: a builtin, compiled code, or clauses to interpret.

use aipsim::{Atom, Cell, ProcedureId, Resume, Terms};

use super::{Engine, Goal, Next, Request, WaitingCall, Yield};
use crate::context::{Context, MAX_BUILTIN_ARITY};
use crate::database::{BuiltinId, Candidate, Link, Purpose};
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
            Link::Defined(definition) => self.call_defined(procedure, definition),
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
            self.announce_new_code();
            return None;
        };
        // Should the loading fail, the call is of an unknown predicate, and does not ask again.
        database.libraries.note_loading(library.name, None);
        let arity = database.key(procedure).functor.arity();
        heap.memory.suspend_call(arity);
        let call = WaitingCall {
            procedure,
            is_from_aip,
        };
        Some(Next::Yield(Yield::Request(Request::Autoload(
            library, call,
        ))))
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

    #[inline]
    fn call_defined(&mut self, procedure: ProcedureId, definition: ProcedureId) -> Next {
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
