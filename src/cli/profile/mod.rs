//! `aipl profile`: exact cycles by predicate and by clause.

mod advice;
mod callgrind;
mod constraints;
mod rows;
mod summary;

use std::cmp::Reverse;
use std::path::PathBuf;

use aip_runtime::Options;
use aip_runtime::observe::{self, Observation, PredicateKind};
use clap::{Args, ValueEnum};

pub use advice::Advice;
use rows::Clause;
pub use rows::Predicate;
pub use summary::Summary;

use super::arguments::ProgramOptions;
use super::ctrl_c::CtrlC;
use super::progress::Progress;
use super::session::{Session, Status};
use super::stats::StatsOption;
use super::table::{aligned, csv, grouped, share};
use super::{Failure, files, print};

/// Advice is wrapped to lines of this width.
const WIDTH: usize = 96;

#[derive(Debug, Args)]
pub struct Profile {
    #[command(flatten)]
    program: ProgramOptions,
    #[arg(long, value_enum, default_value_t = Format::Table)]
    format: Format,
    /// How many predicates and clauses the tables list
    #[arg(long, value_name = "N", default_value_t = 20)]
    top: usize,
    /// Which cycles the rows are ranked by
    #[arg(long, value_enum, default_value_t = Ranking::Own)]
    sort: Ranking,
    /// Write the profile to a file
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    #[command(flatten)]
    stats: StatsOption,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
enum Format {
    Table,
    Json,
    Csv,
    Callgrind,
}

#[derive(Clone, Copy, Debug, PartialEq, ValueEnum)]
enum Ranking {
    /// A row's own cycles
    Own,
    /// Its cycles with those of all that it calls
    Inclusive,
}

/// Loads the files and runs the goals, of which there must be one.
pub fn run_goals(session: &mut Session, program: &ProgramOptions) -> Result<(), Failure> {
    session.load(&program.files);
    let has_goal = session.run_goals(&program.goals);
    session.machine.streams.flush_all()?;
    let has_run = session.machine.heap.counters().cycles.total > 0 || session.halted.is_some();
    if !has_goal && !has_run && session.status() == Status::SUCCESS {
        let message = "nothing has run: name a goal with -g";
        return Err(Failure::Message(message.to_owned()));
    }
    session.run_halt_goals();
    Ok(session.machine.streams.flush_all()?)
}

/// A run with its profile.
pub struct Observed {
    pub session: Session,
    pub profile: observe::Profile,
}

impl Observed {
    /// Loads the files and profiles the goals. `prepare` is called first, to choose where
    /// the program's output and messages go.
    pub fn run(
        program: &ProgramOptions,
        options: Options,
        observation: Observation,
        prepare: impl FnOnce(&mut Session),
    ) -> Result<Observed, Failure> {
        let mut session = Session::new(options)?;
        prepare(&mut session);
        session.machine.start_observing(observation);
        run_goals(&mut session, program)?;
        let profile = session.machine.finish_observing();
        Ok(Observed { session, profile })
    }
}

pub fn run(arguments: &Profile) -> Result<Status, Failure> {
    let program = &arguments.program;
    if let Some(path) = &arguments.output {
        files::check_output(path, &program.files)?;
    }
    let progress = Progress::new(1);
    progress.start("profiling");
    let observation = Observation {
        trace: None,
        progress: Some(progress.cycles()),
    };
    let mut observed = Observed::run(program, program.options()?, observation, |session| {
        if arguments.output.is_none() {
            session.machine.streams.divert_output();
        }
        // Ctrl-C ends a run that is too long, and leaves its profile. If the handler cannot be set,
        // the run is still worth making.
        let _ = CtrlC::handle(&session.machine.interrupter, || ());
    })?;
    let mut summary = Summary::of(&mut observed);
    if arguments.sort == Ranking::Inclusive {
        summary.predicates.sort_by_key(|it| Reverse(it.inclusive));
    }
    drop(progress);
    let text = match arguments.format {
        Format::Table => tables(&summary, arguments.top, arguments.sort),
        Format::Json => serde_json::to_string(&summary).expect("names and numbers") + "\n",
        Format::Csv => csv(&counts(&summary)),
        Format::Callgrind => callgrind::render(&summary, &observed.profile, program),
    };
    match &arguments.output {
        Some(path) => files::write_atomically(path, text.as_bytes())?,
        None => print(&text)?,
    }
    arguments.stats.report(&mut observed.session.machine);
    Ok(observed.session.status())
}

fn kind_name(kind: PredicateKind) -> String {
    format!("{kind:?}").to_lowercase()
}

fn tables(summary: &Summary, top: usize, ranking: Ranking) -> String {
    let cycles = summary.stats.counters.cycles;
    let parts = [
        ("AIP", cycles.aip),
        ("host", cycles.host),
        ("transfer", cycles.transfer),
        ("collector", cycles.gc),
    ];
    let parts = parts.map(|(name, part)| format!("{name} {}", share(part, cycles.total)));
    let mut text = format!("{} cycles: {}\n\n", grouped(cycles.total), parts.join(", "));
    text += &aligned(&predicate_table(summary, top));
    let clauses = clause_table(summary, top, ranking);
    if clauses.len() > 1 {
        text += &format!("\n{}", aligned(&clauses));
    }
    if !summary.constraints.is_empty() {
        text += &format!(
            "\n{}",
            aligned(&constraints::table(&summary.constraints, cycles.total, top))
        );
    }
    text += &summary.stats.tables_text();
    text += "\nAdvice\n";
    for advice in &summary.advice {
        text += &bullet(&advice.text);
    }
    if summary.advice.is_empty() {
        text += "The counts point to no waste.\n";
    }
    text
}

fn bullet(text: &str) -> String {
    let (mut lines, mut column) = ("-".to_owned(), 1);
    for word in text.split(' ') {
        let width = word.chars().count() + 1;
        if column + width > WIDTH {
            lines += "\n ";
            column = 1;
        }
        lines.extend([" ", word]);
        column += width;
    }
    lines + "\n"
}

fn predicate_table(summary: &Summary, top: usize) -> Vec<Vec<String>> {
    let header = [
        "predicate",
        "kind",
        "cycles",
        "share",
        "with callees",
        "calls",
        "choice points",
        "backtracks",
        "transfers",
    ];
    let total = summary.stats.counters.cycles.total;
    let active = |row: &&Predicate| row.cost.cycles > 0 || row.calls > 0;
    let rows: Vec<&Predicate> = summary.predicates.iter().filter(active).collect();
    let (shown, rest) = rows.split_at(top.min(rows.len()));
    let mut lines = vec![header.map(String::from).to_vec()];
    lines.extend(shown.iter().map(|row| {
        let is_unfolded = row.unfolded > 0 && row.unfolded == row.calls;
        vec![
            row.name.clone(),
            if is_unfolded {
                "unfolded".to_owned()
            } else {
                kind_name(row.kind)
            },
            grouped(row.cost.cycles),
            share(row.cost.cycles, total),
            share(row.inclusive, total),
            grouped(row.calls),
            grouped(row.cost.choicepoints),
            grouped(row.backtracks),
            grouped(row.cost.transfers),
        ]
    }));
    if !rest.is_empty() {
        let cycles = rest.iter().map(|row| row.cost.cycles).sum();
        let name = format!("{} more", rest.len());
        lines.push(vec![
            name,
            String::new(),
            grouped(cycles),
            share(cycles, total),
        ]);
    }
    lines
}

fn clause_table(summary: &Summary, top: usize, ranking: Ranking) -> Vec<Vec<String>> {
    let header = [
        "clause",
        "where",
        "cycles",
        "in builtins",
        "share",
        "with callees",
        "tries",
        "choice points",
    ];
    let predicates = summary.predicates.iter().filter(|row| row.kind.is_users());
    let mut clauses = Vec::from_iter(
        predicates.flat_map(|row| row.clauses.iter().map(move |clause| (row, clause))),
    );
    clauses.retain(|(_, clause)| clause.tries > 0);
    let weight = |clause: &Clause| match ranking {
        Ranking::Own => clause.cost.cycles + clause.builtins,
        Ranking::Inclusive => clause.inclusive,
    };
    clauses.sort_by_key(|(_, clause)| Reverse(weight(clause)));
    let total = summary.stats.counters.cycles.total;
    let lines = clauses.into_iter().take(top).map(|(row, clause)| {
        vec![
            match clause.number {
                Some(number) => format!("{} #{number}", row.name),
                None => format!("{} asserted", row.name),
            },
            clause.place().unwrap_or_default(),
            grouped(clause.cost.cycles),
            grouped(clause.builtins),
            share(clause.cost.cycles + clause.builtins, total),
            share(clause.inclusive, total),
            grouped(clause.tries),
            grouped(clause.cost.choicepoints),
        ]
    });
    std::iter::once(header.map(String::from).to_vec())
        .chain(lines)
        .collect()
}

fn counts(summary: &Summary) -> Vec<Vec<String>> {
    let header = "name,kind,calls,cycles,aip,host,transfer,gc,inclusive,instructions,\
        choicepoints,backtracks,transfers";
    let lines = summary.predicates.iter().map(|row| {
        let cost = row.cost;
        let numbers = [
            row.calls,
            cost.cycles,
            cost.aip,
            cost.host,
            cost.transfer,
            cost.gc,
            row.inclusive,
            cost.instructions,
            cost.choicepoints,
            row.backtracks,
            cost.transfers,
        ];
        let names = [row.name.clone(), kind_name(row.kind)].into_iter();
        names.chain(numbers.map(|it| it.to_string())).collect()
    });
    let header = header.split(',').map(String::from).collect();
    std::iter::once(header).chain(lines).collect()
}
