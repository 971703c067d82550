//! Queries: goals that Rust code starts, and whose answers it reads.

use aipsim::{Address, Atom, Cell, Record, Term, Terms};

use super::{Engine, Next};
use crate::error::{Error, Stop};
use crate::heap::{Heap, Trap};

/// An open query. Queries nest: only the newest may be continued, read or closed.
#[derive(Debug)]
#[must_use = "a query must be closed"]
pub struct Query {
    /// The level of the choice point that is reached when it has no more answers.
    level: Address,
    progress: Progress,
}

#[derive(Debug)]
enum Progress {
    /// It has yet to be started, in this module.
    New(Atom),
    /// Its goal did not fit on the heap.
    Refused(Box<Stop>),
    Started,
}

/// Copies a goal to the heap. Gives it, and a term whose arguments are its variables.
fn instantiate(heap: &mut Heap, goal: &Term) -> Result<[Cell; 2], Error> {
    let instance = heap.instantiate(&goal.record)?;
    let variables = (0..goal.record.variables).map(|it| instance.cell(Record::variable(it)));
    let variables = heap.compound(Atom::CURLY, &Vec::from_iter(variables))?;
    Ok([instance.cell(goal.root), variables])
}

impl Engine {
    pub fn open_query(&mut self, goal: &Term, module: Atom) -> Query {
        (self.cx.database).note_query(&self.cx.heap.atoms, goal, module);
        if self.memory().is_idle() {
            self.cx.database.begin_outermost_query(&self.cx.heap);
            self.cx.heap.start_schedule();
            self.set_deadlines();
        }
        self.cx.heap.uncounted(|heap| {
            heap.memory.push_alternative(Trap::Exhausted.code(), &[], 0);
            let progress = match instantiate(heap, goal) {
                Ok(cells) => {
                    heap.memory.push_frame(Trap::Answer.code(), &cells);
                    Progress::New(module)
                }
                Err(error) => Progress::Refused(Box::new(heap.stop_for(error, None, None))),
            };
            let level = heap.memory.level();
            Query { level, progress }
        })
    }

    /// The first step toward the next answer of a query.
    pub fn toward_answer(&mut self, query: &mut Query) -> Next {
        match std::mem::replace(&mut query.progress, Progress::Started) {
            Progress::Started => Next::Fail,
            Progress::Refused(stop) => Next::Throw(stop),
            Progress::New(module) => {
                self.memory().forget_place();
                self.control.interpreting = None;
                let goal = self.memory().frame_cells()[0];
                let called = self.call_in(module, goal);
                self.or_raise(called)
            }
        }
    }

    /// What a variable of the goal's record is in the answer that the newest query has just given.
    /// The cell is valid until the query goes on.
    pub fn answer(&self, variable: Cell) -> Cell {
        let heap = &self.cx.heap;
        let number = Record::default().variable_number(variable);
        heap.arguments(heap.memory.frame_cells()[1])[number]
    }

    /// Whether the current answer has left a choice point.
    pub fn may_have_more(&self, query: &Query) -> bool {
        self.cx.heap.memory.level() != query.level
    }

    /// Cuts the choice points that a query has left. If that makes cleanups due, gives the first
    /// step of running them, after which the query has no more answers.
    pub fn cut_query(&mut self, query: &Query) -> Option<Next> {
        self.cut(query.level);
        let fail = self.opaque(Atom::FAIL.into(), Atom::SYSTEM);
        self.control.cleanups.has_due().then_some(Next::Solve(fail))
    }

    /// Undoes the bindings of a query that has been cut, and ends it.
    pub fn pop_query(&mut self, query: Query) {
        let memory = self.memory();
        assert_eq!(memory.level(), query.level, "only the newest query closes");
        memory.abandon_clause();
        let [] = memory.pop_alternative();
    }
}
