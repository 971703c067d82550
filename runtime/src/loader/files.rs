//! Reads source files, and keeps track of which have been loaded.

use std::fs;
use std::io::{self, Read};
use std::path::Path;
use std::time::SystemTime;

use aipsim::Atom;

use super::{Loader, Location, MAX_NESTING};
use crate::context::Context;
use crate::error::{Error, Stop};
use crate::heap::Heap;
use crate::objects::{self, UserFile};
use crate::sources::{FileId, SourceFile};
use crate::stream::{StreamError, decode_source};

/// Places in a file are kept in 32 bits.
const MAX_FILE_BYTES: u64 = 1 << 30;

/// What the loader knows of a file that it has read.
pub(super) struct File {
    pub location: Location,
    modified: Option<SystemTime>,
    /// The module that it declares.
    pub module: Option<Atom>,
    /// The file whose loading read it: itself, unless it was included.
    pub loaded_by: FileId,
    /// The module that it was loaded into.
    importer: Atom,
    /// Whether that module imports all its exports.
    pub is_imported: bool,
    pub was_loaded: bool,
    /// Whether its loading has been undone: by `unload_file/1`, or for a library that was cut short.
    is_abandoned: bool,
    /// Whether no other file has asked for it.
    is_root: bool,
}

/// The bytes of a file, if the system has the memory for them and for their text.
fn read_bytes(cx: &mut Context, name: &str, path: &Path) -> Result<Vec<u8>, Error> {
    const TOO_LARGE: &str = "a source file must be smaller than 1 GiB";
    let opened = fs::File::open(path).and_then(|file| Ok((file.metadata()?.len(), file)));
    let (size, file) = opened.map_err(|error| refusal(cx, name, error))?;
    if size >= MAX_FILE_BYTES {
        return Err(refusal(cx, name, TOO_LARGE));
    }
    let mut bytes = Vec::new();
    bytes.try_reserve_exact(size as usize + 1)?;
    match file.take(MAX_FILE_BYTES).read_to_end(&mut bytes) {
        Ok(read) if read as u64 == MAX_FILE_BYTES => Err(refusal(cx, name, TOO_LARGE)),
        // A byte may become three of UTF-8, and the ends of lines may take another copy.
        Ok(read) => Heap::check_system(read * if bytes.is_ascii() { 2 } else { 6 }).map(|()| bytes),
        Err(error) if error.kind() == io::ErrorKind::OutOfMemory => Err(Error::MEMORY),
        Err(error) => Err(refusal(cx, name, error)),
    }
}

/// The error for a file that is there but cannot be loaded.
pub(super) fn refusal(cx: &mut Context, name: &str, words: impl ToString) -> Error {
    Error::Permission("load", "source_sink", cx.heap.atom(name)).explained(words)
}

/// The text that the bytes of a source file stand for.
pub(super) fn decoded(cx: &mut Context, name: &str, bytes: &[u8]) -> Result<String, Error> {
    match decode_source(bytes) {
        Ok(source) => Ok(source.text),
        Err(error) => Err(refusal(cx, name, format!("line {}: {error}", error.line))),
    }
}

/// Standard input, up to its end or the line `end_of_file.`.
fn read_standard_input(cx: &mut Context) -> Result<String, Error> {
    let mut text = String::new();
    loop {
        cx.streams.prompt_for_term();
        match cx.streams.standard_input().get_line() {
            Ok(Some(line)) if line.trim() != "end_of_file." => text.push_str(line),
            Ok(_) => return Ok(text),
            Err(StreamError::Interrupted) => return Err(Stop::Interrupted.into()),
            Err(error) => return Err(refusal(cx, "user", error)),
        }
        cx.heap.check_room(text.len())?;
    }
}

impl Loader {
    pub(super) fn file(&self, id: FileId) -> &File {
        &self.files[id.number() as usize]
    }

    pub(super) fn file_mut(&mut self, id: FileId) -> &mut File {
        &mut self.files[id.number() as usize]
    }

    fn all_files(&self) -> impl Iterator<Item = (FileId, &File)> {
        self.engine.cx.sources.ids().zip(&self.files)
    }

    /// The files that are no library, in the order of their numbers.
    pub fn user_files(&self) -> Vec<UserFile> {
        let own = self
            .all_files()
            .filter(|it| it.1.location.library().is_none());
        let user_file = |(id, file): (FileId, &File)| UserFile {
            id,
            is_root: file.is_root,
        };
        own.map(user_file).collect()
    }

