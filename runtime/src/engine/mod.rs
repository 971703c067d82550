//! Runs goals, on whichever side they belong.
//!
//! Both sides share one stack. The interpreter's continuations and alternatives are ordinary frames
//! and choice points whose code address is a trap, so calls nest both ways to any depth, and
//! backtracking, cut and exceptions cross the boundary, with no Rust recursion.
//!
//! The engine cannot load a file. When a goal needs that, it stops with a [`Request`].

mod boundary;
mod calls;
mod clauses;
mod cleanups;
mod continuations;
mod direct;
mod exceptions;
mod findall;
mod interpreter;
mod late_cuts;
mod pauses;
mod query;
mod shifting;
mod tabling;
mod waking;
mod watching;
mod wrappers;

use aipsim::{Address, Atom, Cell, CodeAddress, Execution, Memory, ProcedureId, Processor, Resume};

pub(crate) use calls::Body;
pub use query::Query;
pub(crate) use watching::{Executed, Watcher};

use self::cleanups::Cleanups;
use self::findall::Bag;
use crate::context::Context;
use crate::database::{BuiltinId, Library};
use crate::error::Stop;
use crate::heap::Roots;

/// A goal for the interpreter.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Goal {
    /// A valid body, on the heap.
    pub term: Cell,
    /// The choice point that a cut in it goes back to.
    pub level: Address,
    pub module: Atom,
}

impl Goal {
    /// How a frame or a choice point holds the goal.
    #[inline(always)]
    fn cells(self) -> [Cell; 3] {
        [self.term, Cell::level(self.level), self.module.into()]
    }

    #[inline(always)]
    fn from_cells([term, level, module]: [Cell; 3]) -> Goal {
        Goal {
            term,
            level: level.address(),
            module: module.as_atom().unwrap_or(Atom::USER),
        }
    }
}

/// What the host does next.
// With a tag of a whole word it is copied by words, which spares the processor a stall.
#[derive(Debug)]
#[repr(u64)]
pub(crate) enum Next {
    Aip(Resume),
    Solve(Goal),
    /// Calls a procedure whose arguments are in the registers.
    Call(ProcedureId),
    /// Takes up a call of the AIP's that has waited for a library, as if the AIP had not stopped.
    Relink(ProcedureId),
    Proceed,
    Fail,
    Throw(Box<Stop>),
    /// Leaves the engine.
    Yield(Yield),
}

/// Why the engine has stopped, other than by an exception.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Yield {
    /// The innermost query has an answer, or has no more.
    Done(bool),
    Request(Request),
}

/// What the engine asks of the loader.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Request {
    /// To run a builtin whose arguments are in the registers, and then [`Engine::finish_builtin`].
    Builtin(BuiltinId),
    /// To load a library, and then [`Engine::finish_autoload`].
    Autoload(&'static Library, WaitingCall),
}

/// A call that waits for a library. Its arguments have been saved on the stack.
#[derive(Clone, Copy, Debug)]
pub(crate) struct WaitingCall {
    procedure: ProcedureId,
    is_from_aip: bool,
}

/// The host's part of the state of a computation, as far as that is not on the stack.
#[derive(Default)]
struct Control {
    /// The predicate that the interpreter entered last, until the AIP runs again.
    interpreting: Option<ProcedureId>,
    /// The answers of each open `findall/3`, oldest first.
    bags: Vec<Bag>,
    cleanups: Cleanups,
    shapes: shifting::Shapes,
    /// The terms of a consumer that is being resumed. Only the storage is kept.
    resumed: Vec<Cell>,
    /// The alternative of the choice points that `catch.wam` pushes, once that is linked.
    catch_alternative: Option<CodeAddress>,
    /// The woken goals that the AIP is about to call. Only the storage is kept.
    hooks: Vec<[Cell; 3]>,
    /// How a builtin that native code has called has ended, if the host has more to do for it.
    unfinished: Option<direct::Unfinished>,
}

impl Roots for Control {
    fn for_each_heap_term(&mut self, visit: &mut dyn FnMut(&mut Cell)) {
        self.cleanups.for_each_heap_term(visit);
    }

    fn for_each_stored_cell(&self, visit: &mut dyn FnMut(&[Cell])) {
        self.cleanups.for_each_stored_cell(visit);
        self.bags.iter().for_each(|bag| visit(bag.cells()));
    }
}

/// The interpreter and the AIP, with the parts that they work on.
pub(crate) struct Engine {
    pub cx: Context,
    processor: Processor,
    control: Control,
    /// The arity and the body of each builtin, by its number.
    builtins: Vec<(usize, Body)>,
    watchers: Vec<Box<dyn Watcher>>,
    /// Whether one of the watchers is active.
    is_watched: bool,
}

impl Engine {
    /// The builtins must be in the order in which the database has them.
    pub fn new(cx: Context, execution: Execution, builtins: Vec<(usize, Body)>) -> Engine {
        Engine {
            cx,
            processor: Processor::new(execution),
            control: Control::default(),
            builtins,
            watchers: Vec::new(),
            is_watched: false,
        }
    }

    #[inline(always)]
    fn memory(&mut self) -> &mut Memory {
        &mut self.cx.heap.memory
    }

    /// Runs until the innermost query has an answer, fails or is stopped, or needs the loader.
    pub fn run(&mut self, mut next: Next) -> Result<Yield, Stop> {
        loop {
            if self.is_watched {
                next = self.watch_step(next);
            }
            next = match next {
                Next::Aip(resume) => self.cross(resume),
                Next::Solve(goal) if self.cx.heap.step_needs_pause() => self.pause(Some(goal)),
                Next::Solve(goal) => self.solve(goal),
                Next::Call(procedure) => self.call(procedure),
                Next::Relink(procedure) => self.relink(procedure),
                Next::Proceed if self.cx.heap.step_needs_pause() => self.pause(None),
                Next::Proceed => self.proceed(),
                Next::Fail => self.backtrack(),
                Next::Throw(stop) => self.unwind(*stop)?,
                Next::Yield(reason) => return Ok(reason),
            };
        }
    }
}
