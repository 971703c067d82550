//! Numbers as the directives `~d`, `~e`, `~f` and `~g` write them.

use std::fmt::Write;

use aip_compiler::syntax::write_number;
use aipsim::Number;
use dashu_base::FloatEncoding;

/// A float has no digit but 0 beyond this many.
const SIGNIFICANT_PLACES: usize = 1100;

/// Appends an integer's digits, with a point before the last `places`, and with a separator
/// between groups of a size.
pub(super) fn decimal(
    out: &mut String,
    integer: &str,
    places: usize,
    groups: Option<(char, usize)>,
) {
    let digits = integer.trim_start_matches('-');
    out.push_str(&integer[..integer.len() - digits.len()]);
    let (whole, fraction) = digits.split_at(digits.len().saturating_sub(places));
    if whole.is_empty() {
        out.push('0');
    }
    for (index, digit) in whole.char_indices() {
        if let Some((separator, size)) = groups
            && index > 0
            && (whole.len() - index).is_multiple_of(size)
        {
            out.push(separator);
        }
        out.push(digit);
    }
    if places > 0 {
        out.push('.');
        zeros(out, places - fraction.len());
        out.push_str(fraction);
    }
}

fn zeros(out: &mut String, count: usize) {
    out.extend(std::iter::repeat_n('0', count));
}

/// The most bytes that a number takes in decimal, apart from the places after the point.
pub(super) fn most_bytes(number: &Number) -> usize {
    // A word of 64 bits has at most 20 digits.
    (20 * number.box_cells()).max(f64::MAX_10_EXP as usize + 10)
}

/// Appends a number as C's `%e`, `%f` or `%g` would, but an integer under `f` keeps every digit.
pub(super) fn real(out: &mut String, letter: char, number: &Number, precision: usize) {
    let (value, places) = (number.to_float(), precision.min(SIGNIFICANT_PLACES));
    match letter {
        'f' if !matches!(number, Number::Float(_)) => {
            write_number(out, number);
            out.extend((precision > 0).then_some('.'));
            zeros(out, precision);
        }
        _ if !value.is_finite() => out.push_str(&value.to_string().to_lowercase()),
        'f' if let Some(scaled) = scaled(value.abs(), precision) => {
            out.extend(value.is_sign_negative().then_some('-'));
            decimal(out, itoa::Buffer::new().format(scaled), precision, None);
        }
        'f' => {
            _ = write!(out, "{value:.places$}");
            zeros(out, precision - places);
        }
        'e' => {
            let (mantissa, exponent) = scientific(value, places);
            out.push_str(&mantissa);
            zeros(out, precision - places);
            _ = write!(out, "e{exponent:+03}");
        }
        _ => out.push_str(&general(value, places.max(1))),
    }
}

/// A magnitude times a power of ten, rounded to the nearest integer and from halves to the even one.
/// This is exact, and gives none unless two words are enough for that.
fn scaled(magnitude: f64, places: usize) -> Option<u64> {
    let (significand, exponent) = magnitude.decode().ok()?;
    let power = 10_u64.checked_pow(places.try_into().ok()?)?;
    let dropped = u32::try_from(-exponent)
        .ok()
        .filter(|it| (1..128).contains(it))?;
    let product = significand as u128 * u128::from(power);
    let (whole, half) = (product >> dropped, 1 << (dropped - 1));
    let rest = product - (whole << dropped);
    (whole + u128::from(rest > half || rest == half && whole % 2 == 1))
        .try_into()
        .ok()
}

fn scientific(value: f64, places: usize) -> (String, i32) {
    let text = format!("{value:.places$e}");
    let (mantissa, exponent) = text.split_once('e').unwrap_or((&text, "0"));
    (mantissa.into(), exponent.parse().unwrap_or(0))
}

/// Whichever of the other two suits a number of significant digits, without trailing zeros.
fn general(value: f64, digits: usize) -> String {
    let trimmed = |text: String| match text.contains('.') {
        true => text.trim_end_matches('0').trim_end_matches('.').to_string(),
        false => text,
    };
    let (mantissa, exponent) = scientific(value, digits - 1);
    if (-4..digits as i32).contains(&exponent) {
        let places = (digits as i32 - 1 - exponent) as usize;
        trimmed(format!("{value:.places$}"))
    } else {
        format!("{}e{exponent:+03}", trimmed(mantissa))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn fixed_places_are_those_of_the_standard_library() {
        let fractions =
            (-2000..2000).flat_map(|it| [8.0, 7.0, 1000.0].map(|by| f64::from(it) / by));
        for value in fractions.chain([-0.0, 1e-30, -1e-5, 5e-324, 1e15, 4.5e15, 1e22]) {
            for places in [0, 1, 2, 3, 6, 15, 19, 20] {
                let mut text = String::new();
                real(&mut text, 'f', &Number::Float(value), places);
                assert_eq!(text, format!("{value:.places$}"));
            }
        }
    }
}
