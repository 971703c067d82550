//! Reading terms from streams and from text.

use std::rc::Rc;

use aip_compiler::syntax::{
    DoubleQuotes, Operators, ReadOptions, ReadTerm, SyntaxError, WriteOptions, read_term,
};
use aipsim::{Atom, Cell, Instance, Record, Tag};

use super::Builtin;
use super::Run::InContext;
use super::options::{option_choice, option_list, unknown_option};
use super::sinks::{Sink, fill_sink};
use super::stream_arguments::{
    open_stream, optional_stream, stream_error, stream_name, text_input,
};
use super::writing::append_term;
use crate::context::Context;
use crate::error::{Error, Outcome};
use crate::heap::Heap;
use crate::stream::StreamId;

#[rustfmt::skip]
pub(super) const TABLE: &[Builtin] = &[
    Builtin::iso("read", "?Term", "Reads a term, or end_of_file.", InContext(read)),
    Builtin::iso("read", "+Stream, ?Term", "The same, from a stream.", InContext(read)),
    Builtin::iso("read_term", "?Term, +Options", "Reads a term, with variables, variable_names, singletons, double_quotes, module and syntax_errors.", InContext(read_with_options)),
    Builtin::iso("read_term", "+Stream, ?Term, +Options", "The same, from a stream.", InContext(read_with_options)),
    Builtin::extra("read_term_from_atom", "+Text, ?Term, +Options", "The same, from a text that needs no full stop.", InContext(read_term_from_atom)),
    Builtin::extra("atom_to_term", "+Text, ?Term, -Bindings", "Reads a term and its variables' names from a text.", InContext(atom_to_term)),
    Builtin::extra("term_to_atom", "?Term, ?Atom", "Reads Term from Atom, or else writes it quoted.", InContext(term_to_atom)),
];

const DOMAIN: &str = "read_option";
const DOUBLE_QUOTES: [(&str, DoubleQuotes); 4] = [
    ("codes", DoubleQuotes::Codes),
    ("chars", DoubleQuotes::Chars),
    ("atom", DoubleQuotes::Atom),
    ("string", DoubleQuotes::String),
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
    fn new(cx: &mut Context, list: Cell) -> Result<Request, Error> {
        let mut request = Request {
            options: cx.syntax.read_options.clone(),
            operators: None,
            wanted: Vec::new(),
            raises: true,
        };
        for (option, name, value) in option_list(&cx.heap, list, DOMAIN)? {
            match cx.heap.text(name) {
                "variables" => request.wanted.push((Wanted::Variables, value)),
                "variable_names" => request.wanted.push((Wanted::VariableNames, value)),
                "singletons" => request.wanted.push((Wanted::Singletons, value)),
                "double_quotes" => {
                    let meaning = option_choice(&cx.heap, option, DOMAIN, &DOUBLE_QUOTES)?;
                    request.options.double_quotes = meaning;
                }
                "syntax_errors" => {
                    let choices = [("error", true), ("fail", false), ("quiet", false)];
                    request.raises = option_choice(&cx.heap, option, DOMAIN, &choices)?;
                }
                "module" => {
                    request.operators = Some(cx.operators_of(cx.heap.atom_argument(value)?))
                }
                _ => unknown_option(&cx.heap, option, DOMAIN)?,
            }
        }
        Ok(request)
    }

    fn operators<'a>(&'a self, default: &'a Operators) -> &'a Operators {
        self.operators.as_deref().unwrap_or(default)
    }

    /// Unifies `target` and the options with what was read; with `end_of_file` if nothing was.
    fn answer(&self, cx: &mut Context, read: Option<ReadTerm>, target: Cell) -> Outcome {
        let Some(read) = read else {
            let empty = self.wanted.iter().all(|it| cx.heap.unify(it.1, Cell::NIL));
            return Ok(empty && cx.heap.unify(target, Atom::END_OF_FILE.into()));
        };
        let record = &read.term.record;
        let instance = cx.heap.instantiate(record)?;
        for &(wanted, list) in &self.wanted {
            let items = match wanted {
                Wanted::VariableNames => bindings(&mut cx.heap, &read.variable_names, &instance)?,
                Wanted::Singletons => bindings(&mut cx.heap, &read.singletons, &instance)?,
                Wanted::Variables => (0..record.variables)
                    .map(|number| instance.cell(Record::variable(number)))
                    .collect(),
            };
            let items = cx.heap.list(items)?;
            if !cx.heap.unify(list, items) {
                return Ok(false);
            }
        }
        Ok(cx.heap.unify(target, instance.cell(read.term.root)))
    }

    fn refuse(&self, heap: &Heap, error: &SyntaxError, place: &str) -> Outcome {
        if error.is_out_of_memory() {
            return Err(Error::MEMORY);
        }
        if !self.raises {
            return Ok(false);
        }
        let hint = error.hint.map_or(String::new(), |hint| format!("; {hint}"));
        let name = if heap.is_swi() {
            error.swi_name()
        } else {
            error.message
        };
        Err(Error::Syntax(name).explained(format!("{place}{hint}")))
    }
}

