//! Schoolbook arithmetic on magnitudes: slices of words, the least significant first.
//!
//! These work where the numbers lie, and allocate nothing. Each loop takes several words at a time,
//! because only then does the compiler keep a carry in the processor's flag.

const BITS: u32 = u64::BITS;

/// Adds or subtracts one pair of words, with a carry in and out.
type WordStep = fn(u64, u64, bool) -> (u64, bool);

/// Applies `step` along `long` and `short`, and gives the last carry. `out` is as long as `long`.
#[inline(always)]
fn ripple(out: &mut [u64], long: &[u64], short: &[u64], step: WordStep) -> bool {
    let ((out, out_above), (long, above)) =
        (out.split_at_mut(short.len()), long.split_at(short.len()));
    let (outs, out) = out.as_chunks_mut::<8>();
    let ((lefts, left), (rights, right)) = (long.as_chunks::<8>(), short.as_chunks::<8>());
    let mut carry = false;
    for ((out, left), right) in outs.iter_mut().zip(lefts).zip(rights) {
        for index in 0..8 {
            (out[index], carry) = step(left[index], right[index], carry);
        }
    }
    for ((out, &left), &right) in out.iter_mut().zip(left).zip(right) {
        (*out, carry) = step(left, right, carry);
    }
    for (out, &word) in out_above.iter_mut().zip(above) {
        (*out, carry) = step(word, 0, carry);
    }
    carry
}

/// `out` has one word more than `long`.
pub(super) fn add(out: &mut [u64], long: &[u64], short: &[u64]) {
    out[long.len()] = ripple(&mut out[..long.len()], long, short, u64::carrying_add).into();
}

/// `out` is as long as `larger`.
pub(super) fn subtract(out: &mut [u64], larger: &[u64], smaller: &[u64]) {
    ripple(out, larger, smaller, u64::borrowing_sub);
}

/// Replaces a magnitude by what it lacks of a larger one of the same length.
pub(super) fn subtract_from(smaller: &mut [u64], larger: &[u64]) {
    let mut borrow = false;
    for (word, &from) in smaller.iter_mut().zip(larger) {
        (*word, borrow) = from.borrowing_sub(*word, borrow);
    }
}

/// The top word must have room for the carry.
pub(super) fn increment(words: &mut [u64]) {
    for word in words {
        *word = word.wrapping_add(1);
        if *word != 0 {
            break;
        }
    }
}

/// Combines `words * factor` with `out` by `step`, and gives the word that is carried out.
#[inline(always)]
fn multiply_row(out: &mut [u64], words: &[u64], factor: u64, step: WordStep) -> u64 {
    let ((outs, out), (groups, words)) = (out.as_chunks_mut::<4>(), words.as_chunks::<4>());
    let mut high = 0;
    for (out, group) in outs.iter_mut().zip(groups) {
        let mut products = [(0, 0); 4];
        for index in 0..4 {
            products[index] = group[index].carrying_mul(factor, 0);
        }
        let (mut row, mut carry) = ([0; 4], false);
        for index in 0..4 {
            (row[index], carry) = products[index].0.carrying_add(high, carry);
            high = products[index].1;
        }
        high += u64::from(std::mem::take(&mut carry));
        for index in 0..4 {
            (out[index], carry) = step(out[index], row[index], carry);
        }
        high += u64::from(carry);
    }
    for (out, word) in out.iter_mut().zip(words) {
        let (low, above) = word.carrying_mul(factor, high);
        let (result, carry) = step(*out, low, false);
        (*out, high) = (result, above + u64::from(carry));
    }
    high
}

/// `out` is as long as both factors together, and `short` is not empty.
pub(super) fn multiply(out: &mut [u64], long: &[u64], short: &[u64]) {
    let length = long.len();
    out[length] = multiply_row(&mut out[..length], long, short[0], |_, new, _| (new, false));
    for (index, &factor) in short.iter().enumerate().skip(1) {
        let row = &mut out[index..index + length];
        out[index + length] = multiply_row(row, long, factor, u64::carrying_add);
    }
}

/// The top word of a pair after a shift to the left by less than a word.
#[inline(always)]
fn shifted(high: u64, low: u64, shift: u32) -> u64 {
    (pair(high, low) << (shift % BITS) >> BITS) as u64
}

