//! Finds the calls of the user's predicates that are variants of earlier ones.
//!
//! Only a hash of each call is kept, and the work and the memory are bounded. A call that is passed
//! over counts as a new one, so the repeats are never overstated.

use std::hash::Hasher;

use aipsim::{Cell, Record, Tag, Terms};
use rustc_hash::{FxHashSet, FxHasher};

use super::{PredicateKind, PredicateProfile};
use crate::heap::{Heap, scramble};

/// A call with more cells than this is passed over, and so is a cyclic one.
const MAX_CELLS: usize = 256;
/// A predicate is given up once it has had so many new calls.
const MAX_OTHERS: u64 = 1 << 16;
/// No more hashes than this are kept for all predicates together.
const MAX_HASHES: usize = 1 << 20;

#[derive(Default)]
pub(super) struct SeenCalls {
    hashes: FxHashSet<u64>,
    /// Only the storage of these two is kept from one call to the next.
    pending: Vec<Cell>,
    variables: Vec<Cell>,
}

impl SeenCalls {
    /// Notes a call of the row at a position. Its arguments are in the registers.
    pub fn note(&mut self, heap: &Heap, position: usize, row: &mut PredicateProfile) {
        let is_static = matches!(
            row.kind,
            PredicateKind::Compiled | PredicateKind::Interpreted
        );
        let repeats = &mut row.repeats;
        if !is_static || repeats.others >= MAX_OTHERS {
            return;
        }
        match self.hash(heap, position, &heap.memory.registers()[..row.bound.len()]) {
            Some((hash, cells)) if self.hashes.contains(&hash) => {
                repeats.calls += 1;
                repeats.cells += cells as u64;
            }
            new => {
                repeats.others += 1;
                let has_room = self.hashes.len() < MAX_HASHES;
                self.hashes.extend(new.filter(|_| has_room).map(|it| it.0));
            }
        }
    }

    /// A hash that all variants of a call share, and the number of its cells.
    fn hash(&mut self, heap: &Heap, position: usize, arguments: &[Cell]) -> Option<(u64, usize)> {
        let (mut hasher, mut cells) = (FxHasher::default(), arguments.len());
        let mut write = |cell: &Cell| hasher.write_u64(scramble(cell.0));
        write(&Cell::integer(position as i64));
        self.variables.clear();
        self.pending.clear();
        self.pending.extend(arguments);
        while let Some(term) = self.pending.pop() {
            let term = heap.deref(term);
            let parts = match term.tag() {
                Tag::Boxed => heap.boxed(term),
                _ => heap.arguments(term),
            };
            cells += parts.len();
            if cells > MAX_CELLS {
                return None;
            }
            match term.tag() {
                Tag::Ref => write(&self.numbered(term)),
                Tag::Boxed => parts.iter().for_each(&mut write),
                _ => {
                    write(&heap.functor(term).map_or(term, |it| it.cell()));
                    self.pending.extend(parts);
                }
            }
        }
        Some((hasher.finish(), cells))
    }

    fn numbered(&mut self, variable: Cell) -> Cell {
        let known = self.variables.iter().position(|&it| it == variable);
        Record::variable(known.unwrap_or_else(|| {
            self.variables.push(variable);
            self.variables.len() - 1
        }))
    }
}
