//! Moves values between registers and slots, and generates calls and cuts.

use std::rc::Rc;

use aipsim::{Cell, Instr, ProcedureKey, Reg, Slot, Tag, Tags, Terms};

use super::{Generator, Locality, Origin, Value, ValueId};
use crate::Passes;
use crate::clause::Variable;
use crate::regalloc::FIRST_VIRTUAL;
use crate::types::{Entry, Fact};

/// Calls with more arguments than this set them from left to right.
const MAX_ORDERED_ARGUMENTS: usize = 32;

impl Generator<'_> {
    pub(super) fn ensure_environment(&mut self) {
        if !std::mem::replace(&mut self.state.framed, true) {
            self.emit(Instr::Allocate { slots: 0 });
        }
    }

    pub(super) fn leave(&mut self, instr: Instr) {
        if self.state.framed {
            self.emit(Instr::Deallocate {});
        }
        self.emit(instr);
        self.state.unreachable = true;
    }

    pub(super) fn new_slot(&mut self) -> Slot {
        self.slots += 1;
        Slot(self.slots - 1)
    }

    pub(super) fn home(&mut self, variable: Variable) -> Slot {
        if let Some(&slot) = self.homes.get(&variable) {
            return slot;
        }
        let slot = self.new_slot();
        self.homes.insert(variable, slot);
        slot
    }

    /// Sets a variable that an instruction is about to write to its slot.
    pub(super) fn define_in_slot(&mut self, variable: Variable, value: Value) -> Slot {
        let slot = self.home(variable);
        let id = self.state.add(Value {
            register: None,
            slot: Some(slot),
            dereferenced: false,
            slot_dereferenced: value.is_direct(),
            ..value
        });
        self.state.define(variable, id);
        slot
    }

    /// Copies a value to a register, and tells whether the copy is dereferenced.
    pub(super) fn fetch(&mut self, id: ValueId, to: Reg) -> bool {
        let value = self.state[id];
        let constant = value.fact.constant();
        let (instr, dereferenced) = match (value.register, constant, value.slot, value.origin) {
            (Some(from), ..) if value.dereferenced || constant.is_none() => {
                (Instr::PutValue { from, to }, value.dereferenced)
            }
            (_, Some(constant), ..) => (Instr::PutConstant { constant, to }, true),
            (_, _, Some(from), _) => (Instr::PutValueY { from, to }, value.slot_dereferenced),
            (.., Origin::Field { of, offset }) => {
                let from = self.dereferenced(of);
                (Instr::LoadField { from, offset, to }, false)
            }
            (.., Origin::EntryLevel) => (Instr::GetLevel { to }, false),
            (.., Origin::Computed) => unreachable!("a live value was lost"),
        };
        self.emit(instr);
        dereferenced
    }

    pub fn register(&mut self, id: ValueId) -> Reg {
        if let Some(register) = self.state[id].register {
            return register;
        }
        let register = self.new_register();
        self.state[id].dereferenced = self.fetch(id, register);
        self.state.hold(id, register);
        register
    }

    /// A register with the dereferenced value. It is a new one, since an attempt may be under way.
    pub fn dereferenced(&mut self, id: ValueId) -> Reg {
        let from = self.register(id);
        if self.state[id].dereferenced {
            return from;
        }
        let register = self.compute(|to| Instr::Deref { from, to });
        if self.has(Passes::TYPES) {
            self.state.hold(id, register);
            self.state.learn_dereferenced(id);
        }
        register
    }

    pub(super) fn load_if_field(&mut self, id: ValueId) {
        let value = self.state[id];
        if matches!(value.origin, Origin::Field { .. }) && value.slot.is_none() {
            self.register(id);
        }
    }

    /// Writes a value to a slot, and tells whether the copy is the term itself.
    pub(super) fn store(&mut self, id: ValueId, to: Slot) -> bool {
        if self.state[id].origin == Origin::EntryLevel && self.state.has_entry_level {
            self.emit(Instr::GetLevelY { to });
            return false;
        }
        let from = self.register(id);
        self.emit(Instr::GetVariableY { to, from });
        self.state[id].is_direct()
    }

    /// Gives a slot to each variable that is needed after `position`.
    pub(super) fn save_live(&mut self, position: u32) {
        self.ensure_environment();
        for variable in std::mem::take(&mut self.state.unsaved) {
            let id = self.state.variables[&variable];
            let value = self.state[id];
            if value.slot.is_some() {
                continue;
            }
            if value.fact.constant().is_none() && self.is_live_after(variable, position) {
                let slot = self.home(variable);
                self.state[id].slot_dereferenced = self.store(id, slot);
                self.state[id].slot = Some(slot);
            } else {
                self.state.unsaved.push(variable);
            }
        }
    }

    pub(super) fn call(
        &mut self,
        key: ProcedureKey,
        arguments: &[Cell],
        recursive: bool,
        last: bool,
    ) {
        if !last {
            self.save_live(self.position);
        }
        let mut facts = vec![Fact::default(); arguments.len()];
        for index in self.argument_order(arguments) {
            facts[index] = self.put_argument(arguments[index], Reg(index as u32), last);
        }
        if !last {
            self.save_live(self.position);
        }
        let callee = self.pools.callee(key);
        let local = recursive.then(|| self.new_label());
        self.self_calls.extend(local.map(|label| Entry {
            label,
            arguments: facts,
        }));
        match (local, last) {
            (None, true) => self.leave(Instr::Execute { callee }),
            (Some(target), true) => self.leave(Instr::ExecuteLocal { callee, target }),
            (None, false) => self.emit(Instr::Call { callee }),
            (Some(target), false) => self.emit(Instr::CallLocal { callee, target }),
        }
        self.state.unsettled = false;
        self.state.lose_registers();
        self.state.forget_unbound();
        self.may_have_pushed();
    }

    /// An order that sets no argument register while another argument needs its old value, if
    /// there is one. That is what lets `regalloc` leave the old value where it is.
    fn argument_order(&self, arguments: &[Cell]) -> Vec<usize> {
        let mut pending: Vec<usize> = (0..arguments.len()).collect();
        if !self.has(Passes::REGALLOC) || !(2..=MAX_ORDERED_ARGUMENTS).contains(&arguments.len()) {
            return pending;
        }
        let reads: Vec<u64> = arguments
            .iter()
            .map(|&it| self.arguments_read(it))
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
    fn arguments_read(&self, term: Cell) -> u64 {
        let variables = self
            .clause
            .store
            .first_variables(term, MAX_ORDERED_ARGUMENTS);
        let sources = variables.filter_map(|variable| {
            let value = self.state[*self.state.variables.get(&variable)?];
            let register = match (value.register, value.origin) {
                (None, Origin::Field { of, .. }) => self.state[of].register?,
                (register, _) => register?,
            };
            self.source(register)
        });
        sources.fold(0, |bits, source| {
            bits | 1u64.checked_shl(source.0).unwrap_or(0)
        })
    }

    /// A term that replaces its own part in a register reads that from its slot, which saves a move.
    fn prefer_slots(&mut self, term: Cell, replaced: Reg) {
        let clause = Rc::clone(&self.clause);
        for variable in clause.store.first_variables(term, MAX_ORDERED_ARGUMENTS) {
            if let Some(&id) = self.state.variables.get(&variable)
                && self.state[id].slot.is_some()
                && self.state[id].register.and_then(|it| self.source(it)) == Some(replaced)
            {
                (self.state[id].register, self.state[id].dereferenced) = (None, false);
            }
        }
    }

    /// The argument register that a virtual one is a copy of.
    fn source(&self, register: Reg) -> Option<Reg> {
        self.virtuals[register.0.checked_sub(FIRST_VIRTUAL)? as usize]
    }

    /// Sets an argument register, and tells what the callee can rely on about it.
    fn put_argument(&mut self, term: Cell, to: Reg, last: bool) -> Fact {
        let clause = Rc::clone(&self.clause);
        let term = clause.store.deref(term);
        if !term.is(Tag::Ref) {
            if term.is_compound() && !last {
                self.prefer_slots(term, to);
            }
            self.build_into(term, to);
            return Fact::of_term(&clause.store, term);
        }
        let variable = clause.store.variable_number(term);
        let Some(&id) = self.state.variables.get(&variable) else {
            if self.is_void(variable) {
                self.emit(Instr::PutVariable { copy: to, to });
            } else if !last && self.is_live_after(variable, self.position) {
                let own = Value {
                    locality: Locality::Own,
                    ..Value::default()
                };
                let slot = self.define_in_slot(variable, own);
                self.emit(Instr::PutVariableY { slot, to });
            } else {
                let copy = self.compute(|copy| Instr::PutVariable { copy, to });
                let id = self.state.add(Value::in_register(copy));
                self.state.define(variable, id);
            }
            // A later argument could move it from the stack to the heap.
            let fresh = self.is_single(variable);
            return if fresh {
                Tags::VARIABLE.into()
            } else {
                Fact::default()
            };
        };
        let value = self.state[id];
        let dereferenced = match value.slot {
            Some(from) if last && value.locality == Locality::Own && !value.is_direct() => {
                self.emit(Instr::PutUnsafeValue { from, to });
                true
            }
            _ if !self.is_single(variable) && value.slot.is_none() => {
                self.load_if_field(id);
                self.fetch(id, to)
            }
            _ => self.fetch(id, to),
        };
        if dereferenced && value.fact.is_bound() {
            value.fact
        } else {
            Fact::default()
        }
    }

    pub(super) fn mark(&mut self, level: Variable) {
        let value = Value {
            top_of: Some(self.state.choices),
            ..Value::default()
        };
        if self.is_permanent(level) {
            let to = self.define_in_slot(level, value);
            self.emit(Instr::GetChoiceY { to });
        } else {
            let register = Some(self.compute(|to| Instr::GetChoice { to }));
            let id = self.state.add(Value { register, ..value });
            self.state.define(level, id);
        }
    }

    pub(super) fn cut(&mut self, level: Variable) {
        let id = self.state.variables[&level];
        let value = self.state[id];
        if self.has(Passes::SHALLOW) && value.top_of == Some(self.state.choices) {
            return;
        }
        let instr = match (value.register, value.slot) {
            _ if value.origin == Origin::EntryLevel && self.state.has_entry_level => {
                Instr::NeckCut {}
            }
            (None, Some(level)) => Instr::CutY { level },
            _ => Instr::Cut {
                level: self.register(id),
            },
        };
        self.emit_cut(instr);
    }

    /// A cut may run cleanup handlers, and those may bind variables.
    pub(super) fn emit_cut(&mut self, instr: Instr) {
        self.emit(instr);
        self.state.forget_unbound();
    }
}
