//! Lets a program print messages in the system's own way.

use aipsim::{Atom, Cell, Functor, ProcedureKey};

use super::Builtin;
use super::Run::InContext;
use crate::context::Context;
use crate::diagnostics::{Diagnostic, Severity};
use crate::error::Outcome;
use crate::messages::{describe_error, quoted};

#[rustfmt::skip]
pub(super) const TABLE: &[Builtin] = &[
    Builtin::extra("print_message", "+Kind, +Message",
        "Prints an error term or format(Format, Arguments) as an error, warning or informational. \
         `prolog:message//1` words other terms, and `user:message_hook/3` may take a message over.",
        InContext(print_message)),
    Builtin::extra("$print_message", "+Kind, +Message", "The same, without the hooks.", InContext(print_plainly)),
    Builtin::extra("$print_text", "+Kind, +Text", "Prints a message that is already an atom.",
        InContext(|cx, args| print(cx, args[0], cx.heap.atomic_text(args[1])?, None))),
];

fn print_message(cx: &mut Context, args: &[Cell]) -> Outcome {
    cx.heap.callable_argument(args[0])?;
    let has_hook = [("prolog", "message"), ("user", "message_hook")]
        .iter()
        .any(|(module, name)| {
            let (module, name) = (cx.heap.atoms.find(module), cx.heap.atoms.find(name));
            module.zip(name).is_some_and(|(module, name)| {
                let functor = Functor::new(name, 3);
                cx.database
                    .own_definition(ProcedureKey { module, functor })
                    .is_some()
            })
        });
    if has_hook {
        let goal = cx.heap.structure("$print_with_hooks", args)?;
        return cx.tail_call(goal);
    }
    print_plainly(cx, args)
}

fn print_plainly(cx: &mut Context, args: &[Cell]) -> Outcome {
    if let Some([format, arguments]) = cx.heap.parts_named(args[1], "format") {
        let text = cx.heap.variable()?;
        let sink = cx.heap.structure("atom", &[text])?;
        let goals = [
            cx.heap.structure("format", &[sink, format, arguments])?,
            cx.heap.structure("$print_text", &[args[0], text])?,
        ];
        let both = cx.heap.compound(Atom::COMMA, &goals)?;
        let both = cx.heap.qualify(Atom::SYSTEM, both)?;
        return cx.tail_call(both);
    }
    let (message, hint) =
        describe_error(cx, args[1], None).unwrap_or_else(|| (quoted(cx, args[1]), None));
    print(cx, args[0], message, hint)
}

fn print(cx: &mut Context, kind: Cell, message: String, hint: Option<String>) -> Outcome {
    let severity = match cx.heap.text(cx.heap.callable_argument(kind)?.name()) {
        "error" => Severity::Error,
        "warning" => Severity::Warning,
        "silent" | "debug" => return Ok(true),
        _ if !cx.flags.verbose => return Ok(true),
        _ => {
            cx.streams.write_error(&format!("% {message}\n"));
            return Ok(true);
        }
    };
    cx.show(Diagnostic {
        severity,
        message,
        hint,
        place: None,
    });
    Ok(true)
}
