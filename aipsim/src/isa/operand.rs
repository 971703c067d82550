//! The operands of instructions.

use bitflags::bitflags;

use super::{AluOp, UnaryOp};
use crate::{Cell, Functor};

/// A register. `Reg(0)` is `A1`, which is also `X1`: arguments and temporaries share one file.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Reg(pub u32);

impl Reg {
    /// The size of the register file. Only the first few dozen fit in every one-word instruction.
    pub const COUNT: usize = 1 << 22;
}

/// A slot of the current environment. `Slot(0)` is `Y1`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Slot(pub u32);

/// A place in the same predicate's code: the index of an instruction, or [`Label::FAIL`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Label(pub u32);

impl Label {
    /// Going here fails, exactly as the instruction `fail` does.
    pub const FAIL: Label = Label(u32::MAX);
}

/// Where `switch_on_term` goes for a variable, a constant (boxed or not), a list and a structure.
pub type Targets = [Label; 4];

/// An index into [`Code::callees`](crate::Code::callees), with the number of argument registers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Callee {
    pub index: u32,
    pub arity: u32,
}

/// An index into [`Code::literals`](crate::Code::literals).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Literal(pub u32);

/// An index into [`Code::tables`](crate::Code::tables).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Table(pub u32);

bitflags! {
    /// Kinds of term, as `test_tag` tells them apart.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
    pub struct Tags: u8 {
        const VARIABLE = 1 << 0;
        const STRUCTURE = 1 << 1;
        const LIST = 1 << 2;
        const ATOM = 1 << 3;
        /// An integer that fits in a cell.
        const INTEGER = 1 << 4;
        const FLOAT = 1 << 5;
        const BIG = 1 << 6;
        const STRING = 1 << 7;
    }
}

impl Tags {
    pub const BOXED_NUMBER: Tags = Tags::FLOAT.union(Tags::BIG);
    pub const BOXED: Tags = Tags::BOXED_NUMBER.union(Tags::STRING);
    pub const NUMBER: Tags = Tags::INTEGER.union(Tags::BOXED_NUMBER);
    pub const ATOMIC: Tags = Tags::ATOM.union(Tags::INTEGER).union(Tags::BOXED);
    pub const COMPOUND: Tags = Tags::STRUCTURE.union(Tags::LIST);

    /// Whether testing a box for these kinds has to read its header.
    #[inline(always)]
    pub fn divides_boxes(self) -> bool {
        self.intersects(Tags::BOXED) && !self.contains(Tags::BOXED)
    }

    /// Turns a set into the bits of an operand, and those back into the set.
    ///
    /// A short operand has no bit for strings. It includes them where it means more than numbers and
    /// has all boxed ones, as in `atomic` and `nonvar`. The eighth bit marks the exceptions, such
    /// as `string` alone, which so take a long instruction.
    pub(crate) fn recoded(self) -> Tags {
        let implies_strings =
            self.contains(Tags::BOXED_NUMBER) && self.intersects(Tags::ATOM | Tags::COMPOUND);
        match implies_strings {
            true => self ^ Tags::STRING,
            false => self,
        }
    }
}

/// A comparison. Its value has one bit each for less, equal and greater.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Condition {
    Less = 1,
    #[default]
    Equal = 2,
    LessOrEqual = 3,
    Greater = 4,
    NotEqual = 5,
    GreaterOrEqual = 6,
}

impl Condition {
    pub const ALL: [Condition; 6] = [
        Condition::Less,
        Condition::Equal,
        Condition::LessOrEqual,
        Condition::Greater,
        Condition::NotEqual,
        Condition::GreaterOrEqual,
    ];

    #[inline(always)]
    pub fn holds(self, ordering: std::cmp::Ordering) -> bool {
        self as u8 >> (ordering as i8 + 1) & 1 != 0
    }

    /// The opposite, for operands that are ordered: a NaN meets only `NotEqual`.
    pub fn negated(self) -> Condition {
        Condition::ALL[6 - self as usize]
    }

    /// The same comparison with its operands exchanged.
    pub fn swapped(self) -> Condition {
        let bits = self as usize;
        Condition::ALL[(bits & 2 | bits >> 2 | (bits & 1) << 2) - 1]
    }
}

/// One operand of an instruction, with its role.
#[derive(Debug)]
pub enum Operand<'a> {
    /// A register that is read.
    Read(&'a mut Reg),
    /// A register that is written, after all reads.
    Write(&'a mut Reg),
    /// A register that is read and then written.
    Update(&'a mut Reg),
    ReadSlot(&'a mut Slot),
    WriteSlot(&'a mut Slot),
    Label(&'a mut Label),
    Targets(&'a mut Targets),
    /// An atom or an unboxed integer.
    Constant(&'a mut Cell),
    Functor(&'a mut Functor),
    Literal(&'a mut Literal),
    Callee(&'a mut Callee),
    Table(&'a mut Table),
    Count(&'a mut u32),
    /// How many registers, from `A1` on, a choice point holds.
    Saved(&'a mut u32),
    Immediate(&'a mut i32),
    Tags(&'a mut Tags),
    Condition(&'a mut Condition),
    AluOp(&'a mut AluOp),
    UnaryOp(&'a mut UnaryOp),
}

/// The type of each role, under the name that the instruction table uses.
pub(super) mod role {
    pub use super::{Callee, Condition, Label, Literal, Table, Tags, Targets};
    pub use crate::{AluOp, Functor, UnaryOp};
    pub type Read = super::Reg;
    pub type Write = super::Reg;
    pub type Update = super::Reg;
    pub type ReadSlot = super::Slot;
    pub type WriteSlot = super::Slot;
    pub type Constant = super::Cell;
    pub type Count = u32;
    pub type Saved = u32;
    pub type Immediate = i32;
}
