//! The program: predicates, their clauses, the modules that they are in, and how calls find them.

mod clauses;
mod compile;
mod index;
mod linking;
mod modules;
mod update;

use std::ops::Range;

use aipsim::{Atom, Atoms, Cell, CodeAddress, Functor, ProcedureId, ProcedureKey};
use bitflags::bitflags;
use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

pub use clauses::Clause;
pub(crate) use clauses::{ClauseId, Clauses, Cursor, Keys};
pub use compile::CodeSize;
pub(crate) use linking::Target;
pub(crate) use modules::Module;
pub(crate) use update::Adding;

use crate::Machine;
use crate::builtins::Builtin;
use crate::loader::FileId;

bitflags! {
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub(crate) struct Properties: u8 {
        /// It has had a clause, or a declaration that makes a call fail and not raise an error.
        const DEFINED = 1 << 0;
        const DYNAMIC = 1 << 1;
        const DISCONTIGUOUS = 1 << 2;
        const MULTIFILE = 1 << 3;
        const PUBLIC = 1 << 4;
        /// The compiler has refused it, so it is interpreted.
        const TOO_LARGE = 1 << 5;
        /// The options leave it to the interpreter.
        const INTERPRETED = 1 << 6;
    }
}

/// Where a clause was read.
#[derive(Clone, Debug)]
pub struct Origin {
    pub file: FileId,
    /// In bytes of the file's text.
    pub span: Range<u32>,
}

#[derive(Debug, Default)]
pub(crate) struct Predicate {
    pub properties: Properties,
    pub clauses: Clauses,
    /// The file whose loading defined it.
    pub file: Option<FileId>,
    /// The arguments of its `meta_predicate` declaration, or none.
    pub meta: Vec<Cell>,
    /// For each argument, the share of calls that its `mode` declaration says bind it.
    pub bound: Vec<Option<f32>>,
    /// Its linked code, if it has been compiled since it last changed.
    pub unit: Option<CodeAddress>,
    /// With the `resident` pass, how many more clauses may be compiled for it than have been.
    pub credit: isize,
}

impl Predicate {
    pub fn is(&self, properties: Properties) -> bool {
        self.properties.intersects(properties)
    }

    /// The positions of the arguments that are goals, or depend on the caller's module otherwise.
    pub fn meta_positions(&self) -> impl Iterator<Item = usize> {
        let needs_module = |spec: Cell| {
            spec.as_atom()
                .is_none_or(|atom| [Atom::COLON, Atom::CARET, Atom::GRAMMAR].contains(&atom))
        };
        self.meta
            .iter()
            .enumerate()
            .filter(move |(_, spec)| needs_module(**spec))
            .map(|(position, _)| position)
    }
}

/// What a call through an entry of the procedure table has been found to reach.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) enum Link {
    /// Not looked up since the program last changed.
    #[default]
    Unknown,
    Undefined,
    Builtin(&'static Builtin),
    /// The predicate that is kept under this entry, which may be in another module.
    Defined(ProcedureId),
    /// AIP code that stands for no predicate: a routine, or the way to the resident interpreter.
    Routine(CodeAddress),
    /// A predicate of the user's, while the tracer is on.
    Traced,
}

/// The host's side of an entry of the procedure table.
#[derive(Debug, Default)]
struct Entry {
    link: Link,
    /// The module that it is imported from.
    import: Option<Atom>,
    predicate: Option<Box<Predicate>>,
    /// Code that only this entry leads to, which adds the caller's module to the arguments.
    stub: Option<CodeAddress>,
}

/// What has to be undone when a name comes to mean something else in any module.
#[derive(Debug, Default)]
struct Watchers {
    linked: Vec<ProcedureId>,
    /// Predicates whose code relies on what the name means.
    compiled: Vec<ProcedureId>,
}

pub(crate) struct Program {
    entries: Vec<Entry>,
    watchers: FxHashMap<Functor, Watchers>,
    pub modules: IndexMap<Atom, Module, FxBuildHasher>,
    /// Every predicate, in the order in which they were first defined.
    pub defined: IndexSet<ProcedureId, FxBuildHasher>,
    /// A call in this module reaches the host's builtin and nothing else.
    pub host_module: Atom,
    /// For each hidden module through which stubs call a predicate, that predicate's module.
    direct_modules: FxHashMap<Atom, Atom>,
    /// For each hidden module through which stubs leave a call to the host, the caller's module.
    stacked_modules: FxHashMap<Atom, Atom>,
    /// Whether a clause of the user's names a builtin that loads code.
    may_reload: bool,
    /// Whether the user's program has, or names a way to make, an attributed variable.
    may_wake: bool,
    waking_names: Vec<Cell>,
    pub tracing: bool,
    loading_names: Vec<Cell>,
    /// Filled when the first predicate is compiled.
    builtin_functors: FxHashSet<Functor>,
}

