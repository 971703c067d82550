//! The stretches of a block in which each register is live.

use aipsim::{Flow, Instr, Label, Reg, SwitchTable};
use rustc_hash::FxHashMap;

use crate::ir::block::Op;

/// A stretch of code in which a register is live. Op `i` reads at `2i` and writes at `2i + 1`.
#[derive(Clone, Copy)]
pub struct LiveRange {
    pub register: Reg,
    pub start: u32,
    pub end: u32,
    /// The register that it is a copy of. A real register may overlap with that one.
    pub copy_of: Option<Reg>,
}

/// What the allocator needs to know about a block.
pub struct Usage {
    /// Sorted by register and start.
    pub ranges: Vec<LiveRange>,
    /// The pairs of registers that an instruction makes equal, in the order of the code.
    pub copies: Vec<(Reg, Reg)>,
    /// The first register above all arguments, the predicate's own and those of its calls.
    pub base: u32,
}

/// The source and the target of a move.
pub fn as_move(instr: Instr) -> Option<(Reg, Reg)> {
    match instr {
        Instr::GetVariable { to, from } | Instr::PutValue { from, to } => Some((from, to)),
        _ => None,
    }
}

/// The two registers that hold the same term after an instruction.
fn as_copy(instr: Instr) -> Option<(Reg, Reg)> {
    match instr {
        Instr::PutVariable { copy, to } if copy != to => Some((copy, to)),
        _ => as_move(instr),
    }
}

/// The result of an instruction that does nothing else.
fn sole_effect(instr: Instr) -> Option<Reg> {
    use Instr::*;
    match instr {
        GetVariable { to, .. }
        | PutValue { to, .. }
        | PutValueY { to, .. }
        | PutConstant { to, .. }
        | Deref { to, .. }
        | LoadField { to, .. }
        | LoadName { to, .. }
        | LoadArity { to, .. }
        | GetChoice { to }
        | GetLevel { to } => Some(to),
        _ => None,
    }
}

/// Works out live ranges in one pass from the end, which is enough because every jump goes forward.
#[derive(Default)]
struct BackwardScan {
    /// The end of the range that each live register is in.
    live: FxHashMap<Reg, u32>,
    at_labels: FxHashMap<Label, Vec<Reg>>,
    ranges: Vec<LiveRange>,
}

impl BackwardScan {
    fn need(&mut self, register: Reg, end: u32) {
        self.live.entry(register).or_insert(end);
    }

    /// A label outside these ops starts a clause or a chain, which may read every argument.
    fn need_label(&mut self, label: Label, end: u32, arity: u32) {
        let BackwardScan {
            live, at_labels, ..
        } = self;
        let mut need = |register| _ = live.entry(register).or_insert(end);
        match at_labels.get(&label) {
            Some(registers) => registers.iter().copied().for_each(need),
            None if label != Label::FAIL => (0..arity).map(Reg).for_each(&mut need),
            None => {}
        }
    }

    /// Starts the range of every live register at `start`.
    fn close_all(&mut self, start: u32) {
        let close = |(register, end)| LiveRange {
            register,
            start,
            end,
            copy_of: None,
        };
        if !self.live.is_empty() {
            self.ranges
                .extend(std::mem::take(&mut self.live).into_iter().map(close));
        }
    }

    fn step(&mut self, mut instr: Instr, at: u32, arity: u32, tables: &[SwitchTable]) {
        if instr.description().flow == Flow::Stop {
            self.close_all(at + 2);
        }
        if let Instr::SwitchOnConstant { table, .. } | Instr::SwitchOnStructure { table, .. } =
            instr
        {
            tables[table.0 as usize]
                .iter()
                .for_each(|case| self.need_label(case.1, at + 2, arity));
        }
        if !matches!(instr, Instr::CallLocal { .. } | Instr::ExecuteLocal { .. }) {
            instr.labels_mut(|label| self.need_label(*label, at + 2, arity));
        }
        let copy = as_copy(instr);
        let mut written = None;
        instr.writes(|register| {
            // `put_variable` may name one register twice.
            if written.replace(register) == Some(register) {
                return;
            }
            let end = self.live.remove(&register).unwrap_or(at + 2);
            let copy_of = copy.filter(|it| it.1 == register).map(|it| it.0);
            self.ranges.push(LiveRange {
                register,
                start: at + 1,
                end,
                copy_of,
            });
        });
        instr.reads(|register| self.need(register, at + 1));
    }
}

/// Finds the live ranges of some ops. With `drops_unused`, it also removes each instruction whose
/// result is never read.
pub fn scan(ops: &mut [Op], arity: u32, tables: &[SwitchTable], drops_unused: bool) -> Usage {
    let mut scan = BackwardScan::default();
    let (mut copies, mut base) = (Vec::new(), arity);
    for (index, op) in ops.iter_mut().enumerate().rev() {
        let at = 2 * index as u32;
        match *op {
            Op::Label(label) => {
                _ = scan
                    .at_labels
                    .insert(label, scan.live.keys().copied().collect())
            }
            Op::Keep(label) => scan.need_label(label, at + 2, arity),
            Op::Owner(_) | Op::Rare(_) | Op::Unfolded(_) => {}
            Op::Instr(instr)
                if drops_unused
                    && sole_effect(instr).is_some_and(|to| !scan.live.contains_key(&to)) =>
            {
                // This op does nothing, and leaves the positions of the others as they are.
                *op = Op::Keep(Label::FAIL);
            }
            Op::Instr(instr) => {
                scan.step(instr, at, arity, tables);
                copies.extend(as_copy(instr));
                base = base.max(instr.implicit_reads());
            }
        }
    }
    scan.close_all(0);
    scan.ranges
        .sort_unstable_by_key(|it| (it.register, it.start));
    copies.reverse();
    Usage {
        ranges: scan.ranges,
        copies,
        base,
    }
}
