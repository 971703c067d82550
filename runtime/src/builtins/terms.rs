//! Builds, takes apart and copies terms.

use aipsim::{AluOp, Atom, Cell, Functor, Number, Tag, Terms};

use super::Builtin;
use super::Run::{InContext, OnHeap};
use crate::arithmetic::apply_binary;
use crate::context::Context;
use crate::error::{Error, Outcome};
use crate::heap::Heap;
use crate::heap::{ListEnd, VariableSearch};

#[rustfmt::skip]
pub(super) const TABLE: &[Builtin] = &[
    Builtin::iso("functor", "?Term, ?Name, ?Arity", "Term has this name and arity.", OnHeap(functor)),
    Builtin::iso("arg", "+Index, +Term, ?Argument",
        "Argument is the argument of Term at Index, counting from 1.", InContext(arg)),
    Builtin::iso("=..", "?Term, ?List", "List is the name of Term and then its arguments.", OnHeap(univ)),
    Builtin::extra("compound_name_arity", "?Compound, ?Name, ?Arity",
        "As functor/3, for a compound term only, which may be `name()`.",
        OnHeap(compound_name_arity)),
    Builtin::extra("compound_name_arguments", "?Compound, ?Name, ?Arguments",
        "Compound has this name and this list of arguments.", OnHeap(compound_name_arguments)),
    Builtin::iso("copy_term", "@Term, ?Copy",
        "Copy is Term with new variables, which have copies of the old ones' attributes.",
        OnHeap(|heap, args| heap.copy_term(args[0], true, true).map(|copy| heap.unify(args[1], copy)))),
    Builtin::extra("copy_term_nat", "@Term, ?Copy", "As copy_term/2, but without attributes.",
        OnHeap(|heap, args| heap.copy_term(args[0], false, true).map(|copy| heap.unify(args[1], copy)))),
    Builtin::extra("duplicate_term", "@Term, ?Copy",
        "As copy_term/2, but even a ground term is copied, so that setarg/3 leaves it alone.",
        OnHeap(|heap, args| heap.copy_term(args[0], true, false).map(|copy| heap.unify(args[1], copy)))),
    Builtin::iso("term_variables", "@Term, ?Variables",
        "Variables lists the variables of Term in order of first appearance.",
        OnHeap(|heap, args| {
            heap.partial_list_argument(args[1])?;
            term_variables(heap, &[args[0], args[1], Cell::NIL])
        })),
    Builtin::extra("term_variables", "@Term, -Variables, ?Tail",
        "As term_variables/2, with a list that ends in Tail.", OnHeap(term_variables)),
    Builtin::later("term_singletons", "@Term, -Variables", "Variables lists those that occur just once in Term.",
        OnHeap(|heap, args| {
            let (singletons, mut variables) = (heap.singletons(args[0]), heap.term_variables(args[0]));
            variables.retain(|it| singletons.contains(it));
            unify_list(heap, args[1], variables, Cell::NIL)
        })),
    Builtin::extra("term_attvars", "@Term, -Variables",
        "Variables lists the attributed variables in Term and in their attributes.", OnHeap(term_attvars)),
    Builtin::later("term_size", "@Term, -Cells",
        "Term would take Cells words of SWI-Prolog's heap. A compound that is shared counts once.",
        OnHeap(|heap, args| heap.term_size(args[0]).map(|cells| heap.unify_count(args[1], cells)))),
    Builtin::extra("numbervars", "?Term", "As numbervars/3, from 0.",
        OnHeap(|heap, args| number_variables(heap, args[0], Number::Integer(0)).map(|_| true))),
    Builtin::extra("numbervars", "?Term, +Start, -End",
        "Binds the variables of Term to '$VAR'(Start) and so on; End is the next number.",
        OnHeap(numbervars)),
    Builtin::extra("term_hash", "@Term, -Hash",
        "Hash is an integer that is the same in every run, or stays unbound if Term is not ground.",
        OnHeap(|heap, args| if heap.is_ground(args[0]) { variant_hash(heap, args) } else { Ok(true) })),
    Builtin::extra("variant_hash", "@Term, -Hash",
        "Hash is an integer that all variants of Term share.", OnHeap(variant_hash)),
    Builtin::extra("length", "?List, ?Length",
        "List has Length items. With both open, it gives ever longer lists.", InContext(length)),
];

