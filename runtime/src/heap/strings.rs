//! How builtins read a text where it lies, and how they make a string.
//!
//! There is no type of strings, so a string is an atom. Only this file knows that.

use std::ops::Range;

use aipsim::{Atom, CELL_BYTES, Cell, Tag};

use super::Heap;
use crate::error::Error;

/// A text whose characters can be reached by their positions. It is valid as long as cells are.
#[derive(Clone, Copy)]
pub(crate) struct Text(Atom);

impl From<Atom> for Text {
    fn from(atom: Atom) -> Text {
        Text(atom)
    }
}

impl Text {
    /// A term from which [`Heap::held_text`] gives this text again.
    pub fn term(self) -> Cell {
        self.0.into()
    }
}

impl Heap {
    /// The text that [`Text::term`] has made a term of.
    #[inline]
    pub(crate) fn held_text(&self, term: Cell) -> Result<Text, Error> {
        self.atom_argument(term).map(Text)
    }

    /// The text of a dereferenced atom, number, or list of characters or codes. `[]` is empty.
    #[inline]
    pub(crate) fn any_text(&mut self, term: Cell) -> Result<Text, Error> {
        if let Some(atom) = term.as_atom().filter(|&atom| atom != Atom::NIL) {
            return Ok(Text(atom));
        }
        self.converted_text(term)
    }

    fn converted_text(&mut self, term: Cell) -> Result<Text, Error> {
        let string = self.with_buffer(|heap, text| {
            heap.push_text(text, term)?;
            heap.new_string(text)
        })?;
        self.held_text(string)
    }

    /// The same, or none if the term is unbound.
    #[inline]
    pub(crate) fn optional_text(&mut self, term: Cell) -> Result<Option<Text>, Error> {
        (!term.is(Tag::Ref))
            .then(|| self.any_text(term))
            .transpose()
    }

    #[inline]
    pub(crate) fn contents(&self, text: Text) -> &str {
        self.atoms.text(text.0)
    }

    /// The length of a text in characters.
    #[inline]
    pub(crate) fn characters(&self, text: Text) -> usize {
        self.atoms.characters(text.0)
    }

    /// The byte offset of the character at `index`, or of the end.
    #[inline]
    pub(crate) fn offset(&mut self, text: Text, index: usize) -> usize {
        self.atoms.offset(text.0, index)
    }

    /// The atom that has these bytes of a text.
    #[inline]
    pub(crate) fn sub_atom(&mut self, text: Text, bytes: Range<usize>) -> Result<Cell, Error> {
        self.check_room(bytes.len())?;
        self.charge(1 + bytes.len() / CELL_BYTES);
        Ok(self.atoms.intern_part(text.0, bytes).into())
    }

    /// The string that has these bytes of a text.
    #[inline]
    pub(crate) fn sub_string(&mut self, text: Text, bytes: Range<usize>) -> Result<Cell, Error> {
        self.sub_atom(text, bytes)
    }

    /// The string that has all of a text.
    pub(crate) fn whole_string(&mut self, text: Text) -> Result<Cell, Error> {
        Ok(text.term())
    }

    /// The atom that has all of a text.
    pub(crate) fn whole_atom(&mut self, text: Text) -> Result<Cell, Error> {
        Ok(text.term())
    }

    #[inline]
    pub(crate) fn new_string(&mut self, text: &str) -> Result<Cell, Error> {
        self.long_atom(text)
    }

    /// Unifies a dereferenced result with a string. If it is bound, it may be any kind of text.
    #[inline]
    pub(crate) fn unify_string(&mut self, result: Cell, string: Cell) -> Result<bool, Error> {
        let result = match self.optional_text(result)? {
            Some(given) => self.whole_string(given)?,
            None => result,
        };
        Ok(self.unify(result, string))
    }
}
