//! `aipl test`, and what a unit of tests inherits from the module around it.

mod common;

use common::{Folder, MODES, Output, run_main};

const PASSING: &str = "\
:- begin_tests(double).
test(two, X == 4) :- double(2, X).
:- end_tests(double).
";

fn tested(tests: &str, options: &[&str]) -> Output {
    let folder = Folder::new()
        .with("double.pl", "double(X, Y) :- Y is 2 * X.\n")
        .with("double.plt", tests);
    folder.run(&[&["test", "double.pl"], options].concat())
}

#[test]
fn the_tests_beside_a_file_are_found_and_run() {
    for mode in MODES {
        let output = tested(PASSING, mode);
        assert_eq!(output.printed(), "");
        assert!(output.err.ends_with("% 1 test passed\n"), "{output:?}");
    }
}

#[test]
fn a_failure_shows_its_line_and_ends_with_status_1() {
    let output = tested(&PASSING.replace("== 4", "== 5"), &[]);
    assert_eq!(output.status, 1, "{output:?}");
    let report =
        "double.plt:2: test two failed\n    expected: 5 (compared by ==)\n    got:      4\n";
    assert!(output.err.contains(report), "{output:?}");
    assert!(!output.err.contains("goal failed"), "{output:?}");
}

#[test]
fn a_malformed_test_is_an_error_and_the_others_still_run() {
    let tests = PASSING.replace("test(two", "test(odd, nonsense).\ntest(two");
    let output = tested(&tests, &[]);
    assert_eq!(output.status, 2, "{output:?}");
    for part in ["double.plt:2", "nonsense", "1 test passed"] {
        assert!(output.err.contains(part), "{output:?}");
    }
}

#[test]
fn a_condition_sees_the_arguments_of_the_command_line() {
    let tests = "\
        pending :- current_prolog_flag(argv, ['--all'|_]).
        :- begin_tests(double).
        test(two, condition(true)) :- double(2, 4).
        test(\"of three\", [condition(pending), fail]) :- double(3, 7).
        :- end_tests(double).";
    let some = tested(tests, &["--dialect", "swi"]);
    assert!(some.err.ends_with("% 1 test passed\n"), "{some:?}");
    let all = tested(tests, &["--dialect", "swi", "--", "--all"]);
    assert!(all.err.ends_with("% All 2 tests passed\n"), "{all:?}");
}

#[test]
fn a_test_that_halts_is_no_success() {
    assert_eq!(
        tested(&PASSING.replace("double(2, X)", "halt"), &[]).status,
        1
    );
}

#[test]
fn the_tests_of_an_empty_file_fail() {
    let folder = Folder::new().with("a.pl", "").with("a.plt", PASSING);
    assert_eq!(folder.run(&["test", "a.pl"]).status, 1);
}

#[test]
fn a_missing_file_is_an_error() {
    assert_eq!(Folder::new().run(&["test", "none.pl"]).status, 2);
    assert_eq!(Folder::new().run(&["test"]).status, 2);
}

#[test]
fn a_program_that_is_called_test_is_loaded_by_that_name() {
    for name in ["test.pl", "test"] {
        let folder = Folder::new()
            .with(name, ":- write(own).\n")
            .with("more.pl", "more :- write(more).\n");
        assert!(folder.run(&["test"]).printed().starts_with("own"));
        let measured = folder.run(&["test", "-g", "true", "--stats"]);
        assert_eq!(measured.printed(), "own");
        let both = folder.run(&["test", "more", "-g", "more"]);
        assert_eq!(both.printed(), "ownmore");
    }
    let script = ":- initialization(main, main).\nmain(Words) :- print(Words).\n";
    let folder = Folder::new().with("test.pl", script).with("in.txt", "");
    assert_eq!(folder.run(&["test", "in.txt"]).printed(), "['in.txt']");
    assert_eq!(folder.run(&["test", "--", "a"]).printed(), "[a]");
}

#[test]
fn files_with_tests_are_tested_beside_a_program_that_is_called_test() {
    let folder = Folder::new()
        .with("test.pl", ":- [inline].\n")
        .with("inline.pl", format!("double(2, 4).\n{PASSING}"))
        .with("apart.pl", "double(2, 4).\n")
        .with("apart.plt", PASSING);
    for file in ["inline.pl", "inline", "apart.pl", "test.pl"] {
        let output = folder.run(&["test", file]);
        assert!(output.err.ends_with("% 1 test passed\n"), "{output:?}");
    }
}

#[test]
fn cycles_are_shown_on_request_and_agree_on_both_engines() {
    let line = |engine| {
        let output = tested(PASSING, &["--cycles", "--engine", engine]);
        let mut lines = output.err.lines();
        lines
            .find(|it| it.ends_with(" cycles  two"))
            .unwrap()
            .to_owned()
    };
    assert_eq!(line("emulator"), line("auto"));
}

#[test]
fn a_script_is_tested_and_not_run() {
    let script = ":- initialization(main, main).\nmain(_) :- write(ran).\ndouble(2, 4).\n";
    let folder = Folder::new().with("a.pl", script).with("b.plt", PASSING);
    let output = folder.run(&["test", "a.pl", "b.plt"]);
    assert_eq!(output.printed(), "");
    assert!(output.err.contains("1 test passed"), "{output:?}");
}

#[test]
fn a_unit_inherits_operators_and_hooks_and_the_file_keeps_its_module() {
    let module = "\
        :- module(shapes, [main/0, sides/1]).
        :- op(200, xfx, by).
        term_expansion(size(N), size(M)) :- M is N + 1.
        goal_expansion(three(X), X = 3).
        :- begin_tests(shapes).
        size(1).
        test(inherited) :- size(2), three(X), X == 3, sides(X), functor(1 by 2, by, 2).
        :- end_tests(shapes).
        sides(3).
        main :- run_tests(all, [silent(true)]), \\+ current_predicate(size/1).";
    let output = run_main(&[("shapes.pl", module)]);
    assert_eq!((output.status, output.err.as_str()), (0, ""));
}

#[test]
fn a_new_base_changes_what_linked_calls_mean() {
    let program = "\
        who(user).
        one:who(one).
        show :- asking:who(X), write(X), nl.
        main :- show, set_module(asking:base(one)), show, set_module(asking:base(user)), show,
            set_module(asking:base(one)),
            catch(set_module(one:base(asking)), error(permission_error(_, _, M), _), write(M)).";
    let output = run_main(&[("program.pl", program)]);
    assert_eq!(output.printed(), "user\none\nuser\none");
}

#[test]
fn the_place_of_loading_follows_an_included_file() {
    let here = ":- source_location(F, L), file_base_name(F, N), writeq(N:L), nl.\n";
    let outer = format!("\n{here}:- include(inner).\n{here}main :- \\+ source_location(_, _).");
    let output = run_main(&[("outer.pl", &outer), ("inner.pl", here)]);
    assert_eq!(
        output.printed(),
        "'outer.pl':2\n'inner.pl':1\n'outer.pl':4\n"
    );
}
