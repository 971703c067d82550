//! One run: loads the files, runs the goals, and keeps the exit status.

use std::path::PathBuf;

use aip_runtime::{Diagnostic, Machine, Options, Severity, Stop};
use aipsim::{Atom, ProcedureId, Term};

use super::Failure;
use super::arguments::Indicator;

/// The exit status of the process.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Status(pub u8);

impl Status {
    pub const SUCCESS: Status = Status(0);
    pub const FAILURE: Status = Status(1);
    pub const ERROR: Status = Status(2);
    /// What a shell reports for a process that Ctrl-C has ended.
    pub const INTERRUPTED: Status = Status(130);
}

pub struct Session {
    pub machine: Machine,
    /// Whether a goal has failed.
    has_failed: bool,
    /// The status that `halt/1` or an interrupt has chosen. Once it is set, nothing more may run.
    pub halted: Option<Status>,
}

impl Session {
    pub fn new(options: Options) -> Result<Session, Failure> {
        let machine = Machine::new(options).map_err(|error| {
            Failure::Message(format!(
                "cannot reserve address space for the machine ({error})"
            ))
        })?;
        Ok(Session {
            machine,
            has_failed: false,
            halted: None,
        })
    }

    pub fn status(&self) -> Status {
        self.halted
            .unwrap_or(if self.machine.diagnostics.errors > 0 {
                Status::ERROR
            } else if self.has_failed || self.machine.failed_initializations() > 0 {
                Status::FAILURE
            } else {
                Status::SUCCESS
            })
    }

    pub fn load(&mut self, files: &[PathBuf]) {
        for (position, file) in files.iter().enumerate() {
            // A `#!` line passes a script's arguments right after its name, with no `--` between.
            // So once a file has named a main goal, the first word that is no program starts them.
            let is_program = file
                .extension()
                .is_some_and(|it| it == "pl" || it == "wam" || it == "aipo");
            if self.machine.has_main_goal() && !is_program {
                let words = files[position..]
                    .iter()
                    .map(|word| word.to_string_lossy().into_owned());
                self.machine.arguments_mut().splice(..0, words);
                return;
            }
            if self.halted.is_none()
                && let Err(stop) = self.machine.consult_file(file)
            {
                self.stopped(stop);
            }
        }
    }

    /// The user's predicates, of any module, that a NAME/ARITY argument stands for.
    pub fn predicates_named(&self, (name, arity): &Indicator) -> Vec<ProcedureId> {
        let machine = &self.machine;
        let mut predicates = machine.database.user_predicates();
        predicates.retain(|&id| {
            let functor = machine.database.key(id).functor;
            machine.heap.text(functor.name()) == name && functor.arity() == *arity
        });
        predicates
    }

    /// Warns of each name in `--interpret` that the files do not define. With a misspelt name, the
    /// user would take the figures of compiled code for those of the interpreter.
    pub fn warn_of_undefined(&mut self, interpreted: &[Indicator]) {
        for indicator @ (name, arity) in interpreted {
            if self.predicates_named(indicator).is_empty() {
                let message =
                    format!("--interpret names {name}/{arity}, which the files do not define");
                self.machine.report(Diagnostic {
                    severity: Severity::Warning,
                    message,
                    hint: None,
                    place: None,
                });
            }
        }
    }

    /// Runs the `-g` goals and then the script's main goal, until one does not succeed. Tells
    /// whether there was any.
    pub fn run_goals(&mut self, goals: &[String]) -> bool {
        let main = self.machine.take_main_goal();
        let any = main.is_some() || !goals.is_empty();
        let succeeded = goals
            .iter()
            .all(|text| match self.machine.read_goal("-g", text) {
                Ok(read) => self.run(&read.term, Atom::USER),
                Err(diagnostic) => {
                    self.machine.report(diagnostic);
                    false
                }
            });
        if let (true, Some((goal, module))) = (succeeded, main) {
            self.run(&goal, module);
        }
        any
    }

    /// Runs the goals of `at_halt/1`. What they do leaves the exit status alone, unless they halt.
    pub fn run_halt_goals(&mut self) {
        let status = self.status();
        if status == Status::INTERRUPTED {
            return;
        }
        let mut chosen = None;
        while let Some((goal, module)) = self.machine.take_halt_goal() {
            self.halted = None;
            self.run(&goal, module);
            chosen = self.halted.or(chosen);
        }
        self.halted = chosen.or(Some(status));
    }

    fn run(&mut self, goal: &Term, module: Atom) -> bool {
        if self.halted.is_some() {
            return false;
        }
        let text = self.machine.brief(&goal.record, goal.root);
        match self.machine.run_once(goal, module) {
            Ok(true) => return true,
            Ok(false) => {
                let message = format!("goal failed: {text}");
                self.machine.report(Diagnostic {
                    severity: Severity::Warning,
                    message,
                    hint: None,
                    place: None,
                });
                self.has_failed = true;
            }
            Err(stop) => self.stopped(stop),
        }
        false
    }

    /// Reports an uncaught exception, or notes that the run has halted.
    pub fn stopped(&mut self, stop: Stop) {
        match stop {
            Stop::Exception(exception) => {
                let diagnostic = self.machine.describe(&exception, None);
                self.machine.report(diagnostic);
            }
            Stop::Halt(status) => self.halted = Some(Status(status as u8)),
            Stop::Interrupted => self.halted = Some(Status::INTERRUPTED),
        }
    }
}
