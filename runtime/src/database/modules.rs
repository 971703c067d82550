//! Modules and imports. A module's name is pinned for ever.

use aip_compiler::syntax::Specifier;
use aipsim::{Atom, Functor, ProcedureKey};

use crate::loader::FileId;
use crate::{Error, Machine};

#[derive(Clone, Debug, Default)]
pub(crate) struct Module {
    /// Whether it is built in. Such a module does not see the predicates of `user`.
    pub is_library: bool,
    pub file: Option<FileId>,
    pub exports: Vec<Functor>,
    pub operators: Vec<(u16, Specifier, Atom)>,
}

impl Module {
    pub fn library() -> Module {
        Module {
            is_library: true,
            ..Module::default()
        }
    }
}

impl Machine {
    pub(crate) fn is_library(&self, module: Atom) -> bool {
        module != Atom::USER
            && self
                .program
                .modules
                .get(&module)
                .is_some_and(|module| module.is_library)
    }

    /// The module that a predicate has been imported from.
    pub(crate) fn imported_from(&self, key: ProcedureKey) -> Option<Atom> {
        self.program
            .entries
            .get(self.aip.code.find(key)?.0 as usize)?
            .import
    }

    /// Makes a predicate of `from` callable in `into`. A module's own definition comes first, and
    /// an import from the user's modules comes before one from a library.
    pub(crate) fn import(&mut self, into: Atom, from: Atom, functor: Functor) -> Result<(), Error> {
        let key = ProcedureKey {
            module: into,
            functor,
        };
        match self.imported_from(key) {
            _ if into == from => return Ok(()),
            Some(earlier) if earlier == from || self.is_library(from) => return Ok(()),
            Some(earlier) if !self.is_library(earlier) => {
                let culprit = self.qualified_indicator(ProcedureKey {
                    module: from,
                    functor,
                });
                let words = format!(
                    "module {} already imports it from {}",
                    self.text(into),
                    self.text(earlier)
                );
                return Err(Error::Permission("import", "procedure", culprit).explained(words));
            }
            _ => {}
        }
        let id = self.aip.code.procedure(key);
        self.program.entry_mut(id).import = Some(from);
        self.meaning_changed(functor);
        Ok(())
    }
}
