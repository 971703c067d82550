//! Copies terms between the heap and records.

use aipsim::{Address, BoxHeader, CELL_BYTES, Cell, Functor, Record, State, Tag, Term, Terms};
use rustc_hash::FxHashMap;

use crate::Machine;

/// A term off the heap, with the attributes of its variables. It may be cyclic.
#[derive(Clone, Debug)]
pub struct Stored {
    pub term: Term,
    /// Each attributed variable of the record, with what `get_attrs/2` gives for it.
    pub attributes: Vec<(Cell, Cell)>,
}

/// One breadth-first copy into a record.
struct Copier<'a> {
    state: &'a mut State,
    record: &'a mut Record,
    /// The variables met so far. Each is bound to a mark with its number until the copy ends.
    variables: &'a mut Vec<Address>,
    /// Where each compound went, if shared subterms are to stay shared.
    copies: Option<FxHashMap<Cell, Cell>>,
    /// The cells before this one are finished. The others still hold what the heap held.
    scanned: usize,
}

impl Copier<'_> {
    /// Copies the top of a term, and leaves its arguments for `scan`.
    #[inline(always)]
    fn top(&mut self, term: Cell) -> Cell {
        let term = self.state.deref(term);
        let cells = match term.tag() {
            Tag::List => 2,
            Tag::Structure => 1 + Functor::from_cell(self.state.load(term.address())).arity(),
            Tag::Boxed => self.state.boxed(term).len(),
            Tag::Ref => {
                let variable = self.record.new_variable();
                self.state.store(
                    term.address(),
                    Cell::pointer(Tag::BoxHeader, variable.address()),
                );
                self.variables.push(term.address());
                return variable;
            }
            Tag::BoxHeader => return Cell::reference(term.address()),
            _ => return term,
        };
        let copy = Cell::pointer(term.tag(), self.record.end());
        if let Some(copies) = &mut self.copies {
            let earlier = *copies.entry(term).or_insert(copy);
            if earlier != copy {
                return earlier;
            }
        }
        let source = self.state.cells(term.address(), cells);
        if term.is(Tag::Boxed) {
            self.record.cells.extend_from_slice(source);
            return copy;
        }
        // A cell that is itself a marked variable is queued by its address, so that `scan` cannot
        // take the mark for the header of a box.
        self.record
            .cells
            .extend(source.iter().enumerate().map(|(offset, &cell)| {
                if cell.is(Tag::BoxHeader) {
                    Cell::reference(term.address().plus(offset))
                } else {
                    cell
                }
            }));
        copy
    }

    /// Finishes what has been started, unless the record grows beyond `limit` cells.
    fn scan(&mut self, limit: usize) -> Option<()> {
        let mut next = self.scanned;
        while let Some(&cell) = self.record.cells.get(next) {
            if cell.is_pointer() {
                self.record.cells[next] = self.top(cell);
                if self.record.cells.len() > limit {
                    return None;
                }
            } else if cell.is(Tag::BoxHeader) {
                next += BoxHeader(cell).words();
            }
            next += 1;
        }
        self.scanned = next;
        Some(())
    }

    fn copy<const N: usize>(
        &mut self,
        terms: [Cell; N],
        mut attributes: Option<&mut Vec<(Cell, Cell)>>,
        limit: usize,
    ) -> Option<[Cell; N]> {
        let first_variable = self.record.variables;
        let roots = terms.map(|term| self.top(term));
        self.scan(limit)?;
        let mut next = 0;
        while let Some(attributes) = &mut attributes
            && let Some(&variable) = self.variables.get(next)
        {
            if self.state.is_attributed(variable) {
                let values = self.top(self.state.load(variable.plus(1)));
                attributes.push((Record::variable(first_variable + next), values));
                self.scan(limit)?;
            }
            next += 1;
        }
        Some(roots)
    }
}

impl Machine {
    pub(crate) fn heap_cells(&self) -> usize {
        self.aip.state.h.cells_from(self.aip.state.areas.heap)
    }

    /// Adds terms to a record. Gives their roots there, and whether they are known to be acyclic.
    ///
    /// A copy larger than the heap proves sharing or a cycle. It is then made again, in the slower
    /// way that keeps both.
    pub(crate) fn record_terms<const N: usize>(
        &mut self,
        terms: [Cell; N],
        record: &mut Record,
        mut attributes: Option<&mut Vec<(Cell, Cell)>>,
    ) -> ([Cell; N], bool) {
        let (cells, variables) = (record.cells.len(), record.variables);
        let attributed = attributes.as_ref().map_or(0, |attributes| attributes.len());
        let mut sharing = false;
        loop {
            let limit = if sharing {
                usize::MAX
            } else {
                cells + self.heap_cells() + 4096
            };
            let mut copier = Copier {
                state: &mut self.aip.state,
                record,
                variables: &mut self.marked_variables,
                copies: sharing.then(FxHashMap::default),
                scanned: cells,
            };
            let roots = copier.copy(terms, attributes.as_deref_mut(), limit);
            self.unmark_variables();
            if let Some(roots) = roots {
                self.charge(record.cells.len() - cells);
                return (roots, !sharing);
            }
            record.cells.truncate(cells);
            record.variables = variables;
            if let Some(attributes) = &mut attributes {
                attributes.truncate(attributed);
            }
            sharing = true;
        }
    }

