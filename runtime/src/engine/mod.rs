//! Runs goals, on whichever side they belong.
//!
//! Both sides share one stack. The interpreter's continuations and alternatives are ordinary frames
//! and choice points whose code address is a trap, so calls nest both ways to any depth, and
//! backtracking, cut and exceptions cross the boundary, with no Rust recursion.

mod body;
mod boundary;
mod exceptions;
mod frames;
mod interpreter;
mod interrupts;
mod meter;
mod query;
mod resolution;
mod solutions;

use aipsim::{Address, Atom, Cell, CodeAddress, CodeSpace, ProcedureId, Resume};

pub(crate) use frames::Trap;
pub(crate) use meter::Meter;
pub use meter::{Counters, Cycles};
pub use query::Query;
pub(crate) use resolution::Purpose;

use crate::builtins::Run;
use crate::{Machine, Stop};

/// A goal for the interpreter.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Goal {
    /// A valid body, on the heap.
    pub term: Cell,
    /// The choice point that a cut in it goes back to.
    pub level: Address,
    pub module: Atom,
}

/// What the host does next.
#[derive(Debug)]
pub(crate) enum Next {
    Aip(Resume),
    Solve(Goal),
    /// Calls a procedure whose arguments are in the registers.
    Call(ProcedureId),
    Proceed,
    Fail,
    Throw(Box<Stop>),
    /// The innermost query has an answer, or has no more.
    Done(bool),
}

/// The host's part of the state of a computation.
pub(crate) struct Control {
    traps: [CodeAddress; Trap::ALL.len()],
    /// The procedure entry through which the running builtin was called.
    builtin: ProcedureId,
    /// What the running builtin does in place of returning.
    instead: Option<Next>,
    /// The predicate that the interpreter entered last, until the AIP runs again.
    interpreting: Option<ProcedureId>,
    /// The functions that choice points of builtins refer to by position.
    retries: Vec<Run>,
    pub bags: Vec<solutions::Bag>,
    /// The choice point and the goal of each open `setup_call_cleanup/3`, oldest first.
    pub cleanups: Vec<(Address, Cell)>,
    /// Cleanup goals that a cut has made due.
    pub due: Vec<Cell>,
    /// How many queries are running inside one another, each with frames on the Rust stack.
    depth: usize,
    /// How many exceptions are waiting for cleanups to run.
    pub unwinding: usize,
}

impl Control {
    pub fn new(code: &mut CodeSpace) -> Control {
        Control {
            traps: Trap::ALL.map(|trap| code.trap(trap as u32)),
            builtin: ProcedureId(0),
            instead: None,
            interpreting: None,
            retries: Vec::new(),
            bags: Vec::new(),
            cleanups: Vec::new(),
            due: Vec::new(),
            depth: 0,
            unwinding: 0,
        }
    }
}

impl Machine {
    /// Runs until the innermost query has an answer, fails or is stopped.
    fn drive(&mut self, mut next: Next) -> Result<bool, Stop> {
        if self.is_watched {
            self.watch_query(self.control.depth == 1);
        }
        loop {
            if self.is_watched {
                next = self.watch_step(next);
            }
            next = match next {
                Next::Aip(resume) => self.cross(resume),
                Next::Solve(goal) if self.needs_attention() => self.attend_before(Some(goal)),
                Next::Solve(goal) => self.solve(goal),
                Next::Call(procedure) => self.call(procedure),
                Next::Proceed if self.needs_attention() => self.attend_before(None),
                Next::Proceed => self.proceed(),
                Next::Fail => self.backtrack(),
                Next::Throw(stop) => self.unwind(*stop)?,
                Next::Done(succeeded) => return Ok(succeeded),
            };
        }
    }
}
