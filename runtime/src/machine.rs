//! Puts the parts together, and is what the command line and the embedding API work with.

use std::io;
use std::ops::{Deref, DerefMut};
use std::path::PathBuf;

use aip_compiler::syntax::ReadTerm;
use aip_compiler::{Compiled, Passes, TooLarge};
use aipsim::{Atom, Cell, CostModel, Dialect, Execution, ProcedureId, Term};

use crate::builtins::{self, Builtin};
use crate::context::{Context, Foreign};
use crate::database::{BoundShares, CodeSize, CompileSettings, Database, Interpret};
use crate::diagnostics::Diagnostic;
use crate::engine::{Engine, Query};
use crate::error::{Exception, Stop};
use crate::flags::Flags;
use crate::heap::Heap;
use crate::loader::Loader;
use crate::messages;
use crate::objects;
use crate::observe::{Observation, Observer, Profile};
use crate::sources::Place;
use crate::tabling::TableCounts;

/// What a machine is made with.
#[derive(Clone, Debug)]
pub struct Options {
    pub dialect: Dialect,
    pub passes: Passes,
    pub interpret: Interpret,
    pub bound: BoundShares,
    pub execution: Execution,
    pub model: CostModel,
    /// In bytes, for all that a program can grow. It is lowered if the system has too few addresses.
    pub memory_limit: usize,
    /// Whether loading runs the goals of `initialization/1`.
    pub run_initializations: bool,
    /// The script's arguments.
    pub arguments: Vec<String>,
    /// Aliases, each with a folder for `file_search_path/2`.
    pub search_paths: Vec<(String, String)>,
}

impl Default for Options {
    fn default() -> Options {
        Options {
            dialect: Dialect::Iso,
            passes: Passes::O3,
            interpret: Interpret::Nothing,
            bound: BoundShares::new(),
            execution: Execution::Auto,
            model: CostModel::default(),
            memory_limit: 1 << 30,
            run_initializations: true,
            arguments: Vec::new(),
            search_paths: Vec::new(),
        }
    }
}

/// A Prolog system. It dereferences to the parts that hold its data.
pub struct Machine {
    loader: Loader,
}

impl Deref for Machine {
    type Target = Context;

    fn deref(&self) -> &Context {
        &self.loader.engine.cx
    }
}

impl DerefMut for Machine {
    fn deref_mut(&mut self) -> &mut Context {
        &mut self.loader.engine.cx
    }
}

impl Machine {
    /// Fails if the system refuses even the address space for a very small memory limit.
    pub fn new(options: Options) -> io::Result<Machine> {
        let mut heap = Heap::new(options.memory_limit, &options.model)?;
        let settings = CompileSettings {
            dialect: Dialect::default(),
            passes: options.passes,
            interpret: options.interpret,
            bound: options.bound,
        };
        let signatures = Vec::from_iter(builtins::all().map(Builtin::signature));
        let database = Database::new(&mut heap, &signatures, settings, options.model.aip);
        let flags = Flags {
            arguments: options.arguments,
            search_paths: options.search_paths,
            ..Flags::default()
        };
        let bodies = builtins::all().map(Builtin::arity_and_body).collect();
        let mut cx = Context::new(heap, database, flags);
        if options.dialect != Dialect::default() {
            cx.set_dialect(options.dialect);
        }
        let engine = Engine::new(cx, options.execution, bodies);
        let functions = builtins::all().map(Builtin::for_loader).collect();
        let loader = Loader::new(engine, functions, options.run_initializations);
        Ok(Machine { loader })
    }

    /// The arguments of the script.
    pub fn arguments_mut(&mut self) -> &mut Vec<String> {
        &mut self.flags.arguments
    }

    /// Loads a file into module `user`. Whatever is wrong with it is reported as a diagnostic.
    pub fn consult_file(&mut self, path: impl Into<PathBuf>) -> Result<(), Stop> {
        self.loader.consult_file(&path.into())
    }

    /// Loads a text as if it were a file of that name.
    pub fn consult_text(&mut self, name: &str, text: &str) -> Result<(), Stop> {
        self.loader.consult_text(name, text)
    }

    /// The goal of `initialization(Goal, main)` with its module, which is for the caller to run.
    pub fn take_main_goal(&mut self) -> Option<(Term, Atom)> {
        self.loader.take_main_goal()
    }

    /// Whether a file has declared itself a script, by `initialization(Goal, main)`.
    pub fn has_main_goal(&self) -> bool {
        self.loader.has_main_goal()
    }

    /// The next goal that `at_halt/1` has named, with its module, which is for the caller to run.
    pub fn take_halt_goal(&mut self) -> Option<(Term, Atom)> {
        self.loader.take_halt_goal()
    }

