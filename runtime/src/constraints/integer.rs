//! Integers of any size, with an infinity at each end: the bounds of domains.

use std::cmp::Ordering;
use std::ops::{Add, Mul, Neg, Sub};
use std::rc::Rc;

use aipsim::{Cell, Number, Tag, Terms};
use dashu_base::{BitTest, DivRem, Gcd, UnsignedAbs};
use dashu_int::IBig;

use crate::error::Error;
use crate::heap::Heap;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Int {
    Bottom,
    Small(i64),
    /// Only what does not fit in an `i64`.
    Big(Rc<IBig>),
    Top,
}

/// Which way a quotient is rounded.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Rounding {
    Down,
    Up,
    TowardZero,
}

pub(super) const ZERO: Int = Int::Small(0);
pub(super) const ONE: Int = Int::Small(1);
pub(super) const MINUS_ONE: Int = Int::Small(-1);

impl From<IBig> for Int {
    fn from(value: IBig) -> Int {
        i64::try_from(&value).map_or_else(|_| Int::Big(Rc::new(value)), Int::Small)
    }
}

impl Int {
    /// The value of a dereferenced term, if it is an integer.
    #[inline(always)]
    pub fn of_term(heap: &Heap, term: Cell) -> Option<Int> {
        match term.as_integer() {
            Some(value) => Some(Int::Small(value)),
            None if term.is(Tag::Boxed) => Int::of_box(heap, term),
            None => None,
        }
    }

    #[cold]
    fn of_box(heap: &Heap, term: Cell) -> Option<Int> {
        match heap.number(term)? {
            Number::Integer(value) => Some(Int::Small(value)),
            Number::Big(value) => Some(value.into()),
            Number::Float(_) => None,
        }
    }

    /// The integer as a term. The infinities are `inf` and `sup`.
    #[inline]
    pub fn to_term(&self, heap: &mut Heap) -> Result<Cell, Error> {
        match self {
            Int::Small(value) => heap.new_number(&Number::Integer(*value)),
            Int::Big(value) => heap.new_number(&Number::Big(IBig::clone(value))),
            Int::Bottom => Ok(heap.atom("inf")),
            Int::Top => Ok(heap.atom("sup")),
        }
    }

    /// The value of a finite integer.
    pub fn to_big(&self) -> IBig {
        match self {
            Int::Small(value) => IBig::from(*value),
            Int::Big(value) => IBig::clone(value),
            Int::Bottom | Int::Top => unreachable!("the infinities are dealt with first"),
        }
    }

    /// The value, if its magnitude is below a limit.
    #[inline]
    pub fn below(&self, limit: i64) -> Option<i64> {
        match *self {
            Int::Small(value) if -limit < value && value < limit => Some(value),
            _ => None,
        }
    }

    /// The nearest value between two limits.
    pub fn clamped(&self, low: i64, high: i64) -> i64 {
        match self {
            Int::Small(value) => (*value).clamp(low, high),
            _ if self.sign() < 0 => low,
            _ => high,
        }
    }

    #[inline]
    pub fn is_finite(&self) -> bool {
        !matches!(self, Int::Bottom | Int::Top)
    }

    #[inline]
    pub fn sign(&self) -> i64 {
        match self {
            Int::Small(value) => value.signum(),
            Int::Big(value) if **value < IBig::ZERO => -1,
            Int::Bottom => -1,
            Int::Big(_) | Int::Top => 1,
        }
    }

    pub fn abs(&self) -> Int {
        if self.sign() < 0 { -self } else { self.clone() }
    }

    /// How many bits the magnitude has; none for an infinity.
    pub fn bits(&self) -> usize {
        match self {
            Int::Small(value) => (u64::BITS - value.unsigned_abs().leading_zeros()) as usize,
            Int::Big(value) => (&**value).unsigned_abs().bit_len(),
            Int::Bottom | Int::Top => 0,
        }
    }

    fn infinity(sign: i64) -> Int {
        match sign {
            0 => ZERO,
            1.. => Int::Top,
            _ => Int::Bottom,
        }
    }

    /// The quotient by a divisor that is not zero. An infinite divisor stands for a very large one.
    #[inline]
    pub fn divided(&self, divisor: &Int, rounding: Rounding) -> Int {
        let sign = self.sign() * divisor.sign();
        let (truncated, is_exact) = match (self, divisor) {
            (_, Int::Small(-1)) => return -self,
            (_, Int::Small(1)) => return self.clone(),
            (Int::Small(a), Int::Small(b)) => (Int::Small(a / b), a % b == 0),
            (_, Int::Bottom | Int::Top) => (ZERO, sign == 0),
            (Int::Bottom | Int::Top, _) => return Int::infinity(sign),
            _ => {
                let (quotient, remainder) = self.to_big().div_rem(divisor.to_big());
                (quotient.into(), remainder == IBig::ZERO)
            }
        };
        match rounding {
            Rounding::Down if sign < 0 && !is_exact => &truncated - &ONE,
            Rounding::Up if sign > 0 && !is_exact => &truncated + &ONE,
            _ => truncated,
        }
    }

