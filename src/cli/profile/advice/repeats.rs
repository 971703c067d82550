//! Advice to table a predicate that computes the same calls again and again.

use std::cmp::Reverse;
use std::collections::HashSet;

use aip_runtime::Machine;
use aip_runtime::builtins::TOPICS;
use aip_runtime::observe::{PredicateProfile, Profile};
use aipsim::HostCosts;

use super::wording::{Finding, MANY_CALLS, Run};
use crate::cli::table::grouped;

/// The builtins of any other topic may have an effect, or depend on one.
const PURE_TOPICS: [&str; 11] = [
    "Control",
    "Kinds of term",
    "Unification and comparison",
    "Terms",
    "Sorting",
    "Grouped solutions",
    "Arithmetic",
    "Atoms and numbers as text",
    "Parts of atoms and strings",
    "Strings",
    "Kinds of character",
];
/// A new call makes its table, adds an answer and makes further calls, for about so many look-ups.
const LOOK_UPS_PER_NEW_CALL: f64 = 3.0;

/// The rows that are worth a table, each with its advice. Of two that call one another, only the one
/// that gains more is named.
pub fn findings(machine: &Machine, run: &Run) -> Vec<(usize, Finding)> {
    let (rows, prices) = (&run.profile.predicates, machine.heap.host_costs());
    let gain = |(position, row)| Some((position, gain_by_table(row, prices)?));
    let mut gains = Vec::from_iter(rows.iter().enumerate().filter_map(gain));
    gains.sort_by_key(|it| Reverse(it.1));
    let mut chosen: Vec<(usize, HashSet<usize>)> = Vec::new();
    for (position, _) in gains {
        let reached = reached_from(run.profile, position);
        let is_related = |(other, its): &(usize, HashSet<usize>)| {
            reached.contains(other) || its.contains(&position)
        };
        if !chosen.iter().any(is_related) && reached.iter().all(|&it| is_pure(machine, &rows[it])) {
            chosen.push((position, reached));
        }
    }
    Vec::from_iter(
        chosen
            .into_iter()
            .map(|(position, _)| (position, finding(run, &rows[position]))),
    )
}

/// The cycles that a table would save, unless that is less than half of them.
fn gain_by_table(row: &PredicateProfile, prices: HostCosts) -> Option<u64> {
    let (repeats, calls) = (row.repeats, row.calls - row.unfolded);
    if repeats.calls < MANY_CALLS || repeats.entries == 0 {
        return None;
    }
    let ratio = |part: u64, whole: u64| part as f64 / whole as f64;
    let (new_calls, new_share) = (calls - repeats.calls, 1.0 - ratio(repeats.calls, calls));
    let answers = 1.0 + ratio(repeats.redos, repeats.entries);
    // An answer is taken to hold what the call was given, and all that its new calls have built.
    let built = ratio(repeats.built, repeats.entries).min(new_share * repeats.built as f64);
    let cells = 2.0 * ratio(repeats.cells, repeats.calls) + built;
    let look_up =
        (2 * prices.transfer + prices.builtin + prices.clause) as f64 + cells * prices.word as f64;
    let look_ups = answers * (repeats.entries as f64 + LOOK_UPS_PER_NEW_CALL * new_calls as f64);
    let tabled = (new_share * row.inclusive as f64 + look_ups * look_up) as u64;
    (tabled < row.inclusive / 2).then(|| row.inclusive - tabled)
}

/// A row, and all that it has called, directly or not.
fn reached_from(profile: &Profile, start: usize) -> HashSet<usize> {
    let (mut reached, mut pending) = (HashSet::from([start]), vec![start]);
    while let Some(row) = pending.pop() {
        let callees = profile.calls.iter().filter(|it| it.caller == row);
        pending.extend(callees.map(|it| it.callee).filter(|&it| reached.insert(it)));
    }
    reached
}

fn is_pure(machine: &Machine, row: &PredicateProfile) -> bool {
    let Some(builtin) = row.builtin else {
        let varies = row.name == "(host arithmetic)" && machine.has_varying_arithmetic();
        return !row.has_changed && !varies;
    };
    let own = (machine.heap.text(builtin.name()), builtin.arity());
    let varies = |topic: &str| topic == "Arithmetic" && machine.has_varying_arithmetic();
    let others = TOPICS
        .iter()
        .filter(|topic| !PURE_TOPICS.contains(&topic.0) || varies(topic.0));
    others
        .flat_map(|topic| topic.1)
        .all(|it| (it.name, it.arity) != own)
}

fn finding(run: &Run, row: &PredicateProfile) -> Finding {
    let (name, calls) = (&row.name, row.calls - row.unfolded);
    let cycles = (row.inclusive as f64 * row.repeats.calls as f64 / calls as f64) as u64;
    let text = format!(
        "{name} computes the same calls again and again: {} of its {} repeat an earlier one, for \
        about {}. If a call has few answers, and neither their order nor an effect matters, \
        `:- table {name}.` computes each once.",
        grouped(row.repeats.calls),
        grouped(calls),
        run.cycles(cycles),
    );
    (cycles, text)
}
