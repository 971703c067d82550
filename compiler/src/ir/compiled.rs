//! What the compiler gives back: the code, and notes on it for listings and profiles.

use aipsim::{Code, ProcedureKey};

/// A compiled predicate.
#[derive(Clone, Debug, Default)]
pub struct Compiled {
    pub code: Code,
    /// Who owns the instructions from each index on: a clause, by its position, or the index.
    pub owners: Vec<(u32, Option<u32>)>,
    /// The predicate whose call each `inference` mark stands for.
    pub unfolded: Vec<(u32, ProcedureKey)>,
    /// Which index was chosen and why, a line each, for a reader.
    pub index_notes: Vec<String>,
}

impl Compiled {
    /// The position of the clause that an instruction belongs to.
    pub fn owner(&self, index: usize) -> Option<u32> {
        let begun = self.owners.partition_point(|run| run.0 as usize <= index);
        self.owners[..begun].last()?.1
    }
}
