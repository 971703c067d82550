//! Modules and imports, and what a name means in a module. A module's name is pinned for ever.

use aip_compiler::syntax::Specifier;
use aipsim::{Atom, Atoms, Cell, Functor, ProcedureId, ProcedureKey};

use super::{BuiltinId, Database, Library, Properties};
use crate::error::Error;
use crate::heap::Heap;
use crate::sources::FileId;

/// A chain of imports longer than this is a circle of modules that export what none defines.
const MAX_IMPORT_CHAIN: usize = 100;

/// A priority, which is 0 to remove an operator, a specifier and a name.
pub(crate) type OperatorDeclaration = (u16, Specifier, Atom);

#[derive(Clone, Debug, Default)]
pub(crate) struct Module {
    /// Whether it is built in. Such a module does not see the predicates of `user`.
    pub is_library: bool,
    /// The module that it inherits from, if that is not `user`.
    pub base: Option<Atom>,
    pub file: Option<FileId>,
    pub exports: Vec<Functor>,
    /// The operators that it exports.
    pub operators: Vec<OperatorDeclaration>,
}

impl Module {
    pub fn library() -> Module {
        Module {
            is_library: true,
            ..Module::default()
        }
    }
}

/// What a name means in a module.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Target {
    Defined(ProcedureId),
    Builtin(BuiltinId),
}

impl Database {
    pub(crate) fn is_library(&self, module: Atom) -> bool {
        module != Atom::USER && self.modules.get(&module).is_some_and(|it| it.is_library)
    }

    /// The procedure under which a module keeps its own definition of a predicate, if it has one.
    #[inline]
    pub(crate) fn own_definition(&self, key: ProcedureKey) -> Option<ProcedureId> {
        let id = self.code.find(key)?;
        self.has(id, Properties::DEFINED).then_some(id)
    }

    /// The module that a predicate has been imported from.
    pub(crate) fn imported_from(&self, key: ProcedureKey) -> Option<Atom> {
        self.procedures.get(self.code.find(key)?)?.import
    }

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

    /// The module at the end of a chain of imports, which may have yet to define the predicate.
    fn home(&self, mut key: ProcedureKey) -> Atom {
        for _ in 0..MAX_IMPORT_CHAIN {
            match self.imported_from(key) {
                Some(from) if self.own_definition(key).is_none() => key.module = from,
                _ => break,
            }
        }
        key.module
    }

    /// A module, and then those that it inherits from. A library inherits from none.
    pub(crate) fn lineage(&self, module: Atom) -> impl Iterator<Item = Atom> {
        std::iter::successors(Some(module), |&module| {
            let inherits = ![Atom::USER, Atom::HOST].contains(&module) && !self.is_library(module);
            let base = || self.modules.get(&module).and_then(|it| it.base);
            inherits.then(|| base().unwrap_or(Atom::USER))
        })
    }

    /// Has a module inherit from another, and undoes the links to all that it gains or loses so.
    pub(crate) fn set_base(
        &mut self,
        atoms: &mut Atoms,
        module: Atom,
        base: Atom,
    ) -> Result<(), Error> {
        let old = Vec::from_iter(self.lineage(module).skip(1));
        let new = Vec::from_iter(self.lineage(base));
        if old.is_empty() || new.contains(&module) {
            return Err(Error::Permission("modify", "module", module.into())
                .explained("it is the system's, or would inherit from itself"));
        }
        atoms.pin(module);
        atoms.pin(base);
        self.modules.entry(module).or_default().base = Some(base);
        let is_shared = old.last() == new.last();
        for id in self.code.procedures() {
            let key = self.key(id);
            let (was, is) = (old.contains(&key.module), new.contains(&key.module));
            // What `user` has stays last in line. The order of any others may have changed.
            if (was || is) && !(is_shared && key.module == Atom::USER) {
                self.meaning_changed(key.functor);
            }
        }
        Ok(())
    }

