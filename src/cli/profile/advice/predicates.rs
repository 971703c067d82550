//! Advice on one row of the profile.

use aip_compiler::{Passes, routine};
use aip_runtime::Machine;
use aip_runtime::observe::{Call, PredicateKind, PredicateProfile};
use aipsim::{Functor, Instr};

use super::wording::{Finding, LONG_WALK, MANY_CALLS, Run, counted};
use crate::cli::table::grouped;

/// A predicate is taken for a linear search if an average call tries this many clauses.
const MANY_TRIES: u64 = 10;
/// The builtins that `unfold` replaces by their goals.
const UNFOLDED_BUILTINS: [&str; 4] = ["forall/2", "once/1", "ignore/1", "not/1"];

/// One predicate, and what else is known of the run.
struct Case<'a> {
    machine: &'a mut Machine,
    run: &'a Run<'a>,
    row: &'a PredicateProfile,
    position: usize,
}

pub fn findings(machine: &mut Machine, run: &Run, position: usize) -> Vec<Finding> {
    let mut case = Case {
        machine,
        run,
        row: &run.profile.predicates[position],
        position,
    };
    let findings = [
        case.unused_choice_points(),
        case.uncompiled(),
        case.crossings(),
        case.long_walks(),
        case.missed_index(),
        case.collections(),
    ];
    findings.into_iter().flatten().collect()
}

