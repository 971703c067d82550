//! Plans a leaf of the tree: which of its clauses get copies that use what the way there has found.
//!
//! Copies cost space, so they come out of a budget. Every other clause runs in its shared code.

use super::heads::{Heads, POSSIBLE};
use super::known::Known;
use super::node::{Node, RARE};
use crate::analyse::types::Knowledge;
use crate::ir::analysed::AnalysedPredicate;
use crate::ir::guard;
use crate::ir::lowered::Clause;
use crate::ir::passes::Passes;
use crate::ir::place::HeadPlace;
use crate::ir::plan::{Tree, Version};

/// The largest clause that is worth copying for a leaf that every call reaches.
const COPY_CELLS: f32 = 60.0;
/// How many times larger it may be for each further reason to copy it.
const FAVOUR: f32 = 4.0;

/// What a copy of a clause takes from the budget.
fn size(clause: &Clause) -> usize {
    clause.store.record.cells.len() + 4
}

/// Keeps the copies of a predicate's clauses linear in its size.
pub struct Budget {
    cells_left: usize,
    /// For each clause, whether some leaf already runs it, in a copy or in its shared code.
    has_code: Vec<bool>,
}

impl Budget {
    pub fn new(predicate: &AnalysedPredicate) -> Budget {
        let cells: usize = predicate.clauses.iter().map(|it| size(&it.lowered)).sum();
        Budget {
            cells_left: 4 * cells + 500,
            has_code: vec![false; predicate.clauses.len()],
        }
    }

    /// A copy saves a few cycles, or a choice point if it is shallow, however large the clause is.
    /// So the larger the clause, the likelier its leaf must be. A clause's first copy is favoured,
    /// since it may be the only code that the clause needs.
    fn affords(&self, heads: &Heads, number: u32, node: &Node, is_shallow: bool) -> bool {
        let size = size(&heads.predicate.clauses[number as usize].lowered);
        let favour = |deserved| if deserved { FAVOUR } else { 1.0 };
        let worth = COPY_CELLS * favour(is_shallow) * favour(!self.has_code[number as usize]);
        size <= self.cells_left && size as f32 <= worth * node.chance
    }

    fn version(&mut self, heads: &Heads, number: u32, node: &Node, is_shallow: bool) -> Version {
        let is_copied = self.affords(heads, number, node, is_shallow);
        self.has_code[number as usize] = true;
        if !is_copied {
            return Version::Shared;
        }
        self.cells_left -= size(&heads.predicate.clauses[number as usize].lowered);
        if is_shallow {
            Version::Shallow
        } else {
            Version::Deep
        }
    }
}

pub fn plan(heads: &Heads, budget: &mut Budget, node: Node) -> Tree {
    let is_affordable = |&clause: &u32| budget.affords(heads, clause, &node, true);
    if gains_by_copies(heads, &node) && node.clauses.iter().any(is_affordable) {
        return Tree::Specialised(versions(heads, budget, &node));
    }
    // The chain of all clauses is a last resort, and leaves each its claim to a first copy.
    if node.clauses.len() == 1 || node.clauses.len() < budget.has_code.len() {
        for &clause in &node.clauses {
            if let Some(has_code) = budget.has_code.get_mut(clause as usize) {
                *has_code = true;
            }
        }
    }
    Tree::Shared(node.clauses)
}

fn gains_by_copies(heads: &Heads, node: &Node) -> bool {
    let Some((&last, others)) = node.clauses.split_last() else {
        return false;
    };
    let Some(last) = heads.demands(last).filter(|_| node.chance >= RARE) else {
        return false;
    };
    let knows = (0..heads.arity()).any(|it| node.known.fact_of(HeadPlace::argument(it)).is_bound());
    let is_early = |&clause: &u32| is_decided_early(heads, clause, &node.known, node);
    let saves_cut = heads.predicate.clauses.len() > 1 && last.guard.is_some();
    heads.has(Passes::TYPES) && knows
        || heads.has(Passes::SHALLOW) && (others.iter().any(is_early) || saves_cut)
}

fn versions(heads: &Heads, budget: &mut Budget, node: &Node) -> Vec<(u32, Version)> {
    let mut versions = Vec::with_capacity(node.clauses.len());
    let mut known = node.known.clone();
    // The clause in hand can be reached directly, after a shallow failure, or by backtracking.
    let (mut is_direct, mut is_retried) = (true, false);
    let mut clauses = node.clauses.iter().copied();
    while (is_direct || is_retried)
        && let Some(number) = clauses.next()
    {
        let demands = &heads.predicate.demands[number as usize];
        let is_shallow = clauses.len() > 0
            && heads.has(Passes::SHALLOW)
            && (demands.guard.is_some()
                || is_direct && is_decided_early(heads, number, &known, node));
        let version = budget.version(heads, number, node, is_shallow);
        versions.push((number, version));
        if !heads.has(Passes::TYPES) {
            known = Known::default();
        } else if is_retried {
            known = known.restored();
        }
        let guard = demands
            .guard
            .unwrap_or_else(|| guard_before_neck(heads, number));
        is_direct = version == Version::Shallow && !known.gets_past(demands, guard);
        is_retried = version != Version::Shallow || demands.guard.is_none();
    }
    // No call is expected to reach the rest, so the budget is not spent on them.
    versions.extend(clauses.map(|number| (number, Version::Shared)));
    versions
}

/// Whether a clause is likely to fail, or sure to cut, before its first call.
fn is_decided_early(heads: &Heads, clause: u32, known: &Known, node: &Node) -> bool {
    let demands = &heads.predicate.demands[clause as usize];
    let may_be_bound = |place| heads.chance_of_bound(place, node.found_bound) >= POSSIBLE;
    demands.guard.is_some()
        || guard_before_neck(heads, clause) > 0
        || known.head_may_fail(demands, may_be_bound)
}

fn guard_before_neck(heads: &Heads, clause: u32) -> usize {
    guard::guard_before_neck(&heads.predicate.clauses[clause as usize].lowered.body)
}
