//! The arguments of `aipl`.

use std::path::PathBuf;

use aip_compiler::Passes;
use aip_runtime::{Interpret, Options};
use aipsim::{Dialect, Execution};
use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use clap::{Args, Parser, Subcommand, ValueEnum};

use super::{Failure, bindings, machine_file};

const EXAMPLES: &str = "\
Examples:
  aipl queens.pl                                 load a file and start the toplevel
  aipl queens.pl -g 'queens(8, Qs), print(Qs)'   run a goal and exit
  aipl queens.pl -g 'queens(8, _)' --stats       count its cycles
  aipl queens.pl -O1 --dump-wam=place/3          read the code of one predicate
  aipl compare queens.pl -g 'queens(8, _)'       see what each optimisation saves
  aipl profile queens.pl -g 'queens(8, _)'       see where the cycles go
  aipl test queens.pl                            run its unit tests
  aipl --dialect swi program.pl                  run a program written for SWI-Prolog
  aipl script.pl -- input.txt                    give a script its arguments

Exit status: 0 for success, 1 if a goal failed, 2 for an error; halt(N) gives N.";

/// A fast ISO Prolog that counts every cycle of the AIP, a simulated Prolog processor
#[derive(Debug, Parser)]
#[command(name = "aipl", version, after_help = EXAMPLES, args_conflicts_with_subcommands = true)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Option<Command>,
    #[command(flatten)]
    pub run: Run,
}

#[derive(Debug, Subcommand)]
pub enum Command {
    /// Run the goals with one more pass each time, and show what each saves
    Compare(super::compare::Compare),
    /// Show where the cycles go, by predicate and by clause, with advice
    Profile(super::profile::Profile),
    /// Show each instruction with its cycles and what it changed
    Trace(super::trace::Trace),
    /// Write a page with the passes' savings, the code by cycles, index trees and a replay
    Report(super::report::Report),
    /// Write an object file
    Compile(super::compile::Compile),
    /// Run the unit tests in the files, and in the .plt files beside them
    Test(super::test::Test),
    /// Print the default cost model, as a start for --machine
    Machine,
    /// Print the completions for a shell
    Completions { shell: clap_complete::Shell },
    /// Print the manual page, for `man -l -`
    Manual,
}

#[derive(Debug, Args)]
pub struct Run {
    #[command(flatten)]
    pub program: ProgramOptions,
    /// Print the code of the files, or of one predicate, and exit
    #[arg(long, value_name = "NAME/ARITY", require_equals = true, value_parser = indicator)]
    pub dump_wam: Option<Option<Indicator>>,
    #[command(flatten)]
    pub stats: super::stats::StatsOption,
    /// Record which arguments the calls bind, for --profile-use
    #[arg(long, value_name = "FILE", conflicts_with = "dump_wam")]
    pub profile_out: Option<PathBuf>,
}

/// What to run, and on what machine. Every command takes these.
#[derive(Debug, Args)]
pub struct ProgramOptions {
    /// Files to load: Prolog, object code (.aipo) or assembly (.wam)
    #[arg(value_name = "FILE")]
    pub files: Vec<PathBuf>,
    /// Run GOAL once after loading, then exit
    #[arg(short = 'g', value_name = "GOAL", allow_hyphen_values = true)]
    pub goals: Vec<String>,
    /// Whose results to give where ISO and SWI-Prolog differ
    #[arg(long, env = "AIPL_DIALECT", default_value = "iso", overrides_with = "dialect", value_parser = dialect())]
    pub dialect: Dialect,
    /// Look in FOLDER for the files that are named ALIAS(Name), as in -p library=lib
    #[arg(short = 'p', long = "path", value_name = "ALIAS=FOLDER", value_parser = search_path)]
    pub search_paths: Vec<(String, String)>,
    /// 0: the paper's original compiler; 1: with the paper's optimisations; 2: with ours within a predicate; 3: with ours across the program
    #[arg(short = 'O', value_name = "LEVEL", default_value_t = 3, overrides_with = "level", value_parser = clap::value_parser!(u8).range(0..=3))]
    pub level: u8,
    /// Switch passes on, on top of the level
    #[arg(long, value_name = "PASS,..", value_delimiter = ',', value_parser = pass())]
    pub enable: Vec<Passes>,
    /// Switch passes off
    #[arg(long, value_name = "PASS,..", value_delimiter = ',', value_parser = pass())]
    pub disable: Vec<Passes>,
    /// Leave all, or the named, predicates to the host's interpreter
    #[arg(long, value_name = "NAME/ARITY,..", require_equals = true, num_args = 0..=1, value_delimiter = ',', value_parser = indicator)]
    pub interpret: Option<Vec<Indicator>>,
    /// How AIP code is executed; it never changes an answer or a counter
    #[arg(long, value_enum, default_value_t = EngineName::Auto)]
    pub engine: EngineName,
    /// Override costs of the model that `aipl machine` prints
    #[arg(long, value_name = "FILE.toml")]
    pub machine: Option<PathBuf>,
    /// Choose indexes by what --profile-out has recorded
    #[arg(long, value_name = "FILE")]
    pub profile_use: Option<PathBuf>,
    /// The most memory that the program may use, such as 256M or 4G
    #[arg(long, value_name = "SIZE", default_value = "1G", value_parser = size)]
    pub memory_limit: usize,
    /// Arguments for the program, in the flag argv
    #[arg(last = true, value_name = "ARGS")]
    pub arguments: Vec<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, ValueEnum)]
