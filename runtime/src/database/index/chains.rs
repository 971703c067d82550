//! Numbered rows in doubly linked chains: one for each key, and one for the rows that have none.

use rustc_hash::FxHashMap;

/// No row.
pub(crate) const NONE: u32 = u32::MAX;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Chain {
    pub first: u32,
    pub length: u32,
}

impl Default for Chain {
    fn default() -> Chain {
        Chain {
            first: NONE,
            length: 0,
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Links {
    /// The first row of a chain has the last one here.
    previous: u32,
    pub next: u32,
    /// This row, or a later one with only erased rows from here to there.
    pub shortcut: u32,
}

#[derive(Debug, Default)]
pub(crate) struct Chains {
    keyed: FxHashMap<u32, Chain>,
    /// The rows that have no key, and so may match any.
    pub unkeyed: Chain,
    /// By row.
    pub links: Vec<Links>,
}

impl Chains {
    /// The rows of a chain, from the last to the first.
    pub fn backwards(&self, chain: Chain) -> impl Iterator<Item = u32> {
        let previous = |&row: &u32| Some(self.links.get(row as usize)?.previous);
        std::iter::successors(previous(&chain.first), previous).take(chain.length as usize)
    }

    #[inline]
    pub fn keyed(&self, key: u32) -> Chain {
        self.keyed.get(&key).copied().unwrap_or_default()
    }

    /// The rows of a chain from one on.
    pub fn from(&self, first: u32) -> impl Iterator<Item = u32> {
        let exists = |row: u32| (row != NONE).then_some(row);
        std::iter::successors(exists(first), move |&row| {
            exists(self.links[row as usize].next)
        })
    }

    #[inline]
    pub fn insert(&mut self, row: u32, key: Option<u32>, at_end: bool) {
        let chain = match key {
            Some(key) => self.keyed.entry(key).or_default(),
            None => &mut self.unkeyed,
        };
        let mut own = Links {
            previous: row,
            next: NONE,
            shortcut: row,
        };
        if self.links.len() <= row as usize {
            self.links.resize(row as usize + 1, own);
        }
        if let Some(first) = self.links.get_mut(chain.first as usize) {
            own.previous = std::mem::replace(&mut first.previous, row);
            if at_end {
                self.links[own.previous as usize].next = row;
            } else {
                own.next = std::mem::replace(&mut chain.first, row);
            }
        } else {
            chain.first = row;
        }
        self.links[row as usize] = own;
        chain.length += 1;
    }

    /// Removes a row, given the key that it was inserted with.
    #[inline]
    pub fn remove(&mut self, row: u32, key: Option<u32>) {
        let keyed = key.and_then(|key| self.keyed.get_mut(&key));
        let chain = keyed.unwrap_or(&mut self.unkeyed);
        let Links { previous, next, .. } = self.links[row as usize];
        let follower = if next == NONE { chain.first } else { next };
        self.links[follower as usize].previous = previous;
        if chain.first == row {
            chain.first = next;
        } else {
            self.links[previous as usize].next = next;
        }
        chain.length -= 1;
        if let (0, Some(key)) = (chain.length, key) {
            self.keyed.remove(&key);
        }
    }
}
