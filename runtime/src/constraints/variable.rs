//! A constrained variable: how it lies on the heap, and the questions that its domain answers.
//!
//! The structure is the private attribute of a Prolog variable. The results of subexpressions have
//! the structure alone. Its first fields are a shape and two bounds, and the shape is one of:
//!
//! - an integer, whose bit N says whether the low bound plus N is in the domain. The bounds are
//!   not kept up, so any change is one assignment;
//! - `[]`: every integer between the bounds;
//! - `$bits(Base, Word, ...)`: those between the bounds whose bits are set;
//! - `$array(Low, High, ...)`: those between the bounds that lie in one of these ranges.
//!
//! A variable is *wide* if a bound is infinite or at least [`HUGE`] in size. That bound is stored as
//! `HUGE`, and means infinity if the shape is `[]`. Else the shape is the ranges, and they are exact.

use aipsim::Cell;

use super::domain::{Domain, Range};
use super::integer::Int;
use super::propagator::EVENT_COUNT;
use super::{Solver, Step, small};

pub(super) const HUGE: i64 = 1 << 59;
/// How many values one word of bits stands for.
pub(super) const WORD: i64 = 60;
pub(super) const FULL_WORD: u64 = (1 << WORD) - 1;
/// A domain with holes is kept as bits if that takes no more words than this, and so many more for
/// each of its ranges. Bits lose a value in one step, where ranges are written anew.
const MAX_WORDS: i64 = 32;
const WORDS_PER_RANGE: i64 = 16;

pub(super) const SHAPE: usize = 0;
pub(super) const LOW: usize = 1;
pub(super) const HIGH: usize = 2;
/// The events that some propagator waits for.
pub(super) const WATCHED: usize = 3;
/// The Prolog variable, or `[]`, or the variable that has replaced this one.
pub(super) const TERM: usize = 4;
/// How many constraints may be added until the entailed ones are swept out.
pub(super) const COUNTDOWN: usize = 5;
/// The chain of the differences that `differences.rs` keeps.
pub(super) const LINKS: usize = 6;
/// From here on, a list of propagators for each event.
pub(super) const WATCHERS: usize = 7;
pub(super) const FIELD_COUNT: usize = WATCHERS + EVENT_COUNT;
pub(super) const FIRST_COUNTDOWN: i64 = 32;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Variable(pub Cell);

/// The bits from one position to another, both within a word.
#[inline(always)]
pub(super) fn bits_between(first: i64, last: i64) -> u64 {
    (2 << last) - (1 << first)
}

/// The bits of a word as seen from a base that is higher by `distance`.
#[inline(always)]
pub(super) fn rebased(bits: u64, distance: i64) -> u64 {
    match distance {
        0..WORD => bits >> distance,
        -59..0 => bits << -distance & FULL_WORD,
        _ => 0,
    }
}

/// The bits up to a position, in reverse order. No higher one may be set.
#[inline(always)]
pub(super) fn mirrored(bits: u64, last: i64) -> u64 {
    bits.reverse_bits() >> (63 - last)
}

/// The positions of the bits that are set, lowest first.
#[inline(always)]
pub(super) fn positions(mut bits: u64) -> impl Iterator<Item = i64> {
    std::iter::from_fn(move || {
        let position = (bits != 0).then(|| bits.trailing_zeros().into());
        bits &= bits.wrapping_sub(1);
        position
    })
}

/// The values whose bits are set in some words, each of which comes with its base.
pub(super) fn domain_of_words(words: impl Iterator<Item = (i64, u64)>) -> Domain {
    let runs = |(base, bits): (i64, u64)| {
        let ends = positions(bits & !(bits << 1)).zip(positions(bits & !(bits >> 1)));
        ends.map(move |(first, last)| (Int::Small(base + first), Int::Small(base + last)))
    };
    Domain::of_ranges(words.flat_map(runs).collect())
}

#[inline(always)]
pub(super) fn is_wide((low, high): (i64, i64)) -> bool {
    low == -HUGE || high == HUGE
}

