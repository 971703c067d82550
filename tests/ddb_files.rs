//! `library(ddb)` on files that other processes have written, are writing, or died while writing.
#![cfg(feature = "sqlite")]

mod common;

use std::fs;
use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Stdio};
use std::thread::sleep;
use std::time::Duration;

use common::Folder;

const IMPORT: &str = "use_module(library(ddb))";

fn check(folder: &Folder, goal: &str, expected: &str) {
    assert_eq!(folder.run(&["-g", IMPORT, "-g", goal]).printed(), expected);
}

/// Starts a goal, and waits until it has printed a line.
fn start(folder: &Folder, goal: &str) -> Child {
    let mut command = Command::new(env!("CARGO_BIN_EXE_aipl"));
    command
        .current_dir(folder.path("."))
        .args(["-g", IMPORT, "-g", goal]);
    let mut child = command
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    let mut output = BufReader::new(child.stdout.as_mut().unwrap());
    assert!(output.read_line(&mut String::new()).unwrap() > 0);
    child
}

fn kill(mut child: Child) {
    child.kill().unwrap();
    child.wait().unwrap();
}

#[test]
fn a_file_in_format_1_can_be_read_and_changed() {
    let folder = Folder::new().with("old.db", include_bytes!("fixtures/ddb-format-1.db"));
    check(
        &folder,
        "ddb_open('old.db'), ddb_query(Y-L, (path(a, Y), label(Y, L)), Found, []), writeq(Found)",
        "[a-any,b-any,b-f('B b',[1,2.5]),c-any]",
    );
    check(
        &folder,
        "ddb_open('old.db'), forall(ddb_retract(label(_, _)), write(x)), \
         forall(ddb_retract((path(_, _) :- _)), write(y)), \
         ddb_open('old.db'), ddb_query(X, (path(X, _) ; label(X, _)), Left, []), write(Left)",
        "xxyy[]",
    );
}

#[test]
fn a_locked_file_is_named_as_such() {
    let folder = Folder::new();
    let holder = start(
        &folder,
        "'$sqlite_open'('busy.db', H), '$sqlite_run'(H, 'BEGIN EXCLUSIVE', [], _), \
         nl, flush_output, get_char(_)",
    );
    check(
        &folder,
        "catch(ddb_open('busy.db'), error(Error, _), writeq(Error))",
        "permission_error(access,locked_database,'busy.db')",
    );
    kill(holder);
}

#[test]
fn a_process_killed_while_writing_leaves_the_earlier_data_whole() {
    let folder = Folder::new();
    let writer = start(
        &folder,
        "ddb_open('kept.db'), ddb_assert(n(0)), findall(n(N), between(1, 500000, N), Many), \
         nl, flush_output, ddb_assert(Many)",
    );
    // The file grows once the unfinished transaction no longer fits in SQLite's cache.
    let size = || fs::metadata(folder.path("kept.db")).unwrap().len();
    let committed = size();
    let grew = (0..30_000).any(|_| {
        sleep(Duration::from_millis(2));
        size() > committed
    });
    kill(writer);
    assert!(grew);
    check(
        &folder,
        "ddb_open('kept.db'), ddb_query(N, n(N), Found, []), write(Found)",
        "[0]",
    );
}

#[test]
fn the_notebook_example_remembers_between_runs() {
    let (folder, notebook) = (Folder::new(), common::source("examples/ddb/notebook.pl"));
    let run = |goal| folder.run(&[&notebook, "-g", goal]).printed().to_owned();
    run("add('notes.db', needs(cake, eggs))");
    run("add('notes.db', needs(eggs, hens))");
    assert_eq!(
        run("list('notes.db', cake)"),
        "cake depends on [eggs,hens]\n"
    );
}
