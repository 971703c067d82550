//! The loops of `library(apply)` and `library(aggregate)`, written out for a goal that is known.
//! Each does what the library's clauses do, in the same order.
//!
//! ```text
//! maplist(scale(K), Xs, Ys)     =>     h([], [], _).
//!                                      h([X|Xs], [Y|Ys], K) :- scale(K, X, Y), h(Xs, Ys, K).
//! ```

use aipsim::{Atom, Cell, Functor, ProcedureKey, Terms};

use super::closures::{self, Application, PlacedLambda};
use super::draft::Draft;
use super::shapes;

/// The calls by which `aggregate_all/3` comes to a total. Each `^` repeats the last.
const CALLS_OF_TOTAL: [(&str, usize); 7] = [
    ("aggregate_all", 3),
    ("plan", 3),
    ("simple_plan", 3),
    ("running_total", 3),
    ("without_carets", 2),
    ("without_carets", 4),
    ("without_carets", 4),
];

/// A call that can be written out.
#[derive(Clone, Copy)]
pub enum Loop {
    /// Over lists, with a closure that takes so many arguments.
    Lists(Walk, usize),
    /// `aggregate_all/3` that adds up an expression over the solutions of a body.
    Total { addend: Cell, body: Cell },
}

/// What a loop over lists does with each element.
#[derive(Clone, Copy, PartialEq)]
pub enum Walk {
    Map,
    Fold,
    Include,
    Exclude,
    Partition,
    Convert,
}

/// The loop that a call of one of the system's meta-predicates is, if its goal is known.
pub fn recognise(draft: &Draft, call: Cell) -> Option<Loop> {
    let (record, atoms) = (&draft.record, &*draft.around.atoms);
    let name_of = |term| record.functor(term).map(|it| atoms.text(it.name()));
    let arguments = record.arguments(call);
    let (walk, extra) = match (name_of(call)?, arguments.len()) {
        ("maplist", arity) => (Walk::Map, arity - 1),
        ("foldl", arity) => (Walk::Fold, arity - 1),
        ("include", _) => (Walk::Include, 1),
        ("exclude", _) => (Walk::Exclude, 1),
        ("partition", 4) => (Walk::Partition, 1),
        ("convlist", _) => (Walk::Convert, 2),
        ("aggregate_all", 3) => {
            let addend = match (name_of(arguments[0])?, record.arguments(arguments[0])) {
                ("count", []) => Cell::integer(1),
                ("sum", &[addend]) => addend,
                _ => return None,
            };
            let body = shapes::without_carets(record, arguments[1]);
            let is_known = shapes::is_body(record, body) && name_of(body) != Some(":");
            return is_known.then_some(Loop::Total { addend, body });
        }
        _ => return None,
    };
    shapes::extends_plainly(record, arguments[0], extra).then_some(Loop::Lists(walk, extra))
}

/// The goal that replaces a call.
pub fn write_out(draft: &mut Draft, call: Cell, kind: Loop) -> Cell {
    match kind {
        Loop::Lists(walk, extra) => {
            let functor = draft.record.functor(call).expect("a callable term");
            let name = draft.around.atoms.text(functor.name()).to_owned();
            let goals = [
                draft.inference("apply", &name, functor.arity()),
                over_lists(draft, call, walk, extra),
            ];
            draft.conjunction(&goals)
        }
        Loop::Total { addend, body } => total(draft, call, addend, body),
    }
}

fn over_lists(draft: &mut Draft, call: Cell, walk: Walk, extra: usize) -> Cell {
    let closure = draft.record.argument(call, 0);
    let Some(lambda) = PlacedLambda::new(draft, closure, extra, call) else {
        let step = closures::partial_goal(draft, closure, extra, call);
        return call_of_loop(draft, call, walk, &step);
    };
    let step = lambda.with_copy(draft);
    if lambda.globals.is_empty() || draft.around.program.may_assign() {
        return call_of_loop(draft, call, walk, &step);
    }
    // Globals that are ground stay so, and one look at them serves the whole list. An empty list
    // must not pay even for that.
    let plain_step = lambda.without_copy(draft);
    let plain = call_of_loop(draft, call, walk, &plain_step);
    let copying = call_of_loop(draft, call, walk, &step);
    let list = draft.record.argument(call, 1);
    let globals = draft.term("globals", &lambda.globals);
    let tests = [
        draft.term("\\==", &[list, Cell::NIL]),
        draft.term("ground", &[globals]),
    ];
    let are_ground = draft.conjunction(&tests);
    let otherwise = draft.if_then_else(are_ground, plain, copying);
    let are_atomic = closures::all_atomic(draft, &lambda.globals);
    draft.if_then_else(are_atomic, plain, otherwise)
}

