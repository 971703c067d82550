//! `--machine`, and the sweeps and formats of `aipl compare`.

use crate::common::Output;
use crate::{assert_refused, folder, json};

const PROGRAM: &str = "main :- X is 6 * 7, atom_length(abc, Y), X > Y.";

fn run_on(machine: impl AsRef<[u8]>) -> Output {
    let command = [
        "program.pl",
        "-g",
        "main",
        "--machine",
        "m.toml",
        "--stats=json",
    ];
    folder(PROGRAM).with("m.toml", machine).run(&command)
}

fn compare(options: &[&str]) -> Output {
    folder(PROGRAM).run(&[&["compare", "program.pl", "-g", "main"], options].concat())
}

#[test]
fn the_printed_model_is_the_default() {
    let printed = folder("").run(&["machine"]);
    assert_eq!(run_on(printed.printed()).stats(), run_on("").stats());
}

#[test]
fn a_file_overrides_only_what_it_names() {
    let (plain, cheap) = (
        run_on("").stats(),
        run_on("\u{feff}[host]\r\ntransfer = 7").stats(),
    );
    assert_eq!(
        cheap["cycles"]["transfer"],
        7 * plain["transfers"].as_u64().unwrap()
    );
    assert_eq!(cheap["cycles"]["host"], plain["cycles"]["host"]);
}

#[test]
fn an_unknown_key_or_an_impossible_value_is_named_with_its_line() {
    for (text, line, name) in [
        ("[host]\n\ntransfr = 5", "line 3", "transfr"),
        ("# costs\n[cache]", "line 2", "cache"),
        ("transfer = 5", "line 1", "host.transfer"),
        ("[host]\ntransfer = -5", "line 2", "host.transfer"),
        ("[host]\nword = 1000001", "line 2", "host.word"),
        ("[aip]\ninstruction_word = 0", "line 2", "instruction_word"),
        ("[aip]\njump = 1.5", "line 2", "aip.jump"),
        ("version = 2", "line 1", "version"),
        ("[aip]\njump 1", "line 2", "="),
    ] {
        assert_refused(&run_on(text), &["m.toml", line, name]);
    }
}

#[test]
fn a_sweep_gives_what_a_machine_file_would() {
    let rows = json(&compare(&[
        "--sweep",
        "transfer=50,500",
        "--format",
        "json",
    ]));
    let rows = rows.as_array().unwrap();
    let last_of_first = &rows[rows.len() / 2 - 1];
    assert_eq!(last_of_first["sweep"]["value"], 50);
    assert_eq!(
        last_of_first["cycles"],
        run_on("host.transfer = 50").stats()["cycles"]
    );
    assert_eq!(rows[rows.len() - 1]["cycles"], run_on("").stats()["cycles"]);
    assert_refused(&compare(&["--sweep", "cache=1"]), &["unknown key cache"]);
}

#[test]
fn csv_and_markdown_have_a_line_for_each_run() {
    let total = &json(&compare(&["--format", "json"]))[0]["cycles"]["total"];
    let csv = compare(&["-O1", "--format", "csv"]);
    let lines = Vec::from_iter(
        csv.printed()
            .lines()
            .map(|it| Vec::from_iter(it.split(','))),
    );
    assert_eq!(
        (lines.len(), lines[0][3], lines[1][3]),
        (6, "cycles", &*total.to_string())
    );
    let markdown = compare(&["-O1", "--format", "markdown"]);
    let lines: Vec<&str> = markdown.printed().lines().collect();
    assert!(lines[1].starts_with("| --- | --: |") && lines[6].starts_with("| inline |"));
}
