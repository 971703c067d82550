//! The `index` pass: the paper's choice of argument, and its second switch (§2).
//!
//! ```text
//! not_member(_, []) :- !.
//! not_member(A, [B|L]) :- ...       try_me_else  L1, 2    =>    switch_on_term  A2, ...
//! ```
//!
//! Without the pass there is Warren's index, on the first argument alone.

use aipsim::{Cell, Functor};

use super::heads::Heads;
use super::node::{Edge, Node};
use crate::ir::passes::Passes;
use crate::ir::place::HeadPlace;

/// The paper looks at the first five arguments.
const ARGUMENTS: u32 = 5;

/// Constants and structures are found by hashing, so they count for more than lists.
fn weight(key: Cell) -> usize {
    if key == Functor::LIST.cell() { 1 } else { 2 }
}

/// The place to switch on, and the reason.
pub fn choose(heads: &Heads, node: &Node) -> Option<(HeadPlace, String)> {
    let improved = heads.has(Passes::INDEX);
    // The paper's second switch lies on the first one's arms for a variable and for a list.
    let is_second = improved && node.depth == 1 && matches!(node.edge, Edge::Variable | Edge::List);
    if node.depth > 0 && !is_second {
        return None;
    }
    let arguments = if improved { ARGUMENTS } else { 1 };
    // The candidates are the arguments, and the head of a list that the first switch has found.
    let places = node
        .places
        .iter()
        .filter(|it| it.argument < arguments && it.path() <= &[0][..]);
    let weighed = places.filter_map(|&place| {
        let keys = || node.clauses.iter().map(move |&it| heads.key_at(it, place));
        let first = keys().next()?;
        let total: usize = keys().flatten().map(weight).sum();
        // A first switch on lists alone can still lead to a second.
        (total > 0 && (!is_second || keys().any(|key| key != first))).then_some((place, total))
    });
    let (place, total) = weighed.rev().max_by_key(|it| it.1)?;
    let reason = match improved {
        true => format!("its weight of {total} is the greatest"),
        false => "Warren's index uses no other".to_owned(),
    };
    Some((place, reason))
}