fn functor(heap: &mut Heap, args: &[Cell]) -> Outcome {
    let (term, name, arity) = (args[0], args[1], args[2]);
    if !term.is(Tag::Ref) {
        let found = heap.functor(term).map_or((term, 0), |functor| {
            (functor.name().into(), functor.arity())
        });
        return Ok(heap.unify(name, found.0) && heap.unify_count(arity, found.1));
    }
    if name.is(Tag::Ref) || arity.is(Tag::Ref) {
        return Err(Error::Instantiation);
    }
    if name.is_compound() {
        return Err(Error::Type("atomic", name));
    }
    let built = match heap.count_argument(arity)? {
        0 => name,
        arity => {
            let functor = new_functor(heap, name, arity)?;
            heap.skeleton(functor)?
        }
    };
    Ok(heap.unify(term, built))
}

/// Checks the name and arity of a compound that is about to be built, and charges for it.
fn new_functor(heap: &mut Heap, name: Cell, arity: usize) -> Result<Functor, Error> {
    let name = heap.atom_argument(name)?;
    if arity > Functor::MAX_ARITY {
        return Err(Error::Representation("max_arity"));
    }
    heap.charge(arity);
    Ok(Functor::new(name, arity))
}

fn arg(cx: &mut Context, args: &[Cell]) -> Outcome {
    let heap = &mut cx.heap;
    if args[0].is(Tag::Ref) && !args[1].is(Tag::Ref) && heap.is_swi() {
        if !args[1].is_compound() {
            return Err(Error::Type("compound", args[1]));
        }
        let has_arguments = heap.without_empty_brackets(args[1]) == args[1];
        return Ok(
            has_arguments && next_argument(cx, &[args[0], args[1], args[2], Cell::integer(0)])?
        );
    }
    heap.unify_argument(args)
}

/// The state is the arguments of `arg/3`, and how many arguments of the term have been given.
fn next_argument(cx: &mut Context, state: &[Cell]) -> Outcome {
    let given = cx.heap.count_argument(state[3])?;
    if given + 1 < cx.heap.arguments(state[1]).len() {
        let next = Cell::integer(given as i64 + 1);
        cx.on_retry(next_argument, &[state[0], state[1], state[2], next]);
    }
    let argument = cx.heap.argument(state[1], given);
    Ok(cx.heap.unify_count(state[0], given + 1) && cx.heap.unify(state[2], argument))
}

fn univ(heap: &mut Heap, args: &[Cell]) -> Outcome {
    let (term, list) = (args[0], args[1]);
    if !term.is(Tag::Ref) {
        heap.partial_list_argument(list)?;
        let name = heap
            .functor(term)
            .map_or(term, |functor| functor.name().into());
        Heap::check_system(size_of_val(heap.arguments(term)))?;
        let items: Vec<Cell> = [name].iter().chain(heap.arguments(term)).copied().collect();
        return unify_list(heap, list, items, Cell::NIL);
    }
    let built = match heap.list_argument(list)?[..] {
        [] => return Err(Error::Domain("non_empty_list", list)),
        [name] if name.is(Tag::Ref) || name.is_compound() => {
            return Err(heap.expected("atomic", name));
        }
        [name] => name,
        [name, ref arguments @ ..] => {
            let functor = new_functor(heap, name, arguments.len())?;
            heap.compound(functor.name(), arguments)?
        }
    };
    Ok(heap.unify(term, built))
}

fn unify_list(heap: &mut Heap, list: Cell, items: Vec<Cell>, tail: Cell) -> Outcome {
    heap.charge(items.len());
    let built = heap.list_with_tail(items, tail)?;
    Ok(heap.unify(list, built))
}

/// Runs a builtin on a compound term and its name. `none` is what its last argument is for `name()`.
fn on_compound(
    heap: &mut Heap,
    args: &[Cell],
    none: Cell,
    run: impl FnOnce(&mut Heap) -> Outcome,
) -> Outcome {
    if args[0].is(Tag::Ref) && args[2] == none {
        let name = heap.atom_argument(args[1])?;
        let built = heap.compound(Atom::NO_ARGUMENTS, &[name.into()])?;
        return Ok(heap.unify(args[0], built));
    }
    if !args[0].is(Tag::Ref) && !args[0].is_compound() {
        return Err(Error::Type("compound", args[0]));
    }
    match heap.without_empty_brackets(args[0]) {
        name if name != args[0] => Ok(heap.unify(args[1], name) && heap.unify(args[2], none)),
        _ => run(heap),
    }
}

