//! Programs that come with their code: object files, and the assembly that `--dump-wam` prints.
//!
//! Either holds the text of the source files beside the code. Loading reads that text as ever, so
//! directives, declarations, modules and dynamic clauses mean what they meant, and each procedure
//! comes into force where it stands. `trust.rs` decides what then runs, and whether it is checked.

mod assembly;
mod binary;
mod checks;
mod digest;
mod dump;
mod hazards;
mod proof;
mod trust;

use std::cell::OnceCell;
use std::collections::VecDeque;
use std::path::{Component, Path, PathBuf};
use std::rc::Rc;

use aip_compiler::Passes;
use aipsim::{Atom, Code, CodeAddress, ProcedureId, ProcedureKey};
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use crate::database::Properties;
use crate::loader::{FileId, FilePath, Location};
use crate::stream::decode_source;
use crate::{BoundShares, Error, Interpret, Machine, SourceFile};

/// The text of a source file.
#[derive(serde::Serialize, serde::Deserialize)]
struct Source {
    name: String,
    /// Whether it was named by the user, and not by another file.
    is_root: bool,
    text: String,
}

/// Who wrote a procedure.
#[derive(Clone, Copy, PartialEq)]
enum Authorship {
    /// A digest shows that some release of the compiler made it from the source that it comes with.
    Compiler,
    Hand,
    /// Its file is from before there were digests.
    Unknown,
}

/// The verified code of one predicate.
struct Procedure {
    key: ProcedureKey,
    code: Code,
    author: Authorship,
    /// What the proof has made of the code, once it has been asked.
    safe_code: OnceCell<Option<Code>>,
    /// It comes into force when this source has been read up to this byte.
    source: usize,
    offset: usize,
    /// The name of the file that it came in, and the line of each instruction if that is a text.
    file: Rc<str>,
    lines: Vec<usize>,
}

/// What an object file or an assembly text holds.
#[derive(Default)]
struct Image {
    passes: Option<Passes>,
    interpret: Interpret,
    bound: BoundShares,
    sources: Vec<Source>,
    procedures: Vec<Procedure>,
}

/// The image that is being loaded.
struct Loading {
    /// By their names in normal form, each with the procedures that are not yet in force.
    sources: IndexMap<PathBuf, (String, VecDeque<Procedure>), FxBuildHasher>,
    waiting: usize,
}

#[derive(Default)]
pub(crate) struct Objects {
    loading: Option<Loading>,
    /// Code that is in force, and that has not been found to be the compiler's own.
    supplied: IndexMap<ProcedureId, Rc<Procedure>, FxBuildHasher>,
    /// The predicates that came from files without digests, and are still as they came.
    undigested: FxHashSet<ProcedureId>,
    /// Whether some of the supplied code has not been compared yet.
    is_unsettled: bool,
    checked: FxHashMap<CodeAddress, Rc<checks::Checked>>,
    /// Instructions of checked code since the limits were last looked at.
    steps: u32,
}

impl Objects {
    pub fn supplies(&self, id: ProcedureId) -> bool {
        self.supplied.contains_key(&id)
    }

    pub fn forget(&mut self, id: ProcedureId) {
        self.supplied.swap_remove(&id);
    }

    /// Whether all code that is on its way has come into force.
    fn is_complete(&self) -> bool {
        self.loading.as_ref().is_none_or(|it| it.waiting == 0)
    }

    /// The text that the image being loaded has for a path.
    pub fn source_text(&self, path: &Path) -> Option<&str> {
        Some(&self.loading.as_ref()?.sources.get(&normal(path))?.0)
    }
}

/// A path without `.`, and without the `..` that follow a name. No folder need exist.
pub(crate) fn normal(path: &Path) -> PathBuf {
    let mut normal = PathBuf::new();
    for part in std::path::absolute(path)
        .as_deref()
        .unwrap_or(path)
        .components()
    {
        match part {
            Component::ParentDir => drop(normal.pop()),
            _ => normal.push(part),
        }
    }
    normal
}

/// Whether a file holds code, as an object file or as assembly.
pub fn holds_code(path: &Path) -> bool {
    has_extension(path, "wam") || has_extension(path, "aipo") || binary::has_magic(path)
}

fn has_extension(path: &Path, extension: &str) -> bool {
    path.extension()
        .is_some_and(|it| it.eq_ignore_ascii_case(extension))
}

impl Machine {
    /// Loads an object file or an assembly text. Nothing of a faulty one is loaded.
    pub(crate) fn load_code(
        &mut self,
        path: &Path,
        bytes: std::io::Result<Vec<u8>>,
        into: Atom,
    ) -> Result<(), Error> {
        let name = path.display().to_string();
        let refusal = |machine: &mut Machine, words: String| {
            Error::Permission("load", "source_sink", machine.atom(&name)).explained(words)
        };
        let bytes = &bytes.map_err(|error| refusal(self, error.to_string()))?;
        let image = if has_extension(path, "wam") {
            let source = decode_source(bytes)
                .map_err(|error| refusal(self, format!("line {}: {error}", error.line)))?;
            let (name, text) = (name.clone(), source.text);
            match self.read_assembly(Rc::new(SourceFile { name, text })) {
                Ok(image) => image,
                Err(diagnostic) => {
                    self.report(diagnostic);
                    return Ok(());
                }
            }
        } else {
            binary::read(bytes, &name, &mut self.aip.atoms).map_err(|words| refusal(self, words))?
        };
        self.load_image(image, into)
    }

