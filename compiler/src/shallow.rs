//! The `shallow` pass: a head and its guard are tried before any choice point is pushed.
//!
//! ```text
//! try_me_else     L1, 3                   test_numbers    ge, A1, A2, L1
//! test_numbers    ge, A1, A2, fail  =>
//! neck_cut
//! ```
//!
//! While a guard only tests, its failure is a plain branch. Its first binding opens an `attempt`,
//! which undoes bindings at a fraction of a choice point's cost. Guards that exclude each other are
//! found in `guards`.

use aipsim::{Cell, Instr, Label, Terms};

use crate::Passes;
use crate::clause::{Branch, Commit, Goal, Store, Test, Variable, positions};
use crate::generate::{Generator, State};
use crate::types::Side;

const MAX_SHARED_ARGUMENTS: usize = 12;
const MAX_SHARING_BRANCHES: usize = 8;

/// Whether a goal binds nothing and leaves no choice.
pub fn is_pure(goal: &Goal) -> bool {
    match goal {
        Goal::Test(_) | Goal::Primitive(..) | Goal::Fail | Goal::Inference(_) => true,
        Goal::Choice(branches) => is_test_chain(branches, is_pure),
        _ => false,
    }
}

/// Whether a goal can stand inside an attempt.
pub fn is_simple(goal: &Goal) -> bool {
    match goal {
        Goal::Unify(_) | Goal::Is(..) | Goal::AskHost(..) => true,
        Goal::Choice(branches) => is_test_chain(branches, is_simple),
        _ => is_pure(goal),
    }
}

/// Whether `branches` are an if-then-else on pure conditions, whose other goals are `allowed`.
fn is_test_chain(branches: &[Branch], allowed: fn(&Goal) -> bool) -> bool {
    branches.iter().enumerate().all(|(index, branch)| {
        (branch.commit == Commit::Hard || index + 1 == branches.len())
            && branch.condition.iter().all(is_pure)
            && branch.body.iter().all(allowed)
    })
}

/// Whether a branch's condition is tried without a choice point.
pub fn applies_to(branch: &Branch, passes: Passes) -> bool {
    passes.contains(Passes::SHALLOW)
        && branch.commit == Commit::Hard
        && branch.condition.iter().all(is_simple)
}

fn simple_prefix(goals: &[Goal]) -> usize {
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

/// Rewrites a branch into a form that needs no choice point, if it has one.
pub fn sharpen(mut branch: Branch, passes: Passes) -> Branch {
    if !passes.contains(Passes::SHALLOW) {
        return branch;
    }
    let length = simple_prefix(&branch.body);
    if branch.commit == Commit::None && matches!(branch.body.get(length), Some(Goal::Cut(_))) {
        // `( Guard, !, Rest ; Other )` is `( Guard -> !, Rest ; Other )`.
        let body = branch.body.split_off(length);
        return Branch::when(branch.body, body);
    }
    if branch.commit == Commit::Hard
        && let Some(Goal::Choice(inner)) = branch.condition.last_mut()
        && inner
            .iter()
            .all(|it| it.condition.iter().chain(&it.body).all(is_pure))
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
            branch.positions = positions(&branch.condition) + positions(&branch.body);
        }
    }
}

/// A guard whose code is being generated.
pub struct Guard {
    otherwise: Label,
    /// Whether its attempt is open, so that a plain failure reaches `otherwise`.
    attempting: bool,
    /// The state at the first way out, which every later one has passed through.
    failed: Option<State>,
    /// The test that has failed at `otherwise`, if only one can have.
    sole_test: Option<Test<Side>>,
    outer: Option<Box<Guard>>,
    before: State,
}

impl Generator<'_> {
    pub fn begin_guard(&mut self, otherwise: Label) {
        let mut before = State::default();
        before.variables.clone_from(&self.state.variables);
        before.unsaved.clone_from(&self.state.unsaved);
        self.guard = Some(Guard {
            otherwise,
            attempting: false,
            failed: None,
            sole_test: None,
            outer: self.guard.take().map(Box::new),
            before,
        });
    }

    /// Ends a guard by `ending` if it has opened an attempt. Gives the state in which its failure
    /// arrives, if it can fail, and whether there was an attempt.
    pub fn end_guard(&mut self, ending: Instr) -> (Option<State>, bool) {
        let mut guard = self.guard.take().expect("a guard");
        self.guard = guard.outer.map(|outer| *outer);
        if guard.attempting && !self.state.unreachable {
            if let Instr::Commit {} = ending {
                // The commit also removes what woken goals leave.
                self.settle();
                self.state.choices = guard.failed.as_ref().map_or(0, |it| it.choices);
            }
            self.emit(ending);
            self.state.forget_unbound();
        }
        if guard.attempting {
            self.attempt = None;
        }
        if let Some(failed) = &mut guard.failed {
            (failed.variables, failed.unsaved) = (guard.before.variables, guard.before.unsaved);
            if let Some(test) = guard.sole_test {
                failed.assume(test, false);
            }
        }
        (guard.failed, guard.attempting)
    }

    /// Where a `test` goes if it fails here.
    pub fn exit(&mut self, test: Option<Test<Side>>) -> Label {
        let Some(guard) = self.guard.as_mut().filter(|it| !it.attempting) else {
            return Label::FAIL;
        };
        guard.sole_test = test.filter(|_| guard.failed.is_none());
        guard.failed.get_or_insert_with(|| self.state.clone());
        guard.otherwise
    }

    pub fn fail(&mut self) {
        let target = self.exit(None);
        self.go_to(target);
    }

    /// Comes before anything that can bind.
    pub fn open_attempt(&mut self) {
        let otherwise = self.exit(None);
        if let Some(guard) = self.guard.as_mut().filter(|it| !it.attempting) {
            guard.attempting = true;
            self.attempt = Some(otherwise);
            self.emit(Instr::Attempt { otherwise });
        }
    }

    /// No branch of a choice comes before the others, so a guard's state at failure is fixed, and
    /// its attempt opened, before them all.
    pub fn enter_choice_in_guard(&mut self, branches: &[Branch]) {
        if self.guard.is_some() && !is_test_chain(branches, is_pure) {
            self.open_attempt();
        }
        self.exit(None);
    }

    /// Generates the condition of an if-then-else, and gives the state at `otherwise`.
    pub fn shallow_condition(&mut self, condition: &[Goal], otherwise: Label) -> Option<State> {
        self.begin_guard(otherwise);
        self.goals(condition, false);
        self.end_guard(Instr::Commit {}).0
    }
}
