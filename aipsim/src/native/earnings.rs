//! Decides how hot an entry point has to be, so that translating pays for itself.
//!
//! Translating is paid from half of what native code has saved, and from a small share of all other
//! time. While there is something left, warm code is translated. In debt, only hot code is, which
//! has already cost the emulator several times as much as its translation will. Time is estimated
//! from the counts, so the same regions are translated on every run.

use crate::state::Clock;

/// How often the emulator executes an entry point before it is translated, in credit and in debt.
const WARM: u16 = 1000;
const HOT: u16 = 50_000;

/// The time of one emulated instruction, in the unit of the amounts below.
const INSTRUCTION: i64 = 16;
/// A native instruction saves about two thirds of the time of an emulated one.
const SHARE_OF_SAVING: i64 = INSTRUCTION / 3;
const SHARE_OF_EMULATED_INSTRUCTION: i64 = INSTRUCTION / 16;
/// The host works for some tens of instructions' time whenever the AIP stops.
const SHARE_OF_STOP: i64 = 2 * INSTRUCTION;
const COST_OF_REGION: i64 = 25_000 * INSTRUCTION;
const COST_OF_INSTRUCTION: i64 = 4000 * INSTRUCTION;
/// Starting Cranelift and bringing its code into memory.
const COST_OF_STARTING: i64 = 400_000 * INSTRUCTION;

/// What may still be spent on translating.
pub(super) struct Earnings(i64);

impl Default for Earnings {
    fn default() -> Earnings {
        Earnings(-COST_OF_STARTING)
    }
}

/// The instructions between two readings of the clock. If it has been wound back meanwhile, it has
/// run to a deadline, which takes about this many.
#[inline(always)]
pub(super) fn instructions(before: Clock, after: Clock) -> i64 {
    i64::from((after.wrapping_sub(before) as u32).min(1 << 16))
}

impl Earnings {
    #[inline(always)]
    pub fn heat_needed(&self) -> u16 {
        if self.0 > 0 { WARM } else { HOT }
    }

    #[inline(always)]
    pub fn note_emulated(&mut self, instructions: i64) {
        self.0 += SHARE_OF_STOP + instructions * SHARE_OF_EMULATED_INSTRUCTION;
    }

    #[inline(always)]
    pub fn note_native(&mut self, instructions: i64) {
        self.0 += instructions * SHARE_OF_SAVING;
    }

    pub fn pay_for_translation(&mut self, instructions: usize) {
        self.0 -= COST_OF_REGION + instructions as i64 * COST_OF_INSTRUCTION;
    }
}
