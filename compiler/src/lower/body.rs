//! Walks a body: flattens its control constructs, and gives each cut its target.

use aipsim::{Atom, Cell, MAX_PREDICATE_ARITY, ProcedureKey, Terms};

use super::control::{
    self, CONJUNCTION, CUT, DISJUNCTION, FAIL, FALSE, IF_THEN, NEGATION, QUALIFIED, SOFT_IF_THEN,
    TRUE,
};
use super::lowering::{Lowering, Scope};
use super::{builtins, constraints, inline, shallow, unfold};
use crate::ir::goal::{Branch, Commit, Goal};
use crate::ir::source::TooLarge;

pub fn goals(lowering: &mut Lowering, body: Cell, scope: Scope) -> Result<Vec<Goal>, TooLarge> {
    let mut goals = Vec::new();
    let mut pending = vec![body];
    while let Some(term) = pending.pop() {
        lowering.count_goal()?;
        let functor = lowering.store.functor(term);
        match functor.ok_or(TooLarge("a goal is not callable"))? {
            CONJUNCTION => pending.extend(lowering.store.arguments(term).iter().rev()),
            DISJUNCTION => goals.extend(choice(lowering, term, scope)?),
            functor @ (IF_THEN | SOFT_IF_THEN) => {
                let (condition, then) = lowering.sides(term);
                let condition = control::opaque(lowering, condition, scope.module)?;
                match functor {
                    IF_THEN => goals.extend(control::once(lowering, condition)),
                    _ => goals.extend(condition),
                }
                pending.push(then);
            }
            TRUE => {}
            FAIL | FALSE => goals.push(Goal::Fail),
            CUT => {
                lowering.cut_levels.insert(scope.level);
                goals.push(Goal::Cut(scope.level));
            }
            _ => callable(lowering, term, scope.module, &mut goals)?,
        }
    }
    Ok(goals)
}

/// Makes one choice of a disjunction and of the disjunctions to its right.
fn choice(lowering: &mut Lowering, mut rest: Cell, scope: Scope) -> Result<Vec<Goal>, TooLarge> {
    let mut branches = Vec::new();
    while lowering.store.functor(rest) == Some(DISJUNCTION) {
        let (first, others) = lowering.sides(rest);
        let commit = match lowering.store.functor(first) {
            Some(IF_THEN) => Commit::Hard,
            Some(SOFT_IF_THEN) => Commit::Soft,
            _ => Commit::None,
        };
        let (condition, body) = if commit == Commit::None {
            (Vec::new(), lowering.goals(first, scope)?)
        } else {
            let (condition, then) = lowering.sides(first);
            (
                control::opaque(lowering, condition, scope.module)?,
                lowering.goals(then, scope)?,
            )
        };
        let branch = Branch::new(commit, condition, body);
        let branch = shallow::sharpen(branch, lowering.setting.passes);
        lowering.is_resumed |= branch.commit != Commit::Hard;
        branches.push(branch);
        rest = others;
    }
    branches.push(Branch::plain(lowering.goals(rest, scope)?));
    Ok(constraints::choice(lowering, branches))
}

/// Adds the goals for a callable term that is not a control construct.
fn callable(
    lowering: &mut Lowering,
    mut term: Cell,
    mut module: Atom,
    goals: &mut Vec<Goal>,
) -> Result<(), TooLarge> {
    if lowering.store.functor(term) == Some(QUALIFIED)
        && let (qualifier, inner) = lowering.sides(term)
        && let (Some(name), Some(functor)) = (qualifier.as_atom(), lowering.store.functor(inner))
        && !(control::joins_goals(functor)
            || matches!(functor, QUALIFIED | CUT | TRUE | FAIL | FALSE))
    {
        (term, module) = (inner, name);
    }
    let functor = lowering.store.functor(term).expect("a callable term");
    if functor.arity() > MAX_PREDICATE_ARITY {
        return Err(TooLarge("a goal has too many arguments"));
    }
    let key = ProcedureKey { module, functor };
    let arguments = lowering.store.arguments(term).iter();
    let arguments: Vec<Cell> = arguments.map(|&it| lowering.store.deref(it)).collect();
    if functor == NEGATION
        && let Some(negated) = control::meta_argument(lowering, arguments[0], module)?
    {
        goals.push(Goal::negation(negated));
    } else if let Some(counted) = control::counted_call(lowering, key, &arguments) {
        goals.push(Goal::Inference(counted));
    } else if let Some(goal) = inline::builtin(lowering, key, &arguments) {
        goals.push(goal);
        goals.extend(inline::not_empty_list(lowering, key, &arguments));
    } else if let Some(unfolded) = unfold::call(lowering, key, &arguments)? {
        goals.extend(unfolded);
    } else {
        goals.push(builtins::call(lowering, key, arguments));
    }
    Ok(())
}
