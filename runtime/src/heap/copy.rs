//! Copies terms between the heap and records.

use aipsim::{Attributed, CELL_BYTES, Cell, Instance, Record, Sharing, Term, Terms};

use super::Heap;
use crate::error::Error;
use crate::stored::Stored;

/// The storage of a record is reused unless it is larger than this.
const MAX_SCRATCH_BYTES: usize = 1 << 22;

impl Heap {
    /// Adds terms to a record. Gives their roots there, and whether they are known to be acyclic.
    ///
    /// A copy larger than the heap proves sharing or a cycle. It is then made again, in the slower
    /// way that keeps both.
    #[inline]
    pub(crate) fn record_terms<const N: usize>(
        &mut self,
        terms: [Cell; N],
        record: &mut Record,
        mut attributed: Option<&mut Vec<Attributed>>,
    ) -> Result<([Cell; N], bool), Error> {
        let before = record.cells.len();
        let max_cells = before + self.term_cells() + 4096;
        let (memory, listed) = (&mut self.memory, attributed.as_deref_mut());
        let copy = match memory.record(terms, record, listed, Sharing::Expand, max_cells) {
            Ok(roots) => (roots, true),
            Err(_) => {
                let roots = memory.record(terms, record, attributed, Sharing::Keep, usize::MAX);
                (roots?, false)
            }
        };
        self.charge(record.cells.len() - before);
        Ok(copy)
    }

    /// Copies a term into an empty record with nothing shared, so that variants get equal cells.
    pub(crate) fn record_tree(
        &mut self,
        term: Cell,
        record: &mut Record,
        max_cells: usize,
    ) -> Result<Cell, Error> {
        let ([root], is_tree) = self.record_terms([term], record, None)?;
        if is_tree && record.cells.len() <= max_cells {
            return Ok(root);
        }
        if !self.is_acyclic(term) {
            return Err(Error::Representation("cyclic_term"));
        }
        *record = Record::default();
        let max_cells = max_cells.min(self.limit() / CELL_BYTES / 4);
        let memory = &mut self.memory;
        let [root] = memory.record([term], record, None, Sharing::Expand, max_cells)?;
        self.charge(record.cells.len());
        Ok(root)
    }

    /// Copies a term off the heap, with its attributes.
    pub fn store(&mut self, term: Cell) -> Result<Stored, Error> {
        let (mut record, mut attributed) = (Record::default(), Vec::new());
        let ([root], _) = self.record_terms([term], &mut record, Some(&mut attributed))?;
        Ok(Stored {
            term: Term { record, root },
            attributed,
        })
    }

    /// Copies a stored term to the heap.
    pub fn recall(&mut self, stored: &Stored) -> Result<Cell, Error> {
        let instance = self.instantiate_with(&stored.term.record, &stored.attributed)?;
        Ok(instance.cell(stored.term.root))
    }

    /// Copies a whole record to the heap, with new variables.
    #[inline]
    pub fn instantiate(&mut self, record: &Record) -> Result<Instance, Error> {
        self.charge(record.cells.len());
        Ok(self.reserve(record.heap_cells())?.instantiate(record))
    }

    /// The same for a record whose variables have attributes.
    pub(crate) fn instantiate_with(
        &mut self,
        record: &Record,
        attributed: &[Attributed],
    ) -> Result<Instance, Error> {
        let instance = self.instantiate(record)?;
        for found in attributed {
            let variable = instance.cell(found.variable);
            self.set_attributes(variable, instance.cell(found.attributes))?;
        }
        Ok(instance)
    }

    /// A copy with new variables. With `share_ground`, a ground term is its own copy.
    pub(crate) fn copy_term(
        &mut self,
        term: Cell,
        with_attributes: bool,
        share_ground: bool,
    ) -> Result<Cell, Error> {
        self.with_scratch(|heap, record| {
            let mut attributed = Vec::new();
            let listed = with_attributes.then_some(&mut attributed);
            let ([root], _) = heap.record_terms([term], record, listed)?;
            if share_ground && record.variables == 0 {
                return Ok(term);
            }
            Ok(heap.instantiate_with(record, &attributed)?.cell(root))
        })
    }

    /// A copy, with attributes, that backtracking does not discard.
    #[inline]
    pub(crate) fn lasting_copy(&mut self, term: Cell) -> Result<Cell, Error> {
        let term = self.deref(term);
        if !term.is_pointer() {
            return Ok(term);
        }
        self.with_scratch(|heap, record| {
            let mut attributed = Vec::new();
            let ([root], _) = heap.record_terms([term], record, Some(&mut attributed))?;
            heap.check_limit((record.heap_cells() + record.variables) * CELL_BYTES)?;
            let copy = heap.memory.keep(record, &attributed, root)?;
            heap.pause_if_full();
            Ok(copy)
        })
    }

    /// Lends `action` an empty record whose storage is likely to be allocated already.
    #[inline]
    pub(crate) fn with_scratch<T>(
        &mut self,
        action: impl FnOnce(&mut Heap, &mut Record) -> T,
    ) -> T {
        let mut record = self.take_scratch();
        let result = action(self, &mut record);
        self.keep_scratch(record);
        result
    }

    /// An empty record, which should be given to [`Heap::keep_scratch`] after use.
    #[inline]
    pub(crate) fn take_scratch(&mut self) -> Record {
        std::mem::take(&mut self.scratch)
    }

    #[inline]
    pub(crate) fn keep_scratch(&mut self, mut record: Record) {
        if record.cells.capacity() * CELL_BYTES <= MAX_SCRATCH_BYTES {
            record.cells.clear();
            record.variables = 0;
            self.scratch = record;
        }
    }
}
