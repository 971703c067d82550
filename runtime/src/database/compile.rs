//! Decides which predicates run on the AIP, and has them compiled.

use std::cell::RefCell;

use aip_compiler::{Compiled, Definition, Passes, SourceClause, TooLarge};
use aipsim::{CodeAddress, Functor, Object, ProcedureId, ProcedureKey};
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::Properties;
use crate::{Interpret, Machine, builtins};

/// With the `resident` pass, each interpreted call earns the compiling of this many clauses.
const CREDIT_PER_CALL: isize = 4;
/// A dynamic predicate that is no larger is compiled again after every change.
const ALWAYS_AFFORDABLE: isize = 16;
/// The compiler is not shown larger predicates to unfold, so asking takes constant time.
const MAX_UNFOLDED_CLAUSES: usize = 64;

/// The program as the compiler sees it while it compiles one predicate.
///
/// The compiler holds the atom table meanwhile, so the builtins that a program may replace are
/// looked up beforehand.
struct Surroundings<'a> {
    machine: &'a Machine,
    compiling: ProcedureId,
    builtins: &'a rustc_hash::FxHashSet<Functor>,
    asked: RefCell<IndexSet<Functor, FxBuildHasher>>,
}

impl Surroundings<'_> {
    fn definition(&self, key: ProcedureKey) -> Option<ProcedureId> {
        self.asked.borrow_mut().insert(key.functor);
        self.machine.reachable_definition(key)
    }
}

impl aip_compiler::Program for Surroundings<'_> {
    fn is_builtin(&self, key: ProcedureKey) -> bool {
        self.definition(key).is_none() && self.builtins.contains(&key.functor)
    }

    fn unfoldable(&self, key: ProcedureKey) -> Option<Definition<'_>> {
        let (machine, id) = (self.machine, self.definition(key)?);
        let (predicate, home) = (
            machine.program.predicate(id),
            machine.aip.code.key(id).module,
        );
        // Whether a library is loaded yet depends on the run, and code must not.
        let is_at_hand =
            !machine.is_library(home) || home == machine.aip.code.key(self.compiling).module;
        let is_plain = predicate.meta.is_empty() && predicate.clauses.len() <= MAX_UNFOLDED_CLAUSES;
        // Supplied code need not do what its clauses say. A supplied caller is only being compared.
        let is_as_written =
            !machine.objects.supplies(id) || machine.objects.supplies(self.compiling);
        (is_at_hand && is_plain && is_as_written && !machine.is_uncompiled(id))
            .then(|| machine.definition(id))
    }

    fn is_self(&self, key: ProcedureKey) -> bool {
        self.definition(key) == Some(self.compiling)
            && self
                .machine
                .program
                .predicate(self.compiling)
                .meta
                .is_empty()
    }

    fn may_reload(&self) -> bool {
        self.machine.program.may_reload
    }

    fn may_wake(&self) -> bool {
        self.machine.program.may_wake && self.machine.is_users(self.compiling)
    }
}

impl Machine {
    /// Whether a predicate is one of those that the paper's system leaves to the interpreter.
    pub fn is_uncompiled(&self, id: ProcedureId) -> bool {
        self.program
            .predicate(id)
            .is(Properties::DYNAMIC | Properties::INTERPRETED | Properties::TOO_LARGE)
    }

    /// Whether `--interpret` covers a predicate.
    pub(super) fn is_to_be_interpreted(&self, key: ProcedureKey) -> bool {
        let is_named = |(name, arity): &(String, usize)| {
            name == self.text(key.functor.name()) && *arity == key.functor.arity()
        };
        !self.is_library(key.module)
            && match &self.options.interpret {
                Interpret::Nothing => false,
                Interpret::Everything => true,
                Interpret::Named(names) => names.iter().any(is_named),
            }
    }

