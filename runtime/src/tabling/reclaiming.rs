//! Abolishes tables, and frees them and their terms once nothing can reach them.

use aipsim::{CELL_BYTES, Cell};
use rustc_hash::FxHashSet;

use super::rows::Rows;
use super::{TableId, Tables, row_bytes};
use crate::error::Error;
use crate::heap::{Heap, Trap};

/// A stack of no more cells than this is searched whenever a table has been abolished.
const SMALL_STACK_CELLS: usize = 1 << 12;
/// The calls and the ground terms may grow by so much before they are worth sorting out.
const LEAST_GROWTH_BYTES: usize = 1 << 18;

#[derive(Default)]
pub(super) struct Garbage {
    /// The tables that have been abolished, and that a choice point may still be reading.
    abolished: Vec<TableId>,
    abolished_bytes: usize,
    /// Whether a table has been freed since the calls and the ground terms were last sorted out,
    /// and what those took then.
    has_freed: bool,
    kept_bytes: usize,
}

impl Tables {
    /// Has the next call of a table's goal start afresh, and so for the incremental tables that have
    /// used it. One that is incomplete is filled first, for the calls that wait.
    pub fn abolish(&mut self, id: TableId) {
        let mut pending = vec![id];
        while let Some(id) = pending.pop() {
            if self.find(id).is_none() {
                continue;
            }
            let table = self.places.get_mut(id);
            let mut dependents = Vec::from_iter(table.dependents.drain());
            dependents.sort_unstable();
            pending.append(&mut dependents);
            if !table.is_complete() {
                table.is_doomed = true;
            } else if let Some(call) = table.call.take() {
                self.by_call[call as usize] = None;
                self.totals.note_abolished(table);
                self.garbage.abolished.push(id);
                self.garbage.abolished_bytes += table.bytes;
            }
        }
    }

    pub fn abolish_all(&mut self, heap: &mut Heap) {
        let all = Vec::from_iter(self.current().map(|it| it.0));
        heap.charge(all.len());
        all.into_iter().for_each(|id| self.abolish(id));
        self.reclaim(heap);
    }

    /// Frees what has been abolished, if that is worth the search. Unless a table is being filled,
    /// it moves the tables' terms, so the caller must then hold none of them.
    pub fn reclaim(&mut self, heap: &mut Heap) {
        let garbage = &mut self.garbage;
        let stack = heap.memory.usage().stack;
        if garbage.abolished_bytes > 0
            && stack <= SMALL_STACK_CELLS.max(garbage.abolished_bytes / CELL_BYTES)
        {
            let readers = heap
                .memory
                .choices()
                .filter(|it| it.trap() == Some(Trap::Answers.code()));
            let read: FxHashSet<Cell> = readers.map(|choice| choice.cells()[0]).collect();
            for id in garbage
                .abolished
                .extract_if(.., |id| !read.contains(&id.cell()))
            {
                self.places.remove(heap, id);
                garbage.has_freed = true;
            }
            garbage.abolished_bytes = 0;
        }
        let is_empty = self.places.free.len() == self.places.all.len();
        let has_grown = self.shared_bytes() > 2 * self.garbage.kept_bytes + LEAST_GROWTH_BYTES;
        if self.garbage.has_freed && self.schedule.is_empty() && (is_empty || has_grown) {
            // What is kept had its room before, so only the system can refuse it. That leaves the
            // tables half moved, and their answers are given up.
            if self.sort_out(heap, is_empty).is_err() {
                self.forget_answers(heap);
            }
            self.readers
                .retain(heap, |id| self.places.find(id).is_some());
            self.totals.term_bytes = self.encoder.constants.bytes;
            (self.garbage.has_freed, self.garbage.kept_bytes) = (false, self.shared_bytes());
        }
    }

    fn shared_bytes(&self) -> usize {
        self.call_bytes + self.encoder.constants.bytes + self.readers.bytes
    }

    /// Keeps only the calls and the ground terms of the tables that are left.
    fn sort_out(&mut self, heap: &mut Heap, is_empty: bool) -> Result<(), Error> {
        let constants = &mut self.encoder.constants;
        if is_empty {
            constants.clear(heap);
        }
        let Some(mut former) = constants.start_afresh(heap) else {
            return Ok(());
        };
        let calls = std::mem::take(&mut self.calls);
        heap.shrink_outside(std::mem::take(&mut self.call_bytes));
        self.by_call = Vec::new();
        for id in Vec::from_iter(self.places.iter().map(|it| it.0)) {
            let table = self.places.get_mut(id);
            let mut call = table.call.map(|row| calls.get(row).to_vec());
            let answers = table.answers.rows.cells_mut();
            heap.charge(answers.len());
            for cell in answers.iter_mut().chain(call.iter_mut().flatten()) {
                *cell = former.bring_back(heap, constants, *cell)?;
            }
            if let Some(call) = call {
                table.call = Some(self.calls.insert(&call)?.0);
                self.by_call.push(Some(id));
                self.call_bytes += row_bytes(&call);
                heap.grow_outside(row_bytes(&call))?;
            }
        }
        Ok(())
    }

    /// Leaves every table abolished and empty.
    #[cold]
    fn forget_answers(&mut self, heap: &mut Heap) {
        self.garbage.abolished = self.places.iter().map(|it| it.0).collect();
        for &id in &self.garbage.abolished {
            let table = self.places.get_mut(id);
            (table.call, table.answers) = Default::default();
            self.garbage.abolished_bytes += table.bytes;
        }
        (self.calls, self.by_call) = (Rows::default(), Vec::new());
        heap.shrink_outside(std::mem::take(&mut self.call_bytes));
        self.encoder.constants.clear(heap);
    }
}
