//! Finds what a call reaches, and points the procedure table at it.
//!
//! Every module has its own entry for each name that it calls, and an entry leads straight to the
//! code, wherever that is defined. So a call across modules costs nothing extra, and a builtin
//! learns its caller's module from the entry. Only a meta-predicate has a stub in between.

use aip_compiler::{Passes, ROUTINES, routine};
use aipsim::{
    Atom, Cell, Code, CodeAddress, Functor, Instr, Label, Object, ProcedureId, ProcedureKey, Reg,
};

use super::{Link, Properties};
use crate::builtins::{self, Builtin};
use crate::{Error, Machine};

/// What a name means in a module.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Target {
    Defined(ProcedureId),
    Builtin(&'static Builtin),
}

/// A chain of imports longer than this is a circle of modules that export what none defines.
const MAX_IMPORT_CHAIN: usize = 100;

impl Machine {
    /// The definition that a module has or imports.
    pub(crate) fn visible_definition(&self, mut key: ProcedureKey) -> Option<ProcedureId> {
        for _ in 0..MAX_IMPORT_CHAIN {
            if let Some(id) = self.own_definition(key) {
                return Some(id);
            }
            key.module = self.imported_from(key)?;
        }
        None
    }

    /// The definition that a module has, imports, or inherits from `user`.
    pub(crate) fn reachable_definition(&self, key: ProcedureKey) -> Option<ProcedureId> {
        let inherits = key.module != Atom::USER
            && key.module != self.program.host_module
            && !self.is_library(key.module);
        let inherited = || {
            self.visible_definition(ProcedureKey {
                module: Atom::USER,
                ..key
            })
        };
        self.visible_definition(key)
            .or_else(|| inherits.then(inherited)?)
    }

    /// What a name means, as far as that is known without loading a library.
    pub(crate) fn loaded_target(&self, key: ProcedureKey) -> Option<Target> {
        let defined = self.reachable_definition(key);
        let builtin = || builtins::find(self.text(key.functor.name()), key.functor.arity());
        defined
            .map(Target::Defined)
            .or_else(|| builtin().map(Target::Builtin))
    }

    /// What a name means. It may load a library, and so run queries.
    pub(crate) fn target(&mut self, key: ProcedureKey) -> Result<Option<Target>, Error> {
        if let Some(target) = self.loaded_target(key) {
            return Ok(Some(target));
        }
        let module = self.autoload(key.functor)?;
        Ok(module
            .and_then(|module| self.visible_definition(ProcedureKey { module, ..key }))
            .map(Target::Defined))
    }

    /// Links an entry that is being called, with its arguments in the registers.
    #[cold]
    pub(crate) fn link_keeping_arguments(&mut self, id: ProcedureId) -> Result<(), Error> {
        let key = self.aip.code.key(id);
        if key.module == ROUTINES {
            let entry = self.link_routine(key.functor);
            self.program.entry_mut(id).link = entry.map_or(Link::Undefined, Link::Routine);
            return Ok(());
        }
        let direct = self.program.direct_modules.get(&key.module).copied();
        let stacked = self.program.stacked_modules.get(&key.module).copied();
        let wanted = ProcedureKey {
            module: direct.or(stacked).unwrap_or(key.module),
            ..key
        };
        let link =
            match self.keeping_registers(key.functor.arity(), |machine| machine.target(wanted))? {
                None => Link::Undefined,
                Some(Target::Builtin(builtin)) if self.is_resident(key, builtin) => {
                    let name = self.aip.atoms.intern_pinned("$resident");
                    let interpreter = Functor::new(name, builtin.arity + 2);
                    let added = [key.functor.name(), key.module];
                    Link::Routine(self.link_with_constants(id, &added, Atom::SYSTEM, interpreter))
                }
                Some(Target::Builtin(builtin)) => {
                    self.link_builtin(id, key);
                    Link::Builtin(builtin)
                }
                Some(Target::Defined(definition))
                    if self.program.tracing && self.is_users(definition) =>
                {
                    Link::Traced
                }
                Some(Target::Defined(definition)) if stacked.is_some() => {
                    self.compiled_entry(definition);
                    Link::Defined(definition)
                }
                Some(Target::Defined(definition)) => {
                    self.link_definition(id, definition, direct.is_none());
                    Link::Defined(definition)
                }
            };
        self.program.entry_mut(id).link = link;
        self.program
            .watchers
            .entry(key.functor)
            .or_default()
            .linked
            .push(id);
        Ok(())
    }

