//! References to clauses.
//!
//! A reference is the term `'$clause'(Procedure, Place, Birth)`. No two clauses of a procedure are ever
//! born in the same generation, so a reference to one that has gone leads to no other.

use aipsim::{Cell, ProcedureId, Tag};

use super::{ClauseId, Database};
use crate::error::Error;
use crate::heap::Heap;

const NAME: &str = "$clause";

impl Database {
    pub(crate) fn reference_to(
        &self,
        heap: &mut Heap,
        id: ProcedureId,
        clause: ClauseId,
    ) -> Result<Cell, Error> {
        let birth = self.predicate(id).clauses.get(clause).birth();
        let numbers = [id.0.into(), clause.place().into(), birth as i64];
        heap.structure(NAME, &numbers.map(Cell::integer))
    }

    /// The clause that a dereferenced reference leads to, unless that has been erased.
    pub(crate) fn referenced(
        &self,
        heap: &Heap,
        reference: Cell,
    ) -> Result<Option<(ProcedureId, ClauseId)>, Error> {
        let parts: Option<[Cell; 3]> = heap.parts_named(reference, NAME);
        let numbers = parts.filter(|parts| parts.iter().all(|it| it.is(Tag::Integer)));
        let numbers = numbers.ok_or_else(|| heap.expected("db_reference", reference))?;
        let [procedure, place, birth] = numbers.map(|it| it.as_integer().unwrap_or(0));
        let find = || {
            let id = ProcedureId(procedure.try_into().ok()?);
            let clauses = &self.find_predicate(id)?.clauses;
            Some((id, clauses.living(place.try_into().ok()?, birth as u64)?))
        };
        Ok(find())
    }
}
