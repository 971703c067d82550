//! Hand-written code: what the verifier refuses, and what is checked as it runs.

use crate::common::{Folder, Output, prolog_files};
use crate::{assert_refused, folder};

/// Runs `p/1`, given as instructions with semicolons between them. The first is on line 2.
fn run(code: &str, goal: &str) -> Output {
    let text = format!("procedure p/1\n{}\n", code.replace(';', "\n"));
    let folder = Folder::new().with("hand.wam", text);
    folder.run(&["hand.wam", "--memory-limit", "16M", "-g", goal])
}

#[test]
fn an_edit_of_a_dump_takes_effect() {
    let folder = folder("value(1).\n:- value(X), print(X).\n");
    let dump = folder.run(&["program.pl", "--dump-wam"]);
    let edited = dump
        .printed()
        .replace("get_constant    1,", "get_constant    2,");
    let folder = folder.with("edited.wam", edited);
    let goal = "value(X), print(X)";
    assert_eq!(folder.run(&["edited.wam", "-g", goal]).printed(), "22");
    folder.run(&["compile", "edited.wam"]).printed();
    assert_eq!(folder.run(&["edited.aipo", "-g", goal]).printed(), "22");
}

#[test]
fn compiled_callers_reach_hand_written_code() {
    let folder = folder("main :- value(X), print(X). value(source).").with(
        "hand.wam",
        "procedure value/1\nget_constant hand, A1\nproceed",
    );
    assert_eq!(
        folder
            .run(&["program.pl", "hand.wam", "-g", "main"])
            .printed(),
        "hand"
    );
}

/// A loop that nothing reaches makes each procedure differ from the compiler's, and foils the proof.
#[test]
fn checks_pass_the_compilers_code_and_cost_no_cycle() {
    let benchmarks = prolog_files("bench-programs")
        .into_iter()
        .map(|it| (it, "bench"));
    let programs = prolog_files("tests/programs")
        .into_iter()
        .map(|it| (it, "main"));
    for (file, goal) in benchmarks.chain(programs) {
        let dump = Folder::new().run(&[&file, "--dump-wam"]);
        let mut parts = dump.printed().split("\nprocedure ");
        let head = parts.next().unwrap().to_owned();
        let edited = parts.fold(head, |text, part| {
            format!("{text}\nprocedure {part}\nLoop:\njump Loop")
        });
        let folder = Folder::new().with("edited.wam", edited);
        let [expected, found] = [&file, "edited.wam"].map(|file| {
            let output = folder.run(&[file, "-g", goal, "--stats=json"]);
            (
                output.printed().to_owned(),
                output.stats()["cycles"].clone(),
            )
        });
        assert_eq!(found, expected, "{file}");
    }
}

#[test]
fn a_wrong_register_label_or_frame_is_refused_with_its_line() {
    for (code, line, cause) in [
        ("put_value X7, A1; proceed", 2, "read before it is set"),
        ("deref A1, A1; jump Nowhere", 3, "Nowhere is not defined"),
        (
            "allocate 1; get_variable Y2, A1; deallocate; proceed",
            3,
            "outside the environment",
        ),
        ("allocate 0; proceed", 3, "not deallocated"),
        ("get_list A1; unify_void 1; proceed", 4, "lacks arguments"),
        ("proceed; leap A1", 3, "unknown instruction"),
        ("proceed; procedure p/1; proceed", 3, "defined twice"),
        ("proceed;:- version(2).", 3, "newer"),
        ("proceed;:- passes([magic]).", 3, "no pass magic"),
    ] {
        let output = run(code, "catch(p(_), _, print(absent))");
        assert_refused(&output, &[&format!("hand.wam:{line}"), cause]);
        assert_eq!(output.out, "absent");
    }
}

