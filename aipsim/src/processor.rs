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
    /// [`Host::call_builtin`] has replied [`Reply::Stop`].
    Builtin,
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

/// What the processor needs of the host while it runs.
pub trait Host {
    /// Must give the same memory, atoms and code at every call.
    fn parts(&mut self) -> (&mut Memory, &Atoms, &mut CodeSpace);

    /// Serves a call of a procedure that [`CodeSpace::set_builtin`] has marked, given its
    /// dereferenced arguments. It must count just as if the AIP had stopped with [`Exit::Host`],
    /// since only native code takes this way.
    fn call_builtin(&mut self, procedure: ProcedureId, number: u32, arguments: &[Cell]) -> Reply;

    /// Gives the result of an [`Assist::Binary`], and counts just as if the AIP had stopped for it.
    /// If that would take long, raise an error or need a pause, it gives none and counts nothing.
    fn compute(&mut self, op: AluOp, operands: [Cell; 2]) -> Option<Cell>;
}

/// How the AIP goes on after a builtin.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u8)]
pub enum Reply {
    Proceed = 0,
    Fail,
    /// It stops with [`Exit::Builtin`], since the host has more to do.
    Stop,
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
    pub(crate) native: crate::native::Native,
}

/// The processor with all that it works on, for the length of one run.
pub(crate) struct Run<'a> {
    pub state: &'a mut State,
    pub atoms: &'a Atoms,
    pub code: &'a mut CodeSpace,
    #[cfg(feature = "native")]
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
    pub(crate) fn on<'a>(
        &'a mut self,
        (memory, atoms, code): (&'a mut Memory, &'a Atoms, &'a mut CodeSpace),
    ) -> Run<'a> {
        Run {
            state: &mut memory.state,
            atoms,
            code,
            #[cfg(feature = "native")]
            execution: &mut self.execution,
            #[cfg(feature = "native")]
            native: &mut self.native,
        }
    }

    /// Runs until the host is needed.
    #[inline]
    pub fn run(&mut self, host: &mut impl Host, resume: Resume) -> Exit {
        match self.execution {
            #[cfg(feature = "native")]
            Execution::Auto | Execution::Native => crate::native::run(self, host, resume),
            _ => emulator::run(&mut self.on(host.parts()), resume),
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
        emulator::step(&mut self.on((memory, atoms, code)), resume)
    }
}
