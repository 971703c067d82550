//! The operations of the AIP's arithmetic unit, on the numbers that the unit leaves to the host.

use std::cmp::Ordering;

use aipsim::{AluOp, Cell, Kind, Number, Terms, UnaryOp};

use super::{Value, floats, in_place, integers};
use crate::error::Error;
use crate::heap::Heap;

/// Finishes an instruction on two dereferenced numbers.
pub(crate) fn finish_binary(
    heap: &mut Heap,
    op: AluOp,
    operands: [Cell; 2],
) -> Result<Cell, Error> {
    if let Some(result) = finish_briefly(heap, op, operands)? {
        return Ok(result);
    }
    let number = |it| heap.number(it).ok_or(Error::Type("number", it));
    let (left, right) = (number(operands[0])?, number(operands[1])?);
    let value = apply_binary(heap, op, left, right)?;
    heap.new_number(&value)
}

/// The same, if that is quickly done. It only adds to the heap, and charges.
#[inline(always)]
pub(crate) fn finish_briefly(
    heap: &mut Heap,
    op: AluOp,
    operands: [Cell; 2],
) -> Result<Option<Cell>, Error> {
    match op {
        AluOp::Min | AluOp::Max => Ok(extreme(heap, op, operands)),
        _ => in_place::binary(heap, op, operands),
    }
}

/// The operand that `min` or `max` gives, unless one is not a number or they are a big integer and
/// a float.
fn extreme(heap: &Heap, op: AluOp, [left, right]: [Cell; 2]) -> Option<Cell> {
    let float = |number: Cell| match heap.kind(number) {
        Kind::Float => Some(f64::from_bits(heap.boxed(number)[1].0)),
        _ => number.as_integer().map(|value| value as f64),
    };
    let order = match (heap.digits(left), heap.digits(right)) {
        (Some(left), Some(right)) => left.compare(&right),
        _ => float(left)?.partial_cmp(&float(right)?)?,
    };
    let prefers_float = order.is_eq() && heap.is_swi() && heap.kind(right) == Kind::Float;
    Some(if prefers_float || is_right_chosen(op, order) {
        right
    } else {
        left
    })
}

/// Of two equal operands, `min` and `max` give the left one, unless SWI-Prolog prefers a float.
fn is_right_chosen(op: AluOp, order: Ordering) -> bool {
    order.is_ne() && order.is_lt() == (op == AluOp::Max)
}

/// Finishes an instruction on one dereferenced number.
pub(crate) fn finish_unary(heap: &mut Heap, op: UnaryOp, operand: Cell) -> Result<Cell, Error> {
    let number = heap.number(operand).ok_or(Error::Type("number", operand))?;
    let value = apply_unary(heap, op, number)?;
    heap.new_number(&value)
}

/// An operation of the ALU, on any numbers.
#[inline]
pub(crate) fn apply_binary(heap: &mut Heap, op: AluOp, left: Number, right: Number) -> Value {
    if let (Number::Integer(left), Number::Integer(right)) = (&left, &right)
        && let Some(result) = op.on_integers(*left, *right)
    {
        return Ok(Number::Integer(result));
    }
    apply_binary_slowly(heap, op, left, right)
}

fn apply_binary_slowly(heap: &mut Heap, op: AluOp, left: Number, right: Number) -> Value {
    let has_float = matches!(left, Number::Float(_)) || matches!(right, Number::Float(_));
    let is_swi = heap.is_swi();
    match op {
        AluOp::Divide if is_swi && !has_float => integers::quotient_or_float(heap, left, right),
        AluOp::Power | AluOp::Raise if is_swi && !has_float => {
            integers::power_or_float(heap, left, right)
        }
        AluOp::Atan2 if is_swi && left.to_float() == 0.0 => floats::binary(left, right, f64::atan2),
        AluOp::Divide if is_swi && left.to_float() == 0.0 && right.to_float() == 0.0 => {
            Err(floats::UNDEFINED)
        }
        AluOp::Power | AluOp::Raise
            if is_swi && left.to_float() == 0.0 && right.to_float() < 0.0 =>
        {
            Err(floats::ZERO_DIVISOR)
        }
        AluOp::Min | AluOp::Max => {
            let right_wins = match left.compare(&right) {
                Some(Ordering::Equal) if is_swi => matches!(right, Number::Float(_)),
                Some(order) => is_right_chosen(op, order),
                None => right.to_float().is_nan(),
            };
            Ok(if right_wins { right } else { left })
        }
        AluOp::Divide => floats::divide(left, right),
        AluOp::Power => floats::power(left, right),
        AluOp::Raise if has_float => floats::power(left, right),
        AluOp::Raise => integers::power(heap, left, right),
        AluOp::Atan2 => floats::angle(left, right),
        AluOp::Add if has_float => floats::binary(left, right, |a, b| a + b),
        AluOp::Subtract if has_float => floats::binary(left, right, |a, b| a - b),
        AluOp::Multiply if has_float => floats::binary(left, right, |a, b| a * b),
        _ => integers::binary(heap, op, left, right),
    }
}

/// An operation of the ALU, on any number.
pub(super) fn apply_unary(heap: &mut Heap, op: UnaryOp, operand: Number) -> Value {
    let op = op.meant_by(heap.memory.dialect());
    match (op, operand) {
        (UnaryOp::Sqrt, operand) => floats::square_root(operand),
        (UnaryOp::Log | UnaryOp::Log10, operand) if heap.is_swi() && operand.to_float() == 0.0 => {
            Err(floats::OVERFLOW)
        }
        (UnaryOp::Log, operand) => floats::NATURAL.of(&operand).map(Number::Float),
        (UnaryOp::Log2, operand) => floats::BINARY.of(&operand).map(Number::Float),
        (UnaryOp::Log10, operand) => floats::DECIMAL.of(&operand).map(Number::Float),
        (UnaryOp::Negate | UnaryOp::Abs | UnaryOp::Sign, Number::Float(value)) => {
            Ok(Number::Float(op.unchecked(value)))
        }
        (UnaryOp::Sign, Number::Integer(value)) => Ok(Number::Integer(value.signum())),
        (UnaryOp::Sign, Number::Big(value)) => Ok(value.signum().into()),
        (UnaryOp::Msb, operand) => integers::highest_bit(heap, operand),
        (UnaryOp::Negate, operand) => Ok((-integers::big(heap, operand)?).into()),
        (UnaryOp::Abs, operand) => Ok(dashu_base::Abs::abs(integers::big(heap, operand)?).into()),
        (UnaryOp::Not, operand) => Ok((!integers::big(heap, operand)?).into()),
        (_, operand) if op.rounds() => floats::to_integer(operand, |value| op.unchecked(value)),
        (_, operand) => floats::unary(operand, |value| op.unchecked(value)),
    }
}