#[test]
fn what_the_verifier_cannot_prove_is_an_error_with_its_line() {
    for (code, argument, line, cause) in [
        ("load_field A1, 0, A1; proceed", "7", 2, "compound"),
        ("load_field A1, 2, A1; proceed", "f(a)", 2, "no such field"),
        ("load_field A1, 0, A1; proceed", "f(a)", 2, "no such field"),
        ("switch_on_structure A1, fail", "a", 2, "structure"),
        ("add A1, A1, A1; proceed", "a", 2, "number"),
        (
            "put_constant f, X2; put_functor X2, A1, A1; proceed",
            "-1",
            3,
            "arity",
        ),
        (
            "put_constant user, A2; execute_goal 0; fail",
            "_",
            3,
            "atom or compound",
        ),
        ("cut A1; proceed", "99", 2, "get_level"),
        (
            "allocate 1; get_choice Y1; soft_cut Y1; deallocate; proceed",
            "_",
            4,
            "this clause",
        ),
        (
            "allocate 1; get_variable Y1, A1; put_variable Y1, A1; deallocate; fail",
            "_",
            4,
            "once",
        ),
        (
            "allocate 1; put_variable Y1, A1; deallocate; execute var/1",
            "_",
            4,
            "put_unsafe",
        ),
        (
            "allocate 1; put_variable Y1, X2; put_structure f/1, A1; unify_value X2; fail",
            "_",
            5,
            "unify_local_value",
        ),
        (
            "attempt L; put_variable A1, A1; fail; L:; execute print/1",
            "_",
            6,
            "attempt",
        ),
    ] {
        let output = run(code, &format!("p({argument})"));
        assert_refused(&output, &[&format!("hand.wam:{line}:"), cause]);
    }
}

#[test]
fn a_loop_without_a_call_meets_the_memory_limit() {
    for code in [
        "L:; put_list A1; unify_void 2; jump L",
        "L:; try_me_else M, 1; jump L; M:; trust_me 1; proceed",
        "put_structure f/500000000, A1; unify_void 500000000; proceed",
    ] {
        let output = run(
            code,
            "catch(p(_), error(resource_error(_), _), print(caught))",
        );
        assert_eq!(output.printed(), "caught");
    }
}

#[test]
fn only_code_whose_tests_make_it_safe_runs_without_checks() {
    for (code, is_safe) in [
        (
            "switch_on_tag list, A1, fail; load_field A1, 1, A1; proceed",
            true,
        ),
        (
            "test_tag list, A1, fail; load_field A1, 1, A1; proceed",
            false,
        ),
        (
            "switch_on_tag compound, A1, fail; load_field A1, 1, A1; proceed",
            false,
        ),
        (
            "switch_on_tag list, A1, L; L:; load_field A1, 1, A1; proceed",
            false,
        ),
        (
            "put_value A1, X2; get_structure f/2, A1; unify_void 2; deref X2, X2; load_field X2, 2, A1; proceed",
            true,
        ),
        (
            "deref A1, X2; get_list A1; unify_void 2; load_field X2, 1, A1; proceed",
            false,
        ),
        (
            "switch_on_tag integer, A1, fail; L:; add A1, A1, X2; execute_local p/1, L",
            true,
        ),
        (
            "switch_on_tag integer, A1, fail; L:; add A1, A1, X2; put_constant a, A1; execute_local p/1, L",
            false,
        ),
        (
            "put_list X2; unify_local_value A1; unify_value X2; proceed",
            true,
        ),
        (
            "put_list X2; unify_value A1; unify_value X2; proceed",
            false,
        ),
        (
            "put_constant f, X2; put_constant 1025, A1; put_functor X2, A1, A1; proceed",
            false,
        ),
        ("get_choice X2; cut X2; neck_cut; proceed", true),
        ("get_choice X2; neck_cut; cut X2; proceed", false),
    ] {
        let text = format!("procedure p/1\n{}\n", code.replace(';', "\n"));
        let dump = Folder::new()
            .with("hand.wam", text)
            .run(&["hand.wam", "--dump-wam"]);
        assert_eq!(dump.printed().contains("proved safe"), is_safe, "{code}");
    }
}
