//! The storage and hashing behind `library(ddb)`.

use aipsim::{Atom, Cell, Record};

use super::Builtin;
use crate::relation::{Relation, Tuple};
use crate::{Error, Machine, Outcome};

pub(super) const TABLE: &[Builtin] = &[
    Builtin::extra(
        "$relation_new",
        "+IsScratch, -Relation",
        "Makes an empty relation.",
        new,
    ),
    Builtin::extra("$relation_free", "+Relation", "Destroys a relation.", free),
    Builtin::extra(
        "$relation_free_scratch",
        "",
        "Destroys every scratch relation.",
        free_scratch,
    ),
    Builtin::extra(
        "$relation_size",
        "+Relation, -Size",
        "Counts the tuples.",
        size,
    ),
    Builtin::extra(
        "$relation_add",
        "+Relation, +Tuple, ?New",
        "Adds a tuple; New is false if it had a variant.",
        add,
    ),
    Builtin::extra(
        "$relation_row",
        "+Relation, +Tuple, -Row",
        "Finds the number of a variant.",
        row,
    ),
    Builtin::extra(
        "$relation_remove",
        "+Relation, +Tuple",
        "Removes a variant.",
        remove,
    ),
    Builtin::extra(
        "$relation_match",
        "+Relation, +Pattern, -Tuples",
        "Lists the tuples that may unify with Pattern.",
        matches,
    ),
    Builtin::extra(
        "$relation_take",
        "+Relation, -Tuples",
        "Lists the tuples, and empties the relation.",
        take,
    ),
];

fn position(machine: &Machine, handle: Cell) -> Result<usize, Error> {
    let position = machine.count_argument(handle)?;
    match machine.relations.all.get(position) {
        Some(Some(_)) => Ok(position),
        _ => Err(Error::Existence("relation", handle)),
    }
}

/// Lends out a relation, and accounts for the memory that it gains or loses meanwhile.
fn with_relation<T>(
    machine: &mut Machine,
    handle: Cell,
    action: impl FnOnce(&mut Machine, &mut Relation) -> Result<T, Error>,
) -> Result<T, Error> {
    let position = position(machine, handle)?;
    let mut relation = machine.relations.all[position].take().unwrap_or_default();
    let before = relation.bytes();
    let result = action(machine, &mut relation);
    let after = relation.bytes();
    machine.relations.all[position] = Some(relation);
    if after > before {
        machine.grow_outside(after - before)?;
    } else {
        machine.shrink_outside(before - after);
    }
    result
}

/// For a builtin whose first arguments are a relation and a tuple.
fn with_tuple<T>(
    machine: &mut Machine,
    arguments: &[Cell],
    action: impl FnOnce(&mut Machine, &mut Relation, Tuple) -> Result<T, Error>,
) -> Result<T, Error> {
    let mut record = std::mem::take(&mut machine.scratch);
    let result = machine
        .record_tree(arguments[1], &mut record, Relation::LIMIT)
        .and_then(|root| {
            with_relation(machine, arguments[0], |machine, relation| {
                action(machine, relation, Tuple::of(&record, root))
            })
        });
    machine.keep_scratch(record);
    result
}

fn heap_list<'a>(
    machine: &mut Machine,
    tuples: impl Iterator<Item = Tuple<'a>>,
) -> Result<Cell, Error> {
    let (mut record, mut items) = (Record::default(), Vec::new());
    for tuple in tuples {
        // Many small tuples would each pass unchecked, so now and then ask for more.
        let extra = if items.len() % 1024 == 1023 {
            2 * items.len()
        } else {
            0
        };
        machine.reserve(tuple.cells.len() + tuple.variables + extra)?;
        record.cells.clear();
        record.cells.extend_from_slice(tuple.cells);
        record.variables = tuple.variables;
        items.push(machine.instantiate(&record).cell(tuple.root));
    }
    Ok(machine.list(items))
}

fn create(machine: &mut Machine) -> usize {
    let relations = &mut machine.relations;
    let position = relations.free.pop().unwrap_or_else(|| {
        relations.all.push(None);
        relations.all.len() - 1
    });
    relations.all[position] = Some(Box::default());
    position
}

fn destroy(machine: &mut Machine, position: usize) {
    if let Some(relation) = machine.relations.all[position].take() {
        machine.shrink_outside(size_of::<Relation>() + relation.bytes());
        machine.relations.free.push(position);
    }
}

fn new(machine: &mut Machine, arguments: &[Cell]) -> Outcome {
    let is_scratch = machine.atom_argument(arguments[0])? == Atom::TRUE;
    let position = create(machine);
    machine
        .relations
        .scratch
        .extend(is_scratch.then_some(position));
    machine.grow_outside(size_of::<Relation>())?;
    Ok(machine.unify(arguments[1], Cell::integer(position as i64)))
}

fn free(machine: &mut Machine, arguments: &[Cell]) -> Outcome {
    destroy(machine, position(machine, arguments[0])?);
    Ok(true)
}

/// One step, because a query that has run out of memory may not get to take a second.
fn free_scratch(machine: &mut Machine, _: &[Cell]) -> Outcome {
    while let Some(position) = machine.relations.scratch.pop() {
        destroy(machine, position);
    }
    Ok(true)
}

fn size(machine: &mut Machine, arguments: &[Cell]) -> Outcome {
    let size = with_relation(machine, arguments[0], |_, relation| Ok(relation.size()))?;
    Ok(machine.unify(arguments[1], Cell::integer(size as i64)))
}

fn add(machine: &mut Machine, arguments: &[Cell]) -> Outcome {
    let is_new = with_tuple(machine, arguments, |_, relation, tuple| {
        if relation.size() < Relation::LIMIT {
            Ok(relation.add(tuple))
        } else {
            Err(Error::MEMORY)
        }
    })?;
    Ok(machine.unify(
        arguments[2],
        if is_new { Atom::TRUE } else { Atom::FALSE }.into(),
    ))
}

fn row(machine: &mut Machine, arguments: &[Cell]) -> Outcome {
    let row = with_tuple(machine, arguments, |_, relation, tuple| {
        Ok(relation.row(tuple))
    })?;
    Ok(row.is_some_and(|row| machine.unify(arguments[2], Cell::integer(row.into()))))
}

fn remove(machine: &mut Machine, arguments: &[Cell]) -> Outcome {
    with_tuple(machine, arguments, |_, relation, tuple| {
        Ok(relation.remove(tuple))
    })
}

fn matches(machine: &mut Machine, arguments: &[Cell]) -> Outcome {
    let list = with_tuple(machine, arguments, |machine, relation, pattern| {
        heap_list(machine, relation.candidates(pattern).into_iter())
    })?;
    Ok(machine.unify(arguments[2], list))
}

fn take(machine: &mut Machine, arguments: &[Cell]) -> Outcome {
    let taken = with_relation(machine, arguments[0], |_, relation| {
        Ok(std::mem::take(relation))
    })?;
    let list = heap_list(machine, taken.tuples())?;
    Ok(machine.unify(arguments[1], list))
}
