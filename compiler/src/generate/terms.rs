//! Generates the code that builds terms and unifies with them.

use std::collections::VecDeque;
use std::rc::Rc;

use aipsim::{Cell, Condition, Functor, Instr, Literal, Reg, Tag, Tags, Terms};

use super::{Generator, Locality, Value, ValueId};
use crate::Passes;
use crate::clause::{Store, Test, Variable};
use crate::regalloc::FIRST_VIRTUAL;
use crate::types::{Fact, Side};

/// How many nested terms may wait in registers while one run of `unify_` instructions goes on.
const MAX_WAITING: usize = 6;

fn is_nested(term: Cell) -> bool {
    term.is_compound() || term.is(Tag::Boxed)
}

/// One argument in a run of `unify_` instructions.
#[derive(Clone, Copy)]
enum Part {
    /// A variable or an unboxed constant.
    Simple(Cell),
    /// A term that needs instructions of its own.
    Nested(Cell),
    /// A last argument whose own arguments follow in the same run.
    Continued(Functor),
}

/// The run for a compound term. It goes on into last arguments only if `continues`.
fn parts(store: &Store, mut term: Cell, continues: bool) -> Vec<Part> {
    let (mut parts, mut waiting) = (Vec::new(), 0);
    loop {
        for &argument in store.arguments(term) {
            let argument = store.deref(argument);
            waiting += usize::from(is_nested(argument));
            parts.push(if is_nested(argument) {
                Part::Nested(argument)
            } else {
                Part::Simple(argument)
            });
        }
        match parts.last_mut() {
            Some(last @ &mut Part::Nested(next))
                if continues && next.is_compound() && waiting <= MAX_WAITING =>
            {
                *last = Part::Continued(store.functor(next).expect("a compound"));
                (term, waiting) = (next, waiting - 1);
            }
            _ => return parts,
        }
    }
}

fn ends_in_large_term(store: &Store, run: &[Part]) -> bool {
    let Some(&Part::Nested(last)) = run.last() else {
        return false;
    };
    let mut spine = std::iter::successors(Some(last), |&it| store.arguments(it).last().copied());
    spine.nth(MAX_WAITING * 2).is_some()
}

/// Inner terms are built from left to right, which makes their variables age in that order. But the
/// rest of a long list goes first, so that the elements do not all wait in registers.
fn building_order(store: &Store, run: &[Part]) -> Vec<Cell> {
    let nested = |part: &Part| match *part {
        Part::Nested(inner) => Some(inner),
        _ => None,
    };
    let mut inner: Vec<Cell> = run.iter().filter_map(nested).collect();
    if ends_in_large_term(store, run) {
        inner.rotate_right(1);
    }
    inner
}

