//! Global variables, and assignment to arguments.

use aipsim::{Atom, Cell, Terms};

use super::Builtin;
use super::Run::{InContext, OnHeap};
use crate::context::Context;
use crate::error::{Error, Outcome};
use crate::globals;
use crate::heap::Heap;

#[rustfmt::skip]
pub(super) const TABLE: &[Builtin] = &[
    Builtin::extra("nb_setval", "+Name, +Value", "Sets a global variable to a copy of Value, whatever backtracking does.", OnHeap(nb_setval)),
    Builtin::extra("b_setval", "+Name, +Value", "Sets a global variable until backtracking.", OnHeap(b_setval)),
    Builtin::extra("nb_getval", "+Name, -Value", "Reads a global variable.", OnHeap(getval)),
    Builtin::extra("b_getval", "+Name, -Value", "Reads a global variable.", OnHeap(getval)),
    Builtin::extra("nb_current", "?Name, ?Value", "A global variable has this value.", InContext(nb_current)),
    Builtin::extra("nb_delete", "+Name", "Removes a global variable.", OnHeap(nb_delete)),
    Builtin::extra("setarg", "+Index, +Term, +Value", "Replaces an argument until backtracking.", OnHeap(setarg)),
    Builtin::extra("nb_setarg", "+Index, +Term, +Value", "Replaces an argument by a copy of Value, whatever backtracking does.", OnHeap(nb_setarg)),
    Builtin::later("nb_linkarg", "+Index, +Term, +Value", "The same, but a Value that is already such a copy, or was linked last, is shared and not copied again.", OnHeap(nb_linkarg)),
];

/// The global variables that the system keeps for itself, which `nb_current/2` does not enumerate.
const HIDDEN_NAMES: [&str; 5] = [
    "$inference_limit",
    "$linked",
    "$residue",
    "$term",
    "$variable_names",
];

fn nb_setval(heap: &mut Heap, arguments: &[Cell]) -> Outcome {
    globals::set(heap, heap.atom_argument(arguments[0])?, arguments[1])?;
    Ok(true)
}

fn b_setval(heap: &mut Heap, arguments: &[Cell]) -> Outcome {
    globals::assign(heap, heap.atom_argument(arguments[0])?, arguments[1])?;
    Ok(true)
}

fn getval(heap: &mut Heap, arguments: &[Cell]) -> Outcome {
    let value = globals::value(heap, heap.atom_argument(arguments[0])?);
    let value = value.ok_or(Error::Existence("variable", arguments[0]))?;
    Ok(heap.unify(arguments[1], value))
}

fn nb_current(cx: &mut Context, arguments: &[Cell]) -> Outcome {
    let given = arguments[0].as_atom();
    let is_shown = |name: &Atom| !HIDDEN_NAMES.contains(&cx.heap.text(*name));
    let names = given.map_or_else(
        || cx.heap.memory.global_names().filter(is_shown).collect(),
        |name| vec![name],
    );
    let row = |name: Atom| Some([name.into(), globals::value(&cx.heap, name)?]);
    let rows = names.into_iter().filter_map(row).collect();
    cx.matching_rows([arguments[0], arguments[1]], rows)
}

fn nb_delete(heap: &mut Heap, name: &[Cell]) -> Outcome {
    globals::remove(heap, heap.atom_argument(name[0])?);
    Ok(true)
}

/// The position from 0 of an argument; `None` if the term has no such argument.
fn argument_position(heap: &Heap, index: Cell, term: Cell) -> Result<Option<usize>, Error> {
    let position = heap.count_argument(index)?.checked_sub(1);
    if !term.is_compound() {
        return Err(heap.expected("compound", term));
    }
    Ok(position.filter(|&position| position < heap.arguments(term).len()))
}

fn setarg(heap: &mut Heap, arguments: &[Cell]) -> Outcome {
    let Some(position) = argument_position(heap, arguments[0], arguments[1])? else {
        return Ok(false);
    };
    heap.assign_argument(arguments[1], position, arguments[2])?;
    Ok(true)
}

fn nb_setarg(heap: &mut Heap, arguments: &[Cell]) -> Outcome {
    let Some(position) = argument_position(heap, arguments[0], arguments[1])? else {
        return Ok(false);
    };
    heap.overwrite_argument(arguments[1], position, arguments[2])?;
    Ok(true)
}

/// No term of the heap can outlive backtracking, so the link is to a copy. A global variable remembers
/// the last one, since a queue links each new cell twice.
fn nb_linkarg(heap: &mut Heap, arguments: &[Cell]) -> Outcome {
    let Some(position) = argument_position(heap, arguments[0], arguments[1])? else {
        return Ok(false);
    };
    let (value, name) = (arguments[2], heap.atoms.intern_pinned("$linked"));
    let last = globals::value(heap, name).and_then(|it| heap.parts(it, Atom::MINUS));
    let kept = match last {
        _ if heap.memory.is_kept(value) || !value.is_pointer() => value,
        Some([original, copy])
            if original == value
                && heap.memory.is_kept(copy)
                && heap.are_variants(value, copy)? =>
        {
            copy
        }
        _ => {
            let copy = heap.lasting_copy(value)?;
            let pair = heap.compound(Atom::MINUS, &[value, copy])?;
            globals::assign(heap, name, pair)?;
            copy
        }
    };
    heap.link_argument(arguments[1], position, kept)
        .map(|()| true)
}
