//! Read access to terms, whether they lie in the AIP's memory or in a record.

use crate::{Address, Atom, BoxHeader, Cell, Digits, Functor, Number, Str, Tag};

/// The top of a term.
#[derive(Clone, Debug, PartialEq)]
pub enum View {
    /// An unbound variable, with a number that tells it from the others.
    Variable(usize),
    Atom(Atom),
    Number(Number),
    /// [`Terms::string`] gives its text.
    String,
    /// A structure or a list cell; the latter shows as [`Functor::LIST`].
    Compound(Functor),
}

/// The kinds of term, in their standard order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kind {
    Variable,
    Float,
    Integer,
    String,
    Atom,
    Compound,
}

impl Kind {
    #[inline(always)]
    pub const fn is_number(self) -> bool {
        match self {
            Kind::Float | Kind::Integer => true,
            Kind::Variable | Kind::String | Kind::Atom | Kind::Compound => false,
        }
    }
}

/// A store of terms. A [`Cell`] is the handle of a term in it.
pub trait Terms {
    /// The `count` cells from `address` on.
    fn cells(&self, address: Address, count: usize) -> &[Cell];

    /// Follows bound variables.
    fn deref(&self, term: Cell) -> Cell;

    /// The number of an unbound variable.
    fn variable_number(&self, variable: Cell) -> usize;

    #[inline(always)]
    fn kind(&self, term: Cell) -> Kind {
        let term = self.deref(term);
        match term.tag() {
            Tag::Ref => Kind::Variable,
            Tag::Integer => Kind::Integer,
            Tag::Boxed => BoxHeader(self.cells(term.address(), 1)[0])
                .kind()
                .term_kind(),
            Tag::Atom => Kind::Atom,
            Tag::Structure | Tag::List | Tag::BoxHeader | Tag::Functor => Kind::Compound,
        }
    }

    #[inline]
    fn view(&self, term: Cell) -> View {
        let term = self.deref(term);
        match self.kind(term) {
            Kind::Variable => View::Variable(self.variable_number(term)),
            Kind::Float | Kind::Integer => View::Number(self.number(term).expect("a number")),
            Kind::String => View::String,
            Kind::Atom => View::Atom(term.as_atom().expect("an atom")),
            Kind::Compound => View::Compound(self.functor(term).expect("a compound")),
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
            Tag::Boxed => Number::from_box(self.boxed(term)),
            _ => term.as_integer().map(Number::Integer),
        }
    }

    #[inline(always)]
    fn string(&self, term: Cell) -> Option<Str<'_>> {
        let term = self.deref(term);
        term.is(Tag::Boxed).then(|| Str::of_box(self.boxed(term)))?
    }

    /// A dereferenced integer of any size, without a copy of its digits.
    #[inline(always)]
    fn digits(&self, term: Cell) -> Option<Digits<'_>> {
        match term.tag() {
            Tag::Boxed => Digits::of_box(self.boxed(term)),
            _ => term.as_integer().map(Digits::from),
        }
    }

    /// The header and raw words behind a cell whose tag is [`Tag::Boxed`].
    #[inline]
    fn boxed(&self, term: Cell) -> &[Cell] {
        let header = BoxHeader(self.cells(term.address(), 1)[0]);
        self.cells(term.address(), 1 + header.words())
    }
}
