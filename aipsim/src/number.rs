//! Numbers, and their layout as boxed data.

use std::cmp::Ordering;

use dashu_int::{IBig, Sign, UBig, Word};

use crate::digits::raw_words;
use crate::{BoxHeader, BoxKind, Cell};

/// A Prolog number. `Big` holds only what does not fit in an `i64`.
#[derive(Clone, Debug, PartialEq)]
pub enum Number {
    Integer(i64),
    Big(IBig),
    Float(f64),
}

impl From<IBig> for Number {
    fn from(value: IBig) -> Number {
        match i64::try_from(&value) {
            Ok(small) => Number::Integer(small),
            Err(_) => Number::Big(value),
        }
    }
}

impl Number {
    /// Every integer of smaller magnitude is a float too.
    pub const EXACT_IN_FLOATS: f64 = (1u64 << f64::MANTISSA_DIGITS) as f64;

    /// The number as one cell, if it needs no box.
    #[inline]
    pub fn unboxed(&self) -> Option<Cell> {
        match *self {
            Number::Integer(value) => Cell::try_integer(value),
            _ => None,
        }
    }

    /// Gives `write` the cells of this number's box: the header, then the raw words.
    #[inline]
    pub fn write_box(&self, mut write: impl FnMut(Cell)) {
        let mut magnitude = |negative: bool, words: &[Word]| {
            let kind = if negative {
                BoxKind::NegativeBig
            } else {
                BoxKind::PositiveBig
            };
            write(BoxHeader::new(kind, words.len()).0);
            words.iter().for_each(|&word| write(Cell(word)));
        };
        match self {
            Number::Integer(value) => magnitude(*value < 0, &[value.unsigned_abs()]),
            Number::Big(value) => {
                let (sign, words) = value.as_sign_words();
                magnitude(sign == Sign::Negative, words);
            }
            Number::Float(value) => {
                write(BoxHeader::FLOAT.0);
                write(Cell(value.to_bits()));
            }
        }
    }

    /// How many cells this number's box takes, header included.
    pub fn box_cells(&self) -> usize {
        match self {
            Number::Big(value) => 1 + value.as_sign_words().1.len(),
            _ => 2,
        }
    }

    /// The nearest float; infinite if there is none.
    #[inline]
    pub fn to_float(&self) -> f64 {
        match self {
            Number::Integer(value) => *value as f64,
            Number::Big(value) => value.to_f64().value(),
            Number::Float(value) => *value,
        }
    }

    /// Compares by value. As ISO says, an integer is made a float to be compared with one.
    #[inline]
    pub fn compare(&self, other: &Number) -> Option<Ordering> {
        match (self, other) {
            (Number::Integer(left), Number::Integer(right)) => Some(left.cmp(right)),
            (Number::Big(left), Number::Big(right)) => Some(left.cmp(right)),
            (Number::Big(left), Number::Integer(_)) => Some(left.cmp(&IBig::ZERO)),
            (Number::Integer(_), Number::Big(right)) => Some(IBig::ZERO.cmp(right)),
            // An integer that is too large for a float is still less than infinity.
            (Number::Big(_), Number::Float(right)) if right.is_infinite() => 0.0.partial_cmp(right),
            (Number::Float(left), Number::Big(_)) if left.is_infinite() => left.partial_cmp(&0.0),
            _ => self.to_float().partial_cmp(&other.to_float()),
        }
    }

    /// Reads a box, given as its header and raw words, if it holds a number.
    #[inline]
    pub fn from_box(cells: &[Cell]) -> Option<Number> {
        let sign = match BoxHeader(cells[0]).kind() {
            BoxKind::Float => return Some(Number::Float(f64::from_bits(cells[1].0))),
            BoxKind::String => return None,
            BoxKind::PositiveBig => Sign::Positive,
            BoxKind::NegativeBig => Sign::Negative,
        };
        let magnitude = match *raw_words(&cells[1..]) {
            // The general conversion allocates even for these.
            [low] => UBig::from(low),
            [low, high] => UBig::from(u128::from(high) << Word::BITS | u128::from(low)),
            ref words => UBig::from_words(words),
        };
        Some(IBig::from_parts(sign, magnitude).into())
    }
}
