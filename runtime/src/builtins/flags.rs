//! Reads and changes the Prolog flags.

use aip_compiler::syntax::DoubleQuotes;
use aipsim::{Atom, Cell, Functor, MAX_PREDICATE_ARITY, Number, Tag};

use super::Builtin;
use crate::flags::Unknown;
use crate::{Error, Machine, Outcome};

#[rustfmt::skip]
pub(super) const TABLE: &[Builtin] = &[
    Builtin::iso("current_prolog_flag", "?Flag, ?Value", "Flag has this value.", current_flag),
    Builtin::iso("set_prolog_flag", "+Flag, +Value", "Changes a flag.", set_flag),
];

enum Flag {
    /// An atom that cannot change, first among those that the flag could have elsewhere.
    Fixed(&'static [&'static str]),
    Integer(i64),
    Computed(fn(&mut Machine) -> Cell),
    /// The possible values, and how to get and set the position of the current one among them.
    Choice(
        &'static [&'static str],
        fn(&Machine) -> usize,
        fn(&mut Machine, usize),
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
        |m| m.read_options.char_conversion.into(),
        |m, value| m.read_options.char_conversion = value == 1)),
    ("debug", Flag::Choice(&["off", "on"],
        |m| m.flags.debug.into(),
        |m, value| m.flags.debug = value == 1)),
    ("max_arity", Flag::Integer(Functor::MAX_ARITY as i64)),
    ("unknown", Flag::Choice(&["error", "warning", "fail"],
        |m| m.flags.unknown as usize,
        |m, value| m.flags.unknown = UNKNOWN[value])),
    ("double_quotes", Flag::Choice(&["codes", "chars", "atom"],
        |m| m.read_options.double_quotes as usize,
        |m, value| m.read_options.double_quotes = DOUBLE_QUOTES[value])),
    ("protect_static_code", Flag::Choice(&["false", "true"],
        |m| m.flags.protect_static_code.into(),
        |m, value| m.flags.protect_static_code = value == 1)),
    ("verbose", Flag::Choice(&["silent", "normal"],
        |m| m.flags.verbose.into(),
        |m, value| m.flags.verbose = value == 1)),
    ("optimise", Flag::Choice(&["false", "true"],
        |m| m.flags.optimise.into(),
        |m, value| m.flags.optimise = value == 1)),
    ("max_procedure_arity", Flag::Integer(MAX_PREDICATE_ARITY as i64)),
    ("max_tagged_integer", Flag::Integer(Cell::MAX_INTEGER)),
    ("min_tagged_integer", Flag::Integer(Cell::MIN_INTEGER)),
    ("occurs_check", Flag::Choice(&["false"], |_| 0, |_, _| {})),
    ("dialect", Flag::Computed(|m| m.atom("aipl"))),
    ("version", Flag::Computed(version)),
    ("argv", Flag::Computed(arguments)),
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
fn version(_: &mut Machine) -> Cell {
    let parts = [
        env!("CARGO_PKG_VERSION_MAJOR"),
        env!("CARGO_PKG_VERSION_MINOR"),
        env!("CARGO_PKG_VERSION_PATCH"),
    ];
    Cell::integer(
        parts
            .iter()
            .fold(0, |number, part| number * 100 + part.parse().unwrap_or(0)),
    )
}

fn arguments(m: &mut Machine) -> Cell {
    let atoms = m
        .options
        .arguments
        .iter()
        .map(|argument| m.aip.atoms.intern(argument).into());
    let atoms: Vec<Cell> = atoms.collect();
    m.list(atoms)
}

fn find(m: &Machine, name: Cell) -> Result<&'static Flag, Error> {
    let text = m.text(m.atom_argument(name)?);
    let found = FLAGS.iter().find(|flag| flag.0 == text);
    found
        .map(|flag| &flag.1)
        .ok_or(Error::Domain("prolog_flag", name))
}

fn value(m: &mut Machine, flag: &Flag) -> Cell {
    match flag {
        Flag::Fixed(values) => m.atom(values[0]),
        Flag::Integer(value) => m.new_number(&Number::Integer(*value)),
        Flag::Computed(compute) => compute(m),
        Flag::Choice(values, get, _) => m.atom(values[get(m)]),
    }
}

fn current_flag(m: &mut Machine, args: &[Cell]) -> Outcome {
    if !args[0].is(Tag::Ref) {
        let value = value(m, find(m, args[0])?);
        return Ok(m.unify(args[1], value));
    }
    let answer = |(name, flag): &(&str, Flag)| {
        let pair = [m.atom(name), value(m, flag)];
        m.compound(Atom::MINUS, &pair)
    };
    let answers: Vec<Cell> = FLAGS.iter().map(answer).collect();
    let template = m.compound(Atom::MINUS, args);
    m.solutions(template, &answers)
}

fn set_flag(m: &mut Machine, args: &[Cell]) -> Outcome {
    if args[1].is(Tag::Ref) {
        return Err(Error::Instantiation);
    }
    if IGNORED.contains(&m.text(m.atom_argument(args[0])?)) {
        return Ok(true);
    }
    let flag = find(m, args[0])?;
    let text = args[1].as_atom().map(|atom| m.text(atom));
    let position = |values: &[&str]| values.iter().position(|&value| Some(value) == text);
    let is_possible = match flag {
        Flag::Choice(values, _, set) if let Some(position) = position(values) => {
            set(m, position);
            return Ok(true);
        }
        Flag::Choice(..) => false,
        Flag::Fixed(values) => position(values).is_some(),
        Flag::Integer(_) => m.integer_argument(args[1]).is_ok(),
        Flag::Computed(_) => true,
    };
    if is_possible {
        return Err(Error::Permission("modify", "flag", args[0]));
    }
    let error = Error::Domain("flag_value", m.compound(Atom::PLUS, args));
    Err(match flag {
        Flag::Choice(values, ..) => {
            error.explained(format!("the values are {}", values.join(", ")))
        }
        _ => error,
    })
}
