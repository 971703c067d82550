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

use super::cases::Cases;
use super::heads::{Heads, POSSIBLE, SAMPLE};
use super::known::Known;
use super::node::Node;
use crate::analyse::types::Knowledge;
use crate::ir::passes::Passes;
use crate::ir::place::HeadPlace;
use crate::ir::plan::{Lookup, Method};

/// Up to this many keys, a row of tests is on average cheaper than a table.
const MAX_TESTED_KEYS: usize = 3;

/// A switch that pays.
pub struct Selection {
    pub place: HeadPlace,
    /// How likely the place is to be bound.
    pub bound: f32,
    /// The cycles that it is expected to save on each call.
    pub gain: f32,
}

/// The switch that is expected to save the most, if any saves cycles.
pub fn choose(heads: &Heads, node: &Node) -> Option<Selection> {
    let stride = node.clauses.len().div_ceil(SAMPLE);
    let sample: Vec<u32> = node.clauses.iter().copied().step_by(stride).collect();
    let is_open = |place: &&HeadPlace| !node.known.fact_of(**place).is(Tags::VARIABLE);
    let selections = node.places.iter().filter(is_open).map(|&place| {
        let bound = heads.chance_of_bound(place, node.found_bound);
        let gain = expected_gain(heads, &node.known, &sample, place, bound);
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

/// What it costs to go past a clause to the next: a failed attempt, or a choice point.
fn passing_cycles(heads: &Heads, clause: u32) -> f32 {
    match heads.has(Passes::SHALLOW) && heads.demands(clause).is_some_and(|it| it.guard.is_some()) {
        true => 5.0,
        false => 14.0 + 2.0 * heads.arity() as f32,
    }
}

/// What it costs to reach the last clause of a chain, which is given in two parts.
fn chain_cycles(heads: &Heads, parts: [&[u32]; 2]) -> f32 {
    let clauses = || parts.iter().copied().flatten().copied();
    let last = clauses().max();
    clauses()
        .filter(|&it| Some(it) != last)
        .map(|it| passing_cycles(heads, it))
        .sum()
}

/// The cycles that a switch on a place is expected to save, if `bound` of the calls bind it.
fn expected_gain(
    heads: &Heads,
    known: &Known,
    clauses: &[u32],
    place: HeadPlace,
    bound: f32,
) -> f32 {
    let cases = Cases::new(clauses, |it| heads.key_at(it, place));
    if cases.keyed.is_empty() {
        return 0.0;
    }
    // Each key is taken to be as frequent in calls as it is in heads.
    let mut calls = 0.25 + 0.5 * cases.open.len() as f32;
    let mut cycles = calls * chain_cycles(heads, [&cases.open, &[]]);
    for (&key, keyed) in &cases.keyed {
        let remaining = chain_cycles(heads, [keyed, &cases.open])
            - gain_inside(heads, known, &cases, key, place);
        calls += keyed.len() as f32;
        cycles += keyed.len() as f32 * remaining.max(0.0);
    }
    // A matched key also saves each clause its own `get_` instruction.
    let saved = chain_cycles(heads, [clauses, &[]]) - cycles / calls + 2.0;
    let is_list = |key: &&Cell| **key == Functor::LIST.cell();
    let lookup = (cases.keyed.keys().filter(|key| !is_list(key)).count() as f32).min(4.0);
    let load = if place.path().is_empty() { 0.0 } else { 1.0 };
    let is_bound = known.fact_of(place).is_bound();
    let (bound, check) = if is_bound { (1.0, 0.0) } else { (bound, 1.0) };
    bound * (saved - check - lookup) - (1.0 - bound) * 2.0 - load
}

/// What a further switch would save inside the compound term of one case.
fn gain_inside(heads: &Heads, known: &Known, cases: &Cases, key: Cell, place: HeadPlace) -> f32 {
    if !key.is(Tag::Functor) || cases.keyed[&key].len() < 2 {
        return 0.0;
    }
    let clauses = cases.matching(key);
    let inside = place.inside(Functor::from_cell(key).arity());
    let gains = inside.map(|inner| {
        expected_gain(
            heads,
            known,
            &clauses,
            inner,
            heads.chance_of_bound(inner, true),
        )
    });
    gains.fold(0.0, f32::max)
}

/// The cheapest instructions for a switch whose place is bound in this share of the calls.
pub fn method(cases: &Cases, constants: &[Cell], structures: &[Cell], bound: f32) -> Method {
    // The key of a box is a hash, which only a table computes.
    let lookup = |keys: &[Cell]| match keys.len() <= MAX_TESTED_KEYS
        && keys.iter().all(|key| !key.is(Tag::Boxed))
    {
        true => Lookup::Tests,
        false => Lookup::Table,
    };
    let has_list = cases.keyed.contains_key(&Functor::LIST.cell());
    if constants.len() + structures.len() <= MAX_TESTED_KEYS && lookup(constants) == Lookup::Tests {
        let is_one_constant = cases.keyed.len() == 1 && constants.len() == 1;
        match is_one_constant && !cases.open.is_empty() {
            true => Method::EndOfLoop,
            false => Method::Tests,
        }
    } else if bound >= POSSIBLE && !has_list && (constants.is_empty() || structures.is_empty()) {
        Method::Table
    } else {
        Method::ByTag {
            constants: lookup(constants),
            structures: lookup(structures),
        }
    }
}
