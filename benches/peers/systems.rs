//! How each Prolog system is made to run a program, and how the run is timed.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use crate::Result;

/// GNU Prolog has no collector, and its stacks do not grow. Their sizes are in kilobytes.
const GNU_SIZES: [(&str, &str); 3] = [
    ("GLOBALSZ", "800000"),
    ("LOCALSZ", "400000"),
    ("TRAILSZ", "100000"),
];

const CLPFD_IMPORT: &str = ":- use_module(library(clpfd)).";
const CLPFD_FOR_GNU: &str = include_str!("clpfd_for_gnu.pl");

/// A file whose `bench/0` is to succeed so many times. It succeeds only with the right answer.
pub struct Job {
    pub file: PathBuf,
    pub repeats: u64,
}

#[derive(Clone, Copy, PartialEq)]
pub enum System {
    Aipl,
    Emulator,
    Gplc,
    Swipl,
}

impl System {
    pub fn name(self) -> &'static str {
        match self {
            System::Aipl => "aipl",
            System::Emulator => "aipl --engine emulator",
            System::Gplc => "gplc",
            System::Swipl => "swipl -O",
        }
    }

    /// The first word of its name.
    pub fn program(self) -> &'static str {
        self.name().split(' ').next().unwrap_or_default()
    }

    fn command(self) -> Command {
        let mut command = match self.program() {
            "aipl" => Command::new(env!("CARGO_BIN_EXE_aipl")),
            peer => Command::new(peer),
        };
        command
            .args(self.name().split(' ').skip(1))
            .stdin(Stdio::null());
        command
    }

    pub fn is_installed(self) -> bool {
        self.command().arg("--version").output().is_ok()
    }

    /// The command that does the job, and exits with 0 only if every answer was right.
    pub fn prepare(self, job: &Job, scratch: &Path) -> Result<Command> {
        let driver = scratch.join("driver.pl");
        let repeats = job.repeats;
        let text = format!(
            ":- initialization((catch(repeat_bench, _, fail) -> halt ; halt(1))).\n\
             repeat_bench :- \\+ (between(1, {repeats}, _), \\+ bench).\n"
        );
        fs::write(&driver, text)?;
        let mut command = self.command();
        if self != System::Gplc {
            // Some programs write a file of their own.
            command.args([&job.file, &driver]).current_dir(scratch);
            return Ok(command);
        }
        let (program, file) = (scratch.join("compiled"), scratch.join("program.pl"));
        let text = fs::read_to_string(&job.file)?;
        fs::write(&file, text.replace(CLPFD_IMPORT, CLPFD_FOR_GNU))?;
        time(
            command
                .args(["--no-top-level", "-o"])
                .args([&program, &file, &driver]),
        )?;
        let mut compiled = Command::new(program);
        compiled.envs(GNU_SIZES).current_dir(scratch);
        Ok(compiled)
    }
}

/// Runs a command, which has to succeed, and gives the seconds that it took.
pub fn time(command: &mut Command) -> Result<f64> {
    let start = clock();
    let output = command.output()?;
    if !output.status.success() {
        let messages = String::from_utf8_lossy(&output.stderr);
        return Err(format!("{command:?} ended with {}\n{messages}", output.status).into());
    }
    Ok(clock() - start)
}

/// The processor time of all child processes that have ended.
#[cfg(unix)]
fn clock() -> f64 {
    // SAFETY: zero is a value of every field, and the call writes nothing but the structure.
    let usage = unsafe {
        let mut usage: libc::rusage = std::mem::zeroed();
        libc::getrusage(libc::RUSAGE_CHILDREN, &mut usage);
        usage
    };
    let seconds = |time: libc::timeval| time.tv_sec as f64 + time.tv_usec as f64 / 1e6;
    seconds(usage.ru_utime) + seconds(usage.ru_stime)
}

#[cfg(not(unix))]
fn clock() -> f64 {
    std::time::UNIX_EPOCH
        .elapsed()
        .map_or(0.0, |time| time.as_secs_f64())
}
