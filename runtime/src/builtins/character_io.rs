//! Reading and writing characters, codes, bytes and lines.

use aipsim::{Atom, Cell, Tag};

use super::Builtin;
use super::sinks::Sink;
use super::stream_arguments::{Content, Direction, optional_stream};
use crate::stream::{Input, MAX_TEXT_BYTES, StreamError};
use crate::term::Spelling;
use crate::{Error, Machine, Outcome};

#[rustfmt::skip]
pub(super) const TABLE: &[Builtin] = &[
    Builtin::iso("get_char", "?Char", "Reads a character, or end_of_file.", get_char),
    Builtin::iso("get_char", "+Stream, ?Char", "The same, from a stream.", get_char),
    Builtin::iso("peek_char", "?Char", "Gives the next character and leaves it unread.", peek_char),
    Builtin::iso("peek_char", "+Stream, ?Char", "The same, from a stream.", peek_char),
    Builtin::iso("put_char", "+Char", "Writes a character.", put_char),
    Builtin::iso("put_char", "+Stream, +Char", "The same, to a stream.", put_char),
    Builtin::iso("get_code", "?Code", "Reads a character's code, or -1.", get_code),
    Builtin::iso("get_code", "+Stream, ?Code", "The same, from a stream.", get_code),
    Builtin::iso("peek_code", "?Code", "Gives the next code and leaves it unread.", peek_code),
    Builtin::iso("peek_code", "+Stream, ?Code", "The same, from a stream.", peek_code),
    Builtin::iso("put_code", "+Code", "Writes the character with a code.", put_code),
    Builtin::iso("put_code", "+Stream, +Code", "The same, to a stream.", put_code),
    Builtin::iso("get_byte", "?Byte", "Reads a byte, or -1.", get_byte),
    Builtin::iso("get_byte", "+Stream, ?Byte", "The same, from a stream.", get_byte),
    Builtin::iso("peek_byte", "?Byte", "Gives the next byte and leaves it unread.", peek_byte),
    Builtin::iso("peek_byte", "+Stream, ?Byte", "The same, from a stream.", peek_byte),
    Builtin::iso("put_byte", "+Byte", "Writes a byte.", put_byte),
    Builtin::iso("put_byte", "+Stream, +Byte", "The same, to a stream.", put_byte),
    Builtin::iso("nl", "", "Ends the line.", nl),
    Builtin::iso("nl", "+Stream", "The same, on a stream.", nl),
    Builtin::extra("tab", "+Expression", "Writes that many spaces.", tab),
    Builtin::extra("tab", "+Stream, +Expression", "The same, to a stream.", tab),
    Builtin::extra("read_line_to_codes", "+Stream, -Codes", "Reads a line without its end, or end_of_file.", read_line_to_codes),
    Builtin::extra("read_line_to_codes", "+Stream, -Codes, ?Tail", "Reads a line with its end; after the last, Tail is [].", read_line_with_tail),
    Builtin::extra("read_line_to_string", "+Stream, -Atom", "Reads a line as an atom, or end_of_file.", read_line_to_atom),
];

type Read<T> = fn(&mut Input) -> Result<Option<T>, StreamError>;

const END_CODE: Cell = Cell::integer(-1);

/// The character whose code a term is.
pub(super) fn code_argument(machine: &Machine, term: Cell) -> Result<char, Error> {
    machine
        .spelled_character(term, Spelling::Codes)?
        .ok_or(Error::Instantiation)
}

/// The character that a term is, if it is an atom of just one.
pub(super) fn as_character(machine: &Machine, term: Cell) -> Option<char> {
    machine.text(term.as_atom()?).parse().ok()
}

/// ISO reports an unbound stream before anything that is wrong with the other arguments.
fn stream_and_item(arguments: &[Cell]) -> Result<(Option<Cell>, Cell), Error> {
    match optional_stream(arguments) {
        (Some(stream), _) if stream.is(Tag::Ref) => Err(Error::Instantiation),
        (stream, [item]) => Ok((stream, item)),
    }
}

fn input_char(machine: &mut Machine, arguments: &[Cell], read: Read<char>) -> Outcome {
    let (stream, item) = stream_and_item(arguments)?;
    let end = Atom::END_OF_FILE.into();
    if !item.is(Tag::Ref) && item != end && as_character(machine, item).is_none() {
        return Err(Error::Type("in_character", item));
    }
    let handle = machine.text_input(stream)?;
    let next = machine.reading(handle, read)?;
    let next = next.map_or(end, |it| machine.spell_character(it, Spelling::Chars));
    Ok(machine.unify(item, next))
}

fn input_code(machine: &mut Machine, arguments: &[Cell], read: Read<char>) -> Outcome {
    let (stream, item) = stream_and_item(arguments)?;
    if !item.is(Tag::Ref) && item != END_CODE {
        machine.integer_argument(item)?;
        code_argument(machine, item).map_err(|_| Error::Representation("in_character_code"))?;
    }
    let handle = machine.text_input(stream)?;
    let next = machine.reading(handle, read)?;
    Ok(machine.unify(item, next.map_or(END_CODE, |it| Cell::integer(it as i64))))
}

