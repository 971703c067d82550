//! Propagates a linear constraint over the bounds of its variables.
//!
//! A linear propagator starts with integers of any size. Once its domains are so small that no sum
//! can overflow, it goes on with machine words, and moves the terms that get fixed into its constant.

use aipsim::Cell;

use super::integer::{Int, ONE, Rounding, ZERO};
use super::names::Relation;
use super::posting::Sum;
use super::propagator::{OPERANDS, Propagator, Verdict};
use super::variable::{HUGE, Variable};
use super::{Solver, Step, require, small};

// These fields follow the relation and the truth.
const IS_SMALL: usize = OPERANDS + 2;
const CONSTANT: usize = OPERANDS + 3;
/// How many of the terms are not yet in the constant. They come first.
pub(super) const COUNT: usize = OPERANDS + 4;
/// From here on, each coefficient and its variable.
pub(super) const TERMS: usize = OPERANDS + 5;

/// After so many rounds over its terms, a propagator lets the others have a turn.
const MAX_ROUNDS: usize = 8;

/// What the bounds of its variables say of a sum.
#[derive(Clone, Copy)]
struct Survey {
    low: i64,
    high: i64,
    /// The most that one term can vary by.
    widest: i64,
    constant: i64,
    count: usize,
}

impl Solver<'_> {
    #[inline(always)]
    fn term(&self, propagator: Propagator, position: usize) -> (i64, Variable) {
        let [coefficient, x] = self.heap.memory.fields(propagator.0, TERMS + 2 * position);
        (small(coefficient), Variable(x))
    }

    #[inline(never)]
    pub(super) fn run_linear(&mut self, propagator: Propagator) -> Step<Verdict> {
        let [relation, truth, is_small] = self.operands(propagator);
        if small(is_small) == 0 {
            if !self.fits_words(propagator) {
                return self.run_wide(propagator);
            }
            self.heap.memory.assign_integer(propagator.0, IS_SMALL, 1);
        }
        let mut relation = Relation::ALL[small(relation) as usize & 3];
        let survey = self.survey(propagator);
        if truth != Cell::NIL {
            match self.truth(Variable(truth)) {
                Some(true) => {}
                Some(false) => relation = relation.negated(),
                None => return self.test(propagator, survey, relation, Variable(truth)),
            }
        }
        if let Some(holds) = relation.decided(survey.low, survey.high) {
            // With all its variables fixed, nothing can wake it again.
            let verdict = if survey.count == 0 {
                Verdict::Stable
            } else {
                Verdict::Entailed
            };
            return require(holds).map(|()| verdict);
        }
        match relation {
            Relation::Equal if survey.count == 2 => self.equate_pair(propagator, survey),
            Relation::Equal => self.tighten::<true, true>(propagator, survey, 0),
            Relation::AtMost => self.tighten::<true, false>(propagator, survey, 0),
            Relation::Above => self.tighten::<false, true>(propagator, survey, 1),
            Relation::Unequal if survey.count > 1 => Ok(Verdict::Stable),
            Relation::Unequal => {
                if let Some((x, root)) = self.root(propagator, survey) {
                    self.remove(x, root)?;
                }
                Ok(Verdict::Entailed)
            }
        }
    }

    /// Whether no sum of the terms can come near an overflow.
    fn fits_words(&self, propagator: Propagator) -> bool {
        let [constant, count] = self.heap.memory.fields(propagator.0, CONSTANT);
        let add = |total: i64, position: usize| {
            let [coefficient, x] = self.heap.memory.fields(propagator.0, TERMS + 2 * position);
            let (low, high) = self.bounds(Variable(x));
            let largest = low.abs().max(high.abs()).max(1);
            total.checked_add(coefficient.as_integer()?.abs().checked_mul(largest)?)
        };
        let total = |start: i64| (0..small(count) as usize).try_fold(start.abs(), add);
        constant
            .as_integer()
            .and_then(total)
            .is_some_and(|it| it < HUGE / 2)
    }

    /// Also moves the terms that have been fixed into the constant.
    #[inline(always)]
    fn survey(&mut self, propagator: Propagator) -> Survey {
        let [old_constant, old_count] = self.heap.memory.fields(propagator.0, CONSTANT).map(small);
        let (mut constant, mut count) = (old_constant, old_count as usize);
        let (mut low, mut high, mut widest, mut position) = (0, 0, 0, 0);
        self.words += count;
        while position < count {
            let (coefficient, x) = self.term(propagator, position);
            let (first, last) = self.bounds(x);
            let (first, last) = (coefficient * first, coefficient * last);
            if first == last {
                constant += first;
                count -= 1;
                let (here, there) = (TERMS + 2 * position, TERMS + 2 * count);
                self.heap.memory.swap_fields(propagator.0, here, there);
                self.heap
                    .memory
                    .swap_fields(propagator.0, here + 1, there + 1);
            } else {
                low += first.min(last);
                high += first.max(last);
                widest = widest.max((last - first).abs());
                position += 1;
            }
        }
        if count != old_count as usize {
            self.heap
                .memory
                .assign_integer(propagator.0, COUNT, count as i64);
            if constant != old_constant {
                self.heap
                    .memory
                    .assign_integer(propagator.0, CONSTANT, constant);
            }
        }
        Survey {
            low: low + constant,
            high: high + constant,
            widest,
            constant,
            count,
        }
    }

    /// The value of the one variable that is left at which the sum is zero, if there is one.
    fn root(&self, propagator: Propagator, survey: Survey) -> Option<(Variable, i64)> {
        let (coefficient, x) = self.term(propagator, 0);
        (survey.constant % coefficient == 0).then(|| (x, -survey.constant / coefficient))
    }

    /// Fixes the truth of a relation, if the domains decide it.
    fn test(
        &mut self,
        it: Propagator,
        survey: Survey,
        relation: Relation,
        truth: Variable,
    ) -> Step<Verdict> {
        let is_never_zero = || match survey.count {
            1 => self
                .root(it, survey)
                .is_none_or(|(x, root)| !self.contains(x, root)),
            2 if survey.constant == 0 => {
                let ((a, x), (b, y)) = (self.term(it, 0), self.term(it, 1));
                a == -b && !self.may_be_equal(x, y)
            }
            _ => false,
        };
        let holds = match relation.decided(survey.low, survey.high) {
            Some(holds) => holds,
            None if relation != Relation::AtMost && is_never_zero() => {
                relation == Relation::Unequal
            }
            None => return Ok(Verdict::Stable),
        };
        self.fix(truth, holds.into()).map(|()| Verdict::Entailed)
    }

    /// Narrows the bounds of the variables so that the sum can be at most 0 if there is a ceiling,
    /// and at least `floor` if there is one.
    #[inline(always)]
    fn tighten<const HAS_CEILING: bool, const HAS_FLOOR: bool>(
        &mut self,
        propagator: Propagator,
        survey: Survey,
        floor: i64,
    ) -> Step<Verdict> {
        // How far the least sum may rise, and the greatest fall.
        let mut rise = if HAS_CEILING { -survey.low } else { 2 * HUGE };
        let mut fall = if HAS_FLOOR {
            survey.high - floor
        } else {
            2 * HUGE
        };
        let mut widest = survey.widest;
        for _ in 0..MAX_ROUNDS {
            if widest <= rise.min(fall) {
                return Ok(Verdict::Stable);
            }
            widest = 0;
            self.words += survey.count;
            for position in 0..survey.count {
                let (coefficient, x) = self.term(propagator, position);
                let ((low, high), size) = (self.bounds(x), coefficient.abs());
                let mut span = size * (high - low);
                if span > rise.min(fall) {
                    let (up, down) = if coefficient > 0 {
                        (rise, fall)
                    } else {
                        (fall, rise)
                    };
                    let steps = |room: i64| match size {
                        _ if room >= span => high - low,
                        1 => room,
                        _ => (room as u64 / size as u64) as i64,
                    };
                    self.set_bounds(x, high - steps(down), low + steps(up))?;
                    let (new_low, new_high) = self.bounds(x);
                    let (raised, lowered) = (size * (new_low - low), size * (high - new_high));
                    rise -= if coefficient > 0 { raised } else { lowered };
                    fall -= if coefficient > 0 { lowered } else { raised };
                    require(rise >= 0 && fall >= 0)?;
                    span -= raised + lowered;
                }
                widest = widest.max(span);
            }
        }
        Ok(Verdict::Unsure)
    }

    /// An equation that has two variables left passes on holes too, if it is a mere shift.
    fn equate_pair(&mut self, propagator: Propagator, survey: Survey) -> Step<Verdict> {
        match (self.term(propagator, 0), self.term(propagator, 1)) {
            ((a @ (1 | -1), x), (b @ (1 | -1), y)) => {
                self.equate(y, -a * b, x, -survey.constant * b)?;
                Ok(Verdict::Stable)
            }
            _ => self.tighten::<true, true>(propagator, survey, 0),
        }
    }

    /// The least value of each term of a sum.
    fn least_terms(&self, sum: &Sum) -> Vec<Int> {
        let least = |(x, coefficient): &(Variable, Int)| {
            let (low, high) = self.exact_bounds(*x);
            coefficient * &if coefficient.sign() > 0 { low } else { high }
        };
        sum.terms.iter().map(least).collect()
    }

    fn least(&self, sum: &Sum) -> Int {
        let terms = self.least_terms(sum);
        (terms.iter()).fold(sum.constant.clone(), |total, term| &total + term)
    }

    /// What the bounds of its variables say of a relation, if they decide it.
    pub(super) fn decide(&self, sum: &Sum, relation: Relation) -> Option<bool> {
        let mut negated = sum.clone();
        negated.negate();
        relation.decided(self.least(sum).sign(), -self.least(&negated).sign())
    }

    /// Propagates with integers of any size.
    #[inline(never)]
    pub(super) fn run_wide(&mut self, propagator: Propagator) -> Step<Verdict> {
        let mut linear = self.linear_constraint(propagator);
        self.origin = self.origin_of(propagator);
        self.simplify(&mut linear.sum);
        self.words += 4 * linear.sum.terms.len() + linear.sum.constant.bits() / 64;
        if let Some(holds) = self.decide(&linear.sum, linear.relation) {
            return self
                .conclude(linear.truth, holds)
                .map(|()| Verdict::Entailed);
        }
        let truth = linear.truth.map_or(Some(true), |it| self.truth(it));
        let is_value_test =
            linear.relation != Relation::AtMost && linear.sum.constant.below(HUGE).is_some();
        // Posting has the simpler forms, and its constraint takes the place of this one.
        if linear.sum.terms.len() == 1 && (truth.is_some() || is_value_test) {
            return self.post_linear(linear).map(|()| Verdict::Entailed);
        }
        let relation = match truth {
            Some(true) => linear.relation,
            Some(false) => linear.relation.negated(),
            None => return Ok(Verdict::Stable),
        };
        if matches!(relation, Relation::Equal | Relation::AtMost) {
            self.keep_at_most_zero(&linear.sum)?;
        }
        if matches!(relation, Relation::Equal | Relation::Above) {
            linear.sum.negate();
            if relation == Relation::Above {
                linear.sum.constant = &linear.sum.constant + &ONE;
            }
            self.keep_at_most_zero(&linear.sum)?;
        }
        Ok(Verdict::Unsure)
    }

    fn keep_at_most_zero(&mut self, sum: &Sum) -> Step {
        let least = self.least_terms(sum);
        let finite = least.iter().filter(|it| it.is_finite());
        let infinite_terms = least.len() - finite.clone().count();
        let room = -&finite.fold(sum.constant.clone(), |total, term| &total + term);
        for ((x, coefficient), own) in sum.terms.iter().zip(&least) {
            if infinite_terms > usize::from(!own.is_finite()) {
                continue;
            }
            let most = &room + if own.is_finite() { own } else { &ZERO };
            if coefficient.sign() > 0 {
                self.set_exact_bounds(
                    *x,
                    &Int::Bottom,
                    &most.divided(coefficient, Rounding::Down),
                )?;
            } else {
                self.set_exact_bounds(*x, &most.divided(coefficient, Rounding::Up), &Int::Top)?;
            }
        }
        Ok(())
    }
}
