//! The instruction set. One table declares it; encoder, decoder, listings and costs derive from it.

mod alu;
mod operand;
mod table;

pub use alu::{AluOp, UnaryOp};
pub use operand::{Callee, Condition, Label, Literal, Operand, Reg, Slot, Table, Tags, Targets};
pub use table::{Instr, Opcode};

/// Where control goes after an instruction, apart from its labels.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Flow {
    /// To the next instruction.
    Next,
    /// To the next instruction, unless it fails.
    MayFail,
    /// Nowhere but to its labels, or out of the predicate.
    Stop,
    /// To the next instruction. A mark is a note beside the code: it has no word and no cost.
    Mark,
}

/// One row of the instruction table.
#[derive(Debug)]
pub struct Description {
    pub mnemonic: &'static str,
    /// The name and the role of each operand.
    pub operands: &'static [(&'static str, &'static str)],
    pub flow: Flow,
    /// Data words that every execution reads or writes. Saved registers come on top.
    pub data_words: u32,
    /// Whether every execution ends in a jump whose target is not known at decode.
    pub jumps: bool,
    pub summary: &'static str,
}

impl Instr {
    /// Whether it handles attributes, assigned arguments or global variables. The compiler's
    /// analyses and the checks of users' code allow for such changes only at calls.
    pub fn handles_state(&self) -> bool {
        (Opcode::GetAttribute as u8..=Opcode::LoadGlobal as u8).contains(&(self.opcode() as u8))
    }

    pub fn description(&self) -> &'static Description {
        self.opcode().description()
    }

    /// Shows `visit` each operand, in the order of the table.
    #[inline]
    pub fn operands(mut self, visit: impl FnMut(Operand)) {
        self.operands_mut(visit);
    }

    /// Lets `visit` change each label, also those of `switch_on_term`, but not those in a table.
    pub fn labels_mut(&mut self, mut visit: impl FnMut(&mut Label)) {
        self.operands_mut(|operand| match operand {
            Operand::Label(label) => visit(label),
            Operand::Targets(labels) => labels.iter_mut().for_each(&mut visit),
            _ => {}
        });
    }

    /// How many registers, from `A1` on, are read without being named as operands.
    pub fn implicit_reads(&self) -> u32 {
        match *self {
            Instr::Call { callee }
            | Instr::Execute { callee }
            | Instr::CallLocal { callee, .. }
            | Instr::ExecuteLocal { callee, .. } => callee.arity,
            Instr::Try { saved, .. }
            | Instr::TryMeElse { saved, .. }
            | Instr::Neck { saved, .. } => saved,
            Instr::ExecuteGoal { extra } => extra + 2,
            _ => 0,
        }
    }

    /// How many registers, from `A1` on, are restored from a choice point. The others are lost.
    pub fn restores(&self) -> Option<u32> {
        match *self {
            Instr::Retry { saved, .. }
            | Instr::Trust { saved, .. }
            | Instr::RetryMeElse { saved, .. }
            | Instr::TrustMe { saved } => Some(saved),
            _ => None,
        }
    }

    /// Whether the next instruction is a return address, at which all registers are lost.
    pub fn is_call(&self) -> bool {
        matches!(self, Instr::Call { .. } | Instr::CallLocal { .. })
    }

    /// Shows `visit` each register that is read, named or not.
    pub fn reads(self, mut visit: impl FnMut(Reg)) {
        (0..self.implicit_reads()).map(Reg).for_each(&mut visit);
        self.operands(|operand| {
            if let Operand::Read(reg) | Operand::Update(reg) = operand {
                visit(*reg);
            }
        });
    }

    /// Shows `visit` each register that is written, named or not.
    pub fn writes(self, mut visit: impl FnMut(Reg)) {
        (0..self.restores().unwrap_or(0))
            .map(Reg)
            .for_each(&mut visit);
        self.operands(|operand| {
            if let Operand::Write(reg) | Operand::Update(reg) = operand {
                visit(*reg);
            }
        });
    }
}
