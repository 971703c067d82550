//! Read access to terms, whether they lie in the AIP's memory or in a record.

use crate::{Address, Atom, BoxHeader, Cell, Functor, Number, Tag};

/// The top of a term.
#[derive(Clone, Debug, PartialEq)]
pub enum View {
    /// An unbound variable, with a number that tells it from the others.
    Variable(usize),
    Atom(Atom),
    Number(Number),
    /// A structure or a list cell; the latter shows as [`Functor::LIST`].
    Compound(Functor),
}

/// A store of terms. A [`Cell`] is the handle of a term in it.
pub trait Terms {
    /// The `count` cells from `address` on.
    fn cells(&self, address: Address, count: usize) -> &[Cell];

    /// Follows bound variables.
    fn deref(&self, term: Cell) -> Cell;

    /// The number of an unbound variable.
    fn variable_number(&self, variable: Cell) -> usize;

    #[inline]
    fn view(&self, term: Cell) -> View {
        let term = self.deref(term);
        match term.tag() {
            Tag::Ref => View::Variable(self.variable_number(term)),
            Tag::Integer | Tag::Boxed => View::Number(self.number(term).expect("a number")),
            _ => match term.as_atom() {
                Some(atom) => View::Atom(atom),
                None => View::Compound(self.functor(term).expect("a compound")),
            },
        }
    }

    /// The name and arity of an atom or a compound term.
    #[inline(always)]
    fn functor(&self, term: Cell) -> Option<Functor> {
        let term = self.deref(term);
        match term.tag() {
            Tag::Structure => Some(Functor::from_cell(self.cells(term.address(), 1)[0])),
            Tag::List => Some(Functor::LIST),
            _ => term.as_atom().map(|name| Functor::new(name, 0)),
        }
    }

    /// The arguments of a compound term, not dereferenced; none for any other term.
    #[inline(always)]
    fn arguments(&self, term: Cell) -> &[Cell] {
        let term = self.deref(term);
        match term.tag() {
            Tag::Structure => {
                let arity = Functor::from_cell(self.cells(term.address(), 1)[0]).arity();
                self.cells(term.address().plus(1), arity)
            }
            Tag::List => self.cells(term.address(), 2),
            _ => &[],
        }
    }

    /// The dereferenced argument of a compound term, counting from 0.
    #[inline(always)]
    fn argument(&self, term: Cell, index: usize) -> Cell {
        self.deref(self.arguments(term)[index])
    }

    #[inline]
    fn number(&self, term: Cell) -> Option<Number> {
        let term = self.deref(term);
        match term.tag() {
            Tag::Boxed => Some(Number::from_box(self.boxed(term))),
            _ => term.as_integer().map(Number::Integer),
        }
    }

    /// The header and raw words behind a cell whose tag is [`Tag::Boxed`].
    #[inline]
    fn boxed(&self, term: Cell) -> &[Cell] {
        let header = BoxHeader(self.cells(term.address(), 1)[0]);
        self.cells(term.address(), 1 + header.words())
    }
}
