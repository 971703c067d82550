//! The profile's advice is true: each kind is followed here, and the cycles fall.

use serde_json::Value;

use crate::{folder, json};

const LOOP: &str = "main :- loop(200). loop(0) :- !. loop(N) :- step(N), M is N - 1, loop(M).\n";

/// A program, and the options that it is run with.
type Variant<'a> = (&'a str, &'a [&'a str]);

fn profile((program, options): Variant) -> Value {
    let command = ["profile", "program.pl", "-g", "main", "--format", "json"];
    json(&folder(&format!("{LOOP}{program}")).run(&[&command, options].concat()))
}

fn advice(variant: Variant) -> String {
    profile(variant)["advice"].to_string()
}

/// Expects advice with some words for `before`, and that `after`, which follows it, is rid of that
/// advice and of at least a third of the cycles that were said to be at stake.
#[track_caller]
fn assert_pays(words: &[&str], before: Variant, after: Variant) {
    let (before, after) = (profile(before), profile(after));
    let find = |profile: &Value| {
        let mut pieces = profile["advice"].as_array().unwrap().iter();
        let has_words = |it: &&Value| {
            words
                .iter()
                .all(|word| it["text"].to_string().contains(word))
        };
        pieces
            .find(has_words)
            .map(|it| it["cycles"].as_u64().unwrap())
    };
    let at_stake = find(&before).unwrap_or_else(|| panic!("{}", before["advice"]));
    let [old, new] = [&before, &after].map(|it| it["cycles"]["total"].as_u64().unwrap());
    assert!(new + at_stake / 3 < old, "{old} to {new}, of {at_stake}");
    assert_eq!(find(&after), None, "{}", after["advice"]);
}

#[test]
fn a_goal_that_is_interpreted_gains_by_a_name() {
    let goal = "between(1, 8, D), Y is X + D, Y mod 3 =\\= 0";
    let written = format!("step(X) :- findall(Y, ({goal}), _).");
    let built = format!("step(X) :- G = ({goal}), findall(Y, G, _).");
    let named = format!("step(X) :- findall(Y, near(X, Y), _). near(X, Y) :- {goal}.");
    let words = [
        "step/1 at program.pl:2 gives findall/3",
        "predicate of its own",
    ];
    assert_pays(&words, (&written, &["-O2"]), (&named, &["-O2"]));
    assert_pays(&["under -O3"], (&written, &["-O2"]), (&written, &["-O3"]));
    assert_pays(&words, (&built, &[]), (&named, &[]));
}

#[test]
fn a_goal_of_the_hosts_builtins_is_not_said_to_gain_by_a_name() {
    let program =
        "step(X) :- G = (atom_length(abc, _), atom_length(ab, _), number_codes(X, _)), G.";
    assert!(!advice((program, &[])).contains("predicate of its own"));
}

#[test]
fn a_lambda_that_is_copied_gains_by_a_name_and_no_library_is_blamed() {
    let list = "step(_) :- numlist(1, 40, L)";
    let written = format!("{list}, maplist([X, Y]>>(Y is X + 1), L, _).");
    let built = format!("{list}, F = ([X, Y]>>(Y is X + 1)), maplist(F, L, _).");
    let named = format!("{list}, maplist(next, L, _). next(X, Y) :- Y is X + 1.");
    let words = [
        "step/1 at program.pl:2 gives maplist/3 a lambda",
        "8,000 calls",
    ];
    assert_pays(&words, (&written, &["-O2"]), (&named, &["-O2"]));
    assert_pays(&["under -O3"], (&written, &["-O2"]), (&written, &["-O3"]));
    assert_pays(&words, (&built, &[]), (&named, &[]));
    let pieces = profile((&written, &["-O2"]))["advice"].clone();
    assert_eq!(pieces.as_array().unwrap().len(), 1, "{pieces}");
    assert_eq!(pieces[0]["predicate"], "step/1");
}

#[test]
fn maplist_is_not_told_to_use_an_accumulator() {
    let program = "step(_) :- numlist(1, 100, L), maplist(next, L, _). next(X, Y) :- Y is X + 1.";
    for level in ["-O1", "-O2", "-O3"] {
        let text = advice((program, &[level]));
        assert!(
            !text.contains("accumulator") && !text.contains("apply:"),
            "{text}"
        );
    }
}

