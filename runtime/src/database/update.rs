//! Adds and removes clauses, and declares predicates.

use aipsim::{Atom, Atoms, MAX_PREDICATE_ARITY, ProcedureId, ProcedureKey};

use super::{Catalogue, Clause, ClauseId, Database, Form, Predicate, Properties};
use crate::error::Error;
use crate::heap::Heap;

/// What a predicate costs apart from its clauses, with a share of the tables that lead to it.
pub(super) const PREDICATE_BYTES: usize = 2 * size_of::<Predicate>();

pub(super) const RECENT_NAMES: usize = 64;

/// Whether the system calls a predicate of this name, to which any file may add clauses.
pub(crate) fn is_hook(atoms: &Atoms, key: ProcedureKey) -> bool {
    let (name, arity) = (atoms.text(key.functor.name()), key.functor.arity());
    matches!(
        (atoms.text(key.module), name, arity),
        (
            "user" | "system",
            "term_expansion" | "goal_expansion",
            2 | 4
        ) | ("user", "portray", 1)
            | ("user", "message_hook", 3)
            | ("user", "file_search_path", 2)
            | ("prolog", "message", 3)
    )
}

impl Database {
    /// The error for a change to a predicate that is static or built in.
    pub(crate) fn not_modifiable(&self, heap: &mut Heap, key: ProcedureKey) -> Error {
        Error::about(self.indicator(heap, key), |culprit| {
            Error::Permission("modify", "static_procedure", culprit)
        })
    }

    /// Accounts for memory that the program is about to take. The libraries are small and always
    /// get theirs, since a handler of a resource error may be the first to call one.
    #[inline]
    fn claim(&self, heap: &mut Heap, bytes: usize) -> Result<(), Error> {
        if self.libraries.is_loading {
            let _ = heap.grow_outside(bytes);
            return Ok(());
        }
        heap.claim_outside(bytes)
    }

    /// The procedure of a module's own predicate, which is defined from now on.
    pub(crate) fn define(
        &mut self,
        heap: &mut Heap,
        key: ProcedureKey,
    ) -> Result<ProcedureId, Error> {
        if let Some(id) = self.own_definition(key) {
            return Ok(id);
        }
        self.create(heap, key, Properties::empty())
    }

    /// Defines a predicate that the module does not have yet.
    fn create(
        &mut self,
        heap: &mut Heap,
        key: ProcedureKey,
        declared: Properties,
    ) -> Result<ProcedureId, Error> {
        if key.functor.arity() > MAX_PREDICATE_ARITY {
            return Err(Error::Representation("max_arity"));
        }
        if self.is_reserved(key.functor) {
            return Err(self.not_modifiable(heap, key));
        }
        if key.module == Atom::HOST || key.module == aip_compiler::ROUTINES {
            return Err(Error::Permission("modify", "module", key.module.into()));
        }
        self.claim(heap, PREDICATE_BYTES)?;
        heap.atoms.pin(key.module);
        self.modules.entry(key.module).or_default();
        if let Some(module) = Catalogue::exporting_module(&mut heap.atoms, key.functor) {
            self.shadowed.insert(ProcedureKey { module, ..key });
        }
        let id = self.code.procedure(key);
        if declared.contains(Properties::DYNAMIC) {
            self.dynamic_comes_or_goes(&mut heap.atoms, key);
        } else {
            self.meaning_changed(key.functor);
        }
        self.may_expand |=
            [Atom::TERM_EXPANSION, Atom::GOAL_EXPANSION].contains(&key.functor.name());
        let is_interpreted = self.is_to_be_interpreted(&heap.atoms, key);
        let properties = &mut self.predicate_mut(id).properties;
        properties.insert(Properties::DEFINED | declared);
        properties.set(Properties::INTERPRETED, is_interpreted);
        let is_static = !declared.contains(Properties::DYNAMIC);
        if self.defined.insert(id) && is_static && !self.is_library(key.module) {
            self.program_size += 1;
        }
        Ok(id)
    }

    /// A module's own dynamic predicate. It is quick for a name that was asked for lately.
    #[inline(always)]
    pub(crate) fn own_dynamic(&mut self, key: ProcedureKey) -> Option<ProcedureId> {
        let place = key.functor.name().index() as usize + 7 * key.functor.arity();
        let recent = &mut self.recent[place % RECENT_NAMES];
        if recent.is_none_or(|id| self.code.key(id) != key) {
            *recent = self.code.find(key);
        }
        (*recent).filter(|&id| self.has(id, Properties::DYNAMIC))
    }

    /// The dynamic predicate that a module sees under a name; `None` if it sees none of the user's.
    #[inline(always)]
    pub(crate) fn dynamic_predicate(
        &mut self,
        heap: &mut Heap,
        key: ProcedureKey,
    ) -> Result<Option<ProcedureId>, Error> {
        match self.own_dynamic(key) {
            Some(id) => Ok(Some(id)),
            None => self.other_dynamic(heap, key),
        }
    }

    fn other_dynamic(
        &mut self,
        heap: &mut Heap,
        key: ProcedureKey,
    ) -> Result<Option<ProcedureId>, Error> {
        match self.visible_definition(key) {
            Some(id) if self.is_dynamic(id) => Ok(Some(id)),
            Some(_) if is_hook(&heap.atoms, key) => {
                self.declare(heap, key, Properties::DYNAMIC).map(Some)
            }
            Some(id) if self.is_users(id) || self.key(id) == key => {
                Err(self.not_modifiable(heap, key))
            }
            _ if self.is_reserved(key.functor) => Err(self.not_modifiable(heap, key)),
            _ => Ok(None),
        }
    }

