//! A machine: loading programs, starting queries and registering Rust functions.

use std::path::Path;

use aip_compiler::Passes;
use aip_runtime::{Counters, Diagnostic, Interrupter, Severity, Stop};
use aipsim::{Atom, Cell};

use super::convert::{add_term, read_term, renaming};
use super::function::{self, CaughtPanic};
use super::{Answers, Error, Message, Term};

/// How much the compiler optimises, as `-O0` to `-O3` do.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Level {
    O0,
    O1,
    O2,
    #[default]
    O3,
}

/// Whose results a machine gives where ISO and SWI-Prolog differ, as `--dialect` says.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Dialect {
    #[default]
    Iso,
    Swi,
}

/// The settings of a new machine. Start from the default and change fields.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    pub level: Level,
    pub dialect: Dialect,
    /// In bytes. Past it, a program gets a `resource_error`. The default is 1 GiB. If the
    /// system does not grant the address space for it, the limit is as high as it does grant.
    pub memory_limit: usize,
}

impl Default for Options {
    fn default() -> Options {
        Options {
            level: Level::default(),
            dialect: Dialect::default(),
            memory_limit: aip_runtime::Options::default().memory_limit,
        }
    }
}

/// A Prolog system with its own program, flags and counters. It stays on the thread that made it.
pub struct Machine {
    pub(super) runtime: aip_runtime::Machine,
    pub(super) panic: CaughtPanic,
}

impl Machine {
    pub fn new() -> Result<Machine, Error> {
        Machine::with_options(&Options::default())
    }

    pub fn with_options(options: &Options) -> Result<Machine, Error> {
        let passes = match options.level {
            Level::O0 => Passes::O0,
            Level::O1 => Passes::O1,
            Level::O2 => Passes::O2,
            Level::O3 => Passes::O3,
        };
        let options = aip_runtime::Options {
            passes,
            dialect: match options.dialect {
                Dialect::Iso => aipsim::Dialect::Iso,
                Dialect::Swi => aipsim::Dialect::Swi,
            },
            memory_limit: options.memory_limit,
            ..Default::default()
        };
        let mut machine = aip_runtime::Machine::new(options)?;
        machine.diagnostics.collected = Some(Vec::new());
        Ok(Machine {
            runtime: machine,
            panic: CaughtPanic::default(),
        })
    }

    /// Loads a program, and gives the warnings. A text with the name of an earlier one replaces it.
    pub fn consult_text(&mut self, name: &str, text: &str) -> Result<Vec<Message>, Error> {
        self.load(|machine| machine.consult_text(name, text))
    }

    /// Loads a file, as `consult/1` does, and gives the warnings.
    pub fn consult_file(&mut self, path: impl AsRef<Path>) -> Result<Vec<Message>, Error> {
        self.load(|machine| machine.consult_file(path.as_ref()))
    }

    fn load(
        &mut self,
        consult: impl FnOnce(&mut aip_runtime::Machine) -> Result<(), Stop>,
    ) -> Result<Vec<Message>, Error> {
        self.forget_idle_interrupt();
        self.runtime.diagnostics.collected = Some(Vec::new());
        let loaded = consult(&mut self.runtime).map_err(|stop| self.error(stop));
        self.panic.resume();
        self.runtime.streams.flush_all()?;
        loaded?;
        let diagnostics = self
            .runtime
            .diagnostics
            .collected
            .replace(Vec::new())
            .unwrap_or_default();
        let (errors, warnings): (Vec<_>, Vec<_>) = diagnostics
            .into_iter()
            .partition(|found| found.severity == Severity::Error);
        let [errors, warnings] = [errors, warnings].map(|all| {
            all.into_iter()
                .map(|found| self.message(found))
                .collect::<Vec<Message>>()
        });
        if errors.is_empty() {
            Ok(warnings)
        } else {
            Err(Error::Source(errors))
        }
    }

