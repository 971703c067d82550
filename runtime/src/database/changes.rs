//! Notes the changes of the program that tables have to follow.

use aipsim::{Cell, ProcedureId, switch_key};

use super::{Clause, Database, Properties};

/// If so many changes wait, they are summed up by predicate.
const MAX_CHANGES: usize = 1 << 12;

/// The changes since the tables last looked.
#[derive(Default)]
pub(crate) struct Changes {
    /// For each clause of an incremental predicate that has come or gone, the key of each argument
    /// of its head that is bound. No keys at all stand for any clause.
    pub clauses: Vec<(ProcedureId, Vec<Option<Cell>>)>,
    /// The tabled and incremental predicates that have been removed, as by loading a file again.
    pub undefined: Vec<ProcedureId>,
}

impl Changes {
    #[inline(always)]
    pub fn is_empty(&self) -> bool {
        self.clauses.is_empty() && self.undefined.is_empty()
    }

    #[cold]
    pub(super) fn note_clause(&mut self, predicate: ProcedureId, clause: &Clause) {
        if self.clauses.len().is_multiple_of(MAX_CHANGES) {
            self.clauses.iter_mut().for_each(|it| it.1 = Vec::new());
            self.clauses.sort_unstable_by_key(|it| it.0);
            self.clauses.dedup();
        }
        let keys = clause
            .arguments()
            .iter()
            .map(|&it| switch_key(&clause.record, it));
        self.clauses.push((predicate, keys.collect()));
    }
}

impl Database {
    /// Whether the calls of a predicate have to pass by the tables.
    pub(crate) fn concerns_tables(&self, id: ProcedureId) -> bool {
        self.has(id, Properties::TABLED | Properties::INCREMENTAL)
    }
}
