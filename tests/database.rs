//! Indexes on demand, tables, and when a predicate that changes is compiled.

mod common;

use common::{Folder, MODES, run, run_main};

fn count(program: &str, arguments: &[&str], counter: &str) -> u64 {
    let output = run(program, &[arguments, &["--stats=json"]].concat());
    output.printed();
    let count = output.stats().pointer(counter).and_then(|it| it.as_u64());
    count.expect("a counter")
}

/// Asserts that `run(Size)` takes at most 15 times the cycles at ten times the size.
fn assert_linear(program: impl Fn(usize) -> String) {
    let [small, large] = [1000, 10_000].map(|size| {
        let goal = format!("run({size})");
        count(&program(size), &["-g", &goal], "/cycles/total")
    });
    assert!(large <= 15 * small, "{small} and {large}: {}", program(3));
}

/// The same for a dynamic predicate with a fact for each `I`, and a goal that is run for each.
fn assert_indexed(fact: &str, goal: &str) {
    let each = "between(1, N, I), A is I // 10, B is I mod 10, R is I // 100, C is I mod 100";
    assert_linear(|_| {
        format!(
            ":- style_check(-singleton).
            prefixed(I, Tail, List) :- numlist(1, 100, Start), append(Start, [I|Tail], List).
            run(N) :- forall(({each}), ({fact})), forall(({each}), ({goal}))."
        )
    });
}

fn facts(count: usize, fact: impl Fn(usize) -> String) -> String {
    (1..=count).map(|row| fact(row) + ".\n").collect()
}

#[test]
fn a_call_is_indexed_however_it_is_bound() {
    for (fact, goal) in [
        ("p(at(A, B), I)", "p(at(A, B), _)"),
        ("p(at(A, B), I)", "p(at(A, _), I0), I0 == I"),
        ("p([x, y, I, z])", "p([_, _, I|_])"),
        ("p(R, C, I)", "p(R, C, _)"),
        ("p(f(g(R), _), h(_, C))", "p(f(g(R), a), h(b, C))"),
        ("p(a, a, a, a, a, a, a, I)", "p(a, a, a, a, a, a, a, I)"),
    ] {
        assert_indexed(&format!("assertz({fact})"), goal);
    }
}

#[test]
fn clause_retract_and_retractall_use_the_indexes() {
    for goal in [
        "clause(p(_, k(I, _)), _)",
        "retract(p(_, k(I, _)))",
        "retractall(p(_, k(I, _)))",
    ] {
        assert_indexed("asserta(p(a, k(I, b)))", goal);
    }
}

#[test]
fn keys_that_look_alike_do_not_collide() {
    for key in [
        "K is I << 40",
        "K is (1 << 200) + (I << 128)",
        "K is I / 1024",
        "prefixed(I, [], K)",
    ] {
        assert_indexed(&format!("{key}, assertz(p(K))"), &format!("{key}, p(K)"));
    }
    assert_indexed(
        "prefixed(I, [a], K), assertz(p(K))",
        "prefixed(I, _, K), p(K)",
    );
}

#[test]
fn a_mode_gets_its_index_though_another_comes_between_its_calls() {
    assert_indexed("assertz(p(I, k(I)))", "p(_, k(I)), p(_, _), p(I, _)");
}

/// Compares the answers in all modes of a wide predicate with those of a plain list.
const EVERY_MODE: &str = "
    row(I, Columns) :-
        findall(V, (member(M, [2, 3, 5, 7, 11, 13, 17, 19]), K is I mod M, value(I, K, V)), Columns).
    value(I, K, _) :- (I + K) mod 23 =:= 0, !.
    value(_, K, V) :- ( K mod 2 =:= 0 -> V = K ; V = f([K]) ).
    fill(Rows) :-
        findall(Row, (between(1, 300, I), row(I, Columns), Row =.. [p, I|Columns]), Rows),
        maplist(assertz, Rows).
    hide([], []).
    hide([V|Vs], [W|Ws]) :- ( W = V ; true ), hide(Vs, Ws).
    pattern(I, Goal) :- row(77, Columns), hide(Columns, Some), Goal =.. [p, I|Some].
    agrees(Rows) :-
        forall(pattern(I, Goal), (findall(I, Goal, Found), findall(I, member(Goal, Rows), Found))).
";

#[test]
fn every_mode_gives_the_answers_in_order_in_little_memory() {
    let goal = "fill(Rows), agrees(Rows), agrees(Rows)";
    run(EVERY_MODE, &["--memory-limit", "2M", "-g", goal]).printed();
}

