//! `aipl trace`.

use crate::common::MODES;
use crate::{VARIED, folder};

fn trace(program: &str, options: &[&str]) -> Vec<String> {
    let output = folder(program).run(&[&["trace", "program.pl", "-g", "main"], options].concat());
    let lines = output.printed().lines().skip(1);
    let words = |line: &str| Vec::from_iter(line.split_whitespace()).join(" ");
    lines.map(words).collect()
}

fn column(line: &str, column: usize) -> u64 {
    line.split(' ').nth(column).unwrap().parse().unwrap()
}

#[test]
fn steps_and_crossings_add_up_to_the_counters_in_every_mode() {
    for mode in MODES {
        let plain = [&["program.pl", "-g", "main", "--stats=json"], *mode].concat();
        let (stats, lines) = (folder(VARIED).run(&plain).stats(), trace(VARIED, mode));
        let cycles: u64 = lines.iter().map(|line| column(line, 2)).sum();
        let crossings = lines.iter().filter(|line| line.contains("== cross to the"));
        assert_eq!(crossings.count(), stats["transfers"], "{mode:?}");
        assert_eq!(cycles, stats["cycles"]["total"], "{mode:?}");
        assert_eq!(column(&lines[lines.len() - 1], 1), cycles);
    }
}

#[test]
fn an_append_step_shows_what_each_instruction_changed() {
    let program = "app([], L, L). app([H|T], L, [H|R]) :- app(T, L, R). main :- app([a], [b], _).";
    let lines = trace(
        program,
        &["-O0", "--enable", "regalloc", "-p", "app/3", "-n", "8"],
    );
    let steps = lines.iter().map(|line| line.splitn(5, ' ').last().unwrap());
    insta::assert_snapshot!(Vec::from_iter(steps).join("\n"), @"
    switch_on_term A1, L1, L2, L4, fail A1 = [a]
    get_list A1
    unify_variable X4 X4 = a
    unify_variable A1 A1 = []
    get_list A3 binds _H4 = [?|?]
    unify_value X4 H5 = atom a
    unify_variable A3 A3 = _H6, H6 = ref H6
    execute app/3
    ");
    assert_eq!(lines.iter().map(|line| column(line, 2)).sum::<u64>(), 15);
}

#[test]
fn a_limit_of_steps_ends_an_endless_run() {
    for mode in MODES {
        for program in ["main :- main.", "main :- repeat, fail."] {
            let lines = trace(
                program,
                &[&["--skip", "5", "--steps", "20"], *mode].concat(),
            );
            assert_eq!((lines.len(), column(&lines[0], 0)), (20, 6));
        }
    }
}

#[test]
fn cyclic_and_huge_terms_are_cut_short() {
    let program = "main :- X = f(X, X), length(L, 100000), keep(X, L). keep(_, _).";
    let lines = trace(program, &["-O0"]);
    assert!(lines.iter().any(|line| line.contains("f(f(")));
    assert!(lines.iter().all(|line| line.len() < 2000));
}

#[test]
fn the_steps_of_one_predicate_have_the_crossings_for_it() {
    let lines = trace(
        ":- dynamic(d/1). d(1). main :- d(X), X > 0.",
        &["-p", "d/1"],
    );
    let expected = ["to the host", "call d(_", "to the AIP"];
    assert_eq!(lines.len(), expected.len(), "{lines:?}");
    assert!(
        lines
            .iter()
            .zip(expected)
            .all(|(line, words)| line.contains(words)),
        "{lines:?}"
    );
}
