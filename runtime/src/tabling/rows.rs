//! Rows of cells in the order of their arrival, which can be looked up by their contents.

use std::hash::Hasher;

use aipsim::Cell;
use rustc_hash::FxHasher;

use super::index::Index;
use crate::error::Error;

/// So few rows are searched one by one, which spares most tables an index.
const UNINDEXED: usize = 8;

pub(super) type Row = u32;

#[inline(always)]
pub(super) fn hash_of(cells: &[Cell]) -> u64 {
    let mut hasher = FxHasher::default();
    cells.iter().for_each(|cell| hasher.write_u64(cell.0));
    // Small integers in two columns would otherwise collide often.
    crate::heap::scramble(hasher.finish())
}

/// The rows without their index.
#[derive(Default)]
struct Layout {
    cells: Vec<Cell>,
    count: Row,
    /// The length of every row, as long as `starts` is empty.
    width: u32,
    /// Where each row starts, and where the last ends, once their lengths differ.
    starts: Vec<u32>,
}

impl Layout {
    #[inline(always)]
    fn range(&self, row: Row) -> std::ops::Range<usize> {
        let row = row as usize;
        if self.starts.is_empty() {
            let width = self.width as usize;
            row * width..(row + 1) * width
        } else {
            self.starts[row] as usize..self.starts[row + 1] as usize
        }
    }

    #[inline(always)]
    fn get(&self, row: Row) -> &[Cell] {
        &self.cells[self.range(row)]
    }

    #[inline(always)]
    fn holds(&self, row: Row, cells: &[Cell]) -> bool {
        // A loop in line is faster on such short rows than a call of `memcmp`.
        let own = self.get(row);
        own.len() == cells.len() && own.iter().zip(cells).all(|(own, other)| own == other)
    }

    #[inline]
    fn push(&mut self, cells: &[Cell]) -> Result<Row, Error> {
        let end = u32::try_from(self.cells.len() + cells.len()).map_err(|_| Error::MEMORY)?;
        if self.count == 0 {
            self.width = end;
            self.cells.try_reserve_exact(cells.len())?;
        }
        self.cells.try_reserve(cells.len())?;
        if !self.starts.is_empty() || cells.len() != self.width as usize {
            self.starts
                .try_reserve(self.count as usize + 2 - self.starts.len())?;
            let uniform = self.starts.len() as u32..=self.count;
            self.starts.extend(uniform.map(|row| row * self.width));
            self.starts.push(end);
        }
        self.cells.extend(cells.iter().copied());
        self.count += 1;
        Ok(self.count - 1)
    }
}

#[derive(Default)]
pub(super) struct Rows {
    layout: Layout,
    index: Index,
}

impl Rows {
    /// What a row takes beside its cells: its start, its place in the index, and room to grow.
    pub const OVERHEAD_BYTES: usize = 8 + Index::ITEM_BYTES;

    #[inline(always)]
    pub fn len(&self) -> Row {
        self.layout.count
    }

    #[inline(always)]
    pub fn get(&self, row: Row) -> &[Cell] {
        self.layout.get(row)
    }

    pub fn cells(&self) -> &[Cell] {
        &self.layout.cells
    }

    /// A change through this, or through [`Rows::get_mut`], is not seen by the index.
    pub fn cells_mut(&mut self) -> &mut [Cell] {
        &mut self.layout.cells
    }

    pub fn get_mut(&mut self, row: Row) -> &mut [Cell] {
        let range = self.layout.range(row);
        &mut self.layout.cells[range]
    }

    /// Adds a row to rows that are never looked up.
    pub fn push(&mut self, cells: &[Cell]) -> Result<Row, Error> {
        self.layout.push(cells)
    }

    pub fn find(&self, cells: &[Cell]) -> Option<Row> {
        let holds = |row: Row| self.layout.holds(row, cells);
        (self.index.find(hash_of(cells), holds))
            .or_else(|| (self.index.len()..self.layout.count).find(|&row| holds(row)))
    }

    /// Gives the row with these cells, and whether it has only now been added.
    #[inline]
    pub fn insert(&mut self, cells: &[Cell]) -> Result<(Row, bool), Error> {
        let Rows { layout, index } = self;
        if (layout.count as usize) < UNINDEXED {
            let found = (0..layout.count).find(|&row| layout.holds(row, cells));
            return found.map_or_else(|| Ok((layout.push(cells)?, true)), |row| Ok((row, false)));
        }
        // The index lacks the first few rows, and the last if the memory for it was refused.
        while index.len() < layout.count {
            index.push(hash_of(layout.get(index.len())))?;
        }
        let hash = hash_of(cells);
        if let Some(row) = index.find(hash, |row| layout.holds(row, cells)) {
            return Ok((row, false));
        }
        let row = layout.push(cells)?;
        // The next insertion reports a refusal, since this row is there now.
        let _ = index.push(hash);
        Ok((row, true))
    }

    /// Frees what only further insertions would need.
    pub fn close(&mut self) {
        self.index = Index::default();
        self.layout.cells.shrink_to_fit();
    }
}
