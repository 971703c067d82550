//! The form that `dispatch` makes: the decision tree that takes a call to the clauses that may
//! match it. Clauses are named by their positions, counting from 0.

use aipsim::{Cell, Tags};

use super::fact::{Fact, Side};
use super::goal::Test;
use super::place::HeadPlace;

pub struct Plan {
    pub tree: Tree,
    /// Which switches and tests were chosen and why, a line each, for a reader.
    pub notes: Vec<String>,
}

pub enum Tree {
    /// Tries the clauses in turn, in their shared code, which assumes nothing about the call.
    Shared(Vec<u32>),
    /// Tries the clauses in turn, some of them in copies that use what the way here has found.
    Specialised(Vec<(u32, Version)>),
    Numbers(Box<NumberCheck>),
    Guard(Box<GuardTest>),
    Switch(Box<Switch>),
}

/// The code in which a leaf runs a clause.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Version {
    Shared,
    /// A copy that runs after a choice point has been pushed for the later clauses.
    Deep,
    /// A copy whose head and guard run before any choice point is pushed.
    Shallow,
}

/// Goes to `numbers` if each of the places holds a number, and else to `otherwise`.
pub struct NumberCheck {
    pub places: Vec<HeadPlace>,
    pub numbers: Tree,
    pub otherwise: Tree,
}

/// A test from a clause's guard, made once for all clauses.
pub struct GuardTest {
    pub test: Test<Side<HeadPlace>>,
    pub passed: Tree,
    pub failed: Tree,
}

/// Branches on the term at one place. A term for which there is no arm fails.
pub struct Switch {
    pub place: HeadPlace,
    pub method: Method,
    /// Whether the place is so likely to be unbound that this is tested before anything else.
    pub variable_first: bool,
    pub list: Option<Arm>,
    pub constants: Vec<Arm>,
    pub structures: Vec<Arm>,
    pub other: Option<Arm>,
    pub variable: Option<Arm>,
}

/// The instructions with which a switch finds its arm.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Method {
    /// Warren's `switch_on_term`, and then a table or a row of tests for each kind of key.
    ByTag {
        constants: Lookup,
        structures: Lookup,
    },
    /// A test for each key in turn.
    Tests,
    /// One test of the tag and a table, for keys that are all constants or all structures.
    Table,
    /// There is one constant beside a general clause. It ends a loop, and so is the rare case.
    EndOfLoop,
}

/// How one key is found among several.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Lookup {
    Table,
    Tests,
}

/// One way out of a switch.
pub struct Arm {
    pub case: Case,
    pub tree: Tree,
}

/// The terms that take an arm.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Case {
    Variable,
    /// The terms with this [`switch_key`](aipsim::switch_key).
    Key(Cell),
    /// Every term of these kinds. The heads have one key among them, and check it themselves.
    Unchecked(Tags),
    /// The terms of these kinds that have none of the switch's keys.
    Other(Tags),
}

impl Case {
    /// What is known about a term that takes the arm.
    pub fn fact(self) -> Fact {
        match self {
            Case::Variable => Tags::VARIABLE.into(),
            Case::Key(key) => Fact::of_key(key),
            Case::Unchecked(tags) | Case::Other(tags) => tags.into(),
        }
    }

    /// Whether every term with the case's fact takes the arm.
    pub fn follows_from_fact(self) -> bool {
        match self {
            Case::Variable | Case::Unchecked(_) => true,
            Case::Key(_) => self.fact().key.is_some(),
            Case::Other(_) => false,
        }
    }
}

impl Switch {
    pub fn arms(&self) -> impl Iterator<Item = &Arm> {
        let keyed = self
            .list
            .iter()
            .chain(&self.constants)
            .chain(&self.structures);
        keyed.chain(&self.other).chain(&self.variable)
    }
}
