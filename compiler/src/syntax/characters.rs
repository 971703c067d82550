//! The classes of characters, extended from ISO's to all of Unicode.

/// Stands in decoded text for bytes that are not valid in its encoding. The reader skips it in a
/// comment and reports it anywhere else. Unicode reserves this code point for such internal use.
pub const UNDECODABLE: char = '\u{ffff}';

/// Whether a character may continue a name such as `abc_1`.
#[inline]
pub fn is_alphanumeric(character: char) -> bool {
    let combining = matches!(character, '\u{300}'..='\u{36f}' | '\u{3099}' | '\u{309a}');
    character.is_alphanumeric() || character == '_' || combining
}

/// Whether a character may be part of a name such as `=..`.
#[inline]
pub fn is_symbol(character: char) -> bool {
    match character {
        '+' | '-' | '*' | '/' | '\\' | '^' | '<' | '>' | '=' | '~' | ':' | '.' | '?' | '@'
        | '#' | '&' | '$' => true,
        '\0'..='\u{a0}' => false,
        _ => {
            !(is_alphanumeric(character)
                || is_layout(character)
                || is_curly_quote(character)
                || is_invisible(character))
        }
    }
}

#[inline]
pub(super) fn starts_variable(character: char) -> bool {
    character.is_uppercase() || character == '_'
}

/// Letters without case, as in Japanese, start a name just as small letters do.
#[inline]
pub(super) fn starts_name(character: char) -> bool {
    character.is_alphabetic() && !character.is_uppercase()
}

/// A byte-order mark counts, since joining two files leaves one in the middle.
#[inline]
pub(super) fn is_layout(character: char) -> bool {
    character.is_whitespace() || character == '\u{feff}'
}

pub(super) fn is_curly_quote(character: char) -> bool {
    matches!(character, '\u{2018}'..='\u{201f}')
}

/// Characters that are written as escapes, because a reader could not see them.
pub(super) fn is_invisible(character: char) -> bool {
    character.is_control()
        || matches!(
            character,
            '\u{ad}' | '\u{200b}'..='\u{200f}' | '\u{2028}'..='\u{202e}' | '\u{2060}'..='\u{206f}'
        )
        || matches!(character, '\u{feff}' | '\u{fffe}' | UNDECODABLE)
}

/// The length in bytes of the longest prefix whose characters are all in a class.
#[inline]
pub(super) fn run_length(text: &str, class: impl Fn(char) -> bool) -> usize {
    text.find(|character| !class(character))
        .unwrap_or(text.len())
}
