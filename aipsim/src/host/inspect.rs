//! Read-only views of the registers and the areas, for tools that watch or check a run.

use super::{Choice, Memory};
use crate::memory::{VALUE_ENTRY, choice_point, environment};
use crate::state::State;
use crate::{Address, Cell, CodeAddress, Instr, Slot, Terms};

/// The values of the control registers, under Warren's names.
#[derive(Clone, Copy, Debug)]
pub struct Registers {
    pub p: CodeAddress,
    pub cp: CodeAddress,
    pub e: Address,
    pub b: Address,
    pub b0: Address,
    pub h: Address,
    pub tr: Address,
    /// The next argument to read; `None` in write mode.
    pub s: Option<Address>,
    /// The lowest address of the stack that is in use.
    pub stack_top: Address,
    /// The call that most recently led to the host.
    pub caller: CodeAddress,
    /// Where a failure goes, if an attempt is under way.
    pub attempt_fails_to: Option<CodeAddress>,
    /// H at the start of the latest attempt.
    pub attempt_h: Address,
}

/// An environment, or a frame of the host's.
#[derive(Clone, Copy, Debug)]
pub struct Frame {
    pub address: Address,
    pub parent: Address,
    /// Where the parent goes on.
    pub continuation: CodeAddress,
}

impl Frame {
    /// Where the frame at an address keeps a permanent variable.
    pub fn slot(frame: Address, slot: Slot) -> Address {
        frame.plus(environment::SLOTS + slot.0 as usize)
    }
}

impl Choice<'_> {
    /// Where the choice point keeps the value of a register.
    pub fn saved_register(self, number: usize) -> Address {
        self.address.plus(choice_point::SAVED + number)
    }
}

impl Memory {
    #[inline]
    pub fn control_registers(&self) -> Registers {
        let state = &*self.state;
        let otherwise = state.attempt.otherwise;
        Registers {
            p: state.p,
            cp: state.cp,
            e: state.e,
            b: state.b,
            b0: state.b0,
            h: state.h,
            tr: state.tr,
            s: (state.s != State::WRITE_MODE).then_some(state.s),
            stack_top: state.stack_top(),
            caller: state.caller,
            attempt_fails_to: (otherwise != CodeAddress::NONE).then_some(otherwise),
            attempt_h: state.attempt.h,
        }
    }

    /// The instruction at P. Only its registers, slots, constants and counts are those of its
    /// source, since linking has changed the other operands.
    #[inline]
    pub fn next_instruction(&self) -> Instr {
        self.state.p.instr()
    }

    /// The cell at an address, if that is in use in the lasting area, the heap or the stack.
    pub fn peek(&self, address: Address) -> Option<Cell> {
        let (state, areas) = (&*self.state, self.areas());
        let in_use = [
            areas.lasting..self.state.lasting_top,
            state.constants..areas.lasting_end,
            areas.heap..state.h,
            state.stack_top()..areas.trail,
        ];
        let is_in_use = in_use.iter().any(|area| area.contains(&address));
        is_in_use.then(|| self.cells(address, 1)[0])
    }

    /// The current frame and its ancestors.
    pub fn frames(&self) -> impl Iterator<Item = Frame> {
        let state = &*self.state;
        let frame_at = |address: Address| {
            (address != state.stack_bottom()).then(|| Frame {
                address,
                parent: state.load_address(address.plus(environment::PARENT)),
                continuation: state.load_code(address.plus(environment::CONTINUATION)),
            })
        };
        std::iter::successors(frame_at(state.e), move |frame| frame_at(frame.parent))
    }

    /// The entries of the trail, newest first: the position of each, and the cell that it resets.
    pub fn trail(&self) -> impl Iterator<Item = (usize, Address)> {
        let (state, bottom) = (&*self.state, self.areas().trail);
        let mut top = state.tr;
        std::iter::from_fn(move || {
            (top > bottom).then(|| {
                let entry = state.load(top.minus(1));
                top = top.minus(1 + usize::from(entry.0 & VALUE_ENTRY != 0));
                (top.cells_from(bottom), entry.address())
            })
        })
    }

    /// Every word of the stack.
    pub(crate) fn stack_words(&self) -> &[Cell] {
        self.words(self.state.stack_top(), self.areas().trail)
    }

    /// Every word that is in use, by area. Some are no terms, but raw words of boxes or links.
    pub fn words_in_use(&self) -> [&[Cell]; 5] {
        let areas = self.areas();
        [
            self.words(areas.lasting, self.state.lasting_top),
            self.constant_words(),
            self.words(areas.heap, self.state.h),
            self.stack_words(),
            self.words(areas.trail, self.state.tr),
        ]
    }

    pub(super) fn words(&self, from: Address, to: Address) -> &[Cell] {
        self.state.cells(from, to.cells_from(from))
    }
}
