//! Reads the two sides of a comparison into a sum.
//!
//! A function that is not linear gets a variable for its result, and a propagator of its own.

use aipsim::{Atom, Cell, Functor, Tag, Terms};

use super::apart::as_gap;
use super::differences::MAX_OFFSET;
use super::domain::Domain;
use super::integer::{Int, MINUS_ONE, ONE, ZERO};
use super::names::{Comparison, Function, Meaning, Relation};
use super::plain_sums::{MINUS, PLUS, TIMES};
use super::posting::{Linear, Sum};
use super::variable::Variable;
use super::{Failed, Solver, Step, require};
use crate::error::Error;

const NEGATION: Functor = Functor::new(Atom::MINUS, 1);

/// A term with more subterms than this is checked for a cycle.
const MANY_SUBTERMS: usize = 1 << 12;
/// About what one subterm may come to take, for the check against the memory limit.
const BYTES_PER_SUBTERM: usize = size_of::<Task>();

enum Task {
    /// Adds a multiple of an expression to the sum in hand.
    Add(Cell, Int),
    /// Puts the sum in hand aside, and starts one for an operand.
    Begin,
    /// Applies a function to the latest sums, and adds a multiple of that to the one before them.
    Apply(Function, Int),
}

/// The state of reading.
#[derive(Default)]
pub(super) struct Reading {
    tasks: Vec<Task>,
    waiting: Vec<Sum>,
    /// The storage for [`Solver::read_plain`].
    rest: Vec<(Cell, i64)>,
    /// The storage of sums that are no longer needed.
    spare: Vec<Vec<(Variable, Int)>>,
    /// While a reified relation is read, the truths on which it depends that its sides have values.
    pub conditions: Option<Vec<Variable>>,
}

impl Reading {
    #[inline]
    fn new_sum(&mut self) -> Sum {
        Sum {
            terms: self.spare.pop().unwrap_or_default(),
            constant: ZERO,
        }
    }

    #[inline]
    pub fn recycle(&mut self, mut sum: Sum) {
        if self.spare.len() < 8 && sum.terms.capacity() <= MANY_SUBTERMS {
            sum.terms.clear();
            self.spare.push(sum.terms);
        }
    }
}

