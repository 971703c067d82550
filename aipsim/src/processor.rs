//! The AIP as the host sees it: start it, and learn why it stopped.

use std::io;

use crate::memory::Memory;
use crate::{
    Address, AipCosts, AluOp, Atoms, Cell, CodeAddress, CodeSpace, Object, ProcedureId, Reg, State,
    UnaryOp, emulator,
};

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
    /// A return, or a failure, to an address from [`CodeSpace::trap`]. A failure has restored nothing.
    Trap(u32),
    /// The deadline has passed, or [`State::attention`] is set. P is the entry of a predicate with
    /// this many arguments, or CP.
    Poll { arguments: u32 },
    /// A safepoint was passed while [`State::woken`] was not empty.
    Safepoint,
    /// A cut has just removed [`State::guarded_choice`].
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
pub enum Engine {
    /// Starts in the emulator, and translates what turns out hot.
    #[default]
    Auto,
    Emulator,
    /// Translates everything that runs.
    Native,
}

/// The processor with its memory and its code.
pub struct Processor {
    pub state: Box<State>,
    pub atoms: Atoms,
    pub code: CodeSpace,
    pub engine: Engine,
    /// The alternative of a choice point that `soft_cut` has removed.
    pub discarded: CodeAddress,
    memory: Memory,
    #[cfg(feature = "native")]
    pub(crate) native: crate::native::Native,
}

impl Processor {
    /// Reserves address space for heap, stack and trail of up to `memory_limit` bytes each.
    pub fn new(memory_limit: usize, costs: AipCosts, engine: Engine) -> io::Result<Processor> {
        let memory = Memory::reserve(memory_limit)?;
        let mut code = CodeSpace::default();
        Ok(Processor {
            state: State::new(memory.areas, costs),
            atoms: Atoms::default(),
            discarded: code.discard(&costs),
            code,
            engine,
            memory,
            #[cfg(feature = "native")]
            native: Default::default(),
        })
    }

    /// Decodes verified object code and gives its entry. The procedure table stays as it is.
    pub fn link(&mut self, owner: ProcedureId, object: Object) -> CodeAddress {
        self.code
            .link(owner, object, &self.state.costs, &mut self.atoms)
    }

    /// Runs until the host is needed.
    #[inline]
    pub fn run(&mut self, resume: Resume) -> Exit {
        #[cfg(feature = "native")]
        if self.engine != Engine::Emulator {
            return crate::native::run(self, resume);
        }
        emulator::run(self, resume)
    }

    /// Executes the one instruction at P in the emulator, or only the failure for [`Resume::Fail`].
    pub fn step(&mut self, resume: Resume) -> Exit {
        emulator::step(self, resume)
    }

    /// Gives unused memory between two addresses back to the system.
    pub fn release(&mut self, from: Address, to: Address) {
        self.memory.release(from, to);
    }
}
