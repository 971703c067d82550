//! The instructions of the goals that the `inline` and `unfold` passes make of builtins.
//! `lower/inline.rs` describes the pass, and `compare` has the tests.

use aipsim::{Cell, Instr, Label, ProcedureKey, Reg, Tags};

use super::arithmetic::{self, Loaded};
use super::emitter::Emitter;
use super::state::Value;
use super::{build, shallow, unify, values};
use crate::ir::goal::Primitive;
use crate::ir::store::Variable;

pub fn is(code: &mut Emitter, result: Cell, expression: Cell) {
    let id = match arithmetic::evaluate(code, expression, 0) {
        Loaded::Integer(value) => code.state.add(Value::constant(Cell::integer(value))),
        Loaded::Register(register) => code.result(register, Tags::NUMBER.into()),
    };
    unify::with_values(code, vec![(id, result)]);
}

/// A register with the dereferenced term.
fn operand(code: &mut Emitter, term: Cell) -> Reg {
    let id = build::value_of(code, term);
    values::load_dereferenced(code, id)
}

pub fn primitive(code: &mut Emitter, primitive: Primitive, result: Variable) {
    let to = code.new_register();
    let (mut instr, tags) = match primitive {
        Primitive::Name(of) => {
            let is_compound = code
                .known_value(of)
                .is_some_and(|it| code.state[it].fact.is(Tags::COMPOUND));
            let tags = if is_compound {
                Tags::ATOM
            } else {
                Tags::ATOMIC
            };
            (
                Instr::LoadName {
                    from: operand(code, of),
                    to,
                },
                Some(tags),
            )
        }
        Primitive::Arity(of) => (
            Instr::LoadArity {
                from: operand(code, of),
                to,
            },
            Some(Tags::INTEGER),
        ),
        Primitive::Make { name, arity } => {
            let (name, arity) = (operand(code, name), operand(code, arity));
            (Instr::PutFunctor { name, arity, to }, Some(Tags::COMPOUND))
        }
        Primitive::Argument { index, of } => {
            let (index, from) = (operand(code, index), operand(code, of));
            (
                Instr::LoadArgument {
                    from,
                    index,
                    to,
                    otherwise: Label::FAIL,
                },
                None,
            )
        }
        Primitive::Compare(left, right) => {
            let (left, right) = (
                build::term_register(code, left),
                build::term_register(code, right),
            );
            (Instr::CompareTerms { left, right, to }, Some(Tags::ATOM))
        }
    };
    instr.labels_mut(|label| *label = shallow::failure_label(code, None));
    code.emit(instr);
    let id = match tags {
        Some(tags) => code.result(to, tags.into()),
        None => code.state.add(Value::in_register(to)),
    };
    code.state.define(result, id);
}

pub fn ask_host(code: &mut Emitter, key: ProcedureKey, arguments: [Cell; 3]) {
    let [first, second, third] = arguments.map(|it| build::term_register(code, it));
    let callee = code.links.pools.callee(key);
    shallow::emit_binding(
        code,
        Instr::AskHost {
            callee,
            first,
            second,
            third,
        },
    );
    code.settle();
}
