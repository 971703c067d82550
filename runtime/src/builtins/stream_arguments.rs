//! Streams as arguments of builtins, and their failures as ISO errors.

use std::io::ErrorKind;

use aipsim::{Atom, Cell, Tag};

use crate::context::Context;
use crate::error::{Error, Outcome, Stop};
use crate::heap::Heap;
use crate::stream::{Channel, Input, Output, Stream, StreamError, StreamId};

/// The exit status when nobody reads standard output any more.
const CLOSED_PIPE_STATUS: i32 = 2;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Direction {
    Input,
    Output,
}

/// What a builtin reads or writes.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Content {
    Text,
    Bytes,
    Either,
}

/// An open stream that suits its use, with the term by which it was named, for errors.
#[derive(Clone, Copy)]
pub(super) struct Handle {
    pub id: StreamId,
    term: Option<Cell>,
}

/// Parts the optional first argument, a stream, from the `N` that follow it.
#[inline(always)]
pub(super) fn optional_stream<const N: usize>(arguments: &[Cell]) -> (Option<Cell>, [Cell; N]) {
    let (stream, rest) = arguments.split_last_chunk().expect("the builtin's arity");
    (stream.first().copied(), *rest)
}

pub(super) fn stream_term(heap: &mut Heap, id: StreamId) -> Result<Cell, Error> {
    heap.compound(Atom::STREAM, &[Cell::integer(id.0 as i64)])
}

/// The number in a stream term, whether or not that stream is still open.
#[inline(always)]
pub(super) fn stream_number(heap: &Heap, term: Cell) -> Option<StreamId> {
    let [number] = heap.parts(term, Atom::STREAM)?;
    Some(StreamId(number.as_integer()?.try_into().ok()?))
}

/// An open stream, given as a stream term or an alias.
#[inline(always)]
pub(super) fn any_stream(cx: &mut Context, term: Cell) -> Result<Handle, Error> {
    let id = match term.as_atom() {
        Some(alias) => cx.streams.named(cx.heap.atoms.text(alias)),
        None if term.is(Tag::Ref) => return Err(Error::Instantiation),
        None if let Some(id) = stream_number(&cx.heap, term) => Some(id),
        None => return Err(Error::Domain("stream_or_alias", term)),
    };
    let Some(id) = id.filter(|&id| cx.streams.get(id).is_some()) else {
        return Err(Error::Existence("stream", term));
    };
    let term = Some(term);
    Ok(Handle { id, term })
}

/// The stream named, or else the current one, checked for its use.
#[inline(never)]
pub(super) fn stream_argument(
    cx: &mut Context,
    term: Option<Cell>,
    direction: Direction,
    content: Content,
) -> Result<Handle, Error> {
    let (action, current) = match direction {
        Direction::Input => ("input", cx.streams.current_input),
        Direction::Output => ("output", cx.streams.current_output),
    };
    let handle = match term {
        Some(term) => any_stream(cx, term)?,
        None => Handle { id: current, term },
    };
    let stream = open_stream(cx, handle);
    let is_input = matches!(stream.channel, Channel::Input(_));
    let unsuitable = match (content, stream.binary) {
        _ if is_input != (direction == Direction::Input) => "stream",
        (Content::Text, true) => "binary_stream",
        (Content::Bytes, false) => "text_stream",
        _ => return Ok(handle),
    };
    Err(Error::Permission(
        action,
        unsuitable,
        culprit(&mut cx.heap, handle)?,
    ))
}

pub(super) fn text_input(cx: &mut Context, term: Option<Cell>) -> Result<Handle, Error> {
    stream_argument(cx, term, Direction::Input, Content::Text)
}

#[inline(always)]
pub(super) fn text_output(cx: &mut Context, term: Option<Cell>) -> Result<Handle, Error> {
    let id = term.map_or(Some(cx.streams.current_output), |it| {
        stream_number(&cx.heap, it)
    });
    match id.and_then(|id| cx.streams.get(id)) {
        Some(&mut Stream {
            id,
            channel: Channel::Output(_),
            binary: false,
            ..
        }) => Ok(Handle { id, term }),
        _ => stream_argument(cx, term, Direction::Output, Content::Text),
    }
}

