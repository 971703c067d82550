//! Loads object files and assembly.
//!
//! Their source text is read as ever, so directives, declarations, modules and dynamic clauses mean
//! what they meant, and the code of each predicate comes into force where it stands.

use std::collections::VecDeque;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use aipsim::{Atom, Dialect};
use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::files::{decoded, refusal};
use super::locations::{FilePath, normal};
use super::{Loader, Location};
use crate::context::Context;
use crate::database::{Authorship, Interpret};
use crate::error::Error;
use crate::objects::{self, Checker, Image, Procedure};
use crate::sources::{FileId, SourceFile};

/// The image that is being loaded.
pub(super) struct OpenImage {
    /// By their names in normal form, each with the procedures that are not yet in force.
    sources: IndexMap<PathBuf, (String, VecDeque<Procedure>), FxBuildHasher>,
    /// How many those are in all.
    waiting: usize,
}

impl Loader {
    /// The text that the image being loaded has for a path.
    pub(super) fn text_in_image(&self, path: &Path) -> Option<&str> {
        Some(&self.image.as_ref()?.sources.get(&normal(path))?.0)
    }

    /// Loads an object file or an assembly text. Nothing of a faulty one is loaded.
    pub(super) fn load_code(&mut self, path: &Path, bytes: &[u8], into: Atom) -> Result<(), Error> {
        let (cx, name) = (&mut self.engine.cx, path.display().to_string());
        let image = if objects::is_assembly(path) {
            let text = decoded(cx, &name, bytes)?;
            match objects::read_assembly(&mut cx.heap, Rc::new(SourceFile { name, text })) {
                Ok(image) => image,
                Err(diagnostic) => {
                    cx.report(diagnostic);
                    return Ok(());
                }
            }
        } else {
            objects::read_object_file(bytes, &name, &mut cx.heap.atoms)
                .map_err(|words| refusal(cx, &name, words))?
        };
        self.load_image(image, into)
    }

    fn load_image(&mut self, image: Image, into: Atom) -> Result<(), Error> {
        // Only hand-written assembly names no passes. Any other file that names no dialect is in `iso`.
        if let Some(dialect) = image.dialect.or(image.passes.map(|_| Dialect::Iso)) {
            self.choose_dialect(dialect)?;
        }
        if self.engine.watcher::<Checker>().is_none() {
            self.engine.add_watcher(Checker::default());
        }
        let Context { heap, database, .. } = &mut self.engine.cx;
        database.settle_supplied_code(heap);
        let settings = &mut database.settings;
        settings.passes = image.passes.unwrap_or(settings.passes);
        if image.interpret != Interpret::Nothing {
            settings.interpret = image.interpret;
        }
        settings.bound.extend(image.bound);
        let procedures = objects::settle_helpers(image.procedures, &heap.atoms);
        let mut open = OpenImage {
            sources: IndexMap::default(),
            waiting: procedures.len(),
        };
        let mut undigested = Vec::new();
        let mut queues: Vec<_> = image.sources.iter().map(|_| VecDeque::new()).collect();
        for procedure in procedures {
            let supplied = &procedure.supplied;
            supplied.pin_atoms(&mut heap.atoms);
            let id = database.code.procedure(supplied.key);
            database.supersede(id);
            undigested.extend((supplied.author == Authorship::Unknown).then_some(id));
            queues[procedure.source].push_back(procedure);
        }
        let mut roots = Vec::new();
        for (source, queue) in image.sources.into_iter().zip(queues) {
            let path = PathBuf::from(source.name);
            let entry = open.sources.entry(normal(&path)).or_default();
            entry.0.push_str(&source.text);
            entry.1.extend(queue);
            roots.extend(source.is_root.then(|| FilePath::new(path)));
        }
        let count = open.sources.len();
        let outer = self.set_image(Some(open));
        let result = roots
            .into_iter()
            .try_for_each(|path| self.consult(Location::File(path), into));
        let rest = (0..count).try_for_each(|source| self.enforce(source, usize::MAX));
        self.set_image(outer);
        self.engine.cx.database.supply.note_undigested(undigested);
        result.and(rest)
    }

    /// Gives the image that has been open until now.
    fn set_image(&mut self, image: Option<OpenImage>) -> Option<OpenImage> {
        let is_more_to_come = image.as_ref().is_some_and(|it| it.waiting > 0);
        self.engine.cx.database.supply.is_more_to_come = is_more_to_come;
        std::mem::replace(&mut self.image, image)
    }

    /// Brings into force the code that stands before a byte of a file that is being read.
    pub(super) fn reach_in_source(&mut self, file: FileId, offset: usize) -> Result<(), Error> {
        let (Some(image), Location::File(path)) = (&self.image, &self.file(file).location) else {
            return Ok(());
        };
        match image.sources.get_index_of(&path.canonical) {
            Some(source) => self.enforce(source, offset),
            None => Ok(()),
        }
    }

    fn enforce(&mut self, source: usize, offset: usize) -> Result<(), Error> {
        while let Some(image) = &mut self.image
            && let Some(next) = (image.sources[source].1).pop_front_if(|it| it.offset <= offset)
        {
            image.waiting -= 1;
            let Context { heap, database, .. } = &mut self.engine.cx;
            database.supply.is_more_to_come = image.waiting > 0;
            database.define_supplied(heap, next.supplied)?;
            if image.waiting == 0 {
                self.forget_early_checks();
            }
        }
        Ok(())
    }

    /// Code that a directive has run may have differed from the compiler's only because the rest of
    /// the program was still to come. Code that a query may go back into has to stay checked.
    fn forget_early_checks(&mut self) {
        if self.engine.cx.heap.memory.is_idle()
            && let Some(checker) = self.engine.watcher::<Checker>()
        {
            for owner in checker.forget_all() {
                self.engine.cx.database.drop_code(owner);
            }
            self.engine.note_active_watchers();
        }
    }
}
