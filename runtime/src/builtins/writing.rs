//! Writing terms.

use std::rc::Rc;

use aip_compiler::syntax::{Operators, WriteOptions, is_symbol, write_term};
use aipsim::{Atom, Cell, Functor, ProcedureKey, Tag};

use super::Builtin;
use super::stream_arguments::optional_stream;
use crate::stream::StreamError;
use crate::{Error, Machine, Outcome};

#[rustfmt::skip]
pub(super) const TABLE: &[Builtin] = &[
    Builtin::iso("write", "@Term", "Writes a term, with operators and without quotes.", write),
    Builtin::iso("write", "+Stream, @Term", "The same, to a stream.", write),
    Builtin::extra("writeln", "@Term", "Writes a term and ends the line.", writeln),
    Builtin::extra("writeln", "+Stream, @Term", "The same, to a stream.", writeln),
    Builtin::iso("writeq", "@Term", "Writes a term so that it reads back.", writeq),
    Builtin::iso("writeq", "+Stream, @Term", "The same, to a stream.", writeq),
    Builtin::extra("print", "@Term", "As writeq/1, but lets portray/1 write any subterm.", print),
    Builtin::extra("print", "+Stream, @Term", "The same, to a stream.", print),
    Builtin::iso("write_canonical", "@Term", "Writes a term quoted, without operators.", write_canonical),
    Builtin::iso("write_canonical", "+Stream, @Term", "The same, to a stream.", write_canonical),
    Builtin::iso("write_term", "@Term, +Options", "Writes a term, with quoted, ignore_ops, numbervars, variable_names, max_depth, priority, spacing, portray, module, fullstop and nl.", write_with_options),
    Builtin::iso("write_term", "+Stream, @Term, +Options", "The same, to a stream.", write_with_options),
];

const DOMAIN: &str = "write_option";

/// The options of `write_term/2`, some of which act around the writer and not within it.
#[derive(Default)]
pub(super) struct Request {
    options: WriteOptions,
    /// Those of the module that an option names.
    operators: Option<Rc<Operators>>,
    portray: bool,
    full_stop: bool,
    new_line: bool,
}

pub(super) fn canonical() -> WriteOptions {
    WriteOptions {
        quoted: true,
        ignore_ops: true,
        ..WriteOptions::default()
    }
}

impl Request {
    pub(super) fn new(machine: &mut Machine, list: Cell) -> Result<Request, Error> {
        let mut request = Request::default();
        let options = &mut request.options;
        for (option, name, value) in machine.option_list(list, DOMAIN)? {
            let flag = || machine.option_flag(option, DOMAIN);
            let number = |greatest| match value.as_integer() {
                Some(number) if (0..=greatest).contains(&number) => Ok(number),
                _ if value.is(Tag::Ref) => Err(Error::Instantiation),
                _ => Err(Error::Domain(DOMAIN, option)),
            };
            match machine.text(name) {
                "quoted" => options.quoted = flag()?,
                "ignore_ops" => options.ignore_ops = flag()?,
                "numbervars" => options.numbervars = flag()?,
                "variable_names" => options.variable_names = names(machine, option, value)?,
                "max_depth" => options.max_depth = number(i64::MAX)? as usize,
                "priority" => options.priority = number(1200)? as u16,
                "spacing" => {
                    let choices = [("standard", false), ("next_argument", true)];
                    options.spacing = machine.option_choice(option, DOMAIN, &choices)?;
                }
                "portray" | "portrayed" => request.portray = flag()?,
                "fullstop" => request.full_stop = flag()?,
                "nl" => request.new_line = flag()?,
                // Cycles are always cut short.
                "cycles" => _ = flag()?,
                "module" => {
                    request.operators = Some(machine.operators_of(machine.atom_argument(value)?))
                }
                _ => return Err(Error::Domain(DOMAIN, option)),
            }
        }
        Ok(request)
    }

    pub(super) fn append(
        &self,
        machine: &Machine,
        out: &mut String,
        term: Cell,
    ) -> Result<(), Error> {
        let operators = self.operators.as_deref().unwrap_or(&machine.operators);
        machine.append_with(operators, out, term, &self.options)?;
        if self.full_stop {
            out.push_str(if out.ends_with(is_symbol) { " ." } else { "." });
        }
        if self.new_line || self.full_stop {
            out.push(if self.new_line { '\n' } else { ' ' });
        }
        Ok(())
    }
}

