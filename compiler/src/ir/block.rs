//! The forms between `generate` and the finished code: instructions with symbolic labels.
//!
//! A predicate's code is one block for the index, with its copies of clauses, and one for each
//! clause whose shared code is needed. Only the argument registers are live between blocks.

use aipsim::{Code, Instr, Label, ProcedureKey};

use super::fact::Fact;

/// Registers from this number on are virtual.
pub const FIRST_VIRTUAL: u32 = 2048;

/// An instruction, or a note between instructions.
#[derive(Clone, Copy, Debug)]
pub enum Op {
    Instr(Instr),
    Label(Label),
    /// An `attempt` ends here. Until now a failure could have gone to the label, so the registers
    /// that are live there are live here too.
    Keep(Label),
    /// What follows belongs to this clause, or to the index.
    Owner(Option<u32>),
    /// The `inference` before it stands for a call of this predicate.
    Unfolded(ProcedureKey),
    /// Whether what follows is rarely run. Such code moves to the end of its clause.
    Rare(bool),
}

/// Code in which every value but the arguments has a virtual register. All its jumps go forward.
pub struct Block {
    pub ops: Vec<Op>,
    /// How many virtual registers there are.
    pub virtuals: usize,
}

/// A block whose registers are all real.
pub struct AllocatedBlock {
    pub ops: Vec<Op>,
}

/// A label, with what is known there about each argument. An argument about which anything is
/// known is also dereferenced.
pub struct Precondition {
    pub label: Label,
    pub arguments: Vec<Fact>,
}

/// What the blocks of one predicate have in common.
pub struct Links {
    /// The callees, literals and tables that instructions refer to. It has no instructions.
    pub pools: Code,
    /// For each clause, whether the index goes to its shared code.
    shared: Vec<bool>,
    /// If some leaf tries all clauses in their shared code, the label of that chain's next link.
    pub whole_chain: Option<Label>,
    /// The points of the index at which a call of the predicate itself may enter.
    pub entrances: Vec<Precondition>,
    /// The calls of the predicate itself. Each jumps to its label, which no block places.
    pub self_calls: Vec<Precondition>,
    labels: u32,
}

impl Links {
    /// The first labels are those of the clauses' shared code.
    pub fn new(clauses: usize) -> Links {
        Links {
            pools: Code::default(),
            shared: vec![false; clauses],
            whole_chain: None,
            entrances: Vec::new(),
            self_calls: Vec::new(),
            labels: clauses as u32,
        }
    }

    pub fn clauses(&self) -> usize {
        self.shared.len()
    }

    pub fn new_label(&mut self) -> Label {
        self.labels += 1;
        Label(self.labels - 1)
    }

    /// The label of a clause's shared code, which is needed from now on.
    pub fn shared_label(&mut self, clause: u32) -> Label {
        self.shared[clause as usize] = true;
        Label(clause)
    }

    pub fn needs_shared_code(&self, clause: usize) -> bool {
        self.shared[clause] || self.whole_chain.is_some()
    }

    /// The last entrance whose facts a call of the predicate itself has.
    pub fn entrance_for(&self, call: &Precondition) -> Option<Label> {
        let found = self.entrances.iter().rfind(|entrance| {
            let mut pairs = call.arguments.iter().zip(&entrance.arguments);
            pairs.all(|(given, &needed)| given.implies(needed))
        });
        found.map(|entrance| entrance.label)
    }
}
