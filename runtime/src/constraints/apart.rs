//! `X + before #=< Y #\/ Y + after #=< X`: two tasks that do not overlap, or a least distance.
//!
//! Each variable loses the values that are too near to every value of the other.

use aipsim::Cell;

use super::differences::MAX_OFFSET;
use super::domain::Domain;
use super::integer::{Int, ONE};
use super::posting::Sum;
use super::propagator::{Cost, Events, Kind, Propagator, Verdict};
use super::short_sums::are_modest;
use super::variable::{HUGE, Variable, WORD, bits_between};
use super::{Solver, Step, require, small};

/// The X, Y and C of a simplified sum that is `X - Y + C`.
pub(super) fn as_gap(sum: &Sum) -> Option<(Variable, Variable, i64)> {
    match sum.terms[..] {
        [(x, Int::Small(1)), (y, Int::Small(-1))] | [(y, Int::Small(-1)), (x, Int::Small(1))] => {
            Some((x, y, sum.constant.below(MAX_OFFSET)?))
        }
        _ => None,
    }
}

impl Solver<'_> {
    pub(super) fn post_apart(&mut self, [x, y]: [Variable; 2], before: i64, after: i64) -> Step {
        let operands = [x.0, y.0, Cell::integer(before), Cell::integer(after)];
        self.post(Kind::Apart, Cost::Constant, Events::BOUNDS, &operands)
    }

    #[inline]
    pub(super) fn run_apart(&mut self, propagator: Propagator) -> Step<Verdict> {
        let [x, y, before, after] = self.operands(propagator);
        let (x, y, before, after) = (Variable(x), Variable(y), small(before), small(after));
        let (of_x, of_y) = (self.bounds(x), self.bounds(y));
        if x == y {
            return require(before <= 0 || after <= 0).map(|()| Verdict::Entailed);
        }
        if !are_modest([of_x, of_y]) {
            return self.keep_apart_exactly([(x, y, before, after), (y, x, after, before)]);
        }
        if of_x.1 + before <= of_y.0 || of_y.1 + after <= of_x.0 {
            return Ok(Verdict::Entailed);
        }
        let (x_is_fixed, y_is_fixed) = (of_x.0 == of_x.1, of_y.0 == of_y.1);
        self.remove_between(y, of_y, (of_x.1 - after, of_x.0 + before), x_is_fixed)?;
        self.remove_between(x, of_x, (of_y.1 - before, of_y.0 + after), y_is_fixed)?;
        Ok(if x_is_fixed || y_is_fixed {
            Verdict::Entailed
        } else {
            Verdict::Unsure
        })
    }

    /// Removes the values strictly between two. A hole in a large domain is dear, so unless it is
    /// the last chance, that only loses its ends.
    #[inline(always)]
    fn remove_between(
        &mut self,
        x: Variable,
        (low, high): (i64, i64),
        between: (i64, i64),
        is_last: bool,
    ) -> Step {
        let (first, last) = (low.max(between.0 + 1), high.min(between.1 - 1));
        if first > last {
            Ok(())
        } else if first == low {
            self.set_bounds(x, last + 1, HUGE)
        } else if last == high {
            self.set_bounds(x, -HUGE, first - 1)
        } else if high - low < WORD {
            self.remove_window(x, first, bits_between(0, last - first))
        } else if is_last {
            self.restrict(
                x,
                &Domain::range(Int::Small(first), Int::Small(last)).complement(),
            )
        } else {
            Ok(())
        }
    }

    fn keep_apart_exactly(&mut self, views: [(Variable, Variable, i64, i64); 2]) -> Step<Verdict> {
        let is_last = views.iter().any(|view| self.is_fixed(view.0));
        for (x, y, before, after) in views {
            let (low, high) = self.exact_bounds(x);
            let first = &(&high - &Int::Small(after)) + &ONE;
            let last = &(&low + &Int::Small(before)) - &ONE;
            self.restrict(y, &Domain::range(first, last).complement())?;
        }
        Ok(if is_last {
            Verdict::Entailed
        } else {
            Verdict::Unsure
        })
    }
}
