//! Numbers as text, read and written.

use std::borrow::Cow;
use std::fmt::Write;

use aipsim::Number;
use dashu_int::IBig;

use super::characters::{UNDECODABLE, run_length};
use super::error::Fault;
use super::options::Lexis;
use super::quoted;

const INFINITE: &str = "1.0Inf";
const NOT_A_NUMBER: &str = "1.5NaN";

/// The form of a number token.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Literal {
    /// An integer whose digits follow `prefix` bytes, such as the two of `0x`.
    Integer {
        radix: u8,
        prefix: u8,
    },
    Float,
    Infinite,
    NotANumber,
    Code(char),
}

/// Finds the length and form of the number that starts `text`, whose first character is a digit.
pub(super) fn scan(text: &str, lexis: Lexis) -> (usize, Result<Literal, Fault>) {
    let strict = lexis == Lexis::Strict;
    let mut end = digits(text, 10, strict);
    while lexis == Lexis::Swi
        && let Some(group) = text[end..].strip_prefix(' ')
        && let length @ 1.. = digits(group, 10, false)
    {
        end += 1 + length;
    }
    if text.starts_with(INFINITE) {
        return (INFINITE.len(), Ok(Literal::Infinite));
    } else if text.starts_with(NOT_A_NUMBER) {
        return (NOT_A_NUMBER.len(), Ok(Literal::NotANumber));
    }
    let (whole, rest) = text.split_at(end);
    let radix = match (whole, rest.bytes().next()) {
        ("0", Some(b'\'')) => match character_code(&rest[1..], lexis) {
            Some((length, code)) => return (2 + length, code.map(Literal::Code)),
            None => None,
        },
        ("0", Some(b'x')) => Some(16),
        ("0", Some(b'o')) => Some(8),
        ("0", Some(b'b')) => Some(2),
        (_, Some(b'\'')) if !strict && end <= 2 => {
            whole.parse().ok().filter(|radix| (2..=36).contains(radix))
        }
        _ => None,
    };
    if let Some(radix) = radix
        && let length @ 1.. = digits(&rest[1..], radix, strict)
    {
        let prefix = end as u8 + 1;
        return (end + 1 + length, Ok(Literal::Integer { radix, prefix }));
    }
    if let Some(fraction) = rest.strip_prefix('.')
        && let length @ 1.. = digits(fraction, 10, true)
    {
        end += 1 + length;
    }
    if end > whole.len() || !strict {
        end += exponent(&text[end..]);
    }
    let (radix, prefix) = (10, 0);
    if end > whole.len() {
        (end, Ok(Literal::Float))
    } else {
        (end, Ok(Literal::Integer { radix, prefix }))
    }
}

/// The length of a run of digits, which may be grouped as in `1_000` unless `strict`.
fn digits(text: &str, radix: u8, strict: bool) -> usize {
    let is_digit = |character: char| character.is_digit(radix.into());
    let mut end = run_length(text, is_digit);
    while !strict
        && end > 0
        && let Some(group) = text[end..].strip_prefix('_')
        && let length @ 1.. = run_length(group, is_digit)
    {
        end += 1 + length;
    }
    end
}

fn exponent(text: &str) -> usize {
    let Some(signed) = text.strip_prefix(['e', 'E']) else {
        return 0;
    };
    let unsigned = signed.strip_prefix(['+', '-']).unwrap_or(signed);
    match digits(unsigned, 10, true) {
        0 => 0,
        length => text.len() - unsigned.len() + length,
    }
}

/// Reads what follows `0'`. Gives nothing if the token is just `0`, with a quoted atom after it.
fn character_code(text: &str, lexis: Lexis) -> Option<(usize, Result<char, Fault>)> {
    let strict = lexis == Lexis::Strict;
    match text.chars().next()? {
        '\'' if text.starts_with("''") => Some((2, Ok('\''))),
        '\'' if strict => None,
        '\\' => {
            let (length, character) = quoted::escape(&text[1..], lexis);
            Some((1 + length, character.transpose()?))
        }
        UNDECODABLE => Some((UNDECODABLE.len_utf8(), Err(Fault::Undecodable))),
        '\n' => None,
        other if strict && other.is_ascii_control() => Some((1, Err(Fault::ControlInQuotes))),
        other => Some((other.len_utf8(), Ok(other))),
    }
}

impl Literal {
    /// The value of the token `text`, which [`scan`] found to have this form.
    pub(super) fn value(self, text: &str, negative: bool) -> Result<Number, Fault> {
        let sign: i8 = if negative { -1 } else { 1 };
        match self {
            Literal::Code(code) => Ok(Number::Integer(i64::from(sign) * code as i64)),
            Literal::Infinite => Ok(Number::Float(f64::from(sign) * f64::INFINITY)),
            Literal::NotANumber => Ok(Number::Float(f64::NAN.copysign(sign.into()))),
            Literal::Float => match ungrouped(text).parse::<f64>() {
                Ok(value) if value.is_finite() => Ok(Number::Float(f64::from(sign) * value)),
                _ => Err(Fault::FloatOverflow),
            },
            Literal::Integer { radix, prefix } => {
                let digits = &text[prefix.into()..];
                if let Ok(value) = i64::from_str_radix(digits, radix.into()) {
                    return Ok(Number::Integer(i64::from(sign) * value));
                }
                let value = IBig::from_str_radix(&ungrouped(digits), radix.into());
                Ok((value.map_err(|_| Fault::IllegalCharacter)? * sign).into())
            }
        }
    }
}

fn ungrouped(digits: &str) -> Cow<'_, str> {
    if digits.contains(['_', ' ']) {
        digits.replace(['_', ' '], "").into()
    } else {
        digits.into()
    }
}

/// Appends a number. A float takes the fewest digits that read back as the same float.
pub fn write_number(out: &mut String, number: &Number) {
    // Writing to a string cannot fail.
    _ = match *number {
        Number::Integer(value) => out.write_str(itoa::Buffer::new().format(value)),
        Number::Big(ref value) => write!(out, "{value}"),
        Number::Float(value) if !value.is_finite() => {
            let sign = if value.is_sign_negative() { "-" } else { "" };
            let name = if value.is_nan() {
                NOT_A_NUMBER
            } else {
                INFINITE
            };
            write!(out, "{sign}{name}")
        }
        Number::Float(value) if value == 0.0 || (1e-4..1e15).contains(&value.abs()) => {
            write!(out, "{value:?}")
        }
        Number::Float(value) => {
            let text = format!("{value:e}");
            let (mantissa, exponent) = text.split_once('e').unwrap_or((&text, "0"));
            let fraction = if mantissa.contains('.') { "" } else { ".0" };
            let sign = if exponent.starts_with('-') { "" } else { "+" };
            write!(out, "{mantissa}{fraction}e{sign}{exponent}")
        }
    };
}
