//! Generates a leaf of the index: clauses that are tried in turn.

use aipsim::{Instr, Label};
use rustc_hash::FxHashMap;

use super::emitter::Emitter;
use super::state::PathState;
use super::{body, clause, shallow, unify};
use crate::ir::analysed::AnalysedClause;
use crate::ir::block::Op;
use crate::ir::guard;
use crate::ir::plan::Version;

/// The label of each chain through shared code, so that leaves with the same clauses have one.
pub type SharedChains = FxHashMap<Vec<u32>, Label>;

/// The two ways in which the next clause of a chain can be reached, each with its state.
struct Ways {
    /// With no choice point.
    direct: Option<(Label, PathState)>,
    /// By backtracking to the chain's choice point.
    retried: Option<(Label, PathState)>,
}

/// Goes to the shared code of each of the clauses in turn.
pub fn shared(code: &mut Emitter, chains: &mut SharedChains, clauses: &[u32]) {
    let label = match *clauses {
        [] => Label::FAIL,
        [only] => code.links.shared_label(only),
        _ if clauses.len() == code.links.clauses() => {
            let label = code.links.whole_chain.unwrap_or_else(|| code.new_label());
            *code.links.whole_chain.insert(label)
        }
        _ if let Some(&label) = chains.get(clauses) => label,
        _ => {
            let (label, saved) = (code.new_label(), code.arity());
            chains.insert(clauses.to_vec(), label);
            code.place_label(label);
            for (index, &clause) in clauses.iter().enumerate() {
                let target = code.links.shared_label(clause);
                code.emit(match index {
                    0 => Instr::Try { target, saved },
                    _ if index + 1 < clauses.len() => Instr::Retry { target, saved },
                    _ => Instr::Trust { target, saved },
                });
            }
            return;
        }
    };
    code.go_to(label);
}

/// Starts the shared code of a clause, after its link in the chain of all clauses if there is one.
pub fn begin_shared(code: &mut Emitter, number: u32) {
    if let Some(link) = code.links.whole_chain {
        let (alternative, saved) = (code.new_label(), code.arity());
        code.links.whole_chain = Some(alternative);
        code.place_label(link);
        code.ops.push(Op::Owner(Some(number)));
        code.emit(match number {
            0 => Instr::TryMeElse { alternative, saved },
            _ if number as usize + 1 == code.links.clauses() => Instr::TrustMe { saved },
            _ => Instr::RetryMeElse { alternative, saved },
        });
    }
    code.place_label(Label(number));
}

/// Tries each clause in its version, until one is sure to cut.
pub fn specialised<'a>(
    code: &mut Emitter<'a>,
    clauses: &'a [AnalysedClause],
    versions: &[(u32, Version)],
) {
    let start = (code.new_label(), std::mem::take(&mut code.state));
    let mut ways = Ways {
        direct: Some(start),
        retried: None,
    };
    for (index, &(number, version)) in versions.iter().enumerate() {
        if ways.direct.is_none() && ways.retried.is_none() {
            return;
        }
        let clause = &clauses[number as usize];
        let copy = (version != Version::Shared).then_some(clause);
        ways = match version {
            _ if index + 1 == versions.len() => return last_clause(code, ways, copy, number),
            Version::Shallow => shallow_clause(code, ways, clause, number),
            Version::Deep | Version::Shared => deep_clause(code, ways, copy, number),
        };
    }
}

/// Brings both ways together, with no choice point left.
fn arrive_unpushed(code: &mut Emitter, ways: Ways) {
    if let Some((label, _)) = ways.retried {
        code.place_label(label);
        code.emit(Instr::TrustMe {
            saved: code.arity(),
        });
    }
    if let Some((label, _)) = ways.direct {
        code.place_label(label);
    }
    code.state = ways.retried.or(ways.direct).expect("a way").1;
}

fn last_clause<'a>(
    code: &mut Emitter<'a>,
    ways: Ways,
    copy: Option<&'a AnalysedClause>,
    number: u32,
) {
    if let (None, None, Some((label, _))) = (&copy, &ways.direct, &ways.retried) {
        let (target, saved) = (code.links.shared_label(number), code.arity());
        code.place_label(*label);
        return code.emit(Instr::Trust { target, saved });
    }
    arrive_unpushed(code, ways);
    match copy {
        Some(clause) => clause::whole(code, clause, number, false),
        None => {
            let target = code.links.shared_label(number);
            code.go_to(target);
        }
    }
}

/// Tries a clause under a choice point, in its `copy` or else in its shared code.
fn deep_clause<'a>(
    code: &mut Emitter<'a>,
    ways: Ways,
    copy: Option<&'a AnalysedClause>,
    number: u32,
) -> Ways {
    let saved = code.arity();
    let alternative = code.new_label();
    let target = match copy {
        Some(_) => code.new_label(),
        None => code.links.shared_label(number),
    };
    // For each way here: its label, the instruction that goes on, and the one that jumps.
    let entries = [
        (
            ways.direct.as_ref().map(|it| it.0),
            Instr::TryMeElse { alternative, saved },
            Instr::Try { target, saved },
        ),
        (
            ways.retried.as_ref().map(|it| it.0),
            Instr::RetryMeElse { alternative, saved },
            Instr::Retry { target, saved },
        ),
    ];
    let mut entries = entries
        .into_iter()
        .filter_map(|it| Some((it.0?, it.1, it.2)))
        .peekable();
    while let Some((label, going_on, jumping)) = entries.next() {
        code.place_label(label);
        // The alternative of a `try` is the next instruction.
        if copy.is_none() && entries.peek().is_none() {
            code.emit(jumping);
        } else {
            code.emit(going_on);
            code.go_to(target);
        }
    }
    code.state = ways.retried.or(ways.direct).expect("a way").1;
    let retried = Some((alternative, code.state.restored(saved)));
    if let Some(clause) = copy {
        code.place_label(target);
        code.may_have_pushed();
        clause::whole(code, clause, number, true);
    }
    Ways {
        direct: None,
        retried,
    }
}

/// Tries a copy of a clause whose head and guard run before any choice point is pushed.
fn shallow_clause<'a>(
    code: &mut Emitter<'a>,
    ways: Ways,
    clause: &'a AnalysedClause,
    number: u32,
) -> Ways {
    arrive_unpushed(code, ways);
    let goals = &clause.lowered.body;
    let guard = guard::guard_before_cut(goals, clause.lowered.level);
    let (otherwise, alternative, saved) = (code.new_label(), code.new_label(), code.arity());
    let restored = code.state.restored(saved);
    let length = guard.unwrap_or_else(|| guard::guard_before_neck(goals));
    shallow::begin_guard(code, otherwise);
    let start = clause::begin(code, clause, number);
    unify::head(code);
    body::goals(code, &goals[..length], false);
    let (failed, attempted) = shallow::end_guard(
        code,
        match guard {
            Some(_) => Instr::Commit {},
            None => Instr::Neck { alternative, saved },
        },
    );
    let pushes = guard.is_none() && !code.state.unreachable;
    if pushes {
        if !attempted {
            code.emit(Instr::TryMeElse { alternative, saved });
        }
        code.may_have_pushed();
    }
    clause::release_arguments(code);
    clause::end(code, length + usize::from(guard.is_some()), start);
    Ways {
        direct: failed.map(|state| (otherwise, state)),
        retried: pushes.then_some((alternative, restored)),
    }
}
