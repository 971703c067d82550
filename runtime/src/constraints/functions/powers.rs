//! The rules for `^`. A negative exponent gives a value only for the bases 1 and -1.

use super::{magnitudes, negated};
use crate::constraints::domain::Range;
use crate::constraints::integer::{Int, MINUS_ONE, ONE, Rounding, ZERO};
use crate::constraints::variable::Variable;
use crate::constraints::{Solver, Step, require};

/// A bound that would have more bits than this is not worked out.
const MAX_BOUND_BITS: usize = 1 << 14;
/// No power of 2 with such an exponent fits in memory.
const MAX_DEGREE: i64 = 1 << 48;

/// An exponent's size, or a stand-in of the same parity that is as much too large.
fn degree(exponent: &Int) -> usize {
    let stand_in = || match exponent.is_finite() {
        true => MAX_DEGREE + exponent.remainder(&Int::Small(2), Rounding::Down).sign(),
        false => MAX_DEGREE,
    };
    exponent.below(MAX_DEGREE).map_or_else(stand_in, i64::abs) as usize
}

/// Bounds for a power, which are the power itself unless that is too large.
fn power_bounds(base: &Int, degree: usize) -> Range {
    if base.bits() <= 1 || base.bits().saturating_mul(degree) <= MAX_BOUND_BITS {
        let power = base.power(degree);
        (power.clone(), power)
    } else if base.sign() < 0 && degree % 2 == 1 {
        (Int::Bottom, base.clone())
    } else {
        (base.abs(), Int::Top)
    }
}

impl Solver<'_> {
    pub(super) fn exact_power(&mut self, base: &Int, exponent: &Int) -> Step<Option<Int>> {
        if exponent.sign() < 0 && base.abs() != ONE {
            return Ok(None);
        }
        if base.bits() > 1 {
            let bytes = base.bits().saturating_mul(degree(exponent)) / 8;
            self.on_heap(|heap| heap.check_room(bytes))?;
            self.words += bytes / 8;
        }
        Ok(Some(base.power(degree(exponent))))
    }

    /// Keeps the values whose size is in a range.
    fn set_magnitude(&mut self, x: Variable, sizes: Range) -> Step {
        match self.bounds(x) {
            (0.., _) => self.set_range(x, &sizes),
            _ if sizes.0 == ZERO => self.set_range(x, &(-&sizes.1, sizes.1)),
            _ => self.set_ranges(x, [negated(&sizes), sizes].into_iter()),
        }
    }

    /// `Z #= X ^ degree`, for a positive degree.
    pub(super) fn narrow_to_degree(&mut self, z: Variable, x: Variable, degree: usize) -> Step {
        let is_odd = degree % 2 == 1;
        let bounds = self.exact_bounds(x);
        let (low, high) = if is_odd { bounds } else { magnitudes(&bounds) };
        self.set_range(
            z,
            &(power_bounds(&low, degree).0, power_bounds(&high, degree).1),
        )?;
        let (low, high) = self.exact_bounds(z);
        let roots = (
            low.root(degree, Rounding::Up),
            high.root(degree, Rounding::Down),
        );
        if is_odd {
            self.set_range(x, &roots)
        } else {
            self.set_magnitude(x, roots)
        }
    }

    pub(super) fn narrow_power(&mut self, z: Variable, x: Variable, y: Variable) -> Step {
        if !self.contains(x, 1) && !self.contains(x, -1) {
            self.set_min(y, 0)?;
        }
        let (first, last) = self.exact_bounds(y);
        if last.sign() < 0 {
            self.set_magnitude(x, (ONE, ONE))?;
            return self.set_magnitude(z, (ONE, ONE));
        }
        if first == last {
            return match degree(&first) {
                0 => self.fix(z, 1),
                degree => self.narrow_to_degree(z, x, degree),
            };
        }
        let bases = self.exact_bounds(x);
        let (smallest, largest) = magnitudes(&bases);
        let most = power_bounds(&largest, degree(&last)).1.max(ONE);
        let least = match bases.0.sign() {
            1 => power_bounds(&bases.0, degree(&first.clone().max(ZERO))).0,
            0 => ZERO,
            _ => (-&most).min(MINUS_ONE),
        };
        self.set_exact_bounds(z, &least, &most)?;
        let (least, most) = magnitudes(&self.exact_bounds(z));
        if smallest > ONE {
            require(most >= ONE)?;
            self.set_exact_bounds(y, &ZERO, &most.logarithm(&smallest))?;
        }
        if least > ONE && largest > ONE && largest.is_finite() {
            let exponent = &(&least - &ONE).logarithm(&largest) + &ONE;
            self.set_exact_bounds(y, &exponent, &Int::Top)?;
        }
        if first >= ONE {
            self.set_magnitude(x, (ZERO, most.root(degree(&first), Rounding::Down)))?;
        }
        Ok(())
    }
}
