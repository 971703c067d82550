//! Sorts lists.

use aipsim::{Atom, Cell, Tag, Terms};

use super::Builtin;
use crate::term::{Keyed, ListEnd, SortOrder};
use crate::{Error, Machine, Outcome};

#[rustfmt::skip]
pub(super) const TABLE: &[Builtin] = &[
    Builtin::iso("sort", "+List, ?Sorted",
        "Sorted is List in the standard order, without duplicates.",
        |m, args| sort_list(m, args[0], args[1], SortOrder::SET, |_, item| Ok(item))),
    Builtin::extra("msort", "+List, ?Sorted", "As sort/2, but duplicates stay.",
        |m, args| sort_list(m, args[0], args[1], SortOrder::ASCENDING, |_, item| Ok(item))),
    Builtin::iso("keysort", "+Pairs, ?Sorted",
        "Sorts a list of Key-Value by key. Pairs with the same key keep their order.", keysort),
    Builtin::extra("sort", "+Key, +Order, +List, ?Sorted",
        "Sorts by argument Key, 0 being the whole item, in the Order @=<, @>=, or, uniquely, @<, @>.",
        sort_by_argument),
];

fn sort_list(
    m: &mut Machine,
    list: Cell,
    sorted: Cell,
    order: SortOrder,
    key_of: impl Fn(&mut Machine, Cell) -> Result<Cell, Error>,
) -> Outcome {
    let mut entries = Vec::new();
    match m.walk_list(list, |item| entries.push(Keyed::new(item, item))) {
        ListEnd::Nil => m.partial_list_argument(sorted)?,
        ListEnd::Variable(_) => return Err(Error::Instantiation),
        ListEnd::Improper => return Err(Error::Type("list", list)),
    }
    for entry in &mut entries {
        entry.key = key_of(m, entry.item)?;
    }
    m.sort(&mut entries, order);
    m.reserve(2 * entries.len())?;
    let result = m.list(entries.iter().map(|entry| entry.item));
    Ok(m.unify(sorted, result))
}

fn pair_key(m: &Machine, pair: Cell) -> Result<Cell, Error> {
    m.parts(pair, Atom::MINUS)
        .map(|[key, _]| key)
        .ok_or_else(|| m.expected("pair", pair))
}

fn keysort(m: &mut Machine, args: &[Cell]) -> Outcome {
    let mut checked = Ok(());
    m.walk_list(args[1], |item| {
        if checked.is_ok() && !item.is(Tag::Ref) {
            checked = pair_key(m, item).map(drop);
        }
    });
    checked?;
    sort_list(m, args[0], args[1], SortOrder::ASCENDING, |m, pair| {
        pair_key(m, pair)
    })
}

fn sort_by_argument(m: &mut Machine, args: &[Cell]) -> Outcome {
    let index = m.count_argument(args[0])?;
    let (descending, unique) = match m.text(m.atom_argument(args[1])?) {
        "@<" => (false, true),
        "@=<" => (false, false),
        "@>" => (true, true),
        "@>=" => (true, false),
        _ => return Err(Error::Domain("order", args[1])),
    };
    sort_list(
        m,
        args[2],
        args[3],
        SortOrder { descending, unique },
        |m, item| {
            if index == 0 {
                Ok(item)
            } else if !item.is_compound() {
                Err(m.expected("compound", item))
            } else if index <= m.arguments(item).len() {
                Ok(m.argument(item, index - 1))
            } else {
                let kind = m.atom("argument");
                Err(Error::Formal(
                    m.structure("existence_error", &[kind, args[0], item]),
                ))
            }
        },
    )
}
