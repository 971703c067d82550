//! `aipl test`: loads files with the `.plt` files beside them, and runs their unit tests.

use aipsim::Atom;
use clap::Args;

use super::Failure;
use super::arguments::ProgramOptions;
use super::session::{Session, Status};

#[derive(Debug, Args)]
pub struct Test {
    #[command(flatten)]
    program: ProgramOptions,
    /// Show the cycles of each test
    #[arg(long)]
    cycles: bool,
}

pub fn run(Test { program, cycles }: &Test) -> Result<Status, Failure> {
    if program.files.is_empty() {
        let words = "name the files to test; a program test.pl is run by `aipl test.pl`";
        return Err(Failure::Message(words.into()));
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
