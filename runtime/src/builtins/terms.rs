//! Builds, takes apart and copies terms.

use aipsim::{AluOp, Atom, Cell, Functor, Number, Tag, Terms};

use super::Builtin;
use crate::term::{ListEnd, VariableSearch};
use crate::{Error, Machine, Outcome};

#[rustfmt::skip]
pub(super) const TABLE: &[Builtin] = &[
    Builtin::iso("functor", "?Term, ?Name, ?Arity", "Term has this name and arity.", functor),
    Builtin::iso("arg", "+Index, +Term, ?Argument",
        "Argument is the argument of Term at Index, counting from 1.", arg),
    Builtin::iso("=..", "?Term, ?List", "List is the name of Term and then its arguments.", univ),
    Builtin::extra("compound_name_arity", "?Compound, ?Name, ?Arity",
        "As functor/3, for a compound term only.",
        |m, args| only_compound(m, args[0], |m| functor(m, args))),
    Builtin::extra("compound_name_arguments", "?Compound, ?Name, ?Arguments",
        "Compound has this name and this list of arguments.", compound_name_arguments),
    Builtin::iso("copy_term", "@Term, ?Copy",
        "Copy is Term with new variables, which have copies of the old ones' attributes.",
        |m, args| m.copy_term(args[0], true, true).map(|copy| m.unify(args[1], copy))),
    Builtin::extra("copy_term_nat", "@Term, ?Copy", "As copy_term/2, but without attributes.",
        |m, args| m.copy_term(args[0], false, true).map(|copy| m.unify(args[1], copy))),
    Builtin::extra("duplicate_term", "@Term, ?Copy",
        "As copy_term/2, but even a ground term is copied, so that setarg/3 leaves it alone.",
        |m, args| m.copy_term(args[0], true, false).map(|copy| m.unify(args[1], copy))),
    Builtin::iso("term_variables", "@Term, ?Variables",
        "Variables lists the variables of Term in order of first appearance.",
        |m, args| {
            m.partial_list_argument(args[1])?;
            term_variables(m, &[args[0], args[1], Cell::NIL])
        }),
    Builtin::extra("term_variables", "@Term, -Variables, ?Tail",
        "As term_variables/2, with a list that ends in Tail.", term_variables),
    Builtin::extra("term_attvars", "@Term, -Variables",
        "Variables lists the attributed variables in Term and in their attributes.", term_attvars),
    Builtin::extra("numbervars", "?Term", "As numbervars/3, from 0.",
        |m, args| number_variables(m, args[0], Number::Integer(0)).map(|_| true)),
    Builtin::extra("numbervars", "?Term, +Start, -End",
        "Binds the variables of Term to '$VAR'(Start) and so on; End is the next number.",
        numbervars),
    Builtin::extra("term_hash", "@Term, -Hash",
        "Hash is an integer that is the same in every run, or stays unbound if Term is not ground.",
        |m, args| if m.is_ground(args[0]) { variant_hash(m, args) } else { Ok(true) }),
    Builtin::extra("variant_hash", "@Term, -Hash",
        "Hash is an integer that all variants of Term share.", variant_hash),
    Builtin::extra("length", "?List, ?Length",
        "List has Length items. With both open, it gives ever longer lists.", length),
];

fn functor(m: &mut Machine, args: &[Cell]) -> Outcome {
    let (term, name, arity) = (args[0], args[1], args[2]);
    if !term.is(Tag::Ref) {
        let found = m.functor(term).map_or((term, 0), |functor| {
            (functor.name().into(), functor.arity())
        });
        return Ok(m.unify(name, found.0) && m.unify_count(arity, found.1));
    }
    if name.is(Tag::Ref) || arity.is(Tag::Ref) {
        return Err(Error::Instantiation);
    }
    if name.is_compound() {
        return Err(Error::Type("atomic", name));
    }
    let built = match m.count_argument(arity)? {
        0 => name,
        arity => {
            let functor = new_functor(m, name, arity)?;
            m.skeleton(functor)
        }
    };
    Ok(m.unify(term, built))
}

/// Checks the name and arity of a compound that is about to be built, and that it fits in memory.
fn new_functor(m: &mut Machine, name: Cell, arity: usize) -> Result<Functor, Error> {
    let name = m.atom_argument(name)?;
    if arity > Functor::MAX_ARITY {
        return Err(Error::Representation("max_arity"));
    }
    m.reserve(1 + arity)?;
    m.charge(arity);
    Ok(Functor::new(name, arity))
}

fn arg(m: &mut Machine, args: &[Cell]) -> Outcome {
    if args[0].is(Tag::Ref) || args[1].is(Tag::Ref) {
        return Err(Error::Instantiation);
    }
    m.integer_argument(args[0])?;
    if !args[1].is_compound() {
        return Err(Error::Type("compound", args[1]));
    }
    let index = m.count_argument(args[0])?.wrapping_sub(1);
    let argument = m.arguments(args[1]).get(index).copied();
    Ok(argument.is_some_and(|argument| m.unify(args[2], argument)))
}

