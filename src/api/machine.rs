//! A machine, and the answers to its queries.

use std::collections::HashMap;
use std::path::Path;

use aip_compiler::Passes;
use aip_runtime::{Counters, Diagnostic, Interrupter, Query, Severity, Stop};
use aipsim::{Atom, Cell, Record};

use super::convert::{add_term, read_term};
use super::{Error, Message, Term, Value};

/// How much the compiler optimises, as `-O0`, `-O1` and `-O2` do.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Level {
    O0,
    O1,
    #[default]
    O2,
}

/// The settings of a new machine. Start from the default and change fields.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    pub level: Level,
    /// In bytes. Past it, a program gets a `resource_error`. The default is 1 GiB.
    pub memory_limit: usize,
}

impl Default for Options {
    fn default() -> Options {
        Options {
            level: Level::O2,
            memory_limit: aip_runtime::Options::default().memory_limit,
        }
    }
}

/// A Prolog system with its own program, flags and counters. It stays on the thread that made it.
pub struct Machine(aip_runtime::Machine);

impl Machine {
    pub fn new() -> Result<Machine, Error> {
        Machine::with_options(&Options::default())
    }

    pub fn with_options(options: &Options) -> Result<Machine, Error> {
        let passes = match options.level {
            Level::O0 => Passes::O0,
            Level::O1 => Passes::O1,
            Level::O2 => Passes::O2,
        };
        let options = aip_runtime::Options {
            passes,
            memory_limit: options.memory_limit,
            ..Default::default()
        };
        let mut machine = aip_runtime::Machine::new(options)?;
        machine.diagnostics.collected = Some(Vec::new());
        Ok(Machine(machine))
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
        self.0.diagnostics.collected = Some(Vec::new());
        let loaded = consult(&mut self.0).map_err(|stop| self.error(stop));
        self.0.streams.flush_all()?;
        loaded?;
        let diagnostics = self
            .0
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
        let read = self
            .0
            .read_goal("query", goal)
            .map_err(|found| Error::Source(vec![self.message(found)]))?;
        let aipsim::Term {
            mut record,
            mut root,
        } = read.term;
        let named = read
            .variable_names
            .iter()
            .map(|&(name, variable)| (self.0.text(name).to_owned(), variable));
        let variables: Vec<(String, Cell)> = named.collect();
        let mut renaming = renaming();
        for (name, value) in values {
            let Some(&(_, variable)) = variables.iter().find(|(known, _)| known == name) else {
                return Err(Error::Source(vec![Message {
                    text: format!("the query has no variable {name}"),
                    place: None,
                }]));
            };
            let value = add_term(value, &mut record, &mut self.0.aip.atoms, &mut renaming);
            let binding = record.add_compound(Atom::EQUAL, &[variable, value]);
            root = record.add_compound(Atom::COMMA, &[binding, root]);
        }
        let query = Some(
            self.0
                .open_query(&aipsim::Term { record, root }, Atom::USER),
        );
        Ok(Answers {
            machine: self,
            query,
            variables,
        })
    }

    /// Defines a predicate by a function from its arguments to its solutions.
    ///
    /// Each solution is a list of terms to unify with the arguments; with none the call fails. An
    /// `Err` is thrown as a ball.
    pub fn register(
        &mut self,
        name: &str,
        arity: usize,
        mut function: impl FnMut(&[Term]) -> Result<Vec<Vec<Term>>, Term> + 'static,
    ) -> Result<(), Error> {
        let call = move |machine: &mut aip_runtime::Machine, goal: Cell| {
            let stored = machine.store(goal).term;
            let given = read_term(&stored.record, stored.root, &machine.aip.atoms)
                .ok_or(aip_runtime::Error::Type("acyclic_term", goal))?;
            let (name, arguments): (&str, &[Term]) = match given.value() {
                Value::Compound(name, arguments) => (name, arguments),
                _ => (given.as_atom().unwrap_or_default(), &[]),
            };
            let solutions = function(arguments)
                .map_err(|ball| aip_runtime::Error::Ball(put(machine, &ball)))?;
            // The goal's copy stands beside each solution, to tie their variables to the real ones.
            let pairs = solutions
                .into_iter()
                .map(|row| Term::compound("-", [given.clone(), Term::compound(name, row)]));
            let answers: Vec<Cell> = pairs.map(|pair| put(machine, &pair)).collect();
            let template = machine.compound(Atom::MINUS, &[goal, goal]);
            machine.solutions(template, &answers)
        };
        self.0
            .define_foreign(Atom::USER, name, arity, Box::new(call))
            .map_err(|stop| self.error(stop))
    }

