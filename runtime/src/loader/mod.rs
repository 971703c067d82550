//! Loads source files: reads each term, expands it, and adds it as a clause or runs it.

mod clauses;
mod conditionals;
mod expansion;
mod files;
mod libraries;
mod modules;
mod operators;
mod reloading;

use std::path::PathBuf;
use std::rc::Rc;
use std::time::SystemTime;

use aip_compiler::syntax::{ReadOptions, ReadTerm, Reading, Specifier, SyntaxError, read_term};
use aipsim::{Atom, Functor, ProcedureId, Term};
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashSet};

pub(crate) use files::{FilePath, Location};
pub(crate) use libraries::{LIBRARIES, Role};
pub(crate) use operators::OperatorDeclaration;

use crate::{Diagnostic, Error, Machine, Origin, Place, Severity, Stop};

/// The name and the decoded text of a source file.
#[derive(Debug)]
pub struct SourceFile {
    pub name: String,
    pub text: String,
}

/// A file that has been read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct FileId(u32);

impl FileId {
    /// Files are numbered in the order in which they were first read.
    pub fn number(self) -> u32 {
        self.0
    }
}

struct File {
    source: Rc<SourceFile>,
    location: Location,
    modified: Option<SystemTime>,
    /// The module that it declares.
    module: Option<Atom>,
    /// The file whose loading read it: itself, unless it was included.
    loaded_by: FileId,
    /// The module that it was loaded into.
    importer: Atom,
    was_loaded: bool,
    /// Whether no other file has asked for it.
    is_root: bool,
}

/// A file that is being loaded.
struct Load {
    file: FileId,
    /// The file itself, and those that are being included.
    reading: Vec<FileId>,
    /// Where the term that is being handled stands.
    span: std::ops::Range<usize>,
    module: Atom,
    /// Where the file declares its module.
    declaration: Option<Place>,
    /// The flags to go back to, after a module.
    outer_flags: Option<ReadOptions>,
    /// Whether an expansion has given `end_of_file`, which ends the file that is being read.
    is_ended: bool,
    /// Where the clauses of an earlier loading stood among those of other files.
    former_places: Vec<reloading::FormerPlaces>,
    conditionals: Vec<conditionals::Conditional>,
    initializations: Vec<(Term, Atom, Place)>,
    /// The predicates that have had a clause, and the last of them.
    seen: FxHashSet<ProcedureId>,
    latest: Option<ProcedureId>,
    /// Those that have been reported as scattered.
    scattered: FxHashSet<ProcedureId>,
}

#[derive(Default)]
pub(crate) struct Loader {
    files: Vec<File>,
    loads: Vec<Load>,
    operators: operators::ModuleOperators,
    autoload: Option<IndexMap<Functor, &'static str, FxBuildHasher>>,
    /// What `initialization(Goal, main)` has named.
    main: Option<(Term, Atom)>,
    failed_initializations: usize,
}

impl Machine {
    pub fn source_file(&self, file: FileId) -> &Rc<SourceFile> {
        &self.loader.files[file.0 as usize].source
    }

    /// A clause in the words of its file.
    pub fn source_text(&self, origin: &Origin) -> &str {
        let span = origin.span.start as usize..origin.span.end as usize;
        // The file may have been loaded again since.
        self.source_file(origin.file).text.get(span).unwrap_or("")
    }

    pub(crate) fn location(&self, file: FileId) -> &Location {
        &self.loader.files[file.0 as usize].location
    }

    /// The files that are no library, each with whether the user has named it.
    pub(crate) fn user_files(&self) -> Vec<(FileId, bool)> {
        let files = (0..).zip(&self.loader.files);
        let files = files.filter(|(_, file)| !file.location.is_library());
        files.map(|(id, file)| (FileId(id), file.is_root)).collect()
    }

    /// Loads a file into module `user`. Whatever is wrong with it is reported as a diagnostic.
    pub fn consult_file(&mut self, path: impl Into<PathBuf>) -> Result<(), Stop> {
        let path = path.into();
        self.reporting(|machine| {
            let location = machine.locate_path(&path)?;
            machine.consult(location, Atom::USER)
        })
    }