/// The argument of the option `variable_names`.
fn names(machine: &Machine, option: Cell, list: Cell) -> Result<Vec<(Atom, Cell)>, Error> {
    let wrong = || Error::Domain(DOMAIN, option);
    let bindings = machine.list_argument(list).map_err(|error| match error {
        Error::Instantiation => error,
        _ => wrong(),
    })?;
    let named = |binding: Cell| match machine.parts(binding, Atom::EQUAL) {
        Some([name, _]) if name.is(Tag::Ref) => Err(Error::Instantiation),
        Some([name, variable]) => Ok((name.as_atom().ok_or_else(wrong)?, variable)),
        None if binding.is(Tag::Ref) => Err(Error::Instantiation),
        None => Err(wrong()),
    };
    bindings.into_iter().map(named).collect()
}

impl Machine {
    /// Appends a term to a text, unless the text grows too long.
    pub(super) fn append_term(
        &self,
        out: &mut String,
        term: Cell,
        options: &WriteOptions,
    ) -> Result<(), Error> {
        self.append_with(&self.operators, out, term, options)
    }

    fn append_with(
        &self,
        operators: &Operators,
        out: &mut String,
        term: Cell,
        options: &WriteOptions,
    ) -> Result<(), Error> {
        write_term(out, self, term, &self.aip.atoms, operators, options);
        if out.len() > options.max_bytes {
            return Err(Error::MEMORY.explained(StreamError::TooLarge));
        }
        Ok(())
    }

    /// Whether the program defines `portray/1`.
    pub(super) fn portrays(&self) -> bool {
        let name = self.aip.atoms.find("portray");
        let key = |name| ProcedureKey {
            module: Atom::USER,
            functor: Functor::new(name, 1),
        };
        name.is_some_and(|name| self.own_definition(key(name)).is_some())
    }

    /// A goal of the library that writes on behalf of a builtin.
    pub(super) fn output_goal(&mut self, name: &str, arguments: &[Cell]) -> Cell {
        let goal = self.structure(name, arguments);
        self.qualify(Atom::SYSTEM, goal)
    }
}

fn write_as(
    machine: &mut Machine,
    arguments: &[Cell],
    options: WriteOptions,
    end: &str,
) -> Outcome {
    let (stream, [term]) = optional_stream(arguments);
    let handle = machine.text_output(stream)?;
    let mut text = String::with_capacity(64);
    machine.append_term(&mut text, term, &options)?;
    text.push_str(end);
    machine.put_text(handle, &text)
}

fn write(machine: &mut Machine, arguments: &[Cell]) -> Outcome {
    write_as(machine, arguments, WriteOptions::write(), "")
}

fn writeln(machine: &mut Machine, arguments: &[Cell]) -> Outcome {
    write_as(machine, arguments, WriteOptions::write(), "\n")
}

fn writeq(machine: &mut Machine, arguments: &[Cell]) -> Outcome {
    write_as(machine, arguments, WriteOptions::writeq(), "")
}

fn write_canonical(machine: &mut Machine, arguments: &[Cell]) -> Outcome {
    write_as(machine, arguments, canonical(), "")
}

fn print(machine: &mut Machine, arguments: &[Cell]) -> Outcome {
    if !machine.portrays() {
        return writeq(machine, arguments);
    }
    let (stream, [term]) = optional_stream(arguments);
    let options = ["quoted", "numbervars"].map(|it| machine.structure(it, &[Atom::TRUE.into()]));
    let list = machine.list(options);
    write_portrayed(machine, stream, term, list)
}

fn write_portrayed(machine: &mut Machine, stream: Option<Cell>, term: Cell, list: Cell) -> Outcome {
    let handle = machine.text_output(stream)?;
    let stream = machine.stream_term(handle.id);
    let goal = machine.output_goal("$write_portrayed", &[stream, term, list]);
    machine.tail_call(goal)
}

fn write_with_options(machine: &mut Machine, arguments: &[Cell]) -> Outcome {
    let (stream, [term, list]) = optional_stream(arguments);
    if stream.is_some_and(|stream| stream.is(Tag::Ref)) {
        return Err(Error::Instantiation);
    }
    let request = Request::new(machine, list)?;
    if request.portray && machine.portrays() {
        return write_portrayed(machine, stream, term, list);
    }
    let handle = machine.text_output(stream)?;
    let mut text = String::new();
    request.append(machine, &mut text, term)?;
    machine.put_text(handle, &text)
}
