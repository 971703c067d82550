//! The second stage: finds out what the later stages ask about lowered clauses.
//!
//! `occurrences` and `demands` describe one clause, `numbers` all clauses of a predicate, and
//! `redefinitions` the whole program, as the runtime loads it.
//! `types` has the rules by which the later stages reason about values.

mod demands;
mod numbers;
mod occurrences;
mod redefinitions;
pub mod types;

use crate::ir::analysed::{AnalysedClause, AnalysedPredicate};
use crate::ir::lowered::{Clause, LoweredPredicate};
use crate::ir::passes::Passes;
use crate::ir::place::MAX_INDEXED_ARGUMENTS;
use crate::ir::source::{Setting, TooLarge};

pub use redefinitions::Redefinitions;

pub fn predicate<'a>(
    lowered: LoweredPredicate<'a>,
    setting: Setting,
) -> Result<AnalysedPredicate<'a>, TooLarge> {
    let LoweredPredicate {
        definition,
        clauses,
    } = lowered;
    let may_wake = setting.program.may_wake();
    let demands = clauses.iter().map(|it| demands::of(it, may_wake)).collect();
    let clauses = clauses.into_iter().map(|it| clause(it, setting.passes));
    let clauses = clauses.collect::<Result<Vec<_>, _>>()?;
    let arguments = 0..MAX_INDEXED_ARGUMENTS.min(definition.key.functor.arity() as u32);
    let pays = |&argument: &u32| {
        setting.passes.contains(Passes::TYPES)
            && numbers::pays_to_check(&clauses, argument as usize)
    };
    Ok(AnalysedPredicate {
        numeric_arguments: arguments.filter(pays).collect(),
        definition,
        clauses,
        demands,
    })
}

pub fn clause(lowered: Clause, passes: Passes) -> Result<AnalysedClause, TooLarge> {
    let occurrences = occurrences::of(&lowered, passes)?;
    Ok(AnalysedClause {
        lowered,
        occurrences,
    })
}
