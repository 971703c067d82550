//! Moves values between registers and slots.

use aipsim::{Instr, Reg, Slot, Tags};

use super::emitter::Emitter;
use super::state::{Origin, Value, ValueId};
use crate::ir::block::FIRST_VIRTUAL;
use crate::ir::passes::Passes;
use crate::ir::store::Variable;

pub fn ensure_environment(code: &mut Emitter) {
    if !std::mem::replace(&mut code.state.framed, true) {
        code.emit(Instr::Allocate { slots: 0 });
    }
}

pub fn new_slot(code: &mut Emitter) -> Slot {
    code.slots += 1;
    Slot(code.slots - 1)
}

/// The slot in which a variable is saved.
pub fn home(code: &mut Emitter, variable: Variable) -> Slot {
    if let Some(&slot) = code.homes.get(&variable) {
        return slot;
    }
    let slot = new_slot(code);
    code.homes.insert(variable, slot);
    slot
}

/// Whether a variable that is about to be set should go straight to its slot.
pub fn is_permanent(code: &Emitter, variable: Variable) -> bool {
    code.state.framed
        && code.guard.is_none()
        // A variable on the stack moves into the first compound term that holds it.
        && !code.setting.program.may_assign_on_waking()
        && code
            .liveness
            .outlives_registers(variable, code.liveness.position)
        && !(code.has(Passes::REGALLOC) && code.liveness.prefers_register(variable))
}

/// Sets a variable that an instruction is about to write to its slot.
pub fn define_in_slot(code: &mut Emitter, variable: Variable, value: Value) -> Slot {
    let slot = home(code, variable);
    let id = code.state.add(Value {
        register: None,
        slot: Some(slot),
        dereferenced: false,
        slot_dereferenced: value.is_direct(),
        ..value
    });
    code.state.define(variable, id);
    slot
}

/// Copies a value to a register, and tells whether the copy is dereferenced.
pub fn fetch(code: &mut Emitter, id: ValueId, to: Reg) -> bool {
    let value = code.state[id];
    let constant = value.fact.constant();
    let (instr, dereferenced) = match (value.register, constant, value.slot, value.origin) {
        (Some(from), ..) if value.dereferenced || constant.is_none() => {
            (Instr::PutValue { from, to }, value.dereferenced)
        }
        (_, Some(constant), ..) => (Instr::PutConstant { constant, to }, true),
        (_, _, Some(from), _) => (Instr::PutValueY { from, to }, value.slot_dereferenced),
        (.., Origin::Field { of, offset }) => {
            let from = load_dereferenced(code, of);
            (Instr::LoadField { from, offset, to }, false)
        }
        (.., Origin::EntryLevel) => (Instr::GetLevel { to }, false),
        (.., Origin::Computed) => unreachable!("a live value was lost"),
    };
    code.emit(instr);
    dereferenced
}

/// A register with the value, which is loaded if it is in none.
pub fn load(code: &mut Emitter, id: ValueId) -> Reg {
    if let Some(register) = code.state[id].register {
        return register;
    }
    let register = code.new_register();
    code.state[id].dereferenced = fetch(code, id, register);
    code.state.hold(id, register);
    register
}

/// A register with the dereferenced value. The old register stays as it is, since the failure of
/// an attempt that is under way would not restore it.
pub fn load_dereferenced(code: &mut Emitter, id: ValueId) -> Reg {
    let from = load(code, id);
    if code.state[id].dereferenced {
        return from;
    }
    let register = code.compute(|to| Instr::Deref { from, to });
    if code.has(Passes::TYPES) {
        code.state.hold(id, register);
        code.state.learn_dereferenced(id);
    }
    register
}

/// Loads a value that so far lies only in an argument of a compound term.
pub fn load_if_field(code: &mut Emitter, id: ValueId) {
    let value = code.state[id];
    if matches!(value.origin, Origin::Field { .. }) && value.slot.is_none() {
        load(code, id);
    }
}

/// Copies an argument register to a virtual one.
pub fn copy_argument(code: &mut Emitter, from: Reg) -> Reg {
    let copy = code.compute(|to| Instr::GetVariable { to, from });
    code.virtuals[(copy.0 - FIRST_VIRTUAL) as usize] = Some(from);
    copy
}

/// Writes a value to a slot, and tells whether the copy is the term itself.
pub fn save(code: &mut Emitter, id: ValueId, to: Slot) -> bool {
    if code.state[id].origin == Origin::EntryLevel && code.state.has_entry_level {
        code.emit(Instr::GetLevelY { to });
        return false;
    }
    let from = load(code, id);
    code.emit(Instr::GetVariableY { to, from });
    code.state[id].is_direct()
}

/// Gives a slot to each variable that is needed after `position`.
pub fn save_live(code: &mut Emitter, position: u32) {
    ensure_environment(code);
    for variable in std::mem::take(&mut code.state.unsaved) {
        let id = code.state.variables[&variable];
        let value = code.state[id];
        if value.slot.is_some() {
            continue;
        }
        if value.fact.constant().is_none() && code.liveness.is_live_after(variable, position) {
            let slot = home(code, variable);
            code.state[id].slot_dereferenced = save(code, id, slot);
            code.state[id].slot = Some(slot);
        } else {
            code.state.unsaved.push(variable);
        }
    }
}

/// The value of a variable, which is made on the heap if it has not been set.
pub fn of_variable(code: &mut Emitter, variable: Variable) -> ValueId {
    if let Some(&id) = code.state.variables.get(&variable) {
        return id;
    }
    let register = code.compute(|to| Instr::PutVariable { copy: to, to });
    let id = code.result(register, Tags::VARIABLE.into());
    code.state.define(variable, id);
    id
}
