//! Loading a file again: what it defined goes, and its new clauses take the places of its old ones.

use aipsim::ProcedureId;

use super::FileId;
use crate::database::{Clause, Properties};
use crate::{Error, Machine};

/// Where a file's clauses stood in a predicate that has clauses from elsewhere too.
pub(super) struct FormerPlaces {
    predicate: ProcedureId,
    /// For each of the file's clauses, how many of the others came before it.
    others_before: Vec<usize>,
    /// The predicate's count of changes when its clauses were last in order.
    changes: u64,
}

impl Machine {
    /// The file whose loading read a clause; `None` if it was asserted.
    fn loaded_by(&self, clause: &Clause) -> Option<FileId> {
        Some(self.loader.files[clause.origin.as_ref()?.file.0 as usize].loaded_by)
    }

    /// Removes what an earlier loading of a file defined.
    pub(super) fn unload(&mut self, file: FileId) -> Vec<FormerPlaces> {
        let mut places = Vec::new();
        if !self.loader.files[file.0 as usize].was_loaded {
            return places;
        }
        for id in self.program.defined.clone() {
            let predicate = self.program.predicate(id);
            let is_own = predicate.file == Some(file) && !predicate.is(Properties::MULTIFILE);
            let is_from_another = |clause| self.loaded_by(clause).is_some_and(|it| it != file);
            if is_own && !self.clauses_of(id).any(is_from_another) {
                self.undefine(id);
            } else if predicate.is(Properties::MULTIFILE | Properties::DYNAMIC) {
                places.extend(self.withdraw_clauses(id, file));
            }
        }
        places
    }

    /// Erases a file's clauses of a predicate, and tells where they stood if that matters.
    fn withdraw_clauses(&mut self, id: ProcedureId, file: FileId) -> Option<FormerPlaces> {
        let (mut own, mut others_before, mut others) = (Vec::new(), Vec::new(), 0);
        for (handle, clause) in self.program.predicate(id).clauses.iter() {
            if self.loaded_by(clause) == Some(file) {
                own.push(handle);
                others_before.push(others);
            } else {
                others += 1;
            }
        }
        own.into_iter().for_each(|it| self.erase_clause(id, it));
        self.reclaim_clauses(id);
        (*others_before.first()? < others).then(|| FormerPlaces {
            predicate: id,
            others_before,
            changes: self.program.predicate(id).clauses.changes(),
        })
    }

    /// Moves the clauses that the file being loaded has added so far to their former places.
    pub(super) fn restore_clause_order(&mut self) -> Result<(), Error> {
        let load = self.load_state();
        let (file, mut all) = (load.file, std::mem::take(&mut load.former_places));
        let result = all.iter_mut().try_for_each(|places| {
            let changes = |machine: &Machine| {
                machine
                    .program
                    .predicate(places.predicate)
                    .clauses
                    .changes()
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
        for (position, (handle, clause)) in self.program.predicate(id).clauses.iter().enumerate() {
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
        for &(.., handle) in wanted.iter().skip(staying) {
            let old = self.program.predicate(id).clauses.get(handle);
            let copy = Clause::new(old.record.clone(), old.head, old.body, old.origin.clone());
            self.add_clause(id, copy, true)?;
            self.erase_clause(id, handle);
        }
        self.reclaim_clauses(id);
        Ok(())
    }
}
