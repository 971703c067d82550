//! Runs the goals that bindings have woken: each is a call of `Module:attr_unify_hook/2`.
//!
//! Under the paper's compilers the AIP stops, and the host interprets them. From `-O2` up the AIP
//! takes them as an interrupt: it saves what is live, calls each hook and goes on, and is charged
//! for the words that this takes. Nothing crosses the boundary then.

use aip_compiler::Passes;
use aipsim::{Atom, Cell, Functor, ProcedureKey, Resume};

use super::Engine;
use crate::error::Error;
use crate::heap::Trap;

const HOOK: Functor = Functor::new(Atom::UNIFY_HOOK, 2);
/// The AIP reads the variable, its attributes and their first link, and writes nothing.
const WORDS_PER_HOOK: usize = 6;
/// A frame has its parent, its continuation and the count of its terms.
const FRAME_WORDS: usize = 3;

/// Where the AIP has stopped.
#[derive(Clone, Copy)]
pub(super) enum Stopped {
    /// At a call or a return, where only so many registers are live.
    AtCall(usize),
    InClause,
}

impl Stopped {
    pub fn resume(self) -> Resume {
        match self {
            Stopped::AtCall(_) => Resume::Enter,
            Stopped::InClause => Resume::Continue,
        }
    }
}

impl Engine {
    #[inline(always)]
    pub(super) fn wakes_on_aip(&self) -> bool {
        let passes = self.cx.database.settings.passes;
        passes.contains(Passes::STATE_ON_AIP)
    }

    /// The woken goals, for the interpreter.
    pub(super) fn take_woken_goals(&mut self, goals: &mut Vec<Cell>) -> Result<(), Error> {
        let (heap, mut hooks) = (&mut self.cx.heap, Vec::new());
        heap.take_due_hooks(&mut hooks)?;
        for [module, attribute, value] in hooks {
            let hook = heap.compound(HOOK.name(), &[attribute, value])?;
            goals.push(heap.compound(Atom::COLON, &[module, hook])?);
        }
        Ok(())
    }

    #[inline]
    pub(super) fn suspend(&mut self, stopped: Stopped) {
        let (memory, code) = (&mut self.cx.heap.memory, &mut self.cx.database.code);
        match stopped {
            Stopped::AtCall(arguments) => memory.suspend_call(arguments),
            Stopped::InClause => memory.suspend_clause(code),
        }
    }

    /// Has the AIP call the hooks that are due, if there are any. Tells how it goes on.
    #[inline]
    pub(super) fn wake_on_aip(&mut self, stopped: Stopped) -> Result<Resume, Error> {
        let (heap, hooks) = (&mut self.cx.heap, &mut self.control.hooks);
        hooks.clear();
        heap.take_due_hooks(hooks)?;
        let Some((&first, others)) = hooks.split_first() else {
            return Ok(stopped.resume());
        };
        let (mut rest, before) = (Cell::NIL, heap.memory.usage());
        for &[module, attribute, value] in others.iter().rev() {
            rest = heap.compound(HOOK.name(), &[module, attribute, value, rest])?;
        }
        self.suspend(stopped);
        let after = self.memory().usage();
        let written = after.heap + after.stack - before.heap - before.stack;
        self.memory().charge_aip(written);
        self.call_hook(first, rest);
        Ok(Resume::Enter)
    }

    /// Goes on at the continuation [`Trap::Waking`].
    pub(super) fn call_next_hook(&mut self) {
        let [hooks] = self.memory().pop_frame();
        let parts = self.cx.heap.parts(hooks, HOOK.name());
        let [module, attribute, value, rest] = parts.expect("a list of hooks");
        self.memory().charge_aip(FRAME_WORDS + 1);
        self.call_hook([module, attribute, value], rest);
    }

    #[inline]
    fn call_hook(&mut self, [module, attribute, value]: [Cell; 3], rest: Cell) {
        let module = module.as_atom().unwrap_or(Atom::USER);
        let (memory, code) = (&mut self.cx.heap.memory, &mut self.cx.database.code);
        let procedure = code.recent_procedure(ProcedureKey {
            module,
            functor: HOOK,
        });
        let mut words = WORDS_PER_HOOK;
        if rest != Cell::NIL {
            memory.push_frame(Trap::Waking.code(), &[rest]);
            words += FRAME_WORDS + 1;
        }
        memory.set_register(0, attribute);
        memory.set_register(1, value);
        memory.charge_aip(words);
        memory.call_procedure(code, procedure);
        if self.is_watched {
            self.watch_interrupt();
        }
    }

    /// Whether the AIP goes on at a trap without the host.
    #[inline(always)]
    pub(super) fn is_served_on_aip(&self, trap: Trap) -> bool {
        matches!(trap, Trap::Suspended | Trap::AttemptFailed | Trap::Waking) && self.wakes_on_aip()
    }

    /// Goes on at such a trap.
    #[inline]
    pub(super) fn serve_on_aip(&mut self, trap: Trap) -> Resume {
        let memory = self.memory();
        match trap {
            Trap::Suspended => {
                memory.charge_aip(FRAME_WORDS + memory.frame_cells().len());
                memory.resume_suspended()
            }
            Trap::AttemptFailed => {
                memory.charge_aip(2 * FRAME_WORDS + memory.newest_choice().cells().len());
                memory.fail_attempt()
            }
            _ => {
                self.call_next_hook();
                Resume::Enter
            }
        }
    }
}
