//! Operations on large integers that read their operands where they lie on the heap, and write the
//! result there. They allocate nothing else.
//!
//! What needs a cleverer method than the schoolbook's, and every error, is left to `integers.rs`.
//! Both charge alike: for the words of the operands, and of a product or a shifted result.

use aipsim::{AluOp, Cell, Digits, DoubleWord, Terms};
use dashu_base::Gcd;

use super::magnitudes;
use crate::error::Error;
use crate::heap::Heap;

const WORD_BITS: usize = u64::BITS as usize;
/// The most words of the shorter factor, and of a divisor or else of the quotient.
const SCHOOLBOOK_WORDS: usize = 64;

/// Whether an integer is negative, and the words of the working space that hold its magnitude.
type Signed = (bool, usize);

/// The result for two dereferenced numbers, if they are integers and this is the way to find it.
#[inline(always)]
pub(super) fn binary(
    heap: &mut Heap,
    op: AluOp,
    operands: [Cell; 2],
) -> Result<Option<Cell>, Error> {
    let (Some(left), Some(right)) = (heap.digits(operands[0]), heap.digits(operands[1])) else {
        return Ok(None);
    };
    let (Some(left), Some(right)) = (left.double_word(), right.double_word()) else {
        return many_words(heap, op, operands);
    };
    let result = if let (Some(left), Some(right)) = (left.to_i64(), right.to_i64())
        && let Some(result) = op.on_integers(left, right)
    {
        // The host's own registers hold these, so there are no words to charge for.
        signed(result < 0, result.unsigned_abs().into())
    } else if let Some(result) = double_word(op, left, right) {
        heap.charge(price(
            op,
            [left.bits(), right.bits()],
            right.magnitude as usize,
        ));
        result
    } else {
        return many_words(heap, op, operands);
    };
    Ok(Some(heap.reserve(3)?.double_word(result)))
}

/// The words that an operation reads and writes, given the operands' bits and a shift's count.
#[inline(always)]
fn price(op: AluOp, [left, right]: [usize; 2], count: usize) -> usize {
    let read = |bits: usize| 2 + bits.saturating_sub(1) / WORD_BITS;
    let written_bits = match op {
        AluOp::Multiply => left + right,
        AluOp::ShiftLeft => left + count,
        _ => 0,
    };
    read(left) + read(right) + written_bits / WORD_BITS
}

/// The count of a shift, unless it is negative or absurd.
fn shift_count(count: &Digits) -> Option<usize> {
    Some(u32::try_from(count.double_word()?.to_i64()?).ok()? as usize)
}

#[inline(always)]
fn signed(negative: bool, magnitude: u128) -> DoubleWord {
    DoubleWord {
        negative,
        magnitude,
    }
}

/// The result, if it too has at most two words and is easily found.
#[inline(always)]
fn double_word(op: AluOp, left: DoubleWord, right: DoubleWord) -> Option<DoubleWord> {
    let (a, b) = (left.magnitude, right.magnitude);
    let signs_differ = left.negative != right.negative;
    let magnitude = match op {
        AluOp::Add | AluOp::Subtract if signs_differ == (op == AluOp::Subtract) => {
            return Some(signed(left.negative, a.checked_add(b)?));
        }
        AluOp::Add | AluOp::Subtract => {
            return Some(signed(left.negative != (a < b), a.abs_diff(b)));
        }
        AluOp::Multiply => return Some(signed(signs_differ, a.checked_mul(b)?)),
        _ if left.negative || right.negative => return None,
        AluOp::Quotient | AluOp::FloorQuotient => a.checked_div(b)?,
        AluOp::Mod | AluOp::Rem if b.is_power_of_two() => a & (b - 1),
        AluOp::Mod | AluOp::Rem => a.checked_rem(b)?,
        AluOp::And => a & b,
        AluOp::Or => a | b,
        AluOp::Xor => a ^ b,
        AluOp::ShiftLeft if b < a.leading_zeros().into() => a << b,
        AluOp::ShiftRight => a.unbounded_shr(b.try_into().ok()?),
        AluOp::Gcd if a != 0 && b != 0 => match (u64::try_from(a), u64::try_from(b)) {
            // One division makes operands of different sizes alike, which the binary method needs.
            (Ok(a), Ok(b)) => Gcd::gcd(a.min(b), a.max(b) % a.min(b)).into(),
            _ => Gcd::gcd(a, b),
        },
        _ => return None,
    };
    Some(signed(false, magnitude))
}

