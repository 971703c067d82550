//! The `select` pass: a decision tree chosen by expected cycles, over any argument and subterm.
//!
//! ```text
//! switch_on_term  A1, L1, L2, L3, fail    =>    switch_on_tag  list, A1, L1
//! ```
//!
//! A switch costs a few cycles on every call, and saves a choice point or a failed attempt for each
//! clause that it rules out, but only if its place is bound. Where a mode or a profile does not say
//! how likely that is, the position of the argument does.

use aipsim::{Cell, Functor, Tag, Tags};

use crate::Passes;
use crate::dispatch::{Dispatch, Node};
use crate::guards::peek_at;
use crate::place::{Cases, Place};

/// Gains are estimated on at most this many clauses, spread evenly.
const SAMPLE: usize = 64;
/// A place at least this likely to be bound is looked at before any guard.
pub const LIKELY: f32 = 0.75;
/// A place less likely than this to be bound is taken for an output.
pub const POSSIBLE: f32 = 0.45;

/// A switch that pays.
pub struct Selection {
    pub place: Place,
    /// How likely the place is to be bound.
    pub bound: f32,
    /// The cycles that it is expected to save on each call.
    pub gain: f32,
}

impl Dispatch<'_> {
    pub fn choose_by_cycles(&self, node: &Node) -> Option<Selection> {
        let stride = node.clauses.len().div_ceil(SAMPLE);
        let sample: Vec<u32> = node.clauses.iter().copied().step_by(stride).collect();
        let known = |place: &Place| peek_at(&self.code.state, *place);
        let is_open = |place: &&Place| !known(place).is(Tags::VARIABLE);
        let selections = node.places.iter().filter(is_open).map(|&place| {
            let bound = self.chance_of_bound(place, node.found_bound);
            let gain = self.gain(&sample, place, bound);
            Selection { place, bound, gain }
        });
        // The estimates are rough, so the earlier of two close ones wins. A switch that is less
        // likely to be of use can still follow one that is more so.
        let paying = selections.filter(|it| it.gain > 0.0);
        paying.reduce(|best, next| {
            if next.gain > 1.1 * best.gain && (next.bound >= best.bound || best.bound < 0.65) {
                next
            } else {
                best
            }
        })
    }

    /// Programs are written with inputs first. An argument whose parts are tested is an input, and
    /// one that is made of the parts of others an output.
    pub fn chance_of_bound(&self, place: Place, found_bound: bool) -> f32 {
        let hint = self
            .definition
            .bound
            .get(place.argument as usize)
            .copied()
            .flatten();
        let demands = || self.lowered.iter().take(SAMPLE).map(|it| &it.1);
        let builds = || demands().filter_map(|it| it.builds(place.argument));
        match hint {
            _ if !place.path().is_empty() => 0.7,
            // No hint is trusted so far that a wrong one would leave choice points everywhere.
            Some(share) => share.clamp(0.05, 1.0),
            None if place.argument == 0 => 0.8,
            None if demands().any(|it| it.tests(place.argument)) => 0.8,
            None if Some(place.argument) == self.first_pattern => 0.7,
            None if !found_bound => 0.6,
            None if builds().all(|it| it) && builds().next().is_some() => 0.2,
            None if place.argument + 1 == self.code.arity() => 0.3,
            None => 0.5,
        }
    }

    /// What it costs to go past a clause to the next: a failed attempt, or a choice point.
    fn passing_cycles(&self, clause: u32) -> f32 {
        match self.code.has(Passes::SHALLOW)
            && self.demands(clause).is_some_and(|it| it.guard.is_some())
        {
            true => 5.0,
            false => 14.0 + 2.0 * self.code.arity() as f32,
        }
    }

    fn chain_cycles(&self, parts: [&[u32]; 2]) -> f32 {
        let clauses = || parts.iter().copied().flatten().copied();
        let last = clauses().max();
        clauses()
            .filter(|&it| Some(it) != last)
            .map(|it| self.passing_cycles(it))
            .sum()
    }

    fn gain(&self, clauses: &[u32], place: Place, bound: f32) -> f32 {
        let cases = Cases::new(clauses, |it| self.key_at(it, place));
        if cases.keyed.is_empty() {
            return 0.0;
        }
        // Each key is taken to be as frequent in calls as it is in heads.
        let mut calls = 0.25 + 0.5 * cases.open.len() as f32;
        let mut cycles = calls * self.chain_cycles([&cases.open, &[]]);
        for (&key, keyed) in &cases.keyed {
            let remaining =
                self.chain_cycles([keyed, &cases.open]) - self.gain_inside(&cases, key, place);
            calls += keyed.len() as f32;
            cycles += keyed.len() as f32 * remaining.max(0.0);
        }
        // A matched key also saves each clause its own `get_` instruction.
        let saved = self.chain_cycles([clauses, &[]]) - cycles / calls + 2.0;
        let is_list = |key: &&Cell| **key == Functor::LIST.cell();
        let lookup = (cases.keyed.keys().filter(|key| !is_list(key)).count() as f32).min(4.0);
        let load = if place.path().is_empty() { 0.0 } else { 1.0 };
        let known = peek_at(&self.code.state, place).is_bound();
        let (bound, check) = if known { (1.0, 0.0) } else { (bound, 1.0) };
        bound * (saved - check - lookup) - (1.0 - bound) * 2.0 - load
    }

    /// What a further switch would save inside the compound term of one case.
    fn gain_inside(&self, cases: &Cases, key: Cell, place: Place) -> f32 {
        if !key.is(Tag::Functor) || cases.keyed[&key].len() < 2 {
            return 0.0;
        }
        let clauses = cases.matching(key);
        let inside = place.inside(Functor::from_cell(key).arity());
        let gains =
            inside.map(|inner| self.gain(&clauses, inner, self.chance_of_bound(inner, true)));
        gains.fold(0.0, f32::max)
    }
}