/// Makes the helper of a loop. It takes the call's arguments but the closure, and then what the
/// closure has captured.
fn call_of_loop(draft: &mut Draft, call: Cell, walk: Walk, step: &Application) -> Cell {
    let (original, arity) = match walk {
        Walk::Map => ("map", step.arguments.len() + 1),
        Walk::Fold => ("fold", step.arguments.len() + 1),
        Walk::Include | Walk::Exclude | Walk::Partition => ("split", 4),
        Walk::Convert => ("convert", 3),
    };
    let [module, original] = ["apply", original].map(|it| draft.around.atoms.intern_pinned(it));
    let functor = Functor::new(original, arity);
    let name = draft.helper(
        Some(ProcedureKey { module, functor }),
        |draft, name| match walk {
            Walk::Map | Walk::Fold => map_or_fold(draft, name, walk, step),
            _ => filter(draft, name, walk, step),
        },
    );
    let arguments = [&draft.record.arguments(call)[1..], &step.captured].concat();
    draft.record.add_compound(name, &arguments)
}

fn loop_goal(draft: &mut Draft, name: Atom, arguments: &[Cell], step: &Application) -> Cell {
    let arguments = [arguments, &step.parameters].concat();
    draft.record.add_compound(name, &arguments)
}

fn pair(draft: &mut Draft, first: Cell, rest: Cell) -> Cell {
    (draft.record).add_compound(Functor::LIST.name(), &[first, rest])
}

fn map_or_fold(draft: &mut Draft, name: Atom, walk: Walk, step: &Application) -> Vec<(Cell, Cell)> {
    let lists = step.arguments.len() - if walk == Walk::Fold { 2 } else { 0 };
    let (elements, states) = step.arguments.split_at(lists);
    let (mut ended, mut rests) = (vec![Cell::NIL; lists], draft.variables(lists));
    let pairs = elements.iter().zip(&rests);
    let mut going = Vec::from_iter(pairs.map(|(&first, &rest)| pair(draft, first, rest)));
    if let &[before, after] = states {
        let last = draft.variable();
        ended.extend([last, last]);
        going.extend([before, last]);
        rests.extend([after, last]);
    }
    let [ended, going, again] = [ended, going, rests].map(|it| loop_goal(draft, name, &it, step));
    let body = draft.conjunction(&[step.goal, again]);
    vec![(ended, Atom::TRUE.into()), (going, body)]
}

fn filter(draft: &mut Draft, name: Atom, walk: Walk, step: &Application) -> Vec<(Cell, Cell)> {
    // The output, if any, that gets an element when the goal succeeds, and when it fails.
    let (outputs, takers) = match walk {
        Walk::Partition => (2, [Some(0), Some(1)]),
        Walk::Exclude => (1, [None, Some(0)]),
        _ => (1, [Some(0), None]),
    };
    let (element, kept) = (step.arguments[0], step.arguments[step.arguments.len() - 1]);
    let (rest, outputs) = (draft.variable(), draft.variables(outputs));
    let [then, otherwise] = takers.map(|taker| {
        let (mut goals, mut later) = (Vec::new(), [&[rest], &outputs[..]].concat());
        if let Some(taker) = taker {
            later[1 + taker] = draft.variable();
            let list = pair(draft, kept, later[1 + taker]);
            goals.push(draft.term("=", &[outputs[taker], list]));
        }
        goals.push(loop_goal(draft, name, &later, step));
        draft.conjunction(&goals)
    });
    let going = [&[pair(draft, element, rest)], &outputs[..]].concat();
    let ended = vec![Cell::NIL; going.len()];
    let [ended, going] = [ended, going].map(|it| loop_goal(draft, name, &it, step));
    let body = draft.if_then_else(step.goal, then, otherwise);
    vec![(ended, Atom::TRUE.into()), (going, body)]
}

fn total(draft: &mut Draft, call: Cell, addend: Cell, body: Cell) -> Cell {
    let [state, before, after, result] = [(); 4].map(|()| draft.variable());
    let (one, name) = (Cell::integer(1), draft.term("total", &[]));
    let sum = draft.term("+", &[before, addend]);
    let each = [
        draft.opaque(body),
        draft.term("arg", &[one, state, before]),
        draft.term("is", &[after, sum]),
        draft.builtin("nb_setarg", &[one, state, after]),
        Atom::FAIL.into(),
    ];
    let branches = [
        draft.conjunction(&each),
        draft.term("arg", &[one, state, result]),
    ];
    let mut goals = CALLS_OF_TOTAL
        .map(|(name, arity)| draft.inference("aggregate", name, arity))
        .to_vec();
    let mut quantified = draft.record.argument(call, 1);
    while quantified != body {
        goals.push(goals[CALLS_OF_TOTAL.len() - 1]);
        quantified = draft.record.argument(quantified, 1);
    }
    goals.extend([
        draft.term("functor", &[state, name, one]),
        draft.builtin("nb_setarg", &[one, state, Cell::integer(0)]),
        draft.term(";", &branches),
    ]);
    let (whole, used) = (draft.conjunction(&goals), draft.term("-", &[addend, body]));
    let mut inputs = Vec::from_iter(draft.census(used).into_keys());
    inputs.retain(|it| draft.touched.contains(it));
    let name = draft.rule(&[&inputs[..], &[result]].concat(), whole);
    draft
        .around
        .helpers
        .last_mut()
        .expect("the new rule")
        .gathers = true;
    inputs.push(draft.record.argument(call, 2));
    draft.record.add_compound(name, &inputs)
}