#[inline(never)]
fn many_words(heap: &mut Heap, op: AluOp, operands: [Cell; 2]) -> Result<Option<Cell>, Error> {
    let digits = |operand| heap.digits(operand).expect("an integer");
    let (left, right) = (digits(operands[0]), digits(operands[1]));
    let Some(words) = working_words(op, &left, &right) else {
        return Ok(None);
    };
    heap.charge(price(
        op,
        [left.bits(), right.bits()],
        shift_count(&right).unwrap_or(0),
    ));
    let compute = |[left, right]: [Digits; 2], out: &mut [u64]| match op {
        AluOp::Add => sum(out, &left, &right, right.negative),
        AluOp::Subtract => sum(out, &left, &right, !right.negative),
        AluOp::Multiply => {
            let (long, short) = by_length(&left, &right);
            magnitudes::multiply(out, long, short);
            (left.negative != right.negative, out.len())
        }
        AluOp::Quotient | AluOp::FloorQuotient => quotient(out, op, &left, &right),
        AluOp::Mod | AluOp::Rem => remainder(out, op, &left, &right),
        AluOp::ShiftLeft | AluOp::ShiftRight => shift(out, op, &left, &right),
        _ => bitwise(out, op, &left, &right),
    };
    let mut writer = heap.reserve(1 + words)?;
    Ok(Some(writer.computed_integer(operands, words, compute)))
}

/// The space that an operation needs, if it is to be done here.
fn working_words(op: AluOp, left: &Digits, right: &Digits) -> Option<usize> {
    let (first, second) = (left.words().len(), right.words().len());
    let (longer, shorter) = (first.max(second), first.min(second));
    let are_natural = !left.negative && !right.negative;
    match op {
        AluOp::Add | AluOp::Subtract => Some(longer + 1),
        AluOp::Multiply if (1..=SCHOOLBOOK_WORDS).contains(&shorter) => Some(first + second),
        AluOp::Quotient | AluOp::FloorQuotient | AluOp::Mod | AluOp::Rem if second > 0 => {
            (second.min(longer - second) <= SCHOOLBOOK_WORDS).then_some(longer + 2)
        }
        AluOp::And if are_natural => Some(shorter),
        AluOp::Or | AluOp::Xor if are_natural => Some(longer),
        AluOp::ShiftLeft if first > 0 => Some(first + shift_count(right)? / WORD_BITS + 1),
        AluOp::ShiftRight if are_natural => {
            Some(first.saturating_sub(shift_count(right)? / WORD_BITS))
        }
        _ => None,
    }
}

fn by_length<'a>(one: &'a Digits, other: &'a Digits) -> (&'a [u64], &'a [u64]) {
    match (one.words(), other.words()) {
        (one, other) if one.len() < other.len() => (other, one),
        both => both,
    }
}

/// The sum of `left` and the magnitude of `right` with the sign that is given.
fn sum(out: &mut [u64], left: &Digits, right: &Digits, is_negative: bool) -> Signed {
    if left.negative == is_negative {
        let (long, short) = by_length(left, right);
        magnitudes::add(out, long, short);
        return (is_negative, out.len());
    }
    let (larger, smaller, is_negative) = match left.compare_magnitude(right).is_lt() {
        true => (right.words(), left.words(), is_negative),
        false => (left.words(), right.words(), left.negative),
    };
    magnitudes::subtract(&mut out[..larger.len()], larger, smaller);
    (is_negative, larger.len())
}

fn is_zero(words: &[u64]) -> bool {
    words.iter().all(|&word| word == 0)
}

/// Leaves the remainder in `out`, and then the quotient. Gives how many words each has.
fn divide(out: &mut [u64], dividend: &[u64], divisor: &[u64]) -> (usize, usize) {
    if dividend.len() < divisor.len() {
        out[..dividend.len()].copy_from_slice(dividend);
        out[dividend.len()..divisor.len()].fill(0);
        return (divisor.len(), 0);
    }
    magnitudes::divide(&mut out[..=dividend.len()], dividend, divisor);
    (divisor.len(), dividend.len() + 1 - divisor.len())
}

/// As [`divide`], but the remainder only tells whether there is one.
///
/// A short quotient is decided by the top words. Those that are dropped take less than the quotient
/// from the remainder of the others, so a remainder with more words than the quotient stays positive.
fn divide_roughly(out: &mut [u64], dividend: &[u64], divisor: &[u64]) -> (usize, usize) {
    if let Some(excess) = dividend.len().checked_sub(divisor.len())
        && let dropped @ 1.. = divisor.len().saturating_sub(excess + 3)
    {
        let (rest, length) = divide(out, &dividend[dropped..], &divisor[dropped..]);
        if !is_zero(&out[length..rest]) {
            return (rest, length);
        }
    }
    divide(out, dividend, divisor)
}

