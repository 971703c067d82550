//! Decides which predicates run on the AIP, and has them compiled.

use std::cell::RefCell;
use std::collections::BTreeMap;

use aip_compiler::{Compiled, Definition, Passes, Redefinitions, TooLarge};
use aipsim::{
    Atom, Atoms, Cell, Code, CodeAddress, Dialect, Functor, Object, ProcedureId, ProcedureKey, Term,
};
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::{Clause, Database, Properties, Signature};
use crate::heap::Heap;

/// The compiler is not shown larger predicates to unfold, so asking takes constant time.
const MAX_UNFOLDED_CLAUSES: usize = 64;
/// About the most memory that compiling and linking take for each cell of a predicate's clauses.
const COMPILING_BYTES_PER_CELL: usize = 128;

/// The name and modes of each library predicate that looks up an argument in its caller's module.
static LIBRARY_MODES: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/modes.rs"));

/// Which static predicates of the user's are left to the interpreter.
#[derive(Clone, Debug, Default, PartialEq)]
pub enum Interpret {
    #[default]
    Nothing,
    Everything,
    /// By name and arity.
    Named(Vec<(String, usize)>),
}

/// For predicates by name, the share of calls that bind each argument. It is only a hint.
pub type BoundShares = BTreeMap<String, Vec<f32>>;

/// What is compiled, and how.
#[derive(Clone, Debug)]
pub struct CompileSettings {
    pub dialect: Dialect,
    pub passes: Passes,
    pub interpret: Interpret,
    pub bound: BoundShares,
}

/// A predicate's code that has just been linked.
pub(crate) struct NewCode {
    pub owner: ProcedureId,
    pub entry: CodeAddress,
    /// What the compiler has said about the code. The code itself has moved into the unit.
    pub compiled: Compiled,
}

/// The size of object code, with its switch tables and literals.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize)]
pub struct CodeSize {
    pub bytes: u64,
    pub instructions: u64,
    /// How many predicates of a large program have been called too seldom to be given code.
    #[serde(skip_serializing_if = "is_zero")]
    pub cold_predicates: u64,
}

fn is_zero(count: &u64) -> bool {
    *count == 0
}

impl CodeSize {
    pub fn of(object: &Object) -> CodeSize {
        let instructions = object.instructions().flatten();
        CodeSize {
            bytes: object.bytes() as u64,
            instructions: instructions.filter(|(_, words)| *words > 0).count() as u64,
            cold_predicates: 0,
        }
    }
}

/// What the user's program may do while it runs, for the compiler to allow for.
pub(super) struct Expectations {
    redefinitions: Redefinitions,
    /// Whether the program has an attributed variable, or names one of the ways to make one.
    may_wake: bool,
    waking_names: [Cell; 4],
    /// Whether a clause names a builtin that assigns to an argument.
    may_assign: bool,
    assigning_names: [Cell; 3],
    /// Whether a clause may turn the flag `occurs_check` on, and so while the program's code runs.
    may_check_occurs: bool,
    /// The functor and the first argument of the goal that does so.
    occurs_check_setting: [Cell; 2],
    /// The flag `clpfd_monotonic`.
    is_monotonic: bool,
}

impl Expectations {
    pub fn new(atoms: &mut Atoms, builtins: &[Signature]) -> Expectations {
        let builtins = builtins.iter().map(|it| (it.name, it.modes));
        let waking = [("put_attr", 3), ("freeze", 2), ("dif", 2), ("when", 2)];
        let mut cell = |(name, arity)| Functor::new(atoms.intern_pinned(name), arity).cell();
        Expectations {
            may_wake: false,
            waking_names: waking.map(&mut cell),
            may_assign: false,
            assigning_names: [("setarg", 3), ("nb_setarg", 3), ("nb_linkarg", 3)].map(&mut cell),
            is_monotonic: false,
            may_check_occurs: false,
            occurs_check_setting: [
                cell(("set_prolog_flag", 2)),
                atoms.intern_pinned("occurs_check").into(),
            ],
            redefinitions: Redefinitions::new(builtins.chain(LIBRARY_MODES.iter().copied()), atoms),
        }
    }
}

