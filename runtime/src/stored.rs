//! Terms that are kept off the heap.

use aipsim::{Attributed, Cell, Term};

/// A copy of a term, with the attributes of its variables. It may be cyclic.
#[derive(Clone, Debug)]
pub struct Stored {
    pub term: Term,
    /// Each attributed variable of the record, with what `get_attrs/2` gives for it.
    pub attributed: Vec<Attributed>,
}

impl Stored {
    /// Shows `visit` every cell, so that the atoms in them are kept.
    pub(crate) fn for_each_cell(&self, visit: &mut dyn FnMut(&[Cell])) {
        visit(&[self.term.root]);
        visit(&self.term.record.cells);
    }
}
