//! Tabling as a whole program meets it: the manual, limits, reloading and the counters.

mod common;

use common::{Folder, MODES, run, source};

#[test]
fn the_queries_of_the_manual_succeed() {
    let page = std::fs::read_to_string(source("docs/tabling.md")).unwrap();
    let blocks = page.split("```prolog\n").skip(1);
    let examples = Vec::from_iter(blocks.filter_map(|it| it.split("```").next()));
    assert_eq!(examples.len(), 5);
    for example in examples {
        let (queries, program): (Vec<&str>, Vec<&str>) =
            example.lines().partition(|line| line.starts_with("?- "));
        let goals = Vec::from_iter(queries.iter().flat_map(|it| ["-g", &it[3..]]));
        let output = run(&program.join("\n"), &goals);
        assert_eq!((output.status, output.err.as_str()), (0, ""), "{example}");
    }
}

const PROGRAM: &str = "
    :- table natural/2, chain/1, sum//1.
    natural(_, 0).
    natural(Limit, f(N)) :- natural(Limit, N), ( Limit == none -> true ; N \\= f(f(_)) ).
    chain(0).
    chain(N) :- N > 0, M is N - 1, chain(M).
    sum(V) --> sum(A), [B], { V is A + B }.
    sum(0) --> [].
    parse(N) :- numlist(1, N, Tokens), phrase(sum(_), Tokens).
";

#[test]
fn endless_answers_end_in_a_resource_error_and_their_memory_is_freed() {
    let endless = "catch(natural(none, _), error(resource_error(_), _), true)";
    let goal = format!(
        "chain(3), {endless}, {endless}, chain(5000), findall(N, natural(3, N), [_, _, _])"
    );
    for mode in MODES {
        let output = run(
            PROGRAM,
            &[*mode, &["--memory-limit", "8M", "-g", &goal]].concat(),
        );
        assert_eq!(output.status, 0, "{mode:?}: {output:?}");
    }
}

#[test]
fn a_limit_leaves_no_table_half_filled() {
    let goal = "catch(call_with_time_limit(0.05, natural(none, _)), time_limit_exceeded, true), \\+ current_table(_, _)";
    assert_eq!(run(PROGRAM, &["-g", goal]).status, 0);
}

#[test]
fn a_long_chain_of_subgoals_takes_no_rust_stack_and_shows_in_the_counters() {
    let stats = run(PROGRAM, &["-g", "chain(300000)", "--stats=json"]).stats();
    let table = &stats["tables"][0];
    assert_eq!(table["predicate"], "chain/1");
    assert_eq!([&table["subgoals"], &table["answers"]], [300_001, 300_001]);
}

#[test]
fn a_grammar_takes_cycles_in_proportion_to_its_tokens() {
    let cycles = |tokens: usize| {
        let stats = run(
            PROGRAM,
            &["-g", &format!("parse({tokens})"), "--stats=json"],
        )
        .stats();
        stats["cycles"]["total"].as_u64().unwrap()
    };
    assert!(cycles(3000) < 11 * cycles(300));
}

#[test]
fn loading_a_file_again_drops_its_tables() {
    let folder = Folder::new().with("edition.pl", ":- table edition/1.\nedition(old).\n");
    let rewrite = "tell('edition.pl'), write(':- table edition/1. edition(new). '), told";
    let goal = format!("edition(A), {rewrite}, consult(edition), edition(B), write(A-B)");
    assert_eq!(
        folder.run(&["edition.pl", "-g", &goal]).printed(),
        "old-new"
    );
}

#[test]
fn the_toplevel_marks_an_undefined_answer() {
    let output = Folder::new().run_with_input(&[], "X = 1, undefined.\n");
    assert!(output.out.contains("X = 1,\nundefined"), "{output:?}");
}

#[test]
fn a_negation_loads_the_library_that_has_its_goal() {
    let goal =
        "tnot(undefined), current_table(undefined, _), call_delays(tnot(undefined), D), print(D)";
    assert_eq!(run("", &["-g", goal]).printed(), "tnot(undefined)");
}

#[test]
fn a_program_may_have_its_own_predicates_with_the_names_of_tabling() {
    let heads = "[shift(1), reset(1, 2, 3), undefined, tnot(1), table(1), abolish_all_tables]";
    let asserted =
        format!("forall(member(H, {heads}), (\\+ clause(H, _), assertz(H), H, retract(H), \\+ H))");
    let defined = "shift(a). reset(1, 2, 3). undefined. tnot(G) :- \\+ G. table(oak). on(cup, table).
        main :- shift(a), reset(1, _, _), call_delays(undefined, true), tnot(fail), table(oak), on(_, table).";
    for mode in MODES {
        run("", &[*mode, &["-g", &asserted]].concat()).printed();
        run(defined, &[*mode, &["-g", "main"]].concat()).printed();
    }
}

#[test]
fn shifting_with_ever_new_terms_takes_no_more_memory() {
    let program = "hold(T) :- shift(x), nonvar(T).
        main :- forall(between(1, 60000, N), (atomic_list_concat([f, N], F), T =.. [F, N], reset(hold(T), x, _))).";
    run(program, &["--memory-limit", "4M", "-g", "main"]).printed();
}

#[test]
fn calls_and_answers_may_have_strings() {
    let program = r#":- table grown/2, least(min).
        grown(S, S).
        grown(S, U) :- grown(S, T), string_length(T, N), N < 3, ( U = T ; string_concat(T, "é", U) ).
        least(X) :- member(X, ["b", "a", "c"]).
        main :- findall(T, grown("a", T), Ts), findall(T, grown(a, T), [a|_]), least(L),
            abolish_all_tables, garbage_collect, writeq(L-Ts)."#;
    for mode in MODES {
        let output = run(
            program,
            &[*mode, &["--dialect", "swi", "-g", "main"]].concat(),
        );
        assert_eq!(output.printed(), r#""a"-["a","aé","aéé"]"#, "{mode:?}");
    }
}
