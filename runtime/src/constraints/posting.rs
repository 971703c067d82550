//! Simplifies a linear constraint, and posts the cheapest propagator that will do for it.

use aipsim::Cell;

use super::differences::MAX_OFFSET;
use super::integer::{Int, MINUS_ONE, ONE, Rounding, ZERO};
use super::linear::{COUNT, TERMS};
use super::names::Relation;
use super::propagator::{Cost, Events, Kind, OPERANDS, Propagator};
use super::variable::{HUGE, Variable};
use super::{Solver, Step, require, small};

/// A constant plus multiples of variables.
#[derive(Clone)]
pub(super) struct Sum {
    pub terms: Vec<(Variable, Int)>,
    pub constant: Int,
}

impl Sum {
    pub fn negate(&mut self) {
        self.terms.iter_mut().for_each(|term| term.1 = -&term.1);
        self.constant = -&self.constant;
    }

    /// The variable that the sum consists of, if it does.
    pub fn lone_variable(&self) -> Option<Variable> {
        match (&self.terms[..], &self.constant) {
            (&[(x, Int::Small(1))], Int::Small(0)) => Some(x),
            _ => None,
        }
    }
}

/// A sum compares with zero. If there is a `truth`, that says whether it does.
pub(super) struct Linear {
    pub sum: Sum,
    pub relation: Relation,
    pub truth: Option<Variable>,
}

impl Linear {
    pub fn holding(sum: Sum, relation: Relation) -> Linear {
        Linear {
            sum,
            relation,
            truth: None,
        }
    }

    /// Leaves `AtMost` as the only inequality.
    pub fn turn_round_if_above(&mut self) {
        if self.relation == Relation::Above {
            self.sum.negate();
            self.sum.constant = &self.sum.constant + &ONE;
            self.relation = Relation::AtMost;
        }
    }

    /// Divides by the common divisor of the coefficients. Gives `false` if that shows that the sum
    /// is never zero, in an equation or its negation.
    fn reduce(&mut self) -> bool {
        let Sum { terms, constant } = &mut self.sum;
        let mut divisor = ZERO;
        for (_, coefficient) in terms.iter() {
            if coefficient.below(2).is_some() {
                return true;
            }
            divisor = divisor.gcd(coefficient);
        }
        if divisor <= ONE {
            return true;
        }
        let is_exact = constant.remainder(&divisor, Rounding::Up) == ZERO;
        *constant = constant.divided(&divisor, Rounding::Up);
        for (_, coefficient) in terms {
            *coefficient = coefficient.divided(&divisor, Rounding::Up);
        }
        is_exact || self.relation == Relation::AtMost
    }
}

impl Relation {
    /// Whether it holds of a sum whose bounds have these signs, if they tell.
    #[inline(always)]
    pub(super) fn decided(self, low: i64, high: i64) -> Option<bool> {
        let is_equation = matches!(self, Relation::Equal | Relation::Unequal);
        let holds = match is_equation {
            true if low == 0 && high == 0 => true,
            true if low > 0 || high < 0 => false,
            false if high <= 0 => true,
            false if low > 0 => false,
            _ => return None,
        };
        Some(holds == matches!(self, Relation::Equal | Relation::AtMost))
    }
}

