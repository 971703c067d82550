//! Hashing for a unify-join, in which both sides may have structure and variables.
//!
//! An index has a key for each place where the patterns that use it are bound. A tuple is filed
//! under the hash of just those keys at which it is bound too, so a look-up makes one probe for
//! each such set of keys. A relation of ground facts has only one.

use std::hash::{Hash, Hasher};

use aipsim::{Cell, Tag, Terms};
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHasher};

use super::Tuple;
use super::chains::{Chains, Row};

const MAX_DEPTH: usize = 4;
/// A set of keys is one bit for each.
type KeySet = u32;
const MAX_KEYS: usize = KeySet::BITS as usize;

/// A place in a tuple.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Key {
    /// Argument positions, from the root down.
    path: [u32; MAX_DEPTH],
    depth: usize,
    /// Whether the whole subterm counts, or only its functor.
    whole: bool,
}

impl Key {
    /// `None` if a variable leaves open what a tuple has here.
    fn hash_in(self, tuple: Tuple) -> Option<u64> {
        let mut term = tuple.root;
        for &position in &self.path[..self.depth] {
            match tuple.arguments(term).get(position as usize) {
                Some(&argument) => term = argument,
                None => return (!term.is(Tag::Ref)).then_some(0),
            }
        }
        match tuple.functor(term) {
            Some(functor) if !self.whole => Some(functor.cell().0),
            _ => hash_ground(tuple, term),
        }
    }
}

/// `None` if the term has a variable.
fn hash_ground(tuple: Tuple, term: Cell) -> Option<u64> {
    let (mut hasher, mut pending, mut next) = (FxHasher::default(), Vec::new(), Some(term));
    while let Some(term) = next {
        match term.tag() {
            Tag::Ref => return None,
            Tag::Boxed => tuple.boxed(term).hash(&mut hasher),
            Tag::Structure | Tag::List => {
                tuple.functor(term).hash(&mut hasher);
                pending.extend_from_slice(tuple.arguments(term));
            }
            _ => term.hash(&mut hasher),
        }
        next = pending.pop();
    }
    Some(hasher.finish())
}

/// The places at which a pattern is bound. `finely` splits ground arguments into theirs, which
/// tuples with variables are likelier to have bound.
pub(super) fn keys_of(pattern: Tuple, finely: bool) -> Vec<Key> {
    let mut keys = Vec::new();
    add_keys(pattern, pattern.root, Key::default(), finely, &mut keys);
    keys
}

/// Recurses no deeper than [`MAX_DEPTH`].
fn add_keys(pattern: Tuple, term: Cell, place: Key, finely: bool, keys: &mut Vec<Key>) {
    for (position, &argument) in pattern.arguments(term).iter().enumerate() {
        if argument.is(Tag::Ref) || keys.len() == MAX_KEYS {
            continue;
        }
        let mut key = Key {
            depth: place.depth + 1,
            ..place
        };
        key.path[place.depth] = position as u32;
        key.whole = !argument.is_compound() || !finely && hash_ground(pattern, argument).is_some();
        keys.push(key);
        if !key.whole && key.depth < MAX_DEPTH {
            add_keys(pattern, argument, key, false, keys);
        }
    }
}

pub(super) struct Index {
    keys: Vec<Key>,
    /// Each set of keys that some tuple has bound.
    key_sets: IndexSet<KeySet, FxBuildHasher>,
    chains: Chains,
}

/// The keys that a tuple has bound among `wanted`, and their joint hash.
fn hash_keys(keys: &[Key], wanted: KeySet, tuple: Tuple) -> (KeySet, u64) {
    let (mut bound, mut hasher) = (0, FxHasher::default());
    for (number, key) in keys.iter().enumerate() {
        if wanted >> number & 1 == 1
            && let Some(hash) = key.hash_in(tuple)
        {
            bound |= 1 << number;
            hasher.write_u64(hash);
        }
    }
    hasher.write_u32(bound);
    (bound, hasher.finish())
}

impl Index {
    pub fn new(keys: Vec<Key>) -> Index {
        Index {
            keys,
            key_sets: IndexSet::default(),
            chains: Chains::default(),
        }
    }

    pub fn keys(&self) -> &[Key] {
        &self.keys
    }

    pub fn bytes(&self) -> usize {
        self.chains.bytes()
    }

    /// Whether a pattern is bound at every key, as [`Index::retain`] needs.
    pub fn serves(&self, pattern: Tuple) -> bool {
        self.keys.iter().all(|key| key.hash_in(pattern).is_some())
    }

    pub fn add(&mut self, row: Row, tuple: Tuple) {
        let (bound, hash) = hash_keys(&self.keys, KeySet::MAX, tuple);
        self.key_sets.insert(bound);
        self.chains.append(hash, row);
    }

    /// Shows `keep` each row that may unify with a pattern, and forgets those that it refuses.
    pub fn retain(&mut self, pattern: Tuple, mut keep: impl FnMut(Row) -> bool) {
        for &bound in &self.key_sets {
            let (_, hash) = hash_keys(&self.keys, bound, pattern);
            self.chains.retain(hash, &mut keep);
        }
    }
}
