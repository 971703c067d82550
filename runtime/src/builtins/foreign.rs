//! Predicates that are written in Rust. Each is one clause that hands its head to a function.

use aipsim::{Atom, Cell, Functor, MAX_PREDICATE_ARITY, ProcedureKey};

use super::Builtin;
use super::Run::InContext;
use crate::context::{Context, Foreign};
use crate::database::NewClause;
use crate::error::{Error, Outcome};

#[rustfmt::skip]
pub(super) const TABLE: &[Builtin] = &[
    Builtin::extra("$foreign", "+Number, ?Head", "Calls a function that Rust code has registered.", InContext(call)),
];

/// Defines a predicate by a function, in place of any definition that it has.
pub(crate) fn define_foreign(
    cx: &mut Context,
    module: Atom,
    name: &str,
    arity: usize,
    function: Foreign,
) -> Result<(), Error> {
    // An arity just past the greatest is refused as any larger one would be.
    let name = cx.heap.atoms.intern(name);
    let functor = Functor::new(name, arity.min(MAX_PREDICATE_ARITY + 1));
    let number = Cell::integer(cx.foreign.len() as i64);
    cx.heap.uncounted(|heap| {
        let head = heap.skeleton(functor)?;
        let body = heap.structure("$foreign", &[number, head])?;
        let rule = heap.compound(Atom::NECK, &[head, body])?;
        let NewClause { clause, .. } = NewClause::of(heap, module, rule, None)?;
        let key = ProcedureKey { module, functor };
        if let Some(earlier) = cx.database.own_definition(key) {
            cx.database.undefine(heap, earlier);
        }
        let id = cx.database.define(heap, key)?;
        cx.database.add_clause(heap, id, clause, true)
    })?;
    cx.foreign.push(Some(function));
    Ok(())
}

fn call(cx: &mut Context, arguments: &[Cell]) -> Outcome {
    let number = cx.heap.count_argument(arguments[0])?;
    let function = cx.foreign.get_mut(number).and_then(Option::take);
    let mut function = function.ok_or(Error::Existence("foreign_function", arguments[0]))?;
    let outcome = function(cx, arguments[1]);
    cx.foreign[number] = Some(function);
    outcome
}