    /// Whether a builtin is one of those that `library(resident)` interprets on the AIP.
    fn is_resident(&self, key: ProcedureKey, builtin: &Builtin) -> bool {
        self.options.passes.contains(Passes::RESIDENT)
            && key.module != self.program.host_module
            && matches!(
                builtin.name,
                "," | ";" | "->" | "*->" | "\\+" | "not" | "once" | "ignore" | "forall"
            )
    }

    fn link_routine(&mut self, functor: Functor) -> Option<CodeAddress> {
        let id = self.aip.code.procedure(ProcedureKey {
            module: ROUTINES,
            functor,
        });
        if self.aip.code.entry(id).is_none() {
            let code = routine(functor, &mut self.aip.atoms)?;
            let entry = self.aip.link(id, Object::encode(code));
            self.aip.code.set_entry(id, entry, false);
        }
        self.aip.code.entry(id).map(|(entry, _)| entry)
    }

    /// Lets calls from the AIP stay there, if the passes allow it. The host keeps its own version.
    fn link_builtin(&mut self, id: ProcedureId, key: ProcedureKey) {
        let (name, arity) = (key.functor.name(), key.functor.arity());
        if key.module == self.program.host_module {
            return;
        }
        if !self.options.passes.contains(Passes::BUILTINS) {
            return;
        }
        if name == Atom::CALL {
            self.link_with_constants(id, &[key.module], ROUTINES, Functor::new(name, arity + 1));
        } else if key.functor == Functor::new(Atom::COLON, 2) {
            let instrs = vec![
                Instr::PutValue {
                    from: Reg(0),
                    to: Reg(2),
                },
                Instr::PutStructure {
                    functor: key.functor,
                    to: Reg(0),
                },
                Instr::UnifyLocalValue { from: Reg(2) },
                Instr::UnifyLocalValue { from: Reg(1) },
                Instr::PutConstant {
                    constant: key.module.into(),
                    to: Reg(1),
                },
            ];
            let call = ProcedureKey {
                module: ROUTINES,
                functor: Functor::new(Atom::CALL, 2),
            };
            self.link_stub(
                id,
                Code {
                    instrs,
                    ..Code::default()
                },
                call,
            );
        } else if let Some(entry) = self.link_routine(key.functor) {
            self.aip.code.set_entry(id, entry, false);
        }
    }

    /// Links a stub that adds atoms to the arguments, and goes on to `module:functor`.
    fn link_with_constants(
        &mut self,
        id: ProcedureId,
        added: &[Atom],
        module: Atom,
        functor: Functor,
    ) -> CodeAddress {
        let mut code = Code::default();
        for (position, &atom) in (functor.arity() - added.len()..).zip(added) {
            code.instrs.push(Instr::PutConstant {
                constant: atom.into(),
                to: Reg(position as u32),
            });
        }
        self.link_stub(id, code, ProcedureKey { module, functor })
    }

    fn link_stub(&mut self, id: ProcedureId, mut code: Code, next: ProcedureKey) -> CodeAddress {
        let callee = code.callee(next);
        code.instrs.push(Instr::Execute { callee });
        let entry = self.aip.link(id, Object::encode(code));
        self.program.entry_mut(id).stub = Some(entry);
        self.aip.code.set_entry(id, entry, false);
        entry
    }

