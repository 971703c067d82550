//! The account of propagation that a profile shows.

use rustc_hash::FxHashMap;

use super::Solver;
use super::propagator::Kind;

/// What the constraints of one kind that one clause has posted have cost.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct ConstraintCost {
    /// How often one of them has propagated.
    pub runs: u64,
    /// The words that the host has been charged for that.
    pub words: u64,
}

#[derive(Default)]
pub(crate) struct Tally {
    /// The profiler's number for the clause that is running.
    pub origin: u32,
    costs: FxHashMap<(Kind, u32), ConstraintCost>,
}

impl Tally {
    /// The name of each kind and the number of each clause, with what they have cost.
    pub fn rows(self) -> impl Iterator<Item = (&'static str, u32, ConstraintCost)> {
        let mut rows = Vec::from_iter(self.costs);
        rows.sort_by_key(|row| row.0);
        (rows.into_iter()).map(|((kind, origin), cost)| (Kind::ALL[kind as usize].1, origin, cost))
    }
}

impl Solver<'_> {
    /// Notes that a constraint has propagated since the count of words stood at `before`.
    #[cold]
    pub(super) fn note_run(&mut self, kind: Kind, origin: u32, before: usize) {
        if let Some(tally) = self.tally.as_mut().filter(|_| self.heap.is_counting()) {
            let cost = tally.costs.entry((kind, origin)).or_default();
            cost.runs += 1;
            cost.words += (self.words - before) as u64;
        }
    }
}
