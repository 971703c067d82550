//! Finds what a clause's head and first tests demand of a call.

use std::collections::VecDeque;

use aipsim::{Cell, Condition, Tag, Terms, switch_key};
use rustc_hash::FxHashMap;

use crate::ir::analysed::Demands;
use crate::ir::fact::Side;
use crate::ir::goal::{Goal, Test};
use crate::ir::guard;
use crate::ir::lowered::Clause;
use crate::ir::place::HeadPlace;

/// How many of a clause's first goals are looked at.
const MAX_GOALS: usize = 8;

/// The first place of each variable of the head.
type Places = FxHashMap<Cell, HeadPlace>;

pub fn of(clause: &Clause, may_wake: bool) -> Demands {
    let mut demands = Demands {
        guard: guard::guard_before_cut(&clause.body, clause.level),
        may_wake,
        ..Demands::default()
    };
    let places = add_head(&mut demands, clause);
    if !demands.binds_otherwise && demands.repeats.is_empty() {
        demands.covered_goals = Some(covered_goals(clause, &places));
    }
    add_first_goals(&mut demands, clause, &places);
    demands
}

/// How many of the first goals are tests on the head's variables, or only take one of them apart.
fn covered_goals(clause: &Clause, places: &Places) -> usize {
    let store = &clause.store;
    let is_in_head = |term| places.contains_key(&store.deref(term));
    let is_new = |&term: &Cell| store.variable(term).is_some() && !is_in_head(term);
    let is_pattern =
        |term| store.variable(term).is_none() && store.arguments(term).iter().all(is_new);
    let is_at_hand = |term| {
        (is_in_head(term) || !store.deref(term).is_pointer() && !is_new(&term)).then_some(())
    };
    let is_covered = |goal: &&Goal| match **goal {
        Goal::Test(test) => test.try_map(is_at_hand).is_some(),
        Goal::Unify(ref pairs) => pairs
            .iter()
            .all(|&(left, right)| is_in_head(left) && is_pattern(right)),
        _ => false,
    };
    clause
        .body
        .iter()
        .take(MAX_GOALS)
        .take_while(is_covered)
        .count()
}

fn add_head(demands: &mut Demands, clause: &Clause) -> Places {
    let (store, mut places) = (&clause.store, Places::default());
    let arguments = (0..).map(HeadPlace::argument);
    let mut pending: VecDeque<_> = arguments.zip(clause.head.iter().copied()).collect();
    while let Some((place, term)) = pending.pop_front() {
        if let Some(key) = switch_key(store, term) {
            let arguments = store.arguments(term);
            demands.keys.push((place, key));
            demands.binds_otherwise |= place.inside(arguments.len()).count() < arguments.len();
            pending.extend(place.inside(arguments.len()).zip(arguments.iter().copied()));
        } else if let first = *places.entry(term).or_insert(place)
            && first != place
        {
            demands.repeats.push((first, place));
        }
    }
    places
}

/// Adds the first tests, and the key of each `X = Term` or `X == Term` among them.
fn add_first_goals(demands: &mut Demands, clause: &Clause, places: &Places) {
    let store = &clause.store;
    let place_of = |term| places.get(&store.deref(term)).copied();
    let operand = |term| {
        let term = store.deref(term);
        let is_constant = term.is(Tag::Atom) || term.is(Tag::Integer);
        place_of(term)
            .map(Side::Value)
            .or(is_constant.then_some(Side::Constant(term)))
    };
    let key = |variable, term| place_of(variable).zip(switch_key(store, store.deref(term)));
    // Once an error may have been raised or a goal woken, the index must not skip the clause for
    // a key that comes later.
    let mut may_have_acted = false;
    for goal in clause.body.iter().take(MAX_GOALS) {
        may_have_acted |= demands.may_wake
            && (demands.binds_otherwise || demands.keys.len() + demands.repeats.len() > 0);
        let (left, right) = match *goal {
            Goal::Unify(ref pairs) if pairs.len() == 1 => {
                demands.binds_otherwise = true;
                pairs[0]
            }
            Goal::Test(test) => {
                let Some(on_places) = test.try_map(operand) else {
                    break;
                };
                demands.tests.push(on_places);
                may_have_acted |= matches!(test, Test::Numbers(..));
                let Test::Order(Condition::Equal, left, right) = test else {
                    continue;
                };
                (left, right)
            }
            _ => break,
        };
        if !may_have_acted {
            demands.keys.extend(key(left, right).or(key(right, left)));
        }
    }
}
