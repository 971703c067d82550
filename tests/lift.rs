//! The `lift` pass where it meets the rest: counters, redefinitions, messages, tools and files.

mod common;

use common::{Folder, run, run_main};
use serde_json::Value;

const PROGRAM: &str = "
thirds(N, L) :-
    findall(Y, (between(1, N, D), Y is D + 1, Y mod 3 =:= 0), L).
scaled(K, Xs, Ys) :-
    maplist([X, Y]>>(Y is X * K), Xs, Ys).
main :-
    thirds(300, Xs), scaled(2, Xs, Ys),
    aggregate_all(sum(Y), (member(Y, Ys), Y > 6), Sum), print(Sum).
";

fn stats(program: &str, options: &[&str]) -> Value {
    let output = run(
        program,
        &[&["-g", "main", "--stats=json"], options].concat(),
    );
    assert_eq!(output.status, 0, "{output:?}");
    output.stats()
}

fn count(value: &Value) -> u64 {
    value.as_u64().unwrap()
}

#[test]
fn lifted_goals_stay_on_the_aip_and_count_the_same_inferences() {
    let declarations = "
        :- meta_predicate(times(+, 0)).
        times(N, Goal) :- forall(between(1, N, _), Goal).
        each([], _). each([X|Xs], P) :- call(P, X), each(Xs, P).";
    for goal in [
        "findall(X, (member(X, L), X < 0), _)",
        "\\+ setof(X, Y^(member(X, L), Y is -X, Y > 0), _)",
        "aggregate_all(count, Y^(member(Y, L), Y > 1), _)",
        "aggregate_all(max(X), (member(X, L), X < 2), _)",
        "catch((member(X, L), X < 0 ; true), _, true)",
        "setup_call_cleanup(true, (member(X, L), X < 0 ; true), true)",
        "K = 2, maplist([X, Y]>>(Y is X * K), L, _)",
        "include([X]>>memberchk(X, L), L, _)",
        "foldl([X, A, B]>>(B is A + X), L, 0, _)",
        "predsort([O, A, B]>>compare(O, B, A), L, _)",
        "times(500, (L = [X|_], X > 0))",
        "each(L, [X]>>(X > 0))",
    ] {
        let program = format!("{declarations} main :- numlist(1, 500, L), {goal}.");
        let (lifted, plain) = (
            stats(&program, &[]),
            stats(&program, &["--disable", "lift"]),
        );
        assert!(count(&lifted["transfers"]) < 50, "{goal}: {lifted}");
        assert!(count(&plain["transfers"]) > 500, "{goal}: {plain}");
        assert_eq!(lifted["inferences"], plain["inferences"], "{goal}");
    }
}

#[test]
fn a_ground_global_is_looked_at_once_for_a_whole_list() {
    let cycles = |size: usize| {
        let program = format!(
            "main :- numlist(1, {size}, L), maplist([X, Y]>>(L = [F|_], Y is X + F), L, _)."
        );
        count(&stats(&program, &[])["cycles"]["total"])
    };
    assert!(cycles(10_000) < 12 * cycles(1000));
}

#[test]
fn a_redefinition_reaches_a_clause_that_is_running() {
    let main = "
        :- meta_predicate(try(0)).
        :- consult(first).
        both :- maplist([X]>>print(X), [1]), try((print(2), print(3))).
        main :- both, consult(other), both, maplist(print, [4]), try((a, b)).";
    let other = "maplist(_, L) :- print(L).
        try(Goal) :- strip_module(Goal, _, Plain), print(Plain).";
    let first = "try(Goal) :- call(Goal).";
    let files = [("main.pl", main), ("first.pl", first), ("other.pl", other)];
    assert_eq!(run_main(&files).printed(), "123[1]print(2),print(3)[4]a,b");
}

#[test]
fn a_replaced_clause_goes_on_with_its_own_goals() {
    let main = "
        main :- consult(part), old, old.
        replace :- open('part.pl', write, S),
            format(S, 'old :- findall(X, (X = 3 ; X = 4), L), print(L).~n', []),
            close(S), consult(part).";
    let part = "old :- replace, old, findall(X, (X = 1 ; X = 2), L), print(L).";
    let folder = Folder::new().with("main.pl", main).with("part.pl", part);
    let output = folder.run(&["main.pl", "-g", "main"]);
    assert_eq!(output.printed(), "[3,4][1,2][3,4]");
}

