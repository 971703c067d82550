//! Control: calling goals, exceptions, and collecting solutions.

use aipsim::{Atom, Cell, MAX_PREDICATE_ARITY, Tag, Terms};

use super::Run::{InContext, OnHeap, WithEngine};
use super::{Builtin, lambdas};
use crate::context::Context;
use crate::engine::{Engine, Next};
use crate::error::{Error, Outcome, Stop};
use crate::heap::Heap;
use crate::inference_limit;

const CALL_HELP: &str = "Calls Goal with the further arguments added.";

#[rustfmt::skip]
pub(super) const TABLE: &[Builtin] = &[
    Builtin::iso("true", "", "Succeeds.", OnHeap(|_, _| Ok(true))),
    Builtin::extra("otherwise", "", "Succeeds.", OnHeap(|_, _| Ok(true))),
    Builtin::iso("fail", "", "Fails.", OnHeap(|_, _| Ok(false))),
    Builtin::iso("false", "", "Fails.", OnHeap(|_, _| Ok(false))),
    Builtin::iso("!", "", "Drops the choices made since the clause was chosen.", OnHeap(|_, _| Ok(true))),
    Builtin::iso(",", ":First, :Second", "Calls one goal and then the other.", InContext(|cx, goals| construct(cx, Atom::COMMA, goals))),
    Builtin::iso(";", ":Either, :Or", "Calls one goal, and on backtracking the other; or is the else of `->`.", InContext(|cx, goals| construct(cx, Atom::SEMICOLON, goals))),
    Builtin::extra("|", ":Either, :Or", "The same as `;`.", InContext(|cx, goals| construct(cx, Atom::SEMICOLON, goals))),
    Builtin::iso("->", ":Condition, :Then", "Calls Then for the first solution of Condition.", InContext(|cx, goals| construct(cx, Atom::ARROW, goals))),
    Builtin::iso("*->", ":Condition, :Then", "Calls Then for every solution of Condition.", InContext(|cx, goals| construct(cx, Atom::SOFT_ARROW, goals))),
    Builtin::iso(":", "+Module, :Goal", "Calls Goal in Module.", InContext(qualified)),
    Builtin::iso("\\+", ":Goal", "Succeeds if Goal fails.", WithEngine(not)),
    Builtin::extra("not", ":Goal", "Succeeds if Goal fails.", WithEngine(not)),
    Builtin::iso("once", ":Goal", "Calls Goal for its first solution.", WithEngine(|engine, goal| branch(engine, goal[0], Atom::TRUE, Atom::FAIL))),
    Builtin::extra("ignore", ":Goal", "Calls Goal for its first solution, and succeeds even if it has none.", WithEngine(|engine, goal| branch(engine, goal[0], Atom::TRUE, Atom::TRUE))),
    Builtin::extra("forall", ":Condition, :Action", "Action succeeds for every solution of Condition.", WithEngine(forall)),
    Builtin::iso("repeat", "", "Succeeds again on every backtracking.", InContext(repeat)),
    Builtin::iso("call", ":Goal", "Calls Goal. A cut in it is local.", InContext(|cx, goal| cx.tail_call(goal[0]))),
    Builtin::iso("call", ":Goal, ?A", CALL_HELP, InContext(call)),
    Builtin::iso("call", ":Goal, ?A, ?B", CALL_HELP, InContext(call)),
    Builtin::iso("call", ":Goal, ?A, ?B, ?C", CALL_HELP, InContext(call)),
    Builtin::iso("call", ":Goal, ?A, ?B, ?C, ?D", CALL_HELP, InContext(call)),
    Builtin::iso("call", ":Goal, ?A, ?B, ?C, ?D, ?E", CALL_HELP, InContext(call)),
    Builtin::iso("call", ":Goal, ?A, ?B, ?C, ?D, ?E, ?F", CALL_HELP, InContext(call)),
    Builtin::iso("call", ":Goal, ?A, ?B, ?C, ?D, ?E, ?F, ?G", CALL_HELP, InContext(call)),
    Builtin::iso("call", ":Goal, ?A, ?B, ?C, ?D, ?E, ?F, ?G, ?H", CALL_HELP, InContext(call)),
    Builtin::iso("call", ":Goal, ?A, ?B, ?C, ?D, ?E, ?F, ?G, ?H, ?I", CALL_HELP, InContext(call)),
    Builtin::iso("call", ":Goal, ?A, ?B, ?C, ?D, ?E, ?F, ?G, ?H, ?I, ?J", CALL_HELP, InContext(call)),
    Builtin::iso("call", ":Goal, ?A, ?B, ?C, ?D, ?E, ?F, ?G, ?H, ?I, ?J, ?K", CALL_HELP, InContext(call)),
    Builtin::later("()", ":Goal", "Calls Goal, which is how `name()` runs `name/0`.", InContext(|cx, goal| cx.tail_call(goal[0]))),
    Builtin::later("$", "", "Cuts. The rest of the clause must then succeed just once.", OnHeap(|_, _| Ok(true))),
    Builtin::later("$", ":Goal", "Calls Goal, and raises `determinism_error` if it fails or leaves a choice point.", WithEngine(deterministic_goal)),
    Builtin::extra("$checked", ":Goal, +Culprit, +Cause", "The same, with the parts of the error.", WithEngine(|engine, arguments| engine.call_checked(arguments[0], arguments[1], arguments[2]))),
    Builtin::extra("$steps", "-Count", "What a limit on inferences counts. The limit is looked at again.", OnHeap(steps)),
    Builtin::extra("apply", ":Goal, +Arguments", "Calls Goal with a list of further arguments added.", InContext(apply)),
    Builtin::extra("$lambda", "+Head, +Body, +Arguments, -Goal", "Goal is what a copy of a lambda has left to do, once it has its arguments.", OnHeap(lambdas::lambda)),
    Builtin::extra("$inference", "+Module, +Name, +Arity", "Counts the call of a library's predicate that has been written out.", OnHeap(lambdas::inference)),
    Builtin::iso("catch", ":Goal, ?Catcher, :Recovery", "Calls Goal, and Recovery if Goal throws a ball that unifies with Catcher.", WithEngine(|engine, arguments| engine.catch(arguments[0], arguments[1], arguments[2]))),
    Builtin::iso("throw", "+Ball", "Goes back to the innermost `catch/3` that takes a copy of Ball.", OnHeap(throw)),
    Builtin::extra("call_cleanup", ":Goal, :Cleanup", "Calls Goal, and Cleanup once it has ended in any way.", WithEngine(call_cleanup)),
    Builtin::iso("findall", "?Template, :Goal, ?List", "List has a copy of Template for each solution of Goal.", WithEngine(findall)),
    Builtin::extra("findall", "?Template, :Goal, ?List, ?Tail", "The same, with List ending in Tail.", WithEngine(findall)),
    Builtin::iso("halt", "", "Ends the program, with status 2 if loading has met an error.", InContext(|cx, _| Err(Stop::Halt(if cx.diagnostics.errors > 0 { 2 } else { 0 }).into()))),
    Builtin::iso("halt", "+Status", "Ends the program with an exit status.", InContext(halt)),
    Builtin::extra("garbage_collect", "", "Collects the heap, the trail and unused atoms now.", OnHeap(garbage_collect)),
    Builtin::extra("$cycle_limit", "-Old, +New", "Swaps the total of cycles at which the goal is stopped.", InContext(cycle_limit)),
];

