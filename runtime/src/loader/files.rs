//! Finds and reads source files.

use std::fs;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::time::SystemTime;

use aipsim::{Atom, Cell, Tag, Terms};

use super::{File, FileId, SourceFile, libraries};
use crate::stream::{StreamError, decode_source};
use crate::{Error, Machine, objects};

/// How many files may be loading or including one another. Each takes Rust stack.
pub(super) const MAX_NESTING: usize = 50;
/// Places in a file are kept in 32 bits.
const MAX_FILE_BYTES: u64 = 1 << 30;

/// The name under which `consult(user)` loads standard input.
const STANDARD_INPUT: &str = "user";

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
            canonical: objects::normal(&absolute),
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
    Library(&'static str),
    /// A text with a name, from Rust.
    Text(String),
}

impl PartialEq for Location {
    fn eq(&self, other: &Location) -> bool {
        match (self, other) {
            (Location::File(one), Location::File(other)) => one.canonical == other.canonical,
            (Location::Library(one), Location::Library(other)) => one == other,
            (Location::Text(one), Location::Text(other)) => one == other,
            _ => false,
        }
    }
}

impl Location {
    pub fn is_library(&self) -> bool {
        matches!(self, Location::Library(_))
    }

    fn name(&self) -> String {
        match self {
            Location::File(path) => path.shown.display().to_string(),
            Location::Library(name) => format!("library({name})"),
            Location::Text(name) => name.clone(),
        }
    }

    fn modified(&self) -> Option<SystemTime> {
        match self {
            Location::File(path) => fs::metadata(&path.canonical)
                .and_then(|file| file.modified())
                .ok(),
            _ => None,
        }
    }
}

fn read_bytes(path: &Path) -> io::Result<Vec<u8>> {
    let file = fs::File::open(path)?;
    let size = file.metadata()?.len().min(MAX_FILE_BYTES);
    let mut bytes = Vec::with_capacity(size as usize + 1);
    if size == MAX_FILE_BYTES
        || file.take(MAX_FILE_BYTES).read_to_end(&mut bytes)? as u64 == MAX_FILE_BYTES
    {
        return Err(io::Error::other("a source file must be smaller than 1 GiB"));
    }
    Ok(bytes)
}

impl Machine {
    pub(crate) fn is_in_library(&self) -> bool {
        self.loader.loads.last().is_some_and(|load| {
            self.loader.files[load.file.0 as usize]
                .location
                .is_library()
        })
    }

    /// The file that is being read.
    pub(crate) fn loading_location(&self) -> Option<&Location> {
        Some(&self.loader.files[self.loader.loads.last()?.reading.last()?.0 as usize].location)
    }

    /// The file that is being loaded, which may include the one that is being read.
    pub(crate) fn loading_source(&self) -> Option<&Location> {
        Some(self.location(self.loader.loads.last()?.file))
    }

    /// The module that terms are being loaded into.
    pub(crate) fn loading_module(&self) -> Option<Atom> {
        self.loader.loads.last().map(|load| load.module)
    }

    /// The text of a name, or of `Folder/Name`. Each is an atom, or a text in double quotes.
    fn path_argument(&mut self, mut spec: Cell) -> Result<String, Error> {
        let mut names = Vec::new();
        while let Some([folder, name]) = self
            .parts(spec, Atom::SLASH)
            .filter(|_| names.len() < MAX_NESTING)
        {
            names.push(name);
            spec = folder;
        }
        names.push(self.deref(spec));
        let text = |name: Cell| match name.tag() {
            Tag::Atom => self.atomic_text(name),
            Tag::List => self.text_argument(name),
            Tag::Ref => Err(Error::Instantiation),
            _ => Err(Error::Domain("source_sink", name)),
        };
        let names: Result<Vec<String>, Error> = names.into_iter().rev().map(text).collect();
        Ok(names?.join("/"))
    }

    /// Finds `library(Name)`, or a path that is relative to the file that names it.
    pub(crate) fn locate(&mut self, spec: Cell) -> Result<Location, Error> {
        if let Some([name]) = self.parts_named(spec, "library") {
            let library = libraries::find(&self.path_argument(name)?);
            return library
                .map(|library| Location::Library(library.name))
                .ok_or_else(|| {
                    Error::Existence("source_sink", spec).explained("aipl has no such library")
                });
        }
        if self.deref(spec) == Atom::USER.into() {
            return Ok(Location::Text(STANDARD_INPUT.to_owned()));
        }
        let path = PathBuf::from(self.path_argument(spec)?);
        let beside = match self.loading_location() {
            Some(Location::File(loading)) => self.find_file(loading.sibling(&path)),
            _ => None,
        };
        beside.map_or_else(|| self.locate_path(&path), Ok)
    }

    /// Finds a file, with `.pl` added or else as it is named.
    fn find_file(&self, path: FilePath) -> Option<Location> {
        let candidates = [path.with_prolog_extension(), path];
        let is_in_image = |it: &&FilePath| self.objects.source_text(&it.absolute).is_some();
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
        self.find_file(FilePath::new(path.to_owned()))
            .ok_or_else(|| {
                let missing = Error::Existence("source_sink", self.atom(&path.to_string_lossy()));
                if path.is_dir() {
                    missing.explained("it is a folder")
                } else {
                    missing
                }
            })
    }

