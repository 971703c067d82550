//! The ways out of native code, and how each brings the [`State`] up to date.
//!
//! What is known at translation stands in a record here, so that an exit is little machine code.

use super::Region;
use crate::state::Clock;
use crate::{Address, Cell, CodeAddress, Exit, ProcedureId, Reply, Resume, State};

/// How control has come to an entry point, which decides what a passed deadline does.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Way {
    /// A call, or a return.
    Call = 0,
    Failure = 1,
    /// A jump within a predicate, from one region to another.
    Jump = 2,
}

/// An arrival at an entry point. Native code stores it as one word before each tail call.
#[derive(Clone, Copy, Debug)]
pub(super) struct Arrival {
    pub at: CodeAddress,
    pub way: Way,
    pub arguments: u32,
}

impl Arrival {
    /// Addresses of a user's program leave the top bits free, and those of operations the lowest.
    const ARGUMENTS_SHIFT: u32 = 53;

    pub fn word(self) -> u64 {
        self.at.word().0 | self.way as u64 | u64::from(self.arguments) << Arrival::ARGUMENTS_SHIFT
    }

    #[inline(always)]
    pub fn from_word(word: u64) -> Arrival {
        Arrival {
            at: CodeAddress::from_word(Cell(word & ((1 << Arrival::ARGUMENTS_SHIFT) - 1))),
            way: match word & 3 {
                0 => Way::Call,
                1 => Way::Failure,
                _ => Way::Jump,
            },
            arguments: (word >> Arrival::ARGUMENTS_SHIFT) as u32,
        }
    }

    #[inline(always)]
    pub fn complete(self, state: &mut State) -> Result<Resume, Exit> {
        // Native code leaves B0 unwritten: at an entry point it is B, or is not live.
        (state.p, state.b0) = (self.at, state.b);
        match self.way {
            Way::Call if state.clock < 0 => {
                return Err(Exit::Poll {
                    arguments: self.arguments,
                });
            }
            Way::Failure if state.clock < 0 => state.postpone_deadline(),
            _ => {}
        }
        Ok(Resume::Enter)
    }
}

/// What happens after a side exit.
#[derive(Clone, Copy, Debug)]
pub(super) enum Then {
    /// The emulator executes the instruction. The region is named so that it can count its exits.
    Emulate {
        at: CodeAddress,
        region: u32,
    },
    /// The unification here is done, but the host has to look in before long.
    Unified {
        at: CodeAddress,
    },
    Fail,
    Poll(Arrival),
    Host {
        caller: CodeAddress,
        arrival: Arrival,
        procedure: ProcedureId,
    },
    /// The call here has gone straight to a builtin, whose reply is in [`Shared`](super::Shared).
    Replied {
        caller: CodeAddress,
        entry: CodeAddress,
    },
    /// The arrival is the one in [`Shared`](super::Shared).
    Arrive,
}

/// An attempt that native code has kept out of the [`State`].
#[derive(Clone, Copy, Debug)]
pub(super) struct OpenAttempt {
    pub otherwise: CodeAddress,
    /// How many bytes H has grown by; `None` if the shadow register has been stored.
    pub heap_bytes: Option<u32>,
    /// How many entries the trail has grown by; `None` if the shadow register has been stored.
    pub bindings: Option<u32>,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct SideExit {
    pub then: Then,
    /// What is still to be added to the clock and to H.
    pub clock: Clock,
    pub h: isize,
    pub b0_is_b: bool,
    pub attempt: Option<OpenAttempt>,
}

impl SideExit {
    #[inline(always)]
    pub fn complete(&self, state: &mut State, regions: &mut [Region]) -> Result<Resume, Exit> {
        state.clock = state.clock.wrapping_add(self.clock);
        state.h = Address(state.h.0.wrapping_add_signed(self.h));
        // This is the one exit that is taken often.
        if let Then::Host {
            caller,
            arrival,
            procedure,
        } = self.then
        {
            (state.caller, state.p, state.b0) = (caller, arrival.at, state.b);
            let arguments = arrival.arguments;
            return Err(if state.clock < 0 {
                Exit::Poll { arguments }
            } else {
                Exit::Host(procedure)
            });
        }
        self.complete_rare(state, regions)
    }

    #[inline(never)]
    fn complete_rare(&self, state: &mut State, regions: &mut [Region]) -> Result<Resume, Exit> {
        if self.b0_is_b {
            state.b0 = state.b;
        }
        if let Some(attempt) = self.attempt {
            attempt.reopen(state);
        }
        match self.then {
            Then::Poll(arrival) | Then::Host { arrival, .. } => arrival.complete(state),
            Then::Emulate { at, region } => {
                regions[region as usize].count_exit();
                state.p = at;
                Ok(Resume::Continue)
            }
            Then::Unified { at } if state.native.unified => {
                state.p = at.next();
                Ok(Resume::Continue)
            }
            Then::Unified { .. } | Then::Fail => Ok(Resume::Fail),
            Then::Replied { caller, entry } => {
                (state.caller, state.p) = (caller, entry);
                match state.native.reply {
                    Reply::Proceed => {
                        state.p = state.cp;
                        Ok(Resume::Enter)
                    }
                    Reply::Fail => Ok(Resume::Fail),
                    Reply::Stop => Err(Exit::Builtin),
                }
            }
            Then::Arrive => Arrival::from_word(state.native.arrival).complete(state),
        }
    }
}

impl OpenAttempt {
    fn reopen(self, state: &mut State) {
        (state.attempt.otherwise, state.hb) = (self.otherwise, State::TRAIL_ALL);
        if let Some(bytes) = self.heap_bytes {
            state.attempt.h = Address(state.h.0 - bytes as usize);
        }
        if let Some(bindings) = self.bindings {
            state.attempt.tr = state.tr.minus(bindings as usize);
        }
    }
}
