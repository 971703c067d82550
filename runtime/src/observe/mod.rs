//! Watches a run step by step, for profiles and traces. It changes no answer and no counter.
//!
//! While a machine is watched, the AIP executes one instruction at a time in the emulator, and the
//! host announces each of its steps. Code that has to be checked as it runs takes the same path.

mod call_tree;
mod profile;
mod profiler;
mod show;
mod snapshot;
mod tracer;

use aip_compiler::Compiled;
use aipsim::{CodeAddress, Exit, Instr, ProcedureId, Resume, Unit};

pub use profile::{
    Call, CallPath, ClauseProfile, Cost, PredicateKind, PredicateProfile, Profile, Tally,
};
pub use snapshot::{Row, Snapshot};
pub use tracer::{Step, StepKind, Trace};

use crate::database::{ClauseId, Link};
use crate::engine::Next;
use crate::{Error, Machine, Stop};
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
    fn count_step(&mut self, machine: &Machine) {
        self.steps += 1;
        if self.steps == PROGRESS_STEPS {
            self.steps = 0;
            if let Some(progress) = &mut self.progress {
                progress(machine.counters().cycles.total);
            }
        }
    }

    fn trace(&mut self, action: impl FnOnce(&mut Tracer, &Profiler)) {
        if let Some(tracer) = self.tracer.as_mut().filter(|tracer| !tracer.is_full()) {
            action(tracer, &self.profiler);
        }
    }
}

impl Machine {
    /// Observes all goals from now on. It must come before any file is loaded.
    pub fn start_observing(&mut self, observation: Observation) {
        self.is_watched = true;
        self.observer = Some(Box::new(Observer {
            profiler: Profiler::new(self),
            tracer: observation.trace.map(|trace| Tracer::new(self, trace)),
            progress: observation.progress,
            steps: 0,
        }));
    }

    /// Ends the observation, and gives what it has found.
    pub fn finish_observing(&mut self) -> Profile {
        let Some(mut observer) = self.observer.take() else {
            return Profile::default();
        };
        observer.trace(|tracer, _| tracer.finish_step(self));
        observer.profiler.finish(self)
    }

    /// Lends the machine to the observer, unless what runs now is not counted.
    #[inline(always)]
    fn observe(&mut self, action: impl FnOnce(&mut Observer, &mut Machine)) {
        if !self.meter.paused
            && let Some(mut observer) = self.observer.take()
        {
            action(&mut observer, self);
            self.observer = Some(observer);
        }
    }

    /// Ends the run once a trace has all the steps that were asked for.
    fn stop_if_traced(&self) -> Result<(), Error> {
        let tracer = self.observer.as_ref().and_then(|it| it.tracer.as_ref());
        if tracer.is_some_and(Tracer::ends_the_run) {
            return Err(Stop::Halt(0).into());
        }
        Ok(())
    }

    /// Does what [`Processor::run`](aipsim::Processor::run) does, one instruction at a time.
    #[cold]
    pub(crate) fn run_watched(&mut self, resume: Resume) -> Result<Exit, Error> {
        self.observe(|observer, machine| {
            observer.trace(|tracer, profiler| tracer.resume(machine, profiler));
            observer.profiler.resume(machine, resume);
            if resume == Resume::Fail {
                let kind = StepKind::Instruction(None);
                observer.trace(|tracer, profiler| tracer.backtrack(machine, profiler, kind));
            }
        });
        if resume == Resume::Fail {
            let attempt = self.aip.state.attempt.otherwise;
            self.aip.step(Resume::Fail);
            self.check_arrival(attempt)?;
        }
        loop {
            let (place, attempt) = (self.aip.state.p, self.aip.state.attempt.otherwise);
            if matches!(place.instr(), Instr::EnterHost { .. } | Instr::Trap { .. }) {
                let exit = self.aip.step(Resume::Continue);
                return Ok(self.leave_aip(exit));
            }
            self.check_instruction()?;
            self.observe(|observer, machine| {
                observer.count_step(machine);
                observer.profiler.before_instruction(machine);
                observer.trace(|tracer, profiler| tracer.before_instruction(machine, profiler));
            });
            let exit = self.aip.step(Resume::Continue);
            self.observe(|observer, machine| {
                observer.profiler.after_instruction(machine, place.instr());
                observer.trace(|tracer, _| tracer.after_instruction(machine, place, attempt));
            });
            self.stop_if_traced()?;
            self.check_arrival(attempt)?;
            if exit != Exit::Stepped {
                return Ok(self.leave_aip(exit));
            }
        }
    }

    fn leave_aip(&mut self, exit: Exit) -> Exit {
        self.observe(|observer, machine| {
            observer.profiler.exit(machine, exit);
            observer.trace(|tracer, profiler| tracer.exit(machine, profiler, exit));
        });
        exit
    }

    /// Announces what the host is about to do, and gives what it is to do.
    #[cold]
    pub(crate) fn watch_step(&mut self, next: Next) -> Next {
        self.observe(|observer, machine| {
            observer.count_step(machine);
            observer.profiler.host_step(machine, &next);
            observer.trace(|tracer, profiler| tracer.host_step(machine, profiler, &next));
        });
        match (self.stop_if_traced(), &next) {
            (Err(stop), Next::Solve(_)) => self.raise(stop, None),
            _ => next,
        }
    }

    /// Announces a query that starts or goes on.
    #[cold]
    pub(crate) fn watch_query(&mut self, is_outermost: bool) {
        if is_outermost {
            self.observe(|observer, machine| observer.profiler.start_query(machine));
        }
    }

    /// Announces a call on the host's side, whose arguments are in the registers.
    #[cold]
    pub(crate) fn watch_call(&mut self, procedure: ProcedureId) {
        if !matches!(self.program.link(procedure), Link::Unknown) {
            self.observe(|observer, machine| {
                observer.profiler.call(machine, procedure);
                observer.trace(|tracer, profiler| tracer.call(machine, profiler, procedure));
            });
        }
    }

    /// Announces that the interpreter is about to try a clause for a call.
    #[cold]
    pub(crate) fn watch_clause(&mut self, predicate: ProcedureId, clause: ClauseId) {
        self.observe(|observer, machine| {
            let clause = machine.program.predicate(predicate).clauses.get(clause);
            let origin = clause.origin.clone();
            observer.profiler.try_clause(machine, origin.as_ref());
            observer.trace(|tracer, _| tracer.try_clause(machine, origin.as_ref()));
        });
    }

    /// Announces new code, even if it is linked while nothing is counted.
    pub(crate) fn watch_link(&mut self, id: ProcedureId, entry: CodeAddress, compiled: &Compiled) {
        if let Some(mut observer) = self.observer.take() {
            let last = self.aip.code.unit(entry).map_or(entry, Unit::last);
            observer.profiler.link(self, id, entry..=last, compiled);
            observer.trace(|tracer, _| tracer.link(id, entry, last));
            self.observer = Some(observer);
        }
    }
}
