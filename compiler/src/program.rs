//! What the compiler asks of the loaded program, and what it gives back.

use aipsim::{Atom, Cell, Code, ProcedureKey, Record};

/// A stored clause. The body is a valid one: every goal in it is callable, a variable goal is
/// already wrapped in `call/1`, and a fact has the body `true`.
#[derive(Clone, Copy, Debug)]
pub struct SourceClause<'a> {
    pub record: &'a Record,
    pub head: Cell,
    pub body: Cell,
}

/// A static predicate that is defined by clauses.
#[derive(Clone, Debug)]
pub struct Definition<'a> {
    /// Its module is the one in which the goals of its bodies are looked up.
    pub key: ProcedureKey,
    pub clauses: Vec<SourceClause<'a>>,
    /// For each argument, the share of calls expected to bind it: from a profile or a mode
    /// declaration. Only a hint, and empty if nothing is known.
    pub bound: Vec<Option<f32>>,
}

/// The program around the predicate that is being compiled.
///
/// The runtime notes each question, and compiles the predicate again if an answer changes.
pub trait Program {
    /// Whether a call of `key` reaches the system's builtin. Always so for ISO's builtins; a
    /// program may define the others, such as `forall/2`, for itself.
    fn is_builtin(&self, key: ProcedureKey) -> bool;

    /// The predicate that a call of `key` reaches, if its clauses may be copied into the caller.
    fn unfoldable(&self, key: ProcedureKey) -> Option<Definition<'_>>;

    /// Whether a call of `key` reaches the code that is being compiled, with nothing in between.
    fn is_self(&self, key: ProcedureKey) -> bool;

    /// Whether a running goal might load a new definition. If so, a call that follows another call
    /// must not be unfolded.
    fn may_reload(&self) -> bool;

    /// Whether a binding might wake a goal. If so, a clause whose guard is sure to fail must still
    /// be tried if its head can bind, since what that wakes runs before the guard.
    fn may_wake(&self) -> bool;
}

/// The module of the AIP routines, as in `'$aip':is/2`.
pub const ROUTINES: Atom = Atom::AIP;

/// A compiled predicate.
#[derive(Clone, Debug, Default)]
pub struct Compiled {
    pub code: Code,
    /// Who owns the instructions from each index on: a clause, by its position, or the index.
    pub owners: Vec<(u32, Option<u32>)>,
    /// The predicate whose call each `inference` mark stands for.
    pub unfolded: Vec<(u32, ProcedureKey)>,
    /// Which index was chosen and why, a line each, for a reader.
    pub index_notes: Vec<String>,
}

impl Compiled {
    /// The position of the clause that an instruction belongs to.
    pub fn owner(&self, index: usize) -> Option<u32> {
        let begun = self.owners.partition_point(|run| run.0 as usize <= index);
        self.owners[..begun].last()?.1
    }
}

/// The predicate is beyond a limit of the compiler, and is left to the interpreter.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("{0}")]
pub struct TooLarge(pub &'static str);
