//! Reads an integer of any size where it lies.

use std::cmp::Ordering;

use crate::{BoxHeader, BoxKind, Cell};

/// The sign and the magnitude of an integer, which may borrow from its box.
#[derive(Clone, Copy, Debug)]
pub struct Digits<'a> {
    pub negative: bool,
    /// The magnitude, if `boxed` is empty.
    small: u64,
    boxed: &'a [u64],
}

/// An integer whose magnitude fits in two words, as the values in hashes and random generators do.
#[derive(Clone, Copy, Debug)]
pub struct DoubleWord {
    pub negative: bool,
    pub magnitude: u128,
}

impl DoubleWord {
    #[inline(always)]
    pub fn to_i64(self) -> Option<i64> {
        let magnitude = u64::try_from(self.magnitude).ok()?;
        match self.negative {
            true => 0_i64.checked_sub_unsigned(magnitude),
            false => magnitude.try_into().ok(),
        }
    }

    /// How many bits the magnitude has.
    #[inline(always)]
    pub fn bits(self) -> usize {
        (u128::BITS - self.magnitude.leading_zeros()) as usize
    }
}

impl From<i64> for Digits<'_> {
    #[inline(always)]
    fn from(value: i64) -> Self {
        Digits {
            negative: value < 0,
            small: value.unsigned_abs(),
            boxed: &[],
        }
    }
}

impl Digits<'_> {
    /// Reads a box, given as its header and raw words, if it holds an integer.
    #[inline(always)]
    pub fn of_box(cells: &[Cell]) -> Option<Digits<'_>> {
        let negative = match BoxHeader(cells[0]).kind() {
            BoxKind::Float | BoxKind::String => return None,
            BoxKind::PositiveBig => false,
            BoxKind::NegativeBig => true,
        };
        Some(Digits {
            negative,
            small: 0,
            boxed: raw_words(&cells[1..]),
        })
    }

    /// The magnitude, least significant word first. It has no leading zero, and so 0 has no word.
    #[inline(always)]
    pub fn words(&self) -> &[u64] {
        match self.small {
            0 => self.boxed,
            _ => std::slice::from_ref(&self.small),
        }
    }

    /// The value, if its magnitude fits in two words.
    #[inline(always)]
    pub fn double_word(&self) -> Option<DoubleWord> {
        let magnitude = match *self.boxed {
            [] => self.small.into(),
            [low] => low.into(),
            [low, high] => u128::from(high) << u64::BITS | u128::from(low),
            _ => return None,
        };
        let negative = self.negative;
        Some(DoubleWord {
            negative,
            magnitude,
        })
    }

    /// How many bits the magnitude has.
    #[inline(always)]
    pub fn bits(&self) -> usize {
        let words = self.words();
        let unused = words.last().map_or(0, |top| top.leading_zeros());
        words.len() * u64::BITS as usize - unused as usize
    }

    #[inline]
    pub fn compare_magnitude(&self, other: &Digits) -> Ordering {
        let (own, other) = (self.words(), other.words());
        (own.len().cmp(&other.len())).then_with(|| own.iter().rev().cmp(other.iter().rev()))
    }

    pub fn compare(&self, other: &Digits) -> Ordering {
        match (self.negative, other.negative) {
            (false, false) => self.compare_magnitude(other),
            (true, true) => other.compare_magnitude(self),
            (own, other) => other.cmp(&own),
        }
    }
}

#[inline(always)]
pub(crate) fn raw_words(cells: &[Cell]) -> &[u64] {
    // SAFETY: a cell is a transparent wrapper of a `u64`.
    unsafe { std::slice::from_raw_parts(cells.as_ptr().cast(), cells.len()) }
}
