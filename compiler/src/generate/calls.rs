//! Generates calls, returns and cuts.

use aipsim::{Cell, Instr, ProcedureKey, Reg, Tag, Tags, Terms};

use super::emitter::Emitter;
use super::state::{Locality, Origin, Value};
use super::{build, values};
use crate::ir::block::{FIRST_VIRTUAL, Precondition};
use crate::ir::fact::Fact;
use crate::ir::passes::Passes;
use crate::ir::store::Variable;

/// Calls with more arguments than this set them from left to right.
const MAX_ORDERED_ARGUMENTS: usize = 32;

/// Leaves the clause by an instruction, after popping its environment.
pub fn leave(code: &mut Emitter, instr: Instr) {
    if code.state.framed {
        code.emit(Instr::Deallocate {});
    }
    code.emit(instr);
    code.state.unreachable = true;
}

/// Generates a call. A `recursive` one jumps to a label that is placed in the index later, past the
/// tests that the facts about its arguments decide.
pub fn call(
    code: &mut Emitter,
    key: ProcedureKey,
    arguments: &[Cell],
    recursive: bool,
    last: bool,
) {
    if !last {
        values::save_live(code, code.liveness.position);
    }
    let mut facts = vec![Fact::default(); arguments.len()];
    for index in argument_order(code, arguments) {
        facts[index] = put_argument(code, arguments[index], Reg(index as u32), last);
    }
    if !last {
        values::save_live(code, code.liveness.position);
    }
    let callee = code.links.pools.callee(key);
    let local = recursive.then(|| code.new_label());
    code.links
        .self_calls
        .extend(local.map(|label| Precondition {
            label,
            arguments: facts,
        }));
    match (local, last) {
        (None, true) => leave(code, Instr::Execute { callee }),
        (Some(target), true) => leave(code, Instr::ExecuteLocal { callee, target }),
        (None, false) => code.emit(Instr::Call { callee }),
        (Some(target), false) => code.emit(Instr::CallLocal { callee, target }),
    }
    (code.state.unsettled, code.state.has_called) = (false, true);
    code.state.forget_unbound();
    code.state.lose_registers();
    code.may_have_pushed();
}

/// An order that sets no argument register while another argument needs its old value, if
/// there is one. That is what lets `regalloc` leave the old value where it is.
fn argument_order(code: &Emitter, arguments: &[Cell]) -> Vec<usize> {
    let mut pending: Vec<usize> = (0..arguments.len()).collect();
    if !code.has(Passes::REGALLOC) || !(2..=MAX_ORDERED_ARGUMENTS).contains(&arguments.len()) {
        return pending;
    }
    let reads: Vec<u64> = arguments
        .iter()
        .map(|&it| arguments_read(code, it))
        .collect();
    let mut order = Vec::with_capacity(pending.len());
    while !pending.is_empty() {
        let is_free = |&index: &usize| {
            pending
                .iter()
                .all(|&other| other == index || reads[other] >> index & 1 == 0)
        };
        order.push(pending.remove(pending.iter().position(is_free).unwrap_or(0)));
    }
    order
}

/// A bit for each of the clause's own argument registers from which a term is built.
fn arguments_read(code: &Emitter, term: Cell) -> u64 {
    let variables = code
        .clause
        .store
        .first_variables(term, MAX_ORDERED_ARGUMENTS);
    let sources = variables.filter_map(|variable| {
        let value = code.state[*code.state.variables.get(&variable)?];
        let register = match (value.register, value.origin) {
            (None, Origin::Field { of, .. }) => code.state[of].register?,
            (register, _) => register?,
        };
        source(code, register)
    });
    sources.fold(0, |bits, source| {
        bits | 1u64.checked_shl(source.0).unwrap_or(0)
    })
}

