//! What a clause's head and first tests demand of a call. By this the index drops clauses that
//! cannot succeed, and `shallow` finds the tests that tell clauses apart.

use aipsim::{Cell, Condition, Functor, Tag, Tags, Terms, switch_key};
use rustc_hash::FxHashMap;

use crate::clause::{Clause, Goal, Test};
use crate::generate::{State, ValueId};
use crate::place::Place;
use crate::shallow;
use crate::types::{Fact, Side};

/// How many of a clause's first goals are looked at.
const MAX_GOALS: usize = 8;

#[derive(Clone, Copy)]
enum Operand {
    Place(Place),
    Constant(Cell),
}

#[derive(Default)]
pub struct Demands {
    /// The key that the clause needs at a place, if the term there is bound.
    keys: Vec<(Place, Cell)>,
    /// The places that hold the same variable.
    repeats: Vec<(Place, Place)>,
    /// Whether something that is not in `keys` or `repeats` can bind a variable before the tests.
    binds_otherwise: bool,
    /// Whether such a binding may wake a goal, which has to run even if a test then fails.
    may_wake: bool,
    tests: Vec<Test<Operand>>,
    /// How many goals come before the cut, if the clause cuts after a simple guard.
    pub guard: Option<usize>,
}

/// The value at a place, if the terms around it are known to be compound.
pub fn value_at(state: &mut State, place: Place) -> Option<ValueId> {
    place
        .path()
        .iter()
        .try_fold(ValueId(place.argument), |outer, &step| {
            let functor = state[outer].fact.key.filter(|key| key.is(Tag::Functor))?;
            let step = usize::from(step);
            (step < Functor::from_cell(functor).arity()).then(|| state.field(outer, step))
        })
}

/// What is known about the term at a place.
pub fn peek_at(state: &State, place: Place) -> Fact {
    let value = place
        .path()
        .iter()
        .try_fold(ValueId(place.argument), |outer, &step| {
            state.known_field(outer, step.into())
        });
    value.map_or_else(Fact::default, |id| state[id].fact)
}

