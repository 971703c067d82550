//! Opening, closing, choosing and inspecting streams.

use std::io::ErrorKind;
use std::path::Path;

use aipsim::{Atom, Cell, Tag, Terms};

use super::Builtin;
use super::Run::InContext;
use super::files::{file_argument, file_error};
use super::options::{option_choice, option_flag, option_list, unknown_option};
use super::sinks::{fill_sink, text_sink};
use super::stream_arguments::{
    Content, Direction, Handle, any_stream, hold, open_stream, optional_stream, reading,
    stream_argument, stream_error, stream_number, stream_term, text_input, text_output, writing,
};
use crate::context::Context;
use crate::error::{Error, Outcome};
use crate::heap::Heap;
use crate::stream::{
    Channel, Encoding, EndOfStream, EofAction, Mode, Options, Position, Stream, StreamError,
    StreamId,
};

#[rustfmt::skip]
pub(super) const TABLE: &[Builtin] = &[
    Builtin::iso("open", "+File, +Mode, -Stream", "Opens a file to read, write, append or update.", InContext(open)),
    Builtin::iso("open", "+File, +Mode, -Stream, +Options", "The same, with type, alias, eof_action, reposition, encoding and bom.", InContext(open)),
    Builtin::extra("open_string", "+Text, -Stream", "Opens a stream that reads a text.", InContext(open_string)),
    Builtin::iso("close", "+Stream", "Closes a stream.", InContext(close)),
    Builtin::iso("close", "+Stream, +Options", "The same; with force(true), ignores a failed write.", InContext(close)),
    Builtin::iso("current_input", "?Stream", "Gives the current input stream.", InContext(current_input)),
    Builtin::iso("current_output", "?Stream", "Gives the current output stream.", InContext(current_output)),
    Builtin::iso("set_input", "+Stream", "Makes a stream the current input.", InContext(set_input)),
    Builtin::iso("set_output", "+Stream", "Makes a stream the current output.", InContext(set_output)),
    Builtin::iso("flush_output", "", "Sends on what was written to the current output.", InContext(flush_output)),
    Builtin::iso("flush_output", "+Stream", "Sends on what was written to a stream.", InContext(flush_output)),
    Builtin::iso("at_end_of_stream", "", "True if nothing is left of the current input.", InContext(at_end)),
    Builtin::iso("at_end_of_stream", "+Stream", "True if nothing is left of a stream.", InContext(at_end)),
    Builtin::iso("stream_property", "?Stream, ?Property", "Enumerates the open streams and their properties.", InContext(stream_property)),
    Builtin::iso("set_stream_position", "+Stream, +Position", "Goes back to a position that stream_property/2 gave.", InContext(set_stream_position)),
    Builtin::later("seek", "+Stream, +Offset, +From, -Position", "Goes to Offset bytes from `bof`, `current` or `eof`, which is Position bytes from the start.", InContext(seek)),
    Builtin::later("peek_string", "+Stream, +Length, -String", "String is the next Length characters, or as many as are left. They stay unread.", InContext(peek_string)),
    Builtin::later("prompt", "?Old, +New", "Swaps the text that asks for a term at a terminal.", InContext(prompt)),
    Builtin::extra("set_stream", "+Stream, +Property", "Changes alias, type, eof_action or encoding.", InContext(set_stream)),
    Builtin::extra("is_stream", "@Term", "True if Term names an open stream.", InContext(is_stream)),
    Builtin::extra("line_count", "+Stream, -Line", "Gives the current line, counting from 1.", InContext(line_count)),
    Builtin::extra("line_position", "+Stream, -Column", "Gives the current column, counting from 0.", InContext(line_position)),
    Builtin::extra("encoding", "+Name", "As a directive, names the encoding of the lines after it.", InContext(encoding)),
    Builtin::extra("$open_memory", "-Stream", "Opens a stream that collects text.", InContext(open_memory)),
    Builtin::extra("$take_memory", "+Stream, +Sink", "Gives a sink the text collected.", InContext(take_memory)),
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
const PROPERTIES: [(&str, usize); 12] = [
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
    ("tty", 1),
];

fn name_of<T: PartialEq>(choices: &[(&'static str, T)], value: T) -> &'static str {
    let choice = choices.iter().find(|choice| choice.1 == value);
    choice.expect("every value has a name").0
}

fn open(cx: &mut Context, arguments: &[Cell]) -> Outcome {
    let (file, mode, stream) = (arguments[0], arguments[1], arguments[2]);
    if file.is(Tag::Ref) {
        return Err(Error::Instantiation);
    }
    let mode_name = cx.heap.atom_argument(mode)?;
    let (options, aliases) = open_options(&cx.heap, *arguments.get(3).unwrap_or(&Cell::NIL))?;
    if !stream.is(Tag::Ref) {
        return Err(Error::Uninstantiation(stream));
    }
    let is_command =
        cfg!(unix) && cx.heap.is_swi() && cx.heap.parts_named::<1>(file, "pipe").is_some();
    let path = (!is_command)
        .then(|| file_argument(&mut cx.heap, file))
        .transpose()?;
    let known = MODES.iter().find(|it| it.0 == cx.heap.text(mode_name));
    let &(_, mode) = known.ok_or(Error::Domain("io_mode", mode))?;
    let is_taken = |&&alias: &&Atom| cx.streams.find_alias(cx.heap.text(alias)).is_some();
    if let Some(&alias) = aliases.iter().find(is_taken) {
        let option = cx.heap.structure("alias", &[alias.into()])?;
        return Err(Error::Permission("open", "source_sink", option));
    }
    let id = match path.map(|path| cx.streams.open(Path::new(&path), mode, options)) {
        #[cfg(unix)]
        None => super::processes::open_command(cx, file, mode, options)?,
        #[cfg(not(unix))]
        None => return Err(Error::Domain("source_sink", file)),
        Some(Ok(id)) => id,
        Some(Err(error)) if error.kind() == ErrorKind::NotSeekable => {
            let option = cx.heap.structure("reposition", &[Atom::TRUE.into()])?;
            return Err(Error::Permission("open", "source_sink", option));
        }
        Some(Err(error)) => return Err(file_error("open", "source_sink", file, &error)),
    };
    for alias in aliases {
        cx.streams.set_alias(cx.heap.atoms.text(alias), id);
    }
    unify_stream(cx, stream, id)
}

fn open_options(heap: &Heap, list: Cell) -> Result<(Options, Vec<Atom>), Error> {
    const DOMAIN: &str = "stream_option";
    let (mut options, mut aliases) = (Options::default(), Vec::new());
    for (option, name, value) in option_list(heap, list, DOMAIN)? {
        match (heap.text(name), value.as_atom()) {
            ("type", _) => options.binary = option_choice(heap, option, DOMAIN, &TYPES)?,
            ("eof_action", _) => {
                options.eof_action = option_choice(heap, option, DOMAIN, &EOF_ACTIONS)?;
            }
            ("reposition", _) => options.reposition = Some(option_flag(heap, option, DOMAIN)?),
            ("bom", _) => options.bom = option_flag(heap, option, DOMAIN)?,
            ("encoding", _) => options.encoding = Some(encoding_argument(heap, value)?),
            ("alias", Some(alias)) => aliases.push(alias),
            ("alias", _) if value.is(Tag::Ref) => return Err(Error::Instantiation),
            ("alias", _) => return Err(Error::Domain(DOMAIN, option)),
            _ => unknown_option(heap, option, DOMAIN)?,
        }
    }
    Ok((options, aliases))
}

fn encoding_argument(heap: &Heap, name: Cell) -> Result<Encoding, Error> {
    let text = heap.text(heap.atom_argument(name)?);
    Encoding::from_name(text).ok_or(Error::Domain("encoding", name))
}

/// The file was decoded, by this very directive, before its first clause was read.
fn encoding(cx: &mut Context, arguments: &[Cell]) -> Outcome {
    encoding_argument(&cx.heap, arguments[0]).map(|_| true)
}

fn unify_stream(cx: &mut Context, term: Cell, id: StreamId) -> Outcome {
    let stream = stream_term(&mut cx.heap, id)?;
    Ok(cx.heap.unify(term, stream))
}

fn open_string(cx: &mut Context, arguments: &[Cell]) -> Outcome {
    let text = cx.heap.text_argument(arguments[0])?;
    let bytes = size_of::<Stream>() + text.len();
    // Refused before the stream exists, since nobody could close it afterwards.
    cx.heap.check_room(2 * bytes)?;
    let id = cx.streams.open_text(text);
    hold(cx, id, bytes)?;
    unify_stream(cx, arguments[1], id)
}

fn open_memory(cx: &mut Context, arguments: &[Cell]) -> Outcome {
    let id = cx.streams.open_memory();
    hold(cx, id, size_of::<Stream>())?;
    unify_stream(cx, arguments[0], id)
}

fn take_memory(cx: &mut Context, arguments: &[Cell]) -> Outcome {
    let handle = text_output(cx, Some(arguments[0]))?;
    let sink = text_sink(&cx.heap, arguments[1]);
    let sink = sink.ok_or(Error::Domain("output_sink", arguments[1]))?;
    let text = writing(cx, handle, |output| Ok(output.take_text()))?;
    fill_sink(&mut cx.heap, sink, &text)
}

fn close(cx: &mut Context, arguments: &[Cell]) -> Outcome {
    const DOMAIN: &str = "close_option";
    if arguments[0].is(Tag::Ref) {
        return Err(Error::Instantiation);
    }
    let mut force = false;
    let list = *arguments.get(1).unwrap_or(&Cell::NIL);
    for (option, name, _) in option_list(&cx.heap, list, DOMAIN)? {
        match cx.heap.text(name) {
            "force" => force = option_flag(&cx.heap, option, DOMAIN)?,
            _ => return Err(Error::Domain(DOMAIN, option)),
        }
    }
    let handle = any_stream(cx, arguments[0])?;
    let flushed = open_stream(cx, handle).flush();
    let flushed = flushed.map_err(|error| stream_error(cx, handle, error.into()));
    let held = open_stream(cx, handle).held.take();
    cx.heap.shrink_outside(held.unwrap_or(0));
    // Closing fails only by flushing, which has just been tried while the stream had its name.
    _ = cx.streams.close(handle.id);
    #[cfg(unix)]
    let flushed = match super::processes::after_closing(cx, handle.id) {
        Err(failure @ Error::Formal(_)) => Err(failure),
        waited => waited.map(|()| flushed)?,
    };
    if force {
        Ok(true)
    } else {
        flushed.map(|()| true)
    }
}

/// The stream that a term stands for, if it is bound. An alias will not do.
fn stream_or_variable(cx: &mut Context, term: Cell) -> Result<Option<StreamId>, Error> {
    match stream_number(&cx.heap, term) {
        Some(id) if cx.streams.get(id).is_some() => Ok(Some(id)),
        _ if term.is(Tag::Ref) => Ok(None),
        _ => Err(Error::Domain("stream", term)),
    }
}

fn current_input(cx: &mut Context, arguments: &[Cell]) -> Outcome {
    stream_or_variable(cx, arguments[0])?;
    unify_stream(cx, arguments[0], cx.streams.current_input)
}

fn current_output(cx: &mut Context, arguments: &[Cell]) -> Outcome {
    stream_or_variable(cx, arguments[0])?;
    unify_stream(cx, arguments[0], cx.streams.current_output)
}

fn set_input(cx: &mut Context, arguments: &[Cell]) -> Outcome {
    let handle = stream_argument(cx, Some(arguments[0]), Direction::Input, Content::Either)?;
    cx.streams.current_input = handle.id;
    Ok(true)
}

fn set_output(cx: &mut Context, arguments: &[Cell]) -> Outcome {
    let handle = stream_argument(cx, Some(arguments[0]), Direction::Output, Content::Either)?;
    cx.streams.current_output = handle.id;
    Ok(true)
}

fn flush_output(cx: &mut Context, arguments: &[Cell]) -> Outcome {
    let (stream, []) = optional_stream(arguments);
    let handle = stream_argument(cx, stream, Direction::Output, Content::Either)?;
    writing(cx, handle, |output| Ok(output.flush().map(|()| true)?))
}

fn at_end(cx: &mut Context, arguments: &[Cell]) -> Outcome {
    let handle = match arguments.first() {
        Some(&stream) => any_stream(cx, stream)?,
        None => stream_argument(cx, None, Direction::Input, Content::Either)?,
    };
    let stream = open_stream(cx, handle);
    let (binary, is_input) = (stream.binary, stream.mode == Mode::Read);
    let state = |input: &mut crate::stream::Input| input.end_of_stream(binary, true);
    Ok(is_input && reading(cx, handle, state)? != EndOfStream::Not)
}

fn stream_property(cx: &mut Context, arguments: &[Cell]) -> Outcome {
    let (stream, property) = (arguments[0], arguments[1]);
    let by_alias = stream
        .as_atom()
        .and_then(|it| cx.streams.named(cx.heap.text(it)));
    let given = match by_alias {
        Some(id) => Some(id),
        None => stream_or_variable(cx, stream)?,
    };
    let is_wanted = |&(name, arity): &(&str, usize)| match cx.heap.functor(property) {
        Some(functor) => cx.heap.text(functor.name()) == name && functor.arity() == arity,
        None => property.is(Tag::Ref),
    };
    let wanted: Vec<_> = PROPERTIES.into_iter().filter(is_wanted).collect();
    if wanted.is_empty() {
        return Err(Error::Domain("stream_property", property));
    }
    let ids = cx.streams.iter().map(|stream| stream.id);
    let ids: Vec<_> = ids.filter(|&id| given.is_none_or(|it| it == id)).collect();
    let mut answers = Vec::new();
    for id in ids {
        let term = stream_term(&mut cx.heap, id)?;
        let handle = any_stream(cx, term)?;
        for &(name, arity) in &wanted {
            for value in property_values(cx, handle, name)? {
                let found = cx.heap.structure(name, &[value][..arity])?;
                let named = if given.is_some() { stream } else { term };
                answers.push([named, found]);
            }
        }
    }
    cx.matching_rows([stream, property], answers)
}

/// The values of one property. For `input` and `output`, any one value means that it holds.
fn property_values(cx: &mut Context, handle: Handle, name: &str) -> Result<Vec<Cell>, Error> {
    let stream = open_stream(cx, handle);
    let (binary, is_input) = (stream.binary, stream.mode == Mode::Read);
    let words: Vec<String> = match name {
        "file_name" => Vec::from_iter(stream.file.as_ref().map(|it| it.display().to_string())),
        "mode" => vec![name_of(&MODES, stream.mode).into()],
        "input" | "output" if is_input == (name == "input") => vec![name.into()],
        "alias" => cx.streams.aliases(handle.id).map(String::from).collect(),
        "position" => {
            let at = stream.position();
            let parts = [at.offset, at.line, at.column, at.skip];
            let parts = parts.map(|part| Cell::integer(part as i64));
            return Ok(vec![cx.heap.structure("$stream_position", &parts)?]);
        }
        "end_of_stream" if is_input => {
            let state = reading(cx, handle, |input| input.end_of_stream(binary, false))?;
            vec![name_of(&ENDS, state).into()]
        }
        "eof_action" => match &stream.channel {
            Channel::Input(input) => vec![name_of(&EOF_ACTIONS, input.eof_action).into()],
            Channel::Output(_) => vec!["reset".into()],
        },
        "reposition" => vec![stream.reposition.to_string()],
        "type" => vec![name_of(&TYPES, binary).into()],
        "encoding" if !binary => vec![stream.encoding().to_string()],
        "tty" if stream.is_terminal() => vec!["true".into()],
        _ => Vec::new(),
    };
    Ok(words.iter().map(|word| cx.heap.atom(word)).collect())
}

fn position_argument(heap: &Heap, term: Cell) -> Option<Position> {
    let parts: [Cell; 4] = heap.parts_named(term, "$stream_position")?;
    let [offset, line, column, skip] = parts.map(|it| u64::try_from(it.as_integer()?).ok());
    Some(Position {
        offset: offset?,
        skip: skip?,
        line: line?,
        column: column?,
    })
}

fn set_stream_position(cx: &mut Context, arguments: &[Cell]) -> Outcome {
    if arguments[1].is(Tag::Ref) {
        return Err(Error::Instantiation);
    }
    let handle = any_stream(cx, arguments[0])?;
    let position = position_argument(&cx.heap, arguments[1]);
    let position = position.ok_or(Error::Domain("stream_position", arguments[1]))?;
    reposition(cx, handle, arguments[0], position)
}

fn seek(cx: &mut Context, arguments: &[Cell]) -> Outcome {
    let (handle, offset) = (
        any_stream(cx, arguments[0])?,
        cx.heap.integer_argument(arguments[1])?,
    );
    let from = cx
        .heap
        .text(cx.heap.atom_argument(arguments[2])?)
        .to_owned();
    let stream = open_stream(cx, handle);
    let here = stream.position();
    // This is exact unless the line has been decoded from another encoding than UTF-8.
    let current = here.offset + here.skip;
    let base = match from.as_str() {
        "bof" => 0,
        "current" => current,
        "eof" => {
            let file = stream.flush().ok().and(stream.file.as_ref());
            let size = file.and_then(|path| Some(path.metadata().ok()?.len()));
            size.ok_or(Error::Permission("reposition", "stream", arguments[0]))?
        }
        _ => return Err(Error::Domain("seek_method", arguments[2])),
    };
    let target = base
        .checked_add_signed(offset)
        .filter(|&it| it <= Cell::MAX_INTEGER as u64);
    let offset = target.ok_or(Error::Domain("position", arguments[1]))?;
    if offset != current {
        // The line is not known, unless it is the first.
        let line = if offset == 0 { 1 } else { here.line };
        reposition(
            cx,
            handle,
            arguments[0],
            Position {
                offset,
                line,
                column: 0,
                skip: 0,
            },
        )?;
    }
    Ok(cx.heap.unify_count(arguments[3], offset as usize))
}

fn peek_string(cx: &mut Context, arguments: &[Cell]) -> Outcome {
    let handle = text_input(cx, Some(arguments[0]))?;
    let count = usize::try_from(cx.heap.integer_argument(arguments[1])?);
    let count = count.map_err(|_| Error::Domain("not_less_than_zero", arguments[1]))?;
    let text = reading(cx, handle, |input| input.peek_text(count).map(String::from))?;
    let string = cx.heap.new_string(&text)?;
    cx.heap.unify_string(arguments[2], string)
}

fn prompt(cx: &mut Context, arguments: &[Cell]) -> Outcome {
    let old = cx.heap.atom(&cx.streams.prompt);
    if !cx.heap.unify(arguments[0], old) {
        return Ok(false);
    }
    cx.streams.prompt = cx.heap.atomic_text(arguments[1])?;
    Ok(true)
}

fn reposition(cx: &mut Context, handle: Handle, term: Cell, position: Position) -> Outcome {
    let stream = open_stream(cx, handle);
    if !stream.reposition {
        return Err(Error::Permission("reposition", "stream", term));
    }
    let moved: Result<(), StreamError> = stream.seek(position);
    moved.map_err(|error| stream_error(cx, handle, error))?;
    Ok(true)
}

fn set_stream(cx: &mut Context, arguments: &[Cell]) -> Outcome {
    const DOMAIN: &str = "stream_property";
    let handle = any_stream(cx, arguments[0])?;
    let list = cx.heap.list([arguments[1]])?;
    let (option, name, value) = option_list(&cx.heap, list, DOMAIN)?[0];
    match cx.heap.text(name) {
        "alias" => {
            let alias = cx.heap.atom_argument(value)?;
            cx.streams.set_alias(cx.heap.atoms.text(alias), handle.id);
        }
        "type" => open_stream(cx, handle).binary = option_choice(&cx.heap, option, DOMAIN, &TYPES)?,
        "encoding" => {
            let encoding = encoding_argument(&cx.heap, value)?;
            open_stream(cx, handle).set_encoding(encoding);
        }
        "eof_action" => {
            let action = option_choice(&cx.heap, option, DOMAIN, &EOF_ACTIONS)?;
            if let Channel::Input(input) = &mut open_stream(cx, handle).channel {
                input.eof_action = action;
            }
        }
        // These only tune the transfer of text.
        "buffer" | "buffer_size" | "record_position" | "close_on_abort" | "tty" => {}
        _ => return Err(Error::Domain(DOMAIN, option)),
    }
    Ok(true)
}

fn is_stream(cx: &mut Context, arguments: &[Cell]) -> Outcome {
    Ok(any_stream(cx, arguments[0]).is_ok())
}

fn line_count(cx: &mut Context, arguments: &[Cell]) -> Outcome {
    let handle = any_stream(cx, arguments[0])?;
    let line = open_stream(cx, handle).position().line;
    Ok(cx.heap.unify(arguments[1], Cell::integer(line as i64)))
}

fn line_position(cx: &mut Context, arguments: &[Cell]) -> Outcome {
    let handle = any_stream(cx, arguments[0])?;
    let column = open_stream(cx, handle).position().column;
    Ok(cx.heap.unify(arguments[1], Cell::integer(column as i64)))
}
