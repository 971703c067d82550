//! Queries: goals that Rust code starts, and whose answers it reads.

use aipsim::{Address, Atom, Cell, CodeAddress, Record, Term, environment};

use super::{Next, Trap};
use crate::{Error, Machine, Stop};

/// Each level of nesting takes Rust stack, as when a directive loads a file that loads a file.
const MAX_DEPTH: usize = 100;

/// An open query. Queries nest: only the newest may be continued or closed.
#[derive(Debug)]
#[must_use = "a query must be closed"]
pub struct Query {
    choice: Address,
    frame: Address,
    /// The module to start the goal in, until it has been started.
    start: Option<Atom>,
}

impl Machine {
    pub fn open_query(&mut self, goal: &Term, module: Atom) -> Query {
        if self.aip.state.b == self.aip.state.stack_bottom() {
            self.start_schedule();
        }
        let (meter, counters) = (self.meter, self.aip.state.counters());
        self.push_alternative(Trap::Exhausted, &[]);
        let choice = self.aip.state.b;
        let instance = self.instantiate(&goal.record);
        let variables = (0..goal.record.variables).map(Record::variable);
        let cells: Vec<Cell> = std::iter::once(goal.root)
            .chain(variables)
            .map(|term| instance.cell(term))
            .collect();
        self.push_frame(Trap::Answer, &cells);
        self.meter = meter;
        self.aip.state.set_counters(counters);
        Query {
            choice,
            frame: self.aip.state.e,
            start: Some(module),
        }
    }

    /// Looks for the next answer. After `false` or a stop, the query has no more.
    pub fn next_answer(&mut self, query: &mut Query) -> Result<bool, Stop> {
        let first = match query.start.take() {
            None => Next::Fail,
            Some(_) if self.control.depth >= MAX_DEPTH => {
                self.raise(Error::Resource("nested_queries"), None)
            }
            Some(module) => {
                (self.aip.state.p, self.aip.state.caller) = (CodeAddress::NONE, CodeAddress::NONE);
                self.control.interpreting = None;
                let called = self.call_in(module, self.query_cell(query, 0));
                called.unwrap_or_else(|error| self.raise(error, None))
            }
        };
        let builtin = self.control.builtin;
        self.control.depth += 1;
        let result = self.drive(first);
        self.control.depth -= 1;
        self.control.builtin = builtin;
        result
    }

    fn query_cell(&self, query: &Query, position: usize) -> Cell {
        self.aip
            .state
            .load(query.frame.plus(environment::SLOTS + 1 + position))
    }

    /// What a variable of the goal's record is in the current answer. The cell is valid until the
    /// query goes on.
    pub fn answer(&self, query: &Query, variable: Cell) -> Cell {
        self.query_cell(
            query,
            1 + aipsim::Terms::variable_number(&Record::default(), variable),
        )
    }

    /// Whether the current answer has left a choice point.
    pub fn may_have_more(&self, query: &Query) -> bool {
        self.aip.state.b != query.choice
    }

    /// Ends a query and undoes its bindings. That runs the cleanups of the choice points that are
    /// left. Gives what stopped one of them, if anything did.
    pub fn close_query(&mut self, query: Query) -> Option<Stop> {
        let stop = self.abandon(query.choice);
        let [] = self.pop_alternative();
        stop
    }

    /// Runs a goal to its first answer, and undoes its bindings.
    pub fn run_once(&mut self, goal: &Term, module: Atom) -> Result<bool, Stop> {
        let mut query = self.open_query(goal, module);
        let result = self.next_answer(&mut query);
        self.close_query(query).map_or(result, Err)
    }

    /// Runs `action`, which may run queries, and keeps the first registers valid through it.
    pub(crate) fn keeping_registers<T>(
        &mut self,
        count: usize,
        action: impl FnOnce(&mut Machine) -> T,
    ) -> T {
        let registers = self.aip.state.x[..count].to_vec();
        let places = (
            self.aip.state.p,
            self.aip.state.caller,
            self.control.interpreting,
        );
        self.push_frame(Trap::Answer, &registers);
        let result = action(self);
        let registers = self
            .counted(self.aip.state.e.plus(environment::SLOTS))
            .to_vec();
        self.aip.state.x[..count].copy_from_slice(&registers);
        self.aip.state.deallocate();
        (
            self.aip.state.p,
            self.aip.state.caller,
            self.control.interpreting,
        ) = places;
        result
    }
}
