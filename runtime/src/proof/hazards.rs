//! Finds the instructions of verified code that would be unsafe to execute whatever the terms are.
//!
//! A cut must be given a level that this clause has saved, or it could remove its callers' choice
//! points. A slot must be set only once, or backtracking could return to a value that is gone.

use std::collections::{BTreeMap, BTreeSet};

use aipsim::{Code, Context, Instr, Operand, Reg, Slot};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Holder {
    Register(Reg),
    Slot(Slot),
}

#[derive(Clone, Default, PartialEq)]
struct Known {
    /// What holds a level on every path.
    levels: BTreeSet<Holder>,
    /// The slots that are set on some path.
    set: BTreeSet<Slot>,
}

impl Known {
    /// Follows an instruction, and tells what is wrong with it.
    fn step(&mut self, instr: Instr) -> Option<&'static str> {
        let (mut source, mut targets) = (None, Vec::new());
        instr.operands(|operand| match operand {
            Operand::Read(reg) => source = Some(Holder::Register(*reg)),
            Operand::ReadSlot(slot) => source = Some(Holder::Slot(*slot)),
            Operand::Write(reg) => targets.push(Holder::Register(*reg)),
            Operand::WriteSlot(slot) => targets.push(Holder::Slot(*slot)),
            _ => {}
        });
        let reads_level = source.is_some_and(|source| self.levels.contains(&source));
        let gives_level = match instr {
            Instr::GetLevel { .. }
            | Instr::GetLevelY { .. }
            | Instr::GetChoice { .. }
            | Instr::GetChoiceY { .. } => true,
            Instr::GetVariable { .. }
            | Instr::GetVariableY { .. }
            | Instr::PutValue { .. }
            | Instr::PutValueY { .. }
            | Instr::PutUnsafeValue { .. } => reads_level,
            Instr::Cut { .. } | Instr::CutY { .. } | Instr::SoftCut { .. } if !reads_level => {
                return Some("its operand does not come from get_level or get_choice");
            }
            Instr::Deallocate {} => {
                self.set.clear();
                self.levels.retain(|it| matches!(it, Holder::Register(_)));
                false
            }
            _ => false,
        };
        let mut hazard = None;
        for target in targets {
            if gives_level {
                self.levels.insert(target);
            } else {
                self.levels.remove(&target);
            }
            if matches!(target, Holder::Slot(slot) if !self.set.insert(slot)) {
                hazard = Some("the slot may be set already, and a slot is set only once");
            }
        }
        hazard
    }

    /// Takes in another path, and tells whether that changed anything.
    fn merge(&mut self, other: &Known) -> bool {
        let before = (self.levels.len(), self.set.len());
        self.levels.retain(|holder| other.levels.contains(holder));
        self.set.extend(&other.set);
        before != (self.levels.len(), self.set.len())
    }
}

/// What is wrong with each such instruction, by its position.
pub(crate) fn hazards(code: &Code) -> BTreeMap<usize, &'static str> {
    let context = Context::of(code);
    let mut joins = context.joins.clone();
    for otherwise in context.attempt.iter().flatten() {
        joins[otherwise.0 as usize] = true;
    }
    let mut found = BTreeMap::new();
    let mut reached: BTreeMap<usize, Known> = BTreeMap::new();
    let mut pending = vec![(0, Known::default())];
    while let Some((index, mut known)) = pending.pop() {
        if joins[index] {
            let is_new = !reached.contains_key(&index);
            let all = reached.entry(index).or_insert_with(|| known.clone());
            if !all.merge(&known) && !is_new {
                continue;
            }
            known.clone_from(all);
        }
        let instr = code.instrs[index];
        if let Some(otherwise) = context.attempt[index].map(|label| label.0 as usize) {
            // A failure keeps the registers as they are. The slots that were set are set again.
            let set = reached.get(&otherwise).map(|known| known.set.clone());
            let (levels, set) = (known.levels.clone(), set.unwrap_or_default());
            pending.push((otherwise, Known { levels, set }));
        }
        found.extend(known.step(instr).map(|hazard| (index, hazard)));
        if let Instr::CallLocal { target, .. } | Instr::ExecuteLocal { target, .. } = instr {
            pending.push((target.0 as usize, Known::default()));
        }
        let mut successors = Vec::new();
        code.successors(index, |next| successors.push(next));
        let copies = std::iter::repeat_n(known, successors.len());
        pending.extend(successors.into_iter().zip(copies));
    }
    found
}
