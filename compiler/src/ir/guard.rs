//! Which goals can form a guard: the part of a clause or of a condition that the `shallow` pass
//! tries without a choice point.

use super::goal::{Branch, Commit, Goal};
use super::passes::Passes;
use super::store::Variable;

/// Whether a goal binds nothing and leaves no choice.
pub fn is_pure(goal: &Goal) -> bool {
    match goal {
        Goal::Test(_) | Goal::Primitive(..) | Goal::Fail | Goal::Inference(_) => true,
        Goal::Choice(branches) => is_test_chain(branches, is_pure),
        _ => false,
    }
}

/// Whether a goal calls nothing and leaves no choice, so that it can stand inside an `attempt`.
pub fn is_simple(goal: &Goal) -> bool {
    match goal {
        Goal::Unify(_) | Goal::Is(..) | Goal::AskHost(..) => true,
        Goal::Choice(branches) => is_test_chain(branches, is_simple),
        _ => is_pure(goal),
    }
}

/// Whether `branches` are an if-then-else on pure conditions, whose other goals are `allowed`.
pub fn is_test_chain(branches: &[Branch], allowed: fn(&Goal) -> bool) -> bool {
    branches.iter().enumerate().all(|(index, branch)| {
        (branch.commit == Commit::Hard || index + 1 == branches.len())
            && branch.condition.iter().all(is_pure)
            && branch.body.iter().all(allowed)
    })
}

/// Whether a branch's condition is tried without a choice point.
pub fn is_shallow(branch: &Branch, passes: Passes) -> bool {
    passes.contains(Passes::SHALLOW)
        && branch.commit == Commit::Hard
        && branch.condition.iter().all(is_simple)
}

/// How many of the first goals are simple.
pub fn simple_prefix(goals: &[Goal]) -> usize {
    goals.iter().take_while(|it| is_simple(it)).count()
}

/// How many goals come before a cut to `level`, if they are all simple.
pub fn guard_before_cut(goals: &[Goal], level: Variable) -> Option<usize> {
    let length = simple_prefix(goals);
    matches!(goals.get(length), Some(&Goal::Cut(target)) if target == level).then_some(length)
}

/// How many of the first goals are worth trying before a choice point is pushed.
pub fn guard_before_neck(goals: &[Goal]) -> usize {
    let may_fail = |goal: &Goal| {
        matches!(
            goal,
            Goal::Test(_) | Goal::Unify(_) | Goal::Choice(_) | Goal::Fail
        )
    };
    goals[..simple_prefix(goals)]
        .iter()
        .rposition(may_fail)
        .map_or(0, |last| last + 1)
}
