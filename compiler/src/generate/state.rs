//! What code generation knows at one point of the code: where each value is, and what it holds.

use aipsim::{Cell, Reg, Slot, Tags};
use rustc_hash::FxHashMap;

use crate::analyse::types::{Knowledge, Relation};
use crate::ir::fact::Fact;
use crate::ir::place::HeadPlace;
use crate::ir::store::Variable;

/// A term that the code has computed, or can. Variables that are known to be the same share one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ValueId(pub u32);

/// Which environments a reference may point into.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Locality {
    /// None: the value is no reference, or refers to the heap.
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
    /// There is no way, so the value must be kept for as long as it is live.
    #[default]
    Computed,
    /// A cell of a compound term that is in a register. It is loaded when it is first needed.
    Field { of: ValueId, offset: u32 },
    /// The choice point at the predicate's entry, which the register B0 holds.
    EntryLevel,
}

/// Where the copies of a term are, and what is known about it.
#[derive(Clone, Copy, Debug, Default)]
pub struct Value {
    pub register: Option<Reg>,
    pub slot: Option<Slot>,
    pub origin: Origin,
    pub locality: Locality,
    pub fact: Fact,
    /// Whether the register holds no reference to a bound variable.
    pub dereferenced: bool,
    /// Whether the slot holds the term itself, and no reference.
    pub slot_dereferenced: bool,
    /// For a cut level: the [`PathState::choices`] under which a cut to it would remove nothing.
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

    /// Whether no assignment can change what a bound value is. A copy that is not the term itself may
    /// refer to an argument of a compound term, and `setarg/3` can replace that.
    fn is_beyond_assignment(&self) -> bool {
        self.is_direct() && (self.slot.is_none() || self.slot_dereferenced)
    }
}

/// What holds on every path that leads to the point in hand.
#[derive(Clone, Default)]
pub struct PathState {
    /// Whether no path leads here.
    pub unreachable: bool,
    /// Whether the clause has pushed its environment.
    pub framed: bool,
    /// Whether B0 is still that of the predicate's entry.
    pub has_entry_level: bool,
    /// Whether a binding may have woken goals that have not run yet.
    pub unsettled: bool,
    /// Whether the clause may have made a call.
    pub has_called: bool,
    /// A stamp that changes wherever a choice point may have been pushed.
    pub choices: u32,
    /// The variables that have been set on the way here.
    pub variables: FxHashMap<Variable, ValueId>,
    /// The variables that have been set and may have no slot yet.
    pub unsaved: Vec<Variable>,
    relations: Vec<Relation<ValueId>>,
    values: Vec<Value>,
    in_registers: Vec<ValueId>,
    /// The values of the arguments of compound terms, so that each is loaded only once.
    fields: FxHashMap<(ValueId, u32), ValueId>,
    /// The values about which something is known that a binding could make false.
    unstable: Vec<ValueId>,
    /// The bound values about which something is known that an assignment could make false.
    assignable: Vec<ValueId>,
}

impl std::ops::Index<ValueId> for PathState {
    type Output = Value;

    fn index(&self, id: ValueId) -> &Value {
        &self.values[id.0 as usize]
    }
}

impl std::ops::IndexMut<ValueId> for PathState {
    fn index_mut(&mut self, id: ValueId) -> &mut Value {
        &mut self.values[id.0 as usize]
    }
}

impl Knowledge for PathState {
    type Value = ValueId;

    fn fact_of(&self, id: ValueId) -> Fact {
        self[id].fact
    }

    fn learn(&mut self, id: ValueId, fact: Fact) {
        self[id].fact = self[id].fact.and(fact);
        if !self[id].fact.is_bound() {
            self.unstable.push(id);
        } else if !self[id].is_beyond_assignment() {
            self.assignable.push(id);
        }
    }

    fn relations(&self) -> &[Relation<ValueId>] {
        &self.relations
    }

    fn relations_mut(&mut self) -> &mut Vec<Relation<ValueId>> {
        &mut self.relations
    }
}

