//! Groups clauses by what their heads have at one place.

use aipsim::Cell;
use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

/// Clauses, by their numbers, grouped by the key that each has at one place.
#[derive(Default)]
pub struct Cases {
    pub keyed: IndexMap<Cell, Vec<u32>, FxBuildHasher>,
    /// The clauses that have a variable there, and so match any key.
    pub open: Vec<u32>,
}

impl Cases {
    pub fn new(clauses: &[u32], key_of: impl Fn(u32) -> Option<Cell>) -> Cases {
        let mut cases = Cases::default();
        for &clause in clauses {
            match key_of(clause) {
                Some(key) => cases.keyed.entry(key).or_default().push(clause),
                None => cases.open.push(clause),
            }
        }
        cases
    }

    /// Whether repeating the open clauses under every key keeps the code linear in `clauses`.
    pub fn are_few_enough(&self, clauses: usize) -> bool {
        self.keyed.len() * self.open.len() <= 8 * clauses + 256
    }

    /// The clauses that can match a key, in their order.
    pub fn matching(&self, key: Cell) -> Vec<u32> {
        let mut clauses = [&self.keyed[&key][..], &self.open].concat();
        clauses.sort_unstable();
        clauses
    }
}
