//! Constant terms: ground terms that nothing moves, changes or frees, until all of them are cleared.
//!
//! They refer only to one another, so the collector passes them by. Tables keep their terms here,
//! and hand them out without copying.

use super::{Memory, NoRoom};
use crate::{Address, Cell, Functor, Tag};

impl Memory {
    /// Whether a dereferenced term lies among the constant terms.
    #[inline(always)]
    pub fn is_constant(&self, term: Cell) -> bool {
        term.is_pointer() && self.state.is_constant(term.address())
    }

    /// All their words. The first is at [`Memory::constants_start`].
    pub fn constant_words(&self) -> &[Cell] {
        self.words(self.state.constants, self.areas().lasting_end)
    }

    pub fn constants_start(&self) -> Address {
        self.state.constants
    }

    fn allocate_constant(&mut self, cells: usize) -> Result<Address, NoRoom> {
        let state = &mut *self.state;
        if cells > state.constants.cells_from(state.lasting_top) {
            return Err(NoRoom);
        }
        state.constants = state.constants.minus(cells);
        Ok(state.constants)
    }

    /// Adds a compound term whose arguments are atoms, unboxed integers or constant terms.
    #[inline]
    pub fn constant_compound(
        &mut self,
        functor: Functor,
        arguments: &[Cell],
    ) -> Result<Cell, NoRoom> {
        let is_allowed = |&it: &Cell| {
            it.is(Tag::Atom) || it.is(Tag::Integer) || self.is_constant(it) && !it.is(Tag::Ref)
        };
        assert!(
            !arguments.is_empty()
                && arguments.len() == functor.arity()
                && arguments.iter().all(is_allowed)
        );
        let start = self.allocate_constant(functor.cells())?;
        let is_list = functor == Functor::LIST;
        let cells = (!is_list).then(|| functor.cell()).into_iter();
        for (offset, cell) in cells.chain(arguments.iter().copied()).enumerate() {
            self.state.store(start.plus(offset), cell);
        }
        Ok(Cell::pointer(
            if is_list { Tag::List } else { Tag::Structure },
            start,
        ))
    }

    /// Adds a boxed term, given its header and its raw words.
    pub fn constant_box(&mut self, words: &[Cell]) -> Result<Cell, NoRoom> {
        assert!(
            words[0].is(Tag::BoxHeader) && crate::BoxHeader(words[0]).words() + 1 == words.len()
        );
        let start = self.allocate_constant(words.len())?;
        for (offset, &word) in words.iter().enumerate() {
            self.state.store(start.plus(offset), word);
        }
        Ok(Cell::pointer(Tag::Boxed, start))
    }

    /// Frees all constant terms. No term that is in use may refer to one.
    pub fn clear_constants(&mut self) {
        let end = self.areas().lasting_end;
        self.mapping.release(self.state.constants, end);
        self.state.constants = end;
    }
}
