//! Tabling and delimited control. `library(tabling)` has the declarations, and with
//! `library(wfs)` all that looks into tables.

use std::cmp::Ordering;
use std::rc::Rc;

use aipsim::{Atom, Cell, ProcedureId, ProcedureKey, Tag, Terms};

use super::Builtin;
use super::Run::{InContext, WithEngine, WithLoader};
use crate::context::Context;
use crate::database::{Properties, Target};
use crate::error::{Error, Outcome};
use crate::heap::Heap;
use crate::loader::Loader;
use crate::tabling::{Condition, Declaration, Join, Literal, TableId};

#[rustfmt::skip]
pub(super) const TABLE: &[Builtin] = &[
    Builtin::later("tnot", ":Goal", "The tabled Goal has no answer, in the well-founded model.", WithEngine(|engine, goal| engine.call_negated(goal[0]))),
    Builtin::later("abolish_all_tables", "", "Has every tabled call start afresh.", InContext(abolish_all_tables)),
    Builtin::later("reset", ":Goal, ?Ball, -Continuation", "Calls Goal until it shifts a ball, and gives the rest of it as a goal; 0 if it ends.", WithEngine(|engine, arguments| engine.reset(arguments[0], arguments[1], arguments[2]))),
    Builtin::later("shift", "+Ball", "Goes on after the innermost `reset/3` whose ball unifies with Ball.", WithEngine(|engine, ball| engine.shift(ball[0]))),
    Builtin::later("call_continuation", ":Frames", "Runs what `shift/1` has left undone.", WithEngine(|engine, frames| engine.call_continuation(frames[0]))),
    Builtin::later("$table", "+Head, +Incremental", "Declares a tabled predicate. The arguments of Head that are bound are modes.", WithLoader(table)),
    Builtin::later("$untable", "+Head", "Undoes that.", InContext(untable)),
    Builtin::later("$tables", "?Head, -Tables", "Lists `Table-Goal` for all tables, or for those of a predicate that may unify with Head.", InContext(list_tables)),
    Builtin::later("$table_of", "+Goal, -Table", "Finds the table for a variant of a goal.", InContext(table_of)),
    Builtin::later("$precedes", "+Left, +Right", "Left is less in the order of the mode `min`.", InContext(|cx, pair| Ok(cx.heap.compare_by_value(pair[0], pair[1]).is_lt()))),
    Builtin::later("$abolish_tables", "+Tables", "Abolishes a list of tables.", InContext(abolish_tables)),
    Builtin::later("$delays", "-Old, +New", "Swaps the literals that have been put off, until backtracking.", InContext(swap_delays)),
    Builtin::later("$literal", "+Literal, -Goal, -Conditions", "Says what a literal is, and on what the answers behind it rest.", InContext(describe_literal)),
];

fn abolish_all_tables(cx: &mut Context, _: &[Cell]) -> Outcome {
    cx.tables.abolish_all(&mut cx.heap);
    Ok(true)
}

fn key_of(cx: &Context, head: Cell) -> Result<(ProcedureKey, Cell), Error> {
    let (module, head) = cx.heap.strip_module(cx.module(), head);
    let functor = cx.heap.callable_argument(head)?;
    Ok((ProcedureKey { module, functor }, head))
}

fn declaration(heap: &mut Heap, head: Cell, is_incremental: bool) -> Result<Declaration, Error> {
    let arguments = heap
        .arguments(head)
        .iter()
        .map(|&it| heap.deref(it))
        .enumerate();
    let (moded, modes): (Vec<usize>, Vec<Cell>) = arguments.filter(|it| !it.1.is(Tag::Ref)).unzip();
    let only = modes
        .first()
        .and_then(|it| it.as_atom())
        .filter(|_| modes.len() == 1);
    let has_sum = (modes.iter()).any(|it| it.as_atom().is_some_and(|it| heap.text(it) == "sum"));
    let join = match only.map(|it| heap.text(it)) {
        _ if modes.is_empty() => None,
        Some("min") => Some(Join::Extreme(Ordering::Less)),
        Some("max") => Some(Join::Extreme(Ordering::Greater)),
        Some("first") => Some(Join::First),
        Some("last") => Some(Join::Last),
        Some("sum") => Some(Join::Sum),
        _ => {
            let modes = heap.list(modes)?;
            Some(Join::InProlog(heap.store(modes)?))
        }
    };
    Ok(Declaration {
        moded,
        join,
        has_sum,
        is_incremental,
    })
}

fn abolish_tables_of(cx: &mut Context, predicate: ProcedureId) {
    let own = cx.tables.current().filter(|it| it.1.predicate == predicate);
    for id in Vec::from_iter(own.map(|it| it.0)) {
        cx.tables.abolish(id);
    }
}

