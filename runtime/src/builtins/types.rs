//! Tests of what kind of term an argument is.

use aipsim::{BoxHeader, Cell, Tag, Terms};

use super::Builtin;
use crate::term::ListEnd;
use crate::{Machine, Outcome};

#[rustfmt::skip]
pub(super) const TABLE: &[Builtin] = &[
    Builtin::iso("var", "@Term", "Term is an unbound variable.",
        |_, args| Ok(args[0].is(Tag::Ref))),
    Builtin::iso("nonvar", "@Term", "Term is not an unbound variable.",
        |_, args| Ok(!args[0].is(Tag::Ref))),
    Builtin::iso("atom", "@Term", "Term is an atom.",
        |_, args| Ok(args[0].is(Tag::Atom))),
    Builtin::iso("number", "@Term", "Term is an integer or a float.",
        |_, args| Ok(is_number(args[0]))),
    Builtin::iso("integer", "@Term", "Term is an integer.",
        |m, args| Ok(is_number(args[0]) && !is_float(m, args[0]))),
    Builtin::iso("float", "@Term", "Term is a float.",
        |m, args| Ok(is_float(m, args[0]))),
    Builtin::iso("atomic", "@Term", "Term is an atom or a number.",
        |_, args| Ok(args[0].is(Tag::Atom) || is_number(args[0]))),
    Builtin::iso("compound", "@Term", "Term has arguments.",
        |_, args| Ok(args[0].is_compound())),
    Builtin::iso("callable", "@Term", "Term is an atom or a compound term.",
        |_, args| Ok(args[0].is(Tag::Atom) || args[0].is_compound())),
    Builtin::iso("ground", "@Term", "Term has no unbound variable.",
        |m, args| Ok(m.is_ground(args[0]))),
    Builtin::iso("acyclic_term", "@Term", "Term is finite.", acyclic_term),
    Builtin::extra("cyclic_term", "@Term", "Some part of Term lies within itself.",
        |m, args| Ok(!acyclic_term(m, args)?)),
    Builtin::extra("is_list", "@Term", "Term is a list that ends in [].", is_list),
];

fn is_number(term: Cell) -> bool {
    term.is(Tag::Integer) || term.is(Tag::Boxed)
}

fn is_float(m: &Machine, term: Cell) -> bool {
    term.is(Tag::Boxed) && m.boxed(term)[0] == BoxHeader::FLOAT.0
}

fn acyclic_term(m: &mut Machine, args: &[Cell]) -> Outcome {
    let compounds = m.count_compounds(args[0]);
    m.charge(2 * compounds.unwrap_or(0));
    Ok(compounds.is_some())
}

fn is_list(m: &mut Machine, args: &[Cell]) -> Outcome {
    let mut length = 0;
    let end = m.walk_list(args[0], |_| length += 1);
    m.charge(length);
    Ok(end == ListEnd::Nil)
}