    /// What a rounded division of finite integers leaves.
    pub fn remainder(&self, divisor: &Int, rounding: Rounding) -> Int {
        self - &(&self.divided(divisor, rounding) * divisor)
    }

    /// The greatest common divisor of finite integers, which must not both be zero.
    pub fn gcd(&self, other: &Int) -> Int {
        match (self.below(i64::MAX), other.below(i64::MAX)) {
            (Some(a), Some(b)) => Int::Small(a.unsigned_abs().gcd(b.unsigned_abs()) as i64),
            _ => IBig::from(self.to_big().gcd(other.to_big())).into(),
        }
    }

    pub fn power(&self, exponent: usize) -> Int {
        let small = |base: i64| base.checked_pow(exponent.try_into().ok()?);
        match self {
            _ if exponent == 0 => ONE,
            Int::Small(0 | 1) => self.clone(),
            Int::Small(-1) => Int::Small(1 - 2 * (exponent % 2) as i64),
            Int::Bottom if exponent % 2 == 1 => Int::Bottom,
            Int::Bottom | Int::Top => Int::Top,
            Int::Small(base) if let Some(result) = small(*base) => Int::Small(result),
            _ => self.to_big().pow(exponent).into(),
        }
    }

    /// The root of a positive degree, which must be odd if the number is negative.
    pub fn root(&self, degree: usize, rounding: Rounding) -> Int {
        let truncated = match self {
            Int::Bottom | Int::Top | Int::Small(-1..=1) => return self.clone(),
            _ if degree >= self.bits() => Int::Small(self.sign()),
            Int::Small(value @ 0..) if degree == 2 => Int::Small(value.isqrt()),
            _ => self.to_big().nth_root(degree).into(),
        };
        match (rounding, truncated.power(degree).cmp(self)) {
            (Rounding::Down, Ordering::Greater) => &truncated - &ONE,
            (Rounding::Up, Ordering::Less) => &truncated + &ONE,
            _ => truncated,
        }
    }

    /// The greatest exponent at which a finite base of at least 2 does not exceed this positive number.
    pub fn logarithm(&self, base: &Int) -> Int {
        if !self.is_finite() {
            return Int::Top;
        }
        let [number, base] = [self, base].map(|it| it.to_big().unsigned_abs());
        Int::Small(number.ilog(&base) as i64)
    }

    #[cold]
    fn compare_slowly(&self, other: &Int) -> Ordering {
        let rank = |it: &Int| match it {
            Int::Small(_) => 0,
            Int::Big(_) => it.sign(),
            Int::Bottom | Int::Top => 2 * it.sign(),
        };
        match (self, other) {
            (Int::Big(a), Int::Big(b)) => a.cmp(b),
            _ => rank(self).cmp(&rank(other)),
        }
    }

    fn add_slowly(&self, other: &Int) -> Int {
        match (self.is_finite(), other.is_finite()) {
            (false, _) => self.clone(),
            (_, false) => other.clone(),
            _ => (self.to_big() + other.to_big()).into(),
        }
    }

    fn multiply_slowly(&self, other: &Int) -> Int {
        if self.is_finite() && other.is_finite() {
            (self.to_big() * other.to_big()).into()
        } else {
            Int::infinity(self.sign() * other.sign())
        }
    }
}

impl Ord for Int {
    #[inline]
    fn cmp(&self, other: &Int) -> Ordering {
        match (self, other) {
            (Int::Small(a), Int::Small(b)) => a.cmp(b),
            _ => self.compare_slowly(other),
        }
    }
}

impl PartialOrd for Int {
    #[inline]
    fn partial_cmp(&self, other: &Int) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Neg for &Int {
    type Output = Int;

    #[inline]
    fn neg(self) -> Int {
        self * &MINUS_ONE
    }
}

/// The sum of two infinities is the first.
impl Add for &Int {
    type Output = Int;

    #[inline]
    fn add(self, other: &Int) -> Int {
        match (self, other) {
            (Int::Small(a), Int::Small(b)) if let Some(sum) = a.checked_add(*b) => Int::Small(sum),
            _ => self.add_slowly(other),
        }
    }
}

impl Sub for &Int {
    type Output = Int;

    #[inline]
    fn sub(self, other: &Int) -> Int {
        self + &-other
    }
}

/// Zero times an infinity is zero.
impl Mul for &Int {
    type Output = Int;

    #[inline]
    fn mul(self, other: &Int) -> Int {
        match (self, other) {
            (Int::Small(a), Int::Small(b)) if let Some(product) = a.checked_mul(*b) => {
                Int::Small(product)
            }
            _ => self.multiply_slowly(other),
        }
    }
}
