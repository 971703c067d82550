//! The linear constraints on two and three variables that most programs are made of, with no
//! coefficient but 1 and -1. Where a variable is wide, the general propagator does their work.

use aipsim::Cell;

use super::integer::Int;
use super::propagator::{Propagator, Verdict};
use super::variable::{HUGE, Variable, WORD, bits_between, is_wide, mirrored, rebased};
use super::{Solver, Step, require, small};

/// Domains that span more than this are compared by their ranges, and not word by word.
const MAX_WORDWISE_SPAN: i64 = 32 * WORD;

/// Whether no sum of three such bounds and a constant comes near [`HUGE`].
#[inline(always)]
pub(super) fn are_modest<const N: usize>(bounds: [(i64, i64); N]) -> bool {
    bounds
        .iter()
        .all(|&(low, high)| -HUGE / 4 < low && high < HUGE / 4)
}

impl Solver<'_> {
    /// `X + gap #=< Y`, which may be reified.
    #[inline]
    pub(super) fn run_order(&mut self, propagator: Propagator) -> Step<Verdict> {
        let [x, y, gap, truth] = self.operands(propagator);
        let (mut x, mut y, mut gap) = (Variable(x), Variable(y), small(gap));
        let (mut of_x, mut of_y) = (self.bounds(x), self.bounds(y));
        if !are_modest([of_x, of_y]) {
            return self.run_wide(propagator);
        }
        let truth = (truth != Cell::NIL).then_some(Variable(truth));
        if of_x.1 + gap <= of_y.0 || of_x.0 + gap > of_y.1 {
            return self
                .conclude(truth, of_x.0 + gap <= of_y.1)
                .map(|()| Verdict::Entailed);
        }
        match truth.map_or(Some(true), |it| self.truth(it)) {
            Some(true) => {}
            Some(false) => (x, y, gap, of_x, of_y) = (y, x, 1 - gap, of_y, of_x),
            None => return Ok(Verdict::Stable),
        }
        if of_x.1 + gap > of_y.1 {
            self.set_bounds(x, -HUGE, of_y.1 - gap)?;
        }
        if of_x.0 + gap > of_y.0 {
            self.set_bounds(y, of_x.0 + gap, HUGE)?;
        }
        let is_entailed = of_x.0 == of_x.1 || of_y.0 == of_y.1;
        Ok(if is_entailed {
            Verdict::Entailed
        } else {
            Verdict::Stable
        })
    }

    /// `X + Y + offset #= Z`.
    #[inline]
    pub(super) fn run_plus(&mut self, propagator: Propagator) -> Step<Verdict> {
        let [x, y, z, offset] = self.operands(propagator);
        let ([x, y, z], offset) = ([x, y, z].map(Variable), small(offset));
        let (of_x, of_y, of_z) = (self.bounds(x), self.bounds(y), self.bounds(z));
        self.words += 1;
        if !are_modest([of_x, of_y, of_z]) {
            return self.run_wide(propagator);
        } else if of_x.0 == of_x.1 {
            self.equate(z, 1, y, of_x.0 + offset)?;
        } else if of_y.0 == of_y.1 {
            self.equate(z, 1, x, of_y.0 + offset)?;
        } else if of_z.0 == of_z.1 {
            self.equate(y, -1, x, of_z.0 - offset)?;
        } else {
            let (least, most) = (of_z.0 - offset, of_z.1 - offset);
            let is_exact = self.narrow(
                z,
                of_z,
                (of_x.0 + of_y.0 + offset, of_x.1 + of_y.1 + offset),
            )? & self.narrow(x, of_x, (least - of_y.1, most - of_y.0))?
                & self.narrow(y, of_y, (least - of_x.1, most - of_x.0))?;
            return Ok(if is_exact {
                Verdict::Stable
            } else {
                Verdict::Unsure
            });
        }
        Ok(Verdict::Stable)
    }

    /// Narrows a variable from its present bounds. Tells whether it has just the bounds that were
    /// asked for, and is not newly fixed. Then a rule that has asked for them need not run again.
    #[inline(always)]
    pub(super) fn narrow(
        &mut self,
        x: Variable,
        old: (i64, i64),
        (low, high): (i64, i64),
    ) -> Step<bool> {
        let new = (low.max(old.0), high.min(old.1));
        if new == old {
            return Ok(true);
        }
        self.set_bounds(x, new.0, new.1)?;
        Ok(new.0 < new.1 && self.bounds(x) == new)
    }

    /// `Y #= X + C`, or `Y #= C - X`.
    pub(super) fn run_offset(&mut self, propagator: Propagator) -> Step<Verdict> {
        let [y, x, sign, offset] = self.operands(propagator);
        self.equate(Variable(y), small(sign), Variable(x), small(offset))?;
        Ok(Verdict::Stable)
    }

    /// Leaves the values that have a partner under `Y = sign * X + offset`.
    #[inline]
    pub(super) fn equate(&mut self, y: Variable, sign: i64, x: Variable, offset: i64) -> Step {
        let (Some((x_base, x_bits)), Some((y_base, y_bits))) = (self.word(x), self.word(y)) else {
            return self.equate_beyond_words(y, sign, x, offset);
        };
        let oriented = |bits: u64| {
            if sign == 1 {
                bits
            } else {
                mirrored(bits, WORD - 1)
            }
        };
        let image_base = if sign == 1 {
            offset + x_base
        } else {
            offset - x_base - (WORD - 1)
        };
        let common = y_bits & rebased(oriented(x_bits), y_base - image_base);
        self.set_word(y, y_bits, common)?;
        self.set_word(x, x_bits, oriented(rebased(common, image_base - y_base)))
    }

    fn equate_beyond_words(&mut self, y: Variable, sign: i64, x: Variable, offset: i64) -> Step {
        let (of_x, of_y) = (self.bounds(x), self.bounds(y));
        let image = |(low, high): (i64, i64), offset: i64| match sign {
            1 => (low + offset, high + offset),
            _ => (offset - high, offset - low),
        };
        let (low, high) = image(of_x, offset);
        let (low, high) = (low.max(of_y.0), high.min(of_y.1));
        let are_ranges = self.is_range(x) && self.is_range(y);
        if is_wide(of_x) || is_wide(of_y) || !are_ranges && high - low > MAX_WORDWISE_SPAN {
            let (offset, domain) = (Int::Small(offset), self.domain(x));
            let domain = if sign == 1 { domain } else { domain.negated() };
            self.restrict(y, &domain.shifted(&offset))?;
            let domain = self.domain(y).shifted(&-&offset);
            return self.restrict(x, &if sign == 1 { domain } else { domain.negated() });
        }
        require(low <= high)?;
        self.set_bounds(y, low, high)?;
        let (first, last) = image((low, high), -sign * offset);
        self.set_bounds(x, first, last)?;
        if are_ranges {
            return Ok(());
        }
        for base in (low..=high).step_by(WORD as usize) {
            self.words += 2;
            let last = (high - base).min(WORD - 1);
            let x_base = image((base, base + last), -sign * offset).0;
            let oriented = |bits: u64| {
                if sign == 1 {
                    bits
                } else {
                    mirrored(bits, last)
                }
            };
            let in_x = oriented(self.window(x, x_base) & bits_between(0, last));
            let in_y = self.window(y, base) & bits_between(0, last);
            self.remove_window(y, base, in_y & !in_x)?;
            self.remove_window(x, x_base, oriented(in_x & !in_y))?;
        }
        Ok(())
    }
}
