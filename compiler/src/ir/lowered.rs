//! The form that `lower` makes: clauses whose bodies are lists of goals.

use aipsim::Cell;

use super::goal::Goal;
use super::source::Definition;
use super::store::{Store, Variable};

#[derive(Default)]
pub struct Clause {
    pub store: Store,
    /// The arguments of the head.
    pub head: Vec<Cell>,
    pub body: Vec<Goal>,
    /// Stands for the choice point at the predicate's entry, to which the clause's cuts go back.
    pub level: Variable,
}

pub struct LoweredPredicate<'a> {
    pub definition: &'a Definition<'a>,
    /// Every clause, if the index may look at their guards and specialise copies of them.
    /// Otherwise there are none here, and each goes through the stages alone, which keeps the
    /// memory for a large predicate small.
    pub clauses: Vec<Clause>,
}
