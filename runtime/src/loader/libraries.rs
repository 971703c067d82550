//! The libraries that are embedded in the binary, and their loading at first use.

use aip_compiler::syntax::{Operators, ReadOptions, read_term};
use aipsim::{Atom, Functor, Terms};
use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::Location;
use crate::{Error, Machine};

/// The name and the text of each file under `library/`.
pub static LIBRARIES: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/libraries.rs"));

pub(super) fn find(name: &str) -> Option<(&'static str, &'static str)> {
    let name = name.strip_suffix(".pl").unwrap_or(name);
    LIBRARIES.iter().copied().find(|library| library.0 == name)
}

/// The libraries that are systems of their own need an import, as do those in subfolders.
fn is_autoloaded(name: &str) -> bool {
    let is_system = matches!(name, "ddb" | "lmntal" | "member_constraints" | "production");
    !(is_system || name.contains('/')) || name == "dcg/translate"
}

impl Machine {
    /// For each predicate that needs no import, its library. Only the export lists are read.
    pub(crate) fn autoloadable(&mut self) -> &IndexMap<Functor, &'static str, FxBuildHasher> {
        let atoms = &mut self.aip.atoms;
        self.loader.autoload.get_or_insert_with(|| {
            let (operators, options) = (Operators::standard(atoms), ReadOptions::default());
            let mut index = IndexMap::default();
            for &(library, text) in LIBRARIES.iter().filter(|library| is_autoloaded(library.0)) {
                let Ok(Some(read)) = read_term(text, 0, atoms, &operators, &options).outcome else {
                    continue;
                };
                let record = &read.term.record;
                let declaration = record.arguments(read.term.root).first();
                let mut exports = declaration
                    .and_then(|&declaration| record.arguments(declaration).get(1).copied());
                while let Some(&[export, rest]) = exports.map(|list| record.arguments(list)) {
                    if let &[name, arity] = record.arguments(export)
                        && let (Some(name), Some(arity)) = (name.as_atom(), arity.as_integer())
                    {
                        let is_grammar = record
                            .functor(export)
                            .is_some_and(|functor| functor.name() == Atom::GRAMMAR);
                        atoms.pin(name);
                        index.insert(
                            Functor::new(name, arity as usize + 2 * usize::from(is_grammar)),
                            library,
                        );
                    }
                    exports = Some(rest);
                }
            }
            index
        })
    }

    /// Loads the library that exports a predicate, if one does, and gives its module.
    pub(crate) fn autoload(&mut self, functor: Functor) -> Result<Option<Atom>, Error> {
        let Some(&library) = self.autoloadable().get(&functor) else {
            return Ok(None);
        };
        let location = Location::Library(library);
        if self.file_at(&location).is_none() {
            // Loading it imports its operators, which only an explicit import may do.
            let operators = self.operators.clone();
            let result = self.uncounted(|machine| machine.consult(location.clone(), Atom::SYSTEM));
            self.operators = operators;
            result?;
        }
        Ok(self
            .file_at(&location)
            .and_then(|file| self.loader.files[file.0 as usize].module))
    }

    /// A library is read the same whatever operators and flags the program has set.
    pub(super) fn use_standard_syntax(&mut self) {
        let standard = Operators::standard(&mut self.aip.atoms);
        let outer = (
            std::mem::replace(&mut self.operators, standard),
            std::mem::take(&mut self.read_options),
        );
        self.load_state().outer_syntax = Some(outer);
    }
}
