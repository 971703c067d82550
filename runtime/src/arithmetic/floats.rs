//! Operations that give or take floats, with ISO's errors in place of infinities and NaNs.
//!
//! An infinity or a NaN arises only from the constants `inf` and `nan`, and then passes through.

use aipsim::Number;
use dashu_base::{BitTest, FloatEncoding};
use dashu_int::IBig;

use super::Value;
use crate::Error;

pub(super) const UNDEFINED: Error = Error::Evaluation("undefined");
pub(super) const ZERO_DIVISOR: Error = Error::Evaluation("zero_divisor");
const OVERFLOW: Error = Error::Evaluation("float_overflow");

/// An integer with no more bits than this is a finite float.
const FINITE_BITS: usize = 1000;

fn float(number: &Number) -> Result<f64, Error> {
    match number.to_float() {
        value if value.is_infinite() && matches!(number, Number::Big(_)) => Err(OVERFLOW),
        value => Ok(value),
    }
}

fn checked(result: f64, operands: &[f64]) -> Value {
    if result.is_nan() && !operands.iter().any(|operand| operand.is_nan()) {
        Err(UNDEFINED)
    } else if result.is_infinite() && operands.iter().all(|operand| operand.is_finite()) {
        Err(OVERFLOW)
    } else {
        Ok(Number::Float(result))
    }
}

pub(super) fn unary(operand: Number, function: impl Fn(f64) -> f64) -> Value {
    let operand = float(&operand)?;
    checked(function(operand), &[operand])
}

pub(super) fn binary(left: Number, right: Number, function: impl Fn(f64, f64) -> f64) -> Value {
    let (left, right) = (float(&left)?, float(&right)?);
    checked(function(left, right), &[left, right])
}

/// A number as a finite float and the power of two that it is to be multiplied by.
fn scaled(number: &Number) -> (f64, f64) {
    match number {
        Number::Big(value) => {
            let shift = value.bit_len().saturating_sub(FINITE_BITS);
            ((value >> shift).to_f64().value(), shift as f64)
        }
        other => (other.to_float(), 0.0),
    }
}

/// Two integers may have a quotient even if neither fits in a float.
pub(super) fn divide(left: Number, right: Number) -> Value {
    let ((dividend, up), (divisor, down)) = (scaled(&left), scaled(&right));
    if divisor == 0.0 {
        return Err(if left == Number::Float(0.0) {
            UNDEFINED
        } else {
            ZERO_DIVISOR
        });
    }
    // In two steps, since the whole factor may overflow where the result does not.
    let half = ((up - down) / 2.0).floor();
    let quotient = dividend / divisor * half.exp2() * (up - down - half).exp2();
    checked(
        if dividend == 0.0 {
            dividend / divisor
        } else {
            quotient
        },
        &[dividend, divisor],
    )
}

pub(super) fn power(base: Number, exponent: Number) -> Value {
    binary(base, exponent, |base, exponent| {
        if base == 0.0 && exponent < 0.0 {
            f64::NAN
        } else {
            base.powf(exponent)
        }
    })
}

pub(super) fn logarithm(operand: Number, function: fn(f64) -> f64) -> Result<f64, Error> {
    let (value, shift) = scaled(&operand);
    if value <= 0.0 {
        Err(UNDEFINED)
    } else {
        Ok(function(value) + shift * function(2.0))
    }
}

/// ISO's `floor(X + 1/2)`, without the rounding error of that sum.
pub(super) fn round_half_up(value: f64) -> f64 {
    let rounded = value.round();
    if value - rounded == 0.5 {
        rounded + 1.0
    } else {
        rounded
    }
}

/// Makes an integer of a float by `rounding` it. An integer stays as it is.
pub(super) fn to_integer(operand: Number, rounding: fn(f64) -> f64) -> Value {
    let Number::Float(value) = operand else {
        return Ok(operand);
    };
    let whole = rounding(value);
    if whole.abs() < i64::MAX as f64 {
        return Ok(Number::Integer(whole as i64));
    }
    let (mantissa, exponent) = whole.decode().map_err(|_| UNDEFINED)?;
    Ok((IBig::from(mantissa) << exponent as usize).into())
}
