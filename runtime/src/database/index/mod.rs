//! Hash indexes over numbered rows of terms, built when searches have wasted enough to pay for them.
//!
//! Building an index costs about as much as passing over each row twice. So all building takes no
//! longer than the searches did, however the calls are bound. Nothing here knows that a row is a
//! clause.

mod chains;
mod design;
mod shape;

use aipsim::{Cell, Terms};

pub(crate) use chains::{Chains, NONE};
pub(crate) use design::{SAMPLE_ROWS, shape_for};
pub(crate) use shape::Shape;

/// The most memory that a row takes in one index, while its table grows.
pub(crate) const BYTES_PER_ROW: usize = 48;
/// A new index beyond this many replaces the one that has gone unused the longest.
const MAX_INDEXES: usize = 12;
/// A search that is left with no more rows than this looks for no better index.
const FEW_ROWS: u32 = 2;
/// An index goes when half the rows, and so many more, have been added since a search last read it.
const IDLE_ADDITIONS: u32 = 64;

/// The name of an index, which no later one has. It is 0 for the chain of all rows.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct IndexId(pub u32);

#[derive(Debug)]
struct Index {
    id: IndexId,
    shape: Shape,
    chains: Chains,
    /// The number of the last search that has followed it.
    followed: u64,
    idle_additions: u32,
}

/// The two chains that hold all rows which may match: that of a key, and that of the rows with none.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Route {
    pub index: IndexId,
    pub keyed: u32,
    pub unkeyed: u32,
}

#[derive(Debug, Default)]
pub(crate) struct Indexes {
    /// Every row, in order.
    pub all: Chains,
    /// The newest is the first, since it is likely to be the sharpest.
    built: Vec<Index>,
    last_id: IndexId,
    searches: u64,
}

impl Indexes {
    /// How many there are beside the chain of all rows.
    pub fn count(&self) -> usize {
        self.built.len()
    }

    pub fn rows(&self) -> usize {
        self.all.unkeyed.length as usize
    }

    pub fn shapes(&self) -> impl Iterator<Item = (IndexId, &Shape)> {
        self.built.iter().map(|index| (index.id, &index.shape))
    }

    /// The chains of an index, unless it has been dropped.
    #[inline(always)]
    pub fn chains(&mut self, id: IndexId) -> Option<&mut Chains> {
        if id == IndexId::default() {
            return Some(&mut self.all);
        }
        let index = self.built.iter_mut().find(|index| index.id == id)?;
        Some(&mut index.chains)
    }

    /// The route on which a search for some arguments meets the fewest rows.
    #[inline(always)]
    pub fn route(&mut self, terms: &impl Terms, arguments: &[Cell]) -> Route {
        let mut fewest = self.all.unkeyed.length;
        let mut route = Route {
            index: IndexId::default(),
            keyed: NONE,
            unkeyed: self.all.unkeyed.first,
        };
        self.searches += 1;
        for index in &mut self.built {
            if fewest <= FEW_ROWS {
                break;
            }
            let Some(key) = index.shape.key(terms, arguments) else {
                continue;
            };
            index.idle_additions = 0;
            let (keyed, unkeyed) = (index.chains.keyed(key), index.chains.unkeyed);
            if keyed.length + unkeyed.length < fewest {
                (fewest, index.followed) = (keyed.length + unkeyed.length, self.searches);
                route = Route {
                    index: index.id,
                    keyed: keyed.first,
                    unkeyed: unkeyed.first,
                };
            }
        }
        route
    }

    /// Adds a row, and drops the indexes that are not worth keeping up.
    #[inline]
    pub fn insert(&mut self, row: u32, terms: &impl Terms, arguments: &[Cell], at_end: bool) {
        self.all.insert(row, None, at_end);
        let (patience, mut is_any_idle) = (self.all.unkeyed.length / 2 + IDLE_ADDITIONS, false);
        for index in &mut self.built {
            let key = index.shape.key(terms, arguments);
            index.chains.insert(row, key, at_end);
            index.idle_additions += 1;
            is_any_idle |= index.idle_additions > patience;
        }
        if is_any_idle {
            self.built.retain(|it| it.idle_additions <= patience);
        }
    }

    #[inline]
    pub fn remove(&mut self, row: u32, terms: &impl Terms, arguments: &[Cell]) {
        self.all.remove(row, None);
        for index in &mut self.built {
            index.chains.remove(row, index.shape.key(terms, arguments));
        }
    }

    /// Has each index forget the shortcut from a row.
    pub fn reset_shortcut(&mut self, row: u32) {
        let built = self.built.iter_mut().map(|index| &mut index.chains);
        for chains in built.chain([&mut self.all]) {
            chains.links[row as usize].shortcut = row;
        }
    }

    /// Builds an index, given where to find the arguments of each row.
    pub fn build<'a, R: Terms + 'a>(
        &mut self,
        shape: Shape,
        arguments_of: impl Fn(u32) -> (&'a R, &'a [Cell]),
    ) {
        let stalest = (0..self.built.len()).min_by_key(|&it| self.built[it].followed);
        if let Some(stalest) = stalest.filter(|_| self.built.len() == MAX_INDEXES) {
            self.built.remove(stalest);
        }
        let mut chains = Chains::default();
        chains.links.reserve_exact(self.all.links.len());
        for row in self.all.from(self.all.unkeyed.first) {
            let (terms, arguments) = arguments_of(row);
            chains.insert(row, shape.key(terms, arguments), true);
        }
        self.last_id = IndexId(self.last_id.0.checked_add(1).unwrap_or(1));
        let index = Index {
            id: self.last_id,
            shape,
            chains,
            followed: self.searches,
            idle_additions: 0,
        };
        self.built.insert(0, index);
    }
}
