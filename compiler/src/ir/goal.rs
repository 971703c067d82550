//! The goals of a lowered clause. Control is explicit: each cut names the level that it cuts to.

use aipsim::{Cell, Condition, ProcedureKey, Tags};

use super::store::Variable;

/// A goal that binds nothing, on operands of type `T`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Test<T> {
    /// The term is of one of these kinds.
    Tags(Tags, T),
    /// The values of two expressions compare so.
    Numbers(Condition, T, T),
    /// Two terms compare so in the standard order.
    Order(Condition, T, T),
}

impl<T> Test<T> {
    /// The same test on other operands.
    pub fn map<U>(self, mut map: impl FnMut(T) -> U) -> Test<U> {
        self.try_map(|operand| Some(map(operand)))
            .expect("every operand is mapped")
    }

    /// The same test on other operands, if each has one.
    pub fn try_map<U>(self, mut map: impl FnMut(T) -> Option<U>) -> Option<Test<U>> {
        Some(match self {
            Test::Tags(tags, of) => Test::Tags(tags, map(of)?),
            Test::Numbers(condition, a, b) => Test::Numbers(condition, map(a)?, map(b)?),
            Test::Order(condition, a, b) => Test::Order(condition, map(a)?, map(b)?),
        })
    }
}

/// An instruction whose operands have been checked, and whose result goes to a new variable.
#[derive(Clone, Copy, Debug)]
pub enum Primitive {
    Name(Cell),
    Arity(Cell),
    Make {
        name: Cell,
        arity: Cell,
    },
    /// Fails if there is no such argument.
    Argument {
        index: Cell,
        of: Cell,
    },
    Compare(Cell, Cell),
}

/// One step of a body. Its cells are terms of the clause's [`Store`](super::store::Store).
#[derive(Clone, Debug)]
pub enum Goal {
    Call {
        key: ProcedureKey,
        arguments: Vec<Cell>,
        /// Whether it is sure to reach the code that is being compiled.
        recursive: bool,
    },
    /// Unifies each pair. Like a head, it wakes no goal before the last is done.
    Unify(Vec<(Cell, Cell)>),
    Is(Cell, Cell),
    Test(Test<Cell>),
    Primitive(Primitive, Variable),
    /// Has the host run a builtin that loses no register, for the cases that have no code in line.
    AskHost(ProcedureKey, [Cell; 3]),
    /// Notes the newest choice point in a variable.
    Mark(Variable),
    /// Removes the choice points that are newer than the one noted in a variable.
    Cut(Variable),
    Fail,
    /// Counts a call that was unfolded.
    Inference(ProcedureKey),
    /// Alternatives, of which the last has no condition.
    Choice(Vec<Branch>),
}

/// What the success of a condition does to the branches after it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Commit {
    /// There is no condition.
    None,
    /// `->`
    Hard,
    /// `*->`
    Soft,
}

/// One alternative of a [`Goal::Choice`].
#[derive(Clone, Debug)]
pub struct Branch {
    pub commit: Commit,
    pub condition: Vec<Goal>,
    pub body: Vec<Goal>,
    /// How many positions its goals take.
    pub positions: u32,
    /// Whether it handles odd cases only, so that its code is kept out of the way.
    pub rare: bool,
}

impl Branch {
    pub fn new(commit: Commit, condition: Vec<Goal>, body: Vec<Goal>) -> Branch {
        Branch {
            positions: positions(&condition) + positions(&body),
            rare: false,
            commit,
            condition,
            body,
        }
    }

    pub fn rarely(self) -> Branch {
        Branch { rare: true, ..self }
    }

    pub fn when(condition: Vec<Goal>, body: Vec<Goal>) -> Branch {
        Branch::new(Commit::Hard, condition, body)
    }

    pub fn plain(body: Vec<Goal>) -> Branch {
        Branch::new(Commit::None, Vec::new(), body)
    }
}

impl Goal {
    pub fn negation(goals: Vec<Goal>) -> Goal {
        Goal::Choice(vec![
            Branch::when(goals, vec![Goal::Fail]),
            Branch::plain(Vec::new()),
        ])
    }

    /// How many positions the goal takes. Each goal has a position: the head has 0, and the others
    /// follow in the order of the text, a choice before the goals inside it.
    pub fn positions(&self) -> u32 {
        match self {
            Goal::Choice(branches) => 1 + branches.iter().map(|it| it.positions).sum::<u32>(),
            _ => 1,
        }
    }
}

/// How many positions some goals take, with the goals inside them.
pub fn positions(goals: &[Goal]) -> u32 {
    goals.iter().map(Goal::positions).sum()
}