    /// The definition that a module has, imports or inherits.
    pub(crate) fn reachable_definition(&self, key: ProcedureKey) -> Option<ProcedureId> {
        self.visible_definition(key).or_else(|| {
            // `lists:append/3` is the library's even before that is loaded.
            if self.shadowed.contains(&key) && !self.modules.contains_key(&key.module) {
                return None;
            }
            let mut bases = self.lineage(key.module).skip(1);
            bases.find_map(|module| self.visible_definition(ProcedureKey { module, ..key }))
        })
    }

    /// What a name means, leaving aside the libraries that load at first use.
    pub(crate) fn declared_target(&self, key: ProcedureKey) -> Option<Target> {
        let defined = self.reachable_definition(key).map(Target::Defined);
        defined.or_else(|| self.builtin(key.functor).map(Target::Builtin))
    }

    /// What a name means, or else the library that has to be loaded to find that out.
    pub(crate) fn target(
        &mut self,
        atoms: &mut Atoms,
        key: ProcedureKey,
    ) -> Result<Option<Target>, &'static Library> {
        if let Some(target) = self.declared_target(key) {
            return Ok(Some(target));
        }
        let module = self.libraries.module_that_exports(atoms, key.functor)?;
        let definition = |module| self.visible_definition(ProcedureKey { module, ..key });
        Ok(module.and_then(definition).map(Target::Defined))
    }

    /// Makes a predicate of `from` callable in `into`. A module's own definition comes first, and
    /// an import from the user's modules comes before one from a library.
    pub(crate) fn import(
        &mut self,
        heap: &mut Heap,
        into: Atom,
        from: Atom,
        functor: Functor,
    ) -> Result<(), Error> {
        let key_in = |module: Atom| ProcedureKey { module, functor };
        match self.imported_from(key_in(into)) {
            _ if into == from => return Ok(()),
            Some(earlier) if earlier == from || self.is_library(from) => return Ok(()),
            Some(earlier) if self.home(key_in(earlier)) == self.home(key_in(from)) => return Ok(()),
            Some(earlier) if !self.is_library(earlier) => {
                let culprit = self.indicator(heap, key_in(from))?;
                let (into, earlier) = (heap.text(into), heap.text(earlier));
                let words = format!("module {into} already imports it from {earlier}");
                return Err(Error::Permission("import", "procedure", culprit).explained(words));
            }
            _ => {}
        }
        let id = self.code.procedure(key_in(into));
        self.procedures.get_mut(id).import = Some(from);
        self.meaning_changed(functor);
        Ok(())
    }

    /// Gives a library's module another name, so that the program can have the old one.
    ///
    /// The library's code may be running, and calls its helpers by the old name. So that name
    /// imports them all.
    pub(crate) fn rename_module(
        &mut self,
        heap: &mut Heap,
        old: Atom,
        new: Atom,
    ) -> Result<(), Error> {
        self.modules.insert(new, self.modules[&old].clone());
        let mut moved = Vec::new();
        for id in self.code.procedures() {
            let (key, import) = (self.key(id), self.procedures.get_mut(id).import);
            let new_key = ProcedureKey { module: new, ..key };
            if key.module != old {
                if import == Some(old) {
                    moved.push(id);
                }
            } else if self.has(id, Properties::DEFINED) {
                self.copy_predicate(heap, id, new_key)?;
                moved.push(id);
            } else if let Some(from) = import {
                self.import(heap, new, from, key.functor)?;
            }
        }
        // Nothing can fail from here on, so the library is never left half under each name.
        for id in moved {
            if self.key(id).module == old {
                self.undefine(heap, id);
            }
            self.procedures.get_mut(id).import = Some(new);
            self.meaning_changed(self.key(id).functor);
        }
        Ok(())
    }

    /// `Name/Arity`, or `Module:Name/Arity` in a module of the user's other than `user`.
    pub(crate) fn indicator(&self, heap: &mut Heap, key: ProcedureKey) -> Result<Cell, Error> {
        let indicator = heap.indicator(key.functor)?;
        if key.module == Atom::USER || self.is_library(key.module) {
            Ok(indicator)
        } else {
            heap.qualify(key.module, indicator)
        }
    }
}
