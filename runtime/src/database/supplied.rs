//! Decides what runs for a predicate whose code came in a file. The first of these that applies:
//!
//! 1. The compiler's own code, if the file's is the same, or is by its digest an earlier compiler's.
//! 2. The file's code at full speed, if `proof/` shows it to be safe.
//! 3. The file's code, with the checks of `objects/checks.rs` before each instruction.

use std::cell::OnceCell;
use std::rc::Rc;

use aip_compiler::{Compiled, TooLarge};
use aipsim::{Atoms, Code, Functor, Instr, Operand, ProcedureId, ProcedureKey};
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::{Database, Properties};
use crate::error::Error;
use crate::heap::Heap;
use crate::proof;

/// Who wrote a procedure.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Authorship {
    /// A digest shows that some release of the compiler made it from the source that it comes with.
    Compiler,
    Hand,
    /// Its file is from before there were digests.
    Unknown,
}

/// The verified code of one predicate.
pub(crate) struct SuppliedCode {
    pub key: ProcedureKey,
    pub code: Code,
    pub author: Authorship,
    /// The name of the file that it came in, and the line of each instruction if that is a text.
    pub file: Rc<str>,
    pub lines: Vec<usize>,
    /// What the proof has made of the code, once it has been asked.
    safe_code: OnceCell<Option<Code>>,
}

/// The code that has come in files.
pub(crate) struct Supply {
    /// The most cells that a path through code without checks may write.
    max_cells: usize,
    /// Code that is in force, and that has not been found to be the compiler's own.
    supplied: IndexMap<ProcedureId, Rc<SuppliedCode>, FxBuildHasher>,
    /// The predicates that came from files without digests, and are still as they came.
    undigested: FxHashSet<ProcedureId>,
    /// Whether some of the supplied code has not been compared yet.
    is_unsettled: bool,
    /// Whether the file that is being loaded has code that is not yet in force.
    pub is_more_to_come: bool,
}

impl SuppliedCode {
    pub fn new(
        key: ProcedureKey,
        code: Code,
        author: Authorship,
        file: Rc<str>,
        lines: Vec<usize>,
    ) -> SuppliedCode {
        SuppliedCode {
            key,
            code,
            author,
            file,
            lines,
            safe_code: OnceCell::new(),
        }
    }

    /// Its atoms must outlive the sweeps that come before it is linked.
    pub fn pin_atoms(&self, atoms: &mut Atoms) {
        for key in self.code.callees.iter().chain([&self.key]) {
            atoms.pin(key.module);
            atoms.pin(key.functor.name());
        }
        atoms.pin_all(self.code.tables.iter().flatten().map(|case| &case.0));
        for instr in &self.code.instrs {
            instr.operands(|operand| match operand {
                Operand::Constant(cell) => atoms.pin_all([&*cell]),
                Operand::Functor(functor) => atoms.pin(functor.name()),
                _ => {}
            });
        }
    }

    fn safe_code(&self, max_cells: usize) -> Option<&Code> {
        let prove = || proof::make_safe(&self.code, self.key.functor.arity(), max_cells);
        self.safe_code.get_or_init(prove).as_ref()
    }

    /// Whether a predicate that its clauses name may have been unfolded into its code.
    fn may_hold_copy_of(&self, callee: Functor) -> bool {
        let Code {
            instrs, callees, ..
        } = &self.code;
        instrs.contains(&Instr::Inference {}) || !callees.iter().any(|it| it.functor == callee)
    }
}

impl Supply {
    pub(super) fn new(heap: &Heap) -> Supply {
        Supply {
            // A path has its frames and choice points beside its terms.
            max_cells: 2 * heap.max_cells_without_call(),
            supplied: IndexMap::default(),
            undigested: FxHashSet::default(),
            is_unsettled: false,
            is_more_to_come: false,
        }
    }

    pub(super) fn supplies(&self, id: ProcedureId) -> bool {
        self.supplied.contains_key(&id)
    }

    /// Whether a predicate has code that may do something else than its clauses.
    pub(super) fn overrides_clauses(&self, id: ProcedureId) -> bool {
        let supplied = self.supplied.get(&id);
        supplied.is_some_and(|it| it.author != Authorship::Compiler)
    }

    pub(super) fn forget(&mut self, id: ProcedureId) {
        self.supplied.swap_remove(&id);
    }

    pub fn note_undigested(&mut self, predicates: Vec<ProcedureId>) {
        self.undigested.extend(predicates);
    }