impl Solver<'_> {
    /// Counts a subterm of a term that is being walked. A term may be cyclic, or stand for far more
    /// subterms than it has cells.
    #[inline]
    pub(super) fn count_subterm(&mut self, count: &mut usize, whole: Cell) -> Step {
        *count += 1;
        self.words += 1;
        if *count == MANY_SUBTERMS && !self.heap.is_acyclic(whole) {
            return Err(self.raise(Error::Type("acyclic_term", whole)));
        }
        if count.is_multiple_of(MANY_SUBTERMS) {
            self.on_heap(|heap| heap.check_room(*count * BYTES_PER_SUBTERM))?;
        }
        Ok(())
    }

    /// Adds a multiple of an expression to a sum.
    pub(super) fn read(&mut self, sum: &mut Sum, whole: Cell, factor: i64) -> Step {
        let mut rest = std::mem::take(&mut self.space.reading.rest);
        self.read_plain(sum, (whole, factor), &mut rest)?;
        let (reading, is_done) = (&mut self.space.reading, rest.is_empty());
        reading.rest = rest;
        if is_done {
            Ok(())
        } else {
            self.read_rest(sum, whole)
        }
    }

    #[inline(never)]
    fn read_rest(&mut self, sum: &mut Sum, whole: Cell) -> Step {
        let Reading {
            tasks,
            waiting,
            rest,
            ..
        } = &mut self.space.reading;
        waiting.clear();
        tasks.clear();
        tasks.extend(
            rest.drain(..)
                .map(|(term, factor)| Task::Add(term, Int::Small(factor))),
        );
        let (mut next, mut count) = (tasks.pop(), 0);
        while let Some(task) = next {
            next = None;
            match task {
                Task::Add(term, factor) => {
                    self.count_subterm(&mut count, whole)?;
                    let term = self.heap.deref(term);
                    self.check_unmarked(term)?;
                    next = self.add(sum, term, factor)?;
                }
                Task::Begin => {
                    let reading = &mut self.space.reading;
                    let outer = std::mem::replace(sum, reading.new_sum());
                    reading.waiting.push(outer);
                }
                Task::Apply(function, factor) => {
                    let second = (function.arity() == 2).then(|| self.end_operand(sum));
                    let first = self.end_operand(sum);
                    self.add_function(sum, function, first, second, &factor)?;
                }
            }
            next = next.or_else(|| self.space.reading.tasks.pop());
        }
        Ok(())
    }

    /// Gives the sum in hand, and takes up the one that was put aside last.
    fn end_operand(&mut self, sum: &mut Sum) -> Sum {
        let outer = self.space.reading.waiting.pop().expect("a sum that waits");
        let mut operand = std::mem::replace(sum, outer);
        self.simplify(&mut operand);
        operand
    }

    /// Deals with the top of a dereferenced term. Gives the task that comes next, if it knows it.
    #[inline]
    fn add(&mut self, sum: &mut Sum, term: Cell, factor: Int) -> Step<Option<Task>> {
        if term.is(Tag::Ref) {
            sum.terms.push((self.variable_argument(term)?, factor));
            return Ok(None);
        }
        if let Some(value) = Int::of_term(self.heap, term) {
            sum.constant = &sum.constant + &(&value * &factor);
            return Ok(None);
        }
        let malformed = || Error::Domain("clpfd_expression", term);
        let functor = self.heap.memory.structure_functor(term);
        let functor = functor.ok_or_else(|| self.raise(malformed()))?;
        let first = self.heap.deref(self.field(term, 0));
        let last = self.heap.deref(self.field(term, functor.arity() - 1));
        let tasks = &mut self.space.reading.tasks;
        Ok(Some(match functor {
            PLUS | MINUS => {
                let sign = if functor == PLUS { &ONE } else { &MINUS_ONE };
                tasks.push(Task::Add(last, &factor * sign));
                Task::Add(first, factor)
            }
            NEGATION => Task::Add(first, -&factor),
            TIMES if let Some(by) = first.as_integer() => {
                Task::Add(last, &factor * &Int::Small(by))
            }
            TIMES if let Some(by) = last.as_integer() => {
                Task::Add(first, &factor * &Int::Small(by))
            }
            _ => match self.space.names.meaning(functor) {
                Some(Meaning::Function(function)) => {
                    tasks.push(Task::Apply(function, factor));
                    if function.arity() == 2 {
                        tasks.extend([Task::Add(last, ONE), Task::Begin]);
                    }
                    tasks.push(Task::Add(first, ONE));
                    Task::Begin
                }
                Some(Meaning::Complement) => {
                    sum.constant = &sum.constant - &factor;
                    Task::Add(first, -&factor)
                }
                Some(Meaning::Marked) => {
                    if !first.is(Tag::Ref) {
                        self.integer_argument(first)?;
                    }
                    return self.add(sum, first, factor);
                }
                _ => return Err(self.raise(malformed())),
            },
        }))
    }

    fn add_function(
        &mut self,
        sum: &mut Sum,
        function: Function,
        first: Sum,
        second: Option<Sum>,
        factor: &Int,
    ) -> Step {
        let is_constant = |sum: &Sum| sum.terms.is_empty();
        let last = second.as_ref().unwrap_or(&first);
        if is_constant(&first) && is_constant(last) {
            match self.evaluate(function, &first.constant, &last.constant)? {
                Some(value) => sum.constant = &sum.constant + &(&value * factor),
                None => {
                    let never = self.new_constant(&ZERO)?;
                    self.space
                        .reading
                        .conditions
                        .as_mut()
                        .ok_or(Failed)?
                        .push(never);
                }
            }
        } else if function == Function::Times && (is_constant(&first) || is_constant(last)) {
            let (scale, scaled) = if is_constant(last) {
                (last, &first)
            } else {
                (&first, last)
            };
            let factor = factor * &scale.constant;
            (sum.terms).extend(scaled.terms.iter().map(|(x, it)| (*x, it * &factor)));
            sum.constant = &sum.constant + &(&scaled.constant * &factor);
            self.words += scaled.terms.len();
        } else {
            let x = self.variable_for(first)?;
            let y = second.map_or(Ok(x), |sum| self.variable_for(sum))?;
            let (x, y) = match self.space.reading.conditions {
                Some(_) => self.guard(function, x, y)?,
                None => (x, y),
            };
            sum.terms
                .push((self.apply(function, x, y)?, factor.clone()));
            return Ok(());
        }
        (second.into_iter().chain([first])).for_each(|it| self.space.reading.recycle(it));
        Ok(())
    }

    /// A variable that equals a simplified sum.
    pub(super) fn variable_for(&mut self, mut sum: Sum) -> Step<Variable> {
        let x = match sum.lone_variable() {
            Some(x) => x,
            None if sum.terms.is_empty() => self.new_constant(&sum.constant)?,
            None => {
                let x = self.new_unbounded()?;
                sum.terms.push((x, MINUS_ONE));
                return self
                    .post_linear(Linear::holding(sum, Relation::Equal))
                    .map(|()| x);
            }
        };
        self.space.reading.recycle(sum);
        Ok(x)
    }

    /// The sum that a comparison sets against zero.
    #[inline]
    pub(super) fn difference(
        &mut self,
        comparison: Comparison,
        [left, right]: [Cell; 2],
    ) -> Step<Sum> {
        let mut sum = self.space.reading.new_sum();
        let sign = if comparison.is_swapped { -1 } else { 1 };
        self.read(&mut sum, left, sign)?;
        self.read(&mut sum, right, -sign)?;
        Ok(sum)
    }

    /// Posts one of the six comparisons, whose sides are dereferenced.
    pub(crate) fn post_comparison(&mut self, comparison: Comparison, sides: [Cell; 2]) -> Step {
        self.space.reading.conditions = None;
        for (one, other, is_left) in [(sides[0], sides[1], true), (sides[1], sides[0], false)] {
            if comparison.relation == Relation::Equal {
                if one.is(Tag::Ref) {
                    self.check_unmarked(one)?;
                    return self.define(one, other);
                } else if let Some(variable) = self.marked_variable(one) {
                    return self.define(variable, other);
                }
            }
            if let Some(distance) = one.as_integer()
                && let Some(functor) = self.heap.memory.structure_functor(other)
                && functor.arity() == 1
                && self.space.names.meaning(functor) == Some(Meaning::Function(Function::Abs))
            {
                let inner = self.field(other, 0);
                match (comparison.relation, is_left != comparison.is_swapped) {
                    (Relation::Unequal, _) => return self.post_distance(inner, distance),
                    (Relation::AtMost, true) => return self.post_least_distance(inner, distance),
                    (Relation::Above, false) => {
                        return self.post_least_distance(inner, distance + 1);
                    }
                    _ => {}
                }
            }
        }
        let sum = self.difference(comparison, sides)?;
        self.post_linear(Linear::holding(sum, comparison.relation))
    }

    /// The X of `#(X)`, if that is a variable.
    #[inline]
    pub(super) fn marked_variable(&self, term: Cell) -> Option<Cell> {
        let functor = self.heap.memory.structure_functor(term)?;
        let is_marked =
            functor.arity() == 1 && self.space.names.meaning(functor) == Some(Meaning::Marked);
        let inner = is_marked.then(|| self.heap.deref(self.field(term, 0)));
        inner.filter(|it| it.is(Tag::Ref))
    }

    /// `Variable #= Expression`. The variable gets no attribute if the expression has a value.
    fn define(&mut self, variable: Cell, expression: Cell) -> Step {
        let mut sum = self.space.reading.new_sum();
        self.read(&mut sum, expression, 1)?;
        self.simplify(&mut sum);
        let known = self.attached(variable);
        let posted = match sum.lone_variable() {
            Some(x) => self.alias(x, variable),
            None if sum.terms.is_empty() && known.is_none() => {
                let value = self.integer_term(&sum.constant)?;
                self.unify(variable, value)
            }
            None => {
                sum.terms
                    .push((self.variable_argument(variable)?, MINUS_ONE));
                return self.post_linear(Linear::holding(sum, Relation::Equal));
            }
        };
        self.space.reading.recycle(sum);
        posted
    }

    /// `abs(Expression) #\= distance`, which is two differences.
    fn post_distance(&mut self, expression: Cell, distance: i64) -> Step {
        let mut sum = self.space.reading.new_sum();
        self.read(&mut sum, expression, 1)?;
        for excluded in [distance, -distance].into_iter().filter(|_| distance >= 0) {
            let mut shifted = self.space.reading.new_sum();
            shifted.terms.extend_from_slice(&sum.terms);
            shifted.constant = &sum.constant - &Int::Small(excluded);
            self.post_linear(Linear::holding(shifted, Relation::Unequal))?;
        }
        self.space.reading.recycle(sum);
        Ok(())
    }

    /// `abs(Expression) #>= distance`.
    fn post_least_distance(&mut self, expression: Cell, distance: i64) -> Step {
        let mut sum = self.space.reading.new_sum();
        self.read(&mut sum, expression, 1)?;
        self.simplify(&mut sum);
        if let Some((x, y, offset)) = as_gap(&sum).filter(|_| distance.abs() < MAX_OFFSET) {
            return self.post_apart([x, y], distance + offset, distance - offset);
        }
        let near = Domain::range(Int::Small(1 - distance), Int::Small(distance - 1));
        let value = self.variable_for(sum)?;
        self.restrict(value, &near.complement())
    }

    /// `scalar_product/4`, or with no coefficients `sum/3`.
    pub(crate) fn post_scalar_product(
        &mut self,
        coefficients: Option<Cell>,
        rest: [Cell; 3],
    ) -> Step {
        let [items, relation, total] = rest;
        let coefficients = coefficients.map(|it| self.list_argument(it)).transpose()?;
        let items = self.list_argument(items)?;
        let mut sum = self.space.reading.new_sum();
        for (position, &item) in items.iter().enumerate() {
            let coefficient = coefficients.as_ref().and_then(|it| it.get(position));
            let coefficient = coefficient.map_or(Ok(ONE), |&it| self.integer_argument(it))?;
            if !item.is(Tag::Ref) {
                self.integer_argument(item)?;
            }
            self.add(&mut sum, item, coefficient)?;
        }
        let name = relation.as_atom().map(|name| Functor::new(name, 2));
        let comparison = match name.and_then(|it| self.space.names.meaning(it)) {
            Some(Meaning::Comparison(comparison)) => comparison,
            _ if relation.is(Tag::Ref) => return Err(self.raise(Error::Instantiation)),
            _ => return Err(self.raise(Error::Domain("scalar_product_relation", relation))),
        };
        require(coefficients.is_none_or(|it| it.len() == items.len()))?;
        self.space.reading.conditions = None;
        self.read(&mut sum, total, -1)?;
        if comparison.is_swapped {
            sum.negate();
        }
        self.post_linear(Linear::holding(sum, comparison.relation))
    }
}
