//! The same rules in machine words, for operands that are small and not negative, as most are.

use crate::constraints::names::Function;
use crate::constraints::propagator::Verdict;
use crate::constraints::variable::{HUGE, Variable};
use crate::constraints::{Solver, Step};

/// The product of two numbers up to this is less than [`HUGE`].
const MAX_OPERAND: i64 = 1 << 29;
/// After so many rounds, a rule lets the others have a turn.
const MAX_ROUNDS: usize = 4;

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
            if of_x.0.min(of_y.0) < 0 || of_x.1.max(of_y.1) > MAX_OPERAND {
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
                Function::Rem | Function::Mod
                    if of_x.0 == of_x.1 && of_y.0 == of_y.1 && of_y.0 > 0 =>
                {
                    self.fix(z, of_x.0 % of_y.0).map(|()| true)?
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

    /// This and the next two tell whether the bounds that they were given leave one result.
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
        for ((factor, own), (_, (low, high))) in [(x, y), (y, x)] {
            if own.0 * high < least {
                self.set_bounds(factor, (least + high - 1) / high, HUGE)?;
            }
            if own.1 * low > most {
                self.set_bounds(factor, -HUGE, most / low)?;
            }
        }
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
}
