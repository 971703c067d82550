//! The interpreter: walks bodies as terms. It shares no code with the compiler, and so is its oracle.

use aip_compiler::Passes;
use aipsim::{
    Address, Atom, Cell, Functor, MAX_PREDICATE_ARITY, ProcedureId, ProcedureKey, Resume, Terms,
    choice_point,
};

use super::body::is_control;
use super::{Goal, Next, Purpose, Trap};
use crate::builtins::{MAX_ARITY, Run};
use crate::database::Link;
use crate::flags::Unknown;
use crate::{Diagnostic, Error, Machine, Outcome, Severity};

const CONJUNCTION: Functor = Functor::new(Atom::COMMA, 2);
const DISJUNCTION: Functor = Functor::new(Atom::SEMICOLON, 2);
const IF_THEN: Functor = Functor::new(Atom::ARROW, 2);
const SOFT_IF_THEN: Functor = Functor::new(Atom::SOFT_ARROW, 2);
const CUT: Functor = Functor::new(Atom::CUT, 0);
const TRUE: Functor = Functor::new(Atom::TRUE, 0);
const FAIL: Functor = Functor::new(Atom::FAIL, 0);

impl Machine {
    #[inline]
    pub(super) fn solve(&mut self, mut goal: Goal) -> Next {
        loop {
            self.meter.goals += 1;
            let term = self.deref(goal.term);
            let Some(functor) = self.functor(term) else {
                return self.raise(self.expected("callable", term), None);
            };
            let part = |machine: &Machine, term: Cell, index: usize| Goal {
                term: machine.argument(term, index),
                ..goal
            };
            goal = match functor {
                CONJUNCTION => {
                    self.push_frame(Trap::Conjunction, &part(self, term, 1).cells());
                    part(self, term, 0)
                }
                DISJUNCTION => {
                    let first = part(self, term, 0);
                    self.push_alternative(Trap::Else, &part(self, term, 1).cells());
                    match self.functor(first.term) {
                        Some(IF_THEN) => self.condition(Trap::Then, first),
                        Some(SOFT_IF_THEN) => self.condition(Trap::SoftThen, first),
                        _ => first,
                    }
                }
                IF_THEN | SOFT_IF_THEN => {
                    self.push_alternative(
                        Trap::Else,
                        &Goal {
                            term: Atom::FAIL.into(),
                            ..goal
                        }
                        .cells(),
                    );
                    let trap = if functor == IF_THEN {
                        Trap::Then
                    } else {
                        Trap::SoftThen
                    };
                    self.condition(trap, Goal { term, ..goal })
                }
                CUT => {
                    self.cut(goal.level);
                    return Next::Proceed;
                }
                TRUE => return Next::Proceed,
                FAIL => return Next::Fail,
                _ => return self.call_plain(functor, term, goal.module),
            };
        }
    }

    /// Gives the condition of `Condition -> Then`, whose else branch is the newest choice point.
    #[inline]
    fn condition(&mut self, trap: Trap, if_then: Goal) -> Goal {
        let choice = self.aip.state.b;
        self.push_then(
            trap,
            Goal {
                term: self.argument(if_then.term, 1),
                ..if_then
            },
        );
        Goal {
            term: self.argument(if_then.term, 0),
            level: choice,
            ..if_then
        }
    }

    #[inline]
    fn push_then(&mut self, trap: Trap, then: Goal) {
        let [term, level, module] = then.cells();
        self.push_frame(trap, &[term, level, module, Cell::level(self.aip.state.b)]);
    }

    /// Ends a builtin with `( Condition -> Then ; Else )`, where the branches are `true` or `fail`.
    pub(crate) fn tail_call_if(&mut self, condition: Cell, then: Atom, otherwise: Atom) -> Outcome {
        let module = self.context_module();
        let condition = self.body(condition, None)?;
        let branch = |term: Atom| Goal {
            term: term.into(),
            level: self.aip.state.b,
            module,
        };
        let (then, otherwise) = (branch(then), branch(otherwise));
        self.push_alternative(Trap::Else, &otherwise.cells());
        self.push_then(Trap::Then, then);
        self.control.instead = Some(Next::Solve(Goal {
            term: condition,
            level: self.aip.state.b,
            module,
        }));
        Ok(true)
    }

