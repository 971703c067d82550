//! The propagation of constraints, by their kind and by the clause that has posted them.

use std::cmp::Reverse;

use aip_runtime::observe::{Profile, Propagation};
use serde::Serialize;

use super::rows::Predicate;
use crate::cli::table::{grouped, share};

#[derive(Serialize)]
pub struct Constraints {
    pub kind: &'static str,
    pub predicate: String,
    /// The `file:line` of the clause.
    pub place: Option<String>,
    pub runs: u64,
    pub cycles: u64,
}

impl Constraints {
    /// From the most cycles to the fewest. The predicates must still be in the profile's order.
    pub fn all(profile: &Profile, predicates: &[Predicate]) -> Vec<Constraints> {
        let row = |it: &Propagation| {
            let poster = &predicates[it.poster];
            Constraints {
                kind: it.kind,
                predicate: poster.name.clone(),
                place: it.clause.and_then(|clause| poster.clauses[clause].place()),
                runs: it.runs,
                cycles: it.cycles,
            }
        };
        let mut rows = Vec::from_iter(profile.propagation.iter().map(row));
        rows.sort_by_key(|row| Reverse(row.cycles));
        rows
    }
}

pub fn table(rows: &[Constraints], total: u64, top: usize) -> Vec<Vec<String>> {
    let header = ["constraint", "posted by", "at", "cycles", "share", "runs"];
    let line = |row: &Constraints| {
        vec![
            row.kind.to_owned(),
            row.predicate.clone(),
            row.place.clone().unwrap_or_default(),
            grouped(row.cycles),
            share(row.cycles, total),
            grouped(row.runs),
        ]
    };
    let header = Vec::from(header.map(String::from));
    std::iter::once(header)
        .chain(rows.iter().take(top).map(line))
        .collect()
}
