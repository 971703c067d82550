//! Reading and writing characters, codes, bytes and lines.

use aipsim::{Atom, Cell, Tag};

use super::Builtin;
use super::Run::InContext;
use super::character_types::given_character;
use super::sinks::{Sink, fill_sink};
use super::stream_arguments::{
    Content, Direction, optional_stream, put_text, reading, stream_argument, stream_error,
    stream_number, text_input, text_output, writing,
};
use crate::context::Context;
use crate::error::{Error, Outcome};
use crate::heap::Heap;
use crate::heap::Spelling;
use crate::stream::{Input, MAX_TEXT_BYTES, StreamError};

#[rustfmt::skip]
pub(super) const TABLE: &[Builtin] = &[
    Builtin::iso("get_char", "?Char", "Reads a character, or end_of_file.", InContext(get_char)),
    Builtin::iso("get_char", "+Stream, ?Char", "The same, from a stream.", InContext(get_char)),
    Builtin::iso("peek_char", "?Char", "Gives the next character and leaves it unread.", InContext(peek_char)),
    Builtin::iso("peek_char", "+Stream, ?Char", "The same, from a stream.", InContext(peek_char)),
    Builtin::iso("put_char", "+Char", "Writes a character.", InContext(put_char)),
    Builtin::iso("put_char", "+Stream, +Char", "The same, to a stream.", InContext(put_char)),
    Builtin::iso("get_code", "?Code", "Reads a character's code, or -1.", InContext(get_code)),
    Builtin::iso("get_code", "+Stream, ?Code", "The same, from a stream.", InContext(get_code)),
    Builtin::iso("peek_code", "?Code", "Gives the next code and leaves it unread.", InContext(peek_code)),
    Builtin::iso("peek_code", "+Stream, ?Code", "The same, from a stream.", InContext(peek_code)),
    Builtin::iso("put_code", "+Code", "Writes the character with a code.", InContext(put_code)),
    Builtin::iso("put_code", "+Stream, +Code", "The same, to a stream.", InContext(put_code)),
    Builtin::iso("get_byte", "?Byte", "Reads a byte, or -1.", InContext(get_byte)),
    Builtin::iso("get_byte", "+Stream, ?Byte", "The same, from a stream.", InContext(get_byte)),
    Builtin::iso("peek_byte", "?Byte", "Gives the next byte and leaves it unread.", InContext(peek_byte)),
    Builtin::iso("peek_byte", "+Stream, ?Byte", "The same, from a stream.", InContext(peek_byte)),
    Builtin::iso("put_byte", "+Byte", "Writes a byte.", InContext(put_byte)),
    Builtin::iso("put_byte", "+Stream, +Byte", "The same, to a stream.", InContext(put_byte)),
    Builtin::iso("nl", "", "Ends the line.", InContext(nl)),
    Builtin::iso("nl", "+Stream", "The same, on a stream.", InContext(nl)),
    Builtin::extra("tab", "+Expression", "Writes that many spaces.", InContext(tab)),
    Builtin::extra("tab", "+Stream, +Expression", "The same, to a stream.", InContext(tab)),
    Builtin::extra("read_line_to_codes", "+Stream, -Codes", "Reads a line without its end, or end_of_file.", InContext(read_line_to_codes)),
    Builtin::extra("read_line_to_codes", "+Stream, -Codes, ?Tail", "Reads a line with its end; after the last, Tail is [].", InContext(read_line_with_tail)),
    Builtin::extra("read_line_to_string", "+Stream, -Atom", "Reads a line as an atom, or end_of_file.", InContext(read_line_to_string)),
];

type Read<T> = fn(&mut Input) -> Result<Option<T>, StreamError>;

const END_CODE: Cell = Cell::integer(-1);

/// The character whose code a term is.
pub(super) fn code_argument(heap: &Heap, term: Cell) -> Result<char, Error> {
    heap.spelled_character(term, Spelling::Codes)?
        .ok_or(Error::Instantiation)
}

/// The character that a term is, if it is an atom of just one.
pub(super) fn as_character(heap: &Heap, term: Cell) -> Option<char> {
    heap.atoms.character(term.as_atom()?)
}

