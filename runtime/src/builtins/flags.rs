//! Reads and changes the Prolog flags.

use aip_compiler::syntax::DoubleQuotes;
use aipsim::{Atom, Cell, Functor, MAX_PREDICATE_ARITY, Number, Tag, Term};

use super::Builtin;
use super::Run::InContext;
use crate::context::Context;
use crate::error::{Error, Outcome};
use crate::flags::Unknown;

#[rustfmt::skip]
pub(super) const TABLE: &[Builtin] = &[
    Builtin::iso("current_prolog_flag", "?Flag, ?Value", "Flag has this value.", InContext(current_flag)),
    Builtin::iso("set_prolog_flag", "+Flag, +Value", "Changes a flag.", InContext(set_flag)),
    Builtin::later("create_prolog_flag", "+Flag, +Value, +Options", "Makes a flag of the program's own. With `keep(true)`, one that exists keeps its value.", InContext(create_flag)),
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
const DOUBLE_QUOTES: [DoubleQuotes; 4] = [
    DoubleQuotes::Codes,
    DoubleQuotes::Chars,
    DoubleQuotes::Atom,
    DoubleQuotes::String,
];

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
    ("double_quotes", Flag::Choice(&["codes", "chars", "atom", "string"],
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
    ("occurs_check", Flag::Choice(&["false", "true"],
        |cx| cx.heap.checks_occurs.into(),
        |cx, value| cx.database.set_occurs_check(&mut cx.heap, value == 1))),
    ("clpfd_monotonic", Flag::Choice(&["false", "true"],
        |cx| cx.database.is_monotonic().into(),
        |cx, value| cx.database.set_monotonic(value == 1))),
    ("dialect", Flag::Computed(|cx| Ok(cx.heap.atom("aipl")))),
    ("version", Flag::Computed(version)),
    ("argv", Flag::Computed(arguments)),
    ("pid", Flag::Computed(|_| Ok(Cell::integer(std::process::id().into())))),
];

/// What the dialect `swi` has in place of some of those, and beside them.
#[rustfmt::skip]
const FLAGS_OF_SWI: &[(&str, Flag)] = &[
    ("dialect", Flag::Computed(|cx| Ok(cx.heap.atom("swi")))),
    // Programs test the version to see what they may use. This is the one that the dialect follows.
    ("version", Flag::Integer(90004)),
    ("version_data", Flag::Computed(|cx| {
        let [major, minor, patch] = [9, 0, 4].map(Cell::integer);
        cx.heap.structure("swi", &[major, minor, patch, Cell::NIL])
    })),
    ("debug", Flag::Choice(&["false", "true"],
        |cx| cx.flags.debug.into(),
        |cx, value| cx.flags.debug = value == 1)),
    ("address_bits", Flag::Integer(usize::BITS as i64)),
    ("cpu_count", Flag::Integer(1)),
    #[cfg(unix)]
    ("unix", only(&["true"])),
    ("threads", only(&["false"])),
    ("iso", only(&["false"])),
    ("prefer_rationals", only(&["false"])),
    ("character_escapes", only(&["true"])),
    ("back_quotes", only(&["codes"])),
    ("encoding", only(&["utf8"])),
    ("float_overflow", only(&["error"])),
    ("float_zero_div", only(&["error"])),
    ("float_undefined", only(&["error"])),
];

/// A flag that may be set, but only to the one value that it has.
const fn only(value: &'static [&'static str]) -> Flag {
    Flag::Choice(value, |_| 0, |_, _| {})
}

/// Flags that tune other systems and change no answer. Setting one has no effect.
const IGNORED: &[&str] = &[
    "answer_write_options",
    "autoload",
    "clpfd_goal_expansion",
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

/// The flags of the machine's dialect.
fn system_flags(cx: &Context) -> impl Iterator<Item = &'static (&'static str, Flag)> + use<> {
    let own = if cx.heap.is_swi() { FLAGS_OF_SWI } else { &[] };
    let is_kept = move |flag: &&(&str, Flag)| own.iter().all(|it| it.0 != flag.0);
    FLAGS.iter().filter(is_kept).chain(own)
}

fn find(cx: &Context, name: Atom) -> Option<&'static Flag> {
    let found = system_flags(cx).find(|flag| flag.0 == cx.heap.text(name));
    found.map(|flag| &flag.1)
}

