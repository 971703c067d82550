//! `catch/3`, and the unwinding of the stack for `throw/1`, `halt/1` and interrupts.

use aipsim::{Address, Atom, Cell, Choice, CodeAddress, Functor, Memory, Tag, Terms};

use super::{Engine, Next};
use crate::error::{Error, Stop};
use crate::heap::Trap;

/// The search for the predicate that raised an error looks at no more frames than this.
const FRAMES_SEARCHED: usize = 20;

/// The builtins whose errors do not name them, since compiled code has no call of them to name.
const ANONYMOUS: [&str; 18] = [
    "is", "<", ">", "=<", ">=", "=:=", "=\\=", "call", ":", ",", ";", "->", "*->", "\\+", "not",
    "once", "ignore", "forall",
];

/// Begins a catch of the host's, given its catcher, its recovery and its module.
pub(super) fn push_catch(memory: &mut Memory, cells: [Cell; 3]) {
    memory.push_frame(Trap::LeaveCatch.code(), &[Atom::FALSE.into()]);
    memory.push_alternative(Trap::Catch.code(), &cells, 0);
}

pub(super) fn saved_register(memory: &Memory, choice: Choice, number: usize) -> Cell {
    let saved = memory.peek(choice.saved_register(number));
    saved.expect("a choice point is on the stack")
}

/// Whether a choice point is that of an active catch, or `None` if it is no catch's. One whose goal
/// has succeeded is not active. One with the alternative `aip_catch` comes from `catch.wam`.
fn is_active_catch(
    memory: &Memory,
    choice: Choice,
    aip_catch: Option<CodeAddress>,
) -> Option<bool> {
    if Some(choice.alternative()) == aip_catch {
        return Some(memory.deref(saved_register(memory, choice, 3)).is(Tag::Ref));
    }
    (choice.trap()? == Trap::Catch.code()).then(|| choice.frame_cells()[0] == Atom::FALSE.into())
}

/// The trap of a choice point, if unwinding has to stop there.
fn obstacle(
    memory: &Memory,
    choice: Choice,
    is_catchable: bool,
    aip_catch: Option<CodeAddress>,
) -> Option<Trap> {
    if let Some(is_active) = is_active_catch(memory, choice, aip_catch) {
        return (is_catchable && is_active).then_some(Trap::Catch);
    }
    Some(Trap::of(choice.trap()?))
        .filter(|trap| matches!(trap, Trap::Exhausted | Trap::Cleanup | Trap::Unwinding))
}

impl Engine {
    /// What unwinds the stack for an error. `builtin` is named in the error's context.
    #[cold]
    pub fn stop_for(&mut self, error: Error, builtin: Option<Functor>) -> Stop {
        let raised_in = self.running_predicate();
        self.cx.heap.stop_for(error, builtin, raised_in)
    }

    #[cold]
    pub fn raise(&mut self, error: Error, builtin: Option<Functor>) -> Next {
        Next::Throw(Box::new(self.stop_for(error, builtin)))
    }

    #[inline]
    pub(super) fn or_raise(&mut self, next: Result<Next, Error>) -> Next {
        next.unwrap_or_else(|error| self.raise(error, None))
    }

    #[cold]
    pub(super) fn raise_from_builtin(&mut self, error: Error) -> Next {
        let functor = self.cx.database.key(self.cx.builtin).functor;
        let name = self.cx.heap.text(functor.name());
        // The solver's builtins each serve several predicates of `library(clpfd)`.
        let is_named = !ANONYMOUS.contains(&name) && !name.starts_with("$fd_");
        self.raise(error, is_named.then_some(functor))
    }

    /// The user's predicate that is running, or else the nearest that waits for it.
    fn running_predicate(&self) -> Option<Functor> {
        let (memory, database) = (&self.cx.heap.memory, &self.cx.database);
        let registers = memory.control_registers();
        let callers = memory.frames().take(FRAMES_SEARCHED);
        let places = [registers.p, registers.caller, registers.cp].into_iter();
        let places = places.chain(callers.map(|frame| frame.continuation));
        let compiled = places.filter_map(|place| Some(database.code.unit(place)?.owner));
        let mut candidates = self.control.interpreting.into_iter().chain(compiled);
        let found = candidates.find(|&procedure| database.is_users(procedure))?;
        Some(database.key(database.lifted_from(found)).functor)
    }

    /// Runs `catch/3` for a builtin. An error in the form of the goal is raised inside the catch.
    pub fn catch(&mut self, goal: Cell, catcher: Cell, recovery: Cell) -> Result<Next, Error> {
        let module = self.cx.module();
        push_catch(self.memory(), [catcher, recovery, module.into()]);
        self.cx.heap.callable_argument(goal)?;
        // As in the routine, an error further inside the goal is that of `call/1`.
        let called = self.call_in(module, goal);
        Ok(self.or_raise(called))
    }

