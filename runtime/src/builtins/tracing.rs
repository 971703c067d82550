//! The host's part of the tracer in `library/autoload/toplevel.pl`.

use aipsim::{Atom, Cell, ProcedureKey, Terms};

use super::Builtin;
use crate::{Machine, Outcome, Stop};

#[rustfmt::skip]
pub(super) const TABLE: &[Builtin] = &[
    Builtin::extra("abort", "", "Ends the query, as Ctrl-C does. Nothing can catch it.", |_, _| Err(Stop::Interrupted.into())),
    Builtin::extra("$tracing", "?Old, ?New", "Swaps whether tracing is on.", tracing),
    Builtin::extra("$traced_call", ":Goal, -Module, -Head", "Goal is a call of a user's predicate.", traced_call),
];

fn tracing(machine: &mut Machine, arguments: &[Cell]) -> Outcome {
    let old = if machine.program.tracing {
        Atom::TRUE
    } else {
        Atom::FALSE
    };
    if let Some(new) = arguments[1].as_atom().filter(|&new| new != old) {
        machine.set_tracing(new == Atom::TRUE);
    }
    Ok(machine.unify(arguments[0], old.into()))
}

fn traced_call(machine: &mut Machine, arguments: &[Cell]) -> Outcome {
    let (module, goal) = machine.strip_module(Atom::USER, arguments[0]);
    let key = ProcedureKey {
        module,
        functor: machine.callable_argument(goal)?,
    };
    let Some(id) = machine
        .reachable_definition(key)
        .filter(|&id| machine.is_users(id))
    else {
        return Ok(false);
    };
    let mut parts = machine.arguments(goal).to_vec();
    for position in machine
        .program
        .predicate(id)
        .meta_positions()
        .collect::<Vec<usize>>()
    {
        parts[position] = machine.qualify(module, parts[position]);
    }
    let (home, head) = (
        machine.aip.code.key(id).module,
        machine.compound(key.functor.name(), &parts),
    );
    Ok(machine.unify(arguments[1], home.into()) && machine.unify(arguments[2], head))
}
