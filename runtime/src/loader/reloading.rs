//! Loading a file again: what it defined goes, and its new clauses take the places of its old ones.

use aipsim::ProcedureId;

use super::Loader;
use crate::context::Context;
use crate::database::{Clause, Properties};
use crate::error::Error;
use crate::sources::FileId;

/// Where a file's clauses stood in a predicate that has clauses from elsewhere too.
pub(super) struct FormerPlaces {
    predicate: ProcedureId,
    /// For each of the file's clauses, how many of the others came before it.
    others_before: Vec<usize>,
    /// The predicate's count of changes when its clauses were last in order.
    changes: u64,
}

impl Loader {
    /// The file whose loading read a clause; `None` if it was asserted.
    fn loaded_by(&self, clause: &Clause) -> Option<FileId> {
        Some(self.file(clause.origin.as_ref()?.file).loaded_by)
    }

    /// Removes what an earlier loading of a file defined.
    pub(super) fn unload(&mut self, file: FileId) -> Vec<FormerPlaces> {
        let mut places = Vec::new();
        if !self.file(file).was_loaded {
            return places;
        }
        for id in self.engine.cx.database.ever_defined() {
            let database = &self.engine.cx.database;
            let predicate = database.predicate(id);
            let is_own = predicate.file == Some(file) && !predicate.is(Properties::MULTIFILE);
            let is_from_another = |clause| self.loaded_by(clause).is_some_and(|it| it != file);
            if is_own && !database.clauses_of(id).any(is_from_another) {
                let Context { heap, database, .. } = &mut self.engine.cx;
                database.undefine(heap, id);
            } else if predicate.is(Properties::MULTIFILE | Properties::DYNAMIC) {
                places.extend(self.withdraw_clauses(id, file));
            }
        }
        places
    }

    /// Erases a file's clauses of a predicate, and tells where they stood if that matters.
    fn withdraw_clauses(&mut self, id: ProcedureId, file: FileId) -> Option<FormerPlaces> {
        let (mut own, mut others_before, mut others) = (Vec::new(), Vec::new(), 0);
        for (handle, clause) in self.engine.cx.database.predicate(id).clauses.iter() {
            if self.loaded_by(clause) == Some(file) {
                own.push(handle);
                others_before.push(others);
            } else {
                others += 1;
            }
        }
        let Context { heap, database, .. } = &mut self.engine.cx;
        own.into_iter().for_each(|it| database.erase_clause(id, it));
        database.reclaim_clauses(heap, id);
        (*others_before.first()? < others).then(|| FormerPlaces {
            predicate: id,
            others_before,
            changes: database.predicate(id).clauses.changes(),
        })
    }

    /// Moves the clauses that the file being loaded has added so far to their former places.
    pub(super) fn restore_clause_order(&mut self) -> Result<(), Error> {
        let load = self.load_state();
        let (file, mut all) = (load.file, std::mem::take(&mut load.former_places));
        let result = all.iter_mut().try_for_each(|places| {
            let changes = |loader: &Loader| {
                let database = &loader.engine.cx.database;
                database.predicate(places.predicate).clauses.changes()
            };
            if changes(self) != places.changes {
                self.reorder(places.predicate, file, &places.others_before)?;
                places.changes = changes(self);
            }
            Ok(())
        });
        self.load_state().former_places = all;
        result
    }

    /// Clauses move by being erased and added again, which leaves open calls with what they saw.
    fn reorder(
        &mut self,
        id: ProcedureId,
        file: FileId,
        others_before: &[usize],
    ) -> Result<(), Error> {
        let (mut own, mut others, mut wanted) = (0, 0, Vec::new());
        let clauses = &self.engine.cx.database.predicate(id).clauses;
        for (position, (handle, clause)) in clauses.iter().enumerate() {
            let is_other = self.loaded_by(clause) != Some(file);
            let rank = if is_other {
                others
            } else {
                // Clauses beyond the former number follow the last of the file's.
                others_before[own.min(others_before.len() - 1)]
            };
            *(if is_other { &mut others } else { &mut own }) += 1;
            wanted.push((rank, is_other, position, handle));
        }
        wanted.sort_by_key(|&(rank, is_other, ..)| (rank, is_other));
        // The first clauses may stay, as far as they are in order already.
        let staying = 1 + wanted.windows(2).take_while(|it| it[0].2 < it[1].2).count();
        let Context { heap, database, .. } = &mut self.engine.cx;
        for &(.., handle) in wanted.iter().skip(staying) {
            let copy = database.predicate(id).clauses.get(handle).clone();
            database.add_clause(heap, id, copy, true)?;
            database.erase_clause(id, handle);
        }
        database.reclaim_clauses(heap, id);
        Ok(())
    }
}
