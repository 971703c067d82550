//! Compiled code relies on nothing that a goal which it cannot see may change: an assignment, a
//! woken goal or a new definition. Each case is a program of its own, because what the compiler
//! assumes depends on the whole program.

mod common;

use common::run_main;

/// What a program's `main` prints, in every mode alike.
fn printed(program: &str) -> String {
    let files = [("main.pl", program), ("new.pl", "edition(new).\n")];
    run_main(&files).printed().to_owned()
}

/// What the other occurrences of the variable become is unspecified, so it is not printed.
#[test]
fn assigning_to_an_argument_that_began_as_a_variable_is_safe() {
    let uses = "( X = g(Y) -> copy_term(Y, _) ; true ), ( X = [Z|_] -> copy_term(Z, _) ; true ),
        catch(( functor(X, _, _), arg(1, X, A), copy_term(A, _), _ is X + 1 -> true ; true ), _, true)";
    let mut program = String::from("same(X, X).\n");
    let assignments = [
        "setarg(1, T, 5)",
        "nb_setarg(1, T, 5)",
        "( nb_setarg(1, T, 5), fail ; true )",
        "freeze(V, setarg(1, T, 5)), same(V, W), BIND, W = 1",
        "freeze(V, (nb_setarg(1, T, 5), fail)), BIND, ( V = 1 -> true ; true )",
        "setup_call_cleanup(true, (true ; true), setarg(1, T, 5)), BIND, !",
    ];
    for (number, assignment) in assignments.iter().enumerate() {
        for (kind, binding) in ["X = g(1)", "X = [1]", "X is 2.5"].iter().enumerate() {
            let steps = match assignment.contains("BIND") {
                true => assignment.replace("BIND", binding),
                false => format!("{binding}, {assignment}"),
            };
            program += &format!("case({number}, {kind}, T) :- T = f(X), {steps}, {uses}.\n");
        }
    }
    program += "main :- forall((between(0, 5, N), between(0, 2, K)), (case(N, K, T), T == f(5))), write(ok).";
    assert_eq!(printed(&program), "ok");
}

#[test]
fn a_clause_that_is_retried_after_an_assignment_looks_at_its_arguments_again() {
    let program = "
        p(X, T) :- X = g(_), nb_setarg(1, T, 5), fail.
        p(X, _) :- ( X = g(Y) -> copy_term(Y, _) ; true ).
        main :- T = f(X), X = g(1), p(X, T), write(T).";
    assert_eq!(printed(program), "f(5)");
}

#[test]
fn a_term_is_taken_apart_before_a_woken_goal_or_a_cleanup_assigns_to_it() {
    let program = "
        head(f(A), 1, R) :- R = A.
        head(g(_), _, none).
        body(T, V, Old-New) :- nonvar(T), T = f(Old), V = 1, T = f(New).
        guard(f(_), 1, first) :- !.
        guard(f(A), _, A).
        cleanup(T, A-B) :- setup_call_cleanup(true, (true ; true), setarg(1, T, new)), T = f(_), T = f(C), !, A = C, T = f(B).
        fresh(T) :- duplicate_term(f(old), T).
        main :- fresh(T), freeze(V, setarg(1, T, new)), head(T, V, R), write(R), nl, fail.
        main :- fresh(T), freeze(V, setarg(1, T, new)), body(T, V, R), write(R), nl, fail.
        main :- fresh(T), freeze(V, (nb_setarg(1, T, new), fail)), guard(T, V, R), write(R), nl, fail.
        main :- fresh(T), cleanup(T, R), write(R), nl.";
    assert_eq!(printed(program), "old\nold-new\nnew\nold-new\n");
}

#[test]
fn a_woken_goal_that_assigns_to_its_new_value_leaves_the_clause_its_variables() {
    let program = "
        head(f(X), X).
        body(T, X) :- T = f(Y), X = Y.
        late(T, X) :- keep(Y), T = f(Y), keep(Y), X = Y.
        keep(_).
        main :- forall(member(P, [head, body, late]),
            ( freeze(T, setarg(1, T, new)), call(P, T, X), var(X), write(T) )).";
    assert_eq!(printed(program), "f(new)f(new)f(new)");
}

