//! Operations that give or take floats, with ISO's errors in place of infinities and NaNs.
//!
//! An infinity or a NaN arises only from the constants `inf` and `nan`, and then passes through.

use std::f64::consts;

use aipsim::Number;
use dashu_base::{BitTest, DivRem, FloatEncoding, Sign};
use dashu_int::{IBig, UBig};

use super::Value;
use crate::error::Error;

pub(super) const UNDEFINED: Error = Error::Evaluation("undefined");
pub(super) const ZERO_DIVISOR: Error = Error::Evaluation("zero_divisor");
pub(super) const OVERFLOW: Error = Error::Evaluation("float_overflow");

/// The bits of a float's significand.
const PRECISION: i64 = f64::MANTISSA_DIGITS as i64;
/// Every float is a multiple of 2 to this power.
const LEAST_EXPONENT: i64 = f64::MIN_EXP as i64 - PRECISION;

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

/// A finite number as an integer and the power of two that it is to be multiplied by.
fn exactly(number: &Number) -> Option<(IBig, i64)> {
    match number {
        Number::Integer(value) => Some((IBig::from(*value), 0)),
        Number::Big(value) => Some((value.clone(), 0)),
        Number::Float(value) => {
            let (significand, exponent) = value.decode().ok()?;
            Some((significand.into(), exponent.into()))
        }
    }
}

/// `value` times 2 to a power, in steps that overflow only if the result does.
fn times_power_of_two(value: f64, exponent: i64) -> f64 {
    let exponent = exponent.clamp(-3000, 3000);
    let power = |exponent: i64| f64::from_bits(((exponent + 1023) as u64) << (PRECISION - 1));
    let third = exponent / 3;
    value * power(third) * power(third) * power(exponent - 2 * third)
}

/// The float that is nearest to `dividend / divisor * 2^exponent`, with ties going to the even one.
fn nearest_quotient(dividend: UBig, divisor: UBig, exponent: i64) -> f64 {
    // The whole quotient is given two or three bits more than a float has.
    let shift = PRECISION + 2 + divisor.bit_len() as i64 - dividend.bit_len() as i64;
    let (quotient, remainder) =
        (dividend << shift.max(0) as usize).div_rem(divisor << (-shift).max(0) as usize);
    let (quotient, exponent) = (
        u64::try_from(quotient).unwrap_or(u64::MAX),
        exponent - shift,
    );
    let bits = i64::from(u64::BITS - quotient.leading_zeros());
    let dropped = (bits - PRECISION).max(LEAST_EXPONENT - exponent);
    if dropped > bits {
        return 0.0;
    }
    let (kept, half) = (quotient >> dropped, 1 << (dropped - 1));
    let rest = quotient & (2 * half - 1);
    let rounds_up = rest > half || rest == half && (!remainder.is_zero() || kept % 2 == 1);
    times_power_of_two((kept + u64::from(rounds_up)) as f64, exponent + dropped)
}

/// The nearest float, or the largest if that would be infinite though the number is not.
fn saturated(number: &Number) -> f64 {
    match number {
        Number::Float(value) => *value,
        integer => integer.to_float().clamp(f64::MIN, f64::MAX),
    }
}

/// An integer that is beyond the range of floats, as a float and the even power of two that it is
/// to be multiplied by.
fn beyond_floats(number: &Number) -> Option<(f64, i64)> {
    let Number::Big(value) = number else {
        return None;
    };
    number.to_float().is_infinite().then(|| {
        let (exponent, (sign, magnitude)) =
            (value.bit_len() as i64 & !1, value.clone().into_parts());
        (
            signed(sign, nearest_quotient(magnitude, UBig::ONE, -exponent)),
            exponent,
        )
    })
}

fn signed(sign: Sign, magnitude: f64) -> f64 {
    if sign == Sign::Negative {
        -magnitude
    } else {
        magnitude
    }
}

