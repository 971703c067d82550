//! A hash table from hashes to lists of rows, linked through one array.

use rustc_hash::FxHashMap;

/// The number of a tuple in its relation.
pub(crate) type Row = u32;

const END: Row = Row::MAX;

#[derive(Default)]
pub(super) struct Chains {
    /// The first and the last row of each chain.
    ends: FxHashMap<u32, (Row, Row)>,
    next: Vec<Row>,
}

/// Half a hash is enough, since those who look up a row check it.
fn fold(hash: u64) -> u32 {
    (hash ^ hash >> 32) as u32
}

impl Chains {
    pub fn bytes(&self) -> usize {
        self.ends.capacity() * size_of::<(u32, (Row, Row))>() + size_of_val(&self.next[..])
    }

    /// Rows must come in ascending order.
    pub fn append(&mut self, hash: u64, row: Row) {
        self.next.resize(row as usize + 1, END);
        let (first, last) = self.ends.entry(fold(hash)).or_insert((END, END));
        match *last {
            END => *first = row,
            previous => self.next[previous as usize] = row,
        }
        *last = row;
    }

    /// Shows `keep` each row of a chain, and unlinks those that it refuses.
    pub fn retain(&mut self, hash: u64, mut keep: impl FnMut(Row) -> bool) {
        let Some((first, last)) = self.ends.get_mut(&fold(hash)) else {
            return;
        };
        let (mut row, mut previous) = (*first, END);
        while row != END {
            let following = self.next[row as usize];
            if keep(row) {
                previous = row;
            } else if previous == END {
                *first = following;
            } else {
                self.next[previous as usize] = following;
            }
            row = following;
        }
        *last = previous;
    }
}