fn created_value(cx: &mut Context, name: Atom) -> Result<Option<Cell>, Error> {
    let Some(Term { record, root }) = cx.flags.created.get(&name) else {
        return Ok(None);
    };
    Ok(Some(cx.heap.instantiate(record)?.cell(*root)))
}

/// Sets a flag of the program's own. One that is `true` or `false` stays one of those.
fn keep_value(cx: &mut Context, name: Atom, value: Cell) -> Outcome {
    let is_switch = |term: Cell| term == Atom::TRUE.into() || term == Atom::FALSE.into();
    if cx
        .flags
        .created
        .get(&name)
        .is_some_and(|old| is_switch(old.root))
        && !is_switch(value)
        && !IGNORED.contains(&cx.heap.text(name))
    {
        return Err(Error::Type("bool", value));
    }
    let term = cx.heap.store(value)?.term;
    cx.heap.atoms.pin(name);
    cx.heap
        .atoms
        .pin_all(term.record.cells.iter().chain([&term.root]));
    cx.flags.created.insert(name, term);
    Ok(true)
}

fn create_flag(cx: &mut Context, args: &[Cell]) -> Outcome {
    let (name, options) = (
        cx.heap.atom_argument(args[0])?,
        cx.heap.list_argument(args[2])?,
    );
    let keeps = options
        .iter()
        .any(|&it| cx.heap.parts_named(it, "keep") == Some([Atom::TRUE.into()]));
    let exists = find(cx, name).is_some() || cx.flags.created.contains_key(&name);
    match (exists, keeps) {
        (true, true) => Ok(true),
        (true, false) => set_flag(cx, &args[..2]),
        (false, _) => keep_value(cx, name, args[1]),
    }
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
        let name = cx.heap.atom_argument(args[0])?;
        let value = match find(cx, name) {
            Some(flag) => value(cx, flag)?,
            None if let Some(value) = created_value(cx, name)? => value,
            None if cx.heap.is_swi() => return Ok(false),
            None => return Err(Error::Domain("prolog_flag", args[0])),
        };
        return Ok(cx.heap.unify(args[1], value));
    }
    let mut rows = Vec::new();
    for (name, flag) in system_flags(cx) {
        rows.push([cx.heap.atom(name), value(cx, flag)?]);
    }
    for name in Vec::from_iter(cx.flags.created.keys().copied()) {
        rows.extend(created_value(cx, name)?.map(|value| [name.into(), value]));
    }
    cx.matching_rows([args[0], args[1]], rows)
}

fn set_flag(cx: &mut Context, args: &[Cell]) -> Outcome {
    if args[1].is(Tag::Ref) {
        return Err(Error::Instantiation);
    }
    let name = cx.heap.atom_argument(args[0])?;
    let flag = match find(cx, name) {
        Some(flag) => flag,
        None if cx.heap.is_swi() || cx.flags.created.contains_key(&name) => {
            return keep_value(cx, name, args[1]);
        }
        None if IGNORED.contains(&cx.heap.text(name)) => return Ok(true),
        None => return Err(Error::Domain("prolog_flag", args[0])),
    };
    let text = args[1].as_atom().map(|atom| cx.heap.text(atom));
    let is_meant = |value: &str| {
        // SWI-Prolog takes either pair of words for a switch.
        let other = [
            ("true", "on"),
            ("false", "off"),
            ("on", "true"),
            ("off", "false"),
        ];
        text.is_some_and(|text| text == value || cx.heap.is_swi() && other.contains(&(value, text)))
    };
    let position = |values: &[&str]| values.iter().position(|value| is_meant(value));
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
        Flag::Choice([only], ..) => error.explained(format!(
            "aipl lacks this feature, so the flag is always {only}"
        )),
        Flag::Choice(values, ..) => {
            error.explained(format!("the values are {}", values.join(", ")))
        }
        _ => error,
    })
}
