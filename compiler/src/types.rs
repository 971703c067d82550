//! The `types` pass: what is known about values, and the checks that this makes needless.
//!
//! ```text
//! switch_on_tag   list, A1, L1            switch_on_tag   list, A1, L1
//! get_list        A1                =>    load_field      A1, 1, A1
//! unify_void      1
//! unify_variable  A1
//! ```
//!
//! Code generation carries these facts forward and asks before it emits a check. A self-call enters
//! its predicate past the tests that its facts decide.

use std::cmp::Ordering;

use aipsim::{BoxHeader, BoxKind, Cell, Condition, Functor, Label, Tag, Tags, Terms, switch_key};

use crate::clause::{Clause, Goal, Store, Test, Variable};
use crate::generate::{State, ValueId};

/// Only the latest comparisons are remembered, so that a long clause takes linear time.
const MAX_RELATIONS: usize = 16;
/// How many subterms of an expression are searched for its operands.
const SEARCHED_SUBTERMS: usize = 64;

/// What a term may be.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Fact {
    pub tags: Tags,
    /// The atom, unboxed integer or functor that it is.
    pub key: Option<Cell>,
}

impl Default for Fact {
    fn default() -> Fact {
        Tags::all().into()
    }
}

impl From<Tags> for Fact {
    fn from(tags: Tags) -> Fact {
        let key = (tags == Tags::LIST).then_some(Functor::LIST.cell());
        Fact { tags, key }
    }
}

impl Fact {
    /// What a [`switch_key`] tells.
    pub fn of_key(key: Cell) -> Fact {
        let tags = match key.tag() {
            Tag::Boxed => return Tags::BOXED.into(),
            Tag::Atom => Tags::ATOM,
            Tag::Integer => Tags::INTEGER,
            _ if key == Functor::LIST.cell() => Tags::LIST,
            _ => Tags::STRUCTURE,
        };
        Fact {
            tags,
            key: Some(key),
        }
    }

    /// What the text of a term tells.
    pub fn of_term(store: &Store, term: Cell) -> Fact {
        let term = store.deref(term);
        if term.is(Tag::Boxed) {
            let is_float = BoxHeader(store.boxed(term)[0]).kind() == BoxKind::Float;
            return if is_float { Tags::FLOAT } else { Tags::BIG }.into();
        }
        switch_key(store, term).map_or_else(Fact::default, Fact::of_key)
    }

    pub fn is_bound(self) -> bool {
        !self.tags.contains(Tags::VARIABLE)
    }

    pub fn is(self, tags: Tags) -> bool {
        tags.contains(self.tags)
    }

    pub fn constant(self) -> Option<Cell> {
        self.key.filter(|key| !key.is(Tag::Functor))
    }

    /// Both hold.
    pub fn and(self, other: Fact) -> Fact {
        let both = Fact::from(self.tags & other.tags);
        Fact {
            key: self.key.or(other.key).or(both.key),
            ..both
        }
    }

    /// One of them holds.
    pub fn or(self, other: Fact) -> Fact {
        Fact {
            tags: self.tags | other.tags,
            key: self.key.filter(|_| self.key == other.key),
        }
    }

    pub fn implies(self, other: Fact) -> bool {
        self.is(other.tags) && (other.key.is_none() || self.key == other.key)
    }

    /// Whether terms that are so cannot be identical.
    pub fn excludes(self, other: Fact) -> bool {
        !self.tags.intersects(other.tags) || self.key.zip(other.key).is_some_and(|(a, b)| a != b)
    }
}

/// An operand of a test whose outcome can be remembered.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Side {
    Value(ValueId),
    Constant(Cell),
}

/// The outcomes that a comparison of two terms may still have.
#[derive(Clone, Copy, Debug)]
pub struct Relation {
    pub numeric: bool,
    sides: (Side, Side),
    /// The bits of a [`Condition`], and [`UNORDERED`].
    outcomes: u8,
}

/// The outcome of comparing a NaN.
const UNORDERED: u8 = 8;

fn outcomes(condition: Condition) -> u8 {
    condition as u8
        | if condition == Condition::NotEqual {
            UNORDERED
        } else {
            0
        }
}

impl State {
    pub fn fact(&self, side: Side) -> Fact {
        match side {
            Side::Value(id) => self[id].fact,
            Side::Constant(constant) => Fact::of_key(constant),
        }
    }

    /// Whether a test neither raises an error nor evaluates an expression.
    pub fn is_safe(&self, test: Test<Side>) -> bool {
        match test {
            Test::Numbers(_, a, b) => self.fact(a).or(self.fact(b)).is(Tags::NUMBER),
            _ => true,
        }
    }

    /// The outcome of a test, if it is known.
    pub fn decide(&self, test: Test<Side>) -> Option<bool> {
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
        let mut possible = if may_be_nan { 15 } else { 15 & !UNORDERED };
        if !numeric && a.excludes(b) {
            possible &= Condition::NotEqual as u8;
        }
        for relation in self.relations.iter().filter(|it| it.numeric == numeric) {
            let bits = relation.outcomes;
            if relation.sides == (left, right) {
                possible &= bits;
            } else if relation.sides == (right, left) {
                possible &= bits & (2 | UNORDERED) | (bits & 1) << 2 | bits >> 2 & 1;
            }
        }
        let passing = possible & outcomes(condition);
        (passing == 0 || passing == possible).then_some(passing != 0)
    }

