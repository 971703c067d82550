//! Reads and changes the Prolog flags.

use aip_compiler::syntax::DoubleQuotes;
use aipsim::{Atom, Cell, Functor, MAX_PREDICATE_ARITY, Number, Tag};

use super::Builtin;
use super::Run::InContext;
use crate::context::Context;
use crate::error::{Error, Outcome};
use crate::flags::Unknown;

#[rustfmt::skip]
pub(super) const TABLE: &[Builtin] = &[
    Builtin::iso("current_prolog_flag", "?Flag, ?Value", "Flag has this value.", InContext(current_flag)),
    Builtin::iso("set_prolog_flag", "+Flag, +Value", "Changes a flag.", InContext(set_flag)),
];

enum Flag {
    /// An atom that cannot change, first among those that the flag could have elsewhere.
    Fixed(&'static [&'static str]),
    Integer(i64),
    Computed(fn(&mut Context) -> Result<Cell, Error>),
    /// The possible values, and how to get and set the position of the current one among them.
    Choice(
        &'static [&'static str],
        fn(&Context) -> usize,
        fn(&mut Context, usize),
    ),
}

const UNKNOWN: [Unknown; 3] = [Unknown::Error, Unknown::Warning, Unknown::Fail];
const DOUBLE_QUOTES: [DoubleQuotes; 3] =
    [DoubleQuotes::Codes, DoubleQuotes::Chars, DoubleQuotes::Atom];

#[rustfmt::skip]
const FLAGS: &[(&str, Flag)] = &[
    ("bounded", Flag::Fixed(&["false", "true"])),
    ("max_integer", Flag::Integer(i64::MAX)),
    ("min_integer", Flag::Integer(i64::MIN)),
    ("integer_rounding_function", Flag::Fixed(&["toward_zero", "down"])),
    ("char_conversion", Flag::Choice(&["off", "on"],
        |cx| cx.syntax.read_options.char_conversion.into(),
        |cx, value| cx.syntax.read_options.char_conversion = value == 1)),
    ("debug", Flag::Choice(&["off", "on"],
        |cx| cx.flags.debug.into(),
        |cx, value| cx.flags.debug = value == 1)),
    ("max_arity", Flag::Integer(Functor::MAX_ARITY as i64)),
    ("unknown", Flag::Choice(&["error", "warning", "fail"],
        |cx| cx.flags.unknown as usize,
        |cx, value| cx.flags.unknown = UNKNOWN[value])),
    ("double_quotes", Flag::Choice(&["codes", "chars", "atom"],
        |cx| cx.syntax.read_options.double_quotes as usize,
        |cx, value| cx.syntax.read_options.double_quotes = DOUBLE_QUOTES[value])),
    ("protect_static_code", Flag::Choice(&["false", "true"],
        |cx| cx.flags.protect_static_code.into(),
        |cx, value| cx.flags.protect_static_code = value == 1)),
    ("verbose", Flag::Choice(&["silent", "normal"],
        |cx| cx.flags.verbose.into(),
        |cx, value| cx.flags.verbose = value == 1)),
    ("optimise", Flag::Choice(&["false", "true"],
        |cx| cx.flags.optimise.into(),
        |cx, value| cx.flags.optimise = value == 1)),
    ("color_term", Flag::Choice(&["false", "true"],
        |cx| cx.flags.color_term.into(),
        |cx, value| cx.flags.color_term = value == 1)),
    ("max_procedure_arity", Flag::Integer(MAX_PREDICATE_ARITY as i64)),
    ("max_tagged_integer", Flag::Integer(Cell::MAX_INTEGER)),
    ("min_tagged_integer", Flag::Integer(Cell::MIN_INTEGER)),
    ("occurs_check", Flag::Choice(&["false"], |_| 0, |_, _| {})),
    ("dialect", Flag::Computed(|cx| Ok(cx.heap.atom("aipl")))),
    ("version", Flag::Computed(version)),
    ("argv", Flag::Computed(arguments)),
    ("pid", Flag::Computed(|_| Ok(Cell::integer(std::process::id().into())))),
];

