//! Converts between atoms, numbers and lists of characters, and joins and splits atoms.

use aip_compiler::syntax::parse_number;
use aipsim::{Atom, Cell, Number, Tag, Terms};

use super::Builtin;
use super::Run::OnHeap;
use super::sub_atoms::find;
use crate::error::{Error, Outcome};
use crate::heap::Heap;
use crate::heap::{ListEnd, Spelling, Text};

#[rustfmt::skip]
pub(super) const TABLE: &[Builtin] = &[
    Builtin::iso("atom_length", "+Atom, ?Length", "Atom has Length characters.", OnHeap(atom_length)),
    Builtin::iso("atom_chars", "?Atom, ?Chars", "Chars lists the characters of Atom.",
        OnHeap(|heap, args| atom_spelling(heap, args, Spelling::Chars))),
    Builtin::iso("atom_codes", "?Atom, ?Codes", "Codes lists the character codes of Atom.",
        OnHeap(|heap, args| atom_spelling(heap, args, Spelling::Codes))),
    Builtin::iso("char_code", "?Char, ?Code", "Code is the Unicode code point of Char.", OnHeap(char_code)),
    Builtin::iso("number_chars", "?Number, ?Chars", "Chars spells Number.",
        OnHeap(|heap, args| number_spelling(heap, args, Spelling::Chars))),
    Builtin::iso("number_codes", "?Number, ?Codes", "Codes spells Number.",
        OnHeap(|heap, args| number_spelling(heap, args, Spelling::Codes))),
    Builtin::extra("atom_number", "?Atom, ?Number",
        "Atom spells Number. It fails for an atom that spells none.", OnHeap(atom_number)),
    Builtin::extra("name", "?Atomic, ?Codes",
        "Codes spells Atomic, which is made a number if it can be, and otherwise an atom.", OnHeap(name)),
    Builtin::extra("atomic_list_concat", "+Items, ?Atom",
        "Atom is the atomic terms of Items, joined.",
        OnHeap(|heap, args| join(heap, args[0], None, args[1]))),
    Builtin::extra("atomic_list_concat", "?Items, +Separator, ?Atom",
        "Joins Items with Separator between them, or splits Atom at each Separator.",
        OnHeap(join_or_split)),
    Builtin::extra("upcase_atom", "+Atomic, ?Upper", "Upper is the text of Atomic in capitals.",
        OnHeap(|heap, args| map_text(heap, args, Case::Upper))),
    Builtin::extra("downcase_atom", "+Atomic, ?Lower",
        "Lower is the text of Atomic in small letters.",
        OnHeap(|heap, args| map_text(heap, args, Case::Lower))),
];

fn unify_atom(heap: &mut Heap, term: Cell, text: &str) -> Outcome {
    let atom = heap.long_atom(text)?;
    Ok(heap.unify(term, atom))
}

fn unify_number(heap: &mut Heap, term: Cell, number: &Number) -> Outcome {
    let number = heap.new_number(number)?;
    Ok(heap.unify(term, number))
}

fn unify_spelling(heap: &mut Heap, atomic: Cell, list: Cell, spelling: Spelling) -> Outcome {
    let spelled = heap.spell_atomic(atomic, spelling)?;
    Ok(heap.unify(list, spelled))
}

fn atom_length(heap: &mut Heap, args: &[Cell]) -> Outcome {
    let text = match heap.is_swi() && !args[0].is(Tag::Ref) {
        true => heap.any_text(args[0])?,
        false => heap.atom_text(args[0])?,
    };
    heap.optional_count(args[1])?;
    Ok(heap.unify_count(args[1], heap.characters(text)))
}

fn atom_spelling(heap: &mut Heap, args: &[Cell], spelling: Spelling) -> Outcome {
    if args[0].is(Tag::Ref) {
        return heap.with_buffer(
            |heap, text| match heap.push_listed(text, args[1], spelling)? {
                true => unify_atom(heap, args[0], text),
                false => Err(Error::Instantiation),
            },
        );
    }
    heap.atom_text(args[0])?;
    heap.with_buffer(|heap, text| {
        heap.push_atomic(text, args[0])?;
        heap.unify_listed(args[1], text, spelling)
    })
}

fn char_code(heap: &mut Heap, args: &[Cell]) -> Outcome {
    let by_char = heap.spelled_character(args[0], Spelling::Chars)?;
    let by_code = heap.spelled_character(args[1], Spelling::Codes)?;
    let character = by_char.or(by_code).ok_or(Error::Instantiation)?;
    let atom = heap.spell_character(character, Spelling::Chars);
    Ok(heap.unify(args[0], atom) && heap.unify_count(args[1], character as usize))
}

fn number_spelling(heap: &mut Heap, args: &[Cell], spelling: Spelling) -> Outcome {
    if !args[0].is(Tag::Ref) && !heap.kind(args[0]).is_number() {
        return Err(Error::Type("number", args[0]));
    }
    heap.with_buffer(|heap, text| {
        if !heap.push_listed(text, args[1], spelling)? {
            return unify_spelling(heap, args[0], args[1], spelling);
        }
        if let Some(integer) = plain_integer(text) {
            return Ok(heap.unify(args[0], integer));
        }
        let number =
            parse_number(text, !heap.is_swi()).map_err(|error| Error::Syntax(error.message))?;
        unify_number(heap, args[0], &number)
    })
}

