//! Reads the chain of frames as data, and builds frames of AIP code again from such data.

use super::{Memory, TrapCode};
use crate::memory::environment;
use crate::{Address, Cell, CodeAddress, CodeSpace, Frame, ResumptionId, Slot, Terms};

/// A link of the continuation: where it goes on, and in which frame.
#[derive(Clone, Copy, Debug)]
pub struct Return {
    pub place: CodeAddress,
    pub frame: Address,
}

impl Memory {
    /// The continuation of the call that is being made.
    #[inline]
    pub fn continuation(&self) -> Return {
        Return {
            place: self.state.cp,
            frame: self.state.e,
        }
    }

    /// The continuation that follows a link.
    #[inline]
    pub fn outer(&self, link: Return) -> Return {
        let header = self.cells(link.frame, environment::SLOTS);
        Return {
            place: CodeAddress::from_word(header[environment::CONTINUATION]),
            frame: header[environment::PARENT].address(),
        }
    }

    #[inline]
    pub fn slot_at(&self, link: Return, slot: Slot) -> Cell {
        self.cells(Frame::slot(link.frame, slot), 1)[0]
    }

    /// The terms of a link that is the host's.
    #[inline]
    pub fn cells_at(&self, link: Return) -> &[Cell] {
        let count = self.slot_at(link, Slot(0)).as_integer().unwrap_or(0);
        self.cells(Frame::slot(link.frame, Slot(1)), count as usize)
    }

    /// The level that a cut goes back to which removes so many choice points.
    #[inline]
    pub fn level_at_depth(&self, depth: usize) -> Address {
        (0..depth).fold(self.state.b, |level, _| self.level_before(level))
    }

    /// Skips the first link of the continuation, of whichever side it is.
    pub fn leave_frame(&mut self) {
        assert!(self.state.e != self.state.stack_bottom());
        assert!(self.continuation_trap() != Some(TrapCode::SUSPENDED));
        self.state.deallocate();
    }

    /// Makes a place in AIP code the continuation, with these values for its
    /// [`terms`](crate::Resumption::terms). Each of its cuts removes so many of the choice points
    /// that are there now as `depths` says, or none if that is empty.
    ///
    /// The code may rely on the kind and the functor of each value that was bound when it was taken.
    #[inline]
    pub fn resume_frame(
        &mut self,
        code: &CodeSpace,
        id: ResumptionId,
        terms: &[Cell],
        depths: &[usize],
    ) {
        let resumption = code.resumption(id);
        assert!(terms.len() == resumption.terms.len() && !resumption.has_soft_cut);
        self.check_stack_room(resumption.slots);
        self.state.allocate(resumption.slots);
        let frame = self.state.e;
        for (&slot, &term) in resumption.terms.iter().zip(terms) {
            let value = self.global_value(term);
            self.state.store(Frame::slot(frame, slot), value);
        }
        for (number, &slot) in resumption.levels.iter().enumerate() {
            let level = self.level_at_depth(depths.get(number).copied().unwrap_or(0));
            self.state
                .store(Frame::slot(frame, slot), Cell::level(level));
        }
        self.state.cp = resumption.place;
    }
}
