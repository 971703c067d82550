//! Generates unifications: of the head with the arguments, and of terms in the body.

use std::collections::VecDeque;

use aipsim::{Cell, Condition, Functor, Instr, Reg, Tag, Tags, Terms};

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
    while let Some((left, right)) = pending.pop() {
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
            _ if left.is(Tag::Ref) => remaining.push((build::value_of(code, left), right)),
            _ if store.same_top(left, right) => {
                let [left, right] = [left, right].map(|it| store.arguments(it).iter().copied());
                pending.extend(left.zip(right).rev());
            }
            _ => return shallow::fail(code),
        }
    }
    with_values(code, remaining);
}

/// Unifies each value with its term. With `types`, what binds nothing goes first: if that
/// fails, there is nothing to undo.
pub fn with_values(code: &mut Emitter, mut pending: Vec<(ValueId, Cell)>) {
    let mut binding = Vec::new();
    pending.reverse();
    while let Some((id, term)) = pending.pop() {
        let term = code.clause.store.deref(term);
        if let Some(variable) = code.unset_variable(term) {
            set_variable(code, id, variable);
        } else if !match_bound(code, id, term, &mut pending) {
            match code.has(Passes::TYPES) {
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
    let clause = code.clause;
    let mut waiting = VecDeque::from([(from, term)]);
    while let Some((from, term)) = waiting.pop_front() {
        let run = build::parts(&clause.store, term, build::continues(code));
        build::load_fields(code, &run);
        let start = match clause.store.functor(term) {
            None => Instr::GetLiteral {
                literal: build::literal(code, term),
                from,
            },
            Some(Functor::LIST) => Instr::GetList { from },
            Some(functor) => Instr::GetStructure { functor, from },
        };
        shallow::emit_binding(code, start);
        build::emit_run(code, &run, |code, inner| {
            let to = code.new_register();
            waiting.push_back((to, inner));
            Instr::UnifyVariable { to }
        });
    }
}
