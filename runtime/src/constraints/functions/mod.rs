//! Propagates `Z #= f(X, Y)` for the functions that are not linear.
//!
//! Each rule only narrows bounds that it has read, so it is sound if the variables are one another.
//! The result is checked exactly once the operands are fixed.

mod division;
mod naturals;
mod powers;

use aipsim::Cell;
use dashu_base::{BitTest, UnsignedAbs};

use super::domain::{Domain, Range};
use super::integer::{Int, MINUS_ONE, ONE, Rounding, ZERO};
use super::names::{Connective, Function};
use super::propagator::{Cost, Events, Kind, Propagator, Verdict};
use super::variable::{HUGE, Variable, WORD, is_wide, mirrored};
use super::{Failed, Solver, Step, small};

/// How far from a bound a divisor is sought.
const MAX_TRIALS: usize = 32;

/// The least and the greatest value that a function takes at the corners of two ranges.
fn corners((a, b): &Range, (c, d): &Range, function: impl Fn(&Int, &Int) -> Int) -> Range {
    let first = function(a, c);
    let widen = |(low, high): Range, value: Int| (low.min(value.clone()), high.max(value));
    let others = [function(a, d), function(b, c), function(b, d)];
    others.into_iter().fold((first.clone(), first), widen)
}

/// The negative and the positive part of a range, as far as it has them.
fn signed_parts((low, high): &Range) -> impl Iterator<Item = Range> {
    let negative = (low.clone(), high.clone().min(MINUS_ONE));
    let positive = (low.clone().max(ONE), high.clone());
    [negative, positive].into_iter().filter(|it| it.0 <= it.1)
}

/// The range of the absolute values.
fn magnitudes((low, high): &Range) -> Range {
    (low.clone().max(-high).max(ZERO), high.clone().max(-low))
}

fn negated((low, high): &Range) -> Range {
    (-high, -low)
}

