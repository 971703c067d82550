//! Runs the tests that are written in Prolog, and the whole programs, in every mode.

mod common;

use common::{Folder, prolog_files, source};

fn check(mode: &[&str]) {
    let mut faults = Vec::new();
    let runner = source("tests/common/runner.pl");
    for file in prolog_files("tests/prolog") {
        let output = Folder::new().run(&[mode, &[&file, &runner, "-g", "run_all_tests"]].concat());
        if output.status != 0 {
            faults.push(format!(
                "{file} ends with {}:\n{}",
                output.status, output.err
            ));
        }
    }
    for file in prolog_files("tests/programs") {
        let expected = std::fs::read_to_string(file.replace(".pl", ".expected")).unwrap();
        let output = Folder::new().run(&[mode, &[&file, "-g", "main"]].concat());
        if (output.status, &output.out, output.err.as_str()) != (0, &expected, "") {
            faults.push(format!("{file} prints:\n{}{}", output.out, output.err));
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn original_compiler() {
    check(&["-O0"]);
}

#[test]
fn papers_optimisations() {
    check(&["-O1"]);
}

#[test]
fn optimisations_within_a_predicate() {
    check(&["-O2"]);
}

#[test]
fn all_optimisations() {
    check(&["-O3", "--engine", "emulator"]);
}

#[test]
fn interpreter() {
    check(&["--interpret"]);
}

#[test]
fn resident() {
    check(&["--enable", "resident"]);
}

#[test]
#[cfg(feature = "native")]
fn native_engine() {
    check(&["--engine", "native"]);
}

#[test]
fn the_runner_refuses_two_tests_of_one_name() {
    let runner = source("tests/common/runner.pl");
    let program = "test(twice) :- fail.\ntest(other).\ntest(twice).\n";
    let output = common::run(program, &[&runner, "-g", "run_all_tests"]);
    assert_eq!(output.status, 1);
    assert!(output.err.contains("named twice"), "{output:?}");
}
