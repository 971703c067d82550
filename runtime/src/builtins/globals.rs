//! Global variables, and assignment to arguments.

use aipsim::{Address, Atom, Cell, Tag, Terms};

use super::Builtin;
use crate::{Error, Machine, Outcome};

#[rustfmt::skip]
pub(super) const TABLE: &[Builtin] = &[
    Builtin::extra("nb_setval", "+Name, +Value", "Sets a global variable to a copy of Value, whatever backtracking does.", nb_setval),
    Builtin::extra("b_setval", "+Name, +Value", "Sets a global variable until backtracking.", b_setval),
    Builtin::extra("nb_getval", "+Name, -Value", "Reads a global variable.", getval),
    Builtin::extra("b_getval", "+Name, -Value", "Reads a global variable.", getval),
    Builtin::extra("nb_current", "?Name, ?Value", "A global variable has this value.", nb_current),
    Builtin::extra("nb_delete", "+Name", "Removes a global variable.", |machine, name| {
            machine
                .store_global(machine.atom_argument(name[0])?, None)
                .map(|()| true)
        }),
    Builtin::extra("setarg", "+Index, +Term, +Value", "Replaces an argument until backtracking.", setarg),
    Builtin::extra("nb_setarg", "+Index, +Term, +Value", "Replaces an argument by a copy of Value, whatever backtracking does.", nb_setarg),
];

fn nb_setval(machine: &mut Machine, arguments: &[Cell]) -> Outcome {
    machine.store_global(machine.atom_argument(arguments[0])?, Some(arguments[1]))?;
    Ok(true)
}

fn b_setval(machine: &mut Machine, arguments: &[Cell]) -> Outcome {
    machine.assign_global(machine.atom_argument(arguments[0])?, arguments[1])?;
    Ok(true)
}

fn getval(machine: &mut Machine, arguments: &[Cell]) -> Outcome {
    let value = machine.global_value(machine.atom_argument(arguments[0])?);
    Ok(machine.unify(
        arguments[1],
        value.ok_or(Error::Existence("variable", arguments[0]))?,
    ))
}

fn nb_current(machine: &mut Machine, arguments: &[Cell]) -> Outcome {
    let names = arguments[0]
        .as_atom()
        .map_or_else(|| machine.globals.names(), |name| vec![name]);
    let pair = |name: Atom| {
        machine
            .global_value(name)
            .map(|value| machine.compound(Atom::MINUS, &[name.into(), value]))
    };
    let answers: Vec<Cell> = names.into_iter().filter_map(pair).collect();
    let template = machine.compound(Atom::MINUS, arguments);
    machine.solutions(template, &answers)
}

/// The cell of the argument; `None` if the term has no such argument.
fn argument_cell(machine: &Machine, index: Cell, term: Cell) -> Result<Option<Address>, Error> {
    let index = machine.count_argument(index)?;
    if !term.is_compound() {
        return Err(machine.expected("compound", term));
    }
    let exists = (1..=machine.arguments(term).len()).contains(&index);
    Ok(exists.then(|| term.address().plus(index - usize::from(term.is(Tag::List)))))
}

fn setarg(machine: &mut Machine, arguments: &[Cell]) -> Outcome {
    let Some(cell) = argument_cell(machine, arguments[0], arguments[1])? else {
        return Ok(false);
    };
    let value = machine.globalise(arguments[2]);
    machine.aip.state.assign(cell, value);
    Ok(true)
}

fn nb_setarg(machine: &mut Machine, arguments: &[Cell]) -> Outcome {
    let Some(cell) = argument_cell(machine, arguments[0], arguments[1])? else {
        return Ok(false);
    };
    let mut value = arguments[2];
    if value.is_pointer() {
        value = machine.copy_term(value, true, false)?;
        machine.freeze_heap();
    }
    machine.aip.state.store(cell, value);
    Ok(true)
}
