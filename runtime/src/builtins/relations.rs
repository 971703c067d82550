//! The storage and hashing behind `library(ddb)`.

use aipsim::{Atom, Cell, Record};

use super::Builtin;
use super::Run::InContext;
use crate::context::Context;
use crate::error::{Error, Outcome};
use crate::heap::Heap;
use crate::relation::{Relation, Tuple};

pub(super) const TABLE: &[Builtin] = &[
    Builtin::extra(
        "$relation_new",
        "+IsScratch, -Relation",
        "Makes an empty relation.",
        InContext(new),
    ),
    Builtin::extra(
        "$relation_free",
        "+Relation",
        "Destroys a relation.",
        InContext(free),
    ),
    Builtin::extra(
        "$relation_free_scratch",
        "",
        "Destroys every scratch relation.",
        InContext(free_scratch),
    ),
    Builtin::extra(
        "$relation_size",
        "+Relation, -Size",
        "Counts the tuples.",
        InContext(size),
    ),
    Builtin::extra(
        "$relation_add",
        "+Relation, +Tuple, ?New",
        "Adds a tuple; New is false if it had a variant.",
        InContext(add),
    ),
    Builtin::extra(
        "$relation_row",
        "+Relation, +Tuple, -Row",
        "Finds the number of a variant.",
        InContext(row),
    ),
    Builtin::extra(
        "$relation_remove",
        "+Relation, +Tuple",
        "Removes a variant.",
        InContext(remove),
    ),
    Builtin::extra(
        "$relation_match",
        "+Relation, +Pattern, -Tuples",
        "Lists the tuples that may unify with Pattern.",
        InContext(matches),
    ),
    Builtin::extra(
        "$relation_take",
        "+Relation, -Tuples",
        "Lists the tuples, and empties the relation.",
        InContext(take),
    ),
];

fn position(cx: &Context, handle: Cell) -> Result<usize, Error> {
    let position = cx.heap.count_argument(handle)?;
    match cx.relations.all.get(position) {
        Some(Some(_)) => Ok(position),
        _ => Err(Error::Existence("relation", handle)),
    }
}

/// Lends out a relation, and accounts for the memory that it gains or loses meanwhile.
fn with_relation<T>(
    cx: &mut Context,
    handle: Cell,
    action: impl FnOnce(&mut Heap, &mut Relation) -> Result<T, Error>,
) -> Result<T, Error> {
    let position = position(cx, handle)?;
    let relation = cx.relations.all[position].get_or_insert_default();
    let before = relation.bytes();
    let result = action(&mut cx.heap, relation);
    let after = relation.bytes();
    if after > before {
        cx.heap.grow_outside(after - before)?;
    } else {
        cx.heap.shrink_outside(before - after);
    }
    result
}

/// For a builtin whose first arguments are a relation and a tuple.
fn with_tuple<T>(
    cx: &mut Context,
    arguments: &[Cell],
    action: impl FnOnce(&mut Heap, &mut Relation, Tuple) -> Result<T, Error>,
) -> Result<T, Error> {
    let mut record = cx.heap.take_scratch();
    let root = (cx.heap).record_tree(arguments[1], &mut record, Relation::LIMIT)?;
    let result = with_relation(cx, arguments[0], |heap, relation| {
        action(heap, relation, Tuple::of(&record, root))
    });
    cx.heap.keep_scratch(record);
    result
}

fn heap_list<'a>(heap: &mut Heap, tuples: impl Iterator<Item = Tuple<'a>>) -> Result<Cell, Error> {
    let (mut record, mut items) = (Record::default(), Vec::new());
    for tuple in tuples {
        record.cells.clear();
        record.cells.extend_from_slice(tuple.cells);
        record.variables = tuple.variables;
        items.try_reserve(1).map_err(|_| Error::MEMORY)?;
        items.push(heap.instantiate(&record)?.cell(tuple.root));
    }
    heap.list(items)
}

fn create(cx: &mut Context) -> usize {
    let relations = &mut cx.relations;
    let position = relations.free.pop().unwrap_or_else(|| {
        relations.all.push(None);
        relations.all.len() - 1
    });
    relations.all[position] = Some(Box::default());
    position
}

fn destroy(cx: &mut Context, position: usize) {
    if let Some(relation) = cx.relations.all[position].take() {
        cx.heap
            .shrink_outside(size_of::<Relation>() + relation.bytes());
        cx.relations.free.push(position);
    }
}

fn new(cx: &mut Context, arguments: &[Cell]) -> Outcome {
    let is_scratch = cx.heap.atom_argument(arguments[0])? == Atom::TRUE;
    let position = create(cx);
    cx.relations.scratch.extend(is_scratch.then_some(position));
    cx.heap.grow_outside(size_of::<Relation>())?;
    Ok(cx.heap.unify(arguments[1], Cell::integer(position as i64)))
}

fn free(cx: &mut Context, arguments: &[Cell]) -> Outcome {
    destroy(cx, position(cx, arguments[0])?);
    Ok(true)
}

/// One step, because a query that has run out of memory may not get to take a second.
fn free_scratch(cx: &mut Context, _: &[Cell]) -> Outcome {
    while let Some(position) = cx.relations.scratch.pop() {
        destroy(cx, position);
    }
    Ok(true)
}

fn size(cx: &mut Context, arguments: &[Cell]) -> Outcome {
    let size = with_relation(cx, arguments[0], |_, relation| Ok(relation.size()))?;
    Ok(cx.heap.unify(arguments[1], Cell::integer(size as i64)))
}

fn add(cx: &mut Context, arguments: &[Cell]) -> Outcome {
    let is_new = with_tuple(cx, arguments, |_, relation, tuple| {
        if relation.size() < Relation::LIMIT {
            Ok(relation.add(tuple))
        } else {
            Err(Error::MEMORY)
        }
    })?;
    Ok(cx.heap.unify(
        arguments[2],
        if is_new { Atom::TRUE } else { Atom::FALSE }.into(),
    ))
}

fn row(cx: &mut Context, arguments: &[Cell]) -> Outcome {
    let row = with_tuple(cx, arguments, |_, relation, tuple| Ok(relation.row(tuple)))?;
    Ok(row.is_some_and(|row| cx.heap.unify(arguments[2], Cell::integer(row.into()))))
}

fn remove(cx: &mut Context, arguments: &[Cell]) -> Outcome {
    with_tuple(cx, arguments, |_, relation, tuple| {
        Ok(relation.remove(tuple))
    })
}

fn matches(cx: &mut Context, arguments: &[Cell]) -> Outcome {
    let list = with_tuple(cx, arguments, |heap, relation, pattern| {
        heap_list(heap, relation.candidates(pattern).into_iter())
    })?;
    Ok(cx.heap.unify(arguments[2], list))
}

fn take(cx: &mut Context, arguments: &[Cell]) -> Outcome {
    let taken = with_relation(cx, arguments[0], |_, relation| Ok(std::mem::take(relation)))?;
    let list = heap_list(&mut cx.heap, taken.tuples())?;
    Ok(cx.heap.unify(arguments[1], list))
}
