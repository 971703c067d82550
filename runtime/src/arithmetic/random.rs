//! Pseudo-random numbers. Every machine starts from the same seed, so that cycle counts repeat.

use aipsim::Number;
use dashu_base::BitTest;
use dashu_int::{IBig, UBig};

use super::{Value, integers};
use crate::heap::Heap;

/// The SplitMix64 generator. It is kept here so that no update of a crate changes a sequence.
#[derive(Default)]
pub(crate) struct Generator {
    state: u64,
    /// Whether an expression has had a value from it, or from a clock.
    pub has_varied: bool,
}

impl Generator {
    pub fn seed(&mut self, seed: u64) {
        self.state = seed;
    }

    /// Notes that a value comes from a clock.
    pub(super) fn pass(&mut self, reading: Number) -> Number {
        self.has_varied = true;
        reading
    }

    fn word(&mut self) -> u64 {
        self.has_varied = true;
        self.state = self.state.wrapping_add(0x9e37_79b9_7f4a_7c15);
        crate::heap::scramble(self.state)
    }

    /// A float strictly between 0 and 1.
    pub(super) fn fraction(&mut self) -> f64 {
        ((self.word() >> 12) as f64 + 0.5) * f64::EPSILON
    }
}

/// An integer from 0 up to, but not including, `limit`. Draws beyond it are thrown away, so all
/// values are equally likely.
pub(super) fn below(random: &mut Generator, heap: &mut Heap, limit: Number) -> Value {
    if let Number::Integer(limit @ 1..) = limit {
        loop {
            let draw = (random.word() >> limit.leading_zeros()) as i64;
            if draw < limit {
                return Ok(Number::Integer(draw));
            }
        }
    }
    let limit = integers::positive(heap, limit)?;
    loop {
        let words: Vec<u64> = limit.as_words().iter().map(|_| random.word()).collect();
        let draw = UBig::from_words(&words) >> (words.len() * u64::BITS as usize - limit.bit_len());
        if draw < limit {
            return Ok(IBig::from(draw).into());
        }
    }
}
