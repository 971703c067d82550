//! Reads the terms of source files, and goals that are given as text.

use std::rc::Rc;

use aip_compiler::syntax::{ReadTerm, Reading, Specifier, read_term};
use aipsim::{Atom, Functor};

use crate::context::Context;
use crate::diagnostics::{Diagnostic, Severity};
use crate::sources::{Place, SourceFile};

fn read_at(cx: &mut Context, text: &str, start: usize) -> Reading {
    let (atoms, syntax) = (&mut cx.heap.atoms, &cx.syntax);
    read_term(text, start, atoms, &syntax.operators, &syntax.read_options)
}

type Operator = (u16, Specifier, &'static str);

/// Operators that only a term which cannot be read without them has. Programs have atoms and terms
/// of these names too, which must be read and written as ever.
const RESERVE: [Operator; 6] = [
    (1200, Specifier::Xfx, "=>"),
    (1150, Specifier::Fx, "thread_local"),
    (1150, Specifier::Fx, "volatile"),
    (900, Specifier::Fy, "tnot"),
    (700, Specifier::Xfx, "as"),
    (1, Specifier::Fx, "$"),
];
/// The same for a directive of old programs.
const MODE: [Operator; 1] = [(1150, Specifier::Fx, "mode")];

/// Reads a term of a file, with the operators in reserve if it needs them.
pub(super) fn read_source_term(cx: &mut Context, text: &str, start: usize) -> Reading {
    let reading = read_at(cx, text, start);
    let Err(error) = &reading.outcome else {
        return reading;
    };
    let before = text.get(start..error.span.start).unwrap_or_default();
    let before_mode = before.trim_end().strip_suffix("mode");
    let is_mode = before_mode.is_some_and(|it| it.trim_end().ends_with(":-"));
    let (atoms, mut operators) = (&mut cx.heap.atoms, cx.syntax.operators.clone());
    for &(priority, specifier, name) in if is_mode { &MODE[..] } else { &RESERVE[..] } {
        let name = atoms.intern(name);
        if operators.get(name, specifier.fixity()).is_none() {
            operators.define(atoms, priority, specifier, name);
        }
    }
    let again = read_term(text, start, atoms, &operators, &cx.syntax.read_options);
    match &again.outcome {
        Err(other) if other.span.start <= error.span.start => reading,
        Ok(Some(read)) => {
            let arrow = Functor::new(Atom::DOUBLE_ARROW, 2).cell();
            cx.syntax.has_read_arrow |= read.term.record.cells.contains(&arrow);
            again
        }
        _ => again,
    }
}

/// Reads a text that holds one goal, with or without its full stop.
pub(crate) fn read_goal(cx: &mut Context, name: &str, text: &str) -> Result<ReadTerm, Diagnostic> {
    let reading = read_source_term(cx, &format!("{text}\n."), 0);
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