    /// Starts a query, given as text with or without its full stop. Each answer is computed when
    /// it is asked for, and dropping the iterator cuts the rest.
    pub fn query(&mut self, goal: &str) -> Result<Answers<'_>, Error> {
        self.query_with(goal, &[])
    }

    /// Like [`Machine::query`], with some of its variables bound first. So values need no quoting.
    pub fn query_with(
        &mut self,
        goal: &str,
        values: &[(&str, Term)],
    ) -> Result<Answers<'_>, Error> {
        self.forget_idle_interrupt();
        let read = self
            .runtime
            .read_goal("query", goal)
            .map_err(|found| Error::Source(vec![self.message(found)]))?;
        let aipsim::Term {
            mut record,
            mut root,
        } = read.term;
        let named = read
            .variable_names
            .iter()
            .map(|&(name, variable)| (self.runtime.heap.text(name).to_owned(), variable));
        let variables: Vec<(String, Cell)> = named.collect();
        let mut renaming = renaming();
        for (name, value) in values {
            let Some(&(_, variable)) = variables.iter().find(|(known, _)| known == name) else {
                return Err(Error::Source(vec![Message {
                    text: format!("the query has no variable {name}"),
                    place: None,
                }]));
            };
            let value = add_term(
                value,
                &mut record,
                &mut self.runtime.heap.atoms,
                &mut renaming,
            );
            let binding = record.add_compound(Atom::EQUAL, &[variable, value]);
            root = record.add_compound(Atom::COMMA, &[binding, root]);
        }
        let query = self
            .runtime
            .open_query(&aipsim::Term { record, root }, Atom::USER);
        Ok(Answers::new(self, query, variables))
    }

    /// Defines a predicate by a function from its arguments to its solutions.
    ///
    /// Each solution is a list of terms to unify with the arguments; with none the call fails. An
    /// `Err` is thrown as a ball. If any solution does not have `arity` terms, the call gives no
    /// answer and throws `error(domain_error(list_of_length(Arity), Solution), _)`.
    ///
    /// The function sees a constrained variable as a plain one. The constraint stays in force, and
    /// is checked when a solution binds the variable.
    ///
    /// # Panics
    ///
    /// A panic in the function ends the query or the load, as an interrupt does: `catch/3` does not
    /// see it, and pending cleanups run. The panic then goes on from the call that was running the
    /// machine. A caller that catches it can go on using the machine, and the function stays
    /// registered.
    pub fn register(
        &mut self,
        name: &str,
        arity: usize,
        mut function: impl FnMut(&[Term]) -> Result<Vec<Vec<Term>>, Term> + 'static,
    ) -> Result<(), Error> {
        let panic = self.panic.clone();
        let call = move |cx: &mut aip_runtime::Context, goal: Cell| {
            function::call(cx, goal, &mut function, &panic)
        };
        self.runtime
            .define_foreign(Atom::USER, name, arity, Box::new(call))
            .map_err(|stop| self.error(stop))
    }

    /// What all queries and `initialization` goals have cost so far.
    pub fn counters(&self) -> Counters {
        self.runtime.heap.counters()
    }

    /// A handle with which another thread can stop the running query or load, which then gives
    /// [`Error::Interrupted`].
    ///
    /// A query runs from the call that starts it until its [`Answers`] end or are dropped, so an
    /// interrupt between two answers stops it. An interrupt while nothing runs has no effect. A
    /// builtin or a registered function that has begun is not cut short, and neither is a wait for
    /// input.
    pub fn interrupter(&self) -> Interrupter {
        self.runtime.interrupter.clone()
    }

    /// An interrupt from before a query or a load starts was meant for something earlier.
    fn forget_idle_interrupt(&self) {
        self.runtime.interrupter.take();
    }

    fn message(&mut self, diagnostic: Diagnostic) -> Message {
        let place = diagnostic.place.map(|place| {
            let (line, column) = self.runtime.diagnostics.line_and_column(&place);
            (place.file.name.clone(), line, column)
        });
        Message {
            text: diagnostic.message,
            place,
        }
    }

    pub(super) fn error(&mut self, stop: Stop) -> Error {
        match stop {
            Stop::Halt(status) => Error::Halt(status),
            Stop::Interrupted => Error::Interrupted,
            Stop::Exception(exception) => {
                let ball = read_term(
                    &exception.ball.term.record,
                    exception.ball.term.root,
                    &self.runtime.heap.atoms,
                );
                let message = self.runtime.describe(&exception, None).message;
                ball.map_or(Error::Cyclic, |ball| Error::Exception { ball, message })
            }
        }
    }
}
