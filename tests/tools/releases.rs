//! Object files and dumps of earlier releases: they open whole, and run without checks.
//!
//! A fixture is named after the program in `tests/programs` that it was made from, and its level.

use crate::common::{Folder, source};
use crate::folder;

const CHECKED: &str = "checked as it runs";
const PROVED: &str = "proved safe";

fn fixtures(release: &str) -> Vec<String> {
    let entries = std::fs::read_dir(source(&format!("tests/fixtures/{release}"))).unwrap();
    let paths = entries.map(|entry| entry.unwrap().path().to_str().unwrap().to_owned());
    let paths = Vec::from_iter(paths);
    assert!(!paths.is_empty());
    paths
}

fn expected(fixture: &str) -> String {
    let name = fixture
        .rsplit('/')
        .next()
        .unwrap()
        .split('-')
        .next()
        .unwrap();
    std::fs::read_to_string(source(&format!("tests/programs/{name}.expected"))).unwrap()
}

/// A dump without digests whose procedures no compiler would make: each ends in an instruction that
/// nothing reaches.
fn as_of_another_compiler(dump: &str) -> String {
    let lines = dump.lines().filter(|line| !line.starts_with("%#"));
    let text = Vec::from_iter(lines).join("\n");
    let mut parts = text.split("\nprocedure ");
    let head = parts.next().unwrap().to_owned();
    parts.fold(head, |text, part| format!("{text}\nprocedure {part}\nfail"))
}

#[test]
fn files_of_the_first_release_run_without_checks() {
    for file in fixtures("first-release") {
        let folder = Folder::new();
        assert_eq!(
            folder.run(&[&file, "-g", "main"]).printed(),
            expected(&file)
        );
        assert!(
            !folder
                .run(&[&file, "--dump-wam"])
                .printed()
                .contains(CHECKED),
            "{file}"
        );
    }
}

#[test]
fn all_code_of_the_first_release_is_proved_and_the_engines_agree_on_it() {
    for file in fixtures("first-release")
        .iter()
        .filter(|it| it.ends_with(".wam"))
    {
        let dump = as_of_another_compiler(&std::fs::read_to_string(file).unwrap());
        let procedures = dump.matches("\nprocedure ").count();
        let folder = Folder::new().with("old.wam", dump);
        let again = folder.run(&["old.wam", "--dump-wam"]);
        assert_eq!(
            again.printed().matches(PROVED).count(),
            procedures,
            "{file}"
        );
        let fastest = if cfg!(feature = "native") {
            "native"
        } else {
            "auto"
        };
        let [emulated, translated] = ["emulator", fastest].map(|engine| {
            folder.run(&["old.wam", "--engine", engine, "-g", "main", "--stats=json"])
        });
        assert_eq!(translated.printed(), expected(file));
        assert_eq!(translated.stats(), emulated.stats());
    }
}

#[test]
fn files_with_digests_run_this_compilers_code() {
    for file in fixtures("with-digests") {
        let folder = Folder::new();
        assert_eq!(
            folder.run(&[&file, "-g", "main"]).printed(),
            expected(&file)
        );
        let dump = folder.run(&[&file, "--dump-wam"]);
        assert!(!dump.printed().contains("% written in"), "{file}");
    }
}

/// The digest is part of the format, so this works it out apart from the reader.
#[test]
fn a_digest_has_the_clauses_compiled_until_the_code_or_the_source_is_edited() {
    let (clauses, code) = (
        "%| p(source).\n",
        "procedure p/1\nget_constant code, A1\nproceed\n",
    );
    let shared = crc32fast::hash(clauses.as_bytes()).to_le_bytes();
    let digest = crc32fast::hash(&[code.as_bytes(), &shared].concat());
    let dump = format!("{clauses}%# {digest:08x}\n{code}");
    for (text, answer) in [
        (dump.clone(), "source"),
        (
            dump.replace('\n', "\r\n")
                .replace("proceed", "% note\n\t proceed"),
            "source",
        ),
        (dump.replace("code,", "edited,"), "edited"),
        (dump.replace("source", "other"), "code"),
    ] {
        let folder = Folder::new().with("p.wam", text);
        folder.run(&["compile", "p.wam"]).printed();
        let again = folder.run(&["p.aipo", "--dump-wam"]);
        let folder = folder.with("again.wam", again.printed());
        for file in ["p.wam", "p.aipo", "again.wam"] {
            assert_eq!(
                folder.run(&[file, "-g", "p(X), write(X)"]).printed(),
                answer
            );
        }
    }
}

#[test]
fn old_code_gives_way_when_what_it_has_unfolded_is_replaced() {
    let program = ":- multifile(item/1). item(1).
        main :- outer(X), findall(I, item(I), Is), print(X-Is). outer(X) :- value(X). value(old).";
    let folder = folder(program).with("new.pl", ":- multifile(item/1). item(2). value(new).");
    let dump = as_of_another_compiler(folder.run(&["program.pl", "--dump-wam"]).printed());
    let folder = folder.with("old.wam", dump);
    assert_eq!(
        folder.run(&["old.wam", "new.pl", "-g", "main"]).printed(),
        "new-[1,2]"
    );
    let later = folder.run(&["old.wam", "-g", "main", "-g", "consult(new)", "-g", "main"]);
    assert_eq!(later.printed(), "old-[1]new-[1,2]");
}

#[test]
fn an_edit_of_an_old_dump_runs_as_written_each_time_that_it_is_loaded() {
    let dump = std::fs::read_to_string(source("tests/fixtures/assembly-v1.wam")).unwrap();
    let edited = dump.replace("get_literal     2.5,", "get_literal     3.5,");
    let goal = "value(float, X), write(X)";
    let folder = Folder::new().with("edited.wam", edited);
    let output = folder.run(&[
        "edited.wam",
        "-g",
        goal,
        "-g",
        "consult('edited.wam')",
        "-g",
        goal,
    ]);
    assert_eq!(output.printed(), "3.53.5");
}

/// The first release's compiler kept what it knew through a reference across a call.
#[test]
fn a_guard_keeps_an_assignment_from_crashing_old_code() {
    let code = "%| main :- T = t(_), arg(1, T, V), p(V, T).
%| change(T) :- setarg(1, T, 5).
procedure p/2
    allocate 1
    get_variable Y1, A1
    get_structure f/1, A1
    unify_constant a
    put_value A2, A1
    call change/1
    put_value Y1, A1
    deref A1, A1
    load_field A1, 1, A1
    deallocate
    execute print/1";
    let folder = Folder::new().with("old.wam", code);
    assert!(
        folder
            .run(&["old.wam", "--dump-wam"])
            .printed()
            .contains("added guards")
    );
    let output = folder.run(&["old.wam", "-g", "p(_, t(0)), ignore(main)"]);
    assert_eq!(output.printed(), "a");
}
