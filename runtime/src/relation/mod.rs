//! Relations: sets of terms off the heap, which `library(ddb)` joins by hashing.
//!
//! A tuple is a record copied breadth first without sharing, so two tuples are variants exactly
//! when their cells are equal.

mod chains;
mod index;

use std::hash::BuildHasher;

use aipsim::{Address, CELL_BYTES, Cell, Record, Terms};
use rustc_hash::FxBuildHasher;

use crate::heap::Roots;
use chains::{Chains, Row};
use index::{Index, keys_of};

/// Each index costs every insertion some time, so further kinds of look-up share these.
const MAX_INDEXES: usize = 16;

/// One term of a relation, or one to look for.
#[derive(Clone, Copy)]
pub(crate) struct Tuple<'a> {
    pub root: Cell,
    pub cells: &'a [Cell],
    pub variables: usize,
}

impl Tuple<'_> {
    pub fn of(record: &Record, root: Cell) -> Tuple<'_> {
        Tuple {
            root,
            cells: &record.cells,
            variables: record.variables,
        }
    }

    fn hash(self) -> u64 {
        FxBuildHasher.hash_one((self.root, self.cells))
    }
}

impl Terms for Tuple<'_> {
    fn cells(&self, address: Address, count: usize) -> &[Cell] {
        &self.cells[address.0 / CELL_BYTES..][..count]
    }

    fn deref(&self, term: Cell) -> Cell {
        term
    }

    fn variable_number(&self, variable: Cell) -> usize {
        variable.address().0 / CELL_BYTES
    }
}

/// Where a row's root and cells lie.
struct Span {
    start: usize,
    cells: u32,
    /// `None` once the row has been removed.
    variables: Option<u32>,
}

/// The tuples in the order of their insertion.
#[derive(Default)]
struct Rows {
    cells: Vec<Cell>,
    spans: Vec<Span>,
}

impl Rows {
    fn get(&self, row: Row) -> Option<Tuple<'_>> {
        let span = &self.spans[row as usize];
        Some(Tuple {
            root: self.cells[span.start],
            cells: &self.cells[span.start + 1..][..span.cells as usize],
            variables: span.variables? as usize,
        })
    }

    fn all(&self) -> impl Iterator<Item = (Row, Tuple<'_>)> {
        (0..self.spans.len() as Row).filter_map(|row| Some((row, self.get(row)?)))
    }

    fn push(&mut self, tuple: Tuple) -> Row {
        self.spans.push(Span {
            start: self.cells.len(),
            cells: tuple.cells.len() as u32,
            variables: Some(tuple.variables as u32),
        });
        self.cells.push(tuple.root);
        self.cells.extend_from_slice(tuple.cells);
        self.spans.len() as Row - 1
    }
}

/// A set of tuples, no two of them variants.
#[derive(Default)]
pub(crate) struct Relation {
    rows: Rows,
    removed: usize,
    has_variables: bool,
    variants: Chains,
    indexes: Vec<Index>,
}

impl Relation {
    /// The most rows, and the most cells in one tuple.
    pub const LIMIT: usize = 1 << 30;

    pub fn size(&self) -> usize {
        self.rows.spans.len() - self.removed
    }

    pub fn bytes(&self) -> usize {
        let indexes: usize = self.indexes.iter().map(Index::bytes).sum();
        size_of_val(&self.rows.cells[..])
            + size_of_val(&self.rows.spans[..])
            + self.variants.bytes()
            + indexes
    }

    /// Every cell, for the collector of atoms.
    pub fn cells(&self) -> &[Cell] {
        &self.rows.cells
    }

    pub fn tuples(&self) -> impl Iterator<Item = Tuple<'_>> {
        self.rows.all().map(|(_, tuple)| tuple)
    }

    /// The row of a variant. Rows keep their numbers until a tuple is removed.
    pub fn row(&mut self, tuple: Tuple) -> Option<Row> {
        self.find(tuple, tuple.hash())
    }

    fn find(&mut self, tuple: Tuple, hash: u64) -> Option<Row> {
        let mut found = None;
        self.variants.retain(hash, |row| {
            let stored = self.rows.get(row);
            if stored.is_some_and(|stored| stored.root == tuple.root && stored.cells == tuple.cells)
            {
                found = Some(row);
            }
            stored.is_some()
        });
        found
    }

    /// Adds a tuple unless it has a variant here, and says whether it did.
    pub fn add(&mut self, tuple: Tuple) -> bool {
        let hash = tuple.hash();
        if self.find(tuple, hash).is_some() {
            return false;
        }
        let row = self.rows.push(tuple);
        self.has_variables |= tuple.variables > 0;
        self.variants.append(hash, row);
        self.indexes
            .iter_mut()
            .for_each(|index| index.add(row, tuple));
        true
    }

    /// Removes a variant of a tuple, and says whether there was one.
    pub fn remove(&mut self, tuple: Tuple) -> bool {
        let Some(row) = self.row(tuple) else {
            return false;
        };
        self.rows.spans[row as usize].variables = None;
        self.removed += 1;
        if self.removed > self.size() {
            let old = std::mem::take(self);
            for tuple in old.tuples() {
                self.add(tuple);
            }
        }
        true
    }

    /// In order, every tuple that unifies with a pattern, and perhaps a few that do not.
    pub fn candidates(&mut self, pattern: Tuple) -> Vec<Tuple<'_>> {
        let index = self.index_for(pattern);
        let rows = &self.rows;
        let Some(index) = index.map(|position| &mut self.indexes[position]) else {
            return rows.all().map(|(_, tuple)| tuple).collect();
        };
        let mut found = Vec::new();
        index.retain(pattern, |row| {
            rows.get(row).map(|_| found.push(row)).is_some()
        });
        found.sort_unstable();
        found.dedup();
        found.into_iter().filter_map(|row| rows.get(row)).collect()
    }

    /// Builds an index on what the pattern has bound, the first time that one is wanted.
    fn index_for(&mut self, pattern: Tuple) -> Option<usize> {
        let keys = keys_of(pattern, self.has_variables);
        if keys.is_empty() {
            return None;
        }
        if let Some(position) = self.indexes.iter().position(|index| index.keys() == keys) {
            return Some(position);
        }
        if self.indexes.len() == MAX_INDEXES {
            let usable =
                (0..MAX_INDEXES).filter(|&position| self.indexes[position].serves(pattern));
            return usable.max_by_key(|&position| self.indexes[position].keys().len());
        }
        let mut index = Index::new(keys);
        self.rows
            .all()
            .for_each(|(row, tuple)| index.add(row, tuple));
        self.indexes.push(index);
        Some(self.indexes.len() - 1)
    }
}

/// A machine's relations. Prolog knows each by its position.
#[derive(Default)]
pub(crate) struct Relations {
    pub all: Vec<Option<Box<Relation>>>,
    pub free: Vec<usize>,
    /// Those of the running query, which are freed together.
    pub scratch: Vec<usize>,
}

impl Roots for Relations {
    fn for_each_stored_cell(&self, visit: &mut dyn FnMut(&[Cell])) {
        self.all.iter().flatten().for_each(|it| visit(it.cells()));
    }
}
