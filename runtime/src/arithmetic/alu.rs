//! The operations of the AIP's arithmetic unit, on the numbers that the unit leaves to the host.

use aipsim::{AluOp, Number, UnaryOp};

use super::{Value, floats, integers};
use crate::heap::Heap;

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
        _ => integers::binary(heap, op, left, right),
    }
}

/// An operation of the ALU, on any number.
pub(crate) fn apply_unary(heap: &mut Heap, op: UnaryOp, operand: Number) -> Value {
    match (op, operand) {
        (UnaryOp::Float, operand) => floats::unary(operand, |value| value),
        (UnaryOp::Sqrt, operand) => floats::square_root(operand),
        (UnaryOp::Truncate, operand) => floats::to_integer(operand, f64::trunc),
        (UnaryOp::Negate, Number::Float(value)) => Ok(Number::Float(-value)),
        (UnaryOp::Abs, Number::Float(value)) => Ok(Number::Float(value.abs())),
        (UnaryOp::Negate, operand) => Ok((-integers::big(heap, operand)?).into()),
        (UnaryOp::Abs, operand) => Ok(dashu_base::Abs::abs(integers::big(heap, operand)?).into()),
        (UnaryOp::Not, operand) => Ok((!integers::big(heap, operand)?).into()),
    }
}
