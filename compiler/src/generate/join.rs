//! Brings the branches of a choice together again.

use aipsim::Instr;

use super::emitter::Emitter;
use super::state::{Locality, Origin, PathState, Value};
use super::values;
use crate::ir::block::Op;
use crate::ir::fact::Fact;
use crate::ir::passes::Passes;
use crate::ir::store::Variable;

/// The code of one branch, and the state at its end.
pub type End = (Vec<Op>, PathState);

/// Runs `work` at the end of a branch.
fn at_end<T>(code: &mut Emitter, end: &mut End, work: impl FnOnce(&mut Emitter) -> T) -> T {
    let mut swap = |code: &mut Emitter| {
        std::mem::swap(&mut code.ops, &mut end.0);
        std::mem::swap(&mut code.state, &mut end.1);
    };
    swap(code);
    let result = work(code);
    swap(code);
    result
}

/// Appends the branches to the code that came `before` them, and makes those that go on agree on
/// where each live variable is.
pub fn branches(code: &mut Emitter, before: Vec<Op>, mut ends: Vec<End>) {
    let mut open: Vec<&mut End> = ends.iter_mut().filter(|end| !end.1.unreachable).collect();
    let mut joined = PathState::default();
    joined.unreachable = open.is_empty();
    joined.framed = open.iter().any(|end| end.1.framed);
    joined.unsettled = open.iter().any(|end| end.1.unsettled);
    joined.has_called = open.iter().any(|end| end.1.has_called);
    joined.has_entry_level = open.iter().all(|end| end.1.has_entry_level);
    code.may_have_pushed();
    let choices = common(open.iter().map(|end| Some(end.1.choices)));
    joined.choices = choices.unwrap_or(code.state.choices);

    let set = open.iter().flat_map(|end| end.1.variables.keys().copied());
    let mut live: Vec<Variable> = set
        .filter(|&it| code.liveness.is_live_after(it, code.liveness.position))
        .collect();
    live.sort_unstable();
    live.dedup();
    if joined.framed {
        open.iter_mut()
            .for_each(|end| at_end(code, end, values::ensure_environment));
    }
    for variable in live {
        let value = join_variable(code, variable, &mut open, &joined);
        let id = joined.add(value);
        joined.define(variable, id);
    }

    let done = code.new_label();
    code.ops = before;
    for (ops, state) in ends {
        let is_rare = matches!(ops.first(), Some(Op::Rare(_)));
        code.ops.extend(ops);
        if !state.unreachable {
            code.emit(Instr::Jump { target: done });
        }
        code.ops.extend(is_rare.then_some(Op::Rare(false)));
    }
    if !joined.unreachable {
        code.place_label(done);
    }
    code.state = joined;
}

/// Moves a variable to the same register or slot at each of the ends, and gives its value there.
fn join_variable(
    code: &mut Emitter,
    variable: Variable,
    ends: &mut [&mut End],
    joined: &PathState,
) -> Value {
    let ids: Vec<_> = ends
        .iter_mut()
        .map(|end| at_end(code, end, |it| values::of_variable(it, variable)))
        .collect();
    let values: Vec<Value> = ends.iter().zip(&ids).map(|(end, &id)| end.1[id]).collect();
    let fact = values
        .iter()
        .map(|it| it.fact)
        .reduce(Fact::or)
        .filter(|it| it.is_bound());
    let mut value = Value {
        register: common(values.iter().map(|it| it.register)),
        slot: common(values.iter().map(|it| it.slot)),
        origin: Origin::Computed,
        locality: values
            .iter()
            .map(|it| it.locality)
            .max()
            .unwrap_or_default(),
        fact: fact.unwrap_or_default(),
        dereferenced: false,
        slot_dereferenced: values.iter().all(|it| it.slot_dereferenced),
        top_of: common(values.iter().map(|it| it.top_of)),
    };
    value.dereferenced = value.register.is_some() && values.iter().all(Value::is_direct);
    if joined.has_entry_level && values.iter().all(|it| it.origin == Origin::EntryLevel) {
        value.origin = Origin::EntryLevel;
    }
    let is_at_hand = value.register.is_some()
        || value.slot.is_some()
        || value.fact.constant().is_some()
        || value.origin == Origin::EntryLevel;
    let some_saved = values.iter().any(|it| it.slot.is_some());
    let needs_slot = value.locality == Locality::Own
        || !is_at_hand
            && (some_saved && !code.has(Passes::SHALLOW)
                || joined.framed
                    && code.guard.is_none()
                    && code
                        .liveness
                        .outlives_registers(variable, code.liveness.position + 1));
    if needs_slot && value.slot.is_none() {
        let home = values::home(code, variable);
        (value.slot, value.slot_dereferenced) = (Some(home), true);
        for (end, &id) in ends.iter_mut().zip(&ids) {
            value.slot_dereferenced &= match end.1[id] {
                saved if saved.slot == Some(home) => saved.slot_dereferenced,
                _ => at_end(code, end, |it| values::save(it, id, home)),
            };
        }
    } else if !is_at_hand {
        let to = code.new_register();
        (value.register, value.dereferenced) = (Some(to), value.fact.is_bound());
        for (end, &id) in ends.iter_mut().zip(&ids) {
            value.dereferenced &= at_end(code, end, |it| values::fetch(it, id, to));
        }
    }
    if value.slot.is_none() && some_saved {
        // A choice point left in a branch may still need what the old slot holds.
        code.homes.remove(&variable);
    }
    value
}

/// What all of the items are, if they are the same.
fn common<T: PartialEq>(mut items: impl Iterator<Item = Option<T>>) -> Option<T> {
    let first = items.next()?;
    if items.all(|item| item == first) {
        first
    } else {
        None
    }
}
