//! Control: calling goals, exceptions, and collecting solutions.

use aipsim::{Atom, Cell, Functor, MAX_PREDICATE_ARITY, Tag, Terms};

use super::Builtin;
use crate::{Error, Machine, Outcome, Stop};

const CALL_HELP: &str = "Calls Goal with the further arguments added.";

#[rustfmt::skip]
pub(super) const TABLE: &[Builtin] = &[
    Builtin::iso("true", "", "Succeeds.", |_, _| Ok(true)),
    Builtin::extra("otherwise", "", "Succeeds.", |_, _| Ok(true)),
    Builtin::iso("fail", "", "Fails.", |_, _| Ok(false)),
    Builtin::iso("false", "", "Fails.", |_, _| Ok(false)),
    Builtin::iso("!", "", "Drops the choices made since the clause was chosen.", |_, _| Ok(true)),
    Builtin::iso(",", ":First, :Second", "Calls one goal and then the other.", |machine, goals| construct(machine, Atom::COMMA, goals)),
    Builtin::iso(";", ":Either, :Or", "Calls one goal, and on backtracking the other; or is the else of `->`.", |machine, goals| construct(machine, Atom::SEMICOLON, goals)),
    Builtin::extra("|", ":Either, :Or", "The same as `;`.", |machine, goals| construct(machine, Atom::SEMICOLON, goals)),
    Builtin::iso("->", ":Condition, :Then", "Calls Then for the first solution of Condition.", |machine, goals| construct(machine, Atom::ARROW, goals)),
    Builtin::iso("*->", ":Condition, :Then", "Calls Then for every solution of Condition.", |machine, goals| construct(machine, Atom::SOFT_ARROW, goals)),
    Builtin::iso(":", "+Module, :Goal", "Calls Goal in Module.", qualified),
    Builtin::iso("\\+", ":Goal", "Succeeds if Goal fails.", not),
    Builtin::extra("not", ":Goal", "Succeeds if Goal fails.", not),
    Builtin::iso("once", ":Goal", "Calls Goal for its first solution.", |machine, goal| branch(machine, goal[0], Atom::TRUE, Atom::FAIL)),
    Builtin::extra("ignore", ":Goal", "Calls Goal for its first solution, and succeeds even if it has none.", |machine, goal| branch(machine, goal[0], Atom::TRUE, Atom::TRUE)),
    Builtin::extra("forall", ":Condition, :Action", "Action succeeds for every solution of Condition.", forall),
    Builtin::iso("repeat", "", "Succeeds again on every backtracking.", repeat),
    Builtin::iso("call", ":Goal", "Calls Goal. A cut in it is local.", |machine, goal| machine.tail_call(goal[0])),
    Builtin::iso("call", ":Goal, ?A", CALL_HELP, call),
    Builtin::iso("call", ":Goal, ?A, ?B", CALL_HELP, call),
    Builtin::iso("call", ":Goal, ?A, ?B, ?C", CALL_HELP, call),
    Builtin::iso("call", ":Goal, ?A, ?B, ?C, ?D", CALL_HELP, call),
    Builtin::iso("call", ":Goal, ?A, ?B, ?C, ?D, ?E", CALL_HELP, call),
    Builtin::iso("call", ":Goal, ?A, ?B, ?C, ?D, ?E, ?F", CALL_HELP, call),
    Builtin::iso("call", ":Goal, ?A, ?B, ?C, ?D, ?E, ?F, ?G", CALL_HELP, call),
    Builtin::iso("call", ":Goal, ?A, ?B, ?C, ?D, ?E, ?F, ?G, ?H", CALL_HELP, call),
    Builtin::iso("call", ":Goal, ?A, ?B, ?C, ?D, ?E, ?F, ?G, ?H, ?I", CALL_HELP, call),
    Builtin::iso("call", ":Goal, ?A, ?B, ?C, ?D, ?E, ?F, ?G, ?H, ?I, ?J", CALL_HELP, call),
    Builtin::iso("call", ":Goal, ?A, ?B, ?C, ?D, ?E, ?F, ?G, ?H, ?I, ?J, ?K", CALL_HELP, call),
    Builtin::extra("apply", ":Goal, +Arguments", "Calls Goal with a list of further arguments added.", apply),
    Builtin::iso("catch", ":Goal, ?Catcher, :Recovery", "Calls Goal, and Recovery if Goal throws a ball that unifies with Catcher.", |machine, arguments| machine.catch(arguments[0], arguments[1], arguments[2])),
    Builtin::iso("throw", "+Ball", "Goes back to the innermost `catch/3` that takes a copy of Ball.", throw),
    Builtin::extra("call_cleanup", ":Goal, :Cleanup", "Calls Goal, and Cleanup once it has ended in any way.", call_cleanup),
    Builtin::iso("findall", "?Template, :Goal, ?List", "List has a copy of Template for each solution of Goal.", findall),
    Builtin::extra("findall", "?Template, :Goal, ?List, ?Tail", "The same, with List ending in Tail.", findall),
    Builtin::iso("halt", "", "Ends the program, with status 2 if loading has met an error.", |machine, _| Err(Stop::Halt(if machine.diagnostics.errors > 0 { 2 } else { 0 }).into())),
    Builtin::iso("halt", "+Status", "Ends the program with an exit status.", halt),
    Builtin::extra("garbage_collect", "", "Collects the heap, the trail and unused atoms now.", |machine, _| {
        machine.request_collection();
        Ok(true)
    }),
    Builtin::extra("$cycle_limit", "-Old, +New", "Swaps the total of cycles at which the goal is stopped.", cycle_limit),
];