    /// Loads a text as if it were a file of that name.
    pub fn consult_text(&mut self, name: &str, text: &str) -> Result<(), Stop> {
        let (location, text) = (Location::Text(name.into()), text.to_owned());
        self.reporting(|machine| {
            let file = machine.register(location, text, Atom::USER);
            machine.load(file, Atom::USER)
        })
    }

    /// Reads a text that holds one goal, with or without its full stop. `name` stands for the text
    /// in a message.
    pub fn read_goal(&mut self, name: &str, text: &str) -> Result<ReadTerm, Diagnostic> {
        let ended = format!("{text}\n.");
        let (atoms, operators) = (&mut self.aip.atoms, &self.operators);
        let reading = read_term(&ended, 0, atoms, operators, &self.read_options);
        let rest = read_term(
            text,
            reading.end.min(text.len()),
            atoms,
            operators,
            &self.read_options,
        );
        let (message, hint, span) = match (reading.outcome, rest.outcome) {
            (Ok(Some(read)), Ok(None)) => return Ok(read),
            (Err(error), _) => (error.message, error.hint, error.span),
            _ => (
                "more than one term",
                Some("join goals with commas"),
                reading.end..rest.end,
            ),
        };
        let file = Rc::new(SourceFile {
            name: name.to_owned(),
            text: text.to_owned(),
        });
        Err(Diagnostic {
            severity: Severity::Error,
            message: format!("syntax error: {message}"),
            hint: hint.map(String::from),
            place: Some(Place {
                file,
                span: span.start.min(text.len())..span.end.min(text.len()),
            }),
        })
    }

    /// The goal of `initialization(Goal, main)` with its module, which is for the caller to run.
    pub fn take_main_goal(&mut self) -> Option<(Term, Atom)> {
        self.loader.main.take()
    }

    /// Whether a file has declared itself a script, by `initialization(Goal, main)`.
    pub fn has_main_goal(&self) -> bool {
        self.loader.main.is_some()
    }

    pub fn failed_initializations(&self) -> usize {
        self.loader.failed_initializations
    }

    fn load_state(&mut self) -> &mut Load {
        self.loader
            .loads
            .last_mut()
            .expect("a file is being loaded")
    }

    /// The term that is being loaded.
    fn loading_place(&self) -> Option<Place> {
        let load = self.loader.loads.last()?;
        Some(Place {
            file: self.source_file(*load.reading.last()?).clone(),
            span: load.span.clone(),
        })
    }

    fn report_here(&mut self, severity: Severity, message: String, hint: Option<String>) {
        self.report(Diagnostic {
            severity,
            message,
            hint,
            place: self.loading_place(),
        });
    }

    /// Runs `action`, and reports an exception from it so that loading can go on.
    fn reporting(
        &mut self,
        action: impl FnOnce(&mut Machine) -> Result<(), Error>,
    ) -> Result<(), Stop> {
        let Err(error) = action(self) else {
            return Ok(());
        };
        let stop = self.stop_for(error, None);
        self.report_stop(stop, self.loading_place())
    }

    fn report_stop(&mut self, stop: Stop, place: Option<Place>) -> Result<(), Stop> {
        let Stop::Exception(exception) = stop else {
            return Err(stop);
        };
        let diagnostic = self.describe(&exception, place);
        self.report(diagnostic);
        Ok(())
    }

