//! Turns text into atoms and lists of characters or codes, and back.

use aip_compiler::syntax::write_number;
use aipsim::{Atom, CELL_BYTES, Cell, Tag, Terms};

use super::Heap;
use super::ListEnd;
use crate::error::Error;

/// Room for most atoms, so that their text is allocated once.
pub(crate) const USUAL_BYTES: usize = 64;

/// How a character is written as a term.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Spelling {
    Chars,
    Codes,
}

impl Heap {
    /// An atom whose text may be long, and so must fit in the memory limit.
    #[inline]
    pub(crate) fn long_atom(&mut self, text: &str) -> Result<Cell, Error> {
        self.check_room(text.len())?;
        self.charge(1 + text.len() / CELL_BYTES);
        Ok(self.atom(text))
    }

    /// Makes room for so many more bytes in a text, all of which must fit in the memory limit.
    #[inline]
    pub(crate) fn grow_text(&self, text: &mut String, bytes: usize) -> Result<(), Error> {
        if bytes <= text.capacity() - text.len() {
            return Ok(());
        }
        self.check_room(text.len().saturating_add(bytes))?;
        text.try_reserve(bytes).map_err(|_| Error::MEMORY)
    }

    /// Appends the text of an atom or a number.
    pub(crate) fn push_atomic(&self, text: &mut String, term: Cell) -> Result<(), Error> {
        match self.deref(term).as_atom() {
            Some(atom) => {
                let name = self.text(atom);
                self.grow_text(text, name.len())?;
                text.push_str(name);
            }
            None => write_number(
                text,
                &self
                    .number(term)
                    .ok_or_else(|| self.expected("atomic", term))?,
            ),
        }
        Ok(())
    }

    pub(crate) fn atomic_text(&self, term: Cell) -> Result<String, Error> {
        let mut text = String::with_capacity(USUAL_BYTES);
        self.push_atomic(&mut text, term)?;
        Ok(text)
    }

    /// A dereferenced atom, or the atom that spells a number.
    #[inline]
    pub(crate) fn atomic_atom(&mut self, term: Cell) -> Result<Atom, Error> {
        match term.as_atom() {
            Some(atom) => Ok(atom),
            None => Ok(self.atoms.intern(&self.atomic_text(term)?)),
        }
    }

    /// The text of an atom, a number, or a list of characters or of codes. `[]` is the empty list.
    pub(crate) fn text_argument(&mut self, term: Cell) -> Result<String, Error> {
        let term = self.deref(term);
        if term.is(Tag::Structure) {
            return Err(Error::Type("text", term));
        }
        if term != Cell::NIL && !term.is(Tag::List) {
            return self.atomic_text(term);
        }
        let starts_with_atom = term.is(Tag::List) && self.argument(term, 0).is(Tag::Atom);
        let spelling = if starts_with_atom {
            Spelling::Chars
        } else {
            Spelling::Codes
        };
        self.spelled_text(term, spelling)?
            .ok_or(Error::Instantiation)
    }

    #[inline]
    pub(crate) fn spell_character(&mut self, character: char, spelling: Spelling) -> Cell {
        match spelling {
            Spelling::Chars => self.atoms.intern_character(character).into(),
            Spelling::Codes => code(character),
        }
    }

    /// The list of a text's characters.
    pub(crate) fn spell(&mut self, text: &str, spelling: Spelling) -> Result<Cell, Error> {
        self.spell_before(text, spelling, Cell::NIL)
    }

    /// The same, ending in `tail`.
    pub(crate) fn spell_before(
        &mut self,
        text: &str,
        spelling: Spelling,
        tail: Cell,
    ) -> Result<Cell, Error> {
        let cells = 2 * text.chars().count();
        self.charge(text.len());
        self.check_reservation(cells)?;
        let mut writer = self.memory.reserve(cells)?;
        if spelling == Spelling::Codes {
            return Ok(writer.list(text.chars().map(code), tail));
        }
        let atom = |character| self.atoms.intern_character(character).into();
        Ok(writer.list(text.chars().map(atom), tail))
    }

    /// The list of the characters of an atom or a number.
    pub(crate) fn spell_atomic(&mut self, term: Cell, spelling: Spelling) -> Result<Cell, Error> {
        let (Some(atom), Spelling::Codes) = (term.as_atom(), spelling) else {
            return self.spell(&self.atomic_text(term)?, spelling);
        };
        let length = self.atoms.characters(atom);
        self.charge(length);
        self.check_reservation(2 * length)?;
        let codes = self.atoms.text(atom).chars().map(code);
        Ok(self.memory.reserve(2 * length)?.list(codes, Cell::NIL))
    }

    /// The character that a dereferenced term stands for; none if it is unbound.
    #[inline]
    pub(crate) fn spelled_character(
        &self,
        term: Cell,
        spelling: Spelling,
    ) -> Result<Option<char>, Error> {
        if term.is(Tag::Ref) {
            return Ok(None);
        }
        let character = match (spelling, term.as_atom()) {
            (Spelling::Chars, Some(atom)) if self.atoms.characters(atom) == 1 => {
                self.text(atom).chars().next()
            }
            (Spelling::Chars, _) => return Err(Error::Type("character", term)),
            (Spelling::Codes, _) => {
                let code = term
                    .as_integer()
                    .map_or_else(|| self.integer_argument(term), Ok)?;
                u32::try_from(code).ok().and_then(char::from_u32)
            }
        };
        match character {
            Some(_) => Ok(character),
            None => Err(Error::Representation("character_code")),
        }
    }

    /// The text that a list spells; none if its tail or an item is unbound.
    pub(crate) fn spelled_text(
        &mut self,
        list: Cell,
        spelling: Spelling,
    ) -> Result<Option<String>, Error> {
        let (mut text, mut complete, mut fault) = (String::with_capacity(USUAL_BYTES), true, None);
        let end = self.walk_list(list, |item| match item.as_integer() {
            Some(code @ 0..128) if spelling == Spelling::Codes => text.push(char::from(code as u8)),
            _ => match self.spelled_character(item, spelling) {
                Ok(Some(character)) => text.push(character),
                Ok(None) => complete = false,
                Err(error) => _ = fault.get_or_insert(error),
            },
        });
        self.charge(text.len());
        match (end, fault) {
            (ListEnd::Improper, _) => Err(Error::Type("list", list)),
            (_, Some(error)) => Err(error),
            (end, None) => Ok((complete && end == ListEnd::Nil).then_some(text)),
        }
    }
}

fn code(character: char) -> Cell {
    Cell::integer(character as i64)
}
