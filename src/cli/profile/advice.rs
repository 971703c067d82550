//! Advice that the counts of a run support. Each piece states them, and the cycles at stake.

use std::cmp::Reverse;

use aip_compiler::Passes;
use aip_runtime::Machine;
use aip_runtime::observe::{Call, PredicateKind, PredicateProfile, Profile};
use aipsim::Instr;
use serde::Serialize;

use super::summary::Predicate;
use crate::cli::table::{grouped, share};

const MAX_PIECES: usize = 8;
/// No advice is given on what costs less than the run's cycles divided by this.
const LEAST_SHARE: u64 = 100;
/// A predicate is taken for a linear search if an average call of it recurses, or backtracks, more
/// often than this.
const LONG_WALK: u64 = 30;
const MANY_BACKTRACKS: u64 = 10;
/// Advice needs at least this many calls, since a few long recursions are ordinary loops.
const MANY_CALLS: u64 = 20;

#[derive(Serialize)]
pub struct Advice {
    pub predicate: String,
    /// The cycles that are spent on what the advice describes.
    pub cycles: u64,
    pub text: String,
}

/// One predicate, and what else is known of the run.
struct Case<'a> {
    machine: &'a mut Machine,
    row: &'a PredicateProfile,
    position: usize,
    /// The calls of the predicate, from every clause that makes some.
    calls: &'a [&'a Call],
    /// Every predicate of the run, at the position by which a [`Call`] names it.
    predicates: &'a [Predicate],
    total: u64,
}

type Finding = Option<(u64, String)>;

pub fn advise(machine: &mut Machine, profile: &Profile, predicates: &[Predicate]) -> Vec<Advice> {
    let total = machine.heap.counters().cycles.total;
    let matters = |cycles: u64| cycles > 0 && cycles >= total / LEAST_SHARE;
    let mut calls = vec![Vec::new(); predicates.len()];
    profile
        .calls
        .iter()
        .for_each(|it| calls[it.callee].push(it));
    let mut found = Vec::new();
    for (position, row) in profile.predicates.iter().enumerate() {
        if !matters(row.cost.cycles) {
            continue;
        }
        let mut case = Case {
            machine,
            row,
            position,
            calls: &calls[position],
            predicates,
            total,
        };
        let findings = [
            case.unused_choice_points(),
            case.uncompiled(),
            case.crossings(),
            case.long_walks(),
            case.missed_index(),
            case.collections(),
        ];
        let findings = findings.into_iter().flatten().filter(|it| matters(it.0));
        found.extend(findings.map(|(cycles, text)| Advice {
            predicate: row.name.clone(),
            cycles,
            text,
        }));
    }
    found.sort_by_key(|advice| Reverse(advice.cycles));
    found.truncate(MAX_PIECES);
    found
}

fn counted(count: u64, noun: &str) -> String {
    format!(
        "{} {noun}{}",
        grouped(count),
        if count == 1 { "" } else { "s" }
    )
}

