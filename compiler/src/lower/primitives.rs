//! `functor/3`, `arg/3` and `compare/3` as choices between primitives, for the `unfold` pass.
//!
//! Each function gives the branches for well-typed calls. The host gets the rest, and raises the
//! errors.

use aipsim::{Atom, Cell, Condition, MAX_PREDICATE_ARITY, Tags};

use super::lowering::Lowering;
use crate::ir::goal::{Branch, Goal, Primitive, Test};

pub fn functor(lowering: &mut Lowering, term: Cell, name: Cell, arity: Cell) -> Vec<Branch> {
    let [own_name, own_arity, made] = [(); 3].map(|()| lowering.new_variable());
    let inspect = vec![
        Goal::Primitive(Primitive::Name(term), own_name.0),
        Goal::Primitive(Primitive::Arity(term), own_arity.0),
        Goal::Unify(vec![(name, own_name.1), (arity, own_arity.1)]),
    ];
    let can_make = vec![
        has_tag(Tags::ATOM, name),
        has_tag(Tags::INTEGER, arity),
        compares(Condition::Greater, arity, 0),
        compares(Condition::LessOrEqual, arity, MAX_PREDICATE_ARITY as i64),
    ];
    let make = vec![
        Goal::Primitive(Primitive::Make { name, arity }, made.0),
        unify(term, made.1),
    ];
    let no_arguments = Test::Order(Condition::Equal, arity, Cell::integer(0));
    vec![
        Branch::when(vec![has_tag(!Tags::VARIABLE, term)], inspect),
        Branch::when(can_make, make),
        Branch::when(
            vec![Goal::Test(no_arguments), has_tag(Tags::ATOMIC, name)],
            vec![unify(term, name)],
        )
        .rarely(),
    ]
}

pub fn arg(lowering: &mut Lowering, index: Cell, of: Cell, argument: Cell) -> Vec<Branch> {
    let found = lowering.new_variable();
    let well_typed = |last| {
        vec![
            has_tag(Tags::INTEGER, index),
            has_tag(Tags::COMPOUND, of),
            last,
        ]
    };
    let load = Goal::Primitive(Primitive::Argument { index, of }, found.0);
    vec![
        Branch::when(well_typed(load), vec![unify(argument, found.1)]),
        Branch::when(
            well_typed(compares(Condition::GreaterOrEqual, index, 0)),
            vec![Goal::Fail],
        )
        .rarely(),
    ]
}

pub fn compare(lowering: &mut Lowering, order: Cell, left: Cell, right: Cell) -> Vec<Branch> {
    let found = lowering.new_variable();
    let compare = Goal::Primitive(Primitive::Compare(left, right), found.0);
    let unbound = Branch::when(
        vec![has_tag(Tags::VARIABLE, order)],
        vec![compare, unify(order, found.1)],
    );
    let given = [
        (Atom::LESS, Condition::Less),
        (Atom::EQUAL, Condition::Equal),
        (Atom::GREATER, Condition::Greater),
    ];
    let given = given.map(|(name, condition)| {
        Branch::when(
            vec![Goal::Test(Test::Order(
                Condition::Equal,
                order,
                name.into(),
            ))],
            vec![Goal::Test(Test::Order(condition, left, right))],
        )
    });
    std::iter::once(unbound).chain(given).collect()
}

fn has_tag(tags: Tags, term: Cell) -> Goal {
    Goal::Test(Test::Tags(tags, term))
}

fn compares(condition: Condition, term: Cell, bound: i64) -> Goal {
    Goal::Test(Test::Numbers(condition, term, Cell::integer(bound)))
}

fn unify(left: Cell, right: Cell) -> Goal {
    Goal::Unify(vec![(left, right)])
}
