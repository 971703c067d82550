//! `aipl compile`: writes an object file.

use std::path::PathBuf;

use clap::Args;

use super::arguments::ProgramOptions;
use super::progress::Progress;
use super::session::{Session, Status};
use super::{Failure, files};

#[derive(Debug, Args)]
#[command(mut_arg("goals", |goals| goals.hide(true)))]
pub struct Compile {
    #[command(flatten)]
    program: ProgramOptions,
    /// The object file [default: the first FILE, with the extension .aipo]
    #[arg(short, long, value_name = "FILE.aipo")]
    output: Option<PathBuf>,
}

pub fn run(compile: &Compile) -> Result<Status, Failure> {
    let program = &compile.program;
    if !program.goals.is_empty() {
        let message = "compile runs no goal: give -g to the object file, or use initialization/1";
        return Err(Failure::Message(message.to_owned()));
    }
    let Some(first) = program.files.first() else {
        return Err(Failure::Message("name a file to compile".to_owned()));
    };
    let beside = || first.with_extension("aipo");
    let output = compile.output.clone().unwrap_or_else(beside);
    files::check_output(&output, &program.files)?;
    let mut options = program.options()?;
    options.run_initializations = false;
    let mut session = Session::new(options)?;
    let progress = Progress::new(1);
    progress.start("compiling");
    session.load(&program.files);
    session.machine.streams.flush_all()?;
    if session.machine.diagnostics.errors > 0 {
        return Err(files::fault(&output, "not written, because of the errors"));
    }
    files::write_atomically(&output, &session.machine.object_file())?;
    Ok(Status::SUCCESS)
}
