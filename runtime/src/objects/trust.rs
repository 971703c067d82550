//! Decides what runs for a predicate whose code came in a file. The first of these that applies:
//!
//! 1. The compiler's own code, if the file's is the same, or is by its digest an earlier compiler's.
//! 2. The file's code at full speed, if `proof/` shows it to be safe.
//! 3. The file's code, with the checks of `checks.rs` before each instruction.

use std::rc::Rc;

use aip_compiler::{Compiled, TooLarge};
use aipsim::{Code, CodeAddress, Instr, ProcedureId};
use rustc_hash::FxHashSet;

use super::{Authorship, Objects, Procedure, checks, proof};
use crate::Machine;

impl Procedure {
    fn safe_code(&self) -> Option<&Code> {
        let prove = || proof::make_safe(&self.code, self.key.functor.arity());
        self.safe_code.get_or_init(prove).as_ref()
    }

    /// Whether a predicate that its clauses name may have been unfolded into its code.
    fn may_hold_copy_of(&self, callee: aipsim::Functor) -> bool {
        let Code {
            instrs, callees, ..
        } = &self.code;
        instrs.contains(&Instr::Inference {}) || !callees.iter().any(|it| it.functor == callee)
    }
}

impl Objects {
    /// The procedure that `prefer_supplied` has given in place of the compiler's code, if it has.
    fn in_use(&self, id: ProcedureId, compiled: &Compiled) -> Option<&Rc<Procedure>> {
        // Only the compiler says which clause an instruction belongs to.
        self.supplied
            .get(&id)
            .filter(|_| compiled.owners.is_empty())
    }

    /// Who wrote the code that has been given for a predicate.
    pub(super) fn author(&self, id: ProcedureId, compiled: &Compiled) -> Authorship {
        self.in_use(id, compiled)
            .map_or(Authorship::Compiler, |it| it.author)
    }
}

impl Machine {
    /// Code that a directive has run may have differed from the compiler's only because the rest of
    /// the program was still to come.
    pub(super) fn forget_early_checks(&mut self) {
        if self.aip.state.b == self.aip.state.stack_bottom() {
            let checked = std::mem::take(&mut self.objects.checked);
            checked.values().for_each(|it| self.drop_code(it.owner));
            self.is_watched = self.observer.is_some();
        }
    }

    pub(crate) fn before_loading_source(&mut self) {
        if self.objects.loading.is_none() {
            self.settle_supplied_code();
        }
    }

    /// Compares all supplied code now, before the program changes or other code relies on clauses.
    pub(crate) fn settle_supplied_code(&mut self) {
        if self.objects.is_complete() && std::mem::take(&mut self.objects.is_unsettled) {
            for id in Vec::from_iter(self.objects.supplied.keys().copied()) {
                let _ = self.compile(id);
            }
        }
    }

    /// The code that is in force for a predicate, given what the compiler makes of its clauses.
    pub(crate) fn prefer_supplied(
        &mut self,
        id: ProcedureId,
        compiled: Result<Compiled, TooLarge>,
    ) -> Result<Compiled, TooLarge> {
        let Some(supplied) = self.objects.supplied.get(&id) else {
            return compiled;
        };
        let is_unedited = supplied.author == Authorship::Compiler;
        if compiled
            .as_ref()
            .is_ok_and(|it| is_unedited || it.code == supplied.code)
        {
            if self.objects.is_complete() {
                self.objects.forget(id);
            }
            return compiled;
        }
        let (code, how) = match supplied.safe_code() {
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

    /// Has new code checked as it runs, unless it is the compiler's or is proved safe.
    pub(crate) fn check_if_supplied(
        &mut self,
        id: ProcedureId,
        entry: CodeAddress,
        compiled: &Compiled,
    ) {
        self.objects.checked.remove(&entry);
        if let Some(procedure) = self.objects.in_use(id, compiled)
            && procedure.safe_code().is_none()
        {
            let checked = checks::Checked::new(id, procedure.clone());
            self.objects.checked.insert(entry, Rc::new(checked));
            self.is_watched = true;
        }
    }

    /// Notes that a predicate is being given other clauses or code. Unless its file has digests,
    /// nothing tells whether the code that holds a copy of it was edited. Code that is proved safe is
    /// taken not to be, and gives way to its clauses.
    pub(crate) fn supersede(&mut self, id: ProcedureId) {
        if !self.objects.undigested.remove(&id) {
            return;
        }
        let (mut pending, mut changed) = (vec![id], FxHashSet::from_iter([id]));
        while let Some(id) = pending.pop() {
            let supplied = self.objects.supplied.get(&id);
            if supplied.is_some_and(|it| it.safe_code().is_some())
                && self.clauses_of(id).next().is_some()
            {
                self.objects.forget(id);
                self.predicate_changed(id);
            }
            let callee = self.aip.code.key(id).functor;
            let name = if callee.arity() == 0 {
                callee.name().into()
            } else {
                callee.cell()
            };
            for &caller in &self.objects.undigested {
                let mut clauses = self.clauses_of(caller);
                let supplied = self.objects.supplied.get(&caller);
                if clauses.any(|it| it.body == name || it.record.cells.contains(&name))
                    && supplied.is_none_or(|it| it.may_hold_copy_of(callee))
                    && changed.insert(caller)
                {
                    pending.push(caller);
                }
            }
        }
        self.objects.undigested.retain(|it| !changed.contains(it));
    }
}
