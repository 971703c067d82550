//! What a builtin can raise, and what can end a query.

use aipsim::{Cell, Functor};

use crate::stored::Stored;

/// Whether a builtin succeeded, unless it raised something.
pub type Outcome = Result<bool, Error>;

/// An exception on its way. The cells in it are terms on the heap.
#[derive(Debug)]
pub enum Error {
    Instantiation,
    Uninstantiation(Cell),
    Type(&'static str, Cell),
    Domain(&'static str, Cell),
    Existence(&'static str, Cell),
    /// The action, the type of the culprit, and the culprit.
    Permission(&'static str, &'static str, Cell),
    Representation(&'static str),
    Evaluation(&'static str),
    Resource(&'static str),
    Syntax(&'static str),
    /// Any other first argument of `error/2`.
    Formal(Cell),
    /// One of the above, with words for the second argument of `context/2`.
    Explained(Box<Error>, String),
    /// What `throw/1` was given.
    Ball(Cell),
    /// What ended a nested query.
    Stop(Box<Stop>),
}

/// What ends a query, other than success or failure.
#[derive(Clone, Debug)]
pub enum Stop {
    /// An exception that nothing caught.
    Exception(Exception),
    /// `halt/1`. Like the next, it cannot be caught.
    Halt(i32),
    /// The [`Interrupter`](crate::Interrupter) was used.
    Interrupted,
}

/// A ball, copied off the heap.
#[derive(Clone, Debug)]
pub struct Exception {
    pub ball: Stored,
    /// The user's predicate that was running. It is no part of the ball, since passes may move it.
    pub raised_in: Option<Functor>,
    /// Whether the catches that have exited are disabled, as far as the next that is active.
    pub(crate) is_way_clear: bool,
}

impl Exception {
    pub(crate) fn new(ball: Stored, raised_in: Option<Functor>) -> Exception {
        Exception {
            ball,
            raised_in,
            is_way_clear: false,
        }
    }
}

impl From<Stop> for Error {
    fn from(stop: Stop) -> Error {
        Error::Stop(Box::new(stop))
    }
}

impl Error {
    pub(crate) const MEMORY: Error = Error::Resource("memory");

    /// The error about a culprit that had to be built first, or else the error of building it.
    pub(crate) fn about(culprit: Result<Cell, Error>, error: impl FnOnce(Cell) -> Error) -> Error {
        culprit.map_or_else(|refusal| refusal, error)
    }

    pub(crate) fn explained(self, words: impl ToString) -> Error {
        Error::Explained(Box::new(self), words.to_string())
    }
}
