//! The paths of calls from the goal down, for cycles that include those of callees.
//!
//! A recursive call goes back to the node of the outer call, so the tree grows with the program and
//! not with the run.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::{Call, CallPath, Cost, LibraryUse, Part, PredicateProfile, Profile};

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
    /// [`Repeats`](super::Repeats) explains these two.
    redos: u64,
    built: u64,
    /// The clause of the parent that has called it.
    clause: Option<u32>,
    interpreting: Interpreting,
}

/// What a node has had to do with the interpreter. [`LibraryUse`] explains the fields.
#[derive(Default)]
pub(super) struct Interpreting {
    pub has_body: bool,
    pub goals: u64,
    pub host_calls: u64,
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
            redos: 0,
            built: 0,
            clause: None,
            interpreting: Interpreting::default(),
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

    /// The last node on the way to one that the user's code, or else the goal, has called.
    pub fn entry_from_user(&self, mut node: usize) -> usize {
        while self.parent(node) != ROOT && !self.nodes[self.parent(node)].is_users {
            node = self.parent(node);
        }
        node
    }

    /// The row and the clause that have called a node. One that is not known counts as the root.
    pub fn call_site(&self, node: usize) -> (usize, Option<u32>) {
        let node = self.nodes.get(node).unwrap_or(&self.nodes[ROOT]);
        (self.row(node.parent), node.clause)
    }

    #[inline]
    pub fn charge(&mut self, node: usize, cost: Cost) {
        self.nodes[node].cost += cost;
    }

    #[inline]
    pub fn note_built(&mut self, node: usize, cells: usize) {
        self.nodes[node].built += cells as u64;
    }

    /// Notes a redo of each call that a failure enters on its way from one node to another.
    #[inline]
    pub fn note_backtrack(&mut self, mut from: usize, mut to: usize) {
        while from != to {
            if self.nodes[from].depth > self.nodes[to].depth {
                from = self.nodes[from].parent;
            } else {
                self.nodes[to].redos += 1;
                to = self.nodes[to].parent;
            }
        }
    }

    pub fn interpreting(&mut self, node: usize) -> &mut Interpreting {
        &mut self.nodes[node].interpreting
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
        let target = self.target((from, clause), row, is_users);
        let edge = Edge {
            target,
            is_owner: target == made && self.nodes[target].parent == from,
            count,
        };
        self.edges.insert((from, clause, row), edge);
        target
    }

    fn target(
        &mut self,
        (from, clause): (usize, Option<u32>),
        row: usize,
        is_users: bool,
    ) -> usize {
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
            redos: 0,
            built: 0,
            clause,
            interpreting: Interpreting::default(),
        });
        self.nodes.len() - 1
    }

    /// Gathers each stretch of nodes that are not the user's under the call that begins it.
    fn library_uses(&self) -> Vec<LibraryUse> {
        let (mut calls, mut first_calls) = (vec![0; self.nodes.len()], vec![0; self.nodes.len()]);
        for edge in self.edges.values() {
            calls[edge.target] += edge.count;
            first_calls[edge.target] += if edge.is_owner { edge.count } else { 0 };
        }
        let mut uses: IndexMap<_, LibraryUse, FxBuildHasher> = IndexMap::default();
        let mut use_of = vec![None; self.nodes.len()];
        for (position, node) in self.nodes.iter().enumerate().skip(1) {
            if node.is_users {
                continue;
            }
            let index = use_of[node.parent].unwrap_or_else(|| {
                let (caller, clause) = (self.row(node.parent), node.clause.map(|it| it as usize));
                let entry = uses.entry((caller, clause, node.row));
                let index = entry.index();
                let usage = entry.or_default();
                (usage.caller, usage.clause, usage.callee) = (caller, clause, node.row);
                usage.calls += first_calls[position];
                usage.has_body |= node.interpreting.has_body;
                index
            });
            use_of[position] = Some(index);
            let usage = &mut uses[index];
            usage.cycles += node.cost.cycles;
            usage.goals += node.interpreting.goals;
            usage.host_calls += node.interpreting.host_calls;
            let known = usage.parts.iter().position(|it| it.row == node.row);
            let part = known.unwrap_or_else(|| {
                usage.parts.push(Part::default());
                usage.parts.len() - 1
            });
            let part = &mut usage.parts[part];
            part.row = node.row;
            part.calls += calls[position];
            part.cycles += node.cost.cycles;
        }
        uses.into_values().collect()
    }

    /// Adds up what the outermost calls of each row have done.
    fn count_entries(&self, rows: &mut [PredicateProfile]) {
        let mut built = Vec::from_iter(self.nodes.iter().map(|node| node.built));
        for (position, node) in self.nodes.iter().enumerate().skip(1).rev() {
            built[node.parent] += built[position];
            if node.is_outermost {
                rows[node.row].repeats.redos += node.redos;
                rows[node.row].repeats.built += built[position];
            }
        }
        for edge in self.edges.values().filter(|edge| edge.is_owner) {
            rows[self.row(edge.target)].repeats.entries += edge.count;
        }
    }

    /// Fills in the calls, the tree and the inclusive cycles.
    pub fn finish(self, profile: &mut Profile) {
        profile.uses = self.library_uses();
        self.count_entries(&mut profile.predicates);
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
