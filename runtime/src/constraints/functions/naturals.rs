//! The same rules in machine words, for operands that are small, as most are.
//!
//! Products, quotients and remainders also need them not to be negative.

use crate::constraints::names::Function;
use crate::constraints::propagator::Verdict;
use crate::constraints::variable::{HUGE, Variable};
use crate::constraints::{Solver, Step, require};

/// The product of two numbers up to this is less than [`HUGE`].
const MAX_OPERAND: i64 = 1 << 29;
/// After so many rounds, a rule lets the others have a turn.
const MAX_ROUNDS: usize = 4;
/// The factors of a product may close in by small steps. So many are taken before any is stored.
const MAX_FACTOR_STEPS: usize = 64;

type Bounds = (i64, i64);

/// The square root of a natural number below [`HUGE`], rounded down.
fn square_root(number: i64) -> i64 {
    let estimate = (number as f64).sqrt() as i64;
    estimate - i64::from(estimate * estimate > number)
}

impl Solver<'_> {
    /// Gives no verdict if the case is not one for these rules.
    #[inline(always)]
    pub(super) fn run_natural(
        &mut self,
        function: Function,
        [z, x, y]: [Variable; 3],
    ) -> Step<Option<Verdict>> {
        for _ in 0..MAX_ROUNDS {
            let (of_x, of_y) = (self.bounds(x), self.bounds(y));
            let takes_negative = matches!(function, Function::Min | Function::Max | Function::Abs);
            let least = if takes_negative { -MAX_OPERAND } else { 0 };
            if of_x.0.min(of_y.0) < least || of_x.1.max(of_y.1) > MAX_OPERAND {
                return Ok(None);
            }
            // Each rule narrows the result first, and then the operands to suit it.
            let is_solved = match function {
                Function::Times if x == y => self.narrow_square(z, x, of_x)?,
                Function::Power if of_y == (2, 2) => self.narrow_square(z, x, of_x)?,
                Function::Times => self.narrow_natural_product(z, [(x, of_x), (y, of_y)])?,
                Function::Quotient | Function::Div if of_y.0 == of_y.1 && of_y.0 > 0 => {
                    self.narrow_natural_quotient(z, x, of_x, of_y.0)?
                }
                Function::Rem | Function::Mod if of_y.0 == of_y.1 && of_y.0 > 0 => {
                    self.narrow_natural_remainder(z, x, of_x, of_y.0)?
                }
                Function::Max => self.narrow_small_extreme::<false>(z, [(x, of_x), (y, of_y)])?,
                Function::Min => self.narrow_small_extreme::<true>(z, [(x, of_x), (y, of_y)])?,
                Function::Abs if of_x.0 == of_x.1 => self.fix(z, of_x.0.abs()).map(|()| true)?,
                Function::Abs if self.is_range(x) && self.is_range(z) => {
                    if !self.narrow_small_magnitude(z, x, of_x)? {
                        return Ok(None);
                    }
                    false
                }
                _ => return Ok(None),
            };
            if (self.bounds(x), self.bounds(y)) == (of_x, of_y) {
                return Ok(Some(if is_solved {
                    Verdict::Entailed
                } else {
                    Verdict::Stable
                }));
            }
        }
        Ok(Some(Verdict::Unsure))
    }

    /// This and the next four tell whether the bounds that they were given leave one result.
    #[inline(always)]
    fn narrow_square(&mut self, z: Variable, x: Variable, (low, high): Bounds) -> Step<bool> {
        self.set_bounds(z, low * low, high * high)?;
        let (least, most) = self.bounds(z);
        if (least, most) != (low * low, high * high) {
            let first = if least > 0 {
                square_root(least - 1) + 1
            } else {
                0
            };
            self.set_bounds(x, first, square_root(most))?;
        }
        Ok(low == high)
    }

    #[inline(always)]
    fn narrow_natural_product(
        &mut self,
        z: Variable,
        [x, y]: [(Variable, Bounds); 2],
    ) -> Step<bool> {
        let products = (x.1.0 * y.1.0, x.1.1 * y.1.1);
        self.set_bounds(z, products.0, products.1)?;
        let (least, most) = self.bounds(z);
        let suit = |own: &mut Bounds, (low, high): Bounds| {
            if own.0 * high < least {
                own.0 = (least + high - 1) / high;
            }
            if own.1 * low > most {
                own.1 = most / low;
            }
            require(own.0 <= own.1)
        };
        let (mut of_x, mut of_y) = (x.1, y.1);
        for _ in 0..MAX_FACTOR_STEPS {
            let before = of_y;
            suit(&mut of_x, of_y)?;
            suit(&mut of_y, of_x)?;
            if of_y == before {
                break;
            }
            self.words += 1;
        }
        self.narrow(x.0, x.1, of_x)?;
        self.narrow(y.0, y.1, of_y)?;
        Ok(products.0 == products.1)
    }

    #[inline(always)]
    fn narrow_natural_quotient(
        &mut self,
        z: Variable,
        x: Variable,
        (low, high): Bounds,
        by: i64,
    ) -> Step<bool> {
        let quotients = (low / by, high / by);
        self.set_bounds(z, quotients.0, quotients.1)?;
        let (least, most) = self.bounds(z);
        self.set_bounds(x, least * by, most * by + by - 1)?;
        Ok(quotients.0 == quotients.1)
    }

    fn narrow_natural_remainder(
        &mut self,
        z: Variable,
        x: Variable,
        (low, high): Bounds,
        by: i64,
    ) -> Step<bool> {
        let (first, last) = (low % by, high % by);
        match high - low < by && first <= last {
            true => self.set_bounds(z, first, last)?,
            false => self.set_bounds(z, 0, (by - 1).min(high))?,
        }
        let (least, most) = self.bounds(z);
        let step = |residue: i64, distance: i64| match residue {
            _ if (least..=most).contains(&residue) => 0,
            _ if distance < 0 => distance + by,
            _ => distance,
        };
        self.set_bounds(
            x,
            low + step(first, least - first),
            high - step(last, last - most),
        )?;
        Ok(low == high)
    }

    /// Narrows for `max/2`, or for `min/2` as the maximum of the negated values.
    #[inline(always)]
    fn narrow_small_extreme<const IS_MIN: bool>(
        &mut self,
        z: Variable,
        [x, y]: [(Variable, Bounds); 2],
    ) -> Step<bool> {
        let view = |(low, high): Bounds| if IS_MIN { (-high, -low) } else { (low, high) };
        let (of_x, of_y) = (view(x.1), view(y.1));
        let greatest = view((of_x.0.max(of_y.0), of_x.1.max(of_y.1)));
        self.set_bounds(z, greatest.0, greatest.1)?;
        let (low, high) = view(self.bounds(z));
        for ((operand, own), other_high) in [(x, of_y.1), (y, of_x.1)] {
            let least = if other_high < low { low } else { -HUGE };
            self.narrow(operand, own, view((least, high)))?;
        }
        Ok(greatest.0 == greatest.1)
    }

    /// Narrows for `abs/1` over two ranges. Tells whether that is all, or a hole is needed too.
    fn narrow_small_magnitude(
        &mut self,
        z: Variable,
        x: Variable,
        (low, high): Bounds,
    ) -> Step<bool> {
        self.set_bounds(z, low.max(-high).max(0), high.max(-low))?;
        match self.bounds(z) {
            (0, most) => self.set_bounds(x, -most, most)?,
            (least, most) if low > -least => self.set_bounds(x, least, most)?,
            (least, most) if high < least => self.set_bounds(x, -most, -least)?,
            _ => return Ok(false),
        }
        Ok(true)
    }
}
