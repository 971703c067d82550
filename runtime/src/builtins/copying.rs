//! Copies from one stream to another. Between text and bytes, a byte stands for the code of its value.

use aipsim::Cell;

use super::Builtin;
use super::Run::InContext;
use super::stream_arguments::{
    Content, Direction, Handle, open_stream, put_text, reading, stream_argument, writing,
};
use crate::context::Context;
use crate::error::{Error, Outcome};
use crate::stream::{Input, StreamError};

#[rustfmt::skip]
pub(super) const TABLE: &[Builtin] = &[
    Builtin::later("copy_stream_data", "+Input, +Output", "Writes all that is left of one stream to another.", InContext(copy_stream_data)),
    Builtin::later("copy_stream_data", "+Input, +Output, +Count", "The same, for at most Count characters or bytes.", InContext(copy_stream_data)),
];

/// The most characters that are copied between two looks for an interrupt.
const PIECE: usize = 4096;

fn copy_stream_data(cx: &mut Context, arguments: &[Cell]) -> Outcome {
    let from = stream_argument(cx, Some(arguments[0]), Direction::Input, Content::Either)?;
    let to = stream_argument(cx, Some(arguments[1]), Direction::Output, Content::Either)?;
    let count = arguments.get(2).map(|&it| cx.heap.count_argument(it));
    let mut left = count.transpose()?.unwrap_or(usize::MAX);
    let (is_binary, mut piece) = (open_stream(cx, from).binary, String::new());
    while left > 0 {
        piece.clear();
        left = reading(cx, from, |it| read_piece(it, is_binary, left, &mut piece))?;
        write_piece(cx, to, &piece)?;
        cx.check_deadlines()?;
    }
    Ok(true)
}

/// Gives how much is left to copy afterwards. A piece of text ends with its line, so that what comes
/// slowly through a pipe is passed on as it comes.
fn read_piece(
    input: &mut Input,
    is_binary: bool,
    left: usize,
    piece: &mut String,
) -> Result<usize, StreamError> {
    for count in 1..=left.min(PIECE) {
        let next = match is_binary {
            true => input.get_byte()?.map(char::from),
            false => input.get_char()?,
        };
        let Some(next) = next else { return Ok(0) };
        piece.push(next);
        if next == '\n' && !is_binary {
            return Ok(left - count);
        }
    }
    Ok(left.saturating_sub(PIECE))
}

fn write_piece(cx: &mut Context, to: Handle, piece: &str) -> Outcome {
    if !open_stream(cx, to).binary {
        return put_text(cx, to, piece);
    }
    let bytes: Result<Vec<u8>, _> = piece.chars().map(u8::try_from).collect();
    let bytes = bytes.map_err(|_| Error::Representation("byte"))?;
    cx.heap.charge(bytes.len());
    writing(cx, to, |output| {
        (bytes.into_iter()).try_for_each(|byte| output.write_byte(byte))?;
        Ok(true)
    })
}
