//! `aipl trace`: each step of a run, with its cycles and what it changed.

use std::cell::RefCell;
use std::io::{self, BufWriter, IsTerminal, Write};
use std::ops::ControlFlow;
use std::rc::Rc;

use aip_runtime::observe::{self, Observation, Step, StepKind};
use clap::Args;

use super::Failure;
use super::arguments::{Indicator, ProgramOptions, indicator};
use super::session::{Session, Status};
use super::stats::StatsOption;

#[derive(Debug, Args)]
// Here `-p` chooses a predicate, so a folder needs `--path`.
#[command(mut_arg("search_paths", |it| it.short(None)))]
pub struct Trace {
    #[command(flatten)]
    program: ProgramOptions,
    #[command(flatten)]
    stretch: Stretch,
    /// Stop the run after so many steps
    #[arg(short = 'n', long, value_name = "N")]
    steps: Option<u64>,
    #[command(flatten)]
    stats: StatsOption,
}

/// Which steps of a run are wanted.
#[derive(Debug, Args)]
pub struct Stretch {
    /// Only the steps of this predicate, and of the builtins that it calls
    #[arg(short, long, value_name = "NAME/ARITY", value_parser = indicator)]
    pub predicate: Option<Indicator>,
    /// Leave out so many steps first
    #[arg(long, value_name = "N", default_value_t = 0)]
    pub skip: u64,
}

fn line(number: &str, total: &str, cycles: &str, place: &str, text: &str, changes: &str) -> String {
    let line = format!("{number:>6} {total:>9} {cycles:>6}  {place:<18} {text:<38} {changes}");
    line.trim_end().to_owned() + "\n"
}

fn describe(step: &Step) -> String {
    let (place, text) = match step.kind {
        StepKind::Instruction(Some(index)) => (format!("{}+{index}", step.predicate), &step.text),
        StepKind::Crossing => (String::new(), &format!("== {} ==", step.text)),
        _ => (step.predicate.clone(), &step.text),
    };
    let [number, total, cycles] = [step.number, step.total, step.cycles].map(|it| it.to_string());
    line(
        &number,
        &total,
        &cycles,
        &place,
        text,
        &step.changes.join(", "),
    )
}

struct Printer {
    out: BufWriter<io::Stdout>,
    is_terminal: bool,
    steps: u64,
    outcome: io::Result<()>,
}

impl Printer {
    fn print(&mut self, step: &Step) -> io::Result<()> {
        if self.steps == 0 {
            let header = line("step", "total", "cycles", "where", "what", "changes");
            self.out.write_all(header.as_bytes())?;
        }
        self.steps += 1;
        self.out.write_all(describe(step).as_bytes())?;
        if self.is_terminal {
            // So that the program's own output appears in its place.
            self.out.flush()?;
        }
        Ok(())
    }
}

pub fn run(trace: &Trace) -> Result<Status, Failure> {
    let mut session = Session::new(trace.program.options()?)?;
    let printer = Rc::new(RefCell::new(Printer {
        out: BufWriter::new(io::stdout()),
        is_terminal: io::stdout().is_terminal(),
        steps: 0,
        outcome: Ok(()),
    }));
    let shared = printer.clone();
    let sink = move |step: Step| {
        let mut printer = shared.borrow_mut();
        printer.outcome = printer.print(&step);
        match printer.outcome {
            Ok(()) => ControlFlow::Continue(()),
            Err(_) => ControlFlow::Break(()),
        }
    };
    session.machine.streams.divert_output();
    session.machine.start_observing(Observation {
        trace: Some(observe::Trace {
            only: trace.stretch.predicate.clone(),
            skip: trace.stretch.skip,
            limit: trace.steps.unwrap_or(u64::MAX),
            ends_the_run: true,
            with_snapshots: false,
            sink: Box::new(sink),
        }),
        progress: None,
    });
    super::profile::run_goals(&mut session, &trace.program)?;
    session.machine.finish_observing();
    let mut printer = printer.borrow_mut();
    std::mem::replace(&mut printer.outcome, Ok(()))?;
    printer.out.flush()?;
    if let (0, Some((name, arity))) = (printer.steps, &trace.stretch.predicate) {
        let words = format!(
            "aipl: no step of {name}/{arity} was seen: it is not called, or it is unfolded \
            (try --disable unfold)\n"
        );
        session.machine.streams.write_error(&words);
    }
    trace.stats.report(&mut session.machine);
    Ok(session.status())
}
