//! What the compiler is given: one predicate's clauses, and a view of the program around them.

use aipsim::{Atom, Atoms, Cell, ProcedureKey, Record};

use super::passes::Passes;

/// A stored clause. The body is a valid one: every goal in it is callable, a variable goal is
/// already wrapped in `call/1`, and a fact has the body `true`.
#[derive(Clone, Copy, Debug)]
pub struct SourceClause<'a> {
    pub record: &'a Record,
    pub head: Cell,
    pub body: Cell,
    /// A term that every call which the clause can serve unifies with, for the index to go by. It is
    /// the head, unless the body starts by testing for more.
    pub pattern: Cell,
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

    /// Whether `library(clpfd)` refuses a new variable that has no `#` before it.
    fn is_monotonic(&self) -> bool {
        false
    }

    /// The predicate that a call of `key` reaches, if its clauses may be copied into the caller.
    fn unfoldable(&self, key: ProcedureKey) -> Option<Definition<'_>>;

    /// Whether a call of `key` reaches the code that is being compiled, with nothing in between.
    fn is_self(&self, key: ProcedureKey) -> bool;

    /// Whether a running goal might replace a predicate that `unfoldable` gives. If so, a call is
    /// unfolded only where nothing else can have run since the caller was entered.
    fn may_reload(&self) -> bool;

    /// Whether there may be an attributed variable when the predicate is entered. If so, bindings
    /// keep their order, and a clause whose guard is sure to fail is still tried if its head can
    /// bind, since what that wakes runs before the guard.
    fn may_wake(&self) -> bool;

    /// Whether a woken goal might assign to the term that has just woken it. If so, no variable
    /// lives in the argument of a compound term, where the assignment would replace it.
    fn may_assign_on_waking(&self) -> bool {
        false
    }

    /// Whether the predicate's goals might assign to an argument, which tells a term from its copy.
    fn may_assign(&self) -> bool {
        true
    }

    /// Whether `string/1` is the builtin for good. A program in ISO Prolog may assert its own.
    fn reserves_string_test(&self) -> bool {
        false
    }

    /// Whether `atom/1` and `callable/1` fail for `[]` when they are called in a module.
    fn sets_empty_list_apart(&self, _module: Atom) -> bool {
        false
    }

    /// Whether `arg/3` gives each argument in turn for an index that is unbound.
    fn enumerates_arguments(&self) -> bool {
        false
    }

    /// Whether a call of `key` reaches what a library exports under that name, loaded or not.
    fn is_from_library(&self, _key: ProcedureKey, _library: &str) -> bool {
        false
    }

    /// The predicate that a call of `key` reaches, if that is one of a library which has been loaded.
    fn imported_from(&self, _key: ProcedureKey, _library: &str) -> Option<ProcedureKey> {
        None
    }

    /// The predicate that a call of `key` reaches, if its clauses tell all that it does. With it
    /// come the positions of the arguments to which its declaration adds the caller's module.
    fn readable(&self, _key: ProcedureKey) -> Option<(Definition<'_>, Vec<usize>)> {
        None
    }
}

/// What does not change while a predicate is compiled.
#[derive(Clone, Copy)]
pub struct Setting<'a> {
    pub key: ProcedureKey,
    pub program: &'a dyn Program,
    pub atoms: &'a Atoms,
    pub passes: Passes,
    /// The module in which a name always means the host's builtin.
    pub host: Atom,
}

impl<'a> Setting<'a> {
    pub fn new(
        key: ProcedureKey,
        program: &'a dyn Program,
        atoms: &'a mut Atoms,
        passes: Passes,
    ) -> Setting<'a> {
        let host = atoms.intern_pinned("$host");
        Setting {
            key,
            program,
            atoms,
            passes,
            host,
        }
    }
}

/// The module of the AIP routines, as in `'$aip':is/2`.
pub const ROUTINES: Atom = Atom::AIP;

/// The predicate is beyond a limit of the compiler, and is left to the interpreter.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("{0}")]
pub struct TooLarge(pub &'static str);
