//! Times `bench-programs/` beside whichever of GNU Prolog and SWI-Prolog are installed.
//!
//! `cargo bench --bench peers` prints the tables. With `-- --docs` it also puts them in
//! `docs/speed.md` and draws `docs/speed.svg`. Any other argument selects rows by name.

mod chart;
mod everyday;
#[path = "../programs/list.rs"]
mod list;
mod systems;
mod table;

use std::error::Error;
use std::fmt::Write;
use std::fs;
use std::path::Path;

use systems::{Job, System};
use table::{Row, Table};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

/// A program is repeated until aipl needs about this long for it.
const SECONDS: f64 = 0.2;
/// The fastest of so many runs counts.
const RUNS: usize = 3;
const FACTS: usize = 200_000;
const MARKS: [&str; 2] = ["<!-- measured -->\n", "<!-- end of measured -->"];

fn main() -> Result<()> {
    let (flags, names): (Vec<String>, Vec<String>) = std::env::args()
        .skip(1)
        .partition(|argument| argument.starts_with("--"));
    // `cargo test --all-targets` runs this too, without the flag.
    if !flags.iter().any(|flag| flag == "--bench") {
        return Ok(());
    }
    let wanted = |name: &str| names.is_empty() || names.iter().any(|part| name.contains(part));
    let scratch = tempfile::tempdir()?;
    let scratch = scratch.path();

    let mut programs = Table::new(
        "Program",
        &[System::Aipl, System::Emulator, System::Gplc, System::Swipl],
    );
    let mut others = Table::new("Task", &[System::Aipl, System::Swipl]);
    for (table, folder) in [(&mut programs, ""), (&mut others, "builtins")] {
        for (name, file) in list::programs(folder)
            .into_iter()
            .filter(|(name, _)| wanted(name))
        {
            let job = calibrate(&file, scratch)?;
            table
                .rows
                .push(measure(&name, &job, &table.systems, scratch)?);
        }
    }
    for (name, facts) in [("start-up", 0), ("load 200,000 facts", FACTS)] {
        if wanted(name) {
            let file = scratch.join("facts.pl");
            fs::write(&file, fact_table(facts))?;
            let job = Job { file, repeats: 1 };
            others
                .rows
                .push(measure(name, &job, &others.systems, scratch)?);
        }
    }

    let everyday = everyday::table("everyday", wanted, scratch)?;
    let tabling = everyday::table("tabling", wanted, scratch)?;
    let constraints = everyday::table("clpfd", wanted, scratch)?;
    let tables = [
        everyday,
        programs.markdown(true),
        tabling,
        constraints,
        others.markdown(false),
    ]
    .join("\n");
    print!("{tables}");
    if flags.iter().any(|flag| flag == "--docs") {
        let docs = Path::new(env!("CARGO_MANIFEST_DIR")).join("docs");
        fs::write(docs.join("speed.svg"), chart::draw(&programs))?;
        replace_measured(&docs.join("speed.md"), &tables)?;
    }
    Ok(())
}

/// Finds how often to repeat a program.
fn calibrate(file: &Path, scratch: &Path) -> Result<Job> {
    let mut job = Job {
        file: file.into(),
        repeats: 1,
    };
    loop {
        let seconds = systems::time(&mut System::Aipl.prepare(&job, scratch)?)?;
        if seconds > SECONDS * 0.7 {
            return Ok(job);
        }
        job.repeats = (job.repeats as f64 * (SECONDS / seconds).min(20.0)) as u64;
    }
}

/// Runs the systems in turn, so that a change in the machine's load touches them all.
fn measure(name: &str, job: &Job, systems: &[System], scratch: &Path) -> Result<Row> {
    eprintln!("{name}: {} times", job.repeats);
    let mut commands = systems
        .iter()
        .map(|system| system.prepare(job, scratch))
        .collect::<Result<Vec<_>>>()?;
    let mut seconds = vec![f64::INFINITY; systems.len()];
    for _ in 0..RUNS {
        for (command, best) in commands.iter_mut().zip(&mut seconds) {
            *best = best.min(systems::time(command)?);
        }
    }
    Ok(Row {
        name: name.into(),
        repeats: job.repeats,
        seconds,
    })
}

/// A program of so many facts, whose `bench/0` looks the last one up.
fn fact_table(count: usize) -> String {
    let mut text = format!("bench :- edge({count}, node_{}, _).\n", count % 1000);
    for number in 0..=count {
        let _ = writeln!(
            text,
            "edge({number}, node_{}, weight({})).",
            number % 1000,
            number % 97
        );
    }
    text
}

fn replace_measured(page: &Path, tables: &str) -> Result<()> {
    let text = fs::read_to_string(page)?;
    let missing = || format!("{} lacks the marks around its tables", page.display());
    let (before, rest) = text.split_once(MARKS[0]).ok_or_else(missing)?;
    let (_, after) = rest.split_once(MARKS[1]).ok_or_else(missing)?;
    Ok(fs::write(
        page,
        [before, MARKS[0], tables, MARKS[1], after].concat(),
    )?)
}