fn construct(cx: &mut Context, name: Atom, goals: &[Cell]) -> Outcome {
    let goal = cx.heap.compound(name, goals)?;
    cx.tail_call(goal)
}

fn qualified(cx: &mut Context, arguments: &[Cell]) -> Outcome {
    cx.heap.atom_argument(arguments[0])?;
    let goal = cx.heap.compound(Atom::COLON, arguments)?;
    // A cyclic chain of modules would come back here for ever.
    let (_, inner) = cx.heap.strip_module(Atom::USER, goal);
    if cx
        .heap
        .parts(inner, Atom::COLON)
        .is_some_and(|[module, _]| module.is(Tag::Atom))
    {
        return Err(Error::Type("callable", goal));
    }
    cx.tail_call(goal)
}

fn branch(engine: &mut Engine, goal: Cell, then: Atom, otherwise: Atom) -> Result<Next, Error> {
    engine.cx.heap.callable_argument(goal)?;
    engine.if_then_else(goal, then, otherwise)
}

fn not(engine: &mut Engine, goal: &[Cell]) -> Result<Next, Error> {
    branch(engine, goal[0], Atom::FAIL, Atom::TRUE)
}

fn forall(engine: &mut Engine, goals: &[Cell]) -> Result<Next, Error> {
    let heap = &mut engine.cx.heap;
    heap.callable_argument(goals[0])?;
    let condition = heap.body(goals[0], None)?;
    let refuted = heap.compound(Atom::NOT_PROVABLE, &[goals[1]])?;
    // A cut in the condition reaches no further than the condition's own choices.
    let counterexample = heap.compound(Atom::COMMA, &[condition, refuted])?;
    not(engine, &[counterexample])
}

