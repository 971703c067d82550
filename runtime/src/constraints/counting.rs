//! A sum of truths that is compared with one variable, as in `A + B + C #=< N`.
//!
//! The bounds of the sum are kept up as each truth is fixed, so a run need not read the truths.

use aipsim::{Cell, Tag};

use super::differences::MAX_OFFSET;
use super::integer::{Int, ZERO};
use super::names::Relation;
use super::posting::{Linear, Sum};
use super::propagator::{Cost, Events, Kind, OPERANDS, Propagator, Verdict};
use super::variable::{HUGE, Variable};
use super::{Solver, Step, require, small};

// The operands are the bounds of the sum, the total, the sides, the constant, and then the truths.
const LEAST: usize = OPERANDS;
const MOST: usize = OPERANDS + 1;
const CONSTANT: usize = 4;
const TRUTHS: usize = 5;

/// The sides from which the total bounds the sum. An equation has both.
const CEILING: i64 = 1;
const FLOOR: i64 = 2;

/// Shorter sums have propagators of their own.
const MIN_TRUTHS: usize = 3;

/// The parts of a linear constraint that has this form.
pub(super) struct Count {
    /// The coefficient of the truths. That of the total is the opposite.
    sign: i64,
    total: Option<Variable>,
    constant: i64,
}

impl Solver<'_> {
    /// Tells whether a simplified constraint has this form.
    pub(super) fn as_count(&self, linear: &Linear) -> Option<Count> {
        let (terms, relation) = (&linear.sum.terms, linear.relation);
        if terms.len() < MIN_TRUTHS || linear.truth.is_some() || relation == Relation::Unequal {
            return None;
        }
        let positive = terms.iter().filter(|term| term.1.sign() > 0).count();
        let sign = if positive > 1 { 1 } else { -1 };
        let mut total = None;
        for (x, coefficient) in terms {
            match coefficient.below(2)? * sign {
                1 if self.bounds(*x) == (0, 1) => {}
                -1 if total.is_none() && terms.len() > MIN_TRUTHS => total = Some(*x),
                _ => return None,
            }
        }
        let constant = sign * linear.sum.constant.below(MAX_OFFSET)?;
        Some(Count {
            sign,
            total,
            constant,
        })
    }

    pub(super) fn post_count(&mut self, linear: &Linear, count: Count) -> Step {
        let (sides, event) = match (linear.relation, count.sign) {
            (Relation::Equal, _) => (CEILING | FLOOR, Events::BOUNDS),
            (_, 1) => (CEILING, Events::MAX),
            _ => (FLOOR, Events::MIN),
        };
        let total = count.total.map_or_else(|| self.new_constant(&ZERO), Ok)?;
        let variables = linear.sum.terms.iter().map(|term| term.0);
        let truths = variables.filter(|&x| x != total);
        let [least, most] =
            [0, truths.clone().count() as i64].map(|it| Cell::integer(count.constant + it));
        let mut fields = std::mem::take(&mut self.space.agenda.fields);
        fields.clear();
        fields.extend([
            Cell::NIL,
            Cell::NIL,
            least,
            most,
            total.0,
            Cell::integer(sides),
            least,
        ]);
        fields.extend(truths.clone().map(|x| x.0));
        let propagator = self.build(Kind::Count, Cost::Constant, &mut fields)?;
        self.space.agenda.fields = fields;
        for x in truths {
            self.watch(x, Events::COUNTED, propagator)?;
        }
        self.enqueue(propagator);
        self.watch(total, event, propagator)
    }

    /// Enters the value of a variable that has been fixed in the sums that it is a truth of.
    #[inline(always)]
    pub(super) fn count_truth(&mut self, x: Variable, value: i64) {
        let mut list = self.field(x.0, Events::COUNTED.list());
        while list.is(Tag::List) {
            let [propagator, rest] = self.heap.memory.list_fields(list);
            let propagator = Propagator(propagator);
            (list, self.words) = (rest, self.words + 1);
            if self.is_entailed(propagator) {
                continue;
            }
            let [least, most, total, sides] = self.operands(propagator);
            let (least, most) = (small(least) + value, small(most) + value - 1);
            let (low, high) = self.bounds(Variable(total));
            let (index, bound, has_effect) = match value {
                1 => (
                    LEAST,
                    least,
                    small(sides) & CEILING != 0 && (least > low || least >= high),
                ),
                _ => (
                    MOST,
                    most,
                    small(sides) & FLOOR != 0 && (most < high || most <= low),
                ),
            };
            self.heap.memory.assign_integer(propagator.0, index, bound);
            if has_effect || least == most {
                self.enqueue(propagator);
            }
        }
    }

    pub(super) fn run_count(&mut self, propagator: Propagator) -> Step<Verdict> {
        let [least, most, total, sides, constant] = self.operands(propagator);
        let (least, most, total) = (small(least), small(most), Variable(total));
        let (has_ceiling, has_floor) = (small(sides) & CEILING != 0, small(sides) & FLOOR != 0);
        let lowest = if has_ceiling { least } else { -HUGE };
        self.set_bounds(total, lowest, if has_floor { most } else { HUGE })?;
        let (low, high) = self.bounds(total);
        let (rest, wanted) = if least == most {
            return Ok(Verdict::Entailed);
        } else if has_ceiling && high == least {
            (0, least)
        } else if has_floor && low == most {
            (1, most)
        } else {
            return Ok(Verdict::Stable);
        };
        // After a pause, a truth may be fixed and not yet entered, so the sum is checked.
        let (mut sum, end) = (small(constant), self.operand_count(propagator));
        self.words += end - TRUTHS;
        for index in TRUTHS..end {
            let x = Variable(self.operand(propagator, index));
            sum += match self.truth(x) {
                Some(holds) => holds.into(),
                None => self.fix(x, rest).map(|()| rest)?,
            };
        }
        require(sum == wanted).map(|()| Verdict::Entailed)
    }

    /// What such a propagator stands for.
    pub(super) fn counted_sum(&self, propagator: Propagator) -> Linear {
        let [_, _, total, sides] = self.operands(propagator);
        let (relation, sign) = match small(sides) {
            CEILING => (Relation::AtMost, 1),
            FLOOR => (Relation::AtMost, -1),
            _ => (Relation::Equal, 1),
        };
        let truths = self.variables_from(propagator, TRUTHS).into_iter();
        let mut terms = Vec::from_iter(truths.map(|x| (x, Int::Small(sign))));
        terms.push((Variable(total), Int::Small(-sign)));
        let constant = Int::Small(sign * small(self.operand(propagator, CONSTANT)));
        Linear::holding(Sum { terms, constant }, relation)
    }
}
