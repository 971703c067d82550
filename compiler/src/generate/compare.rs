//! Generates type tests and comparisons, and leaves out those whose outcome is known.

use aipsim::{Cell, Condition, Instr, Label, Tag, Tags, Terms};

use super::arithmetic::{self, Loaded};
use super::emitter::Emitter;
use super::state::ValueId;
use super::{build, shallow, values};
use crate::analyse::types::Knowledge;
use crate::ir::fact::{Fact, Side};
use crate::ir::goal::Test;
use crate::ir::passes::Passes;

/// The operand that a term is, if it needs no code.
fn side(code: &Emitter, term: Cell) -> Option<Side<ValueId>> {
    let term = code.clause.store.deref(term);
    let is_constant = term.is(Tag::Atom) || term.is(Tag::Integer);
    code.known_value(term)
        .map(Side::Value)
        .or(is_constant.then_some(Side::Constant(term)))
}

/// Generates a test on terms of the clause.
pub fn terms(code: &mut Emitter, test: Test<Cell>) {
    if let Some(test) = test.try_map(|term| side(code, term)) {
        return sides(code, test);
    }
    match test {
        Test::Tags(tags, of) => {
            let fact = match code.unset_variable(of) {
                Some(_) => Tags::VARIABLE.into(),
                None => Fact::of_term(&code.clause.store, of),
            };
            if !fact.is(tags) {
                shallow::fail(code);
            }
        }
        Test::Numbers(condition, left, right) => {
            let (left, right) = (
                arithmetic::evaluate(code, left, 0),
                arithmetic::evaluate(code, right, 0),
            );
            if let (Loaded::Integer(a), Loaded::Integer(b)) = (left, right) {
                let [a, b] = [a, b].map(|it| Side::Constant(Cell::integer(it)));
                return sides(code, Test::Numbers(condition, a, b));
            }
            let instr = compare_numbers(code, condition, left, right);
            emit_test(code, instr, None);
        }
        Test::Order(condition, left, right) => {
            let [left, right] = [left, right].map(|it| Side::Value(build::value_of(code, it)));
            sides(code, Test::Order(condition, left, right));
        }
    }
}

/// Generates a test on values that the code already has.
pub fn sides(code: &mut Emitter, test: Test<Side<ValueId>>) {
    match code.state.decide(test) {
        Some(true) => {}
        Some(false) => shallow::fail(code),
        None => {
            let remembered = code.has(Passes::TYPES).then_some(test);
            let instr = instruction(code, test, remembered.is_some());
            emit_test(code, instr, remembered);
        }
    }
}

/// Emits a test's instruction with its label set, and notes that a `remembered` test has passed.
fn emit_test(code: &mut Emitter, mut instr: Instr, remembered: Option<Test<Side<ValueId>>>) {
    let otherwise = shallow::failure_label(code, remembered);
    instr.labels_mut(|label| *label = otherwise);
    code.emit(instr);
    if let Some(test) = remembered {
        code.state.assume(test, true);
    }
}

/// Loads the operands of a test, and gives its instruction, whose label is yet to be set. If it
/// `may_dereference`, a test of a tag leaves the dereferenced term in the register.
pub fn instruction(code: &mut Emitter, test: Test<Side<ValueId>>, may_dereference: bool) -> Instr {
    let otherwise = Label::FAIL;
    match test {
        Test::Tags(tags, side) => {
            let id = arithmetic::side_value(code, side);
            let on = values::load(code, id);
            if !may_dereference || code.state[id].dereferenced || code.attempt.is_some() {
                return Instr::TestTag {
                    tags,
                    of: on,
                    otherwise,
                };
            }
            code.state.learn_dereferenced(id);
            Instr::SwitchOnTag {
                tags,
                on,
                otherwise,
            }
        }
        Test::Numbers(condition, left, right) => {
            let (left, right) = (
                arithmetic::load_number(code, left),
                arithmetic::load_number(code, right),
            );
            compare_numbers(code, condition, left, right)
        }
        Test::Order(condition, left, right) => {
            let constant = |side| code.state.fact(side).constant();
            let with_constant = constant(right)
                .zip(Some(left))
                .or(constant(left).zip(Some(right)));
            let mut register = |side| {
                let id = arithmetic::side_value(code, side);
                values::load(code, id)
            };
            match (condition, with_constant) {
                (Condition::Equal, Some((constant, of))) => Instr::TestConstant {
                    constant,
                    of: register(of),
                    otherwise,
                },
                (Condition::NotEqual, Some((constant, of))) => Instr::TestNotConstant {
                    constant,
                    of: register(of),
                    otherwise,
                },
                _ => Instr::TestOrder {
                    condition,
                    left: register(left),
                    right: register(right),
                    otherwise,
                },
            }
        }
    }
}

fn compare_numbers(code: &mut Emitter, condition: Condition, left: Loaded, right: Loaded) -> Instr {
    let otherwise = Label::FAIL;
    let (condition, left, right) = match left.immediate() {
        Some(_) => (condition.swapped(), right, left),
        None => (condition, left, right),
    };
    let left = arithmetic::number_register(code, left);
    match right.immediate() {
        Some(right) => Instr::TestImmediate {
            condition,
            left,
            right,
            otherwise,
        },
        None => Instr::TestNumbers {
            condition,
            left,
            right: arithmetic::number_register(code, right),
            otherwise,
        },
    }
}
