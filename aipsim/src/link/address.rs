//! Decoded instructions, and their addresses.

use crate::profile::Profile;
use crate::state::Clock;
use crate::{Cell, Instr, Label};

/// A decoded instruction. Its labels are distances in bytes, and its callees, tables and literals
/// index those of the code space.
#[derive(Debug)]
#[repr(C)]
pub(crate) struct Op {
    pub instr: Instr,
    /// The fixed cost, and the count of one instruction.
    pub cost: Clock,
    pub profile: Profile,
}

const _: () = assert!(size_of::<Op>() == 40);

/// The linked label of the next instruction.
#[cfg(feature = "native")]
pub(crate) const NEXT: Label = Label(size_of::<Op>() as u32);

impl Op {
    pub fn new(instr: Instr, cost: Clock) -> Op {
        Op {
            instr,
            cost,
            profile: Profile::default(),
        }
    }
}

/// The address of a decoded instruction.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[repr(transparent)]
pub struct CodeAddress(usize);

impl CodeAddress {
    pub const NONE: CodeAddress = CodeAddress(0);

    #[inline(always)]
    pub(crate) fn of(op: &Op) -> CodeAddress {
        CodeAddress(std::ptr::from_ref(op).expose_provenance())
    }

    /// How a frame or a choice point holds the address.
    #[inline(always)]
    pub(crate) fn word(self) -> Cell {
        Cell(self.0 as u64)
    }

    /// Reads back a [`CodeAddress::word`], whatever tag it has been given.
    #[inline(always)]
    pub(crate) fn from_word(word: Cell) -> CodeAddress {
        CodeAddress(word.address().0)
    }

    #[inline(always)]
    pub(crate) fn op<'a>(self) -> &'a Op {
        debug_assert!(self != CodeAddress::NONE);
        // SAFETY: by the invariant of the code space, the operation is allocated.
        unsafe { &*std::ptr::with_exposed_provenance(self.0) }
    }

    /// The instruction here. Only its registers, slots, constants and counts are those of its source.
    #[inline(always)]
    pub(crate) fn instr(self) -> Instr {
        self.op().instr
    }

    #[inline(always)]
    pub(crate) fn next(self) -> CodeAddress {
        CodeAddress(self.0 + size_of::<Op>())
    }

    /// The position of the instruction here among some operations, if it is one of them.
    #[inline(always)]
    pub(crate) fn position_in(self, ops: &[Op]) -> Option<usize> {
        let offset = self.0.wrapping_sub(ops.as_ptr().addr());
        (offset < size_of_val(ops)).then(|| offset / size_of::<Op>())
    }

    /// How many instructions this address lies past an earlier one of the same unit.
    pub fn distance_from(self, earlier: CodeAddress) -> usize {
        (self.0 - earlier.0) / size_of::<Op>()
    }

    /// Where a linked label of the instruction here leads.
    #[inline(always)]
    pub(crate) fn follow(self, label: Label) -> CodeAddress {
        CodeAddress(self.0.wrapping_add_signed(label.0 as i32 as isize))
    }
}
