//! Operations on unbounded integers. A result too large for memory is refused before any work.

use aipsim::{AluOp, CELL_BYTES, Number};
use dashu_base::{BitTest, DivRem, Gcd, Sign, UnsignedAbs};
use dashu_int::fast_div::ConstDivisor;
use dashu_int::{IBig, UBig};

use super::Value;
use super::floats::{self, UNDEFINED, ZERO_DIVISOR};
use crate::error::Error;
use crate::heap::Heap;

/// Computing a product takes room for this many copies of it: operands, scratch space and the box.
const WORKING_COPIES: usize = 4;

/// An operand that must be an integer. Reading it is charged.
pub(super) fn big(heap: &mut Heap, number: Number) -> Result<IBig, Error> {
    heap.charge(number.box_cells());
    match number {
        Number::Integer(value) => Ok(value.into()),
        Number::Big(value) => Ok(value),
        Number::Float(_) => Err(Error::Type("integer", heap.new_number(&number)?)),
    }
}

/// An operand that must be an integer and not negative.
fn natural(heap: &mut Heap, number: Number) -> Result<UBig, Error> {
    match big(heap, number)? {
        value if value >= IBig::ZERO => Ok(value.unsigned_abs()),
        value => Err(Error::Domain(
            "not_less_than_zero",
            heap.new_number(&value.into())?,
        )),
    }
}

/// An operand that must be an integer above zero.
pub(super) fn positive(heap: &mut Heap, number: Number) -> Result<UBig, Error> {
    match big(heap, number)? {
        value if value > IBig::ZERO => Ok(value.unsigned_abs()),
        value => Err(Error::Domain(
            "not_less_than_one",
            heap.new_number(&value.into())?,
        )),
    }
}

/// Makes room for a result of so many bits, and charges for writing it.
fn prepare(heap: &mut Heap, bits: usize) -> Result<(), Error> {
    let words = bits / u64::BITS as usize;
    heap.check_room(words.saturating_mul(WORKING_COPIES * CELL_BYTES))?;
    heap.charge(words);
    Ok(())
}

/// Any operation of the ALU that takes two integers to an integer.
pub(super) fn binary(heap: &mut Heap, op: AluOp, left: Number, right: Number) -> Value {
    let (left, right) = (big(heap, left)?, big(heap, right)?);
    let result = match op {
        AluOp::Add => left + right,
        AluOp::Subtract => left - right,
        AluOp::Multiply => {
            prepare(heap, left.bit_len() + right.bit_len())?;
            left * right
        }
        AluOp::And => left & right,
        AluOp::Or => left | right,
        AluOp::Xor => left ^ right,
        AluOp::ShiftLeft => shift_left(heap, left, right)?,
        AluOp::ShiftRight => shift_left(heap, left, -right)?,
        AluOp::Min => left.min(right),
        AluOp::Max => left.max(right),
        AluOp::Gcd => common_divisor(&left, &right),
        AluOp::Divide | AluOp::Power | AluOp::Raise | AluOp::Atan2 => {
            unreachable!("these have functions of their own")
        }
        _ if right.is_zero() => return Err(ZERO_DIVISOR),
        AluOp::Quotient => left / right,
        AluOp::Rem => left % right,
        AluOp::Mod => modulo(&left, &right),
        AluOp::FloorQuotient => {
            let (quotient, remainder) = left.div_rem(&right);
            quotient - u8::from(!remainder.is_zero() && remainder.sign() != right.sign())
        }
    };
    Ok(result.into())
}

/// The remainder that has the sign of the divisor.
fn modulo(left: &IBig, right: &IBig) -> IBig {
    let remainder = left % right;
    if remainder.is_zero() || remainder.sign() == right.sign() {
        remainder
    } else {
        remainder + right
    }
}

/// A negative count shifts the other way.
fn shift_left(heap: &mut Heap, value: IBig, count: IBig) -> Result<IBig, Error> {
    let (direction, count) = count.into_parts();
    let count = usize::try_from(count).unwrap_or(usize::MAX);
    if direction == Sign::Negative || value.is_zero() {
        let count = count.min(value.bit_len() + 1);
        return Ok(value >> count);
    }
    prepare(heap, value.bit_len().saturating_add(count))?;
    Ok(value << count)
}

