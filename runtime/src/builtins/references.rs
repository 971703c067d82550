//! Clauses by reference.

use aipsim::{Atom, Cell, ProcedureId, Tag};

use super::Builtin;
use super::Run::InContext;
use super::database::{add_clause, readable_predicate};
use crate::context::Context;
use crate::database::{ClauseId, Purpose};
use crate::error::{Error, Outcome};

#[rustfmt::skip]
pub(super) const TABLE: &[Builtin] = &[
    Builtin::later("assertz", ":Clause, -Reference", "As `assertz/1`, and gives a reference for `clause/3` and `erase/1`.", InContext(|cx, arguments| assert(cx, arguments, true))),
    Builtin::later("asserta", ":Clause, -Reference", "The same for `asserta/1`.", InContext(|cx, arguments| assert(cx, arguments, false))),
    Builtin::later("assert", ":Clause, -Reference", "The same as `assertz/2`.", InContext(|cx, arguments| assert(cx, arguments, true))),
    Builtin::later("clause", ":Head, ?Body, ?Reference", "As `clause/2`, for the clause that Reference leads to.", InContext(|cx, arguments| clause(cx, arguments, cx.flags.protect_static_code))),
    Builtin::extra("$clause", ":Head, ?Body, ?Reference", "The same for any predicate that is defined by clauses.", InContext(|cx, arguments| clause(cx, arguments, false))),
    Builtin::extra("$run_clause", ":Head, ?Body", "A call of Head runs Body, if it comes to this clause.", InContext(run_clause)),
    Builtin::extra("$has_guard", "+Reference", "The clause is a rule with a guard.", InContext(has_guard)),
    Builtin::extra("$erase", "+Reference", "Removes a clause, and fails if that has been done.", InContext(erase)),
    Builtin::extra("$clause_place", "+Reference, -File, -Line", "The clause was read there.", InContext(place)),
];

fn assert(cx: &mut Context, arguments: &[Cell], at_end: bool) -> Outcome {
    if !arguments[1].is(Tag::Ref) {
        return Err(Error::Uninstantiation(arguments[1]));
    }
    let id = add_clause(cx, arguments[0], at_end)?;
    let clause = cx.database.predicate(id).clauses.outermost(at_end);
    let reference =
        (cx.database).reference_to(&mut cx.heap, id, clause.expect("the new clause"))?;
    Ok(cx.heap.unify(arguments[1], reference))
}

fn clause(cx: &mut Context, arguments: &[Cell], protect: bool) -> Outcome {
    let (body, reference) = (arguments[1], arguments[2]);
    if !reference.is(Tag::Ref) {
        let Some((id, clause)) = cx.database.referenced(&cx.heap, reference)? else {
            return Ok(false);
        };
        return unify_clause(cx, id, clause, arguments, protect);
    }
    let Some((id, head)) = readable_predicate(cx, arguments[0], protect)? else {
        return Ok(false);
    };
    let wanted = cx.heap.compound(Atom::MINUS, &[body, reference])?;
    (cx.database).search(&mut cx.heap, id, Purpose::Identify, [head, wanted])
}

/// Unifies a head and a body with a clause. The head has its module unless the caller sees it anyway.
fn unify_clause(
    cx: &mut Context,
    id: ProcedureId,
    clause: ClauseId,
    arguments: &[Cell],
    protect: bool,
) -> Outcome {
    let (key, stored) = (
        cx.database.key(id),
        cx.database.predicate(id).clauses.get(clause),
    );
    let copy = cx.heap.instantiate(&stored.record)?;
    let [head, body] = stored.as_shown().map(|it| copy.cell(it));
    let qualified = cx.heap.compound(Atom::COLON, &[key.module.into(), head])?;
    readable_predicate(cx, qualified, protect)?;
    let (module, wanted) = cx.heap.strip_module(cx.module(), arguments[0]);
    let is_seen = cx
        .database
        .reachable_definition(aipsim::ProcedureKey { module, ..key })
        == Some(id);
    let has_open_module = cx.heap.parts::<2>(wanted, Atom::COLON).is_some();
    let head = if is_seen && !has_open_module {
        head
    } else {
        qualified
    };
    Ok(cx.heap.unify(wanted, head) && cx.heap.unify(arguments[1], body))
}

fn run_clause(cx: &mut Context, arguments: &[Cell]) -> Outcome {
    match readable_predicate(cx, arguments[0], false)? {
        Some((id, head)) => {
            (cx.database).search(&mut cx.heap, id, Purpose::Follow, [head, arguments[1]])
        }
        None => Ok(false),
    }
}

fn has_guard(cx: &mut Context, reference: &[Cell]) -> Outcome {
    let found = cx.database.referenced(&cx.heap, reference[0])?;
    Ok(found.is_some_and(|(id, clause)| cx.database.predicate(id).clauses.get(clause).has_guard()))
}

fn erase(cx: &mut Context, reference: &[Cell]) -> Outcome {
    let Context { heap, database, .. } = cx;
    let Some((id, clause)) = database.referenced(heap, reference[0])? else {
        return Ok(false);
    };
    if !database.is_dynamic(id) {
        return Err(database.not_modifiable(heap, database.key(id)));
    }
    database.erase_clause(id, clause);
    database.reclaim_clauses(heap, id);
    Ok(true)
}

fn place(cx: &mut Context, arguments: &[Cell]) -> Outcome {
    let found = cx.database.referenced(&cx.heap, arguments[0])?;
    let origin = |(id, clause)| cx.database.predicate(id).clauses.get(clause).origin.clone();
    let Some(origin) = found.and_then(origin) else {
        return Ok(false);
    };
    let place = crate::sources::Place {
        file: cx.sources.file(origin.file).clone(),
        span: origin.span.start as usize..origin.span.end as usize,
    };
    let (name, (line, _)) = (
        cx.heap.atom(&place.file.name),
        cx.diagnostics.line_and_column(&place),
    );
    Ok(cx.heap.unify(arguments[1], name) && cx.heap.unify_count(arguments[2], line))
}
