//! Parts of atoms and strings. Each solution is found only when backtracking asks for it.

use std::ops::Range;

use aipsim::{CELL_BYTES, Cell, Tag};

use super::Builtin;
use super::Run::InContext;
use crate::context::Context;
use crate::error::{Error, Outcome};
use crate::heap::{Heap, Text};

#[rustfmt::skip]
pub(super) const TABLE: &[Builtin] = &[
    Builtin::iso("atom_concat", "?Start, ?End, ?Whole",
        "Whole is Start followed by End. Given only Whole, it gives each way to split it.",
        InContext(concat::<OfAtoms>)),
    Builtin::iso("sub_atom", "+Atom, ?Before, ?Length, ?After, ?Part",
        "Part has Length characters of Atom, with Before characters before it and After after.",
        InContext(sub_text::<OfAtoms>)),
    Builtin::later("string_concat", "?Start, ?End, ?Whole", "As atom_concat/3, for any texts.",
        InContext(concat::<OfStrings>)),
    Builtin::later("sub_string", "+Text, ?Before, ?Length, ?After, ?Part",
        "As sub_atom/5, for any texts.", InContext(sub_text::<OfStrings>)),
];

/// How a predicate reads its texts and makes its results.
trait Form {
    /// The text of a dereferenced term; none if it is unbound.
    fn read(heap: &mut Heap, term: Cell) -> Result<Option<Text>, Error>;
    fn make(heap: &mut Heap, text: &str) -> Result<Cell, Error>;
    fn part(heap: &mut Heap, whole: Text, bytes: Range<usize>) -> Result<Cell, Error>;
}

struct OfAtoms;

impl Form for OfAtoms {
    fn read(heap: &mut Heap, term: Cell) -> Result<Option<Text>, Error> {
        (!term.is(Tag::Ref))
            .then(|| heap.atom_text(term))
            .transpose()
    }

    fn make(heap: &mut Heap, text: &str) -> Result<Cell, Error> {
        heap.long_atom(text)
    }

    fn part(heap: &mut Heap, whole: Text, bytes: Range<usize>) -> Result<Cell, Error> {
        heap.sub_atom(whole, bytes)
    }
}

struct OfStrings;

impl Form for OfStrings {
    fn read(heap: &mut Heap, term: Cell) -> Result<Option<Text>, Error> {
        heap.optional_text(term)
    }

    fn make(heap: &mut Heap, text: &str) -> Result<Cell, Error> {
        heap.new_string(text)
    }

    fn part(heap: &mut Heap, whole: Text, bytes: Range<usize>) -> Result<Cell, Error> {
        heap.sub_string(whole, bytes)
    }
}

fn count(value: usize) -> Cell {
    Cell::integer(value as i64)
}

/// A count that a builtin has kept for another try.
fn kept_count(term: Cell) -> usize {
    term.as_integer().unwrap_or(0) as usize
}

fn concat<F: Form>(cx: &mut Context, args: &[Cell]) -> Outcome {
    if args[2].is(Tag::Ref) && (args[0].is(Tag::Ref) || args[1].is(Tag::Ref)) {
        return Err(Error::Instantiation);
    }
    let heap = &mut cx.heap;
    let (start, end) = (F::read(heap, args[0])?, F::read(heap, args[1])?);
    let whole = F::read(heap, args[2])?;
    let Some(whole) = whole else {
        let whole = heap.with_buffer(|heap, text| {
            for piece in [start, end].into_iter().flatten() {
                heap.grow_text(text, heap.contents(piece).len())?;
                text.push_str(heap.contents(piece));
            }
            // The result takes as much room again.
            heap.check_room(2 * text.len())?;
            F::make(heap, text)
        })?;
        return Ok(heap.unify(args[2], whole));
    };
    let contents = |text| heap.contents(text);
    let (start, end) = (start.map(contents), end.map(contents));
    let all = heap.contents(whole);
    let (missing, bytes) = match (start, end) {
        (Some(start), Some(end)) => {
            let (is_so, words) = (all.strip_prefix(start) == Some(end), all.len() / CELL_BYTES);
            heap.charge(1 + words);
            return Ok(is_so);
        }
        (Some(start), None) if all.starts_with(start) => (args[1], start.len()..all.len()),
        (None, Some(end)) if all.ends_with(end) => (args[0], 0..all.len() - end.len()),
        (None, None) => return next_split::<F>(cx, &[args[0], args[1], whole.term(), count(0)]),
        _ => return Ok(false),
    };
    let part = F::part(heap, whole, bytes)?;
    Ok(heap.unify(missing, part))
}

/// The state is the two unbound parts, the whole, and the length of the start.
fn next_split<F: Form>(cx: &mut Context, state: &[Cell]) -> Outcome {
    let (whole, split) = (cx.heap.held_text(state[2])?, kept_count(state[3]));
    if split < cx.heap.characters(whole) {
        let next = [state[0], state[1], state[2], count(split + 1)];
        cx.on_retry(next_split::<F>, &next);
    }
    let heap = &mut cx.heap;
    let (offset, length) = (heap.offset(whole, split), heap.contents(whole).len());
    let start = F::part(heap, whole, 0..offset)?;
    let end = F::part(heap, whole, offset..length)?;
    Ok(heap.unify(state[0], start) && heap.unify(state[1], end))
}

