//! Frees the atoms and the retired code that nothing refers to.

use aipsim::{Address, Atom, Cell, Terms};

use crate::Machine;

impl Machine {
    /// Scans conservatively: a raw word that looks like an atom only keeps that atom a while longer.
    pub(super) fn sweep(&mut self, arguments: usize) {
        let mut used = vec![false; self.aip.atoms.capacity()];
        let mut scanned = 0;
        let mut scan = |cells: &[Cell]| {
            scanned += cells.len() as u64;
            for &cell in cells {
                if let Some(mark) = cell
                    .named_atom()
                    .and_then(|atom| used.get_mut(atom.index() as usize))
                {
                    *mark = true;
                }
            }
        };
        self.for_each_root(arguments, |_, root| scan(&[*root]));
        let (state, areas) = (&*self.aip.state, self.aip.state.areas);
        let between = |from: Address, to: Address| state.cells(from, to.cells_from(from));
        let stack = between(state.stack_top(), areas.trail);
        scan(stack);
        scan(between(areas.attributed, self.attributed.top));
        scan(between(areas.heap, state.h));
        scan(between(areas.trail, state.tr));
        self.control
            .bags
            .iter()
            .for_each(|bag| scan(&bag.record.cells));
        self.globals.scan(&mut scan);
        self.program.scan(&mut scan);
        for relation in self.relations.all.iter().flatten() {
            scan(relation.cells());
        }
        for key in self
            .aip
            .code
            .procedures()
            .map(|procedure| self.aip.code.key(procedure))
        {
            scan(&[key.module.into(), key.functor.cell()]);
        }
        self.meter.gc_words += scanned;
        // An exception that waits for its cleanups to run holds atoms where no scan sees them.
        if self.control.unwinding == 0 {
            self.aip
                .atoms
                .sweep(|atom: Atom| used[atom.index() as usize]);
        }
        let registers = [state.p.word(), state.cp.word()];
        self.aip
            .code
            .free_retired(stack.iter().copied().chain(registers));
    }
}
