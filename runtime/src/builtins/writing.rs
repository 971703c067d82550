//! Writing terms.

use std::rc::Rc;

use aip_compiler::syntax::{Operators, WriteOptions, is_symbol, write_term};
use aipsim::{Atom, Cell, Functor, ProcedureKey, Tag};

use super::Builtin;
use super::Run::InContext;
use super::options::{option_choice, option_flag, option_list, unknown_option};
use super::stream_arguments::{optional_stream, put_text, stream_term, text_output};
use crate::context::Context;
use crate::error::{Error, Outcome};
use crate::heap::Heap;
use crate::stream::StreamError;

#[rustfmt::skip]
pub(super) const TABLE: &[Builtin] = &[
    Builtin::iso("write", "@Term", "Writes a term, with operators and without quotes.", InContext(write)),
    Builtin::iso("write", "+Stream, @Term", "The same, to a stream.", InContext(write)),
    Builtin::extra("writeln", "@Term", "Writes a term and ends the line.", InContext(writeln)),
    Builtin::extra("writeln", "+Stream, @Term", "The same, to a stream.", InContext(writeln)),
    Builtin::iso("writeq", "@Term", "Writes a term so that it reads back.", InContext(writeq)),
    Builtin::iso("writeq", "+Stream, @Term", "The same, to a stream.", InContext(writeq)),
    Builtin::extra("print", "@Term", "As writeq/1, but lets portray/1 write any subterm.", InContext(print)),
    Builtin::extra("print", "+Stream, @Term", "The same, to a stream.", InContext(print)),
    Builtin::iso("write_canonical", "@Term", "Writes a term quoted, without operators.", InContext(write_canonical)),
    Builtin::iso("write_canonical", "+Stream, @Term", "The same, to a stream.", InContext(write_canonical)),
    Builtin::iso("write_term", "@Term, +Options", "Writes a term, with quoted, ignore_ops, numbervars, variable_names, max_depth, priority, spacing, portray, module, fullstop and nl.", InContext(write_with_options)),
    Builtin::iso("write_term", "+Stream, @Term, +Options", "The same, to a stream.", InContext(write_with_options)),
];

/// Below this priority, an atom that is an operator is bracketed.
const ARGUMENT_PRIORITY: u16 = 999;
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

/// The options of `write_canonical/1` for a term. SWI-Prolog names its variables as in a listing.
pub(super) fn canonical(heap: &mut Heap, term: Cell) -> WriteOptions {
    let mut variable_names = Vec::new();
    if heap.is_swi() {
        let (singletons, mut letters) = (heap.singletons(term), 0);
        for variable in heap.term_variables(term) {
            let mut name = String::from("_");
            if !singletons.contains(&variable) {
                name = char::from(b'A' + (letters % 26) as u8).into();
                name.extend((letters >= 26).then(|| (letters / 26).to_string()));
                letters += 1;
            }
            variable_names.push((heap.atoms.intern(&name), variable));
        }
    }
    WriteOptions {
        quoted: true,
        ignore_ops: true,
        variable_names,
        ..WriteOptions::default()
    }
}

impl Request {
    pub(super) fn new(cx: &mut Context, list: Cell) -> Result<Request, Error> {
        let mut request = Request::default();
        let options = &mut request.options;
        for (option, name, value) in option_list(&cx.heap, list, DOMAIN)? {
            let flag = || option_flag(&cx.heap, option, DOMAIN);
            let number = |greatest| match value.as_integer() {
                Some(number) if (0..=greatest).contains(&number) => Ok(number),
                _ if value.is(Tag::Ref) => Err(Error::Instantiation),
                _ => Err(Error::Domain(DOMAIN, option)),
            };
            match cx.heap.text(name) {
                "quoted" => options.quoted = flag()?,
                "ignore_ops" => options.ignore_ops = flag()?,
                "numbervars" => options.numbervars = flag()?,
                "variable_names" => options.variable_names = names(&cx.heap, option, value)?,
                "max_depth" => options.max_depth = number(i64::MAX)? as usize,
                "priority" => options.priority = number(1200)? as u16,
                "spacing" => {
                    let choices = [("standard", false), ("next_argument", true)];
                    options.spacing = option_choice(&cx.heap, option, DOMAIN, &choices)?;
                }
                "portray" | "portrayed" => request.portray = flag()?,
                "fullstop" => request.full_stop = flag()?,
                "nl" => request.new_line = flag()?,
                // Cycles are always cut short.
                "cycles" => _ = flag()?,
                "module" => {
                    request.operators = Some(cx.operators_of(cx.heap.atom_argument(value)?))
                }
                _ => unknown_option(&cx.heap, option, DOMAIN)?,
            }
        }
        Ok(request)
    }

