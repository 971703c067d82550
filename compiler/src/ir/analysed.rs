//! The form that `analyse` makes: lowered clauses, with what the later stages ask about them.

use aipsim::{Cell, Tag};

use super::fact::Side;
use super::goal::Test;
use super::lowered::Clause;
use super::place::HeadPlace;
use super::source::Definition;
use super::store::Variable;

pub struct AnalysedPredicate<'a> {
    pub definition: &'a Definition<'a>,
    /// Every clause or none, as in the lowered predicate.
    pub clauses: Vec<AnalysedClause>,
    /// The demands of each of `clauses`.
    pub demands: Vec<Demands>,
    /// The arguments that it pays to check for a number once, at the entry.
    pub numeric_arguments: Vec<u32>,
}

#[derive(Default)]
pub struct AnalysedClause {
    pub lowered: Clause,
    pub occurrences: Occurrences,
}

/// Where a clause's variables occur, from which code generation knows what is live.
#[derive(Default)]
pub struct Occurrences {
    /// Each occurrence as a variable, a position, and whether it needs a register; sorted. An
    /// operand does, but a `get_` or `unify_` instruction can read a slot.
    pub all: Vec<(u32, u32, bool)>,
    /// The positions at which the registers are lost: calls, and choices that need a choice point.
    pub barriers: Vec<u32>,
}

impl Occurrences {
    /// The positions of a variable's occurrences from `start` on, one for each.
    pub fn from(&self, variable: Variable, start: u32) -> impl Iterator<Item = u32> {
        self.uses(variable, start).map(|it| it.0)
    }

    /// The same positions, each with whether it needs the variable in a register.
    pub fn uses(&self, variable: Variable, start: u32) -> impl Iterator<Item = (u32, bool)> {
        let first = self
            .all
            .partition_point(|&it| it < (variable as u32, start, false));
        let own = self.all[first..]
            .iter()
            .take_while(move |it| it.0 == variable as u32);
        own.map(|it| (it.1, it.2))
    }

    /// The first position from `start` on at which the registers are lost.
    pub fn barrier_from(&self, start: u32) -> Option<u32> {
        let first = self.barriers.partition_point(|&it| it < start);
        self.barriers.get(first).copied()
    }
}

/// What a clause's head and first tests demand of a call. With this the index drops clauses that
/// cannot succeed, and finds the tests that tell clauses apart.
#[derive(Default)]
pub struct Demands {
    /// The key that the clause needs at a place, if the term there is bound.
    pub keys: Vec<(HeadPlace, Cell)>,
    /// Pairs of places that hold the same variable, the first of its places first.
    pub repeats: Vec<(HeadPlace, HeadPlace)>,
    /// Whether something that is not in `keys` or `repeats` can bind a variable before the tests.
    pub binds_otherwise: bool,
    /// Whether a binding may wake a goal, which has to run even if a test then fails.
    pub may_wake: bool,
    /// The tests with which the body starts, as far as they are on places and constants.
    pub tests: Vec<Test<Side<HeadPlace>>>,
    /// How many goals come before the cut, if the clause cuts after a simple guard.
    pub guard: Option<usize>,
    /// If the head is expected to match whenever a call has the `keys` and passes the `tests`, how
    /// many of the first goals are then expected to succeed too.
    pub covered_goals: Option<usize>,
}

impl Demands {
    pub fn key_at(&self, place: HeadPlace) -> Option<Cell> {
        self.keys.iter().find(|it| it.0 == place).map(|it| it.1)
    }

    /// Whether a guard tests a variable that the head has in this argument and nowhere else.
    pub fn tests_inside(&self, argument: u32) -> bool {
        let is_there = |operand: Side<HeadPlace>| {
            matches!(operand, Side::Value(place) if place.argument == argument
        && !place.path().is_empty() && self.repeats.iter().all(|it| it.0 != place))
        };
        self.tests.iter().any(|it| {
            it.try_map(|operand| (!is_there(operand)).then_some(()))
                .is_none()
        })
    }

    /// If the head has a compound term for this argument, whether that term shares a variable with an
    /// earlier argument, as an output that is built from an input does.
    pub fn builds(&self, argument: u32) -> Option<bool> {
        self.key_at(HeadPlace::argument(argument))
            .filter(|key| key.is(Tag::Functor))?;
        let arguments = self.repeats.iter().map(|it| [it.0.argument, it.1.argument]);
        Some(
            arguments
                .into_iter()
                .any(|it| it.contains(&argument) && it.iter().any(|&other| other < argument)),
        )
    }
}
