//! Sets of integers in their most general form, and the terms such as `1..3\/5` that write them.
//!
//! A variable keeps its domain in a more compact form, which `variable.rs` describes.

use aipsim::{Atom, Cell, Tag, Terms};

use super::integer::{Int, ONE, ZERO};
use super::names::Names;
use crate::error::Error;
use crate::heap::Heap;

/// The least and the greatest of some integers.
pub(super) type Range = (Int, Int);

/// Ranges in ascending order, none of which is empty or touches the next.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Domain(Vec<Range>);

impl Domain {
    pub fn range(low: Int, high: Int) -> Domain {
        Domain::of_ranges(vec![(low, high)])
    }

    /// The union of any ranges.
    pub fn of_ranges(mut ranges: Vec<Range>) -> Domain {
        ranges.retain(|(low, high)| low <= high && *low != Int::Top && *high != Int::Bottom);
        ranges.sort_unstable();
        ranges.dedup_by(|next, kept| {
            let touches = next.0 <= &kept.1 + &ONE;
            if touches && next.1 > kept.1 {
                kept.1 = next.1.clone();
            }
            touches
        });
        Domain(ranges)
    }

    /// The set of some integers.
    pub fn of_values(values: impl IntoIterator<Item = Int>) -> Domain {
        Domain::of_ranges(values.into_iter().map(|it| (it.clone(), it)).collect())
    }

    pub fn ranges(&self) -> &[Range] {
        &self.0
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The bounds of a domain that is not empty.
    pub fn bounds(&self) -> Range {
        (self.0[0].0.clone(), self.0[self.0.len() - 1].1.clone())
    }

    pub fn size(&self) -> Int {
        let add = |sum: Int, (low, high): &Range| &(&sum + &ONE) + &(high - low);
        self.0.iter().fold(ZERO, add)
    }

    pub fn contains(&self, value: &Int) -> bool {
        let first = self.0.partition_point(|range| range.1 < *value);
        self.0.get(first).is_some_and(|range| range.0 <= *value)
    }

    pub fn intersection(&self, other: &Domain) -> Domain {
        let (mut common, mut i, mut j) = (Vec::new(), 0, 0);
        while let (Some(a), Some(b)) = (self.0.get(i), other.0.get(j)) {
            let (low, high) = ((&a.0).max(&b.0), (&a.1).min(&b.1));
            if low <= high {
                common.push((low.clone(), high.clone()));
            }
            if a.1 < b.1 { i += 1 } else { j += 1 }
        }
        Domain(common)
    }

    pub fn union(&self, other: &Domain) -> Domain {
        Domain::of_ranges([&self.0[..], &other.0].concat())
    }

    pub fn complement(&self) -> Domain {
        let lows = self.0.iter().map(|range| &range.1 + &ONE);
        let highs = self.0.iter().map(|range| &range.0 - &ONE);
        let gaps = std::iter::once(Int::Bottom).chain(lows);
        Domain::of_ranges(gaps.zip(highs.chain([Int::Top])).collect())
    }

    pub fn negated(&self) -> Domain {
        let mirrored = self.0.iter().rev().map(|(low, high)| (-high, -low));
        Domain(mirrored.collect())
    }

    pub fn shifted(&self, by: &Int) -> Domain {
        let moved = self.0.iter().map(|(low, high)| (low + by, high + by));
        Domain(moved.collect())
    }

    /// Reads a domain as `in/2` takes it.
    pub fn of_term(heap: &mut Heap, names: &Names, whole: Cell) -> Result<Domain, Error> {
        let malformed = || Error::Domain("clpfd_domain", whole);
        let bound = |term: Cell, name: Atom, infinity: Int| match term.as_atom() {
            Some(atom) if atom == name => Ok(infinity),
            _ if term.is(Tag::Ref) => Err(Error::Instantiation),
            _ => Int::of_term(heap, term).ok_or_else(malformed),
        };
        let (mut ranges, mut pending, mut next) = (Vec::new(), Vec::new(), Some(heap.deref(whole)));
        // A walk that is longer than the heap has gone round a cycle, or is about to explode.
        let mut steps_left = heap.term_cells() + 4096;
        while let Some(term) = next.take().or_else(|| pending.pop()) {
            steps_left = steps_left.checked_sub(1).ok_or_else(malformed)?;
            if let Some(sides) = heap.parts::<2>(term, names.union) {
                pending.extend(sides);
            } else if let Some([low, high]) = heap.parts(term, names.range) {
                let low = bound(low, names.inf, Int::Bottom)?;
                ranges.push((low, bound(high, names.sup, Int::Top)?));
            } else if term.is(Tag::Ref) {
                return Err(Error::Instantiation);
            } else {
                let value = Int::of_term(heap, term).ok_or_else(malformed)?;
                ranges.push((value.clone(), value));
            }
        }
        heap.charge(2 * ranges.len());
        Ok(Domain::of_ranges(ranges))
    }

    /// The domain as `fd_dom/2` gives it. The empty one is `1..0`.
    pub fn to_term(&self, heap: &mut Heap, names: &Names) -> Result<Cell, Error> {
        heap.charge(2 * self.0.len());
        let mut union = None;
        for (low, high) in &self.0 {
            let mut part = low.to_term(heap)?;
            if low != high || self.0.len() == 1 {
                let high = high.to_term(heap)?;
                part = heap.compound(names.range, &[part, high])?;
            }
            union = Some(match union {
                Some(earlier) => heap.compound(names.union, &[earlier, part])?,
                None => part,
            });
        }
        union.map_or_else(
            || heap.compound(names.range, &[1, 0].map(Cell::integer)),
            Ok,
        )
    }
}
