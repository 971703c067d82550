//! `aipl test`: loads files with the `.plt` files beside them, and runs their unit tests.

use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};

use aipsim::Atom;
use clap::{Args, Parser};

use super::Failure;
use super::arguments::{ProgramOptions, Run};
use super::session::{Session, Status};

#[derive(Debug, Args)]
pub struct Test {
    #[command(flatten)]
    program: ProgramOptions,
    /// Show the cycles of each test
    #[arg(long)]
    cycles: bool,
}

/// A command line without subcommands, in which `test` is the name of a file.
#[derive(Parser)]
struct WithoutCommand {
    #[command(flatten)]
    run: Run,
}

/// The run that the words ask for if `test` names the user's own program. It does where there is such
/// a file, unless a file after it has tests.
pub fn as_program(words: &[OsString]) -> Option<Run> {
    if words.get(1)? != "test" {
        return None;
    }
    let program = source_file(Path::new("test"))?;
    let run = WithoutCommand::try_parse_from(words).ok()?.run;
    let others = run.program.files[1..].iter();
    let mut sources = others.filter_map(|name| source_file(name));
    (!sources.any(|file| file == program || has_tests(&file))).then_some(run)
}

fn source_file(name: &Path) -> Option<PathBuf> {
    let mut longer = name.as_os_str().to_owned();
    longer.push(".pl");
    [longer.into(), name.to_owned()]
        .into_iter()
        .find(|file: &PathBuf| file.is_file())
}

/// Only a file of Prolog is looked into, since any other may be a script's data, and of any size.
fn has_tests(file: &Path) -> bool {
    let mentions_unit = |text: Vec<u8>| String::from_utf8_lossy(&text).contains("begin_tests");
    match file.extension().and_then(|it| it.to_str()) {
        Some("plt") => true,
        Some("pl") => {
            file.with_extension("plt").is_file() || fs::read(file).is_ok_and(mentions_unit)
        }
        _ => false,
    }
}

pub fn run(Test { program, cycles }: &Test) -> Result<Status, Failure> {
    if program.files.is_empty() {
        return Err(Failure::Message("name the files to test".into()));
    }
    let mut session = Session::new(program.options()?)?;
    for file in &program.files {
        session.load(std::slice::from_ref(file));
        // A script is tested and not run.
        session.machine.take_main_goal();
    }
    succeeds(&mut session, "system:load_test_files([])");
    session.machine.take_main_goal();
    session.run_goals(&program.goals);
    let goal = format!("system:run_tests(all, [cycles({cycles})])");
    let has_passed = succeeds(&mut session, &goal);
    session.run_halt_goals();
    session.machine.streams.flush_all()?;
    Ok(match has_passed {
        true => session.status(),
        // A test that halts, even with 0, has kept the others from running.
        false => session.status().max(Status::FAILURE),
    })
}

/// Runs a goal that tells of its own failure.
fn succeeds(session: &mut Session, text: &str) -> bool {
    if session.halted.is_some() {
        return false;
    }
    match session.machine.read_goal("test", text) {
        Ok(read) => match session.machine.run_once(&read.term, Atom::USER) {
            Ok(has_succeeded) => return has_succeeded,
            Err(stop) => session.stopped(stop),
        },
        Err(diagnostic) => session.machine.report(diagnostic),
    }
    false
}
