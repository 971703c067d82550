//! The interpreter: walks bodies as terms. It shares no code with the compiler, and so is its oracle.

use aip_compiler::Passes;
use aipsim::{Address, Atom, Cell, Functor, MAX_PREDICATE_ARITY, ProcedureKey, Resume, Terms};

use super::{Engine, Goal, Next, Yield};
use crate::error::Error;
use crate::heap::{Heap, Trap, is_control};

const CONJUNCTION: Functor = Functor::new(Atom::COMMA, 2);
const DISJUNCTION: Functor = Functor::new(Atom::SEMICOLON, 2);
const IF_THEN: Functor = Functor::new(Atom::ARROW, 2);
const SOFT_IF_THEN: Functor = Functor::new(Atom::SOFT_ARROW, 2);
const CUT: Functor = Functor::new(Atom::CUT, 0);
const TRUE: Functor = Functor::new(Atom::TRUE, 0);
const FAIL: Functor = Functor::new(Atom::FAIL, 0);

/// Limits are checked between steps, and each construct on the way down takes stack.
const CONSTRUCTS_PER_STEP: usize = 64;

impl Goal {
    /// Another goal in the same place: with the same module, and the same reach for its cut.
    #[inline(always)]
    fn with_term(self, term: impl Into<Cell>) -> Goal {
        Goal {
            term: term.into(),
            ..self
        }
    }

    /// An argument of this goal, which is a control construct.
    #[inline(always)]
    fn part(self, heap: &Heap, index: usize) -> Goal {
        self.with_term(heap.argument(self.term, index))
    }
}

#[inline(always)]
fn push_else(heap: &mut Heap, branch: Goal) {
    heap.memory
        .push_alternative(Trap::Else.code(), &branch.cells(), 0);
}

/// Gives the goal for a condition whose else branch is the newest choice point. `trap` says which
/// arrow leads to `then`.
#[inline(always)]
fn begin_condition(heap: &mut Heap, trap: Trap, condition: Cell, then: Goal) -> Goal {
    let ([term, level, module], otherwise) = (then.cells(), heap.memory.level());
    let cells = [term, level, module, Cell::level(otherwise)];
    heap.memory.push_frame(trap.code(), &cells);
    Goal {
        term: condition,
        level: otherwise,
        ..then
    }
}

/// The same, given the whole of `Condition -> Then` or `Condition *-> Then`.
#[inline(always)]
fn begin_arrow(heap: &mut Heap, trap: Trap, arrow: Goal) -> Goal {
    let (condition, then) = (heap.argument(arrow.term, 0), arrow.part(heap, 1));
    begin_condition(heap, trap, condition, then)
}

impl Engine {
    /// Walks down a body to its first plain goal, and leaves the rest on the stack.
    #[inline]
    pub(super) fn solve(&mut self, mut goal: Goal) -> Next {
        for _ in 0..CONSTRUCTS_PER_STEP {
            let heap = &mut self.cx.heap;
            heap.meter.goals += 1;
            goal.term = heap.deref(goal.term);
            let Some(functor) = heap.functor(goal.term) else {
                let error = heap.expected("callable", goal.term);
                return self.raise(error, None);
            };
            goal = match functor {
                CONJUNCTION => {
                    let second = goal.part(heap, 1).cells();
                    heap.memory.push_frame(Trap::Conjunction.code(), &second);
                    goal.part(heap, 0)
                }
                DISJUNCTION => {
                    let first = goal.part(heap, 0);
                    push_else(heap, goal.part(heap, 1));
                    match heap.functor(first.term) {
                        Some(IF_THEN) => begin_arrow(heap, Trap::Then, first),
                        Some(SOFT_IF_THEN) => begin_arrow(heap, Trap::SoftThen, first),
                        _ => first,
                    }
                }
                IF_THEN => {
                    push_else(heap, goal.with_term(Atom::FAIL));
                    begin_arrow(heap, Trap::Then, goal)
                }
                SOFT_IF_THEN => {
                    push_else(heap, goal.with_term(Atom::FAIL));
                    begin_arrow(heap, Trap::SoftThen, goal)
                }
                CUT => {
                    self.cut(goal.level);
                    return Next::Proceed;
                }
                TRUE => return Next::Proceed,
                FAIL => return Next::Fail,
                _ => return self.call_plain(functor, goal.term, goal.module),
            };
        }
        Next::Solve(goal)
    }

    /// Runs `( Condition -> Then ; Else )` for a builtin, where the branches are `true` or `fail`.
    pub fn if_then_else(
        &mut self,
        condition: Cell,
        then: Atom,
        otherwise: Atom,
    ) -> Result<Next, Error> {
        let condition = self.cx.heap.body(condition, None)?;
        let then = self.opaque(then.into(), self.cx.module());
        let heap = &mut self.cx.heap;
        push_else(heap, then.with_term(otherwise));
        Ok(Next::Solve(begin_condition(
            heap,
            Trap::Then,
            condition,
            then,
        )))
    }

    /// A valid body as a goal whose cut reaches no choice point that is there now.
    #[inline]
    pub(super) fn opaque(&self, term: Cell, module: Atom) -> Goal {
        Goal {
            term,
            level: self.cx.heap.memory.level(),
            module,
        }
    }

