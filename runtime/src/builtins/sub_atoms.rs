//! Parts of atoms. Each solution is found only when backtracking asks for it.

use aipsim::{Atom, CELL_BYTES, Cell, Tag};

use super::Builtin;
use super::Run::InContext;
use crate::context::Context;
use crate::error::{Error, Outcome};
use crate::heap::Heap;

#[rustfmt::skip]
pub(super) const TABLE: &[Builtin] = &[
    Builtin::iso("atom_concat", "?Start, ?End, ?Whole",
        "Whole is Start followed by End. Given only Whole, it gives each way to split it.",
        InContext(atom_concat)),
    Builtin::iso("sub_atom", "+Atom, ?Before, ?Length, ?After, ?Part",
        "Part has Length characters of Atom, with Before characters before it and After after.",
        InContext(sub_atom)),
];

fn optional_atom(heap: &Heap, term: Cell) -> Result<Option<Atom>, Error> {
    if term.is(Tag::Ref) {
        Ok(None)
    } else {
        heap.atom_argument(term).map(Some)
    }
}

fn count(value: usize) -> Cell {
    Cell::integer(value as i64)
}

fn atom_concat(cx: &mut Context, args: &[Cell]) -> Outcome {
    if args[2].is(Tag::Ref) && (args[0].is(Tag::Ref) || args[1].is(Tag::Ref)) {
        return Err(Error::Instantiation);
    }
    // The check comes before the text is put together, which takes as much room as the atom.
    let bytes = |term: &Cell| term.as_atom().map_or(0, |atom| cx.heap.text(atom).len());
    cx.heap
        .check_room(2 * args[..2].iter().map(bytes).sum::<usize>())?;
    let text = |term| Ok::<_, Error>(optional_atom(&cx.heap, term)?.map(|atom| cx.heap.text(atom)));
    let (missing, text) = match (text(args[0])?, text(args[1])?, text(args[2])?) {
        (Some(start), Some(end), None) => (args[2], Some([start, end].concat())),
        (Some(start), _, Some(whole)) => (args[1], whole.strip_prefix(start).map(String::from)),
        (None, Some(end), Some(whole)) => (args[0], whole.strip_suffix(end).map(String::from)),
        _ => return next_split(cx, &[args[0], args[1], args[2], count(0)]),
    };
    let Some(text) = text else {
        return Ok(false);
    };
    let atom = cx.heap.long_atom(&text)?;
    Ok(cx.heap.unify(missing, atom))
}

/// The state is the arguments of `atom_concat/3`, and the length of the start.
fn next_split(cx: &mut Context, state: &[Cell]) -> Outcome {
    let (whole, split) = (
        cx.heap.atom_argument(state[2])?,
        cx.heap.count_argument(state[3])?,
    );
    let rest = cx.heap.atoms.characters(whole) - split;
    if rest > 0 {
        cx.on_retry(
            next_split,
            &[state[0], state[1], state[2], count(split + 1)],
        );
    }
    let (start, end) = (
        slice(&mut cx.heap, whole, 0, split)?,
        slice(&mut cx.heap, whole, split, rest)?,
    );
    Ok(cx.heap.unify(state[0], start) && cx.heap.unify(state[1], end))
}

fn slice(heap: &mut Heap, whole: Atom, before: usize, length: usize) -> Result<Cell, Error> {
    let bytes = heap.atoms.offset(whole, before)..heap.atoms.offset(whole, before + length);
    heap.check_room(bytes.len())?;
    heap.charge(1 + bytes.len() / CELL_BYTES);
    // Only a new atom needs a copy of the text.
    let text = &heap.text(whole)[bytes];
    Ok(match heap.atoms.find(text) {
        Some(known) => known.into(),
        None => heap.atom(&String::from(text)),
    })
}

