//! `char_type/2` and `code_type/2`, over all of Unicode and in no locale.

use aip_compiler::syntax::{is_alphanumeric, is_symbol};
use aipsim::{Cell, Tag, Terms};

use super::Builtin;
use super::Run::InContext;
use crate::context::Context;
use crate::error::{Error, Outcome};
use crate::heap::Heap;
use crate::heap::Spelling;

#[rustfmt::skip]
pub(super) const TABLE: &[Builtin] = &[
    Builtin::extra("char_type", "?Char, ?Type",
        "Char is of Type, such as alpha, alnum, csym, digit(Weight), space, punct or upper(Lower).",
        InContext(|cx, args| character_type(cx, args, Spelling::Chars))),
    Builtin::extra("code_type", "?Code, ?Type", "As char_type/2, with character codes.",
        InContext(|cx, args| character_type(cx, args, Spelling::Codes))),
];

#[derive(Clone, Copy)]
enum Class {
    Plain(fn(char) -> bool),
    /// Its argument is a number.
    Weighted(fn(char) -> Option<u32>),
    /// Its argument is another character.
    Paired(fn(char) -> Option<char>),
    /// The character is the first function of the argument, or the argument the second of it.
    Converted(fn(char) -> char, fn(char) -> char),
}

use Class::{Converted, Paired, Plain, Weighted};

const CLASSES: &[(&str, Class)] = &[
    ("alnum", Plain(char::is_alphanumeric)),
    ("alpha", Plain(char::is_alphabetic)),
    ("csym", Plain(is_alphanumeric)),
    ("csymf", Plain(|c| c.is_alphabetic() || c == '_')),
    ("prolog_var_start", Plain(|c| c.is_uppercase() || c == '_')),
    (
        "prolog_atom_start",
        Plain(|c| c.is_alphabetic() && !c.is_uppercase()),
    ),
    ("prolog_identifier_continue", Plain(is_alphanumeric)),
    ("prolog_symbol", Plain(is_symbol)),
    ("ascii", Plain(|c| c.is_ascii())),
    ("white", Plain(|c| c == ' ' || c == '\t')),
    ("cntrl", Plain(char::is_control)),
    ("digit", Plain(|c| c.is_ascii_digit())),
    ("space", Plain(char::is_whitespace)),
    ("print", Plain(|c| !c.is_control())),
    ("graph", Plain(is_visible)),
    ("lower", Plain(char::is_lowercase)),
    ("upper", Plain(char::is_uppercase)),
    ("punct", Plain(|c| is_visible(c) && !c.is_alphanumeric())),
    ("end_of_file", Plain(|_| false)),
    ("end_of_line", Plain(|c| c == '\n' || c == '\r')),
    ("newline", Plain(|c| c == '\n')),
    ("period", Plain(|c| ".?!".contains(c))),
    ("quote", Plain(|c| "'\"`".contains(c))),
    ("paren", Plain(|c| "()[]{}".contains(c))),
    ("lower", Paired(|c| c.is_lowercase().then(|| upper(c)))),
    ("upper", Paired(|c| c.is_uppercase().then(|| lower(c)))),
    ("to_lower", Converted(lower, upper)),
    ("to_upper", Converted(upper, lower)),
    ("digit", Weighted(|c| c.to_digit(10))),
    ("xdigit", Weighted(|c| c.to_digit(16))),
];

fn is_visible(character: char) -> bool {
    !character.is_control() && !character.is_whitespace()
}

/// A character whose other case is several characters stays as it is.
fn single(character: char, mut mapped: impl ExactSizeIterator<Item = char>) -> char {
    if mapped.len() == 1 {
        mapped.next().unwrap_or(character)
    } else {
        character
    }
}

fn upper(character: char) -> char {
    single(character, character.to_uppercase())
}

fn lower(character: char) -> char {
    single(character, character.to_lowercase())
}

/// Either predicate takes a character in either spelling, or as a list or a string of one.
pub(super) fn given_character(heap: &Heap, term: Cell) -> Result<Option<char>, Error> {
    if let Some(string) = heap.string(term).filter(|it| it.characters == 1) {
        return Ok(string.text.chars().next());
    }
    let term = match heap.parts(term, aipsim::Atom::DOT) {
        Some([only, Cell::NIL]) => only,
        _ => heap.deref(term),
    };
    heap.spelled_character(
        term,
        if term.is(Tag::Integer) {
            Spelling::Codes
        } else {
            Spelling::Chars
        },
    )
}

/// The position in [`CLASSES`] of a type, unless it is unbound.
fn given_class(heap: &Heap, term: Cell) -> Result<Option<usize>, Error> {
    if heap.deref(term).is(Tag::Ref) {
        return Ok(None);
    }
    let functor = heap.callable_argument(term)?;
    let wanted = heap.text(functor.name());
    let named = |(name, class): &(&str, Class)| {
        // The first test spares most of the calls that comparing texts takes.
        (name.len(), name.as_bytes().last()) == (wanted.len(), wanted.as_bytes().last())
            && *name == wanted
            && functor.arity() == usize::from(!matches!(class, Plain(_)))
    };
    CLASSES
        .iter()
        .position(named)
        .map(Some)
        .ok_or(Error::Domain("char_type", term))
}