#[test]
fn a_list_that_grows_at_its_end_gains_by_growing_at_its_front() {
    let grow = |add: &str, finish: &str| {
        format!(
            "step(1) :- !, grow(400, [], L), {finish}. step(_).
            grow(0, L, L) :- !. grow(N, A, L) :- {add}, M is N - 1, grow(M, B, L).
            add([], X, [X]). add([H|T], X, [H|R]) :- add(T, X, R)."
        )
    };
    let front = grow("B = [N|A]", "reverse(L, _)");
    let (library, own) = (
        grow("append(A, [N], B)", "L = _"),
        grow("add(A, N, B)", "L = _"),
    );
    let words = [
        "grow/3 at program.pl:3 calls append/3 400 times",
        "from its front",
    ];
    assert_pays(&words, (&library, &[]), (&front, &[]));
    assert_pays(
        &["add/3 is entered", "accumulator"],
        (&own, &[]),
        (&front, &[]),
    );
}

#[test]
fn a_search_of_a_list_gains_by_a_better_structure() {
    let search = |prepare: &str, find: &str| {
        format!(
            "step(1) :- !, numlist(1, 2000, L), {prepare}, forall(between(1, 2000, K), {find}).
            step(_)."
        )
    };
    let tree = "pairs_keys_values(Ps, L, L), ord_list_to_assoc(Ps, A)";
    assert_pays(
        &["member/2", "library(assoc)"],
        (&search("true", "once(member(K, L))"), &[]),
        (&search(tree, "get_assoc(K, A, _)"), &[]),
    );
    assert_pays(
        &["nth1/3", "arg/3"],
        (&search("true", "nth1(K, L, _)"), &[]),
        (&search("T =.. [t|L]", "arg(K, T, _)"), &[]),
    );
}

#[test]
fn an_unused_choice_point_goes_with_a_cut_or_a_level() {
    let words = ["step/1 made 200 choice points"];
    let (open, cut) = (
        "step(N) :- N > 0. step(_).",
        "step(N) :- N > 0, !. step(_).",
    );
    assert_pays(&words, (open, &[]), (cut, &[]));
    assert_pays(
        &[words[0], "-O2 makes none"],
        (cut, &["-O1"]),
        (cut, &["-O2"]),
    );
}

#[test]
fn a_dynamic_predicate_gains_by_being_static_or_an_argument() {
    let unchanging = ":- dynamic(step/1). step(_).";
    assert_pays(&["never changed"], (unchanging, &[]), ("step(_).", &[]));
    let count = "step(1) :- !, count(500, 0). step(_). count(0, _) :- !.";
    let stored = format!(
        "{count} :- dynamic(sum/1). sum(0).
        count(N, _) :- sum(S), T is S + N, retract(sum(S)), assertz(sum(T)), M is N - 1, count(M, _)."
    );
    let passed = format!("{count} count(N, S) :- T is S + N, M is N - 1, count(M, T).");
    assert_pays(
        &["sum/1 is dynamic", "argument"],
        (&stored, &[]),
        (&passed, &[]),
    );
}

#[test]
fn an_interpreted_predicate_gains_by_being_compiled() {
    let program = "step(N) :- N > 0.";
    assert_pays(
        &["Without --interpret"],
        (program, &["--interpret=step/1"]),
        (program, &[]),
    );
    let nested = |depth, goal: &str| {
        (0..depth).fold(goal.to_owned(), |it, _| format!("(({it} ; fail), true)"))
    };
    let whole = format!("step(_) :- {}, !.", nested(120, "true"));
    let parts = format!(
        "step(_) :- {}, !. part :- {}.",
        nested(60, "part"),
        nested(60, "true")
    );
    assert_pays(
        &["nested too deeply", "smaller parts"],
        (&whole, &[]),
        (&parts, &[]),
    );
}

#[test]
fn a_builtin_on_the_host_gains_by_the_level_that_is_named() {
    for (program, below, level) in [
        ("step(N) :- functor(_, f, N).", "-O0", "-O1"),
        ("step(N) :- T = f(0), setarg(1, T, N).", "-O1", "-O2"),
        ("step(N) :- once(p(N)). p(_).", "-O1", "-O2"),
        ("step(N) :- catch(p(N), _, true). p(_).", "-O2", "-O3"),
    ] {
        let words = format!("{level} keeps it on the AIP");
        assert_pays(&[&words], (program, &[below]), (program, &[level]));
    }
}

#[test]
fn a_builtin_on_the_host_gains_by_fewer_calls() {
    let always = "step(_) :- atom_length(abc, _).";
    let once = "step(1) :- !, atom_length(abc, _). step(_).";
    assert_pays(
        &["atom_length/2", "Each call that is avoided"],
        (always, &[]),
        (once, &[]),
    );
}