/// ISO reports an unbound stream before anything that is wrong with the other arguments.
#[inline(always)]
fn stream_and_item(arguments: &[Cell]) -> Result<(Option<Cell>, Cell), Error> {
    match optional_stream(arguments) {
        (Some(stream), _) if stream.is(Tag::Ref) => Err(Error::Instantiation),
        (stream, [item]) => Ok((stream, item)),
    }
}

#[inline(never)]
fn input_char(cx: &mut Context, arguments: &[Cell], read: Read<char>) -> Outcome {
    let (stream, item) = stream_and_item(arguments)?;
    let end = Atom::END_OF_FILE.into();
    if !item.is(Tag::Ref) && item != end && as_character(&cx.heap, item).is_none() {
        return Err(Error::Type("in_character", item));
    }
    let handle = text_input(cx, stream)?;
    let next = reading(cx, handle, read)?;
    let next = next.map_or(end, |it| cx.heap.spell_character(it, Spelling::Chars));
    Ok(cx.heap.unify(item, next))
}

#[inline(never)]
fn input_code(cx: &mut Context, arguments: &[Cell], read: Read<char>) -> Outcome {
    let (stream, item) = stream_and_item(arguments)?;
    if !item.is(Tag::Ref) && item != END_CODE {
        cx.heap.integer_argument(item)?;
        code_argument(&cx.heap, item).map_err(|_| Error::Representation("in_character_code"))?;
    }
    let handle = text_input(cx, stream)?;
    let next = reading(cx, handle, read)?;
    Ok(cx
        .heap
        .unify(item, next.map_or(END_CODE, |it| Cell::integer(it as i64))))
}

fn input_byte(cx: &mut Context, arguments: &[Cell], read: Read<u8>) -> Outcome {
    let (stream, item) = stream_and_item(arguments)?;
    if !item.is(Tag::Ref) && !matches!(item.as_integer(), Some(-1..=255)) {
        return Err(Error::Type("in_byte", item));
    }
    let handle = stream_argument(cx, stream, Direction::Input, Content::Bytes)?;
    let next = reading(cx, handle, read)?;
    Ok(cx
        .heap
        .unify(item, next.map_or(END_CODE, |it| Cell::integer(it.into()))))
}

/// The common case of reading a character, which needs no check: the result is unbound, and an ASCII
/// character has been decoded already.
#[inline(always)]
fn waiting_ascii(cx: &mut Context, arguments: &[Cell], takes: bool) -> Option<(Cell, char)> {
    let (id, item) = match *arguments {
        [stream, item] => (stream_number(&cx.heap, stream)?, item),
        _ => (cx.streams.current_input, arguments[0]),
    };
    let input = cx.streams.ready_text(id).filter(|_| item.is(Tag::Ref))?;
    Some((item, input.next_ascii(takes)?))
}

#[inline(always)]
fn next_character(
    cx: &mut Context,
    arguments: &[Cell],
    spelling: Spelling,
    takes: bool,
) -> Outcome {
    if let Some((item, character)) = waiting_ascii(cx, arguments, takes) {
        let next = cx.heap.spell_character(character, spelling);
        cx.heap.bind(item, next);
        cx.heap.charge(2);
        return Ok(true);
    }
    let read = if takes {
        Input::get_char
    } else {
        Input::peek_char
    };
    match spelling {
        Spelling::Chars => input_char(cx, arguments, read),
        Spelling::Codes => input_code(cx, arguments, read),
    }
}

fn get_char(cx: &mut Context, arguments: &[Cell]) -> Outcome {
    next_character(cx, arguments, Spelling::Chars, true)
}

fn peek_char(cx: &mut Context, arguments: &[Cell]) -> Outcome {
    next_character(cx, arguments, Spelling::Chars, false)
}

fn get_code(cx: &mut Context, arguments: &[Cell]) -> Outcome {
    next_character(cx, arguments, Spelling::Codes, true)
}

fn peek_code(cx: &mut Context, arguments: &[Cell]) -> Outcome {
    next_character(cx, arguments, Spelling::Codes, false)
}

