//! Generates the goals of a body in turn, and the choices among them.

use aipsim::{Instr, Label, Slot};

use super::emitter::Emitter;
use super::state::PathState;
use super::{calls, compare, inline, join, shallow, unify, values};
use crate::ir::block::Op;
use crate::ir::goal::{self, Branch, Commit, Goal};
use crate::ir::guard;

/// Generates goals in turn. If they are the `last` of the clause, the code leaves it.
pub fn goals(code: &mut Emitter, goals: &[Goal], last: bool) {
    for (index, goal) in goals.iter().enumerate() {
        if code.state.unreachable {
            return;
        }
        let end = code.liveness.position + goal.positions();
        code.liveness.position += 1;
        one_goal(code, goal, last && index + 1 == goals.len());
        code.liveness.position = end;
    }
    if last && !code.state.unreachable {
        calls::leave(code, Instr::Proceed {});
    }
}

fn one_goal(code: &mut Emitter, goal: &Goal, last: bool) {
    // A call runs woken goals by itself, but only after it has chosen the code that it goes to,
    // and they may change the callee.
    if !matches!(goal, Goal::Call { .. }) || code.may_wake() {
        code.settle();
    }
    match *goal {
        Goal::Call {
            key,
            ref arguments,
            recursive,
        } => calls::call(code, key, arguments, recursive, last),
        Goal::Unify(ref pairs) => unify::terms(code, pairs),
        Goal::Is(result, expression) => inline::is(code, result, expression),
        Goal::Test(test) => compare::terms(code, test),
        Goal::Primitive(primitive, result) => inline::primitive(code, primitive, result),
        Goal::AskHost(key, arguments) => inline::ask_host(code, key, arguments),
        Goal::Mark(level) => calls::mark(code, level),
        Goal::Cut(level) => calls::cut(code, level),
        Goal::Fail => shallow::fail(code),
        Goal::Inference(callee) => {
            code.emit(Instr::Inference {});
            code.ops.push(Op::Unfolded(callee));
        }
        Goal::Choice(ref branches) => choice(code, branches, last),
    }
}

pub(super) fn choice(code: &mut Emitter, branches: &[Branch], last: bool) {
    code.carried += code.state.variables.len() * branches.len();
    if code.has_given_up() {
        return shallow::fail(code);
    }
    shallow::enter_choice_in_guard(code, branches);
    let end = code.liveness.position + branches.iter().map(|it| it.positions).sum::<u32>();
    let before = std::mem::take(&mut code.ops);
    let mut ends = Vec::new();
    // `pushed` says whether the branch in hand is reached by backtracking to the choice's own
    // choice point, and `level` is the slot with the choice point below that one.
    let (mut pushed, mut level) = (false, None);
    for (index, branch) in branches.iter().enumerate() {
        let (start, is_final) = (code.liveness.position, index + 1 == branches.len());
        let is_shallow = guard::is_shallow(branch, code.setting.passes);
        let next = code.new_label();
        let mut alternative = None;
        if is_final || is_shallow {
            if std::mem::take(&mut pushed) {
                code.emit(Instr::TrustMe { saved: 0 });
            }
        } else {
            if std::mem::replace(&mut pushed, true) {
                code.emit(Instr::RetryMeElse {
                    alternative: next,
                    saved: 0,
                });
            } else {
                level = push_choice(code, &branches[index..], next);
            }
            let mut restored = code.state.clone();
            restored.lose_registers();
            alternative = Some(restored);
        }
        code.liveness
            .skipped
            .push(start + branch.positions + 1..end + 1);
        if is_shallow {
            alternative = shallow_condition(code, &branch.condition, next);
        } else {
            deep_condition(code, branch, level);
        }
        code.liveness.position = start + goal::positions(&branch.condition);
        goals(code, &branch.body, last);
        code.liveness.skipped.pop();
        code.liveness.position = start + branch.positions;
        ends.push((
            std::mem::take(&mut code.ops),
            std::mem::take(&mut code.state),
        ));
        let Some(alternative) = alternative else {
            break;
        };
        code.state = alternative;
        if branches[index + 1].rare {
            code.ops.push(Op::Rare(true));
        }
        code.place_label(next);
    }
    code.liveness.position = end;
    join::branches(code, before, ends);
}

/// Pushes a choice point before the first of `branches`. It saves no register, so what the
/// others need goes to slots.
fn push_choice(code: &mut Emitter, branches: &[Branch], alternative: Label) -> Option<Slot> {
    values::save_live(code, code.liveness.position + branches[0].positions);
    let passes = code.setting.passes;
    let mut sharing = branches
        .iter()
        .take_while(|it| !guard::is_shallow(it, passes));
    let level = sharing
        .any(|it| it.commit == Commit::Hard)
        .then(|| values::new_slot(code));
    if let Some(to) = level {
        code.emit(Instr::GetChoiceY { to });
    }
    code.emit(Instr::TryMeElse {
        alternative,
        saved: 0,
    });
    code.may_have_pushed();
    level
}

/// Generates the condition of an if-then-else, and gives the state at `otherwise`.
fn shallow_condition(
    code: &mut Emitter,
    condition: &[Goal],
    otherwise: Label,
) -> Option<PathState> {
    shallow::begin_guard(code, otherwise);
    goals(code, condition, false);
    shallow::end_guard(code, Instr::Commit {}).0
}

/// Generates a condition that runs under a choice point, and the cut that follows its success.
/// `level` is the slot with the choice point below that one.
fn deep_condition(code: &mut Emitter, branch: &Branch, level: Option<Slot>) {
    let commit = match (branch.commit, level) {
        (Commit::Hard, Some(level)) => Instr::CutY { level },
        (Commit::Soft, _) => {
            let choice = values::new_slot(code);
            code.emit(Instr::GetChoiceY { to: choice });
            Instr::SoftCut { choice }
        }
        _ => return,
    };
    goals(code, &branch.condition, false);
    if !code.state.unreachable {
        code.settle();
        calls::emit_cut(code, commit);
    }
}
