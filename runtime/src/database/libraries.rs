//! The libraries that are embedded in the binary, and what each exports.

use aipsim::{Atom, Atoms, Functor};
use rustc_hash::FxHashMap;

/// A Prolog file under `library/`.
#[derive(Debug)]
pub struct Library {
    /// What `library(Name)` calls it: its path below its role's folder, without `.pl`.
    pub name: &'static str,
    pub role: Role,
    pub text: &'static str,
}

/// How a program comes to use a library. The library's folder decides.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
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

impl Library {
    /// The library that `library(Name)` stands for.
    pub fn named(name: &str) -> Option<&'static Library> {
        let name = match name.strip_suffix(".pl").unwrap_or(name) {
            // Other systems' libraries, of which we have the common predicates elsewhere.
            "system" => "files",
            "readln" => "words",
            "md5" | "sha" => "digests",
            "prolog_debug" => "debugger",
            "dialect" | "help" | "make" | "pldoc" | "predicate_options" | "prolog_stack" => {
                "housekeeping"
            }
            "format" => "output",
            "statistics" | "time" => "timing",
            "iso_ext" => "control",
            "json" => "http/json",
            "apply_macros" => "apply",
            "clpz" | "clp/clpfd" => "clpfd",
            "dcgs" => "dcg/translate",
            name => name,
        };
        LIBRARIES.iter().find(|library| library.name == name)
    }
}

/// A predicate in the export list of a library that programs use.
struct Export {
    name: &'static str,
    arity: usize,
    /// The position in [`LIBRARIES`].
    library: usize,
}

/// Every export, in the order of the names and arities.
static EXPORTS: &[Export] = include!(concat!(env!("OUT_DIR"), "/exports.rs"));

/// The library with a role that exports a predicate.
fn exporter(role: Role, atoms: &Atoms, functor: Functor) -> Option<&'static Library> {
    let wanted = (atoms.text(functor.name()), functor.arity());
    let first = EXPORTS.partition_point(|it| (it.name, it.arity) < wanted);
    EXPORTS[first..]
        .iter()
        .take_while(|it| (it.name, it.arity) == wanted)
        .map(|it| &LIBRARIES[it.library])
        .find(|library| library.role == role)
}

/// Which libraries have been loaded.
#[derive(Default)]
pub(crate) struct Catalogue {
    /// For each library whose loading has begun, its module, once it has declared that.
    modules: FxHashMap<&'static str, Option<Atom>>,
    /// Whether the file that is being loaded is a library.
    pub is_loading: bool,
}

impl Catalogue {
    /// The name and arity of each predicate that needs no import.
    pub fn autoloadable() -> impl Iterator<Item = (&'static str, usize)> {
        let loads_itself = |export: &&Export| LIBRARIES[export.library].role == Role::Autoloaded;
        let exports = EXPORTS.iter().filter(loads_itself);
        exports.map(|export| (export.name, export.arity))
    }

    /// The library that exports a predicate but needs an import, if there is one.
    pub fn library_to_import(atoms: &Atoms, functor: Functor) -> Option<&'static Library> {
        exporter(Role::Imported, atoms, functor)
    }

    /// The name of the library that exports a predicate with no need of an import, if there is one.
    pub fn exporting_module(atoms: &mut Atoms, functor: Functor) -> Option<Atom> {
        exporter(Role::Autoloaded, atoms, functor).map(|library| atoms.intern_pinned(library.name))
    }

    /// Notes that the loading of a library has begun, and its module once that is known.
    pub fn note_loading(&mut self, library: &'static str, module: Option<Atom>) {
        self.modules.insert(library, module);
    }

    /// The module of a library, once its loading has got that far.
    pub(super) fn module_of(&self, library: &str) -> Option<Atom> {
        *self.modules.get(library)?
    }

    /// Has a library loaded again at its next use.
    pub fn forget(&mut self, library: &'static str) {
        self.modules.remove(library);
    }

    /// The module that exports a predicate with no need of an import, if there is one. If its
    /// library has yet to be loaded, that is given as the error.
    pub(super) fn module_that_exports(
        &self,
        atoms: &Atoms,
        functor: Functor,
    ) -> Result<Option<Atom>, &'static Library> {
        match exporter(Role::Autoloaded, atoms, functor) {
            Some(library) => self.modules.get(library.name).copied().ok_or(library),
            None => Ok(None),
        }
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use aip_compiler::syntax::{Operators, ReadOptions, read_term};
    use aipsim::Terms;

    use super::*;

    /// The predicates in the export list with which a library starts, as the reader sees them.
    fn declared_exports(text: &str) -> BTreeSet<(String, usize)> {
        let mut atoms = Atoms::default();
        let operators = Operators::standard(&mut atoms);
        let reading = read_term(text, 0, &mut atoms, &operators, &ReadOptions::default());
        let term = reading.outcome.unwrap().unwrap().term;
        let (record, mut found) = (&term.record, BTreeSet::new());
        let mut list = record.argument(record.argument(term.root, 0), 1);
        while let &[export, rest] = record.arguments(list) {
            if let &[name, arity] = record.arguments(export) {
                let is_grammar = record.functor(export).unwrap().name() == Atom::GRAMMAR;
                let arity = arity.as_integer().unwrap() as usize + 2 * usize::from(is_grammar);
                found.insert((atoms.text(name.as_atom().unwrap()).to_owned(), arity));
            }
            list = rest;
        }
        found
    }

    #[test]
    fn the_index_has_what_the_libraries_declare() {
        for (position, library) in LIBRARIES.iter().enumerate() {
            let own = EXPORTS.iter().filter(|it| it.library == position);
            let listed = BTreeSet::from_iter(own.map(|it| (it.name.to_owned(), it.arity)));
            if library.role != Role::Internal {
                assert_eq!(listed, declared_exports(library.text), "{}", library.name);
            }
        }
    }

    #[test]
    fn each_name_that_loads_at_first_use_has_one_meaning() {
        let all = Vec::from_iter(Catalogue::autoloadable());
        assert_eq!(all.windows(2).find(|pair| pair[0] == pair[1]), None);
    }
}