/// The program names no coroutine, so `main` is compiled as if there were none.
#[test]
fn a_running_clause_keeps_the_order_of_goals_that_it_did_not_expect() {
    let program = "
        watch(V, Name) :- atom_concat(fre, eze, Freeze), call(Freeze, V, write(Name)).
        make(f(g(X), Y)) :- watch(X, x), watch(Y, y).
        main :- make(T), T = f(g(1), 2), make(U), append([U], [], [f(g(1), 2)]).";
    assert_eq!(printed(program), "xyxy");
}

#[test]
fn a_woken_goal_changes_the_callee_that_follows() {
    let program = "
        :- dynamic(fact/1).
        fact(old).
        ask(1, X) :- fact(X).
        main :- fact(_), freeze(V, asserta(fact(new))), ask(V, X), write(X).";
    assert_eq!(printed(program), "new");
}

#[test]
fn a_predicate_that_is_loaded_again_is_new_from_the_next_goal_on() {
    let loads = [
        "consult(new)",
        "maplist(consult, [new])",
        "G = [new], G",
        "atom_concat(con, sult, Name), G =.. [Name, new], findall(_, G, _)",
        "freeze(V, consult(new)), V = 1",
        "assertz((load :- consult(new))), load",
        "format('~@', [consult(new)])",
    ];
    for load in loads {
        let program = format!("edition(old).\nmain :- edition(A), {load}, edition(B), write(A-B).");
        assert_eq!(printed(&program), "old-new", "{load}");
    }
}

#[test]
fn backtracking_into_a_clause_finds_the_new_definition() {
    for second in [
        "ask(first). ask(X) :- edition(X).",
        "ask(X) :- ( X = first ; edition(X) ).",
    ] {
        let program = format!(
            "edition(old). {second}\nmain :- ask(X), write(X), consult(new), X \\== first."
        );
        assert_eq!(printed(&program), "firstnew", "{second}");
    }
}

#[test]
fn a_query_that_loads_between_answers_counts_as_part_of_the_program() {
    let program = "edition(old). ask(first). ask(X) :- edition(X).
        :- initialization((ask(X), write(X), consult(new), X \\== first)).
        main.";
    assert_eq!(printed(program), "firstnew");
}

#[test]
fn a_loop_that_replaces_itself_goes_on_in_the_new_definition() {
    let program = "edition(N) :- integer(N), ( N =:= 3 -> consult(new) ; true ), M is N + 1, write(N), edition(M).
        main :- \\+ edition(1).";
    assert_eq!(printed(program), "123");
}

#[test]
fn an_asserted_predicate_hides_an_inherited_one_and_a_builtin() {
    let program = "
        source(user).
        shop:(run :- assertz(source(own)), source(X), write(X)).
        main :- shop:run, assertz((ignore(_) :- write(' too'))), ignore(true).";
    assert_eq!(printed(program), "own too");
}

#[test]
fn a_builtin_does_not_call_what_the_program_has_defined_in_place_of_another() {
    let program = "
        format(_, _, _) :- write(mine).
        current_predicate(_, _) :- write(mine).
        main :- print_message(silent, format('~w', [a])),
            predicate_property(P, number_of_clauses(_)), P == main, write(ok).";
    assert_eq!(printed(program), "ok");
}

#[test]
fn a_program_whose_goals_are_all_known_is_unfolded_after_calls() {
    let unfolds = |extra: &str| {
        let program = format!("pi(3).\narea(A) :- read(R), pi(P), A is P * R * R.\n{extra}");
        common::run(&program, &["--dump-wam=area/1"])
            .printed()
            .contains("inference")
    };
    assert!(unfolds(
        "all(As) :- forall(member(A, As), format('~w', [A])), maplist(area, As)."
    ));
    assert!(!unfolds("run(Goal) :- call(Goal)."));
}
