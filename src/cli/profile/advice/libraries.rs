//! Advice on what a clause has the libraries and the builtins do for it.

use aip_compiler::Passes;
use aip_runtime::Machine;
use aip_runtime::observe::LibraryUse;

use super::wording::{Finding, LONG_WALK, MANY_CALLS, Run, counted};
use crate::cli::table::grouped;

/// The row of the predicate that the advice is for, and the advice.
pub fn finding(machine: &mut Machine, run: &Run, usage: &LibraryUse) -> Option<(usize, Finding)> {
    let text = lambda(run, usage)
        .or_else(|| interpreted_goal(run, usage))
        .or_else(|| list_walk(run, usage))?;
    let (row, clause) = unfolded_caller(machine, run, usage)
        .unwrap_or_else(|| (usage.caller, run.clause(usage.caller, usage.clause)));
    Some((row, (usage.cycles, format!("{clause} {text}"))))
}

/// The clause in which a call is written, if that was unfolded into the one that made the call.
fn unfolded_caller(
    machine: &mut Machine,
    run: &Run,
    usage: &LibraryUse,
) -> Option<(usize, String)> {
    let rows = &run.profile.predicates;
    let (caller, callee) = (&rows[usage.caller], &rows[usage.callee]);
    let unfolded = machine.compile(caller.definition?).ok()?.unfolded;
    let database = &machine.database;
    let name = (callee.builtin).or(callee.definition.map(|id| database.key(id).functor))?;
    let calling_clauses = |id| {
        let clauses = database.clauses_of(id);
        let calling = clauses.filter(|it| it.record.cells.contains(&name.cell()));
        calling.filter_map(|it| it.origin.clone())
    };
    let own = caller.clauses[usage.clause?].origin.as_ref()?;
    if calling_clauses(caller.definition?).any(|it| it.span == own.span) {
        return None;
    }
    let (row, origin) = rows.iter().enumerate().find_map(|(position, row)| {
        let id = row.definition.filter(|_| row.kind.is_users())?;
        let is_unfolded = unfolded.iter().any(|it| it.1 == database.key(id));
        Some((position, calling_clauses(id).find(|_| is_unfolded)?))
    })?;
    let place = machine.sources.place(&origin);
    let line = machine.diagnostics.line_and_column(&place).0;
    Some((
        row,
        format!("{} at {}:{line}", rows[row].name, place.file.name),
    ))
}

/// Compiled code crosses to the host for each builtin that only the host has, and the interpreter
/// is there already. So compiling pays only if most of the goals are of other kinds.
fn gains_by_compiling(usage: &LibraryUse, spared_host_calls: u64) -> bool {
    2 * usage.host_calls.saturating_sub(spared_host_calls) < usage.goals.max(1)
}

fn remedy(run: &Run, what: &str) -> String {
    let other_way = match run.passes.contains(Passes::LIFT) {
        true => "",
        false => " So is one that is written in the call, under -O3.",
    };
    format!("Make the {what} a predicate of its own, and it is compiled.{other_way}")
}

fn lambda(run: &Run, usage: &LibraryUse) -> Option<String> {
    let is_lambda = |row: usize| run.rows[row].name.starts_with("yall:");
    let parts = usage.parts.iter().filter(|it| is_lambda(it.row));
    let calls: u64 = parts.map(|it| it.calls).sum();
    // Each call goes to the host for its copy and for its body.
    (calls >= MANY_CALLS && gains_by_compiling(usage, 2 * calls)).then(|| {
        format!(
            "gives {} a lambda that is copied at each of its {}, taking {}. {}",
            run.plain_name(usage.callee),
            counted(calls, "call"),
            run.cycles(usage.cycles),
            remedy(run, "lambda")
        )
    })
}

fn interpreted_goal(run: &Run, usage: &LibraryUse) -> Option<String> {
    let is_interpreted = usage.has_body && usage.goals >= MANY_CALLS;
    (is_interpreted && gains_by_compiling(usage, 0)).then(|| {
        format!(
            "gives {} a goal with control constructs, which the host interprets. Its {} took {}. {}",
            run.plain_name(usage.callee),
            counted(usage.goals, "step"),
            run.cycles(usage.cycles),
            remedy(run, "goal")
        )
    })
}

/// Only for some of the libraries' walks is there a way to do the job without the walk.
fn list_walk(run: &Run, usage: &LibraryUse) -> Option<String> {
    let name = run.plain_name(usage.callee);
    let remedy = match name {
        "append/3" => {
            "If it adds to the end of a list that grows, build that list from its front, or \
            reverse it once at the end."
        }
        "member/2" | "memberchk/2" => {
            "If it looks for one element, library(assoc) finds that without the walk."
        }
        "nth0/3" | "nth1/3" => {
            "If the position is known, arg/3 on a compound term finds the element without the walk."
        }
        _ => return None,
    };
    let steps: u64 = usage.parts.iter().map(|it| it.calls).sum();
    let steps = steps.checked_div(usage.calls)?;
    (usage.calls >= MANY_CALLS && steps >= LONG_WALK).then(|| {
        format!(
            "calls {name} {} times, and each call walks about {} elements, taking {}. {remedy}",
            grouped(usage.calls),
            grouped(steps),
            run.cycles(usage.cycles),
        )
    })
}
