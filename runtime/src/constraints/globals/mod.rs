//! The global constraints that have propagators of their own. `library(clpfd)` decomposes the others.

mod circuit;
mod cumulative;
mod graph;
mod matching;
mod tables;

pub(super) use cumulative::TASK_FIELDS;
pub(super) use graph::Graph;
