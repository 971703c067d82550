//! `aipl profile`, `--profile-out` and `--profile-use`.

use serde_json::Value;

use crate::common::{MODES, prolog_files, source};
use crate::{VARIED, assert_refused, folder, json};

fn profile(program: &str, options: &[&str]) -> Value {
    let command = ["profile", "program.pl", "-g", "main", "--format", "json"];
    json(&folder(program).run(&[&command, options].concat()))
}

fn row<'a>(profile: &'a Value, name: &str) -> &'a Value {
    let mut rows = profile["predicates"].as_array().unwrap().iter();
    rows.find(|row| row["name"] == name).unwrap()
}

fn sum(rows: &Value, key: &str) -> u64 {
    let rows = rows.as_array().unwrap().iter();
    rows.map(|row| row[key].as_u64().unwrap()).sum()
}

#[track_caller]
fn assert_adds_up(profile: &Value, stats: &Value) {
    let rows = &profile["predicates"];
    assert_eq!(sum(rows, "cycles"), stats["cycles"]["total"]);
    assert_eq!(
        row(profile, "(goal)")["inclusive"],
        stats["cycles"]["total"]
    );
    for side in ["aip", "host", "transfer", "gc"] {
        assert_eq!(sum(rows, side), stats["cycles"][side], "{side}");
    }
    for counter in ["instructions", "choicepoints", "transfers"] {
        assert_eq!(sum(rows, counter), stats[counter], "{counter}");
    }
    let mut defined = rows.as_array().unwrap().clone();
    defined.retain(|row| row["kind"] != "builtin" && row["kind"] != "system");
    assert_eq!(sum(&defined.into(), "calls"), stats["inferences"]);
}

#[test]
fn rows_add_up_to_the_counters_of_a_plain_run_in_every_mode() {
    for mode in MODES {
        let plain = [&["program.pl", "-g", "main", "--stats=json"], *mode].concat();
        let profile = profile(VARIED, mode);
        assert_adds_up(&profile, &folder(VARIED).run(&plain).stats());
        assert!(row(&profile, "(collector)")["cycles"].as_u64() > Some(0));
    }
}

#[test]
fn rows_add_up_for_every_benchmark() {
    let folder = folder("");
    for file in prolog_files("bench-programs") {
        let profile = json(&folder.run(&["profile", &file, "-g", "bench", "--format", "json"]));
        let plain = folder.run(&[&file, "-g", "bench", "--stats=json"]);
        assert_adds_up(&profile, &plain.stats());
    }
}

const APPEND: &str = "app([], L, L).
app([H|T], L, [H|R]) :- app(T, L, R).
one(1).
main :- app([a, b, c], [], L), one(_), atom_length(abc, _), app(L, [], _).
";

#[test]
fn calls_and_clauses_are_counted_alike_in_every_mode() {
    for mode in MODES {
        let profile = profile(APPEND, mode);
        let append = row(&profile, "app/3");
        assert_eq!(append["calls"], 8, "{mode:?}");
        assert_eq!(row(&profile, "one/1")["calls"], 1, "{mode:?}");
        assert_eq!(append["clauses"][1]["line"], 2);
        assert_eq!(append["clauses"][1]["tries"], 6, "{mode:?}");
    }
}

#[test]
fn a_crossing_is_charged_to_the_builtin_that_it_is_for() {
    let profile = profile(APPEND, &[]);
    let builtin = row(&profile, "atom_length/2");
    assert_eq!(
        (&builtin["transfers"], &builtin["aip"]),
        (&2.into(), &0.into())
    );
    assert_eq!(row(&profile, "main/0")["transfers"], 0);
    assert_eq!(
        row(&profile, "main/0")["clauses"][0]["builtins"],
        builtin["cycles"]
    );
}

#[test]
fn inclusive_cycles_follow_last_calls_and_backtracking() {
    let program = "main :- cheap, dear. cheap :- pick(X), X = b. pick(a). pick(b).
        dear :- atom_length(abc, _).";
    let profile = profile(program, &["-O1"]);
    for (caller, callee) in [("cheap/0", "pick/1"), ("dear/0", "atom_length/2")] {
        let own = |name| row(&profile, name)["cycles"].as_u64().unwrap();
        assert_eq!(
            row(&profile, caller)["inclusive"],
            own(caller) + own(callee)
        );
    }
}

