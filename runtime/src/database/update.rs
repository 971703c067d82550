//! Adds and removes clauses, and declares predicates.

use aipsim::{Address, Atom, Cell, Functor, MAX_PREDICATE_ARITY, ProcedureId, ProcedureKey};

use super::{Clause, ClauseId, Cursor, Origin, Properties};
use crate::{Error, Machine, builtins};

/// The ISO builtins that are written in Prolog.
const RESERVED_IN_LIBRARIES: [(&str, usize); 2] = [("bagof", 3), ("setof", 3)];

/// A clause that has been checked and copied, and the predicate that it is for.
pub(crate) struct Adding {
    pub key: ProcedureKey,
    pub clause: Clause,
}

impl Machine {
    /// Whether ISO reserves a name, so that no program may define it.
    pub(crate) fn is_reserved(&self, key: ProcedureKey) -> bool {
        let (name, arity) = (self.text(key.functor.name()), key.functor.arity());
        builtins::find(name, arity).is_some_and(|builtin| builtin.iso)
            || RESERVED_IN_LIBRARIES.contains(&(name, arity)) && !self.is_library(key.module)
    }

    pub(crate) fn not_modifiable(&mut self, key: ProcedureKey) -> Error {
        Error::Permission("modify", "static_procedure", self.qualified_indicator(key))
    }

    /// Takes `Head :- Body` or a fact apart, with any modules. Gives the module of the head, the
    /// head, the module of the body and the body.
    #[inline]
    pub(crate) fn clause_parts(&self, module: Atom, clause: Cell) -> (Atom, Cell, Atom, Cell) {
        let (outer, clause) = self.strip_module(module, clause);
        let [head, body] = self
            .parts(clause, Atom::NECK)
            .unwrap_or([clause, Atom::TRUE.into()]);
        let (inner, head) = self.strip_module(outer, head);
        (inner, head, outer, body)
    }

    pub(crate) fn prepare_clause(
        &mut self,
        module: Atom,
        clause: Cell,
        origin: Option<Origin>,
    ) -> Result<Adding, Error> {
        let (module, head, body_module, mut body) = self.clause_parts(module, clause);
        let functor = self.callable_argument(head)?;
        if functor.arity() > MAX_PREDICATE_ARITY {
            return Err(Error::Representation("max_arity"));
        }
        if body != Atom::TRUE.into() {
            body = self.body(body, (body_module != module).then_some(body_module))?;
        }
        let mut scratch = std::mem::take(&mut self.scratch);
        let ([head, body], is_tree) = self.record_terms([head, body], &mut scratch, None);
        let record = scratch.clone();
        self.keep_scratch(scratch);
        if !is_tree && !self.is_acyclic(clause) {
            return Err(Error::Type("acyclic_term", clause));
        }
        Ok(Adding {
            key: ProcedureKey { module, functor },
            clause: Clause::new(record, head, body, origin),
        })
    }

    /// The entry of a module's own predicate, which is defined from now on.
    pub(crate) fn define(&mut self, key: ProcedureKey) -> Result<ProcedureId, Error> {
        if let Some(id) = self.own_definition(key) {
            return Ok(id);
        }
        if self.is_reserved(key) {
            return Err(self.not_modifiable(key));
        }
        if key.module == self.program.host_module || key.module == aip_compiler::ROUTINES {
            return Err(Error::Permission("modify", "module", key.module.into()));
        }
        self.grow_outside(size_of::<super::Predicate>() * 2)?;
        let (id, interpreted) = (self.aip.code.procedure(key), self.is_to_be_interpreted(key));
        self.program.modules.entry(key.module).or_default();
        self.aip.atoms.pin(key.module);
        let properties = &mut self.program.predicate_mut(id).properties;
        properties.insert(Properties::DEFINED);
        properties.set(Properties::INTERPRETED, interpreted);
        self.program.defined.insert(id);
        self.meaning_changed(key.functor);
        Ok(id)
    }

    /// The dynamic predicate that a module sees under a name; `None` if it sees none of the user's.
    #[inline]
    pub(crate) fn dynamic_predicate(
        &mut self,
        key: ProcedureKey,
    ) -> Result<Option<ProcedureId>, Error> {
        match self.visible_definition(key) {
            Some(id) if self.program.predicate(id).is(Properties::DYNAMIC) => Ok(Some(id)),
            Some(_) if self.is_hook(key) => self.declare(key, Properties::DYNAMIC).map(Some),
            Some(id) if self.is_users(id) || self.aip.code.key(id) == key => {
                Err(self.not_modifiable(key))
            }
            _ if self.is_reserved(key) => Err(self.not_modifiable(key)),
            _ => Ok(None),
        }
    }

    /// Like [`Machine::dynamic_predicate`], but makes one if there is none.
    #[inline]
    pub(crate) fn ensure_dynamic(&mut self, key: ProcedureKey) -> Result<ProcedureId, Error> {
        if let Some(id) = self.dynamic_predicate(key)? {
            return Ok(id);
        }
        self.declare(key, Properties::DYNAMIC)
    }

    pub(crate) fn declare(
        &mut self,
        key: ProcedureKey,
        property: Properties,
    ) -> Result<ProcedureId, Error> {
        let id = self.define(key)?;
        if !self.program.predicate(id).is(property) {
            self.program.predicate_mut(id).properties.insert(property);
            self.predicate_changed(id);
        }
        Ok(id)
    }