/// The program as the compiler sees it while it compiles one predicate.
struct Surroundings<'a> {
    database: &'a Database,
    compiling: ProcedureId,
    /// The names whose meaning the compiler has asked for, and on which the code so depends.
    asked: RefCell<IndexSet<Functor, FxBuildHasher>>,
}

impl Surroundings<'_> {
    fn of(database: &Database, compiling: ProcedureId) -> Surroundings<'_> {
        Surroundings {
            database,
            compiling,
            asked: RefCell::default(),
        }
    }

    fn definition(&self, key: ProcedureKey) -> Option<ProcedureId> {
        self.asked.borrow_mut().insert(key.functor);
        self.database.reachable_definition(key)
    }

    /// Whether the compiler may go by the clauses of a predicate.
    fn may_read(&self, id: ProcedureId) -> bool {
        let (database, home) = (self.database, self.database.key(id).module);
        // Whether a library is loaded yet depends on the run, and code must not.
        let is_at_hand = !database.is_library(home) || home == database.key(self.compiling).module;
        // Supplied code may differ from the clauses, but what comes with it may have a copy of them.
        let supply = &database.supply;
        let is_true_to_code = !supply.supplies(id) || supply.supplies(self.compiling);
        is_at_hand
            && is_true_to_code
            && database.predicate(id).clauses.len() <= MAX_UNFOLDED_CLAUSES
            && !database.is_uncompiled(id)
            && !database.concerns_tables(id)
            && !database.is_wrapped_for(database.key(self.compiling).module, id)
    }
}

impl aip_compiler::Program for Surroundings<'_> {
    fn is_builtin(&self, key: ProcedureKey) -> bool {
        let may_be_hidden = self
            .database
            .expectations
            .redefinitions
            .may_hide(key.functor);
        self.definition(key).is_none()
            && self.database.builtin(key.functor).is_some()
            && !may_be_hidden
    }

    fn unfoldable(&self, key: ProcedureKey) -> Option<Definition<'_>> {
        let (database, id) = (self.database, self.definition(key)?);
        // A module may come to have its own predicate in place of one that it inherits.
        let is_visible = database.visible_definition(key) == Some(id);
        let is_plain = database.predicate(id).meta.is_empty() && !database.is_helper(id);
        // Helpers go on running while the tracer is on, and it must see their calls.
        let is_traced = database.is_tracing && database.is_helper(self.compiling);
        (is_visible && is_plain && !is_traced && self.may_read(id)).then(|| database.definition(id))
    }

    fn readable(&self, key: ProcedureKey) -> Option<(Definition<'_>, Vec<usize>)> {
        let id = self.definition(key).filter(|&id| self.may_read(id))?;
        let qualified = self.database.predicate(id).meta_positions().collect();
        Some((self.database.definition(id), qualified))
    }

    fn is_from_library(&self, key: ProcedureKey, library: &str) -> bool {
        let database = self.database;
        let is_its = |id| database.libraries.module_of(library) == Some(database.key(id).module);
        self.definition(key).is_none_or(is_its)
            && !database.expectations.redefinitions.may_hide(key.functor)
    }

    fn imported_from(&self, key: ProcedureKey, library: &str) -> Option<ProcedureKey> {
        let id = self.definition(key)?;
        (self.is_from_library(key, library)).then(|| self.database.key(id))
    }

    fn is_monotonic(&self) -> bool {
        self.database.is_monotonic()
    }

    fn may_assign(&self) -> bool {
        self.database.expectations.may_assign && self.database.is_users(self.compiling)
    }

    fn is_self(&self, key: ProcedureKey) -> bool {
        self.definition(key) == Some(self.compiling)
            && self.database.predicate(self.compiling).meta.is_empty()
            && !self.database.concerns_tables(self.compiling)
            && !self.database.is_wrapped_for(key.module, self.compiling)
    }

    fn reserves_string_test(&self) -> bool {
        self.database.settings.dialect.is_swi()
    }

    fn sets_empty_list_apart(&self, module: Atom) -> bool {
        self.database.sets_empty_list_apart(module)
    }

    fn enumerates_arguments(&self) -> bool {
        self.database.settings.dialect.is_swi() && self.database.is_users(self.compiling)
    }

    fn may_reload(&self) -> bool {
        let database = self.database;
        let is_systems = |key| self.definition(key).is_none_or(|id| !database.is_users(id));
        database.is_users(self.compiling)
            && database
                .expectations
                .redefinitions
                .suspects()
                .any(is_systems)
    }

    fn may_wake(&self) -> bool {
        self.database.expectations.may_wake
    }

    fn may_assign_on_waking(&self) -> bool {
        let expected = &self.database.expectations;
        expected.may_wake && expected.may_assign && self.database.is_users(self.compiling)
    }
}

