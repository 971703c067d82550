//! Decides which predicates run on the AIP, and has them compiled.

use std::collections::BTreeMap;

use aip_compiler::{Compiled, Definition, Passes, TooLarge};
use aipsim::{Atom, Atoms, Code, CodeAddress, Dialect, Object, ProcedureId, ProcedureKey};

use super::surroundings::Surroundings;
use super::{Clause, Database, Properties};
use crate::heap::Heap;

/// About the most memory that compiling and linking take for each cell of a predicate's clauses.
const COMPILING_BYTES_PER_CELL: usize = 128;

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

    pub(super) fn definition(&self, id: ProcedureId) -> Definition<'_> {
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
