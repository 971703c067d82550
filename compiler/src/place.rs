//! Places in a head, and the grouping of clauses by what they have at one.

use aipsim::{Cell, Terms, switch_key};
use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use crate::SourceClause;

/// How deep into an argument an index may look, and at how many arguments of each structure.
const MAX_DEPTH: usize = 3;
const MAX_WIDTH: usize = 8;

/// An argument of the predicate, or a subterm of one. All numbers count from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Place {
    pub argument: u32,
    depth: u8,
    steps: [u8; MAX_DEPTH],
}

impl Place {
    pub fn argument(argument: u32) -> Place {
        Place {
            argument,
            depth: 0,
            steps: [0; MAX_DEPTH],
        }
    }

    pub fn path(&self) -> &[u8] {
        &self.steps[..self.depth.into()]
    }

    /// The places of the arguments of a compound term that is here, as far as they are looked at.
    pub fn inside(self, arity: usize) -> impl Iterator<Item = Place> {
        let width = if self.path().len() < MAX_DEPTH {
            arity.min(MAX_WIDTH)
        } else {
            0
        };
        (0..width as u8).map(move |step| {
            let mut inner = self;
            inner.steps[usize::from(self.depth)] = step;
            inner.depth += 1;
            inner
        })
    }

    /// The key of what a clause's head has here, unless that is a variable or lies inside one.
    pub fn key_in(self, clause: &SourceClause) -> Option<Cell> {
        let mut term = clause.record.arguments(clause.head)[self.argument as usize];
        for &step in self.path() {
            term = *clause.record.arguments(term).get(usize::from(step))?;
        }
        switch_key(clause.record, term)
    }
}

impl std::fmt::Display for Place {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        for step in self.path().iter().rev() {
            write!(out, "field {} of ", step + 1)?;
        }
        write!(out, "argument {}", self.argument + 1)
    }
}

/// Clauses, by their numbers, grouped by the key that each has at one place.
#[derive(Default)]
pub struct Cases {
    pub keyed: IndexMap<Cell, Vec<u32>, FxBuildHasher>,
    /// Those that match any key.
    pub open: Vec<u32>,
}

impl Cases {
    pub fn new(clauses: &[u32], key_of: impl Fn(u32) -> Option<Cell>) -> Cases {
        let mut cases = Cases::default();
        for &clause in clauses {
            match key_of(clause) {
                Some(key) => cases.keyed.entry(key).or_default().push(clause),
                None => cases.open.push(clause),
            }
        }
        cases
    }

    /// Whether repeating the open clauses under every key keeps the code linear in `clauses`.
    pub fn are_few_enough(&self, clauses: usize) -> bool {
        self.keyed.len() * self.open.len() <= 8 * clauses + 256
    }

    /// The clauses that can match a key, in their order.
    pub fn matching(&self, key: Cell) -> Vec<u32> {
        let mut clauses = [&self.keyed[&key][..], &self.open].concat();
        clauses.sort_unstable();
        clauses
    }
}