fn compound_name_arity(heap: &mut Heap, args: &[Cell]) -> Outcome {
    on_compound(heap, args, Cell::integer(0), |heap| functor(heap, args))
}

fn compound_name_arguments(heap: &mut Heap, args: &[Cell]) -> Outcome {
    on_compound(heap, args, Cell::NIL, |heap| {
        let list = heap.compound(Atom::DOT, &args[1..])?;
        univ(heap, &[args[0], list])
    })
}

fn term_variables(heap: &mut Heap, args: &[Cell]) -> Outcome {
    let variables = heap.term_variables(args[0]);
    unify_list(heap, args[1], variables, args[2])
}

fn term_attvars(heap: &mut Heap, args: &[Cell]) -> Outcome {
    let (mut search, mut attributed, mut next) = (VariableSearch::default(), Vec::new(), 0);
    search.add(heap, args[0]);
    while let Some(&variable) = search.found.get(next) {
        let attributes = heap.attributes(variable);
        if attributes != Cell::NIL {
            attributed.push(variable);
            search.add(heap, attributes);
        }
        next += 1;
    }
    unify_list(heap, args[1], attributed, Cell::NIL)
}

fn numbervars(heap: &mut Heap, args: &[Cell]) -> Outcome {
    let start = match heap.number(args[1]) {
        None | Some(Number::Float(_)) => return Err(heap.expected("integer", args[1])),
        Some(integer) => integer,
    };
    let end = number_variables(heap, args[0], start)?;
    let end = heap.new_number(&end)?;
    Ok(heap.unify(args[2], end))
}

fn number_variables(heap: &mut Heap, term: Cell, mut next: Number) -> Result<Number, Error> {
    let variables = heap.term_variables(term);
    for variable in variables {
        let number = heap.new_number(&next)?;
        let name = heap.compound(Atom::NUMBERED_VARIABLE, &[number])?;
        heap.unify(variable, name);
        next = apply_binary(heap, AluOp::Add, next, Number::Integer(1))?;
    }
    Ok(next)
}

fn variant_hash(heap: &mut Heap, args: &[Cell]) -> Outcome {
    let hash = heap.variant_hash(args[0])? & Cell::MAX_INTEGER as u64;
    Ok(heap.unify_count(args[1], hash as usize))
}

fn length(cx: &mut Context, args: &[Cell]) -> Outcome {
    let heap = &mut cx.heap;
    let wanted = heap.optional_count(args[1])?;
    let (known, end) = heap.list_length(args[0]);
    heap.charge(known);
    match (end, wanted) {
        (ListEnd::Nil, _) => Ok(heap.unify_count(args[1], known)),
        (ListEnd::Improper, _) => Err(Error::Type("list", args[0])),
        (ListEnd::Variable(tail), Some(wanted)) => {
            Ok(wanted >= known && extend(heap, tail, wanted - known)?)
        }
        // No list is also its own length, but the search for one would never end.
        (ListEnd::Variable(tail), None) if tail == args[1] => Err(Error::Resource("finite_memory")),
        (ListEnd::Variable(tail), None) => {
            let known = Cell::integer(known as i64);
            longer_list(cx, &[tail, args[1], known, Cell::integer(0)])
        }
    }
}

/// The state is the open tail, the length to bind, the items before the tail, and those to add.
fn longer_list(cx: &mut Context, state: &[Cell]) -> Outcome {
    let known = cx.heap.count_argument(state[2])?;
    let added = cx.heap.count_argument(state[3])?;
    let one_more = Cell::integer(added as i64 + 1);
    cx.on_retry(longer_list, &[state[0], state[1], state[2], one_more]);
    Ok(extend(&mut cx.heap, state[0], added)? && cx.heap.unify_count(state[1], known + added))
}

/// Binds `tail` to a list of new variables.
fn extend(heap: &mut Heap, tail: Cell, count: usize) -> Outcome {
    let list = heap.reserve(count.saturating_mul(2))?.variable_list(count);
    heap.charge(count);
    Ok(heap.unify(tail, list))
}