/// `Name = Variable` for each named variable of a term that has been copied to the heap.
fn bindings(heap: &mut Heap, names: &[(Atom, Cell)], copy: &Instance) -> Result<Vec<Cell>, Error> {
    let binding = |&(name, variable): &(Atom, Cell)| {
        heap.compound(Atom::EQUAL, &[name.into(), copy.cell(variable)])
    };
    names.iter().map(binding).collect()
}

fn read(cx: &mut Context, arguments: &[Cell]) -> Outcome {
    let (stream, [target]) = optional_stream(arguments);
    read_stream(cx, stream, target, Cell::NIL)
}

fn read_with_options(cx: &mut Context, arguments: &[Cell]) -> Outcome {
    let (stream, [target, options]) = optional_stream(arguments);
    read_stream(cx, stream, target, options)
}

fn read_stream(cx: &mut Context, stream: Option<Cell>, target: Cell, list: Cell) -> Outcome {
    if stream.is_some_and(|stream| stream.is(Tag::Ref)) {
        return Err(Error::Instantiation);
    }
    let mut request = Request::new(cx, list)?;
    request.options.strict = !cx.heap.is_swi();
    let handle = text_input(cx, stream)?;
    if handle.id == StreamId::INPUT {
        cx.streams.prompt_for_term();
    }
    let line = open_stream(cx, handle).position().line as usize;
    let input = cx.streams.input(handle.id).expect("an input stream");
    // Most terms end at their first dot, which spares a search for the end token.
    if !request.options.char_conversion {
        let text = match input.through_dot() {
            Ok(text) => text,
            Err(error) => return Err(stream_error(cx, handle, error)),
        };
        let atoms = &mut cx.heap.atoms;
        let reading = read_term(
            text,
            0,
            atoms,
            request.operators(&cx.syntax.operators),
            &request.options,
        );
        if let Ok(read @ Some(_)) = reading.outcome {
            input.consume(reading.end);
            cx.heap.charge(reading.end);
            return request.answer(cx, read, target);
        }
    }
    let text = match input.clause(&request.options, cx.heap.memory.dialect()) {
        Ok(text) => text,
        Err(error) => return Err(stream_error(cx, handle, error)),
    };
    let atoms = &mut cx.heap.atoms;
    let reading = read_term(
        text,
        0,
        atoms,
        request.operators(&cx.syntax.operators),
        &request.options,
    );
    let locate =
        |error: SyntaxError| (line + text[..error.span.start].matches('\n').count(), error);
    let outcome = reading.outcome.map_err(locate);
    input.consume(reading.end);
    if matches!(outcome, Ok(None)) {
        input.pass_end();
    }
    cx.heap.charge(reading.end);
    match outcome {
        Ok(read) => request.answer(cx, read, target),
        Err((line, error)) => {
            let place = format!("{}:{line}", stream_name(cx, handle));
            request.refuse(&cx.heap, &error, &place)
        }
    }
}

fn read_text(cx: &mut Context, text: Cell, target: Cell, list: Cell) -> Outcome {
    let request = Request::new(cx, list)?;
    let mut text = cx.heap.text_argument(text)?;
    cx.heap.charge(text.len());
    let length = text.len();
    text.push_str("\n.");
    let atoms = &mut cx.heap.atoms;
    let mut read = |text: &str| {
        read_term(
            text,
            0,
            atoms,
            request.operators(&cx.syntax.operators),
            &request.options,
        )
    };
    // Text with no token at all is an end of file, and not an empty clause.
    let outcome = match read(&text).outcome {
        Err(_) if matches!(read(&text[..length]).outcome, Ok(None)) => Ok(None),
        outcome => outcome,
    };
    match outcome {
        Ok(read) => request.answer(cx, read, target),
        Err(error) => {
            let character = 1 + text[..error.span.start.min(length)].chars().count();
            request.refuse(&cx.heap, &error, &format!("at character {character}"))
        }
    }
}

fn read_term_from_atom(cx: &mut Context, arguments: &[Cell]) -> Outcome {
    read_text(cx, arguments[0], arguments[1], arguments[2])
}

fn atom_to_term(cx: &mut Context, arguments: &[Cell]) -> Outcome {
    let option = cx.heap.structure("variable_names", &[arguments[2]])?;
    let list = cx.heap.list([option])?;
    read_text(cx, arguments[0], arguments[1], list)
}

fn term_to_atom(cx: &mut Context, arguments: &[Cell]) -> Outcome {
    if !arguments[1].is(Tag::Ref) {
        return read_text(cx, arguments[1], arguments[0], Cell::NIL);
    }
    let mut text = cx.heap.take_buffer();
    // A `'$VAR'(N)` that was written as a letter would read back as a variable.
    let options = WriteOptions {
        numbervars: false,
        ..WriteOptions::writeq()
    };
    append_term(cx, &mut text, arguments[0], &options)?;
    let outcome = fill_sink(&mut cx.heap, Sink::Atom(arguments[1]), &text);
    cx.heap.keep_buffer(text);
    outcome
}
