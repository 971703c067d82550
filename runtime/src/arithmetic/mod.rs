//! Evaluates arithmetic on the host: whole expressions, and what the AIP's ALU leaves over.

mod evaluables;
mod floats;
mod integers;
mod random;

use aipsim::{AluOp, Cell, Functor, Number, Tag, Terms, UnaryOp};
use rustc_hash::FxHashMap;

use crate::{Error, Machine};
use evaluables::{Binary, Evaluable, Unary};
use random::Generator;

type Value = Result<Number, Error>;

/// An expression with this many operations is checked for a cycle.
const STEPS_BEFORE_CYCLE_CHECK: usize = 1 << 12;

/// What evaluation keeps from one call to the next.
#[derive(Default)]
pub(crate) struct Evaluator {
    /// The evaluable functors met so far. Their names are pinned.
    known: FxHashMap<Functor, Evaluable>,
    /// Empty between calls: only its storage is kept.
    waiting: Vec<(Cell, Waiting)>,
    pub random: Generator,
}

/// An operation that waits for the value of an operand.
enum Waiting {
    Only(Unary),
    /// The right operand is still to be evaluated.
    Left(Binary, Cell),
    Right(Binary, Number),
}

impl Machine {
    /// The value of an expression. A functor is looked up before its arguments are evaluated, and
    /// those go from left to right.
    #[inline]
    pub(crate) fn evaluate(&mut self, expression: Cell) -> Value {
        if let Some(number) = self.number(expression) {
            return Ok(number);
        }
        let mut waiting = std::mem::take(&mut self.evaluator.waiting);
        let value = self.evaluate_with(expression, &mut waiting);
        waiting.clear();
        waiting.shrink_to(STEPS_BEFORE_CYCLE_CHECK);
        self.evaluator.waiting = waiting;
        value
    }

    fn evaluate_with(&mut self, expression: Cell, waiting: &mut Vec<(Cell, Waiting)>) -> Value {
        // More steps than the heap has cells prove that subexpressions are shared. From then on
        // their values are remembered, or the time could be exponential.
        let steps_before_memo = self.heap_cells() + STEPS_BEFORE_CYCLE_CHECK;
        let mut values = FxHashMap::<Cell, Number>::default();
        let (mut term, mut steps) = (self.deref(expression), 0);
        loop {
            let mut value = loop {
                if let Some(number) = self.number(term) {
                    break number;
                }
                steps += 1;
                self.charge(2);
                if steps == STEPS_BEFORE_CYCLE_CHECK && !self.is_acyclic(expression) {
                    return Err(Error::Type("acyclic_term", expression));
                }
                if let Some(value) = values.get(&term) {
                    break value.clone();
                }
                let operation = match self.evaluable(term)? {
                    Evaluable::Constant(value) => break value(self),
                    Evaluable::Unary(operation) => Waiting::Only(operation),
                    Evaluable::Binary(operation) => {
                        Waiting::Left(operation, self.argument(term, 1))
                    }
                };
                waiting.push((term, operation));
                term = self.argument(term, 0);
            };
            term = loop {
                let Some((parent, operation)) = waiting.pop() else {
                    return Ok(value);
                };
                value = match operation {
                    Waiting::Only(operation) => operation(self, value)?,
                    Waiting::Right(operation, left) => operation(self, left, value)?,
                    Waiting::Left(operation, right) => match right.as_integer() {
                        Some(right) => operation(self, value, Number::Integer(right))?,
                        None => {
                            waiting.push((parent, Waiting::Right(operation, value)));
                            break right;
                        }
                    },
                };
                if steps > steps_before_memo {
                    self.reserve((values.len() + 1) * value.box_cells())?;
                    values.insert(parent, value.clone());
                }
            };
        }
    }

    /// What the top of a dereferenced term, which is not a number, stands for.
    #[inline]
    fn evaluable(&mut self, term: Cell) -> Result<Evaluable, Error> {
        if term.is(Tag::List) && self.argument(term, 1) == Cell::NIL {
            // As in `X is "a"`.
            return Ok(Evaluable::Unary(|_, value| Ok(value)));
        }
        let functor = self.functor(term).ok_or(Error::Instantiation)?;
        if let Some(&evaluable) = self.evaluator.known.get(&functor) {
            return Ok(evaluable);
        }
        let Some(evaluable) = evaluables::find(self.text(functor.name()), functor.arity()) else {
            return Err(Error::Type("evaluable", self.indicator(functor)));
        };
        self.aip.atoms.pin(functor.name());
        self.evaluator.known.insert(functor, evaluable);
        Ok(evaluable)
    }

    /// An operation of the ALU, on any numbers.
    #[inline]
    pub(crate) fn apply_binary(&mut self, op: AluOp, left: Number, right: Number) -> Value {
        if let (Number::Integer(left), Number::Integer(right)) = (&left, &right)
            && let Some(result) = op.on_integers(*left, *right)
        {
            return Ok(Number::Integer(result));
        }
        self.apply_binary_slowly(op, left, right)
    }

    fn apply_binary_slowly(&mut self, op: AluOp, left: Number, right: Number) -> Value {
        let has_float = matches!(left, Number::Float(_)) || matches!(right, Number::Float(_));
        match op {
            AluOp::Min | AluOp::Max => {
                let right_wins = match left.compare(&right) {
                    Some(order) => order.is_ne() && order.is_lt() == (op == AluOp::Max),
                    None => right.to_float().is_nan(),
                };
                Ok(if right_wins { right } else { left })
            }
            AluOp::Divide => floats::divide(left, right),
            AluOp::Add if has_float => floats::binary(left, right, |a, b| a + b),
            AluOp::Subtract if has_float => floats::binary(left, right, |a, b| a - b),
            AluOp::Multiply if has_float => floats::binary(left, right, |a, b| a * b),
            _ => integers::binary(self, op, left, right),
        }
    }

    /// An operation of the ALU, on any number.
    pub(crate) fn apply_unary(&mut self, op: UnaryOp, operand: Number) -> Value {
        match (op, operand) {
            (UnaryOp::Float, operand) => floats::unary(operand, |value| value),
            (UnaryOp::Sqrt, operand) => floats::square_root(operand),
            (UnaryOp::Truncate, operand) => floats::to_integer(operand, f64::trunc),
            (UnaryOp::Negate, Number::Float(value)) => Ok(Number::Float(-value)),
            (UnaryOp::Abs, Number::Float(value)) => Ok(Number::Float(value.abs())),
            (UnaryOp::Negate, operand) => Ok((-integers::big(self, operand)?).into()),
            (UnaryOp::Abs, operand) => {
                Ok(dashu_base::Abs::abs(integers::big(self, operand)?).into())
            }
            (UnaryOp::Not, operand) => Ok((!integers::big(self, operand)?).into()),
        }
    }
}
