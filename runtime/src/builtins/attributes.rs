//! Attributed variables. Binding one calls `Module:attr_unify_hook(Value, Other)` for each attribute.

use aipsim::{Atom, Cell, Tag};

use super::Builtin;
use crate::{Error, Machine, Outcome};

#[rustfmt::skip]
pub(super) const TABLE: &[Builtin] = &[
    Builtin::extra("attvar", "@Term", "Term is a variable with an attribute.", |machine, term| Ok(machine.attributes(term[0]) != Cell::NIL)),
    Builtin::extra("put_attr", "-Variable, +Module, +Value", "Sets a variable's attribute until backtracking.", |machine, arguments| replace(machine, arguments, Some(arguments[2]))),
    Builtin::extra("get_attr", "@Variable, +Module, -Value", "The variable has this attribute.", get_attr),
    Builtin::extra("del_attr", "@Variable, +Module", "Removes a variable's attribute until backtracking.", del_attr),
    Builtin::extra("get_attrs", "@Variable, -Attributes", "Gives all attributes, as `att(Module, Value, Rest)` ending in `[]`.", get_attrs),
];

fn replace(machine: &mut Machine, arguments: &[Cell], value: Option<Cell>) -> Outcome {
    let (variable, module) = (
        arguments[0],
        Cell::from(machine.atom_argument(arguments[1])?),
    );
    if !variable.is(Tag::Ref) {
        return Err(Error::Uninstantiation(variable));
    }
    let mut attributes = machine.attribute_list(machine.attributes(variable));
    match (
        attributes
            .iter()
            .position(|attribute| attribute.0 == module),
        value,
    ) {
        (Some(position), Some(value)) => attributes[position].1 = value,
        (Some(position), None) => drop(attributes.remove(position)),
        (None, Some(value)) => attributes.push((module, value)),
        (None, None) => return Ok(true),
    }
    let chain = attributes
        .into_iter()
        .rev()
        .fold(Cell::NIL, |rest, (module, value)| {
            machine.compound(Atom::ATTRIBUTE, &[module, value, rest])
        });
    // Building the chain may have moved the variable off the stack.
    machine.expect_woken_goals();
    machine.set_attributes(aipsim::Terms::deref(machine, variable), chain);
    Ok(true)
}

fn del_attr(machine: &mut Machine, arguments: &[Cell]) -> Outcome {
    Ok(!arguments[0].is(Tag::Ref) || replace(machine, arguments, None)?)
}

fn get_attr(machine: &mut Machine, arguments: &[Cell]) -> Outcome {
    machine.atom_argument(arguments[1])?;
    let mut chain = machine.attributes(arguments[0]);
    while let Some([module, value, rest]) = machine.parts(chain, Atom::ATTRIBUTE) {
        if module == arguments[1] {
            return Ok(machine.unify(arguments[2], value));
        }
        chain = rest;
    }
    Ok(false)
}

fn get_attrs(machine: &mut Machine, arguments: &[Cell]) -> Outcome {
    let chain = machine.attributes(arguments[0]);
    Ok(chain != Cell::NIL && machine.unify(arguments[1], chain))
}