/// Most numbers are small integers in plain digits, which need no tokeniser.
#[inline]
fn plain_integer(text: &str) -> Option<Cell> {
    Cell::try_integer(text.parse().ok()?)
}

/// The number that a text spells with no layout before its digits.
fn bare_number(text: &str) -> Option<Number> {
    let digits = text.strip_prefix(['-', '+']).unwrap_or(text);
    digits
        .starts_with(|first: char| first.is_ascii_digit())
        .then(|| parse_number(text, false).ok())?
}

/// Unifies a term with the number that a text spells, apart from any `padding` around it.
#[inline]
pub(super) fn unify_spelled_number(
    heap: &mut Heap,
    term: Cell,
    text: Text,
    padding: &[char],
) -> Outcome {
    heap.charge(heap.contents(text).len());
    let text = heap.contents(text);
    if let Some(integer) = plain_integer(text) {
        return Ok(heap.unify(term, integer));
    }
    let number = bare_number(text.trim_matches(padding));
    number.map_or(Ok(false), |number| unify_number(heap, term, &number))
}

fn atom_number(heap: &mut Heap, args: &[Cell]) -> Outcome {
    if args[0].is(Tag::Ref) {
        heap.number(args[1])
            .ok_or_else(|| heap.expected("number", args[1]))?;
        return unify_atom(heap, args[0], &heap.atomic_text(args[1])?);
    }
    let text = heap.held_text(args[0])?;
    unify_spelled_number(heap, args[1], text, &[])
}

fn name(heap: &mut Heap, args: &[Cell]) -> Outcome {
    if !args[0].is(Tag::Ref) {
        return unify_spelling(heap, args[0], args[1], Spelling::Codes);
    }
    let mut text = String::new();
    if !heap.push_listed(&mut text, args[1], Spelling::Codes)? {
        return Err(Error::Instantiation);
    }
    match bare_number(&text) {
        Some(number) => unify_number(heap, args[0], &number),
        None => unify_atom(heap, args[0], &text),
    }
}

fn join(heap: &mut Heap, list: Cell, separator: Option<Atom>, whole: Cell) -> Outcome {
    let (mut text, mut items, mut fault) = (heap.take_buffer(), 0, None);
    let separator = separator.map_or("", |it| heap.text(it));
    let end = heap.walk_list(list, |item| {
        if fault.is_none() {
            let before = if items == 0 { "" } else { separator };
            let appended = heap.grow_text(&mut text, before.len()).and_then(|()| {
                text.push_str(before);
                heap.push_atomic(&mut text, item)
            });
            (items, fault) = (items + 1, appended.err());
        }
    });
    heap.charge(items);
    let outcome = match (end, fault) {
        (ListEnd::Variable(_), _) => Err(Error::Instantiation),
        (ListEnd::Improper, _) => Err(Error::Type("list", list)),
        (_, Some(error)) => Err(error),
        _ if heap.kind(whole).is_number() => Ok(heap.atomic_text(whole)? == text),
        _ => unify_atom(heap, whole, &text),
    };
    heap.keep_buffer(text);
    outcome
}

fn join_or_split(heap: &mut Heap, args: &[Cell]) -> Outcome {
    let (separator, mut complete) = (heap.atomic_atom(args[1])?, true);
    let end = heap.walk_list(args[0], |item| complete &= !item.is(Tag::Ref));
    if end == ListEnd::Improper || end == ListEnd::Nil && complete {
        return join(heap, args[0], Some(separator), args[2]);
    }
    let whole = heap.atomic_atom(args[2])?;
    if heap.text(separator).is_empty() {
        return Err(Error::Domain("non_empty_atom", args[1]));
    }
    let (mut parts, mut start) = (Vec::with_capacity(16), 0);
    while let Some(length) = find(&heap.text(whole)[start..], heap.text(separator)) {
        if parts.len() == parts.capacity() {
            heap.check_room(2 * parts.len() * size_of::<[Cell; 2]>())?;
        }
        parts.push(heap.sub_atom(whole.into(), start..start + length)?);
        start += length + heap.text(separator).len();
    }
    parts.push(heap.sub_atom(whole.into(), start..heap.text(whole).len())?);
    let parts = heap.list(parts)?;
    Ok(heap.unify(args[0], parts))
}

#[derive(Clone, Copy)]
pub(super) enum Case {
    Lower,
    Upper,
}

impl Case {
    /// Replaces the contents of `out` by a text in this case.
    pub(super) fn convert(self, out: &mut String, text: &str) {
        match (self, text.is_ascii()) {
            (Case::Lower, false) => *out = text.to_lowercase(),
            (Case::Upper, false) => *out = text.to_uppercase(),
            (case, true) => {
                text.clone_into(out);
                match case {
                    Case::Lower => out.make_ascii_lowercase(),
                    Case::Upper => out.make_ascii_uppercase(),
                }
            }
        }
    }
}

fn map_text(heap: &mut Heap, args: &[Cell], case: Case) -> Outcome {
    let atom = heap.atomic_atom(args[0])?;
    heap.check_room(heap.text(atom).len())?;
    heap.with_buffer(|heap, text| {
        case.convert(text, heap.text(atom));
        unify_atom(heap, args[1], text)
    })
}
