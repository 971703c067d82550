//! A profile with its places resolved and its rows sorted. It is also what `--format json` prints.

use std::cmp::Reverse;

use aip_runtime::Machine;
use aip_runtime::observe::{ClauseProfile, Cost, PredicateKind};
use serde::Serialize;

use super::Observed;
use super::advice::{Advice, advise};
use crate::cli::stats::Stats;

#[derive(Serialize)]
pub struct Summary {
    #[serde(flatten)]
    pub stats: Stats,
    /// The predicates, from the most cycles to the fewest.
    pub predicates: Vec<Predicate>,
    pub advice: Vec<Advice>,
}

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
}

impl Clause {
    fn of(machine: &mut Machine, row: usize, clause: &ClauseProfile) -> Clause {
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
        }
    }

    /// `file:line`.
    pub fn place(&self) -> Option<String> {
        Some(format!("{}:{}", self.file.as_ref()?, self.line?))
    }
}

impl Summary {
    pub fn of(observed: &mut Observed) -> Summary {
        let (machine, profile) = (&mut observed.session.machine, &observed.profile);
        let mut predicates = Vec::new();
        for (row, predicate) in profile.predicates.iter().enumerate() {
            let clauses = predicate.clauses.iter().enumerate();
            predicates.push(Predicate {
                row,
                name: predicate.name.clone(),
                kind: predicate.kind,
                calls: predicate.calls,
                cost: predicate.cost,
                inclusive: predicate.inclusive,
                unfolded: predicate.unfolded,
                backtracks: predicate.backtracks,
                clauses: Vec::from_iter(clauses.map(|(row, it)| Clause::of(machine, row, it))),
            });
        }
        for call in &profile.calls {
            let callee = profile.predicates[call.callee].kind;
            if let (Some(clause), PredicateKind::Builtin | PredicateKind::System) =
                (call.clause, callee)
            {
                predicates[call.caller].clauses[clause].builtins += call.own;
            }
        }
        let advice = advise(machine, profile, &predicates);
        predicates.retain(|it| it.calls + it.cost.cycles > 0 || it.kind == PredicateKind::System);
        for predicate in &mut predicates {
            let row = &profile.predicates[predicate.row];
            let start = |clause: &Clause| {
                let origin = row.clauses[clause.row].origin.as_ref();
                origin.map(|origin| (origin.file.number(), origin.span.start))
            };
            predicate
                .clauses
                .sort_by_key(|it| start(it).unwrap_or((u32::MAX, 0)));
            for (number, clause) in (1..).zip(&mut predicate.clauses) {
                clause.number = clause.line.map(|_| number);
            }
        }
        predicates.sort_by_key(|predicate| Reverse(predicate.cost.cycles));
        Summary {
            stats: Stats::of(machine),
            predicates,
            advice,
        }
    }
}