    /// Drops the code of a predicate, and all code that has a copy of it.
    pub(crate) fn predicate_changed(&mut self, id: ProcedureId) {
        self.meaning_changed(self.aip.code.key(id).functor);
        self.drop_code(id);
    }

    #[inline]
    fn clauses_changed(&mut self, id: ProcedureId) {
        let predicate = self.program.predicate(id);
        if !predicate.is(Properties::DYNAMIC) {
            self.predicate_changed(id);
        } else if predicate.unit.is_some() {
            self.drop_code(id);
        }
    }

    #[inline]
    pub(crate) fn add_clause(
        &mut self,
        id: ProcedureId,
        clause: Clause,
        at_end: bool,
    ) -> Result<(), Error> {
        if let Err(error) = self.grow_outside(clause.bytes()) {
            self.shrink_outside(clause.bytes());
            return Err(error);
        }
        if clause.body != Atom::TRUE.into() && !self.program.may_reload {
            self.note_loading_goals(id, &clause);
        }
        if clause.body != Atom::TRUE.into()
            && !self.program.may_wake
            && clause
                .record
                .cells
                .iter()
                .any(|cell| self.program.waking_names.contains(cell))
            && self.is_users(id)
        {
            self.expect_woken_goals();
        }
        self.program.predicate_mut(id).clauses.add(clause, at_end);
        self.clauses_changed(id);
        Ok(())
    }

    /// Once a binding can wake a goal, no index may skip a head for the sake of its guard.
    pub(crate) fn expect_woken_goals(&mut self) {
        if !std::mem::replace(&mut self.program.may_wake, true) {
            self.user_predicates()
                .into_iter()
                .for_each(|id| self.drop_code(id));
        }
    }

    /// Once a clause can load code, no caller may rely on a definition staying as it is.
    fn note_loading_goals(&mut self, id: ProcedureId, clause: &Clause) {
        let names = &self.program.loading_names;
        if clause
            .record
            .cells
            .iter()
            .chain([&clause.body])
            .any(|cell| names.contains(cell))
            && self.is_users(id)
        {
            self.program.may_reload = true;
            self.user_predicates()
                .into_iter()
                .for_each(|id| self.drop_code(id));
        }
    }

    #[inline]
    pub(crate) fn erase_clause(&mut self, id: ProcedureId, clause: ClauseId) {
        self.program.predicate_mut(id).clauses.erase(clause);
        self.clauses_changed(id);
    }

    pub(crate) fn erase_clauses(&mut self, id: ProcedureId, chosen: impl Fn(&Clause) -> bool) {
        let clauses = self
            .program
            .predicate(id)
            .clauses
            .iter()
            .filter(|(_, clause)| chosen(clause));
        let erased: Vec<ClauseId> = clauses.map(|(clause, _)| clause).collect();
        erased
            .into_iter()
            .for_each(|clause| self.erase_clause(id, clause));
        self.reclaim_clauses(id);
    }

    /// Removes a predicate with its declarations. Calls that are open still see its clauses.
    pub(crate) fn undefine(&mut self, id: ProcedureId) {
        self.objects.forget(id);
        self.erase_clauses(id, |_| true);
        let predicate = self.program.predicate_mut(id);
        (predicate.properties, predicate.file) = (Properties::empty(), None);
        predicate.meta.clear();
        predicate.bound.clear();
        self.shrink_outside(size_of::<super::Predicate>() * 2);
        self.predicate_changed(id);
    }

    /// Frees a predicate's erased clauses, when there are enough to pay for finding its open calls.
    #[inline]
    pub(crate) fn reclaim_clauses(&mut self, id: ProcedureId) {
        let clauses = &self.program.predicate(id).clauses;
        if !clauses.is_worth_reclaiming() {
            return;
        }
        let mut searched = 0;
        let choices = self
            .choices()
            .take_while(|&choice| choice <= clauses.oldest_cursor)
            .inspect(|_| searched += 1);
        let cursors: Vec<(Address, Cursor)> = choices
            .filter_map(|choice| {
                self.cursor_at(choice)
                    .filter(|open| open.0 == id)
                    .map(|open| (choice, open.1))
            })
            .collect();
        let bytes = self
            .program
            .predicate_mut(id)
            .clauses
            .reclaim(&cursors, searched);
        self.shrink_outside(bytes);
    }

    /// Reads `Name/Arity` or `Name//Arity`, with any module.
    pub(crate) fn indicator_argument(
        &mut self,
        module: Atom,
        term: Cell,
    ) -> Result<ProcedureKey, Error> {
        let (module, term) = self.strip_module(module, term);
        let grammar = self.parts(term, Atom::GRAMMAR);
        let [name, arity] = grammar
            .or(self.parts(term, Atom::SLASH))
            .ok_or_else(|| self.expected("predicate_indicator", term))?;
        let (module, name) = self.strip_module(module, name);
        if name.is(aipsim::Tag::Ref) || arity.is(aipsim::Tag::Ref) {
            return Err(Error::Instantiation);
        }
        let (name, arity) = (self.atom_argument(name)?, self.count_argument(arity)?);
        let arity = arity.saturating_add(if grammar.is_some() { 2 } else { 0 });
        if arity > MAX_PREDICATE_ARITY {
            return Err(Error::Representation("max_arity"));
        }
        Ok(ProcedureKey {
            module,
            functor: Functor::new(name, arity),
        })
    }
}
