//! The tables that govern reading: operators and character conversions.

use aip_compiler::syntax::{Fixity, Operators, Specifier};
use aipsim::{Atom, Cell, Tag};

use super::Builtin;
use super::character_io::as_character;
use crate::loader::OperatorDeclaration;
use crate::term::Spelling;
use crate::{Error, Machine, Outcome};

#[rustfmt::skip]
pub(super) const TABLE: &[Builtin] = &[
    Builtin::iso("op", "+Priority, +Specifier, :Names", "Defines operators, or removes them with priority 0: in the module before Names, or else in the one being loaded, or in `user`.", op),
    Builtin::iso("current_op", "?Priority, ?Specifier, :Name", "Enumerates the operators that such a module sees.", current_op),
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
    let arguments = [arguments[0], arguments[1], arguments[2]];
    let declarations = machine.operator_arguments(machine.source_module(), arguments)?;
    for &(module, declaration) in &declarations {
        if module == machine.source_module() {
            check_permission(&machine.operators, declaration)?;
        } else {
            check_permission(&machine.operators_of(module), declaration)?;
        }
    }
    for (module, declaration) in declarations {
        machine.declare_operator(module, declaration);
    }
    Ok(true)
}

impl Machine {
    /// What the arguments of `op/3` declare, each with its module.
    pub(crate) fn operator_arguments(
        &self,
        module: Atom,
        [priority, specifier, names]: [Cell; 3],
    ) -> Result<Vec<(Atom, OperatorDeclaration)>, Error> {
        let (module, names) = self.strip_module(module, names);
        if [priority, specifier, names]
            .iter()
            .any(|it| it.is(Tag::Ref))
        {
            return Err(Error::Instantiation);
        }
        let names = if names.is(Tag::Atom) && names != Cell::NIL {
            vec![names]
        } else {
            self.list_argument(names)?
        };
        let names = Vec::from_iter(
            names
                .into_iter()
                .map(|name| self.strip_module(module, name)),
        );
        if names.iter().any(|(_, name)| name.is(Tag::Ref)) {
            return Err(Error::Instantiation);
        }
        self.integer_argument(priority)?;
        self.atom_argument(specifier)?;
        let names = names
            .into_iter()
            .map(|(module, name)| Ok((module, self.atom_argument(name)?)));
        let names = names.collect::<Result<Vec<_>, Error>>()?;
        let priority = as_priority(priority).ok_or(Error::Domain("operator_priority", priority))?;
        let specifier =
            as_specifier(self, specifier).ok_or(Error::Domain("operator_specifier", specifier))?;
        let declaration = |(module, name)| (module, (priority, specifier, name));
        Ok(names.into_iter().map(declaration).collect())
    }
}

fn check_permission(
    operators: &Operators,
    (priority, specifier, name): OperatorDeclaration,
) -> Result<(), Error> {
    let fixity = specifier.fixity();
    let clashes = |rival| priority > 0 && operators.get(name, rival).is_some();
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
    let (module, name) = machine.strip_module(machine.source_module(), arguments[2]);
    if !priority.is(Tag::Ref) && as_priority(priority).is_none() {
        return Err(Error::Domain("operator_priority", priority));
    }
    if !specifier.is(Tag::Ref) && as_specifier(machine, specifier).is_none() {
        return Err(Error::Domain("operator_specifier", specifier));
    }
    let operators = machine.operators_of(module);
    let found: Vec<_> = if name.is(Tag::Ref) {
        operators.iter().collect()
    } else {
        let name = machine.atom_argument(name)?;
        let definitions = operators.definitions(name);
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
