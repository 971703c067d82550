//! Sorts terms stably in the standard order.
//!
//! Each key is abbreviated to one word that orders as the key does, apart from ties. The words are
//! sorted first, and only ties are compared as terms.

use std::cmp::Ordering;

use aipsim::{BoxHeader, BoxKind, Cell, Tag, Terms};

use super::Heap;
use crate::error::Error;

/// How deep an abbreviation looks into keys that all start alike, as pairs do.
const COMMON_DEPTH: usize = 4;

/// An item to sort, with the dereferenced term that it is sorted by.
#[derive(Clone, Copy)]
pub(crate) struct Keyed {
    pub key: Cell,
    pub item: Cell,
    abbreviation: u64,
}

impl Keyed {
    pub fn new(key: Cell, item: Cell) -> Keyed {
        Keyed {
            key,
            item,
            abbreviation: 0,
        }
    }
}

/// Which way to sort, and whether to keep only the first item of each key.
#[derive(Clone, Copy)]
pub(crate) struct SortOrder {
    pub descending: bool,
    pub unique: bool,
}

impl SortOrder {
    pub const ASCENDING: SortOrder = SortOrder {
        descending: false,
        unique: false,
    };
    pub const SET: SortOrder = SortOrder {
        descending: false,
        unique: true,
    };
}

impl Heap {
    pub(crate) fn sort(&mut self, entries: &mut Vec<Keyed>, order: SortOrder) -> Result<(), Error> {
        if entries.len() < 2 {
            return Ok(());
        }
        Heap::check_system(size_of_val(&entries[..]) / 2)?;
        let depth = self.common_depth(entries);
        for entry in entries.iter_mut() {
            let word = self.abbreviate(self.leftmost(entry.key, depth));
            entry.abbreviation = if order.descending { !word } else { word };
        }
        entries.sort_by_key(|entry| entry.abbreviation);
        self.charge(entries.len() * entries.len().ilog2() as usize);
        let mut scratch = Vec::new();
        for ties in entries.chunk_by_mut(|one, other| one.abbreviation == other.abbreviation) {
            merge_sort(ties, &mut scratch, &mut |one, other| {
                let found = self.compare_keys(one, other);
                if order.descending {
                    found.reverse()
                } else {
                    found
                }
            });
        }
        if order.unique {
            entries.dedup_by(|later, earlier| self.same_key(earlier, later));
        }
        Ok(())
    }

    /// Whether two entries of one sort have identical keys.
    pub(crate) fn same_key(&mut self, one: &Keyed, other: &Keyed) -> bool {
        one.abbreviation == other.abbreviation && self.compare_keys(one, other).is_eq()
    }

    #[inline]
    fn compare_keys(&mut self, one: &Keyed, other: &Keyed) -> Ordering {
        if one.key == other.key {
            Ordering::Equal
        } else {
            self.compare(one.key, other.key)
        }
    }

    /// How many levels deep, along their first arguments, all keys have the same functors.
    fn common_depth(&self, entries: &[Keyed]) -> usize {
        let alike = |&depth: &usize| {
            let functor = |entry: &Keyed| self.functor(self.leftmost(entry.key, depth));
            let first = functor(&entries[0]);
            first.is_some_and(|first| first.arity() > 0)
                && entries.iter().all(|entry| functor(entry) == first)
        };
        (0..COMMON_DEPTH).take_while(alike).count()
    }

    #[inline]
    fn leftmost(&self, term: Cell, depth: usize) -> Cell {
        (0..depth).fold(term, |term, _| self.argument(term, 0))
    }

    /// Three bits for the kind of term, and the rest for the start of its value.
    #[inline]
    fn abbreviate(&self, term: Cell) -> u64 {
        let (kind, value): (u64, u64) = if let Some(value) = term.as_integer() {
            (3, (value - Cell::MIN_INTEGER) as u64)
        } else if let Some(atom) = term.as_atom() {
            let bytes = self.text(atom).as_bytes();
            (
                5,
                (0..7).fold(0, |word, index| {
                    word << 8 | u64::from(*bytes.get(index).unwrap_or(&0))
                }),
            )
        } else if term.is(Tag::Boxed) {
            let cells = self.boxed(term);
            match (BoxHeader(cells[0]).kind(), cells[1].0) {
                (BoxKind::Float, bits) if bits >> 63 == 1 => (1, !bits >> 3),
                (BoxKind::Float, bits) => (1, (bits | 1 << 63) >> 3),
                (BoxKind::NegativeBig, _) => (2, 0),
                (BoxKind::PositiveBig, _) => (4, 0),
            }
        } else if term.is(Tag::Ref) {
            // No item of a list is on the stack, and in the other areas older variables lie lower.
            (0, term.0 >> 3)
        } else {
            (6, 0)
        };
        kind << 61 | value
    }
}

/// The standard library's sort will not do here: it may panic on cyclic terms, whose order is not
/// total, and the comparisons that are charged would change with its version.
fn merge_sort(
    entries: &mut [Keyed],
    scratch: &mut Vec<Keyed>,
    compare: &mut impl FnMut(&Keyed, &Keyed) -> Ordering,
) {
    if entries.len() < 2 {
        return;
    }
    let middle = entries.len() / 2;
    merge_sort(&mut entries[..middle], scratch, compare);
    merge_sort(&mut entries[middle..], scratch, compare);
    if compare(&entries[middle - 1], &entries[middle]).is_le() {
        return;
    }
    scratch.clear();
    scratch.extend_from_slice(&entries[..middle]);
    let (mut right, mut out) = (middle, 0);
    for left in scratch.iter() {
        while right < entries.len() && compare(left, &entries[right]).is_gt() {
            entries[out] = entries[right];
            (right, out) = (right + 1, out + 1);
        }
        entries[out] = *left;
        out += 1;
    }
}
