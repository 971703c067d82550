//! The program: predicates, their clauses and their code, the modules that they are in, and how
//! calls find them.

mod arguments;
mod changes;
mod clause;
mod clauses;
mod compile;
mod expectations;
mod index;
mod inspection;
mod libraries;
mod lifted;
mod linking;
mod modules;
mod predicate;
mod procedures;
mod references;
mod rules;
mod search;
mod stubs;
mod supplied;
mod surroundings;
mod timing;
mod update;

use aipsim::{AipCosts, Atom, Atoms, CodeSpace, Functor, ProcedureId, ProcedureKey};
use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

pub(crate) use arguments::{ClauseParts, NewClause, indicator_argument};
pub use clause::Clause;
pub(crate) use clause::Form;
pub(crate) use clauses::ClauseId;
pub(crate) use compile::NewCode;
pub use compile::{BoundShares, CodeSize, CompileSettings, Interpret};
pub(crate) use libraries::{Catalogue, LIBRARIES, Library, Role};
pub(crate) use modules::{Module, OperatorDeclaration, Target};
pub(crate) use predicate::{Predicate, Properties};
pub(crate) use procedures::{BuiltinId, Link};
pub(crate) use search::{Candidate, Purpose, Tried};
pub(crate) use supplied::{Authorship, SuppliedCode};
pub(crate) use update::is_hook;

use self::changes::Changes;
use self::expectations::Expectations;
use self::inspection::Inspections;
use self::lifted::Helpers;
use self::linking::Dependents;
use self::procedures::Procedures;
use self::stubs::HiddenNames;
use self::supplied::Supply;
use crate::heap::{Heap, Roots};

/// What the database knows of a builtin.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Signature {
    pub name: &'static str,
    pub arity: usize,
    pub modes: &'static str,
    /// Whether ISO reserves it. A program may define any other for itself.
    pub is_reserved: bool,
}

pub struct Database {
    /// All AIP code, and the AIP's side of the procedure table.
    pub code: CodeSpace,
    pub settings: CompileSettings,
    pub(crate) modules: IndexMap<Atom, Module, FxBuildHasher>,
    pub(crate) libraries: Catalogue,
    pub(crate) supply: Supply,
    pub(crate) changes: Changes,
    procedures: Procedures,
    /// Every predicate, in the order in which they were first defined.
    defined: IndexSet<ProcedureId, FxBuildHasher>,
    /// How many procedures without a predicate have been counted against the memory limit.
    counted_procedures: usize,
    /// For each builtin, in the order of their numbers, whether it is reserved.
    builtins: IndexMap<Functor, bool, FxBuildHasher>,
    dependents: FxHashMap<Functor, Dependents>,
    /// The exports of libraries, in the libraries' modules, whose names the program has defined too.
    shadowed: FxHashSet<ProcedureKey>,
    hidden: HiddenNames,
    inspections: Inspections,
    helpers: Helpers,
    expectations: Expectations,
    /// A cache of the procedures that clauses have lately been added to or sought in.
    recent: [Option<ProcedureId>; update::RECENT_NAMES],
    /// How many static predicates the user has ever defined.
    program_size: usize,
    loop_names: [Atom; timing::LOOP_NAMES.len()],
    /// The static predicates that uncounted work has left to the interpreter.
    put_off: IndexSet<ProcedureId, FxBuildHasher>,
    /// The static predicates that counted work has compiled again since the outermost query began.
    recompiled: Vec<ProcedureId>,
    /// Whether a predicate has ever had the name of a hook that expands terms or goals.
    pub(crate) may_expand: bool,
    is_tracing: bool,
    /// The code that has been linked and not yet announced, if anyone wants to know.
    new_code: Option<Vec<NewCode>>,
}

