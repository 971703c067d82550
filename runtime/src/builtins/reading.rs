//! Reading terms from streams and from text.

use std::rc::Rc;

use aip_compiler::syntax::{
    DoubleQuotes, Operators, ReadOptions, ReadTerm, SyntaxError, WriteOptions, read_term,
};
use aipsim::{Atom, Cell, Record, Tag};

use super::Builtin;
use super::stream_arguments::optional_stream;
use crate::stream::StreamId;
use crate::{Error, Machine, Outcome};

#[rustfmt::skip]
pub(super) const TABLE: &[Builtin] = &[
    Builtin::iso("read", "?Term", "Reads a term, or end_of_file.", read),
    Builtin::iso("read", "+Stream, ?Term", "The same, from a stream.", read),
    Builtin::iso("read_term", "?Term, +Options", "Reads a term, with variables, variable_names, singletons, double_quotes, module and syntax_errors.", read_with_options),
    Builtin::iso("read_term", "+Stream, ?Term, +Options", "The same, from a stream.", read_with_options),
    Builtin::extra("read_term_from_atom", "+Text, ?Term, +Options", "The same, from a text that needs no full stop.", read_term_from_atom),
    Builtin::extra("atom_to_term", "+Text, ?Term, -Bindings", "Reads a term and its variables' names from a text.", atom_to_term),
    Builtin::extra("term_to_atom", "?Term, ?Atom", "Reads Term from Atom, or else writes it quoted.", term_to_atom),
];

const DOMAIN: &str = "read_option";
const DOUBLE_QUOTES: [(&str, DoubleQuotes); 3] = [
    ("codes", DoubleQuotes::Codes),
    ("chars", DoubleQuotes::Chars),
    ("atom", DoubleQuotes::Atom),
];

/// A list that an option asks for.
#[derive(Clone, Copy)]
enum Wanted {
    Variables,
    VariableNames,
    Singletons,
}

struct Request {
    options: ReadOptions,
    /// Those of the module that an option names.
    operators: Option<Rc<Operators>>,
    wanted: Vec<(Wanted, Cell)>,
    /// Whether a syntax error is raised, rather than a failure.
    raises: bool,
}

impl Request {
    fn new(machine: &mut Machine, list: Cell) -> Result<Request, Error> {
        let mut request = Request {
            options: machine.read_options.clone(),
            operators: None,
            wanted: Vec::new(),
            raises: true,
        };
        for (option, name, value) in machine.option_list(list, DOMAIN)? {
            match machine.text(name) {
                "variables" => request.wanted.push((Wanted::Variables, value)),
                "variable_names" => request.wanted.push((Wanted::VariableNames, value)),
                "singletons" => request.wanted.push((Wanted::Singletons, value)),
                "double_quotes" => {
                    let meaning = machine.option_choice(option, DOMAIN, &DOUBLE_QUOTES)?;
                    request.options.double_quotes = meaning;
                }
                "syntax_errors" => {
                    let choices = [("error", true), ("fail", false), ("quiet", false)];
                    request.raises = machine.option_choice(option, DOMAIN, &choices)?;
                }
                "module" => {
                    request.operators = Some(machine.operators_of(machine.atom_argument(value)?))
                }
                _ => return Err(Error::Domain(DOMAIN, option)),
            }
        }
        Ok(request)
    }

    fn operators<'a>(&'a self, default: &'a Operators) -> &'a Operators {
        self.operators.as_deref().unwrap_or(default)
    }

    /// Unifies `target` and the options with what was read; with `end_of_file` if nothing was.
    fn answer(&self, machine: &mut Machine, read: Option<ReadTerm>, target: Cell) -> Outcome {
        let Some(read) = read else {
            let empty = self.wanted.iter().all(|it| machine.unify(it.1, Cell::NIL));
            return Ok(empty && machine.unify(target, Atom::END_OF_FILE.into()));
        };
        let record = &read.term.record;
        machine.reserve(record.cells.len() + record.variables * (1 + 5 * self.wanted.len()))?;
        let instance = machine.instantiate(record);
        for &(wanted, list) in &self.wanted {
            let mut binding = |&(name, variable): &(Atom, Cell)| {
                machine.compound(Atom::EQUAL, &[name.into(), instance.cell(variable)])
            };
            let items: Vec<Cell> = match wanted {
                Wanted::VariableNames => read.variable_names.iter().map(&mut binding).collect(),
                Wanted::Singletons => read.singletons.iter().map(&mut binding).collect(),
                Wanted::Variables => (0..record.variables)
                    .map(|number| instance.cell(Record::variable(number)))
                    .collect(),
            };
            let items = machine.list(items);
            if !machine.unify(list, items) {
                return Ok(false);
            }
        }
        Ok(machine.unify(target, instance.cell(read.term.root)))
    }