#[test]
fn an_open_call_outlives_its_index() {
    let program = "
        main :- forall(between(1, 200, I), (K is I mod 4, assertz(p(I, K)))),
                forall(between(1, 9, _), \\+ p(_, none)),
                findall(I, (p(I, 1), disturb(I)), Found),
                findall(I, (between(1, 200, I), I mod 4 =:= 1), Found).
        disturb(5) :- !, forall(between(1, 2000, I), assertz(p(I, 1))), retractall(p(_, _)).
        disturb(_).";
    run_main(&[("main.pl", program)]).printed();
}

#[test]
fn no_clause_is_lost_when_there_is_no_room_for_an_index() {
    let program = "
        main :- catch((between(1, inf, I), assertz(p(I, I)), fail), error(resource_error(_), _), true),
                predicate_property(p(_, _), number_of_clauses(N)),
                forall(between(1, 20, _), (p(N, N), p(_, N), p(N, _))),
                retractall(p(_, _)), assertz(p(a, b)).";
    run(program, &["--memory-limit", "4M", "-g", "main"]).printed();
}

#[test]
fn a_table_is_searched_by_any_column() {
    assert_linear(|size| {
        let row = |it| format!("t(a, _, b, c, d, e, {it}, k({}, [{it}|_]))", it % 7);
        facts(size, row)
            + "run(N) :- forall(between(1, N, I),
                   (t(_, _, _, _, _, _, I, _), t(_, x, _, _, _, _, _, k(_, [I]))))."
    });
}

fn table() -> String {
    let row = |it| format!("t({it}, g({}, X, X), {it}.5)", it % 3);
    facts(2100, row) + "t(N, last, _) :- N > 2099, !.\nt(_, last, never).\n"
}

#[test]
fn a_table_answers_as_code_does() {
    let program = table()
        + "woken(X, Seen) :- freeze(X, Seen = X), t(X, _, 7.5), Seen == 7.
        assigned(T) :- t(4, T, _), setarg(2, T, a), t(4, U, _), arg(2, U, V), var(V).
        sum(Sum) :- findall(N, (t(N, g(1, a, Y), _), Y == a, garbage_collect), Ns), sum_list(Ns, Sum).
        main :- woken(_, _), assigned(T), arg(2, T, A), sum(Sum), findall(F, t(2100, _, F), [F, _]),
                catch(t(_, last, _), error(E, _), true), \\+ t(1, g(_, a, b), _), print([A, Sum, F, E]).";
    let output = run_main(&[("main.pl", &program)]);
    assert_eq!(output.printed(), "[a,734650,2100.5,instantiation_error]");
}

#[test]
fn a_table_is_no_code_and_is_searched_without_the_host() {
    let program = facts(500, |it| format!("t({it}, a)")) + "main :- t(_, a), t(7, _), fail.\nmain.";
    let with = |counter| count(&program, &["-g", "main"], counter);
    let without = |counter| count(&program, &["--disable", "tables", "-g", "main"], counter);
    assert!(with("/code/instructions") < 30 && without("/code/instructions") > 1000);
    assert_eq!(with("/transfers"), without("/transfers"));
    assert_eq!(with("/inferences"), without("/inferences"));
    let dump = run(&program, &["--dump-wam=t/2"]);
    assert!(dump.printed().contains("t/2 is a table of 500 rows"));
}

#[test]
fn a_table_counts_alike_however_it_is_run() {
    let program = table() + "main :- between(1, 30, _), t(_, g(2, _, _), F), F > 20, fail.\nmain.";
    let folder = Folder::new().with("p.pl", program);
    let dump = folder.run(&["p.pl", "--dump-wam"]);
    let folder = folder.with("p.wam", dump.printed());
    folder.run(&["compile", "p.pl", "-o", "p.aipo"]).printed();
    let cycles = |arguments: &[&str]| {
        let output = folder.run(&[arguments, &["-g", "main", "--stats=json"]].concat());
        output.printed();
        output.stats()["cycles"].clone()
    };
    let expected = cycles(&["p.pl", "--engine", "emulator"]);
    for arguments in [&["p.pl"][..], &["p.wam"], &["p.aipo"], &["profile", "p.pl"]] {
        assert_eq!(cycles(arguments), expected, "{arguments:?}");
    }
    assert!(
        folder
            .run(&["profile", "p.pl", "-g", "main"])
            .printed()
            .contains("t/3")
    );
    folder.run(&["trace", "p.pl", "-g", "main"]).printed();
}

