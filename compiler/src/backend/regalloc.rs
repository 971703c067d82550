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

use aipsim::{Operand, Reg, SwitchTable};
use rustc_hash::FxHashMap;

use super::ranges::{self, LiveRange, Usage};
use crate::ir::block::{AllocatedBlock, Block, FIRST_VIRTUAL, Op};
use crate::ir::passes::Passes;
use crate::ir::source::{Setting, TooLarge};

/// How many registers are searched for a free one, and how many are used before any is used again.
const SEARCHED: u32 = 48;
const FRESH: u32 = 16;

struct Allocation {
    /// Sorted by register and start.
    ranges: Vec<LiveRange>,
    /// The real register of each virtual one, once it has one.
    chosen: Vec<Option<Reg>>,
    /// The end of each range that has been given to a register, under that register and its start.
    taken: BTreeMap<(Reg, u32), u32>,
    /// The first register above all arguments.
    base: u32,
    /// The next register for a value that fits in none of those that are searched.
    overflow: u32,
}

impl Allocation {
    fn real(&self, register: Reg) -> Option<Reg> {
        match register.0.checked_sub(FIRST_VIRTUAL) {
            Some(number) => self.chosen[number as usize],
            None => Some(register),
        }
    }

    fn ranges_of(&self, register: Reg) -> &[LiveRange] {
        let start = self.ranges.partition_point(|it| it.register < register);
        let length = self.ranges[start..]
            .iter()
            .take_while(|it| it.register == register)
            .count();
        &self.ranges[start..][..length]
    }

    /// Whether a real register is free wherever a virtual one is live, or holds a copy of it.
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

    /// Gives both ends of as many moves as it can the same register.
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

/// Replaces the virtual registers of a block. `tables` are those of its switches.
pub fn allocate(
    block: Block,
    tables: &[SwitchTable],
    setting: Setting,
) -> Result<AllocatedBlock, TooLarge> {
    let Block { mut ops, virtuals } = block;
    if virtuals == 0 {
        return Ok(AllocatedBlock { ops });
    }
    let (arity, optimise) = (
        setting.key.functor.arity() as u32,
        setting.passes.contains(Passes::REGALLOC),
    );
    let Usage {
        ranges,
        copies,
        base,
    } = ranges::scan(&mut ops, arity, tables, optimise);
    let mut allocation = Allocation {
        ranges,
        chosen: vec![None; virtuals],
        taken: BTreeMap::new(),
        base,
        overflow: base + SEARCHED,
    };
    if optimise {
        allocation.coalesce(&copies);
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
        ranges::as_move(*instr).is_none_or(|(from, to)| from != to)
    });
    Ok(AllocatedBlock { ops })
}
