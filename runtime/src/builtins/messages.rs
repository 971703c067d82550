//! Lets a program print messages in the system's own way.

use aipsim::{Atom, Cell};

use super::Builtin;
use crate::messages::{Diagnostic, Severity};
use crate::{Machine, Outcome};

#[rustfmt::skip]
pub(super) const TABLE: &[Builtin] = &[
    Builtin::extra("print_message", "+Kind, +Message",
        "Prints an error term or format(Format, Arguments) as an error, warning or informational.",
        print_message),
    Builtin::extra("$print_text", "+Kind, +Text", "Prints a message that is already an atom.",
        |m, args| print(m, args[0], m.atomic_text(args[1])?, None)),
];

fn print_message(m: &mut Machine, args: &[Cell]) -> Outcome {
    m.callable_argument(args[0])?;
    if let Some([format, arguments]) = m.parts_named(args[1], "format") {
        let text = m.variable();
        let sink = m.structure("atom", &[text]);
        let goals = [
            m.structure("format", &[sink, format, arguments]),
            m.structure("$print_text", &[args[0], text]),
        ];
        let both = m.compound(Atom::COMMA, &goals);
        return m.tail_call(both);
    }
    let (message, hint) = m
        .describe_error(args[1], None)
        .unwrap_or_else(|| (m.quoted(args[1]), None));
    print(m, args[0], message, hint)
}

fn print(m: &mut Machine, kind: Cell, message: String, hint: Option<String>) -> Outcome {
    let severity = match m.text(m.callable_argument(kind)?.name()) {
        "error" => Severity::Error,
        "warning" => Severity::Warning,
        "silent" | "debug" => return Ok(true),
        _ if !m.flags.verbose => return Ok(true),
        _ => {
            m.streams.write_error(&format!("% {message}\n"));
            return Ok(true);
        }
    };
    m.show(Diagnostic {
        severity,
        message,
        hint,
        place: None,
    });
    Ok(true)
}
