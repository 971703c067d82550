//! Turns text into atoms and lists of characters or codes, and back.

use aip_compiler::syntax::write_number;
use aipsim::{Atom, Atoms, CELL_BYTES, Cell, Tag, Terms};

use super::Heap;
use super::ListEnd;
use crate::error::Error;

/// Room for most atoms, so that their text is allocated once.
const USUAL_BYTES: usize = 64;
/// What a text that is used again has room for at first.
const BUFFER_BYTES: usize = 512;
/// How much of a list is read by the loop for ASCII.
const ASCII_START: usize = 1024;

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

    /// Appends the text of an atomic term.
    #[inline]
    pub(crate) fn push_atomic(&self, text: &mut String, term: Cell) -> Result<(), Error> {
        let (term, mut digits) = (self.deref(term), itoa::Buffer::new());
        let name = match (term.as_atom(), term.as_integer()) {
            (Some(atom), _) => self.text(atom),
            (_, Some(value)) => digits.format(value),
            _ => return self.push_boxed(text, term),
        };
        self.grow_text(text, name.len())?;
        text.push_str(name);
        Ok(())
    }

    fn push_boxed(&self, text: &mut String, term: Cell) -> Result<(), Error> {
        if let Some(string) = self.string(term) {
            self.grow_text(text, string.text.len())?;
            text.push_str(string.text);
            return Ok(());
        }
        let number = self
            .number(term)
            .ok_or_else(|| self.expected("atomic", term))?;
        // A word of 64 bits has at most 20 digits.
        self.grow_text(text, 20 * number.box_cells())?;
        write_number(text, &number);
        Ok(())
    }

    pub(crate) fn atomic_text(&self, term: Cell) -> Result<String, Error> {
        let mut text = String::with_capacity(USUAL_BYTES);
        self.push_atomic(&mut text, term)?;
        Ok(text)
    }

    /// A dereferenced atom, or the atom that spells a number or a string.
    #[inline]
    pub(crate) fn atomic_atom(&mut self, term: Cell) -> Result<Atom, Error> {
        match term.as_atom() {
            Some(atom) => Ok(atom),
            None => Ok(self.atoms.intern(&self.atomic_text(term)?)),
        }
    }

    /// The text of an atomic term, or of a list of characters or of codes. `[]` is the empty list.
    pub(crate) fn text_argument(&mut self, term: Cell) -> Result<String, Error> {
        let mut text = String::with_capacity(USUAL_BYTES);
        self.push_text(&mut text, term)?;
        Ok(text)
    }

    /// Appends such a text.
    pub(crate) fn push_text(&mut self, text: &mut String, term: Cell) -> Result<(), Error> {
        let term = self.deref(term);
        if term.is(Tag::Structure) {
            return Err(Error::Type("text", term));
        }
        if term != Cell::NIL && !term.is(Tag::List) {
            return self.push_atomic(text, term);
        }
        let is_complete = self.push_spelled(text, term, self.spelling_of(term))?;
        is_complete.then_some(()).ok_or(Error::Instantiation)
    }

    /// How a dereferenced list spells its text, by its first item.
    #[inline]
    fn spelling_of(&self, list: Cell) -> Spelling {
        match list.is(Tag::List) && self.argument(list, 0).is(Tag::Atom) {
            true => Spelling::Chars,
            false => Spelling::Codes,
        }
    }

    /// Like [`Heap::push_spelled`] for a dereferenced argument of a builtin, which may be a string
    /// too. For SWI-Prolog, a list may have the other spelling.
    #[inline]
    pub(crate) fn push_listed(
        &mut self,
        text: &mut String,
        list: Cell,
        spelling: Spelling,
    ) -> Result<bool, Error> {
        if self.string(list).is_some() {
            return self.push_atomic(text, list).map(|()| true);
        }
        let is_free = self.is_swi() && list.is(Tag::List) && !self.argument(list, 0).is(Tag::Ref);
        self.push_spelled(
            text,
            list,
            if is_free {
                self.spelling_of(list)
            } else {
                spelling
            },
        )
    }

    /// Unifies a dereferenced argument of a builtin with the list of a text's characters.
    #[inline]
    pub(crate) fn unify_listed(
        &mut self,
        list: Cell,
        text: &str,
        spelling: Spelling,
    ) -> Result<bool, Error> {
        if !list.is(Tag::Ref) {
            let mut given = String::new();
            if self.push_listed(&mut given, list, spelling)? {
                return Ok(given == text);
            }
        }
        let spelled = self.spell(text, spelling)?;
        Ok(self.unify(list, spelled))
    }

    #[inline]
    pub(crate) fn spell_character(&mut self, character: char, spelling: Spelling) -> Cell {
        spelled(&mut self.atoms, character, spelling)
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
        self.charge(text.len());
        if !text.is_ascii() {
            let cells = 2 * text.chars().count();
            self.check_reservation(cells)?;
            let spell = |character| spelled(&mut self.atoms, character, spelling);
            return Ok(self
                .memory
                .reserve(cells)?
                .list(text.chars().map(spell), tail));
        }
        self.check_reservation(2 * text.len())?;
        let mut writer = self.memory.reserve(2 * text.len())?;
        let characters = text.bytes().map(char::from);
        Ok(match spelling {
            Spelling::Codes => writer.constant_list(characters.map(code), tail),
            Spelling::Chars => {
                let atom = |character| self.atoms.intern_character(character).into();
                writer.constant_list(characters.map(atom), tail)
            }
        })
    }

    /// The list of the characters of an atomic term.
    pub(crate) fn spell_atomic(&mut self, term: Cell, spelling: Spelling) -> Result<Cell, Error> {
        if let Some(value) = term.as_integer() {
            return self.spell(itoa::Buffer::new().format(value), spelling);
        }
        self.with_buffer(|heap, text| {
            heap.push_atomic(text, term)?;
            heap.spell(text, spelling)
        })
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
            (Spelling::Chars, Some(atom)) if let Some(only) = self.atoms.character(atom) => {
                Some(only)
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

    /// Appends the text that a list spells, and tells whether its tail and its items are bound.
    pub(crate) fn push_spelled(
        &mut self,
        text: &mut String,
        list: Cell,
        spelling: Spelling,
    ) -> Result<bool, Error> {
        let (before, rest) = (text.len(), self.push_ascii_start(text, list, spelling));
        let (mut complete, mut fault) = (true, None);
        let end = self.walk_list(rest, |item| match self.spelled_character(item, spelling) {
            Ok(Some(character)) => text.push(character),
            Ok(None) => complete = false,
            Err(error) => _ = fault.get_or_insert(error),
        });
        self.charge(text.len() - before);
        match (end, fault) {
            (ListEnd::Improper, _) => Err(Error::Type("list", list)),
            (_, Some(error)) => Err(error),
            (end, None) => Ok(complete && end == ListEnd::Nil),
        }
    }

    /// Appends the ASCII characters that a list starts with, and gives the rest. It takes only so
    /// many that it need not look for a cycle.
    #[inline(always)]
    fn push_ascii_start(&self, text: &mut String, list: Cell, spelling: Spelling) -> Cell {
        let mut rest = self.deref(list);
        for _ in 0..ASCII_START {
            if !rest.is(Tag::List) {
                break;
            }
            let pair = self.cells(rest.address(), 2);
            let item = self.deref(pair[0]);
            let code = match spelling {
                Spelling::Codes => item.as_integer(),
                Spelling::Chars => (item.as_atom())
                    .and_then(|atom| self.atoms.character(atom))
                    .map(|character| character as i64),
            };
            let Some(code @ 0..128) = code else { break };
            text.push(char::from(code as u8));
            rest = self.deref(pair[1]);
        }
        rest
    }

    /// Lends `action` an empty text whose storage is kept from one call to the next.
    #[inline(always)]
    pub(crate) fn with_buffer<T>(&mut self, action: impl FnOnce(&mut Heap, &mut String) -> T) -> T {
        let mut text = self.take_buffer();
        let result = action(self, &mut text);
        self.keep_buffer(text);
        result
    }

    /// An empty text, which needs no allocation if one has been given to [`Heap::keep_buffer`].
    #[inline(always)]
    pub(crate) fn take_buffer(&mut self) -> String {
        let spare = self.buffers.pop();
        spare.unwrap_or_else(|| String::with_capacity(BUFFER_BYTES))
    }

    #[inline(always)]
    pub(crate) fn keep_buffer(&mut self, mut text: String) {
        if text.capacity() <= 16 * BUFFER_BYTES {
            text.clear();
            self.buffers.push(text);
        }
    }
}

#[inline(always)]
fn spelled(atoms: &mut Atoms, character: char, spelling: Spelling) -> Cell {
    match spelling {
        Spelling::Chars => atoms.intern_character(character).into(),
        Spelling::Codes => code(character),
    }
}

#[inline(always)]
fn code(character: char) -> Cell {
    Cell::integer(character as i64)
}
