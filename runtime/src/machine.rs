//! The whole system: the AIP, and everything that its host keeps.

use std::collections::BTreeMap;
use std::io;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use aip_compiler::Passes;
use aip_compiler::syntax::{Operators, ReadOptions};
use aipsim::{Address, CostModel, Engine, Processor, Record};

use crate::arithmetic::Evaluator;
use crate::clocks::Clocks;
use crate::database::Program;
use crate::engine::{Control, Meter};
use crate::flags::Flags;
use crate::globals::Globals;
use crate::loader::Loader;
use crate::memory::Schedule;
use crate::messages::Diagnostics;
use crate::objects::Objects;
use crate::observe::Observer;
use crate::relation::Relations;
use crate::stream::Streams;
use crate::term::AttributedArea;

/// Which static predicates of the user's are left to the interpreter.
#[derive(Clone, Debug, Default, PartialEq)]
pub enum Interpret {
    #[default]
    Nothing,
    Everything,
    /// By name and arity.
    Named(Vec<(String, usize)>),
}

/// For predicates by name, the share of calls that bind each argument. It is only a hint.
pub type BoundShares = BTreeMap<String, Vec<f32>>;

/// What is fixed for a machine's life, unless an object file brings its own way of compiling.
#[derive(Clone, Debug)]
pub struct Options {
    pub passes: Passes,
    pub interpret: Interpret,
    pub bound: BoundShares,
    pub engine: Engine,
    pub model: CostModel,
    /// In bytes, for all that a program can grow.
    pub memory_limit: usize,
    /// Whether loading runs the goals of `initialization/1`.
    pub run_initializations: bool,
    /// The script's arguments.
    pub arguments: Vec<String>,
}

impl Default for Options {
    fn default() -> Options {
        Options {
            passes: Passes::O2,
            interpret: Interpret::Nothing,
            bound: BoundShares::new(),
            engine: Engine::Auto,
            model: CostModel::default(),
            memory_limit: 1 << 30,
            run_initializations: true,
            arguments: Vec::new(),
        }
    }
}

/// Stops the running query from another thread or a signal handler.
#[derive(Clone, Debug, Default)]
pub struct Interrupter(Arc<AtomicBool>);

impl Interrupter {
    pub fn interrupt(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    /// Whether an interrupt is waiting, which it then no longer is.
    pub fn take(&self) -> bool {
        self.0.load(Ordering::Relaxed) && self.0.swap(false, Ordering::Relaxed)
    }
}

/// A Prolog system.
pub struct Machine {
    pub aip: Processor,
    pub options: Options,
    pub operators: Operators,
    pub read_options: ReadOptions,
    pub streams: Streams,
    pub diagnostics: Diagnostics,
    pub interrupter: Interrupter,
    pub(crate) flags: Flags,
    pub(crate) evaluator: Evaluator,
    pub(crate) clocks: Clocks,
    pub(crate) program: Program,
    pub(crate) loader: Loader,
    pub(crate) control: Control,
    pub(crate) meter: Meter,
    pub(crate) schedule: Schedule,
    pub(crate) attributed: AttributedArea,
    pub(crate) globals: Globals,
    pub(crate) objects: Objects,
    pub(crate) observer: Option<Box<Observer>>,
    /// Whether there is an observer, or code that is checked as it runs.
    pub(crate) is_watched: bool,
    /// Each is taken out while it runs.
    pub(crate) foreign: Vec<Option<crate::builtins::Foreign>>,
    pub(crate) relations: Relations,
    #[cfg(feature = "sqlite")]
    pub(crate) databases: Vec<Option<crate::builtins::sqlite::Database>>,
    /// Storage that copies of terms reuse.
    pub(crate) scratch: Record,
    pub(crate) marked_variables: Vec<Address>,
}

impl Machine {
    /// Fails if the system refuses the address space that the memory limit needs.
    pub fn new(options: Options) -> io::Result<Machine> {
        let mut aip = Processor::new(options.memory_limit, options.model.aip, options.engine)?;
        Ok(Machine {
            operators: Operators::standard(&mut aip.atoms),
            read_options: ReadOptions::default(),
            streams: Streams::default(),
            diagnostics: Diagnostics::default(),
            interrupter: Interrupter::default(),
            flags: Flags::default(),
            evaluator: Evaluator::default(),
            clocks: Clocks::default(),
            program: Program::new(&mut aip.atoms),
            loader: Loader::default(),
            control: Control::new(&mut aip.code),
            meter: Meter::default(),
            schedule: Schedule::default(),
            attributed: AttributedArea {
                top: aip.state.areas.attributed,
                free: Vec::new(),
            },
            globals: Globals::default(),
            objects: Objects::default(),
            observer: None,
            is_watched: false,
            foreign: Vec::new(),
            relations: Relations::default(),
            #[cfg(feature = "sqlite")]
            databases: Vec::new(),
            scratch: Record::default(),
            marked_variables: Vec::new(),
            aip,
            options,
        })
    }
}
