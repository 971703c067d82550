//! The third stage: plans the way from a call to the clauses that may match it.
//!
//! The plan is a tree of switches and tests. `index` or `select` chooses each switch, `shallow`
//! adds the tests of guards, `leaf` decides which clauses get copies, and `planner` puts them
//! together.

mod cases;
mod heads;
mod index;
mod known;
mod leaf;
mod node;
mod planner;
mod select;
mod shallow;

pub use planner::plan;