    fn definition(&self, id: ProcedureId) -> Definition<'_> {
        let clauses = self.clauses_of(id).map(|clause| SourceClause {
            record: &clause.record,
            head: clause.head,
            body: clause.body,
        });
        Definition {
            key: self.aip.code.key(id),
            clauses: clauses.collect(),
            bound: self.program.predicate(id).bound.clone(),
        }
    }

    /// What a recorded profile says of a predicate's arguments.
    fn recorded_bound(&self, id: ProcedureId) -> Option<Vec<Option<f32>>> {
        let (key, recorded) = (self.aip.code.key(id), &self.options.bound);
        if recorded.is_empty() {
            return None;
        }
        let shares = recorded.get(&self.key_text(key))?;
        let share = |share: &f32| Some(share.clamp(0.0, 1.0)).filter(|it| !it.is_nan());
        (shares.len() == key.functor.arity()).then(|| shares.iter().map(share).collect())
    }

    /// Compiles a predicate, without linking the result.
    pub fn compile(&mut self, id: ProcedureId) -> Result<Compiled, TooLarge> {
        if self.is_users(id) && !self.objects.supplies(id) {
            self.settle_supplied_code();
        }
        if self.program.builtin_functors.is_empty() {
            let all = builtins::TOPICS.iter().flat_map(|topic| topic.1);
            let functors = all.map(|builtin| {
                Functor::new(self.aip.atoms.intern_pinned(builtin.name), builtin.arity)
            });
            self.program.builtin_functors = functors.collect();
        }
        let recorded = self.recorded_bound(id);
        let mut atoms = self.aip.atoms.lend();
        let mut definition = self.definition(id);
        definition.bound = recorded.unwrap_or(definition.bound);
        let surroundings = Surroundings {
            machine: self,
            compiling: id,
            builtins: &self.program.builtin_functors,
            asked: RefCell::default(),
        };
        let compiled =
            aip_compiler::compile(&definition, &surroundings, &mut atoms, self.options.passes);
        let asked = surroundings.asked.into_inner();
        self.aip.atoms = atoms;
        for functor in asked {
            let compiled = &mut self.program.watchers.entry(functor).or_default().compiled;
            if compiled.last() != Some(&id) {
                compiled.push(id);
            }
        }
        self.prefer_supplied(id, compiled)
    }

    /// The code of a predicate, which is compiled now if need be; `None` if the host runs it.
    pub fn compiled_entry(&mut self, id: ProcedureId) -> Option<CodeAddress> {
        if self.program.predicate(id).unit.is_none() && self.takes_compiling(id) {
            match self.compile(id) {
                Ok(mut compiled) => {
                    let object = Object::encode(std::mem::take(&mut compiled.code));
                    let entry = self.aip.link(id, object);
                    self.program.predicate_mut(id).unit = Some(entry);
                    self.check_if_supplied(id, entry, &compiled);
                    self.watch_link(id, entry, &compiled);
                }
                Err(_) => self
                    .program
                    .predicate_mut(id)
                    .properties
                    .insert(Properties::TOO_LARGE),
            }
        }
        self.program.predicate(id).unit
    }

    /// Under `resident`, an uncompiled predicate runs as code for the clauses that it has at the
    /// call, which keeps the logical update view. A large one that changes between most calls
    /// would make that quadratic, so it stays on the host until its calls have paid for it.
    fn takes_compiling(&mut self, id: ProcedureId) -> bool {
        if !self.is_uncompiled(id) {
            return true;
        }
        let predicate = self.program.predicate_mut(id);
        let affordable = self.options.passes.contains(Passes::RESIDENT)
            && predicate.credit >= 0
            && !predicate.is(Properties::TOO_LARGE);
        if affordable {
            predicate.credit = (ALWAYS_AFFORDABLE - predicate.clauses.len() as isize).min(0);
        }
        affordable
    }

    #[inline]
    pub(crate) fn note_interpreted_call(&mut self, id: ProcedureId) {
        let predicate = self.program.predicate_mut(id);
        if predicate.credit < 0 {
            predicate.credit += CREDIT_PER_CALL;
            if predicate.credit >= 0 {
                self.drop_code(id);
            }
        }
    }
}

/// The size of object code, with its switch tables and literals.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize)]
pub struct CodeSize {
    pub bytes: u64,
    pub instructions: u64,
}

impl CodeSize {
    pub fn of(object: &Object) -> CodeSize {
        let instructions = object
            .instructions()
            .flatten()
            .filter(|(_, words)| *words > 0);
        CodeSize {
            bytes: object.bytes() as u64,
            instructions: instructions.count() as u64,
        }
    }
}

impl Machine {
    /// The size of the user's compiled predicates, whether they have been called or not.
    pub fn code_size(&mut self) -> CodeSize {
        let mut total = CodeSize::default();
        for id in self.user_predicates() {
            let entry = (!self.is_uncompiled(id))
                .then(|| self.compiled_entry(id))
                .flatten();
            if let Some(unit) = entry.and_then(|entry| self.aip.code.unit(entry)) {
                let size = CodeSize::of(&unit.object);
                total.bytes += size.bytes;
                total.instructions += size.instructions;
            }
        }
        total
    }
}
