//! The libraries that are embedded in the binary, and their loading at first use.

use aip_compiler::syntax::{Operators, ReadOptions, read_term};
use aipsim::{Atom, Atoms, Functor, Terms};
use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::Location;
use crate::{Error, Machine};

/// A Prolog file under `library/`.
pub struct Library {
    /// What `library(Name)` calls it: its path below its role's folder, without `.pl`.
    pub name: &'static str,
    pub role: Role,
    pub text: &'static str,
}

/// How a program comes to use a library. The library's folder decides.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    /// In `autoload/`: loaded when one of its exports is first called.
    Autoloaded,
    /// In `imported/`: needs `use_module/1`, since programs often use its names for their own ends.
    Imported,
    /// In `internal/`: a part of other libraries, which is left out of the help and the hints.
    Internal,
}

/// Every library, in the order of the names.
pub static LIBRARIES: &[Library] = include!(concat!(env!("OUT_DIR"), "/libraries.rs"));

pub(super) fn find(name: &str) -> Option<&'static Library> {
    let name = match name.strip_suffix(".pl").unwrap_or(name) {
        // Other systems' libraries, of which we have the common predicates elsewhere.
        "occurs" => "terms",
        "readutil" | "filesex" | "system" => "files",
        "charsio" | "codesio" | "format" => "output",
        "statistics" | "time" => "timing",
        "ansi_term" => "messages",
        "iso_ext" | "main" => "control",
        "apply_macros" => "apply",
        "dcgs" => "dcg/translate",
        "edinburgh" | "backcomp" => "edinburgh",
        name => name,
    };
    LIBRARIES.iter().find(|library| library.name == name)
}

fn with_role(role: Role) -> impl Iterator<Item = &'static Library> {
    LIBRARIES.iter().filter(move |library| library.role == role)
}

/// The predicates in the export list with which a library starts.
fn exports(text: &str, atoms: &mut Atoms, operators: &Operators) -> Vec<Functor> {
    let mut found = Vec::new();
    let Ok(Some(read)) = read_term(text, 0, atoms, operators, &ReadOptions::default()).outcome
    else {
        return found;
    };
    let record = &read.term.record;
    let declaration = record.arguments(read.term.root).first();
    let mut list =
        declaration.and_then(|&declaration| record.arguments(declaration).get(1).copied());
    while let Some(&[export, rest]) = list.map(|list| record.arguments(list)) {
        if let &[name, arity] = record.arguments(export)
            && let (Some(name), Some(arity)) = (name.as_atom(), arity.as_integer())
        {
            let is_grammar = record
                .functor(export)
                .is_some_and(|functor| functor.name() == Atom::GRAMMAR);
            found.push(Functor::new(
                name,
                arity as usize + 2 * usize::from(is_grammar),
            ));
        }
        list = Some(rest);
    }
    found
}

impl Machine {
    /// For each predicate that needs no import, its library. Only the export lists are read.
    pub(crate) fn autoloadable(&mut self) -> &IndexMap<Functor, &'static str, FxBuildHasher> {
        let atoms = &mut self.aip.atoms;
        self.loader.autoload.get_or_insert_with(|| {
            let operators = Operators::standard(atoms);
            let mut index = IndexMap::default();
            for library in with_role(Role::Autoloaded) {
                for functor in exports(library.text, atoms, &operators) {
                    atoms.pin(functor.name());
                    index.insert(functor, library.name);
                }
            }
            index
        })
    }

    /// The library that exports a predicate but needs an import, if there is one.
    pub(crate) fn library_to_import(&mut self, functor: Functor) -> Option<&'static str> {
        let atoms = &mut self.aip.atoms;
        let operators = Operators::standard(atoms);
        with_role(Role::Imported)
            .find(|library| exports(library.text, atoms, &operators).contains(&functor))
            .map(|library| library.name)
    }

    /// Loads the library that exports a predicate, if one does, and gives its module.
    pub(crate) fn autoload(&mut self, functor: Functor) -> Result<Option<Atom>, Error> {
        let Some(&library) = self.autoloadable().get(&functor) else {
            return Ok(None);
        };
        let location = Location::Library(library);
        if self.file_at(&location).is_none() {
            self.uncounted(|machine| machine.consult(location.clone(), Atom::SYSTEM))?;
        }
        Ok(self
            .file_at(&location)
            .and_then(|file| self.loader.files[file.0 as usize].module))
    }
}