pub(super) fn power(heap: &mut Heap, base: Number, exponent: Number) -> Value {
    let (sign, times) = big(heap, exponent)?.into_parts();
    match base {
        Number::Integer(0) if sign == Sign::Negative => Err(UNDEFINED),
        Number::Integer(-1) if !times.bit(0) => Ok(Number::Integer(1)),
        Number::Integer(-1..=1) => Ok(base),
        _ if sign == Sign::Negative => Err(Error::Type("float", heap.new_number(&base)?)),
        _ => {
            let times = usize::try_from(times).map_err(|_| Error::MEMORY)?;
            let base = big(heap, base)?;
            prepare(heap, base.bit_len().saturating_mul(times))?;
            Ok(base.pow(times).into())
        }
    }
}

/// SWI-Prolog's `/` of two integers: an integer if that is exact.
pub(super) fn quotient_or_float(heap: &mut Heap, left: Number, right: Number) -> Value {
    if binary(heap, AluOp::Rem, left.clone(), right.clone())? == Number::Integer(0) {
        binary(heap, AluOp::Quotient, left, right)
    } else {
        floats::divide(left, right)
    }
}

/// SWI-Prolog's `**` and `^` of two integers: an integer if there is one.
pub(super) fn power_or_float(heap: &mut Heap, base: Number, exponent: Number) -> Value {
    match base {
        _ if exponent == Number::Integer(0) => Ok(Number::Integer(1)),
        _ if exponent.to_float() >= 0.0 => power(heap, base, exponent),
        Number::Integer(0) => Err(ZERO_DIVISOR),
        Number::Integer(-1 | 1) => power(heap, base, exponent),
        _ => floats::power(base, exponent),
    }
}

/// `powm(Base, Exponent, Modulus)`.
pub(super) fn modular_power(heap: &mut Heap, [base, exponent, modulus]: [Number; 3]) -> Value {
    let (base, exponent) = (natural(heap, base)?, natural(heap, exponent)?);
    let modulus = positive(heap, modulus)?;
    prepare(heap, modulus.bit_len().saturating_mul(WORKING_COPIES))?;
    heap.charge(exponent.bit_len().saturating_mul(modulus.as_words().len()));
    if modulus.is_one() {
        return Ok(Number::Integer(0));
    }
    let ring = ConstDivisor::new(modulus);
    Ok(IBig::from(ring.reduce(base).pow(&exponent).residue()).into())
}

pub(super) fn bit_at(heap: &mut Heap, number: Number, position: Number) -> Value {
    let (number, position) = (natural(heap, number)?, natural(heap, position)?);
    let is_set = usize::try_from(position).is_ok_and(|it| number.bit(it));
    Ok(Number::Integer(is_set.into()))
}

fn common_divisor(left: &IBig, right: &IBig) -> IBig {
    if left.is_zero() && right.is_zero() {
        IBig::ZERO
    } else {
        left.gcd(right).into()
    }
}

pub(super) fn lcm(heap: &mut Heap, left: Number, right: Number) -> Value {
    let (left, right) = (big(heap, left)?, big(heap, right)?);
    prepare(heap, left.bit_len() + right.bit_len())?;
    let divisor = common_divisor(&left, &right).max(IBig::ONE);
    Ok(IBig::from((left / divisor * right).unsigned_abs()).into())
}

pub(super) fn highest_bit(heap: &mut Heap, number: Number) -> Value {
    Ok(Number::Integer(
        positive(heap, number)?.bit_len() as i64 - 1,
    ))
}

pub(super) fn lowest_bit(heap: &mut Heap, number: Number) -> Value {
    Ok(Number::Integer(
        positive(heap, number)?.trailing_zeros().unwrap_or(0) as i64,
    ))
}

pub(super) fn count_bits(heap: &mut Heap, number: Number) -> Value {
    Ok(Number::Integer(natural(heap, number)?.count_ones() as i64))
}