    /// Each source that has been loaded, with the module that its clauses have gone into.
    pub fn loaded_sources(&self) -> impl Iterator<Item = (&Location, Atom)> {
        let loaded = self
            .all_files()
            .filter(|(id, file)| file.loaded_by == *id && !file.is_abandoned);
        loaded.map(|(_, file)| (&file.location, file.module.unwrap_or(file.importer)))
    }

    /// Where the latest file lies that has been read by a name, whatever the working directory is now.
    pub fn path_of_source(&self, name: &str) -> Option<&Path> {
        self.files
            .iter()
            .rev()
            .find_map(|file| match &file.location {
                Location::File(path) if file.location.name() == name => Some(&*path.canonical),
                _ => None,
            })
    }

    /// The file that is being read.
    pub fn loading_location(&self) -> Option<&Location> {
        Some(&self.file(*self.loads.last()?.reading.last()?).location)
    }

    /// The file that is being loaded, which may include the one that is being read.
    pub fn loading_source(&self) -> Option<&Location> {
        Some(&self.file(self.loads.last()?.file).location)
    }

    pub(super) fn is_in_library(&self) -> bool {
        self.loading_source().and_then(Location::library).is_some()
    }

    fn read_source(&mut self, location: &Location) -> Result<String, Error> {
        let path = match location {
            Location::File(path) => &path.absolute,
            Location::Library(library) => return Ok(library.text.to_owned()),
            Location::Text(_) => return read_standard_input(&mut self.engine.cx),
        };
        if let Some(text) = self.text_in_image(path) {
            return Ok(text.to_owned());
        }
        let (cx, name) = (&mut self.engine.cx, location.name());
        let bytes = read_bytes(cx, &name, path)?;
        decoded(cx, &name, &bytes)
    }

    /// The file that has been loaded from a location, as against included.
    pub(super) fn file_at(&self, location: &Location) -> Option<FileId> {
        let mut all = self.all_files();
        let found = all.find(|&(id, file)| file.location == *location && file.loaded_by == id);
        found.map(|(id, _)| id)
    }

    fn loaded_file_at(&self, location: &Location) -> Option<FileId> {
        let file = self.file_at(location);
        file.filter(|&file| !self.file(file).is_abandoned)
    }

    /// Notes the text of a file that is about to be loaded, perhaps again.
    pub(super) fn register(&mut self, location: Location, text: String, importer: Atom) -> FileId {
        let earlier = self.file_at(&location);
        self.keep_file(earlier, location, text, None, importer)
    }

    /// Notes the text of a file, in place of the earlier one if there is one.
    fn keep_file(
        &mut self,
        earlier: Option<FileId>,
        location: Location,
        text: String,
        included_by: Option<FileId>,
        importer: Atom,
    ) -> FileId {
        let (cx, name) = (&mut self.engine.cx, location.name());
        let id = match earlier {
            Some(id) => {
                cx.sources.replace(id, SourceFile { name, text });
                id
            }
            None => cx.sources.add(SourceFile { name, text }),
        };
        cx.heap.atoms.pin(importer);
        let file = File {
            modified: location.modified(),
            location,
            module: None,
            loaded_by: included_by.unwrap_or(id),
            importer,
            is_imported: true,
            was_loaded: earlier.is_some(),
            is_abandoned: false,
            is_root: self.loads.is_empty(),
        };
        match earlier {
            Some(id) => *self.file_mut(id) = file,
            None => self.files.push(file),
        }
        id
    }

    pub(super) fn refuse_circle(
        &mut self,
        location: &Location,
        action: &'static str,
    ) -> Result<(), Error> {
        let mut open = self.loads.iter().flat_map(|load| &load.reading);
        if open.any(|&file| self.file(file).location == *location) {
            let name = self.engine.cx.heap.atom(&location.name());
            return Err(Error::Permission(action, "source_sink", name)
                .explained(format!("the file would {action} itself")));
        }
        Ok(())
    }

    /// Loads a file, again if it has been loaded before.
    pub fn consult(&mut self, location: Location, module: Atom) -> Result<(), Error> {
        self.consult_into(location, module, true)
    }

