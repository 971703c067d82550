//! The `regalloc` pass: each value goes straight to the register that needs it (the paper's §1).
//!
//! ```text
//! unify_variable  X5
//! get_variable    X6, A2            =>    unify_variable  A1
//! put_value       X5, A1
//! put_value       X6, A2
//! ```
//!
//! Liveness gives each virtual register its ranges. The two ends of a move share a register if
//! their ranges allow, and the move then goes, as does an instruction whose result is never read.
//! A last argument needs no register at all: `unify_list` and `unify_structure` go on into it.
//! Without the pass, each temporary gets a fresh register above the arguments.

use std::collections::BTreeMap;

use aipsim::{Flow, Instr, Label, Operand, Reg};
use rustc_hash::FxHashMap;

use crate::TooLarge;
use crate::generate::Op;

/// Registers from this number on are virtual.
pub const FIRST_VIRTUAL: u32 = 2048;
/// How many registers are searched for a free one, and how many are used before any is used again.
const SEARCHED: u32 = 48;
const FRESH: u32 = 16;

/// A stretch of code in which a register is live. Op `i` reads at `2i` and writes at `2i + 1`.
#[derive(Clone, Copy)]
struct Range {
    register: Reg,
    start: u32,
    end: u32,
    /// The register that it is a copy of. A real register may overlap with that one.
    copy_of: Option<Reg>,
}

