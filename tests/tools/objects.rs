//! Object files, and dumps that are run as they are.

use crate::common::{Folder, MODES, Output, prolog_files, source};
use crate::{VARIED, assert_refused, folder};

/// Compiles and dumps files, and expects the same of both results, away from the sources.
#[track_caller]
fn assert_same_as_source(folder: &Folder, arguments: &[&str], goal: &str) {
    let run = ["-g", goal, "--stats=json"];
    let expected = folder.run(&[arguments, &run].concat());
    folder
        .run(&[&["compile", "-o", "out.aipo"], arguments].concat())
        .printed();
    let elsewhere = Folder::new()
        .with("out.aipo", std::fs::read(folder.path("out.aipo")).unwrap())
        .with(
            "out.wam",
            folder.run(&[arguments, &["--dump-wam"]].concat()).printed(),
        );
    for file in ["out.aipo", "out.wam"] {
        let found = elsewhere.run(&[&[file], &run[..]].concat());
        assert_eq!(
            found.printed(),
            expected.printed(),
            "{file} of {arguments:?}"
        );
        assert_eq!(found.stats(), expected.stats(), "{file} of {arguments:?}");
        let again = elsewhere.run(&[file, "--dump-wam"]);
        assert!(
            !again.printed().contains("checked as it runs"),
            "{file} of {arguments:?}"
        );
    }
}

#[test]
fn every_benchmark_keeps_its_counters() {
    for file in prolog_files("bench-programs") {
        for level in ["-O1", "-O2", "-O3"] {
            assert_same_as_source(&Folder::new(), &[&file, level], "bench");
        }
    }
}

#[test]
fn whole_programs_keep_their_answers_and_counters() {
    for file in prolog_files("tests/programs") {
        assert_same_as_source(&Folder::new(), &[&file], "main");
    }
}

#[test]
fn the_way_of_compiling_is_kept() {
    let folder = folder(VARIED);
    for mode in MODES.iter().chain([&&["--interpret=small/1"][..]]) {
        assert_same_as_source(&folder, &[&["program.pl"], *mode].concat(), "main");
    }
}

#[test]
fn all_that_loading_does_is_kept() {
    let main = ":- use_module(lib/shapes). :- include(facts).
        :- set_prolog_flag(double_quotes, atom). :- op(700, xfx, ===>).
        :- discontiguous(step/1). :- dynamic(seen/1). :- public(step/1).
        term_expansion(twice(X), [X, X]).
        step(1). :- forall(step(X), assertz(seen(X))), print(loading), nl.
        twice(both(\"text\")).
        step(a ===> 1.5e300). step(100000000000000000000000). step('</x>\\n%|').
        greeting --> [hello].
        :- initialization((area(square(2), A), print(A), nl)).
        main :- forall((step(X) ; seen(X) ; both(X) ; fact(X)), (print(X), nl)),
            clause(step(_), true), phrase(greeting, [hello]), other.";
    let shapes = ":- module(shapes, [area/2]).\r\narea(square(S), A) :- A is S * S.";
    let folder = folder(main)
        .with("lib/shapes.pl", shapes)
        .with("facts.pl", "fact(1). fact(2).")
        .with("other.pl", "other :- print(other).");
    assert_same_as_source(&folder, &["other.pl", "program.pl"], "main");
}

fn run_object(bytes: &[u8]) -> Output {
    Folder::new()
        .with("prog.aipo", bytes)
        .run(&["prog.aipo", "-g", "main"])
}

fn kept() -> Vec<u8> {
    std::fs::read(source("tests/fixtures/object-v1.aipo")).unwrap()
}

#[test]
fn a_kept_object_file_of_version_1_opens() {
    assert_eq!(
        run_object(&kept()).printed(),
        "[3,2,1] 2.5 36893488147419103232 green\n"
    );
}

#[test]
fn a_kept_dump_of_version_1_opens() {
    let output = Folder::new().run(&[&source("tests/fixtures/assembly-v1.wam"), "-g", "main"]);
    assert_eq!(output.printed(), run_object(&kept()).printed());
}

#[test]
fn a_cut_damaged_or_newer_object_file_is_refused_by_name() {
    let kept = kept();
    for length in [0, 5, 23, 24, kept.len() / 2, kept.len() - 1] {
        assert_refused(&run_object(&kept[..length]), &["prog.aipo", "cut short"]);
    }
    for position in (0..kept.len()).step_by(kept.len() / 40).chain(12..16) {
        let mut damaged = kept.clone();
        damaged[position] ^= 0x10;
        assert_refused(&run_object(&damaged), &["prog.aipo"]);
    }
    let mut newer = kept;
    newer[8] = 2;
    assert_refused(&run_object(&newer), &["prog.aipo", "version 2", "newer"]);
}

#[test]
fn damage_behind_a_right_checksum_never_crashes() {
    let kept = kept();
    for position in (24..kept.len()).step_by(7) {
        let mut damaged = kept.clone();
        damaged[position] ^= 1 << (position % 8);
        let checksum = crc32fast::hash(&damaged[24..]);
        damaged[12..16].copy_from_slice(&checksum.to_le_bytes());
        let folder = Folder::new().with("prog.aipo", damaged);
        let output = folder.run(&["trace", "prog.aipo", "-g", "main", "--steps", "2000"]);
        assert!(
            (0..=2).contains(&output.status),
            "{position}: {}",
            output.err
        );
    }
}

#[test]
fn a_failed_compilation_leaves_the_old_file() {
    let folder = folder("broken(.").with("program.aipo", "old");
    assert_refused(&folder.run(&["compile", "program.pl"]), &["program.aipo"]);
    assert_eq!(std::fs::read(folder.path("program.aipo")).unwrap(), b"old");
    let over_source = folder.run(&["compile", "program.pl", "-o", "./program.pl"]);
    assert_refused(&over_source, &["overwritten"]);
}

#[test]
fn a_later_file_redefines_what_an_object_file_has_unfolded() {
    let folder = folder("main :- value(X), print(X). value(old).").with("new.pl", "value(new).");
    folder.run(&["compile", "program.pl"]).printed();
    assert_eq!(
        folder
            .run(&["program.aipo", "new.pl", "-g", "main"])
            .printed(),
        "new"
    );
}

#[test]
fn an_object_file_may_load_another_and_be_loaded_again() {
    let folder = folder(":- consult('hand.wam'). main :- value(X), print(X).")
        .with(
            "hand.wam",
            "procedure value/1\nget_constant hand, A1\nproceed",
        )
        .with("circle.wam", "%| :- consult('circle.wam').");
    folder.run(&["compile", "program.pl"]).printed();
    let output = folder.run(&["program.aipo", "-g", "main, consult('program.aipo'), main"]);
    assert_eq!((output.printed(), &*output.err), ("handhand", ""));
    assert_refused(&folder.run(&["circle.wam", "-g", "true"]), &["itself"]);
}
