//! The rules for `//`, `div`, `rem` and `mod`.

use super::{corners, magnitudes, negated, signed_parts};
use crate::constraints::domain::Range;
use crate::constraints::integer::{Int, MINUS_ONE, ONE, Rounding, ZERO};
use crate::constraints::variable::Variable;
use crate::constraints::{Solver, Step};

/// The dividends that give a quotient in a range, for positive divisors.
fn dividends((low, high): &Range, divisors: &Range, rounding: Rounding) -> Range {
    let multiples = |factor: Int| corners(&(factor.clone(), factor), divisors, |a, b| a * b);
    let truncates = rounding == Rounding::TowardZero;
    let least = match truncates && low.sign() <= 0 {
        true => &multiples(low - &ONE).0 + &ONE,
        false => multiples(low.clone()).0,
    };
    let most = match truncates && high.sign() < 0 {
        true => multiples(high.clone()).1,
        false => &multiples(high + &ONE).1 - &ONE,
    };
    (least, most)
}

impl Solver<'_> {
    pub(super) fn narrow_quotient(
        &mut self,
        z: Variable,
        x: Variable,
        y: Variable,
        rounding: Rounding,
    ) -> Step {
        self.remove(y, 0)?;
        let (of_x, of_y) = (self.exact_bounds(x), self.exact_bounds(y));
        let quotients = |part: Range| corners(&of_x, &part, |a, b| a.divided(b, rounding));
        self.set_ranges(z, signed_parts(&of_y).map(quotients))?;
        let of_z = self.exact_bounds(z);
        let of_part = |part: Range| match part.0.sign() {
            1 => dividends(&of_z, &part, rounding),
            _ => negated(&dividends(&of_z, &negated(&part), rounding)),
        };
        self.set_ranges(x, signed_parts(&of_y).map(of_part))?;
        // A divisor that is larger than the dividend gives 0, or -1 by rounding down.
        let least_of_large = if rounding == Rounding::Down {
            MINUS_ONE
        } else {
            ZERO
        };
        if of_z.0 > ZERO || of_z.1 < least_of_large {
            let most = magnitudes(&of_x).1;
            self.set_exact_bounds(y, &-&most, &most)?;
        }
        if of_x.0.sign() >= 0 && of_z.0.sign() > 0 {
            self.set_min(y, 1)?;
        }
        if of_x.0.sign() >= 0 && of_y.0.sign() > 0 {
            let least = &of_x.0.divided(&(&of_z.1 + &ONE), Rounding::Down) + &ONE;
            let most = match of_z.0.sign() {
                1 => of_x.1.divided(&of_z.0, Rounding::Down),
                _ => Int::Top,
            };
            self.set_exact_bounds(y, &least, &most)?;
        }
        Ok(())
    }

    pub(super) fn narrow_remainder(
        &mut self,
        z: Variable,
        x: Variable,
        y: Variable,
        rounding: Rounding,
    ) -> Step {
        self.remove(y, 0)?;
        let (of_x, of_y) = (self.exact_bounds(x), self.exact_bounds(y));
        // Without negative operands, both kinds of remainder are the same.
        let is_natural = of_x.0.sign() >= 0 && of_y.0.sign() > 0;
        if rounding == Rounding::TowardZero || is_natural {
            let most = &magnitudes(&of_y).1 - &ONE;
            let low = of_x.0.clone().clamp(-&most, ZERO);
            self.set_exact_bounds(z, &low, &of_x.1.clone().clamp(ZERO, most))?;
            self.keep_beyond(x, z, &ZERO)?;
        }
        if rounding == Rounding::Down || is_natural {
            self.set_exact_bounds(z, &(&of_y.0 + &ONE).min(ZERO), &(&of_y.1 - &ONE).max(ZERO))?;
            self.keep_beyond(y, z, &ONE)?;
            if of_y.0 == of_y.1 && of_y.0.sign() > 0 {
                self.narrow_residues(z, x, &of_y.0)?;
            }
        }
        Ok(())
    }

    /// If a remainder is not zero, an operand has its sign, and is larger by at least a margin.
    fn keep_beyond(&mut self, operand: Variable, remainder: Variable, margin: &Int) -> Step {
        match self.exact_bounds(remainder) {
            (low, _) if low >= ONE => self.set_exact_bounds(operand, &(&low + margin), &Int::Top),
            (_, high) if high <= MINUS_ONE => {
                self.set_exact_bounds(operand, &Int::Bottom, &(&high - margin))
            }
            _ => Ok(()),
        }
    }

    /// The rules for a modulus that is fixed and positive.
    fn narrow_residues(&mut self, z: Variable, x: Variable, modulus: &Int) -> Step {
        let ((least, most), (mut low, mut high)) = (self.exact_bounds(z), self.exact_bounds(x));
        let residue = |value: &Int| value.remainder(modulus, Rounding::Down);
        let is_outside =
            |value: &Int| value.is_finite() && !(&least..=&most).contains(&&residue(value));
        if is_outside(&low) {
            low = &low + &residue(&(&least - &low));
        }
        if is_outside(&high) {
            high = &high - &residue(&(&high - &most));
        }
        self.set_exact_bounds(x, &low, &high)?;
        if low.is_finite() && &high - &low < *modulus && residue(&low) <= residue(&high) {
            self.set_exact_bounds(z, &residue(&low), &residue(&high))?;
        }
        Ok(())
    }
}
