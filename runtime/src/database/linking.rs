//! Finds what a call reaches, and points the procedure table at it.
//!
//! Every module has its own procedure for each name that it calls, and a procedure leads straight
//! to the code, wherever that is defined. So a call across modules costs nothing extra, and a
//! builtin learns its caller's module from the procedure. Only a meta-predicate has a stub between.

use aip_compiler::{Passes, ROUTINES};
use aipsim::{Atom, Atoms, Functor, ProcedureId, ProcedureKey};

use super::stubs::Detour;
use super::{Database, Library, Link, Properties, Target};
use crate::error::Error;
use crate::heap::Heap;

/// What a name that is called takes in the tables of both sides.
const PROCEDURE_BYTES: usize = 512;

/// What has to be undone when a name comes to mean something else in any module.
#[derive(Debug, Default)]
pub(super) struct Dependents {
    /// The procedures of that name that have been linked.
    pub linked: Vec<ProcedureId>,
    /// The predicates whose code relies on what the name means.
    pub compiled: Vec<ProcedureId>,
}

impl Database {
    /// Links a procedure that is being called, unless a library has to be loaded first.
    #[cold]
    pub(crate) fn link(
        &mut self,
        heap: &mut Heap,
        id: ProcedureId,
    ) -> Result<(), &'static Library> {
        let key = self.key(id);
        if key.module == ROUTINES {
            let found = self.link_routine(&mut heap.atoms, key.functor).is_some();
            let link = if found {
                Link::Routine
            } else {
                Link::Undefined
            };
            self.procedures.get_mut(id).link = link;
            return Ok(());
        }
        if let Some(head) = self.inspected_by(id) {
            self.link_inspection(heap, id, head);
            return Ok(());
        }
        let (detour, module) = self.hidden.detour_through(key.module);
        let link = match self.target(&mut heap.atoms, ProcedureKey { module, ..key })? {
            None => Link::Undefined,
            Some(Target::Builtin(_)) if self.is_resident(heap, key) => {
                self.link_to_resident_interpreter(&mut heap.atoms, id);
                Link::Routine
            }
            Some(Target::Builtin(builtin)) => {
                self.link_builtin(heap, id);
                Link::Builtin(builtin)
            }
            Some(Target::Defined(definition)) if self.concerns_tables(definition) => {
                self.link_definition(heap, id, definition, Some(Detour::ToHost));
                Link::Tabling(definition)
            }
            Some(Target::Defined(definition)) if self.is_wrapped_for(module, definition) => {
                self.link_definition(heap, id, definition, Some(Detour::ToHost));
                Link::Wrapped(definition)
            }
            Some(Target::Defined(definition)) if self.is_traced(definition) => Link::Traced,
            Some(Target::Defined(definition)) if self.is_table(definition) => {
                Link::Table(definition)
            }
            Some(Target::Defined(definition)) => {
                self.link_definition(heap, id, definition, detour);
                Link::Defined(definition)
            }
        };
        self.procedures.get_mut(id).link = link;
        let dependents = self.dependents.entry(key.functor).or_default();
        dependents.linked.push(id);
        Ok(())
    }

    /// Counts the procedures that have been added since an unknown predicate was last called. They
    /// are never freed, so they may take only a part of the limit.
    #[cold]
    pub(crate) fn count_procedures(&mut self, heap: &mut Heap) -> Result<(), Error> {
        let count = self
            .code
            .procedures()
            .len()
            .saturating_sub(self.defined.len());
        if count <= self.counted_procedures {
            return Ok(());
        }
        let added = count - std::mem::replace(&mut self.counted_procedures, count);
        heap.grow_outside(added * PROCEDURE_BYTES)?;
        if count * PROCEDURE_BYTES > heap.limit() / 2 {
            return Err(Error::MEMORY);
        }
        Ok(())
    }

    /// Whether a builtin is one of those that `library(resident)` interprets on the AIP.
    fn is_resident(&self, heap: &Heap, key: ProcedureKey) -> bool {
        self.settings.passes.contains(Passes::RESIDENT)
            && key.module != Atom::HOST
            && matches!(
                heap.text(key.functor.name()),
                "," | ";" | "->" | "*->" | "\\+" | "not" | "once" | "ignore" | "forall"
            )
    }

    /// Lets calls from the AIP stay there, if the passes allow it. The host keeps its own version.
    fn link_builtin(&mut self, heap: &mut Heap, id: ProcedureId) {
        let ProcedureKey { module, functor } = self.key(id);
        // The routines of these tests go by the tag alone.
        let is_atom_test = matches!(heap.text(functor.name()), "atom" | "callable");
        if module == Atom::HOST
            || !self.settings.passes.contains(Passes::BUILTINS)
            || is_atom_test && self.sets_empty_list_apart(module)
            || self.link_clause_stub(&mut heap.atoms, id)
        {
            return;
        }
        let is_lifting = self.settings.passes.contains(Passes::LIFT);
        if functor.name() == Atom::CALL || functor.name() == Atom::CATCH && is_lifting {
            self.link_call_stub(id);
        } else if functor == Functor::new(Atom::COLON, 2) {
            self.link_prefix_stub(id);
        } else if let Some(routine) = self.link_routine(&mut heap.atoms, functor)
            && let Some(code) = self
                .procedures
                .get(routine)
                .and_then(|it| it.own_code.as_ref())
        {
            self.code.set_entry(id, code, false);
        }
    }

    fn link_definition(
        &mut self,
        heap: &mut Heap,
        id: ProcedureId,
        definition: ProcedureId,
        detour: Option<Detour>,
    ) {
        self.ensure_compiled(heap, definition);
        let procedure = self.procedures.get(definition);
        let Some(predicate) = procedure.and_then(|it| it.predicate.as_deref()) else {
            return;
        };
        let positions: Vec<usize> = predicate.meta_positions().collect();
        match (&predicate.code, detour) {
            (None, _) | (_, Some(Detour::ToHost)) => {}
            (Some(code), _) if positions.is_empty() || detour == Some(Detour::PastStub) => {
                self.code.set_entry(id, code, !predicate.is_uncounted);
            }
            (Some(_), _) => self.link_meta_stub(&mut heap.atoms, id, definition, &positions),
        }
    }

    fn unlink(&mut self, id: ProcedureId) {
        let procedure = self.procedures.get_mut(id);
        let link = std::mem::take(&mut procedure.link);
        if let Some(stub) = procedure.own_code.take() {
            self.code.retire(stub);
        }
        // Native code that calls the host for a predicate stays right, and is dear to make again.
        if self.code.has_code(id) || matches!(link, Link::Builtin(_)) {
            self.code.leave_to_host(id);
        }
    }

    /// Has each call of a name looked up again.
    pub(super) fn unlink_name(&mut self, functor: Functor) {
        while let Some(id) = (self.dependents.get_mut(&functor)).and_then(|it| it.linked.pop()) {
            self.unlink(id);
        }
    }

    /// Whether a predicate works in the module that it is called from, and that is not its own. In the
    /// dialect `iso` only a library's declaration has an effect.
    pub(crate) fn is_transparent_to(&self, caller: Atom, id: ProcedureId) -> bool {
        self.has(id, Properties::TRANSPARENT)
            && (self.settings.dialect.is_swi() || self.is_library(self.key(id).module))
            && self.key(id).module != caller
    }

    /// Whether a declaration has the host look after each call of a predicate from a module.
    pub(super) fn is_wrapped_for(&self, caller: Atom, id: ProcedureId) -> bool {
        self.has(id, Properties::DETERMINISTIC) || self.is_transparent_to(caller, id)
    }

    pub(crate) fn is_tracing(&self) -> bool {
        self.is_tracing
    }

    fn is_traced(&self, definition: ProcedureId) -> bool {
        self.is_tracing && self.is_users(definition) && !self.is_helper(definition)
    }

    /// Has calls of the user's predicates go through the tracer, or no longer.
    pub(crate) fn set_tracing(&mut self, is_on: bool) {
        self.is_tracing = is_on;
        self.drop_user_code();
    }

    /// Undoes every link to a name, and drops all code that relies on what it means.
    pub(super) fn meaning_changed(&mut self, functor: Functor) {
        if let Some(Dependents { linked, compiled }) = self.dependents.remove(&functor) {
            linked.into_iter().for_each(|id| self.unlink(id));
            compiled.into_iter().for_each(|id| self.drop_code(id));
        }
    }

    /// Undoes what relies on a name, when a module gains or loses a dynamic predicate of that name.
    /// The module must not have it just now. Code calls a dynamic predicate as it does an unknown
    /// one, so it stays unless the name has another meaning.
    pub(super) fn dynamic_comes_or_goes(&mut self, atoms: &mut Atoms, key: ProcedureKey) {
        let dependents = self.dependents.get(&key.functor);
        if dependents.is_some_and(|it| !it.compiled.is_empty())
            && !matches!(self.target(atoms, key), Ok(None))
        {
            self.meaning_changed(key.functor);
        }
        self.unlink_name(key.functor);
    }

    /// Has a predicate linked, and compiled if need be, at its next call.
    pub(crate) fn drop_code(&mut self, id: ProcedureId) {
        let predicate = self.predicate_mut(id);
        predicate.properties.remove(Properties::TOO_LARGE);
        if let Some(code) = predicate.code.take() {
            self.code.retire(code);
        }
        self.unlink_name(self.key(id).functor);
    }

    pub(super) fn drop_all_code(&mut self) {
        for id in [self.ever_defined(), self.all_helpers()].concat() {
            self.drop_code(id);
        }
    }

    pub(super) fn drop_user_code(&mut self) {
        let mut all = self.all_helpers();
        all.retain(|&id| self.is_users(id));
        all.extend(self.user_predicates());
        all.into_iter().for_each(|id| self.drop_code(id));
    }
}