impl Case<'_> {
    fn outside_calls(&self) -> impl Iterator<Item = &Call> {
        let calls = self.run.profile.calls.iter();
        calls.filter(|it| it.callee == self.position && it.caller != self.position)
    }

    /// A sentence on the clause of the user's whose calls cost most, be it through a library.
    fn main_caller(&self) -> String {
        let direct = self
            .outside_calls()
            .map(|it| (it.own, it.caller, it.clause));
        let indirect = self.run.profile.uses.iter().filter_map(|usage| {
            let part = usage.parts.iter().find(|it| it.row == self.position)?;
            Some((part.cycles, usage.caller, usage.clause))
        });
        let all = direct.chain(indirect);
        let dearest = all.filter(|it| self.run.rows[it.1].kind.is_users()).max();
        dearest.map_or(String::new(), |(_, row, clause)| {
            format!(" The dearest caller is {}.", self.run.clause(row, clause))
        })
    }

    fn unused_choice_points(&mut self) -> Option<Finding> {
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
        let remedy = if self.run.passes.contains(Passes::O2) {
            "Let an argument or a leading test tell the alternatives apart, or cut right after \
            the test, and none is made."
        } else {
            "-O2 makes none where an argument or a leading test tells the alternatives apart."
        };
        let text = format!(
            "{name} made {} that no failure ever came back to, for {}. {remedy}",
            counted(count, "choice point"),
            self.run.cycles(cycles)
        );
        Some((cycles, text))
    }

    fn uncompiled(&mut self) -> Option<Finding> {
        let (row, name) = (self.row, &self.row.name);
        let (id, cycles) = (row.definition?, row.cost.host + row.cost.transfer);
        let (state, remedy) = match row.kind {
            PredicateKind::Dynamic if !row.has_changed => (
                "is dynamic but never changed in this run".to_owned(),
                "If it never does, remove its dynamic declaration, and the host need not interpret it.",
            ),
            PredicateKind::Dynamic if !self.run.passes.contains(Passes::RESIDENT) => (
                "is dynamic and changes, so the host interprets it".to_owned(),
                "Data that is passed as an argument stays on the AIP.",
            ),
            PredicateKind::Interpreted => match self.machine.compile(id) {
                Ok(_) => (
                    "is left to the interpreter".to_owned(),
                    "Without --interpret, it runs on the AIP.",
                ),
                Err(reason) => (
                    format!("is left to the interpreter, since {reason}"),
                    "In smaller parts, it is compiled.",
                ),
            },
            _ => return None,
        };
        let text = format!(
            "{name} {state}. Its {} took {}, of which {} went on {}. {remedy}",
            counted(row.calls, "call"),
            self.run.cycles(cycles),
            grouped(row.cost.transfer),
            counted(row.cost.transfers, "crossing"),
        );
        Some((cycles, text))
    }

    /// The lowest level that keeps a builtin on the AIP, if the run's passes do not.
    fn level_that_keeps(&mut self, builtin: Functor) -> Option<&'static str> {
        let mut keeps = |passes: Passes| {
            let has_routine = routine(builtin, passes, &mut self.machine.heap.atoms).is_some();
            has_routine && passes.contains(Passes::BUILTINS)
                || passes.contains(Passes::UNFOLD) && UNFOLDED_BUILTINS.contains(&&*self.row.name)
                || passes.contains(Passes::LIFT | Passes::BUILTINS) && self.row.name == "catch/3"
        };
        if keeps(self.run.passes) {
            return None;
        }
        let levels = [
            ("-O1", Passes::O1),
            ("-O2", Passes::O2),
            ("-O3", Passes::O3),
        ];
        levels.into_iter().find(|it| keeps(it.1)).map(|it| it.0)
    }

    fn crossings(&mut self) -> Option<Finding> {
        let (row, name) = (self.row, &self.row.name);
        let is_host = matches!(row.kind, PredicateKind::Builtin | PredicateKind::System);
        // A call from the AIP makes two transfers, and a call from the interpreter none. If most
        // calls come from the interpreter, the advice belongs to the caller and not to the builtin.
        if !is_host || row.calls < MANY_CALLS || row.cost.transfers * 2 < row.calls * 3 {
            return None;
        }
        // The user does not call the libraries' own builtins, whose names start with `$`.
        if name.starts_with("'$") {
            return None;
        }
        let level = row.builtin.and_then(|it| self.level_that_keeps(it));
        let remedy = match level {
            _ if row.kind == PredicateKind::System => {
                "The AIP leaves it big integers, rarer functions and expressions built at run time."
                    .to_owned()
            }
            Some(level) => format!("{level} keeps it on the AIP."),
            None => format!(
                "Each call that is avoided saves about {} cycles.",
                grouped(row.cost.cycles / row.calls)
            ),
        };
        let text = format!(
            "{name} runs on the host. Its {} took {}, of which {} went on crossing.{} {remedy}",
            counted(row.calls, "call"),
            self.run.cycles(row.cost.cycles),
            grouped(row.cost.transfer),
            self.main_caller(),
        );
        Some((row.cost.cycles, text))
    }

    fn long_walks(&self) -> Option<Finding> {
        let (row, name) = (self.row, &self.row.name);
        let outside: u64 = self.outside_calls().map(|call| call.count).sum();
        let steps = (row.calls - row.unfolded).checked_div(outside)?;
        (row.kind.is_users() && outside >= MANY_CALLS && steps >= LONG_WALK).then(|| {
            let text = format!(
                "{name} is entered {} times and recurses {} times for each, taking {}.{} If it \
                walks the same data again and again, an accumulator, a sort or an indexed \
                predicate saves the walk.",
                grouped(outside),
                grouped(steps),
                self.run.cycles(row.cost.cycles),
                self.main_caller(),
            );
            (row.cost.cycles, text)
        })
    }

    fn missed_index(&self) -> Option<Finding> {
        let (row, name) = (self.row, &self.row.name);
        let tries: u64 = row.clauses.iter().map(|clause| clause.tries).sum();
        let per_call = tries.checked_div(row.calls - row.unfolded)?;
        if !row.kind.is_users() || row.calls < MANY_CALLS || per_call < MANY_TRIES {
            return None;
        }
        let bound = (1..).zip(&row.bound).filter(|it| *it.1 * 2 > row.calls);
        let bound = Vec::from_iter(bound.map(|(position, _)| position.to_string()));
        let database = &self.machine.database;
        let has_profile = database.settings.bound.contains_key(name);
        let is_code = row.definition.is_some_and(|id| !database.is_uncompiled(id));
        let remedy = match &bound[..] {
            [] => "Most calls bind no argument, so no index can help: call it later, once one is \
                bound."
                .to_owned(),
            // A recorded profile chooses only the indexes of code.
            _ if !is_code || has_profile => return None,
            _ => format!(
                "Most calls bind argument {}: if that tells the clauses apart, --profile-out and \
                --profile-use choose an index by it{}.",
                bound.join(" and "),
                match self.run.passes.contains(Passes::SELECT) {
                    true => "",
                    false => ", from -O2 up",
                }
            ),
        };
        let text = format!(
            "{name} tries {} clauses a call, taking {}.{} {remedy}",
            grouped(per_call),
            self.run.cycles(row.cost.cycles),
            self.main_caller(),
        );
        Some((row.cost.cycles, text))
    }

    fn collections(&self) -> Option<Finding> {
        let cycles = self.row.cost.gc;
        let text = format!(
            "{} took {}. The collector pays for what is still live, such as all that an open \
            choice point can reach.",
            counted(self.row.calls, "collection"),
            self.run.cycles(cycles)
        );
        (cycles > self.run.total / 10).then_some((cycles, text))
    }
}
