//! Walks a body from left to right, and rewrites each call that has a goal among its arguments.

use aipsim::{Atom, Cell, Functor, Tag, Terms};

use super::closures::{self, PlacedLambda};
use super::draft::Draft;
use super::meta::{self, MetaPredicate, Use};
use super::{loops, shapes, usage};
use crate::ir::passes::Passes;
use crate::lower::control::NEGATION;

/// The walk recurses once for each level of control, and leaves what lies deeper as it is.
const MAX_NESTING: usize = 100;
/// A call is left alone if its helpers might need more arguments than this.
const MAX_CAPTURED: usize = 200;

/// A call of a predicate that calls some of its arguments.
struct MetaCall {
    term: Cell,
    uses: Vec<Use>,
    callee: Callee,
}

#[derive(Clone, Copy, PartialEq)]
enum Callee {
    Builtin,
    Library,
    Program,
}

/// The body of a clause with its goal arguments lifted. `is_entry` says whether nothing can run
/// between the call of the predicate and this body.
pub fn clause_body(draft: &mut Draft, term: Cell, is_entry: bool) -> Cell {
    match meta_call(draft, term) {
        Some(call) if is_entry && call.callee != Callee::Builtin => lift_call(draft, &call),
        _ => body(draft, term, 0),
    }
}

fn body(draft: &mut Draft, mut term: Cell, nesting: usize) -> Cell {
    if nesting > MAX_NESTING {
        draft.touch(term);
        return term;
    }
    let mut constructs = Vec::new();
    while shapes::is_construct(&draft.record, term) {
        let left = draft.record.argument(term, 0);
        constructs.push((term, body(draft, left, nesting + 1)));
        term = draft.record.argument(term, 1);
    }
    let last = goal(draft, term, nesting);
    let rebuild = |right, (term, left)| draft.with_arguments(term, &[left, right]);
    constructs.into_iter().rev().fold(last, rebuild)
}

fn goal(draft: &mut Draft, term: Cell, nesting: usize) -> Cell {
    let Some(call) = meta_call(draft, term) else {
        draft.touch(term);
        return term;
    };
    let touched = draft.touched.len();
    let lifted = if is_in_line(draft, &call) {
        let mut parts = draft.record.arguments(term).to_vec();
        for part in &mut parts {
            *part = body(draft, *part, nesting + 1);
        }
        draft.with_arguments(term, &parts)
    } else if call.callee != Callee::Builtin
        && has_work(draft, &call)
        && draft.around.program.may_reload()
    {
        set_apart(draft, &call)
    } else {
        lift_call(draft, &call)
    };
    match call.uses.iter().rposition(|&it| it == Use::Undone) {
        None => draft.touch(lifted),
        Some(last) => {
            draft.touched.truncate(touched);
            for position in last + 1..call.uses.len() {
                draft.touch(draft.record.argument(term, position));
            }
        }
    }
    lifted
}

fn meta_call(draft: &Draft, term: Cell) -> Option<MetaCall> {
    let (record, program, atoms) = (&draft.record, draft.around.program, &*draft.around.atoms);
    let key = draft.key_of(record.functor(term)?);
    let (uses, callee) = match MetaPredicate::reached(program, atoms, key) {
        Some(meta) if meta.library.is_some() => (meta.uses, Callee::Library),
        Some(meta) => (meta.uses, Callee::Builtin),
        None => {
            let use_of = |(position, &argument)| match meta::looks_liftable(record, atoms, argument)
            {
                true => usage::of_argument(program, atoms, key, position),
                false => Use::Data,
            };
            let arguments = record.arguments(term).iter().enumerate();
            (arguments.map(use_of).collect(), Callee::Program)
        }
    };
    let calls_some = uses.iter().any(|&it| it != Use::Data);
    calls_some.then_some(MetaCall { term, uses, callee })
}

/// Whether the later stages compile the goals of a call where they stand.
fn is_in_line(draft: &Draft, call: &MetaCall) -> bool {
    let (record, around) = (&draft.record, &draft.around);
    let functor = record.functor(call.term).expect("a callable term");
    let is_known = |&it: &Cell| it.is(Tag::Ref) || shapes::is_body(record, it);
    call.callee == Callee::Builtin
        && meta::is_control(around.atoms, functor)
        && (functor == NEGATION || around.passes.contains(Passes::UNFOLD))
        && record.arguments(call.term).iter().all(is_known)
}