    #[inline]
    fn call_plain(&mut self, functor: Functor, goal: Cell, module: Atom) -> Next {
        if functor.arity() > MAX_PREDICATE_ARITY {
            return self.raise(Error::Representation("max_arity"), None);
        }
        for position in 0..functor.arity() {
            self.aip.state.x[position] = self.arguments(goal)[position];
        }
        Next::Call(self.aip.code.procedure(ProcedureKey { module, functor }))
    }

    /// Calls a procedure from the host's side.
    #[inline]
    pub(super) fn call(&mut self, procedure: ProcedureId) -> Next {
        if self.is_watched {
            self.watch_call(procedure);
        }
        match self.program.link(procedure) {
            Link::Builtin(builtin) => {
                let mut arguments = [Cell::NIL; MAX_ARITY];
                for (argument, &register) in
                    arguments.iter_mut().zip(&self.aip.state.x[..builtin.arity])
                {
                    *argument = self.deref(register);
                }
                self.run_builtin(procedure, builtin.run, &arguments[..builtin.arity])
            }
            Link::Defined(definition) => self.call_defined(procedure, definition),
            Link::Routine(entry) => {
                (self.aip.state.p, self.aip.state.b0) = (entry, self.aip.state.b);
                Next::Aip(Resume::Enter)
            }
            Link::Unknown => match self.link_keeping_arguments(procedure) {
                Ok(()) => Next::Call(procedure),
                Err(error) => self.raise(error, None),
            },
            Link::Traced => self.call_traced(procedure),
            Link::Undefined => self.call_undefined(procedure),
        }
    }

    #[inline]
    fn call_defined(&mut self, procedure: ProcedureId, definition: ProcedureId) -> Next {
        self.qualify_arguments(procedure, definition);
        self.aip.state.count_inference();
        if let Some(entry) = self.program.predicate(definition).unit {
            (self.aip.state.p, self.aip.state.b0) = (entry, self.aip.state.b);
            return Next::Aip(Resume::Enter);
        }
        self.control.interpreting = Some(definition);
        self.note_interpreted_call(definition);
        self.first_clause(definition, Purpose::Call)
    }

    #[cold]
    fn call_traced(&mut self, procedure: ProcedureId) -> Next {
        let key = self.aip.code.key(procedure);
        let arguments = self.aip.state.x[..key.functor.arity()].to_vec();
        let goal = self.compound(key.functor.name(), &arguments);
        let goal = self.qualify(key.module, goal);
        let term = self.structure("$trace", &[goal]);
        Next::Solve(Goal {
            term,
            level: self.aip.state.b,
            module: Atom::SYSTEM,
        })
    }

    #[cold]
    fn call_undefined(&mut self, procedure: ProcedureId) -> Next {
        let key = self.aip.code.key(procedure);
        match self.flags.unknown {
            Unknown::Fail => Next::Fail,
            Unknown::Warning => {
                let message = format!("unknown predicate {}", self.functor_text(key.functor));
                self.report(Diagnostic {
                    severity: Severity::Warning,
                    message,
                    hint: None,
                    place: None,
                });
                Next::Fail
            }
            Unknown::Error => {
                let culprit = self.qualified_indicator(key);
                let formal = Error::Existence("procedure", culprit);
                self.raise(formal, None)
            }
        }
    }

    #[inline]
    pub(super) fn run_builtin(
        &mut self,
        procedure: ProcedureId,
        run: Run,
        arguments: &[Cell],
    ) -> Next {
        self.meter.builtins += 1;
        self.control.builtin = procedure;
        match run(self, arguments) {
            Ok(true) if self.control.instead.is_none() => Next::Proceed,
            Ok(true) => self.control.instead.take().unwrap_or(Next::Proceed),
            Ok(false) => Next::Fail,
            Err(error) => self.raise_from_builtin(error, procedure),
        }
    }

