//! Opening, closing, choosing and inspecting streams.

use std::io::ErrorKind;
use std::path::Path;

use aipsim::{Atom, CELL_BYTES, Cell, Tag, Terms};

use super::Builtin;
use super::files::file_error;
use super::stream_arguments::{Content, Direction, Handle, optional_stream};
use crate::stream::{
    Channel, Encoding, EndOfStream, EofAction, Mode, Options, Position, Stream, StreamError,
    StreamId,
};
use crate::{Error, Machine, Outcome};

#[rustfmt::skip]
pub(super) const TABLE: &[Builtin] = &[
    Builtin::iso("open", "+File, +Mode, -Stream", "Opens a file to read, write, append or update.", open),
    Builtin::iso("open", "+File, +Mode, -Stream, +Options", "The same, with type, alias, eof_action, reposition, encoding and bom.", open),
    Builtin::extra("open_string", "+Text, -Stream", "Opens a stream that reads a text.", open_string),
    Builtin::iso("close", "+Stream", "Closes a stream.", close),
    Builtin::iso("close", "+Stream, +Options", "The same; with force(true), ignores a failed write.", close),
    Builtin::iso("current_input", "?Stream", "Gives the current input stream.", current_input),
    Builtin::iso("current_output", "?Stream", "Gives the current output stream.", current_output),
    Builtin::iso("set_input", "+Stream", "Makes a stream the current input.", set_input),
    Builtin::iso("set_output", "+Stream", "Makes a stream the current output.", set_output),
    Builtin::iso("flush_output", "", "Sends on what was written to the current output.", flush_output),
    Builtin::iso("flush_output", "+Stream", "Sends on what was written to a stream.", flush_output),
    Builtin::iso("at_end_of_stream", "", "True if nothing is left of the current input.", at_end),
    Builtin::iso("at_end_of_stream", "+Stream", "True if nothing is left of a stream.", at_end),
    Builtin::iso("stream_property", "?Stream, ?Property", "Enumerates the open streams and their properties.", stream_property),
    Builtin::iso("set_stream_position", "+Stream, +Position", "Goes back to a position that stream_property/2 gave.", set_stream_position),
    Builtin::extra("set_stream", "+Stream, +Property", "Changes alias, type, eof_action or encoding.", set_stream),
    Builtin::extra("is_stream", "@Term", "True if Term names an open stream.", is_stream),
    Builtin::extra("line_count", "+Stream, -Line", "Gives the current line, counting from 1.", line_count),
    Builtin::extra("line_position", "+Stream, -Column", "Gives the current column, counting from 0.", line_position),
    Builtin::extra("encoding", "+Name", "As a directive, names the encoding of the lines after it.", encoding),
    Builtin::extra("$open_memory", "-Stream", "Opens a stream that collects text.", open_memory),
    Builtin::extra("$take_memory", "+Stream, +Sink", "Gives a sink the text collected.", take_memory),
];

const MODES: [(&str, Mode); 4] = [
    ("read", Mode::Read),
    ("write", Mode::Write),
    ("append", Mode::Append),
    ("update", Mode::Update),
];
const TYPES: [(&str, bool); 2] = [("text", false), ("binary", true)];
const EOF_ACTIONS: [(&str, EofAction); 3] = [
    ("error", EofAction::Error),
    ("eof_code", EofAction::EofCode),
    ("reset", EofAction::Reset),
];
const ENDS: [(&str, EndOfStream); 3] = [
    ("not", EndOfStream::Not),
    ("at", EndOfStream::At),
    ("past", EndOfStream::Past),
];
const PROPERTIES: [(&str, usize); 11] = [
    ("file_name", 1),
    ("mode", 1),
    ("input", 0),
    ("output", 0),
    ("alias", 1),
    ("position", 1),
    ("end_of_stream", 1),
    ("eof_action", 1),
    ("reposition", 1),
    ("type", 1),
    ("encoding", 1),
];

