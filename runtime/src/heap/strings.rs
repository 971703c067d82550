//! How builtins read a text where it lies, and how they make a string.
//!
//! In the dialect `iso`, a builtin that would give a string gives an atom. Only this file knows that.

use std::ops::Range;

use aipsim::{Atom, CELL_BYTES, Cell, Str, Tag, Terms};

use super::Heap;
use crate::error::Error;

/// An atom or a string, whose characters can be reached by their positions. It is valid as long as
/// cells are.
#[derive(Clone, Copy)]
pub(crate) struct Text(Cell);

impl From<Atom> for Text {
    fn from(atom: Atom) -> Text {
        Text(atom.into())
    }
}

impl Text {
    /// A term from which [`Heap::held_text`] gives this text again.
    pub fn term(self) -> Cell {
        self.0
    }
}

impl Heap {
    /// The text of a dereferenced atom or string.
    #[inline]
    pub(crate) fn held_text(&self, term: Cell) -> Result<Text, Error> {
        match term.is(Tag::Atom) || self.string(term).is_some() {
            true => Ok(Text(term)),
            false => Err(self.expected("atom", term)),
        }
    }

    /// The text of a dereferenced term where ISO wants an atom. SWI-Prolog takes a number too.
    #[inline]
    pub(crate) fn atom_text(&mut self, term: Cell) -> Result<Text, Error> {
        if !term.is(Tag::Atom) && self.is_swi() && self.kind(term).is_number() {
            return self.converted_text(term);
        }
        self.held_text(term)
    }

    /// The text of a dereferenced atomic term, or list of characters or codes. `[]` is empty.
    #[inline]
    pub(crate) fn any_text(&mut self, term: Cell) -> Result<Text, Error> {
        if term.is(Tag::Atom) && term != Cell::NIL || self.string(term).is_some() {
            return Ok(Text(term));
        }
        self.converted_text(term)
    }

    fn converted_text(&mut self, term: Cell) -> Result<Text, Error> {
        self.with_buffer(|heap, text| {
            heap.push_text(text, term)?;
            heap.boxed_string(text).map(Text)
        })
    }

    /// The same, or none if the term is unbound.
    #[inline]
    pub(crate) fn optional_text(&mut self, term: Cell) -> Result<Option<Text>, Error> {
        (!term.is(Tag::Ref))
            .then(|| self.any_text(term))
            .transpose()
    }

    #[inline]
    fn string_of(&self, text: Text) -> Str<'_> {
        self.string(text.0).expect("a string")
    }

    #[inline]
    pub(crate) fn contents(&self, text: Text) -> &str {
        match text.0.as_atom() {
            Some(atom) => self.atoms.text(atom),
            None => self.string_of(text).text,
        }
    }

    /// The length of a text in characters.
    #[inline]
    pub(crate) fn characters(&self, text: Text) -> usize {
        match text.0.as_atom() {
            Some(atom) => self.atoms.characters(atom),
            None => self.string_of(text).characters,
        }
    }

    /// The byte offset of the character at `index`, or of the end.
    #[inline]
    pub(crate) fn offset(&mut self, text: Text, index: usize) -> usize {
        match text.0.as_atom() {
            Some(atom) => self.atoms.offset(atom, index),
            None => self.string_of(text).offset(index),
        }
    }

    /// The atom that has these bytes of a text.
    #[inline]
    pub(crate) fn sub_atom(&mut self, text: Text, bytes: Range<usize>) -> Result<Cell, Error> {
        self.check_room(bytes.len())?;
        self.charge(1 + bytes.len() / CELL_BYTES);
        let atom = match text.0.as_atom() {
            Some(whole) => self.atoms.intern_part(whole, bytes),
            None => (self.atoms).intern(&self.memory.string(text.0).expect("a string").text[bytes]),
        };
        Ok(atom.into())
    }

    /// The string that has these bytes of a text.
    #[inline]
    pub(crate) fn sub_string(&mut self, text: Text, bytes: Range<usize>) -> Result<Cell, Error> {
        if !self.is_swi() {
            return self.sub_atom(text, bytes);
        }
        let cells = self.prepare_string(bytes.len())?;
        let mut writer = self.memory.reserve(cells)?;
        Ok(match text.0.as_atom() {
            Some(whole) => writer.string(&self.atoms.text(whole)[bytes]),
            None => writer.sub_string(text.0, bytes),
        })
    }

    /// The string that has all of a text.
    pub(crate) fn whole_string(&mut self, text: Text) -> Result<Cell, Error> {
        match text.0.is(Tag::Boxed) == self.is_swi() {
            true => Ok(text.0),
            false => self.sub_string(text, 0..self.contents(text).len()),
        }
    }

    /// The atom that has all of a text.
    pub(crate) fn whole_atom(&mut self, text: Text) -> Result<Cell, Error> {
        match text.0.is(Tag::Atom) {
            true => Ok(text.0),
            false => self.sub_atom(text, 0..self.contents(text).len()),
        }
    }

    /// Checks and charges for a string of so many bytes, and gives the cells to reserve for it.
    #[inline]
    fn prepare_string(&mut self, bytes: usize) -> Result<usize, Error> {
        if bytes > Str::MAX_BYTES {
            return Err(Error::MEMORY.explained("a string must be shorter than 4 GiB"));
        }
        self.check_reservation(Str::most_cells(bytes))?;
        self.charge(1 + bytes / CELL_BYTES);
        Ok(Str::most_cells(bytes))
    }

    /// A string in either dialect.
    #[inline]
    fn boxed_string(&mut self, text: &str) -> Result<Cell, Error> {
        let cells = self.prepare_string(text.len())?;
        Ok(self.memory.reserve(cells)?.string(text))
    }

    #[inline]
    pub(crate) fn new_string(&mut self, text: &str) -> Result<Cell, Error> {
        match self.is_swi() {
            true => self.boxed_string(text),
            false => self.long_atom(text),
        }
    }

    /// Unifies a dereferenced result with a string. If it is bound, it may be any kind of text.
    #[inline]
    pub(crate) fn unify_string(&mut self, result: Cell, string: Cell) -> Result<bool, Error> {
        let Some(given) = self.optional_text(result)? else {
            return Ok(self.unify(result, string));
        };
        let made = self.held_text(string)?;
        self.charge(1 + self.contents(made).len() / CELL_BYTES);
        Ok(self.contents(given) == self.contents(made))
    }
}