fn as_move(instr: Instr) -> Option<(Reg, Reg)> {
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
struct Liveness {
    /// The end of the range that each live register is in.
    live: FxHashMap<Reg, u32>,
    at_labels: FxHashMap<Label, Vec<Reg>>,
    ranges: Vec<Range>,
}

impl Liveness {
    fn need(&mut self, register: Reg, end: u32) {
        self.live.entry(register).or_insert(end);
    }

    /// A label outside these ops starts a clause or a chain, which may read every argument.
    fn need_label(&mut self, label: Label, end: u32, arity: u32) {
        let Liveness {
            live, at_labels, ..
        } = self;
        let mut need = |register| _ = live.entry(register).or_insert(end);
        match at_labels.get(&label) {
            Some(registers) => registers.iter().copied().for_each(need),
            None if label != Label::FAIL => (0..arity).map(Reg).for_each(&mut need),
            None => {}
        }
    }

    fn close_all(&mut self, start: u32) {
        let close = |(register, end)| Range {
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

    fn step(&mut self, mut instr: Instr, at: u32, arity: u32, tables: &[aipsim::SwitchTable]) {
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
            self.ranges.push(Range {
                register,
                start: at + 1,
                end,
                copy_of,
            });
        });
        instr.reads(|register| self.need(register, at + 1));
    }
}

struct Allocation {
    /// Sorted by register and start.
    ranges: Vec<Range>,
    chosen: Vec<Option<Reg>>,
    /// The end of each range that has been given to a register, under that register and its start.
    taken: BTreeMap<(Reg, u32), u32>,
    /// The first register above all arguments.
    base: u32,
    overflow: u32,
}

impl Allocation {
    fn real(&self, register: Reg) -> Option<Reg> {
        match register.0.checked_sub(FIRST_VIRTUAL) {
            Some(number) => self.chosen[number as usize],
            None => Some(register),
        }
    }

    fn ranges_of(&self, register: Reg) -> &[Range] {
        let start = self.ranges.partition_point(|it| it.register < register);
        let length = self.ranges[start..]
            .iter()
            .take_while(|it| it.register == register)
            .count();
        &self.ranges[start..][..length]
    }

    fn fits(&self, virtual_register: Reg, real: Reg) -> bool {
        self.ranges_of(virtual_register).iter().all(|own| {
            let before = self.taken.range(..(real, own.end)).next_back();
            let after = self
                .ranges
                .partition_point(|it| (it.register, it.start) < (real, own.end));
            let fixed = self.ranges[..after].iter().rev();
            let mut overlapping = fixed.take_while(|it| it.register == real && it.end > own.start);
            before.is_none_or(|(key, &end)| key.0 != real || end <= own.start)
                && overlapping.all(|it| it.copy_of == Some(virtual_register))
        })
    }

    fn try_register(&mut self, virtual_register: Reg, real: Reg) -> bool {
        let free = self.real(virtual_register).is_none()
            && real.0 < FIRST_VIRTUAL
            && self.fits(virtual_register, real);
        if free {
            self.chosen[(virtual_register.0 - FIRST_VIRTUAL) as usize] = Some(real);
            let first = self
                .ranges
                .partition_point(|it| it.register < virtual_register);
            let own = self.ranges[first..]
                .iter()
                .take_while(|it| it.register == virtual_register);
            self.taken.extend(own.map(|it| ((real, it.start), it.end)));
        }
        free
    }

    /// Gives either end of a move the register of the other, if it is free.
    fn follow(&mut self, (from, to): (Reg, Reg)) {
        match (self.real(from), self.real(to)) {
            (Some(real), None) => _ = self.try_register(to, real),
            (None, Some(real)) => _ = self.try_register(from, real),
            _ => {}
        }
    }

    fn place_anywhere(&mut self, register: Reg, first_choice: u32) {
        let mut candidates = std::iter::once(first_choice).chain(self.base..self.base + SEARCHED);
        if self.real(register).is_none()
            && !candidates.any(|it| self.try_register(register, Reg(it)))
        {
            self.chosen[(register.0 - FIRST_VIRTUAL) as usize] = Some(Reg(self.overflow));
            self.overflow += 1;
        }
    }

    fn coalesce(&mut self, moves: &[(Reg, Reg)]) {
        // An argument that is passed on in its own place saves two moves, so it comes first.
        let mut sources = FxHashMap::default();
        for &(from, to) in moves {
            if from.0 < FIRST_VIRTUAL {
                sources.insert(to, from);
            } else if sources.get(&from) == Some(&to) {
                self.try_register(from, to);
            }
        }
        moves.iter().for_each(|&it| self.follow(it));
        moves.iter().rev().for_each(|&it| self.follow(it));
        for &(from, to) in moves {
            self.follow((from, to));
            self.place_anywhere(to, self.base);
            self.follow((from, to));
        }
    }
}

/// Replaces the virtual registers of some ops, which only arguments enter and leave.
pub fn allocate(
    ops: &mut Vec<Op>,
    virtuals: usize,
    arity: u32,
    tables: &[aipsim::SwitchTable],
    optimise: bool,
) -> Result<(), TooLarge> {
    if virtuals == 0 {
        return Ok(());
    }
    let mut liveness = Liveness::default();
    let (mut moves, mut base) = (Vec::new(), arity);
    for (index, op) in ops.iter_mut().enumerate().rev() {
        let at = 2 * index as u32;
        match *op {
            Op::Label(label) => {
                _ = liveness
                    .at_labels
                    .insert(label, liveness.live.keys().copied().collect())
            }
            Op::Keep(label) => liveness.need_label(label, at + 2, arity),
            Op::Owner(_) | Op::Rare(_) | Op::Unfolded(_) => {}
            Op::Instr(instr)
                if optimise
                    && sole_effect(instr).is_some_and(|to| !liveness.live.contains_key(&to)) =>
            {
                *op = Op::Keep(Label::FAIL);
            }
            Op::Instr(instr) => {
                liveness.step(instr, at, arity, tables);
                moves.extend(as_copy(instr));
                base = base.max(instr.implicit_reads());
            }
        }
    }
    liveness.close_all(0);
    let mut ranges = liveness.ranges;
    ranges.sort_unstable_by_key(|it| (it.register, it.start));
    let mut allocation = Allocation {
        ranges,
        chosen: vec![None; virtuals],
        taken: BTreeMap::new(),
        base,
        overflow: base + SEARCHED,
    };
    if optimise {
        moves.reverse();
        allocation.coalesce(&moves);
    }
    for number in 0..virtuals as u32 {
        let fresh = if optimise || number >= FRESH {
            0
        } else {
            number
        };
        allocation.place_anywhere(Reg(FIRST_VIRTUAL + number), base + fresh);
    }
    if allocation.overflow as usize > Reg::COUNT {
        return Err(TooLarge("a clause needs too many registers"));
    }
    ops.retain_mut(|op| {
        let Op::Instr(instr) = op else { return true };
        instr.operands_mut(|operand| {
            if let Operand::Read(register) | Operand::Write(register) | Operand::Update(register) =
                operand
            {
                *register = allocation
                    .real(*register)
                    .expect("every register is placed");
            }
        });
        as_move(*instr).is_none_or(|(from, to)| from != to)
    });
    Ok(())
}
