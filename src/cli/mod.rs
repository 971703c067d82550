//! The command line: arguments, the toplevel, tables and reports.

mod arguments;
mod bindings;
mod compare;
mod compile;
mod ctrl_c;
mod dump;
mod files;
mod machine_file;
mod manual;
mod profile;
mod progress;
mod report;
mod session;
mod stats;
mod table;
mod test;
mod toplevel;
mod trace;

use std::io::{self, Write};
use std::process::ExitCode;

use aip_runtime::stream::StreamError;
use clap::Parser;

use arguments::{Arguments, Command, Run};
use session::{Session, Status};

/// What keeps a command from doing its work. It ends the process with status 2.
#[derive(Debug, thiserror::Error)]
pub enum Failure {
    #[error("{0}")]
    Message(String),
    #[error("cannot write the output: {0}")]
    Output(#[from] io::Error),
}

impl From<StreamError> for Failure {
    fn from(error: StreamError) -> Failure {
        match error {
            StreamError::Io(error) => Failure::Output(error),
            other => Failure::Message(other.to_string()),
        }
    }
}

pub fn main() -> ExitCode {
    let words: Vec<_> = std::env::args_os().collect();
    let arguments = match test::as_program(&words) {
        Some(run) => Arguments { command: None, run },
        None => Arguments::parse_from(words),
    };
    let result = match arguments.command {
        None => run(&arguments.run),
        Some(Command::Completions { shell }) => manual::completions(shell),
        Some(Command::Manual) => manual::page(),
        Some(Command::Compare(compare)) => compare::run(compare),
        Some(Command::Profile(profile)) => profile::run(&profile),
        Some(Command::Trace(trace)) => trace::run(&trace),
        Some(Command::Report(report)) => report::run(&report),
        Some(Command::Compile(compile)) => compile::run(&compile),
        Some(Command::Test(test)) => test::run(&test),
        Some(Command::Machine) => print(aipsim::DEFAULT_MACHINE).map(|()| Status::SUCCESS),
    };
    let status = match result {
        Ok(status) => status,
        // A reader such as `head` closes the pipe when it has enough, which deserves no message.
        Err(Failure::Output(error)) if error.kind() == io::ErrorKind::BrokenPipe => Status::ERROR,
        Err(failure) => {
            let _ = writeln!(io::stderr(), "aipl: {failure}");
            Status::ERROR
        }
    };
    ExitCode::from(status.0)
}

/// Writes a command's result to standard output.
fn print(text: &str) -> Result<(), Failure> {
    let mut out = io::stdout().lock();
    out.write_all(text.as_bytes())?;
    Ok(out.flush()?)
}

fn run(arguments: &Run) -> Result<Status, Failure> {
    let mut options = arguments.program.options()?;
    options.run_initializations = arguments.dump_wam.is_none();
    let mut session = Session::new(options)?;
    if arguments.dump_wam.is_some() {
        session.machine.streams.divert_output();
    }
    if let Some(path) = &arguments.profile_out {
        files::check_output(path, &arguments.program.files)?;
        session.machine.start_observing(Default::default());
    }
    session.load(&arguments.program.files);
    session.warn_of_undefined(arguments.program.interpret.as_deref().unwrap_or_default());
    if let Some(only) = &arguments.dump_wam {
        session.machine.streams.flush_all()?;
        print(&dump::dump(&mut session, only.as_ref())?)?;
        return Ok(session.status());
    }
    if !session.run_goals(&arguments.program.goals) {
        toplevel::run(&mut session)?;
    }
    session.run_halt_goals();
    if let Some(path) = &arguments.profile_out {
        bindings::write(path, &session.machine.finish_observing())?;
    }
    let flushed = session.machine.streams.flush_all();
    arguments.stats.report(&mut session.machine);
    flushed?;
    let status = session.status();
    // The process is about to end, and freeing a large database piece by piece takes long.
    std::mem::forget(session);
    Ok(status)
}
