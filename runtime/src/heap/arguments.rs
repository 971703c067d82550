//! Takes terms apart. The `_argument` getters raise the ISO error for a term of the wrong kind.

use aipsim::{Atom, Cell, Functor, Number, ProcedureKey, Tag, Terms};

use super::Heap;
use crate::error::Error;

/// How a chain of list cells ends.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum ListEnd {
    Nil,
    Variable(Cell),
    /// Any other term, or a cycle.
    Improper,
}

impl Heap {
    /// The dereferenced arguments of a term, if it is `name/N`.
    #[inline(always)]
    pub fn parts<const N: usize>(&self, term: Cell, name: Atom) -> Option<[Cell; N]> {
        if self.functor(term)? != Functor::new(name, N) {
            return None;
        }
        let mut parts: [Cell; N] = self.arguments(term).try_into().ok()?;
        for part in &mut parts {
            *part = self.deref(*part);
        }
        Some(parts)
    }

    /// Like [`Heap::parts`], for a name that is not well known.
    pub fn parts_named<const N: usize>(&self, term: Cell, name: &str) -> Option<[Cell; N]> {
        self.parts(term, self.atoms.find(name)?)
    }

    /// The error for a term that is not of a type: an instantiation error if it is unbound.
    pub(crate) fn expected(&self, kind: &'static str, term: Cell) -> Error {
        if self.deref(term).is(Tag::Ref) {
            Error::Instantiation
        } else {
            Error::Type(kind, term)
        }
    }

    #[inline]
    pub(crate) fn atom_argument(&self, term: Cell) -> Result<Atom, Error> {
        self.deref(term)
            .as_atom()
            .ok_or_else(|| self.expected("atom", term))
    }

    /// An integer; one beyond `i64` counts as the nearest that is within.
    #[inline]
    pub(crate) fn integer_argument(&self, term: Cell) -> Result<i64, Error> {
        match self.number(term) {
            Some(Number::Integer(value)) => Ok(value),
            Some(Number::Big(value)) => Ok(if value < 0.into() { i64::MIN } else { i64::MAX }),
            _ => Err(self.expected("integer", term)),
        }
    }

    /// An integer that is not negative.
    pub(crate) fn count_argument(&self, term: Cell) -> Result<usize, Error> {
        usize::try_from(self.integer_argument(term)?)
            .map_err(|_| Error::Domain("not_less_than_zero", term))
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
    pub(crate) fn callable_argument(&self, term: Cell) -> Result<Functor, Error> {
        self.functor(term)
            .ok_or_else(|| self.expected("callable", term))
    }

    /// A dereferenced term, but `name` for `name()`.
    #[inline]
    pub(crate) fn without_empty_brackets(&self, term: Cell) -> Cell {
        let name = self.parts(term, Atom::NO_ARGUMENTS).map(|[name]| name);
        name.filter(|name| name.is(Tag::Atom)).unwrap_or(term)
    }

    /// Shows `visit` each dereferenced item of a list. Of a cyclic list it may show some twice.
    #[inline]
    pub(crate) fn walk_list(&self, list: Cell, mut visit: impl FnMut(Cell)) -> ListEnd {
        // Brent's method: a cycle comes back to the cell remembered at the last power of two.
        let (mut rest, mut remembered, mut steps) = (self.deref(list), Cell::NIL, 0_usize);
        while rest.is(Tag::List) {
            if rest == remembered {
                return ListEnd::Improper;
            }
            steps += 1;
            if steps.is_power_of_two() {
                remembered = rest;
            }
            let pair = self.cells(rest.address(), 2);
            visit(self.deref(pair[0]));
            rest = self.deref(pair[1]);
        }
        match rest {
            Cell::NIL => ListEnd::Nil,
            _ if rest.is(Tag::Ref) => ListEnd::Variable(rest),
            _ => ListEnd::Improper,
        }
    }

    /// How many cells a list has, and how it ends.
    #[inline]
    pub(crate) fn list_length(&self, list: Cell) -> (usize, ListEnd) {
        // Most lists lie in order. Along those, no load has to wait for the one before.
        let (mut rest, mut length) = (self.deref(list), 0);
        while rest.is(Tag::List) {
            let next = Cell::pointer(Tag::List, rest.address().plus(2));
            if self.cells(rest.address(), 2)[1] != next {
                break;
            }
            (rest, length) = (next, length + 1);
        }
        let end = self.walk_list(rest, |_| length += 1);
        (length, end)
    }

    /// The dereferenced items of a proper list.
    pub(crate) fn list_argument(&self, list: Cell) -> Result<Vec<Cell>, Error> {
        match self.list_items(list, |item| item)? {
            (items, ListEnd::Nil) => Ok(items),
            (_, ListEnd::Variable(_)) => Err(Error::Instantiation),
            (_, ListEnd::Improper) => Err(Error::Type("list", list)),
        }
    }

    /// What `convert` makes of each item of a list, and how the list ends. It is an error if the
    /// system refuses the memory for them.
    #[inline]
    pub(crate) fn list_items<T>(
        &self,
        list: Cell,
        mut convert: impl FnMut(Cell) -> T,
    ) -> Result<(Vec<T>, ListEnd), Error> {
        let (mut items, mut has_room) = (Vec::new(), true);
        let end = self.walk_list(list, |item| {
            has_room = has_room && items.try_reserve(1).is_ok();
            if has_room {
                items.push(convert(item));
            }
        });
        has_room.then_some((items, end)).ok_or(Error::MEMORY)
    }

    /// Checks an argument that is to be unified with a list, as ISO does and SWI-Prolog does not.
    pub(crate) fn partial_list_argument(&self, list: Cell) -> Result<(), Error> {
        match self.walk_list(list, |_| {}) {
            ListEnd::Improper if !self.is_swi() => Err(Error::Type("list", list)),
            _ => Ok(()),
        }
    }

    /// Removes `Module:` prefixes. Gives the innermost module and the dereferenced rest.
    #[inline]
    pub(crate) fn strip_module(&self, mut module: Atom, term: Cell) -> (Atom, Cell) {
        let mut term = self.deref(term);
        // A chain with more prefixes than the heap has cells is a cycle.
        let mut stripped = 0;
        while let Some([prefix, rest]) = self.parts(term, Atom::COLON)
            && let Some(name) = prefix.as_atom()
            && stripped < self.term_cells()
        {
            (module, term, stripped) = (name, rest, stripped + 1);
        }
        (module, term)
    }

    /// `name/arity`, quoted as needed.
    pub fn functor_text(&self, functor: Functor) -> String {
        let mut text = String::new();
        aip_compiler::syntax::write_atom(&mut text, self.text(functor.name()));
        format!("{text}/{}", functor.arity())
    }

    /// The same with a prefix for any module but `user`.
    pub fn key_text(&self, key: ProcedureKey) -> String {
        let mut text = String::new();
        if key.module != Atom::USER {
            aip_compiler::syntax::write_atom(&mut text, self.text(key.module));
            text.push(':');
        }
        text + &self.functor_text(key.functor)
    }
}
