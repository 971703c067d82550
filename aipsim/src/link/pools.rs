//! What linked instructions refer to by number: switch tables and literals.

use std::ops::{Index, IndexMut};

use super::CodeAddress;
use crate::Cell;

/// Numbered items. The number of one that has been freed is given out again.
#[derive(Default)]
pub(crate) struct Pool<T> {
    items: Vec<T>,
    free: Vec<u32>,
}

impl<T: Default> Pool<T> {
    pub fn add(&mut self, item: T) -> u32 {
        let number = self.free.pop().unwrap_or_else(|| {
            self.items.push(T::default());
            self.items.len() as u32 - 1
        });
        self.items[number as usize] = item;
        number
    }

    pub fn free(&mut self, number: u32) {
        self.items[number as usize] = T::default();
        self.free.push(number);
    }
}

impl<T> Index<usize> for Pool<T> {
    type Output = T;

    #[inline(always)]
    fn index(&self, number: usize) -> &T {
        &self.items[number]
    }
}

impl<T> IndexMut<usize> for Pool<T> {
    fn index_mut(&mut self, number: usize) -> &mut T {
        &mut self.items[number]
    }
}

/// A switch table with open addressing. An empty place has the key 0, which is a variable.
#[derive(Default)]
pub(crate) struct LinkedTable {
    pub places: Box<[(Cell, CodeAddress)]>,
}

impl LinkedTable {
    pub const MULTIPLIER: u64 = 0x9e37_79b9_7f4a_7c15;

    pub fn new(cases: impl ExactSizeIterator<Item = (Cell, CodeAddress)>) -> LinkedTable {
        let size = (cases.len() * 3 / 2 + 2).next_power_of_two();
        let mut table = LinkedTable {
            places: vec![(Cell(0), CodeAddress::NONE); size].into(),
        };
        for case in cases {
            table.places[table.place(case.0)] = case;
        }
        table
    }

    #[inline(always)]
    fn place(&self, key: Cell) -> usize {
        let mask = self.places.len() - 1;
        let mut place =
            (key.0.wrapping_mul(LinkedTable::MULTIPLIER) >> (mask as u64).leading_zeros()) as usize;
        while self.places[place].0 != key && self.places[place].0 != Cell(0) {
            place = (place + 1) & mask;
        }
        place
    }

    /// `Some(CodeAddress::NONE)` is a case that fails.
    #[inline(always)]
    pub fn get(&self, key: Cell) -> Option<CodeAddress> {
        let (found, target) = self.places[self.place(key)];
        (found == key).then_some(target)
    }
}
