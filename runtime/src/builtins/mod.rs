//! The builtins that the host runs. Each topic is a file with a table.
//!
//! A builtin reads like its specification: it fetches typed arguments (`term/arguments.rs`), does
//! the work, builds its result (`term/build.rs`) and unifies. Its arguments come dereferenced.
//!
//! - It charges for work that grows with its input through [`Machine::charge`]. Unifying, comparing
//!   and copying charge for themselves.
//! - No collection happens while it runs, so its cells stay valid, unless it runs a nested query.
//!   It keeps no cell afterwards, and no atom that is not pinned.
//! - For several solutions it ends with [`Machine::solutions`], or calls [`Machine::on_retry`]
//!   before it binds anything. To run a goal, it ends with [`Machine::tail_call`].
//! - [`Machine::context_module`] is the module that it was called from.
//!
//! A predicate that is better written in Prolog goes in a module under `library/`. Those in
//! `library/autoload/` are loaded at first use.

mod arithmetic;
mod atoms;
mod attributes;
mod bagof;
mod character_io;
mod character_types;
mod comparison;
mod control;
mod database;
mod declarations;
mod files;
mod flags;
mod foreign;
mod format;
mod globals;
mod help;
mod loading;
mod messages;
mod operators;
mod reading;
mod relations;
mod sinks;
mod sorting;
#[cfg_attr(not(feature = "sqlite"), path = "no_sqlite.rs")]
pub(crate) mod sqlite;
mod stream_arguments;
mod streams;
mod sub_atoms;
mod system;
mod templates;
mod terms;
mod tracing;
mod types;
mod writing;

use aipsim::Cell;

pub use foreign::Foreign;
pub use help::{Entry, entries};

use crate::{Machine, Outcome};

/// The greatest arity of a builtin.
pub(crate) const MAX_ARITY: usize = 13;

pub(crate) type Run = fn(&mut Machine, &[Cell]) -> Outcome;

/// One row of a topic's table.
#[derive(Debug)]
pub struct Builtin {
    pub name: &'static str,
    pub arity: usize,
    /// The arguments, as in `+Atom, ?Length`.
    pub modes: &'static str,
    /// One sentence. Names that start with `$` are internal, and left out of the reference.
    pub help: &'static str,
    /// Whether ISO reserves it. A program may define any other for itself.
    pub iso: bool,
    pub(crate) run: Run,
}

impl Builtin {
    /// A builtin that ISO reserves. Its arity is that of its modes.
    const fn iso(name: &'static str, modes: &'static str, help: &'static str, run: Run) -> Builtin {
        let (bytes, mut index) = (modes.as_bytes(), 0);
        let mut arity = !bytes.is_empty() as usize;
        while index < bytes.len() {
            arity += (bytes[index] == b',') as usize;
            index += 1;
        }
        assert!(arity <= MAX_ARITY);
        Builtin {
            name,
            arity,
            modes,
            help,
            iso: true,
            run,
        }
    }

    /// A builtin beyond ISO.
    const fn extra(
        name: &'static str,
        modes: &'static str,
        help: &'static str,
        run: Run,
    ) -> Builtin {
        Builtin {
            iso: false,
            ..Builtin::iso(name, modes, help, run)
        }
    }
}

/// Every table, under the title that the reference gives it.
pub static TOPICS: &[(&str, &[Builtin])] = &[
    ("Control", control::TABLE),
    ("Kinds of term", types::TABLE),
    ("Unification and comparison", comparison::TABLE),
    ("Terms", terms::TABLE),
    ("Sorting", sorting::TABLE),
    ("Grouped solutions", bagof::TABLE),
    ("Arithmetic", arithmetic::TABLE),
    ("Atoms and numbers as text", atoms::TABLE),
    ("Parts of atoms", sub_atoms::TABLE),
    ("Kinds of character", character_types::TABLE),
    ("Streams", streams::TABLE),
    ("Characters, bytes and lines", character_io::TABLE),
    ("Reading terms", reading::TABLE),
    ("Writing terms", writing::TABLE),
    ("Formatted output", format::TABLE),
    ("Operators and conversions", operators::TABLE),
    ("Files", files::TABLE),
    ("Flags", flags::TABLE),
    ("Messages", messages::TABLE),
    ("Counters and clocks", system::TABLE),
    ("The database", database::TABLE),
    ("Declarations", declarations::TABLE),
    ("Loading", loading::TABLE),
    ("Global variables and assignment", globals::TABLE),
    ("Attributed variables", attributes::TABLE),
    ("Help", help::TABLE),
    ("Debugging", tracing::TABLE),
    ("Predicates in Rust", foreign::TABLE),
    ("Relations", relations::TABLE),
    ("SQLite", sqlite::TABLE),
];

/// Each procedure is looked up here once, so a search costs less than building a map at start-up.
pub(crate) fn find(name: &str, arity: usize) -> Option<&'static Builtin> {
    let mut all = TOPICS.iter().flat_map(|topic| topic.1);
    all.find(|builtin| builtin.arity == arity && builtin.name == name)
}
