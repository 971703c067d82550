//! Parts of atoms. Each solution is found only when backtracking asks for it.

use aipsim::{Atom, CELL_BYTES, Cell, Tag};

use super::Builtin;
use crate::{Error, Machine, Outcome};

#[rustfmt::skip]
pub(super) const TABLE: &[Builtin] = &[
    Builtin::iso("atom_concat", "?Start, ?End, ?Whole",
        "Whole is Start followed by End. Given only Whole, it gives each way to split it.",
        atom_concat),
    Builtin::iso("sub_atom", "+Atom, ?Before, ?Length, ?After, ?Part",
        "Part has Length characters of Atom, with Before characters before it and After after.",
        sub_atom),
];

fn optional_atom(m: &Machine, term: Cell) -> Result<Option<Atom>, Error> {
    if term.is(Tag::Ref) {
        Ok(None)
    } else {
        m.atom_argument(term).map(Some)
    }
}

fn count(value: usize) -> Cell {
    Cell::integer(value as i64)
}

fn atom_concat(m: &mut Machine, args: &[Cell]) -> Outcome {
    if args[2].is(Tag::Ref) && (args[0].is(Tag::Ref) || args[1].is(Tag::Ref)) {
        return Err(Error::Instantiation);
    }
    // Before the text is put together, since that takes as much room again as the atom.
    let bytes = |term: &Cell| term.as_atom().map_or(0, |atom| m.text(atom).len());
    m.reserve(2 * args[..2].iter().map(bytes).sum::<usize>() / CELL_BYTES)?;
    let text = |term| Ok::<_, Error>(optional_atom(m, term)?.map(|atom| m.text(atom)));
    let (missing, text) = match (text(args[0])?, text(args[1])?, text(args[2])?) {
        (Some(start), Some(end), None) => (args[2], Some([start, end].concat())),
        (Some(start), _, Some(whole)) => (args[1], whole.strip_prefix(start).map(String::from)),
        (None, Some(end), Some(whole)) => (args[0], whole.strip_suffix(end).map(String::from)),
        _ => return next_split(m, &[args[0], args[1], args[2], count(0)]),
    };
    let Some(text) = text else {
        return Ok(false);
    };
    let atom = m.long_atom(&text)?;
    Ok(m.unify(missing, atom))
}

/// The state is the arguments of `atom_concat/3`, and the length of the start.
fn next_split(m: &mut Machine, state: &[Cell]) -> Outcome {
    let (whole, split) = (m.atom_argument(state[2])?, m.count_argument(state[3])?);
    let rest = m.aip.atoms.characters(whole) - split;
    if rest > 0 {
        m.on_retry(
            next_split,
            &[state[0], state[1], state[2], count(split + 1)],
        );
    }
    let (start, end) = (slice(m, whole, 0, split)?, slice(m, whole, split, rest)?);
    Ok(m.unify(state[0], start) && m.unify(state[1], end))
}

fn slice(m: &mut Machine, whole: Atom, before: usize, length: usize) -> Result<Cell, Error> {
    let bytes = m.aip.atoms.offset(whole, before)..m.aip.atoms.offset(whole, before + length);
    m.reserve(bytes.len() / CELL_BYTES)?;
    m.charge(1 + bytes.len() / CELL_BYTES);
    // Only a new atom needs a copy of the text.
    let text = &m.text(whole)[bytes];
    Ok(match m.aip.atoms.find(text) {
        Some(known) => known.into(),
        None => m.atom(&String::from(text)),
    })
}

fn sub_atom(m: &mut Machine, args: &[Cell]) -> Outcome {
    let whole = m.atom_argument(args[0])?;
    let part = optional_atom(m, args[4])?;
    let (before, length, after) = (
        m.optional_count(args[1])?,
        m.optional_count(args[2])?,
        m.optional_count(args[3])?,
    );
    let length = length.or(part.map(|part| m.aip.atoms.characters(part)));
    let total = m.aip.atoms.characters(whole);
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
        (Some(before), Some(length), _) => unify_part(m, args, before, length),
        (Some(before), None, Some(_)) => unify_part(m, args, before, rest),
        (None, Some(length), Some(_)) => unify_part(m, args, rest, length),
        (None, Some(length), None) if part.is_some() => next_occurrence(m, &from(0, length)),
        (None, None, Some(_)) => next_part(m, &from(0, rest)),
        _ => next_part(m, &from(before.unwrap_or(0), length.unwrap_or(0))),
    }
}

/// Unifies the arguments of `sub_atom/5` with one part, which lies within the atom.
fn unify_part(m: &mut Machine, args: &[Cell], before: usize, length: usize) -> Outcome {
    let whole = m.atom_argument(args[0])?;
    let after = m.aip.atoms.characters(whole) - before - length;
    if !(m.unify_count(args[1], before)
        && m.unify_count(args[2], length)
        && m.unify_count(args[3], after))
    {
        return Ok(false);
    }
    let part = slice(m, whole, before, length)?;
    Ok(m.unify(args[4], part))
}

/// The state is the arguments of `sub_atom/5`, and the start and length of the part to give.
fn next_part(m: &mut Machine, state: &[Cell]) -> Outcome {
    let total = m.aip.atoms.characters(m.atom_argument(state[0])?);
    let (before, length) = (m.count_argument(state[5])?, m.count_argument(state[6])?);
    let room = before + length < total;
    let next = match [1, 2, 3].map(|index| {
        m.optional_count(state[index])
            .is_ok_and(|given| given.is_some())
    }) {
        [_, _, true] => (length > 0).then(|| (before + 1, length - 1)),
        [_, true, _] => room.then_some((before + 1, length)),
        _ if room => Some((before, length + 1)),
        [fixed_start, ..] => (!fixed_start && before < total).then_some((before + 1, 0)),
    };
    if let Some((before, length)) = next {
        m.on_retry(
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
    unify_part(m, state, before, length)
}

/// The state is the arguments of `sub_atom/5`, where the search starts, and the length of the part.
fn next_occurrence(m: &mut Machine, state: &[Cell]) -> Outcome {
    let (whole, part) = (m.atom_argument(state[0])?, m.atom_argument(state[4])?);
    let (from, length) = (m.count_argument(state[5])?, m.count_argument(state[6])?);
    let offset = m.aip.atoms.offset(whole, from);
    let rest = &m.text(whole)[offset..];
    let found = rest.find(m.text(part));
    let before = found.map(|bytes| from + rest[..bytes].chars().count());
    m.charge(found.unwrap_or(rest.len()) / CELL_BYTES);
    let Some(before) = before else {
        return Ok(false);
    };
    if before + length < m.aip.atoms.characters(whole) {
        m.on_retry(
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
    unify_part(m, state, before, length)
}
