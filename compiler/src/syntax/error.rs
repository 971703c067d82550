//! Syntax errors, and the wording of those found inside a token.

use std::ops::Range;

/// What is wrong with a piece of text, and where.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
pub struct SyntaxError {
    pub message: &'static str,
    /// What might put it right.
    pub hint: Option<&'static str>,
    /// Byte offsets into the text.
    pub span: Range<usize>,
}

const OUT_OF_MEMORY: &str = "the system has too little memory to read the term";

impl SyntaxError {
    pub(super) fn out_of_memory(span: Range<usize>) -> SyntaxError {
        SyntaxError::new(OUT_OF_MEMORY, span)
    }

    /// Whether the text may be right, but is too long for the memory that the system grants.
    pub fn is_out_of_memory(&self) -> bool {
        self.message == OUT_OF_MEMORY
    }

    /// What SWI-Prolog calls the nearest of its errors.
    pub fn swi_name(&self) -> &'static str {
        match self.message {
            "operator priority clash" => "operator_clash",
            "unexpected end of clause" => "end_of_clause",
            "unexpected end of file" => "end_of_file",
            "term expected" | "closing bracket without an opening one" => "cannot_start_term",
            "`]` expected after the tail" => "list_rest",
            "missing closing quote" => "end_of_file_in_quoted",
            "unterminated block comment" => "end_of_file_in_block_comment",
            "operator expected" | "missing `)`" | "missing `]`" | "missing `}`" => {
                "operator_expected"
            }
            other => other,
        }
    }

    pub(super) fn new(message: &'static str, span: Range<usize>) -> SyntaxError {
        SyntaxError {
            message,
            hint: None,
            span,
        }
    }

    pub(super) fn with_hint(self, hint: &'static str) -> SyntaxError {
        SyntaxError {
            hint: Some(hint),
            ..self
        }
    }
}

/// A fault within one token.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Fault {
    #[default]
    IllegalCharacter,
    Undecodable,
    CurlyQuote,
    UnclosedComment,
    /// The line ends within quotes.
    UnclosedQuote,
    /// The text ends within quotes, so more text could still close them.
    UnfinishedQuote,
    ControlInQuotes,
    UnknownEscape,
    BadCharacterCode,
    FloatOverflow,
}

impl Fault {
    pub(super) fn at(self, span: Range<usize>) -> SyntaxError {
        let (message, hint) = match self {
            Fault::IllegalCharacter => ("illegal character", "remove it, or put it in quotes"),
            Fault::Undecodable => (
                "bytes that are not valid in the text's encoding",
                "save the file as UTF-8, or name its encoding on the first line, as in \
                 `:- encoding(windows_1252).` or `:- encoding(shift_jis).`",
            ),
            Fault::CurlyQuote => (
                "curly quote",
                "word processors put these in: use the straight quotes ' and \"",
            ),
            Fault::UnclosedComment => ("unterminated block comment", "close it with */"),
            Fault::UnclosedQuote | Fault::UnfinishedQuote => (
                "missing closing quote",
                "within quotes, write a quote twice and a line break as \\n",
            ),
            Fault::ControlInQuotes => (
                "control character within quotes",
                "write it as an escape, such as \\t",
            ),
            Fault::UnknownEscape => ("undefined escape sequence", "write a backslash as \\\\"),
            Fault::BadCharacterCode => (
                "illegal character code",
                "a numeric escape names a Unicode character and ends in a backslash: \\x41\\",
            ),
            Fault::FloatOverflow => ("float out of range", "the greatest is about 1.8e308"),
        };
        SyntaxError::new(message, span).with_hint(hint)
    }
}
