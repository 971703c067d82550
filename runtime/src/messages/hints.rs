//! Guesses at what would put an error right.

use super::{absent, indicated, quoted};
use crate::context::Context;
use crate::database::Catalogue;
use aipsim::{Atom, Cell, Functor, Tag, Terms};

const MAX_SUGGESTIONS: usize = 5;

pub(super) fn hint(cx: &mut Context, formal: Cell, builtin: Option<&str>) -> Option<String> {
    let is = |term: Cell, word: &str| {
        term.as_atom()
            .is_some_and(|atom| cx.heap.text(atom) == word)
    };
    if let Some([kind, missing]) = cx.heap.parts_named(formal, "existence_error")
        && is(kind, "procedure")
    {
        let functor = indicated(&cx.heap, cx.heap.strip_module(Atom::USER, missing).1)?;
        return unknown_predicate_hint(cx, functor);
    }
    if let Some([_, missing]) = cx.heap.parts_named(formal, "existence_error") {
        let [path] = cx.heap.parts_named(missing, "library")?;
        return absent::for_library(&quoted(cx, path));
    }
    if let Some([action, kind, culprit]) = cx.heap.parts_named(formal, "permission_error") {
        let indicator = cx.heap.strip_module(Atom::USER, culprit).1;
        let (functor, name) = (indicated(&cx.heap, indicator)?, quoted(cx, indicator));
        return if super::is_built_in(cx, functor) {
            Some(format!("{name} is built in"))
        } else if is(action, "access") && is(kind, "private_procedure") {
            Some(format!(
                "declare `:- public {name}.` or `:- dynamic {name}.`, or allow this for all \
                     predicates with `:- set_prolog_flag(protect_static_code, false).`"
            ))
        } else {
            let is_static = is(action, "modify") && is(kind, "static_procedure");
            is_static.then(|| format!("declare `:- dynamic {name}.` before its first clause"))
        };
    }
    if let Some([resource]) = cx.heap.parts_named(formal, "resource_error")
        && is(resource, "memory")
    {
        let megabytes = cx.heap.limit() >> 20;
        return Some(format!(
            "look for endless recursion, or raise --memory-limit from {megabytes}M"
        ));
    }
    if is(formal, "instantiation_error") && builtin == Some("arg/3") && !cx.heap.is_swi() {
        return Some("arg/3 does not enumerate, except with --dialect swi: give it each index with between/3".into());
    }
    let [kind, found] = cx.heap.parts_named(formal, "type_error")?;
    if is(kind, "evaluable") {
        return absent::for_name(cx.heap.text(indicated(&cx.heap, found)?.name()));
    }
    let on_text = is(kind, "atom") && builtin?.contains("atom");
    let hint = match found.tag() {
        _ if on_text && cx.heap.kind(found).is_number() => {
            "atomic_list_concat/2 makes an atom of numbers and atoms"
        }
        Tag::List if on_text => {
            "text in double quotes is a list of codes; an atom takes single quotes"
        }
        Tag::Integer if is(kind, "float") => {
            "for a negative power, make the base a float or use **"
        }
        _ => return None,
    };
    Some(hint.into())
}

/// Other arities of the same name, and names that a slip of the hand might have become this.
fn unknown_predicate_hint(cx: &mut Context, unknown: Functor) -> Option<String> {
    if let Some(library) = Catalogue::library_to_import(&cx.heap.atoms, unknown) {
        return Some(format!(
            "import it with `:- use_module(library({})).`",
            library.name
        ));
    }
    let visible = cx.database.visible_predicates(&mut cx.heap.atoms);
    let (name, arity) = (cx.heap.text(unknown.name()), unknown.arity());
    if (name, arity) == ("^", 2) {
        return Some("^ has a meaning only at the top of the goal of bagof/3 or setof/3".into());
    }
    if !visible.iter().any(|other| other.0 == name)
        && let Some(hint) = absent::for_name(name)
    {
        return Some(hint);
    }
    let tolerance = (name.len() / 4).clamp(1, 2);
    let distance = |other: &str| match other {
        _ if other == name => Some(0),
        _ if other.starts_with('$') || other.len().abs_diff(name.len()) > tolerance => None,
        // Among names this short, nearly all are near; among long ones the measure is slow.
        _ if !(3..100).contains(&name.len().min(other.len())) => None,
        _ => Some(strsim::osa_distance(
            &other.to_lowercase(),
            &name.to_lowercase(),
        )),
    };
    let mut near: Vec<_> = visible
        .iter()
        .filter(|other| (other.0.as_str(), other.1) != (name, arity))
        .filter_map(|(other, count)| Some((distance(other)?, count.abs_diff(arity), other, *count)))
        .filter(|&(distance, arities, ..)| distance == 0 || distance + arities <= tolerance)
        .collect();
    near.sort();
    near.dedup();
    let names = near
        .iter()
        .take(MAX_SUGGESTIONS)
        .map(|&(_, _, other, count)| {
            let mut text = String::new();
            aip_compiler::syntax::write_atom(&mut text, other);
            format!("{text}/{count}")
        });
    match names.collect::<Vec<_>>().split_last() {
        Some((only, [])) => Some(format!("did you mean {only}?")),
        Some((last, others)) => Some(format!("did you mean {} or {last}?", others.join(", "))),
        None => None,
    }
}