fn loop_of(draft: &Draft, call: &MetaCall) -> Option<loops::Loop> {
    loops::recognise(draft, call.term).filter(|_| call.callee == Callee::Library)
}

/// The part of an argument that is to become a helper, if any is.
fn liftable_part(draft: &Draft, call: &MetaCall, position: usize) -> Option<Cell> {
    let argument = draft.record.argument(call.term, position);
    let goal = match call.uses[position] {
        Use::Data => return None,
        Use::Closure(extra) => return closures::lambda(draft, argument, extra).map(|_| argument),
        Use::Quantified => shapes::without_carets(&draft.record, argument),
        // `aggregate_all/3` passes over `^`, which to `findall/3` is an unknown predicate.
        Use::Undone if call.callee == Callee::Library => {
            shapes::without_carets(&draft.record, argument)
        }
        Use::Undone | Use::Once | Use::Later | Use::Whole => argument,
    };
    meta::gains_by_compiling(&draft.record, draft.around.atoms, goal).then_some(goal)
}

fn has_work(draft: &Draft, call: &MetaCall) -> bool {
    let arguments = draft.record.arguments(call.term);
    let width = draft.census(call.term).len() + draft.record.arguments(arguments[0]).len();
    let is_liftable = |position| liftable_part(draft, call, position).is_some();
    width <= MAX_CAPTURED
        && (loop_of(draft, call).is_some() || (0..arguments.len()).any(is_liftable))
}

/// Moves a whole call to a helper. The callee may be redefined while the clause is running, whose
/// code cannot be replaced then. The helper's can, up to the moment of the call.
fn set_apart(draft: &mut Draft, call: &MetaCall) -> Cell {
    let mut outputs = Vec::new();
    for (&usage, &argument) in call.uses.iter().zip(draft.record.arguments(call.term)) {
        let lambda = match usage {
            Use::Closure(extra) => closures::lambda(draft, argument, extra),
            _ => None,
        };
        let exposed = lambda.map_or(argument, |it| it.free);
        outputs.extend(draft.census(exposed).into_keys());
    }
    let mut shared = draft.inputs_and_outputs(call.term);
    shared.retain(|it| draft.touched.contains(it) || outputs.contains(it));
    call_of_rule(draft, &shared, call.term)
}

fn call_of_rule(draft: &mut Draft, variables: &[Cell], body: Cell) -> Cell {
    let name = draft.rule(variables, body);
    draft.record.add_compound(name, variables)
}

fn lift_call(draft: &mut Draft, call: &MetaCall) -> Cell {
    if !has_work(draft, call) {
        return call.term;
    }
    if let Some(kind) = loop_of(draft, call) {
        return loops::write_out(draft, call.term, kind);
    }
    let mut arguments = draft.record.arguments(call.term).to_vec();
    for (position, argument) in arguments.iter_mut().enumerate() {
        if let Some(part) = liftable_part(draft, call, position) {
            let lifted = lift_part(draft, part, call.uses[position], call.term);
            *argument = with_carets_of(draft, *argument, lifted);
        }
    }
    draft.with_arguments(call.term, &arguments)
}

fn lift_part(draft: &mut Draft, part: Cell, usage: Use, call: Cell) -> Cell {
    let variables = match usage {
        Use::Closure(extra) => {
            let lambda = PlacedLambda::new(draft, part, extra, call);
            return lambda.map_or(part, |it| it.as_closure(draft));
        }
        Use::Undone => draft.inputs(part, call),
        Use::Once | Use::Later => draft.inputs_and_outputs(part),
        Use::Whole | Use::Quantified | Use::Data => draft.census(part).into_keys().collect(),
    };
    call_of_rule(draft, &variables, part)
}

/// Puts a goal in place of that of `A^B^Goal`.
fn with_carets_of(draft: &mut Draft, mut quantified: Cell, goal: Cell) -> Cell {
    let mut bound = Vec::new();
    while draft.record.functor(quantified) == Some(Functor::new(Atom::CARET, 2)) {
        bound.push(draft.record.argument(quantified, 0));
        quantified = draft.record.argument(quantified, 1);
    }
    let quantify = |goal, variables| draft.record.add_compound(Atom::CARET, &[variables, goal]);
    bound.into_iter().rev().fold(goal, quantify)
}
