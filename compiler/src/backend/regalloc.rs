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

use std::ops::Range;

use aipsim::{Operand, Reg, SwitchTable};
use rustc_hash::FxHashMap;

use super::ranges::{self, LiveRange, Usage};
use crate::ir::block::{AllocatedBlock, Block, FIRST_VIRTUAL, Op};
use crate::ir::passes::Passes;
use crate::ir::source::{Setting, TooLarge};

/// How many registers are searched for a free one, and how many are used before any is used again.
const SEARCHED: u32 = 48;
const FRESH: u32 = 16;

/// A set of places in a block, with a bit for each.
#[derive(Clone, Default)]
struct Places(Vec<u64>);

impl Places {
    /// Each word that a range touches, with the bits that the range has there.
    fn words(range: &LiveRange) -> impl Iterator<Item = (usize, u64)> {
        let (start, end) = (range.start as usize, range.end as usize);
        (start / 64..end.div_ceil(64)).map(move |word| {
            let below = start.saturating_sub(64 * word);
            let above = (64 * (word + 1)).saturating_sub(end);
            (word, (u64::MAX << below) & (u64::MAX >> above))
        })
    }

    fn meets(&self, range: &LiveRange) -> bool {
        let mut words =
            Places::words(range).map_while(|(word, bits)| Some(self.0.get(word)? & bits));
        words.any(|shared| shared != 0)
    }

    fn add(&mut self, range: &LiveRange) {
        self.0
            .resize(self.0.len().max(range.end.div_ceil(64) as usize), 0);
        Places::words(range).for_each(|(word, bits)| self.0[word] |= bits);
    }
}

struct Allocation {
    /// Sorted by register and start.
    ranges: Vec<LiveRange>,
    /// The real register of each virtual one, once it has one.
    chosen: Vec<Option<Reg>>,
    /// Where in `ranges` those of each virtual register lie.
    own: Vec<Range<usize>>,
    /// How many of `ranges` are those of real registers, which come first.
    fixed: usize,
    /// For each real register, the places at which it has been given to a virtual one.
    taken: Vec<Places>,
    /// The first register above all arguments.
    base: u32,
    /// The next register for a value that fits in none of those that are searched.
    overflow: u32,
}

impl Allocation {
    fn new(ranges: Vec<LiveRange>, virtuals: usize, base: u32) -> Allocation {
        let fixed = ranges.partition_point(|it| it.register.0 < FIRST_VIRTUAL);
        let (mut own, mut start) = (vec![0..0; virtuals], fixed);
        for run in ranges[fixed..].chunk_by(|one, other| one.register == other.register) {
            own[(run[0].register.0 - FIRST_VIRTUAL) as usize] = start..start + run.len();
            start += run.len();
        }
        Allocation {
            ranges,
            chosen: vec![None; virtuals],
            own,
            fixed,
            taken: Vec::new(),
            base,
            overflow: base + SEARCHED,
        }
    }

    fn real(&self, register: Reg) -> Option<Reg> {
        match register.0.checked_sub(FIRST_VIRTUAL) {
            Some(number) => self.chosen[number as usize],
            None => Some(register),
        }
    }

    /// Whether a real register is free wherever a virtual one is live, or holds a copy of it.
    fn fits(&self, own: &[LiveRange], real: Reg) -> bool {
        let (taken, fixed) = (self.taken.get(real.0 as usize), &self.ranges[..self.fixed]);
        own.iter().all(|own| {
            if taken.is_some_and(|places| places.meets(own)) {
                return false;
            }
            let after = fixed.partition_point(|it| (it.register, it.start) < (real, own.end));
            let earlier = fixed[..after].iter().rev();
            let mut overlapping =
                earlier.take_while(|it| it.register == real && it.end > own.start);
            overlapping.all(|it| it.copy_of == Some(own.register))
        })
    }

    fn try_register(&mut self, virtual_register: Reg, real: Reg) -> bool {
        if self.real(virtual_register).is_some() || real.0 >= FIRST_VIRTUAL {
            return false;
        }
        let (number, place) = (
            (virtual_register.0 - FIRST_VIRTUAL) as usize,
            real.0 as usize,
        );
        let own = &self.ranges[self.own[number].clone()];
        let is_free = self.fits(own, real);
        if is_free {
            self.chosen[number] = Some(real);
            self.taken
                .resize(self.taken.len().max(place + 1), Places::default());
            own.iter().for_each(|range| self.taken[place].add(range));
        }
        is_free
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
    let mut allocation = Allocation::new(ranges, virtuals, base);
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