    /// Loads a file that has been registered, in place of what it defined before.
    fn load(&mut self, file: FileId, module: Atom) -> Result<(), Error> {
        if self.loader.loads.len() >= files::MAX_NESTING {
            return Err(Error::Resource("nested_files"));
        }
        let former_places = self.unload(file);
        // A library is read the same whatever operators and flags the program has set.
        let is_library = self.location(file).is_library();
        let outer_flags = is_library.then(|| std::mem::take(&mut self.read_options));
        self.loader.loads.push(Load {
            file,
            reading: Vec::new(),
            span: 0..0,
            module: if is_library { Atom::SYSTEM } else { module },
            declaration: None,
            outer_flags,
            is_ended: false,
            former_places,
            conditionals: Vec::new(),
            initializations: Vec::new(),
            seen: FxHashSet::default(),
            latest: None,
            scattered: FxHashSet::default(),
        });
        self.use_source_operators();
        let result = self.uncounted(|machine| {
            machine.read_file(file)?;
            machine.reporting(Machine::restore_clause_order)
        });
        self.finish_module();
        let load = self.loader.loads.pop().expect("pushed above");
        self.use_source_operators();
        result?;
        self.import_everything(file, module)?;
        for (goal, module, place) in load.initializations {
            match self.run_once(&goal, module) {
                Ok(true) => {}
                Ok(false) => {
                    self.loader.failed_initializations += 1;
                    let message = format!(
                        "initialization goal failed: {}",
                        self.brief(&goal.record, goal.root)
                    );
                    self.report(Diagnostic {
                        severity: Severity::Warning,
                        message,
                        hint: None,
                        place: Some(place),
                    });
                }
                Err(stop) => self.report_stop(stop, Some(place))?,
            }
        }
        Ok(())
    }

    /// Handles every term of the file that is being loaded, or of one that it includes.
    fn read_file(&mut self, file: FileId) -> Result<(), Stop> {
        let source = self.source_file(file).clone();
        let open_conditionals = self.load_state().conditionals.len();
        self.load_state().reading.push(file);
        let mut position = 0;
        let result = loop {
            let reading = self.read_source_term(&source.text, position);
            position = reading.end;
            match reading.outcome {
                Ok(Some(read)) if read.term.root != Atom::END_OF_FILE.into() => {
                    self.load_state().span = read.span.clone();
                    let reached = self.reporting(|it| it.reach_in_source(file, read.span.start));
                    if let Err(stop) = reached.and_then(|()| self.handle_read_term(&read)) {
                        break Err(stop);
                    }
                    if std::mem::take(&mut self.load_state().is_ended) {
                        break Ok(());
                    }
                }
                Ok(_) => {
                    let reached = self.reporting(|it| it.reach_in_source(file, usize::MAX));
                    break reached.and_then(|()| self.reporting(Machine::expand_end_of_file));
                }
                Err(_) if self.is_skipping() => {}
                Err(error) => {
                    self.load_state().span = error.span;
                    self.report_here(
                        Severity::Error,
                        format!("syntax error: {}", error.message),
                        error.hint.map(String::from),
                    );
                }
            }
        };
        self.close_conditionals(open_conditionals);
        self.load_state().reading.pop();
        result
    }

    /// Reads a term of a file. Old programs use `mode` as a prefix operator. It is one only in a
    /// directive that needs it, since programs also have terms `mode(X)` of their own to write.
    fn read_source_term(&mut self, text: &str, start: usize) -> Reading {
        let (atoms, options) = (&mut self.aip.atoms, &self.read_options);
        let reading = read_term(text, start, atoms, &self.operators, options);
        let follows_mode = |error: &SyntaxError| {
            let before = text
                .get(start..error.span.start)
                .and_then(|before| before.trim_end().strip_suffix("mode"));
            before.is_some_and(|before| before.trim_end().ends_with(":-"))
        };
        if !reading.outcome.as_ref().is_err_and(follows_mode) {
            return reading;
        }
        let (mut operators, mode) = (self.operators.clone(), atoms.intern("mode"));
        operators.define(atoms, 1150, Specifier::Fx, mode);
        read_term(text, start, atoms, &operators, options)
    }

    fn handle_read_term(&mut self, read: &ReadTerm) -> Result<(), Stop> {
        if self.interrupter.take() {
            return Err(Stop::Interrupted);
        }
        self.reporting(|machine| {
            if machine.handle_conditional(&read.term)? || machine.is_skipping() {
                return Ok(());
            }
            machine.warn_of_singletons(read);
            machine.handle_expanded(&read.term)
        })
    }
}