    /// Copies a term into an empty record with nothing shared, so that variants get equal cells.
    pub(crate) fn record_tree(
        &mut self,
        term: Cell,
        record: &mut Record,
        max_cells: usize,
    ) -> Result<Cell, crate::Error> {
        let ([root], is_tree) = self.record_terms([term], record, None);
        if is_tree && record.cells.len() <= max_cells {
            return Ok(root);
        }
        if !self.is_acyclic(term) {
            return Err(crate::Error::Representation("cyclic_term"));
        }
        *record = Record::default();
        let limit = max_cells.min(self.options.memory_limit / CELL_BYTES / 4);
        let mut copier = Copier {
            state: &mut self.aip.state,
            record,
            variables: &mut self.marked_variables,
            copies: None,
            scanned: 0,
        };
        let roots = copier.copy([term], None, limit);
        self.unmark_variables();
        self.charge(record.cells.len());
        roots.map(|[root]| root).ok_or(crate::Error::MEMORY)
    }

    fn unmark_variables(&mut self) {
        for variable in self.marked_variables.drain(..) {
            self.aip.state.store(variable, Cell::reference(variable));
        }
    }

    /// Copies a term off the heap, with its attributes.
    pub fn store(&mut self, term: Cell) -> Stored {
        let (mut record, mut attributes) = (Record::default(), Vec::new());
        let root = match self.deref(term) {
            constant if !constant.is_pointer() => constant,
            term => {
                self.record_terms([term], &mut record, Some(&mut attributes))
                    .0[0]
            }
        };
        Stored {
            term: Term { record, root },
            attributes,
        }
    }

    /// Copies a stored term to the heap.
    pub fn recall(&mut self, stored: &Stored) -> Cell {
        self.instantiate_with(&stored.term.record, &stored.attributes)
            .cell(stored.term.root)
    }

    /// Copies a whole record to the heap, with new variables.
    pub fn instantiate(&mut self, record: &Record) -> Instance {
        self.charge(record.cells.len());
        Instance::of(record, &mut self.aip.state)
    }

    pub(crate) fn instantiate_with(
        &mut self,
        record: &Record,
        attributes: &[(Cell, Cell)],
    ) -> Instance {
        let instance = self.instantiate(record);
        for &(variable, values) in attributes {
            let attributed = self.new_attributed(instance.cell(values));
            self.aip.state.store(
                instance.cell(variable).address(),
                Cell::reference(attributed),
            );
        }
        instance
    }

    /// A copy with new variables. With `share_ground`, a ground term is its own copy.
    pub(crate) fn copy_term(
        &mut self,
        term: Cell,
        with_attributes: bool,
        share_ground: bool,
    ) -> Result<Cell, crate::Error> {
        let (mut record, mut attributes) = (std::mem::take(&mut self.scratch), Vec::new());
        let ([root], _) = self.record_terms(
            [term],
            &mut record,
            with_attributes.then_some(&mut attributes),
        );
        let copy = if share_ground && record.variables == 0 {
            Ok(term)
        } else {
            self.reserve(record.cells.len() + record.variables)
                .map(|()| self.instantiate_with(&record, &attributes).cell(root))
        };
        self.keep_scratch(record);
        copy
    }

    /// Keeps a record's storage for the next copy, unless it is large.
    pub(crate) fn keep_scratch(&mut self, mut record: Record) {
        if record.cells.capacity() * CELL_BYTES <= 1 << 22 {
            record.cells.clear();
            record.variables = 0;
            self.scratch = record;
        }
    }
}

/// Where a record has been copied to.
#[derive(Clone, Copy)]
pub struct Instance {
    /// What each tag's pointers are moved by.
    offsets: [u64; 8],
}

impl Instance {
    /// Stands for a copy that is not made, since only constants will be asked of it.
    pub(crate) const NOWHERE: Instance = Instance { offsets: [0; 8] };

    #[inline]
    pub(crate) fn of(record: &Record, state: &mut State) -> Instance {
        let variables = state.h;
        let start = variables.plus(record.variables);
        for number in 0..record.variables {
            state.store(
                variables.plus(number),
                Cell::reference(variables.plus(number)),
            );
        }
        let mut offsets = [0; 8];
        offsets[Tag::Ref as usize] = variables.0 as u64;
        for tag in [Tag::Structure, Tag::List, Tag::Boxed] {
            offsets[tag as usize] = start.0 as u64;
        }
        let instance = Instance { offsets };
        let mut raw_words = 0;
        for (offset, &cell) in record.cells.iter().enumerate() {
            let moved = if raw_words > 0 {
                raw_words -= 1;
                cell
            } else {
                if cell.is(Tag::BoxHeader) {
                    raw_words = BoxHeader(cell).words();
                }
                instance.cell(cell)
            };
            state.store(start.plus(offset), moved);
        }
        state.h = start.plus(record.cells.len());
        instance
    }

    /// The copy of a term of the record.
    #[inline(always)]
    pub fn cell(&self, term: Cell) -> Cell {
        Cell(term.0 + self.offsets[term.tag() as usize])
    }
}
