//! The tokens of AIP assembly, and what the grammar makes of a line.

use logos::Logos;

#[derive(Logos, Clone, Copy, Debug, PartialEq)]
#[logos(skip r"[ \t\r\u{feff}]+")]
#[logos(skip(r"%[^\n]*", allow_greedy = true))]
pub enum Token<'a> {
    #[regex(r"[a-z][a-zA-Z0-9_]*|\[\]")]
    Word(&'a str),
    #[token("'", quoted)]
    Quoted(&'a str),
    #[token("\"", quoted)]
    String(&'a str),
    /// A register, a slot or a label.
    #[regex("[A-Z][a-zA-Z0-9_]*")]
    Capitalised(&'a str),
    #[regex(r"-?[0-9]+(\.[0-9]+([eE][+-]?[0-9]+)?)?")]
    Number(&'a str),
    #[token(",")]
    Comma,
    #[token(":")]
    Colon,
    #[token("/")]
    Slash,
    #[token("|")]
    Bar,
    #[token("(")]
    Open,
    #[token(")")]
    Close,
}

fn quoted<'a>(lexer: &mut logos::Lexer<'a, Token<'a>>) -> Option<&'a str> {
    let rest = &lexer.source()[lexer.span().start..];
    let (length, outcome) = crate::syntax::scan_quoted(rest, crate::syntax::Lexis::Lenient, |_| {});
    lexer.bump(length - 1);
    outcome.ok().map(|()| lexer.slice())
}

pub enum Statement<'a> {
    Blank,
    Label(&'a str),
    /// An instruction, `procedure` or `case`.
    Command(&'a str, Vec<Argument<'a>>),
}

pub enum Argument<'a> {
    Capitalised(&'a str),
    Number(&'a str),
    /// With its quotes.
    String(&'a str),
    /// An atom or a keyword, or tags joined by `|`.
    Names(Vec<&'a str>),
    /// `Module:Name/Arity`, where the module is optional.
    Indicator(Option<&'a str>, &'a str, &'a str),
    /// `float(Bits)` or `key(Bits)`, for what has no other spelling.
    Bits(&'a str, &'a str),
}