    /// Standard input, up to its end or the line `end_of_file.`.
    fn read_standard_input(&mut self) -> Result<String, Error> {
        let mut text = String::new();
        loop {
            self.streams.prompt_for_term();
            match self.streams.standard_input().get_line() {
                Ok(Some(line)) if line.trim() != "end_of_file." => text.push_str(line),
                Ok(_) => return Ok(text),
                Err(StreamError::Interrupted) => return Err(crate::Stop::Interrupted.into()),
                Err(error) => {
                    return Err(Error::Permission("load", "source_sink", Atom::USER.into())
                        .explained(error));
                }
            }
            self.reserve(text.len() / aipsim::CELL_BYTES)?;
        }
    }

    fn read_source(&mut self, location: &Location) -> Result<String, Error> {
        let path = match location {
            Location::File(path) => &path.absolute,
            Location::Library(name) => {
                return Ok(libraries::find(name)
                    .map_or("", |library| library.text)
                    .to_owned());
            }
            Location::Text(_) => return self.read_standard_input(),
        };
        if let Some(text) = self.objects.source_text(path) {
            return Ok(text.to_owned());
        }
        let decoded = read_bytes(path)
            .map_err(|error| error.to_string())
            .and_then(|bytes| {
                decode_source(&bytes).map_err(|error| format!("line {}: {error}", error.line))
            });
        match decoded {
            Ok(source) => Ok(source.text),
            Err(words) => {
                Err(
                    Error::Permission("load", "source_sink", self.atom(&location.name()))
                        .explained(words),
                )
            }
        }
    }

    pub(super) fn file_at(&self, location: &Location) -> Option<FileId> {
        let is_it = |(position, file): &(usize, &File)| {
            file.location == *location && file.loaded_by.0 as usize == *position
        };
        self.loader
            .files
            .iter()
            .enumerate()
            .find(is_it)
            .map(|(position, _)| FileId(position as u32))
    }

    /// Notes the text of a file that is about to be loaded, perhaps again.
    pub(super) fn register(&mut self, location: Location, text: String, importer: Atom) -> FileId {
        let id = self.file_at(&location);
        let loaded_by = id.unwrap_or(FileId(self.loader.files.len() as u32));
        self.keep_file(id, location, text, loaded_by, importer)
    }

    fn keep_file(
        &mut self,
        id: Option<FileId>,
        location: Location,
        text: String,
        loaded_by: FileId,
        importer: Atom,
    ) -> FileId {
        let source = Rc::new(SourceFile {
            name: location.name(),
            text,
        });
        let file = File {
            source,
            modified: location.modified(),
            location,
            module: None,
            loaded_by,
            importer,
            was_loaded: id.is_some(),
            is_root: self.loader.loads.is_empty(),
        };
        self.aip.atoms.pin(importer);
        match id {
            Some(id) => self.loader.files[id.0 as usize] = file,
            None => self.loader.files.push(file),
        }
        id.unwrap_or(FileId(self.loader.files.len() as u32 - 1))
    }

    fn refuse_circle(&mut self, location: &Location, action: &'static str) -> Result<(), Error> {
        let mut open = self.loader.loads.iter().flat_map(|load| &load.reading);
        if open.any(|file| self.loader.files[file.0 as usize].location == *location) {
            let name = self.atom(&location.name());
            return Err(Error::Permission(action, "source_sink", name)
                .explained(format!("the file would {action} itself")));
        }
        Ok(())
    }

    /// Loads a file, again if it has been loaded before.
    pub(crate) fn consult(&mut self, location: Location, module: Atom) -> Result<(), Error> {
        if location.is_library() && self.file_at(&location).is_some() {
            return self.ensure_loaded(location, module);
        }
        self.refuse_circle(&location, "load")?;
        if let Location::File(FilePath {
            shown, absolute, ..
        }) = &location
        {
            self.before_loading_source();
            if objects::holds_code(absolute) && self.objects.source_text(absolute).is_none() {
                return self.load_code(shown, read_bytes(absolute), module);
            }
        }
        let text = self.read_source(&location)?;
        let file = self.register(location, text, module);
        self.load(file, module)
    }

    /// Loads a file unless that has been done, or begun, and imports what it exports.
    pub(crate) fn ensure_loaded(&mut self, location: Location, module: Atom) -> Result<(), Error> {
        match self.file_at(&location) {
            Some(file) => self.import_everything(file, module),
            None => self.consult(location, module),
        }
    }

    /// Reads a file as part of the one that is being loaded.
    pub(crate) fn include(&mut self, location: Location, module: Atom) -> Result<(), Error> {
        let Some(load) = self.loader.loads.last() else {
            return self.consult(location, module);
        };
        let (loaded_by, span) = (load.file, load.span.clone());
        self.refuse_circle(&location, "include")?;
        let text = self.read_source(&location)?;
        let earlier = self
            .loader
            .files
            .iter()
            .position(|file| file.location == location && file.loaded_by == loaded_by);
        let file = self.keep_file(
            earlier.map(|position| FileId(position as u32)),
            location,
            text,
            loaded_by,
            module,
        );
        let result = self.read_file(file);
        self.load_state().span = span;
        Ok(result?)
    }

    /// Loads again the files that have changed, or that include one that has.
    pub(crate) fn reload_changed(&mut self) -> Result<(), Error> {
        let changed = self.loader.files.iter().filter(|file| {
            file.location
                .modified()
                .is_some_and(|now| Some(now) != file.modified)
        });
        let mut stale: Vec<u32> = changed.map(|file| file.loaded_by.0).collect();
        stale.sort_unstable();
        stale.dedup();
        stale.into_iter().try_for_each(|position| {
            let file = &self.loader.files[position as usize];
            self.consult(file.location.clone(), file.importer)
        })
    }
}
