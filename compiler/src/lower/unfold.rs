//! The `unfold` pass: small predicates and control builtins are replaced by what they do.
//!
//! ```text
//! square(X, Y) :- Y is X * X.
//! area(R, A) :- square(R, S), A is 3 * S.     =>     area(R, A) :- S is R * R, A is 3 * S.
//! ```

use aipsim::{
    Atom, Cell, Functor, MAX_PREDICATE_ARITY, ProcedureKey, Tag, Tags, Terms, switch_key,
};

use super::lowering::{Lowering, Scope};
use super::{constraints, control, lift, primitives};
use crate::ir::goal::{Branch, Goal, Test};
use crate::ir::guard;
use crate::ir::passes::Passes;
use crate::ir::source::{SourceClause, TooLarge};
use crate::ir::store::Variable;

/// The largest callee, in cells of the clauses that could match.
const MAX_CALLEE_CELLS: usize = 96;
/// How many cells one clause may take in altogether.
const MAX_GROWTH_CELLS: usize = 400;
const MAX_DEPTH: usize = 4;
/// With more clauses than this, a callee's own index is likely to beat a row of tests.
const MAX_BRANCHES: usize = 4;
/// The most clauses that are searched for those that match a call's constants.
const MAX_SEARCHED: usize = 64;

/// The goals that replace a call, or `None` if it stays a call.
type Unfolded = Result<Option<Vec<Goal>>, TooLarge>;

/// The goals that do what a call would, if that pays.
pub fn call(lowering: &mut Lowering, key: ProcedureKey, arguments: &[Cell]) -> Unfolded {
    if !lowering.setting.passes.contains(Passes::UNFOLD) {
        return Ok(None);
    }
    if let Some(goal) = constraints::comparison(lowering, key, arguments) {
        return Ok(Some(vec![goal]));
    }
    if !lowering.setting.program.is_builtin(key) {
        return unfold_predicate(lowering, key, arguments);
    }
    let name = lowering.setting.atoms.text(key.functor.name());
    let in_line = lowering
        .setting
        .passes
        .contains(Passes::INLINE | Passes::SHALLOW);
    Ok(match (name, arguments) {
        ("call", &[goal, ref extra @ ..]) => known_call(lowering, goal, extra, key.module)?,
        ("once", &[goal]) => control::meta_argument(lowering, goal, key.module)?
            .map(|it| control::once(lowering, it)),
        ("not", &[goal]) => {
            control::meta_argument(lowering, goal, key.module)?.map(|it| vec![Goal::negation(it)])
        }
        ("ignore", &[goal]) => control::meta_argument(lowering, goal, key.module)?.map(|goals| {
            let branches = vec![Branch::when(goals, Vec::new()), Branch::plain(Vec::new())];
            vec![Goal::Choice(branches)]
        }),
        ("forall", &[condition, action]) => {
            let condition = control::meta_argument(lowering, condition, key.module)?;
            let action = control::meta_argument(lowering, action, key.module)?;
            condition.zip(action).map(|(mut goals, action)| {
                goals.push(Goal::negation(action));
                vec![Goal::negation(goals)]
            })
        }
        ("string", &[term]) if in_line && lowering.setting.program.reserves_string_test() => {
            Some(vec![Goal::Test(Test::Tags(Tags::STRING, term))])
        }
        ("functor" | "arg" | "compare", &[a, b, c]) if in_line => {
            let mut branches = match name {
                "functor" => primitives::functor(lowering, a, b, c),
                "arg" => primitives::arg(lowering, a, b, c),
                _ => primitives::compare(lowering, a, b, c),
            };
            let key = ProcedureKey {
                module: lowering.setting.host,
                ..key
            };
            // The host cannot be asked in passing for a goal that may have several solutions.
            let may_enumerate = name == "arg"
                && lowering.setting.program.enumerates_arguments()
                && lowering.store.variable(a).is_some();
            let rest = match may_enumerate {
                true => super::builtins::call(lowering, key, vec![a, b, c]),
                false => Goal::AskHost(key, [a, b, c]),
            };
            branches.push(Branch::plain(vec![rest]).rarely());
            Some(vec![Goal::Choice(branches)])
        }
        _ => None,
    })
}

/// Unfolds `call/N` of a goal that is written in the clause.
fn known_call(lowering: &mut Lowering, goal: Cell, extra: &[Cell], module: Atom) -> Unfolded {
    let Some(functor) = lowering.store.functor(goal) else {
        return Ok(None);
    };
    let qualified = functor == Functor::new(Atom::COLON, 2) && !extra.is_empty();
    if qualified || functor.arity() + extra.len() > MAX_PREDICATE_ARITY {
        return Ok(None);
    }
    let arguments = [lowering.store.arguments(goal), extra].concat();
    let whole = lowering
        .store
        .record
        .add_compound(functor.name(), &arguments);
    control::meta_argument(lowering, whole, module)
}

