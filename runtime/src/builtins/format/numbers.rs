//! Numbers as the directives `~d`, `~e`, `~f` and `~g` write them.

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
        out.extend(std::iter::repeat_n('0', places - fraction.len()));
        out.push_str(fraction);
    }
}

/// A number as C's `%e`, `%f` or `%g` writes it, but an integer under `f` keeps every digit.
pub(super) fn real(letter: char, number: &Number, precision: usize) -> String {
    let value = match number {
        Number::Integer(value) => *value as f64,
        Number::Big(value) => value.to_f64().value(),
        Number::Float(value) => *value,
    };
    let mut text = String::new();
    match letter {
        'f' if !matches!(number, Number::Float(_)) => {
            write_number(&mut text, number);
            let point = if precision > 0 { "." } else { "" };
            text + point + &"0".repeat(precision)
        }
        _ if !value.is_finite() => value.to_string().to_lowercase(),
        'f' => fixed(value, precision),
        'e' => {
            let (mantissa, exponent) = scientific(value, precision);
            format!("{mantissa}e{exponent:+03}")
        }
        _ => general(value, precision.clamp(1, SIGNIFICANT_PLACES)),
    }
}

fn fixed(value: f64, precision: usize) -> String {
    let places = precision.min(SIGNIFICANT_PLACES);
    format!("{value:.places$}") + &"0".repeat(precision - places)
}

fn scientific(value: f64, precision: usize) -> (String, i32) {
    let places = precision.min(SIGNIFICANT_PLACES);
    let text = format!("{value:.places$e}");
    let (mantissa, exponent) = text.split_once('e').unwrap_or((&text, "0"));
    let zeros = "0".repeat(precision - places);
    (format!("{mantissa}{zeros}"), exponent.parse().unwrap_or(0))
}

/// Whichever of the other two suits a number of significant digits, without trailing zeros.
fn general(value: f64, digits: usize) -> String {
    let trimmed = |text: String| match text.contains('.') {
        true => text.trim_end_matches('0').trim_end_matches('.').to_string(),
        false => text,
    };
    let (mantissa, exponent) = scientific(value, digits - 1);
    if (-4..digits as i32).contains(&exponent) {
        trimmed(fixed(value, (digits as i32 - 1 - exponent) as usize))
    } else {
        format!("{}e{exponent:+03}", trimmed(mantissa))
    }
}
