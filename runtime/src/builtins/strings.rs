//! The string predicates that programs use most. `library(strings)` has the rest.

use std::ops::Range;

use aipsim::{CELL_BYTES, Cell, Tag, Terms};

use super::Builtin;
use super::Run::{InContext, OnHeap};
use super::atoms::{Case, unify_spelled_number};
use super::stream_arguments::{Handle, reading, text_input};
use super::sub_atoms::find_byte;
use crate::context::Context;
use crate::error::{Error, Outcome};
use crate::heap::{Heap, ListEnd, Spelling};
use crate::stream::Input;

#[rustfmt::skip]
pub(super) const TABLE: &[Builtin] = &[
    Builtin::later("atom_string", "?Atom, ?Text", "Atom has the characters of Text.",
        OnHeap(|heap, args| atom_string(heap, args[0], args[1]))),
    Builtin::later("string_to_atom", "?Text, ?Atom", "The same, with the arguments the other way round.",
        OnHeap(|heap, args| atom_string(heap, args[1], args[0]))),
    Builtin::later("text_to_string", "+Text, ?String", "String has the characters of Text.",
        OnHeap(|heap, args| to_string(heap, args[0], args[1]))),
    Builtin::later("number_string", "?Number, ?Text", "Text spells Number, apart from white space around it.",
        OnHeap(number_string)),
    Builtin::later("string_chars", "?Text, ?Chars", "Chars lists the characters of Text.",
        OnHeap(|heap, args| string_spelling(heap, args, Spelling::Chars))),
    Builtin::later("string_codes", "?Text, ?Codes", "Codes lists the character codes of Text.",
        OnHeap(|heap, args| string_spelling(heap, args, Spelling::Codes))),
    Builtin::later("string_length", "+Text, ?Length", "Text has Length characters.", OnHeap(string_length)),
    Builtin::later("string_code", "+Index, +Text, ?Code",
        "Code is that of the character of Text at Index, counting from 1.", OnHeap(string_code)),
    Builtin::later("string_lower", "+Text, ?Lower", "Lower is Text in small letters.",
        OnHeap(|heap, args| map_string(heap, args, Case::Lower))),
    Builtin::later("string_upper", "+Text, ?Upper", "Upper is Text in capitals.",
        OnHeap(|heap, args| map_string(heap, args, Case::Upper))),
    Builtin::later("split_string", "+Text, +Separators, +Pad, -Fields",
        "Splits Text at each character in Separators, and strips those in Pad from each field's ends.",
        OnHeap(split_string)),
    Builtin::later("read_string", "+Stream, ?Length, -String",
        "Reads up to Length characters; if Length is unbound, all that are left.", InContext(read_string)),
    Builtin::later("read_string", "+Stream, +Separators, +Pad, -Stop, -String",
        "Reads up to a character in Separators, whose code is Stop, or -1 at the end. Pad is stripped.",
        InContext(read_field)),
];

fn to_string(heap: &mut Heap, text: Cell, result: Cell) -> Outcome {
    let text = heap.any_text(text)?;
    let string = heap.whole_string(text)?;
    heap.unify_string(result, string)
}

fn atom_string(heap: &mut Heap, atom: Cell, string: Cell) -> Outcome {
    if !atom.is(Tag::Ref) {
        return to_string(heap, atom, string);
    }
    let text = heap.any_text(string)?;
    let found = heap.whole_atom(text)?;
    Ok(heap.unify(atom, found))
}

fn number_string(heap: &mut Heap, args: &[Cell]) -> Outcome {
    let Some(text) = heap.optional_text(args[1])? else {
        if !heap.kind(args[0]).is_number() {
            return Err(heap.expected("number", args[0]));
        }
        return to_string(heap, args[0], args[1]);
    };
    unify_spelled_number(heap, args[0], text, &[' ', '\t', '\r', '\n'])
}

