//! Lets a program print messages in the system's own way.

use aipsim::{Atom, Cell, Functor, ProcedureKey};

use super::Builtin;
use crate::messages::{Diagnostic, Severity};
use crate::{Machine, Outcome};

#[rustfmt::skip]
pub(super) const TABLE: &[Builtin] = &[
    Builtin::extra("print_message", "+Kind, +Message",
        "Prints an error term or format(Format, Arguments) as an error, warning or informational. \
         `prolog:message//1` words other terms, and `user:message_hook/3` may take a message over.",
        print_message),
    Builtin::extra("$print_message", "+Kind, +Message", "The same, without the hooks.", print_plainly),
    Builtin::extra("$print_text", "+Kind, +Text", "Prints a message that is already an atom.",
        |m, args| print(m, args[0], m.atomic_text(args[1])?, None)),
];

fn print_message(m: &mut Machine, args: &[Cell]) -> Outcome {
    m.callable_argument(args[0])?;
    let has_hook = [("prolog", "message"), ("user", "message_hook")]
        .iter()
        .any(|(module, name)| {
            let (module, name) = (m.aip.atoms.find(module), m.aip.atoms.find(name));
            module.zip(name).is_some_and(|(module, name)| {
                let functor = Functor::new(name, 3);
                m.own_definition(ProcedureKey { module, functor }).is_some()
            })
        });
    if has_hook {
        let goal = m.structure("$print_with_hooks", args);
        return m.tail_call(goal);
    }
    print_plainly(m, args)
}

fn print_plainly(m: &mut Machine, args: &[Cell]) -> Outcome {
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
