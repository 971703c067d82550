//! Takes values out of domains, and wakes the propagators that wait for that.
//!
//! The functions that take an `i64` need it to be less than [`HUGE`] in size.

use aipsim::{Cell, Tag, Terms};

use super::domain::Domain;
use super::integer::Int;
use super::propagator::Events;
use super::variable::{
    HIGH, HUGE, LOW, SHAPE, Variable, WORD, bits_between, is_wide, positions, rebased,
};
use super::{Solver, Step, require, small};

/// How often the changes of a domain that stays infinite wake anything, within one propagation.
/// With no limit, `X #> Y, Y #> X, X #> 0` would never end.
const MAX_INFINITE_WAKINGS: usize = 16;
/// A bound counts as one more waking for each so many bits, since squaring doubles them.
const BITS_PER_WAKING: usize = 256;

impl Solver<'_> {
    /// Replaces the bits of a domain that spans less than a word from its stored low bound.
    #[inline(always)]
    pub(super) fn set_word(&mut self, x: Variable, old: u64, new: u64) -> Step {
        if new == old {
            return Ok(());
        }
        require(new != 0)?;
        self.heap.memory.assign_integer(x.0, SHAPE, new as i64);
        let gone = old ^ new;
        let has_lost_lowest = gone & old & old.wrapping_neg() != 0;
        let is_fixed = new & (new - 1) == 0;
        self.note_change(x, Events::of(has_lost_lowest, gone > new, is_fixed));
        Ok(())
    }

    pub(super) fn set_min(&mut self, x: Variable, value: i64) -> Step {
        self.set_bounds(x, value, HUGE)
    }

    /// Either bound may be [`HUGE`] in size, which leaves that end alone.
    #[inline(always)]
    pub(super) fn set_bounds(&mut self, x: Variable, low: i64, high: i64) -> Step {
        let Some((base, bits)) = self.word(x) else {
            return self.set_bounds_beyond_word(x, low, high);
        };
        let (first, last) = ((low - base).max(0), (high - base).min(WORD - 1));
        require(first <= last)?;
        self.set_word(x, bits, bits & bits_between(first, last))
    }

    #[inline(never)]
    fn set_bounds_beyond_word(&mut self, x: Variable, low: i64, high: i64) -> Step {
        let [shape, old_low, old_high] = self.heap.memory.fields(x.0, SHAPE);
        let old = (small(old_low), small(old_high));
        let (low, high) = (low.max(old.0), high.min(old.1));
        if (low, high) == old {
            return Ok(());
        }
        require(low <= high)?;
        if shape != Cell::NIL || is_wide(old) {
            return self.set_bounds_of_any(x, old, (low, high));
        }
        self.store_bounds(x, old, (low, high));
        self.note_change(x, Events::of(low != old.0, high != old.1, low == high));
        Ok(())
    }

    #[inline(always)]
    fn store_bounds(&mut self, x: Variable, old: (i64, i64), (low, high): (i64, i64)) {
        if low != old.0 {
            self.heap.memory.assign_integer(x.0, LOW, low);
        }
        if high != old.1 {
            self.heap.memory.assign_integer(x.0, HIGH, high);
        }
    }

    /// Narrows the bounds of a domain that may be wide or have holes.
    #[inline(never)]
    fn set_bounds_of_any(
        &mut self,
        x: Variable,
        old: (i64, i64),
        (mut low, mut high): (i64, i64),
    ) -> Step {
        let shape = self.field(x.0, SHAPE);
        if shape != Cell::NIL {
            if is_wide(old) {
                let low = if low > old.0 {
                    Int::Small(low)
                } else {
                    Int::Bottom
                };
                let high = if high < old.1 {
                    Int::Small(high)
                } else {
                    Int::Top
                };
                return self.restrict(x, &Domain::range(low, high));
            }
            (low, high) = (self.next_member(x, low), self.previous_member(x, high));
            require(low <= high)?;
        }
        self.store_bounds(x, old, (low, high));
        if is_wide(old) {
            let is_infinite = is_wide((low, high));
            // The results of subexpressions start out infinite, and most of them then fit a word.
            if !is_infinite && high - low < WORD {
                let bits = bits_between(0, high - low) as i64;
                self.heap.memory.assign_integer(x.0, SHAPE, bits);
            }
            self.note_wide_change(x, is_infinite.then_some(0), low == high);
        } else {
            self.note_change(x, Events::of(low != old.0, high != old.1, low == high));
        }
        Ok(())
    }

    /// Notes a change of a variable that was wide. If it is still infinite, its finite bound has so
    /// many bits. All bounds count as changed, which makes up for the wakings that were left out.
    #[inline(never)]
    fn note_wide_change(&mut self, x: Variable, infinite_bits: Option<usize>, is_fixed: bool) {
        if let Some(bits) = infinite_bits {
            let wakings = self.space.agenda.infinite_wakings.entry(x).or_default();
            *wakings += 1 + bits / BITS_PER_WAKING;
            if *wakings > MAX_INFINITE_WAKINGS {
                return;
            }
        }
        self.note_change(x, Events::of(true, true, is_fixed));
    }

    #[inline(always)]
    pub(super) fn fix(&mut self, x: Variable, value: i64) -> Step {
        match self.word(x) {
            Some((base, bits)) => self.set_word(x, bits, bits & rebased(1, base - value)),
            None => self.set_bounds_beyond_word(x, value, value),
        }
    }

    #[inline(always)]
    pub(super) fn remove(&mut self, x: Variable, value: i64) -> Step {
        let Some((base, bits)) = self.word(x) else {
            return self.remove_beyond_word(x, value);
        };
        let position = (value - base) as u64;
        if position < WORD as u64 && bits >> position & 1 != 0 {
            return self.set_word(x, bits, bits ^ 1 << position);
        }
        Ok(())
    }

    fn remove_beyond_word(&mut self, x: Variable, value: i64) -> Step {
        let (shape, (low, high)) = (self.field(x.0, SHAPE), self.bounds(x));
        if value < low || value > high {
            return Ok(());
        }
        if !is_wide((low, high)) {
            if value == low || value == high {
                let (low, high) = (
                    low + i64::from(value == low),
                    high - i64::from(value == high),
                );
                return self.set_bounds_beyond_word(x, low, high);
            }
            if high - low < WORD {
                let bits = self.window(x, low);
                return self.set_word(x, bits, bits & !(1 << (value - low)));
            }
            if self.is_named(shape, self.space.names.bits) {
                let distance = value - small(self.field(shape, 0));
                let (index, bit) = (1 + (distance / WORD) as usize, 1 << (distance % WORD));
                let bits = small(self.field(shape, index));
                if bits & bit != 0 {
                    self.heap.memory.assign_integer(shape, index, bits ^ bit);
                    self.note_change(x, Events::of(false, false, false));
                }
                return Ok(());
            }
        }
        if !self.contains(x, value) {
            return Ok(());
        }
        self.restrict(
            x,
            &Domain::range(Int::Small(value), Int::Small(value)).complement(),
        )
    }

    /// Removes those of the [`WORD`] values from a base on whose bits are set.
    #[inline(always)]
    pub(super) fn remove_window(&mut self, x: Variable, base: i64, removed: u64) -> Step {
        match self.word(x) {
            Some((own, bits)) => self.set_word(x, bits, bits & !rebased(removed, own - base)),
            None => positions(removed).try_for_each(|it| self.remove(x, base + it)),
        }
    }

    /// Keeps only those of the [`WORD`] values from a base on whose bits are set.
    #[inline]
    pub(super) fn keep_window(&mut self, x: Variable, base: i64, kept: u64) -> Step {
        if let Some((own, bits)) = self.word(x) {
            return self.set_word(x, bits, bits & rebased(kept, own - base));
        }
        require(kept != 0)?;
        let (first, last) = (kept.trailing_zeros(), kept.ilog2());
        self.set_bounds(x, base + i64::from(first), base + i64::from(last))?;
        let low = self.word(x).map_or_else(|| self.bounds(x).0, |it| it.0);
        let bits = self.window(x, low);
        self.set_word(x, bits, bits & rebased(kept, low - base))
    }

    /// Keeps the values between two bounds of any size.
    #[inline]
    pub(super) fn set_exact_bounds(&mut self, x: Variable, low: &Int, high: &Int) -> Step {
        let small_low = low.below(HUGE).or((*low == Int::Bottom).then_some(-HUGE));
        let small_high = high.below(HUGE).or((*high == Int::Top).then_some(HUGE));
        match small_low.zip(small_high) {
            Some((low, high)) => self.set_bounds(x, low, high),
            None => self.restrict(x, &Domain::range(low.clone(), high.clone())),
        }
    }

    #[inline]
    pub(super) fn remove_exactly(&mut self, x: Variable, value: &Int) -> Step {
        match value.below(HUGE) {
            Some(value) => self.remove(x, value),
            None => self.restrict(x, &Domain::range(value.clone(), value.clone()).complement()),
        }
    }

    /// Removes some values. Many go in one step, since a domain of ranges is written anew for each.
    pub(super) fn remove_all(&mut self, x: Variable, values: Vec<i64>) -> Step {
        if values.len() > WORD as usize {
            let removed = Domain::of_values(values.into_iter().map(Int::Small));
            return self.restrict(x, &removed.complement());
        }
        values.into_iter().try_for_each(|it| self.remove(x, it))
    }

    /// Keeps the values that are in a domain.
    pub(super) fn restrict(&mut self, x: Variable, allowed: &Domain) -> Step {
        let (old, was_wide) = (self.domain(x), is_wide(self.bounds(x)));
        let new = old.intersection(allowed);
        self.words += old.ranges().len() + allowed.ranges().len();
        if new == old {
            return Ok(());
        }
        require(!new.is_empty())?;
        for (index, field) in self.encode(&new)?.into_iter().enumerate() {
            self.assign(x.0, SHAPE + index, field);
        }
        let ((old_low, old_high), (low, high)) = (old.bounds(), new.bounds());
        if was_wide {
            let bits = low.bits() + high.bits();
            self.words += bits / 64;
            let is_infinite = !(low.is_finite() && high.is_finite());
            self.note_wide_change(x, is_infinite.then_some(bits), low == high);
        } else {
            self.note_change(x, Events::of(low != old_low, high != old_high, low == high));
        }
        Ok(())
    }

    /// Whether two variables have a value in common.
    pub(super) fn may_be_equal(&self, x: Variable, y: Variable) -> bool {
        let (of_x, of_y) = (self.bounds(x), self.bounds(y));
        let (low, high) = (of_x.0.max(of_y.0), of_x.1.min(of_y.1));
        if low > high {
            false
        } else if high - low < WORD && !is_wide((low, high)) {
            self.window(x, low) & self.window(y, low) != 0
        } else {
            self.is_range(x) && self.is_range(y)
                || !self.domain(x).intersection(&self.domain(y)).is_empty()
        }
    }

    /// `Vars ins Domain`.
    pub(crate) fn post_domain(&mut self, list: Cell, domain: Cell) -> Step {
        let items = self.list_argument(list)?;
        for &item in items.iter().filter(|it| !it.is(Tag::Ref)) {
            self.integer_argument(item)?;
        }
        let domain = self.domain_argument(domain)?;
        // New variables can share the fields of a domain, unless its shape is a structure.
        let mut shared = None;
        for item in items {
            let item = self.heap.deref(item);
            let is_new = item.is(Tag::Ref) && self.attached(item).is_none();
            if let Some(fields) = shared.filter(|_| is_new) {
                let x = self.new_variable(fields)?;
                self.attach(item, x)?;
                continue;
            }
            self.confine(item, &domain)?;
            if is_new && let Some(x) = self.attached(item) {
                let fields: [Cell; 3] = self.heap.memory.fields(x.0, SHAPE);
                shared = Some(fields).filter(|it| !it[0].is(Tag::Structure));
            }
        }
        Ok(())
    }

    /// Confines an integer or a Prolog variable to a domain.
    pub(super) fn confine(&mut self, term: Cell, domain: &Domain) -> Step {
        let term = self.heap.deref(term);
        if !term.is(Tag::Ref) {
            return require(domain.contains(&self.integer_argument(term)?));
        }
        match (self.attached(term), domain.ranges()) {
            (Some(x), [(low, high)]) => self.set_exact_bounds(x, low, high),
            (Some(x), _) => self.restrict(x, domain),
            (None, [(low, high)]) if low == high => {
                let value = self.integer_term(low)?;
                self.unify(term, value)
            }
            (None, _) => {
                let x = self.new_within(domain)?;
                self.attach(term, x)
            }
        }
    }
}