/// Flags that tune other systems and change no answer. Setting one has no effect.
const IGNORED: &[&str] = &[
    "answer_write_options",
    "autoload",
    "debugger_write_options",
    "gc",
    "generate_debug_info",
    "last_call_optimisation",
    "optimise_unify",
    "singleton_warning",
    "stack_limit",
    "strict_iso",
    "toplevel_print_options",
    "verbose_load",
];

/// Version 1.2.3 is 10203.
fn version(_: &mut Context) -> Result<Cell, Error> {
    let parts = [
        env!("CARGO_PKG_VERSION_MAJOR"),
        env!("CARGO_PKG_VERSION_MINOR"),
        env!("CARGO_PKG_VERSION_PATCH"),
    ];
    let append = |number: i64, part: &&str| number * 100 + part.parse().unwrap_or(0);
    Ok(Cell::integer(parts.iter().fold(0, append)))
}

pub(super) fn arguments(cx: &mut Context) -> Result<Cell, Error> {
    let atoms = cx
        .flags
        .arguments
        .iter()
        .map(|argument| cx.heap.atoms.intern(argument).into());
    let atoms: Vec<Cell> = atoms.collect();
    cx.heap.list(atoms)
}

fn find(cx: &Context, name: Cell) -> Result<&'static Flag, Error> {
    let text = cx.heap.text(cx.heap.atom_argument(name)?);
    let found = FLAGS.iter().find(|flag| flag.0 == text);
    found
        .map(|flag| &flag.1)
        .ok_or(Error::Domain("prolog_flag", name))
}

fn value(cx: &mut Context, flag: &Flag) -> Result<Cell, Error> {
    match flag {
        Flag::Fixed(values) => Ok(cx.heap.atom(values[0])),
        Flag::Integer(value) => cx.heap.new_number(&Number::Integer(*value)),
        Flag::Computed(compute) => compute(cx),
        Flag::Choice(values, get, _) => Ok(cx.heap.atom(values[get(cx)])),
    }
}

fn current_flag(cx: &mut Context, args: &[Cell]) -> Outcome {
    if !args[0].is(Tag::Ref) {
        let value = value(cx, find(cx, args[0])?)?;
        return Ok(cx.heap.unify(args[1], value));
    }
    let mut rows = Vec::with_capacity(FLAGS.len());
    for (name, flag) in FLAGS {
        rows.push([cx.heap.atom(name), value(cx, flag)?]);
    }
    cx.matching_rows([args[0], args[1]], rows)
}

fn set_flag(cx: &mut Context, args: &[Cell]) -> Outcome {
    if args[1].is(Tag::Ref) {
        return Err(Error::Instantiation);
    }
    if IGNORED.contains(&cx.heap.text(cx.heap.atom_argument(args[0])?)) {
        return Ok(true);
    }
    let flag = find(cx, args[0])?;
    let text = args[1].as_atom().map(|atom| cx.heap.text(atom));
    let position = |values: &[&str]| values.iter().position(|&value| Some(value) == text);
    let is_possible = match flag {
        Flag::Choice(values, _, set) if let Some(position) = position(values) => {
            set(cx, position);
            return Ok(true);
        }
        Flag::Choice(..) => false,
        Flag::Fixed(values) => position(values).is_some(),
        Flag::Integer(_) => cx.heap.integer_argument(args[1]).is_ok(),
        Flag::Computed(_) => true,
    };
    if is_possible {
        return Err(Error::Permission("modify", "flag", args[0]));
    }
    let error = Error::Domain("flag_value", cx.heap.compound(Atom::PLUS, args)?);
    Err(match flag {
        Flag::Choice(values, ..) => {
            error.explained(format!("the values are {}", values.join(", ")))
        }
        _ => error,
    })
}