impl Demands {
    pub fn of(clause: &Clause, may_wake: bool) -> Demands {
        let store = &clause.store;
        let mut demands = Demands {
            guard: shallow::guard_before_cut(&clause.body, clause.level),
            may_wake,
            ..Demands::default()
        };
        let mut places = FxHashMap::default();
        let mut pending: Vec<_> = (0..)
            .map(Place::argument)
            .zip(clause.head.iter().copied())
            .collect();
        let mut next = 0;
        while let Some(&(place, term)) = pending.get(next) {
            next += 1;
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

        let place_of = |term| places.get(&store.deref(term)).copied();
        let operand = |term| {
            let term = store.deref(term);
            let is_constant = term.is(Tag::Atom) || term.is(Tag::Integer);
            place_of(term)
                .map(Operand::Place)
                .or(is_constant.then_some(Operand::Constant(term)))
        };
        let key = |variable, term| place_of(variable).zip(switch_key(store, store.deref(term)));
        let mut may_have_acted = false;
        for goal in clause.body.iter().take(MAX_GOALS) {
            may_have_acted |= may_wake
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
        demands
    }

    pub fn key_at(&self, place: Place) -> Option<Cell> {
        self.keys.iter().find(|it| it.0 == place).map(|it| it.1)
    }

    fn fact_at(state: &mut State, place: Place) -> Option<Fact> {
        value_at(state, place).map(|id| state[id].fact)
    }

    /// Whether the tests see the arguments just as they are now, because nothing binds before them.
    fn is_quiet(&self, state: &mut State) -> bool {
        let is_bound = |it: &(Place, Cell)| Self::fact_at(state, it.0).is_some_and(Fact::is_bound);
        !self.binds_otherwise && self.repeats.is_empty() && self.keys.iter().all(is_bound)
    }

    /// The value of the variable whose first place this is: at another place, if more is known there.
    fn best_value(&self, first: Place, state: &mut State) -> Option<ValueId> {
        let others = self
            .repeats
            .iter()
            .filter(|it| it.0 == first)
            .map(|it| it.1);
        let values: Vec<ValueId> = std::iter::once(first)
            .chain(others)
            .filter_map(|it| value_at(state, it))
            .collect();
        values
            .iter()
            .find(|&&it| state[it].fact.is_bound())
            .or(values.first())
            .copied()
    }

    /// Whether a guard tests a variable that the head has in this argument and nowhere else.
    pub fn tests(&self, argument: u32) -> bool {
        let is_there = |operand| {
            matches!(operand, Operand::Place(place) if place.argument == argument
            && !place.path().is_empty() && self.repeats.iter().all(|it| it.0 != place))
        };
        self.tests.iter().any(|it| {
            it.try_map(|operand| (!is_there(operand)).then_some(()))
                .is_none()
        })
    }

    /// If the head has a compound term for this argument, whether it takes a part from an earlier one.
    pub fn builds(&self, argument: u32) -> Option<bool> {
        self.key_at(Place::argument(argument))
            .filter(|key| key.is(Tag::Functor))?;
        let arguments = self.repeats.iter().map(|it| [it.0.argument, it.1.argument]);
        Some(
            arguments
                .into_iter()
                .any(|it| it.contains(&argument) && it.iter().any(|&other| other < argument)),
        )
    }

    fn test_on_values(&self, test: Test<Operand>, state: &mut State) -> Option<Test<Side>> {
        test.try_map(|operand| match operand {
            Operand::Place(place) => self.best_value(place, state).map(Side::Value),
            Operand::Constant(constant) => Some(Side::Constant(constant)),
        })
    }

    /// Whether the clause is sure to fail, without an error or an effect.
    pub fn are_refuted(&self, state: &mut State) -> bool {
        let conflicts = |&(place, key): &(Place, Cell)| {
            Self::fact_at(state, place)
                .is_some_and(|it| it.is_bound() && it.excludes(Fact::of_key(key)))
        };
        if self.keys.iter().any(conflicts) {
            return true;
        }
        let quiet = !self.tests.is_empty() && self.is_quiet(state);
        for &test in &self.tests {
            let Some(test) = self
                .test_on_values(test, state)
                .filter(|&it| state.is_safe(it))
            else {
                return false;
            };
            let lasts = match test {
                Test::Tags(_, of) => state.fact(of).is_bound(),
                Test::Numbers(..) => true,
                Test::Order(_, left, right) => {
                    state.fact(left).or(state.fact(right)).is(Tags::ATOMIC)
                }
            };
            if (quiet || lasts && !self.may_wake) && state.decide(test) == Some(false) {
                return true;
            }
        }
        false
    }

    /// The first test whose outcome is not known, if its operands are within reach.
    pub fn open_test(&self, state: &mut State) -> Option<Test<Side>> {
        for &test in &self.tests {
            let test = self.test_on_values(test, state)?;
            if state.decide(test).is_none() {
                return Some(test);
            }
        }
        None
    }

    /// Whether a failed test would save making the head's bindings and undoing them.
    pub fn gains_by_testing_first(&self, state: &mut State) -> bool {
        !self.may_wake && !self.is_quiet(state)
    }

    /// Whether the head has more to match against a term that `may_be_bound`.
    pub fn head_may_fail(&self, state: &mut State, may_be_bound: impl Fn(Place) -> bool) -> bool {
        let mut bound_fact = |place| {
            Self::fact_at(state, place)
                .filter(|it| it.is_bound() || !it.is(Tags::VARIABLE) && may_be_bound(place))
        };
        self.keys
            .iter()
            .any(|it| bound_fact(it.0).is_some_and(|fact| fact.key.is_none()))
            || self
                .repeats
                .iter()
                .any(|it| bound_fact(it.0).and(bound_fact(it.1)).is_some())
    }
}