    /// Notes the outcome of a test.
    pub fn assume(&mut self, test: Test<Side>, passed: bool) {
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
                if self.relations.len() == MAX_RELATIONS {
                    self.relations.remove(0);
                }
                self.relations.push(Relation {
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

/// A place in a predicate's code, with what is known there about each argument. An argument about
/// which anything is known is also dereferenced.
pub struct Entry {
    pub label: Label,
    pub arguments: Vec<Fact>,
}

/// The latest of the `entries` whose facts a call has.
pub fn entry_for<'a>(call: &Entry, entries: &'a [Entry]) -> Option<&'a Entry> {
    entries.iter().rfind(|entry| {
        let mut pairs = call.arguments.iter().zip(&entry.arguments);
        pairs.all(|(given, &needed)| given.implies(needed))
    })
}

/// Whether it pays to check once, at the entry, that an argument is a number: because a loop
/// then never checks it again, or because every clause would check it and some more than once.
pub fn pays_to_check_number<'a>(
    clauses: impl Iterator<Item = &'a Clause>,
    argument: usize,
) -> bool {
    let (mut loops, mut always, mut repeatedly) = (false, true, false);
    for clause in clauses {
        let parameter = clause.head[argument];
        let Some(variable) = clause.store.variable(parameter) else {
            if !Fact::of_term(&clause.store, parameter).is(Tags::NUMBER) {
                return false;
            }
            continue;
        };
        let mut usage = Usage::new(clause, variable, argument);
        usage.goals(&clause.body);
        if usage.polymorphic {
            return false;
        }
        let in_head = clause
            .occurrences
            .from(variable, 0)
            .take_while(|&it| it == 0)
            .count();
        let needed = usage.before_call && in_head == 1;
        loops |= needed && usage.passes_number;
        repeatedly |= needed && usage.evaluations > 1;
        always &= needed;
    }
    loops || always && repeatedly
}

/// How a clause uses the variable that is one of its arguments.
struct Usage<'a> {
    clause: &'a Clause,
    variable: Variable,
    argument: usize,
    evaluations: usize,
    /// Whether it is evaluated before anything could bind it.
    before_call: bool,
    may_be_bound: bool,
    /// Whether a self-call has a number for the argument, given that this call has.
    passes_number: bool,
    polymorphic: bool,
    results: Vec<Cell>,
}

impl<'a> Usage<'a> {
    fn new(clause: &'a Clause, variable: Variable, argument: usize) -> Usage<'a> {
        Usage {
            clause,
            variable,
            argument,
            evaluations: 0,
            before_call: false,
            may_be_bound: false,
            passes_number: false,
            polymorphic: false,
            results: Vec::new(),
        }
    }

    fn count(&self, term: Cell) -> usize {
        let variables = self.clause.store.first_variables(term, SEARCHED_SUBTERMS);
        variables.filter(|&it| it == self.variable).count()
    }

    fn evaluate(&mut self, expression: Cell) {
        self.evaluations += self.count(expression);
        self.before_call |= self.evaluations > 0 && !self.may_be_bound;
    }

    fn goals(&mut self, goals: &[Goal]) {
        let store = &self.clause.store;
        for goal in goals {
            match *goal {
                Goal::Is(result, expression) => {
                    self.evaluate(expression);
                    self.may_be_bound |= self.count(result) > 0;
                    self.results.push(store.deref(result));
                }
                Goal::Test(Test::Numbers(_, left, right)) => {
                    self.evaluate(left);
                    self.evaluate(right);
                }
                Goal::Test(Test::Tags(tags, of)) if store.variable(of) == Some(self.variable) => {
                    self.polymorphic |= self.evaluations == 0 && !Tags::NUMBER.contains(tags);
                    self.evaluate(of);
                }
                Goal::Unify(ref pairs) => {
                    self.may_be_bound |= pairs
                        .iter()
                        .any(|&(a, b)| self.count(a) + self.count(b) > 0)
                }
                Goal::Call {
                    ref arguments,
                    recursive,
                    ..
                } => {
                    self.may_be_bound |= arguments.iter().any(|&it| self.count(it) > 0);
                    if recursive {
                        let given = store.deref(arguments[self.argument]);
                        self.passes_number |= store.variable(given) == Some(self.variable)
                            || given.is(Tag::Integer)
                            || self
                                .results
                                .iter()
                                .rev()
                                .take(SEARCHED_SUBTERMS)
                                .any(|&it| it == given);
                    }
                }
                Goal::Choice(ref branches) => {
                    for branch in branches {
                        self.goals(&branch.condition);
                        self.goals(&branch.body);
                    }
                }
                _ => {}
            }
        }
    }
}