impl Database {
    pub(crate) fn new(
        heap: &mut Heap,
        builtins: &[Signature],
        settings: CompileSettings,
        costs: AipCosts,
    ) -> Database {
        let mut code = CodeSpace::new(costs);
        code.max_native_bytes = heap.limit() / 4;
        let inspections = Inspections::new(&mut heap.atoms);
        let loop_names = timing::LOOP_NAMES.map(|name| heap.atoms.intern_pinned(name));
        let expectations = Expectations::new(&mut heap.atoms, builtins);
        let builtins = builtins.iter().map(|builtin| {
            let name = heap.atoms.intern_pinned(builtin.name);
            (Functor::new(name, builtin.arity), builtin.is_reserved)
        });
        let modules = [
            (Atom::USER, Module::default()),
            (Atom::SYSTEM, Module::library()),
        ];
        Database {
            builtins: builtins.collect(),
            code,
            settings,
            modules: modules.into_iter().collect(),
            libraries: Catalogue::default(),
            changes: Changes::default(),
            supply: Supply::new(heap),
            procedures: Procedures::default(),
            defined: IndexSet::default(),
            counted_procedures: 0,
            dependents: FxHashMap::default(),
            shadowed: FxHashSet::default(),
            inspections,
            hidden: HiddenNames::default(),
            helpers: Helpers::default(),
            expectations,
            recent: [None; update::RECENT_NAMES],
            program_size: 0,
            loop_names,
            put_off: IndexSet::default(),
            recompiled: Vec::new(),
            may_expand: false,
            is_tracing: false,
            new_code: None,
        }
    }

    /// What a collection needs of the database.
    pub(crate) fn code_and_roots(&mut self) -> (&mut CodeSpace, &mut dyn Roots) {
        (&mut self.code, &mut self.procedures)
    }

    /// The module, name and arity of a procedure.
    #[inline(always)]
    pub fn key(&self, id: ProcedureId) -> ProcedureKey {
        self.code.key(id)
    }

    /// The builtin with a name and arity, whether or not the program has a predicate of its own.
    pub(crate) fn builtin(&self, functor: Functor) -> Option<BuiltinId> {
        self.builtins.get_index_of(&functor).map(BuiltinId)
    }

    /// Whether ISO reserves a name, so that no program may define it.
    pub(crate) fn is_reserved(&self, functor: Functor) -> bool {
        self.builtins.get(&functor) == Some(&true)
    }

    #[inline(always)]
    pub(crate) fn link_of(&self, id: ProcedureId) -> Link {
        self.procedures.get(id).map_or(Link::Unknown, |it| it.link)
    }

    /// The predicate that is kept under a procedure, if there is one.
    #[inline(always)]
    pub(crate) fn find_predicate(&self, id: ProcedureId) -> Option<&Predicate> {
        self.procedures.get(id)?.predicate.as_deref()
    }

    #[inline(always)]
    pub(crate) fn predicate(&self, id: ProcedureId) -> &Predicate {
        self.find_predicate(id).expect("a procedure's predicate")
    }

    /// The predicate of a procedure, which is made if there is none.
    #[inline(always)]
    pub(crate) fn predicate_mut(&mut self, id: ProcedureId) -> &mut Predicate {
        self.procedures
            .get_mut(id)
            .predicate
            .get_or_insert_default()
    }

    #[inline]
    fn has(&self, id: ProcedureId, properties: Properties) -> bool {
        self.find_predicate(id).is_some_and(|it| it.is(properties))
    }

    /// Whether a procedure holds a predicate of the user's, as against a library's.
    pub fn is_users(&self, id: ProcedureId) -> bool {
        self.has(id, Properties::DEFINED) && !self.is_library(self.key(id).module)
    }

    pub fn is_dynamic(&self, id: ProcedureId) -> bool {
        self.has(id, Properties::DYNAMIC)
    }

    /// Every procedure that has ever had a predicate, in the order in which they first had one.
    pub(crate) fn ever_defined(&self) -> Vec<ProcedureId> {
        self.defined.iter().copied().collect()
    }

    /// The user's predicates, in the order in which they were first defined.
    pub fn user_predicates(&self) -> Vec<ProcedureId> {
        let all = self.defined.iter().copied();
        all.filter(|&id| self.is_users(id)).collect()
    }

    /// The clauses that are kept under a procedure, in order.
    pub fn clauses_of(&self, id: ProcedureId) -> impl Iterator<Item = &Clause> {
        let predicate = self.find_predicate(id).into_iter();
        predicate.flat_map(|it| it.clauses.iter().map(|(_, clause)| clause))
    }

    /// The name and arity of all that module `user` can call without an import.
    pub fn visible_predicates(&mut self, atoms: &mut Atoms) -> Vec<(String, usize)> {
        let users = self.user_predicates().into_iter();
        let mut functors: Vec<Functor> = users.map(|id| self.key(id).functor).collect();
        functors.extend(self.builtins.keys());
        let named = |functor: Functor| (atoms.text(functor.name()).to_owned(), functor.arity());
        let libraries = Catalogue::autoloadable().map(|(name, arity)| (name.to_owned(), arity));
        let all = functors.into_iter().map(named).chain(libraries);
        all.filter(|(name, _)| !name.starts_with('$')).collect()
    }
}
