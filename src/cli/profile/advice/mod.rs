//! Advice that the counts of a run support. Each piece states them, and the cycles at stake.
//!
//! A piece names only what the user has written, and a remedy that the user can apply.
//! `tests/tools/advice.rs` follows each kind, and checks that the cycles fall.

mod libraries;
mod predicates;
mod repeats;
mod wording;

use std::cmp::Reverse;

use aip_runtime::Machine;
use aip_runtime::observe::Profile;
use serde::Serialize;

use super::rows::Predicate;
use wording::Run;

const MAX_PIECES: usize = 8;
/// No advice is given on what costs less than the run's cycles divided by this.
const LEAST_SHARE: u64 = 100;

#[derive(Serialize)]
pub struct Advice {
    pub predicate: String,
    /// The cycles that are spent on what the advice describes.
    pub cycles: u64,
    pub text: String,
}

/// `rows` has every predicate of the run, at the position by which the profile names it.
pub fn advise(machine: &mut Machine, profile: &Profile, rows: &[Predicate]) -> Vec<Advice> {
    let run = Run {
        profile,
        rows,
        total: machine.heap.counters().cycles.total,
        passes: machine.database.settings.passes,
    };
    let matters = |cycles: u64| cycles > 0 && cycles >= run.total / LEAST_SHARE;
    let mut found = Vec::new();
    let mut note = |row: usize, (cycles, text)| {
        let predicate = rows[row].name.clone();
        found.extend(matters(cycles).then_some(Advice {
            predicate,
            cycles,
            text,
        }));
    };
    for (row, finding) in repeats::findings(machine, &run) {
        note(row, finding);
    }
    // For each row, the cycles that advice on a caller has accounted for.
    let mut explained = vec![0; rows.len()];
    for usage in profile.uses.iter().filter(|it| matters(it.cycles)) {
        if let Some((row, finding)) = libraries::finding(machine, &run, usage) {
            note(row, finding);
            (usage.parts.iter()).for_each(|part| explained[part.row] += part.cycles);
        }
    }
    for (position, row) in profile.predicates.iter().enumerate() {
        if matters(row.cost.cycles) && explained[position] <= row.cost.cycles / 2 {
            let findings = predicates::findings(machine, &run, position);
            findings.into_iter().for_each(|it| note(position, it));
        }
    }
    found.sort_by_key(|advice| Reverse(advice.cycles));
    found.truncate(MAX_PIECES);
    found
}
