//! Generates one clause: its environment, its head and its body.

use aipsim::Instr;

use super::emitter::Emitter;
use super::state::{Origin, Value};
use super::{body, unify, values};
use crate::ir::analysed::AnalysedClause;
use crate::ir::block::{FIRST_VIRTUAL, Op};
use crate::ir::goal::{self, Goal};
use crate::ir::passes::Passes;

/// Starts on a clause, in a state in which the arguments are in their registers. Gives the index
/// of its first op.
pub fn begin<'a>(code: &mut Emitter<'a>, clause: &'a AnalysedClause, number: u32) -> usize {
    code.ops.push(Op::Owner(Some(number)));
    code.turn_to(clause);
    if !code.has(Passes::TYPES) {
        code.state.forget_everything();
    }
    let level = clause.lowered.level;
    if clause.occurrences.from(level, 0).next().is_some() {
        let id = code.state.add(Value {
            origin: Origin::EntryLevel,
            top_of: Some(0),
            ..Value::default()
        });
        code.state.define(level, id);
    }
    code.ops.len()
}

/// Generates the body from its goal number `first` on, and sets the size of the environment in the
/// clause's ops, which begin at `start`.
pub fn end(code: &mut Emitter, first: usize, start: usize) {
    let clause = code.clause;
    code.liveness.position = goal::positions(&clause.body[..first]);
    body::goals(code, &clause.body[first..], true);
    for op in &mut code.ops[start..] {
        if let Op::Instr(Instr::Allocate { slots }) = op {
            *slots = code.slots;
        }
    }
    code.ops.push(Op::Owner(None));
}

/// Generates a clause whose failure backtracks.
pub fn whole<'a>(
    code: &mut Emitter<'a>,
    clause: &'a AnalysedClause,
    number: u32,
    has_alternative: bool,
) {
    let start = begin(code, clause, number);
    // With `shallow`, the environment waits for whatever is likely to fail.
    let early = match code.has(Passes::SHALLOW) {
        true => !has_alternative && starts_with_call(&code.clause.body),
        false => needs_environment(&code.clause.body),
    };
    if early {
        values::ensure_environment(code);
    }
    if code.has(Passes::REGALLOC) {
        release_arguments(code);
        unify::head(code);
    } else {
        unify::head(code);
        release_arguments(code);
    }
    end(code, 0, start);
}

/// Makes the clause independent of the argument registers, which its first call overwrites.
pub fn release_arguments(code: &mut Emitter) {
    if code.state.unreachable {
        return;
    }
    if code.has(Passes::REGALLOC) {
        for id in code.state.in_registers().to_vec() {
            if let Some(from) = code.state[id].register.filter(|it| it.0 < FIRST_VIRTUAL) {
                let copy = values::copy_argument(code, from);
                code.state.hold(id, copy);
            }
        }
    } else {
        for variable in code.state.unsaved.clone() {
            values::load_if_field(code, code.state.variables[&variable]);
        }
    }
}

/// Whether the first goal that is likely to do more than succeed is a call, and not the last goal.
fn starts_with_call(goals: &[Goal]) -> bool {
    let mut rest = goals
        .iter()
        .skip_while(|goal| matches!(goal, Goal::Is(..) | Goal::Cut(_) | Goal::Inference(_)));
    matches!(rest.next(), Some(Goal::Call { .. })) && rest.next().is_some()
}

fn needs_environment(goals: &[Goal]) -> bool {
    goals.iter().enumerate().any(|(index, goal)| match goal {
        Goal::Call { .. } => index + 1 < goals.len(),
        goal => matches!(goal, Goal::Choice(_)),
    })
}