#[inline(always)]
fn pair(high: u64, low: u64) -> u128 {
    u128::from(high) << BITS | u128::from(low)
}

/// `out` has one word more than `words`, and `shift` is less than a word.
pub(super) fn shift_left(out: &mut [u64], words: &[u64], shift: u32) {
    let mut below = 0;
    for (out, &word) in out.iter_mut().zip(words) {
        (*out, below) = (shifted(word, below, shift), word);
    }
    out[words.len()] = shifted(0, below, shift);
}

/// `out` is as long as `words`, and `shift` is less than a word.
pub(super) fn shift_right(out: &mut [u64], words: &[u64], shift: u32) {
    let mut above = 0;
    for (out, &word) in out.iter_mut().zip(words).rev() {
        (*out, above) = ((pair(above, word) >> (shift % BITS)) as u64, word);
    }
}

/// A word whose top bit is set, prepared for dividing by it with two multiplications.
#[derive(Clone, Copy)]
struct Divisor {
    word: u64,
    reciprocal: u64,
}

impl Divisor {
    fn new(word: u64) -> Divisor {
        let reciprocal = (pair(!word, u64::MAX) / u128::from(word)) as u64;
        Divisor { word, reciprocal }
    }

    /// The quotient and remainder of two words, of which `high` is less than the divisor.
    #[inline(always)]
    fn divide(self, high: u64, low: u64) -> (u64, u64) {
        let estimate = u128::from(self.reciprocal) * u128::from(high) + pair(high, low);
        let mut quotient = ((estimate >> BITS) as u64).wrapping_add(1);
        let mut remainder = low.wrapping_sub(quotient.wrapping_mul(self.word));
        let is_over = remainder > estimate as u64;
        quotient = quotient.wrapping_sub(is_over.into());
        remainder = remainder.wrapping_add(std::hint::select_unpredictable(is_over, self.word, 0));
        if remainder >= self.word {
            std::hint::cold_path();
            return (quotient + 1, remainder - self.word);
        }
        (quotient, remainder)
    }
}

/// Long division. `out` has one word more than `dividend`, which is no shorter than `divisor`. It
/// gets the remainder, in as many words as the divisor has, and then the quotient.
pub(super) fn divide(out: &mut [u64], dividend: &[u64], divisor: &[u64]) {
    let length = divisor.len();
    // Quotient words are estimated from the top words, shifted until the divisor's top bit is set.
    let shift = divisor[length - 1].leading_zeros();
    let word_at = |words: &[u64], depth: usize| {
        let at = |depth| words.len().checked_sub(depth).map_or(0, |it| words[it]);
        shifted(at(depth), at(depth + 1), shift)
    };
    let (top, second) = (Divisor::new(word_at(divisor, 1)), word_at(divisor, 2));
    if length == 1 {
        let mut remainder = shifted(0, dividend[dividend.len() - 1], shift);
        for end in (1..=dividend.len()).rev() {
            (out[end], remainder) = top.divide(remainder, word_at(&dividend[..end], 1));
        }
        out[0] = remainder >> shift;
        return;
    }
    out[..dividend.len()].copy_from_slice(dividend);
    out[dividend.len()] = 0;
    for start in (0..=dividend.len() - length).rev() {
        let window = &mut out[start..=start + length];
        let leading = [word_at(window, 1), word_at(window, 2), word_at(window, 3)];
        let mut quotient = estimate(leading, top, second);
        let (rest, highest) = window.split_at_mut(length);
        if multiply_row(rest, divisor, quotient, u64::borrowing_sub) > highest[0] {
            quotient -= 1;
            multiply_row(rest, divisor, 1, u64::carrying_add);
        }
        highest[0] = quotient;
    }
}

/// A word of a quotient, or one more, from the top words of the dividend and of the divisor.
#[inline(always)]
fn estimate([high, middle, low]: [u64; 3], top: Divisor, second: u64) -> u64 {
    let (mut quotient, mut remainder) = if high < top.word {
        let (quotient, remainder) = top.divide(high, middle);
        (quotient, Some(remainder))
    } else {
        (u64::MAX, middle.checked_add(top.word))
    };
    while let Some(rest) = remainder
        && u128::from(quotient) * u128::from(second) > pair(rest, low)
    {
        (quotient, remainder) = (quotient - 1, rest.checked_add(top.word));
    }
    quotient
}
