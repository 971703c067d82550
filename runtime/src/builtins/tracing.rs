//! The host's part of the tracer in `library/autoload/toplevel.pl`.

use aipsim::{Atom, Cell, ProcedureKey, Terms};

use super::Builtin;
use super::Run::InContext;
use crate::context::Context;
use crate::error::{Outcome, Stop};

#[rustfmt::skip]
pub(super) const TABLE: &[Builtin] = &[
    Builtin::extra("abort", "", "Ends the query, as Ctrl-C does. Nothing can catch it.", InContext(|_, _| Err(Stop::Interrupted.into()))),
    Builtin::extra("$tracing", "?Old, ?New", "Swaps whether tracing is on.", InContext(tracing)),
    Builtin::extra("$traced_call", ":Goal, -Module, -Head", "Goal is a call of a user's predicate.", InContext(traced_call)),
];

fn tracing(cx: &mut Context, arguments: &[Cell]) -> Outcome {
    let old = if cx.database.is_tracing() {
        Atom::TRUE
    } else {
        Atom::FALSE
    };
    if let Some(new) = arguments[1].as_atom().filter(|&new| new != old) {
        cx.database.set_tracing(new == Atom::TRUE);
    }
    Ok(cx.heap.unify(arguments[0], old.into()))
}

fn traced_call(cx: &mut Context, arguments: &[Cell]) -> Outcome {
    let (module, goal) = cx.heap.strip_module(Atom::USER, arguments[0]);
    let key = ProcedureKey {
        module,
        functor: cx.heap.callable_argument(goal)?,
    };
    let Some(id) = cx
        .database
        .reachable_definition(key)
        .filter(|&id| cx.database.is_users(id) && !cx.database.concerns_tables(id))
    else {
        return Ok(false);
    };
    let mut parts = cx.heap.arguments(goal).to_vec();
    for position in cx
        .database
        .predicate(id)
        .meta_positions()
        .collect::<Vec<usize>>()
    {
        parts[position] = cx.heap.qualify(module, parts[position])?;
    }
    let (home, head) = (
        cx.database.key(id).module,
        cx.heap.compound(key.functor.name(), &parts)?,
    );
    Ok(cx.heap.unify(arguments[1], home.into()) && cx.heap.unify(arguments[2], head))
}
