//! Lets a profiler, a tracer or a checker of code follow a run step by step.
//!
//! While one of them is active, the AIP executes one instruction at a time in the emulator, and the
//! host announces each of its steps. Otherwise the cost is one test of a flag at each step.

use std::any::Any;

use aipsim::{CodeAddress, Exit, Instr, ProcedureId, Resume, TrapCode};

use super::{Engine, Next, Yield};
use crate::context::Context;
use crate::database::{Candidate, Link, NewCode};
use crate::error::Error;
use crate::heap::Trap;
use crate::sources::Origin;

/// An instruction that the AIP has just executed.
#[derive(Clone, Copy)]
pub(crate) struct Executed {
    pub instr: Instr,
    /// Where a failure would have gone before it, if an attempt was under way.
    pub attempt_fails_to: Option<CodeAddress>,
}

/// Is told of each step of a run, counted or not. It may change no term and no counter, but it can
/// stop the run with an error.
pub(crate) trait Watcher: Any {
    /// Whether it needs to be told of steps. [`Watcher::linked`] is called either way.
    fn is_active(&self) -> bool {
        true
    }

    /// A predicate has new code.
    fn linked(&mut self, _cx: &Context, _code: &NewCode) {}

    /// A query that runs inside no other starts, or goes on to its next answer.
    fn query_resumed(&mut self, _cx: &mut Context) {}

    /// The host is about to take a step. An error is raised only before a step that solves a goal.
    fn host_step(&mut self, _cx: &mut Context, _next: &Next) -> Result<(), Error> {
        Ok(())
    }

    /// The host calls a linked procedure, whose arguments are in the registers.
    fn host_call(&mut self, _cx: &mut Context, _procedure: ProcedureId) {}

    /// The interpreter is about to try a clause for a call.
    fn clause_tried(&mut self, _cx: &mut Context, _origin: Option<&Origin>) {}

    /// A clause of a tabled predicate, which has waited for answers, is about to go on.
    fn table_resumed(&mut self, _cx: &mut Context, _predicate: ProcedureId) {}

    /// The AIP is about to go on by calling a woken goal, whose entry is P.
    fn aip_interrupted(&mut self, _cx: &mut Context) {}

    /// The AIP is about to go on.
    fn aip_resumed(&mut self, _cx: &mut Context, _resume: Resume) {}

    /// The AIP has been resumed by failing, and P is the alternative. An attempt may have been
    /// under way that fails to there.
    fn aip_failed(&mut self, _cx: &mut Context, _to: Option<CodeAddress>) -> Result<(), Error> {
        Ok(())
    }

    /// The AIP is about to execute the instruction at P.
    fn before_instruction(&mut self, _cx: &mut Context) -> Result<(), Error> {
        Ok(())
    }

    fn after_instruction(&mut self, _cx: &mut Context, _done: Executed) -> Result<(), Error> {
        Ok(())
    }

    /// The AIP has stopped, since it needs the host, or else at a trap that it serves by itself.
    fn aip_stopped(&mut self, _cx: &mut Context, _exit: Exit, _needs_host: bool) {}
}

impl Engine {
    /// Adds a watcher, which is told of each step before those that were added earlier.
    pub fn add_watcher(&mut self, watcher: impl Watcher) {
        self.watchers.insert(0, Box::new(watcher));
        self.cx.database.announce_new_code();
        self.note_active_watchers();
    }

    /// The watcher of a type, if there is one.
    pub fn watcher<W: Watcher>(&mut self) -> Option<&mut W> {
        let mut all = self.watchers.iter_mut();
        all.find_map(|watcher| (watcher.as_mut() as &mut dyn Any).downcast_mut())
    }

    pub fn remove_watcher<W: Watcher>(&mut self) -> Option<Box<W>> {
        let mut all = self.watchers.iter();
        let position = all.position(|watcher| (watcher.as_ref() as &dyn Any).is::<W>())?;
        let watcher: Box<dyn Any> = self.watchers.remove(position);
        self.note_active_watchers();
        watcher.downcast().ok()
    }

    /// Must follow whatever may have made a watcher active or inactive.
    pub fn note_active_watchers(&mut self) {
        self.is_watched = self.watchers.iter().any(|watcher| watcher.is_active());
    }