impl Database {
    /// Whether a predicate has no code of its own for good: the paper's system would interpret it,
    /// or it is a table.
    pub fn is_uncompiled(&self, id: ProcedureId) -> bool {
        let uncompiled = Properties::DYNAMIC | Properties::INTERPRETED | Properties::TOO_LARGE;
        self.predicate(id).is(uncompiled) || self.is_table(id)
    }

    /// Whether `--interpret` covers a predicate.
    pub(super) fn is_to_be_interpreted(&self, atoms: &Atoms, key: ProcedureKey) -> bool {
        let is_named = |(name, arity): &(String, usize)| {
            name == atoms.text(key.functor.name()) && *arity == key.functor.arity()
        };
        !self.is_library(key.module)
            && match &self.settings.interpret {
                Interpret::Nothing => false,
                Interpret::Everything => true,
                Interpret::Named(names) => names.iter().any(is_named),
            }
    }

    /// Once a binding can wake a goal, no index may skip a head for the sake of its guard.
    pub(crate) fn expect_woken_goals(&mut self) {
        if !std::mem::replace(&mut self.expectations.may_wake, true) {
            self.drop_all_code();
        }
    }

    pub(crate) fn set_dialect(&mut self, dialect: Dialect) {
        self.settings.dialect = dialect;
        self.drop_all_code();
        // The dialect also decides which builtins are linked to routines.
        for functor in Vec::from_iter(self.dependents.keys().copied()) {
            self.unlink_name(functor);
        }
    }

    /// Whether `[]` is no atom to the type tests of a module. The libraries are written for ISO's.
    pub(crate) fn sets_empty_list_apart(&self, module: Atom) -> bool {
        self.settings.dialect.is_swi() && !self.is_library(module)
    }

    /// Sets the flag `occurs_check`, under which nothing is compiled.
    pub(crate) fn set_occurs_check(&mut self, heap: &mut Heap, is_on: bool) {
        if std::mem::replace(&mut heap.checks_occurs, is_on) != is_on {
            self.drop_all_code();
        }
    }

    /// The flag `clpfd_monotonic`.
    #[inline]
    pub(crate) fn is_monotonic(&self) -> bool {
        self.expectations.is_monotonic
    }

    /// Code has the comparisons of `library(clpfd)` in line, and they depend on this flag.
    pub(crate) fn set_monotonic(&mut self, is_on: bool) {
        if std::mem::replace(&mut self.expectations.is_monotonic, is_on) != is_on {
            self.drop_all_code();
        }
    }

