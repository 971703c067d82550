//! Attributed variables. Binding one calls `Module:attr_unify_hook(Value, Other)` for each attribute.

use aipsim::{Atom, Cell, Tag};

use super::Builtin;
use super::Run::{InContext, OnHeap};
use crate::context::Context;
use crate::error::{Error, Outcome};
use crate::heap::Heap;

#[rustfmt::skip]
pub(super) const TABLE: &[Builtin] = &[
    Builtin::extra("attvar", "@Term", "Term is a variable with an attribute.", OnHeap(|heap, term| Ok(heap.attributes(term[0]) != Cell::NIL))),
    Builtin::extra("put_attr", "-Variable, +Module, +Value", "Sets a variable's attribute until backtracking.", InContext(put_attr)),
    Builtin::extra("get_attr", "@Variable, +Module, -Value", "The variable has this attribute.", OnHeap(get_attr)),
    Builtin::extra("del_attr", "@Variable, +Module", "Removes a variable's attribute until backtracking.", OnHeap(del_attr)),
    Builtin::extra("get_attrs", "@Variable, -Attributes", "Gives all attributes, as `att(Module, Value, Rest)` ending in `[]`.", OnHeap(get_attrs)),
    Builtin::extra("$del_attrs", "@Term", "Removes all attributes of a variable until backtracking.", OnHeap(del_attrs)),
    Builtin::extra("$note_attributes", "", "Has each variable that gets an attribute noted for `call_residue_vars/2`.", OnHeap(|heap, _| { heap.memory.take_over_attributes(); Ok(true) })),
];

/// Sets one attribute of a variable, or with `None` removes it.
fn replace(heap: &mut Heap, arguments: &[Cell], value: Option<Cell>) -> Outcome {
    let (variable, module) = (arguments[0], heap.atom_argument(arguments[1])?.into());
    if !variable.is(Tag::Ref) {
        return Err(Error::Uninstantiation(variable));
    }
    let mut attributes = Vec::from_iter(heap.attribute_list(heap.attributes(variable)));
    match (attributes.iter().position(|it| it.0 == module), value) {
        (Some(position), Some(value)) => attributes[position].1 = value,
        (Some(position), None) => drop(attributes.remove(position)),
        (None, Some(value)) => attributes.push((module, value)),
        (None, None) => return Ok(true),
    }
    let chain = chain_of(heap, attributes)?;
    heap.set_attributes(variable, chain)?;
    Ok(true)
}

fn chain_of(heap: &mut Heap, attributes: Vec<(Cell, Cell)>) -> Result<Cell, Error> {
    let link = |rest, (module, value)| heap.compound(Atom::ATTRIBUTE, &[module, value, rest]);
    attributes.into_iter().rev().try_fold(Cell::NIL, link)
}

fn del_attrs(heap: &mut Heap, arguments: &[Cell]) -> Outcome {
    if heap.attributes(arguments[0]) != Cell::NIL {
        heap.set_attributes(arguments[0], Cell::NIL)?;
    }
    Ok(true)
}

fn put_attr(cx: &mut Context, arguments: &[Cell]) -> Outcome {
    cx.database.expect_woken_goals();
    replace(&mut cx.heap, arguments, Some(arguments[2]))
}

fn del_attr(heap: &mut Heap, arguments: &[Cell]) -> Outcome {
    Ok(!arguments[0].is(Tag::Ref) || replace(heap, arguments, None)?)
}

fn get_attr(heap: &mut Heap, arguments: &[Cell]) -> Outcome {
    heap.atom_argument(arguments[1])?;
    let chain = heap.attributes(arguments[0]);
    let found = heap.attribute_list(chain).find(|it| it.0 == arguments[1]);
    Ok(found.is_some_and(|(_, value)| heap.unify(arguments[2], value)))
}

fn get_attrs(heap: &mut Heap, arguments: &[Cell]) -> Outcome {
    let mut chain = heap.attributes(arguments[0]);
    if (heap.attribute_list(chain)).any(|it| it.0 == Heap::SOLVER_KEY) {
        let stand_in = (Atom::CLPFD.into(), heap.atom("private"));
        let shown = |it: (Cell, Cell)| {
            if it.0 == Heap::SOLVER_KEY {
                stand_in
            } else {
                it
            }
        };
        let attributes = Vec::from_iter(heap.attribute_list(chain).map(shown));
        chain = chain_of(heap, attributes)?;
    }
    Ok(chain != Cell::NIL && heap.unify(arguments[1], chain))
}
