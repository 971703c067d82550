//! Reads the terms of source files, and goals that are given as text.

use std::rc::Rc;

use aip_compiler::syntax::{ReadTerm, Reading, Specifier, SyntaxError, read_term};

use crate::context::Context;
use crate::diagnostics::{Diagnostic, Severity};
use crate::sources::{Place, SourceFile};

fn read_at(cx: &mut Context, text: &str, start: usize) -> Reading {
    let (atoms, syntax) = (&mut cx.heap.atoms, &cx.syntax);
    read_term(text, start, atoms, &syntax.operators, &syntax.read_options)
}

/// Reads a term of a file. Old programs use `mode` as a prefix operator. It is one only in a
/// directive that needs it, since programs also have terms `mode(X)` of their own to write.
pub(super) fn read_source_term(cx: &mut Context, text: &str, start: usize) -> Reading {
    let reading = read_at(cx, text, start);
    let follows_mode = |error: &SyntaxError| {
        let before = text
            .get(start..error.span.start)
            .and_then(|before| before.trim_end().strip_suffix("mode"));
        before.is_some_and(|before| before.trim_end().ends_with(":-"))
    };
    if !reading.outcome.as_ref().is_err_and(follows_mode) {
        return reading;
    }
    let atoms = &mut cx.heap.atoms;
    let (mut operators, mode) = (cx.syntax.operators.clone(), atoms.intern("mode"));
    operators.define(atoms, 1150, Specifier::Fx, mode);
    read_term(text, start, atoms, &operators, &cx.syntax.read_options)
}

/// Reads a text that holds one goal, with or without its full stop.
pub(crate) fn read_goal(cx: &mut Context, name: &str, text: &str) -> Result<ReadTerm, Diagnostic> {
    let reading = read_at(cx, &format!("{text}\n."), 0);
    let rest = read_at(cx, text, reading.end.min(text.len()));
    let (message, hint, span) = match (reading.outcome, rest.outcome) {
        (Ok(Some(read)), Ok(None)) => return Ok(read),
        (Err(error), _) => (error.message, error.hint, error.span),
        _ => (
            "more than one term",
            Some("join goals with commas"),
            reading.end..rest.end,
        ),
    };
    let file = Rc::new(SourceFile {
        name: name.to_owned(),
        text: text.to_owned(),
    });
    Err(Diagnostic {
        severity: Severity::Error,
        message: format!("syntax error: {message}"),
        hint: hint.map(String::from),
        place: Some(Place {
            file,
            span: span.start.min(text.len())..span.end.min(text.len()),
        }),
    })
}
