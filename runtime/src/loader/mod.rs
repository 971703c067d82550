//! Loads source files: reads each term, expands it, and adds it as a clause or runs it.
//!
//! The loader owns the engine, since a directive is a query, and a query may load a file.

mod clauses;
mod conditionals;
mod dialect;
mod expansion;
mod files;
mod images;
mod locations;
mod modules;
mod queries;
mod reading;
mod reloading;

use std::collections::VecDeque;
use std::path::Path;

use aip_compiler::syntax::{ReadOptions, ReadTerm};
use aipsim::{Atom, ProcedureId, Term};
use rustc_hash::FxHashSet;

pub(crate) use locations::Location;
pub(crate) use queries::LoaderBuiltin;
pub(crate) use reading::read_goal;

use self::files::File;
use self::images::OpenImage;
use crate::context::Context;
use crate::database::Library;
use crate::diagnostics::{Diagnostic, Severity};
use crate::engine::Engine;
use crate::error::{Error, Stop};
use crate::messages;
use crate::sources::{FileId, Place};

/// How many files may be loading or including one another. Each takes Rust stack.
const MAX_NESTING: usize = 50;

/// A file that is being loaded.
struct Load {
    file: FileId,
    /// The file itself, and those that are being included.
    reading: Vec<FileId>,
    /// Where the term that is being handled stands.
    span: std::ops::Range<usize>,
    /// A file and an offset in it whose line has been asked for, with that line.
    known_line: (FileId, usize, usize),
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

pub(crate) struct Loader {
    pub engine: Engine,
    /// The function of each builtin that needs the loader, by the builtin's number.
    builtins: Vec<Option<LoaderBuiltin>>,
    /// How many queries are running, one inside the other.
    depth: usize,
    /// By the numbers that the sources have given them.
    files: Vec<File>,
    /// The innermost is the last.
    loads: Vec<Load>,
    image: Option<OpenImage>,
    run_initializations: bool,
    /// What `initialization(Goal, main)` has named.
    main: Option<(Term, Atom)>,
    /// What `at_halt/1` has named, in the order in which it is to run.
    halt_goals: VecDeque<(Term, Atom)>,
    failed_initializations: usize,
    /// Whether the user has been told that the program seems to expect strings.
    has_noted_strings: bool,
}

impl Loader {
    pub fn new(
        engine: Engine,
        builtins: Vec<Option<LoaderBuiltin>>,
        run_initializations: bool,
    ) -> Loader {
        Loader {
            engine,
            builtins,
            depth: 0,
            files: Vec::new(),
            loads: Vec::new(),
            image: None,
            run_initializations,
            main: None,
            halt_goals: VecDeque::new(),
            failed_initializations: 0,
            has_noted_strings: false,
        }
    }

    pub fn consult_file(&mut self, path: &Path) -> Result<(), Stop> {
        self.reporting(|loader| {
            let location = loader.locate_path(path)?;
            loader.consult(location, Atom::USER)
        })
    }

    pub fn consult_text(&mut self, name: &str, text: &str) -> Result<(), Stop> {
        self.reporting(|loader| loader.load_text(name.into(), text.into(), Atom::USER))
    }

    /// Loads a text as if it were a file of that name.
    pub fn load_text(&mut self, name: String, text: String, module: Atom) -> Result<(), Error> {
        let location = Location::Text(name);
        self.refuse_circle(&location, "load")?;
        let file = self.register(location, text, module);
        self.load(file, module)
    }

    /// Loads a library for the first use of one of its predicates. That costs the program nothing.
    pub fn autoload(&mut self, library: &'static Library) -> Result<(), Error> {
        self.uncounted(|loader| loader.ensure_loaded(Location::Library(library), Atom::SYSTEM))
    }

    pub fn take_main_goal(&mut self) -> Option<(Term, Atom)> {
        self.main.take()
    }

    pub fn take_halt_goal(&mut self) -> Option<(Term, Atom)> {
        self.halt_goals.pop_front()
    }

    pub fn has_main_goal(&self) -> bool {
        self.main.is_some()
    }

    pub fn failed_initializations(&self) -> usize {
        self.failed_initializations
    }

    /// The module that terms are being loaded into.
    pub fn loading_module(&self) -> Option<Atom> {
        self.loads.last().map(|load| load.module)
    }

    fn load_state(&mut self) -> &mut Load {
        self.loads.last_mut().expect("a file is being loaded")
    }

    /// The term that is being loaded.
    fn loading_place(&self) -> Option<Place> {
        let load = self.loads.last()?;
        Some(Place {
            file: self.engine.cx.sources.file(*load.reading.last()?).clone(),
            span: load.span.clone(),
        })
    }

    /// The line on which that term starts. Counting goes on from the last answer.
    pub fn loading_line(&mut self) -> usize {
        let load = self.loads.last_mut().expect("a file is being loaded");
        let (file, offset) = (*load.reading.last().unwrap_or(&load.file), load.span.start);
        let (start, line) = match load.known_line {
            (same, start, line) if same == file && start <= offset => (start, line),
            _ => (0, 1),
        };
        let passed = self.engine.cx.sources.file(file).text.get(start..offset);
        let line = line + passed.map_or(0, |text| text.matches('\n').count());
        load.known_line = (file, offset, line);
        line
    }

