//! Searches a growing text for the token that ends a clause.

use super::error::Fault;
use super::options::Lexis;
use super::token::{Token, Tokens};

/// How far the search has come, so that no part of the text is scanned again and again.
#[derive(Clone, Debug, Default)]
pub(super) struct EndSearch {
    /// The start of the first token not yet seen whole.
    resume: usize,
    /// The length of the text at the last call.
    seen: usize,
    /// Why that token is not whole.
    unfinished: Option<Fault>,
}

impl EndSearch {
    /// Whether `text`, which starts with the text of the call before, holds an end token.
    pub(super) fn scan(&mut self, text: &str, lexis: Lexis) -> bool {
        let added = &text[std::mem::replace(&mut self.seen, text.len())..];
        let continued = |line: &str| line.ends_with('\\');
        match self.unfinished {
            Some(Fault::UnclosedComment) if !added.contains("*/") => return false,
            Some(Fault::UnfinishedQuote) if added.lines().all(continued) => return false,
            _ => self.unfinished = None,
        }
        for (token, span) in Tokens::new(text, self.resume, lexis) {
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
