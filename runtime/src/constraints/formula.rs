//! Reads a formula of connectives and reified constraints.

use aipsim::{Cell, Tag, Terms};

use super::apart::as_gap;
use super::domain::Domain;
use super::integer::{Int, MINUS_ONE, ONE, ZERO};
use super::names::{Comparison, Connective, Function, Meaning, Relation};
use super::posting::{Linear, Sum};
use super::propagator::{Cost, Events, Kind};
use super::variable::{HUGE, Variable};
use super::{Solver, Step};
use crate::error::Error;

/// What a formula's value is to be.
#[derive(Clone, Copy)]
pub(super) enum Truth {
    Known(bool),
    Open(Variable),
}

/// A comparison that is true if its sides have values, which the conditions say, and compare so.
struct Reified {
    linear: Linear,
    conditions: Vec<Variable>,
}

impl Reified {
    /// The X, Y and C of `X + C #=< Y`, if it is that.
    fn as_order(&self) -> Option<(Variable, Variable, i64)> {
        let is_plain = self.conditions.is_empty() && self.linear.relation == Relation::AtMost;
        as_gap(&self.linear.sum).filter(|_| is_plain)
    }
}

pub(super) type Pending = Vec<(Cell, Truth)>;

/// The largest disjunction that is searched for a domain.
const MAX_DISJUNCTS: usize = 256;

fn sum_of<const N: usize>(terms: [(Variable, Int); N], constant: Int) -> Sum {
    Sum {
        terms: terms.into(),
        constant,
    }
}

