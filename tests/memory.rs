//! The memory limit: what is dropped is reclaimed, and what is not ends in a catchable error.

mod common;

use common::{MODES, run};

const PROGRAM: &str = "
    :- dynamic(cell/2).
    garbage(0, _) :- !.
    garbage(N, _) :- functor(T, f, 100), M is N - 1, garbage(M, T).
    churn(0) :- !.
    churn(N) :- assertz(cell(N, f(N, N, N))), retract(cell(N, _)), !, M is N - 1, churn(M).
    names :- forall(between(1, 100000, N), atomic_list_concat([a_long_prefix_for_a_name_, N], _)).
    constraints(0) :- !.
    constraints(N) :- put_attr(_, a, N), M is N - 1, constraints(M).

    deeper(N) :- M is N + 1, deeper(M), true(N).
    true(_).
    longer(L) :- longer([x|L]), true(L).
    choices :- member(_, [a, b]), choices.
    clauses :- repeat, assertz(cell(a, [1, 2, 3, 4, 5, 6, 7, 8])), fail.
    sizes(N) :- between(30, 80, Step), N is truncate(1.5 ** Step).
    nested(0, T, T) :- !.
    nested(N, T0, T) :- M is N - 1, nested(M, [T0|a], T).
    exhausts(Goal) :- catch((Goal, fail), error(resource_error(_), _), true).
";

fn check(goal: &str) {
    for mode in MODES {
        let output = run(
            PROGRAM,
            &[*mode, &["--memory-limit", "4M", "-g", goal]].concat(),
        );
        assert_eq!(output.status, 0, "{mode:?}: {output:?}");
    }
}

#[test]
fn a_deterministic_loop_runs_in_constant_space() {
    check("garbage(30000, none)");
}

#[test]
fn retracted_clauses_are_reclaimed() {
    check("churn(50000)");
}

#[test]
fn unused_atoms_are_reclaimed() {
    check("names");
}

#[test]
fn unused_attributed_variables_are_reclaimed() {
    check("constraints(300000)");
}

#[test]
fn endless_growth_is_caught_and_the_program_goes_on() {
    check(
        "exhausts(deeper(0)), exhausts(longer([])), exhausts(choices), exhausts(findall(x, repeat, _)), garbage(1000, none)",
    );
}

#[test]
fn a_goal_that_is_nested_without_end_exhausts_memory() {
    let goal = "X = (a, b), Goal = (setarg(1, X, X), true, X), exhausts(Goal)";
    assert_eq!(
        run(PROGRAM, &["--memory-limit", "4M", "-g", goal]).status,
        0
    );
}

#[test]
fn a_cleanup_runs_though_memory_is_full() {
    check("exhausts(call_cleanup(clauses, assertz(cleaned))), cleaned");
}

#[test]
fn the_database_counts_against_the_limit() {
    check("exhausts(clauses), retractall(cell(_, _)), churn(100)");
}

#[test]
fn calls_of_unknown_predicates_count_against_the_limit() {
    check(
        "exhausts((between(1, 100000, N), atom_number(A, N), \
                   catch(A, error(existence_error(_, _), _), fail))), churn(100)",
    );
}

#[test]
fn a_library_loads_though_memory_is_full() {
    check("exhausts(clauses), list_to_assoc([a-1], A), retractall(cell(_, _)), get_assoc(a, A, 1)");
}

#[test]
fn a_clause_or_directive_beyond_the_limit_is_refused_and_the_rest_loads() {
    let text = "a".repeat(1_000_000);
    for term in [format!("big(\"{text}\")"), format!(":- _ = \"{text}\"")] {
        let arguments = ["--memory-limit", "4M", "-g", "next(X), write(X)"];
        let output = run(&format!("{term}.\nnext(loaded)."), &arguments);
        assert_eq!((output.status, output.out.as_str()), (2, "loaded"));
        assert!(output.err.contains("resource_error") && output.err.contains(":1:1"));
    }
}

#[test]
fn terms_that_outlive_backtracking_are_reclaimed() {
    check("numlist(1, 100, L), forall(between(1, 10000, _), nb_setval(v, L)), nb_getval(v, L)");
}

#[test]
fn the_atoms_and_literals_of_retracted_clauses_are_reclaimed() {
    check(
        "forall(between(1, 50000, N), (atomic_list_concat([a_long_prefix_for_a_name_, N], A), \
         F is N / 3, assertz(cell(A, F)), cell(A, F), retract(cell(A, F))))",
    );
}

