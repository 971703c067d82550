//! Watches a run step by step, for profiles and traces. It changes no answer and no counter.

mod accounts;
mod call_tree;
mod profile;
mod profiler;
mod repeats;
mod show;
mod snapshot;
mod tracer;
mod units;

use aipsim::{Exit, ProcedureId, Resume, Unit};

pub use profile::{
    Call, CallPath, ClauseProfile, Cost, LibraryUse, Part, PredicateKind, PredicateProfile,
    Profile, Propagation, Repeats, Tally,
};
pub use snapshot::{Row, Snapshot};
pub use tracer::{Step, StepKind, Trace};

use crate::context::Context;
use crate::database::NewCode;
use crate::engine::{Executed, Next, Watcher};
use crate::error::{Error, Stop};
use crate::sources::Origin;
use profiler::Profiler;
use tracer::Tracer;

/// Progress is reported after so many steps.
const PROGRESS_STEPS: u32 = 1 << 16;

/// What to observe beside the profile, which is always made.
#[derive(Default)]
pub struct Observation {
    pub trace: Option<Trace>,
    /// Is told the total cycles now and then.
    pub progress: Option<Box<dyn FnMut(u64)>>,
}

pub(crate) struct Observer {
    profiler: Profiler,
    tracer: Option<Tracer>,
    progress: Option<Box<dyn FnMut(u64)>>,
    steps: u32,
}

impl Observer {
    pub fn new(cx: &Context, observation: Observation) -> Observer {
        Observer {
            profiler: Profiler::new(cx),
            tracer: observation.trace.map(|trace| Tracer::new(cx, trace)),
            progress: observation.progress,
            steps: 0,
        }
    }

    pub fn finish(mut self, cx: &mut Context) -> Profile {
        self.trace(|tracer, _| tracer.finish_step(cx));
        self.profiler.finish(cx)
    }

    fn count_step(&mut self, cx: &Context) {
        self.steps += 1;
        if self.steps == PROGRESS_STEPS {
            self.steps = 0;
            if let Some(progress) = &mut self.progress {
                progress(cx.heap.counters().cycles.total);
            }
        }
    }

    fn trace(&mut self, action: impl FnOnce(&mut Tracer, &Profiler)) {
        if let Some(tracer) = self.tracer.as_mut().filter(|tracer| !tracer.is_full()) {
            action(tracer, &self.profiler);
        }
    }

    /// Ends the run once a trace has all the steps that were asked for.
    fn stop_if_traced(&self) -> Result<(), Error> {
        if self.tracer.as_ref().is_some_and(Tracer::ends_the_run) {
            return Err(Stop::Halt(0).into());
        }
        Ok(())
    }
}

/// Steps that are not counted, such as those of loading, are not observed either.
impl Watcher for Observer {
    fn linked(&mut self, cx: &Context, code: &NewCode) {
        let (owner, entry) = (code.owner, code.entry);
        let last = cx.database.code.unit(entry).map_or(entry, Unit::last);
        self.profiler.link(cx, owner, entry..=last, &code.compiled);
        self.trace(|tracer, _| tracer.link(owner, entry, last));
    }

    fn query_resumed(&mut self, cx: &mut Context) {
        if cx.heap.is_counting() {
            self.profiler.start_query(cx);
        }
    }

    fn host_step(&mut self, cx: &mut Context, next: &Next) -> Result<(), Error> {
        if cx.heap.is_counting() {
            self.count_step(cx);
            self.profiler.host_step(cx, next);
            self.trace(|tracer, profiler| tracer.host_step(cx, profiler, next));
        }
        self.stop_if_traced()
    }

    fn host_call(&mut self, cx: &mut Context, procedure: ProcedureId) {
        if cx.heap.is_counting() {
            self.profiler.call(cx, procedure);
            cx.constraints.tally.get_or_insert_default().origin = self.profiler.origin();
            self.trace(|tracer, profiler| tracer.call(cx, profiler, procedure));
        }
    }

    fn clause_tried(&mut self, cx: &mut Context, origin: Option<&Origin>) {
        if cx.heap.is_counting() {
            self.profiler.try_clause(cx, origin);
            self.trace(|tracer, _| tracer.try_clause(cx, origin));
        }
    }

    fn table_resumed(&mut self, cx: &mut Context, predicate: ProcedureId) {
        if cx.heap.is_counting() {
            self.profiler.resume_table(cx, predicate);
        }
    }

    fn aip_interrupted(&mut self, cx: &mut Context) {
        if cx.heap.is_counting() {
            self.trace(|tracer, profiler| tracer.interrupt(cx, profiler));
            self.profiler.interrupt(cx);
        }
    }

    fn aip_resumed(&mut self, cx: &mut Context, resume: Resume) {
        if cx.heap.is_counting() {
            self.trace(|tracer, profiler| tracer.resume(cx, profiler));
            self.profiler.resume(cx, resume);
            if resume == Resume::Fail {
                let kind = StepKind::Instruction(None);
                self.trace(|tracer, profiler| tracer.backtrack(cx, profiler, kind));
            }
        }
    }

    fn before_instruction(&mut self, cx: &mut Context) -> Result<(), Error> {
        if cx.heap.is_counting() {
            self.count_step(cx);
            self.profiler.before_instruction(cx);
            self.trace(|tracer, profiler| tracer.before_instruction(cx, profiler));
        }
        Ok(())
    }

    fn after_instruction(&mut self, cx: &mut Context, done: Executed) -> Result<(), Error> {
        if cx.heap.is_counting() {
            self.profiler.after_instruction(cx, done.instr);
            self.trace(|tracer, _| tracer.after_instruction(cx, done));
        }
        self.stop_if_traced()
    }

    fn aip_stopped(&mut self, cx: &mut Context, exit: Exit, needs_host: bool) {
        if cx.heap.is_counting() {
            self.profiler.exit(cx, exit);
            self.trace(|tracer, profiler| tracer.exit(cx, profiler, exit, needs_host));
        }
    }
}
