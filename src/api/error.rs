//! What can go wrong, as values.

use std::{fmt, io};

use super::Term;

/// Why a call did not do what was asked. The machine stays usable after every one.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A text has errors, or a file cannot be read. The sound clauses are loaded all the same.
    #[error("{}", .0.iter().map(Message::to_string).collect::<Vec<String>>().join("\n"))]
    Source(Vec<Message>),
    /// Nothing caught an exception. `message` says in words what `ball` means.
    #[error("{message}")]
    Exception { ball: Term, message: String },
    /// The program called `halt/0,1`.
    #[error("the program halted with status {0}")]
    Halt(i32),
    /// The [`Interrupter`](crate::Interrupter) stopped the query, or it called `abort/0`.
    #[error("the query was stopped")]
    Interrupted,
    /// An answer or a ball is a cyclic term, which a [`Term`] cannot be.
    #[error("the term is cyclic")]
    Cyclic,
    /// The system refused address space for the machine, or the program's output was not written.
    #[error(transparent)]
    Io(#[from] io::Error),
}

/// An error or a warning about a source text.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Message {
    pub text: String,
    /// The name of the file or text, the line and the column, counting from 1.
    pub place: Option<(String, usize, usize)>,
}

impl fmt::Display for Message {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        if let Some((name, line, column)) = &self.place {
            write!(out, "{name}:{line}:{column}: ")?;
        }
        out.write_str(&self.text)
    }
}
