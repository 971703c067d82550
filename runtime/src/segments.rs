//! The parts of a continuation that has been taken off the stack.

use aipsim::{CodeSpace, ResumptionId};

/// One frame of a continuation. Its terms are kept apart, in the order that each variant lists.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Segment {
    /// The rest of a compiled clause, with the terms that are live there.
    Code(ResumptionId),
    /// A goal for the interpreter, and its module.
    Goal,
    /// The end of `catch/3`: its catcher, its recovery and its module.
    Catch,
    /// The end of `reset/3`: its ball and its continuation.
    Reset,
}

impl Segment {
    pub fn terms(self, code: &CodeSpace) -> usize {
        match self {
            Segment::Code(id) => code.resumption(id).terms.len(),
            Segment::Goal | Segment::Reset => 2,
            Segment::Catch => 3,
        }
    }
}