/// The arguments of `sub_atom/5` with its texts as they are held, and then the start and the length
/// of a part.
type Search = [Cell; 7];

fn at(state: &[Cell], before: usize, length: usize) -> Search {
    let mut search = [count(length); 7];
    search[..5].copy_from_slice(&state[..5]);
    search[5] = count(before);
    search
}

fn sub_text<F: Form>(cx: &mut Context, args: &[Cell]) -> Outcome {
    let heap = &mut cx.heap;
    let whole = F::read(heap, args[0])?.ok_or(Error::Instantiation)?;
    let part = F::read(heap, args[4])?;
    let (before, length) = (heap.optional_count(args[1])?, heap.optional_count(args[2])?);
    let after = heap.optional_count(args[3])?;
    let length = length.or(part.map(|part| heap.characters(part)));
    let known = [before, length, after].into_iter().flatten();
    let Some(rest) = (heap.characters(whole)).checked_sub(known.fold(0, usize::saturating_add))
    else {
        return Ok(false);
    };
    let held = [
        whole.term(),
        args[1],
        args[2],
        args[3],
        part.map_or(args[4], Text::term),
    ];
    match (before, length, after) {
        (Some(before), Some(length), _) => unify_part::<F>(heap, &held, before, length),
        (Some(before), None, Some(_)) => unify_part::<F>(heap, &held, before, rest),
        (None, Some(length), Some(_)) => unify_part::<F>(heap, &held, rest, length),
        (None, Some(length), None) if part.is_some() => {
            next_occurrence::<F>(cx, &at(&held, 0, length))
        }
        (None, None, Some(_)) => next_part::<F>(cx, &at(&held, 0, rest)),
        _ => next_part::<F>(cx, &at(&held, before.unwrap_or(0), length.unwrap_or(0))),
    }
}

/// Unifies the arguments of `sub_atom/5` with one part, which lies within the whole.
fn unify_part<F: Form>(heap: &mut Heap, args: &[Cell], before: usize, length: usize) -> Outcome {
    let whole = heap.held_text(args[0])?;
    let after = heap.characters(whole) - before - length;
    if !(heap.unify_count(args[1], before)
        && heap.unify_count(args[2], length)
        && heap.unify_count(args[3], after))
    {
        return Ok(false);
    }
    let bytes = heap.offset(whole, before)..heap.offset(whole, before + length);
    if args[4].is(Tag::Ref) {
        let part = F::part(heap, whole, bytes)?;
        return Ok(heap.unify(args[4], part));
    }
    heap.charge(1 + bytes.len() / CELL_BYTES);
    Ok(&heap.contents(whole)[bytes] == heap.contents(heap.held_text(args[4])?))
}

/// The state is a [`Search`] at the part to give.
fn next_part<F: Form>(cx: &mut Context, state: &[Cell]) -> Outcome {
    let total = cx.heap.characters(cx.heap.held_text(state[0])?);
    let (before, length) = (kept_count(state[5]), kept_count(state[6]));
    let room = before + length < total;
    let is_given = |index: usize| !state[index].is(Tag::Ref);
    let next = match [is_given(1), is_given(2), is_given(3)] {
        [_, _, true] => (length > 0).then(|| (before + 1, length - 1)),
        [_, true, _] => room.then_some((before + 1, length)),
        _ if room => Some((before, length + 1)),
        [fixed_start, ..] => (!fixed_start && before < total).then_some((before + 1, 0)),
    };
    if let Some((before, length)) = next {
        cx.on_retry(next_part::<F>, &at(state, before, length));
    }
    unify_part::<F>(&mut cx.heap, state, before, length)
}

/// The state is a [`Search`] at the place from which to look for the part.
fn next_occurrence<F: Form>(cx: &mut Context, state: &[Cell]) -> Outcome {
    let heap = &mut cx.heap;
    let (whole, part) = (heap.held_text(state[0])?, heap.held_text(state[4])?);
    let (from, length) = (kept_count(state[5]), kept_count(state[6]));
    let offset = heap.offset(whole, from);
    let rest = &heap.contents(whole)[offset..];
    let found = find(rest, heap.contents(part));
    let before = found.map(|bytes| from + rest[..bytes].chars().count());
    heap.charge(found.unwrap_or(rest.len()) / CELL_BYTES);
    let Some(before) = before else {
        return Ok(false);
    };
    if before + length < heap.characters(whole) {
        cx.on_retry(next_occurrence::<F>, &at(state, before + 1, length));
    }
    unify_part::<F>(&mut cx.heap, state, before, length)
}

/// The offset of a part in a text. The standard search takes longer to set up than most texts do.
#[inline]
pub(super) fn find(text: &str, part: &str) -> Option<usize> {
    match *part.as_bytes() {
        [byte] => find_byte(text, byte),
        _ => memchr::memmem::find(text.as_bytes(), part.as_bytes()),
    }
}

/// The offset of a byte. Most fields are so short that a plain loop finds their ends sooner.
#[inline]
pub(super) fn find_byte(text: &str, byte: u8) -> Option<usize> {
    let (near, far) = text.as_bytes().split_at(text.len().min(16));
    let found = near.iter().position(|&other| other == byte);
    found.or_else(|| Some(near.len() + memchr::memchr(byte, far)?))
}
