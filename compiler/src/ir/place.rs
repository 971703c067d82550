//! Places in a head: the arguments and their subterms, which an index can look at.

use aipsim::{Cell, Terms, switch_key};

use super::source::SourceClause;

/// How deep into an argument an index may look, and at how many arguments of each structure.
const MAX_DEPTH: usize = 3;
const MAX_WIDTH: usize = 8;
/// How many arguments an index may look at.
pub const MAX_INDEXED_ARGUMENTS: u32 = 16;

/// An argument of the predicate, or a subterm of one. All numbers count from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct HeadPlace {
    pub argument: u32,
    depth: u8,
    steps: [u8; MAX_DEPTH],
}

impl HeadPlace {
    pub fn argument(argument: u32) -> HeadPlace {
        HeadPlace {
            argument,
            depth: 0,
            steps: [0; MAX_DEPTH],
        }
    }

    /// The place of the compound term that this one lies in, and the position in it.
    pub fn parent(mut self) -> Option<(HeadPlace, usize)> {
        self.depth = self.depth.checked_sub(1)?;
        let step = std::mem::take(&mut self.steps[usize::from(self.depth)]);
        Some((self, step.into()))
    }

    /// The positions that lead from the argument down to this place.
    pub fn path(&self) -> &[u8] {
        &self.steps[..self.depth.into()]
    }

    /// The places of the arguments of a compound term that is here, as far as they are looked at.
    pub fn inside(self, arity: usize) -> impl Iterator<Item = HeadPlace> {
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
        let mut term = clause.record.arguments(clause.pattern)[self.argument as usize];
        for &step in self.path() {
            term = *clause.record.arguments(term).get(usize::from(step))?;
        }
        switch_key(clause.record, term)
    }
}

impl std::fmt::Display for HeadPlace {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        for step in self.path().iter().rev() {
            write!(out, "field {} of ", step + 1)?;
        }
        write!(out, "argument {}", self.argument + 1)
    }
}
