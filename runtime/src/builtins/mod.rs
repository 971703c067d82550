//! The builtins that the host runs. Each topic is a file with a table.
//!
//! A builtin reads like its specification: it fetches typed arguments (`heap/arguments.rs`), does
//! the work, builds its result (`heap/build.rs`) and unifies. Its arguments come dereferenced. Its
//! row says what it may touch, and [`Run`] lists the choices.
//!
//! - It charges for work that grows with its input through [`Heap::charge`]. Unifying, comparing
//!   and copying charge for themselves.
//! - No collection happens while it runs, so its cells stay valid, unless it has the loader and runs
//!   a query. It keeps no cell afterwards, and no atom that is not pinned.
//! - For several solutions it ends with [`Context::solutions`], or calls [`Context::on_retry`]
//!   before it binds anything. To run a goal, it ends with [`Context::tail_call`].
//! - Programs can call every builtin, even one whose name starts with `$`, so none may trust its
//!   arguments.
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
mod constraints;
mod control;
mod copying;
mod database;
mod declarations;
mod digests;
mod environment;
#[cfg(unix)]
mod file_attributes;
mod files;
mod flags;
mod foreign;
mod format;
mod globals;
mod help;
mod lambdas;
mod loading;
mod messages;
mod modules;
mod operators;
mod options;
mod predicates;
#[cfg(unix)]
mod processes;
mod reading;
mod references;
mod relations;
mod sinks;
mod sorting;
#[cfg_attr(not(feature = "sqlite"), path = "no_sqlite.rs")]
mod sqlite;
mod stream_arguments;
mod streams;
mod strings;
mod sub_atoms;
mod system;
mod tabling;
mod templates;
mod terms;
mod tracing;
mod types;
mod writing;

use aipsim::Cell;

pub(crate) use foreign::define_foreign;
pub use help::{HelpEntry, help_entries};

use crate::context::{Context, MAX_BUILTIN_ARITY};
use crate::database::{BuiltinId, Signature};
use crate::engine::{Body, Engine, Next};
use crate::error::{Error, Outcome};
use crate::heap::Heap;
use crate::loader::LoaderBuiltin;

/// The function of a builtin, by what it may touch. Each gets the narrowest that will do.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Run {
    /// Only terms. It leaves the registers and the stack alone, and has at most one solution.
    OnHeap(fn(&mut Heap, &[Cell]) -> Outcome),
    /// The database, the streams and the other parts too.
    InContext(fn(&mut Context, &[Cell]) -> Outcome),
    /// The control of the computation too. It says what the engine does next.
    WithEngine(fn(&mut Engine, &[Cell]) -> Result<Next, Error>),
    /// Everything: it may load files and run queries.
    WithLoader(LoaderBuiltin),
}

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
    /// Whether `clause/2` refuses it. If not, it has no clauses there.
    refuses_clause: bool,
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
        assert!(arity <= MAX_BUILTIN_ARITY);
        Builtin {
            name,
            arity,
            modes,
            help,
            iso: true,
            refuses_clause: true,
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

    /// A builtin beyond ISO that the first release did not have. A program may ask `clause/2` for its
    /// own predicate of that name before it has asserted any, and so that still fails.
    const fn later(
        name: &'static str,
        modes: &'static str,
        help: &'static str,
        run: Run,
    ) -> Builtin {
        Builtin {
            refuses_clause: false,
            ..Builtin::extra(name, modes, help, run)
        }
    }

    /// What the database needs to know of it.
    pub(crate) fn signature(&self) -> Signature {
        Signature {
            name: self.name,
            arity: self.arity,
            modes: self.modes,
            is_reserved: self.iso,
        }
    }

    /// What the engine needs to call it.
    pub(crate) fn arity_and_body(&self) -> (usize, Body) {
        let body = match self.run {
            Run::OnHeap(run) => Body::Heap(run),
            Run::InContext(run) => Body::Context(run),
            Run::WithEngine(run) => Body::Engine(run),
            Run::WithLoader(_) => Body::Loader,
        };
        (self.arity, body)
    }

    /// Its function, if it is the loader that calls it.
    pub(crate) fn for_loader(&self) -> Option<LoaderBuiltin> {
        match self.run {
            Run::WithLoader(run) => Some(run),
            Run::OnHeap(_) | Run::InContext(_) | Run::WithEngine(_) => None,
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
    ("Parts of atoms and strings", sub_atoms::TABLE),
    ("Strings", strings::TABLE),
    ("Digests", digests::TABLE),
    ("Kinds of character", character_types::TABLE),
    ("Streams", streams::TABLE),
    ("Characters, bytes and lines", character_io::TABLE),
    ("Copying between streams", copying::TABLE),
    ("Reading terms", reading::TABLE),
    ("Writing terms", writing::TABLE),
    ("Formatted output", format::TABLE),
    ("Operators and conversions", operators::TABLE),
    ("Files", files::TABLE),
    #[cfg(unix)]
    (
        "Links, permissions and times of files",
        file_attributes::TABLE,
    ),
    #[cfg(unix)]
    ("Processes", processes::TABLE),
    ("The environment", environment::TABLE),
    ("Flags", flags::TABLE),
    ("Messages", messages::TABLE),
    ("Counters and clocks", system::TABLE),
    ("The database", database::TABLE),
    ("References to clauses", references::TABLE),
    ("Predicates and modules", predicates::TABLE),
    ("Declarations", declarations::TABLE),
    ("Loading", loading::TABLE),
    ("Inheritance and the place of loading", modules::TABLE),
    ("Global variables and assignment", globals::TABLE),
    ("Attributed variables", attributes::TABLE),
    ("Constraints over integers", constraints::TABLE),
    ("Tabling and delimited control", tabling::TABLE),
    ("Help", help::TABLE),
    ("Debugging", tracing::TABLE),
    ("Predicates in Rust", foreign::TABLE),
    ("Relations", relations::TABLE),
    ("SQLite", sqlite::TABLE),
];

/// Every builtin, in the order of their numbers.
pub(crate) fn all() -> impl Iterator<Item = &'static Builtin> {
    TOPICS.iter().flat_map(|topic| topic.1)
}

fn numbered(id: BuiltinId) -> &'static Builtin {
    all().nth(id.0).expect("the number of a builtin")
}
