//! `bagof/3` and `setof/3`: `findall/3` of pairs `Witness-Template`, grouped by witness.
//!
//! The witness is the list of the goal's free variables. As in ISO, `^` is no predicate: it has a
//! meaning only at the top of the goal.

use aipsim::{Atom, Cell, Terms};

use super::Builtin;
use super::Run::InContext;
use crate::context::Context;
use crate::error::{Error, Outcome};
use crate::heap::Heap;
use crate::heap::{Keyed, SortOrder, VariableSearch};

#[rustfmt::skip]
pub(super) const TABLE: &[Builtin] = &[
    Builtin::iso("bagof", "?Template, :Goal, ?Bag",
        "Bag lists the solutions for each binding of the variables not in Template or before a ^.",
        InContext(|cx, args| collect(cx, args, Atom::FALSE))),
    Builtin::iso("setof", "?Template, :Goal, ?Set",
        "As bagof/3, but each list is sorted and has no duplicates.",
        InContext(|cx, args| collect(cx, args, Atom::TRUE))),
    Builtin::extra("$bags", "+Pairs, ?Witness, +Sorted, ?Bag",
        "Gives the templates of each group of pairs in turn.", InContext(bags)),
];

fn collect(cx: &mut Context, args: &[Cell], sorted: Atom) -> Outcome {
    let mut search = VariableSearch::default();
    search.add(&mut cx.heap, args[0]);
    let (mut module, mut goal) = cx.heap.strip_module(cx.module(), args[1]);
    // A chain with more quantifiers than the heap has cells is a cycle.
    let mut allowed = cx.heap.term_cells();
    while let Some([bound, rest]) = cx.heap.parts(goal, Atom::CARET) {
        allowed = allowed
            .checked_sub(1)
            .ok_or(Error::Type("acyclic_term", goal))?;
        search.add(&mut cx.heap, bound);
        (module, goal) = cx.heap.strip_module(module, rest);
    }
    cx.heap.callable_argument(goal)?;
    cx.heap.partial_list_argument(args[2])?;
    let bound = search.found.len();
    search.add(&mut cx.heap, goal);
    let witness = cx.heap.list(search.found.drain(bound..))?;
    let pair = if witness == Cell::NIL {
        args[0]
    } else {
        cx.heap.compound(Atom::MINUS, &[witness, args[0]])?
    };
    let (goal, pairs) = (cx.heap.qualify(module, goal)?, cx.heap.variable()?);
    let find = cx.heap.structure("findall", &[pair, goal, pairs])?;
    let group = cx
        .heap
        .structure("$bags", &[pairs, witness, sorted.into(), args[2]])?;
    let both = cx.heap.compound(Atom::COMMA, &[find, group])?;
    cx.tail_call(both)
}

/// With no free variable, the first argument lists bare templates.
fn bags(cx: &mut Context, args: &[Cell]) -> Outcome {
    let heap = &mut cx.heap;
    let pairs = heap.list_argument(args[0])?;
    if args[1] == Cell::NIL {
        return Ok(!pairs.is_empty() && unify_bag(heap, pairs, args[2], args[3])?);
    }
    heap.check_room(pairs.len() * size_of::<Keyed>())?;
    let mut entries = Vec::with_capacity(pairs.len());
    for pair in pairs {
        entries.push(Keyed::new(split(heap, pair)?[0], pair));
    }
    let (mut groups, mut start) = (Vec::new(), 0);
    for end in heap.undoing(|heap| group(heap, &mut entries))? {
        groups.push(heap.list(entries[start..end].iter().map(|entry| entry.item))?);
        start = end;
    }
    let groups = heap.list(groups)?;
    next_bag(cx, &[groups, args[1], args[2], args[3]])
}

fn split(heap: &Heap, pair: Cell) -> Result<[Cell; 2], Error> {
    heap.parts(pair, Atom::MINUS)
        .ok_or_else(|| heap.expected("pair", pair))
}

/// Sorts the entries so that variants are neighbours, and tells where each group ends. Variants
/// become identical once the Nth variable of every witness is bound to one and the same.
fn group(heap: &mut Heap, entries: &mut Vec<Keyed>) -> Result<Vec<usize>, Error> {
    let mut common = Vec::new();
    for entry in entries.iter() {
        for (index, variable) in heap.term_variables(entry.key).into_iter().enumerate() {
            if index == common.len() {
                common.push(heap.variable()?);
            }
            heap.bind(variable, common[index]);
        }
    }
    heap.sort(entries, SortOrder::ASCENDING)?;
    let is_end =
        |&end: &usize| end == entries.len() || !heap.same_key(&entries[end - 1], &entries[end]);
    Ok((1..=entries.len()).filter(is_end).collect())
}

/// The state is that of `$bags`, with the groups that are left in place of the pairs.
fn next_bag(cx: &mut Context, state: &[Cell]) -> Outcome {
    let Some([group, others]) = cx.heap.parts(state[0], Atom::DOT) else {
        return Ok(false);
    };
    if others != Cell::NIL {
        cx.on_retry(next_bag, &[others, state[1], state[2], state[3]]);
    }
    let mut items = cx.heap.list_argument(group)?;
    for item in &mut items {
        let [witness, template] = split(&cx.heap, *item)?;
        if !cx.heap.unify(state[1], witness) {
            return Ok(false);
        }
        *item = template;
    }
    unify_bag(&mut cx.heap, items, state[2], state[3])
}

fn unify_bag(heap: &mut Heap, items: Vec<Cell>, sorted: Cell, bag: Cell) -> Outcome {
    heap.charge(items.len());
    let list = if sorted == Atom::TRUE.into() {
        Heap::check_system(items.len() * size_of::<Keyed>())?;
        let mut entries = items
            .into_iter()
            .map(|item| Keyed::new(heap.deref(item), item))
            .collect();
        heap.sort(&mut entries, SortOrder::SET)?;
        heap.list(entries.iter().map(|entry| entry.item))?
    } else {
        heap.list(items)?
    };
    Ok(heap.unify(bag, list))
}