impl Solver<'_> {
    /// The base and the bits of a domain, if its shape is one word.
    #[inline(always)]
    pub(super) fn word(&self, x: Variable) -> Option<(i64, u64)> {
        let [shape, base] = self.heap.memory.fields(x.0, SHAPE);
        shape.as_integer().map(|bits| (small(base), bits as u64))
    }

    /// The bounds, which are exact unless the variable is wide.
    #[inline(always)]
    pub(super) fn bounds(&self, x: Variable) -> (i64, i64) {
        let [shape, low, high] = self.heap.memory.fields(x.0, SHAPE);
        let low = small(low);
        match shape.as_integer() {
            Some(bits) => (
                low + i64::from(bits.trailing_zeros()),
                low + i64::from((bits as u64 | 1).ilog2()),
            ),
            None => (low, small(high)),
        }
    }

    #[inline(always)]
    pub(super) fn exact_bounds(&self, x: Variable) -> Range {
        match self.bounds(x) {
            bounds if is_wide(bounds) => self.wide_bounds(x, bounds),
            (low, high) => (Int::Small(low), Int::Small(high)),
        }
    }

    fn wide_bounds(&self, x: Variable, (low, high): (i64, i64)) -> Range {
        let shape = self.field(x.0, SHAPE);
        if shape == Cell::NIL {
            let low = low.gt(&-HUGE).then_some(Int::Small(low));
            let high = high.lt(&HUGE).then_some(Int::Small(high));
            return (low.unwrap_or(Int::Bottom), high.unwrap_or(Int::Top));
        }
        let last = self.arity(shape) / 2 - 1;
        (
            self.stored_range(shape, 0).0,
            self.stored_range(shape, last).1,
        )
    }

    fn stored_range(&self, shape: Cell, position: usize) -> Range {
        let ends: [Cell; 2] = self.heap.memory.fields(shape, 2 * position);
        let [low, high] = ends.map(|end| Int::of_term(self.heap, end));
        (low.unwrap_or(Int::Bottom), high.unwrap_or(Int::Top))
    }

    /// The one value that is left, if the variable is fixed.
    #[inline(always)]
    pub(super) fn value(&self, x: Variable) -> Option<Int> {
        self.is_fixed(x).then(|| self.exact_bounds(x).0)
    }

    #[inline(always)]
    pub(super) fn is_fixed(&self, x: Variable) -> bool {
        let [shape, low, high] = self.heap.memory.fields(x.0, SHAPE);
        match shape.as_integer() {
            Some(bits) => bits & (bits - 1) == 0,
            None if shape != Cell::NIL && is_wide((small(low), small(high))) => {
                self.is_fixed_beyond_words(x)
            }
            None => low == high,
        }
    }

    #[cold]
    fn is_fixed_beyond_words(&self, x: Variable) -> bool {
        let (low, high) = self.exact_bounds(x);
        low == high
    }

    /// The value of a variable of 0 and 1, if it is fixed.
    #[inline(always)]
    pub(super) fn truth(&self, x: Variable) -> Option<bool> {
        let [shape, low, high] = self.heap.memory.fields(x.0, SHAPE);
        match shape.as_integer() {
            Some(bits) => {
                (bits & (bits - 1) == 0).then(|| small(low) + i64::from(bits.trailing_zeros()) == 1)
            }
            None => (low == high).then_some(small(low) == 1),
        }
    }

    /// How many values are left, up to `u64::MAX`.
    #[inline]
    pub(super) fn size(&self, x: Variable) -> u64 {
        match self.word(x) {
            Some((_, bits)) => bits.count_ones().into(),
            None => self.size_beyond_word(x),
        }
    }

    fn size_beyond_word(&self, x: Variable) -> u64 {
        let (shape, (low, high)) = (self.field(x.0, SHAPE), self.bounds(x));
        if self.is_named(shape, self.space.names.bits) {
            let windows = (low..=high).step_by(WORD as usize);
            (windows.map(|base| u64::from(self.window(x, base).count_ones()))).sum()
        } else if shape == Cell::NIL && !is_wide((low, high)) {
            (high - low + 1) as u64
        } else {
            let size = self.domain(x).size().below(i64::MAX);
            size.map_or(u64::MAX, |size| size as u64)
        }
    }

    /// Which of the [`WORD`] values from a base on are in the domain. They must be below [`HUGE`].
    #[inline]
    pub(super) fn window(&self, x: Variable, base: i64) -> u64 {
        match self.word(x) {
            Some((own, bits)) => rebased(bits, base - own),
            None => self.window_beyond_word(x, base),
        }
    }

    fn window_beyond_word(&self, x: Variable, base: i64) -> u64 {
        let covered = |low: i64, high: i64| match ((low - base).max(0), high - base) {
            (first, last) if first <= last && first < WORD => {
                bits_between(first, last.min(WORD - 1))
            }
            _ => 0,
        };
        let (shape, (low, high)) = (self.field(x.0, SHAPE), self.bounds(x));
        let within_bounds = covered(low, high);
        if shape == Cell::NIL || within_bounds == 0 {
            return within_bounds;
        }
        if self.is_named(shape, self.space.names.bits) {
            let (distance, words) = (base - small(self.field(shape, 0)), self.arity(shape) - 1);
            let part = |index: i64| match usize::try_from(index) {
                Ok(word) if word < words => {
                    let bits = small(self.field(shape, 1 + word)) as u64;
                    rebased(bits, distance - index * WORD)
                }
                _ => 0,
            };
            let first = distance.div_euclid(WORD);
            return within_bounds & (part(first) | part(first + 1));
        }
        let ranges = self.ranges_from(shape, base);
        let near = ranges.take_while(|&(low, _)| low < base + WORD);
        within_bounds & near.fold(0, |bits, (low, high)| bits | covered(low, high))
    }

    /// A stored range, with no end beyond [`HUGE`].
    fn clamped_range(&self, shape: Cell, position: usize) -> (i64, i64) {
        let (low, high) = self.stored_range(shape, position);
        (low.clamped(-HUGE, HUGE), high.clamped(-HUGE, HUGE))
    }

    /// The position of the first stored range that does not end before a value.
    fn range_reaching(&self, shape: Cell, value: i64) -> usize {
        let (mut first, mut end) = (0, self.arity(shape) / 2);
        while first < end {
            let middle = first.midpoint(end);
            if self.clamped_range(shape, middle).1 < value {
                first = middle + 1;
            } else {
                end = middle;
            }
        }
        first
    }

    fn ranges_from(&self, shape: Cell, value: i64) -> impl Iterator<Item = (i64, i64)> {
        let positions = self.range_reaching(shape, value)..self.arity(shape) / 2;
        positions.map(move |position| self.clamped_range(shape, position))
    }

    #[inline]
    pub(super) fn contains(&self, x: Variable, value: i64) -> bool {
        self.window(x, value) & 1 != 0
    }

    pub(super) fn contains_exactly(&self, x: Variable, value: &Int) -> bool {
        match value.below(HUGE) {
            Some(value) => self.contains(x, value),
            None => self.domain(x).contains(value),
        }
    }

    /// The least member from a value on. The variable must not be wide, and must have one.
    pub(super) fn next_member(&self, x: Variable, mut from: i64) -> i64 {
        let shape = self.field(x.0, SHAPE);
        if self.is_named(shape, self.space.names.array) {
            return from.max(
                self.clamped_range(shape, self.range_reaching(shape, from))
                    .0,
            );
        }
        loop {
            match self.window(x, from) {
                0 => from += WORD,
                bits => return from + i64::from(bits.trailing_zeros()),
            }
        }
    }

    /// The greatest member up to a value, on the same conditions.
    pub(super) fn previous_member(&self, x: Variable, mut from: i64) -> i64 {
        let shape = self.field(x.0, SHAPE);
        if self.is_named(shape, self.space.names.array) {
            let position = self.range_reaching(shape, from);
            return match self.clamped_range(shape, position) {
                (low, _) if low <= from => from,
                _ => self.clamped_range(shape, position - 1).1,
            };
        }
        loop {
            match self.window(x, from - WORD + 1) {
                0 => from -= WORD,
                bits => return from - WORD + 1 + i64::from(bits.ilog2()),
            }
        }
    }

    /// Shows `visit` each member, in ascending order. The variable must not be wide.
    #[inline]
    pub(super) fn for_each_member(&self, x: Variable, mut visit: impl FnMut(i64)) {
        let (mut base, high) = self.bounds(x);
        loop {
            positions(self.window(x, base)).for_each(|position| visit(base + position));
            if base + WORD > high {
                return;
            }
            base = self.next_member(x, base + WORD);
        }
    }

    /// Whether a domain is known to have no hole.
    #[inline]
    pub(super) fn is_range(&self, x: Variable) -> bool {
        match self.word(x) {
            Some((_, bits)) => (bits + (bits & bits.wrapping_neg())) & bits == 0,
            None => self.field(x.0, SHAPE) == Cell::NIL,
        }
    }

    pub(super) fn domain(&self, x: Variable) -> Domain {
        let (shape, (low, high)) = (self.field(x.0, SHAPE), self.exact_bounds(x));
        if self.is_range(x) {
            return Domain::range(low, high);
        }
        if self.is_named(shape, self.space.names.array) {
            let ranges = (0..self.arity(shape) / 2).map(|it| self.stored_range(shape, it));
            return Domain::of_ranges(ranges.collect()).intersection(&Domain::range(low, high));
        }
        let (first, last) = self.bounds(x);
        let bases = (first..=last).step_by(WORD as usize);
        domain_of_words(bases.map(|base| (base, self.window(x, base))))
    }

    /// The shape and the bounds for a domain that is not empty.
    pub(super) fn encode(&mut self, domain: &Domain) -> Step<[Cell; 3]> {
        let (ranges, (first, last)) = (domain.ranges(), domain.bounds());
        let (low, high) = (first.clamped(-HUGE, HUGE - 1), last.clamped(1 - HUGE, HUGE));
        let is_plain = |bound: &Int| bound.below(HUGE).is_some() || !bound.is_finite();
        let is_range = ranges.len() == 1 && is_plain(&first) && is_plain(&last);
        let fits = |span: i64| !is_wide((low, high)) && high - low < span;
        let ends = |range: &Range| [&range.0, &range.1].map(|end| end.clamped(low, high) - low);
        self.words += ranges.len();
        let shape = if fits(WORD) {
            let parts = ranges
                .iter()
                .map(ends)
                .map(|[from, to]| bits_between(from, to));
            Cell::integer(parts.sum::<u64>() as i64)
        } else if is_range {
            Cell::NIL
        } else if fits(WORD * (MAX_WORDS + WORDS_PER_RANGE * ranges.len() as i64)) {
            let mut words = vec![0; ((high - low) / WORD + 1) as usize];
            for [from, to] in ranges.iter().map(ends) {
                for index in from / WORD..=to / WORD {
                    let (from, to) = (from - index * WORD, to - index * WORD);
                    words[index as usize] |= bits_between(from.max(0), to.min(WORD - 1)) as i64;
                }
            }
            let fields = Vec::from_iter([low].into_iter().chain(words).map(Cell::integer));
            self.compound(self.space.names.bits, &fields)?
        } else {
            let ends = ranges.iter().flat_map(|(low, high)| [low, high]);
            let fields = Result::<Vec<_>, _>::from_iter(ends.map(|end| self.integer_term(end)))?;
            self.compound(self.space.names.array, &fields)?
        };
        Ok([shape, Cell::integer(low), Cell::integer(high)])
    }

    /// A new variable, given its shape and its bounds.
    #[inline]
    pub(super) fn new_variable(&mut self, domain: [Cell; 3]) -> Step<Variable> {
        let mut fields = [Cell::NIL; FIELD_COUNT];
        fields[..3].copy_from_slice(&domain);
        fields[WATCHED] = Cell::integer(0);
        fields[COUNTDOWN] = Cell::integer(FIRST_COUNTDOWN);
        self.compound(self.space.names.variable, &fields)
            .map(Variable)
    }

    /// A new variable that may be any integer.
    pub(super) fn new_unbounded(&mut self) -> Step<Variable> {
        self.new_variable([Cell::NIL, Cell::integer(-HUGE), Cell::integer(HUGE)])
    }

    pub(super) fn new_boolean(&mut self) -> Step<Variable> {
        self.new_variable([0b11, 0, 1].map(Cell::integer))
    }

    pub(super) fn new_within(&mut self, domain: &Domain) -> Step<Variable> {
        super::require(!domain.is_empty())?;
        let fields = self.encode(domain)?;
        self.new_variable(fields)
    }

    pub(super) fn new_constant(&mut self, value: &Int) -> Step<Variable> {
        match value.below(HUGE) {
            Some(value) => self.new_variable([1, value, value].map(Cell::integer)),
            None => self.new_within(&Domain::range(value.clone(), value.clone())),
        }
    }
}
