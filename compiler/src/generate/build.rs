//! Builds terms on the heap, and makes the runs of `unify_` instructions that both build and match.

use aipsim::{Cell, Functor, Instr, Literal, Reg, Tag, Terms};

use super::emitter::Emitter;
use super::state::{Locality, Value, ValueId};
use super::values;
use crate::ir::fact::Fact;
use crate::ir::passes::Passes;
use crate::ir::store::Store;

/// How many nested terms may wait in registers while one run of `unify_` instructions goes on.
const MAX_WAITING: usize = 6;

/// Whether a term needs instructions of its own when it is an argument.
pub fn is_nested(term: Cell) -> bool {
    term.is_compound() || term.is(Tag::Boxed)
}

/// One argument in a run of `unify_` instructions.
#[derive(Clone, Copy)]
pub enum Part {
    /// A variable or an unboxed constant.
    Simple(Cell),
    /// A term that waits in a register for instructions of its own.
    Nested(Cell),
    /// A last argument whose own arguments follow in the same run.
    Continued(Functor),
}

/// The run for a compound term. It goes on into a last argument as long as that leaves fewer
/// than `most_waiting` nested terms waiting.
pub fn parts(store: &Store, mut term: Cell, most_waiting: usize) -> Vec<Part> {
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
                if next.is_compound() && waiting <= most_waiting =>
            {
                *last = Part::Continued(store.functor(next).expect("a compound"));
                (term, waiting) = (next, waiting - 1);
            }
            _ => return parts,
        }
    }
}

/// Whether a run stops at a last argument that goes on for long, as the rest of a list does.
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

/// The limit for [`parts`]. The paper's original compiler never goes on into a last argument.
pub fn most_waiting(code: &Emitter) -> usize {
    match code
        .setting
        .passes
        .intersects(Passes::REGALLOC | Passes::TYPES)
    {
        true => MAX_WAITING,
        false => 0,
    }
}

/// Adds a boxed term to the pool of literals.
pub fn literal(code: &mut Emitter, term: Cell) -> Literal {
    (code.links.pools).boxed_literal(code.clause.store.boxed(term))
}

/// The value of a term, which is built if need be.
pub fn value_of(code: &mut Emitter, term: Cell) -> ValueId {
    let term = code.clause.store.deref(term);
    if let Some(variable) = code.clause.store.variable(term) {
        return values::of_variable(code, variable);
    }
    if !is_nested(term) {
        return code.state.add(Value::constant(term));
    }
    let register = code.new_register();
    into_register(code, term, register);
    code.result(register, Fact::of_term(&code.clause.store, term))
}

pub fn term_register(code: &mut Emitter, term: Cell) -> Reg {
    let id = value_of(code, term);
    values::load(code, id)
}

/// Builds a term that is not a variable, from the inside out.
pub fn into_register(code: &mut Emitter, term: Cell, target: Reg) {
    if !is_nested(term) {
        return code.emit(Instr::PutConstant {
            constant: term,
            to: target,
        });
    }
    let clause = code.clause;
    // A term is taken up twice: to add the tasks of its inner terms, and then, with its run, to be built.
    let mut tasks: Vec<(Cell, Option<Vec<Part>>)> = vec![(term, None)];
    let mut built = Vec::new();
    while let Some((term, run)) = tasks.pop() {
        let Some(run) = run else {
            let run = parts(&clause.store, term, most_waiting(code));
            let inner = building_order(&clause.store, &run);
            tasks.push((term, Some(run)));
            tasks.extend(inner.into_iter().rev().map(|it| (it, None)));
            continue;
        };
        let to = if tasks.is_empty() {
            target
        } else {
            code.new_register()
        };
        load_fields(code, &run);
        let start = match clause.store.functor(term) {
            None => Instr::PutLiteral {
                literal: literal(code, term),
                to,
            },
            Some(Functor::LIST) => Instr::PutList { to },
            Some(functor) => Instr::PutStructure { functor, to },
        };
        code.emit(start);
        let count = run
            .iter()
            .filter(|it| matches!(it, Part::Nested(_)))
            .count();
        let mut inner = built.split_off(built.len() - count);
        if ends_in_large_term(&clause.store, &run) {
            inner.rotate_left(1);
        }
        let mut inner = inner.into_iter();
        emit_run(code, &run, |_, _| Instr::UnifyValue {
            from: inner.next().expect("an inner term"),
        });
        built.push(to);
    }
}

/// Loads what a run needs beforehand, since nothing else may stand inside it.
pub fn load_fields(code: &mut Emitter, run: &[Part]) {
    for part in run {
        let Part::Simple(term) = *part else { continue };
        if let Some(id) = code.known_value(term) {
            values::load_if_field(code, id);
        } else if let Some(variable) = code.unset_variable(term)
            && code.setting.program.may_assign_on_waking()
        {
            values::of_variable(code, variable);
        }
    }
}

/// Emits a run. `nested` gives the instruction for each argument that has instructions of its own.
pub fn emit_run(
    code: &mut Emitter,
    run: &[Part],
    mut nested: impl FnMut(&mut Emitter, Cell) -> Instr,
) {
    let mut voids = 0;
    for &part in run {
        let instr = match part {
            Part::Simple(term)
                if code
                    .unset_variable(term)
                    .is_some_and(|it| code.liveness.is_void(it)) =>
            {
                voids += 1;
                continue;
            }
            Part::Simple(term) => unify_argument(code, term),
            Part::Nested(term) => nested(code, term),
            Part::Continued(Functor::LIST) => Instr::UnifyList {},
            Part::Continued(functor) => Instr::UnifyStructure { functor },
        };
        skip_voids(code, std::mem::take(&mut voids));
        code.emit(instr);
    }
    skip_voids(code, voids);
}

fn skip_voids(code: &mut Emitter, count: u32) {
    if count > 0 {
        code.emit(Instr::UnifyVoid { count });
    }
}

/// The instruction for an argument that is a variable or an unboxed constant.
fn unify_argument(code: &mut Emitter, term: Cell) -> Instr {
    if let Some(variable) = code.unset_variable(term) {
        if values::is_permanent(code, variable) {
            return Instr::UnifyVariableY {
                to: values::define_in_slot(code, variable, Value::default()),
            };
        }
        let to = code.new_register();
        let id = code.state.add(Value::in_register(to));
        code.state.define(variable, id);
        return Instr::UnifyVariable { to };
    }
    let Some(id) = code.known_value(term) else {
        return Instr::UnifyConstant { constant: term };
    };
    let value = code.state[id];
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
