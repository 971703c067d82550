//! Unification, and the ways to compare two terms.

use std::cmp::Ordering;

use aipsim::{Atom, Cell, Tag, Terms};

use super::Builtin;
use crate::{Error, Machine, Outcome};

#[rustfmt::skip]
pub(super) const TABLE: &[Builtin] = &[
    Builtin::iso("=", "?Left, ?Right", "Unifies the two terms, with no occurs check.",
        |m, args| Ok(m.unify(args[0], args[1]))),
    Builtin::iso("\\=", "@Left, @Right", "The two terms do not unify.", not_unifiable),
    Builtin::iso("unify_with_occurs_check", "?Left, ?Right",
        "Unifies the two terms, unless the result would be cyclic.", unify_with_occurs_check),
    Builtin::extra("unifiable", "@Left, @Right, -Equations",
        "Equations lists, as Variable = Value, the bindings that would unify the two terms.",
        unifiable),
    Builtin::iso("subsumes_term", "@General, @Specific",
        "Binding only the variables of General can make it identical to Specific.", subsumes_term),
    Builtin::iso("==", "@Left, @Right", "The two terms are identical.",
        |m, args| Ok(m.compare(args[0], args[1]).is_eq())),
    Builtin::iso("\\==", "@Left, @Right", "The two terms are not identical.",
        |m, args| Ok(m.compare(args[0], args[1]).is_ne())),
    Builtin::iso("@<", "@Left, @Right", "Left comes before Right in the standard order.",
        |m, args| Ok(m.compare(args[0], args[1]).is_lt())),
    Builtin::iso("@=<", "@Left, @Right", "Left does not come after Right in the standard order.",
        |m, args| Ok(m.compare(args[0], args[1]).is_le())),
    Builtin::iso("@>", "@Left, @Right", "Left comes after Right in the standard order.",
        |m, args| Ok(m.compare(args[0], args[1]).is_gt())),
    Builtin::iso("@>=", "@Left, @Right", "Left does not come before Right in the standard order.",
        |m, args| Ok(m.compare(args[0], args[1]).is_ge())),
    Builtin::iso("compare", "?Order, @Left, @Right",
        "Order is <, = or >, by the standard order: variables, floats, integers, atoms, compounds.",
        compare),
    Builtin::extra("=@=", "@Left, @Right", "The two terms differ only in the naming of variables.",
        |m, args| Ok(m.are_variants(args[0], args[1]))),
    Builtin::extra("\\=@=", "@Left, @Right", "The two terms are not variants of each other.",
        |m, args| Ok(!m.are_variants(args[0], args[1]))),
    Builtin::extra("same_term", "@Left, @Right",
        "The two are one term in memory, so that setarg/3 on either changes both.", same_term),
];

fn same_term(m: &mut Machine, args: &[Cell]) -> Outcome {
    Ok(args[0] == args[1] || args[0].is(Tag::Boxed) && m.compare(args[0], args[1]).is_eq())
}

fn not_unifiable(m: &mut Machine, args: &[Cell]) -> Outcome {
    let woken = m.aip.state.woken.len();
    let (unified, wakes) =
        m.undoing(|m| (m.unify(args[0], args[1]), m.aip.state.woken.len() > woken));
    if !(unified && wakes) {
        return Ok(!unified);
    }
    // The woken goals have the last word.
    let equation = m.compound(Atom::EQUAL, args);
    let goal = m.compound(Atom::NOT_PROVABLE, &[equation]);
    m.tail_call(goal)
}

/// Unification ends on cyclic terms, so one check afterwards does for a check at every binding.
fn unify_with_occurs_check(m: &mut Machine, args: &[Cell]) -> Outcome {
    if !m.unify(args[0], args[1]) {
        return Ok(false);
    }
    let compounds = m.count_compounds(args[0]);
    m.charge(2 * compounds.unwrap_or(0));
    Ok(compounds.is_some())
}

fn unifiable(m: &mut Machine, args: &[Cell]) -> Outcome {
    let mark = m.aip.state.tr;
    let bindings = m.undoing(|m| {
        m.unify(args[0], args[1]).then(|| {
            let trail = m.cells(mark, m.aip.state.tr.cells_from(mark));
            let binding = |&variable: &Cell| [variable, m.aip.state.load(variable.address())];
            trail.iter().rev().map(binding).collect::<Vec<_>>()
        })
    });
    let Some(bindings) = bindings else {
        return Ok(false);
    };
    m.reserve(5 * bindings.len())?;
    let equations: Vec<Cell> = bindings
        .iter()
        .map(|pair| m.compound(Atom::EQUAL, pair))
        .collect();
    let equations = m.list(equations);
    Ok(m.unify(args[2], equations))
}

fn subsumes_term(m: &mut Machine, args: &[Cell]) -> Outcome {
    let variables = m.term_variables(args[1]);
    Ok(m.undoing(|m| {
        // Each must still be a variable of its own; binding it shows up a later one that is not.
        m.unify(args[0], args[1])
            && variables
                .iter()
                .all(|&variable| m.deref(variable).is(Tag::Ref) && m.unify(variable, Cell::NIL))
    }))
}

fn compare(m: &mut Machine, args: &[Cell]) -> Outcome {
    if !args[0].is(Tag::Ref)
        && !matches!(
            m.atom_argument(args[0])?,
            Atom::LESS | Atom::EQUAL | Atom::GREATER
        )
    {
        return Err(Error::Domain("order", args[0]));
    }
    let order = match m.compare(args[1], args[2]) {
        Ordering::Less => Atom::LESS,
        Ordering::Equal => Atom::EQUAL,
        Ordering::Greater => Atom::GREATER,
    };
    Ok(m.unify(args[0], order.into()))
}
