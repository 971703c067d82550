//! `aipl report`: one page that works offline, with all that the other tools show.
//!
//! This side runs the program and gathers the figures as JSON. The scripts in `page/` draw them.

mod build;
mod index_tree;
mod replay;

use std::path::PathBuf;

use aip_compiler::Passes;
use aip_runtime::Options;
use aip_runtime::observe::Observation;
use clap::Args;
use serde::Serialize;

use super::arguments::ProgramOptions;
use super::machine_file::PRICES;
use super::profile::Observed;
use super::progress::Progress;
use super::session::Status;
use super::trace::Stretch;
use super::{Failure, compare, files};
use build::{Build, Sources};
use replay::{Recorder, Replay};

const PAGE: &str = include_str!("page/report.html");
const STYLE: &str = include_str!("page/report.css");
/// The scripts share one scope, in this order.
const SCRIPTS: [&str; 6] = [
    include_str!("page/elements.js"),
    include_str!("page/overview.js"),
    include_str!("page/code.js"),
    include_str!("page/tree.js"),
    include_str!("page/replay.js"),
    include_str!("page/main.js"),
];

#[derive(Debug, Args)]
// Here `-p` chooses a predicate, so a folder needs `--path`.
#[command(mut_arg("search_paths", |it| it.short(None)))]
pub struct Report {
    #[command(flatten)]
    program: ProgramOptions,
    /// The page to write
    #[arg(short, long, value_name = "FILE.html", default_value = "report.html")]
    output: PathBuf,
    #[command(flatten, next_help_heading = "Replay")]
    stretch: Stretch,
    /// How many steps the replay has
    #[arg(
        short = 'n',
        long,
        value_name = "N",
        default_value_t = 1000,
        help_heading = "Replay"
    )]
    #[arg(value_parser = clap::value_parser!(u64).range(0..=50_000))]
    steps: u64,
}

/// What `page/report.d.ts` describes.
#[derive(Serialize)]
struct Data {
    version: &'static str,
    files: Vec<String>,
    goals: Vec<String>,
    /// What went wrong in the runs, if anything.
    warning: Option<String>,
    prices: Vec<(&'static str, u64)>,
    passes: Vec<compare::Row>,
    builds: Vec<Build>,
    /// The position in `builds` of the one that has the passes chosen on the command line.
    chosen: usize,
    sources: Vec<build::Source>,
    replay: Replay,
}

/// The builds that the page compares: each level, and the chosen passes if they match no level.
fn builds(program: &ProgramOptions) -> Vec<(&'static str, Passes)> {
    let wanted = program.passes();
    if program.brings_code() {
        return vec![("as loaded", wanted)];
    }
    let mut levels = vec![
        ("-O0", Passes::O0),
        ("-O1", Passes::O1),
        ("-O2", Passes::O2),
        ("-O3", Passes::O3),
    ];
    if levels.iter().all(|level| level.1 != wanted) {
        levels.push(("as given", wanted));
    }
    levels
}

pub fn run(report: &Report) -> Result<Status, Failure> {
    let (program, options) = (&report.program, report.program.options()?);
    files::check_output(&report.output, &program.files)?;
    let levels = builds(program);
    let progress = Progress::new(compare::steps(program).len() + levels.len());
    let passes = compare::measure(program, &options, &progress, false)?;
    let status = passes[0].status;
    if status == Status::ERROR {
        return Err(files::fault(
            &report.output,
            "not written, because of the errors",
        ));
    }
    let (recorder, mut sources) = (Recorder::default(), Sources::default());
    let mut builds = Vec::new();
    for &(name, passes) in &levels {
        progress.start(&format!("profiling {name}"));
        let is_chosen = passes == options.passes;
        let observation = Observation {
            trace: is_chosen.then(|| recorder.trace(&report.stretch, report.steps)),
            progress: Some(progress.cycles()),
        };
        let options = Options {
            passes,
            ..options.clone()
        };
        let mut observed = Observed::run(program, options, observation, |session| {
            session.machine.streams.capture_output();
            session.machine.diagnostics.collected = Some(Vec::new());
        })?;
        builds.push(Build::of(name, &mut observed, &mut sources));
    }
    let warning = match compare::check_all_agree(&passes) {
        Err(failure) => Some(format!("The passes are not comparable, since {failure}.")),
        Ok(()) => (status != Status::SUCCESS).then(|| "A goal did not succeed.".to_owned()),
    };
    let data = Data {
        version: env!("CARGO_PKG_VERSION"),
        files: Vec::from_iter(program.files.iter().map(|it| it.display().to_string())),
        goals: program.goals.clone(),
        warning,
        prices: PRICES.map(|it| (it.name, it.get(options.model))).into(),
        passes,
        builds,
        chosen: levels
            .iter()
            .position(|it| it.1 == options.passes)
            .unwrap_or(0),
        sources: sources.list,
        replay: recorder.finish(),
    };
    files::write_atomically(&report.output, page(&data).as_bytes())?;
    Ok(status)
}

fn page(data: &Data) -> String {
    // With no `<` in it, no text of the user's can end the element that holds the data.
    let json = serde_json::to_string(data).expect("names and numbers");
    PAGE.replacen("/* style */", STYLE, 1)
        .replacen("/* scripts */", &SCRIPTS.join("\n"), 1)
        .replacen("/* data */", &json.replace('<', "\\u003c"), 1)
}
