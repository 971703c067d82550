//! The engines differ in nothing but time.
//!
//! Each program repeats a case until `auto` has translated it, and then changes to cases that the
//! translation has not met.

#![cfg(feature = "native")]

mod common;

use common::{Folder, prolog_files, source};

const ODD_COSTS: &str = "version = 1\n[aip]\ninstruction_word = 3\ndata_word = 7\njump = 11\n\
                         multiply = 13\ndivide = 17\nfloat = 19\n";
const FREE_DATA: &str = "version = 1\n[aip]\ndata_word = 0\njump = 0\n";
/// Deadlines come so often under these costs that `auto` soon follows calls too.
const DEAR_DATA: &str = "version = 1\n[aip]\ndata_word = 1000\n";

/// Runs a goal on each engine, and gives what all of them have printed.
fn agree(file: &str, goal: &str, options: &[&str]) -> String {
    let folder = Folder::new()
        .with("odd.toml", ODD_COSTS)
        .with("free.toml", FREE_DATA)
        .with("dear.toml", DEAR_DATA);
    let warm_up = source("tests/engines/warm_up.pl");
    let goal = &format!("warm_up, {goal}");
    let run = |engine| {
        folder.run(
            &[
                &[
                    file,
                    &warm_up,
                    "-g",
                    goal,
                    "--stats=json",
                    "--engine",
                    engine,
                ],
                options,
            ]
            .concat(),
        )
    };
    let emulated = run("emulator");
    for engine in ["auto", "native"] {
        let (output, context) = (
            run(engine),
            format!("{file} {goal} {options:?} on {engine}"),
        );
        assert_eq!(output.printed(), emulated.printed(), "{context}");
        assert_eq!(output.stats(), emulated.stats(), "{context}");
    }
    emulated.out
}

fn check(goal: &str, expected: &str) {
    let settings: [&[&str]; 6] = [
        &["-O0"],
        &["-O1"],
        &["-O3"],
        &["--machine", "odd.toml"],
        &["--machine", "free.toml"],
        &["--machine", "dear.toml"],
    ];
    for options in settings {
        assert_eq!(
            agree(&source("tests/engines/cases.pl"), goal, options),
            expected
        );
    }
}

#[test]
fn benchmark_programs_count_the_same() {
    for file in prolog_files("bench-programs") {
        for options in [&["-O0"][..], &["--machine", "dear.toml"]] {
            agree(&file, "forall(between(1, 3, _), bench)", options);
        }
    }
}

#[test]
fn arithmetic_agrees_with_the_host_at_every_edge() {
    check("arithmetic", "");
}

#[test]
fn mathematical_functions_agree_with_the_host_at_every_edge() {
    check("functions", "");
}

#[test]
fn big_integers_agree_with_the_host_and_count_the_same() {
    check("big_integers", "");
    let options = ["--memory-limit", "1M"];
    let printed = agree(&source("tests/engines/cases.pl"), "big_garbage", &options);
    assert_eq!(printed, "4820519260137761121\n");
}

#[test]
fn unification_and_order_agree_with_the_host_on_every_kind_of_term() {
    check("terms", "");
}

#[test]
fn a_hot_loop_goes_on_from_integers_to_floats_and_big_integers() {
    check("changing_types", "[30000,15000.0,1152921504606866976]\n");
}

#[test]
fn tables_of_every_size_find_their_keys() {
    check("tables", "[3-150,20-1000,400-20000]\n");
}

#[test]
fn collections_fall_on_the_same_cycles() {
    let options = ["--memory-limit", "2M"];
    let printed = agree(&source("tests/engines/cases.pl"), "collection", &options);
    assert_eq!(printed, "collected\n");
}

#[test]
fn endless_recursion_meets_the_memory_limit() {
    let options = ["--memory-limit", "4M"];
    let printed = agree(&source("tests/engines/cases.pl"), "overflow", &options);
    assert_eq!(printed, "resource_error\n");
}

#[test]
fn a_walk_too_long_for_the_clock_counts_the_same() {
    let options = ["--machine", "dear.toml"];
    let printed = agree(&source("tests/engines/cases.pl"), "long_walks", &options);
    assert_eq!(printed, "walked\n");
}

#[test]
fn exceptions_leave_a_hot_loop() {
    check("exceptions", "50\n");
}

#[test]
fn goals_wake_in_a_hot_loop() {
    check("waking", "3000-2000\n");
}

#[test]
fn a_cut_in_a_hot_loop_runs_its_cleanup() {
    check("cleanups", "5000\n");
}

#[test]
fn a_running_predicate_can_be_redefined() {
    check("redefinition", "new(5000)\nchanged\n");
}

#[test]
fn a_very_dear_search_for_an_attribute_stops_both_engines_at_the_next_call() {
    let program =
        "main :- numlist(1, 100000, L), put_attr(X, b, 1), get_attrs(X, A), setarg(3, A, A),
            put_attr(Y, b, 1), look(10, Y),
            call_with_cycle_limit(look(50, X), 100000000, R), print(R), keep(L).
        keep(_).
        look(0, _) :- !.
        look(N, X) :- \\+ get_attr(X, z, _), M is N - 1, look(M, X).";
    let folder = Folder::new().with("p.pl", program);
    let file = folder.path("p.pl");
    let printed = agree(file.to_str().unwrap(), "main", &["--machine", "dear.toml"]);
    assert!(printed.contains("exceeded"), "{printed}");
}