/// The quotient of two integers is rounded only once, and may exist though neither fits in a float.
pub(super) fn divide(left: Number, right: Number) -> Value {
    let (dividend, divisor) = (saturated(&left), saturated(&right));
    if divisor == 0.0 {
        return Err(if left == Number::Float(0.0) {
            UNDEFINED
        } else {
            ZERO_DIVISOR
        });
    }
    let largest = dividend.abs().max(divisor.abs());
    let converts = match (&left, &right) {
        (Number::Float(_), other) | (other, Number::Float(_)) => beyond_floats(other).is_none(),
        _ => largest < Number::EXACT_IN_FLOATS,
    };
    if !converts
        && dividend != 0.0
        && let Some(((top, up), (bottom, down))) = exactly(&left).zip(exactly(&right))
    {
        let ((top_sign, top), (bottom_sign, bottom)) = (top.into_parts(), bottom.into_parts());
        let quotient = signed(
            top_sign * bottom_sign,
            nearest_quotient(top, bottom, up - down),
        );
        return checked(quotient, &[dividend, divisor]);
    }
    checked(dividend / divisor, &[dividend, divisor])
}

pub(super) fn square_root(operand: Number) -> Value {
    match beyond_floats(&operand) {
        Some((value, exponent)) => {
            checked(times_power_of_two(value.sqrt(), exponent / 2), &[value])
        }
        None => unary(operand, f64::sqrt),
    }
}

pub(super) fn power(base: Number, exponent: Number) -> Value {
    let (value, times) = (saturated(&base), saturated(&exponent));
    if value == 0.0 && times < 0.0 {
        return Err(UNDEFINED);
    }
    // A large integer loses its last bit in a float, and that bit decides the sign.
    let is_odd = match &exponent {
        Number::Integer(whole) => whole % 2 != 0,
        Number::Big(whole) => whole.trailing_zeros() == Some(0),
        Number::Float(_) => times.abs() % 2.0 == 1.0,
    };
    let result = match beyond_floats(&base) {
        Some((value, exponent)) if times.abs() < 2.0 => {
            let scale = exponent as f64 * times;
            let fraction = (exponent as f64).mul_add(times, -scale.round());
            times_power_of_two(value.powf(times) * fraction.exp2(), scale.round() as i64)
        }
        _ => value.powf(times),
    };
    let result = if is_odd {
        result.copysign(value)
    } else {
        result
    };
    checked(result, &[value, times])
}

/// The angle of a point, whose coordinates may both be beyond the range of floats.
pub(super) fn angle(y: Number, x: Number) -> Value {
    if beyond_floats(&y).or(beyond_floats(&x)).is_none() {
        return binary(y, x, |y, x| {
            if y == 0.0 && x == 0.0 {
                f64::NAN
            } else {
                y.atan2(x)
            }
        });
    }
    let (height, width) = (saturated(&y), saturated(&x));
    let angle = match divide(y, x) {
        Ok(slope) => slope.to_float().copysign(height).atan2(width.signum()),
        Err(_) => consts::FRAC_PI_2.copysign(height),
    };
    checked(angle, &[height, width])
}

pub(super) fn copy_sign(magnitude: Number, sign: Number) -> Value {
    binary(magnitude, Number::Float(saturated(&sign)), f64::copysign)
}

/// A logarithm, with that of 2 as the sum of two floats, since it is multiplied by a large number.
pub(super) struct Logarithm(fn(f64) -> f64, [f64; 2]);

pub(super) const NATURAL: Logarithm = Logarithm(f64::ln, [consts::LN_2, 2.3190468138462996e-17]);
pub(super) const BINARY: Logarithm = Logarithm(f64::log2, [1.0, 0.0]);
pub(super) const DECIMAL: Logarithm =
    Logarithm(f64::log10, [consts::LOG10_2, -2.8037281277851704e-18]);

impl Logarithm {
    pub fn of(&self, operand: &Number) -> Result<f64, Error> {
        let Logarithm(function, [high, low]) = *self;
        match beyond_floats(operand) {
            _ if operand.to_float() <= 0.0 => Err(UNDEFINED),
            Some((value, exponent)) => {
                let exponent = exponent as f64;
                Ok(exponent.mul_add(high, exponent * low + function(value)))
            }
            None => Ok(function(operand.to_float())),
        }
    }
}

/// Makes an integer of a float by `rounding` it. An integer stays as it is.
pub(super) fn to_integer(operand: Number, rounding: impl Fn(f64) -> f64) -> Value {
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
