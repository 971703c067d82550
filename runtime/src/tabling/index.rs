//! Finds the number of an item by its hash.
//!
//! A large table outgrows the processor's caches, and then its time goes on misses. So a slot holds
//! both the hash and the number, which makes a search one miss, and the slots lie in the order of
//! their hashes, which makes growing one pass that reads no item.

use crate::error::Error;

const LEAST_SLOTS: usize = 32;

/// The upper half of a hash, and the item's number plus one. An empty slot is zero.
type Slot = u64;

const NUMBER_BITS: u32 = 32;

#[derive(Default)]
pub(super) struct Index {
    /// Their count is a power of two, and at least a quarter of them are empty.
    slots: Vec<Slot>,
    count: u32,
}

impl Index {
    /// What an item may take.
    pub const ITEM_BYTES: usize = 3 * size_of::<Slot>();

    /// How many items it has. They are numbered in the order of their arrival.
    #[inline(always)]
    pub fn len(&self) -> u32 {
        self.count
    }

    /// The first slot from a hash's own on that is empty or is wanted.
    #[inline(always)]
    fn probe(&self, hash: u64, mut is_wanted: impl FnMut(Slot) -> bool) -> usize {
        let size = self.slots.len();
        let mut position = (hash >> (u64::BITS - size.trailing_zeros())) as usize;
        while self.slots[position] != 0 && !is_wanted(self.slots[position]) {
            position = (position + 1) & (size - 1);
        }
        position
    }

    #[inline(always)]
    pub fn find(&self, hash: u64, mut is_wanted: impl FnMut(u32) -> bool) -> Option<u32> {
        if self.slots.is_empty() {
            return None;
        }
        let fits = |slot: Slot| (slot ^ hash) >> NUMBER_BITS == 0 && is_wanted(slot as u32 - 1);
        (self.slots[self.probe(hash, fits)] as u32).checked_sub(1)
    }

    /// Adds the next item.
    #[inline]
    pub fn push(&mut self, hash: u64) -> Result<(), Error> {
        if self.count as usize >= self.slots.len() / 4 * 3 {
            self.grow()?;
        }
        self.count += 1;
        self.put(hash >> NUMBER_BITS << NUMBER_BITS | Slot::from(self.count));
        Ok(())
    }

    #[inline(always)]
    fn put(&mut self, slot: Slot) {
        let position = self.probe(slot, |_| false);
        self.slots[position] = slot;
    }

    #[cold]
    fn grow(&mut self) -> Result<(), Error> {
        let size = LEAST_SLOTS.max(2 * self.slots.len());
        // Half a hash cannot tell more slots apart.
        u32::try_from(size - 1).map_err(|_| Error::MEMORY)?;
        let mut slots = Vec::new();
        slots.try_reserve_exact(size)?;
        slots.resize(size, 0);
        let old = std::mem::replace(&mut self.slots, slots);
        old.into_iter()
            .filter(|&it| it != 0)
            .for_each(|it| self.put(it));
        Ok(())
    }
}
