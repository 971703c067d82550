//! Hashes a term by its text, so that the hash is the same in every run and however it is shared.

use aipsim::{Atom, Cell, Tag, Terms};
use rustc_hash::FxHashMap;

use super::Heap;
use super::walk::{Arguments, Entered};
use crate::error::Error;

/// Makes each bit of the result depend on every bit of `word`: the last step of SplitMix64.
pub(crate) fn scramble(word: u64) -> u64 {
    let word = (word ^ (word >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let word = (word ^ (word >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    word ^ (word >> 31)
}

fn combine(hash: u64, word: u64) -> u64 {
    scramble(hash.wrapping_mul(0x9e37_79b9_7f4a_7c15).wrapping_add(word))
}

/// A compound whose arguments are being hashed.
struct OpenCompound {
    compound: Cell,
    arguments: Arguments,
    hash: u64,
    /// Whether it has been met before, so that its hash is worth keeping.
    shared: bool,
}

impl Heap {
    /// A hash that variants share. A cyclic term has none.
    pub(crate) fn variant_hash(&mut self, root: Cell) -> Result<u64, Error> {
        let (mut entered, mut known_acyclic) = (Entered::default(), false);
        let (mut variables, mut shared_hashes) = (FxHashMap::default(), FxHashMap::default());
        let mut path: Vec<OpenCompound> = Vec::new();
        let mut term = self.deref(root);
        loop {
            self.charge(1);
            let mut done = match (term.tag(), self.functor(term)) {
                (Tag::Atom, Some(functor)) => Some(self.name_hash(functor.name())),
                (Tag::Ref, _) => {
                    variables.try_reserve(1)?;
                    let count = variables.len() as u64;
                    Some(combine(1, *variables.entry(term).or_insert(count)))
                }
                (Tag::Boxed, _) => Some(
                    self.boxed(term)
                        .iter()
                        .fold(2, |hash, word| combine(hash, word.0)),
                ),
                (_, None) => Some(combine(3, term.0)),
                (_, Some(_)) if shared_hashes.contains_key(&term) => Some(shared_hashes[&term]),
                (_, Some(functor)) => {
                    let shared = !entered.enter(term);
                    if shared
                        && !std::mem::replace(&mut known_acyclic, true)
                        && !self.is_acyclic(root)
                    {
                        return Err(Error::Type("acyclic_term", root));
                    }
                    let hash = combine(self.name_hash(functor.name()), functor.arity() as u64);
                    path.try_reserve(1)?;
                    path.push(OpenCompound {
                        compound: term,
                        arguments: Arguments::of(self, term),
                        hash,
                        shared,
                    });
                    None
                }
            };
            term = loop {
                let Some(open) = path.last_mut() else {
                    return Ok(done.unwrap_or_default());
                };
                if let Some(hash) = done {
                    open.hash = combine(open.hash, hash);
                }
                if let Some(argument) = open.arguments.take(self) {
                    break argument;
                }
                if open.shared {
                    shared_hashes.try_reserve(1)?;
                    shared_hashes.insert(open.compound, open.hash);
                }
                done = path.pop().map(|open| open.hash);
            };
        }
    }

    fn name_hash(&self, name: Atom) -> u64 {
        let bytes = self.text(name).as_bytes();
        let word = |chunk: &[u8]| {
            chunk
                .iter()
                .fold(0, |word, &byte| word << 8 | u64::from(byte))
        };
        bytes
            .chunks(8)
            .map(word)
            .fold(4 + bytes.len() as u64, combine)
    }
}
