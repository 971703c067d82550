//! What the emulator notes of each instruction, so that only what happens is translated.

use std::cell::Cell;

use bitflags::bitflags;

bitflags! {
    /// The cases that an instruction has met.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub(crate) struct Seen: u16 {
        /// The operand was a bound variable.
        const CHAIN = 1 << 0;
        /// The operand came to an unbound variable.
        const UNBOUND = 1 << 1;
        /// The operand came to a term; in arithmetic, to an unboxed integer.
        const BOUND = 1 << 2;
        /// The operand of arithmetic was a float or a big integer.
        const BOXED = 1 << 3;
        /// The same four, of the second operand.
        const SECOND = 0xf0;
        const FAILED = 1 << 8;
        /// The trail was written or undone.
        const TRAILED = 1 << 9;
        /// Two terms or big integers were walked, or a variable was moved off the stack.
        const LONG_WAY = 1 << 10;
        /// The host finished an operation on two numbers.
        const ASSISTED = 1 << 11;
    }
}

/// Which of an instruction's operands is meant.
#[derive(Clone, Copy)]
pub(crate) enum Side {
    First = 0,
    Second = 4,
}

impl Seen {
    /// These cases, as met by the given operand.
    #[inline(always)]
    pub const fn of(self, side: Side) -> Seen {
        Seen::from_bits_retain(self.bits() << side as u16)
    }
}

/// The history of one instruction.
#[derive(Debug, Default)]
#[repr(C)]
pub(crate) struct Profile {
    /// Where native code that starts here lies in the arena; 0 if there is none.
    pub native: Cell<u32>,
    /// How often the emulator has executed it.
    pub heat: Cell<u16>,
    pub seen: Cell<Seen>,
}

impl Profile {
    #[inline(always)]
    pub fn warm(&self) {
        self.heat.set(self.heat.get().saturating_add(1));
    }

    #[inline(always)]
    pub fn note(&self, seen: Seen) {
        self.seen.set(self.seen.get() | seen);
    }

    /// Whether it has native code, or has been executed so often.
    #[cfg(feature = "native")]
    #[inline(always)]
    pub fn is_hot(&self, heat: u16) -> bool {
        self.native.get() != 0 || self.heat.get() >= heat
    }

    /// Drops the native code. The instruction has to get hot again to be translated anew.
    pub fn cool(&self) {
        self.native.set(0);
        self.heat.set(self.heat.get().min(1));
    }
}
