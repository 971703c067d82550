//! What is known about one term.

use aipsim::{BoxHeader, Cell, Functor, Tag, Tags, Terms, switch_key};

use super::store::Store;

/// What a term may be.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Fact {
    pub tags: Tags,
    /// The atom, unboxed integer or functor that it is.
    pub key: Option<Cell>,
}

impl Default for Fact {
    fn default() -> Fact {
        Tags::all().into()
    }
}

impl From<Tags> for Fact {
    fn from(tags: Tags) -> Fact {
        let key = (tags == Tags::LIST).then_some(Functor::LIST.cell());
        Fact { tags, key }
    }
}

impl Fact {
    /// What a [`switch_key`] tells.
    pub fn of_key(key: Cell) -> Fact {
        let tags = match key.tag() {
            Tag::Boxed => return Tags::BOXED.into(),
            Tag::Atom => Tags::ATOM,
            Tag::Integer => Tags::INTEGER,
            _ if key == Functor::LIST.cell() => Tags::LIST,
            _ => Tags::STRUCTURE,
        };
        Fact {
            tags,
            key: Some(key),
        }
    }

    /// What the text of a term tells.
    pub fn of_term(store: &Store, term: Cell) -> Fact {
        let term = store.deref(term);
        if term.is(Tag::Boxed) {
            return BoxHeader(store.boxed(term)[0]).kind().tags().into();
        }
        switch_key(store, term).map_or_else(Fact::default, Fact::of_key)
    }

    pub fn is_bound(self) -> bool {
        !self.tags.contains(Tags::VARIABLE)
    }

    /// Whether the term is sure to be of one of these kinds.
    pub fn is(self, tags: Tags) -> bool {
        tags.contains(self.tags)
    }

    pub fn constant(self) -> Option<Cell> {
        self.key.filter(|key| !key.is(Tag::Functor))
    }

    /// What is known if both facts hold.
    pub fn and(self, other: Fact) -> Fact {
        let both = Fact::from(self.tags & other.tags);
        Fact {
            key: self.key.or(other.key).or(both.key),
            ..both
        }
    }

    /// What is known if at least one of the facts holds.
    pub fn or(self, other: Fact) -> Fact {
        Fact {
            tags: self.tags | other.tags,
            key: self.key.filter(|_| self.key == other.key),
        }
    }

    pub fn implies(self, other: Fact) -> bool {
        self.is(other.tags) && (other.key.is_none() || self.key == other.key)
    }

    /// Whether a term with this fact is sure to differ from a term with the other.
    pub fn excludes(self, other: Fact) -> bool {
        !self.tags.intersects(other.tags) || self.key.zip(other.key).is_some_and(|(a, b)| a != b)
    }
}

/// An operand of a test whose outcome can be remembered. `V` is how a stage names its values.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Side<V> {
    Value(V),
    /// An atom or an unboxed integer.
    Constant(Cell),
}
