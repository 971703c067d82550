//! Which goals are taken to be able to replace a static predicate.

use aip_compiler::Redefinitions;
use aip_compiler::syntax::{Operators, ReadOptions, read_term};
use aipsim::{Atom, Atoms, Functor, Term};

const SYSTEM: [(&str, &str); 11] = [
    (",", ":First, :Second"),
    (":", "+Module, :Goal"),
    ("call", ":Goal"),
    ("call", ":Goal, ?A"),
    ("findall", "?Template, :Goal, ?List"),
    ("maplist", ":Goal, ?List"),
    ("consult", ":Files"),
    ("assertz", ":Clause"),
    ("retract", ":Clause"),
    ("format", "+Format, :Arguments"),
    ("format", "+Output, +Format, :Arguments"),
];

fn start(text: &str) -> (Redefinitions, Term, Atoms) {
    let mut atoms = Atoms::default();
    let (operators, text) = (Operators::standard(&mut atoms), format!("{text}."));
    let reading = read_term(&text, 0, &mut atoms, &operators, &ReadOptions::default());
    (
        Redefinitions::new(SYSTEM, &mut atoms),
        reading.outcome.unwrap().unwrap().term,
        atoms,
    )
}

/// The name of each suspect in a body.
fn suspects(body: &str) -> Vec<String> {
    let (mut found, Term { record, root }, atoms) = start(body);
    found.note_body(&record, root, Atom::USER, &atoms);
    found
        .suspects()
        .map(|key| atoms.text(key.functor.name()).to_owned())
        .collect()
}

#[test]
fn written_goals_that_do_not_load_are_harmless() {
    for body in [
        "p(X), write(consult(X)) ; m:q(G)",
        "maplist(show(X), Xs), findall(X, (p(X), call(call(q))), Ps)",
        "assertz(fact(X)), assertz(m:(rule(X) :- p(X))), retract(Clause)",
        "findall(X, format('~w', [X]), _), format(\"~w\", Xs)",
    ] {
        assert_eq!(suspects(body), [""; 0], "{body}");
    }
}

#[test]
fn the_outermost_goal_around_a_load_or_an_unknown_goal_is_suspect() {
    for (body, suspect) in [
        ("p, m:consult(f)", "consult"),
        ("make", "make"),
        ("call(G)", "call"),
        ("M:G", ":"),
        ("maplist(consult, Files)", "maplist"),
        ("maplist(call, Goals)", "maplist"),
        ("findall(X, Y^(p, call(G, X)), Xs)", "findall"),
        ("assertz(Clause)", "assertz"),
        ("assertz((p :- consult(f)))", "assertz"),
        ("format('~@', [G])", "format"),
        ("format(Format, [G])", "format"),
    ] {
        assert_eq!(suspects(body), [suspect], "{body}");
    }
}

#[test]
fn a_query_may_start_by_loading() {
    for (query, is_suspect) in [
        ("consult(f), consult(g), main", false),
        ("main, consult(f)", true),
    ] {
        let (mut found, Term { record, root }, atoms) = start(query);
        assert_eq!(
            found.note_query(&record, root, Atom::USER, &atoms),
            is_suspect,
            "{query}"
        );
    }
}

#[test]
fn an_asserted_clause_may_hide_a_builtin() {
    let (mut found, Term { record, root }, mut atoms) = start("assertz(maplist(_, _))");
    assert!(found.note_body(&record, root, Atom::USER, &atoms));
    assert!(found.may_hide(Functor::new(atoms.intern("maplist"), 2)));
}
