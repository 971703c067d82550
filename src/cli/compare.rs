//! `aipl compare`: what each pass saves, on one machine or on several.

use aip_compiler::Passes;
use aip_runtime::Options;
use clap::{Args, ValueEnum};
use serde::Serialize;

use super::arguments::ProgramOptions;
use super::machine_file::Price;
use super::progress::Progress;
use super::session::{Session, Status};
use super::stats::Stats;
use super::table::{aligned, csv, grouped, markdown};
use super::{Failure, print};

#[derive(Debug, Args)]
pub struct Compare {
    #[command(flatten)]
    program: ProgramOptions,
    /// Repeat the comparison for several values of one cost, as in transfer=5,50,500
    #[arg(long, value_name = "COST=VALUE,..", value_parser = sweep)]
    sweep: Option<Sweep>,
    #[arg(long, value_enum, default_value_t = Format::Table)]
    format: Format,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
enum Format {
    Table,
    Json,
    Csv,
    #[value(alias = "md")]
    Markdown,
}

#[derive(Clone, Debug)]
struct Sweep {
    price: Price,
    values: Vec<u64>,
}

fn sweep(text: &str) -> Result<Sweep, String> {
    let (name, values) = text
        .split_once('=')
        .ok_or("expected COST=VALUE,.. as in transfer=5,50,500")?;
    let price = Price::named(name.trim())?;
    let values = values.split(',');
    let values = values.map(|value| price.check(value.trim().parse().ok()));
    Ok(Sweep {
        price,
        values: values.collect::<Result<_, _>>()?,
    })
}

/// The cost that `--sweep` varies, and its value in one run.
#[derive(Clone, Copy, Serialize)]
struct Swept {
    cost: &'static str,
    value: u64,
}

/// A row of the table: one run, with one pass more than the row above.
#[derive(Serialize)]
pub struct Row {
    name: &'static str,
    #[serde(skip_serializing_if = "Option::is_none")]
    sweep: Option<Swept>,
    #[serde(flatten)]
    stats: Stats,
    #[serde(skip)]
    output: String,
    #[serde(skip)]
    pub status: Status,
}

/// The name of each row, with all the passes that it has.
pub fn steps(program: &ProgramOptions) -> Vec<(&'static str, Passes)> {
    let wanted = program.passes();
    if program.brings_code() {
        return vec![("as loaded", wanted)];
    }
    let added = Passes::NAMES.into_iter();
    let added = added.filter(|(_, pass)| wanted.contains(*pass));
    let add = |passes: &mut Passes, (name, pass)| {
        *passes |= pass;
        Some((name, *passes))
    };
    let all = [("original", Passes::O0)].into_iter().chain(added);
    all.scan(Passes::O0, add).collect()
}

/// Runs the program once for each step. An error in the first run ends the series there.
pub fn measure(
    program: &ProgramOptions,
    options: &Options,
    progress: &Progress,
    mut is_quiet: bool,
) -> Result<Vec<Row>, Failure> {
    let mut rows = Vec::new();
    for (name, passes) in steps(program) {
        progress.start(name);
        let mut session = Session::new(Options {
            passes,
            ..options.clone()
        })?;
        session.machine.streams.capture_output();
        // Every row would repeat the warnings of the first.
        session.machine.diagnostics.collected = is_quiet.then(Vec::new);
        is_quiet = true;
        session.load(&program.files);
        session.run_goals(&program.goals);
        rows.push(Row {
            name,
            sweep: None,
            output: session.machine.streams.take_captured(),
            stats: Stats::of(&mut session.machine),
            status: session.status(),
        });
        if rows[0].status == Status::ERROR {
            break;
        }
    }
    Ok(rows)
}

pub fn run(mut compare: Compare) -> Result<Status, Failure> {
    // `resident` belongs to no level, so it is added here for the full comparison to show it.
    if [Passes::O2, Passes::O3].contains(&compare.program.passes())
        && !compare.program.brings_code()
    {
        compare.program.enable.push(Passes::RESIDENT);
    }
    let (program, mut options) = (&compare.program, compare.program.options()?);
    let machines = compare.sweep.as_ref().map_or(1, |sweep| sweep.values.len());
    let progress = Progress::new(machines * steps(program).len());
    let mut series: Vec<Vec<Row>> = Vec::new();
    for machine in 0..machines {
        let swept = compare.sweep.as_ref().map(|Sweep { price, values }| {
            let (cost, value) = (price.name, values[machine]);
            price.set(&mut options.model, value);
            Swept { cost, value }
        });
        let mut rows = measure(program, &options, &progress, machine > 0)?;
        if machine == 0 && rows[0].status == Status::ERROR {
            return Ok(Status::ERROR);
        }
        rows.iter_mut().for_each(|row| row.sweep = swept);
        series.push(rows);
    }
    drop(progress);
    let (table, legend) = match &compare.sweep {
        None => (savings(&series[0]), String::new()),
        Some(sweep) => {
            let legend = format!("Total cycles, for each value of {}. ", sweep.price.name);
            (swept_savings(&series), legend)
        }
    };
    let legend =
        legend + "Each row adds its pass to those above. Savings are against the row above.";
    let rows: Vec<&Row> = series.iter().flatten().collect();
    print(&match compare.format {
        Format::Table => format!("{}\n{legend}\n", aligned(&table)),
        Format::Markdown => markdown(&table),
        Format::Csv => csv(&counts(&rows)),
        Format::Json => serde_json::to_string(&rows).expect("names and numbers") + "\n",
    })?;
    series.iter().try_for_each(|rows| check_all_agree(rows))?;
    Ok(rows[0].status)
}

pub fn check_all_agree(rows: &[Row]) -> Result<(), Failure> {
    rows.iter()
        .try_for_each(|row| check_agreement(&rows[0], row))
}

/// A line with each unbound variable's number left out, since the number is an address and
/// differs between passes.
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

/// How much smaller a figure of a row is than that of the row above.
fn saving(rows: &[Row], position: usize, figure: impl Fn(&Stats) -> u64) -> String {
    let Some(above) = position.checked_sub(1) else {
        return String::new();
    };
    let [old, new] = [above, position].map(|row| figure(&rows[row].stats) as f64);
    format!("{:.1}%", 100.0 * (old - new) / old.max(1.0))
}

fn total(stats: &Stats) -> u64 {
    stats.counters.cycles.total
}

fn speed_up(original: &Row, row: &Row) -> String {
    let ratio = total(&original.stats) as f64 / total(&row.stats).max(1) as f64;
    format!("{ratio:.2}x")
}

fn cells(text: &str) -> Vec<String> {
    text.split(',').map(String::from).collect()
}

fn savings(rows: &[Row]) -> Vec<Vec<String>> {
    let header = "pass,code bytes,saved,AIP cycles,host,transfer,collector,total,saved,speed-up,\
        choice points";
    let line = |(position, row): (usize, &Row)| {
        let cycles = row.stats.counters.cycles;
        vec![
            row.name.to_owned(),
            grouped(row.stats.code.bytes),
            saving(rows, position, |stats| stats.code.bytes),
            grouped(cycles.aip),
            grouped(cycles.host),
            grouped(cycles.transfer),
            grouped(cycles.gc),
            grouped(cycles.total),
            saving(rows, position, total),
            speed_up(&rows[0], row),
            grouped(row.stats.counters.choicepoints),
        ]
    };
    let lines = rows.iter().enumerate().map(line);
    std::iter::once(cells(header)).chain(lines).collect()
}

/// A row for each pass, and two columns for each machine.
fn swept_savings(series: &[Vec<Row>]) -> Vec<Vec<String>> {
    let names = series[0].iter().map(|row| row.name);
    let first_column = ["pass"].into_iter().chain(names).chain(["speed-up"]);
    let mut lines: Vec<_> = first_column.map(cells).collect();
    for rows in series {
        let title = rows[0]
            .sweep
            .map(|it| format!("{} = {}", it.cost, it.value));
        let body = (rows.iter().enumerate())
            .map(|(position, row)| [grouped(total(&row.stats)), saving(rows, position, total)]);
        let columns = std::iter::once([title.unwrap_or_default(), "saved".to_owned()])
            .chain(body)
            .chain([[speed_up(&rows[0], &rows[rows.len() - 1]), String::new()]]);
        (lines.iter_mut().zip(columns)).for_each(|(line, cells)| line.extend(cells));
    }
    lines
}

/// Plain numbers, a line for each run.
fn counts(rows: &[&Row]) -> Vec<Vec<String>> {
    let mut header = cells(
        "name,code_bytes,code_instructions,cycles,aip,host,transfer,gc,instructions,inferences,\
        transfers,choicepoints",
    );
    header.extend(rows[0].sweep.map(|swept| swept.cost.to_owned()));
    let line = |row: &&Row| {
        let Stats { counters, code, .. } = row.stats;
        let numbers = [
            code.bytes,
            code.instructions,
            counters.cycles.total,
            counters.cycles.aip,
            counters.cycles.host,
            counters.cycles.transfer,
            counters.cycles.gc,
            counters.instructions,
            counters.inferences,
            counters.transfers,
            counters.choicepoints,
        ];
        let numbers = numbers.into_iter().chain(row.sweep.map(|it| it.value));
        let name = std::iter::once(row.name.to_owned());
        name.chain(numbers.map(|it| it.to_string())).collect()
    };
    std::iter::once(header)
        .chain(rows.iter().map(line))
        .collect()
}
