//! Quoted text and its escapes, read and written.

use std::fmt::Write;

use aipsim::Dialect;

use super::characters::{
    UNDECODABLE, is_alphanumeric, is_invisible, is_layout, is_symbol, run_length, starts_name,
};
use super::error::Fault;
use super::options::Lexis;

const ESCAPES: [(char, char); 7] = [
    ('a', '\x07'),
    ('b', '\x08'),
    ('t', '\t'),
    ('n', '\n'),
    ('v', '\x0b'),
    ('f', '\x0c'),
    ('r', '\r'),
];

/// Reads what follows a backslash. Gives its length, and the character unless it stands for none.
pub(super) fn escape(text: &str, lexis: Lexis) -> (usize, Result<Option<char>, Fault>) {
    let strict = lexis == Lexis::Strict;
    let Some(first) = text.chars().next() else {
        return (0, Err(Fault::UnfinishedQuote));
    };
    match first {
        '\\' | '\'' | '"' | '`' => (1, Ok(Some(first))),
        '\n' if lexis == Lexis::Swi => {
            let is_blank = |it: char| it != '\n' && is_layout(it);
            (1 + run_length(&text[1..], is_blank), Ok(None))
        }
        '\n' => (1, Ok(None)),
        '\r' if text.starts_with("\r\n") => (2, Ok(None)),
        '0'..='7' => numeric_escape(text, 0, 8, strict),
        'x' => numeric_escape(text, 1, 16, strict),
        'e' if !strict => (1, Ok(Some('\x1b'))),
        's' if !strict => (1, Ok(Some(' '))),
        'c' if !strict => (1 + run_length(&text[1..], is_layout), Ok(None)),
        'u' | 'U' if !strict => {
            let end = if first == 'u' { 5 } else { 9 };
            match text.get(1..end) {
                Some(digits) if digits.bytes().all(|digit| digit.is_ascii_hexdigit()) => {
                    (end, character_of(digits, 16))
                }
                _ => (1, Err(Fault::UnknownEscape)),
            }
        }
        _ => match ESCAPES.iter().find(|(letter, _)| *letter == first) {
            Some(&(_, character)) => (1, Ok(Some(character))),
            None if first == UNDECODABLE => (0, Err(Fault::Undecodable)),
            None => (0, Err(Fault::UnknownEscape)),
        },
    }
}

fn numeric_escape(
    text: &str,
    start: usize,
    radix: u32,
    strict: bool,
) -> (usize, Result<Option<char>, Fault>) {
    let end = start + run_length(&text[start..], |digit| digit.is_digit(radix));
    let closed = text[end..].starts_with('\\');
    if strict && !closed {
        return (end, Err(Fault::BadCharacterCode));
    }
    let character = character_of(&text[start..end], radix);
    (end + usize::from(closed), character)
}

fn character_of(digits: &str, radix: u32) -> Result<Option<char>, Fault> {
    let code = u32::from_str_radix(digits, radix).ok();
    let character = code.and_then(char::from_u32);
    character.map(Some).ok_or(Fault::BadCharacterCode)
}

/// Reads the quoted token that starts `text`, giving its characters to `take`, and returns its
/// length. Where it may run over a line's end, a lenient reader stops at one that looks like a clause's.
#[inline]
pub(crate) fn scan(
    text: &str,
    lexis: Lexis,
    mut take: impl FnMut(char),
) -> (usize, Result<(), Fault>) {
    let strict = lexis == Lexis::Strict;
    let quote = char::from(text.as_bytes()[0]);
    let mut rest = text[1..].chars();
    let mut outcome = Ok(());
    loop {
        match rest.next() {
            None => return (before_full_stop(text), Err(Fault::UnfinishedQuote)),
            Some('\n') => {
                let so_far = &text[..text.len() - rest.as_str().len() - 1];
                let ends_clause = so_far.trim_end_matches([' ', '\t', '\r']).ends_with('.');
                if strict || ends_clause && lexis == Lexis::Lenient {
                    let fault = outcome.and(Err(Fault::UnclosedQuote));
                    return (before_full_stop(so_far), fault);
                }
                take('\n');
            }
            Some('\\') => {
                let (length, character) = escape(rest.as_str(), lexis);
                rest = rest.as_str()[length..].chars();
                outcome = outcome.and(character.map(|it| it.into_iter().for_each(&mut take)));
            }
            Some(character) if character == quote => {
                if !rest.as_str().starts_with(quote) {
                    return (text.len() - rest.as_str().len(), outcome);
                }
                rest.next();
                take(quote);
            }
            Some(UNDECODABLE) => outcome = Err(Fault::Undecodable),
            Some(character) if strict && character.is_ascii_control() => {
                outcome = outcome.and(Err(Fault::ControlInQuotes));
            }
            Some(character) => take(character),
        }
    }
}

/// Where a quotation that is never closed is taken to end: before its last full stop, if it has
/// one, so that the end of the clause is still found and the next clause is not lost.
fn before_full_stop(text: &str) -> usize {
    let mut stops = text.rmatch_indices('.').map(|(index, _)| index);
    let stop = stops.find(|&index| text[index + 1..].chars().next().is_none_or(is_layout));
    stop.unwrap_or(text.len())
}

pub(super) fn needs_quotes(name: &str) -> bool {
    match name.chars().next() {
        Some(first) if starts_name(first) => !name.chars().all(is_alphanumeric),
        Some(first) if is_symbol(first) => {
            !name.chars().all(is_symbol) || name == "." || name.starts_with("/*")
        }
        _ => !matches!(name, "[]" | "{}" | "!" | ";"),
    }
}

/// Appends an atom's name, in quotes if it would not read back without them.
pub fn write_atom(out: &mut String, name: &str) {
    if needs_quotes(name) {
        write_within(out, '\'', name, Dialect::Iso);
    } else {
        out.push_str(name);
    }
}

/// Appends a text between two quotes, with the escapes that a dialect writes.
pub(crate) fn write_within(out: &mut String, quote: char, text: &str, dialect: Dialect) {
    out.push(quote);
    for character in text.chars() {
        match character {
            _ if character == quote && dialect.is_swi() => out.extend(['\\', quote]),
            _ if character == quote || character == '\\' => out.extend([character, character]),
            _ if !is_invisible(character) => out.push(character),
            _ => match ESCAPES.iter().find(|(_, meaning)| *meaning == character) {
                Some(&(letter, _)) => out.extend(['\\', letter]),
                None if dialect.is_swi() => _ = write!(out, "\\x{:X}\\", u32::from(character)),
                None => _ = write!(out, "\\x{:x}\\", u32::from(character)),
            },
        }
    }
    out.push(quote);
}
