//! The kinds of frame and choice point that the host puts on the stack.

use aipsim::TrapCode;

/// A continuation or an alternative that the host runs. The brackets list the terms that its frame
/// or choice point holds, where a goal is three: the term, the level of its cut, and its module.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Trap {
    /// Woken goals have run, and the AIP code that they suspended goes on.
    Suspended,
    /// Alternative: an attempt that woken goals suspended has failed.
    AttemptFailed,

    /// A query has an answer. \[the term of its goal, a term that holds its variables\]
    Answer,
    /// The first goal of a conjunction has succeeded. \[the second goal\]
    Conjunction,
    /// The condition of `->` has succeeded. \[the goal after it, the level of the else branch\]
    Then,
    /// The same for `*->`.
    SoftThen,
    /// The goal of `catch/3` has succeeded. \[`false`, until it has\]
    LeaveCatch,
    /// The goal of `setup_call_cleanup/3` has succeeded. \[the level of its choice point\]
    LeaveCleanup,
    /// The goal of `findall/3` has an answer. \[the template\]
    Collect,
    /// A woken goal has succeeded, and the AIP runs the next. \[the list of those that are left\]
    Waking,
    /// The goal of `reset/3` has succeeded without a shift. \[the ball, the continuation\]
    Reset,
    /// A clause of a tabled call has succeeded. \[the table, the template, the consumer that runs it\]
    NewAnswer,
    /// The modes of a table have joined an old answer and a new one. \[the same\]
    Joined,
    /// A goal that must succeed just once has. \[the level of its choice point, the culprit, the cause\]
    LeaveDeterministic,

    /// Alternative: a query has no more answers.
    Exhausted,
    /// Alternative: another branch. \[its goal\]
    Else,
    /// Alternative: more clauses. \[see `database/search.rs`\]
    Clauses,
    /// Alternative: another solution of a builtin. \[function, procedure, then its own state\]
    Retry,
    /// Alternative: it marks a `catch/3`. \[catcher, recovery, module\]
    Catch,
    /// Alternative: it marks a `setup_call_cleanup/3`.
    Cleanup,
    /// Alternative: `findall/3` has all answers. \[list, tail\]
    Collected,
    /// Alternative: it marks an exception that waits for a cleanup to end.
    Unwinding,
    /// Alternative: a tabled call has no more clauses. \[the table, the template, whether negated\]
    Completion,
    /// Alternative: more answers of a complete table. \[the table, the template, the next answer\]
    Answers,
    /// Alternative: more answers for a call that has waited. \[the consumer, the template\]
    Consume,
    /// Alternative: a goal that must succeed just once has failed. \[the culprit, the cause\]
    Deterministic,
    /// Alternative: a shift has taken a cut away from older choice points. \[its level, its mark\]
    Shifted,
    /// Alternative: a continuation has failed before its cut. \[the mark\]
    CutToCome,
}

const _: () = assert!(
    Trap::Suspended as u8 == TrapCode::SUSPENDED.0
        && Trap::AttemptFailed as u8 == TrapCode::ATTEMPT_FAILED.0
        && Trap::ALL.len() <= TrapCode::COUNT
);

impl Trap {
    const ALL: [Trap; 28] = [
        Trap::Suspended,
        Trap::AttemptFailed,
        Trap::Answer,
        Trap::Conjunction,
        Trap::Then,
        Trap::SoftThen,
        Trap::LeaveCatch,
        Trap::LeaveCleanup,
        Trap::Collect,
        Trap::Waking,
        Trap::Reset,
        Trap::NewAnswer,
        Trap::Joined,
        Trap::LeaveDeterministic,
        Trap::Exhausted,
        Trap::Else,
        Trap::Clauses,
        Trap::Retry,
        Trap::Catch,
        Trap::Cleanup,
        Trap::Collected,
        Trap::Unwinding,
        Trap::Completion,
        Trap::Answers,
        Trap::Consume,
        Trap::Deterministic,
        Trap::Shifted,
        Trap::CutToCome,
    ];

    #[inline(always)]
    pub fn code(self) -> TrapCode {
        TrapCode(self as u8)
    }

    #[inline(always)]
    pub fn of(code: TrapCode) -> Trap {
        Trap::ALL[usize::from(code.0)]
    }

    pub fn is_alternative(self) -> bool {
        self == Trap::AttemptFailed || self as u8 >= Trap::Exhausted as u8
    }
}