#[test]
fn ranking_by_inclusive_cycles_shows_whose_a_librarys_cost_is() {
    let program = "main :- cheap, dear. cheap :- numlist(1, 9, _), numlist(1, 9, _).
        dear :- numlist(1, 5000, _).";
    let command = ["profile", "program.pl", "-g", "main", "-O1"];
    for (sort, order) in [
        ("own", ["cheap/0 ", "dear/0 ", "cheap/0 #1", "dear/0 #1"]),
        (
            "inclusive",
            ["dear/0 ", "cheap/0 ", "dear/0 #1", "cheap/0 #1"],
        ),
    ] {
        let output = folder(program).run(&[&command[..], &["--sort", sort]].concat());
        let places = order.map(|name| output.printed().find(name).unwrap());
        assert!(places.is_sorted(), "{}", output.out);
    }
    let profile = profile(program, &["-O1", "--sort", "inclusive"]);
    assert_eq!(profile["predicates"][1]["name"], "main/0");
    let dear = row(&profile, "dear/0");
    assert_eq!(dear["clauses"][0]["inclusive"], dear["inclusive"]);
}

fn advice(program: &str, options: &[&str]) -> String {
    profile(program, options)["advice"].to_string()
}

const LOOP: &str = "main :- loop(100). loop(0) :- !. loop(N) :- step(N), M is N - 1, loop(M).\n";

#[test]
fn a_dynamic_predicate_is_called_unchanging_only_if_it_is() {
    let program = format!("{LOOP} :- dynamic(step/1). step(_).");
    assert!(advice(&program, &[]).contains("step/1 is dynamic but never changed"));
    let changing = format!("{program} :- assertz(step(none)).");
    assert!(!advice(&changing, &[]).contains("never changed"));
}

#[test]
fn a_choice_point_is_called_unused_only_if_it_is() {
    let unused = "step/1 made 100 choice points that no failure ever came back to";
    assert!(advice(&format!("{LOOP} step(_). step(_)."), &[]).contains(unused));
    let used = format!("{LOOP} step(N) :- N > 50. step(_).");
    assert!(!advice(&used, &["-O1"]).contains("step/1 made"));
}

#[test]
fn the_programs_output_stays_out_of_the_profile() {
    let output = folder("main :- print(hello).").run(&["profile", "program.pl", "-g", "main"]);
    assert!(!output.printed().contains("hello") && output.err.contains("hello"));
}

#[test]
fn a_goal_that_fails_or_halts_is_still_profiled() {
    for (goal, status) in [
        ("main, fail", 1),
        ("main, halt(3)", 3),
        ("main, throw(x)", 2),
    ] {
        let output = folder(APPEND).run(&["profile", "program.pl", "-g", goal]);
        assert_eq!(output.status, status);
        assert!(output.out.contains("app/3"), "{output:?}");
    }
}

fn callgrind(program: &str) -> String {
    let command = ["profile", "program.pl", "-g", "main", "--format=callgrind"];
    folder(program).run(&command).printed().to_owned()
}

#[test]
fn the_cost_lines_of_callgrind_add_up() {
    let text = callgrind(VARIED);
    let lines: Vec<&str> = text.lines().collect();
    let own = lines
        .windows(2)
        .filter(|pair| pair[1].starts_with(char::is_numeric) && !pair[0].starts_with("calls="));
    let cycles = own.map(|pair| pair[1].split(' ').nth(1).unwrap().parse::<u64>().unwrap());
    assert_eq!(cycles.sum::<u64>(), profile(VARIED, &[])["cycles"]["total"]);
}

#[test]
fn the_calls_of_callgrind_carry_every_event() {
    let text = callgrind(VARIED);
    let numbers = |line: &str| -> Vec<u64> {
        line.split(' ')
            .skip(1)
            .map(|word| word.parse().unwrap())
            .collect()
    };
    let summary = text.lines().find(|line| line.starts_with("summary:"));
    // The goal's own cost and that of its calls make up the whole run.
    let goal = text
        .split("\n\n")
        .find(|part| part.lines().nth(1).unwrap().ends_with("(goal)"));
    let mut sums = vec![0; 7];
    for line in goal
        .unwrap()
        .lines()
        .filter(|line| line.starts_with(char::is_numeric))
    {
        sums.iter_mut()
            .zip(numbers(line))
            .for_each(|(sum, cost)| *sum += cost);
    }
    assert_eq!(sums, numbers(summary.unwrap()));
    assert!(sums.iter().all(|&sum| sum > 0));
}