impl Solver<'_> {
    /// A variable for the result of a function. One of one argument is given that twice.
    pub(super) fn apply(&mut self, function: Function, x: Variable, y: Variable) -> Step<Variable> {
        if function == Function::Times
            && x != y
            && [x, y].iter().all(|&it| self.bounds(it) == (0, 1))
        {
            let both = self.new_boolean()?;
            return self
                .post_connective(Connective::AND, x, y, both)
                .map(|()| both);
        }
        let z = self.new_unbounded()?;
        let event = if function == Function::Abs {
            Events::ANY
        } else {
            Events::BOUNDS
        };
        let operands = [Cell::integer(function as i64), z.0, x.0, y.0];
        self.post(
            Kind::Function,
            Cost::Constant,
            event,
            &operands[..2 + function.arity()],
        )?;
        Ok(z)
    }

    /// The function of such a propagator, its result and its two operands.
    #[inline]
    pub(super) fn function_of(&self, propagator: Propagator) -> (Function, [Variable; 3]) {
        let [code, z, x] = self.operands(propagator);
        let function = Function::ALL[small(code) as usize].0;
        (
            function,
            [z, x, self.operand(propagator, 1 + function.arity())].map(Variable),
        )
    }

    /// The value of a function, if it has one.
    pub(super) fn evaluate(&mut self, function: Function, x: &Int, y: &Int) -> Step<Option<Int>> {
        self.words += (x.bits() + y.bits()) / 64;
        let count = |count: Option<usize>| Int::Small(count.unwrap_or(0) as i64);
        Ok(Some(match function {
            Function::Times => {
                self.on_heap(|heap| heap.check_room((x.bits() + y.bits()) / 8))?;
                x * y
            }
            Function::Quotient | Function::Div | Function::Rem | Function::Mod if *y == ZERO => {
                return Ok(None);
            }
            Function::Quotient => x.divided(y, Rounding::TowardZero),
            Function::Div => x.divided(y, Rounding::Down),
            Function::Rem => x.remainder(y, Rounding::TowardZero),
            Function::Mod => x.remainder(y, Rounding::Down),
            Function::Power => return self.exact_power(x, y),
            Function::Min => x.min(y).clone(),
            Function::Max => x.max(y).clone(),
            Function::Abs => x.abs(),
            Function::And => (x.to_big() & y.to_big()).into(),
            Function::Or => (x.to_big() | y.to_big()).into(),
            Function::Xor => (x.to_big() ^ y.to_big()).into(),
            Function::ShiftLeft => self.shifted(x, y)?,
            Function::ShiftRight => self.shifted(x, &-y)?,
            Function::Msb | Function::Lsb if x.sign() < 1 => return Ok(None),
            Function::Popcount if x.sign() < 0 => return Ok(None),
            Function::Msb => count(Some(x.to_big().bit_len() - 1)),
            Function::Lsb => count(x.to_big().trailing_zeros()),
            Function::Popcount => count(Some(x.to_big().unsigned_abs().count_ones())),
        }))
    }

    fn shifted(&mut self, x: &Int, left: &Int) -> Step<Int> {
        let places = left.abs().clamped(0, HUGE) as usize;
        if left.sign() < 0 || *x == ZERO {
            return Ok((x.to_big() >> places.min(x.bits() + 1)).into());
        }
        self.on_heap(|heap| heap.check_room(places / 8))?;
        Ok((x.to_big() << places).into())
    }

    #[inline(never)]
    pub(super) fn run_function(&mut self, propagator: Propagator) -> Step<Verdict> {
        let (function, variables) = self.function_of(propagator);
        self.words += 6;
        match self.run_natural(function, variables)? {
            Some(verdict) => Ok(verdict),
            None => self.run_general(function, variables),
        }
    }

    #[inline(never)]
    fn run_general(&mut self, function: Function, [z, x, y]: [Variable; 3]) -> Step<Verdict> {
        if let (Some(first), Some(second)) = (self.value(x), self.value(y)) {
            let result = self.evaluate(function, &first, &second)?.ok_or(Failed)?;
            return self
                .set_exact_bounds(z, &result, &result)
                .map(|()| Verdict::Entailed);
        }
        match function {
            Function::Times if x == y => self.narrow_to_degree(z, x, 2)?,
            Function::Times if [x, y].iter().any(|&it| self.bounds(it) == (0, 0)) => {
                return self.fix(z, 0).map(|()| Verdict::Entailed);
            }
            Function::Times => self.narrow_product(z, x, y)?,
            Function::Quotient => self.narrow_quotient(z, x, y, Rounding::TowardZero)?,
            Function::Div => self.narrow_quotient(z, x, y, Rounding::Down)?,
            Function::Rem => self.narrow_remainder(z, x, y, Rounding::TowardZero)?,
            Function::Mod => self.narrow_remainder(z, x, y, Rounding::Down)?,
            Function::Power => self.narrow_power(z, x, y)?,
            Function::Min => self.narrow_extreme(z, x, y, negated)?,
            Function::Max => self.narrow_extreme(z, x, y, Range::clone)?,
            Function::Abs => self.narrow_magnitude(z, x)?,
            Function::And | Function::Or | Function::Xor => {}
            Function::ShiftLeft | Function::ShiftRight => {}
            Function::Msb | Function::Lsb | Function::Popcount => self.set_min(z, 0)?,
        }
        let is_solved = match function {
            Function::Abs => self.is_fixed(z),
            Function::Times => x == y && self.is_fixed(z),
            Function::Quotient | Function::Div => self.is_fixed(z) && self.is_fixed(y),
            Function::Power => self.is_fixed(z) && self.is_fixed(y) && self.bounds(y).0 > 0,
            _ => false,
        };
        // The rule may itself have fixed the result, and then it must run once more.
        let is_entailed = is_solved && !self.is_rewoken();
        Ok(if is_entailed {
            Verdict::Entailed
        } else {
            Verdict::Unsure
        })
    }

    #[inline]
    fn set_range(&mut self, x: Variable, (low, high): &Range) -> Step {
        self.set_exact_bounds(x, low, high)
    }

    /// Keeps the values that lie in one of at most two ranges.
    fn set_ranges(&mut self, x: Variable, mut ranges: impl Iterator<Item = Range>) -> Step {
        match (ranges.next().ok_or(Failed)?, ranges.next()) {
            (only, None) => self.set_range(x, &only),
            (first, Some(second)) => self.restrict(x, &Domain::of_ranges(vec![first, second])),
        }
    }

    fn narrow_product(&mut self, z: Variable, x: Variable, y: Variable) -> Step {
        let products = corners(&self.exact_bounds(x), &self.exact_bounds(y), |a, b| a * b);
        self.set_range(z, &products)?;
        let (products, may_be_zero) = (self.exact_bounds(z), self.contains(z, 0));
        for (factor, other) in [(x, y), (y, x)] {
            if !may_be_zero {
                self.remove(factor, 0)?;
            } else if self.contains(other, 0) {
                continue;
            }
            let quotients = |part: Range| {
                let divided = |how| corners(&products, &part, |a, b| a.divided(b, how));
                (divided(Rounding::Up).0, divided(Rounding::Down).1)
            };
            self.set_ranges(
                factor,
                signed_parts(&self.exact_bounds(other)).map(quotients),
            )?;
            if !may_be_zero && let Some(product) = self.value(z).and_then(|it| it.below(HUGE)) {
                self.narrow_to_divisors(factor, other, product)?;
            }
        }
        Ok(())
    }

    /// Moves each bound of a factor to a divisor of the product that has a partner, if one is near.
    fn narrow_to_divisors(&mut self, factor: Variable, other: Variable, product: i64) -> Step {
        let (low, high) = self.bounds(factor);
        if is_wide((low, high)) {
            return Ok(());
        }
        let fits = |&it: &i64| it != 0 && product % it == 0 && self.contains(other, product / it);
        let first = (low..=high).take(MAX_TRIALS).find(fits);
        let last = (low..=high).rev().take(MAX_TRIALS).find(fits);
        self.words += MAX_TRIALS / 4;
        self.set_bounds(factor, first.unwrap_or(low), last.unwrap_or(high))
    }

    /// Narrows for `max/2`, or for `min/2` if `view` negates a range.
    fn narrow_extreme(
        &mut self,
        z: Variable,
        x: Variable,
        y: Variable,
        view: fn(&Range) -> Range,
    ) -> Step {
        let [of_x, of_y] = [x, y].map(|it| view(&self.exact_bounds(it)));
        let greatest = (of_x.0.max(of_y.0), of_x.1.clone().max(of_y.1.clone()));
        self.set_range(z, &view(&greatest))?;
        let (low, high) = view(&self.exact_bounds(z));
        for (operand, other_high) in [(x, of_y.1), (y, of_x.1)] {
            let least = if other_high < low {
                low.clone()
            } else {
                Int::Bottom
            };
            self.set_range(operand, &view(&(least, high.clone())))?;
        }
        Ok(())
    }

    fn narrow_magnitude(&mut self, z: Variable, x: Variable) -> Step {
        let (low, high) = self.bounds(x);
        if -WORD < low && high < WORD {
            let (positive, negative) = (self.window(x, 0), self.window(x, 1 - WORD));
            let kept = (positive | mirrored(negative, WORD - 1)) & self.window(z, 0);
            self.keep_window(z, 0, kept)?;
            self.remove_window(x, 0, positive & !kept)?;
            return self.remove_window(x, 1 - WORD, negative & !mirrored(kept, WORD - 1));
        }
        let either_sign = |domain: Domain| domain.union(&domain.negated());
        self.set_min(z, 0)?;
        self.restrict(z, &either_sign(self.domain(x)))?;
        self.restrict(x, &either_sign(self.domain(z)))
    }
}
