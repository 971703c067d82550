//! The paths of calls from the goal down, for cycles that include those of callees.
//!
//! A recursive call goes back to the node of the outer call, so the tree grows with the program and
//! not with the run.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::{Call, CallPath, Cost, Profile};

/// Past either limit, a call hangs from the root, and its callers' inclusive cycles lack it.
const MAX_NODES: usize = 1 << 19;
const MAX_DEPTH: u32 = 256;

pub(super) const ROOT: usize = 0;

struct Node {
    parent: usize,
    row: usize,
    is_users: bool,
    /// Whether no node above is of the same row.
    is_outermost: bool,
    depth: u32,
    cost: Cost,
}

struct Edge {
    target: usize,
    /// Whether the target was made for this edge.
    is_owner: bool,
    count: u64,
}

pub(super) struct CallTree {
    nodes: Vec<Node>,
    /// By the caller's node and clause, and the callee's row.
    edges: IndexMap<(usize, Option<u32>, usize), Edge, FxBuildHasher>,
}

impl CallTree {
    pub fn new(row: usize) -> CallTree {
        let root = Node {
            parent: ROOT,
            row,
            is_users: false,
            is_outermost: true,
            depth: 0,
            cost: Cost::default(),
        };
        CallTree {
            nodes: vec![root],
            edges: IndexMap::default(),
        }
    }

    #[inline]
    pub fn row(&self, node: usize) -> usize {
        self.nodes[node].row
    }

    pub fn parent(&self, node: usize) -> usize {
        self.nodes[node].parent
    }

    #[inline]
    pub fn charge(&mut self, node: usize, cost: Cost) {
        self.nodes[node].cost += cost;
    }

    /// The node that `count` calls from a clause lead to.
    #[inline]
    pub fn call(
        &mut self,
        (from, clause): (usize, Option<u32>),
        (row, is_users): (usize, bool),
        count: u64,
    ) -> usize {
        if let Some(edge) = self.edges.get_mut(&(from, clause, row)) {
            edge.count += count;
            return edge.target;
        }
        let made = self.nodes.len();
        let target = self.target(from, row, is_users);
        let edge = Edge {
            target,
            is_owner: target == made && self.nodes[target].parent == from,
            count,
        };
        self.edges.insert((from, clause, row), edge);
        target
    }

    fn target(&mut self, from: usize, row: usize, is_users: bool) -> usize {
        let (mut above, mut passed_users, mut is_outermost) = (from, false, true);
        while above != ROOT {
            let node = &self.nodes[above];
            // A second `findall/3` or `maplist/3` below a user's predicate is no recursion.
            if node.row == row && (is_users || !passed_users) {
                return above;
            }
            is_outermost &= node.row != row;
            passed_users |= node.is_users;
            above = node.parent;
        }
        let depth = self.nodes[from].depth + 1;
        if from != ROOT && (depth > MAX_DEPTH || self.nodes.len() >= MAX_NODES) {
            return self.call((ROOT, None), (row, is_users), 0);
        }
        self.nodes.push(Node {
            parent: from,
            row,
            is_users,
            is_outermost,
            depth,
            cost: Cost::default(),
        });
        self.nodes.len() - 1
    }

    /// Fills in the calls, the tree and the inclusive cycles.
    pub fn finish(self, profile: &mut Profile) {
        let mut inclusive: Vec<Cost> = self.nodes.iter().map(|node| node.cost).collect();
        for (position, node) in self.nodes.iter().enumerate().skip(1).rev() {
            let below = inclusive[position];
            inclusive[node.parent] += below;
        }
        let mut calls: IndexMap<_, Call, FxBuildHasher> = IndexMap::default();
        for (&(from, clause, callee), edge) in &self.edges {
            let (caller, clause) = (self.row(from), clause.map(|clause| clause as usize));
            let call = calls.entry((caller, clause, callee)).or_insert(Call {
                caller,
                clause,
                callee,
                ..Call::default()
            });
            call.count += edge.count;
            if edge.is_owner {
                call.own += self.nodes[edge.target].cost.cycles;
                call.inclusive += inclusive[edge.target];
            }
        }
        profile.calls = calls.into_values().collect();

        // Nodes that differ only in the calling clause are one path.
        let mut paths: IndexMap<(usize, usize), u64, FxBuildHasher> = IndexMap::default();
        let mut path_of = Vec::with_capacity(self.nodes.len());
        for (node, &Cost { cycles, .. }) in self.nodes.iter().zip(&inclusive) {
            let parent = path_of.get(node.parent).copied().unwrap_or(ROOT);
            let entry = paths.entry((parent, node.row));
            path_of.push(entry.index());
            *entry.or_default() += cycles;
            if node.is_outermost {
                profile.predicates[node.row].inclusive += cycles;
            }
        }
        let path = |((parent, predicate), inclusive)| CallPath {
            parent,
            predicate,
            inclusive,
        };
        profile.tree = paths.into_iter().map(path).collect();
    }
}
