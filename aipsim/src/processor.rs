//! The AIP as the host sees it: start it, and learn why it stopped.

use crate::state::State;
use crate::{AluOp, Atoms, Cell, CodeSpace, Memory, ProcedureId, Reg, UnaryOp, emulator};

/// How the AIP goes on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Resume {
    /// At P, which is a predicate's entry or a return address.
    Enter,
    /// At P, which may be in the middle of a clause.
    Continue,
    /// By failing.
    Fail,
}

/// Why the AIP stopped.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Exit {
    /// A call of a procedure that has no AIP code. Its arguments are in the registers.
    Host(ProcedureId),
    /// A return, or a failure, to the trap with this [`TrapCode`](crate::TrapCode). A failure has restored nothing.
    Trap(u32),
    /// The deadline has passed, or attention has been requested. P is the entry of a predicate with
    /// this many arguments, or CP.
    Poll { arguments: u32 },
    /// A safepoint was passed after an attributed variable had been bound.
    Safepoint,
    /// A cut has just removed the choice point of [`Memory::guard_choice`].
    GuardCut,
    /// The instruction before P needs the host to finish it.
    Assist(Assist),
    /// [`Processor::step`] has executed its instruction.
    Stepped,
}

/// What the host is asked to do in the middle of a clause, leaving all else as it is.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Assist {
    Evaluate {
        term: Cell,
        to: Reg,
    },
    Binary {
        op: AluOp,
        left: Cell,
        right: Cell,
        to: Reg,
    },
    Unary {
        op: UnaryOp,
        operand: Cell,
        to: Reg,
    },
    Builtin {
        procedure: ProcedureId,
        arguments: [Cell; 3],
    },
}

/// How AIP code is executed. It never changes an answer or a counter.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Execution {
    /// Starts in the emulator, and translates what turns out hot.
    #[default]
    Auto,
    Emulator,
    /// Translates everything that runs.
    Native,
}

/// What executes AIP code. It must be given the same memory, atoms and code at every call.
pub struct Processor {
    execution: Execution,
    #[cfg(feature = "native")]
    native: crate::native::Native,
}

/// The processor with all that it works on, for the length of one run.
pub(crate) struct Run<'a> {
    pub state: &'a mut State,
    pub atoms: &'a Atoms,
    pub code: &'a mut CodeSpace,
    pub execution: &'a mut Execution,
    #[cfg(feature = "native")]
    pub native: &'a mut crate::native::Native,
}

impl Processor {
    pub fn new(execution: Execution) -> Processor {
        Processor {
            execution,
            #[cfg(feature = "native")]
            native: Default::default(),
        }
    }

    #[inline(always)]
    fn on<'a>(
        &'a mut self,
        memory: &'a mut Memory,
        atoms: &'a Atoms,
        code: &'a mut CodeSpace,
    ) -> Run<'a> {
        Run {
            state: &mut memory.state,
            atoms,
            code,
            execution: &mut self.execution,
            #[cfg(feature = "native")]
            native: &mut self.native,
        }
    }

    /// Runs until the host is needed.
    #[inline]
    pub fn run(
        &mut self,
        memory: &mut Memory,
        atoms: &Atoms,
        code: &mut CodeSpace,
        resume: Resume,
    ) -> Exit {
        let mut run = self.on(memory, atoms, code);
        match *run.execution {
            #[cfg(feature = "native")]
            Execution::Auto | Execution::Native => crate::native::run(&mut run, resume),
            _ => emulator::run(&mut run, resume),
        }
    }

    /// Executes the one instruction at P in the emulator, or only the failure for [`Resume::Fail`].
    pub fn step(
        &mut self,
        memory: &mut Memory,
        atoms: &Atoms,
        code: &mut CodeSpace,
        resume: Resume,
    ) -> Exit {
        emulator::step(&mut self.on(memory, atoms, code), resume)
    }
}
