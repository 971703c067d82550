//! What a builtin can raise, and how that becomes an ISO error term.

use aipsim::{Atom, Cell, Functor};

use crate::Machine;
use crate::term::Stored;

/// Whether a builtin succeeded, unless it raised something.
pub(crate) type Outcome = Result<bool, Error>;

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
}

impl From<Stop> for Error {
    fn from(stop: Stop) -> Error {
        Error::Stop(Box::new(stop))
    }
}

impl Error {
    pub(crate) const MEMORY: Error = Error::Resource("memory");

    pub(crate) fn explained(self, words: impl ToString) -> Error {
        Error::Explained(Box::new(self), words.to_string())
    }
}

impl Machine {
    /// Turns an error into what unwinds the stack. `builtin` is named in the error's context.
    pub(crate) fn stop_for(&mut self, error: Error, builtin: Option<Functor>) -> Stop {
        let (error, words) = match error {
            Error::Explained(error, words) => (*error, Some(words)),
            other => (other, None),
        };
        let (name, words_before, culprit): (&str, &[&str], _) = match error {
            Error::Stop(stop) => return *stop,
            Error::Explained(..) => return self.stop_for(error, builtin),
            Error::Ball(ball) => return self.exception(ball),
            Error::Formal(formal) => return self.error_exception(formal, builtin, words),
            Error::Instantiation => ("instantiation_error", &[], None),
            Error::Uninstantiation(culprit) => ("uninstantiation_error", &[], Some(culprit)),
            Error::Type(kind, culprit) => ("type_error", &[kind], Some(culprit)),
            Error::Domain(kind, culprit) => ("domain_error", &[kind], Some(culprit)),
            Error::Existence(kind, culprit) => ("existence_error", &[kind], Some(culprit)),
            Error::Permission(action, kind, culprit) => {
                ("permission_error", &[action, kind], Some(culprit))
            }
            Error::Representation(what) => ("representation_error", &[what], None),
            Error::Evaluation(what) => ("evaluation_error", &[what], None),
            Error::Resource(what) => ("resource_error", &[what], None),
            Error::Syntax(what) => ("syntax_error", &[what], None),
        };
        let atoms = words_before.iter().map(|word| self.atom(word));
        let arguments: Vec<Cell> = atoms.chain(culprit).collect();
        let formal = self.structure(name, &arguments);
        self.error_exception(formal, builtin, words)
    }

    fn error_exception(
        &mut self,
        formal: Cell,
        builtin: Option<Functor>,
        words: Option<String>,
    ) -> Stop {
        let context = if builtin.is_none() && words.is_none() {
            self.variable()
        } else {
            let place = builtin.map(|functor| self.indicator(functor));
            let words = words.map(|words| self.atom(&words));
            let arguments = [place, words].map(|part| part.unwrap_or_else(|| self.variable()));
            self.structure("context", &arguments)
        };
        let ball = self.compound(Atom::ERROR, &[formal, context]);
        self.exception(ball)
    }

    fn exception(&mut self, ball: Cell) -> Stop {
        Stop::Exception(Exception {
            ball: self.store(ball),
            raised_in: self.running_predicate(),
        })
    }
}
