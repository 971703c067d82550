//! The part of the `shallow` pass that moves tests from guards into the tree, so that guards which
//! exclude each other need no choice point. `generate/shallow.rs` describes the pass.

use aipsim::Tags;

use super::heads::Heads;
use super::known::PlaceTest;
use super::node::{Node, RARE};
use crate::analyse::types::Knowledge;
use crate::ir::goal::Test;
use crate::ir::passes::Passes;

/// How many clauses are compared for guards that exclude each other.
const MAX_COMPARED: usize = 16;
/// With more clauses than this, the first one's test is not made early.
const MAX_TESTED_EARLY: usize = 4;

/// The first open test of a clause's guard, if the tree may make it.
fn testable(heads: &Heads, node: &Node, clause: u32) -> Option<PlaceTest> {
    if !heads.has(Passes::SHALLOW) || node.clauses.len() > MAX_COMPARED {
        return None;
    }
    let known = &node.known;
    let test = known.open_test(heads.demands(clause)?)?;
    let may_be_number = |side| known.fact(side).tags.intersects(Tags::NUMBER);
    match test {
        Test::Numbers(_, left, right) if !known.is_safe(test) => {
            (node.expects_numbers && may_be_number(left) && may_be_number(right)).then_some(test)
        }
        _ => Some(test),
    }
}

/// A test of one guard whose success rules out another clause.
pub fn excluding_test(heads: &Heads, node: &Node) -> Option<PlaceTest> {
    node.clauses
        .iter()
        .enumerate()
        .find_map(|(index, &clause)| {
            let test = testable(heads, node, clause)?;
            // A cut rules out the later clauses without any help.
            let rivals = match heads.demands(clause)?.guard {
                Some(_) => &node.clauses[..index],
                None => &node.clauses[..],
            };
            let mut known = node.known.clone();
            for place in known.unchecked_operands(test) {
                known.learn(place, Tags::NUMBER.into());
            }
            known.assume(test, true);
            let mut rivals = rivals.iter().filter_map(|&it| heads.demands(it));
            rivals.any(|it| known.refutes(it)).then_some(test)
        })
}

/// The first clause's test, if making it before the head saves making the head's bindings and
/// undoing them.
pub fn early_test(heads: &Heads, node: &Node) -> Option<PlaceTest> {
    let first = node.clauses[0];
    let test = match testable(heads, node, first).filter(|_| node.chance >= RARE)? {
        // The head may bind a variable, so that cannot be ruled out yet.
        Test::Tags(tags, of) => Test::Tags(tags | Tags::VARIABLE, of),
        Test::Order(..) => return None,
        comparison => comparison,
    };
    let demands = heads.demands(first)?;
    let pays = node.clauses.len() <= MAX_TESTED_EARLY && !node.known.binds_nothing(demands);
    (pays && !demands.may_wake && node.known.decide(test).is_none()).then_some(test)
}
