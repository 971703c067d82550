//! Sorts lists.

use aipsim::{Atom, Cell, Tag, Terms};

use super::Builtin;
use super::Run::OnHeap;
use crate::error::{Error, Outcome};
use crate::heap::Heap;
use crate::heap::{Keyed, ListEnd, SortOrder};

#[rustfmt::skip]
pub(super) const TABLE: &[Builtin] = &[
    Builtin::iso("sort", "+List, ?Sorted",
        "Sorted is List in the standard order, without duplicates.",
        OnHeap(|heap, args| sort_list(heap, args[0], args[1], SortOrder::SET, |_, item| Ok(item)))),
    Builtin::extra("msort", "+List, ?Sorted", "As sort/2, but duplicates stay.",
        OnHeap(|heap, args| sort_list(heap, args[0], args[1], SortOrder::ASCENDING, |_, item| Ok(item)))),
    Builtin::iso("keysort", "+Pairs, ?Sorted",
        "Sorts a list of Key-Value by key. Pairs with the same key keep their order.", OnHeap(keysort)),
    Builtin::extra("sort", "+Key, +Order, +List, ?Sorted",
        "Sorts by argument Key, 0 being the whole item and a list a path, in the Order @=<, @>=, or, uniquely, @<, @>.",
        OnHeap(sort_by_argument)),
];

fn sort_list(
    heap: &mut Heap,
    list: Cell,
    sorted: Cell,
    order: SortOrder,
    key_of: impl Fn(&mut Heap, Cell) -> Result<Cell, Error>,
) -> Outcome {
    let (mut entries, end) = heap.list_items(list, |item| Keyed::new(item, item))?;
    match end {
        ListEnd::Nil => heap.partial_list_argument(sorted)?,
        ListEnd::Variable(_) => return Err(Error::Instantiation),
        ListEnd::Improper => return Err(Error::Type("list", list)),
    }
    for entry in &mut entries {
        entry.key = key_of(heap, entry.item)?;
    }
    heap.sort(&mut entries, order)?;
    let result = heap.list(entries.iter().map(|entry| entry.item))?;
    Ok(heap.unify(sorted, result))
}

fn pair_key(heap: &Heap, pair: Cell) -> Result<Cell, Error> {
    heap.parts(pair, Atom::MINUS)
        .map(|[key, _]| key)
        .ok_or_else(|| heap.expected("pair", pair))
}

fn keysort(heap: &mut Heap, args: &[Cell]) -> Outcome {
    let mut checked = Ok(());
    heap.walk_list(args[1], |item| {
        if checked.is_ok() && !item.is(Tag::Ref) {
            checked = pair_key(heap, item).map(drop);
        }
    });
    checked?;
    sort_list(
        heap,
        args[0],
        args[1],
        SortOrder::ASCENDING,
        |heap, pair| pair_key(heap, pair),
    )
}

fn sort_by_argument(heap: &mut Heap, args: &[Cell]) -> Outcome {
    let path = match args[0].is(Tag::List) {
        true => heap.list_argument(args[0])?,
        false if heap.count_argument(args[0])? == 0 => Vec::new(),
        false => vec![args[0]],
    };
    let (descending, unique) = match heap.text(heap.atom_argument(args[1])?) {
        "@<" => (false, true),
        "@=<" => (false, false),
        "@>" => (true, true),
        "@>=" => (true, false),
        _ => return Err(Error::Domain("order", args[1])),
    };
    let order = SortOrder { descending, unique };
    sort_list(heap, args[2], args[3], order, |heap, item| {
        (path.iter()).try_fold(item, |term, &index| key_argument(heap, term, index))
    })
}

#[inline]
fn key_argument(heap: &mut Heap, term: Cell, index: Cell) -> Result<Cell, Error> {
    let position = index
        .as_integer()
        .map_or_else(|| heap.integer_argument(index), Ok)?;
    if !term.is_compound() {
        return Err(heap.expected("compound", term));
    }
    if let Some(&argument) = heap
        .arguments(term)
        .get((position as usize).wrapping_sub(1))
    {
        return Ok(heap.deref(argument));
    }
    let kind = heap.atom("argument");
    Err(Error::Formal(
        heap.structure("existence_error", &[kind, index, term])?,
    ))
}