    #[inline(always)]
    fn call_plain(&mut self, functor: Functor, goal: Cell, module: Atom) -> Next {
        if functor.arity() > MAX_PREDICATE_ARITY {
            return self.raise(Error::Representation("max_arity"), None);
        }
        self.memory().load_arguments(goal);
        let code = &mut self.cx.database.code;
        Next::Call(code.recent_procedure(ProcedureKey { module, functor }))
    }

    /// Calls a goal as `call/1` would in a module.
    pub fn call_in(&mut self, module: Atom, goal: Cell) -> Result<Next, Error> {
        let heap = &mut self.cx.heap;
        let (module, goal) = heap.strip_module(module, goal);
        let functor = heap.callable_argument(goal)?;
        // A plain goal needs no walk, so its step is taken here unless someone is to be told of it.
        let is_plain = !is_control(functor) && !matches!(functor, CUT | TRUE | FAIL);
        if is_plain && !self.is_watched && !heap.step_needs_pause() {
            heap.meter.goals += 1;
            return Ok(self.call_plain(functor, goal, module));
        }
        let term = heap.body(goal, None)?;
        if is_control(functor) && self.cx.database.settings.passes.contains(Passes::RESIDENT) {
            return Ok(self.call_plain(functor, term, module));
        }
        Ok(Next::Solve(self.opaque(term, module)))
    }

    #[inline]
    pub(super) fn proceed(&mut self) -> Next {
        match self.memory().continuation_trap() {
            Some(code) => self.trap(Trap::of(code)),
            None => {
                self.memory().proceed();
                Next::Aip(Resume::Enter)
            }
        }
    }

    #[inline]
    pub(super) fn backtrack(&mut self) -> Next {
        match self.memory().newest_choice().trap() {
            Some(code) => self.trap(Trap::of(code)),
            None => Next::Aip(Resume::Fail),
        }
    }

    /// Goes on at a continuation or an alternative of the host's.
    #[inline]
    pub(super) fn trap(&mut self, trap: Trap) -> Next {
        let memory = &mut self.cx.heap.memory;
        match trap {
            Trap::Suspended => Next::Aip(memory.resume_suspended()),
            Trap::AttemptFailed => Next::Aip(memory.fail_attempt()),
            Trap::Answer => Next::Yield(Yield::Done(true)),
            Trap::Conjunction => Next::Solve(Goal::from_cells(memory.pop_frame())),
            Trap::Then | Trap::SoftThen => {
                let [term, level, module, otherwise] = memory.pop_frame();
                self.commit(trap, otherwise.address());
                Next::Solve(Goal::from_cells([term, level, module]))
            }
            Trap::LeaveCatch => self.leave_catch(),
            Trap::LeaveCleanup => self.leave_cleanup(),
            Trap::Collect => self.add_answer(),
            Trap::Waking => {
                self.call_next_hook();
                Next::Aip(Resume::Enter)
            }
            Trap::LeaveDeterministic => self.leave_deterministic(),
            Trap::Deterministic => self.fail_deterministic(),
            Trap::Reset => self.leave_reset(),
            Trap::Shifted => self.make_late_cut(),
            Trap::CutToCome => {
                super::late_cuts::pop_mark(&mut self.cx.heap);
                Next::Fail
            }
            Trap::NewAnswer | Trap::Joined => {
                let added = self.add_table_answer(trap == Trap::Joined);
                self.or_raise(added)
            }
            Trap::Completion => {
                let completed = self.complete_table();
                self.or_raise(completed)
            }
            Trap::Answers => {
                let answered = self.next_table_answer();
                self.or_raise(answered)
            }
            Trap::Consume => {
                let answered = self.consume();
                self.or_raise(answered)
            }
            Trap::Exhausted => Next::Yield(Yield::Done(false)),
            Trap::Else => Next::Solve(Goal::from_cells(memory.pop_alternative())),
            Trap::Clauses => self.next_clause(),
            Trap::Retry => self.retry_builtin(),
            Trap::Catch => {
                memory.drop_choice();
                Next::Fail
            }
            Trap::Cleanup => self.fail_through_cleanup(),
            Trap::Collected => self.finish_findall(),
            Trap::Unwinding => {
                let [] = memory.pop_alternative();
                Next::Throw(Box::new(self.take_waiting_stop()))
            }
        }
    }

    /// Drops the else branch of a condition that has succeeded, given the level of that branch.
    #[inline]
    fn commit(&mut self, trap: Trap, otherwise: Address) {
        if trap == Trap::Then || otherwise == self.memory().level() {
            self.cut(otherwise);
            self.memory().drop_choice();
        } else {
            let code = &self.cx.database.code;
            self.cx.heap.memory.disable_choice(otherwise, code);
        }
    }

    #[inline]
    pub(super) fn cut_and_fail(&mut self, level: Address) -> Next {
        if !self.memory().cut(level) {
            return Next::Fail;
        }
        // The cleanups that the cut has made due run before the next goal.
        self.note_cut_cleanups();
        Next::Solve(self.opaque(Atom::FAIL.into(), Atom::SYSTEM))
    }

    #[inline]
    pub(super) fn cut(&mut self, level: Address) {
        if self.memory().cut(level) {
            self.note_cut_cleanups();
        }
    }
}
