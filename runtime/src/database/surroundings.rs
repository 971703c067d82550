//! Answers the compiler's questions about the rest of the program.

use std::cell::RefCell;

use aip_compiler::Definition;
use aipsim::{Atom, Functor, ProcedureId, ProcedureKey};
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::Database;

/// The compiler is not shown larger predicates to unfold, so asking takes constant time.
const MAX_UNFOLDED_CLAUSES: usize = 64;

/// The program as the compiler sees it while it compiles one predicate.
pub(super) struct Surroundings<'a> {
    database: &'a Database,
    compiling: ProcedureId,
    /// The names whose meaning the compiler has asked for, and on which the code so depends.
    pub asked: RefCell<IndexSet<Functor, FxBuildHasher>>,
}

impl Surroundings<'_> {
    pub fn of(database: &Database, compiling: ProcedureId) -> Surroundings<'_> {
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
