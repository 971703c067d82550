//! Cells: the AIP's 64-bit words, with a tag in the low three bits.

use crate::{Atom, Kind, Tags};

/// The size of a cell in bytes.
pub const CELL_BYTES: usize = 8;
pub(crate) const TAG_BITS: u32 = 3;
pub(crate) const TAG_MASK: u64 = 7;

/// What a cell holds.
///
/// An attributed variable has no tag of its own: it is a `Ref` into the lasting area of memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[repr(u8)]
pub enum Tag {
    /// The address of a variable, which is unbound if it holds its own address.
    Ref = 0,
    /// The address of a functor, which the arguments follow.
    Structure = 1,
    /// The address of a head and a tail: the only form that `'.'/2` takes.
    List = 2,
    Atom = 3,
    /// A 61-bit integer. Integers in this range are never boxed.
    Integer = 4,
    /// The address of a [`BoxHeader`], which raw words follow.
    Boxed = 5,
    /// The first cell of boxed data. Not a term.
    BoxHeader = 6,
    /// The first cell of a structure. Not a term.
    Functor = 7,
}

/// The byte address of a cell.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[repr(transparent)]
pub struct Address(pub usize);

impl Address {
    /// The address `cells` cells higher.
    #[inline(always)]
    pub const fn plus(self, cells: usize) -> Address {
        Address(self.0 + cells * CELL_BYTES)
    }

    /// The address `cells` cells lower.
    #[inline(always)]
    pub const fn minus(self, cells: usize) -> Address {
        Address(self.0 - cells * CELL_BYTES)
    }

    /// How many cells this address lies above `base`.
    #[inline(always)]
    pub const fn cells_from(self, base: Address) -> usize {
        (self.0 - base.0) / CELL_BYTES
    }
}

/// A tagged word.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[repr(transparent)]
pub struct Cell(pub u64);

const _: () = assert!(size_of::<Cell>() == CELL_BYTES && size_of::<usize>() == CELL_BYTES);

impl Cell {
    pub const MAX_INTEGER: i64 = i64::MAX >> TAG_BITS;
    pub const MIN_INTEGER: i64 = i64::MIN >> TAG_BITS;
    pub const NIL: Cell = Cell::atom(Atom::NIL);

    #[inline(always)]
    pub const fn pointer(tag: Tag, address: Address) -> Cell {
        Cell(address.0 as u64 | tag as u64)
    }

    #[inline(always)]
    pub const fn reference(address: Address) -> Cell {
        Cell(address.0 as u64)
    }

    #[inline(always)]
    pub const fn atom(atom: Atom) -> Cell {
        Cell((atom.index() as u64) << TAG_BITS | Tag::Atom as u64)
    }

    /// An integer that is known to fit in a cell.
    #[inline(always)]
    pub const fn integer(value: i64) -> Cell {
        debug_assert!(Cell::MIN_INTEGER <= value && value <= Cell::MAX_INTEGER);
        Cell((value << TAG_BITS) as u64 | Tag::Integer as u64)
    }

    /// An integer, if it fits in a cell.
    #[inline(always)]
    pub const fn try_integer(value: i64) -> Option<Cell> {
        if value << TAG_BITS >> TAG_BITS == value {
            Some(Cell::integer(value))
        } else {
            None
        }
    }

    #[inline(always)]
    pub const fn tag(self) -> Tag {
        match self.0 & TAG_MASK {
            0 => Tag::Ref,
            1 => Tag::Structure,
            2 => Tag::List,
            3 => Tag::Atom,
            4 => Tag::Integer,
            5 => Tag::Boxed,
            6 => Tag::BoxHeader,
            _ => Tag::Functor,
        }
    }

    #[inline(always)]
    pub const fn is(self, tag: Tag) -> bool {
        self.0 & TAG_MASK == tag as u64
    }

    #[inline(always)]
    pub const fn is_compound(self) -> bool {
        matches!(self.tag(), Tag::Structure | Tag::List)
    }

    #[inline(always)]
    pub const fn is_pointer(self) -> bool {
        const POINTERS: u32 = 1 << Tag::Ref as u32
            | 1 << Tag::Structure as u32
            | 1 << Tag::List as u32
            | 1 << Tag::Boxed as u32;
        POINTERS >> (self.0 & TAG_MASK) & 1 != 0
    }

    /// Where a pointer cell points.
    #[inline(always)]
    pub const fn address(self) -> Address {
        Address((self.0 & !TAG_MASK) as usize)
    }

    #[inline(always)]
    pub const fn as_atom(self) -> Option<Atom> {
        if self.is(Tag::Atom) {
            Some(Atom::from_index((self.0 >> TAG_BITS) as u32))
        } else {
            None
        }
    }

    /// The atom that the cell is, or that names the functor that it is.
    #[inline(always)]
    pub const fn named_atom(self) -> Option<Atom> {
        if self.is(Tag::Functor) {
            Some(Functor::from_cell(self).name())
        } else {
            self.as_atom()
        }
    }

