//! One hash index of a predicate's clauses: a chain, in clause order, for each key.

use std::hash::{Hash, Hasher};

use aipsim::{Cell, Terms, switch_key};
use rustc_hash::{FxHashMap, FxHasher};

use super::Clause;

/// No clause.
pub(super) const NONE: u32 = u32::MAX;

/// How much of a term its whole key covers.
const MAX_HASHED_SUBTERMS: usize = 128;

/// What a clause's key is taken from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Keying {
    /// No clause has a key, so one chain holds them all.
    Nothing,
    /// The constant or the functor in an argument.
    Top(usize),
    /// A hash of all that is in an argument.
    Whole(usize),
}

/// A hash of a term's first subterms, breadth first; `None` if one of them is a variable. Terms
/// that unify and both have a hash have the same.
pub(super) fn whole_key(terms: &impl Terms, term: Cell) -> Option<Cell> {
    let (mut queue, mut hasher) = ([term; MAX_HASHED_SUBTERMS], FxHasher::default());
    let (mut next, mut end) = (0, 1);
    while next < end {
        let subterm = terms.deref(queue[next]);
        switch_key(terms, subterm)?.hash(&mut hasher);
        for (place, &argument) in queue[end..].iter_mut().zip(terms.arguments(subterm)) {
            *place = argument;
            end += 1;
        }
        next += 1;
    }
    Some(Cell(hasher.finish()))
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Chain {
    pub first: u32,
    last: u32,
    pub length: u32,
}

const EMPTY: Chain = Chain {
    first: NONE,
    last: NONE,
    length: 0,
};

#[derive(Clone, Copy, Debug)]
pub(super) struct Links {
    previous: u32,
    pub next: u32,
    /// This clause, or a later one with only erased clauses from here to there.
    pub shortcut: u32,
}

#[derive(Debug)]
pub(super) struct Index {
    pub keying: Keying,
    keyed: FxHashMap<Cell, Chain>,
    /// The clauses that have no key, and so may match any.
    pub unkeyed: Chain,
    /// By clause.
    pub links: Vec<Links>,
}

impl Index {
    pub fn new(keying: Keying) -> Index {
        Index {
            keying,
            keyed: FxHashMap::default(),
            unkeyed: EMPTY,
            links: Vec::new(),
        }
    }

    #[inline]
    pub fn chain(&self, key: Cell) -> Chain {
        self.keyed.get(&key).copied().unwrap_or(EMPTY)
    }

    #[inline]
    fn key(&self, clause: &Clause) -> Option<Cell> {
        let record = &clause.record;
        match self.keying {
            Keying::Nothing => None,
            Keying::Top(argument) => switch_key(record, record.argument(clause.head, argument)),
            Keying::Whole(argument) => whole_key(record, record.argument(clause.head, argument)),
        }
    }

    pub fn insert(&mut self, id: u32, clause: &Clause, at_end: bool) {
        let chain = match self.key(clause) {
            Some(key) => self.keyed.entry(key).or_insert(EMPTY),
            None => &mut self.unkeyed,
        };
        let (previous, next) = if at_end {
            (chain.last, NONE)
        } else {
            (NONE, chain.first)
        };
        let links = Links {
            previous,
            next,
            shortcut: id,
        };
        if self.links.len() <= id as usize {
            self.links.resize(id as usize + 1, links);
        }
        self.links[id as usize] = links;
        chain.length += 1;
        join(&mut self.links, chain, previous, id);
        join(&mut self.links, chain, id, next);
    }

    pub fn remove(&mut self, id: u32, clause: &Clause) {
        let key = self.key(clause);
        let chain = key
            .and_then(|key| self.keyed.get_mut(&key))
            .unwrap_or(&mut self.unkeyed);
        let Links { previous, next, .. } = self.links[id as usize];
        join(&mut self.links, chain, previous, next);
        chain.length -= 1;
        if let (0, Some(key)) = (chain.length, key) {
            self.keyed.remove(&key);
        }
    }
}

/// Makes two clauses neighbours; either may be an end of the chain.
#[inline(always)]
fn join(links: &mut [Links], chain: &mut Chain, left: u32, right: u32) {
    *links
        .get_mut(left as usize)
        .map_or(&mut chain.first, |links| &mut links.next) = right;
    *links
        .get_mut(right as usize)
        .map_or(&mut chain.last, |links| &mut links.previous) = left;
}
