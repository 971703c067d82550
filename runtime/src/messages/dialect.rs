//! Tells of the errors that the dialect `swi` would not have raised.

use aipsim::{Atom, Cell, Tag, Terms};

use crate::context::Context;

pub(super) const NO_ERROR_IN_SWI: &str = "this is no error with --dialect swi";

/// The builtins for which SWI-Prolog takes a number or a string in place of an atom.
const TAKING_ANY_TEXT: [&str; 10] = [
    "atom_length/2",
    "atom_chars/2",
    "atom_codes/2",
    "atom_concat/3",
    "sub_atom/5",
    "atom_number/2",
    "upcase_atom/2",
    "downcase_atom/2",
    "atomic_list_concat/2",
    "atomic_list_concat/3",
];

/// Whether an error comes from ISO's being stricter than SWI-Prolog, or from a text that would have
/// been a string.
pub(super) fn is_no_error_in_swi(cx: &Context, formal: Cell, builtin: Option<&str>) -> bool {
    let heap = &cx.heap;
    let Some(class) = heap.functor(formal).filter(|_| !heap.is_swi()) else {
        return false;
    };
    let word = |index: usize| {
        let atom = heap
            .arguments(formal)
            .get(index)
            .and_then(|&it| heap.deref(it).as_atom());
        atom.map_or("", |it| heap.text(it))
    };
    let culprit = heap
        .arguments(formal)
        .last()
        .map_or(Cell::NIL, |&it| heap.deref(it));
    let is_codes = heap
        .parts(culprit, Atom::DOT)
        .is_some_and(|[first, _]| first.is(Tag::Integer));
    let builtin = builtin.unwrap_or("");
    match (heap.text(class.name()), word(0)) {
        ("type_error", "atom" | "atomic") => {
            TAKING_ANY_TEXT.contains(&builtin)
                && (is_codes || heap.kind(culprit).is_number() && builtin != "atom_number/2")
        }
        ("type_error", "character") => culprit.is(Tag::Integer) && builtin.contains("char"),
        ("type_error", "integer") => culprit.is(Tag::Atom) && builtin.ends_with("_codes/2"),
        ("type_error", "list") => {
            !culprit.is(Tag::List)
                && ["findall/3", "bagof/3", "setof/3", "term_variables/2"].contains(&builtin)
        }
        ("type_error", "float") => culprit.is(Tag::Integer),
        ("type_error", "string") => is_codes,
        ("domain_error", "prolog_flag") => true,
        ("domain_error", "write_option" | "read_option" | "stream_option") => {
            heap.arguments(culprit).len() == 1
        }
        ("permission_error", "access") => {
            let indicator = heap.strip_module(Atom::USER, culprit).1;
            super::indicated(heap, indicator).is_some_and(|it| !super::is_built_in(cx, it))
        }
        _ => false,
    }
}
