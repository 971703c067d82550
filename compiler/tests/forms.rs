//! What each stage makes of a small predicate.

mod support;

use aip_compiler::{Forms, Passes, Program, forms};
use aipsim::Atoms;
use insta::assert_snapshot;
use support::Source;

fn forms_of(text: &str, passes: Passes) -> Forms {
    let mut atoms = Atoms::default();
    let source = Source::read(text, &mut atoms);
    let definition = source.unfoldable(source.first_key()).unwrap();
    forms(&definition, &source, &mut atoms, passes).unwrap()
}

const COUNT: &str = "count(0) :- !. count(N) :- M is N - 1, count(M).";
const NOT_MEMBER: &str = "not_member(_, []). not_member(A, [B|L]) :- A \\== B, not_member(A, L).";
const APPEND_STEP: &str = "app([H|T], L, [H|R]) :- app(T, L, R).";

#[test]
fn lowering_makes_control_explicit() {
    let text = "p(X) :- ( X > 0 -> ! ; \\+ q(X) ), ( r, ! -> true ).";
    assert_snapshot!(forms_of(text, Passes::O2).lowered, @r"
    clause(_0) at level _1
      choice
        if
          test numbers gt(_0, 0)
        then
          cut _1
        or
          choice
            if
              call q/1 (_0)
            then
              fail
            or
      mark _5
      mark _4
      call r/0 ()
      cut _4
      cut _5
    ");
}

#[test]
fn lowering_unfolds_small_predicates() {
    let text = "area(R, A) :- square(R, S), A is 3 * S. square(X, Y) :- Y is X * X.";
    assert_snapshot!(forms_of(text, Passes::O2).lowered, @r"
    clause(_0, _1) at level _3
      inference square/2
      _2 is _0*_0
      _1 is 3*_2
    ");
}

#[test]
fn analysis_finds_demands_occurrences_and_numbers() {
    assert_snapshot!(forms_of(COUNT, Passes::O2).analysed, @r"
    argument 1 is likely a number
    clause 1
      needs 0 at argument 1
      cuts after position 0
      _0 occurs at 1
    clause 2
      _0 occurs at 0, 1
      _1 occurs at 1, 2
      loses registers at 2
    ");
}

#[test]
fn the_papers_index_plans_a_switch_on_the_heaviest_argument() {
    assert_snapshot!(forms_of(NOT_MEMBER, Passes::O1).plan, @r"
    switch on argument 2 (ByTag { constants: Table, structures: Table })
      case '.'/2
        try 2
      any atomic
        try 1
      variable
        try 1, 2
    ");
}

#[test]
fn the_plan_tests_guards_that_exclude_each_other_once() {
    let text = "p(X, Y) :- X < Y, less. p(X, Y) :- X >= Y, other.";
    assert_snapshot!(forms_of(text, Passes::O2).plan, @r"
    if numbers at argument 1, argument 2
      if test numbers lt(argument 1, argument 2)
        try 1 (Deep)
      else
        try 2 (Deep)
    else
      try 1 (Shallow), 2 (Shared)
    ");
}

#[test]
fn generation_gives_each_value_a_virtual_register() {
    assert_snapshot!(forms_of(APPEND_STEP, Passes::REGALLOC).generated, @r"
      jump            L0
    L0:
    % clause 1
      get_variable    V1, X1
      get_variable    V2, X2
      get_variable    V3, X3
      get_list        V1
      unify_variable  V4
      unify_variable  V5
      get_list        V3
      unify_value     V4
      unify_variable  V6
      put_value       V5, X1
      put_value       V2, X2
      put_value       V6, X3
      execute         app/3
    ");
}

#[test]
fn allocation_removes_the_moves() {
    assert_snapshot!(forms_of(APPEND_STEP, Passes::REGALLOC).allocated, @r"
      jump            L0
    L0:
    % clause 1
      get_list        X1
      unify_variable  X4
      unify_variable  X1
      get_list        X3
      unify_value     X4
      unify_variable  X3
      execute         app/3
    ");
}