    fn load_image(&mut self, image: Image, into: Atom) -> Result<(), Error> {
        self.settle_supplied_code();
        self.options.passes = image.passes.unwrap_or(self.options.passes);
        if image.interpret != Interpret::Nothing {
            self.options.interpret = image.interpret;
        }
        self.options.bound.extend(image.bound);
        let waiting = image.procedures.len();
        let mut undigested = Vec::new();
        let mut queues: Vec<_> = image.sources.iter().map(|_| VecDeque::new()).collect();
        for procedure in image.procedures {
            procedure.pin_atoms(&mut self.aip.atoms);
            let id = self.aip.code.procedure(procedure.key);
            self.supersede(id);
            undigested.extend((procedure.author == Authorship::Unknown).then_some(id));
            queues[procedure.source].push_back(procedure);
        }
        let mut loading = Loading {
            sources: IndexMap::default(),
            waiting,
        };
        let mut roots = Vec::new();
        for (source, queue) in image.sources.into_iter().zip(queues) {
            let path = PathBuf::from(source.name);
            let entry = loading.sources.entry(normal(&path)).or_default();
            entry.0.push_str(&source.text);
            entry.1.extend(queue);
            roots.extend(source.is_root.then(|| FilePath::new(path)));
        }
        let outer = self.objects.loading.replace(loading);
        let result = roots
            .into_iter()
            .try_for_each(|path| self.consult(Location::File(path), into));
        let count = self.objects.loading.as_ref().map(|it| it.sources.len());
        let rest = (0..count.unwrap_or(0)).try_for_each(|it| self.enforce(it, usize::MAX));
        self.objects.loading = outer;
        self.objects.undigested.extend(undigested);
        result.and(rest)
    }

    /// Brings into force the code that stands before a byte of a file that is being read.
    pub(crate) fn reach_in_source(&mut self, file: FileId, offset: usize) -> Result<(), Error> {
        let (Some(loading), Location::File(path)) = (&self.objects.loading, self.location(file))
        else {
            return Ok(());
        };
        match loading.sources.get_index_of(&path.canonical) {
            Some(source) => self.enforce(source, offset),
            None => Ok(()),
        }
    }

    fn enforce(&mut self, source: usize, offset: usize) -> Result<(), Error> {
        while let Some(loading) = &mut self.objects.loading
            && let Some(next) = loading.sources[source]
                .1
                .pop_front_if(|it| it.offset <= offset)
        {
            loading.waiting -= 1;
            let id = self.define_supplied(next.key)?;
            self.objects.supplied.insert(id, Rc::new(next));
            self.objects.is_unsettled = true;
            self.predicate_changed(id);
            if self.objects.is_complete() {
                self.forget_early_checks();
            }
        }
        Ok(())
    }

    fn define_supplied(&mut self, key: ProcedureKey) -> Result<ProcedureId, Error> {
        if self.is_library(key.module) {
            return Err(self.not_modifiable(key));
        }
        let id = self.define(key)?;
        if self.is_dynamic(id) {
            let culprit = self.qualified_indicator(key);
            return Err(Error::Permission("compile", "dynamic_procedure", culprit));
        }
        let predicate = self.program.predicate_mut(id);
        if predicate.clauses.len() == 0 {
            predicate.properties.remove(Properties::INTERPRETED);
        }
        Ok(id)
    }

    /// The user's static predicates in the order of their last clauses, each with the position of
    /// that clause's file among `files`, and the clause's end.
    fn in_source_order(&self, files: &[(FileId, bool)]) -> Vec<(usize, usize, ProcedureId)> {
        let last_root = files.iter().rposition(|file| file.1).unwrap_or(0);
        let place = |id: ProcedureId| {
            let origin = self.clauses_of(id).last()?.origin.as_ref()?;
            let source = files.binary_search_by_key(&origin.file.number(), |it| it.0.number());
            Some((source.ok()?, origin.span.end as usize, id))
        };
        let predicates = self.user_predicates().into_iter();
        let mut places: Vec<_> = predicates
            .map(|id| place(id).unwrap_or((last_root, usize::MAX, id)))
            .collect();
        places.sort_by_key(|&(source, end, _)| (source, end));
        places
    }

    /// The user's program as the bytes of an object file.
    pub fn object_file(&mut self) -> Vec<u8> {
        let files = self.user_files();
        let source = |&(file, is_root): &(FileId, bool)| Source {
            name: self.source_file(file).name.clone(),
            is_root,
            text: self.source_file(file).text.clone(),
        };
        let mut image = Image {
            passes: Some(self.options.passes),
            interpret: self.options.interpret.clone(),
            bound: self.options.bound.clone(),
            sources: files.iter().map(source).collect(),
            procedures: Vec::new(),
        };
        for (source, offset, id) in self.in_source_order(&files) {
            if !self.is_uncompiled(id)
                && let Ok(compiled) = self.compile(id)
            {
                image.procedures.push(Procedure {
                    key: self.aip.code.key(id),
                    author: self.objects.author(id, &compiled),
                    safe_code: OnceCell::new(),
                    code: compiled.code,
                    source,
                    offset,
                    file: "".into(),
                    lines: Vec::new(),
                });
            }
        }
        binary::write(image, &self.aip.atoms)
    }
}

impl Procedure {
    /// Its atoms must outlive the sweeps that come before it is linked.
    fn pin_atoms(&self, atoms: &mut aipsim::Atoms) {
        for key in self.code.callees.iter().chain([&self.key]) {
            atoms.pin(key.module);
            atoms.pin(key.functor.name());
        }
        atoms.pin_all(self.code.tables.iter().flatten().map(|case| &case.0));
        for instr in &self.code.instrs {
            instr.operands(|operand| match operand {
                aipsim::Operand::Constant(cell) => atoms.pin_all([&*cell]),
                aipsim::Operand::Functor(functor) => atoms.pin(functor.name()),
                _ => {}
            });
        }
    }
}