pub(super) fn open_stream(cx: &mut Context, handle: Handle) -> &mut Stream {
    cx.streams
        .get(handle.id)
        .expect("a handle's stream is open")
}

fn culprit(heap: &mut Heap, handle: Handle) -> Result<Cell, Error> {
    handle.term.map_or_else(|| stream_term(heap, handle.id), Ok)
}

#[inline]
pub(super) fn reading<T>(
    cx: &mut Context,
    handle: Handle,
    read: impl FnOnce(&mut Input) -> Result<T, StreamError>,
) -> Result<T, Error> {
    let input = cx.streams.input(handle.id).expect("an input stream");
    read(input).map_err(|error| stream_error(cx, handle, error))
}

#[inline]
pub(super) fn writing<T>(
    cx: &mut Context,
    handle: Handle,
    write: impl FnOnce(&mut Output) -> Result<T, StreamError>,
) -> Result<T, Error> {
    let output = cx.streams.output(handle.id).expect("an output stream");
    write(output).map_err(|error| stream_error(cx, handle, error))
}

/// Counts more of a stream's text against the memory limit. One stream may take half: its text
/// has yet to be copied into a term, and the goal that closes it needs room to run.
pub(super) fn hold(cx: &mut Context, id: StreamId, bytes: usize) -> Result<(), Error> {
    if let Some(stream) = cx.streams.get(id) {
        let held = stream.held.get_or_insert_default();
        if *held + bytes > cx.heap.limit() / 2 {
            return Err(Error::MEMORY);
        }
        *held += bytes;
    }
    cx.heap.grow_outside(bytes)
}

/// Writes text, and charges for its length.
#[inline(always)]
pub(super) fn put_text(cx: &mut Context, handle: Handle, text: &str) -> Outcome {
    cx.heap.charge(text.len());
    if let Some(Stream {
        channel: Channel::Output(output),
        held: None,
        ..
    }) = cx.streams.get(handle.id)
        && output.buffer_if_plain(text)
    {
        return Ok(true);
    }
    put_text_slowly(cx, handle, text)
}

fn put_text_slowly(cx: &mut Context, handle: Handle, text: &str) -> Outcome {
    if open_stream(cx, handle).held.is_some() {
        hold(cx, handle.id, text.len())?;
    }
    writing(cx, handle, |output| output.write(text).map(|()| true))
}

/// The file's name or the alias of a stream, for a message.
pub(super) fn stream_name(cx: &mut Context, handle: Handle) -> String {
    let file = cx.streams.get(handle.id).and_then(|it| it.file.clone());
    let alias = cx.streams.aliases(handle.id).next().unwrap_or("stream");
    file.map_or_else(|| alias.into(), |file| file.display().to_string())
}

#[cold]
pub(super) fn stream_error(cx: &mut Context, handle: Handle, error: StreamError) -> Error {
    let formal = match &error {
        StreamError::PastEnd => {
            let refusal = |stream| Error::Permission("input", "past_end_of_stream", stream);
            return Error::about(culprit(&mut cx.heap, handle), refusal);
        }
        StreamError::Io(cause)
            if cause.kind() == ErrorKind::BrokenPipe && handle.id <= StreamId::ERROR =>
        {
            return Stop::Halt(CLOSED_PIPE_STATUS).into();
        }
        StreamError::Interrupted => return Stop::Interrupted.into(),
        StreamError::Io(_) => Error::Formal(cx.heap.atom("system_error")),
        StreamError::Undecodable { .. } | StreamError::Unencodable { .. } => {
            Error::Representation("character")
        }
        StreamError::TooLarge | StreamError::NoMemory(_) => Error::MEMORY,
    };
    formal.explained(format!("{}: {error}", stream_name(cx, handle)))
}
