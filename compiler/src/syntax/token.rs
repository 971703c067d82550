//! Splits text into tokens.
//!
//! The patterns decide a token's kind from how it starts. Callbacks find the end of those that are
//! not regular, or that may hold any Unicode character.

use std::ops::Range;

use logos::{FilterResult, Logos};

use super::characters::{
    UNDECODABLE, is_alphanumeric, is_curly_quote, is_layout, is_symbol, run_length, starts_name,
    starts_variable,
};
use super::error::Fault;
use super::number::{self, Literal};
use super::options::Lexis;
use super::quoted;

#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
#[logos(error = Fault, extras = Lexis)]
#[logos(skip r"[ \t\n\r\x0b\x0c]+")]
pub(crate) enum Token {
    #[regex("[a-z][a-zA-Z0-9_]*", letters)]
    #[regex(r"[-+*/\\^<>=~:.?@#&$]", symbols)]
    #[regex(r"[^\x00-\x7f]", beyond_ascii)]
    #[token("!")]
    #[token(";")]
    Name,
    #[regex("[A-Z_][a-zA-Z0-9_]*", letters)]
    Variable,
    #[regex("[0-9]", numeral)]
    Number(Literal),
    #[token("'", quotation)]
    QuotedName,
    #[token("\"", quotation)]
    DoubleQuoted,
    #[token("`", quotation)]
    BackQuoted,
    #[token("(")]
    Open,
    #[token(")")]
    Close,
    #[token("[")]
    OpenList,
    #[token("]")]
    CloseList,
    #[token("{")]
    OpenCurly,
    #[token("}")]
    CloseCurly,
    #[token(",")]
    Comma,
    #[token("|")]
    Bar,
    /// The full stop that ends a clause. Comments are skipped here too, and yield no token.
    #[token("%", line_comment)]
    #[token("/*", block_comment)]
    End,
}

type Lexer<'a> = logos::Lexer<'a, Token>;

fn letters(lexer: &mut Lexer) {
    lexer.bump(run_length(lexer.remainder(), is_alphanumeric));
}

fn symbols(lexer: &mut Lexer) -> Token {
    let rest = lexer.remainder();
    let ends_clause = |next: char| is_layout(next) || next == '%';
    if lexer.slice() == "." && rest.chars().next().is_none_or(ends_clause) {
        return Token::End;
    }
    lexer.bump(run_length(rest, is_symbol));
    Token::Name
}

fn beyond_ascii(lexer: &mut Lexer) -> FilterResult<Token, Fault> {
    match lexer.slice().chars().next().unwrap_or(UNDECODABLE) {
        first if starts_name(first) => {
            letters(lexer);
            FilterResult::Emit(Token::Name)
        }
        first if starts_variable(first) => {
            letters(lexer);
            FilterResult::Emit(Token::Variable)
        }
        first if is_symbol(first) => FilterResult::Emit(symbols(lexer)),
        first if is_layout(first) => FilterResult::Skip,
        first if is_curly_quote(first) => FilterResult::Error(Fault::CurlyQuote),
        UNDECODABLE => FilterResult::Error(Fault::Undecodable),
        _ => FilterResult::Error(Fault::IllegalCharacter),
    }
}

fn numeral(lexer: &mut Lexer) -> Result<Literal, Fault> {
    let (length, literal) = number::scan(&lexer.source()[lexer.span().start..], lexer.extras);
    lexer.bump(length - 1);
    literal
}

fn quotation(lexer: &mut Lexer) -> Result<(), Fault> {
    let text = &lexer.source()[lexer.span().start..];
    let (length, outcome) = quoted::scan(text, lexer.extras, |_| {});
    lexer.bump(length - 1);
    outcome
}

fn line_comment(lexer: &mut Lexer) -> logos::Skip {
    let rest = lexer.remainder();
    lexer.bump(rest.find('\n').unwrap_or(rest.len()));
    logos::Skip
}

fn block_comment(lexer: &mut Lexer) -> FilterResult<(), Fault> {
    let rest = lexer.remainder();
    let end = rest.find("*/");
    lexer.bump(end.map_or(rest.len(), |end| end + 2));
    match end {
        Some(_) => FilterResult::Skip,
        None => FilterResult::Error(Fault::UnclosedComment),
    }
}

/// The tokens of one clause, up to and with its end token, each with its place in the text.
pub(super) struct Tokens<'a> {
    lexer: Lexer<'a>,
    ended: bool,
}

impl<'a> Tokens<'a> {
    pub(super) fn new(text: &'a str, start: usize, lexis: Lexis) -> Tokens<'a> {
        let mut lexer = Token::lexer_with_extras(text, lexis);
        lexer.bump(start);
        let ended = false;
        Tokens { lexer, ended }
    }

    /// The offset just past the last token given.
    pub(super) fn position(&self) -> usize {
        self.lexer.span().end
    }
}

impl Iterator for Tokens<'_> {
    type Item = (Result<Token, Fault>, Range<usize>);

    #[inline]
    fn next(&mut self) -> Option<Self::Item> {
        if self.ended {
            return None;
        }
        let token = self.lexer.next()?;
        self.ended = token == Ok(Token::End);
        Some((token, self.lexer.span()))
    }
}
