//! Declarations of predicates. Each takes one item, or a list or a conjunction of them.

use aipsim::{Atom, Cell, ProcedureKey, Tag, Terms};

use super::Builtin;
use crate::database::Properties;
use crate::{Error, Machine, Outcome};

#[rustfmt::skip]
pub(super) const TABLE: &[Builtin] = &[
    Builtin::extra("dynamic", ":Indicators", "The predicates may change while the program runs.", |machine, items| declare(machine, items[0], Properties::DYNAMIC)),
    Builtin::extra("discontiguous", ":Indicators", "Other clauses may stand between those of the predicates.", |machine, items| declare(machine, items[0], Properties::DISCONTIGUOUS)),
    Builtin::extra("multifile", ":Indicators", "The predicates may have clauses in several files.", |machine, items| declare(machine, items[0], Properties::MULTIFILE)),
    Builtin::extra("public", ":Indicators", "`clause/2` may read the predicates, though they are static.", public),
    Builtin::extra("meta_predicate", ":Heads", "Arguments marked by a digit, `:`, `^` or `//` are given the caller's module.", meta_predicate),
    Builtin::extra("mode", ":Heads", "Tells the `select` pass which arguments are usually bound (`+`) or unbound (`-`).", mode),
    Builtin::extra("module_transparent", ":Indicators", "Is accepted, and has no effect.", |_, _| Ok(true)),
    Builtin::extra("table", ":Indicators", "Raises an error: there is no tabling.", |_, items| Err(Error::Permission("table", "procedure", items[0]).explained("aipl has no tabling; library(ddb) ends on left recursion and cyclic data"))),
    Builtin::extra("style_check", "+Option", "Switches the warnings `singleton` or `discontiguous` on (`+`) or off (`-`).", style_check),
];

/// The items of a declaration, each with its module.
fn items(machine: &mut Machine, term: Cell) -> Result<Vec<(Atom, Cell)>, Error> {
    items_except(machine, term, |_, _| false)
}

/// The same, where some lists are items themselves.
pub(super) fn items_except(
    machine: &mut Machine,
    term: Cell,
    is_item: fn(&mut Machine, Cell) -> bool,
) -> Result<Vec<(Atom, Cell)>, Error> {
    if !machine.is_acyclic(term) {
        return Err(Error::Type("acyclic_term", term));
    }
    let (mut pending, mut found) = (vec![(machine.context_module(), term)], Vec::new());
    while let Some((module, term)) = pending.pop() {
        let (module, term) = machine.strip_module(module, term);
        match machine
            .parts(term, Atom::COMMA)
            .or(machine.parts(term, Atom::DOT))
        {
            Some(_) if term.is(Tag::List) && is_item(machine, term) => found.push((module, term)),
            Some([first, rest]) => pending.extend([(module, rest), (module, first)]),
            None if term == Cell::NIL => {}
            None => found.push((module, term)),
        }
    }
    Ok(found)
}

fn declare(machine: &mut Machine, term: Cell, property: Properties) -> Outcome {
    for (module, item) in items(machine, term)? {
        let key = machine.indicator_argument(module, item)?;
        // Sharing a predicate with the file that has it so far must not replace it.
        if property != Properties::MULTIFILE || machine.own_definition(key).is_none() {
            let id = machine.define_from_file(key)?;
            let has_static_clauses =
                !machine.is_dynamic(id) && machine.clauses_of(id).next().is_some();
            if property == Properties::DYNAMIC
                && has_static_clauses
                && machine.loading_module().is_none()
            {
                return Err(machine.not_modifiable(key));
            }
        }
        machine.declare(key, property)?;
    }
    Ok(true)
}

/// Unlike the declarations above, this one and the next two do not define the predicate.
fn public(machine: &mut Machine, term: &[Cell]) -> Outcome {
    for (module, item) in items(machine, term[0])? {
        let key = machine.indicator_argument(module, item)?;
        let id = machine.aip.code.procedure(key);
        machine
            .program
            .predicate_mut(id)
            .properties
            .insert(Properties::PUBLIC);
    }
    Ok(true)
}

fn meta_predicate(machine: &mut Machine, term: &[Cell]) -> Outcome {
    for (module, head) in items(machine, term[0])? {
        let key = ProcedureKey {
            module,
            functor: machine.callable_argument(head)?,
        };
        let specs: Vec<Cell> = machine
            .arguments(head)
            .iter()
            .map(|&spec| machine.deref(spec))
            .collect();
        if let Some(&spec) = specs
            .iter()
            .find(|spec| !matches!(spec.tag(), Tag::Atom | Tag::Integer))
        {
            return Err(machine.expected("meta_argument_specifier", spec));
        }
        let id = machine.aip.code.procedure(key);
        machine.program.predicate_mut(id).meta = specs;
        machine.predicate_changed(id);
    }
    Ok(true)
}

fn mode(machine: &mut Machine, term: &[Cell]) -> Outcome {
    for (module, head) in items(machine, term[0])? {
        let key = ProcedureKey {
            module,
            functor: machine.callable_argument(head)?,
        };
        let share = |&spec: &Cell| match machine.text(machine.functor(spec)?.name()) {
            "+" | "++" | "@" | "in" => Some(1.0),
            "-" | "--" | "out" => Some(0.0),
            _ => None,
        };
        let bound = machine.arguments(head).iter().map(share).collect();
        let id = machine.aip.code.procedure(key);
        machine.program.predicate_mut(id).bound = bound;
        machine.predicate_changed(id);
    }
    Ok(true)
}

fn style_check(machine: &mut Machine, option: &[Cell]) -> Outcome {
    for (_, option) in items(machine, option[0])? {
        let on = machine.parts(option, Atom::PLUS);
        let [name] = on
            .or(machine.parts(option, Atom::MINUS))
            .ok_or(Error::Domain("style_check", option))?;
        match machine.aip.atoms.text(machine.atom_argument(name)?) {
            "singleton" => machine.flags.warn_of_singletons = on.is_some(),
            "discontiguous" => machine.flags.warn_of_scattered_clauses = on.is_some(),
            _ => {}
        }
    }
    Ok(true)
}
