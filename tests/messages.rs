//! What errors and warnings tell the user.

mod common;

/// What a goal that must end in an error prints on standard error.
fn complaint(program: &str, goal: &str) -> String {
    let output = common::run(program, &["-g", goal]);
    assert_eq!(output.status, 2, "{output:?}");
    output.err
}

fn assert_mentions(text: &str, phrases: &[&str]) {
    for phrase in phrases {
        assert!(text.contains(phrase), "no {phrase:?} in {text}");
    }
}

#[test]
fn uncaught_error_names_the_builtin_its_caller_and_the_culprit() {
    let text = complaint("size(X) :- atom_length(X, N), N > 0.", "size(f(1))");
    assert_mentions(
        &text,
        &[
            "type_error",
            "atom_length/2",
            "size/1",
            "expected an atom",
            "f(1)",
        ],
    );
}

#[test]
fn unknown_predicate_suggests_other_arities_and_near_names() {
    let text = complaint("parent(a, b).\nparents(a).\nunrelated(a).", "parent(a)");
    assert_mentions(
        &text,
        &[
            "unknown predicate parent/1",
            "did you mean parent/2 or parents/1?",
        ],
    );
    assert_mentions(&complaint("", "lenght([], _)"), &["length/2"]);
}

#[test]
fn unknown_predicate_names_the_library_that_exports_it() {
    assert_mentions(
        &complaint("", "phrase(blanks, [])"),
        &["use_module(library(dcg/basics))"],
    );
}

#[test]
fn static_predicate_comes_with_the_declaration_that_it_lacks() {
    assert_mentions(
        &complaint("p(1).", "clause(p(_), _)"),
        &[":- public p/1.", "protect_static_code"],
    );
    assert_mentions(&complaint("p(1).", "assertz(p(2))"), &[":- dynamic p/1."]);
}

#[test]
fn syntax_error_shows_its_line_and_no_colour_in_a_pipe() {
    let text = complaint(&("\n".repeat(11) + "bad(a b).\n"), "true");
    assert_mentions(&text, &["program.pl:12:7", " 12 │ bad(a b)."]);
    assert!(!text.contains('\x1b'));
}

#[test]
fn cyclic_ball_is_described_briefly() {
    assert!(complaint("", "X = f(X), throw(error(type_error(X, X), X))").len() < 1000);
}

#[test]
fn print_message_goes_to_standard_error_and_leaves_the_status_alone() {
    let goal = "print_message(error, format('~w left', [3])), print_message(silent, hidden)";
    let output = common::run("", &["-g", goal]);
    assert_eq!(
        (output.printed(), output.err.as_str()),
        ("", "Error: 3 left\n")
    );
}

#[test]
fn time_reports_each_answer_and_the_failure() {
    let output = common::run(
        "",
        &["-g", "time((X = 1 ; X = 2 ; fail)), write(X), fail ; true"],
    );
    assert_eq!(output.printed(), "12");
    assert_eq!(output.err.matches(" cycles, ").count(), 3, "{output:?}");
}
