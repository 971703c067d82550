//! Reads one term from a text, and finds where a term ends in text that is still arriving.

use std::collections::BTreeMap;
use std::ops::Range;

use aipsim::{Atom, Atoms, Cell, Term};

use super::error::{Fault, SyntaxError};
use super::operators::Operators;
use super::token::{Token, Tokens};
use super::{conversion, items, resolve};

/// What text in double quotes stands for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum DoubleQuotes {
    #[default]
    Codes,
    Chars,
    Atom,
}

/// The flags that govern reading.
#[derive(Clone, Debug, Default)]
pub struct ReadOptions {
    pub double_quotes: DoubleQuotes,
    /// Refuses the unambiguous forms beyond ISO that are otherwise accepted, such as `f(a :- b)`,
    /// `X = \+ a`, `1e10` and `'\e'`.
    pub strict: bool,
    /// The flag `char_conversion`: whether `conversions` applies.
    pub char_conversion: bool,
    /// Replacements for characters outside quotes.
    pub conversions: BTreeMap<char, char>,
}

impl ReadOptions {
    fn converts(&self) -> bool {
        self.char_conversion && !self.conversions.is_empty()
    }
}

/// A term, with what the text said about it. Variables are numbered in order of appearance.
#[derive(Clone, Debug)]
pub struct ReadTerm {
    pub term: Term,
    /// From the first token through the full stop.
    pub span: Range<usize>,
    /// Every variable but `_`, in order of appearance. The names are not pinned.
    pub variable_names: Vec<(Atom, Cell)>,
    /// Those of `variable_names` that occur once, names such as `_X` among them.
    pub singletons: Vec<(Atom, Cell)>,
}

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
    let mut tokens = Tokens::new(text, start, options.strict);
    let outcome = items::parse(text, &mut tokens, atoms).and_then(|items| {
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
pub struct EndFinder {
    /// The start of the first token not yet seen whole.
    resume: usize,
    /// The length of the text at the last call.
    seen: usize,
    /// Why that token is not whole.
    unfinished: Option<Fault>,
}

impl EndFinder {
    /// Whether `text` holds an end token. It consists of whole lines, and starts with the text of
    /// the call before.
    pub fn is_complete(&mut self, text: &str, options: &ReadOptions) -> bool {
        if options.converts() {
            let converted = conversion::convert_clause(text, options);
            return EndFinder::default().scan(&converted, options.strict);
        }
        self.scan(text, options.strict)
    }

    pub(super) fn scan(&mut self, text: &str, strict: bool) -> bool {
        let added = &text[std::mem::replace(&mut self.seen, text.len())..];
        let continued = |line: &str| line.ends_with('\\');
        match self.unfinished {
            Some(Fault::UnclosedComment) if !added.contains("*/") => return false,
            Some(Fault::UnfinishedQuote) if added.lines().all(continued) => return false,
            _ => self.unfinished = None,
        }
        for (token, span) in Tokens::new(text, self.resume, strict) {
            match token {
                Ok(Token::End) => return true,
                Err(fault @ (Fault::UnclosedComment | Fault::UnfinishedQuote)) => {
                    (self.resume, self.unfinished) = (span.start, Some(fault));
                    return false;
                }
                _ => {}
            }
        }
        self.resume = text.len();
        false
    }
}
