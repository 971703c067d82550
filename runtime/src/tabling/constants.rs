//! Keeps one copy of each ground term of the tables, among the AIP's constant terms.
//!
//! Equal terms so have equal cells. A term that has come from a table, or any part of one, is
//! recognised by its address, and is neither walked nor copied when it goes into a table again.

use aipsim::{Address, BoxHeader, CELL_BYTES, Cell, Functor, Tag, Terms};
use rustc_hash::FxHashMap;

use super::index::Index;
use super::rows::hash_of;
use crate::error::Error;
use crate::heap::Heap;

/// What a term takes in the index, with room to grow.
const INDEX_BYTES: usize = CELL_BYTES + Index::ITEM_BYTES;

#[derive(Default)]
pub(super) struct Constants {
    index: Index,
    terms: Vec<Cell>,
    /// What has been counted against the memory limit.
    pub bytes: usize,
}

/// The words that a compound or a boxed term takes.
#[inline(always)]
fn words(terms: &impl Terms, term: Cell) -> &[Cell] {
    match terms.functor(term) {
        Some(functor) => terms.cells(term.address(), functor.cells()),
        None => terms.boxed(term),
    }
}

impl Constants {
    /// The term that has a tag and these words, in which every pointer leads to a constant term.
    #[inline]
    pub fn term(&mut self, heap: &mut Heap, tag: Tag, own: &[Cell]) -> Result<Cell, Error> {
        let hash = hash_of(own);
        let is_same = |it: Cell| it.is(tag) && words(heap, it) == own;
        if let Some(known) = self.index.find(hash, |it| is_same(self.terms[it as usize])) {
            return Ok(self.terms[known as usize]);
        }
        let bytes = own.len() * CELL_BYTES + INDEX_BYTES;
        heap.claim_outside(bytes)?;
        self.bytes += bytes;
        let term = match tag {
            Tag::Boxed => heap.memory.constant_box(own),
            Tag::List => heap.memory.constant_compound(Functor::LIST, own),
            _ => (heap.memory).constant_compound(Functor::from_cell(own[0]), &own[1..]),
        }?;
        self.terms.try_reserve(1)?;
        self.index.push(hash)?;
        self.terms.push(term);
        Ok(term)
    }

    pub fn clear(&mut self, heap: &mut Heap) {
        heap.shrink_outside(self.bytes);
        heap.memory.clear_constants();
        *self = Constants::default();
    }

    /// Clears the terms, and gives a way to bring back those that are still needed. `None` if the
    /// system might not have the memory for that, in which case nothing has changed.
    pub fn start_afresh(&mut self, heap: &mut Heap) -> Option<Former> {
        Heap::check_system(2 * self.bytes).ok()?;
        let former = Former {
            start: heap.memory.constants_start(),
            words: heap.memory.constant_words().to_vec(),
            moved: FxHashMap::default(),
        };
        self.clear(heap);
        Some(former)
    }
}

/// A copy of the constant terms from before they were cleared.
pub(super) struct Former {
    start: Address,
    words: Vec<Cell>,
    moved: FxHashMap<Cell, Cell>,
}

impl Former {
    fn words(&self, term: Cell) -> &[Cell] {
        let rest = &self.words[term.address().cells_from(self.start)..];
        match term.tag() {
            Tag::Boxed => &rest[..1 + BoxHeader(rest[0]).words()],
            Tag::List => &rest[..2],
            _ => &rest[..Functor::from_cell(rest[0]).cells()],
        }
    }

    /// What a cell of a row is now.
    pub fn bring_back(
        &mut self,
        heap: &mut Heap,
        constants: &mut Constants,
        cell: Cell,
    ) -> Result<Cell, Error> {
        let is_former = |cell: &Cell| cell.is_pointer() && !cell.is(Tag::Ref);
        let mut pending = Vec::from_iter(Some(cell).filter(is_former));
        while let Some(&term) = pending.last() {
            if self.moved.contains_key(&term) {
                pending.pop();
                continue;
            }
            let (mut own, waiting) = (self.words(term).to_vec(), pending.len());
            for part in own
                .iter_mut()
                .filter(|it| !term.is(Tag::Boxed) && is_former(it))
            {
                match self.moved.get(part) {
                    Some(&moved) => *part = moved,
                    None => pending.push(*part),
                }
            }
            if pending.len() == waiting {
                self.moved
                    .insert(term, constants.term(heap, term.tag(), &own)?);
            }
        }
        Ok(self.moved.get(&cell).copied().unwrap_or(cell))
    }
}
