//! Structures that the host keeps its own state in, read and changed with the fewest checks.
//!
//! Such state lies on the heap like any term, so backtracking, the collector and copies need not
//! know of it. A field is an argument, counting from 0, and is not dereferenced.

use super::{Memory, foreign};
use crate::{Address, Cell, Functor, Tag};

impl Memory {
    /// So many words of the heap or the lasting area. A guard lies beyond the end of both.
    #[inline(always)]
    fn few_words<const N: usize>(&self, start: Address) -> [Cell; N] {
        const { assert!(N <= 16) };
        let areas = &self.mapping.areas;
        if start.0.wrapping_sub(areas.lasting.0) >= self.term_bytes {
            foreign(start);
        }
        std::array::from_fn(|offset| areas.load(start.plus(offset)))
    }

    /// Some fields of a structure, from an index on.
    #[inline(always)]
    pub fn fields<const N: usize>(&self, structure: Cell, first: usize) -> [Cell; N] {
        self.few_words(structure.address().plus(1 + first))
    }

    #[inline(always)]
    pub fn field(&self, structure: Cell, index: usize) -> Cell {
        self.fields::<1>(structure, index)[0]
    }

    /// The head and the tail of a list cell.
    #[inline(always)]
    pub fn list_fields(&self, list: Cell) -> [Cell; 2] {
        self.few_words(list.address())
    }

    /// The functor of a term, if that is a structure.
    #[inline(always)]
    pub fn structure_functor(&self, term: Cell) -> Option<Functor> {
        let functor = || Functor::from_cell(self.few_words::<1>(term.address())[0]);
        term.is(Tag::Structure).then(functor)
    }

    /// The cell of a field that is about to be changed.
    #[inline(always)]
    fn field_cell(&self, structure: Cell, index: usize) -> Address {
        match self.structure_functor(structure) {
            Some(functor) if index < functor.arity() => structure.address().plus(1 + index),
            _ => foreign(structure.address()),
        }
    }

    /// Sets a field to a small integer until backtracking.
    #[inline(always)]
    pub fn assign_integer(&mut self, structure: Cell, index: usize, value: i64) {
        let cell = self.field_cell(structure, index);
        self.state.assign(cell, Cell::integer(value));
    }

    /// Sets a field until backtracking. The value must not be a local variable.
    #[inline(always)]
    pub fn assign_field(&mut self, structure: Cell, index: usize, value: Cell) {
        let cell = self.field_cell(structure, index);
        let value = match value.is(Tag::Ref) {
            true => self.global_value(value),
            false => self.admit(value),
        };
        self.state.assign(cell, value);
    }

    /// Sets the fields from an index on to `[]`, whatever backtracking does.
    #[inline(always)]
    pub fn clear_fields(&mut self, structure: Cell, first: usize) {
        let arity = self.structure_functor(structure).map_or(0, Functor::arity);
        for index in first..arity {
            (self.state).store(structure.address().plus(1 + index), Cell::NIL);
        }
    }

    /// Sets a field to a small integer, whatever backtracking does.
    #[inline(always)]
    pub fn overwrite_integer(&mut self, structure: Cell, index: usize, value: i64) {
        let cell = self.field_cell(structure, index);
        self.state.store(cell, Cell::integer(value));
    }

    /// Exchanges two fields, whatever backtracking does. Neither may ever have been assigned to.
    #[inline(always)]
    pub fn swap_fields(&mut self, structure: Cell, first: usize, second: usize) {
        self.field_cell(structure, first.max(second));
        let [first, second] = [first, second].map(|it| structure.address().plus(1 + it));
        let (old_first, old_second) = (self.state.load(first), self.state.load(second));
        self.state.store(first, old_second);
        self.state.store(second, old_first);
    }

    /// Whether the next backtracking discards a structure, so that changes to it are not trailed.
    #[inline(always)]
    pub fn is_newer_than_choice(&self, structure: Cell) -> bool {
        structure.address() >= self.state.hb
    }

    /// Binds an attributed variable to a small integer and wakes no goal, if its only attribute is
    /// the given structure. Tells whether it has.
    #[inline(always)]
    pub fn bind_for_attribute(&mut self, variable: Cell, attribute: Cell, value: i64) -> bool {
        if !variable.is(Tag::Ref) || !self.state.is_lasting(variable.address()) {
            return false;
        }
        let [content, chain] = self.few_words(variable.address());
        let is_alone = content == variable
            && chain.is(Tag::Structure)
            && self.fields(chain, 1) == [attribute, Cell::NIL];
        if is_alone {
            self.state.store(variable.address(), Cell::integer(value));
            self.state.push_trail(variable);
        }
        is_alone
    }
}