#[test]
fn goals_are_looked_up_in_the_module_that_they_are_written_in() {
    let main = ":- use_module(other). who(user).
        main :- declared((who(A), print(A))), plain((who(B), print(B))), all(L), print(L).";
    let other = ":- module(other, [declared/1, plain/1, all/1]).
        :- meta_predicate(declared(0)).
        who(other). declared(G) :- G. plain(G) :- G.
        all(L) :- maplist([_, W]>>who(W), [1], L).";
    let output = run_main(&[("main.pl", main), ("other.pl", other)]);
    assert_eq!(output.printed(), "userother[other]");
}

#[test]
fn the_program_sees_no_helper() {
    let goal = "main, listing, forall(current_predicate(P), (print(P), nl)), trace, main";
    let [lifted, plain] = ["-O3", "-O2"].map(|level| run(PROGRAM, &[level, "-g", goal]));
    assert_eq!(lifted.printed(), plain.printed());
    // The numbers of variables are addresses.
    let [lifted, plain] = [lifted, plain].map(|it| it.err.replace(char::is_numeric, ""));
    assert_eq!(lifted, plain);
}

#[test]
fn an_error_names_the_users_predicate() {
    let output = run(PROGRAM, &["-g", "scaled(a, [1], _)"]);
    assert!(output.err.contains("scaled/3"), "{output:?}");
    assert!(!output.err.contains('#'), "{output:?}");
}

#[test]
fn a_profile_gives_the_cycles_of_a_helper_to_its_clause() {
    let folder = Folder::new().with("program.pl", PROGRAM);
    let output = folder.run(&["profile", "program.pl", "-g", "main", "--format", "json"]);
    assert!(!output.printed().contains('#'));
    let profile: Value = serde_json::from_str(output.printed()).unwrap();
    let mut rows = profile["predicates"].as_array().unwrap().iter();
    let row = rows.find(|row| row["name"] == "scaled/3").unwrap();
    let clause = &row["clauses"][0];
    assert_eq!(
        [&row["calls"], &clause["tries"], &clause["line"]],
        [1, 1, 4]
    );
    assert!(count(&clause["cycles"]) > 1000, "{row}");
}

#[test]
fn the_code_is_the_same_whether_a_library_is_loaded_or_not() {
    let code = |prefix: &str| {
        let output = run(&format!("{prefix}{PROGRAM}"), &["--dump-wam=scaled/3"]);
        output.printed().to_owned()
    };
    assert!(code("").contains("% lifted from clause 1 of scaled/3"));
    let loading = ":- use_module(library(apply)), use_module(library(yall)).";
    assert_eq!(code(""), code(loading));
    assert_eq!(code(""), code(":- maplist([_]>>true, [1])."));
}

#[test]
fn a_helper_that_is_edited_in_a_dump_runs_as_written() {
    let program = "main :- findall(X, (X = before ; X = other), L), print(L).";
    let dump = run(program, &["--dump-wam"]).printed().to_owned();
    let edit = |line: &str| match line.starts_with('%') {
        true => format!("{line}\n"),
        false => line.replace("before", "after") + "\n",
    };
    let folder = Folder::new().with("edited.wam", String::from_iter(dump.lines().map(edit)));
    let again = folder.run(&["edited.wam", "--dump-wam"]);
    let folder = folder.with("again.wam", again.printed());
    for file in ["edited.wam", "again.wam"] {
        assert_eq!(folder.run(&[file, "-g", "main"]).printed(), "[after,other]");
    }
}

#[test]
fn deep_and_wide_goals_still_run() {
    let deep = (0..300).fold("X = 1".to_owned(), |goal, _| {
        format!("catch((true, {goal}), _, fail)")
    });
    let variables = Vec::from_iter((0..1500).map(|it| format!("V{it}"))).join(", ");
    let program = format!(
        "main :- {deep}, print(X), L = [{variables}], catch((L = [{variables}], V7 = 2), _, fail), print(V7)."
    );
    assert_eq!(run(&program, &["-g", "main"]).printed(), "12");
}

#[test]
fn rules_that_come_and_go_do_not_fill_memory_with_helpers() {
    let program = "
        :- dynamic(rule/1).
        main :- forall(between(1, 6000, I),
            ( assertz((rule(L) :- findall(X, (X = I ; X = 0), L))), rule([I, 0]), retractall(rule(_)) )).";
    stats(program, &["--enable", "resident", "--memory-limit", "4M"]);
}