#[test]
fn a_table_that_is_loaded_again_keeps_its_open_calls() {
    let main = "main :- consult(one), findall(N, (t(N), ( N == 1 -> consult(two) ; true )), Ns),
                        length(Ns, 300), findall(N, t(N), [a]).";
    let one = facts(300, |it| format!("t({it})"));
    run_main(&[("main.pl", main), ("one.pl", &one), ("two.pl", "t(a).")]).printed();
}

const COUNTDOWN: &str = "
    :- dynamic(down/1).
    down(0) :- !.
    down(N) :- M is N - 1, down(M).";

#[test]
fn rules_that_have_stopped_changing_run_compiled() {
    let host = |flags: &[&str]| {
        count(
            COUNTDOWN,
            &[flags, &["-g", "down(50000)"]].concat(),
            "/cycles/host",
        )
    };
    let interpreted = host(&["--disable", "promote"]);
    assert!(host(&[]) < interpreted / 50);
    assert_eq!(host(&["--interpret=down/1"]), interpreted);
    assert!(
        run(COUNTDOWN, &["--dump-wam=down/1"])
            .printed()
            .contains("promote")
    );
}

#[test]
fn promoted_rules_keep_the_logical_update_view() {
    let program = "
        :- dynamic((p/1, loop/2)).
        p(1).
        p(X) :- X = 2.
        p(3).
        loop(0, old) :- !.
        loop(N, R) :- ( N =:= 5 -> asserta((loop(2, new) :- !)) ; true ), M is N - 1, loop(M, R).
        warm :- forall(between(1, 200000, _), p(3)).
        main :- warm, findall(X, (p(X), ( X == 1 -> retract(p(3)), assertz(p(4)) ; true )), Xs),
                findall(X, p(X), Ys), assertz(p(3)), warm, clause(p(_), _ = 2),
                abolish(p/1), catch(warm, error(existence_error(_, E), _), true),
                loop(300000, R), print([Xs, Ys, E, R]).";
    let output = run_main(&[("main.pl", program)]);
    assert_eq!(output.printed(), "[[1,2,3],[1,2,4],p/1,new]");
}

#[test]
fn a_dynamic_predicate_that_comes_and_goes_hides_what_it_should() {
    let main = ":- use_module(m).
        ask(X) :- p(X).
        main :- ask(A), dynamic(p/1), assertz(p(own)), ask(B), abolish(p/1), ask(C), print([A, B, C]).";
    let output = run_main(&[
        ("main.pl", main),
        ("m.pl", ":- module(m, [p/1]).\np(imported)."),
    ]);
    assert_eq!(output.printed(), "[imported,own,imported]");
}

/// Code counts against the limit until it is swept, so a storm of compiling shows as collections.
#[test]
fn abolishing_a_predicate_does_not_compile_its_callers_again() {
    let program = ":- dynamic(seen/1).
        known(X) :- seen(X).
        main :- forall(between(1, 20000, N), (abolish(seen/1), assertz(seen(N)), known(N))).";
    assert_eq!(count(program, &["-g", "main"], "/cycles/gc"), 0);
}

#[test]
fn directives_between_clauses_cause_no_storm_and_change_no_count() {
    let main = "main :- part(150, _), part(1, _).\n";
    let plain = facts(200, |it| format!("part({it}, bolt)")) + main;
    let interleaved = facts(200, |it| format!("part({it}, bolt).\n:- part({it}, _)")) + main;
    for level in ["-O0", "-O1", "-O3"] {
        let cycles = |program| count(program, &[level, "-g", "main"], "/cycles/total");
        assert_eq!(cycles(&interleaved), cycles(&plain));
        let goal = "statistics(memory, [Used, _]), Used < 1000000";
        run(&interleaved, &[level, "-g", goal]).printed();
    }
}

#[test]
fn code_counts_against_the_limit_and_what_does_not_fit_is_interpreted() {
    let rule = |it| {
        format!(
            "p{it}(X, Y) :- Z is X * 3 mod 7 + {it}, atom(a), p{}(Z, Y)",
            it + 1
        )
    };
    let program = facts(2000, rule) + "p2001(X, X).";
    let used = "statistics(memory, [A, _]), p1(0, _), statistics(memory, [B, _]), B - A > 1000000";
    run(&program, &["-O1", "-g", used]).printed();
    for mode in MODES {
        let arguments = ["--memory-limit", "5M", "-g", "p1(0, Y), print(Y)"];
        let expected = (1..=2000).fold(0, |x, it| x * 3 % 7 + it);
        assert_eq!(
            run(&program, &[*mode, &arguments].concat()).printed(),
            expected.to_string()
        );
    }
}

