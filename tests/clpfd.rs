//! `library(clpfd)` as a whole program meets it: the manual, limits, compiled code and the counters.

mod common;

use common::{Folder, MODES, run, source};

const IMPORT: &str = ":- use_module(library(clpfd)).\n";

fn run_with_library(program: &str, arguments: &[&str]) -> common::Output {
    run(&format!("{IMPORT}{program}"), arguments)
}

#[test]
fn the_toplevel_gives_the_answers_of_the_manual() {
    let page = std::fs::read_to_string(source("docs/clpfd.md")).unwrap();
    let blocks = page.split("```prolog\n").skip(1);
    let (mut program, mut queries, mut answers) = (IMPORT.to_owned(), String::new(), Vec::new());
    for paragraph in blocks.flat_map(|it| it.split("```").next().unwrap().split("\n\n")) {
        match paragraph
            .strip_prefix("?- ")
            .and_then(|it| it.split_once('\n'))
        {
            Some((query, answer)) => {
                queries += &format!("{query}\n");
                answers.push(answer.trim());
            }
            None => program += &format!("{paragraph}\n"),
        }
    }
    assert_eq!(answers.len(), 13);
    let folder = Folder::new().with("program.pl", program);
    for dialect in ["iso", "swi"] {
        let output = folder.run_with_input(&["--dialect", dialect, "program.pl"], &queries);
        assert_eq!(
            Vec::from_iter(output.printed().trim().split("\n\n")),
            answers
        );
    }
}

#[test]
fn the_limits_stop_a_long_propagation_and_a_long_search() {
    let program = "
        endless(propagation) :- [X, Y] ins 0..1000000000000000, X #> Y, Y #> X.
        endless(search) :- length(Xs, 30), Xs ins 1..29, all_different(Xs), label(Xs).
        main :-
            forall(member(It, [propagation, search]),
                   ( catch((call_with_time_limit(0.05, endless(It)), fail), time_limit_exceeded, true),
                     call_with_cycle_limit(endless(It), 100000000, cycle_limit_exceeded)
                   )),
            X #> 0, X #< 2, write(X).";
    for mode in [["-O3"], ["-O0"], ["--interpret"]] {
        let arguments = [&mode[..], &["--memory-limit", "8M", "-g", "main"]].concat();
        assert_eq!(run_with_library(program, &arguments).printed(), "1");
    }
}

#[test]
fn the_store_counts_against_the_memory_limit_and_entailed_constraints_are_freed() {
    let program = "
        grow(X) :- X #\\= Y, grow(X), var(Y).
        pass(_, 0) :- !.
        pass(X, N) :- Y in 0..9, X #\\= Y, X + 2 * Y #>= 3, Y = 5, M is N - 1, pass(X, M).
        relay(_, 0) :- !.
        relay(X, N) :- Y #= 2 * X + Z, X = 1, M is N - 1, Z = W, relay(W, M, Y).
        relay(X, N, _) :- relay(X, N).
        main :-
            catch(grow(_), error(resource_error(_), _), true),
            catch(_ #= 7 ^ (10 ^ 12), error(resource_error(_), _), true),
            X in -5..sup, pass(X, 100000), relay(_, 100000), fd_degree(X, Degree), write(Degree).";
    let output = run_with_library(program, &["--memory-limit", "8M", "-g", "main"]);
    assert_eq!(output.printed(), "0");
}

#[test]
fn known_integers_stay_on_the_aip_and_make_no_choice_point() {
    let program = "
        steps(N, Before, After) :-
            (   N #= 1 -> After = Before
            ;   N #> 0, N mod 2 #= 0 -> M #= N // 2, Count #= Before + 1, steps(M, Count, After)
            ;   M #= 3 * N + 1, Count #= Before + 1, steps(M, Count, After)
            ).";
    let stats = |goal: &str| run_with_library(program, &["-g", goal, "--stats=json"]).stats();
    let (short, long) = (stats("steps(2, 0, 1)"), stats("steps(27, 0, 111)"));
    assert_eq!(short["transfers"], long["transfers"]);
    assert_eq!(short["choicepoints"], long["choicepoints"]);
}

const PUZZLE: &str = "model(Xs) :- length(Xs, 5), Xs ins 1..5, all_different(Xs), rising(Xs).
    rising([A, B, C|_]) :- A + 2 * B #> 3 * C.
    main :- findall(Xs, ( model(Xs), labeling([ff], Xs) ), All), length(All, 56).";

#[test]
fn every_mode_counts_the_same_inferences_and_both_engines_the_same_cycles() {
    let program = format!("{PUZZLE} count(N) :- ( N #> 0 -> M #= N - 1, count(M) ; true ).");
    let stats = |mode: &[&str]| {
        let arguments = [mode, &["-g", "main, count(3000)", "--stats=json"]].concat();
        run_with_library(&program, &arguments).stats()
    };
    let emulated = stats(&["--engine", "emulator"]);
    // The resident interpreter is a library, whose own calls count.
    for mode in MODES.iter().filter(|it| !it.contains(&"resident")) {
        assert_eq!(
            stats(mode)["inferences"],
            emulated["inferences"],
            "{mode:?}"
        );
    }
    if cfg!(feature = "native") {
        assert_eq!(stats(&["--engine", "native"]), emulated);
    }
}

#[test]
fn the_profile_has_propagation_by_kind_and_by_the_clause_that_posted_it() {
    let folder = Folder::new().with("program.pl", format!("{IMPORT}{PUZZLE}"));
    for mode in [&["--disable", "unfold"][..], &["-O0"], &["--interpret"]] {
        let arguments = [&["program.pl", "-g", "main"], mode].concat();
        let output = folder.run(&[&["profile", "--format", "json"], &arguments[..]].concat());
        let profile: serde_json::Value = serde_json::from_str(output.printed()).unwrap();
        let plain = folder
            .run(&[&arguments[..], &["--stats=json"]].concat())
            .stats();
        assert_eq!(profile["cycles"], plain["cycles"]);
        let rows = profile["constraints"].as_array().unwrap();
        let place = |kind: &str| &rows.iter().find(|row| row["kind"] == kind).unwrap()["place"];
        assert_eq!(place("all_different"), "program.pl:2", "{mode:?}");
        assert_eq!(place("linear"), "program.pl:3", "{mode:?}");
    }
    let table = folder.run(&["profile", "program.pl", "-g", "main"]);
    assert!(table.printed().contains("posted by"), "{table:?}");
}

#[test]
fn an_object_file_and_a_dump_keep_the_constraints() {
    let folder = Folder::new().with("program.pl", format!("{IMPORT}{PUZZLE}"));
    folder
        .run(&["compile", "program.pl", "-o", "program.aipo"])
        .printed();
    let dump = folder
        .run(&["program.pl", "--dump-wam"])
        .printed()
        .to_owned();
    let folder = folder.with("program.wam", dump);
    for file in ["program.aipo", "program.wam"] {
        assert_eq!(folder.run(&[file, "-g", "main"]).printed(), "");
    }
}

#[test]
fn a_program_may_define_the_comparisons_for_itself() {
    let program = ":- op(700, xfx, #=). X #= Y :- write(X-Y). main(N) :- N #= 1 + 2.";
    assert_eq!(run(program, &["-g", "main(3)"]).printed(), "3-(1+2)");
    let program = ":- op(700, xfx, #=). main(N) :- N #= 1 + 2.";
    assert!(
        run(program, &["-g", "main(3)"])
            .err
            .contains("library(clpfd)")
    );
}