fn table(loader: &mut Loader, arguments: &[Cell]) -> Outcome {
    let (key, head) = key_of(&loader.engine.cx, arguments[0])?;
    let cx = &mut loader.engine.cx;
    cx.update_tables();
    if (cx.database.own_definition(key)).is_some_and(|id| cx.tables.is_filling(id)) {
        let culprit = cx.database.indicator(&mut cx.heap, key)?;
        return Err(Error::Permission("table", "incomplete_table", culprit));
    }
    let id = loader.define_from_file(key)?;
    let cx = &mut loader.engine.cx;
    cx.update_tables();
    let declaration = declaration(&mut cx.heap, head, arguments[1] == Atom::TRUE.into())?;
    cx.database.declare(&mut cx.heap, key, Properties::TABLED)?;
    if cx
        .tables
        .declarations
        .insert(id, Rc::new(declaration))
        .is_some()
    {
        abolish_tables_of(cx, id);
    }
    Ok(true)
}

fn untable(cx: &mut Context, head: &[Cell]) -> Outcome {
    let (key, _) = key_of(cx, head[0])?;
    if let Some(id) = cx.database.own_definition(key)
        && cx.tables.declarations.remove(&id).is_some()
    {
        abolish_tables_of(cx, id);
        cx.database
            .predicate_mut(id)
            .properties
            .remove(Properties::TABLED);
        cx.database.predicate_changed(id);
    }
    Ok(true)
}

/// The predicate that a goal calls, and the goal without its modules. A library that has not been
/// loaded has no tables.
fn called(cx: &mut Context, goal: Cell) -> Result<(Option<ProcedureId>, Cell), Error> {
    let (key, head) = key_of(cx, goal)?;
    match cx.database.target(&mut cx.heap.atoms, key) {
        Ok(Some(Target::Defined(id))) => Ok((Some(id), head)),
        _ => Ok((None, head)),
    }
}

fn table_of(cx: &mut Context, arguments: &[Cell]) -> Outcome {
    cx.update_tables();
    let (Some(predicate), head) = called(cx, arguments[0])? else {
        return Ok(false);
    };
    let found = cx.tables.table_of(&mut cx.heap, predicate, head)?;
    Ok(found.is_some_and(|id| cx.heap.unify(arguments[1], id.cell())))
}

fn list_tables(cx: &mut Context, arguments: &[Cell]) -> Outcome {
    cx.update_tables();
    let wanted = (!arguments[0].is(Tag::Ref))
        .then(|| called(cx, arguments[0]))
        .transpose()?;
    let own = cx.tables.current().filter(|(_, table)| {
        wanted.is_none_or(|(id, head)| {
            id == Some(table.predicate) && cx.tables.may_unify(&cx.heap, table, head)
        })
    });
    let mut pairs = Vec::new();
    for id in Vec::from_iter(own.map(|it| it.0)) {
        if let Some(goal) = cx.goal_of_table(id, None)? {
            pairs.push(cx.heap.compound(Atom::MINUS, &[id.cell(), goal])?);
        }
    }
    let list = cx.heap.list(pairs)?;
    Ok(cx.heap.unify(arguments[1], list))
}

fn abolish_tables(cx: &mut Context, tables: &[Cell]) -> Outcome {
    for id in cx
        .heap
        .list_argument(tables[0])?
        .into_iter()
        .filter_map(TableId::of)
    {
        cx.tables.abolish(id);
    }
    cx.tables.reclaim(&mut cx.heap);
    Ok(true)
}

fn swap_delays(cx: &mut Context, arguments: &[Cell]) -> Outcome {
    let old = cx.tables.delays.get(&cx.heap);
    let is_unified = cx.heap.unify(arguments[0], old);
    let new = cx.heap.deref(arguments[1]);
    cx.tables.delays.assign(&mut cx.heap, new)?;
    Ok(is_unified)
}

fn condition_list(heap: &mut Heap, condition: &Condition) -> Result<Cell, Error> {
    let literals = condition.iter().map(|it| it.term(heap));
    let literals = literals.collect::<Result<Vec<Cell>, Error>>()?;
    heap.list(literals)
}

/// A positive literal rests on a list of conditions, each a list of literals. A negative one has one
/// condition for each answer of its table. It fails if the table has been abolished.
fn describe_literal(cx: &mut Context, arguments: &[Cell]) -> Outcome {
    let Some(Literal { table, answer }) = Literal::of(&cx.heap, arguments[0]) else {
        return Ok(false);
    };
    let Some(goal) = cx.goal_of_table(table, answer)? else {
        return Ok(false);
    };
    let (heap, answers) = (&mut cx.heap, &cx.tables.get(table).answers);
    let alone = |row: u32| {
        vec![Literal {
            table,
            answer: Some(row),
        }]
    };
    let conditions = match answer {
        Some(row) => answers.conditions(row).cloned().unwrap_or_default(),
        None => answers.conditional().into_iter().map(alone).collect(),
    };
    let lists = conditions.iter().map(|it| condition_list(heap, it));
    let lists = lists.collect::<Result<Vec<Cell>, Error>>()?;
    let lists = heap.list(lists)?;
    Ok(heap.unify(arguments[1], goal) && heap.unify(arguments[2], lists))
}
