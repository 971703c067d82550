//! The `lift` pass: goals that are written as arguments become predicates of their own, the
//! *helpers*, which are compiled like any other.
//!
//! ```text
//! evens(N, L) :-                                  evens(N, L) :-
//!     findall(X, (between(1, N, X),        =>         findall(X, '$evens/2#1'(N, X), L).
//!                 X mod 2 =:= 0), L).             '$evens/2#1'(N, X) :-
//!                                                     between(1, N, X), X mod 2 =:= 0.
//! ```
//!
//! It works from clauses to clauses, before the other stages. What lies inside a helper is lifted
//! when that helper is compiled.

mod calls;
mod closures;
mod draft;
mod loops;
mod meta;
mod shapes;
mod usage;

use aipsim::{Atom, Atoms, Tag, Terms};

use crate::ir::lifted::{HelperNames, Lifted, helper_depth};
use crate::ir::passes::Passes;
use crate::ir::source::{Definition, Program, SourceClause};
use draft::{Draft, Surroundings};

pub(super) use meta::may_lift;

/// Each helper has a copy of the goals inside it, so deeper ones are left to the interpreter.
const MAX_HELPER_DEPTH: usize = 24;

/// The clauses of a predicate that have something to lift, and their helpers.
pub fn lift(
    definition: &Definition,
    program: &dyn Program,
    atoms: &mut Atoms,
    passes: Passes,
    names: &mut HelperNames,
) -> Lifted {
    let (key, mut lifted) = (definition.key, Lifted::default());
    if !passes.contains(Passes::LIFT)
        || helper_depth(atoms.text(key.functor.name())) >= MAX_HELPER_DEPTH
    {
        return lifted;
    }
    for (position, source) in definition.clauses.iter().enumerate() {
        if source.body == Atom::TRUE.into()
            || !may_lift(source, atoms, !passes.contains(Passes::UNFOLD))
        {
            continue;
        }
        let surroundings = Surroundings {
            key,
            position,
            program,
            passes,
            atoms,
            names,
            helpers: &mut lifted.helpers,
        };
        let Some(mut draft) = Draft::new(source, surroundings) else {
            continue;
        };
        let is_entry = definition.clauses.len() == 1 && has_open_head(source);
        let body = calls::clause_body(&mut draft, source.body, is_entry);
        if body != source.body {
            let clause = draft.extract(source.head, body);
            lifted.clauses.push((position, clause));
        }
    }
    lifted
}

/// Whether the arguments of a head are distinct variables, so that it binds and wakes nothing.
fn has_open_head(source: &SourceClause) -> bool {
    let parameters = source.record.arguments(source.head);
    let is_new = |(index, it)| !parameters[..index].contains(it);
    parameters.iter().all(|it| it.is(Tag::Ref)) && parameters.iter().enumerate().all(is_new)
}
