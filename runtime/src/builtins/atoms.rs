//! Converts between atoms, numbers and lists of characters, and joins and splits atoms.

use aip_compiler::syntax::parse_number;
use aipsim::{CELL_BYTES, Cell, Number, Tag, Terms};

use super::Builtin;
use crate::term::{ListEnd, Spelling};
use crate::{Error, Machine, Outcome};

#[rustfmt::skip]
pub(super) const TABLE: &[Builtin] = &[
    Builtin::iso("atom_length", "+Atom, ?Length", "Atom has Length characters.", atom_length),
    Builtin::iso("atom_chars", "?Atom, ?Chars", "Chars lists the characters of Atom.",
        |m, args| atom_spelling(m, args, Spelling::Chars)),
    Builtin::iso("atom_codes", "?Atom, ?Codes", "Codes lists the character codes of Atom.",
        |m, args| atom_spelling(m, args, Spelling::Codes)),
    Builtin::iso("char_code", "?Char, ?Code", "Code is the Unicode code point of Char.", char_code),
    Builtin::iso("number_chars", "?Number, ?Chars", "Chars spells Number.",
        |m, args| number_spelling(m, args, Spelling::Chars)),
    Builtin::iso("number_codes", "?Number, ?Codes", "Codes spells Number.",
        |m, args| number_spelling(m, args, Spelling::Codes)),
    Builtin::extra("atom_number", "?Atom, ?Number",
        "Atom spells Number. It fails for an atom that spells none.", atom_number),
    Builtin::extra("name", "?Atomic, ?Codes",
        "Codes spells Atomic, which is made a number if it can be, and otherwise an atom.", name),
    Builtin::extra("atomic_list_concat", "+Items, ?Atom",
        "Atom is the atoms and numbers of Items, joined.",
        |m, args| join(m, args[0], "", args[1])),
    Builtin::extra("atomic_list_concat", "?Items, +Separator, ?Atom",
        "Joins Items with Separator between them, or splits Atom at each Separator.",
        join_or_split),
    Builtin::extra("upcase_atom", "+Atomic, ?Upper", "Upper is the text of Atomic in capitals.",
        |m, args| map_text(m, args, str::to_uppercase)),
    Builtin::extra("downcase_atom", "+Atomic, ?Lower",
        "Lower is the text of Atomic in small letters.",
        |m, args| map_text(m, args, str::to_lowercase)),
];

fn unify_atom(m: &mut Machine, term: Cell, text: &str) -> Outcome {
    let atom = m.long_atom(text)?;
    Ok(m.unify(term, atom))
}

fn unify_number(m: &mut Machine, term: Cell, number: &Number) -> Outcome {
    let number = m.new_number(number);
    Ok(m.unify(term, number))
}

fn unify_spelling(m: &mut Machine, atomic: Cell, list: Cell, spelling: Spelling) -> Outcome {
    let spelled = m.spell_atomic(atomic, spelling)?;
    Ok(m.unify(list, spelled))
}

fn atom_length(m: &mut Machine, args: &[Cell]) -> Outcome {
    let atom = m.atom_argument(args[0])?;
    m.optional_count(args[1])?;
    Ok(m.unify_count(args[1], m.aip.atoms.characters(atom)))
}

fn atom_spelling(m: &mut Machine, args: &[Cell], spelling: Spelling) -> Outcome {
    if args[0].is(Tag::Ref) {
        let text = m
            .spelled_text(args[1], spelling)?
            .ok_or(Error::Instantiation)?;
        return unify_atom(m, args[0], &text);
    }
    m.atom_argument(args[0])?;
    if !args[1].is(Tag::Ref) {
        m.spelled_text(args[1], spelling)?;
    }
    unify_spelling(m, args[0], args[1], spelling)
}

fn char_code(m: &mut Machine, args: &[Cell]) -> Outcome {
    let by_char = m.spelled_character(args[0], Spelling::Chars)?;
    let by_code = m.spelled_character(args[1], Spelling::Codes)?;
    let character = by_char.or(by_code).ok_or(Error::Instantiation)?;
    let atom = m.spell_character(character, Spelling::Chars);
    Ok(m.unify(args[0], atom) && m.unify_count(args[1], character as usize))
}

fn number_spelling(m: &mut Machine, args: &[Cell], spelling: Spelling) -> Outcome {
    if args[0].is(Tag::Atom) || args[0].is_compound() {
        return Err(Error::Type("number", args[0]));
    }
    match m.spelled_text(args[1], spelling)? {
        Some(text) => {
            let number = parse_number(&text, true).map_err(|error| Error::Syntax(error.message))?;
            unify_number(m, args[0], &number)
        }
        None => unify_spelling(m, args[0], args[1], spelling),
    }
}

/// The number that a text spells with no layout before its digits.
fn bare_number(text: &str) -> Option<Number> {
    let digits = text.strip_prefix(['-', '+']).unwrap_or(text);
    digits
        .starts_with(|first: char| first.is_ascii_digit())
        .then(|| parse_number(text, false).ok())?
}

fn atom_number(m: &mut Machine, args: &[Cell]) -> Outcome {
    if args[0].is(Tag::Ref) {
        m.number(args[1])
            .ok_or_else(|| m.expected("number", args[1]))?;
        return unify_atom(m, args[0], &m.atomic_text(args[1])?);
    }
    let text = m.text(m.atom_argument(args[0])?);
    let (number, length) = (bare_number(text), text.len());
    m.charge(length);
    number.map_or(Ok(false), |number| unify_number(m, args[1], &number))
}

fn name(m: &mut Machine, args: &[Cell]) -> Outcome {
    if !args[0].is(Tag::Ref) {
        return unify_spelling(m, args[0], args[1], Spelling::Codes);
    }
    let text = m
        .spelled_text(args[1], Spelling::Codes)?
        .ok_or(Error::Instantiation)?;
    match bare_number(&text) {
        Some(number) => unify_number(m, args[0], &number),
        None => unify_atom(m, args[0], &text),
    }
}

fn join(m: &mut Machine, list: Cell, separator: &str, whole: Cell) -> Outcome {
    let mut text = String::new();
    for (index, item) in m.list_argument(list)?.into_iter().enumerate() {
        if index > 0 {
            text.push_str(separator);
        }
        m.push_atomic(&mut text, item)?;
        m.charge(1);
        m.reserve(text.len() / CELL_BYTES)?;
    }
    if m.number(whole).is_some() {
        return Ok(m.atomic_text(whole)? == text);
    }
    unify_atom(m, whole, &text)
}

fn join_or_split(m: &mut Machine, args: &[Cell]) -> Outcome {
    let (separator, mut complete) = (m.atomic_text(args[1])?, true);
    let end = m.walk_list(args[0], |item| complete &= !item.is(Tag::Ref));
    if end == ListEnd::Improper || end == ListEnd::Nil && complete {
        return join(m, args[0], &separator, args[2]);
    }
    let whole = m.atomic_text(args[2])?;
    if separator.is_empty() {
        return Err(Error::Domain("non_empty_atom", args[1]));
    }
    let parts = whole.split(&separator).map(|part| m.long_atom(part));
    let parts = parts.collect::<Result<Vec<Cell>, Error>>()?;
    m.reserve(2 * parts.len())?;
    let parts = m.list(parts);
    Ok(m.unify(args[0], parts))
}

fn map_text(m: &mut Machine, args: &[Cell], map: fn(&str) -> String) -> Outcome {
    unify_atom(m, args[1], &map(&m.atomic_text(args[0])?))
}
