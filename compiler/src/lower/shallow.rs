//! The part of the `shallow` pass that rewrites goals, so that more of them need no choice point
//! and no environment. `generate/shallow.rs` describes the pass.

use aipsim::{Cell, Terms};

use crate::ir::goal::{self, Branch, Commit, Goal};
use crate::ir::guard;
use crate::ir::passes::Passes;
use crate::ir::store::Store;

/// The largest last call that is copied into branches, and the most branches that get a copy.
const MAX_SHARED_ARGUMENTS: usize = 12;
const MAX_SHARING_BRANCHES: usize = 8;

/// Rewrites a branch into a form that needs no choice point, if it has one.
pub fn sharpen(mut branch: Branch, passes: Passes) -> Branch {
    if !passes.contains(Passes::SHALLOW) {
        return branch;
    }
    let length = guard::simple_prefix(&branch.body);
    if branch.commit == Commit::None && matches!(branch.body.get(length), Some(Goal::Cut(_))) {
        // `( Guard, !, Rest ; Other )` is `( Guard -> !, Rest ; Other )`.
        let body = branch.body.split_off(length);
        return Branch::when(branch.body, body);
    }
    if branch.commit == Commit::Hard
        && let Some(Goal::Choice(inner)) = branch.condition.last_mut()
        && inner
            .iter()
            .all(|it| it.condition.iter().chain(&it.body).all(guard::is_pure))
    {
        // Only the first solution of `( Test ; Other )` is used.
        let others = inner.len() - 1;
        for test in inner[..others]
            .iter_mut()
            .filter(|it| it.commit == Commit::None)
        {
            *test = Branch::when(std::mem::take(&mut test.body), Vec::new());
        }
    }
    branch
}

/// Gives each branch of a choice its own copy of a short last call that follows the choice. Then a
/// branch without other calls needs no environment, and none needs a jump.
pub fn share_last_call(goals: &mut Vec<Goal>, store: &Store) {
    let is_short = |arguments: &[Cell]| {
        let is_flat = |&it: &Cell| {
            store.arguments(it).len() <= 4 && store.arguments(it).iter().all(|it| !it.is_compound())
        };
        arguments.len() <= MAX_SHARED_ARGUMENTS && arguments.iter().all(is_flat)
    };
    let call = match &goals[..] {
        [.., Goal::Choice(branches), Goal::Call { arguments, .. }]
            if branches.len() <= MAX_SHARING_BRANCHES
                && !branches.iter().any(|it| it.rare)
                && is_short(arguments) =>
        {
            goals.pop()
        }
        _ => None,
    };
    if let Some(Goal::Choice(branches)) = goals.last_mut() {
        for branch in branches {
            branch.body.extend(call.clone());
            share_last_call(&mut branch.body, store);
            branch.positions = goal::positions(&branch.condition) + goal::positions(&branch.body);
        }
    }
}
