//! Records a stretch of the run for the report. Steps share the rows and panels that they repeat.

use std::cell::RefCell;
use std::ops::ControlFlow;
use std::rc::Rc;

use aip_runtime::observe::{Row, Step, StepKind, Trace};
use indexmap::IndexSet;
use serde::Serialize;

use crate::cli::trace::Stretch;

#[derive(Serialize)]
pub struct Replay {
    steps: Vec<Recorded>,
    /// Each is a list of positions in `rows`.
    panels: Vec<Vec<usize>>,
    rows: Vec<(String, String, String, bool)>,
}

#[derive(Serialize)]
struct Recorded {
    number: u64,
    kind: &'static str,
    predicate: String,
    index: Option<usize>,
    text: String,
    cycles: u64,
    total: u64,
    changes: Vec<String>,
    /// The registers, the heap, the stack and the trail, as positions in `panels`.
    state: Option<[usize; 4]>,
}

#[derive(Default)]
struct Recording {
    steps: Vec<Recorded>,
    panels: IndexSet<Vec<usize>>,
    rows: IndexSet<Row>,
}

impl Recording {
    fn panel(&mut self, rows: Vec<Row>) -> usize {
        let rows = rows.into_iter().map(|row| self.rows.insert_full(row).0);
        self.panels.insert_full(rows.collect()).0
    }

    fn add(&mut self, step: Step) {
        let (kind, index) = match step.kind {
            StepKind::Instruction(index) => ("aip", index),
            StepKind::Host => ("host", None),
            StepKind::Crossing => ("transfer", None),
            StepKind::Collection => ("gc", None),
        };
        let areas = step
            .snapshot
            .map(|it| [it.registers, it.heap, it.stack, it.trail]);
        let state = areas.map(|areas| areas.map(|rows| self.panel(rows)));
        // A change of side leaves the memory as it was, so it shows the state of the step before.
        let state = state.or_else(|| self.steps.last()?.state);
        self.steps.push(Recorded {
            number: step.number,
            kind,
            predicate: step.predicate,
            index,
            text: step.text,
            cycles: step.cycles,
            total: step.total,
            changes: step.changes,
            state,
        });
    }
}

#[derive(Default)]
pub struct Recorder(Rc<RefCell<Recording>>);

impl Recorder {
    pub fn trace(&self, stretch: &Stretch, limit: u64) -> Trace {
        let recording = self.0.clone();
        Trace {
            only: stretch.predicate.clone(),
            skip: stretch.skip,
            limit,
            ends_the_run: false,
            with_snapshots: true,
            sink: Box::new(move |step| {
                recording.borrow_mut().add(step);
                ControlFlow::Continue(())
            }),
        }
    }

    pub fn finish(self) -> Replay {
        let recording = self.0.take();
        let row = |row: Row| (row.place, row.word, row.meaning, row.is_heading);
        Replay {
            steps: recording.steps,
            panels: recording.panels.into_iter().collect(),
            rows: recording.rows.into_iter().map(row).collect(),
        }
    }
}
