//! The fixed contracts of the command line: statuses, counters, the dump and the comparison.

mod common;

use common::{Folder, run, source};

const APPEND: &str = "app([], L, L).\napp([H|T], L, [H|R]) :- app(T, L, R).\n";

fn counter(program: &str, arguments: &[&str], pointer: &str) -> u64 {
    let output = run(program, &[arguments, &["--stats=json"]].concat());
    output.printed();
    output.stats().pointer(pointer).unwrap().as_u64().unwrap()
}

#[test]
fn the_exit_status_tells_what_happened() {
    let status = |program, goal| run(program, &["-g", goal]).status;
    assert_eq!(status("", "true"), 0);
    assert_eq!(status("", "fail"), 1);
    assert_eq!(status("", "throw(ball)"), 2);
    assert_eq!(status("", "unknown"), 2);
    assert_eq!(status("", "a b"), 2);
    assert_eq!(status("", "halt(7)"), 7);
    assert_eq!((status("a b.", "halt"), status("a b.", "halt(0)")), (2, 0));
    assert_eq!(status(":- fail.", "true"), 0);
    assert_eq!(status(":- initialization(fail).", "true"), 1);
    assert_eq!(status(":- initialization(halt(3)).", "throw(ball)"), 3);
    assert_eq!(run("", &["--enable", "nothing"]).status, 2);
}

#[test]
fn loading_goes_on_after_a_syntax_error() {
    let output = run("p(1).\np(a b).\np(2).\n", &["-g", "forall(p(X), write(X))"]);
    assert_eq!((output.status, output.out.as_str()), (2, "12"));
    assert!(
        output.err.contains("program.pl:2:5") && output.err.contains("p(a b)."),
        "{output:?}"
    );
}

#[test]
fn a_misspelt_name_to_interpret_is_reported() {
    let output = run(APPEND, &["--interpret=app/3,ap/3", "-g", "true"]);
    assert!(
        output.err.contains("names ap/3") && !output.err.contains("app/3"),
        "{output:?}"
    );
}

#[test]
fn a_script_gets_its_arguments() {
    let script = ":- initialization(main, main).\nmain(Arguments) :- print(Arguments).";
    assert_eq!(run(script, &["--", "a", "-b"]).printed(), "[a,'-b']");
}

#[test]
fn a_step_of_append_costs_fifteen_cycles() {
    let cycles = |goal| counter(APPEND, &["-O1", "-g", goal], "/cycles/aip");
    assert_eq!(
        cycles("app([a,b,c], [], _)") - cycles("app([a,b], [], _)"),
        15
    );
}

#[test]
fn the_total_is_the_sum_of_its_parts() {
    let goal = "numlist(1, 100, L), app(L, L, _), garbage_collect";
    let cycles = &run(APPEND, &["-g", goal, "--stats=json"]).stats()["cycles"];
    let parts = ["aip", "host", "transfer", "gc"].map(|part| cycles[part].as_u64().unwrap());
    assert!(parts.iter().all(|&part| part > 0), "{cycles}");
    assert_eq!(cycles["total"], parts.iter().sum::<u64>());
}

#[test]
fn each_direction_is_one_transfer() {
    let program = ":- dynamic(d/0).\nd.\nonce_over :- d, last.\ntwice_over :- d, d, last.\nlast.";
    let transfers = |goal| counter(program, &["-O1", "-g", goal], "/transfers");
    assert_eq!(
        [
            transfers("d"),
            transfers("last"),
            transfers("once_over"),
            transfers("twice_over")
        ],
        [0, 2, 4, 6]
    );
}

#[test]
fn directives_are_not_counted_but_initialization_is() {
    let inferences =
        |line: &str| counter(&format!("{APPEND}{line}"), &["-g", "true"], "/inferences");
    assert_eq!(inferences(":- app([a], [], _)."), 0);
    assert_eq!(inferences(":- initialization(app([a], [], _))."), 2);
}

#[test]
fn resident_calls_of_dynamic_predicates_do_not_cross() {
    let program = ":- dynamic(d/1).\nd(_).\nloop(0) :- !.\nloop(N) :- d(N), G = (d(a), d(b)), G, M is N - 1, loop(M).";
    let transfers = |goal| counter(program, &["--enable", "resident", "-g", goal], "/transfers");
    assert_eq!(transfers("loop(1000)"), transfers("loop(1)"));
    assert_eq!(
        transfers("forall(between(1, 1000, N), d(N))"),
        transfers("forall(between(1, 1, N), d(N))")
    );
    assert_eq!(
        transfers("between(1, 1000, N), d(N), fail ; true"),
        transfers("between(1, 1, N), d(N), fail ; true")
    );
}

#[test]
fn the_dump_shows_source_above_code_and_runs_no_initialization() {
    let program = format!("{APPEND}:- initialization(write(ran)).\nother.");
    let output = run(&program, &["-O1", "--dump-wam=app/3"]);
    let dump = output.printed();
    let clause = dump
        .find("% app([H|T], L, [H|R]) :- app(T, L, R).")
        .unwrap();
    assert!(
        dump[clause..].contains("get_list") && !dump.contains("ran") && !dump.contains("other"),
        "{dump}"
    );
}

#[test]
fn compare_adds_a_pass_in_each_row() {
    let queens = source("bench-programs/queens.pl");
    let output = Folder::new().run(&[
        "compare",
        &queens,
        "-g",
        "queens(6, Qs), print(Qs)",
        "--format",
        "json",
    ]);
    let rows: Vec<serde_json::Value> = serde_json::from_str(output.printed()).unwrap();
    let names: Vec<_> = rows
        .iter()
        .map(|row| row["name"].as_str().unwrap())
        .collect();
    assert_eq!(
        names,
        [
            "original", "regalloc", "index", "builtins", "inline", "select", "shallow", "types",
            "unfold", "lift", "tables", "promote", "resident"
        ]
    );
    assert!(rows[1]["code"]["bytes"].as_u64() < rows[0]["code"]["bytes"].as_u64());
    assert!(rows[4]["cycles"]["total"].as_u64() < rows[3]["cycles"]["total"].as_u64());
}

#[test]
fn compare_notices_rows_that_print_differently() {
    let output = Folder::new().with("p.pl", APPEND).run(&[
        "compare",
        "p.pl",
        "-g",
        "app([a], [], _), statistics(cycles, C), print(C)",
    ]);
    assert!(
        output.status == 2 && output.err.contains("differ"),
        "{output:?}"
    );
}

#[test]
fn completions_and_the_manual_page_name_the_options() {
    assert!(
        Folder::new()
            .run(&["completions", "bash"])
            .printed()
            .contains("--dump-wam")
    );
    assert!(
        Folder::new()
            .run(&["manual"])
            .printed()
            .contains("memory\\-limit")
    );
}
