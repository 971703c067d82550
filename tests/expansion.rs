//! Term and goal expansion while files load.

mod common;

use common::{run, run_main};

#[track_caller]
fn assert_prints(program: &str, expected: &str) {
    let output = run_main(&[("main.pl", program)]);
    assert_eq!((output.printed(), &*output.err), (expected, ""));
}

#[test]
fn hooks_of_several_files_add_up() {
    let output = run_main(&[
        (
            "main.pl",
            ":- consult([one, two, one]). :- assertz(term_expansion(c, p(3))).\na. b. c.
            main :- forall(p(X), (left, right, print(X))).",
        ),
        (
            "one.pl",
            "term_expansion(a, p(1)). goal_expansion(left, write(<)). portray(1) :- write(i).",
        ),
        (
            "two.pl",
            "term_expansion(b, p(2)). goal_expansion(right, write(>)). portray(2) :- write(ii).",
        ),
    ]);
    assert_eq!((output.printed(), &*output.err), ("<>i<>ii<>3", ""));
}

#[test]
fn a_modules_hook_comes_before_those_of_user_and_system() {
    assert_prints(
        ":- module(m, [main/0]).
        system:term_expansion(third(X), p(X)).
        system:goal_expansion(say(X), write(X)).
        user:term_expansion(second(X), P, third(user(X)), P).
        term_expansion(first(X), second(own(X))).
        first(1).
        main :- p(X), say(X).",
        "user(own(1))",
    );
}

#[test]
fn lists_within_lists_are_clauses() {
    assert_prints(
        ":- discontiguous(p/1).
        term_expansion(all, [[p(1), [], [p(2)]], m:[q(3), (r --> [4]), (:- assertz(s(5)))], p(6)]).
        all.
        [p(7), p(8)].
        m:(t --> [9]).
        main :- forall((p(X) ; m:q(X) ; m:r([X], []) ; m:s(X) ; m:t([X], [])), write(X)).",
        "126783459",
    );
}

#[test]
fn a_faulty_expansion_spares_the_rest() {
    let program =
        "term_expansion(all, [p(1), 7, p(2)]).\nterm_expansion(loop, L) :- L = [L].\nall.\nloop.";
    let output = run(program, &["-g", "forall(p(X), write(X))"]);
    assert_eq!((output.status, &*output.out), (2, "12"));
    assert!(output.err.contains("program.pl:3") && output.err.contains("program.pl:4"));
}

#[test]
fn an_expansion_may_end_the_file() {
    assert_prints(
        "term_expansion(stop, [p(1), end_of_file]). main :- forall(p(X), write(X)). stop. p(2).",
        "1",
    );
}

#[test]
fn goals_are_expanded_wherever_they_are_called() {
    assert_prints(
        ":- discontiguous(p/1).
        goal_expansion(square(X, Y), (Z = X, Y is Z * Z)).
        goal_expansion(next(X, Y), succ(X, Y)).
        term_expansion(made, (p(Y) :- \\+ square(1, 2), square(1, Y))).
        :- initialization((square(2, Y), write(Y))).
        :- if(square(2, 4)).
        made.
        :- endif.
        p(Y) :- user:(square(2, X), other:square(X, Y)).
        m:(q(Y) :- square(3, Y)).
        p(Y) :- m:q(Y).
        p(L) :- bagof(Y, X^(member(X, [1, 2]), square(X, Y)), L).
        p(L) :- maplist(square, [3, 4], M), maplist(next, M, L).
        p(Y) :- limit(1, catch(call(square(5), Y), _, true)).
        main :- forall(p(X), (write(' '), write(X))).",
        "4 1 16 9 [1,4] [10,17] 25",
    );
}

#[test]
fn a_guard_is_expanded_and_a_disjunction_stays_one() {
    assert_prints(
        "goal_expansion(small(X), X < 3).
        goal_expansion(first(X), (true -> X = 1)).
        size(X, S), small(X) => S = small.
        size(_, S) => S = large.
        main :- size(1, S), findall(X, (first(X) ; X = 2), Xs), print(S-Xs).",
        "small-[1,2]",
    );
}
