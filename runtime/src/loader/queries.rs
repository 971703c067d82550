//! Runs queries to their answers, and serves what the engine asks of the loader on the way.

use aipsim::{Atom, Cell, Term};

use super::Loader;
use crate::engine::{Next, Query, Request, Yield};
use crate::error::{Error, Outcome, Stop};

/// Each level of nesting takes Rust stack, as when a directive loads a file that loads a file.
const MAX_DEPTH: usize = 100;

/// The function of a builtin that needs the loader.
pub(crate) type LoaderBuiltin = fn(&mut Loader, &[Cell]) -> Outcome;

impl Loader {
    /// Looks for the next answer. After `false` or a stop, the query has no more.
    pub fn next_answer(&mut self, query: &mut Query) -> Result<bool, Stop> {
        let mut first = self.engine.toward_answer(query);
        if self.depth >= MAX_DEPTH {
            first = self.engine.raise(Error::Resource("nested_queries"), None);
        }
        self.drive(first)
    }

    /// Ends a query and undoes its bindings. That runs the cleanups of the choice points that are
    /// left. Gives what stopped one of them, if anything did.
    pub fn close_query(&mut self, query: Query) -> Option<Stop> {
        let cleanups = self.engine.cut_query(&query);
        let stop = cleanups.and_then(|first| self.drive(first).err());
        self.engine.pop_query(query);
        stop
    }

    /// Runs a goal to its first answer, and undoes its bindings.
    pub fn run_once(&mut self, goal: &Term, module: Atom) -> Result<bool, Stop> {
        let mut query = self.engine.open_query(goal, module);
        let result = self.next_answer(&mut query);
        self.close_query(query).map_or(result, Err)
    }

    /// Runs `action`, which may run queries, and leaves the counters as they were.
    pub fn uncounted<T>(&mut self, action: impl FnOnce(&mut Loader) -> T) -> T {
        let saved = self.engine.cx.heap.pause_counting();
        let result = action(self);
        let cx = &mut self.engine.cx;
        cx.heap.resume_counting(saved);
        cx.database.end_uncounted_work(&cx.heap);
        result
    }

    fn drive(&mut self, mut next: Next) -> Result<bool, Stop> {
        if self.depth == 0 {
            self.engine.watch_query();
        }
        // The query may run inside a builtin, which still needs to know how it was called.
        let outer_builtin = self.engine.cx.builtin;
        self.depth += 1;
        let result = loop {
            next = match self.engine.run(next) {
                Ok(Yield::Request(request)) => self.serve(request),
                Ok(Yield::Done(succeeded)) => break Ok(succeeded),
                Err(stop) => break Err(stop),
            };
        };
        self.depth -= 1;
        self.engine.cx.builtin = outer_builtin;
        result
    }

    fn serve(&mut self, request: Request) -> Next {
        match request {
            Request::Builtin(builtin) => {
                let run = self.builtins[builtin.0].expect("a builtin of the loader's");
                let arguments = self.engine.arguments_of(builtin);
                let outcome = run(self, arguments.as_slice());
                self.engine.finish_builtin(outcome)
            }
            Request::Autoload(library, call) => {
                let loaded = self.autoload(library);
                self.engine.finish_autoload(call, loaded)
            }
        }
    }
}
