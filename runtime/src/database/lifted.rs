//! Keeps the helpers that the `lift` pass makes.
//!
//! A helper is a predicate of its clause's module, and is compiled and linked like any other. But it
//! is in no list of the program's predicates, and what it does counts as done by that clause.

use aip_compiler::{Compiled, Helper, HelperNames, Passes, TooLarge};
use aipsim::{ProcedureId, ProcedureKey};
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::update::PREDICATE_BYTES;
use super::{Clause, Database, Properties};
use crate::heap::Heap;
use crate::sources::Origin;

/// Helpers are never freed, since code that has been replaced may call them. So nothing more is
/// lifted once they take the memory limit divided by this.
const SHARE_OF_LIMIT: usize = 16;

#[derive(Default)]
pub(super) struct Helpers {
    pub names: HelperNames,
    /// For each helper, the predicate in which its goals are written, and the clause's position.
    sources: IndexMap<ProcedureId, (ProcedureId, usize), FxBuildHasher>,
    /// The helpers that the latest code of a predicate or a helper calls.
    called: FxHashMap<ProcedureId, Vec<ProcedureId>>,
    /// For each helper that is a loop, the library's predicate that it is a copy of.
    originals: FxHashMap<ProcedureId, ProcedureKey>,
    gathering: FxHashSet<ProcedureId>,
    bytes: usize,
}

impl Database {
    /// The predicate that a helper was lifted from. Any other procedure stands for itself.
    pub fn lifted_from(&self, id: ProcedureId) -> ProcedureId {
        self.helpers.sources.get(&id).map_or(id, |source| source.0)
    }

    /// The position of the clause that a helper was lifted from.
    pub fn lifted_clause(&self, helper: ProcedureId) -> Option<usize> {
        Some(self.helpers.sources.get(&helper)?.1)
    }

    /// For each clause of a predicate or a helper, where it is written.
    pub fn clause_origins(&self, id: ProcedureId) -> Vec<Option<Origin>> {
        let origin = |clause: &Clause| clause.origin.clone();
        match self.helpers.sources.get(&id) {
            None => self.clauses_of(id).map(origin).collect(),
            // The file may have been loaded again since the helper was made.
            Some(&(source, position)) => {
                let written = self.clauses_of(source).nth(position).and_then(origin);
                vec![written; self.clauses_of(id).count()]
            }
        }
    }

    /// The library's loop that a helper is a copy of, if it is one.
    pub(crate) fn original_of(&self, helper: ProcedureId) -> Option<ProcedureKey> {
        self.helpers.originals.get(&helper).copied()
    }

    /// Whether a helper keeps a total over the solutions of a goal.
    pub(crate) fn is_gathering_helper(&self, id: ProcedureId) -> bool {
        self.helpers.gathering.contains(&id)
    }

    pub fn is_helper(&self, id: ProcedureId) -> bool {
        self.helpers.sources.contains_key(&id)
    }

    /// The helpers that a predicate's code calls itself, as of its latest compiling.
    pub(super) fn helpers_of(&self, id: ProcedureId) -> Vec<ProcedureId> {
        let called = self.helpers.called.get(&id);
        let called = called.filter(|_| !self.supply.supplies(id));
        called.cloned().unwrap_or_default()
    }

    /// Compiles a predicate and then its helpers, each before its own, and links none of them.
    pub fn compile_with_helpers(
        &mut self,
        heap: &mut Heap,
        id: ProcedureId,
    ) -> Result<Vec<(ProcedureId, Compiled)>, TooLarge> {
        let mut all = vec![(id, self.compile(heap, id)?)];
        for helper in self.helpers_of(id) {
            all.extend(self.compile_with_helpers(heap, helper).unwrap_or_default());
        }
        Ok(all)
    }

    pub(super) fn all_helpers(&self) -> Vec<ProcedureId> {
        self.helpers.sources.keys().copied().collect()
    }

    /// The passes that decide what is lifted now. The tracer shows goals as they are written.
    pub(super) fn lifting_passes(&self, heap: &Heap, id: ProcedureId) -> Passes {
        let is_traced = self.is_tracing && self.is_users(id);
        match is_traced || self.helpers.bytes > heap.limit() / SHARE_OF_LIMIT {
            true => self.settings.passes.difference(Passes::LIFT),
            false => self.settings.passes,
        }
    }

    /// Defines those helpers of a predicate that an earlier compiling has not.
    pub(super) fn define_helpers(
        &mut self,
        heap: &mut Heap,
        parent: ProcedureId,
        helpers: Vec<Helper>,
    ) {
        if helpers.is_empty() {
            self.helpers.called.remove(&parent);
            return;
        }
        let origins = self.clause_origins(parent);
        let mut called = Vec::with_capacity(helpers.len());
        for helper in helpers {
            let id = self.code.procedure(helper.key);
            called.push(id);
            let inherited = self.helpers.sources.get(&parent).copied();
            let source = inherited.unwrap_or((parent, helper.position));
            let origin = &origins[helper.position];
            if self.helpers.sources.insert(id, source).is_some() {
                continue;
            }
            (self.helpers.originals).extend(helper.stands_for.map(|original| (id, original)));
            self.helpers.gathering.extend(helper.gathers.then_some(id));
            let (predicate, mut bytes) = (self.predicate_mut(id), PREDICATE_BYTES);
            predicate.properties.insert(Properties::DEFINED);
            predicate.is_uncounted = helper.stands_for.is_none();
            for made in helper.clauses {
                let clause = Clause::new(made.record, made.head, made.body, origin.clone());
                // The table of names has a copy.
                bytes += 2 * clause.bytes();
                predicate.clauses.add(clause, true);
            }
            self.helpers.bytes += bytes;
            // Compiling cannot raise an error. The next check of the limit does, if one is due.
            let _ = heap.grow_outside(bytes);
        }
        self.helpers.called.insert(parent, called);
    }
}