    fn link_definition(&mut self, id: ProcedureId, definition: ProcedureId, qualify: bool) {
        let Some(entry) = self.compiled_entry(definition) else {
            return;
        };
        let positions: Vec<usize> = self
            .program
            .predicate(definition)
            .meta_positions()
            .collect();
        if !qualify || positions.is_empty() {
            return self.aip.code.set_entry(id, entry, true);
        }
        let (caller, key) = (self.aip.code.key(id).module, self.aip.code.key(definition));
        let (colon, spare) = (
            Functor::new(Atom::COLON, 2),
            Reg(key.functor.arity() as u32),
        );
        // An argument with several prefixes is rare, and may be cyclic. The host strips it.
        let name = format!("$stacked:{}", self.aip.atoms.text(caller));
        let module = self.aip.atoms.intern_pinned(&name);
        self.program.stacked_modules.insert(module, caller);
        let mut code = Code::default();
        let host = code.callee(ProcedureKey { module, ..key });
        for argument in positions.into_iter().map(|position| Reg(position as u32)) {
            let start = code.instrs.len() as u32;
            code.instrs.extend([
                Instr::TestFunctor {
                    functor: colon,
                    of: argument,
                    otherwise: Label(start + 5),
                },
                Instr::Deref {
                    from: argument,
                    to: spare,
                },
                Instr::LoadField {
                    from: spare,
                    offset: 2,
                    to: spare,
                },
                Instr::TestFunctor {
                    functor: colon,
                    of: spare,
                    otherwise: Label(start + 9),
                },
                Instr::Execute { callee: host },
                Instr::PutValue {
                    from: argument,
                    to: spare,
                },
                Instr::PutStructure {
                    functor: colon,
                    to: argument,
                },
                Instr::UnifyConstant {
                    constant: caller.into(),
                },
                Instr::UnifyLocalValue { from: spare },
            ]);
        }
        let module = self
            .aip
            .atoms
            .intern_pinned(&format!("$direct:{}", self.aip.atoms.text(key.module)));
        self.program.direct_modules.insert(module, key.module);
        self.link_stub(id, code, ProcedureKey { module, ..key });
    }

    /// Does on the host what the stub of a meta-predicate does on the AIP.
    #[inline]
    pub(crate) fn qualify_arguments(&mut self, id: ProcedureId, definition: ProcedureId) {
        let predicate = self.program.predicate(definition);
        if predicate.meta.is_empty() {
            return;
        }
        let positions: Vec<usize> = predicate.meta_positions().collect();
        let module = self.aip.code.key(id).module;
        let caller = *self.program.stacked_modules.get(&module).unwrap_or(&module);
        for position in positions {
            let argument = self.innermost_prefixed(self.aip.state.x[position]);
            self.aip.state.x[position] = self.qualify(caller, argument);
        }
    }

    /// Of `a:b:Term`, gives `b:Term`. Any other term stays as it is.
    fn innermost_prefixed(&self, mut term: Cell) -> Cell {
        // More prefixes than heap cells make a cycle.
        for _ in 0..self.heap_cells() {
            match self.parts(term, Atom::COLON) {
                Some([module, rest])
                    if module.as_atom().is_some()
                        && self.parts::<2>(rest, Atom::COLON).is_some() =>
                {
                    term = rest
                }
                _ => break,
            }
        }
        term
    }

    fn unlink(&mut self, id: ProcedureId) {
        let entry = self.program.entry_mut(id);
        entry.link = Link::Unknown;
        if let Some(stub) = entry.stub.take() {
            self.aip.code.retire(stub);
        }
        self.aip.code.leave_to_host(id);
    }

    pub(crate) fn set_tracing(&mut self, on: bool) {
        self.program.tracing = on;
        self.user_predicates()
            .into_iter()
            .for_each(|id| self.drop_code(id));
    }

    /// Undoes every link to a name, and all code that relies on what it means.
    pub(crate) fn meaning_changed(&mut self, functor: Functor) {
        if let Some(watchers) = self.program.watchers.remove(&functor) {
            watchers.linked.into_iter().for_each(|id| self.unlink(id));
            watchers
                .compiled
                .into_iter()
                .for_each(|id| self.drop_code(id));
        }
    }

    /// Has a predicate linked, and compiled if need be, at its next call.
    pub(crate) fn drop_code(&mut self, id: ProcedureId) {
        let predicate = self.program.predicate_mut(id);
        predicate.properties.remove(Properties::TOO_LARGE);
        if let Some(unit) = predicate.unit.take() {
            self.aip.code.retire(unit);
        }
        let watchers = self
            .program
            .watchers
            .get_mut(&self.aip.code.key(id).functor);
        let linked = watchers.map(|watchers| std::mem::take(&mut watchers.linked));
        linked.into_iter().flatten().for_each(|id| self.unlink(id));
    }
}
