//! The memory limit: what is dropped is reclaimed, and what is not ends in a catchable error.

mod common;

use common::{MODES, run};

const PROGRAM: &str = "
    :- dynamic(cell/2).
    garbage(0, _) :- !.
    garbage(N, _) :- functor(T, f, 100), M is N - 1, garbage(M, T).
    churn(0) :- !.
    churn(N) :- assertz(cell(N, f(N, N, N))), retract(cell(N, _)), !, M is N - 1, churn(M).
    names :- forall(between(1, 100000, N), atomic_list_concat([a_long_prefix_for_a_name_, N], _)).
    constraints(0) :- !.
    constraints(N) :- put_attr(_, a, N), M is N - 1, constraints(M).

    deeper(N) :- M is N + 1, deeper(M), true(N).
    true(_).
    longer(L) :- longer([x|L]), true(L).
    choices :- member(_, [a, b]), choices.
    clauses :- repeat, assertz(cell(a, [1, 2, 3, 4, 5, 6, 7, 8])), fail.
    exhausts(Goal) :- catch((Goal, fail), error(resource_error(_), _), true).
";

fn check(goal: &str) {
    for mode in MODES {
        let output = run(
            PROGRAM,
            &[*mode, &["--memory-limit", "4M", "-g", goal]].concat(),
        );
        assert_eq!(output.status, 0, "{mode:?}: {output:?}");
    }
}

#[test]
fn a_deterministic_loop_runs_in_constant_space() {
    check("garbage(30000, none)");
}

#[test]
fn retracted_clauses_are_reclaimed() {
    check("churn(50000)");
}

#[test]
fn unused_atoms_are_reclaimed() {
    check("names");
}

#[test]
fn unused_attributed_variables_are_reclaimed() {
    check("constraints(300000)");
}

#[test]
fn endless_growth_is_caught_and_the_program_goes_on() {
    check(
        "exhausts(deeper(0)), exhausts(longer([])), exhausts(choices), exhausts(findall(x, repeat, _)), garbage(1000, none)",
    );
}

#[test]
fn a_cleanup_runs_though_memory_is_full() {
    check("exhausts(call_cleanup(clauses, assertz(cleaned))), cleaned");
}

#[test]
fn the_database_counts_against_the_limit() {
    check("exhausts(clauses), retractall(cell(_, _)), churn(100)");
}