    /// Like [`Database::dynamic_predicate`], but makes one if there is none.
    #[inline]
    pub(crate) fn ensure_dynamic(
        &mut self,
        heap: &mut Heap,
        key: ProcedureKey,
    ) -> Result<ProcedureId, Error> {
        match self.dynamic_predicate(heap, key)? {
            Some(id) => Ok(id),
            None => self.declare(heap, key, Properties::DYNAMIC),
        }
    }

    /// Defines a predicate if need be, and gives it a property.
    pub(crate) fn declare(
        &mut self,
        heap: &mut Heap,
        key: ProcedureKey,
        property: Properties,
    ) -> Result<ProcedureId, Error> {
        let Some(id) = self.own_definition(key) else {
            return self.create(heap, key, property);
        };
        if !self.predicate(id).is(property) {
            self.predicate_mut(id).properties.insert(property);
            self.predicate_changed(id);
        }
        Ok(id)
    }

    /// Drops the code of a predicate, and all code that has a copy of it.
    pub(crate) fn predicate_changed(&mut self, id: ProcedureId) {
        self.meaning_changed(self.key(id).functor);
        self.drop_code(id);
    }

    #[inline]
    fn clauses_changed(&mut self, id: ProcedureId) {
        let passes = self.settings.passes;
        let predicate = self.predicate_mut(id);
        let was_inspected = predicate.timing.note_change(passes);
        if !predicate.is(Properties::DYNAMIC) {
            self.predicate_changed(id);
        } else if predicate.code.is_some() || was_inspected {
            self.drop_code(id);
        }
    }

    #[inline]
    pub(crate) fn add_clause(
        &mut self,
        heap: &mut Heap,
        id: ProcedureId,
        clause: Clause,
        at_end: bool,
    ) -> Result<(), Error> {
        if clause.form != Form::Plain || self.has(id, Properties::RULES) {
            return self.add_among_rules(heap, id, clause, at_end);
        }
        self.store_clause(heap, id, clause, at_end)
    }

    #[inline]
    pub(super) fn store_clause(
        &mut self,
        heap: &mut Heap,
        id: ProcedureId,
        clause: Clause,
        at_end: bool,
    ) -> Result<(), Error> {
        let index_bytes = self.predicate(id).clauses.index_bytes_per_clause();
        self.claim(heap, clause.bytes() + index_bytes)?;
        if clause.body != Atom::TRUE.into() {
            self.note_goals(&heap.atoms, id, &clause);
        }
        if self.has(id, Properties::INCREMENTAL) {
            self.changes.note_clause(id, &clause);
        }
        heap.shrink_outside(self.predicate_mut(id).clauses.add(clause, at_end));
        self.clauses_changed(id);
        Ok(())
    }

    #[inline]
    pub(crate) fn erase_clause(&mut self, id: ProcedureId, clause: ClauseId) {
        let predicate = self
            .procedures
            .get_mut(id)
            .predicate
            .get_or_insert_default();
        if predicate.is(Properties::INCREMENTAL) {
            self.changes.note_clause(id, predicate.clauses.get(clause));
        }
        if predicate.clauses.erase(clause) {
            // With its last rule, a predicate loses the clause that stands behind the rules.
            if predicate.is(Properties::RULES)
                && predicate.clauses.len() == 1
                && let Some(last) = predicate.clauses.last_of(Form::NoMatch)
            {
                predicate.clauses.erase(last);
                predicate.properties.remove(Properties::RULES);
            }
            self.clauses_changed(id);
        }
    }

    /// Defines a predicate with the clauses and the declarations of another.
    pub(super) fn copy_predicate(
        &mut self,
        heap: &mut Heap,
        original: ProcedureId,
        key: ProcedureKey,
    ) -> Result<(), Error> {
        if let Some(earlier) = self.own_definition(key) {
            self.undefine(heap, earlier);
        }
        let id = self.define(heap, key)?;
        let from = self.predicate(original);
        let declared = (from.properties, from.file, from.meta.clone());
        let clauses = Vec::from_iter(self.clauses_of(original).cloned());
        let to = self.predicate_mut(id);
        (to.properties, to.file, to.meta) = declared;
        let mut clauses = clauses.into_iter();
        clauses.try_for_each(|clause| self.add_clause(heap, id, clause, true))
    }

    /// Removes a predicate with its declarations. Calls that are open still see its clauses.
    pub(crate) fn undefine(&mut self, heap: &mut Heap, id: ProcedureId) {
        let clauses = self.predicate(id).clauses.iter();
        for clause in Vec::from_iter(clauses.map(|(clause, _)| clause)) {
            self.erase_clause(id, clause);
        }
        self.reclaim_clauses(heap, id);
        if self.concerns_tables(id) {
            self.changes.undefined.push(id);
            self.predicate_changed(id);
        }
        let predicate = self.predicate_mut(id);
        let is_plainly_dynamic = predicate.is(Properties::DYNAMIC) && predicate.meta.is_empty();
        (predicate.properties, predicate.file) = (Properties::empty(), None);
        predicate.meta.clear();
        predicate.bound.clear();
        self.supply.forget(id);
        heap.shrink_outside(PREDICATE_BYTES);
        if is_plainly_dynamic {
            self.dynamic_comes_or_goes(&mut heap.atoms, self.key(id));
            self.drop_code(id);
        } else {
            self.predicate_changed(id);
        }
    }
}
