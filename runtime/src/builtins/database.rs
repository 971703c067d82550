//! Adding, removing and inspecting clauses.

use aipsim::{Atom, Cell, ProcedureId, ProcedureKey, Tag, Terms};

use super::Builtin;
use super::Run::InContext;
use crate::context::Context;
use crate::database::{
    ClauseParts, Form, NewClause, Properties, Purpose, Target, indicator_argument,
};
use crate::error::{Error, Outcome};

#[rustfmt::skip]
pub(super) const TABLE: &[Builtin] = &[
    Builtin::iso("assertz", ":Clause", "Adds a clause at the end of a dynamic predicate.", InContext(|cx, clause| assert(cx, clause[0], true))),
    Builtin::iso("asserta", ":Clause", "Adds a clause at the start of a dynamic predicate.", InContext(|cx, clause| assert(cx, clause[0], false))),
    Builtin::extra("assert", ":Clause", "The same as `assertz/1`.", InContext(|cx, clause| assert(cx, clause[0], true))),
    Builtin::iso("retract", ":Clause", "Removes a clause that unifies, and on backtracking the next.", InContext(retract)),
    Builtin::iso("retractall", ":Head", "Removes every clause whose head unifies.", InContext(retractall)),
    Builtin::iso("abolish", ":Indicator", "Removes a dynamic predicate altogether.", InContext(abolish)),
    Builtin::iso("clause", ":Head, ?Body", "Head and Body unify with a clause of a dynamic or public predicate.", InContext(|cx, arguments| clause(cx, arguments, cx.flags.protect_static_code))),
    Builtin::extra("$clause", ":Head, ?Body", "The same for any predicate that is defined by clauses.", InContext(|cx, arguments| clause(cx, arguments, false))),
    Builtin::extra("$clause_texts", ":Head, -Texts", "The source text of each clause of a predicate, which is empty if it was asserted.", InContext(clause_texts)),
];

fn assert(cx: &mut Context, clause: Cell, at_end: bool) -> Outcome {
    add_clause(cx, clause, at_end).map(|_| true)
}

/// Adds a clause to a dynamic predicate, and gives that.
#[inline(always)]
pub(super) fn add_clause(
    cx: &mut Context,
    clause: Cell,
    at_end: bool,
) -> Result<ProcedureId, Error> {
    let NewClause { key, clause } = cx.new_clause(cx.module(), clause, None)?;
    let Context { heap, database, .. } = cx;
    let predicate = database.ensure_dynamic(heap, key)?;
    database.reclaim_clauses(heap, predicate);
    database.add_clause(heap, predicate, clause, at_end)?;
    Ok(predicate)
}

fn retract(cx: &mut Context, clause: &[Cell]) -> Outcome {
    let (module, heap, database) = (cx.module(), &mut cx.heap, &mut cx.database);
    let parts = ClauseParts::of(heap, module, clause[0]);
    let key = parts.key(heap)?;
    match database.dynamic_predicate(heap, key)? {
        Some(id) => database.search(heap, id, Purpose::Retract, [parts.head, parts.body]),
        None if key.functor.name() == Atom::DOUBLE_ARROW
            && cx.syntax.has_rules(database, module) =>
        {
            let goal = heap.structure("$retract_rule", &[parts.head_module.into(), parts.head])?;
            cx.tail_call(goal)
        }
        None => Ok(false),
    }
}

/// The predicate that a head with any modules is for, and the head without them.
#[inline(always)]
fn head_argument(cx: &Context, head: Cell) -> Result<(ProcedureKey, Cell), Error> {
    let (module, head) = cx.heap.strip_module(cx.module(), head);
    let functor = cx.heap.callable_argument(head)?;
    Ok((ProcedureKey { module, functor }, head))
}

fn retractall(cx: &mut Context, head: &[Cell]) -> Outcome {
    let (key, head) = head_argument(cx, head[0])?;
    let predicate = cx.database.ensure_dynamic(&mut cx.heap, key)?;
    cx.database.retract_all(&mut cx.heap, predicate, head)?;
    Ok(true)
}

fn abolish(cx: &mut Context, indicator: &[Cell]) -> Outcome {
    let key = indicator_argument(&cx.heap, cx.module(), indicator[0])?;
    // SWI-Prolog removes a static predicate too.
    let is_removable = |&id: &ProcedureId| cx.heap.is_swi() && cx.database.is_users(id);
    let own = cx
        .database
        .own_definition(key)
        .filter(is_removable)
        .map(|id| Ok(Some(id)));
    if let Some(predicate) =
        own.unwrap_or_else(|| cx.database.dynamic_predicate(&mut cx.heap, key))?
    {
        cx.database.undefine(&mut cx.heap, predicate);
    }
    Ok(true)
}

/// The predicate whose clauses are asked for, if there is one, and the head without its modules. With
/// `protect`, it refuses a static predicate that is not public.
#[inline(always)]
pub(super) fn readable_predicate(
    cx: &mut Context,
    head: Cell,
    protect: bool,
) -> Result<Option<(ProcedureId, Cell)>, Error> {
    let (key, head) = head_argument(cx, head)?;
    let readable = Properties::DYNAMIC | Properties::PUBLIC;
    let own = cx.database.own_dynamic(key).map(Target::Defined);
    match own.or_else(|| cx.database.declared_target(key)) {
        Some(Target::Defined(id)) if !protect || cx.database.predicate(id).is(readable) => {
            if cx.database.predicate(id).is(Properties::INCREMENTAL) {
                (cx.tables).note_reading(&mut cx.heap, id, |heap| heap.arguments(head))?;
            }
            Ok(Some((id, head)))
        }
        Some(Target::Builtin(id)) if !super::numbered(id).refuses_clause => Ok(None),
        None => Ok(None),
        Some(_) => {
            let culprit = cx.database.indicator(&mut cx.heap, key)?;
            Err(Error::Permission("access", "private_procedure", culprit))
        }
    }
}

fn clause(cx: &mut Context, arguments: &[Cell], protect: bool) -> Outcome {
    let body = arguments[1];
    if !body.is(Tag::Ref) {
        head_argument(cx, arguments[0])?;
        cx.heap.callable_argument(body)?;
    }
    match readable_predicate(cx, arguments[0], protect)? {
        Some((id, head)) => (cx.database).search(&mut cx.heap, id, Purpose::Inspect, [head, body]),
        None => Ok(false),
    }
}

fn clause_texts(cx: &mut Context, arguments: &[Cell]) -> Outcome {
    let (key, _) = head_argument(cx, arguments[0])?;
    let Some(Target::Defined(id)) = cx.database.declared_target(key) else {
        return Ok(false);
    };
    let texts = cx
        .database
        .clauses_of(id)
        .filter(|it| it.form != Form::NoMatch)
        .map(|clause| {
            let origin = clause.origin.as_ref();
            cx.heap.atom(origin.map_or("", |it| cx.sources.text(it)))
        });
    let texts = Vec::from_iter(texts);
    let list = cx.heap.list(texts)?;
    Ok(cx.heap.unify(arguments[1], list))
}