    /// What all queries and `initialization` goals have cost so far.
    pub fn counters(&self) -> Counters {
        self.0.counters()
    }

    /// A handle with which another thread can stop the running query.
    pub fn interrupter(&self) -> Interrupter {
        self.0.interrupter.clone()
    }

    fn message(&mut self, diagnostic: Diagnostic) -> Message {
        let place = diagnostic.place.map(|place| {
            let (line, column) = self.0.diagnostics.line_and_column(&place);
            (place.file.name.clone(), line, column)
        });
        Message {
            text: diagnostic.message,
            place,
        }
    }

    fn error(&mut self, stop: Stop) -> Error {
        match stop {
            Stop::Halt(status) => Error::Halt(status),
            Stop::Interrupted => Error::Interrupted,
            Stop::Exception(exception) => {
                let ball = read_term(
                    &exception.ball.term.record,
                    exception.ball.term.root,
                    &self.0.aip.atoms,
                );
                let message = self.0.describe(&exception, None).message;
                ball.map_or(Error::Cyclic, |ball| Error::Exception { ball, message })
            }
        }
    }
}

/// Gives each variable number a new variable of a record.
fn renaming() -> impl FnMut(&mut Record, usize) -> Cell {
    let mut known: HashMap<usize, Cell> = HashMap::new();
    move |record, number| *known.entry(number).or_insert_with(|| record.new_variable())
}

/// Copies a term to the heap.
fn put(machine: &mut aip_runtime::Machine, term: &Term) -> Cell {
    let mut record = Record::default();
    let root = add_term(term, &mut record, &mut machine.aip.atoms, &mut renaming());
    machine.instantiate(&record).cell(root)
}

/// The values of a query's variables in one of its solutions.
#[derive(Clone, Debug, PartialEq)]
pub struct Answer(Vec<(String, Term)>);

impl Answer {
    /// The value of the variable with this name.
    pub fn get(&self, name: &str) -> Option<&Term> {
        self.iter()
            .find(|(known, _)| *known == name)
            .map(|(_, value)| value)
    }

    /// Each name and value, in the order of the query.
    pub fn iter(&self) -> impl Iterator<Item = (&str, &Term)> {
        self.0.iter().map(|(name, value)| (name.as_str(), value))
    }
}

/// The answers of a query. It ends after an error.
pub struct Answers<'a> {
    machine: &'a mut Machine,
    query: Option<Query>,
    variables: Vec<(String, Cell)>,
}

impl Answers<'_> {
    fn advance(&mut self) -> Result<Option<Answer>, Error> {
        let Some(query) = &mut self.query else {
            return Ok(None);
        };
        let found = self
            .machine
            .0
            .next_answer(query)
            .map_err(|stop| self.machine.error(stop));
        let machine = &mut self.machine.0;
        machine.streams.flush_all()?;
        if !found? {
            return Ok(None);
        }
        let values: Vec<Cell> = self
            .variables
            .iter()
            .map(|&(_, variable)| machine.answer(query, variable))
            .collect();
        let all = machine.list(values);
        let all = machine.uncounted(|machine| machine.store(all)).term;
        let values =
            read_term(&all.record, all.root, &machine.aip.atoms).and_then(|list| list.as_list());
        let names = self.variables.iter().map(|(name, _)| name.clone());
        Ok(Some(Answer(
            names.zip(values.ok_or(Error::Cyclic)?).collect(),
        )))
    }

    fn close(&mut self) {
        if let Some(query) = self.query.take() {
            self.machine.0.close_query(query);
            // A failure to write shows again at the machine's next call.
            let _ = self.machine.0.streams.flush_all();
        }
    }
}

impl Iterator for Answers<'_> {
    type Item = Result<Answer, Error>;

    fn next(&mut self) -> Option<Result<Answer, Error>> {
        let next = self.advance().transpose();
        if !matches!(next, Some(Ok(_))) {
            self.close();
        }
        next
    }
}

impl Drop for Answers<'_> {
    fn drop(&mut self) {
        self.close();
    }
}
