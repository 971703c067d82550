//! Collects the heap and sweeps the atoms, given the parts of the host that hold terms.

use std::time::{Duration, Instant};

use aipsim::{Atom, CELL_BYTES, Cell, CodeSpace};

use super::Heap;
use super::budget::Due;
use crate::error::Error;

/// A part of the host that holds terms while the engine runs. `context.rs` has the list of them.
pub(crate) trait Roots {
    /// Shows `visit` each term of the heap that is held here. The collector moves it in place.
    fn for_each_heap_term(&mut self, _visit: &mut dyn FnMut(&mut Cell)) {}

    /// Shows `visit` all cells that are held off the heap, whose atoms must not be freed.
    fn for_each_stored_cell(&self, _visit: &mut dyn FnMut(&[Cell])) {}
}

/// What all the collections so far come to.
#[derive(Debug, Default)]
pub(crate) struct Collections {
    pub count: usize,
    pub freed_bytes: usize,
    pub time: Duration,
}

impl Heap {
    /// Collects and sweeps if that is due, and checks the memory limit. Of the registers, only the
    /// first `arguments` are live.
    pub(crate) fn collect_if_due(
        &mut self,
        code: &mut CodeSpace,
        arguments: usize,
        roots: &mut [&mut dyn Roots],
    ) -> Result<(), Error> {
        self.note_code(code);
        let (used, due) = (self.memory_used(), self.due());
        if due == Due::Nothing {
            return Ok(());
        }
        // The collector keeps its own copy of the trail and of the list of choice points.
        let usage = self.memory.usage();
        Heap::check_system((2 * usage.trail + usage.stack / 4 + usage.heap / 16) * CELL_BYTES)?;
        let started = Instant::now();
        self.meter.gc_words += self.memory.collect(code, arguments, &mut |visit| {
            for part in roots.iter_mut() {
                part.for_each_heap_term(visit);
            }
        });
        if due == Due::CollectionAndSweep {
            code.free_retired(&self.memory);
            self.note_code(code);
            self.sweep_atoms(code, arguments, roots);
        }
        self.collections.count += 1;
        self.collections.freed_bytes += used.saturating_sub(self.memory_used());
        self.collections.time += started.elapsed();
        self.plan_after(due, used)
    }

    /// The scan is conservative: a raw word that looks like an atom keeps that atom a while longer.
    fn sweep_atoms(&mut self, code: &CodeSpace, arguments: usize, roots: &mut [&mut dyn Roots]) {
        let mut used = vec![false; self.atoms.capacity()];
        let mut mark = |cell: Cell| {
            let index = cell.named_atom().map(|atom| atom.index() as usize);
            if let Some(is_used) = index.and_then(|index| used.get_mut(index)) {
                *is_used = true;
            }
        };
        // Code is not charged for, since how much of it there is depends on the passes.
        code.for_each_symbol(&mut mark);
        self.memory
            .global_names()
            .for_each(|name| mark(name.into()));
        let mut scan = |cells: &[Cell]| {
            self.meter.gc_words += cells.len() as u64;
            cells.iter().for_each(|&cell| mark(cell));
        };
        scan(&self.memory.registers()[..arguments]);
        self.memory.words_in_use().into_iter().for_each(&mut scan);
        for part in roots {
            part.for_each_heap_term(&mut |term| scan(&[*term]));
            part.for_each_stored_cell(&mut scan);
        }
        self.atoms.sweep(|atom: Atom| used[atom.index() as usize]);
    }
}
