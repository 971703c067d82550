//! `bagof/3` and `setof/3`: `findall/3` of pairs `Witness-Template`, grouped by witness.
//!
//! The witness is the list of the goal's free variables. As in ISO, `^` is no predicate: it has a
//! meaning only at the top of the goal.

use aipsim::{Atom, Cell, Terms};

use super::Builtin;
use crate::term::{Keyed, SortOrder, VariableSearch};
use crate::{Error, Machine, Outcome};

#[rustfmt::skip]
pub(super) const TABLE: &[Builtin] = &[
    Builtin::iso("bagof", "?Template, :Goal, ?Bag",
        "Bag lists the solutions for each binding of the variables not in Template or before a ^.",
        |m, args| collect(m, args, Atom::FALSE)),
    Builtin::iso("setof", "?Template, :Goal, ?Set",
        "As bagof/3, but each list is sorted and has no duplicates.",
        |m, args| collect(m, args, Atom::TRUE)),
    Builtin::extra("$bags", "+Pairs, ?Witness, +Sorted, ?Bag",
        "Gives the templates of each group of pairs in turn.", bags),
];

fn collect(m: &mut Machine, args: &[Cell], sorted: Atom) -> Outcome {
    let mut search = VariableSearch::default();
    search.add(m, args[0]);
    let (mut module, mut goal) = m.strip_module(m.context_module(), args[1]);
    // More quantifiers than heap cells make a cycle.
    let mut patience = m.heap_cells();
    while let Some([bound, rest]) = m.parts(goal, Atom::CARET) {
        patience = patience
            .checked_sub(1)
            .ok_or(Error::Type("acyclic_term", goal))?;
        search.add(m, bound);
        (module, goal) = m.strip_module(module, rest);
    }
    m.callable_argument(goal)?;
    m.partial_list_argument(args[2])?;
    let bound = search.found.len();
    search.add(m, goal);
    let witness = m.list(search.found.drain(bound..));
    let pair = if witness == Cell::NIL {
        args[0]
    } else {
        m.compound(Atom::MINUS, &[witness, args[0]])
    };
    let (goal, pairs) = (m.qualify(module, goal), m.variable());
    let find = m.structure("findall", &[pair, goal, pairs]);
    let group = m.structure("$bags", &[pairs, witness, sorted.into(), args[2]]);
    let both = m.compound(Atom::COMMA, &[find, group]);
    m.tail_call(both)
}

/// With no free variable, the first argument lists bare templates.
fn bags(m: &mut Machine, args: &[Cell]) -> Outcome {
    let pairs = m.list_argument(args[0])?;
    if args[1] == Cell::NIL {
        return Ok(!pairs.is_empty() && unify_bag(m, pairs, args[2], args[3]));
    }
    m.reserve(4 * pairs.len())?;
    let mut entries = Vec::with_capacity(pairs.len());
    for pair in pairs {
        entries.push(Keyed::new(split(m, pair)?[0], pair));
    }
    let ends = m.undoing(|m| group(m, &mut entries));
    let mut start = 0;
    let group = |end| {
        m.list(
            entries[std::mem::replace(&mut start, end)..end]
                .iter()
                .map(|entry| entry.item),
        )
    };
    let groups: Vec<Cell> = ends.into_iter().map(group).collect();
    let groups = m.list(groups);
    next_bag(m, &[groups, args[1], args[2], args[3]])
}

fn split(m: &Machine, pair: Cell) -> Result<[Cell; 2], Error> {
    m.parts(pair, Atom::MINUS)
        .ok_or_else(|| m.expected("pair", pair))
}

/// Sorts the entries so that variants are neighbours, and tells where each group ends. Variants
/// become identical once the Nth variable of every witness is bound to one and the same.
fn group(m: &mut Machine, entries: &mut Vec<Keyed>) -> Vec<usize> {
    let mut common = Vec::new();
    for entry in entries.iter() {
        for (index, variable) in m.term_variables(entry.key).into_iter().enumerate() {
            if index == common.len() {
                common.push(m.variable());
            }
            m.aip.state.bind(variable.address(), common[index]);
        }
    }
    m.sort(entries, SortOrder::ASCENDING);
    let is_end =
        |&end: &usize| end == entries.len() || !m.same_key(&entries[end - 1], &entries[end]);
    (1..=entries.len()).filter(is_end).collect()
}

/// The state is that of `$bags`, with the groups that are left in place of the pairs.
fn next_bag(m: &mut Machine, state: &[Cell]) -> Outcome {
    let Some([group, others]) = m.parts(state[0], Atom::DOT) else {
        return Ok(false);
    };
    if others != Cell::NIL {
        m.on_retry(next_bag, &[others, state[1], state[2], state[3]]);
    }
    let mut items = m.list_argument(group)?;
    for item in &mut items {
        let [witness, template] = split(m, *item)?;
        if !m.unify(state[1], witness) {
            return Ok(false);
        }
        *item = template;
    }
    Ok(unify_bag(m, items, state[2], state[3]))
}

fn unify_bag(m: &mut Machine, items: Vec<Cell>, sorted: Cell, bag: Cell) -> bool {
    m.charge(items.len());
    let list = if sorted == Atom::TRUE.into() {
        let mut entries = items
            .into_iter()
            .map(|item| Keyed::new(m.deref(item), item))
            .collect();
        m.sort(&mut entries, SortOrder::SET);
        m.list(entries.iter().map(|entry| entry.item))
    } else {
        m.list(items)
    };
    m.unify(bag, list)
}
