//! What a program may ask about a variable, and the operations on sets that the library builds on.

use aipsim::{Cell, Tag};

use super::integer::Int;
use super::{Solver, Step, require};

/// A question about the domain of a variable or an integer.
#[derive(Clone, Copy)]
pub(crate) enum Question {
    Inf,
    Sup,
    Size,
    Domain,
    Degree,
}

impl Solver<'_> {
    /// `fd_var/1`.
    pub(crate) fn is_constrained(&self, term: Cell) -> Step {
        require(self.attached(term).is_some())
    }

    pub(crate) fn reflect(&mut self, question: Question, term: Cell, answer: Cell) -> Step {
        let x = match self.attached(term) {
            Some(x) => x,
            None if term.is(Tag::Ref) => self.new_unbounded()?,
            None => self.variable_argument(term)?,
        };
        let value = match question {
            Question::Inf => self.exact_bounds(x).0,
            Question::Sup => self.exact_bounds(x).1,
            Question::Size => match i64::try_from(self.size(x)) {
                Ok(size) => Int::Small(size),
                Err(_) => self.domain(x).size(),
            },
            Question::Degree => Int::Small(self.degree(x) as i64),
            Question::Domain => {
                let domain = self.domain_term(&self.domain(x))?;
                return self.unify(answer, domain);
            }
        };
        let value = self.integer_term(&value)?;
        self.unify(answer, value)
    }

    /// Gives the normal form of a domain, or of its complement.
    pub(crate) fn normalise(&mut self, domain: Cell, is_complement: bool, answer: Cell) -> Step {
        let domain = self.domain_argument(domain)?;
        let domain = if is_complement {
            domain.complement()
        } else {
            domain
        };
        let term = self.domain_term(&domain)?;
        self.unify(answer, term)
    }
}