impl Solver<'_> {
    /// Leaves each variable that is not fixed once in a sum, oldest first.
    pub(super) fn simplify(&mut self, Sum { terms, constant }: &mut Sum) {
        self.words += terms.len();
        terms.retain_mut(|(x, coefficient)| {
            *x = self.resolved(*x);
            let is_fixed = self.is_fixed(*x);
            if is_fixed {
                *constant = &*constant + &(&*coefficient * &self.exact_bounds(*x).0);
            }
            !is_fixed
        });
        if terms.is_sorted_by(|a, b| a.0 < b.0) && terms.iter().all(|term| term.1.sign() != 0) {
            return;
        }
        terms.sort_unstable_by_key(|term| term.0);
        terms.dedup_by(|next, kept| {
            if next.0 == kept.0 {
                kept.1 = &kept.1 + &next.1;
            }
            next.0 == kept.0
        });
        terms.retain(|term| term.1 != ZERO);
    }

    /// Gives a constraint its truth value.
    #[inline(always)]
    pub(super) fn conclude(&mut self, truth: Option<Variable>, holds: bool) -> Step {
        match truth {
            Some(truth) => self.fix(truth, holds.into()),
            None => require(holds),
        }
    }

    pub(super) fn post_linear(&mut self, mut linear: Linear) -> Step {
        self.simplify(&mut linear.sum);
        linear.truth = linear.truth.map(|it| self.resolved(it));
        if let Some(holds) = linear.truth.and_then(|it| self.truth(it)) {
            linear.truth = None;
            if !holds {
                linear.relation = linear.relation.negated();
            }
        }
        linear.turn_round_if_above();
        let posted = match linear.reduce() {
            true => self.post_reduced(&linear),
            false => self.conclude(linear.truth, linear.relation == Relation::Unequal),
        };
        self.space.reading.recycle(linear.sum);
        posted
    }

    fn post_reduced(&mut self, linear: &Linear) -> Step {
        let (constant, relation) = (&linear.sum.constant, linear.relation);
        let offset = constant.below(MAX_OFFSET);
        if let Some(count) = self.as_count(linear) {
            return self.post_count(linear, count);
        }
        match (&linear.sum.terms[..], linear.truth, relation) {
            ([], truth, _) => {
                let holds = relation.decided(constant.sign(), constant.sign());
                self.conclude(truth, holds == Some(true))
            }
            ([(x, sign)], None, _) => {
                let root = &-constant * sign;
                match relation {
                    Relation::Equal => self.set_exact_bounds(*x, &root, &root),
                    Relation::Unequal => self.remove_exactly(*x, &root),
                    _ if *sign == ONE => self.set_exact_bounds(*x, &Int::Bottom, &root),
                    _ => self.set_exact_bounds(*x, &root, &Int::Top),
                }
            }
            (&[(x, Int::Small(sign))], Some(truth), Relation::Equal | Relation::Unequal)
                if let Some(constant) = constant.below(HUGE) =>
            {
                self.post_is_value(x, -constant * sign, truth, relation == Relation::Equal)
            }
            (&[(x, Int::Small(a @ (1 | -1))), (y, Int::Small(b @ (1 | -1)))], truth, _)
                if let Some(offset) = offset =>
            {
                let (sign, shift) = (-a * b, -offset * b);
                match (relation, truth) {
                    (Relation::AtMost, _) if sign == 1 => {
                        self.post_order(if a == 1 { [x, y] } else { [y, x] }, offset, truth)
                    }
                    (Relation::Equal, None) => {
                        let operands = [y.0, x.0, Cell::integer(sign), Cell::integer(shift)];
                        self.post(Kind::Offset, Cost::Constant, Events::ANY, &operands)
                    }
                    (Relation::Unequal, None) if sign == 1 => self.post_difference(y, x, shift),
                    _ => self.post_general(linear),
                }
            }
            (&[(x, Int::Small(sign))], Some(_), Relation::AtMost) if let Some(gap) = offset => {
                let zero = self.new_constant(&ZERO)?;
                self.post_order(
                    if sign == 1 { [x, zero] } else { [zero, x] },
                    gap,
                    linear.truth,
                )
            }
            (
                &[(x, Int::Small(a)), (y, Int::Small(b)), (z, Int::Small(c))],
                None,
                Relation::Equal,
            ) if let Some(offset) = offset
                && [a, b, c].iter().all(|it| matches!(it, 1 | -1))
                && (a + b + c).abs() == 1 =>
            {
                // The variable whose sign is the odd one out is the sum of the others.
                let sign = a + b + c;
                let [x, y, z] = if a != sign {
                    [y, z, x]
                } else if b != sign {
                    [x, z, y]
                } else {
                    [x, y, z]
                };
                let operands = [x.0, y.0, z.0, Cell::integer(sign * offset)];
                self.post(Kind::Plus, Cost::Constant, Events::BOUNDS, &operands)
            }
            _ => self.post_general(linear),
        }
    }

    /// `X + gap #=< Y`.
    fn post_order(&mut self, [x, y]: [Variable; 2], gap: i64, truth: Option<Variable>) -> Step {
        let reified = truth.map_or(Cell::NIL, |it| it.0);
        let mut fields = [Cell::NIL, Cell::NIL, x.0, y.0, Cell::integer(gap), reified];
        let propagator = self.build(Kind::Order, Cost::Constant, &mut fields)?;
        let [on_x, on_y] = if truth.is_some() {
            [Events::BOUNDS; 2]
        } else {
            [Events::MIN, Events::MAX]
        };
        self.watch(x, on_x, propagator)?;
        self.watch(y, on_y, propagator)?;
        truth.map_or(Ok(()), |it| self.watch(it, Events::FIXED, propagator))?;
        self.enqueue(propagator);
        Ok(())
    }

    fn post_general(
        &mut self,
        Linear {
            sum,
            relation,
            truth,
        }: &Linear,
    ) -> Step {
        let count = sum.terms.len();
        let mut fields = std::mem::take(&mut self.space.agenda.fields);
        fields.clear();
        fields.extend([Cell::NIL; OPERANDS]);
        fields.extend([
            Cell::integer(*relation as i64),
            truth.map_or(Cell::NIL, |it| it.0),
            Cell::integer(0),
            self.integer_term(&sum.constant)?,
            Cell::integer(count as i64),
        ]);
        for (x, coefficient) in &sum.terms {
            fields.extend([self.integer_term(coefficient)?, x.0]);
        }
        let cost = if count <= 3 {
            Cost::Constant
        } else {
            Cost::Linear
        };
        let propagator = self.build(Kind::Linear, cost, &mut fields)?;
        self.space.agenda.fields = fields;
        for (x, coefficient) in &sum.terms {
            let event = match (relation, truth) {
                (Relation::Unequal, None) => Events::FIXED,
                (Relation::AtMost, None) if coefficient.sign() > 0 => Events::MIN,
                (Relation::AtMost, None) => Events::MAX,
                (Relation::Equal | Relation::Unequal, Some(_)) if count <= 2 => Events::ANY,
                _ => Events::BOUNDS,
            };
            self.watch(*x, event, propagator)?;
        }
        if let Some(truth) = truth {
            self.watch(*truth, Events::FIXED, propagator)?;
        }
        self.enqueue(propagator);
        Ok(())
    }

    /// What a propagator of one of the linear kinds stands for.
    pub(super) fn linear_constraint(&self, propagator: Propagator) -> Linear {
        let integer = |cell: Cell| Int::of_term(self.heap, cell).unwrap_or(ZERO);
        let plus = |x: Cell| (Variable(x), ONE);
        let minus = |x: Cell| (Variable(x), MINUS_ONE);
        let (terms, constant, relation, truth) =
            match (self.kind(propagator), self.operands(propagator)) {
                (Kind::Count, _) => return self.counted_sum(propagator),
                (Kind::Offset, [y, x, sign, offset]) => (
                    vec![(Variable(x), integer(sign)), minus(y)],
                    offset,
                    Relation::Equal,
                    Cell::NIL,
                ),
                (Kind::Order, [x, y, gap, truth]) => {
                    (vec![plus(x), minus(y)], gap, Relation::AtMost, truth)
                }
                (Kind::Plus, [x, y, z, offset]) => (
                    vec![plus(x), plus(y), minus(z)],
                    offset,
                    Relation::Equal,
                    Cell::NIL,
                ),
                (_, [relation, truth, _, constant]) => {
                    let terms =
                        (0..small(self.field(propagator.0, COUNT)) as usize).map(|position| {
                            let [coefficient, x] =
                                self.heap.memory.fields(propagator.0, TERMS + 2 * position);
                            (Variable(x), integer(coefficient))
                        });
                    (
                        terms.collect(),
                        constant,
                        Relation::ALL[small(relation) as usize],
                        truth,
                    )
                }
            };
        Linear {
            sum: Sum {
                terms,
                constant: integer(constant),
            },
            relation,
            truth: (truth != Cell::NIL).then_some(Variable(truth)),
        }
    }
}