#[test]
fn a_predicate_that_tries_many_clauses_gains_by_an_index() {
    // Without a profile, the index does not reach the last of so many arguments.
    let blanks = "_, ".repeat(11);
    let facts = (1..=200).map(|it| format!("row({}{it}).\n", format!("a{it}, ").repeat(12)));
    let facts = String::from_iter(facts);
    let late = format!("{facts} step(N) :- row(_, {blanks}N), !.");
    let recorder = folder(&format!("{LOOP}{late}"));
    (recorder.run(&["program.pl", "-g", "main", "--profile-out", "run.json"])).printed();
    let recorded = recorder.path("run.json");
    let options = ["--profile-use", recorded.to_str().unwrap()];
    assert_pays(
        &["argument 13", "--profile-use"],
        (&late, &[]),
        (&late, &options),
    );

    let unbound = format!("{facts} step(_) :- row(A, {blanks}_), key(A), !. key(a150).");
    let bound = format!("{facts} step(_) :- key(A), row(A, {blanks}_), !. key(a150).");
    assert_pays(&["call it later"], (&unbound, &[]), (&bound, &[]));
}

#[test]
fn the_collector_gains_when_less_stays_live() {
    let program = |last: &str| {
        format!(
            "step(1) :- !, numlist(1, 20000, L), {last}. step(_).
            work :- garbage_collect, garbage_collect, garbage_collect."
        )
    };
    let (live, dead) = (program("work, length(L, _)"), program("length(L, _), work"));
    assert_pays(&["still live"], (&live, &[]), (&dead, &[]));
}

const FIBONACCI: &str = "fib(N, N) :- N < 2, !.
    fib(N, F) :- A is N - 1, B is N - 2, fib(A, G), fib(B, H), F is G + H.";

#[test]
fn a_call_that_is_computed_again_and_again_gains_by_a_table() {
    let distance = "d([], Ys, N) :- !, length(Ys, N). d(Xs, [], N) :- !, length(Xs, N).
        d([X|Xs], [Y|Ys], N) :- d(Xs, [Y|Ys], A), d([X|Xs], Ys, B), d(Xs, Ys, C),
            ( X == Y -> N = C ; min_list([A, B, C], M), N is M + 1 ).";
    let ways = "ways(0, 1) :- !.
        ways(N, W) :- findall(V, ( between(1, N, S), M is N - S, ways(M, V) ), Vs), sum_list(Vs, W).";
    let prime = "prime(N) :- \\+ ( between(2, 300, D), N mod D =:= 0 ).";
    for (name, program) in [
        (
            "fib/2",
            format!("step(1) :- !, fib(20, _). step(_). {FIBONACCI}"),
        ),
        (
            "d/3",
            format!(
                "step(1) :- !, d([a, b, c, d, e, f, g], [b, a, d, c, f, e, h], _). step(_). {distance}"
            ),
        ),
        (
            "ways/2",
            format!("step(1) :- !, ways(10, _). step(_). {ways}"),
        ),
        (
            "prime/1",
            format!("step(N) :- K is 10007 + N mod 2 * 2, prime(K). {prime}"),
        ),
    ] {
        let remedy = format!(":- table {name}.");
        let tabled = format!("{remedy} {program}");
        for options in [&["--disable", "unfold"][..], &["-O0"], &["--interpret"]] {
            assert_pays(&[&remedy], (&program, options), (&tabled, options));
        }
    }
}

#[test]
fn no_table_is_advised_for_effects_or_for_answers_that_are_cheap_many_or_large() {
    for program in [
        format!("step(1) :- !, fib(18, _). step(_). fib(3, _) :- assertz(seen), fail. {FIBONACCI}"),
        format!("step(1) :- !, fib(18, _). step(_). fib(3, _) :- random(9) > 9. {FIBONACCI}"),
        "step(_) :- size([a, b, c, d], _). size([], 0). size([_|T], N) :- size(T, M), N is M + 1."
            .into(),
        "step(1) :- !, forall(order([1, 2, 3, 4, 5, 6, 7], _), true). step(_).
        order([], []). order(L, [X|P]) :- select(X, L, R), order(R, P)."
            .into(),
        "step(_) :- between(1, 4, _), down(300, _), fail. step(_).
        down(0, []) :- !. down(N, [N|T]) :- M is N - 1, down(M, T)."
            .into(),
    ] {
        let text = advice((&program, &[]));
        assert!(!text.contains(":- table"), "{text}");
    }
}
