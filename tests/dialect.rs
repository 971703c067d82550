//! Choosing a dialect, what stored code remembers of it, and SWI-Prolog's ways with modules and loading.

mod common;

use aip_prolog::{Dialect, Machine, Options, Term};
use common::{Folder, MODES, prolog_files, run, run_main};

const PROBE: &str = r#"
greeting("hi", 1).
greeting("hello", 2).
main :- X is 4 / 2, greeting(G, 2), greeting(G, N), writeq(X-G-N), nl.
"#;
const IN_SWI: &str = "2-\"hello\"-2\n";
const IN_ISO: &str = "2.0-[104,101,108,108,111]-2\n";

#[test]
fn the_option_the_environment_or_a_directive_chooses_it() {
    assert_eq!(run(PROBE, &["-g", "main"]).printed(), IN_ISO);
    assert_eq!(
        run(PROBE, &["--dialect", "swi", "-g", "main"]).printed(),
        IN_SWI
    );
    let declared = format!(
        ":- module(m, [main/0]).\n:- X is 4 / 2, X > 0.\n:- expects_dialect(swi).\n{PROBE}"
    );
    assert_eq!(run_main(&[("m.pl", &declared)]).printed(), IN_SWI);
    assert_eq!(run(&declared, &["-g", r#"string("a")"#]).status, 0);
    let mut command = assert_cmd::Command::new(env!("CARGO_BIN_EXE_aipl"));
    let command = command
        .env("AIPL_DIALECT", "swi")
        .args(["-g", "X is 4 / 2, write(X)"]);
    command.assert().success().stdout("2");
}

#[test]
fn it_cannot_change_after_the_first_clause() {
    let output = run(&format!("{PROBE}:- expects_dialect(swi)."), &["-g", "main"]);
    assert_eq!((output.status, output.out.as_str()), (2, IN_ISO));
    assert!(
        output.err.contains("start it with --dialect swi"),
        "{output:?}"
    );
}

#[test]
fn object_files_and_dumps_remember_it_and_their_strings() {
    let folder = Folder::new().with("p.pl", PROBE);
    for (dialect, other, expected) in [("swi", "iso", IN_SWI), ("iso", "swi", IN_ISO)] {
        folder
            .run(&["compile", "--dialect", dialect, "p.pl", "-o", "p.aipo"])
            .printed();
        let dump = folder.run(&["--dialect", dialect, "p.pl", "--dump-wam"]);
        // Without its digests, a dump runs as it is written.
        let as_written = dump.printed().replace("\n%#", "\n%");
        std::fs::write(folder.path("p.wam"), as_written).unwrap();
        for file in ["p.aipo", "p.wam"] {
            assert_eq!(
                folder
                    .run(&["--dialect", other, file, "-g", "main"])
                    .printed(),
                expected
            );
        }
    }
}

#[test]
fn stored_code_of_the_dialect_keeps_opening() {
    for name in ["strings.aipo", "strings.wam"] {
        let file = common::source(&format!("tests/fixtures/with-dialect/{name}"));
        assert_eq!(Folder::new().run(&[&file, "-g", "main"]).printed(), IN_SWI);
    }
}

#[test]
fn the_embedding_api_has_it_and_strings() {
    let mut options = Options::default();
    options.dialect = Dialect::Swi;
    let mut machine = Machine::with_options(&options).unwrap();
    let given = [("S", Term::string("é\"x"))];
    let answer = machine
        .query_with("string_concat(S, 1, T)", &given)
        .unwrap()
        .next();
    let joined = answer.unwrap().unwrap().get("T").unwrap().clone();
    assert_eq!(
        (joined.as_string(), joined.as_atom()),
        (Some("é\"x1"), None)
    );
}

#[test]
fn an_error_that_swi_would_not_raise_names_the_option() {
    let goals = [
        "atom_length(123, _)",
        "atom_length(\"abc\", _)",
        "arg(_, f(a), _)",
        "clause(main, _)",
        "X is 2 ^ -1, X > 0",
        "ignore(current_prolog_flag(windows, _))",
        "write_term('', [attributes(ignore)])",
    ];
    for goal in goals {
        let output = run("main.", &["-g", goal]);
        assert!(output.err.contains("--dialect swi"), "{goal}: {output:?}");
        run("main.", &["--dialect", "swi", "-g", goal]).printed();
    }
    assert!(
        !run("main.", &["-g", "atom_length(f(x), _)"])
            .err
            .contains("dialect")
    );
}

#[test]
fn a_file_that_expects_strings_gets_one_note() {
    let program = "a :- writeln(\"one\").\nb :- write(\"two\").\n";
    let output = run(program, &["-g", "true"]);
    assert_eq!(
        (output.status, output.err.matches("--dialect swi").count()),
        (0, 1)
    );
    assert_eq!(run(program, &["--dialect", "swi", "-g", "true"]).err, "");
    assert_eq!(
        run(
            "a :- format(\"x\"), write([104, 105]), b([1]). b(_).",
            &["-g", "true"]
        )
        .status,
        0
    );
    assert_eq!(
        run("a :- format(\"x\"), atom_codes(_, \"y\").", &["-g", "true"]).err,
        ""
    );
}

#[test]
fn what_is_left_out_is_named() {
    for (goal, feature) in [
        ("X = _{a: 1}", "dicts"),
        ("X = D.key", "dicts"),
        ("X is 1r3", "rational"),
    ] {
        assert!(
            run("", &["--dialect", "swi", "-g", goal])
                .err
                .contains(feature),
            "{goal}"
        );
    }
}

#[test]
fn a_program_with_its_own_arrow_keeps_its_facts() {
    let prover =
        ":- op(700, xfy, =>).\np => q.\nmain :- assertz(q => r), forall(A => B, write(A-B)).\n";
    let prover = format!(":- dynamic((=>)/2).\n{prover}");
    for dialect in ["iso", "swi"] {
        assert_eq!(
            run(&prover, &["--dialect", dialect, "-g", "main"]).printed(),
            "p-qq-r"
        );
    }
    assert_eq!(
        run("=>(a, b).", &["-g", "=>(a, X), write(X)"]).printed(),
        "b"
    );
}

#[test]
fn many_rules_cost_what_as_many_clauses_do() {
    for mode in MODES {
        let cycles = |neck: &str| {
            let program =
                String::from_iter((0..200).map(|n| format!("p(k{n}(_), X) {neck} X = {n}.\n")));
            let goal = "forall(between(1, 20, _), p(k190(a), _))";
            let output = run(&program, &[*mode, &["-g", goal, "--stats=json"]].concat());
            output.stats()["cycles"]["total"].as_u64().unwrap()
        };
        // Under the paper's first compiler, each of a rule's two tests crosses to the host.
        assert!(cycles("=>") < 3 * cycles(":- !,"), "{mode:?}");
    }
}

#[test]
fn a_loop_that_is_declared_det_takes_no_stack() {
    let program = ":- det(down/1).\ndown(0) => true.\ndown(N) => M is N - 1, down(M).\n";
    for mode in MODES {
        run(
            program,
            &[*mode, &["--memory-limit", "8M", "-g", "down(200000)"]].concat(),
        )
        .printed();
    }
}

#[test]
fn strings_are_freed() {
    let program = "fill(0) :- !.\nfill(N) :- format(string(_), \"~d~*c\", [N, 1000, 0'x]), M is N - 1, fill(M).";
    run(
        program,
        &[
            "--dialect",
            "swi",
            "--memory-limit",
            "8M",
            "-g",
            "fill(30000)",
        ],
    )
    .printed();
}

#[test]
fn the_occurs_check_covers_heads_builtins_and_libraries() {
    let program = "same(X, X).
        try(G) :- ( \\+ G -> write(no) ; write(yes) ).
        main :- try(same(A, f(A))), set_prolog_flag(occurs_check, true), ( B = f(B) -> write(yes) ; write(no) ),
            maplist(try, [same(C, f(C)), member(C, [g(C)]), arg(1, f(C), [C]), same(f(C, a), f(b, _))]).";
    assert_eq!(run_main(&[("p.pl", program)]).printed(), "yesnonononoyes");
}

#[test]
fn imports_can_be_renamed_and_added() {
    let library = ":- module(l, [twice/1, other/0]).\n:- meta_predicate twice(0).
        twice(G) :- G, G.\nother :- write(o).\nhidden :- write(h).\nlate :- write(l).\n:- export(late/0).";
    let main = ":- use_module(l, except([twice/1 as double, other/0])).\n:- use_module(library(lists), [append/3 as join]).
        :- import([l:hidden/0]).\nown :- write(x).
        main :- double(own), hidden, late, join([a], [b], L), write(L), \\+ current_predicate(twice/1), \\+ current_predicate(other/0).";
    assert_eq!(
        run_main(&[("main.pl", main), ("l.pl", library)]).printed(),
        "xxhl[a,b]"
    );
}

#[test]
fn a_transparent_predicate_works_in_its_callers_module() {
    let library = ":- module(l, [note/1]).\n:- module_transparent note/1, store/1.
        note(G) :- context_module(M), label(M), \\+ \\+ G, !, store(seen).\nnote(_) :- write(failed).
        store(Fact) :- assertz(Fact).\nlabel(M) :- write(M).";
    let main = ":- module(m, [main/0]).\n:- expects_dialect(swi).\n:- use_module(l).\nown.
        main :- note(own), seen, \\+ current_predicate(l:seen/0), @(context_module(M), other), write(M).";
    assert_eq!(
        run_main(&[("main.pl", main), ("l.pl", library)]).printed(),
        "mother"
    );
}

#[test]
fn a_program_in_iso_keeps_its_own_meanings() {
    let library =
        ":- module(l, [p/1]).\n:- module_transparent p/1.\np(L) :- findall(X, h(X), L).\nh(1).";
    let main = ":- use_module(l).\nmain :- p(L), assertz(string(a)), string(X), write(L-X).";
    assert_eq!(
        run_main(&[("main.pl", main), ("l.pl", library)]).printed(),
        "[1]-a"
    );
}

#[test]
fn the_tracer_raises_the_error_of_a_call_that_matches_no_rule() {
    let goal = "trace, catch(p(b), error(existence_error(Kind, _), _), true), notrace, write(Kind)";
    assert_eq!(
        run("p(a) => true.", &["-g", goal]).printed(),
        "matching_rule"
    );
}

#[test]
fn load_files_obeys_its_options() {
    let main = "main :- load_files(a, [if(not_loaded)]), load_files(a, [if(not_loaded)]), load_files(a, [if(changed)]),
        load_files(a, []), load_files(none, [if(exists)]), load_files([none, library(none), library(lists)], [if(exists)]),
         load_files(l, [imports([p/0])]), p, \\+ current_predicate(q/0),
        open_string('t(1).', S), load_files(text, [stream(S), module(m)]), m:t(X), write(X).";
    let files = [
        ("main.pl", main),
        ("a.pl", ":- write(a)."),
        ("l.pl", ":- module(l, [p/0, q/0]).\np.\nq."),
    ];
    assert_eq!(run_main(&files).printed(), "aa1");
}

#[test]
fn a_hook_sees_the_names_of_variables() {
    let program = "term_expansion(f(_, _), names(Ns)) :- prolog_load_context(variable_names, Bs), findall(N, member(N = _, Bs), Ns).
        f(Left-Right, Right-Left).\nmain :- names(Ns), write(Ns).";
    assert_eq!(run_main(&[("p.pl", program)]).printed(), "[Left,Right]");
}

#[test]
fn goals_run_at_halt_and_leave_the_status() {
    let program = ":- at_halt(write(b)).\n:- at_halt(fail).\n:- at_halt(write(c)).\n";
    let output = run(program, &["-g", "at_halt(write(a)), halt(3)"]);
    assert_eq!((output.status, output.out.as_str()), (3, "abc"));
    assert_eq!(run(program, &["-g", "true"]).printed(), "bc");
    let profiled = (Folder::new().with("p.pl", ":- at_halt(write(halting))."))
        .run(&["profile", "p.pl", "-g", "true"]);
    assert!(profiled.err.contains("halting"), "{profiled:?}");
}

/// The expected output of each is what SWI-Prolog 9.0.4 prints.
#[test]
fn programs_written_for_swi_prolog_print_the_same() {
    for file in prolog_files("tests/programs/swi") {
        let expected = std::fs::read_to_string(file.replace(".pl", ".expected")).unwrap();
        for mode in MODES {
            let output =
                Folder::new().run(&[*mode, &["--dialect", "swi", &file, "-g", "main"]].concat());
            assert_eq!(output.printed(), expected, "{file} with {mode:?}");
        }
    }
}

#[test]
fn a_list_of_imports_may_come_with_several_files_and_with_plain_ones() {
    let program = "main :- load_files([plain, m], [imports([])]), p(X), \\+ current_predicate(q/0), m:q, write(X).";
    let files = [
        ("p.pl", program),
        ("plain.pl", "p(1)."),
        ("m.pl", ":- module(m, [q/0]). q."),
    ];
    assert_eq!(run_main(&files).printed(), "1");
}

#[test]
fn a_source_keeps_its_path_when_the_working_directory_changes() {
    let program = "main :- use_module(m), make_directory_path(d), working_directory(_, d),
        module_property(m, file(F)), source_file(m:q, F), exists_file(F), write(yes).";
    let files = [("p.pl", program), ("m.pl", ":- module(m, [q/0]). q.")];
    assert_eq!(run_main(&files).printed(), "yes");
}

#[test]
fn persistent_facts_outlast_a_reload_and_a_torn_journal() {
    let program = "main :- consult(facts), db_attach(db, []), assert_f(1), consult(facts), f(1),
        open(db, append, Out), write(Out, 'assert(f('), close(Out),
        catch(db_sync(reload), error(syntax_error(_), _), write(torn)), f(X), write(X),
        delete_file(db).";
    let facts = ":- use_module(library(persistency)).\n:- persistent f(x:any).";
    assert_eq!(
        run_main(&[("p.pl", program), ("facts.pl", facts)]).printed(),
        "torn1"
    );
}

#[test]
fn a_fault_in_copying_or_writing_spoils_no_file() {
    let program = "main :- make_directory_path('a/x'), link_file(a, l, symbolic),
        catch(copy_directory(a, 'l/x/sub'), error(permission_error(_, _, _), _), write(refused)),
        \\+ exists_directory('a/x/sub/x/sub'), delete_file(l), delete_directory_and_contents(a),
        catch(csv_write_file('p.pl', _), error(instantiation_error, _), true), \\+ size_file('p.pl', 0).";
    assert_eq!(run_main(&[("p.pl", program)]).printed(), "refused");
}
