//! Control flow and liveness, worked out from code alone.
//!
//! The collector and interrupts ask here what is live, so code carries no maps that could be wrong.

use std::collections::BTreeMap;

use crate::{Code, Flow, Instr, Label, Operand, Reg, Slot};

impl Code {
    /// Shows `visit` each instruction that the one at `index` can lead to within this activation.
    ///
    /// The alternative of a choice point counts as a successor of the instruction that sets it, and
    /// that of an attempt as a successor of `attempt` only.
    pub fn successors(&self, index: usize, mut visit: impl FnMut(usize)) {
        let mut instr = self.instrs[index];
        let mut follow = |label: Label| {
            if label != Label::FAIL {
                visit(label.0 as usize);
            }
        };
        if instr.description().flow != Flow::Stop {
            follow(Label(index as u32 + 1));
        }
        if let Instr::SwitchOnConstant { table, .. } | Instr::SwitchOnStructure { table, .. } =
            instr
        {
            self.tables[table.0 as usize]
                .iter()
                .for_each(|case| follow(case.1));
        }
        if !matches!(instr, Instr::CallLocal { .. } | Instr::ExecuteLocal { .. }) {
            instr.labels_mut(|label| follow(*label));
        }
    }
}

/// What the surroundings of each instruction are.
#[derive(Debug)]
pub struct Context {
    /// Whether the predicate has an environment of its own before the instruction.
    pub framed: Vec<bool>,
    /// Where a failure of the instruction goes, if it lies between `attempt` and `commit` or `neck`.
    pub attempt: Vec<Option<Label>>,
    /// Whether more than the previous instruction leads here.
    pub joins: Vec<bool>,
}

impl Context {
    pub fn of(code: &Code) -> Context {
        let length = code.instrs.len();
        let mut context = Context {
            framed: vec![false; length],
            attempt: vec![None; length],
            joins: vec![false; length],
        };
        let mut seen = vec![false; length];
        let mut pending = vec![(0, false, None)];
        while let Some((index, framed, attempt)) = pending.pop() {
            if std::mem::replace(&mut seen[index], true) {
                context.joins[index] = true;
                continue;
            }
            (context.framed[index], context.attempt[index]) = (framed, attempt);
            match code.instrs[index] {
                Instr::Allocate { .. } => pending.push((index + 1, true, None)),
                Instr::Deallocate {} => pending.push((index + 1, false, None)),
                Instr::Attempt { otherwise } => {
                    pending.push((index + 1, framed, Some(otherwise)));
                    pending.push((otherwise.0 as usize, framed, None));
                }
                Instr::Commit {} | Instr::Neck { .. } => {
                    code.successors(index, |next| pending.push((next, framed, None)));
                }
                instr => {
                    code.successors(index, |next| pending.push((next, framed, attempt)));
                    if let Instr::CallLocal { target, .. } | Instr::ExecuteLocal { target, .. } =
                        instr
                    {
                        pending.push((target.0 as usize, false, None));
                    }
                }
            }
        }
        context
    }
}

/// The registers and slots whose present values may yet be read, in ascending order.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Live {
    pub registers: Vec<Reg>,
    pub slots: Vec<Slot>,
}

/// The locations that a path has overwritten.
#[derive(Clone, Default, PartialEq)]
struct Overwritten {
    all: bool,
    bits: Vec<u64>,
}

impl Overwritten {
    fn contains(&self, number: u32) -> bool {
        let word = self.bits.get(number as usize / 64);
        self.all || word.is_some_and(|word| word >> (number % 64) & 1 != 0)
    }

    fn insert(&mut self, number: u32) {
        if !self.all {
            let word = number as usize / 64;
            self.bits.resize(self.bits.len().max(word + 1), 0);
            self.bits[word] |= 1 << (number % 64);
        }
    }

    fn insert_all(&mut self) {
        *self = Overwritten {
            all: true,
            bits: Vec::new(),
        };
    }

    fn intersect(&mut self, other: &Overwritten) {
        if self.all {
            self.clone_from(other);
        } else if !other.all {
            self.bits.truncate(other.bits.len());
            self.bits
                .iter_mut()
                .zip(&other.bits)
                .for_each(|(own, other)| *own &= other);
        }
    }
}

#[derive(Clone, Default, PartialEq)]
struct Path {
    registers: Overwritten,
    slots: Overwritten,
}

impl Live {
    /// What is live before the instruction at `start`.
    ///
    /// It searches forward for reads that no write precedes, so the work is that of the rest of the
    /// clause, however large the predicate is.
    pub fn at(code: &Code, context: &Context, start: usize) -> Live {
        let mut live = Live::default();
        let mut first = Path::default();
        first.slots.all = !context.framed[start];
        let mut reached: BTreeMap<usize, Path> = BTreeMap::new();
        // Taking the lowest index first visits a join after the branches that lead to it.
        let mut pending = BTreeMap::from([(start, first)]);
        let mut successors = Vec::new();
        while let Some((index, mut path)) = pending.pop_first() {
            if context.joins[index] {
                if let Some(before) = reached.get(&index) {
                    let mut both = before.clone();
                    both.merge(&path);
                    if both == *before {
                        continue;
                    }
                    path = both;
                }
                reached.insert(index, path.clone());
            }
            let instr = code.instrs[index];
            if let Some(otherwise) = context.attempt[index] {
                path.clone().go_to(otherwise.0 as usize, &mut pending);
            }
            live.step(instr, &mut path);
            if path.registers.all && path.slots.all {
                continue;
            }
            code.successors(index, |next| successors.push(next));
            if let Some(last) = successors.pop() {
                for next in successors.drain(..) {
                    path.clone().go_to(next, &mut pending);
                }
                path.go_to(last, &mut pending);
            }
        }
        live.registers.sort_unstable();
        live.registers.dedup();
        live.slots.sort_unstable();
        live.slots.dedup();
        live
    }

    fn step(&mut self, instr: Instr, path: &mut Path) {
        instr.reads(|reg| {
            if !path.registers.contains(reg.0) {
                self.registers.push(reg);
            }
        });
        instr.writes(|reg| path.registers.insert(reg.0));
        instr.operands(|operand| match operand {
            Operand::ReadSlot(slot) if !path.slots.contains(slot.0) => self.slots.push(*slot),
            Operand::WriteSlot(slot) => path.slots.insert(slot.0),
            _ => {}
        });
        if instr.is_call() || instr.restores().is_some() {
            path.registers.insert_all();
        } else if let Instr::Deallocate {} = instr {
            path.slots.insert_all();
        }
    }
}

impl Path {
    fn merge(&mut self, other: &Path) {
        self.registers.intersect(&other.registers);
        self.slots.intersect(&other.slots);
    }

    fn go_to(self, index: usize, pending: &mut BTreeMap<usize, Path>) {
        pending
            .entry(index)
            .and_modify(|other| other.merge(&self))
            .or_insert(self);
    }
}
