//! A point in the tree, while the tree below it is being planned.

use super::known::Known;
use crate::ir::place::HeadPlace;

/// What fewer calls than this are expected to reach gets no copies of clauses and no early tests.
pub const RARE: f32 = 0.03;

/// The kind of branch that leads to a node.
#[derive(Clone, Copy, PartialEq)]
pub enum Edge {
    Variable,
    List,
    Other,
}

#[derive(Clone)]
pub struct Node {
    /// The clauses that may still match.
    pub clauses: Vec<u32>,
    /// The places that are within reach and have not been switched on.
    pub places: Vec<HeadPlace>,
    pub known: Known,
    /// How many switches lead here.
    pub depth: usize,
    /// The kind of arm that the last of those switches took.
    pub edge: Edge,
    /// Whether one of those switches has found its place bound.
    pub found_bound: bool,
    /// The share of calls that is expected to come here.
    pub chance: f32,
    /// Whether operands are expected to be numbers, which they are until a check finds otherwise.
    pub expects_numbers: bool,
}
