//! The part of the `unfold` pass that does the comparisons of `library(clpfd)` in line, where their
//! operands turn out to be integers.
//!
//! ```text
//! Y #= X + 1    =>    ( integer(X), ( var(Y) ; integer(Y) ) -> Y is X + 1 ; Y #= X + 1 )
//! ```

use aipsim::{Atom, Cell, Condition, ProcedureKey, Tag, Tags, Terms};

use super::builtins;
use super::lowering::Lowering;
use crate::ir::goal::{Branch, Commit, Goal, Test};
use crate::ir::guard;
use crate::ir::passes::Passes;

/// The names of the comparisons, in the order of [`Condition::ALL`].
const COMPARISONS: [&str; 6] = ["#<", "#=", "#=<", "#>", "#\\=", "#>="];
/// The largest expression that is put in line.
const MAX_SUBTERMS: usize = 64;
/// Each branch that is decided beforehand nests the later ones more deeply.
const MAX_DECIDED_BRANCHES: usize = 8;
const INTEGERS: Tags = Tags::INTEGER.union(Tags::BIG);

/// The goal for a call of one of the comparisons, unless its form rules out the plain arithmetic.
pub fn comparison(lowering: &mut Lowering, key: ProcedureKey, arguments: &[Cell]) -> Option<Goal> {
    let setting = lowering.setting;
    let name = setting.atoms.text(key.functor.name());
    let condition = Condition::ALL[COMPARISONS.iter().position(|&it| it == name)?];
    let &[left, right] = arguments else {
        return None;
    };
    let callee = setting.program.imported_from(key, "clpfd")?;
    if !setting.passes.contains(Passes::INLINE | Passes::SHALLOW) || !lowering.definitions_hold() {
        return None;
    }
    let ([left, right], mut budget) = (
        [left, right].map(|it| lowering.store.deref(it)),
        MAX_SUBTERMS,
    );
    let sides = [
        unmarked(lowering, left, &mut budget)?,
        unmarked(lowering, right, &mut budget)?,
    ];
    let defines = |(written, result): (Cell, Cell), value: Cell| {
        let may_be_new = written != result || !setting.program.is_monotonic();
        name == "#=" && result.is(Tag::Ref) && !value.is(Tag::Ref) && may_be_new
    };
    let (tests, goal) = match [(left, sides[0]), (right, sides[1])] {
        [side, (_, value)] | [(_, value), side] if defines(side, value) => {
            let result = side.1;
            let mut tests = tests_of(lowering, &[value])?;
            tests.push(Goal::Test(Test::Tags(INTEGERS | Tags::VARIABLE, result)));
            (tests, Goal::Is(result, value))
        }
        _ => (
            tests_of(lowering, &sides)?,
            Goal::Test(Test::Numbers(condition, sides[0], sides[1])),
        ),
    };
    if tests.is_empty() {
        return None;
    }
    let call = builtins::call(lowering, key, arguments.to_vec());
    Some(Goal::Choice(vec![
        Branch::when(tests, vec![Goal::Inference(callee), goal]),
        Branch::plain(vec![call]),
    ]))
}

/// An expression with X in place of each `#(X)` and `?(X)`, unless it exhausts a budget of subterms.
fn unmarked(lowering: &mut Lowering, term: Cell, budget: &mut usize) -> Option<Cell> {
    *budget = budget.checked_sub(1)?;
    let term = lowering.store.deref(term);
    if !term.is(Tag::Structure) {
        return Some(term);
    }
    let name = lowering.store.functor(term)?.name();
    let operands = lowering.store.arguments(term).iter();
    let operands = Vec::from_iter(operands.map(|&it| lowering.store.deref(it)));
    if let ("#" | "?", &[inner]) = (lowering.setting.atoms.text(name), &operands[..]) {
        return (!inner.is_compound()).then_some(inner);
    }
    let plain = operands.iter().map(|&it| unmarked(lowering, it, budget));
    let plain: Vec<Cell> = plain.collect::<Option<_>>()?;
    Some(match plain == operands {
        true => term,
        false => lowering.store.record.add_compound(name, &plain),
    })
}