fn unfold_predicate(lowering: &mut Lowering, key: ProcedureKey, arguments: &[Cell]) -> Unfolded {
    if lowering.unfolding.len() >= MAX_DEPTH {
        return Ok(None);
    }
    let Some(callee) = lowering.setting.program.unfoldable(key) else {
        return Ok(None);
    };
    let recursive = callee.key == lowering.setting.key || lowering.unfolding.contains(&callee.key);
    if recursive || callee.clauses.len() > MAX_SEARCHED {
        return Ok(None);
    }
    let mut clauses = callee.clauses;
    clauses.retain(|clause| may_match(lowering, clause, arguments));
    let cells: usize = clauses.iter().map(|it| it.record.cells.len()).sum();
    let own_functor = callee.key.functor.cell();
    if !(1..=MAX_BRANCHES).contains(&clauses.len())
        || cells > MAX_CALLEE_CELLS
        || lowering.unfolded_cells + cells > MAX_GROWTH_CELLS
        || clauses
            .iter()
            .any(|clause| mentions_again(clause, own_functor))
        || clauses.iter().any(|clause| is_lifted(lowering, clause))
        || !lowering.definitions_hold()
    {
        return Ok(None);
    }
    lowering.unfolded_cells += cells;
    lowering.unfolding.push(callee.key);
    let goals = unfold_clauses(lowering, &clauses, callee.key, arguments)?;
    lowering.unfolding.pop();
    if goals.is_none() {
        lowering.unfolded_cells -= cells;
    }
    Ok(goals)
}

/// Whether a clause's own code may call helpers. A copy of its source would interpret their goals.
fn is_lifted(lowering: &Lowering, clause: &SourceClause) -> bool {
    let setting = lowering.setting;
    setting.passes.contains(Passes::LIFT) && lift::may_lift(clause, setting.atoms, false)
}

/// Whether no constant or functor among a call's arguments rules a clause out.
fn may_match(lowering: &Lowering, clause: &SourceClause, arguments: &[Cell]) -> bool {
    let parameters = clause.record.arguments(clause.head);
    parameters
        .iter()
        .zip(arguments)
        .all(|(&parameter, &argument)| {
            let keys =
                switch_key(clause.record, parameter).zip(switch_key(&lowering.store, argument));
            keys.is_none_or(|(expected, given)| expected == given)
        })
}

/// Several clauses become an if-then-else, if each but the last cuts after a simple guard.
fn unfold_clauses(
    lowering: &mut Lowering,
    clauses: &[SourceClause],
    callee: ProcedureKey,
    arguments: &[Cell],
) -> Unfolded {
    let (module, level) = (callee.module, lowering.new_variable().0);
    let scope = Scope { module, level };
    let (last, alternatives) = clauses.split_last().expect("a clause");
    let mut branches = Vec::new();
    for clause in alternatives {
        if !lowering.setting.passes.contains(Passes::SHALLOW)
            || !clause.record.cells.contains(&Atom::CUT.into()) && clause.body != Atom::CUT.into()
        {
            return Ok(None);
        }
        let mut condition = instance(lowering, clause, scope, arguments)?;
        let Some(length) = guard::guard_before_cut(&condition, level) else {
            return Ok(None);
        };
        let body = condition.split_off(length + 1);
        condition.pop();
        branches.push(Branch::when(condition, body));
    }
    let mut goals = instance(lowering, last, scope, arguments)?;
    if !branches.is_empty() {
        branches.push(Branch::plain(goals));
        goals = vec![Goal::Choice(branches)];
    }
    let mark = cuts_to(&goals, level).then_some(Goal::Mark(level));
    goals.splice(..0, std::iter::once(Goal::Inference(callee)).chain(mark));
    Ok(Some(goals))
}

/// The goals of one clause for one call, starting with what is left of its head.
fn instance(
    lowering: &mut Lowering,
    clause: &SourceClause,
    scope: Scope,
    arguments: &[Cell],
) -> Result<Vec<Goal>, TooLarge> {
    let first_own = lowering.store.record.variables;
    let translate = lowering.store.import(clause.record);
    let parameters = lowering.store.arguments(translate(clause.head));
    let mut pending: Vec<_> = arguments
        .iter()
        .copied()
        .zip(parameters.iter().copied())
        .rev()
        .collect();
    let mut pairs = Vec::new();
    while let Some((argument, parameter)) = pending.pop() {
        let (argument, parameter) = (
            lowering.store.deref(argument),
            lowering.store.deref(parameter),
        );
        // A variable of the callee simply stands for its argument. A compound argument is unified
        // instead, since it would be built once for each occurrence.
        let own = lowering
            .store
            .variable(parameter)
            .filter(|&it| it >= first_own);
        // A variable that an earlier pair has is unified too, since bindings must keep their order.
        let is_in_pairs = |variable| {
            pairs.iter().any(|&(_, it)| {
                lowering
                    .store
                    .first_variables(it, MAX_CALLEE_CELLS)
                    .any(|it| it == variable)
            })
        };
        if let Some(variable) = own.filter(|&it| !argument.is_compound() && !is_in_pairs(it)) {
            lowering.store.substitute(variable, argument);
        } else if argument.is_compound()
            && parameter.address() > argument.address()
            && lowering.store.same_top(argument, parameter)
        {
            let [arguments, parameters] =
                [argument, parameter].map(|it| lowering.store.arguments(it).iter().copied());
            pending.extend(arguments.zip(parameters).rev());
        } else {
            pairs.push((argument, parameter));
        }
    }
    let mut goals = lowering.goals(translate(clause.body), scope)?;
    if !pairs.is_empty() {
        goals.insert(0, Goal::Unify(pairs));
    }
    Ok(goals)
}

/// Whether a clause names its own predicate outside its head, as a loop does.
fn mentions_again(clause: &SourceClause, functor: Cell) -> bool {
    let cells = clause.record.cells.iter();
    clause.head.is(Tag::Structure) && cells.filter(|&&cell| cell == functor).count() > 1
}

fn cuts_to(goals: &[Goal], level: Variable) -> bool {
    goals.iter().any(|goal| match goal {
        Goal::Cut(target) => *target == level,
        Goal::Choice(branches) => branches.iter().any(|it| cuts_to(&it.body, level)),
        _ => false,
    })
}
