//! Decides when the emulator may run without keeping a profile.
//!
//! Keeping one makes the emulator up to twice as slow, which only native code can repay. In a
//! program with no hot spot none does, so the profile is then kept for a part of the time alone.

/// How many instructions are watched, beyond those that native code has repaid, before a rest.
const PATIENCE: i64 = 2 << 20;
/// A native instruction saves as much as it costs to watch so many.
const REPAID_BY_NATIVE: i64 = 3;
/// The instructions between two rests, which span many turns of a usual loop.
const WATCH: i64 = 1 << 18;
/// Those of the first rest. Each is twice as long as the last, until native code has repaid all.
const FIRST_REST: i64 = 8 * WATCH;
const LONGEST_REST: i64 = 32 * WATCH;

#[derive(Default)]
pub(super) struct Rests {
    unrepaid: i64,
    /// The instructions until the present rest ends.
    left: i64,
    /// The length of the last rest, or 0 if the watching since has been repaid.
    last: i64,
}

impl Rests {
    #[inline(always)]
    pub fn is_resting(&self) -> bool {
        self.left > 0
    }

    #[inline(always)]
    pub fn note_watched(&mut self, instructions: i64) {
        self.unrepaid += instructions;
        if self.unrepaid > PATIENCE {
            self.last = (2 * self.last).clamp(FIRST_REST, LONGEST_REST);
            (self.unrepaid, self.left) = (PATIENCE - WATCH, self.last);
        }
    }

    #[inline(always)]
    pub fn note_rested(&mut self, instructions: i64) {
        self.left -= instructions.max(1);
    }

    #[inline(always)]
    pub fn note_native(&mut self, instructions: i64) {
        self.unrepaid = (self.unrepaid - REPAID_BY_NATIVE * instructions).max(0);
        if self.unrepaid == 0 {
            self.last = 0;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The share of the emulator's stretches that are rests, if native code runs so much after each
    /// stretch that is watched.
    fn share_of_rests(native: i64) -> f64 {
        let (mut rests, mut count) = (Rests::default(), 0);
        for _ in 0..1_000_000 {
            if rests.is_resting() {
                rests.note_rested(1000);
                count += 1;
            } else {
                rests.note_watched(1000);
                rests.note_native(native);
            }
        }
        f64::from(count) / 1e6
    }

    #[test]
    fn only_a_run_that_native_code_does_not_repay_rests() {
        assert!((0.95..0.98).contains(&share_of_rests(0)));
        assert_eq!(share_of_rests(400), 0.0);
    }
}