    /// The value of an unboxed integer.
    #[inline(always)]
    pub const fn as_integer(self) -> Option<i64> {
        if self.is(Tag::Integer) {
            Some(self.0 as i64 >> TAG_BITS)
        } else {
            None
        }
    }
}

impl From<Atom> for Cell {
    #[inline(always)]
    fn from(atom: Atom) -> Cell {
        Cell::atom(atom)
    }
}

/// A name and an arity, packed as the first cell of a structure.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[repr(transparent)]
pub struct Functor(Cell);

impl Functor {
    /// The greatest arity of a term.
    pub const MAX_ARITY: usize = (1 << 29) - 1;
    pub const LIST: Functor = Functor::new(Atom::DOT, 2);
    /// `name()` is held as `'()'(name)`, so that every structure has an argument.
    pub const NO_ARGUMENTS: Functor = Functor::new(Atom::NO_ARGUMENTS, 1);

    #[inline(always)]
    pub const fn new(name: Atom, arity: usize) -> Functor {
        debug_assert!(arity <= Functor::MAX_ARITY);
        let low = (arity as u64) << TAG_BITS | Tag::Functor as u64;
        Functor(Cell((name.index() as u64) << 32 | low))
    }

    /// Reads a cell whose tag is [`Tag::Functor`].
    #[inline(always)]
    pub const fn from_cell(cell: Cell) -> Functor {
        debug_assert!(cell.is(Tag::Functor));
        Functor(cell)
    }

    #[inline(always)]
    pub const fn cell(self) -> Cell {
        self.0
    }

    #[inline(always)]
    pub const fn name(self) -> Atom {
        Atom::from_index((self.0.0 >> 32) as u32)
    }

    #[inline(always)]
    pub const fn arity(self) -> usize {
        (self.0.0 as u32 >> TAG_BITS) as usize
    }

    /// How many cells the top of a term with this functor takes.
    #[inline(always)]
    pub const fn cells(self) -> usize {
        match self.arity() {
            0 => 0,
            _ if self.0.0 == Functor::LIST.0.0 => 2,
            arity => 1 + arity,
        }
    }
}

impl std::fmt::Debug for Functor {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(out, "{:?}/{}", self.name(), self.arity())
    }
}

/// What the raw words of boxed data mean. Code matches on this with no catch-all arm, so that the
/// compiler lists each place that a further kind concerns.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BoxKind {
    /// One word: the bits of an `f64`.
    Float = 0,
    /// The magnitude, least significant word first, with no leading zero word.
    PositiveBig = 1,
    NegativeBig = 2,
    /// A text, as [`Str`](crate::Str) lays it out.
    String = 3,
}

impl BoxKind {
    /// Every kind, in the order of their codes.
    pub const ALL: [BoxKind; 4] = [
        BoxKind::Float,
        BoxKind::PositiveBig,
        BoxKind::NegativeBig,
        BoxKind::String,
    ];

    /// The kind of term that a box of this kind is.
    #[inline(always)]
    pub const fn term_kind(self) -> Kind {
        match self {
            BoxKind::Float => Kind::Float,
            BoxKind::PositiveBig | BoxKind::NegativeBig => Kind::Integer,
            BoxKind::String => Kind::String,
        }
    }

    /// The same, as `test_tag` names it.
    #[inline(always)]
    pub const fn tags(self) -> Tags {
        match self {
            BoxKind::Float => Tags::FLOAT,
            BoxKind::PositiveBig | BoxKind::NegativeBig => Tags::BIG,
            BoxKind::String => Tags::STRING,
        }
    }
}

/// The first cell of boxed data. Two boxes are the same term if header and words are equal.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct BoxHeader(pub Cell);

impl BoxHeader {
    pub const FLOAT: BoxHeader = BoxHeader::new(BoxKind::Float, 1);

    #[inline(always)]
    pub const fn new(kind: BoxKind, words: usize) -> BoxHeader {
        let low = (kind as u64) << TAG_BITS | Tag::BoxHeader as u64;
        BoxHeader(Cell((words as u64) << 8 | low))
    }

    #[inline(always)]
    pub const fn kind(self) -> BoxKind {
        let (code, last) = (
            (self.0.0 as u8 >> TAG_BITS) as usize,
            BoxKind::ALL.len() - 1,
        );
        // A tracer may take any word for a header, so every code must give some kind.
        BoxKind::ALL[if code < last { code } else { last }]
    }

    /// How many raw words follow.
    #[inline(always)]
    pub const fn words(self) -> usize {
        (self.0.0 >> 8) as usize
    }
}

impl Default for Cell {
    fn default() -> Cell {
        Cell::NIL
    }
}

impl Default for Functor {
    fn default() -> Functor {
        Functor::LIST
    }
}
