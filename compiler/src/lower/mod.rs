//! The first stage: source clauses to lists of goals.
//!
//! `body` flattens the control constructs, and offers each call to the passes that replace calls:
//! `inline`, `unfold` and `builtins`. This is the one stage that asks about other predicates.
//! `lift` comes before all that, and rewrites the source clauses themselves.

mod body;
mod builtins;
mod constraints;
mod control;
mod inline;
mod lift;
mod lowering;
mod primitives;
mod shallow;
mod test_names;
mod unfold;

use aipsim::{Atom, Cell, Tag, Terms};

use crate::ir::guard;
use crate::ir::lowered::{Clause, LoweredPredicate};
use crate::ir::passes::Passes;
use crate::ir::source::{Definition, Setting, SourceClause, TooLarge};
use lowering::{Lowering, Scope};

pub use builtins::routine;
pub use lift::lift;

/// A predicate with more cells than this has one copy of each clause, whatever the index knows.
const MAX_SPECIALISED_CELLS: usize = 50_000;
/// So does a table with more facts than this, to which copies would bring little.
const MAX_SPECIALISED_FACTS: usize = 64;

pub fn predicate<'a>(
    definition: &'a Definition<'a>,
    setting: Setting,
) -> Result<LoweredPredicate<'a>, TooLarge> {
    let sources = &definition.clauses;
    let cells: usize = sources.iter().map(|it| it.record.cells.len() + 1).sum();
    let is_table = sources.len() > MAX_SPECIALISED_FACTS
        && sources.iter().all(|it| it.body == Atom::TRUE.into());
    let is_specialised = setting
        .passes
        .intersects(Passes::SELECT | Passes::SHALLOW | Passes::TYPES)
        && cells <= MAX_SPECIALISED_CELLS
        && !is_table;
    let sources = if is_specialised { &sources[..] } else { &[] };
    let (mut clauses, mut is_retried) = (Vec::with_capacity(sources.len()), false);
    for source in sources {
        let lowered = clause(source, is_retried, setting)?;
        is_retried |= guard::guard_before_cut(&lowered.body, lowered.level).is_none();
        clauses.push(lowered);
    }
    Ok(LoweredPredicate {
        definition,
        clauses,
    })
}

/// `is_retried` says whether an earlier clause can make a call, or succeed, before this one is tried.
pub fn clause(
    source: &SourceClause,
    is_retried: bool,
    setting: Setting,
) -> Result<Clause, TooLarge> {
    let mut lowering = Lowering::new(setting, source, body::goals);
    lowering.is_resumed = is_retried;
    let translate = lowering.store.import(source.record);
    let level = lowering.new_variable().0;
    let module = setting.key.module;
    let mut body = lowering.goals(translate(source.body), Scope { module, level })?;
    if setting.passes.contains(Passes::SHALLOW) {
        shallow::share_last_call(&mut body, &lowering.store);
    }
    let store = lowering.store;
    let head = store.arguments(translate(source.head)).to_vec();
    Ok(Clause {
        store,
        head,
        body,
        level,
    })
}

/// The arguments of a fact of atoms and small integers. Such facts are the bulk of large programs,
/// and need no lowering.
pub fn row<'a>(source: &SourceClause<'a>) -> Option<&'a [Cell]> {
    let arguments = source.record.arguments(source.head);
    let is_constant = |it: &Cell| it.is(Tag::Atom) || it.is(Tag::Integer);
    (source.body == Atom::TRUE.into() && arguments.iter().all(is_constant)).then_some(arguments)
}