fn character_type(cx: &mut Context, args: &[Cell], spelling: Spelling) -> Outcome {
    let class = given_class(&cx.heap, args[1])?;
    let at_end = args[0] == Cell::integer(-1) || args[0] == aipsim::Atom::END_OF_FILE.into();
    if at_end || args[0].is(Tag::Ref) && args[1] == aipsim::Atom::END_OF_FILE.into() {
        let end = aipsim::Atom::END_OF_FILE.into();
        return Ok(
            cx.heap.unify(args[1], end) && (at_end || cx.heap.unify(args[0], Cell::integer(-1)))
        );
    }
    let known = match (
        given_character(&cx.heap, args[0])?,
        class.map(|index| CLASSES[index].1),
    ) {
        (Some(character), Some(class)) => {
            return is_in_class(&mut cx.heap, character, class, args[1], spelling);
        }
        (None, Some(Converted(convert, _))) => {
            given_character(&cx.heap, cx.heap.argument(args[1], 0))?.map(convert)
        }
        (None, Some(Paired(pair)))
            if let Some(other) = given_character(&cx.heap, cx.heap.argument(args[1], 0))? =>
        {
            let mut cases = [upper(other), lower(other)].into_iter();
            let Some(character) = cases.find(|&case| pair(case) == Some(other)) else {
                return Ok(false);
            };
            Some(character)
        }
        _ => None,
    };
    if let Some(character) = known {
        let character = cx.heap.spell_character(character, spelling);
        return Ok(cx.heap.unify(args[0], character));
    }
    let codes = Cell::integer(i64::from(spelling == Spelling::Codes));
    next_member(cx, &[args[0], args[1], codes, Cell::integer(0)])
}

/// Unifies the argument of the type, if it has one.
fn is_in_class(
    heap: &mut Heap,
    character: char,
    class: Class,
    term: Cell,
    spelling: Spelling,
) -> Outcome {
    let other = match class {
        Plain(test) => return Ok(test(character)),
        Weighted(weight) => {
            let argument = heap.argument(term, 0);
            return Ok(
                weight(character).is_some_and(|weight| heap.unify_count(argument, weight as usize))
            );
        }
        Paired(pair) => pair(character),
        Converted(_, inverse) => Some(inverse(character)),
    };
    let argument = heap.argument(term, 0);
    Ok(match (given_character(heap, argument)?, class) {
        (Some(given), Converted(convert, _)) => convert(given) == character || other == Some(given),
        (Some(given), _) => other == Some(given),
        (None, _) => other.is_some_and(|other| {
            let other = heap.spell_character(other, spelling);
            heap.unify(argument, other)
        }),
    })
}

/// The state is the two arguments, whether codes are wanted, and how many pairs of a character and
/// a class have been tried.
fn next_member(cx: &mut Context, state: &[Cell]) -> Outcome {
    let spelling = if state[2] == Cell::integer(1) {
        Spelling::Codes
    } else {
        Spelling::Chars
    };
    let (given, class) = (
        given_character(&cx.heap, state[0])?,
        given_class(&cx.heap, state[1])?,
    );
    let (first_code, codes) =
        given.map_or((0, char::MAX as usize + 1), |given| (given as usize, 1));
    let (first_class, classes) = class.map_or((0, CLASSES.len()), |index| (index, 1));
    let tried = cx.heap.count_argument(state[3])?;
    let found = (tried..codes * classes).find_map(|position| {
        let character = char::from_u32((first_code + position / classes) as u32)?;
        let (name, class) = CLASSES[first_class + position % classes];
        let is_member = match class {
            Plain(test) => test(character),
            Weighted(weight) => weight(character).is_some(),
            Paired(pair) => pair(character).is_some(),
            Converted(..) => true,
        };
        is_member.then_some((position, character, name, class))
    });
    cx.heap
        .charge(found.map_or(codes * classes, |found| found.0) - tried);
    let Some((position, character, name, class)) = found else {
        return Ok(false);
    };
    cx.on_retry(
        next_member,
        &[
            state[0],
            state[1],
            state[2],
            Cell::integer(position as i64 + 1),
        ],
    );
    let arguments = if matches!(class, Plain(_)) {
        Vec::new()
    } else {
        vec![cx.heap.variable()?]
    };
    let (term, spelled) = (
        cx.heap.structure(name, &arguments)?,
        cx.heap.spell_character(character, spelling),
    );
    Ok((given.is_some() || cx.heap.unify(state[0], spelled))
        && cx.heap.unify(state[1], term)
        && is_in_class(&mut cx.heap, character, class, term, spelling)?)
}