    fn refuse(&self, error: &SyntaxError, place: &str) -> Outcome {
        if !self.raises {
            return Ok(false);
        }
        let hint = error.hint.map_or(String::new(), |hint| format!("; {hint}"));
        Err(Error::Syntax(error.message).explained(format!("{place}{hint}")))
    }
}

fn read(machine: &mut Machine, arguments: &[Cell]) -> Outcome {
    let (stream, [target]) = optional_stream(arguments);
    read_stream(machine, stream, target, Cell::NIL)
}

fn read_with_options(machine: &mut Machine, arguments: &[Cell]) -> Outcome {
    let (stream, [target, options]) = optional_stream(arguments);
    read_stream(machine, stream, target, options)
}

fn read_stream(machine: &mut Machine, stream: Option<Cell>, target: Cell, list: Cell) -> Outcome {
    if stream.is_some_and(|stream| stream.is(Tag::Ref)) {
        return Err(Error::Instantiation);
    }
    let mut request = Request::new(machine, list)?;
    request.options.strict = true;
    let handle = machine.text_input(stream)?;
    if handle.id == StreamId::INPUT {
        machine.streams.prompt_for_term();
    }
    let line = machine.open_stream(handle).position().line as usize;
    let input = machine.streams.input(handle.id).expect("an input stream");
    // Most terms end at their first dot, which spares a search for the end token.
    if !request.options.char_conversion {
        let text = match input.through_dot() {
            Ok(text) => text,
            Err(error) => return Err(machine.stream_error(handle, error)),
        };
        let atoms = &mut machine.aip.atoms;
        let reading = read_term(
            text,
            0,
            atoms,
            request.operators(&machine.operators),
            &request.options,
        );
        if let Ok(read @ Some(_)) = reading.outcome {
            input.consume(reading.end);
            machine.charge(reading.end);
            return request.answer(machine, read, target);
        }
    }
    let text = match input.clause(&request.options) {
        Ok(text) => text,
        Err(error) => return Err(machine.stream_error(handle, error)),
    };
    let atoms = &mut machine.aip.atoms;
    let reading = read_term(
        text,
        0,
        atoms,
        request.operators(&machine.operators),
        &request.options,
    );
    let locate =
        |error: SyntaxError| (line + text[..error.span.start].matches('\n').count(), error);
    let outcome = reading.outcome.map_err(locate);
    input.consume(reading.end);
    if matches!(outcome, Ok(None)) {
        input.pass_end();
    }
    machine.charge(reading.end);
    match outcome {
        Ok(read) => request.answer(machine, read, target),
        Err((line, error)) => {
            request.refuse(&error, &format!("{}:{line}", machine.stream_name(handle)))
        }
    }
}

fn read_text(machine: &mut Machine, text: Cell, target: Cell, list: Cell) -> Outcome {
    let request = Request::new(machine, list)?;
    let mut text = machine.text_argument(text)?;
    machine.charge(text.len());
    let length = text.len();
    text.push_str("\n.");
    let atoms = &mut machine.aip.atoms;
    let mut read = |text: &str| {
        read_term(
            text,
            0,
            atoms,
            request.operators(&machine.operators),
            &request.options,
        )
    };
    // Text with no token at all is an end of file, and not an empty clause.
    let outcome = match read(&text).outcome {
        Err(_) if matches!(read(&text[..length]).outcome, Ok(None)) => Ok(None),
        outcome => outcome,
    };
    match outcome {
        Ok(read) => request.answer(machine, read, target),
        Err(error) => {
            let character = 1 + text[..error.span.start.min(length)].chars().count();
            request.refuse(&error, &format!("at character {character}"))
        }
    }
}

fn read_term_from_atom(machine: &mut Machine, arguments: &[Cell]) -> Outcome {
    read_text(machine, arguments[0], arguments[1], arguments[2])
}

fn atom_to_term(machine: &mut Machine, arguments: &[Cell]) -> Outcome {
    let option = machine.structure("variable_names", &[arguments[2]]);
    let list = machine.list([option]);
    read_text(machine, arguments[0], arguments[1], list)
}

fn term_to_atom(machine: &mut Machine, arguments: &[Cell]) -> Outcome {
    if !arguments[1].is(Tag::Ref) {
        return read_text(machine, arguments[1], arguments[0], Cell::NIL);
    }
    let mut text = String::new();
    // A `'$VAR'(N)` that was written as a letter would read back as a variable.
    let options = WriteOptions {
        numbervars: false,
        ..WriteOptions::writeq()
    };
    machine.append_term(&mut text, arguments[0], &options)?;
    machine.fill_sink(super::sinks::Sink::Atom(arguments[1]), &text)
}