impl Program {
    pub fn new(atoms: &mut Atoms) -> Program {
        let loading = [
            ("consult", 1),
            ("ensure_loaded", 1),
            ("use_module", 1),
            ("use_module", 2),
            ("load_files", 2),
            ("make", 0),
        ];
        let waking = [("put_attr", 3), ("freeze", 2), ("dif", 2), ("when", 2)];
        let mut key = |(name, arity): (&str, usize)| match (atoms.intern_pinned(name), arity) {
            (name, 0) => name.into(),
            (name, _) => Functor::new(name, arity).cell(),
        };
        Program {
            entries: Vec::new(),
            watchers: FxHashMap::default(),
            modules: [
                (Atom::USER, Module::default()),
                (Atom::SYSTEM, Module::library()),
            ]
            .into_iter()
            .collect(),
            defined: IndexSet::default(),
            loading_names: loading.map(&mut key).into(),
            waking_names: waking.map(key).into(),
            host_module: atoms.intern_pinned("$host"),
            direct_modules: FxHashMap::default(),
            stacked_modules: FxHashMap::default(),
            may_reload: false,
            may_wake: false,
            tracing: false,
            builtin_functors: FxHashSet::default(),
        }
    }

    fn entry_mut(&mut self, id: ProcedureId) -> &mut Entry {
        if self.entries.len() <= id.0 as usize {
            self.entries.resize_with(id.0 as usize + 1, Entry::default);
        }
        &mut self.entries[id.0 as usize]
    }

    #[inline(always)]
    pub fn link(&self, id: ProcedureId) -> Link {
        self.entries
            .get(id.0 as usize)
            .map_or(Link::Unknown, |entry| entry.link)
    }

    #[inline(always)]
    pub fn get(&self, id: ProcedureId) -> Option<&Predicate> {
        self.entries.get(id.0 as usize)?.predicate.as_deref()
    }

    #[inline(always)]
    pub fn predicate(&self, id: ProcedureId) -> &Predicate {
        self.get(id).expect("an entry with a predicate")
    }

    /// The predicate of an entry, which is made if there is none.
    #[inline(always)]
    pub fn predicate_mut(&mut self, id: ProcedureId) -> &mut Predicate {
        self.entry_mut(id).predicate.get_or_insert_default()
    }

    /// Shows `scan` every cell that is kept here.
    pub fn scan(&self, scan: &mut impl FnMut(&[Cell])) {
        for predicate in self
            .entries
            .iter()
            .filter_map(|entry| entry.predicate.as_ref())
        {
            scan(&predicate.meta);
            for clause in predicate.clauses.stored() {
                scan(&[clause.head, clause.body]);
                scan(&clause.record.cells);
            }
        }
    }
}

impl Machine {
    /// The entry under which a module keeps its own definition of a predicate, if it has one.
    #[inline]
    pub(crate) fn own_definition(&self, key: ProcedureKey) -> Option<ProcedureId> {
        self.aip.code.find(key).filter(|&id| {
            self.program
                .get(id)
                .is_some_and(|predicate| predicate.is(Properties::DEFINED))
        })
    }

    /// Whether an entry holds a predicate of the user's, as against a library's.
    pub fn is_users(&self, id: ProcedureId) -> bool {
        self.program
            .get(id)
            .is_some_and(|predicate| predicate.is(Properties::DEFINED))
            && !self.is_library(self.aip.code.key(id).module)
    }

    /// The user's predicates, in the order in which they were first defined.
    pub fn user_predicates(&self) -> Vec<ProcedureId> {
        self.program
            .defined
            .iter()
            .copied()
            .filter(|&id| self.is_users(id))
            .collect()
    }

    /// The clauses that are kept under an entry, in order.
    pub fn clauses_of(&self, id: ProcedureId) -> impl Iterator<Item = &Clause> {
        self.program
            .get(id)
            .into_iter()
            .flat_map(|predicate| predicate.clauses.iter())
            .map(|(_, clause)| clause)
    }

    pub fn is_dynamic(&self, id: ProcedureId) -> bool {
        self.program
            .get(id)
            .is_some_and(|predicate| predicate.is(Properties::DYNAMIC))
    }

    /// The name and arity of all that module `user` can call without an import.
    pub fn visible_predicates(&mut self) -> Vec<(String, usize)> {
        let users = self
            .user_predicates()
            .into_iter()
            .map(|id| self.aip.code.key(id).functor);
        let mut functors: Vec<Functor> = users.collect();
        functors.extend(self.autoloadable().keys());
        let named = functors
            .into_iter()
            .map(|functor| (self.text(functor.name()), functor.arity()));
        let builtins = crate::builtins::TOPICS
            .iter()
            .flat_map(|topic| topic.1)
            .map(|builtin| (builtin.name, builtin.arity));
        named
            .chain(builtins)
            .filter(|(name, _)| !name.starts_with('$'))
            .map(|(name, arity)| (name.to_owned(), arity))
            .collect()
    }

    /// `Name/Arity`, or `Module:Name/Arity` outside module `user`.
    pub(crate) fn qualified_indicator(&mut self, key: ProcedureKey) -> Cell {
        let indicator = self.indicator(key.functor);
        if key.module == Atom::USER || self.is_library(key.module) {
            indicator
        } else {
            self.qualify(key.module, indicator)
        }
    }

    /// The same as text.
    pub fn key_text(&self, key: ProcedureKey) -> String {
        let mut text = String::new();
        if key.module != Atom::USER {
            aip_compiler::syntax::write_atom(&mut text, self.text(key.module));
            text.push(':');
        }
        text + &self.functor_text(key.functor)
    }
}
