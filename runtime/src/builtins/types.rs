//! Tests of what kind of term an argument is.

use aipsim::{Cell, Kind, Tag, Terms};

use super::Builtin;
use super::Run::{InContext, OnHeap};
use crate::context::Context;
use crate::error::Outcome;
use crate::heap::Heap;
use crate::heap::ListEnd;

#[rustfmt::skip]
pub(super) const TABLE: &[Builtin] = &[
    Builtin::iso("var", "@Term", "Term is an unbound variable.",
        OnHeap(|_, args| Ok(args[0].is(Tag::Ref)))),
    Builtin::iso("nonvar", "@Term", "Term is not an unbound variable.",
        OnHeap(|_, args| Ok(!args[0].is(Tag::Ref)))),
    Builtin::iso("atom", "@Term", "Term is an atom.",
        InContext(|cx, args| Ok(is_atom(cx, args[0])))),
    Builtin::iso("number", "@Term", "Term is an integer or a float.",
        OnHeap(|heap, args| Ok(heap.kind(args[0]).is_number()))),
    Builtin::iso("integer", "@Term", "Term is an integer.",
        OnHeap(|heap, args| Ok(heap.kind(args[0]) == Kind::Integer))),
    Builtin::iso("float", "@Term", "Term is a float.",
        OnHeap(|heap, args| Ok(heap.kind(args[0]) == Kind::Float))),
    Builtin::later("string", "@Term", "Term is a string.",
        OnHeap(|heap, args| Ok(heap.kind(args[0]) == Kind::String))),
    Builtin::iso("atomic", "@Term", "Term is an atom, a number or a string.",
        OnHeap(|_, args| Ok(!args[0].is(Tag::Ref) && !args[0].is_compound()))),
    Builtin::iso("compound", "@Term", "Term has arguments.",
        OnHeap(|_, args| Ok(args[0].is_compound()))),
    Builtin::iso("callable", "@Term", "Term is an atom or a compound term.",
        InContext(|cx, args| Ok(is_atom(cx, args[0]) || args[0].is_compound()))),
    Builtin::iso("ground", "@Term", "Term has no unbound variable.",
        OnHeap(|heap, args| Ok(heap.is_ground(args[0])))),
    Builtin::iso("acyclic_term", "@Term", "Term is finite.", OnHeap(acyclic_term)),
    Builtin::extra("cyclic_term", "@Term", "Some part of Term lies within itself.",
        OnHeap(|heap, args| Ok(!acyclic_term(heap, args)?))),
    Builtin::extra("is_list", "@Term", "Term is a list that ends in [].", OnHeap(is_list)),
];

fn is_atom(cx: &Context, term: Cell) -> bool {
    term.is(Tag::Atom) && !(term == Cell::NIL && cx.database.sets_empty_list_apart(cx.module()))
}

fn acyclic_term(heap: &mut Heap, args: &[Cell]) -> Outcome {
    let compounds = heap.count_compounds(args[0]);
    heap.charge(2 * compounds.unwrap_or(0));
    Ok(compounds.is_some())
}

fn is_list(heap: &mut Heap, args: &[Cell]) -> Outcome {
    let mut length = 0;
    let end = heap.walk_list(args[0], |_| length += 1);
    heap.charge(length);
    Ok(end == ListEnd::Nil)
}