fn quotient(out: &mut [u64], op: AluOp, left: &Digits, right: &Digits) -> Signed {
    let (rest, length) = divide_roughly(out, left.words(), right.words());
    let is_negative = left.negative != right.negative;
    let rounds_away = op == AluOp::FloorQuotient && is_negative && !is_zero(&out[..rest]);
    out.copy_within(rest..rest + length, 0);
    out[length] = 0;
    if rounds_away {
        magnitudes::increment(&mut out[..=length]);
    }
    (is_negative, length + 1)
}

fn remainder(out: &mut [u64], op: AluOp, left: &Digits, right: &Digits) -> Signed {
    let (length, _) = divide(out, left.words(), right.words());
    if op == AluOp::Mod && left.negative != right.negative && !is_zero(&out[..length]) {
        magnitudes::subtract_from(&mut out[..length], right.words());
        return (right.negative, length);
    }
    (left.negative, length)
}

fn shift(out: &mut [u64], op: AluOp, value: &Digits, count: &Digits) -> Signed {
    let count = shift_count(count).expect("a count that has been checked");
    let (whole, bits, words) = (count / WORD_BITS, (count % WORD_BITS) as u32, value.words());
    if op == AluOp::ShiftLeft {
        out[..whole].fill(0);
        magnitudes::shift_left(&mut out[whole..], words, bits);
    } else {
        magnitudes::shift_right(out, &words[words.len() - out.len()..], bits);
    }
    (value.negative, out.len())
}

/// `/\`, `\/` or `xor` of two integers that are not negative.
fn bitwise(out: &mut [u64], op: AluOp, left: &Digits, right: &Digits) -> Signed {
    let (long, short) = by_length(left, right);
    out.copy_from_slice(&long[..out.len()]);
    let pairs = out.iter_mut().zip(short);
    match op {
        AluOp::And => pairs.for_each(|(out, word)| *out &= word),
        AluOp::Or => pairs.for_each(|(out, word)| *out |= word),
        _ => pairs.for_each(|(out, word)| *out ^= word),
    }
    (false, out.len())
}

#[cfg(test)]
mod tests {
    use aipsim::{CostModel, Number};
    use dashu_int::{IBig, UBig};

    use super::*;
    use crate::arithmetic::apply_binary;

    /// Integers of many lengths, made of the words at which carries and estimates go wrong.
    fn samples() -> Vec<Number> {
        let mut seed = 1_u64;
        let mut word = || {
            seed = seed
                .wrapping_mul(6364136223846793005)
                .wrapping_add(1442695040888963407);
            let edges = [
                0,
                1,
                u64::MAX,
                u64::MAX - 1,
                1 << 63,
                1 << 60,
                seed,
                seed >> 56,
            ];
            edges[(seed >> 33) as usize % edges.len()]
        };
        let lengths = [1, 1, 2, 2, 3, 4, 5, 9, 10, 11, 20].repeat(14);
        let mut values = Vec::from_iter(lengths.into_iter().map(|length| {
            IBig::from(UBig::from_words(&Vec::from_iter(
                (0..length).map(|_| word()),
            )))
        }));
        let multiples = values[..22]
            .iter()
            .flat_map(|it| [it * 3, it * 3 - 1, it * it]);
        values.extend(Vec::from_iter(multiples));
        let signed = values.into_iter().flat_map(|it| [-&it, it]);
        signed.map(Number::from).collect()
    }

    #[test]
    fn results_are_those_of_the_general_method() {
        let mut heap = Heap::new(1 << 28, &CostModel::default()).unwrap();
        let (samples, mut answered) = (samples(), 0);
        for (left, right) in samples
            .iter()
            .flat_map(|a| samples.iter().map(move |b| (a, b)))
        {
            let check = |heap: &mut Heap| {
                let operands = [heap.new_number(left)?, heap.new_number(right)?];
                for (op, name) in AluOp::ALL {
                    if op == AluOp::ShiftLeft && right.to_float() > 1000.0 {
                        continue;
                    }
                    if let Some(found) = binary(heap, op, operands)? {
                        let expected = apply_binary(heap, op, left.clone(), right.clone())?;
                        let expected = heap.new_number(&expected)?;
                        assert!(heap.unify(found, expected), "{left:?} {name} {right:?}");
                        answered += 1;
                    }
                }
                Ok(())
            };
            heap.discarding(check).unwrap();
        }
        assert!(answered > 6 * samples.len() * samples.len());
    }
}
