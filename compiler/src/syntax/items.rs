//! The flat run of items that the bracket grammar leaves for operator resolution.

use std::borrow::Cow;
use std::ops::Range;

use aipsim::{Atom, Atoms, system_grants};
use lalrpop_util::ParseError;

use super::brackets::ClauseParser;
use super::error::SyntaxError;
use super::options::Lexis;
use super::quoted;
use super::token::{Token, Tokens};

/// The most memory that reading takes for each token, and for each byte of one, while its buffers grow.
const BYTES_PER_TOKEN: usize = 256;
const BYTES_PER_BYTE: usize = 48;
/// The system is asked for memory once a term may need this much.
const PROBED_BYTES: usize = 4 << 20;

/// The memory that a term may need, and how much of it the system has promised.
struct Allowance {
    needed: usize,
    granted: usize,
}

impl Allowance {
    /// Tells whether the system has the memory for one more token.
    #[inline]
    fn admits(&mut self, span: &Range<usize>) -> bool {
        self.needed += BYTES_PER_TOKEN + BYTES_PER_BYTE * span.len();
        self.needed <= self.granted || {
            self.granted = self.needed + self.needed / 4;
            system_grants(self.granted)
        }
    }
}

/// A token with its name looked up. Quoted names, `[]` and `{}` have all become [`Token::Name`].
pub(super) struct Item {
    pub token: Token,
    /// The name of an atom, a variable, a comma or a bar.
    pub name: Atom,
    pub span: Range<usize>,
}

/// Collects the items of one clause.
pub(crate) struct Items<'a> {
    text: &'a str,
    atoms: &'a mut Atoms,
    items: Vec<Item>,
    lexis: Lexis,
}

impl Items<'_> {
    #[inline]
    pub(super) fn push(&mut self, token: Token, span: Range<usize>) {
        let text = &self.text[span.clone()];
        let (token, name) = match token {
            Token::Name | Token::Variable => (token, self.atoms.intern(text)),
            Token::QuotedName => (Token::Name, self.atoms.intern(&unquote(text, self.lexis))),
            Token::Comma => (token, Atom::COMMA),
            Token::Bar => (token, Atom::BAR),
            _ => (token, Atom::NIL),
        };
        self.items.push(Item { token, name, span });
    }

    /// Turns the opening bracket just pushed into the name that it forms with its closing one.
    pub(super) fn close_empty(&mut self, name: Atom, end: usize) {
        if let Some(item) = self.items.last_mut() {
            (item.token, item.name, item.span.end) = (Token::Name, name, end);
        }
    }

    /// The innermost bracket that is open so far.
    fn unclosed(&self) -> Option<&Item> {
        let mut closed = 0;
        self.items.iter().rev().find(|item| {
            match item.token {
                Token::Close | Token::CloseList | Token::CloseCurly => closed += 1,
                Token::Open | Token::OpenList | Token::OpenCurly => closed -= 1,
                _ => {}
            }
            closed < 0
        })
    }

    fn explain(&self, error: ParseError<usize, Token, SyntaxError>) -> SyntaxError {
        let (start, token, end) = match error {
            ParseError::User { error } => return error,
            ParseError::UnrecognizedToken { token, .. } | ParseError::ExtraToken { token } => token,
            ParseError::UnrecognizedEof { location, .. }
            | ParseError::InvalidToken { location } => {
                return SyntaxError::new("unexpected end of file", location..location)
                    .with_hint("a clause ends with a full stop");
            }
        };
        // An opening bracket joins the items only once something valid follows it.
        let last = self.items.last().map_or(0, |item| item.span.end);
        if self.text[last..start].trim_end().ends_with(['(', '[', '{']) {
            return SyntaxError::new("term expected", start..end);
        }
        let message = match (self.unclosed().map(|item| item.token), token) {
            (None, Token::End) => "unexpected end of clause",
            (None, _) => "closing bracket without an opening one",
            (Some(Token::Open), _) => "missing `)`",
            (Some(Token::OpenList), _) => "missing `]`",
            (Some(_), _) => "missing `}`",
        };
        SyntaxError::new(message, start..end)
    }
}

/// The characters that a well-formed quoted token stands for.
pub(super) fn unquote(token: &str, lexis: Lexis) -> Cow<'_, str> {
    let inner = &token[1..token.len() - 1];
    let quote = token.as_bytes()[0];
    if !inner.bytes().any(|byte| byte == b'\\' || byte == quote) {
        return inner.into();
    }
    let mut text = String::with_capacity(inner.len());
    _ = quoted::scan(token, lexis, |character| text.push(character));
    text.into()
}

/// The items of a clause, with balanced brackets and a final end token; none if no token is left.
pub(super) fn parse(
    text: &str,
    tokens: &mut Tokens,
    atoms: &mut Atoms,
    lexis: Lexis,
) -> Result<Vec<Item>, SyntaxError> {
    let mut tokens = tokens.peekable();
    if tokens.peek().is_none() {
        return Ok(Vec::new());
    }
    let mut allowance = Allowance {
        needed: 0,
        granted: PROBED_BYTES,
    };
    let located = tokens.map(|(token, span)| match token {
        Ok(_) if !allowance.admits(&span) => Err(SyntaxError::out_of_memory(span)),
        Ok(token) => Ok((span.start, token, span.end)),
        Err(fault) => Err(fault.at(span)),
    });
    let items = Vec::with_capacity(32);
    let mut items = Items {
        text,
        atoms,
        items,
        lexis,
    };
    match ClauseParser::new().parse(&mut items, located) {
        Ok(()) => Ok(items.items),
        Err(error) => Err(items.explain(error)),
    }
}