fn univ(m: &mut Machine, args: &[Cell]) -> Outcome {
    let (term, list) = (args[0], args[1]);
    if !term.is(Tag::Ref) {
        m.partial_list_argument(list)?;
        let name = m
            .functor(term)
            .map_or(term, |functor| functor.name().into());
        let items: Vec<Cell> = [name].iter().chain(m.arguments(term)).copied().collect();
        return unify_list(m, list, items, Cell::NIL);
    }
    let built = match m.list_argument(list)?[..] {
        [] => return Err(Error::Domain("non_empty_list", list)),
        [name] if name.is(Tag::Ref) || name.is_compound() => return Err(m.expected("atomic", name)),
        [name] => name,
        [name, ref arguments @ ..] => {
            let functor = new_functor(m, name, arguments.len())?;
            m.compound(functor.name(), arguments)
        }
    };
    Ok(m.unify(term, built))
}

fn unify_list(m: &mut Machine, list: Cell, items: Vec<Cell>, tail: Cell) -> Outcome {
    m.reserve(2 * items.len())?;
    m.charge(items.len());
    let built = m.list_with_tail(items, tail);
    Ok(m.unify(list, built))
}

/// Runs a builtin, and checks that `term` is a compound afterwards.
fn only_compound(
    m: &mut Machine,
    term: Cell,
    run: impl FnOnce(&mut Machine) -> Outcome,
) -> Outcome {
    let succeeded = run(m)?;
    match m.deref(term) {
        term if term.is_compound() || term.is(Tag::Ref) => Ok(succeeded),
        term => Err(Error::Type("compound", term)),
    }
}

fn compound_name_arguments(m: &mut Machine, args: &[Cell]) -> Outcome {
    let list = m.compound(Atom::DOT, &args[1..]);
    only_compound(m, args[0], |m| univ(m, &[args[0], list]))
}

fn term_variables(m: &mut Machine, args: &[Cell]) -> Outcome {
    let variables = m.term_variables(args[0]);
    unify_list(m, args[1], variables, args[2])
}

fn term_attvars(m: &mut Machine, args: &[Cell]) -> Outcome {
    let (mut search, mut attributed, mut next) = (VariableSearch::default(), Vec::new(), 0);
    search.add(m, args[0]);
    while let Some(&variable) = search.found.get(next) {
        let attributes = m.attributes(variable);
        if attributes != Cell::NIL {
            attributed.push(variable);
            search.add(m, attributes);
        }
        next += 1;
    }
    unify_list(m, args[1], attributed, Cell::NIL)
}

fn numbervars(m: &mut Machine, args: &[Cell]) -> Outcome {
    let start = match m.number(args[1]) {
        None | Some(Number::Float(_)) => return Err(m.expected("integer", args[1])),
        Some(integer) => integer,
    };
    let end = number_variables(m, args[0], start)?;
    let end = m.new_number(&end);
    Ok(m.unify(args[2], end))
}

fn number_variables(m: &mut Machine, term: Cell, mut next: Number) -> Result<Number, Error> {
    let variables = m.term_variables(term);
    m.reserve(variables.len() * (1 + next.box_cells()))?;
    for variable in variables {
        let number = m.new_number(&next);
        let name = m.compound(Atom::NUMBERED_VARIABLE, &[number]);
        m.unify(variable, name);
        next = m.apply_binary(AluOp::Add, next, Number::Integer(1))?;
    }
    Ok(next)
}

fn variant_hash(m: &mut Machine, args: &[Cell]) -> Outcome {
    let hash = m.variant_hash(args[0])? & Cell::MAX_INTEGER as u64;
    Ok(m.unify_count(args[1], hash as usize))
}

fn length(m: &mut Machine, args: &[Cell]) -> Outcome {
    let (wanted, mut known) = (m.optional_count(args[1])?, 0);
    let end = m.walk_list(args[0], |_| known += 1);
    m.charge(known);
    match (end, wanted) {
        (ListEnd::Nil, _) => Ok(m.unify_count(args[1], known)),
        (ListEnd::Improper, _) => Err(Error::Type("list", args[0])),
        (ListEnd::Variable(tail), Some(wanted)) => {
            Ok(wanted >= known && extend(m, tail, wanted - known)?)
        }
        // No list is also its own length, but the search for one would never end.
        (ListEnd::Variable(tail), None) if tail == args[1] => Err(Error::Resource("finite_memory")),
        (ListEnd::Variable(tail), None) => longer_list(
            m,
            &[tail, args[1], Cell::integer(known as i64), Cell::integer(0)],
        ),
    }
}

/// The state is the open tail, the length to bind, the items before the tail, and those to add.
fn longer_list(m: &mut Machine, state: &[Cell]) -> Outcome {
    let (known, added) = (m.count_argument(state[2])?, m.count_argument(state[3])?);
    m.on_retry(
        longer_list,
        &[
            state[0],
            state[1],
            state[2],
            Cell::integer(added as i64 + 1),
        ],
    );
    Ok(extend(m, state[0], added)? && m.unify_count(state[1], known + added))
}

/// Binds `tail` to a list of new variables.
fn extend(m: &mut Machine, tail: Cell, count: usize) -> Outcome {
    if count > m.options.memory_limit {
        return Err(Error::MEMORY);
    }
    m.reserve(2 * count)?;
    m.charge(count);
    let state = &mut *m.aip.state;
    let link = |remaining: usize, at| {
        if remaining == 0 {
            Cell::NIL
        } else {
            Cell::pointer(Tag::List, at)
        }
    };
    let list = link(count, state.h);
    for remaining in (0..count).rev() {
        state.new_variable();
        state.push_heap(link(remaining, state.h.plus(1)));
    }
    Ok(m.unify(tail, list))
}