    pub(super) fn append(&self, cx: &Context, out: &mut String, term: Cell) -> Result<(), Error> {
        let operators = self.operators.as_deref().unwrap_or(&cx.syntax.operators);
        append_with(cx, operators, out, term, &self.options)?;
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
fn names(heap: &Heap, option: Cell, list: Cell) -> Result<Vec<(Atom, Cell)>, Error> {
    let wrong = || Error::Domain(DOMAIN, option);
    let bindings = heap.list_argument(list).map_err(|error| match error {
        Error::Instantiation => error,
        _ => wrong(),
    })?;
    let named = |binding: Cell| match heap.parts(binding, Atom::EQUAL) {
        Some([name, _]) if name.is(Tag::Ref) => Err(Error::Instantiation),
        Some([name, variable]) => Ok((name.as_atom().ok_or_else(wrong)?, variable)),
        None if binding.is(Tag::Ref) => Err(Error::Instantiation),
        None => Err(wrong()),
    };
    bindings.into_iter().map(named).collect()
}

/// Appends a term to a text, unless the text grows too long.
pub(super) fn append_term(
    cx: &Context,
    out: &mut String,
    term: Cell,
    options: &WriteOptions,
) -> Result<(), Error> {
    append_with(cx, &cx.syntax.operators, out, term, options)
}

fn append_with(
    cx: &Context,
    operators: &Operators,
    out: &mut String,
    term: Cell,
    options: &WriteOptions,
) -> Result<(), Error> {
    let is_bare = term.is(Tag::Atom) && !options.quoted && options.priority >= ARGUMENT_PRIORITY;
    if is_bare || term.is(Tag::Integer) {
        return cx.heap.push_atomic(out, term);
    }
    let is_whole = write_term(out, &cx.heap, term, &cx.heap.atoms, operators, options);
    if out.len() > options.max_bytes {
        return Err(Error::MEMORY.explained(StreamError::TooLarge));
    }
    if !is_whole {
        return Err(Error::MEMORY);
    }
    cx.heap.check_room(out.len())
}

/// Whether the program defines `portray/1`.
pub(super) fn portrays(cx: &Context) -> bool {
    let name = cx.heap.atoms.find("portray");
    let key = |name| ProcedureKey {
        module: Atom::USER,
        functor: Functor::new(name, 1),
    };
    name.is_some_and(|name| cx.database.own_definition(key(name)).is_some())
}

/// A goal of the library that writes on behalf of a builtin.
pub(super) fn output_goal(heap: &mut Heap, name: &str, arguments: &[Cell]) -> Result<Cell, Error> {
    let goal = heap.structure(name, arguments)?;
    heap.qualify(Atom::SYSTEM, goal)
}

fn write_as(cx: &mut Context, arguments: &[Cell], options: WriteOptions, end: &str) -> Outcome {
    let (stream, [term]) = optional_stream(arguments);
    let handle = text_output(cx, stream)?;
    let mut text = cx.heap.take_buffer();
    append_term(cx, &mut text, term, &options)?;
    text.push_str(end);
    let outcome = put_text(cx, handle, &text);
    cx.heap.keep_buffer(text);
    outcome
}

fn write(cx: &mut Context, arguments: &[Cell]) -> Outcome {
    write_as(cx, arguments, WriteOptions::write(), "")
}

fn writeln(cx: &mut Context, arguments: &[Cell]) -> Outcome {
    write_as(cx, arguments, WriteOptions::write(), "\n")
}

fn writeq(cx: &mut Context, arguments: &[Cell]) -> Outcome {
    write_as(cx, arguments, WriteOptions::writeq(), "")
}

fn write_canonical(cx: &mut Context, arguments: &[Cell]) -> Outcome {
    let options = canonical(&mut cx.heap, arguments[arguments.len() - 1]);
    write_as(cx, arguments, options, "")
}

fn print(cx: &mut Context, arguments: &[Cell]) -> Outcome {
    if !portrays(cx) {
        return writeq(cx, arguments);
    }
    let (stream, [term]) = optional_stream(arguments);
    let [quoted, numbervars] =
        ["quoted", "numbervars"].map(|it| cx.heap.structure(it, &[Atom::TRUE.into()]));
    let list = cx.heap.list([quoted?, numbervars?])?;
    write_portrayed(cx, stream, term, list)
}

fn write_portrayed(cx: &mut Context, stream: Option<Cell>, term: Cell, list: Cell) -> Outcome {
    let handle = text_output(cx, stream)?;
    let stream = stream_term(&mut cx.heap, handle.id)?;
    let goal = output_goal(&mut cx.heap, "$write_portrayed", &[stream, term, list])?;
    cx.tail_call(goal)
}

fn write_with_options(cx: &mut Context, arguments: &[Cell]) -> Outcome {
    let (stream, [term, list]) = optional_stream(arguments);
    if stream.is_some_and(|stream| stream.is(Tag::Ref)) {
        return Err(Error::Instantiation);
    }
    let request = Request::new(cx, list)?;
    if request.portray && portrays(cx) {
        return write_portrayed(cx, stream, term, list);
    }
    let handle = text_output(cx, stream)?;
    let mut text = String::with_capacity(256);
    request.append(cx, &mut text, term)?;
    put_text(cx, handle, &text)
}
