//! Applies `char_conversion/2` to a clause before it is split into tokens.

use aipsim::Dialect;

use super::characters::is_alphanumeric;
use super::end::EndSearch;
use super::options::{Lexis, ReadOptions};
use super::{number, quoted};

/// Converts `text`, character for character, through the line on which its first clause ends.
pub(super) fn convert_clause(text: &str, options: &ReadOptions) -> String {
    let mut converted = String::new();
    let mut finder = EndSearch::default();
    let (mut rest, lexis) = (text, Lexis::of(options.strict, Dialect::Iso));
    while let Some(first) = rest.chars().next() {
        let kept = exempt_length(rest, converted.ends_with(is_alphanumeric), lexis);
        if kept > 0 {
            converted.push_str(&rest[..kept]);
        } else {
            converted.push(*options.conversions.get(&first).unwrap_or(&first));
        }
        rest = &rest[kept.max(first.len_utf8())..];
        if converted.ends_with('\n') && finder.scan(&converted, lexis) {
            break;
        }
    }
    converted
}

/// The length of the quoted text, character code or comment that starts `text`, or else 0.
fn exempt_length(text: &str, within_name: bool, lexis: Lexis) -> usize {
    match text.as_bytes() {
        [b'\'' | b'"' | b'`', ..] => quoted::scan(text, lexis, |_| {}).0,
        [b'0', b'\'', ..] if !within_name => number::scan(text, lexis).0,
        [b'%', ..] => text.find('\n').unwrap_or(text.len()),
        [b'/', b'*', ..] => text[2..].find("*/").map_or(text.len(), |end| end + 4),
        _ => 0,
    }
}

/// The place in `original` of the byte `offset` in its conversion.
pub(super) fn original_offset(original: &str, converted: &str, offset: usize) -> usize {
    let characters = converted[..offset].chars().count();
    original.chars().take(characters).map(char::len_utf8).sum()
}
