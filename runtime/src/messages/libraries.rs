//! Words for the errors that the libraries raise, beyond those of ISO.

use aipsim::{Cell, Terms};

use super::quoted;
use crate::context::Context;

pub(super) fn formal_words(cx: &Context, formal: Cell) -> Option<String> {
    if let Some([program, status]) = cx.heap.parts_named(formal, "process_error") {
        return process_words(cx, program, status);
    }
    let [cause] = cx.heap.parts_named(formal, "syntax_error")?;
    let [cause] = cx.heap.parts_named(cause, "json")?;
    if let Some([word]) = cx.heap.parts_named(cause, "json_expected") {
        return Some(format!("expected the JSON word {}", quoted(cx, word)));
    }
    let words = match cx.heap.text(cause.as_atom()?) {
        "unexpected_end_of_file" => "the text ends before a JSON value",
        "eof_in_string" => "a JSON string is not closed",
        "illegal_string_escape" => "a backslash in a JSON string starts no valid escape",
        "illegal_array" => "expected , or ] in a JSON array",
        "illegal_object" => "expected , or } in a JSON object",
        "illegal_json" => "expected a JSON value, or in an object a \"key\" and a colon",
        _ => return None,
    };
    Some(words.into())
}

fn process_words(cx: &Context, program: Cell, status: Cell) -> Option<String> {
    let (event, [number]) = match cx.heap.parts_named(status, "exit") {
        Some(code) => ("ended with status", code),
        None => (
            "was ended by signal",
            cx.heap.parts_named(status, "killed")?,
        ),
    };
    let (program, number) = (quoted(cx, program), quoted(cx, number));
    Some(format!("{program} {event} {number}"))
}

/// The place in a context `file(Name, Line, Column, Count)`, or in the same for a `stream`.
pub(super) fn place_words(cx: &Context, context: Cell) -> Option<String> {
    let parts = |name| cx.heap.parts_named::<4>(context, name);
    let [source, line, column, _] = parts("file").or_else(|| parts("stream"))?;
    let place = format!(
        "line {}, column {}",
        line.as_integer()?,
        column.as_integer()?
    );
    Some(match cx.heap.deref(source).as_atom() {
        Some(name) => format!("{place} of {}", cx.heap.text(name)),
        None => place,
    })
}
