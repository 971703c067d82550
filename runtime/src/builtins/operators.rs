//! The tables that govern reading: operators and character conversions.

use aip_compiler::syntax::{Fixity, Operators};
use aipsim::{Atom, Cell, Tag};

use super::Builtin;
use super::Run::InContext;
use super::character_io::as_character;
use crate::context::Context;
use crate::database::OperatorDeclaration;
use crate::error::{Error, Outcome};
use crate::heap::Spelling;
use crate::syntax::{as_priority, as_specifier, operator_arguments};

#[rustfmt::skip]
pub(super) const TABLE: &[Builtin] = &[
    Builtin::iso("op", "+Priority, +Specifier, :Names", "Defines operators, or removes them with priority 0: in the module before Names, or else in the one being loaded, or in `user`.", InContext(op)),
    Builtin::iso("current_op", "?Priority, ?Specifier, :Name", "Enumerates the operators that such a module sees.", InContext(current_op)),
    Builtin::iso("char_conversion", "+From, +To", "Has From read as To outside quotes, while the flag char_conversion is on.", InContext(char_conversion)),
    Builtin::iso("current_char_conversion", "?From, ?To", "Enumerates the conversions.", InContext(current_char_conversion)),
];

fn op(cx: &mut Context, arguments: &[Cell]) -> Outcome {
    let arguments = [arguments[0], arguments[1], arguments[2]];
    let declarations = operator_arguments(&cx.heap, cx.syntax.source_module(), arguments)?;
    for &(module, declaration) in &declarations {
        if module == cx.syntax.source_module() {
            check_permission(&cx.syntax.operators, declaration)?;
        } else {
            check_permission(&cx.operators_of(module), declaration)?;
        }
    }
    for (module, declaration) in declarations {
        cx.syntax
            .declare_operator(&mut cx.heap.atoms, &cx.database, module, declaration);
    }
    Ok(true)
}

fn check_permission(
    operators: &Operators,
    (priority, specifier, name): OperatorDeclaration,
) -> Result<(), Error> {
    let fixity = specifier.fixity();
    let clashes = |rival| {
        priority > 0 && !operators.dialect().is_swi() && operators.get(name, rival).is_some()
    };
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

fn current_op(cx: &mut Context, arguments: &[Cell]) -> Outcome {
    let (priority, specifier) = (arguments[0], arguments[1]);
    let (module, name) = cx
        .heap
        .strip_module(cx.syntax.source_module(), arguments[2]);
    if !priority.is(Tag::Ref) && as_priority(priority).is_none() {
        return Err(Error::Domain("operator_priority", priority));
    }
    if !specifier.is(Tag::Ref) && as_specifier(&cx.heap, specifier).is_none() {
        return Err(Error::Domain("operator_specifier", specifier));
    }
    let operators = cx.operators_of(module);
    let found: Vec<_> = if name.is(Tag::Ref) {
        operators.iter().collect()
    } else {
        let name = cx.heap.atom_argument(name)?;
        let definitions = operators.definitions(name);
        definitions.map(|operator| (name, operator)).collect()
    };
    let rows = found.into_iter().map(|(name, operator)| {
        let specifier = cx.heap.atom(operator.specifier.name());
        [
            Cell::integer(operator.priority.into()),
            specifier,
            name.into(),
        ]
    });
    let rows = rows.collect();
    cx.matching_rows([priority, specifier, name], rows)
}

fn char_conversion(cx: &mut Context, arguments: &[Cell]) -> Outcome {
    if arguments.iter().any(|argument| argument.is(Tag::Ref)) {
        return Err(Error::Instantiation);
    }
    let character = |term| as_character(&cx.heap, term).ok_or(Error::Representation("character"));
    let (from, to) = (character(arguments[0])?, character(arguments[1])?);
    let conversions = &mut cx.syntax.read_options.conversions;
    if from == to {
        conversions.remove(&from);
    } else {
        conversions.insert(from, to);
    }
    Ok(true)
}

/// With both arguments unbound, only the characters that are changed are enumerated.
fn current_char_conversion(cx: &mut Context, arguments: &[Cell]) -> Outcome {
    let given = |term: Cell| match as_character(&cx.heap, term) {
        None if !term.is(Tag::Ref) => Err(Error::Type("character", term)),
        character => Ok(character),
    };
    let named = given(arguments[0])?.or(given(arguments[1])?);
    let mut pairs = cx.syntax.read_options.conversions.clone();
    if let Some(character) = named {
        pairs.entry(character).or_insert(character);
    }
    let mut atom = |character: char| cx.heap.spell_character(character, Spelling::Chars);
    let rows = pairs.into_iter().map(|(from, to)| [atom(from), atom(to)]);
    let rows = rows.collect();
    cx.matching_rows([arguments[0], arguments[1]], rows)
}
