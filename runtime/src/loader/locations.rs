//! Finds the source that a term or a path names.

use std::fs;
use std::path::{Component, Path, PathBuf};
use std::time::SystemTime;

use aipsim::{Atom, Cell, Tag, Terms};

use super::Loader;
use crate::database::Library;
use crate::error::Error;
use crate::heap::Heap;

/// The name under which `consult(user)` loads standard input.
const STANDARD_INPUT: &str = "user";
/// The most folders in `Folder/Name`, which keeps a cyclic term from being followed for ever.
const MAX_FOLDERS: usize = 50;

/// An absolute path without `.`, and without the `..` that follow a name. No folder need exist.
pub(super) fn normal(path: &Path) -> PathBuf {
    let (mut normal, absolute) = (PathBuf::new(), std::path::absolute(path));
    for part in absolute.as_deref().unwrap_or(path).components() {
        match part {
            Component::ParentDir => drop(normal.pop()),
            _ => normal.push(part),
        }
    }
    normal
}

/// The path of a source file. A program may change the working directory while it is loaded, so
/// the relative form is only for showing.
#[derive(Clone, Debug)]
pub(crate) struct FilePath {
    /// As the user would write it.
    pub shown: PathBuf,
    pub absolute: PathBuf,
    /// The same for every path to one file.
    pub canonical: PathBuf,
}

impl FilePath {
    /// A path that is relative to the working directory, and need not lead to a file.
    pub fn new(shown: PathBuf) -> FilePath {
        let absolute = std::path::absolute(&shown).unwrap_or_else(|_| shown.clone());
        FilePath::of(shown, absolute)
    }

    fn of(shown: PathBuf, absolute: PathBuf) -> FilePath {
        FilePath {
            shown,
            canonical: normal(&absolute),
            absolute,
        }
    }

    fn sibling(&self, name: &Path) -> FilePath {
        let beside = |path: &Path| path.parent().unwrap_or(path).join(name);
        FilePath::of(beside(&self.shown), beside(&self.absolute))
    }

    fn with_prolog_extension(&self) -> FilePath {
        let extended = |path: &Path| {
            let mut path = path.as_os_str().to_owned();
            path.push(".pl");
            PathBuf::from(path)
        };
        FilePath::of(extended(&self.shown), extended(&self.absolute))
    }
}

/// Where a source text comes from.
#[derive(Clone, Debug)]
pub(crate) enum Location {
    File(FilePath),
    Library(&'static Library),
    /// A text with a name, from Rust.
    Text(String),
}

impl PartialEq for Location {
    fn eq(&self, other: &Location) -> bool {
        match (self, other) {
            (Location::File(one), Location::File(other)) => one.canonical == other.canonical,
            (Location::Library(one), Location::Library(other)) => one.name == other.name,
            (Location::Text(one), Location::Text(other)) => one == other,
            _ => false,
        }
    }
}

impl Location {
    pub fn library(&self) -> Option<&'static Library> {
        match self {
            Location::Library(library) => Some(library),
            _ => None,
        }
    }

    pub fn name(&self) -> String {
        match self {
            Location::File(path) => path.shown.display().to_string(),
            Location::Library(library) => format!("library({})", library.name),
            Location::Text(name) => name.clone(),
        }
    }

    pub fn modified(&self) -> Option<SystemTime> {
        match self {
            Location::File(path) => fs::metadata(&path.canonical)
                .and_then(|file| file.modified())
                .ok(),
            _ => None,
        }
    }
}

/// The text of a name, or of `Folder/Name`. Each is an atom, or a text in double quotes.
fn path_argument(heap: &mut Heap, mut spec: Cell) -> Result<String, Error> {
    let mut names = Vec::new();
    while let Some([folder, name]) = heap.parts(spec, Atom::SLASH)
        && names.len() < MAX_FOLDERS
    {
        names.push(name);
        spec = folder;
    }
    names.push(heap.deref(spec));
    let text = |name: Cell| match name.tag() {
        Tag::Atom => heap.atomic_text(name),
        Tag::List => heap.text_argument(name),
        _ if heap.string(name).is_some() => heap.atomic_text(name),
        Tag::Ref => Err(Error::Instantiation),
        _ => Err(Error::Domain("source_sink", name)),
    };
    let names: Result<Vec<String>, Error> = names.into_iter().rev().map(text).collect();
    Ok(names?.join("/"))
}

impl Loader {
    /// Finds `library(Name)`, or a path that is relative to the file that names it.
    pub fn locate(&mut self, spec: Cell) -> Result<Location, Error> {
        let heap = &mut self.engine.cx.heap;
        if let Some([name]) = heap.parts_named(spec, "library") {
            let library = Library::named(&path_argument(heap, name)?);
            return library.map(Location::Library).ok_or_else(|| {
                Error::Existence("source_sink", spec).explained("aipl has no such library")
            });
        }
        if heap.deref(spec) == Atom::USER.into() {
            return Ok(Location::Text(STANDARD_INPUT.to_owned()));
        }
        let path = PathBuf::from(path_argument(heap, spec)?);
        let beside = match self.loading_location() {
            Some(Location::File(loading)) => self.find_file(loading.sibling(&path)),
            _ => None,
        };
        beside.map_or_else(|| self.locate_path(&path), Ok)
    }

    /// Finds a file, with `.pl` added or else as it is named.
    fn find_file(&self, path: FilePath) -> Option<Location> {
        let candidates = [path.with_prolog_extension(), path];
        let is_in_image = |it: &&FilePath| self.text_in_image(&it.absolute).is_some();
        if let Some(found) = candidates.iter().find(is_in_image) {
            return Some(Location::File(found.clone()));
        }
        let exists = |it: &FilePath| it.absolute.exists() && !it.absolute.is_dir();
        let mut found = candidates.into_iter().find(exists)?;
        found.canonical = found.absolute.canonicalize().unwrap_or(found.canonical);
        Some(Location::File(found))
    }

    /// Finds a file by a path that is relative to the working directory.
    pub(super) fn locate_path(&mut self, path: &Path) -> Result<Location, Error> {
        if let Some(found) = self.find_file(FilePath::new(path.to_owned())) {
            return Ok(found);
        }
        let name = self.engine.cx.heap.atom(&path.to_string_lossy());
        let missing = Error::Existence("source_sink", name);
        Err(match path.is_dir() {
            true => missing.explained("it is a folder"),
            false => missing,
        })
    }
}
