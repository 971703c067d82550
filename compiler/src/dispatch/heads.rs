//! The clauses of a predicate as the index sees them, and guesses at how they are called.

use aipsim::Cell;

use crate::ir::analysed::{AnalysedPredicate, Demands};
use crate::ir::passes::Passes;
use crate::ir::place::{HeadPlace, MAX_INDEXED_ARGUMENTS};
use crate::ir::source::Definition;

/// Estimates look at no more than this many clauses.
pub const SAMPLE: usize = 64;
/// A place at least this likely to be bound is looked at before any guard.
pub const LIKELY: f32 = 0.75;
/// A place less likely than this to be bound is taken for an output.
pub const POSSIBLE: f32 = 0.45;

pub struct Heads<'a> {
    pub predicate: &'a AnalysedPredicate<'a>,
    passes: Passes,
    /// The first argument in which some clause has a pattern.
    first_pattern: Option<u32>,
}

impl<'a> Heads<'a> {
    pub fn new(predicate: &'a AnalysedPredicate<'a>, passes: Passes) -> Heads<'a> {
        let Definition { key, clauses, .. } = predicate.definition;
        let has_pattern = |&argument: &u32| {
            clauses
                .iter()
                .any(|it| HeadPlace::argument(argument).key_in(it).is_some())
        };
        let mut arguments = 0..MAX_INDEXED_ARGUMENTS.min(key.functor.arity() as u32);
        Heads {
            predicate,
            passes,
            first_pattern: arguments.find(has_pattern),
        }
    }

    pub fn has(&self, passes: Passes) -> bool {
        self.passes.contains(passes)
    }

    pub fn arity(&self) -> u32 {
        self.predicate.definition.key.functor.arity() as u32
    }

    /// What a clause demands of a call, unless the predicate is not specialised.
    pub fn demands(&self, clause: u32) -> Option<&'a Demands> {
        self.predicate.demands.get(clause as usize)
    }

    /// The key that a clause needs at a place. `select` also sees the keys of its first goals.
    pub fn key_at(&self, clause: u32, place: HeadPlace) -> Option<Cell> {
        match self.demands(clause) {
            Some(demands) if self.has(Passes::SELECT) => demands.key_at(place),
            _ => place.key_in(&self.predicate.definition.clauses[clause as usize]),
        }
    }

    /// How likely a place is to be bound. Without a hint, this is a guess: programs are written with
    /// inputs first, an argument whose parts are tested is an input, and one that is made of the parts
    /// of others an output. `found_bound` says whether a switch has already met an input.
    pub fn chance_of_bound(&self, place: HeadPlace, found_bound: bool) -> f32 {
        let hint = self
            .predicate
            .definition
            .bound
            .get(place.argument as usize)
            .copied()
            .flatten();
        let demands = || self.predicate.demands.iter().take(SAMPLE);
        let builds = || demands().filter_map(|it| it.builds(place.argument));
        match hint {
            _ if !place.path().is_empty() => 0.7,
            // No hint is trusted so far that a wrong one would leave choice points everywhere.
            Some(share) => share.clamp(0.05, 1.0),
            None if place.argument == 0 => 0.8,
            None if demands().any(|it| it.tests_inside(place.argument)) => 0.8,
            None if Some(place.argument) == self.first_pattern => 0.7,
            None if !found_bound => 0.6,
            None if builds().all(|it| it) && builds().next().is_some() => 0.2,
            None if place.argument + 1 == self.arity() => 0.3,
            None => 0.5,
        }
    }
}
