//! The libraries as a program meets them from outside: search paths, scripts, messages and names.

mod common;

use common::{Folder, run, run_main};

const GREETER: &str = ":- module(greeter, [greet/0]).\ngreet :- write(hello).\n";

fn error_of(goal: &str) -> String {
    let output = Folder::new().run(&["-g", goal]);
    assert_eq!(output.status, 2, "{output:?}");
    output.err
}

#[test]
fn the_command_line_adds_a_folder_of_libraries() {
    let folder = Folder::new()
        .with("lib/text/greeter.pl", GREETER)
        .with("lib/lists.pl", ":- write(wrong).")
        .with(
            "a.pl",
            ":- use_module([library(lists), library(text/greeter)]).",
        );
    let output = folder.run(&["-p", "library=lib", "a.pl", "-g", "greet"]);
    assert_eq!(output.printed(), "hello");
    let traced = folder.run(&[
        "trace",
        "--path",
        "library=lib",
        "-p",
        "greet/0",
        "a.pl",
        "-g",
        "greet",
    ]);
    assert_eq!(traced.status, 0, "{traced:?}");
    assert_eq!(folder.run(&["-p", "library", "a.pl"]).status, 2);
}

#[test]
fn an_alias_may_lead_through_another() {
    let program = "\
        file_search_path(parts, top(parts)).
        file_search_path(top, parts(round)).
        file_search_path(top, Folder) :- atom_concat(s, rc, Folder).
        :- use_module(parts(greeter), [greet/0]).
        :- [parts(one), parts(two)].
        :- include(parts(three)).
        main :- greet, one, two, three, exists_source(parts(one)), \\+ exists_source(parts(none)).";
    let output = run_main(&[
        ("main.pl", program),
        ("src/parts/greeter.pl", GREETER),
        ("src/parts/one.pl", "one."),
        ("src/parts/two.pl", "two."),
        ("src/parts/three.pl", "three."),
    ]);
    assert_eq!(output.printed(), "hello");
}

#[test]
fn an_object_file_brings_the_files_that_an_alias_has_found() {
    let program = "file_search_path(parts, lib).\n:- use_module(parts(greeter)).\n";
    let folder = Folder::new()
        .with("a.pl", program)
        .with("lib/greeter.pl", GREETER);
    folder.run(&["compile", "a.pl", "-o", "a.aipo"]).printed();
    std::fs::remove_dir_all(folder.path("lib")).unwrap();
    assert_eq!(folder.run(&["a.aipo", "-g", "greet"]).printed(), "hello");
}

#[test]
fn a_missing_library_is_named_with_the_folders_that_were_searched() {
    let goal = "use_module(library(absent))";
    let output = Folder::new().run(&["-p", "library=one", "-p", "library=two", "-g", goal]);
    for part in [
        "library(absent)",
        "aipl has no such library",
        "/one, ",
        "/two)",
    ] {
        assert!(output.err.contains(part), "{output:?}");
    }
}

#[test]
fn what_is_left_out_is_named() {
    for (goal, feature) in [
        ("thread_create(true, _, [])", "threads"),
        ("mutex_property(_, _)", "threads"),
        ("engine_create(X, true, X)", "engines"),
        ("get_dict(a, _, _)", "dicts"),
        ("call_time(true, _)", "dicts"),
        ("_ is rdiv(1, 3)", "rational numbers"),
        ("use_module(library(http/http_client))", "HTTP"),
        ("use_module(library(chr))", "Constraint Handling Rules"),
        ("use_foreign_library(mine)", "foreign libraries"),
    ] {
        let error = error_of(goal);
        assert!(error.contains(&format!("needs {feature}, ")), "{error}");
    }
}

#[test]
fn the_errors_of_the_libraries_are_put_into_words() {
    for (goal, words) in [
        (
            "use_module(library(http/json)), atom_json_term('[1,\\n2 3]', _, [])",
            "expected , or ] in a JSON array (line 2, column 3)",
        ),
        (
            "tell(data), write(ab), told, phrase_from_file(([_], syntax_error(bad_letter)), data)",
            "bad letter (line 1, column 1 of /",
        ),
        (
            "assertz(opt_type(n, size, integer)), argv_options(['-n', x], _, _, [])",
            ": Option -n requires an argument of type integer (found x)\n",
        ),
        #[cfg(unix)]
        (
            "process_create(path(false), [], [])",
            "false' ended with status 1",
        ),
    ] {
        let error = error_of(goal);
        assert!(error.contains(words), "{error}");
    }
}

#[test]
fn a_script_may_be_a_module() {
    let script = ":- module(script, []).\n:- initialization(main, main).\nmain(A) :- print(A).";
    assert_eq!(run(script, &["--", "a", "b"]).printed(), "[a,b]");
    assert!(error_of("main").contains("unknown predicate main/0"));
}

#[test]
#[cfg(unix)]
fn our_output_comes_before_that_of_another_program() {
    let output = run("", &["-g", "write(a), shell('printf b'), write(c)"]);
    assert_eq!(output.printed(), "abc");
}

#[test]
fn a_program_keeps_the_names_that_libraries_have_too() {
    let program = "\
        :- use_module(library(ugraphs)).
        :- use_module(date).
        :- dynamic feature/2.
        record(X) :- assertz(index(X)).
        :- record(1).
        compose(a, b, c).
        main(never).
        main :- \\+ feature(_, _), index(1), compose(a, b, c), today(monday),
            assertz(complement(x, y)), complement(x, y), retractall(hash(_)), \\+ hash(_),
            day_of_the_week(date(2024, 1, 1), Day), write(Day).";
    let module = ":- module(date, [today/1]).\ntoday(monday).";
    let output = run_main(&[("main.pl", program), ("date.pl", module)]);
    assert_eq!((output.printed(), output.err.as_str()), ("1", ""));
}