impl Generator<'_> {
    /// Whether a last argument is unified where it stands, which spares it a register.
    fn continues(&self) -> bool {
        self.setting
            .passes
            .intersects(Passes::REGALLOC | Passes::TYPES)
    }

    fn literal(&mut self, term: Cell) -> Literal {
        self.pools
            .literal(&self.clause.store.number(term).expect("a number"))
    }

    /// The value of a variable, if it is one and has been set.
    pub fn known_value(&self, term: Cell) -> Option<ValueId> {
        self.state
            .variables
            .get(&self.clause.store.variable(term)?)
            .copied()
    }

    pub fn unset_variable(&self, term: Cell) -> Option<Variable> {
        let variable = self.clause.store.variable(term)?;
        (!self.state.variables.contains_key(&variable)).then_some(variable)
    }

    /// The value of a variable, which is made on the heap if it has not been set.
    pub(super) fn variable_value(&mut self, variable: Variable) -> ValueId {
        if let Some(&id) = self.state.variables.get(&variable) {
            return id;
        }
        let register = self.compute(|to| Instr::PutVariable { copy: to, to });
        let id = self.result(register, Tags::VARIABLE.into());
        self.state.define(variable, id);
        id
    }

    /// The value of a term, which is built if need be.
    pub fn value(&mut self, term: Cell) -> ValueId {
        let term = self.clause.store.deref(term);
        if let Some(variable) = self.clause.store.variable(term) {
            return self.variable_value(variable);
        }
        if !is_nested(term) {
            return self.state.add(Value::constant(term));
        }
        let register = self.new_register();
        self.build_into(term, register);
        self.result(register, Fact::of_term(&self.clause.store, term))
    }

    pub fn term_register(&mut self, term: Cell) -> Reg {
        let id = self.value(term);
        self.register(id)
    }

    /// Builds a term that is not a variable, from the inside out.
    pub(super) fn build_into(&mut self, term: Cell, target: Reg) {
        if !is_nested(term) {
            return self.emit(Instr::PutConstant {
                constant: term,
                to: target,
            });
        }
        let clause = Rc::clone(&self.clause);
        let mut tasks: Vec<(Cell, Option<Vec<Part>>)> = vec![(term, None)];
        let mut built = Vec::new();
        while let Some((term, run)) = tasks.pop() {
            let Some(run) = run else {
                let run = parts(&clause.store, term, self.continues());
                let inner = building_order(&clause.store, &run);
                tasks.push((term, Some(run)));
                tasks.extend(inner.into_iter().rev().map(|it| (it, None)));
                continue;
            };
            let to = if tasks.is_empty() {
                target
            } else {
                self.new_register()
            };
            self.load_fields(&run);
            let start = match clause.store.functor(term) {
                None => Instr::PutLiteral {
                    literal: self.literal(term),
                    to,
                },
                Some(Functor::LIST) => Instr::PutList { to },
                Some(functor) => Instr::PutStructure { functor, to },
            };
            self.emit(start);
            let count = run
                .iter()
                .filter(|it| matches!(it, Part::Nested(_)))
                .count();
            let mut inner = built.split_off(built.len() - count);
            if ends_in_large_term(&clause.store, &run) {
                inner.rotate_left(1);
            }
            let mut inner = inner.into_iter();
            self.run(&run, |_, _| Instr::UnifyValue {
                from: inner.next().expect("an inner term"),
            });
            built.push(to);
        }
    }

    /// Loads what a run needs beforehand, since nothing else may stand inside it.
    fn load_fields(&mut self, run: &[Part]) {
        for part in run {
            if let Part::Simple(term) = *part
                && let Some(id) = self.known_value(term)
            {
                self.load_if_field(id);
            }
        }
    }

    fn run(&mut self, run: &[Part], mut nested: impl FnMut(&mut Self, Cell) -> Instr) {
        let mut voids = 0;
        for &part in run {
            let instr = match part {
                Part::Simple(term)
                    if self.unset_variable(term).is_some_and(|it| self.is_void(it)) =>
                {
                    voids += 1;
                    continue;
                }
                Part::Simple(term) => self.unify_argument(term),
                Part::Nested(term) => nested(self, term),
                Part::Continued(Functor::LIST) => Instr::UnifyList {},
                Part::Continued(functor) => Instr::UnifyStructure { functor },
            };
            self.skip_voids(std::mem::take(&mut voids));
            self.emit(instr);
        }
        self.skip_voids(voids);
    }

    fn skip_voids(&mut self, count: u32) {
        if count > 0 {
            self.emit(Instr::UnifyVoid { count });
        }
    }

    fn unify_argument(&mut self, term: Cell) -> Instr {
        if let Some(variable) = self.unset_variable(term) {
            if self.is_permanent(variable) {
                return Instr::UnifyVariableY {
                    to: self.define_in_slot(variable, Value::default()),
                };
            }
            let to = self.new_register();
            let id = self.state.add(Value::in_register(to));
            self.state.define(variable, id);
            return Instr::UnifyVariable { to };
        }
        let Some(id) = self.known_value(term) else {
            return Instr::UnifyConstant { constant: term };
        };
        let value = self.state[id];
        let local = value.locality != Locality::Heap && !value.is_direct();
        match (value.fact.constant(), value.register, value.slot) {
            (Some(constant), ..) => Instr::UnifyConstant { constant },
            (_, Some(from), _) if local => Instr::UnifyLocalValue { from },
            (_, Some(from), _) => Instr::UnifyValue { from },
            (.., Some(from)) if local => Instr::UnifyLocalValueY { from },
            (.., Some(from)) => Instr::UnifyValueY { from },
            _ => unreachable!("a live value was lost"),
        }
    }

    pub fn head(&mut self) {
        let arguments = (0..).map(ValueId);
        self.unify_values(arguments.zip(self.clause.head.iter().copied()).collect());
    }

    pub(super) fn unify_terms(&mut self, pairs: &[(Cell, Cell)]) {
        let clause = Rc::clone(&self.clause);
        let store = &clause.store;
        let mut pending: Vec<_> = pairs.iter().rev().copied().collect();
        let mut with_values = Vec::new();
        while let Some((left, right)) = pending.pop() {
            let (mut left, mut right) = (store.deref(left), store.deref(right));
            if !left.is(Tag::Ref) || self.unset_variable(right).is_some() {
                (left, right) = (right, left);
            }
            if left == right {
                continue;
            }
            match self.unset_variable(left) {
                Some(variable) if self.is_void(variable) => {}
                Some(variable) if self.is_single(variable) || !right.is_compound() => {
                    if !self
                        .unset_variable(right)
                        .is_some_and(|it| self.is_void(it))
                    {
                        let id = self.value(right);
                        self.state.define(variable, id);
                    }
                }
                _ if left.is(Tag::Ref) => with_values.push((self.value(left), right)),
                _ if store.same_top(left, right) => {
                    let [left, right] = [left, right].map(|it| store.arguments(it).iter().copied());
                    pending.extend(left.zip(right).rev());
                }
                _ => return self.fail(),
            }
        }
        self.unify_values(with_values);
    }

    /// Unifies each value with its term. With `types`, what binds nothing goes first: if that
    /// fails, there is nothing to undo.
    pub fn unify_values(&mut self, mut pending: Vec<(ValueId, Cell)>) {
        let mut binding = Vec::new();
        pending.reverse();
        while let Some((id, term)) = pending.pop() {
            let term = self.clause.store.deref(term);
            if let Some(variable) = self.unset_variable(term) {
                self.name(id, variable);
            } else if !self.match_bound(id, term, &mut pending) {
                match self.has(Passes::TYPES) {
                    true => binding.push((id, term)),
                    false => self.bind(id, term),
                }
            }
            if self.state.unreachable {
                return;
            }
        }
        binding
            .into_iter()
            .for_each(|(id, term)| self.bind(id, term));
    }

    /// The first occurrence of a variable. Without `regalloc`, an argument is always copied.
    fn name(&mut self, mut id: ValueId, variable: Variable) {
        if self.is_void(variable) {
            return;
        }
        let value = self.state[id];
        if let Some(from) = value.register.filter(|it| it.0 < FIRST_VIRTUAL)
            && !self.has(Passes::REGALLOC)
        {
            if self.is_permanent(variable) {
                let to = self.define_in_slot(variable, value);
                return self.emit(Instr::GetVariableY { to, from });
            }
            let register = Some(self.copy(from));
            id = self.state.add(Value { register, ..value });
            self.state.learn(id, value.fact);
        }
        self.state.define(variable, id);
    }

    /// Does by tests a unification that is known to bind nothing at its top, if this is one.
    fn match_bound(&mut self, id: ValueId, term: Cell, pending: &mut Vec<(ValueId, Cell)>) -> bool {
        let clause = Rc::clone(&self.clause);
        let other = self.known_value(term);
        let own = self.state[id].fact;
        let wanted = other.map_or_else(
            || Fact::of_term(&clause.store, term),
            |it| self.state[it].fact,
        );
        if other == Some(id) {
            return true;
        }
        if !own.is_bound() || !wanted.is_bound() {
            return false;
        }
        if own.excludes(wanted) {
            self.fail();
        } else if term.is_compound() {
            let functor = clause.store.functor(term).expect("a compound");
            self.test_functor(id, functor);
            let arguments = clause.store.arguments(term).iter().enumerate().rev();
            pending.extend(arguments.map(|(index, &it)| (self.state.field(id, index), it)));
        } else if own.is(Tags::ATOMIC) && !term.is(Tag::Boxed)
            || other.is_some() && wanted.is(Tags::ATOMIC)
            || wanted.constant().is_some()
        {
            let other = other.map_or(Side::Constant(term), Side::Value);
            self.test_sides(Test::Order(Condition::Equal, Side::Value(id), other));
        } else {
            return false;
        }
        true
    }

    fn test_functor(&mut self, id: ValueId, functor: Functor) {
        if functor == Functor::LIST {
            self.test_sides(Test::Tags(Tags::LIST, Side::Value(id)));
        } else if self.state[id].fact.key.is_none() {
            let of = self.dereferenced(id);
            let otherwise = self.exit(None);
            self.emit(Instr::TestFunctor {
                functor,
                of,
                otherwise,
            });
            self.state.learn(id, Fact::of_key(functor.cell()));
        }
    }

    /// Unifies a value with a term that is not an unset variable, by `get_` instructions.
    fn bind(&mut self, id: ValueId, term: Cell) {
        let Some(other) = self.known_value(term) else {
            let from = self.register(id);
            self.get(from, term);
            return self.learn(id, Fact::of_term(&self.clause.store, term));
        };
        let (own, others) = (self.state[id].fact, self.state[other].fact);
        if let Some(constant) = others.constant() {
            return self.bind(id, constant);
        }
        if let Some(constant) = own.constant() {
            return self.bind(other, constant);
        }
        let in_slot = |id: ValueId| {
            self.state[id]
                .slot
                .filter(|_| self.state[id].register.is_none())
        };
        let instr = match (in_slot(other), in_slot(id)) {
            (Some(left), _) => Instr::GetValueY {
                left,
                right: self.register(id),
            },
            (_, Some(left)) => Instr::GetValueY {
                left,
                right: self.register(other),
            },
            _ => Instr::GetValue {
                left: self.register(other),
                right: self.register(id),
            },
        };
        self.emit_binding(instr);
        for (id, fact) in [(id, others), (other, own)] {
            if fact.is_bound() && !fact.excludes(self.state[id].fact) {
                self.learn(id, fact);
            }
        }
    }

    /// Unifies a register with a term that is not a variable, from the outside in.
    fn get(&mut self, from: Reg, term: Cell) {
        if !is_nested(term) {
            return self.emit_binding(Instr::GetConstant {
                constant: term,
                from,
            });
        }
        let clause = Rc::clone(&self.clause);
        let mut waiting = VecDeque::from([(from, term)]);
        while let Some((from, term)) = waiting.pop_front() {
            let run = parts(&clause.store, term, self.continues());
            self.load_fields(&run);
            let start = match clause.store.functor(term) {
                None => Instr::GetLiteral {
                    literal: self.literal(term),
                    from,
                },
                Some(Functor::LIST) => Instr::GetList { from },
                Some(functor) => Instr::GetStructure { functor, from },
            };
            self.emit_binding(start);
            self.run(&run, |generator, inner| {
                let to = generator.new_register();
                waiting.push_back((to, inner));
                Instr::UnifyVariable { to }
            });
        }
    }

    pub fn emit_binding(&mut self, instr: Instr) {
        self.open_attempt();
        self.emit(instr);
        self.state.unsettled = true;
        self.state.forget_unbound();
    }
}