    /// Notes whether a new rule may redefine predicates, assign, or make an attributed variable.
    pub(super) fn note_goals(&mut self, atoms: &Atoms, id: ProcedureId, rule: &Clause) {
        if !self.is_users(id) {
            return;
        }
        let (module, expected) = (self.key(id).module, &mut self.expectations);
        let names_one_of = |names: &[Cell]| rule.record.cells.iter().any(|it| names.contains(it));
        let may_wake = !expected.may_wake && names_one_of(&expected.waking_names);
        let may_assign = !expected.may_assign && names_one_of(&expected.assigning_names);
        expected.may_assign |= may_assign;
        let may_redefine =
            (expected.redefinitions).note_body(&rule.record, rule.as_run()[1], module, atoms);
        let sets_check = |goal: &[Cell]| {
            goal[..2] == expected.occurs_check_setting && goal[2] != Atom::FALSE.into()
        };
        let may_check = !expected.may_check_occurs && rule.record.cells.windows(3).any(sets_check);
        expected.may_check_occurs |= may_check;
        let minds_assigning = expected.may_wake || self.settings.passes.contains(Passes::LIFT);
        if may_redefine || may_check || may_assign && minds_assigning {
            self.drop_user_code();
        }
        if may_wake {
            self.expect_woken_goals();
        }
    }

    /// Notes whether a query may redefine predicates while compiled code is running.
    pub(crate) fn note_query(&mut self, atoms: &Atoms, goal: &Term, module: Atom) {
        let redefinitions = &mut self.expectations.redefinitions;
        if redefinitions.note_query(&goal.record, goal.root, module, atoms) {
            self.drop_user_code();
        }
    }

