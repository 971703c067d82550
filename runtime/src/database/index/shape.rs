//! What a row's key is made of: some places in its arguments.
//!
//! For calls such as `reading(at(7, _), low, _)` the shape may be the first argument of the first
//! argument, together with the second argument.

use aipsim::{Cell, Tag, Terms, switch_key};

use crate::heap::scramble;

/// A part of the arguments.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Place {
    pub argument: usize,
    /// The positions that lead from that argument down to a subterm.
    pub path: Vec<usize>,
    /// How much of the subterm counts, in subterms from left to right. With 1 it is only the top.
    pub extent: usize,
}

/// The places of a key, in order.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Shape(pub Vec<Place>);

#[inline(always)]
fn mix(hash: u64, word: u64) -> u64 {
    let product = u128::from(hash ^ word) * 0x9e37_79b9_7f4a_7c15;
    product as u64 ^ (product >> 64) as u64
}

/// The terms that a walk has yet to visit. Nearly all walks need only a few, and allocate nothing.
struct Pending<'a> {
    near: [&'a [Cell]; 4],
    count: usize,
    far: Vec<&'a [Cell]>,
}

impl<'a> Pending<'a> {
    #[inline]
    fn push(&mut self, run: &'a [Cell]) {
        match self.near.get_mut(self.count) {
            Some(place) => *place = run,
            None => self.far.push(run),
        }
        self.count += 1;
    }

    #[inline]
    fn pop(&mut self) -> Option<&'a [Cell]> {
        self.count = self.count.checked_sub(1)?;
        self.near
            .get(self.count)
            .copied()
            .or_else(|| self.far.pop())
    }
}

/// What an index knows a dereferenced term by. The AIP's key of a long string is made from a sample,
/// which texts that are much alike would share.
#[inline(always)]
fn key_of(terms: &impl Terms, term: Cell) -> Option<u64> {
    if term.is(Tag::Boxed) {
        return Some((terms.boxed(term).iter()).fold(0, |hash, word| mix(hash, word.0)));
    }
    switch_key(terms, term).map(|key| key.0)
}

/// Hashes so many subterms of a dereferenced term, from left to right. If one of them is a variable,
/// the error is the number of those before it.
pub(super) fn hash_prefix(terms: &impl Terms, mut term: Cell, extent: usize) -> Result<u64, usize> {
    let (mut hash, mut run): (u64, &[Cell]) = (0, &[]);
    let mut pending = Pending {
        near: [&[]; 4],
        count: 0,
        far: Vec::new(),
    };
    for visited in 0..extent {
        hash = mix(hash, key_of(terms, term).ok_or(visited)?);
        if term.is_compound() {
            if !run.is_empty() {
                pending.push(run);
            }
            run = terms.arguments(term);
        } else if run.is_empty() {
            run = pending.pop().unwrap_or_default();
        }
        let Some((&next, rest)) = run.split_first() else {
            break;
        };
        (term, run) = (terms.deref(next), rest);
    }
    Ok(hash)
}

impl Place {
    /// A hash of what is at the place, or `None` if a variable is in the way. Arguments that unify
    /// and both have a hash have the same.
    #[inline(always)]
    pub fn hash(&self, terms: &impl Terms, arguments: &[Cell]) -> Option<u64> {
        let mut term = terms.deref(arguments[self.argument]);
        for &position in &self.path {
            match terms.arguments(term).get(position) {
                Some(&inner) => term = terms.deref(inner),
                None => return (!term.is(Tag::Ref)).then_some(0),
            }
        }
        if self.extent > 1 && term.is_compound() {
            hash_prefix(terms, term, self.extent).ok()
        } else {
            key_of(terms, term)
        }
    }
}

impl Shape {
    /// The key of some arguments, unless a variable is at one of the places.
    #[inline(always)]
    pub fn key(&self, terms: &impl Terms, arguments: &[Cell]) -> Option<u32> {
        let mut hash = 0;
        for place in &self.0 {
            hash = mix(hash, place.hash(terms, arguments)?);
        }
        Some(scramble(hash) as u32)
    }

    /// The shape with the places of both.
    pub fn union(mut self, other: &Shape) -> Shape {
        self.0.extend_from_slice(&other.0);
        self.0.sort();
        self.0.dedup();
        self
    }
}