    pub(super) fn leave_catch(&mut self) -> Next {
        let memory = self.memory();
        let newest = memory.newest_choice();
        if newest.trap() == Some(Trap::Catch.code()) && newest.frame() == memory.frame() {
            memory.drop_choice();
        } else {
            // Backtracking into the goal undoes this, and so makes the catch active again.
            memory.assign_frame_cell(0, Atom::TRUE.into());
        }
        let [] = memory.pop_frame();
        Next::Proceed
    }

    /// Goes to the next cleanup on the way, or to the recovery goal of the catch that takes `stop`.
    /// If there is neither, it ends the query with the stop.
    #[cold]
    pub(super) fn unwind(&mut self, mut stop: Stop) -> Result<Next, Stop> {
        self.memory().abandon_clause();
        if self.control.catch_alternative.is_none() {
            self.control.catch_alternative = self.cx.database.catch_alternative();
        }
        if self.control.cleanups.has_due() {
            self.memory().drop_continuation();
        }
        loop {
            if self.control.cleanups.has_due() {
                return Ok(self.clean_up_for(stop));
            }
            let is_catchable = matches!(stop, Stop::Exception(_));
            let (memory, aip_catch) = (&self.cx.heap.memory, self.control.catch_alternative);
            let found = memory.choices().find_map(|choice| {
                Some((
                    choice.level(),
                    obstacle(memory, choice, is_catchable, aip_catch)?,
                ))
            });
            let (level, trap) = found.expect("every query has a choice point");
            if let Stop::Exception(exception) = &mut stop {
                let is_cleanup = trap == Trap::Cleanup;
                if !std::mem::replace(&mut exception.is_way_clear, is_cleanup) && is_cleanup {
                    self.disable_exited_catches();
                }
            }
            self.go_back_to(level);
            match (trap, &mut stop) {
                (Trap::Catch, Stop::Exception(exception)) => {
                    let ball = self.cx.heap.recall_ball(&mut exception.ball);
                    if let Some(recovery) = self.try_catcher(ball) {
                        return Ok(recovery);
                    }
                }
                (Trap::Cleanup, _) => {
                    self.memory().drop_choice();
                    self.note_cut_cleanups();
                }
                (Trap::Unwinding, _) => {
                    self.memory().drop_choice();
                    // What came first wins, unless it is a ball and the cleanup halted or was
                    // interrupted.
                    let earlier = self.take_waiting_stop();
                    if is_catchable || !matches!(earlier, Stop::Exception(_)) {
                        stop = earlier;
                    }
                }
                _ => return Err(stop),
            }
        }
    }

    /// Going back to a cleanup undoes the marks of the catches that have exited since, and they
    /// would then take the ball. This disables them, as far as the next that is active.
    fn disable_exited_catches(&mut self) {
        let (memory, aip_catch) = (&self.cx.heap.memory, self.control.catch_alternative);
        let mut exited = Vec::new();
        for choice in memory.choices() {
            let trap = choice.trap().map(Trap::of);
            match is_active_catch(memory, choice, aip_catch) {
                Some(false) => exited.push(choice.level()),
                None if !matches!(trap, Some(Trap::Exhausted | Trap::Unwinding)) => {}
                _ => break,
            }
        }
        for level in exited {
            (self.cx.heap.memory).disable_choice(level, &self.cx.database.code);
        }
    }

    /// Goes back to the state of a choice point, which stays. No cleanup may lie in between.
    fn go_back_to(&mut self, level: Address) {
        let interrupted = self.consumers_above(level);
        self.memory().cut(level);
        self.memory().restore();
        self.drop_bags_above(level);
        self.cx.tables.abandon_above(&mut self.cx.heap, level);
        self.cx.tables.queue_again(interrupted);
    }

    /// Pops the newest choice point, which is that of a catch. If its catcher unifies with the
    /// ball, gives the call of its recovery goal.
    fn try_catcher(&mut self, ball: Cell) -> Option<Next> {
        let heap = &mut self.cx.heap;
        let choice = heap.memory.newest_choice();
        let is_hosts = choice.trap().is_some();
        let [catcher, recovery, module] = [0, 1, 2].map(|number| match is_hosts {
            true => choice.cells()[number],
            false => saved_register(&heap.memory, choice, number),
        });
        if !heap.unify(catcher, ball) {
            heap.memory.restore();
            heap.memory.drop_choice();
            return None;
        }
        heap.memory.drop_choice();
        if is_hosts {
            let [] = heap.memory.pop_frame();
        }
        let module = heap.deref(module);
        heap.release_after_unwinding();
        let called = self.call_in(module.as_atom().unwrap_or(Atom::USER), recovery);
        Some(self.or_raise(called))
    }
}
