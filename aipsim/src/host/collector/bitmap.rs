//! Mark bits for a range of cells.

use crate::{Address, CELL_BYTES};

pub(super) struct Bitmap {
    base: Address,
    words: Vec<u64>,
    /// How many bits are set before each word, once `count` has run.
    before: Vec<usize>,
}

impl Bitmap {
    /// Covers the cells from `base` up to and including `end`.
    pub fn new(base: Address, end: Address) -> Bitmap {
        Bitmap {
            base,
            words: vec![0; end.cells_from(base) / 64 + 1],
            before: Vec::new(),
        }
    }

    #[inline(always)]
    fn place(&self, address: Address) -> (usize, u64) {
        let index = address.cells_from(self.base);
        (index / 64, 1 << (index % 64))
    }

    #[inline(always)]
    pub fn contains(&self, address: Address) -> bool {
        let (word, bit) = self.place(address);
        self.words[word] & bit != 0
    }

    /// Marks a cell, and tells whether it was unmarked.
    #[inline(always)]
    pub fn insert(&mut self, address: Address) -> bool {
        let (word, bit) = self.place(address);
        let old = self.words[word];
        self.words[word] = old | bit;
        old & bit == 0
    }

    /// Prepares `moved`, and gives the number of marks.
    pub fn count(&mut self) -> usize {
        let mut total = 0;
        let running = self.words.iter().map(|word| {
            total += word.count_ones() as usize;
            total - word.count_ones() as usize
        });
        self.before = running.collect();
        total
    }

    /// Where an address goes when the marked cells slide down.
    #[inline(always)]
    pub fn moved(&self, address: Address) -> Address {
        let (word, bit) = self.place(address);
        self.base
            .plus(self.before[word] + (self.words[word] & (bit - 1)).count_ones() as usize)
    }

    /// Shows `visit` each marked cell, lowest first.
    #[inline(always)]
    pub fn for_each(&self, mut visit: impl FnMut(Address)) {
        for (index, &word) in self.words.iter().enumerate() {
            let mut rest = word;
            while rest != 0 {
                visit(Address(
                    self.base.0 + (index * 64 + rest.trailing_zeros() as usize) * CELL_BYTES,
                ));
                rest &= rest - 1;
            }
        }
    }
}
