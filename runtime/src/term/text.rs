//! Turns text into atoms and lists of characters or codes, and back.

use aip_compiler::syntax::write_number;
use aipsim::{Atom, CELL_BYTES, Cell, State, Tag, Terms};

use super::ListEnd;
use crate::{Error, Machine};

/// Room for most atoms, so that their text is allocated once.
const USUAL_BYTES: usize = 48;

/// How a character is written as a term.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Spelling {
    Chars,
    Codes,
}

impl Machine {
    /// An atom whose text may be long, and so must fit in the memory limit.
    pub(crate) fn long_atom(&mut self, text: &str) -> Result<Cell, Error> {
        self.reserve(text.len() / CELL_BYTES)?;
        self.charge(1 + text.len() / CELL_BYTES);
        Ok(self.atom(text))
    }

    /// Appends the text of an atom or a number.
    pub(crate) fn push_atomic(&self, text: &mut String, term: Cell) -> Result<(), Error> {
        match self.deref(term).as_atom() {
            Some(atom) => text.push_str(self.text(atom)),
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
        let mut text = String::new();
        self.push_atomic(&mut text, term)?;
        Ok(text)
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
            Spelling::Chars => self.atom(character.encode_utf8(&mut [0; 4])),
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
        self.reserve(2 * text.len())?;
        self.charge(text.len());
        let tail = self.globalise(tail);
        if spelling == Spelling::Codes {
            return Ok(character_list(&mut self.aip.state, text, tail, code));
        }
        // The atom last looked up for each class of codes, since most texts repeat few characters.
        let mut recent: [Option<(char, Atom)>; 64] = [None; 64];
        Ok(character_list(
            &mut self.aip.state,
            text,
            tail,
            |character| {
                let slot = &mut recent[character as usize % 64];
                if slot.is_none_or(|(known, _)| known != character) {
                    *slot = Some((
                        character,
                        self.aip.atoms.intern(character.encode_utf8(&mut [0; 4])),
                    ));
                }
                slot.map_or(Cell::NIL, |(_, atom)| atom.into())
            },
        ))
    }

    /// The list of the characters of an atom or a number.
    pub(crate) fn spell_atomic(&mut self, term: Cell, spelling: Spelling) -> Result<Cell, Error> {
        let (Some(atom), Spelling::Codes) = (term.as_atom(), spelling) else {
            return self.spell(&self.atomic_text(term)?, spelling);
        };
        let length = self.aip.atoms.characters(atom);
        self.reserve(2 * length)?;
        self.charge(length);
        Ok(character_list(
            &mut self.aip.state,
            self.aip.atoms.text(atom),
            Cell::NIL,
            code,
        ))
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
            (Spelling::Chars, Some(atom)) if self.aip.atoms.characters(atom) == 1 => {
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
        let end = self.walk_list(list, |item| match self.spelled_character(item, spelling) {
            Ok(Some(character)) => text.push(character),
            Ok(None) => complete = false,
            Err(error) => _ = fault.get_or_insert(error),
        });
        self.charge(text.len());
        match (end, fault) {
            (ListEnd::Improper, _) => Err(Error::Type("list", list)),
            (_, Some(error)) => Err(error),
            (end, None) => Ok((complete && end == ListEnd::Nil).then_some(text)),
        }
    }

    /// An argument that is unbound or an integer that is not negative.
    pub(crate) fn optional_count(&self, term: Cell) -> Result<Option<usize>, Error> {
        if self.deref(term).is(Tag::Ref) {
            Ok(None)
        } else {
            self.count_argument(term).map(Some)
        }
    }

    #[inline]
    pub(crate) fn unify_count(&mut self, term: Cell, count: usize) -> bool {
        self.unify(term, Cell::integer(count as i64))
    }
}

/// Builds the list of a text's characters, each made an atomic term by `item`.
#[inline]
fn character_list(
    state: &mut State,
    text: &str,
    tail: Cell,
    mut item: impl FnMut(char) -> Cell,
) -> Cell {
    if text.is_empty() {
        return tail;
    }
    // H stays in a local: in the state, it would be read again after every store.
    let (start, mut at) = (state.h, state.h);
    for character in text.chars() {
        state.store(at, item(character));
        state.store(at.plus(1), Cell::pointer(Tag::List, at.plus(2)));
        at = at.plus(2);
    }
    state.store(at.minus(1), tail);
    state.h = at;
    Cell::pointer(Tag::List, start)
}

fn code(character: char) -> Cell {
    Cell::integer(character as i64)
}