/// Prepares to build a term in the register `replaced`. A part of the term that is in that register
/// is read from its slot instead, if it has one, which saves a move.
fn prefer_slots(code: &mut Emitter, term: Cell, replaced: Reg) {
    let clause = code.clause;
    for variable in clause.store.first_variables(term, MAX_ORDERED_ARGUMENTS) {
        if let Some(&id) = code.state.variables.get(&variable)
            && code.state[id].slot.is_some()
            && code.state[id].register.and_then(|it| source(code, it)) == Some(replaced)
        {
            (code.state[id].register, code.state[id].dereferenced) = (None, false);
        }
    }
}

/// The argument register that a virtual one is a copy of.
fn source(code: &Emitter, register: Reg) -> Option<Reg> {
    code.virtuals[register.0.checked_sub(FIRST_VIRTUAL)? as usize]
}

/// Sets an argument register, and tells what the callee can rely on about it.
fn put_argument(code: &mut Emitter, term: Cell, to: Reg, last: bool) -> Fact {
    let clause = code.clause;
    let term = clause.store.deref(term);
    if !term.is(Tag::Ref) {
        if term.is_compound() && !last {
            prefer_slots(code, term, to);
        }
        build::into_register(code, term, to);
        return Fact::of_term(&clause.store, term);
    }
    let variable = clause.store.variable_number(term);
    let Some(&id) = code.state.variables.get(&variable) else {
        if code.liveness.is_void(variable) {
            code.emit(Instr::PutVariable { copy: to, to });
        } else if !last
            && !code.setting.program.may_assign_on_waking()
            && code
                .liveness
                .is_live_after(variable, code.liveness.position)
        {
            let own = Value {
                locality: Locality::Own,
                ..Value::default()
            };
            let slot = values::define_in_slot(code, variable, own);
            code.emit(Instr::PutVariableY { slot, to });
        } else {
            let copy = code.compute(|copy| Instr::PutVariable { copy, to });
            let id = code.state.add(Value::in_register(copy));
            code.state.define(variable, id);
        }
        // A later argument could move it from the stack to the heap.
        let fresh = code.liveness.is_single(variable);
        return if fresh {
            Tags::VARIABLE.into()
        } else {
            Fact::default()
        };
    };
    let value = code.state[id];
    let dereferenced = match value.slot {
        Some(from) if last && value.locality == Locality::Own && !value.is_direct() => {
            code.emit(Instr::PutUnsafeValue { from, to });
            true
        }
        _ if !code.liveness.is_single(variable) && value.slot.is_none() => {
            values::load_if_field(code, id);
            values::fetch(code, id, to)
        }
        _ => values::fetch(code, id, to),
    };
    if dereferenced && value.fact.is_bound() {
        value.fact
    } else {
        Fact::default()
    }
}

/// Notes the newest choice point in the variable `level`.
pub fn mark(code: &mut Emitter, level: Variable) {
    let value = Value {
        top_of: Some(code.state.choices),
        ..Value::default()
    };
    if values::is_permanent(code, level) {
        let to = values::define_in_slot(code, level, value);
        code.emit(Instr::GetChoiceY { to });
    } else {
        let register = Some(code.compute(|to| Instr::GetChoice { to }));
        let id = code.state.add(Value { register, ..value });
        code.state.define(level, id);
    }
}

/// Cuts back to `level`. With `shallow`, a cut that can remove nothing takes no instruction.
pub fn cut(code: &mut Emitter, level: Variable) {
    let id = code.state.variables[&level];
    let value = code.state[id];
    if code.has(Passes::SHALLOW) && value.top_of == Some(code.state.choices) {
        return;
    }
    let instr = match (value.register, value.slot) {
        _ if value.origin == Origin::EntryLevel && code.state.has_entry_level => Instr::NeckCut {},
        (None, Some(level)) => Instr::CutY { level },
        _ => Instr::Cut {
            level: values::load(code, id),
        },
    };
    emit_cut(code, instr);
}

/// Emits a cut, which may run cleanups.
pub fn emit_cut(code: &mut Emitter, instr: Instr) {
    code.emit(instr);
    code.note_interruption();
}