fn construct(machine: &mut Machine, name: Atom, goals: &[Cell]) -> Outcome {
    let goal = machine.compound(name, goals);
    machine.tail_call(goal)
}

fn qualified(machine: &mut Machine, arguments: &[Cell]) -> Outcome {
    machine.atom_argument(arguments[0])?;
    let goal = machine.compound(Atom::COLON, arguments);
    // A cyclic chain of modules would come back here for ever.
    let (_, inner) = machine.strip_module(Atom::USER, goal);
    if machine
        .parts(inner, Atom::COLON)
        .is_some_and(|[module, _]| module.is(Tag::Atom))
    {
        return Err(Error::Type("callable", goal));
    }
    machine.tail_call(goal)
}

fn branch(machine: &mut Machine, goal: Cell, then: Atom, otherwise: Atom) -> Outcome {
    machine.callable_argument(goal)?;
    machine.tail_call_if(goal, then, otherwise)
}

fn not(machine: &mut Machine, goal: &[Cell]) -> Outcome {
    branch(machine, goal[0], Atom::FAIL, Atom::TRUE)
}

fn forall(machine: &mut Machine, goals: &[Cell]) -> Outcome {
    machine.callable_argument(goals[0])?;
    let condition = machine.body(goals[0], None)?;
    let refuted = machine.compound(Atom::NOT_PROVABLE, &[goals[1]]);
    // A cut in the condition reaches no further than the condition's own choices.
    let counterexample = machine.compound(Atom::COMMA, &[condition, refuted]);
    not(machine, &[counterexample])
}

fn repeat(machine: &mut Machine, _: &[Cell]) -> Outcome {
    machine.on_retry(repeat, &[]);
    Ok(true)
}

fn call(machine: &mut Machine, arguments: &[Cell]) -> Outcome {
    let (module, closure) = machine.strip_module(machine.context_module(), arguments[0]);
    let (own, added) = (machine.callable_argument(closure)?, &arguments[1..]);
    if own.arity() + added.len() > MAX_PREDICATE_ARITY {
        return Err(Error::Representation("max_arity"));
    }
    let goal = machine.start_compound(Functor::new(own.name(), own.arity() + added.len()));
    for position in 0..own.arity() {
        machine.push_argument(machine.arguments(closure)[position]);
    }
    added
        .iter()
        .for_each(|&argument| machine.push_argument(argument));
    let goal = machine.compound(Atom::COLON, &[module.into(), goal]);
    machine.tail_call(goal)
}

fn apply(machine: &mut Machine, arguments: &[Cell]) -> Outcome {
    let mut all = machine.list_argument(arguments[1])?;
    all.insert(0, arguments[0]);
    call(machine, &all)
}

fn throw(_: &mut Machine, ball: &[Cell]) -> Outcome {
    Err(if ball[0].is(Tag::Ref) {
        Error::Instantiation
    } else {
        Error::Ball(ball[0])
    })
}

fn call_cleanup(machine: &mut Machine, goals: &[Cell]) -> Outcome {
    machine.callable_argument(machine.strip_module(Atom::USER, goals[1]).1)?;
    machine.call_cleanup(goals[0], goals[1])
}

fn findall(machine: &mut Machine, arguments: &[Cell]) -> Outcome {
    machine.callable_argument(arguments[1])?;
    machine
        .partial_list_argument(arguments[2])
        .or_else(|error| {
            if arguments.len() == 3 {
                Err(error)
            } else {
                Ok(())
            }
        })?;
    let tail = arguments.get(3).copied().unwrap_or(Cell::NIL);
    machine.find_all(arguments[0], arguments[1], arguments[2], tail)
}

fn halt(machine: &mut Machine, status: &[Cell]) -> Outcome {
    Err(Stop::Halt(machine.integer_argument(status[0])? as i32).into())
}

fn cycle_limit(machine: &mut Machine, arguments: &[Cell]) -> Outcome {
    let old = machine
        .cycle_limit()
        .map_or(Cell::NIL, |limit| Cell::integer(limit as i64));
    let unified = machine.unify(arguments[0], old);
    machine.assign_cycle_limit(machine.deref(arguments[1]));
    Ok(unified)
}
