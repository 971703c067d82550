//! Unification, and the ways to compare two terms.

use std::cmp::Ordering;

use aipsim::{Atom, Cell, Tag, Terms};

use super::Builtin;
use super::Run::{InContext, OnHeap};
use crate::context::Context;
use crate::error::{Error, Outcome};
use crate::heap::Heap;

#[rustfmt::skip]
pub(super) const TABLE: &[Builtin] = &[
    Builtin::iso("=", "?Left, ?Right", "Unifies the two terms, with no occurs check.",
        OnHeap(|heap, args| Ok(heap.unify(args[0], args[1])))),
    Builtin::iso("\\=", "@Left, @Right", "The two terms do not unify.", InContext(not_unifiable)),
    Builtin::iso("unify_with_occurs_check", "?Left, ?Right",
        "Unifies the two terms, unless the result would be cyclic.", OnHeap(unify_with_occurs_check)),
    Builtin::extra("unifiable", "@Left, @Right, -Equations",
        "Equations lists, as Variable = Value, the bindings that would unify the two terms.",
        OnHeap(unifiable)),
    Builtin::iso("subsumes_term", "@General, @Specific",
        "Binding only the variables of General can make it identical to Specific.", OnHeap(subsumes_term)),
    Builtin::iso("==", "@Left, @Right", "The two terms are identical.",
        OnHeap(|heap, args| Ok(heap.compare(args[0], args[1]).is_eq()))),
    Builtin::iso("\\==", "@Left, @Right", "The two terms are not identical.",
        OnHeap(|heap, args| Ok(heap.compare(args[0], args[1]).is_ne()))),
    Builtin::iso("@<", "@Left, @Right", "Left comes before Right in the standard order.",
        OnHeap(|heap, args| Ok(heap.compare(args[0], args[1]).is_lt()))),
    Builtin::iso("@=<", "@Left, @Right", "Left does not come after Right in the standard order.",
        OnHeap(|heap, args| Ok(heap.compare(args[0], args[1]).is_le()))),
    Builtin::iso("@>", "@Left, @Right", "Left comes after Right in the standard order.",
        OnHeap(|heap, args| Ok(heap.compare(args[0], args[1]).is_gt()))),
    Builtin::iso("@>=", "@Left, @Right", "Left does not come before Right in the standard order.",
        OnHeap(|heap, args| Ok(heap.compare(args[0], args[1]).is_ge()))),
    Builtin::iso("compare", "?Order, @Left, @Right",
        "Order is <, = or >, by the standard order: variables, numbers, strings, atoms, compounds.",
        OnHeap(compare)),
    Builtin::extra("=@=", "@Left, @Right", "The two terms differ only in the naming of variables.",
        OnHeap(|heap, args| heap.are_variants(args[0], args[1]))),
    Builtin::extra("\\=@=", "@Left, @Right", "The two terms are not variants of each other.",
        OnHeap(|heap, args| Ok(!heap.are_variants(args[0], args[1])?))),
    Builtin::extra("same_term", "@Left, @Right",
        "The two are one term in memory, so that setarg/3 on either changes both.", OnHeap(same_term)),
];

fn same_term(heap: &mut Heap, args: &[Cell]) -> Outcome {
    Ok(args[0] == args[1] || args[0].is(Tag::Boxed) && heap.compare(args[0], args[1]).is_eq())
}

fn not_unifiable(cx: &mut Context, args: &[Cell]) -> Outcome {
    let (unifies, wakes) = cx.heap.would_unify(args[0], args[1]);
    if !(unifies && wakes) {
        return Ok(!unifies);
    }
    // The woken goals decide whether the terms really unify.
    let equation = cx.heap.compound(Atom::EQUAL, args)?;
    let goal = cx.heap.compound(Atom::NOT_PROVABLE, &[equation])?;
    cx.tail_call(goal)
}

/// Unification ends on cyclic terms, so one check afterwards does for a check at every binding.
fn unify_with_occurs_check(heap: &mut Heap, args: &[Cell]) -> Outcome {
    if !heap.unify(args[0], args[1]) {
        return Ok(false);
    }
    let compounds = heap.count_compounds(args[0]);
    heap.charge(2 * compounds.unwrap_or(0));
    Ok(compounds.is_some())
}

fn unifiable(heap: &mut Heap, args: &[Cell]) -> Outcome {
    let Some(bindings) = heap.unifier(args[0], args[1])? else {
        return Ok(false);
    };
    let mut writer = heap.reserve(3 * bindings.len())?;
    let equations = bindings.iter().map(|it| writer.compound(Atom::EQUAL, it));
    let equations = Vec::from_iter(equations);
    let equations = heap.list(equations)?;
    Ok(heap.unify(args[2], equations))
}

fn subsumes_term(heap: &mut Heap, args: &[Cell]) -> Outcome {
    let variables = heap.term_variables(args[1]);
    Ok(heap.undoing(|heap| {
        // Each must still be a variable of its own; binding it shows up a later one that is not.
        heap.unify(args[0], args[1])
            && variables.iter().all(|&variable| {
                heap.deref(variable).is(Tag::Ref) && heap.unify(variable, Cell::NIL)
            })
    }))
}

fn compare(heap: &mut Heap, args: &[Cell]) -> Outcome {
    if !args[0].is(Tag::Ref)
        && !matches!(
            heap.atom_argument(args[0])?,
            Atom::LESS | Atom::EQUAL | Atom::GREATER
        )
    {
        return Err(Error::Domain("order", args[0]));
    }
    let order = match heap.compare(args[1], args[2]) {
        Ordering::Less => Atom::LESS,
        Ordering::Equal => Atom::EQUAL,
        Ordering::Greater => Atom::GREATER,
    };
    Ok(heap.unify(args[0], order.into()))
}