pub enum StatsFormat {
    Table,
    Json,
}

#[derive(Clone, Copy, Debug, PartialEq, ValueEnum)]
pub enum EngineName {
    Auto,
    Emulator,
    Native,
}

/// A predicate's name and arity.
pub type Indicator = (String, usize);

pub fn indicator(text: &str) -> Result<Indicator, String> {
    let expected = || "expected NAME/ARITY, as in append/3".to_owned();
    let (name, arity) = text.rsplit_once('/').ok_or_else(expected)?;
    let arity: usize = arity.parse().map_err(|_| expected())?;
    let (name, arity) = match name.strip_suffix('/') {
        Some(rule) if rule.ends_with(char::is_alphanumeric) => (rule, arity.saturating_add(2)),
        _ => (name, arity),
    };
    let unquoted = name
        .strip_prefix('\'')
        .and_then(|name| name.strip_suffix('\''));
    Ok((unquoted.unwrap_or(name).to_owned(), arity))
}

/// The folder is taken from the root, since the program may change its working directory.
fn search_path(text: &str) -> Result<(String, String), String> {
    let parts = text.split_once('=').filter(|(alias, _)| !alias.is_empty());
    let (alias, folder) = parts.ok_or("expected ALIAS=FOLDER, as in library=lib")?;
    let folder = std::path::absolute(folder).map_err(|error| error.to_string())?;
    Ok((alias.to_owned(), folder.to_string_lossy().into_owned()))
}

fn dialect() -> impl TypedValueParser<Value = Dialect> {
    // A variable of the environment that is empty counts as unset.
    let names = Dialect::ALL.map(|it| PossibleValue::new(it.name()));
    PossibleValuesParser::new(names.into_iter().chain([PossibleValue::new("").hide(true)]))
        .map(|name| Dialect::named(&name).unwrap_or_default())
}

fn pass() -> impl TypedValueParser<Value = Passes> {
    PossibleValuesParser::new(Passes::NAMES.map(|(name, _)| name))
        .map(|name| Passes::named(&name).unwrap_or(Passes::O0))
}

fn size(text: &str) -> Result<usize, String> {
    let digits = text.trim_end_matches(char::is_alphabetic);
    let shift = match text[digits.len()..]
        .to_ascii_uppercase()
        .trim_end_matches('B')
        .trim_end_matches('I')
    {
        "" => 0,
        "K" => 10,
        "M" => 20,
        "G" => 30,
        "T" => 40,
        _ => return Err("expected a size such as 256M or 4G".to_owned()),
    };
    let number: f64 = digits
        .parse()
        .map_err(|_| "expected a size such as 256M or 4G")?;
    let bytes = (number * (1_u64 << shift) as f64) as usize;
    if bytes < 1 << 20 {
        Err("the least is 1M".to_owned())
    } else {
        Ok(bytes)
    }
}

impl ProgramOptions {
    pub fn passes(&self) -> Passes {
        let level = [Passes::O0, Passes::O1, Passes::O2, Passes::O3][usize::from(self.level)];
        let all = |passes: &[Passes]| passes.iter().copied().collect::<Passes>();
        level
            .union(all(&self.enable))
            .difference(all(&self.disable))
    }

    /// Whether a file brings its own code, which no choice of passes changes.
    pub fn brings_code(&self) -> bool {
        self.files.iter().any(|file| aip_runtime::holds_code(file))
    }

    pub fn options(&self) -> Result<Options, Failure> {
        if self.engine == EngineName::Native && !cfg!(feature = "native") {
            return Err(Failure::Message(
                "this aipl was built without the native engine".to_owned(),
            ));
        }
        Ok(Options {
            dialect: self.dialect,
            passes: self.passes(),
            interpret: match &self.interpret {
                None => Interpret::Nothing,
                Some(names) if names.is_empty() => Interpret::Everything,
                Some(names) => Interpret::Named(names.clone()),
            },
            execution: match self.engine {
                EngineName::Auto => Execution::Auto,
                EngineName::Emulator => Execution::Emulator,
                EngineName::Native => Execution::Native,
            },
            model: (self.machine.as_deref().map(machine_file::read))
                .transpose()?
                .unwrap_or_default(),
            bound: (self.profile_use.as_deref().map(bindings::read))
                .transpose()?
                .unwrap_or_default(),
            memory_limit: self.memory_limit,
            arguments: self.arguments.clone(),
            search_paths: self.search_paths.clone(),
            ..Options::default()
        })
    }
}
