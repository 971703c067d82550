//! A profile in the format of Callgrind, for KCachegrind and `callgrind_annotate`.
//!
//! A clause's cost is on its first line, and that of choosing a clause on the predicate's first.

use std::fmt::Write;

use aip_runtime::observe::{Cost, Profile};

use super::rows::Predicate;
use super::summary::Summary;
use crate::cli::arguments::ProgramOptions;

/// What the format calls an unknown file.
const NO_FILE: &str = "???";

fn events(cost: &Cost) -> [u64; 7] {
    [
        cost.cycles,
        cost.aip,
        cost.host,
        cost.transfer,
        cost.gc,
        cost.instructions,
        cost.choicepoints,
    ]
}

fn spaced(numbers: [u64; 7]) -> String {
    numbers.map(|number| number.to_string()).join(" ")
}

fn one_line(text: &str) -> String {
    text.replace(char::is_control, " ")
}

fn start(predicate: &Predicate) -> (String, usize) {
    let first = predicate.clauses.first();
    let file = first.and_then(|clause| clause.file.as_deref());
    let line = first.and_then(|clause| clause.line);
    (one_line(file.unwrap_or(NO_FILE)), line.unwrap_or(0))
}

/// A predicate's name after a number in brackets. The format abbreviates names in that way, so
/// without the number a name that starts with a bracket would be misread.
fn function(predicate: &Predicate) -> String {
    format!("({}) {}", predicate.row + 1, one_line(&predicate.name))
}

pub fn render(summary: &Summary, profile: &Profile, program: &ProgramOptions) -> String {
    let mut all = Cost::default();
    let mut by_row = vec![None; profile.predicates.len()];
    for predicate in &summary.predicates {
        all += predicate.cost;
        by_row[predicate.row] = Some(predicate);
    }
    let mut calls = vec![Vec::new(); by_row.len()];
    profile
        .calls
        .iter()
        .for_each(|it| calls[it.caller].push(it));
    let mut text = format!(
        "# callgrind format\nversion: 1\ncreator: aipl {}\ncmd: {}\npositions: line\n\
        events: Cycles AIP Host Transfer Collector Instructions ChoicePoints\nsummary: {}\n",
        env!("CARGO_PKG_VERSION"),
        one_line(&program.goals.join(", ")),
        spaced(events(&all)),
    );
    for predicate in &summary.predicates {
        let (file, first_line) = start(predicate);
        let _ = writeln!(text, "\nfl={file}\nfn={}", function(predicate));
        let mut lines = vec![first_line; predicate.clauses.len()];
        let mut rest = events(&predicate.cost);
        for clause in predicate.clauses.iter().filter(|it| it.cost.cycles > 0) {
            // A function has one file, so the clauses from any other stay on its first line.
            if let Some(line) = clause.line.filter(|_| clause.file.as_ref() == Some(&file)) {
                lines[clause.row] = line;
                let own = events(&clause.cost);
                rest.iter_mut()
                    .zip(own)
                    .for_each(|(rest, own)| *rest -= own);
                let _ = writeln!(text, "{line} {}", spaced(own));
            }
        }
        let _ = writeln!(text, "{first_line} {}", spaced(rest));
        for call in calls[predicate.row].iter().filter(|call| call.count > 0) {
            let Some(callee) = by_row[call.callee] else {
                continue;
            };
            let (file, target) = start(callee);
            let line = call.clause.map_or(first_line, |clause| lines[clause]);
            let _ = writeln!(text, "cfl={file}\ncfn={}", function(callee));
            let _ = writeln!(
                text,
                "calls={} {target}\n{line} {}",
                call.count,
                spaced(events(&call.inclusive))
            );
        }
    }
    text
}