fn input_byte(machine: &mut Machine, arguments: &[Cell], read: Read<u8>) -> Outcome {
    let (stream, item) = stream_and_item(arguments)?;
    if !item.is(Tag::Ref) && !matches!(item.as_integer(), Some(-1..=255)) {
        return Err(Error::Type("in_byte", item));
    }
    let handle = machine.stream_argument(stream, Direction::Input, Content::Bytes)?;
    let next = machine.reading(handle, read)?;
    Ok(machine.unify(item, next.map_or(END_CODE, |it| Cell::integer(it.into()))))
}

fn get_char(machine: &mut Machine, arguments: &[Cell]) -> Outcome {
    input_char(machine, arguments, Input::get_char)
}

fn peek_char(machine: &mut Machine, arguments: &[Cell]) -> Outcome {
    input_char(machine, arguments, Input::peek_char)
}

fn get_code(machine: &mut Machine, arguments: &[Cell]) -> Outcome {
    input_code(machine, arguments, Input::get_char)
}

fn peek_code(machine: &mut Machine, arguments: &[Cell]) -> Outcome {
    input_code(machine, arguments, Input::peek_char)
}

fn get_byte(machine: &mut Machine, arguments: &[Cell]) -> Outcome {
    input_byte(machine, arguments, Input::get_byte)
}

fn peek_byte(machine: &mut Machine, arguments: &[Cell]) -> Outcome {
    input_byte(machine, arguments, Input::peek_byte)
}

fn put(machine: &mut Machine, stream: Option<Cell>, character: char) -> Outcome {
    let handle = machine.text_output(stream)?;
    machine.put_text(handle, character.encode_utf8(&mut [0; 4]))
}

fn put_char(machine: &mut Machine, arguments: &[Cell]) -> Outcome {
    let (stream, item) = stream_and_item(arguments)?;
    let character = as_character(machine, item).ok_or_else(|| machine.expected("character", item));
    put(machine, stream, character?)
}

fn put_code(machine: &mut Machine, arguments: &[Cell]) -> Outcome {
    let (stream, item) = stream_and_item(arguments)?;
    put(machine, stream, code_argument(machine, item)?)
}

fn put_byte(machine: &mut Machine, arguments: &[Cell]) -> Outcome {
    let (stream, item) = stream_and_item(arguments)?;
    let byte = item.as_integer().and_then(|it| u8::try_from(it).ok());
    let byte = byte.ok_or_else(|| machine.expected("byte", item))?;
    let handle = machine.stream_argument(stream, Direction::Output, Content::Bytes)?;
    machine.writing(handle, |output| output.write_byte(byte).map(|()| true))
}

fn nl(machine: &mut Machine, arguments: &[Cell]) -> Outcome {
    put(machine, arguments.first().copied(), '\n')
}

fn tab(machine: &mut Machine, arguments: &[Cell]) -> Outcome {
    let (stream, expression) = stream_and_item(arguments)?;
    let handle = machine.text_output(stream)?;
    let value = machine.evaluate(expression)?;
    let value = machine.new_number(&value);
    let count = usize::try_from(machine.integer_argument(value)?).unwrap_or(0);
    if count > MAX_TEXT_BYTES {
        return Err(Error::MEMORY);
    }
    machine.put_text(handle, &" ".repeat(count))
}

fn next_line(machine: &mut Machine, stream: Cell) -> Result<Option<String>, Error> {
    let handle = machine.text_input(Some(stream))?;
    machine.reading(handle, |input| Ok(input.get_line()?.map(String::from)))
}

fn read_line(machine: &mut Machine, arguments: &[Cell], sink: Sink) -> Outcome {
    match next_line(machine, arguments[0])? {
        Some(line) => machine.fill_sink(sink, line.strip_suffix('\n').unwrap_or(&line)),
        None => Ok(machine.unify(arguments[1], Atom::END_OF_FILE.into())),
    }
}

fn read_line_to_codes(machine: &mut Machine, arguments: &[Cell]) -> Outcome {
    read_line(
        machine,
        arguments,
        Sink::List(Spelling::Codes, [arguments[1], Cell::NIL]),
    )
}

fn read_line_to_atom(machine: &mut Machine, arguments: &[Cell]) -> Outcome {
    read_line(machine, arguments, Sink::Atom(arguments[1]))
}

fn read_line_with_tail(machine: &mut Machine, arguments: &[Cell]) -> Outcome {
    let line = next_line(machine, arguments[0])?.unwrap_or_default();
    let closed = line.ends_with('\n') || machine.unify(arguments[2], Cell::NIL);
    Ok(closed
        && machine.fill_sink(
            Sink::List(Spelling::Codes, [arguments[1], arguments[2]]),
            &line,
        )?)
}