    /// The module that the running builtin was called from.
    pub(crate) fn context_module(&self) -> Atom {
        match self.aip.code.key(self.control.builtin).module {
            module if module == self.program.host_module => Atom::USER,
            module => module,
        }
    }

    /// Ends a builtin by calling a goal, as `call/1` would.
    pub(crate) fn tail_call(&mut self, goal: Cell) -> Outcome {
        self.control.instead = Some(self.call_in(self.context_module(), goal)?);
        Ok(true)
    }

    /// Ends a builtin by running `goal` with `trap` as its continuation. An error in the goal's form
    /// is raised from there too, as if `call/1` had found it.
    pub(crate) fn tail_call_under(&mut self, trap: Trap, cells: &[Cell], goal: Cell) -> Outcome {
        self.push_frame(trap, cells);
        self.tail_call(goal)
    }

    pub(super) fn call_in(&mut self, module: Atom, goal: Cell) -> Result<Next, Error> {
        let (module, goal) = self.strip_module(module, goal);
        let functor = self.callable_argument(goal)?;
        let term = self.body(goal, None)?;
        if is_control(functor) && self.options.passes.contains(Passes::RESIDENT) {
            return Ok(self.call_plain(functor, term, module));
        }
        Ok(Next::Solve(Goal {
            term,
            level: self.aip.state.b,
            module,
        }))
    }

    #[inline]
    pub(super) fn proceed(&mut self) -> Next {
        let continuation = self.aip.state.cp;
        match Trap::at(continuation) {
            Some(trap) => self.trap(trap),
            None => {
                self.aip.state.p = continuation;
                Next::Aip(Resume::Enter)
            }
        }
    }

    #[inline]
    pub(super) fn backtrack(&mut self) -> Next {
        match Trap::at(self.alternative(self.aip.state.b)) {
            Some(trap) => self.trap(trap),
            None => Next::Aip(Resume::Fail),
        }
    }

    #[inline]
    pub(super) fn trap(&mut self, trap: Trap) -> Next {
        match trap {
            Trap::Answer => Next::Done(true),
            Trap::Conjunction => Next::Solve(Goal::from_cells(self.pop_frame())),
            Trap::Then | Trap::SoftThen => {
                let [term, level, module, choice] = self.pop_frame();
                self.commit(trap, choice.address());
                Next::Solve(Goal::from_cells([term, level, module]))
            }
            Trap::LeaveCatch => self.leave_catch(),
            Trap::LeaveCleanup => self.leave_cleanup(),
            Trap::Collect => self.collect(),
            Trap::Resume => self.resume_aip(),
            Trap::Exhausted => Next::Done(false),
            Trap::Else => Next::Solve(Goal::from_cells(self.pop_alternative())),
            Trap::Clauses => self.next_clause(),
            Trap::Retry => self.retry_builtin(),
            Trap::Catch => {
                self.aip
                    .state
                    .set_choice(self.aip.state.previous_choice(self.aip.state.b));
                Next::Fail
            }
            Trap::Cleanup => self.fail_through_cleanup(),
            Trap::Collected => self.collected(),
            Trap::AttemptFailed => self.fail_attempt(),
        }
    }

    /// Drops the else branch of a condition that has succeeded.
    #[inline]
    fn commit(&mut self, trap: Trap, choice: Address) {
        if trap == Trap::Then || choice == self.aip.state.b {
            self.cut(self.aip.state.previous_choice(choice));
        } else {
            let place = choice.plus(choice_point::ALTERNATIVE);
            self.aip.state.store(place, self.aip.discarded.word());
        }
    }

    #[inline]
    pub(super) fn cut(&mut self, level: Address) {
        if level > self.aip.state.b {
            self.aip.state.set_choice(level);
            if level > self.aip.state.guarded_choice {
                self.note_cut_cleanups();
            }
        }
    }
}