fn name_of<T: PartialEq>(choices: &[(&'static str, T)], value: T) -> &'static str {
    let choice = choices.iter().find(|choice| choice.1 == value);
    choice.expect("every value has a name").0
}

fn open(machine: &mut Machine, arguments: &[Cell]) -> Outcome {
    let (file, mode, stream) = (arguments[0], arguments[1], arguments[2]);
    if file.is(Tag::Ref) {
        return Err(Error::Instantiation);
    }
    let mode_name = machine.atom_argument(mode)?;
    let (options, aliases) = open_options(machine, *arguments.get(3).unwrap_or(&Cell::NIL))?;
    if !stream.is(Tag::Ref) {
        return Err(Error::Uninstantiation(stream));
    }
    let path = machine.file_argument(file)?;
    let known = MODES.iter().find(|it| it.0 == machine.text(mode_name));
    let &(_, mode) = known.ok_or(Error::Domain("io_mode", mode))?;
    let is_taken = |&&alias: &&Atom| machine.streams.find_alias(machine.text(alias)).is_some();
    if let Some(&alias) = aliases.iter().find(is_taken) {
        let option = machine.structure("alias", &[alias.into()]);
        return Err(Error::Permission("open", "source_sink", option));
    }
    let id = match machine.streams.open(Path::new(&path), mode, options) {
        Ok(id) => id,
        Err(error) if error.kind() == ErrorKind::NotSeekable => {
            let option = machine.structure("reposition", &[Atom::TRUE.into()]);
            return Err(Error::Permission("open", "source_sink", option));
        }
        Err(error) => return Err(file_error("open", "source_sink", file, &error)),
    };
    for alias in aliases {
        machine.streams.set_alias(machine.aip.atoms.text(alias), id);
    }
    unify_stream(machine, stream, id)
}

fn open_options(machine: &Machine, list: Cell) -> Result<(Options, Vec<Atom>), Error> {
    const DOMAIN: &str = "stream_option";
    let (mut options, mut aliases) = (Options::default(), Vec::new());
    for (option, name, value) in machine.option_list(list, DOMAIN)? {
        match (machine.text(name), value.as_atom()) {
            ("type", _) => options.binary = machine.option_choice(option, DOMAIN, &TYPES)?,
            ("eof_action", _) => {
                options.eof_action = machine.option_choice(option, DOMAIN, &EOF_ACTIONS)?;
            }
            ("reposition", _) => options.reposition = Some(machine.option_flag(option, DOMAIN)?),
            ("bom", _) => options.bom = machine.option_flag(option, DOMAIN)?,
            ("encoding", _) => options.encoding = Some(encoding_argument(machine, value)?),
            ("alias", Some(alias)) => aliases.push(alias),
            ("alias", _) if value.is(Tag::Ref) => return Err(Error::Instantiation),
            _ => return Err(Error::Domain(DOMAIN, option)),
        }
    }
    Ok((options, aliases))
}

fn encoding_argument(machine: &Machine, name: Cell) -> Result<Encoding, Error> {
    let text = machine.text(machine.atom_argument(name)?);
    Encoding::from_name(text).ok_or(Error::Domain("encoding", name))
}

/// The file was decoded, by this very directive, before its first clause was read.
fn encoding(machine: &mut Machine, arguments: &[Cell]) -> Outcome {
    encoding_argument(machine, arguments[0]).map(|_| true)
}

fn unify_stream(machine: &mut Machine, term: Cell, id: StreamId) -> Outcome {
    let stream = machine.stream_term(id);
    Ok(machine.unify(term, stream))
}

fn open_string(machine: &mut Machine, arguments: &[Cell]) -> Outcome {
    let text = machine.text_argument(arguments[0])?;
    let bytes = size_of::<Stream>() + text.len();
    // Refused before the stream exists, since nobody could close it afterwards.
    machine.reserve(2 * bytes.div_ceil(CELL_BYTES))?;
    let id = machine.streams.open_text(text);
    machine.hold(id, bytes)?;
    unify_stream(machine, arguments[1], id)
}

fn open_memory(machine: &mut Machine, arguments: &[Cell]) -> Outcome {
    let id = machine.streams.open_memory();
    machine.hold(id, size_of::<Stream>())?;
    unify_stream(machine, arguments[0], id)
}

fn take_memory(machine: &mut Machine, arguments: &[Cell]) -> Outcome {
    let handle = machine.text_output(Some(arguments[0]))?;
    let sink = machine.text_sink(arguments[1]);
    let sink = sink.ok_or(Error::Domain("output_sink", arguments[1]))?;
    let text = machine.writing(handle, |output| Ok(output.take_text()))?;
    machine.fill_sink(sink, &text)
}

fn close(machine: &mut Machine, arguments: &[Cell]) -> Outcome {
    const DOMAIN: &str = "close_option";
    if arguments[0].is(Tag::Ref) {
        return Err(Error::Instantiation);
    }
    let mut force = false;
    let list = *arguments.get(1).unwrap_or(&Cell::NIL);
    for (option, name, _) in machine.option_list(list, DOMAIN)? {
        match machine.text(name) {
            "force" => force = machine.option_flag(option, DOMAIN)?,
            _ => return Err(Error::Domain(DOMAIN, option)),
        }
    }
    let handle = machine.any_stream(arguments[0])?;
    let flushed = machine.open_stream(handle).flush();
    let flushed = flushed.map_err(|error| machine.stream_error(handle, error.into()));
    let held = machine.open_stream(handle).held.take();
    machine.shrink_outside(held.unwrap_or(0));
    // Closing fails only by flushing, which has just been tried while the stream had its name.
    _ = machine.streams.close(handle.id);
    if force {
        Ok(true)
    } else {
        flushed.map(|()| true)
    }
}

/// The stream that a term stands for, if it is bound. An alias will not do.
fn stream_or_variable(machine: &mut Machine, term: Cell) -> Result<Option<StreamId>, Error> {
    match machine.stream_number(term) {
        Some(id) if machine.streams.get(id).is_some() => Ok(Some(id)),
        _ if term.is(Tag::Ref) => Ok(None),
        _ => Err(Error::Domain("stream", term)),
    }
}

fn current_input(machine: &mut Machine, arguments: &[Cell]) -> Outcome {
    stream_or_variable(machine, arguments[0])?;
    unify_stream(machine, arguments[0], machine.streams.current_input)
}

fn current_output(machine: &mut Machine, arguments: &[Cell]) -> Outcome {
    stream_or_variable(machine, arguments[0])?;
    unify_stream(machine, arguments[0], machine.streams.current_output)
}

fn set_input(machine: &mut Machine, arguments: &[Cell]) -> Outcome {
    let handle = machine.stream_argument(Some(arguments[0]), Direction::Input, Content::Either)?;
    machine.streams.current_input = handle.id;
    Ok(true)
}

fn set_output(machine: &mut Machine, arguments: &[Cell]) -> Outcome {
    let handle = machine.stream_argument(Some(arguments[0]), Direction::Output, Content::Either)?;
    machine.streams.current_output = handle.id;
    Ok(true)
}

fn flush_output(machine: &mut Machine, arguments: &[Cell]) -> Outcome {
    let (stream, []) = optional_stream(arguments);
    let handle = machine.stream_argument(stream, Direction::Output, Content::Either)?;
    machine.writing(handle, |output| Ok(output.flush().map(|()| true)?))
}

fn at_end(machine: &mut Machine, arguments: &[Cell]) -> Outcome {
    let handle = match arguments.first() {
        Some(&stream) => machine.any_stream(stream)?,
        None => machine.stream_argument(None, Direction::Input, Content::Either)?,
    };
    let stream = machine.open_stream(handle);
    let (binary, is_input) = (stream.binary, stream.mode == Mode::Read);
    let state = |input: &mut crate::stream::Input| input.end_of_stream(binary, true);
    Ok(is_input && machine.reading(handle, state)? != EndOfStream::Not)
}

fn stream_property(machine: &mut Machine, arguments: &[Cell]) -> Outcome {
    let (stream, property) = (arguments[0], arguments[1]);
    let by_alias = stream
        .as_atom()
        .and_then(|it| machine.streams.find_alias(machine.text(it)));
    let given = match by_alias {
        Some(id) => Some(id),
        None => stream_or_variable(machine, stream)?,
    };
    let is_wanted = |&(name, arity): &(&str, usize)| match machine.functor(property) {
        Some(functor) => machine.text(functor.name()) == name && functor.arity() == arity,
        None => property.is(Tag::Ref),
    };
    let wanted: Vec<_> = PROPERTIES.into_iter().filter(is_wanted).collect();
    if wanted.is_empty() {
        return Err(Error::Domain("stream_property", property));
    }
    let ids = machine.streams.iter().map(|stream| stream.id);
    let ids: Vec<_> = ids.filter(|&id| given.is_none_or(|it| it == id)).collect();
    let mut answers = Vec::new();
    for id in ids {
        let term = machine.stream_term(id);
        let handle = machine.any_stream(term)?;
        for &(name, arity) in &wanted {
            for value in property_values(machine, handle, name)? {
                let found = machine.structure(name, &[value][..arity]);
                let named = if given.is_some() { stream } else { term };
                answers.push([named, found]);
            }
        }
    }
    machine.matching_rows([stream, property], answers)
}

/// The values of one property. For `input` and `output`, any one value means that it holds.
fn property_values(machine: &mut Machine, handle: Handle, name: &str) -> Result<Vec<Cell>, Error> {
    let stream = machine.open_stream(handle);
    let (binary, is_input) = (stream.binary, stream.mode == Mode::Read);
    let words: Vec<String> = match name {
        "file_name" => Vec::from_iter(stream.file.as_ref().map(|it| it.display().to_string())),
        "mode" => vec![name_of(&MODES, stream.mode).into()],
        "input" | "output" if is_input == (name == "input") => vec![name.into()],
        "alias" => machine
            .streams
            .aliases(handle.id)
            .map(String::from)
            .collect(),
        "position" => {
            let at = stream.position();
            let parts = [at.offset, at.line, at.column, at.skip];
            let parts = parts.map(|part| Cell::integer(part as i64));
            return Ok(vec![machine.structure("$stream_position", &parts)]);
        }
        "end_of_stream" if is_input => {
            let state = machine.reading(handle, |input| input.end_of_stream(binary, false))?;
            vec![name_of(&ENDS, state).into()]
        }
        "eof_action" => match &stream.channel {
            Channel::Input(input) => vec![name_of(&EOF_ACTIONS, input.eof_action).into()],
            Channel::Output(_) => vec!["reset".into()],
        },
        "reposition" => vec![stream.reposition.to_string()],
        "type" => vec![name_of(&TYPES, binary).into()],
        "encoding" if !binary => vec![stream.encoding().to_string()],
        _ => Vec::new(),
    };
    Ok(words.iter().map(|word| machine.atom(word)).collect())
}

fn position_argument(machine: &Machine, term: Cell) -> Option<Position> {
    let parts: [Cell; 4] = machine.parts_named(term, "$stream_position")?;
    let [offset, line, column, skip] = parts.map(|it| u64::try_from(it.as_integer()?).ok());
    Some(Position {
        offset: offset?,
        skip: skip?,
        line: line?,
        column: column?,
    })
}

fn set_stream_position(machine: &mut Machine, arguments: &[Cell]) -> Outcome {
    if arguments[1].is(Tag::Ref) {
        return Err(Error::Instantiation);
    }
    let handle = machine.any_stream(arguments[0])?;
    let position = position_argument(machine, arguments[1]);
    let position = position.ok_or(Error::Domain("stream_position", arguments[1]))?;
    let stream = machine.open_stream(handle);
    if !stream.reposition {
        return Err(Error::Permission("reposition", "stream", arguments[0]));
    }
    let moved: Result<(), StreamError> = stream.seek(position);
    moved.map_err(|error| machine.stream_error(handle, error))?;
    Ok(true)
}

fn set_stream(machine: &mut Machine, arguments: &[Cell]) -> Outcome {
    const DOMAIN: &str = "stream_property";
    let handle = machine.any_stream(arguments[0])?;
    let list = machine.list([arguments[1]]);
    let (option, name, value) = machine.option_list(list, DOMAIN)?[0];
    match machine.text(name) {
        "alias" => {
            let alias = machine.atom_argument(value)?;
            machine
                .streams
                .set_alias(machine.aip.atoms.text(alias), handle.id);
        }
        "type" => {
            machine.open_stream(handle).binary = machine.option_choice(option, DOMAIN, &TYPES)?
        }
        "encoding" => {
            let encoding = encoding_argument(machine, value)?;
            machine.open_stream(handle).set_encoding(encoding);
        }
        "eof_action" => {
            let action = machine.option_choice(option, DOMAIN, &EOF_ACTIONS)?;
            if let Channel::Input(input) = &mut machine.open_stream(handle).channel {
                input.eof_action = action;
            }
        }
        _ => return Err(Error::Domain(DOMAIN, option)),
    }
    Ok(true)
}

fn is_stream(machine: &mut Machine, arguments: &[Cell]) -> Outcome {
    Ok(machine.any_stream(arguments[0]).is_ok())
}

fn line_count(machine: &mut Machine, arguments: &[Cell]) -> Outcome {
    let handle = machine.any_stream(arguments[0])?;
    let line = machine.open_stream(handle).position().line;
    Ok(machine.unify(arguments[1], Cell::integer(line as i64)))
}

fn line_position(machine: &mut Machine, arguments: &[Cell]) -> Outcome {
    let handle = machine.any_stream(arguments[0])?;
    let column = machine.open_stream(handle).position().column;
    Ok(machine.unify(arguments[1], Cell::integer(column as i64)))
}