impl Solver<'_> {
    /// Posts that a formula holds.
    pub(crate) fn post_formula(&mut self, whole: Cell) -> Step {
        let (mut pending, mut count) = (std::mem::take(&mut self.space.pending), 0);
        pending.push((whole, Truth::Known(true)));
        while let Some((term, mut truth)) = pending.pop() {
            self.count_subterm(&mut count, whole)?;
            if let Truth::Open(x) = truth {
                let x = self.resolved(x);
                truth = self.truth(x).map_or(Truth::Open(x), Truth::Known);
            }
            let term = self.heap.deref(term);
            self.check_unmarked(term)?;
            self.reify(term, truth, &mut pending)?;
        }
        self.space.pending = pending;
        Ok(())
    }

    /// What the top of a term means, and its first and last argument.
    fn analyse(&self, term: Cell) -> Option<(Meaning, [Cell; 2])> {
        let functor = self.heap.memory.structure_functor(term)?;
        let sides = [0, functor.arity() - 1].map(|it| self.heap.deref(self.field(term, it)));
        Some((self.space.names.meaning(functor)?, sides))
    }

    fn reify(&mut self, term: Cell, truth: Truth, pending: &mut Pending) -> Step {
        if term.is(Tag::Ref) || matches!(term.as_integer(), Some(0 | 1)) {
            return match (truth, term.as_integer()) {
                (Truth::Known(holds), _) => self.unify(term, Cell::integer(holds.into())),
                (Truth::Open(x), Some(value)) => self.fix(x, value),
                (Truth::Open(x), None) => self.alias(x, term),
            };
        }
        match (self.analyse(term), truth) {
            (Some((Meaning::Comparison(comparison), sides)), _) => {
                self.reify_comparison(comparison, sides, truth)
            }
            (Some((Meaning::Connective(connective), sides)), _) => {
                self.reify_connective(connective, sides, truth, pending)
            }
            (Some((Meaning::Not, [inner, _])), Truth::Known(holds)) => {
                pending.push((inner, Truth::Known(!holds)));
                Ok(())
            }
            (Some((Meaning::Not, [inner, _])), Truth::Open(x)) => {
                let y = self.truth_of(inner, pending)?;
                let sum = sum_of([(x, ONE), (y, ONE)], MINUS_ONE);
                self.post_linear(Linear::holding(sum, Relation::Equal))
            }
            (Some((Meaning::In, [member, domain])), _) => self.reify_in(member, domain, truth),
            (Some((Meaning::TuplesIn, [tuples, rows])), _) => {
                pending.push((self.table_formula(tuples, rows)?, truth));
                Ok(())
            }
            (Some((Meaning::Marked, [inner, _])), _) if !inner.is_compound() => {
                self.reify(inner, truth, pending)
            }
            _ => Err(self.raise(Error::Domain("clpfd_reifiable_expression", term))),
        }
    }

    /// A variable for the value of a dereferenced formula.
    fn truth_of(&mut self, term: Cell, pending: &mut Pending) -> Step<Variable> {
        self.check_unmarked(term)?;
        let term = self.marked_variable(term).unwrap_or(term);
        if let Some(x) = self.attached(term) {
            return self.set_bounds(x, 0, 1).map(|()| x);
        }
        let x = self.new_boolean()?;
        if term.is(Tag::Ref) {
            self.attach(term, x)?;
        } else {
            pending.push((term, Truth::Open(x)));
        }
        Ok(x)
    }

    fn reify_connective(
        &mut self,
        connective: Connective,
        [left, right]: [Cell; 2],
        truth: Truth,
        pending: &mut Pending,
    ) -> Step {
        if let Truth::Known(holds) = truth {
            let rows = if holds {
                connective.0
            } else {
                !connective.0 & 0b1111
            };
            if rows.is_power_of_two() {
                let row = rows.trailing_zeros();
                pending.push((right, Truth::Known(row & 1 != 0)));
                pending.push((left, Truth::Known(row & 2 != 0)));
                return Ok(());
            }
            if rows == Connective::EQUIVALENT.0 {
                let (one, other) = if left.is_compound() && self.marked_variable(left).is_none() {
                    (right, left)
                } else {
                    (left, right)
                };
                let at = pending.len();
                let x = self.truth_of(one, pending)?;
                pending.insert(at, (other, Truth::Open(x)));
                return Ok(());
            }
            if rows == Connective::OR.0
                && let Some((member, domain)) = self.union_of_domains([left, right])
            {
                return self.confine(member, &domain);
            }
            if rows == Connective::OR.0
                && let Some((Meaning::Comparison(first), of_first)) = self.analyse(left)
                && let Some((Meaning::Comparison(second), of_second)) = self.analyse(right)
            {
                let first = self.read_reified(first, of_first)?;
                let second = self.read_reified(second, of_second)?;
                return self.post_either(first, second);
            }
        }
        // The negation of an operand becomes a part of the truth table, and needs no variable.
        let negated = [left, right].map(|side| match self.analyse(side) {
            Some((Meaning::Not, [inner, _])) => Some(inner),
            _ => None,
        });
        let p = self.truth_of(negated[0].unwrap_or(left), pending)?;
        let q = self.truth_of(negated[1].unwrap_or(right), pending)?;
        let result = self.variable_of(truth)?;
        let connective = connective.with_negated(negated.map(|it| it.is_some()));
        self.post_connective(connective, p, q, result)
    }

    fn variable_of(&mut self, truth: Truth) -> Step<Variable> {
        match truth {
            Truth::Known(holds) => self.new_constant(&Int::Small(holds.into())),
            Truth::Open(x) => Ok(x),
        }
    }

    /// The variable and the domain that a disjunction such as `X #= 1 #\/ X in 3..4` comes to.
    fn union_of_domains(&mut self, [left, right]: [Cell; 2]) -> Option<(Cell, Domain)> {
        let (mut member, mut union, mut pending) = (None, Domain::default(), Vec::new());
        let mut sides = [right, left].into_iter();
        for _ in 0..MAX_DISJUNCTS {
            let Some(term) = pending.pop().or_else(|| sides.next()) else {
                return Some((member?, union));
            };
            let (variable, part) = match self.analyse(term)? {
                (Meaning::Connective(Connective::OR), sides) => {
                    pending.extend(sides);
                    continue;
                }
                (Meaning::Comparison(Comparison::EQUAL), [left, right]) => {
                    let sides = if left.is(Tag::Ref) {
                        (left, right)
                    } else {
                        (right, left)
                    };
                    let is_checked = self.is_monotonic && self.attached(sides.0).is_none();
                    Int::of_term(self.heap, sides.1)
                        .filter(|_| !is_checked)
                        .map(|_| sides)?
                }
                (Meaning::In, [variable, part]) => (variable, part),
                _ => return None,
            };
            if !variable.is(Tag::Ref) || *member.get_or_insert(variable) != variable {
                return None;
            }
            union = union.union(&Domain::of_term(self.heap, &self.space.names, part).ok()?);
        }
        None
    }

    fn reify_comparison(&mut self, comparison: Comparison, sides: [Cell; 2], truth: Truth) -> Step {
        if let Truth::Known(true) = truth {
            return self.post_comparison(comparison, sides);
        }
        // `X #= C #<==> Truth`, which programs post by the thousand to count.
        let (relation, [left, right]) = (comparison.relation, sides);
        let (tested, value) = if left.is(Tag::Ref) {
            (left, right)
        } else {
            (right, left)
        };
        if let (Truth::Open(truth), Relation::Equal | Relation::Unequal) = (truth, relation)
            && let Some(value) = value.as_integer().filter(|it| it.abs() < HUGE)
            && let Some(x) = self.attached(tested)
        {
            return self.post_is_value(x, value, truth, relation == Relation::Equal);
        }
        let reified = self.read_reified(comparison, sides)?;
        let truth = self.variable_of(truth)?;
        self.post_reified(reified, truth)
    }

    fn read_reified(&mut self, comparison: Comparison, sides: [Cell; 2]) -> Step<Reified> {
        self.space.reading.conditions = Some(Vec::new());
        let mut linear = Linear::holding(self.difference(comparison, sides)?, comparison.relation);
        self.simplify(&mut linear.sum);
        linear.turn_round_if_above();
        let conditions = self.space.reading.conditions.take().unwrap_or_default();
        Ok(Reified { linear, conditions })
    }

    fn post_reified(&mut self, mut reified: Reified, mut truth: Variable) -> Step {
        for condition in reified.conditions {
            let rest = self.new_boolean()?;
            self.post_connective(Connective::AND, condition, rest, truth)?;
            truth = rest;
        }
        reified.linear.truth = Some(truth);
        self.post_linear(reified.linear)
    }

    fn post_either(&mut self, first: Reified, second: Reified) -> Step {
        if let (Some((x, y, before)), Some((u, v, after))) = (first.as_order(), second.as_order())
            && (x, y) == (v, u)
        {
            return self.post_apart([x, y], before, after);
        }
        let (p, q, result) = (
            self.new_boolean()?,
            self.new_boolean()?,
            self.new_constant(&ONE)?,
        );
        self.post_reified(first, p)?;
        self.post_reified(second, q)?;
        self.post_connective(Connective::OR, p, q, result)
    }

    fn reify_in(&mut self, member: Cell, domain: Cell, truth: Truth) -> Step {
        let x = self.variable_argument(member)?;
        let domain = self.domain_argument(domain)?;
        match truth {
            Truth::Known(true) => self.restrict(x, &domain),
            Truth::Known(false) => self.restrict(x, &domain.complement()),
            Truth::Open(truth) => self.post_is_member(x, &domain, truth),
        }
    }

    fn post_is_member(&mut self, x: Variable, domain: &Domain, truth: Variable) -> Step {
        if domain.is_empty() {
            return self.fix(truth, 0);
        }
        let set = self.new_within(domain)?;
        self.post(
            Kind::IsMember,
            Cost::Linear,
            Events::ANY,
            &[x.0, truth.0, set.0],
        )
    }

    /// The formula that says that each tuple is one of the rows.
    fn table_formula(&mut self, tuples: Cell, rows: Cell) -> Step<Cell> {
        let (rows, mut all) = (self.rows_argument(rows)?, Cell::integer(1));
        for tuple in self.list_argument(tuples)? {
            self.variables_argument(tuple)?;
            let (items, mut any) = (self.list_argument(tuple)?, Cell::integer(0));
            let rows = rows.iter().filter(|row| row.len() == items.len());
            for row in rows.clone() {
                let mut matches = Cell::integer(1);
                for (&item, &value) in items.iter().zip(row) {
                    let equation = self.structure("#=", &[item, value])?;
                    matches = self.structure("#/\\", &[matches, equation])?;
                }
                any = self.structure("#\\/", &[any, matches])?;
            }
            // The disjunction narrows nothing until one row is left, so the columns are named too.
            for (column, &item) in items.iter().enumerate() {
                let values = rows
                    .clone()
                    .filter_map(|row| Int::of_term(self.heap, row[column]));
                let values = Domain::of_values(values);
                let values = self.domain_term(&values)?;
                let is_listed = self.structure("in", &[item, values])?;
                any = self.structure("#/\\", &[any, is_listed])?;
            }
            all = self.structure("#/\\", &[all, any])?;
        }
        Ok(all)
    }

    /// Operands for a function within a reified relation, which may have no value. They are the
    /// given ones where it has, and harmless ones elsewhere. That condition is noted.
    pub(super) fn guard(
        &mut self,
        function: Function,
        x: Variable,
        y: Variable,
    ) -> Step<(Variable, Variable)> {
        let from = |least: Int| Domain::range(least, Int::Top);
        let (defined, operands) = match function {
            Function::Quotient | Function::Div | Function::Rem | Function::Mod
                if self.contains(y, 0) =>
            {
                let defined = self.new_boolean()?;
                self.post_is_value(y, 0, defined, false)?;
                let divisor = self.variable_for(sum_of([(y, ONE), (defined, MINUS_ONE)], ONE))?;
                (defined, (x, divisor))
            }
            Function::Power if self.bounds(y).0 < 0 => {
                let [natural, unit, defined] = [(); 3].map(|()| self.new_boolean());
                let (natural, unit, defined) = (natural?, unit?, defined?);
                self.post_is_member(y, &from(ZERO), natural)?;
                let units = Domain::of_ranges(vec![(MINUS_ONE, MINUS_ONE), (ONE, ONE)]);
                self.post_is_member(x, &units, unit)?;
                self.post_connective(Connective::OR, natural, unit, defined)?;
                (defined, (x, self.apply(Function::Times, y, defined)?))
            }
            Function::Msb | Function::Lsb | Function::Popcount => {
                let least = Int::Small((function != Function::Popcount).into());
                let (defined, floor) = (self.new_boolean()?, self.new_constant(&least)?);
                self.post_is_member(x, &from(least), defined)?;
                let operand = self.apply(Function::Max, x, floor)?;
                (defined, (operand, operand))
            }
            _ => return Ok((x, y)),
        };
        self.space
            .reading
            .conditions
            .get_or_insert_default()
            .push(defined);
        Ok(operands)
    }
}