    fn definition(&self, id: ProcedureId) -> Definition<'_> {
        let clauses = self.clauses_of(id).map(Clause::source);
        Definition {
            key: self.key(id),
            clauses: clauses.collect(),
            bound: self.predicate(id).bound.clone(),
        }
    }

    /// What a recorded profile says of a predicate's arguments.
    fn recorded_bound(&self, heap: &Heap, id: ProcedureId) -> Option<Vec<Option<f32>>> {
        let (key, recorded) = (self.key(id), &self.settings.bound);
        if recorded.is_empty() {
            return None;
        }
        let shares = recorded.get(&heap.key_text(key))?;
        let share = |share: &f32| Some(share.clamp(0.0, 1.0)).filter(|it| !it.is_nan());
        (shares.len() == key.functor.arity()).then(|| shares.iter().map(share).collect())
    }

    /// Refuses a predicate whose code the AIP could not run safely, or the system could not hold.
    fn check_size(&self, heap: &Heap, id: ProcedureId) -> Result<(), TooLarge> {
        if self.is_table(id) {
            return Err(TooLarge("it is a table"));
        }
        let sizes = || self.clauses_of(id).map(|clause| clause.record.heap_cells());
        // The AIP looks for overflow only at calls, and a clause may build all its terms before one.
        if sizes().any(|cells| cells > heap.max_cells_without_call()) {
            return Err(TooLarge("a clause has too large a term"));
        }
        Heap::check_system(sizes().sum::<usize>() * COMPILING_BYTES_PER_CELL)
            .map_err(|_| TooLarge("the system has too little memory to compile it"))
    }

    /// Compiles a predicate, without linking the result.
    pub fn compile(&mut self, heap: &mut Heap, id: ProcedureId) -> Result<Compiled, TooLarge> {
        if self.is_users(id) && !self.supply.supplies(id) {
            self.settle_supplied_code(heap);
        }
        let compiled = self.compile_clauses(heap, id);
        self.prefer_supplied(id, compiled)
    }

    fn compile_clauses(&mut self, heap: &mut Heap, id: ProcedureId) -> Result<Compiled, TooLarge> {
        self.check_size(heap, id)?;
        let mut names = std::mem::take(&mut self.helpers.names);
        let mut definition = self.definition(id);
        definition.bound = self.recorded_bound(heap, id).unwrap_or(definition.bound);
        let surroundings = Surroundings::of(self, id);
        let (passes, lifting) = (self.settings.passes, self.lifting_passes(heap, id));
        let atoms = &mut heap.atoms;
        let lifted = aip_compiler::lift(&definition, &surroundings, atoms, lifting, &mut names);
        let definition = lifted.apply_to(definition);
        let compiled = aip_compiler::compile(&definition, &surroundings, atoms, passes);
        for functor in surroundings.asked.into_inner() {
            let dependents = &mut self.dependents.entry(functor).or_default().compiled;
            if dependents.last() != Some(&id) {
                dependents.push(id);
            }
        }
        self.helpers.names = names;
        self.define_helpers(heap, id, lifted.helpers);
        compiled
    }

    /// Compiles facts that have been made from the clauses of a predicate, if there is room.
    pub(super) fn compile_facts(
        &mut self,
        heap: &mut Heap,
        id: ProcedureId,
        key: ProcedureKey,
        facts: &[Clause],
    ) -> Option<Code> {
        if !self.has_room_for_code(heap, id) || self.check_size(heap, id).is_err() {
            return None;
        }
        let definition = Definition {
            key,
            clauses: facts.iter().map(Clause::source).collect(),
            bound: Vec::new(),
        };
        let surroundings = Surroundings::of(self, id);
        let (atoms, passes) = (&mut heap.atoms, self.settings.passes);
        let compiled = aip_compiler::compile(&definition, &surroundings, atoms, passes);
        Some(compiled.ok()?.code)
    }

    /// Whether the memory limit allows for a predicate's code. The libraries are small, and code that
    /// came in a file cannot be done without.
    fn has_room_for_code(&self, heap: &mut Heap, id: ProcedureId) -> bool {
        heap.note_code(&self.code);
        let bytes = self.predicate(id).clauses.cells() * COMPILING_BYTES_PER_CELL;
        heap.has_spare(bytes) || self.supply.supplies(id) || !self.is_users(id)
    }

    /// Compiles and links a predicate, unless it has code already or the host is to run it.
    pub(super) fn ensure_compiled(&mut self, heap: &mut Heap, id: ProcedureId) {
        let needs_check =
            heap.checks_occurs || self.expectations.may_check_occurs && self.is_users(id);
        if needs_check && !self.supply.overrides_clauses(id) {
            return;
        }
        if self.predicate(id).code.is_some() || !self.takes_compiling(heap, id) {
            return;
        }
        self.note_compiling(heap, id);
        let compiled = self
            .has_room_for_code(heap, id)
            .then(|| self.compile(heap, id));
        let Some(Ok(mut compiled)) = compiled else {
            let properties = &mut self.predicate_mut(id).properties;
            return properties.insert(Properties::TOO_LARGE);
        };
        let object = Object::encode(std::mem::take(&mut compiled.code));
        let linked = self.code.link(id, object);
        if let Some(new_code) = &mut self.new_code {
            new_code.push(NewCode {
                owner: id,
                entry: linked.entry(),
                compiled,
            });
        }
        self.predicate_mut(id).code = Some(linked);
    }

    /// Has the code that is linked from now on kept for [`Database::take_new_code`].
    pub(crate) fn announce_new_code(&mut self) {
        self.new_code.get_or_insert_default();
    }

    pub(crate) fn take_new_code(&mut self) -> Vec<NewCode> {
        self.new_code
            .as_mut()
            .map(std::mem::take)
            .unwrap_or_default()
    }

    /// The size of the user's predicates that have code, or would get it at their next call.
    pub(crate) fn code_size(&mut self, heap: &mut Heap) -> CodeSize {
        let mut total = CodeSize::default();
        let mut pending = self.user_predicates();
        while let Some(id) = pending.pop() {
            if self.is_uncompiled(id) {
                continue;
            }
            if self.is_cold(id) {
                total.cold_predicates += 1;
                continue;
            }
            let code = self.predicate(id).code.as_ref();
            let size = match code.and_then(|code| self.code.unit(code.entry())) {
                Some(unit) => CodeSize::of(&unit.object),
                None => match self.compile(heap, id) {
                    Ok(compiled) => CodeSize::of(&Object::encode(compiled.code)),
                    Err(_) => continue,
                },
            };
            total.bytes += size.bytes;
            total.instructions += size.instructions;
            pending.extend(self.helpers_of(id));
        }
        total
    }
}
