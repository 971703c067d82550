//! Generates unifications: of the head with the arguments, and of terms in the body.
//!
//! Goals wake in the order in which their variables were bound. So where a binding may wake one,
//! the code binds depth first and from left to right, as the interpreter does. Elsewhere it takes
//! the cheapest order.

use std::collections::VecDeque;

use aipsim::{Cell, Condition, Functor, Instr, Reg, Tag, Tags, Terms};

use super::build::Part;
use super::emitter::Emitter;
use super::state::{Value, ValueId};
use super::{build, compare, shallow, values};
use crate::analyse::types::Knowledge;
use crate::ir::block::FIRST_VIRTUAL;
use crate::ir::fact::{Fact, Side};
use crate::ir::goal::Test;
use crate::ir::passes::Passes;
use crate::ir::store::Variable;

pub fn head(code: &mut Emitter) {
    let arguments = (0..).map(ValueId);
    with_values(
        code,
        arguments.zip(code.clause.head.iter().copied()).collect(),
    );
}

/// Unifies pairs of the clause's terms. As much as can be is done here, and takes no code.
pub fn terms(code: &mut Emitter, pairs: &[(Cell, Cell)]) {
    let clause = code.clause;
    let store = &clause.store;
    let mut pending: Vec<_> = pairs.iter().rev().copied().collect();
    let mut remaining = Vec::new();
    while let Some((left, right)) = pending.pop().filter(|_| !code.state.unreachable) {
        let (mut left, mut right) = (store.deref(left), store.deref(right));
        if !left.is(Tag::Ref) || code.unset_variable(right).is_some() {
            (left, right) = (right, left);
        }
        if left == right {
            continue;
        }
        match code.unset_variable(left) {
            Some(variable) if code.liveness.is_void(variable) => {}
            Some(variable) if code.liveness.is_single(variable) || !right.is_compound() => {
                if !code
                    .unset_variable(right)
                    .is_some_and(|it| code.liveness.is_void(it))
                {
                    let id = build::value_of(code, right);
                    code.state.define(variable, id);
                }
            }
            _ if left.is(Tag::Ref) => {
                remaining.push((build::value_of(code, left), right));
                if code.may_wake() {
                    with_values(code, std::mem::take(&mut remaining));
                }
            }
            _ if store.same_top(left, right) => {
                let [left, right] = [left, right].map(|it| store.arguments(it).iter().copied());
                pending.extend(left.zip(right).rev());
            }
            _ => return shallow::fail(code),
        }
    }
    with_values(code, remaining);
}

/// Unifies each value with its term. With `types`, what binds nothing may go first: if that
/// fails, there is nothing to undo.
pub fn with_values(code: &mut Emitter, mut pending: Vec<(ValueId, Cell)>) {
    let mut binding = Vec::new();
    pending.reverse();
    while let Some((id, term)) = pending.pop() {
        let term = code.clause.store.deref(term);
        if let Some(variable) = code.unset_variable(term) {
            set_variable(code, id, variable);
        } else if !match_bound(code, id, term, &mut pending) {
            match code.has(Passes::TYPES) && !code.may_wake() {
                true => binding.push((id, term)),
                false => bind(code, id, term),
            }
        }
        if code.state.unreachable {
            return;
        }
    }
    binding
        .into_iter()
        .for_each(|(id, term)| bind(code, id, term));
}

/// Sets a variable at its first occurrence. Without `regalloc`, an argument is always copied.
fn set_variable(code: &mut Emitter, mut id: ValueId, variable: Variable) {
    if code.liveness.is_void(variable) {
        return;
    }
    if code.may_wake() {
        // A woken goal or a cleanup could assign to the field before it is first needed.
        values::load_if_field(code, id);
    }
    let value = code.state[id];
    if let Some(from) = value.register.filter(|it| it.0 < FIRST_VIRTUAL)
        && !code.has(Passes::REGALLOC)
    {
        if values::is_permanent(code, variable) {
            let to = values::define_in_slot(code, variable, value);
            return code.emit(Instr::GetVariableY { to, from });
        }
        let register = Some(values::copy_argument(code, from));
        id = code.state.add(Value { register, ..value });
        code.state.learn(id, value.fact);
    }
    code.state.define(variable, id);
}

