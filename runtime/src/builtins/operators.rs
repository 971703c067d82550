//! The tables that govern reading: operators and character conversions.

use aip_compiler::syntax::{Fixity, Specifier};
use aipsim::{Atom, Cell, Tag};

use super::Builtin;
use super::character_io::as_character;
use crate::term::Spelling;
use crate::{Error, Machine, Outcome};

#[rustfmt::skip]
pub(super) const TABLE: &[Builtin] = &[
    Builtin::iso("op", "+Priority, +Specifier, +Names", "Defines operators, or removes them with priority 0.", op),
    Builtin::iso("current_op", "?Priority, ?Specifier, ?Name", "Enumerates the operators.", current_op),
    Builtin::iso("char_conversion", "+From, +To", "Has From read as To outside quotes, while the flag char_conversion is on.", char_conversion),
    Builtin::iso("current_char_conversion", "?From, ?To", "Enumerates the conversions.", current_char_conversion),
];

fn as_priority(term: Cell) -> Option<u16> {
    u16::try_from(term.as_integer()?)
        .ok()
        .filter(|&it| it <= 1200)
}

fn as_specifier(machine: &Machine, term: Cell) -> Option<Specifier> {
    Specifier::from_name(machine.text(term.as_atom()?))
}

fn op(machine: &mut Machine, arguments: &[Cell]) -> Outcome {
    if arguments.iter().any(|argument| argument.is(Tag::Ref)) {
        return Err(Error::Instantiation);
    }
    // All modules share one table, so a module before the names changes nothing.
    let (_, names) = machine.strip_module(Atom::USER, arguments[2]);
    let names = if names.is(Tag::Atom) && names != Cell::NIL {
        vec![names]
    } else {
        machine.list_argument(names)?
    };
    if names.iter().any(|name| name.is(Tag::Ref)) {
        return Err(Error::Instantiation);
    }
    machine.integer_argument(arguments[0])?;
    machine.atom_argument(arguments[1])?;
    let names = names.into_iter().map(|name| machine.atom_argument(name));
    let names = names.collect::<Result<Vec<Atom>, Error>>()?;
    let priority = as_priority(arguments[0]);
    let priority = priority.ok_or(Error::Domain("operator_priority", arguments[0]))?;
    let specifier = as_specifier(machine, arguments[1]);
    let specifier = specifier.ok_or(Error::Domain("operator_specifier", arguments[1]))?;
    for &name in &names {
        check_permission(machine, priority, specifier.fixity(), name)?;
    }
    for name in names {
        let atoms = &mut machine.aip.atoms;
        machine.operators.define(atoms, priority, specifier, name);
    }
    Ok(true)
}

fn check_permission(
    machine: &Machine,
    priority: u16,
    fixity: Fixity,
    name: Atom,
) -> Result<(), Error> {
    let clashes = |rival| priority > 0 && machine.operators.get(name, rival).is_some();
    let forbidden = match (name, fixity) {
        (Atom::COMMA, _) => return Err(Error::Permission("modify", "operator", name.into())),
        (Atom::NIL | Atom::CURLY, _) => true,
        (Atom::BAR, _) => fixity != Fixity::Infix || (1..=1000).contains(&priority),
        (_, Fixity::Infix) => clashes(Fixity::Postfix),
        (_, Fixity::Postfix) => clashes(Fixity::Infix),
        (_, Fixity::Prefix) => false,
    };
    if forbidden {
        return Err(Error::Permission("create", "operator", name.into()));
    }
    Ok(())
}

fn current_op(machine: &mut Machine, arguments: &[Cell]) -> Outcome {
    let (priority, specifier) = (arguments[0], arguments[1]);
    let (_, name) = machine.strip_module(Atom::USER, arguments[2]);
    if !priority.is(Tag::Ref) && as_priority(priority).is_none() {
        return Err(Error::Domain("operator_priority", priority));
    }
    if !specifier.is(Tag::Ref) && as_specifier(machine, specifier).is_none() {
        return Err(Error::Domain("operator_specifier", specifier));
    }
    let found: Vec<_> = if name.is(Tag::Ref) {
        machine.operators.iter().collect()
    } else {
        let name = machine.atom_argument(name)?;
        let definitions = machine.operators.definitions(name);
        definitions.map(|operator| (name, operator)).collect()
    };
    let rows = found.into_iter().map(|(name, operator)| {
        let specifier = machine.atom(operator.specifier.name());
        [
            Cell::integer(operator.priority.into()),
            specifier,
            name.into(),
        ]
    });
    let rows = rows.collect();
    machine.matching_rows([priority, specifier, name], rows)
}

fn char_conversion(machine: &mut Machine, arguments: &[Cell]) -> Outcome {
    if arguments.iter().any(|argument| argument.is(Tag::Ref)) {
        return Err(Error::Instantiation);
    }
    let character = |term| as_character(machine, term).ok_or(Error::Representation("character"));
    let (from, to) = (character(arguments[0])?, character(arguments[1])?);
    let conversions = &mut machine.read_options.conversions;
    if from == to {
        conversions.remove(&from);
    } else {
        conversions.insert(from, to);
    }
    Ok(true)
}

/// With both arguments unbound, only the characters that are changed are enumerated.
fn current_char_conversion(machine: &mut Machine, arguments: &[Cell]) -> Outcome {
    let given = |term: Cell| match as_character(machine, term) {
        None if !term.is(Tag::Ref) => Err(Error::Type("character", term)),
        character => Ok(character),
    };
    let named = given(arguments[0])?.or(given(arguments[1])?);
    let mut pairs = machine.read_options.conversions.clone();
    if let Some(character) = named {
        pairs.entry(character).or_insert(character);
    }
    let mut atom = |character: char| machine.spell_character(character, Spelling::Chars);
    let rows = pairs.into_iter().map(|(from, to)| [atom(from), atom(to)]);
    let rows = rows.collect();
    machine.matching_rows([arguments[0], arguments[1]], rows)
}