    /// The procedure that `prefer_supplied` has given in place of the compiler's code, if it has.
    fn in_use(&self, id: ProcedureId, compiled: &Compiled) -> Option<&Rc<SuppliedCode>> {
        // Only the compiler says which clause an instruction belongs to.
        self.supplied
            .get(&id)
            .filter(|_| compiled.owners.is_empty())
    }

    /// Who wrote the code that has been given for a predicate.
    pub fn author(&self, id: ProcedureId, compiled: &Compiled) -> Authorship {
        self.in_use(id, compiled)
            .map_or(Authorship::Compiler, |it| it.author)
    }

    /// The code that has been given for a predicate, unless it is the compiler's or is proved safe.
    pub fn needing_checks(&self, id: ProcedureId, compiled: &Compiled) -> Option<Rc<SuppliedCode>> {
        let supplied = self.in_use(id, compiled)?;
        supplied
            .safe_code(self.max_cells)
            .is_none()
            .then(|| supplied.clone())
    }
}

impl Database {
    /// Brings code into force, beside the clauses that its predicate may have.
    pub(crate) fn define_supplied(
        &mut self,
        heap: &mut Heap,
        supplied: SuppliedCode,
    ) -> Result<(), Error> {
        let key = supplied.key;
        if self.is_library(key.module) {
            return Err(self.not_modifiable(heap, key));
        }
        let id = self.define(heap, key)?;
        if self.is_dynamic(id) {
            let culprit = self.indicator(heap, key)?;
            return Err(Error::Permission("compile", "dynamic_procedure", culprit));
        }
        let predicate = self.predicate_mut(id);
        if predicate.clauses.len() == 0 {
            predicate.properties.remove(Properties::INTERPRETED);
        }
        self.supply.supplied.insert(id, Rc::new(supplied));
        self.supply.is_unsettled = true;
        self.predicate_changed(id);
        Ok(())
    }

    /// Compares all supplied code now, before the program changes or other code relies on clauses.
    pub(crate) fn settle_supplied_code(&mut self, heap: &mut Heap) {
        if !self.supply.is_more_to_come && std::mem::take(&mut self.supply.is_unsettled) {
            for id in Vec::from_iter(self.supply.supplied.keys().copied()) {
                let _ = self.compile(heap, id);
            }
        }
    }

    /// The code that is in force for a predicate, given what the compiler makes of its clauses.
    pub(super) fn prefer_supplied(
        &mut self,
        id: ProcedureId,
        compiled: Result<Compiled, TooLarge>,
    ) -> Result<Compiled, TooLarge> {
        let Some(supplied) = self.supply.supplied.get(&id) else {
            return compiled;
        };
        let is_unedited = supplied.author == Authorship::Compiler;
        if compiled
            .as_ref()
            .is_ok_and(|it| is_unedited || it.code == supplied.code)
        {
            if !self.supply.is_more_to_come {
                self.supply.forget(id);
            }
            return compiled;
        }
        let (code, how) = match supplied.safe_code(self.supply.max_cells) {
            Some(code) if *code == supplied.code => (code, "proved safe"),
            Some(code) => (code, "proved safe with added guards against assignment"),
            None => (&supplied.code, "checked as it runs"),
        };
        Ok(Compiled {
            code: code.clone(),
            index_notes: vec![format!("written in {:?}, and {how}", supplied.file)],
            ..Compiled::default()
        })
    }

    /// Notes that a predicate is being given other clauses or code. Unless its file has digests,
    /// nothing tells whether the code that holds a copy of it was edited. Code that is proved safe is
    /// taken not to be, and gives way to its clauses.
    pub(crate) fn supersede(&mut self, id: ProcedureId) {
        if !self.supply.undigested.remove(&id) {
            return;
        }
        let (mut pending, mut changed) = (vec![id], FxHashSet::from_iter([id]));
        while let Some(id) = pending.pop() {
            let supplied = self.supply.supplied.get(&id);
            if supplied.is_some_and(|it| it.safe_code(self.supply.max_cells).is_some())
                && self.clauses_of(id).next().is_some()
            {
                self.supply.forget(id);
                self.predicate_changed(id);
            }
            let callee = self.key(id).functor;
            let name = if callee.arity() == 0 {
                callee.name().into()
            } else {
                callee.cell()
            };
            for &caller in &self.supply.undigested {
                let mut clauses = self.clauses_of(caller);
                let supplied = self.supply.supplied.get(&caller);
                if clauses.any(|it| it.body == name || it.record.cells.contains(&name))
                    && supplied.is_none_or(|it| it.may_hold_copy_of(callee))
                    && changed.insert(caller)
                {
                    pending.push(caller);
                }
            }
        }
        self.supply.undigested.retain(|it| !changed.contains(it));
    }
}
