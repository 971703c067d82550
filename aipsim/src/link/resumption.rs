//! What it takes to go on at a return address in a frame that is built afresh.

use rustc_hash::FxHashSet;

use super::{CodeAddress, CodeSpace, ProcedureId};
use crate::{Code, Instr, Live, Operand, Reg, Slot};

/// The number of a [`Resumption`]. Its code stays allocated for good.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ResumptionId(usize);

/// A return address, with the slots that are live there.
#[derive(Debug)]
pub struct Resumption {
    pub(crate) place: CodeAddress,
    pub owner: ProcedureId,
    /// How many slots the rest of the clause needs.
    pub slots: usize,
    pub terms: Vec<Slot>,
    /// The slots that hold the level of a cut that is still to come.
    pub levels: Vec<Slot>,
    /// Whether one of those is a soft cut, which needs its very choice point and so cannot be resumed.
    pub has_soft_cut: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Holder {
    Register(Reg),
    Slot(Slot),
}

/// What an instruction copies, and where to.
fn copy(instr: Instr) -> Option<(Holder, Holder)> {
    match instr {
        Instr::GetVariable { to, from } | Instr::PutValue { from, to } => {
            Some((Holder::Register(from), Holder::Register(to)))
        }
        Instr::GetVariableY { to, from } => Some((Holder::Register(from), Holder::Slot(to))),
        Instr::PutValueY { from, to } | Instr::PutUnsafeValue { from, to } => {
            Some((Holder::Slot(from), Holder::Register(to)))
        }
        _ => None,
    }
}

fn loses(instr: Instr, holder: Holder) -> bool {
    let mut is_lost = false;
    match holder {
        Holder::Register(reg) => {
            is_lost = instr.is_call();
            instr.writes(|written| is_lost |= written == reg);
        }
        Holder::Slot(_) if instr == (Instr::Deallocate {}) => is_lost = true,
        Holder::Slot(slot) => instr.operands(|operand| {
            is_lost |= matches!(operand, Operand::WriteSlot(written) if *written == slot);
        }),
    }
    is_lost
}

/// Whether the value of a slot comes to a cut, and whether to a soft one.
fn comes_to_cut(code: &Code, start: usize, slot: Slot) -> (bool, bool) {
    let (mut pending, mut seen) = (vec![(start, Holder::Slot(slot))], FxHashSet::default());
    let (mut is_cut, mut is_soft) = (false, false);
    while let Some((index, holder)) = pending.pop() {
        if !seen.insert((index, holder)) {
            continue;
        }
        let instr = code.instrs[index];
        match instr {
            Instr::Cut { level } => is_cut |= holder == Holder::Register(level),
            Instr::CutY { level } => is_cut |= holder == Holder::Slot(level),
            Instr::SoftCut { choice } => is_soft |= holder == Holder::Slot(choice),
            _ => {}
        }
        let kept = (!loses(instr, holder)).then_some(holder);
        let copied = copy(instr).filter(|it| it.0 == holder).map(|it| it.1);
        for holder in kept.into_iter().chain(copied) {
            code.successors(index, |next| pending.push((next, holder)));
        }
    }
    (is_cut || is_soft, is_soft)
}

/// How many slots the instructions from one on use.
fn slots_used(code: &Code, start: usize) -> usize {
    let (mut pending, mut seen, mut count) = (vec![start], FxHashSet::default(), 0);
    while let Some(index) = pending.pop() {
        if seen.insert(index) {
            code.instrs[index].operands(|operand| {
                if let Operand::ReadSlot(slot) | Operand::WriteSlot(slot) = operand {
                    count = count.max(slot.0 as usize + 1);
                }
            });
            code.successors(index, |next| pending.push(next));
        }
    }
    count
}

impl CodeSpace {
    /// `None` unless the place is a return address.
    #[inline]
    pub fn resumption_at(&mut self, place: CodeAddress) -> Option<ResumptionId> {
        let known = self.resumptions.get_index_of(&place);
        known
            .or_else(|| self.add_resumption(place))
            .map(ResumptionId)
    }

    #[inline]
    pub fn resumption(&self, id: ResumptionId) -> &Resumption {
        &self.resumptions[id.0]
    }

    #[cold]
    fn add_resumption(&mut self, place: CodeAddress) -> Option<usize> {
        let unit = self.unit(place)?;
        let (index, (code, context)) = (unit.index(place)?, unit.analysis());
        if !code.instrs[index.checked_sub(1)?].is_call() {
            return None;
        }
        let mut resumption = Resumption {
            place,
            owner: unit.owner,
            slots: slots_used(code, index),
            terms: Vec::new(),
            levels: Vec::new(),
            has_soft_cut: false,
        };
        for slot in Live::at(code, context, index).slots {
            let (is_level, is_soft) = comes_to_cut(code, index, slot);
            resumption.has_soft_cut |= is_soft;
            match is_level {
                true => resumption.levels.push(slot),
                false => resumption.terms.push(slot),
            }
        }
        Some(self.resumptions.insert_full(place, resumption).0)
    }
}