    /// Whether an arithmetic expression has drawn a random number or read a clock.
    pub fn has_varying_arithmetic(&self) -> bool {
        self.evaluator.random.has_varied
    }

    pub fn failed_initializations(&self) -> usize {
        self.loader.failed_initializations()
    }

    /// Defines a predicate by a function, in place of any definition that it has.
    pub fn define_foreign(
        &mut self,
        module: Atom,
        name: &str,
        arity: usize,
        function: Foreign,
    ) -> Result<(), Stop> {
        builtins::define_foreign(self, module, name, arity, function)
            .map_err(|error| self.heap.stop_for(error, None, None))
    }

    /// Reads a text that holds one goal, with or without its full stop. `name` stands for the text
    /// in a message.
    pub fn read_goal(&mut self, name: &str, text: &str) -> Result<ReadTerm, Diagnostic> {
        crate::loader::read_goal(self, name, text)
    }

    pub fn open_query(&mut self, goal: &Term, module: Atom) -> Query {
        self.loader.engine.open_query(goal, module)
    }

    /// Looks for the next answer. After `false` or a stop, the query has no more.
    pub fn next_answer(&mut self, query: &mut Query) -> Result<bool, Stop> {
        self.loader.next_answer(query)
    }

    /// What a variable of the goal's record is in the answer that the newest query has just given.
    /// The cell is valid until the query goes on.
    pub fn answer(&self, variable: Cell) -> Cell {
        self.loader.engine.answer(variable)
    }

    /// Whether the current answer has left a choice point.
    pub fn may_have_more(&self, query: &Query) -> bool {
        self.loader.engine.may_have_more(query)
    }

    /// Ends a query and undoes its bindings. Gives what stopped one of its cleanups, if anything did.
    pub fn close_query(&mut self, query: Query) -> Option<Stop> {
        self.loader.close_query(query)
    }

    /// Runs a goal to its first answer, and undoes its bindings.
    pub fn run_once(&mut self, goal: &Term, module: Atom) -> Result<bool, Stop> {
        self.loader.run_once(goal, module)
    }

    /// Runs `action`, which may run queries, and leaves the counters as they were.
    pub fn uncounted<T>(&mut self, action: impl FnOnce(&mut Machine) -> T) -> T {
        let saved = self.heap.pause_counting();
        let result = action(self);
        let Context { heap, database, .. } = &mut **self;
        heap.resume_counting(saved);
        database.end_uncounted_work(heap);
        result
    }

    /// Says what an uncaught exception means, and in which predicate it arose.
    pub fn describe(&mut self, exception: &Exception, place: Option<Place>) -> Diagnostic {
        messages::describe(self, exception, place)
    }

    /// Compiles a predicate, without linking the result.
    pub fn compile(&mut self, id: ProcedureId) -> Result<Compiled, TooLarge> {
        let Context { heap, database, .. } = &mut **self;
        database.compile(heap, id)
    }

    /// The same, with the helpers that the `lift` pass makes of it.
    pub fn compile_with_helpers(
        &mut self,
        id: ProcedureId,
    ) -> Result<Vec<(ProcedureId, Compiled)>, TooLarge> {
        let Context { heap, database, .. } = &mut **self;
        database.compile_with_helpers(heap, id)
    }

    /// The whole program, as a text that loads again when it is saved as a `.wam` file.
    pub fn dump_program(&mut self) -> String {
        let files = self.loader.user_files();
        objects::dump_program(self, &files)
    }

    /// The code of some predicates, with their clauses as comments.
    pub fn dump_predicates(&mut self, predicates: &[ProcedureId]) -> String {
        objects::dump_predicates(self, predicates)
    }

    /// The user's program as the bytes of an object file.
    pub fn object_file(&mut self) -> Vec<u8> {
        let files = self.loader.user_files();
        objects::object_file(self, &files)
    }

    /// The size of the user's predicates that have code, or would get it at their next call.
    pub fn code_size(&mut self) -> CodeSize {
        let Context { heap, database, .. } = &mut **self;
        database.code_size(heap)
    }

    /// What the tables of each tabled predicate have held, by its name.
    pub fn table_counts(&self) -> Vec<(String, TableCounts)> {
        let named = |(id, counts)| (self.heap.key_text(self.database.key(id)), counts);
        self.tables.counts().into_iter().map(named).collect()
    }

    /// Observes all goals from now on. It must come before any file is loaded.
    pub fn start_observing(&mut self, observation: Observation) {
        let observer = Observer::new(self, observation);
        self.loader.engine.add_watcher(observer);
    }

    /// Ends the observation, and gives what it has found.
    pub fn finish_observing(&mut self) -> Profile {
        let observer = self.loader.engine.remove_watcher::<Observer>();
        observer.map_or_else(Profile::default, |observer| observer.finish(self))
    }
}