    /// Loads a file unless that has been done, or begun, and imports nothing of it.
    pub(super) fn load_for_selection(
        &mut self,
        location: Location,
        module: Atom,
    ) -> Result<(), Error> {
        match self.loaded_file_at(&location) {
            Some(_) => Ok(()),
            None => self.consult_into(location, module, false),
        }
    }

    fn consult_into(
        &mut self,
        location: Location,
        module: Atom,
        is_imported: bool,
    ) -> Result<(), Error> {
        let library = location.library();
        if library.is_some() && self.loaded_file_at(&location).is_some() {
            return self.ensure_loaded(location, module);
        }
        self.refuse_circle(&location, "load")?;
        if let Location::File(path) = &location {
            if self.image.is_none() {
                let Context { heap, database, .. } = &mut self.engine.cx;
                database.settle_supplied_code(heap);
            }
            if objects::holds_code(&path.absolute) && self.text_in_image(&path.absolute).is_none() {
                let bytes = read_bytes(&mut self.engine.cx, &location.name(), &path.absolute)?;
                let importer = if is_imported { module } else { Atom::SYSTEM };
                return self.load_code(&path.shown, &bytes, importer);
            }
        }
        let text = self.read_source(&location)?;
        let file = self.register(location, text, module);
        self.file_mut(file).is_imported = is_imported;
        let counted = self.engine.cx.heap.counted_outside();
        let loaded = self.load(file, module);
        if loaded.is_ok() && library.is_some() {
            self.engine.cx.heap.excuse_library(counted);
        }
        if let (Err(_), Some(library)) = (&loaded, library) {
            self.abandon(file);
            self.engine.cx.database.libraries.forget(library.name);
        }
        loaded
    }

    /// Loads a file unless that has been done, or begun, and imports what it exports.
    pub fn ensure_loaded(&mut self, location: Location, module: Atom) -> Result<(), Error> {
        match self.loaded_file_at(&location) {
            Some(file) => self.import_everything(file, module),
            None => self.consult(location, module),
        }
    }

    /// The same, but it loads the file again if that has changed since.
    pub fn load_if_changed(&mut self, location: Location, module: Atom) -> Result<(), Error> {
        let is_fresh = |&file: &FileId| self.file(file).modified == location.modified();
        match self.loaded_file_at(&location).filter(is_fresh) {
            Some(file) => self.import_everything(file, module),
            None => self.consult(location, module),
        }
    }

    /// Removes what a user's file has defined, if it is loaded. It then counts as not loaded.
    pub fn unload_file(&mut self, location: Location) -> Result<(), Error> {
        self.refuse_circle(&location, "unload")?;
        let file = self.loaded_file_at(&location);
        if let Some(file) = file.filter(|_| location.library().is_none()) {
            self.abandon(file);
        }
        Ok(())
    }

    fn abandon(&mut self, file: FileId) {
        let abandoned = self.file_mut(file);
        (abandoned.was_loaded, abandoned.is_abandoned) = (true, true);
        self.unload(file);
    }

    /// Reads a file as part of the one that is being loaded.
    pub fn include(&mut self, location: Location, module: Atom) -> Result<(), Error> {
        let Some(load) = self.loads.last() else {
            return self.consult(location, module);
        };
        if load.reading.len() >= MAX_NESTING {
            return Err(Error::Resource("nested_files"));
        }
        let (loaded_by, span) = (load.file, load.span.clone());
        self.refuse_circle(&location, "include")?;
        let text = self.read_source(&location)?;
        let earlier = self
            .all_files()
            .find(|(_, file)| file.location == location && file.loaded_by == loaded_by)
            .map(|(id, _)| id);
        let file = self.keep_file(earlier, location, text, Some(loaded_by), module);
        let result = self.read_file(file);
        self.load_state().span = span;
        Ok(result?)
    }

    /// Loads again the files that have changed, or that include one that has.
    pub fn reload_changed(&mut self) -> Result<(), Error> {
        let has_changed = |file: &&File| {
            let modified = file.location.modified();
            modified.is_some() && modified != file.modified
        };
        let changed = self.files.iter().filter(has_changed);
        let mut stale: Vec<FileId> = changed.map(|file| file.loaded_by).collect();
        stale.retain(|&id| !self.file(id).is_abandoned);
        stale.sort_unstable_by_key(|id| id.number());
        stale.dedup();
        stale.into_iter().try_for_each(|id| {
            let file = self.file(id);
            self.consult_into(file.location.clone(), file.importer, file.is_imported)
        })
    }
}