/// Makes tests of a unification that is known to bind nothing at its top, and adds the pairs of
/// arguments to `pending`. Tells whether this is such a unification.
fn match_bound(
    code: &mut Emitter,
    id: ValueId,
    term: Cell,
    pending: &mut Vec<(ValueId, Cell)>,
) -> bool {
    let clause = code.clause;
    let other = code.known_value(term);
    let own = code.state[id].fact;
    let wanted = other.map_or_else(
        || Fact::of_term(&clause.store, term),
        |it| code.state[it].fact,
    );
    if other == Some(id) {
        return true;
    }
    if !own.is_bound() || !wanted.is_bound() {
        return false;
    }
    if own.excludes(wanted) {
        shallow::fail(code);
    } else if term.is_compound() {
        let functor = clause.store.functor(term).expect("a compound");
        test_functor(code, id, functor);
        // Fields are loaded later, when a reference to the term may lead to something else.
        values::load_dereferenced(code, id);
        let arguments = clause.store.arguments(term).iter().enumerate().rev();
        pending.extend(arguments.map(|(index, &it)| (code.state.field(id, index), it)));
    } else if own.is(Tags::ATOMIC) && !term.is(Tag::Boxed)
        || other.is_some() && wanted.is(Tags::ATOMIC)
        || wanted.constant().is_some()
    {
        let other = other.map_or(Side::Constant(term), Side::Value);
        compare::sides(code, Test::Order(Condition::Equal, Side::Value(id), other));
    } else {
        return false;
    }
    true
}

fn test_functor(code: &mut Emitter, id: ValueId, functor: Functor) {
    if functor == Functor::LIST {
        compare::sides(code, Test::Tags(Tags::LIST, Side::Value(id)));
    } else if code.state[id].fact.key.is_none() {
        let of = values::load_dereferenced(code, id);
        let otherwise = shallow::failure_label(code, None);
        code.emit(Instr::TestFunctor {
            functor,
            of,
            otherwise,
        });
        code.state.learn(id, Fact::of_key(functor.cell()));
    }
}

/// Unifies a value with a term that is not an unset variable, by `get_` instructions.
fn bind(code: &mut Emitter, id: ValueId, term: Cell) {
    let Some(other) = code.known_value(term) else {
        let from = values::load(code, id);
        get(code, from, term);
        return code.learn(id, Fact::of_term(&code.clause.store, term));
    };
    let (own, others) = (code.state[id].fact, code.state[other].fact);
    if let Some(constant) = others.constant() {
        return bind(code, id, constant);
    }
    if let Some(constant) = own.constant() {
        return bind(code, other, constant);
    }
    let in_slot = |id: ValueId| {
        code.state[id]
            .slot
            .filter(|_| code.state[id].register.is_none())
    };
    let instr = match (in_slot(other), in_slot(id)) {
        (Some(left), _) => Instr::GetValueY {
            left,
            right: values::load(code, id),
        },
        (_, Some(left)) => Instr::GetValueY {
            left,
            right: values::load(code, other),
        },
        _ => Instr::GetValue {
            left: values::load(code, other),
            right: values::load(code, id),
        },
    };
    shallow::emit_binding(code, instr);
    for (id, fact) in [(id, others), (other, own)] {
        if fact.is_bound() && !fact.excludes(code.state[id].fact) {
            code.learn(id, fact);
        }
    }
}

/// Unifies a register with a term that is not a variable, from the outside in.
fn get(code: &mut Emitter, from: Reg, term: Cell) {
    if !build::is_nested(term) {
        return shallow::emit_binding(
            code,
            Instr::GetConstant {
                constant: term,
                from,
            },
        );
    }
    let mut waiting = VecDeque::from([(from, term)]);
    while let Some((from, term)) = waiting.pop_front() {
        if !build::is_nested(term) {
            let id = code.state.add(Value::in_register(from));
            with_values(code, vec![(id, term)]);
            continue;
        }
        let inner = get_top(code, from, term);
        match code.may_wake() {
            true => inner
                .into_iter()
                .rev()
                .for_each(|it| waiting.push_front(it)),
            false => waiting.extend(inner),
        }
    }
}

/// Emits one `get_` instruction and its run. Gives the arguments that wait in registers.
fn get_top(code: &mut Emitter, from: Reg, term: Cell) -> Vec<(Reg, Cell)> {
    let run = match code.may_wake() {
        true => ordered_parts(code, term),
        false => build::parts(&code.clause.store, term, build::most_waiting(code)),
    };
    build::load_fields(code, &run);
    let start = match code.clause.store.functor(term) {
        None => Instr::GetLiteral {
            literal: build::literal(code, term),
            from,
        },
        Some(Functor::LIST) => Instr::GetList { from },
        Some(functor) => Instr::GetStructure { functor, from },
    };
    shallow::emit_binding(code, start);
    let mut waiting = Vec::new();
    build::emit_run(code, &run, |code, inner| {
        let to = code.new_register();
        waiting.push((to, inner));
        Instr::UnifyVariable { to }
    });
    waiting
}

/// A run in which every argument that could bind waits for the nested terms to its left.
fn ordered_parts(code: &Emitter, term: Cell) -> Vec<Part> {
    let mut run = build::parts(&code.clause.store, term, build::most_waiting(code).min(1));
    let binds_nothing = |term| {
        code.unset_variable(term)
            .is_some_and(|it| code.liveness.is_single(it))
    };
    for part in run
        .iter_mut()
        .skip_while(|it| !matches!(it, Part::Nested(_)))
    {
        if let Part::Simple(term) = *part
            && !binds_nothing(term)
        {
            *part = Part::Nested(term);
        }
    }
    run
}