fn get_byte(cx: &mut Context, arguments: &[Cell]) -> Outcome {
    input_byte(cx, arguments, Input::get_byte)
}

fn peek_byte(cx: &mut Context, arguments: &[Cell]) -> Outcome {
    input_byte(cx, arguments, Input::peek_byte)
}

fn put(cx: &mut Context, stream: Option<Cell>, character: char) -> Outcome {
    let handle = text_output(cx, stream)?;
    put_text(cx, handle, character.encode_utf8(&mut [0; 4]))
}

fn put_char(cx: &mut Context, arguments: &[Cell]) -> Outcome {
    let (stream, item) = stream_and_item(arguments)?;
    let character = match as_character(&cx.heap, item) {
        None if cx.heap.is_swi() => given_character(&cx.heap, item)?,
        character => character,
    };
    put(
        cx,
        stream,
        character.ok_or_else(|| cx.heap.expected("character", item))?,
    )
}

fn put_code(cx: &mut Context, arguments: &[Cell]) -> Outcome {
    let (stream, item) = stream_and_item(arguments)?;
    put(cx, stream, code_argument(&cx.heap, item)?)
}

fn put_byte(cx: &mut Context, arguments: &[Cell]) -> Outcome {
    let (stream, item) = stream_and_item(arguments)?;
    let byte = item.as_integer().and_then(|it| u8::try_from(it).ok());
    let byte = byte.ok_or_else(|| cx.heap.expected("byte", item))?;
    let handle = stream_argument(cx, stream, Direction::Output, Content::Bytes)?;
    writing(cx, handle, |output| output.write_byte(byte).map(|()| true))
}

fn nl(cx: &mut Context, arguments: &[Cell]) -> Outcome {
    put(cx, arguments.first().copied(), '\n')
}

fn tab(cx: &mut Context, arguments: &[Cell]) -> Outcome {
    let (stream, expression) = stream_and_item(arguments)?;
    let handle = text_output(cx, stream)?;
    let value = cx.evaluator.evaluate(&mut cx.heap, expression)?;
    let value = cx.heap.new_number(&value)?;
    let count = usize::try_from(cx.heap.integer_argument(value)?).unwrap_or(0);
    if count > MAX_TEXT_BYTES {
        return Err(Error::MEMORY);
    }
    cx.heap.check_room(count)?;
    put_text(cx, handle, &" ".repeat(count))
}

/// Ends a builtin with what `finish` makes of the next line, which has its end if it has one.
fn with_line(
    cx: &mut Context,
    stream: Cell,
    finish: impl FnOnce(&mut Heap, Option<&str>) -> Outcome,
) -> Outcome {
    let handle = text_input(cx, Some(stream))?;
    let input = cx.streams.input(handle.id).expect("an input stream");
    match input.get_line() {
        Ok(line) => finish(&mut cx.heap, line),
        Err(error) => Err(stream_error(cx, handle, error)),
    }
}

fn read_line(cx: &mut Context, arguments: &[Cell], sink: Sink) -> Outcome {
    with_line(cx, arguments[0], |heap, line| match line {
        Some(line) => fill_sink(heap, sink, line.strip_suffix('\n').unwrap_or(line)),
        None => Ok(heap.unify(arguments[1], Atom::END_OF_FILE.into())),
    })
}

fn read_line_to_codes(cx: &mut Context, arguments: &[Cell]) -> Outcome {
    read_line(
        cx,
        arguments,
        Sink::List(Spelling::Codes, [arguments[1], Cell::NIL]),
    )
}

fn read_line_to_string(cx: &mut Context, arguments: &[Cell]) -> Outcome {
    read_line(cx, arguments, Sink::String(arguments[1]))
}

fn read_line_with_tail(cx: &mut Context, arguments: &[Cell]) -> Outcome {
    with_line(cx, arguments[0], |heap, line| {
        let line = line.unwrap_or_default();
        let sink = Sink::List(Spelling::Codes, [arguments[1], arguments[2]]);
        let closed = line.ends_with('\n') || heap.unify(arguments[2], Cell::NIL);
        Ok(closed && fill_sink(heap, sink, line)?)
    })
}
