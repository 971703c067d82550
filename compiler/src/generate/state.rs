//! What code generation knows at one point of the code: where each value is, and what it holds.

use aipsim::{Cell, Reg, Slot, Tags};
use rustc_hash::FxHashMap;

use crate::clause::Variable;
use crate::types::{Fact, Relation};

/// A term that the code has computed, or can. Variables that are known to be the same share one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ValueId(pub u32);

/// Which environments a reference may point into.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Locality {
    #[default]
    Heap,
    /// An older one, so it must not be copied to the heap.
    Caller,
    /// The clause's own: an unsafe variable, which always has a slot.
    Own,
}

/// How to get a value that is in no register and no slot.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Origin {
    #[default]
    Computed,
    /// A cell of a compound term that is in a register. It is loaded when it is first needed.
    Field { of: ValueId, offset: u32 },
    /// B0.
    EntryLevel,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Value {
    pub register: Option<Reg>,
    pub slot: Option<Slot>,
    pub origin: Origin,
    pub locality: Locality,
    pub fact: Fact,
    /// Whether the register holds no reference to a bound variable.
    pub dereferenced: bool,
    pub slot_dereferenced: bool,
    /// For a cut level: the [`State::choices`] under which a cut to it would remove nothing.
    pub top_of: Option<u32>,
}

impl Value {
    /// A term that an instruction has made or checked.
    pub fn made(register: Reg, fact: Fact) -> Value {
        Value {
            fact,
            dereferenced: true,
            ..Value::in_register(register)
        }
    }

    pub fn in_register(register: Reg) -> Value {
        Value {
            register: Some(register),
            ..Value::default()
        }
    }

    pub fn constant(constant: Cell) -> Value {
        Value {
            fact: Fact::of_key(constant),
            ..Value::default()
        }
    }

    /// Whether the copy that is read first holds the term itself, and so no reference at all.
    pub fn is_direct(&self) -> bool {
        self.fact.is_bound()
            && match (self.register, self.slot) {
                (Some(_), _) => self.dereferenced,
                (None, Some(_)) => self.slot_dereferenced,
                (None, None) => self.fact.constant().is_some(),
            }
    }
}

#[derive(Clone, Default)]
pub struct State {
    pub unreachable: bool,
    pub framed: bool,
    /// Whether B0 is still that of the predicate's entry.
    pub has_entry_level: bool,
    /// Whether a binding may have woken goals that have not run yet.
    pub unsettled: bool,
    /// Changes wherever a choice point may have been pushed.
    pub choices: u32,
    /// The variables that have been set on the way here.
    pub variables: FxHashMap<Variable, ValueId>,
    /// Those of them that may have no slot yet.
    pub unsaved: Vec<Variable>,
    pub relations: Vec<Relation>,
    values: Vec<Value>,
    in_registers: Vec<ValueId>,
    fields: FxHashMap<(ValueId, u32), ValueId>,
    /// The values about which something is known that a binding could make false.
    unstable: Vec<ValueId>,
}

impl std::ops::Index<ValueId> for State {
    type Output = Value;

    fn index(&self, id: ValueId) -> &Value {
        &self.values[id.0 as usize]
    }
}

impl std::ops::IndexMut<ValueId> for State {
    fn index_mut(&mut self, id: ValueId) -> &mut Value {
        &mut self.values[id.0 as usize]
    }
}

impl State {
    /// The state at a predicate's entry. The value of each argument has that argument's number.
    pub fn entry(arity: u32) -> State {
        let mut state = State {
            has_entry_level: true,
            ..State::default()
        };
        state.values.reserve(arity as usize + 8);
        for argument in 0..arity {
            state.add(Value {
                locality: Locality::Caller,
                ..Value::in_register(Reg(argument))
            });
        }
        state
    }

    /// The state after backtracking to a choice point that saved the arguments here. Nothing is
    /// assumed about their subterms, which `nb_setarg/3` may have changed in between.
    pub fn restored(&self, arity: u32) -> State {
        let mut state = State::entry(arity);
        state.choices = self.choices;
        for argument in 0..arity {
            let id = ValueId(argument);
            state.learn(id, self[id].fact);
            if self[id].dereferenced && self[id].register == Some(Reg(argument)) {
                state.learn_dereferenced(id);
            }
        }
        state
    }

    pub fn add(&mut self, value: Value) -> ValueId {
        let id = ValueId(self.values.len() as u32);
        self.values.push(value);
        if value.register.is_some() {
            self.in_registers.push(id);
        }
        if value.dereferenced && !value.fact.is_bound() {
            self.unstable.push(id);
        }
        id
    }

    pub fn define(&mut self, variable: Variable, id: ValueId) {
        self.variables.insert(variable, id);
        if self[id].slot.is_none() {
            self.unsaved.push(variable);
        }
    }

    pub fn hold(&mut self, id: ValueId, register: Reg) {
        if self[id].register.replace(register).is_none() {
            self.in_registers.push(id);
        }
    }

    pub fn in_registers(&self) -> &[ValueId] {
        &self.in_registers
    }

    pub fn known_field(&self, of: ValueId, index: usize) -> Option<ValueId> {
        self.fields.get(&(of, index as u32)).copied()
    }

    /// The value of an argument of a compound term, counting from 0.
    pub fn field(&mut self, of: ValueId, index: usize) -> ValueId {
        if let Some(id) = self.known_field(of, index) {
            return id;
        }
        let offset = index as u32 + u32::from(self[of].fact.tags != Tags::LIST);
        let id = self.add(Value {
            origin: Origin::Field { of, offset },
            ..Value::default()
        });
        self.fields.insert((of, index as u32), id);
        id
    }

    pub fn learn(&mut self, id: ValueId, fact: Fact) {
        self[id].fact = self[id].fact.and(fact);
        if !self[id].fact.is_bound() {
            self.unstable.push(id);
        }
    }

    pub fn learn_dereferenced(&mut self, id: ValueId) {
        self[id].dereferenced = true;
        self.learn(id, Fact::default());
    }

    /// Any unbound variable may have been bound.
    pub fn forget_unbound(&mut self) {
        for id in self.unstable.drain(..) {
            let value = &mut self.values[id.0 as usize];
            if !value.fact.is_bound() {
                (value.fact, value.dereferenced) = (Fact::default(), false);
            }
        }
        self.relations.retain(|relation| relation.numeric);
    }

    pub fn forget_everything(&mut self) {
        for value in &mut self.values {
            (value.fact, value.dereferenced) = (Fact::default(), false);
        }
        self.relations.clear();
    }

    pub fn lose_registers(&mut self) {
        for id in self.in_registers.drain(..) {
            let value = &mut self.values[id.0 as usize];
            (value.register, value.dereferenced) = (None, false);
        }
        self.fields = FxHashMap::default();
        self.unsaved.clear();
        self.has_entry_level = false;
    }
}
