//! The fourth stage: instructions for the plan and the clauses, with virtual registers.
//!
//! Generation walks the code once and keeps a `PathState`: where each variable is and what is known
//! about it. Arguments arrive and leave in real registers. Every other value gets a virtual
//! register, and a slot only when it has to outlive a call.
//!
//! From the bottom up: `state` and `liveness` hold what is known, `emitter` collects instructions
//! and `values` moves values. `shallow`, `build`, `arithmetic`, `compare`, `unify`, `inline` and
//! `calls` make single goals. `join`, `body` and `clause` make clauses, and `chain`, `switch` and
//! `tree` the index.

mod arithmetic;
mod body;
mod build;
mod calls;
mod chain;
mod clause;
mod compare;
mod emitter;
mod inline;
mod join;
mod liveness;
mod shallow;
mod state;
mod switch;
mod tree;
mod unify;
mod values;

use aipsim::{Cell, Instr, Reg};

use crate::ir::analysed::{AnalysedClause, AnalysedPredicate};
use crate::ir::block::{Block, Links, Op};
use crate::ir::plan::Plan;
use crate::ir::source::{Setting, TooLarge};
use emitter::Emitter;
use state::PathState;

/// The code of the index, with its copies of clauses. `links` learns which clauses it shares.
pub fn index(
    predicate: &AnalysedPredicate,
    plan: &Plan,
    setting: Setting,
    links: &mut Links,
) -> Result<Block, TooLarge> {
    let mut code = Emitter::new(setting, links);
    tree::whole(&mut code, predicate, &plan.tree);
    code.finish()
}

/// The code of a clause that assumes nothing about the call.
pub fn shared_clause(
    clause: &AnalysedClause,
    number: u32,
    setting: Setting,
    links: &mut Links,
) -> Result<Block, TooLarge> {
    let has_alternative = number as usize + 1 < links.clauses();
    let mut code = Emitter::new(setting, links);
    chain::begin_shared(&mut code, number);
    code.state = PathState::entry(code.arity());
    if has_alternative {
        code.may_have_pushed();
    }
    clause::whole(&mut code, clause, number, has_alternative);
    code.finish()
}

/// The shared code of a fact whose arguments are these constants.
pub fn row(
    constants: &[Cell],
    number: u32,
    setting: Setting,
    links: &mut Links,
) -> Result<Block, TooLarge> {
    let mut code = Emitter::new(setting, links);
    code.ops.reserve(constants.len() + 6);
    chain::begin_shared(&mut code, number);
    code.ops.push(Op::Owner(Some(number)));
    for (from, &constant) in (0..).map(Reg).zip(constants) {
        code.emit(Instr::GetConstant { constant, from });
    }
    code.emit(Instr::Proceed {});
    code.finish()
}
