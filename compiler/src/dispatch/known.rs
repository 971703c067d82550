//! What the way to a point of the tree has found out about a call, and what that means for a clause.

use aipsim::{Cell, Functor, Tag, Tags};

use crate::analyse::types::{Knowledge, Relation};
use crate::ir::analysed::Demands;
use crate::ir::fact::{Fact, Side};
use crate::ir::goal::Test;
use crate::ir::place::HeadPlace;

#[derive(Clone, Default)]
pub struct Known {
    facts: Vec<(HeadPlace, Fact)>,
    relations: Vec<Relation<HeadPlace>>,
}

/// A test on the terms of a call.
pub type PlaceTest = Test<Side<HeadPlace>>;

impl Knowledge for Known {
    type Value = HeadPlace;

    fn fact_of(&self, place: HeadPlace) -> Fact {
        let found = self.facts.iter().rfind(|it| it.0 == place);
        found.map_or_else(Fact::default, |it| it.1)
    }

    fn learn(&mut self, place: HeadPlace, fact: Fact) {
        self.facts.push((place, self.fact_of(place).and(fact)));
    }

    fn relations(&self) -> &[Relation<HeadPlace>] {
        &self.relations
    }

    fn relations_mut(&mut self) -> &mut Vec<Relation<HeadPlace>> {
        &mut self.relations
    }
}

impl Known {
    /// Whether code can load the term at a place, because the term around it is known to have it.
    fn reaches(&self, place: HeadPlace) -> bool {
        place.parent().is_none_or(|(outer, position)| {
            let functor = self.fact_of(outer).key.filter(|key| key.is(Tag::Functor));
            functor.is_some_and(|it| position < Functor::from_cell(it).arity())
        })
    }

    /// What is still known after backtracking to a choice point, which saves only the arguments.
    pub fn restored(mut self) -> Known {
        self.facts.retain(|it| it.0.path().is_empty());
        self.relations.clear();
        self
    }

    /// The operands of a comparison of numbers that are not known to be numbers.
    pub fn unchecked_operands(&self, test: PlaceTest) -> Vec<HeadPlace> {
        let Test::Numbers(_, left, right) = test else {
            return Vec::new();
        };
        let unchecked = |side| match side {
            Side::Value(place) if !self.fact_of(place).is(Tags::NUMBER) => Some(place),
            _ => None,
        };
        let mut places: Vec<_> = [left, right].into_iter().filter_map(unchecked).collect();
        places.dedup();
        places
    }

    /// Whether a clause's tests see the arguments just as they are now, because nothing that comes
    /// before them can bind.
    pub fn binds_nothing(&self, demands: &Demands) -> bool {
        let is_bound = |it: &(HeadPlace, Cell)| self.fact_of(it.0).is_bound();
        !demands.binds_otherwise && demands.repeats.is_empty() && demands.keys.iter().all(is_bound)
    }

    /// Where best to look for the variable whose first place is `first`: where it is known bound.
    fn best_place(&self, demands: &Demands, first: HeadPlace) -> Option<HeadPlace> {
        let others = demands
            .repeats
            .iter()
            .filter(|it| it.0 == first)
            .map(|it| it.1);
        let mut places = std::iter::once(first)
            .chain(others)
            .filter(|&it| self.reaches(it));
        places
            .clone()
            .find(|&it| self.fact_of(it).is_bound())
            .or(places.next())
    }

    /// One of a clause's tests as the tree would make it, if its operands are within reach.
    fn reachable_test(&self, demands: &Demands, test: PlaceTest) -> Option<PlaceTest> {
        test.try_map(|side| match side {
            Side::Value(place) => self.best_place(demands, place).map(Side::Value),
            constant => Some(constant),
        })
    }

    /// Whether a clause is sure to fail, without an error or an effect.
    pub fn refutes(&self, demands: &Demands) -> bool {
        let conflicts = |&(place, key): &(HeadPlace, Cell)| {
            let fact = self.fact_of(place);
            fact.is_bound() && fact.excludes(Fact::of_key(key))
        };
        if demands.keys.iter().any(conflicts) {
            return true;
        }
        let binds_nothing = !demands.tests.is_empty() && self.binds_nothing(demands);
        for &test in &demands.tests {
            let Some(test) = self
                .reachable_test(demands, test)
                .filter(|&it| self.is_safe(it))
            else {
                return false;
            };
            let survives_bindings = match test {
                Test::Tags(_, of) => self.fact(of).is_bound(),
                Test::Numbers(..) => true,
                Test::Order(_, left, right) => {
                    self.fact(left).or(self.fact(right)).is(Tags::ATOMIC)
                }
            };
            if (binds_nothing || survives_bindings && !demands.may_wake)
                && self.decide(test) == Some(false)
            {
                return true;
            }
        }
        false
    }

    /// Whether a call is expected to get past a clause's head and so many of its first goals.
    pub fn gets_past(&self, demands: &Demands, goals: usize) -> bool {
        let has_key = |&(place, key): &(HeadPlace, Cell)| self.fact_of(place).key == Some(key);
        let passes = |&test: &PlaceTest| self.decide(test) == Some(true);
        demands.covered_goals >= Some(goals)
            && demands.keys.iter().all(has_key)
            && demands.tests.iter().all(passes)
    }

    /// A clause's first test whose outcome is not known, if its operands are within reach.
    pub fn open_test(&self, demands: &Demands) -> Option<PlaceTest> {
        for &test in &demands.tests {
            let test = self.reachable_test(demands, test)?;
            if self.decide(test).is_none() {
                return Some(test);
            }
        }
        None
    }

    /// Whether a clause's head has more to match against a term that is bound, or `may_be_bound`.
    pub fn head_may_fail(
        &self,
        demands: &Demands,
        may_be_bound: impl Fn(HeadPlace) -> bool,
    ) -> bool {
        let is_input = |place| {
            let fact = self.fact_of(place);
            self.reaches(place)
                && (fact.is_bound() || !fact.is(Tags::VARIABLE) && may_be_bound(place))
        };
        demands
            .keys
            .iter()
            .any(|it| is_input(it.0) && self.fact_of(it.0).key.is_none())
            || demands
                .repeats
                .iter()
                .any(|it| is_input(it.0) && is_input(it.1))
    }
}