fn string_spelling(heap: &mut Heap, args: &[Cell], spelling: Spelling) -> Outcome {
    if args[0].is(Tag::Ref) {
        if args[1] != Cell::NIL && !args[1].is(Tag::List) && heap.string(args[1]).is_none() {
            return Err(heap.expected("list", args[1]));
        }
        return to_string(heap, args[1], args[0]);
    }
    heap.with_buffer(|heap, text| {
        heap.push_text(text, args[0])?;
        heap.unify_listed(args[1], text, spelling)
    })
}

fn string_length(heap: &mut Heap, args: &[Cell]) -> Outcome {
    let text = heap.any_text(args[0])?;
    heap.optional_count(args[1])?;
    Ok(heap.unify_count(args[1], heap.characters(text)))
}

fn string_code(heap: &mut Heap, args: &[Cell]) -> Outcome {
    let index = usize::try_from(heap.integer_argument(args[0])?);
    let index = index.map_err(|_| Error::Type("nonneg", args[0]))?;
    let text = heap.any_text(args[1])?;
    if !(1..=heap.characters(text)).contains(&index) {
        return Ok(false);
    }
    let offset = heap.offset(text, index - 1);
    let found = heap.contents(text)[offset..].chars().next();
    Ok(found.is_some_and(|character| heap.unify_count(args[2], character as usize)))
}

fn map_string(heap: &mut Heap, args: &[Cell], case: Case) -> Outcome {
    let text = heap.any_text(args[0])?;
    heap.check_room(heap.contents(text).len())?;
    let string = heap.with_buffer(|heap, converted| {
        case.convert(converted, heap.contents(text));
        heap.new_string(converted)
    })?;
    heap.unify_string(args[1], string)
}

/// The characters that a text lists.
struct CharacterSet {
    /// One bit for each ASCII character.
    ascii: [u64; 2],
    /// In order.
    others: Vec<char>,
}

impl CharacterSet {
    fn of(heap: &mut Heap, term: Cell) -> Result<CharacterSet, Error> {
        let (mut ascii, mut others) = ([0; 2], Vec::new());
        heap.with_buffer(|heap, text| {
            heap.push_text(text, term)?;
            heap.check_room(text.len() * size_of::<char>())?;
            for character in text.chars() {
                match ascii.get_mut(character as usize / 64) {
                    Some(bits) => *bits |= 1 << (character as usize % 64),
                    None => others.push(character),
                }
            }
            Ok::<(), Error>(())
        })?;
        others.sort_unstable();
        Ok(CharacterSet { ascii, others })
    }

    #[inline]
    fn is_empty(&self) -> bool {
        self.ascii == [0; 2] && self.others.is_empty()
    }

    #[inline]
    fn has(&self, character: char) -> bool {
        match self.ascii.get(character as usize / 64) {
            Some(bits) => bits >> (character as usize % 64) & 1 != 0,
            None => self.others.binary_search(&character).is_ok(),
        }
    }

    /// The offset and the value of the first of these characters in a text.
    #[inline]
    fn find(&self, text: &str) -> Option<(usize, char)> {
        let ascii = u128::from(self.ascii[1]) << 64 | u128::from(self.ascii[0]);
        if ascii.is_power_of_two() && self.others.is_empty() {
            let only = ascii.trailing_zeros() as u8;
            return Some((find_byte(text, only)?, only.into()));
        }
        text.char_indices().find(|&(_, it)| self.has(it))
    }

    /// These bytes of a text, without the characters of this set at either end.
    #[inline]
    fn strip(&self, text: &str, bytes: Range<usize>) -> Range<usize> {
        if self.is_empty() {
            return bytes;
        }
        let rest = text[bytes.clone()].trim_start_matches(|it| self.has(it));
        let start = bytes.end - rest.len();
        start..start + rest.trim_end_matches(|it| self.has(it)).len()
    }
}

