//! `aipl compare`: what each pass saves.

use aip_compiler::Passes;
use aip_runtime::Options;
use clap::{Args, ValueEnum};
use serde::Serialize;

use super::arguments::Program;
use super::session::{Session, Status};
use super::stats::Stats;
use super::table::{aligned, grouped};
use super::{Failure, print};

#[derive(Debug, Args)]
pub struct Compare {
    #[command(flatten)]
    program: Program,
    #[arg(long, value_enum, default_value_t = Format::Table)]
    format: Format,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
enum Format {
    Table,
    Json,
}

/// One run, with a pass more than the one before.
#[derive(Serialize)]
struct Row {
    name: &'static str,
    #[serde(flatten)]
    stats: Stats,
    #[serde(skip)]
    output: String,
    #[serde(skip)]
    status: Status,
}

/// The name of each row, with all the passes that it has.
fn steps(wanted: Passes) -> impl Iterator<Item = (&'static str, Passes)> {
    let added = Passes::NAMES
        .into_iter()
        .filter(move |(_, pass)| wanted.contains(*pass));
    [("original", Passes::O0)]
        .into_iter()
        .chain(added)
        .scan(Passes::O0, |passes, (name, pass)| {
            *passes |= pass;
            Some((name, *passes))
        })
}

fn measure(
    program: &Program,
    name: &'static str,
    options: Options,
    is_first: bool,
) -> Result<Row, Failure> {
    let mut session = Session::new(options)?;
    session.machine.streams.capture_output();
    if !is_first {
        // Every row would repeat the warnings of the first.
        session.machine.diagnostics.collected = Some(Vec::new());
    }
    session.load(&program.files);
    session.run_goals(&program.goals);
    let output = session.machine.streams.take_captured();
    Ok(Row {
        name,
        stats: Stats::of(&mut session.machine),
        output,
        status: session.status(),
    })
}

pub fn run(compare: &Compare) -> Result<Status, Failure> {
    let (options, mut rows) = (compare.program.options()?, Vec::<Row>::new());
    for (name, passes) in steps(options.passes) {
        let row = measure(
            &compare.program,
            name,
            Options {
                passes,
                ..options.clone()
            },
            rows.is_empty(),
        )?;
        if rows.is_empty() && row.status == Status::ERROR {
            return Ok(row.status);
        }
        rows.push(row);
    }
    print(&match compare.format {
        Format::Table => table(&rows),
        Format::Json => {
            serde_json::to_string(&rows).expect("names and numbers are valid JSON") + "\n"
        }
    })?;
    rows.iter()
        .try_for_each(|row| check_agreement(&rows[0], row))?;
    Ok(rows[0].status)
}

/// A line with each unbound variable's number left out, since that depends on where it lies.
fn without_variable_numbers(line: &str) -> String {
    let is_variable = |word: &str| {
        word.strip_prefix('_')
            .is_some_and(|rest| rest.starts_with(char::is_numeric))
    };
    let words =
        line.split_inclusive(|character: char| !character.is_alphanumeric() && character != '_');
    words
        .map(|word| {
            if is_variable(word) {
                word.replace(char::is_numeric, "")
            } else {
                word.to_owned()
            }
        })
        .collect()
}

fn check_agreement(original: &Row, row: &Row) -> Result<(), Failure> {
    let lines = |row: &Row| {
        row.output
            .split('\n')
            .map(without_variable_numbers)
            .collect::<Vec<String>>()
    };
    let (expected, found) = (lines(original), lines(row));
    let difference = if expected != found {
        let line = expected
            .iter()
            .zip(&found)
            .take_while(|(one, other)| one == other)
            .count();
        let shown = |lines: &[String]| {
            lines
                .get(line)
                .map_or("nothing".to_owned(), |line| format!("{line:?}"))
        };
        format!(
            "prints {} on line {}, where the original prints {}",
            shown(&found),
            line + 1,
            shown(&expected)
        )
    } else if row.status != original.status {
        format!(
            "ends with status {}, and the original with {}",
            row.status.0, original.status.0
        )
    } else {
        return Ok(());
    };
    Err(Failure::Message(format!(
        "the rows differ: {} {difference}",
        row.name
    )))
}

/// How much smaller `new` is than `old`.
fn saving(old: u64, new: u64) -> String {
    format!(
        "{:.1}%",
        100.0 * (old as f64 - new as f64) / old.max(1) as f64
    )
}

fn table(rows: &[Row]) -> String {
    let header = [
        "pass",
        "code bytes",
        "saved",
        "AIP cycles",
        "host",
        "transfer",
        "collector",
        "total",
        "saved",
        "speed-up",
        "choice points",
    ];
    let mut lines = vec![header.map(String::from).to_vec()];
    for (position, row) in rows.iter().enumerate() {
        let (code, cycles) = (row.stats.code, row.stats.counters.cycles);
        let above = position.checked_sub(1).map(|above| rows[above].stats);
        lines.push(vec![
            row.name.to_owned(),
            grouped(code.bytes),
            above.map_or(String::new(), |above| saving(above.code.bytes, code.bytes)),
            grouped(cycles.aip),
            grouped(cycles.host),
            grouped(cycles.transfer),
            grouped(cycles.gc),
            grouped(cycles.total),
            above.map_or(String::new(), |above| {
                saving(above.counters.cycles.total, cycles.total)
            }),
            format!(
                "{:.2}x",
                rows[0].stats.counters.cycles.total as f64 / cycles.total.max(1) as f64
            ),
            grouped(row.stats.counters.choicepoints),
        ]);
    }
    aligned(&lines)
        + "\nEach row adds its pass to those above. Savings are against the row above.\n"
}
