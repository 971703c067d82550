//! Turns the constraints that remain into goals.
//!
//! A constraint is marked once it has been shown, so that its other variables do not show
//! it again, and the results of subexpressions get Prolog variables. The caller undoes both.

use aipsim::{Atom, Cell, Tag, Terms};

use super::differences::MEMBERS;
use super::globals::TASK_FIELDS;
use super::integer::{Int, ONE, ZERO};
use super::names::{Connective, Function, Relation};
use super::posting::{Linear, Sum};
use super::propagator::{EVENT_COUNT, Kind, Propagator};
use super::variable::{HUGE, TERM, Variable};
use super::{Failed, Solver, Step, small};

/// The goals so far, and the variables whose goals are yet to be added.
#[derive(Default)]
struct Residue {
    goals: Vec<Cell>,
    waiting: Vec<Variable>,
}

impl Solver<'_> {
    /// Does the work of `attribute_goals//1`.
    pub(crate) fn residual_goals(&mut self, term: Cell, answer: Cell) -> Step {
        let mut residue = Residue::default();
        residue.waiting.extend(self.attached(term));
        while let Some(x) = residue.waiting.pop() {
            self.show_variable(x, &mut residue)?;
        }
        let goals = self.list(residue.goals)?;
        self.unify(answer, goals)
    }

    fn show_variable(&mut self, x: Variable, residue: &mut Residue) -> Step {
        let links = Vec::from_iter(self.links(x));
        let watchers = (0..EVENT_COUNT).flat_map(|list| self.watchers(x, list));
        let propagators = Vec::from_iter(links.iter().filter_map(|it| it.group()).chain(watchers));
        let is_unbounded = self.bounds(x) == (-HUGE, HUGE) && self.is_range(x);
        // With no constraint, only its domain can say that the variable is an integer.
        if !is_unbounded || links.is_empty() && propagators.is_empty() {
            let (name, domain) = (self.name(x, residue)?, self.domain_term(&self.domain(x))?);
            residue.goals.push(self.structure("in", &[name, domain])?);
        }
        for propagator in propagators {
            // Its circuit/1 says all that such a group does.
            if self.mark_as_shown(propagator) && self.kind(propagator) != Kind::Successors {
                let goal = self.goal_of(propagator, residue)?;
                residue.goals.extend(goal);
            }
        }
        for link in links.into_iter().filter(|link| link.group().is_none()) {
            let other = Variable(link.other);
            self.name(other, residue)?;
            // Both variables have the link, and the older one shows it.
            for offset in link.offsets().filter(|_| x < other) {
                let sum = Sum {
                    terms: vec![(x, ONE), (other, Int::Small(-1))],
                    constant: Int::Small(offset),
                };
                let goal = self.linear_goal(Linear::holding(sum, Relation::Unequal), residue)?;
                residue.goals.extend(goal);
            }
        }
        Ok(())
    }

    /// The integer or the Prolog variable that stands for a variable.
    fn name(&mut self, x: Variable, residue: &mut Residue) -> Step<Cell> {
        if let Some(value) = self.value(x) {
            return self.integer_term(&value);
        }
        if self.field(x.0, TERM) == Cell::NIL {
            let name = self.on_heap(|heap| heap.variable())?;
            self.assign(x.0, TERM, name);
            residue.waiting.push(x);
        }
        Ok(self.field(x.0, TERM))
    }

    /// The same for each operand that is a variable. The others stand for themselves.
    fn names(
        &mut self,
        operands: impl IntoIterator<Item = Cell>,
        residue: &mut Residue,
    ) -> Step<Vec<Cell>> {
        let name = |operand: Cell| match self.is_named(operand, self.space.names.variable) {
            true => self.name(Variable(operand), residue),
            false => Ok(operand),
        };
        operands.into_iter().map(name).collect()
    }

    fn goal_of(&mut self, propagator: Propagator, residue: &mut Residue) -> Step<Option<Cell>> {
        let kind = self.kind(propagator);
        if kind.is_linear() {
            return self.linear_goal(self.linear_constraint(propagator), residue);
        }
        let operands = (0..self.operand_count(propagator)).map(|it| self.operand(propagator, it));
        let mut operands = Vec::from_iter(operands);
        if kind == Kind::IsMember {
            operands[2] = self.domain_term(&self.domain(Variable(operands[2])))?;
        }
        let operands = self.names(operands, residue)?;
        match (kind, &operands[..]) {
            (Kind::Function, &[_, z, ref arguments @ ..]) => {
                let function = self.function_of(propagator).0;
                let value = match (function, arguments) {
                    (Function::Times, &[x, y]) if x == y => {
                        self.structure("^", &[x, Cell::integer(2)])?
                    }
                    _ => self.structure(function.name(), arguments)?,
                };
                let is_left = matches!(function, Function::Abs | Function::Min | Function::Max);
                self.structure("#=", &if is_left { [z, value] } else { [value, z] })
            }
            (Kind::Apart, &[x, y, before, after]) => {
                let ends = [
                    self.compound(Atom::PLUS, &[x, before])?,
                    self.compound(Atom::PLUS, &[y, after])?,
                ];
                let orders = [
                    self.structure("#=<", &[ends[0], y])?,
                    self.structure("#=<", &[ends[1], x])?,
                ];
                self.structure("#\\/", &orders)
            }
            (Kind::IsValue, &[x, truth, value, is_equal]) => {
                let name = if small(is_equal) == 1 { "#=" } else { "#\\=" };
                self.reified(name, [x, value], truth)
            }
            (Kind::IsMember, &[x, truth, set]) => self.reified("in", [x, set], truth),
            (Kind::Connective, &[p, q, truth, table]) => {
                self.connective_goal(Connective(small(table) as u8), [p, q], truth)
            }
            (Kind::InProlog, &[_, _, shown]) => Ok(shown),
            _ => self.global_goal(kind, &operands),
        }
        .map(Some)
    }

    fn connective_goal(&mut self, table: Connective, sides: [Cell; 2], truth: Cell) -> Step<Cell> {
        let negations = [[false, false], [true, false], [false, true], [true, true]];
        let found = negations.into_iter().find_map(|negated| {
            let plain = table.with_negated(negated);
            Some((Connective::ALL.iter().find(|it| it.0 == plain)?.1, negated))
        });
        let ((name, negated), mut sides) = (found.ok_or(Failed)?, sides);
        for (side, is_negated) in sides.iter_mut().zip(negated) {
            if is_negated {
                *side = self.structure("#\\", &[*side])?;
            }
        }
        self.reified(name, sides, truth)
    }

    fn global_goal(&mut self, kind: Kind, operands: &[Cell]) -> Step<Cell> {
        let arguments = match kind {
            Kind::Element => vec![operands[0], self.list(operands[2..].to_vec())?, operands[1]],
            Kind::Table => {
                let rows = (0..small(operands[1]) as usize).map(|it| self.field(operands[0], it));
                let mut rows = Vec::from_iter(rows);
                rows.sort_unstable();
                for row in &mut rows {
                    *row = self.list(self.heap.arguments(*row).to_vec())?;
                }
                let tuple = self.list(operands[2..].to_vec())?;
                vec![self.list([tuple])?, self.list(rows)?]
            }
            Kind::Cardinality => {
                let (variables, pairs) = operands[2..].split_at(small(operands[0]) as usize);
                let pairs = pairs.chunks(2).map(|pair| self.compound(Atom::MINUS, pair));
                let pairs = Step::<Vec<Cell>>::from_iter(pairs)?;
                vec![self.list(variables.to_vec())?, self.list(pairs)?]
            }
            Kind::Cumulative => {
                let tasks = operands[1..].chunks(TASK_FIELDS).zip(1..);
                let tasks = tasks
                    .map(|(it, id)| self.structure("task", &[it, &[Cell::integer(id)]].concat()));
                let tasks = Step::<Vec<Cell>>::from_iter(tasks)?;
                let limit = self.structure("limit", &operands[..1])?;
                vec![self.list(tasks)?, self.list([limit])?]
            }
            Kind::Circuit => vec![self.list(operands.to_vec())?],
            _ => vec![self.list(operands[MEMBERS..].to_vec())?],
        };
        self.structure(Kind::ALL[kind as usize].1, &arguments)
    }

    fn reified(&mut self, name: &str, sides: [Cell; 2], truth: Cell) -> Step<Cell> {
        let constraint = self.structure(name, &sides)?;
        match truth.as_integer() {
            Some(1) => Ok(constraint),
            _ => self.structure("#<==>", &[constraint, truth]),
        }
    }

    /// The goal for a linear constraint, unless the domains say all that it does.
    fn linear_goal(&mut self, mut linear: Linear, residue: &mut Residue) -> Step<Option<Cell>> {
        self.simplify(&mut linear.sum);
        let truth = linear
            .truth
            .map_or(Ok(Cell::integer(1)), |it| self.name(it, residue))?;
        let decided = self.decide(&linear.sum, linear.relation);
        if decided.is_some_and(|holds| truth == Cell::integer(holds.into())) {
            return Ok(None);
        }
        let Sum { terms, constant } = linear.sum;
        let (left, right): (Vec<_>, Vec<_>) = terms.into_iter().partition(|it| it.1.sign() > 0);
        let is_inequality = linear.relation == Relation::AtMost;
        let is_pair = left.len() == 1 && right.len() == 1;
        let is_on_left =
            left.is_empty() || !right.is_empty() && constant > ZERO && !(is_inequality && is_pair);
        let (on_left, on_right) = if is_on_left {
            (constant, ZERO)
        } else {
            (ZERO, -&constant)
        };
        let (left, right) = (
            self.side(&left, on_left, residue)?,
            self.side(&right, on_right, residue)?,
        );
        // A number stands on the right, and so does a lone variable in an equation.
        let weight = |side: Cell| match side.tag() {
            Tag::Ref => 1 + 2 * usize::from(linear.relation == Relation::Unequal),
            _ => 2 * usize::from(side.is_compound()),
        };
        let is_swapped = match is_inequality {
            true => weight(left) == 0 || weight(left) == 1 && weight(right) == 1,
            false => weight(left) < weight(right),
        };
        let name = match linear.relation {
            Relation::Equal => "#=",
            Relation::Unequal => "#\\=",
            _ if is_swapped => "#>=",
            _ => "#=<",
        };
        let sides = if is_swapped {
            [right, left]
        } else {
            [left, right]
        };
        self.reified(name, sides, truth).map(Some)
    }

    /// The sum of a constant and some terms, whose signs are left out.
    fn side(
        &mut self,
        terms: &[(Variable, Int)],
        constant: Int,
        residue: &mut Residue,
    ) -> Step<Cell> {
        let mut parts = Vec::new();
        for (x, coefficient) in terms {
            let (name, factor) = (
                self.name(*x, residue)?,
                self.integer_term(&coefficient.abs())?,
            );
            parts.push(match coefficient.abs() == ONE {
                true => self.heap.deref(name),
                false => self.compound(Atom::STAR, &[factor, name])?,
            });
        }
        if constant != ZERO || parts.is_empty() {
            parts.push(self.integer_term(&constant)?);
        }
        let add = |sum: Cell, &part: &Cell| self.compound(Atom::PLUS, &[sum, part]);
        parts[1..].iter().try_fold(parts[0], add)
    }
}
