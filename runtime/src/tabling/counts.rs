//! The subgoals, the answers and the memory of each tabled predicate, over a whole run.

use aipsim::ProcedureId;
use rustc_hash::FxHashMap;

use super::encoding::Encoder;
use super::{Table, Tables};

/// What the tables of one predicate have held, with those that have been abolished.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize)]
pub struct TableCounts {
    pub subgoals: u64,
    pub answers: u64,
    /// The most that they have taken at one time.
    pub bytes: u64,
}

#[derive(Clone, Default)]
pub(super) struct Totals {
    /// The counts of each predicate, and what its tables take now.
    by_predicate: FxHashMap<ProcedureId, (TableCounts, u64)>,
    /// What the ground terms took when a table was last given their growth.
    pub term_bytes: usize,
}

impl Totals {
    /// What the ground terms have grown by since the last call of this.
    #[inline(always)]
    pub fn new_terms(&mut self, encoder: &Encoder) -> usize {
        let now = encoder.constants.bytes;
        now.saturating_sub(std::mem::replace(&mut self.term_bytes, now))
    }

    /// Counts a table that will get no more answers.
    #[inline]
    pub fn add(&mut self, table: &Table) {
        let (counts, held) = self.by_predicate.entry(table.predicate).or_default();
        *held += (table.bytes + table.shared_bytes) as u64;
        counts.subgoals += 1;
        counts.answers += table.answers.count() as u64;
        counts.bytes = counts.bytes.max(*held);
    }

    pub fn note_abolished(&mut self, table: &Table) {
        let (_, held) = self.by_predicate.entry(table.predicate).or_default();
        *held = held.saturating_sub((table.bytes + table.shared_bytes) as u64);
    }
}

impl Tables {
    /// The counts of each predicate that has had tables, in the order of their procedures.
    pub fn counts(&self) -> Vec<(ProcedureId, TableCounts)> {
        let mut totals = self.totals.clone();
        let incomplete = self.current().filter(|it| !it.1.is_complete());
        incomplete.for_each(|(_, table)| totals.add(table));
        let mut all = Vec::from_iter(totals.by_predicate.iter().map(|(&id, it)| (id, it.0)));
        all.sort_unstable_by_key(|it| it.0);
        all
    }
}
