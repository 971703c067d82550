//! Finds the tables of a goal without calling it.

use aipsim::{Cell, ProcedureId, Tag, Terms, switch_key};

use super::{Table, TableId, Tables};
use crate::error::Error;
use crate::heap::Heap;

impl Tables {
    /// The table for a variant of a goal of a predicate, apart from the arguments with a mode.
    pub fn table_of(
        &mut self,
        heap: &mut Heap,
        predicate: ProcedureId,
        goal: Cell,
    ) -> Result<Option<TableId>, Error> {
        let Some(declaration) = self.declarations.get(&predicate) else {
            return Ok(None);
        };
        self.encoder.begin();
        self.encoder.row.push(Cell::integer(predicate.0.into()));
        for position in (0..heap.arguments(goal).len()).filter(|it| !declaration.moded.contains(it))
        {
            self.encoder.add(heap, heap.argument(goal, position))?;
        }
        let call = self.calls.find(&self.encoder.row);
        Ok(call.and_then(|row| self.by_call[row as usize]))
    }

    /// Tells, without building the call of a table, whether it may unify with a goal of its predicate.
    pub fn may_unify(&self, heap: &Heap, table: &Table, goal: Cell) -> bool {
        let row = table.call.map_or(&[][..], |row| &self.calls.get(row)[1..]);
        // A functor takes further cells, so the arguments that follow one are not compared.
        let cells = row.iter().take_while(|it| !it.is(Tag::Functor));
        let positions = (0..).filter(|it| !table.declaration.moded.contains(it));
        cells.zip(positions).all(|(&cell, position)| {
            let keys = switch_key(heap, cell).zip(switch_key(heap, heap.argument(goal, position)));
            keys.is_none_or(|(own, wanted)| own == wanted)
        })
    }
}