/// The first field in some bytes of a text, and the bytes that are left if a separator follows it.
///
/// A separator that is also padding takes the padding after it along, so a run of such separators
/// counts as one. After any other separator, a second one right behind it makes an empty field.
fn first_field(
    text: &str,
    Range { mut start, end }: Range<usize>,
    [separators, padding]: &[CharacterSet; 2],
) -> (Range<usize>, Option<Range<usize>>) {
    let skip = |from: usize| {
        end - text[from..end]
            .trim_start_matches(|it| padding.has(it))
            .len()
    };
    if !padding.is_empty() && !text[start..end].starts_with(|it| separators.has(it)) {
        start = skip(start);
    }
    let Some((length, separator)) = separators.find(&text[start..end]) else {
        return (padding.strip(text, start..end), None);
    };
    let next = start + length + separator.len_utf8();
    let next = if padding.has(separator) {
        skip(next)
    } else {
        next
    };
    (padding.strip(text, start..start + length), Some(next..end))
}

fn split_string(heap: &mut Heap, args: &[Cell]) -> Outcome {
    let text = heap.any_text(args[0])?;
    let sets = [
        CharacterSet::of(heap, args[1])?,
        CharacterSet::of(heap, args[2])?,
    ];
    let length = heap.contents(text).len();
    heap.charge(length);
    let mut left = Some(sets[1].strip(heap.contents(text), 0..length));
    let mut fields = Vec::with_capacity(16);
    while let Some(bytes) = left {
        let field;
        (field, left) = first_field(heap.contents(text), bytes, &sets);
        if fields.len() == fields.capacity() {
            heap.check_room(4 * fields.len() * CELL_BYTES)?;
        }
        fields.push(heap.sub_string(text, field)?);
    }
    // Where the fields are atoms, those that are given may be any kind of text.
    let mut given = 0;
    if heap.is_swi() || heap.walk_list(args[3], |_| given += 1) != ListEnd::Nil {
        let fields = heap.list(fields)?;
        return Ok(heap.unify(args[3], fields));
    }
    let mut rest = args[3];
    for &field in fields.iter().take(given) {
        if !heap.unify_string(heap.argument(rest, 0), field)? {
            return Ok(false);
        }
        rest = heap.argument(rest, 1);
    }
    Ok(given == fields.len())
}

/// Reads characters while `wants` says so of each. Gives those, and the one that it has refused.
fn read_while(
    cx: &mut Context,
    handle: Handle,
    most: usize,
    mut wants: impl FnMut(char) -> bool,
) -> Result<(String, Option<char>), Error> {
    let mut text = String::new();
    for _ in 0..most {
        cx.heap.charge(1);
        match reading(cx, handle, Input::get_char)? {
            Some(character) if wants(character) => {
                cx.heap.grow_text(&mut text, character.len_utf8())?;
                text.push(character);
            }
            refused => return Ok((text, refused)),
        }
    }
    Ok((text, None))
}

/// All that is left of a stream.
pub(super) fn read_to_end(cx: &mut Context, stream: Cell) -> Result<String, Error> {
    let handle = text_input(cx, Some(stream))?;
    Ok(read_while(cx, handle, usize::MAX, |_| true)?.0)
}

fn read_string(cx: &mut Context, args: &[Cell]) -> Outcome {
    let most = cx.heap.optional_count(args[1])?;
    let handle = text_input(cx, Some(args[0]))?;
    let (text, _) = read_while(cx, handle, most.unwrap_or(usize::MAX), |_| true)?;
    let string = cx.heap.new_string(&text)?;
    let has_length = most.is_some() || cx.heap.unify_count(args[1], text.chars().count());
    Ok(has_length && cx.heap.unify_string(args[2], string)?)
}

fn read_field(cx: &mut Context, args: &[Cell]) -> Outcome {
    let separators = CharacterSet::of(&mut cx.heap, args[1])?;
    let padding = CharacterSet::of(&mut cx.heap, args[2])?;
    let handle = text_input(cx, Some(args[0]))?;
    let mut is_at_start = true;
    let (text, stop) = read_while(cx, handle, usize::MAX, |character| {
        is_at_start &= padding.has(character);
        is_at_start || !separators.has(character)
    })?;
    let string = cx
        .heap
        .new_string(&text[padding.strip(&text, 0..text.len())])?;
    let stop = Cell::integer(stop.map_or(-1, |it| it as i64));
    Ok(cx.heap.unify(args[3], stop) && cx.heap.unify_string(args[4], string)?)
}
