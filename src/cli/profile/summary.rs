//! A profile with its places resolved and its rows sorted. It is also what `--format json` prints.

use std::cmp::Reverse;

use aip_runtime::observe::PredicateKind;
use serde::Serialize;

use super::Observed;
use super::advice::{Advice, advise};
use super::constraints::Constraints;
use super::rows::{Clause, Predicate};
use crate::cli::stats::Stats;

#[derive(Serialize)]
pub struct Summary {
    #[serde(flatten)]
    pub stats: Stats,
    /// The predicates, from the most cycles to the fewest.
    pub predicates: Vec<Predicate>,
    /// The propagation of constraints, in the same order.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub constraints: Vec<Constraints>,
    pub advice: Vec<Advice>,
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
            let Some(clause) = call.clause else {
                continue;
            };
            let clause = &mut predicates[call.caller].clauses[clause];
            clause.inclusive += call.inclusive.cycles;
            let callee = profile.predicates[call.callee].kind;
            if matches!(callee, PredicateKind::Builtin | PredicateKind::System) {
                clause.builtins += call.own;
            }
        }
        let constraints = Constraints::all(profile, &predicates);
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
            constraints,
            advice,
        }
    }
}