    /// Must follow whatever may have compiled a predicate.
    pub fn announce_new_code(&mut self) {
        for code in self.cx.database.take_new_code() {
            for watcher in &mut self.watchers {
                watcher.linked(&self.cx, &code);
            }
        }
        self.note_active_watchers();
    }

    fn tell(&mut self, mut event: impl FnMut(&mut dyn Watcher, &mut Context)) {
        for watcher in &mut self.watchers {
            event(watcher.as_mut(), &mut self.cx);
        }
    }

    /// Tells the watchers of an event, until one of them gives an error.
    fn ask(
        &mut self,
        mut event: impl FnMut(&mut dyn Watcher, &mut Context) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let mut all = self.watchers.iter_mut();
        all.try_for_each(|watcher| event(watcher.as_mut(), &mut self.cx))
    }

    fn step(&mut self, resume: Resume) -> Exit {
        let Context { heap, database, .. } = &mut self.cx;
        (self.processor).step(&mut heap.memory, &heap.atoms, &mut database.code, resume)
    }

    /// Does what [`Processor::run`](aipsim::Processor::run) does, one instruction at a time.
    #[cold]
    pub(super) fn run_watched(&mut self, resume: Resume) -> Result<Exit, Error> {
        self.tell(|watcher, cx| watcher.aip_resumed(cx, resume));
        if resume == Resume::Fail {
            let attempt_fails_to = self.memory().control_registers().attempt_fails_to;
            self.step(Resume::Fail);
            self.ask(|watcher, cx| watcher.aip_failed(cx, attempt_fails_to))?;
        }
        let exit = loop {
            let registers = self.memory().control_registers();
            let done = Executed {
                instr: self.memory().next_instruction(),
                attempt_fails_to: registers.attempt_fails_to,
            };
            if matches!(done.instr, Instr::EnterHost { .. } | Instr::Trap { .. }) {
                break self.step(Resume::Continue);
            }
            self.ask(|watcher, cx| watcher.before_instruction(cx))?;
            let exit = self.step(Resume::Continue);
            self.ask(|watcher, cx| watcher.after_instruction(cx, done))?;
            if exit != Exit::Stepped {
                break exit;
            }
        };
        let is_own = |code: u32| self.is_served_on_aip(Trap::of(TrapCode(code as u8)));
        let needs_host = !matches!(exit, Exit::Trap(code) if is_own(code));
        self.tell(|watcher, cx| watcher.aip_stopped(cx, exit, needs_host));
        Ok(exit)
    }

    /// Announces what the host is about to do, and gives what it is to do.
    #[cold]
    pub(super) fn watch_step(&mut self, next: Next) -> Next {
        if matches!(next, Next::Relink(_) | Next::Yield(Yield::Request(_))) {
            return next;
        }
        match (self.ask(|watcher, cx| watcher.host_step(cx, &next)), &next) {
            (Err(error), Next::Solve(_)) => self.raise(error, None),
            _ => next,
        }
    }

    /// Announces that a query which runs inside no other starts or goes on.
    pub fn watch_query(&mut self) {
        self.tell(|watcher, cx| watcher.query_resumed(cx));
    }

    #[cold]
    pub(super) fn watch_call(&mut self, procedure: ProcedureId) {
        if !matches!(self.cx.database.link_of(procedure), Link::Unknown) {
            self.tell(|watcher, cx| watcher.host_call(cx, procedure));
        }
    }

    #[cold]
    pub(super) fn watch_table(&mut self, predicate: ProcedureId) {
        self.tell(|watcher, cx| watcher.table_resumed(cx, predicate));
    }

    #[cold]
    pub(super) fn watch_interrupt(&mut self) {
        self.tell(|watcher, cx| watcher.aip_interrupted(cx));
    }

    #[cold]
    pub(super) fn watch_clause(&mut self, candidate: Candidate) {
        let clauses = &self.cx.database.predicate(candidate.predicate).clauses;
        let origin = clauses.get(candidate.clause).origin.clone();
        self.tell(|watcher, cx| watcher.clause_tried(cx, origin.as_ref()));
    }
}
