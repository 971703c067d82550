//! Reads one term from a text, and finds where a term ends in text that is still arriving.

use aipsim::{Atoms, Dialect, Number};

use super::end::EndSearch;
use super::error::SyntaxError;
use super::operators::Operators;
use super::options::{Lexis, ReadOptions};
use super::resolve::ReadTerm;
use super::token::{Token, Tokens};
use super::{conversion, items, resolve};

/// The result of one read.
#[derive(Clone, Debug)]
pub struct Reading {
    /// Where the next read starts: just past the next end token, even after an error.
    pub end: usize,
    /// `None` if only layout was left.
    pub outcome: Result<Option<ReadTerm>, SyntaxError>,
}

/// Reads the term that follows the byte offset `start`.
pub fn read_term(
    text: &str,
    start: usize,
    atoms: &mut Atoms,
    operators: &Operators,
    options: &ReadOptions,
) -> Reading {
    if !options.converts() {
        return read_plain(text, start, atoms, operators, options);
    }
    let converted = conversion::convert_clause(&text[start..], options);
    let mut reading = read_plain(&converted, 0, atoms, operators, options);
    let original = |offset| start + conversion::original_offset(&text[start..], &converted, offset);
    reading.end = original(reading.end);
    if let Ok(Some(ReadTerm { span, .. })) | Err(SyntaxError { span, .. }) = &mut reading.outcome {
        *span = original(span.start)..original(span.end);
    }
    reading
}

fn read_plain(
    text: &str,
    start: usize,
    atoms: &mut Atoms,
    operators: &Operators,
    options: &ReadOptions,
) -> Reading {
    let lexis = Lexis::of(options.strict, operators.dialect());
    let mut tokens = Tokens::new(text, start, lexis);
    let outcome = items::parse(text, &mut tokens, atoms, lexis).and_then(|items| {
        let resolve = || resolve::resolve(text, &items, atoms, operators, options);
        (!items.is_empty()).then(resolve).transpose()
    });
    tokens.by_ref().for_each(drop);
    let end = tokens.position();
    Reading { end, outcome }
}

/// Tells whether a growing text holds a whole term yet, in time linear in its final length.
/// Use a new one for each term.
#[derive(Clone, Debug, Default)]
pub struct EndFinder(EndSearch, Dialect);

impl EndFinder {
    pub fn new(dialect: Dialect) -> EndFinder {
        EndFinder(EndSearch::default(), dialect)
    }

    /// Whether `text` holds an end token. It consists of whole lines, and starts with the text of
    /// the call before.
    pub fn is_complete(&mut self, text: &str, options: &ReadOptions) -> bool {
        let lexis = Lexis::of(options.strict, self.1);
        if options.converts() {
            let converted = conversion::convert_clause(text, options);
            return EndSearch::default().scan(&converted, lexis);
        }
        self.0.scan(text, lexis)
    }
}

/// Reads a text that is one number, as `number_codes/2` does: layout and a sign may come before
/// it, and nothing after it. `strict` refuses the forms beyond ISO, such as `1e10`.
pub fn parse_number(text: &str, strict: bool) -> Result<Number, SyntaxError> {
    let mut tokens = Tokens::new(text, 0, Lexis::of(strict, Dialect::Iso));
    let mut next = tokens.next();
    let mut negative = false;
    if let Some((Ok(Token::Name), span)) = &next {
        let sign = &text[span.clone()];
        negative = sign == "-";
        if negative || sign == "+" {
            next = tokens.next();
        }
    }
    match next {
        Some((Ok(Token::Number(literal)), span)) if span.end == text.len() => literal
            .value(&text[span.clone()], negative)
            .map_err(|fault| fault.at(span)),
        _ => Err(SyntaxError::new("illegal_number", 0..text.len())),
    }
}
