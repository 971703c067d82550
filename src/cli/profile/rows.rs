//! The rows of a profile, with their places resolved.

use aip_runtime::Machine;
use aip_runtime::observe::{ClauseProfile, Cost, PredicateKind};
use serde::Serialize;

#[derive(Serialize)]
pub struct Predicate {
    /// Its position in the profile.
    #[serde(skip)]
    pub row: usize,
    pub name: String,
    pub kind: PredicateKind,
    pub calls: u64,
    #[serde(flatten)]
    pub cost: Cost,
    pub inclusive: u64,
    pub unfolded: u64,
    pub backtracks: u64,
    /// In the order of the source.
    pub clauses: Vec<Clause>,
}

#[derive(Serialize)]
pub struct Clause {
    /// Its position in the predicate's row of the profile.
    #[serde(skip)]
    pub row: usize,
    /// The clause's number, from 1. All asserted clauses share a row with no number, file or line.
    pub number: Option<usize>,
    pub file: Option<String>,
    pub line: Option<usize>,
    pub tries: u64,
    #[serde(flatten)]
    pub cost: Cost,
    /// The cycles of the builtins that it calls, which have rows of their own.
    pub builtins: u64,
    /// Its cycles with those of all that it calls.
    pub inclusive: u64,
}

impl Clause {
    pub fn of(machine: &mut Machine, row: usize, clause: &ClauseProfile) -> Clause {
        let place = clause.origin.as_ref().map(|it| machine.sources.place(it));
        Clause {
            row,
            number: None,
            line: place
                .as_ref()
                .map(|it| machine.diagnostics.line_and_column(it).0),
            file: place.map(|place| place.file.name.clone()),
            tries: clause.tries,
            cost: clause.cost,
            builtins: 0,
            inclusive: clause.cost.cycles,
        }
    }

    /// `file:line`.
    pub fn place(&self) -> Option<String> {
        Some(format!("{}:{}", self.file.as_ref()?, self.line?))
    }
}