    /// Tells the other parts which file and module terms now come from.
    fn announce_source(&mut self) {
        let module = self.loading_module().unwrap_or(Atom::USER);
        self.engine.cx.clocks.alarm_is_held = self.is_in_library();
        self.engine.cx.database.libraries.is_loading = self.is_in_library();
        let Context {
            heap,
            database,
            syntax,
            ..
        } = &mut self.engine.cx;
        syntax.set_source_module(&mut heap.atoms, database, module);
    }

    pub fn report_here(&mut self, severity: Severity, message: String, hint: Option<String>) {
        let place = self.loading_place();
        self.engine.cx.report(Diagnostic {
            severity,
            message,
            hint,
            place,
        });
    }

    /// Runs `action`, and reports an exception from it so that loading can go on.
    fn reporting(
        &mut self,
        action: impl FnOnce(&mut Loader) -> Result<(), Error>,
    ) -> Result<(), Stop> {
        let Err(error) = action(self) else {
            return Ok(());
        };
        // A library has no faults of its own, so it is loaded whole or not at all. It may only be
        // refused a clause for a predicate that the program has put into its module.
        let ends_load = self.is_in_library() && !matches!(error, Error::Permission(..));
        let stop = self.engine.cx.heap.stop_for(error, None, None);
        if ends_load {
            return Err(stop);
        }
        self.report_stop(stop, self.loading_place())
    }

    fn report_stop(&mut self, stop: Stop, place: Option<Place>) -> Result<(), Stop> {
        let Stop::Exception(exception) = stop else {
            return Err(stop);
        };
        let diagnostic = messages::describe(&mut self.engine.cx, &exception, place);
        self.engine.cx.report(diagnostic);
        Ok(())
    }

    /// Loads a file that has been registered, in place of what it defined before.
    fn load(&mut self, file: FileId, module: Atom) -> Result<(), Error> {
        if self.loads.len() >= MAX_NESTING {
            return Err(Error::Resource("nested_files"));
        }
        let former_places = self.unload(file);
        let library = self.file(file).location.library();
        // A library is read the same whatever operators and flags the program has set.
        let outer_flags = library.map(|library| {
            let cx = &mut self.engine.cx;
            cx.database.libraries.note_loading(library.name, None);
            std::mem::take(&mut cx.syntax.read_options)
        });
        self.loads.push(Load {
            file,
            reading: Vec::new(),
            span: 0..0,
            known_line: (file, 0, 1),
            module: library.map_or(module, |_| Atom::SYSTEM),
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
        self.announce_source();
        let result = self.uncounted(|loader| {
            loader.read_file(file)?;
            loader.reporting(Loader::restore_clause_order)
        });
        self.finish_module(result.is_ok());
        let load = self.loads.pop().expect("pushed above");
        self.announce_source();
        result?;
        if self.file(file).is_imported {
            self.import_everything(file, module)?;
        }
        for (goal, module, place) in load.initializations {
            self.initialize(&goal, module, place)?;
        }
        Ok(())
    }

    fn initialize(&mut self, goal: &Term, module: Atom, place: Place) -> Result<(), Stop> {
        match self.run_once(goal, module) {
            Ok(true) => {}
            Ok(false) => {
                self.failed_initializations += 1;
                let goal = self.engine.cx.brief(&goal.record, goal.root);
                self.engine.cx.report(Diagnostic {
                    severity: Severity::Warning,
                    message: format!("initialization goal failed: {goal}"),
                    hint: None,
                    place: Some(place),
                });
            }
            Err(stop) => self.report_stop(stop, Some(place))?,
        }
        Ok(())
    }

    /// Handles every term of the file that is being loaded, or of one that it includes.
    fn read_file(&mut self, file: FileId) -> Result<(), Stop> {
        let source = self.engine.cx.sources.file(file).clone();
        let open_conditionals = self.load_state().conditionals.len();
        self.load_state().reading.push(file);
        let mut position = 0;
        let result = loop {
            let reading = reading::read_source_term(&mut self.engine.cx, &source.text, position);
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
                    break reached.and_then(|()| self.reporting(Loader::expand_end_of_file));
                }
                Err(_) if self.is_skipping() => {}
                Err(error) if error.is_out_of_memory() => {
                    self.load_state().span = error.span;
                    if let Err(stop) = self.reporting(|_| Err(Error::MEMORY)) {
                        break Err(stop);
                    }
                }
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

    fn handle_read_term(&mut self, read: &ReadTerm) -> Result<(), Stop> {
        if self.engine.cx.interrupter.take() {
            return Err(Stop::Interrupted);
        }
        self.reporting(|loader| {
            if loader.handle_conditional(&read.term)?
                || loader.is_skipping()
                || loader.add_if_ready(&read.term)?
            {
                return Ok(());
            }
            loader.warn_of_singletons(read);
            loader.note_expected_strings(&read.term);
            loader.handle_expanded(&read.term, &read.variable_names)
        })
    }
}

/// Keeps the atoms of a term that waits off the heap while queries run, which may free atoms.
fn pin_atoms(cx: &mut Context, term: &Term) {
    let cells = term.record.cells.iter().chain([&term.root]);
    cx.heap.atoms.pin_all(cells);
}