/// Runs a goal with at most so many kilobytes of address space.
#[cfg(target_os = "linux")]
fn within_addresses(kilobytes: usize, goal: &str) -> std::process::Output {
    let folder = common::Folder::new().with("program.pl", PROGRAM);
    let script = format!("ulimit -v {kilobytes} && exec \"$@\"");
    let mut command = std::process::Command::new("sh");
    command.args(["-c", &script, "sh", env!("CARGO_BIN_EXE_aipl")]);
    command.arg(folder.path("program.pl")).args(["-g", goal]);
    command.output().unwrap()
}

#[test]
#[cfg(target_os = "linux")]
fn it_starts_with_the_addresses_that_it_can_get() {
    for kilobytes in [200_000, 1_000_000] {
        let goal = "statistics(memory, [Used, Free]), Limit is (Used + Free) >> 10, write(Limit)";
        let output = within_addresses(kilobytes, goal);
        let limit: usize = String::from_utf8_lossy(&output.stdout).parse().unwrap();
        assert!((kilobytes / 20..kilobytes / 4).contains(&limit), "{limit}");
    }
}

#[test]
#[cfg(target_os = "linux")]
fn memory_that_the_system_refuses_is_a_resource_error() {
    let goals = [
        "findall(X, between(1, inf, X), _)",
        "clauses",
        "deeper(0)",
        "longer([])",
        "choices",
        "between(1, 40, N), Size is 1 << N, length(L, Size), msort(L, _)",
        "between(1, 40, N), Size is 1 << N, length(L, Size), copy_term(L, _), term_variables(L, _)",
        "between(1, 40, N), _ is 1 << (1 << N)",
        "sizes(N), length(L, N), acyclic_term(L), unify_with_occurs_check(L, _), variant_hash(L, _)",
        "sizes(N), functor(T, f, N), T =@= T",
        "sizes(N), format(atom(A), '~*c~*c', [N, 0'[, N, 0']]), atom_to_term(A, _, _)",
        "sizes(N), nested(N, a, L), nested(N, a, M), L = M, ground(L)",
        "between(1, 40, N), Size is 1 << N, format(atom(A), '~*c', [Size, 0'x]), atom_codes(A, _)",
        "between(1, inf, N), atom_number(A, N), nb_setval(A, N)",
    ];
    for goal in goals {
        let output = within_addresses(400_000, &format!("exhausts(({goal}))"));
        assert!(output.status.success(), "{goal}: {output:?}");
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_file_that_the_system_cannot_hold_is_a_resource_error() {
    let folder = common::Folder::new();
    for megabytes in [100, 900] {
        let path = folder.path("huge.pl");
        let file = std::fs::File::create(&path).unwrap();
        file.set_len(megabytes << 20).unwrap();
        let goal = format!("exhausts(consult('{}'))", path.display());
        let output = within_addresses(400_000, &goal);
        assert!(output.status.success(), "{output:?}");
    }
}

#[test]
#[cfg(target_os = "linux")]
fn text_that_the_system_has_no_memory_for_is_a_resource_error() {
    let goals = [
        "format(atom(_), '~*c', [60000000, 0x1F600])",
        "format(atom(_), '~*n', [200000000])",
        "format(atom(_), '~*t~*|', [0x1F600, 60000000])",
        "format(atom(_), '~*t~*+', [0x1F600, 60000000])",
        "format(atom(_), '~*d', [200000000, 1])",
        "format(atom(_), '~*f', [200000000, 1.0])",
        "format(atom(_), '~*e', [200000000, 1.0])",
        "tab(200000000)",
        "sizes(N), nested(N, a, T), with_output_to(atom(_), write(T))",
        "format(atom(A), '~*c', [1000000, 1]), length(L, 1000), maplist(=(A), L), writeq(L)",
        "open('/dev/zero', read, S), read_line_to_string(S, _)",
    ];
    for goal in goals {
        let output = within_addresses(400_000, &format!("exhausts(({goal}))"));
        assert!(output.status.success(), "{goal}: {output:?}");
    }
}

#[test]
fn the_clauses_of_libraries_leave_a_program_its_room() {
    check(
        "statistics(heapused, Before), use_module(library(listing)), use_module(library(clpfd)),
        statistics(heapused, After), After - Before < 300000",
    );
}
