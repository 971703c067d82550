//! The `types` pass: what is known about values, and the checks that this makes needless.
//!
//! ```text
//! switch_on_tag   list, A1, L1            switch_on_tag   list, A1, L1
//! get_list        A1                =>    load_field      A1, 1, A1
//! unify_void      1
//! unify_variable  A1
//! ```
//!
//! `dispatch` carries [`Knowledge`] down its tree and `generate` along each clause, and both ask it
//! before they make a test. A call of the predicate itself enters past the tests that it decides.

use std::cmp::Ordering;

use aipsim::{Cell, Condition, Tags};

use crate::ir::fact::{Fact, Side};
use crate::ir::goal::Test;

/// Only the latest comparisons are remembered, so that a long clause takes linear time.
const MAX_RELATIONS: usize = 16;

/// The outcomes that a comparison of two terms may still have.
#[derive(Clone, Copy, Debug)]
pub struct Relation<V> {
    /// Whether the terms were compared as numbers, and not in the standard order.
    pub numeric: bool,
    sides: (Side<V>, Side<V>),
    /// The bits of a [`Condition`], and [`UNORDERED`].
    outcomes: u8,
}

const LESS: u8 = Condition::Less as u8;
const GREATER: u8 = Condition::Greater as u8;
/// The outcome of comparing a NaN.
const UNORDERED: u8 = 8;
const ORDERED: u8 = LESS | Condition::Equal as u8 | GREATER;

/// The outcomes on which a test passes.
fn outcomes(condition: Condition) -> u8 {
    condition as u8
        | if condition == Condition::NotEqual {
            UNORDERED
        } else {
            0
        }
}

/// The same outcomes for the operands in the other order.
fn mirrored(outcomes: u8) -> u8 {
    let swapped = |from, to| if outcomes & from != 0 { to } else { 0 };
    outcomes & !(LESS | GREATER) | swapped(LESS, GREATER) | swapped(GREATER, LESS)
}

/// What is known at one point of the code.
pub trait Knowledge {
    /// How the terms are named.
    type Value: Copy + PartialEq;

    fn fact_of(&self, value: Self::Value) -> Fact;

    /// Adds to what is known about a value.
    fn learn(&mut self, value: Self::Value, fact: Fact);

    fn relations(&self) -> &[Relation<Self::Value>];

    fn relations_mut(&mut self) -> &mut Vec<Relation<Self::Value>>;

    fn fact(&self, side: Side<Self::Value>) -> Fact {
        match side {
            Side::Value(id) => self.fact_of(id),
            Side::Constant(constant) => Fact::of_key(constant),
        }
    }

    /// Whether a test neither raises an error nor evaluates an expression.
    fn is_safe(&self, test: Test<Side<Self::Value>>) -> bool {
        match test {
            Test::Numbers(_, a, b) => self.fact(a).or(self.fact(b)).is(Tags::NUMBER),
            _ => true,
        }
    }

    /// The outcome of a test, if it is known.
    fn decide(&self, test: Test<Side<Self::Value>>) -> Option<bool> {
        let (numeric, condition, left, right) = match test {
            Test::Tags(tags, of) => {
                let fact = self.fact(of);
                return (fact.is(tags) || fact.is(!tags)).then(|| fact.is(tags));
            }
            _ if !self.is_safe(test) => return None,
            Test::Numbers(condition, left, right) => (true, condition, left, right),
            Test::Order(condition, left, right) => (false, condition, left, right),
        };
        let (a, b) = (self.fact(left), self.fact(right));
        let integer = |fact: Fact| fact.key.and_then(Cell::as_integer);
        if let (Some(a), Some(b)) = (integer(a), integer(b)) {
            return Some(condition.holds(a.cmp(&b)));
        }
        if !numeric && (left == right || a.constant().is_some() && a.key == b.key) {
            return Some(condition.holds(Ordering::Equal));
        }
        let may_be_nan = numeric && a.or(b).tags.contains(Tags::FLOAT);
        let mut possible = if may_be_nan {
            ORDERED | UNORDERED
        } else {
            ORDERED
        };
        if !numeric && a.excludes(b) {
            possible &= Condition::NotEqual as u8;
        }
        for relation in self.relations().iter().filter(|it| it.numeric == numeric) {
            let bits = relation.outcomes;
            if relation.sides == (left, right) {
                possible &= bits;
            } else if relation.sides == (right, left) {
                possible &= mirrored(bits);
            }
        }
        let passing = possible & outcomes(condition);
        (passing == 0 || passing == possible).then_some(passing != 0)
    }

    /// Notes the outcome of a test.
    fn assume(&mut self, test: Test<Side<Self::Value>>, passed: bool) {
        match test {
            Test::Tags(tags, Side::Value(id)) => {
                self.learn(id, if passed { tags } else { !tags }.into())
            }
            Test::Order(
                condition @ (Condition::Equal | Condition::NotEqual),
                Side::Value(id),
                Side::Constant(key),
            ) if passed == (condition == Condition::Equal) => self.learn(id, Fact::of_key(key)),
            Test::Numbers(condition, left, right) | Test::Order(condition, left, right)
                if self.is_safe(test) =>
            {
                if self.relations().len() == MAX_RELATIONS {
                    self.relations_mut().remove(0);
                }
                self.relations_mut().push(Relation {
                    numeric: matches!(test, Test::Numbers(..)),
                    sides: (left, right),
                    outcomes: if passed {
                        outcomes(condition)
                    } else {
                        !outcomes(condition)
                    },
                });
            }
            _ => {}
        }
    }
}