#[test]
fn a_large_program_compiles_only_what_is_warm_or_loops() {
    let program = facts(1200, |it| format!("p{it}(X, Y) :- Y is X + {it}"))
        + "warm :- between(1, 5000, X), p7(X, _), p8(1, _), fail.\nwarm.";
    let code = |flags: &[&str]| {
        let goal = "p1(1, 2), forall(between(1, 9, X), p2(X, _)), warm";
        let output = run(&program, &[flags, &["-g", goal, "--stats=json"]].concat());
        assert!(
            output.stats()["transfers"].as_u64() < Some(100),
            "{output:?}"
        );
        output.stats()["code"].clone()
    };
    let (lazy, eager) = (
        code(&["--disable", "unfold"]),
        code(&["--disable", "promote"]),
    );
    assert_eq!(lazy["cold_predicates"], 1197);
    assert!(lazy["instructions"].as_u64() < Some(100));
    assert!(eager["instructions"].as_u64() > Some(2400) && eager["cold_predicates"].is_null());
}

const SOLVE: &str = "
    :- dynamic((len/2, p/1)).
    len([], z).
    len([_|T], s(N)) :- len(T, N).
    p(1).
    p(X) :- q(X), !.
    p(3.5).
    q(2).
    solve(true) :- !.
    solve(Head) :- clause(Head, Body), solve(Body).
    warm(N) :- length(L, N), solve(len(L, _)), forall(between(1, N, _), clause(p(_), (_, _))).
";

#[test]
fn a_meta_interpreter_runs_without_the_host() {
    let with =
        |flags: &[&str], counter| count(SOLVE, &[flags, &["-g", "warm(50000)"]].concat(), counter);
    let without = ["--disable", "promote"];
    assert!(with(&[], "/transfers") < with(&without, "/transfers") / 20);
    assert_eq!(with(&[], "/inferences"), with(&without, "/inferences"));
    let folder = Folder::new().with("p.pl", SOLVE);
    let profile = folder.run(&["profile", "p.pl", "-g", "warm(5000)"]);
    let profile = profile.printed();
    assert!(
        profile.contains("10,001") && !profile.contains("len/3"),
        "{profile}"
    );
}

#[test]
fn compiled_clause_answers_and_objects_as_the_builtin_does() {
    let main = "
        fault(Head, Body) :- catch((clause(Head, Body) -> E = yes ; E = no), error(E, context(C, _)), true),
                             ( var(C) -> print(E) ; print(E-C) ), nl.
        main :- warm(3000),
                findall(X, (clause(p(X), true), ( X == 1 -> retract(p(3.5)), assertz(p(4)) ; true )), Xs),
                findall(X, clause(p(X), true), Ys), warm(3000),
                freeze(W, Seen = W), clause(p(W), true), W > 1, print([Xs, Ys, Seen]), nl,
                fault(_, _), fault(1, _), fault(p(_), 1), fault(q(_), _), fault(none, _),
                fault(m:p(1), true), fault(atom(_), _), abolish(p/1), fault(p(_), _).";
    let output = run_main(&[("main.pl", &format!("{SOLVE}{main}"))]);
    let expected = "[[1,3.5],[1,4],4]
        instantiation_error-clause/2
        type_error(callable,1)-clause/2
        type_error(callable,1)-clause/2
        permission_error(access,private_procedure,q/1)-clause/2
        no
        yes
        permission_error(access,private_procedure,atom/1)-clause/2
        no";
    let expected = Vec::from_iter(expected.lines().map(str::trim));
    assert_eq!(Vec::from_iter(output.printed().lines()), expected);
}

#[test]
fn a_predicate_that_a_goal_keeps_loading_waits_only_until_the_next_query() {
    let folder = Folder::new().with("p.pl", "p(X, Y) :- Y is X + 1.");
    let cost =
        "G = p(1, _), statistics(cycles, A), G, statistics(cycles, B), C is B - A, print(C), nl";
    let storm = format!("forall(between(1, 9, _), (consult(p), p(1, _))), consult(p), {cost}");
    let costs = |level| {
        let output = folder.run(&[level, "p.pl", "-g", cost, "-g", &storm, "-g", cost]);
        Vec::from_iter(output.printed().lines().map(String::from))
    };
    let (promoting, papers) = (costs("-O3"), costs("-O1"));
    assert!(
        promoting[0] != promoting[1] && promoting[0] == promoting[2],
        "{promoting:?}"
    );
    assert!(
        papers[0] == papers[1] && papers[0] == papers[2],
        "{papers:?}"
    );
}