#[test]
fn a_name_that_looks_like_a_formula_stays_text_in_csv() {
    let folder = folder("=+(1). 'a,\"b'. main :- =+(_), 'a,\"b'.");
    let output = folder.run(&["profile", "program.pl", "-g", "main", "--format", "csv"]);
    assert!(output.printed().contains("\n'=+/1,"), "{output:?}");
    assert!(
        output.printed().contains("\n\"'a,\"\"b'/0\","),
        "{output:?}"
    );
}

/// A table whose calls bind only the last argument.
fn lookups() -> String {
    let facts = (0..40).map(|key| format!("row(a{key}, b{key}, c{key}, d{key}, {key}).\n"));
    facts.collect::<String>() + "main :- between(0, 39, K), row(_, _, _, _, K), fail ; true."
}

#[test]
fn a_recorded_profile_saves_cycles() {
    let folder = folder(&lookups());
    let cycles = |option: &[&str]| {
        let command = ["program.pl", "-g", "main", "--stats=json"];
        folder.run(&[&command, option].concat()).stats()["cycles"]["aip"].as_u64()
    };
    let plain = cycles(&[]);
    assert_eq!(cycles(&["--profile-out", "run.json"]), plain);
    assert!(cycles(&["--profile-use", "run.json"]) < plain);
    let kept = source("tests/fixtures/profile-v1.json");
    assert_eq!(
        cycles(&["--profile-use", &kept]),
        cycles(&["--profile-use", "run.json"])
    );
}

#[test]
fn a_stale_profile_changes_no_answer() {
    let program = "row(1, a, a, a, _). row(2, b, b, b, x). row(3, c, c, c, x).";
    let kept = source("tests/fixtures/profile-v1.json");
    let goal = "forall(row(N, _, _, _, _), print(N)), row(2, X, _, _, _), print(X)";
    let output = folder(program).run(&["program.pl", "--profile-use", &kept, "-g", goal]);
    assert_eq!(output.printed(), "123b");
}

#[test]
fn a_damaged_profile_is_refused_by_name() {
    let kept = std::fs::read_to_string(source("tests/fixtures/profile-v1.json")).unwrap();
    for (text, cause) in [
        (kept[..kept.len() / 2].to_owned(), "damaged"),
        (kept.replace("40", "41"), "checksum"),
        (kept.replace("\"version\":1", "\"version\":2"), "newer"),
        (String::new(), "not a profile"),
    ] {
        let folder = folder("").with("run.json", text);
        let output = folder.run(&["program.pl", "--profile-use", "run.json", "-g", "true"]);
        assert_refused(&output, &["run.json", cause]);
    }
}

#[test]
fn the_tutorial_finds_both_causes_and_its_fix_keeps_the_answer() {
    let [slow, fast] = ["slow", "fast"].map(|name| {
        let program = std::fs::read_to_string(source(&format!("examples/profiling/{name}.pl")));
        let program = program.unwrap().replace("2000", "300");
        let answer = folder(&program).run(&["program.pl", "-g", "main"]).out;
        (answer, advice(&program, &[]))
    });
    assert_eq!((&*slow.0, &*fast.0), ("5040750\n", "5040750\n"));
    assert!(slow.1.contains("add_last/3 is entered 300 times"));
    assert!(slow.1.contains("rate/2 is dynamic but never changed"));
    assert_eq!(fast.1, "[]");
}

#[test]
fn each_tabled_predicate_has_its_own_cycles_and_counts() {
    let program = ":- table even/1, odd/1.
        even(0). even(N) :- odd(M), M < 99, N is M + 1.
        odd(N) :- even(M), N is M + 1.
        main :- even(_), abolish_all_tables, even(_).";
    for mode in MODES {
        let profile = profile(program, mode);
        let plain = [&["program.pl", "-g", "main", "--stats=json"], *mode].concat();
        assert_adds_up(&profile, &folder(program).run(&plain).stats());
        let [even, odd] =
            ["even/1", "odd/1"].map(|it| row(&profile, it)["cycles"].as_u64().unwrap());
        assert!(
            even < 2 * odd && odd < 2 * even,
            "{mode:?}: {even} and {odd}"
        );
        assert_eq!(
            row(&profile, "even/1")["clauses"][1]["tries"],
            2,
            "{mode:?}"
        );
        assert_eq!(row(&profile, "odd/1")["clauses"][0]["tries"], 2, "{mode:?}");
        assert_eq!(sum(&profile["tables"], "subgoals"), 4);
        assert_eq!(sum(&profile["tables"], "answers"), 200);
    }
    let text = folder(program).run(&["profile", "program.pl", "-g", "main"]);
    assert!(text.printed().contains("subgoals  answers"), "{text:?}");
}
