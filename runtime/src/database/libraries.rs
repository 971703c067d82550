//! The libraries that are embedded in the binary, and what each exports.

use aip_compiler::syntax::{Operators, ReadOptions, read_term};
use aipsim::{Atom, Atoms, Functor, Terms};
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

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

/// The library that exports each predicate which needs no import.
type Exporters = IndexMap<Functor, &'static Library, FxBuildHasher>;

/// Which library exports what, and which have been loaded.
#[derive(Default)]
pub(crate) struct Catalogue {
    /// This is made when it is first needed, by reading only the export lists.
    exporters: Option<Exporters>,
    /// For each library whose loading has begun, its module, once it has declared that.
    modules: FxHashMap<&'static str, Option<Atom>>,
    /// Whether the file that is being loaded is a library.
    pub is_loading: bool,
}

impl Catalogue {
    pub fn autoloadable(&mut self, atoms: &mut Atoms) -> &Exporters {
        self.exporters.get_or_insert_with(|| {
            let operators = Operators::standard(atoms);
            let mut exporters = Exporters::default();
            for library in with_role(Role::Autoloaded) {
                for functor in exports(library.text, atoms, &operators) {
                    atoms.pin(functor.name());
                    exporters.insert(functor, library);
                }
            }
            exporters
        })
    }

    /// The library that exports a predicate but needs an import, if there is one.
    pub fn library_to_import(atoms: &mut Atoms, functor: Functor) -> Option<&'static Library> {
        let operators = Operators::standard(atoms);
        with_role(Role::Imported).find(|it| exports(it.text, atoms, &operators).contains(&functor))
    }

    /// Notes that the loading of a library has begun, and its module once that is known.
    pub fn note_loading(&mut self, library: &'static str, module: Option<Atom>) {
        self.modules.insert(library, module);
    }

    /// Has a library loaded again at its next use.
    pub fn forget(&mut self, library: &'static str) {
        self.modules.remove(library);
    }

    /// The module that exports a predicate with no need of an import, if there is one. If its
    /// library has yet to be loaded, that is given as the error.
    pub(super) fn module_that_exports(
        &mut self,
        atoms: &mut Atoms,
        functor: Functor,
    ) -> Result<Option<Atom>, &'static Library> {
        match self.autoloadable(atoms).get(&functor) {
            Some(&library) => self.modules.get(library.name).copied().ok_or(library),
            None => Ok(None),
        }
    }
}
