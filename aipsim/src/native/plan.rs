//! What the translator needs to know of a whole predicate: an order, and what is live.

use crate::{Code, CodeAddress, Context, Instr, Reg, Unit};

/// A set of the first registers, S and B0. Higher registers always stay in memory.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Set(u64);

impl Set {
    pub const REGISTERS: usize = 62;
    pub const S: Set = Set(1 << 62);
    pub const B0: Set = Set(1 << 63);
    const ALL: Set = Set(u64::MAX);

    pub fn of(reg: Reg) -> Set {
        Set(if (reg.0 as usize) < Set::REGISTERS {
            1 << reg.0
        } else {
            0
        })
    }

    /// The registers from `A1` on.
    pub fn arguments(count: u32) -> Set {
        Set((1 << count.min(Set::REGISTERS as u32)) - 1)
    }

    pub fn has(self, other: Set) -> bool {
        self.0 & other.0 != 0
    }

    pub fn has_register(self, number: usize) -> bool {
        self.has(Set::of(Reg(number as u32)))
    }

    pub fn with(self, other: Set) -> Set {
        Set(self.0 | other.0)
    }

    fn without(self, other: Set) -> Set {
        Set(self.0 & !other.0)
    }
}

pub(crate) struct Plan {
    /// Each instruction's place in an order in which only the edges that close loops go back.
    pub(super) rank: Vec<u32>,
    /// What is live before each instruction: at least what [`Live`](crate::Live) finds.
    pub(super) live: Vec<Set>,
}

impl Plan {
    pub(super) fn of(unit: &Unit) -> &Plan {
        let (code, context) = unit.analysis();
        unit.plan.get_or_init(|| Plan::new(code, context))
    }

    /// Whether a region can begin here: neither in an attempt nor among a structure's arguments.
    pub(super) fn may_begin(unit: &Unit, address: CodeAddress) -> bool {
        unit.index(address).is_some_and(|index| {
            unit.analysis().1.attempt[index].is_none() && !Plan::of(unit).live[index].has(Set::S)
        })
    }

    fn new(code: &Code, context: &Context) -> Plan {
        let order = postorder(code);
        let mut plan = Plan {
            rank: vec![0; order.len()],
            live: vec![Set::default(); order.len()],
        };
        for (rank, &index) in order.iter().rev().enumerate() {
            plan.rank[index as usize] = rank as u32;
        }
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for index in order.iter().map(|&index| index as usize) {
                let mut after = Set::default();
                code.successors(index, |next| after = after.with(plan.live[next]));
                let (read, written) = effect(code.instrs[index]);
                let mut before = after.without(written).with(read);
                if let Some(otherwise) = context.attempt[index] {
                    before = before.with(plan.live[otherwise.0 as usize]);
                }
                changed |= std::mem::replace(&mut plan.live[index], before) != before;
            }
        }
        plan
    }
}

/// All instructions, each after those that it leads to unless they are in a loop with it.
fn postorder(code: &Code) -> Vec<u32> {
    let mut order = Vec::with_capacity(code.instrs.len());
    let mut visited = vec![false; code.instrs.len()];
    let mut pending = Vec::new();
    for root in 0..code.instrs.len() {
        pending.push((root, false));
        while let Some((index, finished)) = pending.pop() {
            if finished {
                order.push(index as u32);
            } else if !std::mem::replace(&mut visited[index], true) {
                pending.push((index, true));
                code.successors(index, |next| pending.push((next, false)));
            }
        }
    }
    order
}

/// What an instruction reads, and what it writes or loses.
fn effect(instr: Instr) -> (Set, Set) {
    let (mut read, mut written) = match instr {
        _ if instr.is_call() || instr.restores().is_some() => (Set::default(), Set::ALL),
        Instr::NeckCut {} | Instr::GetLevel { .. } | Instr::GetLevelY { .. } => {
            (Set::B0, Set::default())
        }
        Instr::GetList { .. }
        | Instr::GetStructure { .. }
        | Instr::PutList { .. }
        | Instr::PutStructure { .. } => (Set::default(), Set::S),
        Instr::UnifyVariable { .. }
        | Instr::UnifyVariableY { .. }
        | Instr::UnifyValue { .. }
        | Instr::UnifyValueY { .. }
        | Instr::UnifyLocalValue { .. }
        | Instr::UnifyLocalValueY { .. }
        | Instr::UnifyConstant { .. }
        | Instr::UnifyVoid { .. }
        | Instr::UnifyList {}
        | Instr::UnifyStructure { .. } => (Set::S, Set::default()),
        _ => Default::default(),
    };
    instr.reads(|reg| read = read.with(Set::of(reg)));
    instr.writes(|reg| written = written.with(Set::of(reg)));
    (read, written)
}
