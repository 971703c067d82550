//! The toplevel, with its input from a pipe.

mod common;

use common::{Folder, Output};

fn converse(input: &str) -> Output {
    Folder::new()
        .with("p.pl", "p(1).\np(2).\nq(X) :- p(X), X > 1.\n")
        .run_with_input(&["p.pl"], input)
}

fn check(input: &str, expected: &str) {
    assert_eq!(converse(input).printed().replace("\n\n", "\n"), expected);
}

#[test]
fn a_semicolon_asks_for_more_and_the_last_answer_ends_at_once() {
    check("p(X).\n;\n", "X = 1 ;\nX = 2.\n");
    check("p(X).\np(3).\n", "X = 1 .\nfalse.\n");
}

#[test]
fn variables_show_under_their_names() {
    check(
        "X = Y.\nX = f(Y, _).\nX = (a :- 'B').\nX = X.",
        "X = Y.\nX = f(Y, _A).\nX = (a:-'B').\ntrue.\n",
    );
}

#[test]
fn a_query_may_span_lines_and_read_what_follows_it() {
    check("write(a),\n  read(X).\nterm.\n", "a\nX = term.\n");
}

#[test]
fn clauses_can_be_typed_in() {
    check("[user].\nr(1).\nend_of_file.\nr(X).\n", "true.\nX = 1.\n");
}

#[test]
fn residual_constraints_are_shown() {
    check("dif(X, a).\n", "dif(X, a).\n");
}

#[test]
fn huge_and_cyclic_terms_are_shortened() {
    let output = converse("numlist(1, 100000, L).\nX = f(X).\n");
    assert!(
        output.printed().len() < 5000 && output.out.matches("...").count() == 2,
        "{output:?}"
    );
}

#[test]
fn an_error_loses_nothing() {
    let output =
        converse("assertz(kept).\nfoo(.\nqq(X).\nabort.\nkept, p(2).\nhalt(4).\nwrite(late).\n");
    assert_eq!(
        (
            output.status,
            output
                .out
                .replace("\n\n", "\n")
                .replace("\n\n", "\n")
                .as_str()
        ),
        (4, "true.\ntrue.\n")
    );
    assert!(
        output.err.contains("syntax error") && output.err.contains("q/1"),
        "{output:?}"
    );
}

#[test]
fn the_tracer_shows_four_ports() {
    let output = converse("trace, q(X).\n");
    let ports: Vec<String> = output
        .err
        .lines()
        .map(|line| line.split('_').next().unwrap().trim().to_owned())
        .collect();
    let expected = [
        "Call: (1) q(",
        "Call: (2) p(",
        "Exit: (2) p(1)",
        "Call: (2) 1>1",
        "Fail: (2) 1>1",
        "Redo: (2) p(1)",
        "Exit: (2) p(2)",
        "Call: (2) 2>1",
        "Exit: (2) 2>1",
        "Exit: (1) q(2)",
    ];
    assert_eq!(ports, expected);
    assert_eq!(output.printed(), "X = 2.\n\n");
}

#[test]
fn the_tracer_keeps_the_meaning_of_cuts() {
    for (goal, answers) in [
        ("p(X), !", "[1]"),
        ("p(X), call(!)", "[1, 2]"),
        ("p(X), G = !, G", "[1, 2]"),
        ("p(X), (true -> !)", "[1]"),
        ("p(X), ((!, fail) -> true ; true)", "[1, 2]"),
        ("(p(X) *-> true)", "[1, 2]"),
        ("p(X), \\+ (!, X = 1)", "[2]"),
    ] {
        let query = format!("assertz((t(X) :- {goal})).\ntrace, findall(X, t(X), L).\n");
        let output = converse(&query);
        assert!(
            output.out.contains(&format!("L = {answers}")),
            "{goal}: {output:?}"
        );
        assert!(output.err.contains("Exit: (3) p(1)"), "{goal}: {output:?}");
    }
}

#[test]
fn help_covers_builtins_and_libraries() {
    let output = converse("help(atom_length).\nhelp(append/3).\n");
    assert!(
        output.printed().contains("atom_length(+") && output.out.contains("library(lists)"),
        "{output:?}"
    );
}

#[test]
fn a_query_reads_characters_from_the_next_line() {
    check(
        "get_single_char(C).\n y\nget_char(C).\nn\n",
        "C = 121.\nC = n.\n",
    );
}

#[test]
fn an_operator_of_another_language_gets_its_own_hint() {
    assert!(converse("1 <= 2.\n").err.contains("is written =<"));
}

const THROWING_CLEANUP: &str = "setup_call_cleanup(true, member(X, [1, 2]), throw(oops))";

#[test]
fn a_cleanup_that_throws_when_answers_are_cut_is_reported() {
    let output = converse(&format!("{THROWING_CLEANUP}.\np(2).\n"));
    assert_eq!(output.printed(), "X = 1 .\n\ntrue.\n\n");
    assert!(output.err.contains("oops"), "{output:?}");
}

#[test]
fn a_cleanup_that_throws_fails_a_goal_or_a_directive() {
    for (program, goal) in [
        (String::new(), THROWING_CLEANUP),
        (format!(":- {THROWING_CLEANUP}, X == 1."), "true"),
        (
            format!(":- initialization(({THROWING_CLEANUP}, X == 1))."),
            "true",
        ),
        (
            format!(":- initialization(main, main). main :- {THROWING_CLEANUP}, X == 1."),
            "true",
        ),
    ] {
        let output = common::run(&program, &["-g", goal]);
        assert!(
            output.status == 2 && output.err.contains("oops"),
            "{program}: {output:?}"
        );
    }
}

#[test]
fn a_cleanup_can_halt() {
    let cut = "setup_call_cleanup(true, p(_), halt(5))";
    let unwound = "catch(setup_call_cleanup(true, throw(ball), halt(5)), ball, true)";
    for goal in [cut, unwound] {
        assert_eq!(converse(&format!("{goal}.\n")).status, 5, "{goal}");
    }
}