impl Case<'_> {
    fn cycles(&self, cycles: u64) -> String {
        format!("{} cycles ({})", grouped(cycles), share(cycles, self.total))
    }

    fn outside_calls(&self) -> impl Iterator<Item = &&Call> {
        self.calls.iter().filter(|it| it.caller != self.position)
    }

    /// A sentence on the clause whose calls cost most.
    fn main_caller(&self) -> String {
        let call = self.outside_calls().max_by_key(|call| call.own);
        let sentence = call.and_then(|call| {
            let caller = &self.predicates[call.caller];
            let place = caller.clauses[call.clause?].place()?;
            Some(format!(
                " The dearest caller is {} at {place}.",
                caller.name
            ))
        });
        sentence.unwrap_or_default()
    }

    fn unused_choice_points(&mut self) -> Finding {
        let (row, name) = (self.row, &self.row.name);
        let id = row
            .definition
            .filter(|_| row.kind == PredicateKind::Compiled)?;
        let code = self.machine.compile(id).ok()?.code;
        let (mut count, mut cycles) = (0, 0);
        for (index, (instr, tally)) in code.instrs.iter().zip(&row.instructions).enumerate() {
            let alternative = match *instr {
                Instr::Try { .. } => index + 1,
                Instr::TryMeElse { alternative, .. } | Instr::Neck { alternative, .. } => {
                    alternative.0 as usize
                }
                _ => continue,
            };
            if row.instructions.get(alternative)?.count == 0 {
                count += tally.count;
                cycles += tally.cycles;
            }
        }
        let remedy = if self.machine.database.settings.passes.contains(Passes::O2) {
            "Let an argument or a leading test tell the alternatives apart, or cut right after \
            the test, and none is made."
        } else {
            "-O2 makes none where an argument or a leading test tells the alternatives apart."
        };
        let text = format!(
            "{name} made {} that no failure ever came back to, for {}. {remedy}",
            counted(count, "choice point"),
            self.cycles(cycles)
        );
        Some((cycles, text))
    }

    fn uncompiled(&self) -> Finding {
        let (row, name) = (self.row, &self.row.name);
        let cycles = row.cost.host + row.cost.transfer;
        let (state, remedy) = match row.kind {
            PredicateKind::Dynamic if !row.has_changed => (
                "is dynamic but never changed in this run",
                "If it never does, remove its dynamic declaration, and it is compiled.",
            ),
            PredicateKind::Dynamic
                if !self
                    .machine
                    .database
                    .settings
                    .passes
                    .contains(Passes::RESIDENT) =>
            {
                (
                    "is dynamic, so the host interprets it",
                    "Pass the data as an argument, or try --enable resident.",
                )
            }
            PredicateKind::Interpreted => (
                "is left to the interpreter",
                "Compiled, it would run on the AIP.",
            ),
            _ => return None,
        };
        let text = format!(
            "{name} {state}. Its {} took {}, of which {} went on {}. {remedy}",
            counted(row.calls, "call"),
            self.cycles(cycles),
            grouped(row.cost.transfer),
            counted(row.cost.transfers, "crossing"),
        );
        Some((cycles, text))
    }

    fn crossings(&self) -> Finding {
        let (row, name) = (self.row, &self.row.name);
        let is_host = matches!(row.kind, PredicateKind::Builtin | PredicateKind::System);
        // A call from the AIP makes two transfers, and a call from the interpreter none. If most
        // calls come from the interpreter, the advice belongs to the caller and not to the builtin.
        if !is_host || row.calls < MANY_CALLS || row.cost.transfers * 2 < row.calls * 3 {
            return None;
        }
        let remedy = if row.kind == PredicateKind::System {
            "The AIP leaves it big integers, rarer functions and expressions built at run time."
        } else if !self
            .machine
            .database
            .settings
            .passes
            .contains(Passes::BUILTINS)
        {
            "The pass builtins, which is off, keeps the commonest on the AIP."
        } else {
            "Only fewer calls make that less."
        };
        let text = format!(
            "{name} runs on the host. Its {} took {}, of which {} went on crossing.{} {remedy}",
            counted(row.calls, "call"),
            self.cycles(row.cost.cycles),
            grouped(row.cost.transfer),
            self.main_caller(),
        );
        Some((row.cost.cycles, text))
    }

    fn long_walks(&self) -> Finding {
        let (row, name) = (self.row, &self.row.name);
        let outside: u64 = self.outside_calls().map(|call| call.count).sum();
        let steps = (row.calls - row.unfolded).checked_div(outside)?;
        (outside >= MANY_CALLS && steps >= LONG_WALK).then(|| {
            let text = format!(
                "{name} is entered {} times and recurses {} times for each, taking {}.{} If it \
                walks the same data again and again, an accumulator, a sort or an indexed \
                predicate saves the walk.",
                grouped(outside),
                grouped(steps),
                self.cycles(row.cost.cycles),
                self.main_caller(),
            );
            (row.cost.cycles, text)
        })
    }

    fn missed_index(&self) -> Finding {
        let (row, name) = (self.row, &self.row.name);
        let tries: u64 = row.clauses.iter().map(|clause| clause.tries).sum();
        let per_call = tries.checked_div(row.calls - row.unfolded)?;
        if !row.kind.is_users() || row.calls < MANY_CALLS || per_call < MANY_BACKTRACKS {
            return None;
        }
        let bound = (1..).zip(&row.bound).filter(|it| *it.1 * 2 > row.calls);
        let bound = Vec::from_iter(bound.map(|(position, _)| position.to_string()));
        let remedy = match &bound[..] {
            [] => "Most calls bind no argument, so no index can help: call it later, once one is \
                bound."
                .to_owned(),
            _ => format!(
                "Most calls bind argument {}: if that tells the clauses apart, --profile-out and \
                --profile-use choose an index by it.",
                bound.join(" and ")
            ),
        };
        let text = format!(
            "{name} tries {} clauses a call, taking {}.{} {remedy}",
            grouped(per_call),
            self.cycles(row.cost.cycles),
            self.main_caller(),
        );
        Some((row.cost.cycles, text))
    }

    fn collections(&self) -> Finding {
        let cycles = self.row.cost.gc;
        let text = format!(
            "{} took {}. The collector pays for what is still live, such as all that an open \
            choice point can reach.",
            counted(self.row.calls, "collection"),
            self.cycles(cycles)
        );
        (cycles > self.total / 10).then_some((cycles, text))
    }
}