impl PathState {
    /// The state at a predicate's entry. The value of each argument has that argument's number.
    pub fn entry(arity: u32) -> PathState {
        let mut state = PathState {
            has_entry_level: true,
            ..PathState::default()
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
    pub fn restored(&self, arity: u32) -> PathState {
        let mut state = PathState::entry(arity);
        state.choices = self.choices;
        for argument in 0..arity {
            let id = ValueId(argument);
            state.learn(id, self[id].fact);
            if self[id].dereferenced && self[id].register == Some(Reg(argument)) {
                state.learn_dereferenced(id);
            }
        }
        state.forget_assignable();
        state
    }

    pub fn add(&mut self, value: Value) -> ValueId {
        let id = ValueId(self.values.len() as u32);
        self.values.push(value);
        if value.register.is_some() {
            self.in_registers.push(id);
        }
        if value.fact.is_bound() || value.dereferenced {
            self.learn(id, value.fact);
        }
        id
    }

    pub fn define(&mut self, variable: Variable, id: ValueId) {
        self.variables.insert(variable, id);
        if self[id].slot.is_none() {
            self.unsaved.push(variable);
        }
    }

    /// Notes the register in which a value now is.
    pub fn hold(&mut self, id: ValueId, register: Reg) {
        if self[id].register.replace(register).is_none() {
            self.in_registers.push(id);
        }
    }

    pub fn in_registers(&self) -> &[ValueId] {
        &self.in_registers
    }

    /// The value of an argument of a compound term, counting from 0.
    pub fn field(&mut self, of: ValueId, index: usize) -> ValueId {
        if let Some(&id) = self.fields.get(&(of, index as u32)) {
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

    /// The value at a place of the head. The terms around it must be known to be compound.
    pub fn value_at(&mut self, place: HeadPlace) -> ValueId {
        let steps = place.path().iter();
        steps.fold(ValueId(place.argument), |outer, &step| {
            self.field(outer, step.into())
        })
    }

    pub fn learn_dereferenced(&mut self, id: ValueId) {
        self[id].dereferenced = true;
        self.learn(id, Fact::default());
    }

    /// Forgets what a binding could have made false.
    pub fn forget_unbound(&mut self) {
        for id in self.unstable.drain(..) {
            let value = &mut self.values[id.0 as usize];
            if !value.fact.is_bound() {
                (value.fact, value.dereferenced) = (Fact::default(), false);
            }
        }
        self.relations.retain(|relation| relation.numeric);
    }

    /// Forgets what an assignment could have made false. Any goal that the clause does not see may
    /// assign, and `nb_setarg/3` does so even in a computation that has since failed.
    pub fn forget_assignable(&mut self) {
        for id in self.assignable.drain(..) {
            let value = &mut self.values[id.0 as usize];
            if !value.is_beyond_assignment() {
                value.fact = Fact::default();
                value.dereferenced = false;
                value.slot_dereferenced = false;
            }
        }
        for &id in &self.unstable {
            // A known variable is only ever handled by instructions that look at it again.
            let value = &mut self.values[id.0 as usize];
            value.dereferenced &= value.fact.is_bound() || value.fact.is(Tags::VARIABLE);
        }
    }

    /// Forgets the arguments of compound terms that have been loaded, so that they are loaded again.
    pub fn forget_fields(&mut self) {
        self.fields = FxHashMap::default();
    }

    pub fn forget_everything(&mut self) {
        for value in &mut self.values {
            (value.fact, value.dereferenced) = (Fact::default(), false);
        }
        self.relations.clear();
    }

    /// Notes that other goals have run and no register has kept its value, as after a call.
    pub fn lose_registers(&mut self) {
        for id in self.in_registers.drain(..) {
            let value = &mut self.values[id.0 as usize];
            (value.register, value.dereferenced) = (None, false);
        }
        self.forget_fields();
        self.forget_assignable();
        self.unsaved.clear();
        self.has_entry_level = false;
    }
}
