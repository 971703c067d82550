//! Seeded random choices, for the tests that generate programs.

use std::ops::Range;

use aip_compiler::Passes;
use proptest::prelude::Rng;
use proptest::test_runner::{RngAlgorithm, TestRng};

/// The seeds to try. `AIPL_SEEDS=100..2000` asks for a longer search.
pub fn seeds(default: Range<u32>) -> Range<u32> {
    std::env::var("AIPL_SEEDS").map_or(default, |seeds| {
        let (first, end) = seeds.split_once("..").expect("a range of seeds");
        first.parse().unwrap()..end.parse().unwrap()
    })
}

pub struct Dice(TestRng);

impl Dice {
    pub fn new(seed: u32) -> Dice {
        Dice(TestRng::from_seed(
            RngAlgorithm::ChaCha,
            &seed.to_le_bytes().repeat(8),
        ))
    }

    pub fn below(&mut self, bound: usize) -> usize {
        self.0.next_u32() as usize % bound
    }

    pub fn pick(&mut self, choices: &[&'static str]) -> &'static str {
        choices[self.below(choices.len())]
    }

    /// Options that switch on about two thirds of the compiler's passes.
    pub fn passes(&mut self) -> Vec<&'static str> {
        let chosen = Passes::NAMES
            .iter()
            .filter(|it| Passes::O3.contains(it.1) && self.below(3) > 0);
        std::iter::once("-O0")
            .chain(chosen.flat_map(|it| ["--enable", it.0]))
            .collect()
    }
}
