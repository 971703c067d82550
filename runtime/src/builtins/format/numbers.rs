//! Numbers as the directives `~d`, `~e`, `~f` and `~g` write them.

use std::fmt::Write;

use aip_compiler::syntax::write_number;
use aipsim::Number;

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