fn deterministic_goal(engine: &mut Engine, goal: &[Cell]) -> Result<Next, Error> {
    let cause = engine.cx.heap.atom("goal");
    engine.call_checked(goal[0], goal[0], cause)
}

fn steps(heap: &mut Heap, count: &[Cell]) -> Outcome {
    heap.request_pause();
    Ok(heap.unify_count(count[0], inference_limit::steps(heap) as usize))
}

fn repeat(cx: &mut Context, _: &[Cell]) -> Outcome {
    cx.on_retry(repeat, &[]);
    Ok(true)
}

fn call(cx: &mut Context, arguments: &[Cell]) -> Outcome {
    let (module, closure) = cx.heap.strip_module(cx.module(), arguments[0]);
    let added = &arguments[1..];
    let arity = cx.heap.callable_argument(closure)?.arity() + added.len();
    if arity > MAX_PREDICATE_ARITY {
        return Err(Error::Representation("max_arity"));
    }
    let goal = cx.heap.reserve(1 + arity)?.extended(closure, added);
    let goal = cx.heap.compound(Atom::COLON, &[module.into(), goal])?;
    cx.tail_call(goal)
}

fn apply(cx: &mut Context, arguments: &[Cell]) -> Outcome {
    let mut all = cx.heap.list_argument(arguments[1])?;
    all.insert(0, arguments[0]);
    call(cx, &all)
}

fn throw(_: &mut Heap, ball: &[Cell]) -> Outcome {
    Err(if ball[0].is(Tag::Ref) {
        Error::Instantiation
    } else {
        Error::Ball(ball[0])
    })
}

fn call_cleanup(engine: &mut Engine, goals: &[Cell]) -> Result<Next, Error> {
    let heap = &engine.cx.heap;
    heap.callable_argument(heap.strip_module(Atom::USER, goals[1]).1)?;
    engine.call_cleanup(goals[0], goals[1])
}

fn findall(engine: &mut Engine, arguments: &[Cell]) -> Result<Next, Error> {
    let (heap, tail) = (&engine.cx.heap, arguments.get(3).copied());
    heap.callable_argument(arguments[1])?;
    if tail.is_none() {
        heap.partial_list_argument(arguments[2])?;
    }
    let tail = tail.unwrap_or(Cell::NIL);
    engine.find_all(arguments[0], arguments[1], arguments[2], tail)
}

fn halt(cx: &mut Context, status: &[Cell]) -> Outcome {
    Err(Stop::Halt(cx.heap.integer_argument(status[0])? as i32).into())
}

fn garbage_collect(heap: &mut Heap, _: &[Cell]) -> Outcome {
    heap.request_collection();
    Ok(true)
}

/// Any term but an integer stands for no limit.
fn cycle_limit(cx: &mut Context, arguments: &[Cell]) -> Outcome {
    let old = cx.cycle_limit.get(&cx.heap);
    let old = old.map_or(Cell::NIL, |limit| Cell::integer(limit as i64));
    let unified = cx.heap.unify(arguments[0], old);
    let new = cx.heap.deref(arguments[1]).as_integer();
    cx.cycle_limit.assign(&mut cx.heap, new)?;
    Ok(unified)
}