/// The tests after which `is/2` gives some expressions the values that the library would.
fn tests_of(lowering: &Lowering, expressions: &[Cell]) -> Option<Vec<Goal>> {
    let store = &lowering.store;
    let (mut variables, mut guards, mut pending) = (Vec::new(), Vec::new(), expressions.to_vec());
    for _ in 0..MAX_SUBTERMS {
        let Some(term) = pending.pop().map(|it| store.deref(it)) else {
            let are_integers = variables.into_iter().map(|it| Test::Tags(INTEGERS, it));
            // An inner divisor is tested before an outer one is worked out.
            let tests = are_integers.chain(guards.into_iter().rev());
            return Some(tests.map(Goal::Test).collect());
        };
        if term.is(Tag::Ref) && !variables.contains(&term) {
            variables.push(term);
        }
        if term.is(Tag::Ref) || term.is(Tag::Integer) {
            continue;
        }
        let (name, operands) = (store.functor(term)?.name(), store.arguments(term));
        let last = store.deref(*operands.last()?);
        match (
            lowering.setting.atoms.text(name),
            operands.len(),
            last.as_integer(),
        ) {
            ("+" | "-" | "*" | "min" | "max" | "/\\" | "\\/" | "xor", 2, _) => {}
            ("-" | "abs" | "\\", 1, _) | ("^" | "<<" | ">>", 2, Some(0..=64)) => {}
            ("//" | "div" | "mod" | "rem", 2, Some(1..)) => {}
            ("//" | "div" | "mod" | "rem", 2, None) => {
                guards.push(Test::Numbers(Condition::NotEqual, last, Cell::integer(0)));
            }
            _ => return None,
        }
        pending.extend(operands);
    }
    None
}

/// The tests and the goals in line of a goal that [`comparison`] has made.
fn in_line<'a>(lowering: &Lowering, goal: &'a Goal) -> Option<&'a Branch> {
    let Goal::Choice(branches) = goal else {
        return None;
    };
    let [first, general] = &branches[..] else {
        return None;
    };
    let [Goal::Call { key, .. }] = &general.body[..] else {
        return None;
    };
    let is_ours = COMPARISONS.contains(&lowering.setting.atoms.text(key.functor.name()))
        && matches!(first.body[..], [Goal::Inference(callee), _] if callee.functor == key.functor)
        && lowering
            .setting
            .program
            .imported_from(*key, "clpfd")
            .is_some();
    is_ours.then_some(first)
}

/// If the condition of a branch consists of such comparisons, gives a goal that works out its truth
/// beforehand, and leaves a test of that. Then the integers need no choice point.
fn decide_first(lowering: &mut Lowering, branch: &mut Branch) -> Option<Goal> {
    let parts = branch.condition.iter().map(|goal| in_line(lowering, goal));
    let parts: Vec<&Branch> = parts.collect::<Option<_>>()?;
    // The tests of each part come before all goals, so no earlier part may bind what they test.
    let (_, earlier) = parts.split_last()?;
    let binds = |part: &&Branch| !part.body.iter().all(guard::is_pure);
    if branch.commit != Commit::Hard || earlier.iter().any(binds) {
        return None;
    }
    let tests = Vec::from_iter(parts.iter().flat_map(|part| part.condition.clone()));
    let goals = Vec::from_iter(parts.iter().flat_map(|part| part.body.clone()));
    let truth = lowering.new_variable().1;
    let note = |value: Atom| vec![Goal::Unify(vec![(truth, value.into())])];
    let decide = |condition: Vec<Goal>| {
        let otherwise = Branch::plain(note(Atom::FALSE));
        vec![Goal::Choice(vec![
            Branch::when(condition, note(Atom::TRUE)),
            otherwise,
        ])]
    };
    let is_true = Goal::Test(Test::Order(Condition::Equal, truth, Atom::TRUE.into()));
    let decided = Branch::when(vec![is_true], std::mem::take(&mut branch.body));
    let general = std::mem::replace(branch, decided).condition;
    Some(Goal::Choice(vec![
        Branch::when(tests, decide(goals)),
        Branch::plain(decide(general)),
    ]))
}

/// The goals for a choice among branches, of which some may have comparisons as their conditions.
pub fn choice(lowering: &mut Lowering, mut branches: Vec<Branch>) -> Vec<Goal> {
    for position in (0..branches.len().min(MAX_DECIDED_BRANCHES)).rev() {
        let Some(decision) = decide_first(lowering, &mut branches[position]) else {
            continue;
        };
        let goals = vec![decision, Goal::Choice(branches.split_off(position))];
        if position == 0 {
            return goals;
        }
        branches.push(Branch::plain(goals));
    }
    vec![Goal::Choice(branches)]
}