fn sub_atom(cx: &mut Context, args: &[Cell]) -> Outcome {
    let whole = cx.heap.atom_argument(args[0])?;
    let part = optional_atom(&cx.heap, args[4])?;
    let (before, length, after) = (
        cx.heap.optional_count(args[1])?,
        cx.heap.optional_count(args[2])?,
        cx.heap.optional_count(args[3])?,
    );
    let length = length.or(part.map(|part| cx.heap.atoms.characters(part)));
    let total = cx.heap.atoms.characters(whole);
    let known = [before, length, after]
        .into_iter()
        .flatten()
        .fold(0, usize::saturating_add);
    let Some(rest) = total.checked_sub(known) else {
        return Ok(false);
    };
    let from = |before, length| {
        [
            args[0],
            args[1],
            args[2],
            args[3],
            args[4],
            count(before),
            count(length),
        ]
    };
    match (before, length, after) {
        (Some(before), Some(length), _) => unify_part(&mut cx.heap, args, before, length),
        (Some(before), None, Some(_)) => unify_part(&mut cx.heap, args, before, rest),
        (None, Some(length), Some(_)) => unify_part(&mut cx.heap, args, rest, length),
        (None, Some(length), None) if part.is_some() => next_occurrence(cx, &from(0, length)),
        (None, None, Some(_)) => next_part(cx, &from(0, rest)),
        _ => next_part(cx, &from(before.unwrap_or(0), length.unwrap_or(0))),
    }
}

/// Unifies the arguments of `sub_atom/5` with one part, which lies within the atom.
fn unify_part(heap: &mut Heap, args: &[Cell], before: usize, length: usize) -> Outcome {
    let whole = heap.atom_argument(args[0])?;
    let after = heap.atoms.characters(whole) - before - length;
    if !(heap.unify_count(args[1], before)
        && heap.unify_count(args[2], length)
        && heap.unify_count(args[3], after))
    {
        return Ok(false);
    }
    let part = slice(heap, whole, before, length)?;
    Ok(heap.unify(args[4], part))
}

/// The state is the arguments of `sub_atom/5`, and the start and length of the part to give.
fn next_part(cx: &mut Context, state: &[Cell]) -> Outcome {
    let total = cx.heap.atoms.characters(cx.heap.atom_argument(state[0])?);
    let (before, length) = (
        cx.heap.count_argument(state[5])?,
        cx.heap.count_argument(state[6])?,
    );
    let room = before + length < total;
    let next = match [1, 2, 3].map(|index| {
        cx.heap
            .optional_count(state[index])
            .is_ok_and(|given| given.is_some())
    }) {
        [_, _, true] => (length > 0).then(|| (before + 1, length - 1)),
        [_, true, _] => room.then_some((before + 1, length)),
        _ if room => Some((before, length + 1)),
        [fixed_start, ..] => (!fixed_start && before < total).then_some((before + 1, 0)),
    };
    if let Some((before, length)) = next {
        cx.on_retry(
            next_part,
            &[
                state[0],
                state[1],
                state[2],
                state[3],
                state[4],
                count(before),
                count(length),
            ],
        );
    }
    unify_part(&mut cx.heap, state, before, length)
}

/// The state is the arguments of `sub_atom/5`, where the search starts, and the length of the part.
fn next_occurrence(cx: &mut Context, state: &[Cell]) -> Outcome {
    let (whole, part) = (
        cx.heap.atom_argument(state[0])?,
        cx.heap.atom_argument(state[4])?,
    );
    let (from, length) = (
        cx.heap.count_argument(state[5])?,
        cx.heap.count_argument(state[6])?,
    );
    let offset = cx.heap.atoms.offset(whole, from);
    let rest = &cx.heap.text(whole)[offset..];
    let found = rest.find(cx.heap.text(part));
    let before = found.map(|bytes| from + rest[..bytes].chars().count());
    cx.heap.charge(found.unwrap_or(rest.len()) / CELL_BYTES);
    let Some(before) = before else {
        return Ok(false);
    };
    if before + length < cx.heap.atoms.characters(whole) {
        cx.on_retry(
            next_occurrence,
            &[
                state[0],
                state[1],
                state[2],
                state[3],
                state[4],
                count(before + 1),
                state[6],
            ],
        );
    }
    unify_part(&mut cx.heap, state, before, length)
}
