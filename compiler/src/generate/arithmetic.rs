//! Evaluates expressions in registers, for the `inline` pass.

use aipsim::{AluOp, Cell, Instr, Number, Reg, Tag, Tags, Terms, UnaryOp};

use super::emitter::Emitter;
use super::state::{Value, ValueId};
use super::{build, values};
use crate::analyse::types::Knowledge;
use crate::ir::fact::{Fact, Side};
use crate::ir::passes::Passes;

/// What lies deeper in an expression is built on the heap and evaluated by the host.
const MAX_EXPRESSION_DEPTH: usize = 200;

/// A number that the code has evaluated.
#[derive(Clone, Copy)]
pub enum Loaded {
    Integer(i64),
    Register(Reg),
}

impl Loaded {
    /// The number as the operand of an instruction, if it is small enough.
    pub fn immediate(self) -> Option<i32> {
        match self {
            Loaded::Integer(value) => i32::try_from(value)
                .ok()
                .filter(|it| it.unsigned_abs() < 1 << 30),
            Loaded::Register(_) => None,
        }
    }
}

pub fn number_register(code: &mut Emitter, number: Loaded) -> Reg {
    match number {
        Loaded::Register(register) => register,
        Loaded::Integer(value) => code.compute(|to| Instr::PutConstant {
            constant: Cell::integer(value),
            to,
        }),
    }
}

/// The value that an operand stands for.
pub fn side_value(code: &mut Emitter, side: Side<ValueId>) -> ValueId {
    match side {
        Side::Value(id) => id,
        Side::Constant(constant) => code.state.add(Value::constant(constant)),
    }
}

/// Evaluates an operand, which takes no instruction if it is known to be a number.
pub fn load_number(code: &mut Emitter, side: Side<ValueId>) -> Loaded {
    let fact = code.state.fact(side);
    if let Some(value) = fact.key.and_then(Cell::as_integer) {
        return Loaded::Integer(value);
    }
    let id = side_value(code, side);
    if fact.is(Tags::NUMBER) {
        return Loaded::Register(values::load_dereferenced(code, id));
    }
    let from = values::load(code, id);
    Loaded::Register(code.compute(|to| Instr::LoadNumber { from, to }))
}

/// Evaluates from left to right, so that errors come in the order in which the host finds them.
pub fn evaluate(code: &mut Emitter, term: Cell, depth: usize) -> Loaded {
    let clause = code.clause;
    let term = clause.store.deref(term);
    let functor = clause
        .store
        .functor(term)
        .filter(|_| depth < MAX_EXPRESSION_DEPTH);
    let name = functor.map_or("", |it| code.setting.atoms.text(it.name()));
    // The paper's compilers leave the mathematical functions and constants to the host.
    let has_functions = code.has(Passes::UNFOLD);
    let is_binary = |(op, own): &(AluOp, &str)| *own == name && (has_functions || op.is_basic());
    let is_unary = |(op, own): &(UnaryOp, &str)| *own == name && (has_functions || op.is_basic());
    match *clause.store.arguments(term) {
        [] if has_functions && let Some(value) = float_constant(name) => {
            let literal = code.links.pools.literal(&Number::Float(value));
            Loaded::Register(code.compute(|to| Instr::PutLiteral { literal, to }))
        }
        [left, right] if let Some((op, _)) = AluOp::ALL.into_iter().find(is_binary) => {
            let left = evaluate(code, left, depth + 1);
            let right = evaluate(code, right, depth + 1);
            binary(code, op, left, right)
        }
        [operand] if let Some((op, _)) = UnaryOp::ALL.into_iter().find(is_unary) => {
            let operand = evaluate(code, operand, depth + 1);
            if let Loaded::Integer(value) = operand
                && let Some(folded) = fold(code, op.on_integer(value))
            {
                return folded;
            }
            let from = number_register(code, operand);
            Loaded::Register(code.compute(|to| Instr::AluUnary { op, from, to }))
        }
        _ if term.is(Tag::Boxed) && Fact::of_term(&clause.store, term).is(Tags::NUMBER) => {
            Loaded::Register(build::term_register(code, term))
        }
        _ => {
            let id = build::value_of(code, term);
            load_number(code, Side::Value(id))
        }
    }
}

fn float_constant(name: &str) -> Option<f64> {
    match name {
        "pi" => Some(std::f64::consts::PI),
        "e" => Some(std::f64::consts::E),
        "inf" => Some(f64::INFINITY),
        "epsilon" => Some(f64::EPSILON),
        _ => None,
    }
}

/// The result of an operation on constants, if `unfold` is on and it fits in a cell.
fn fold(code: &Emitter, result: Option<i64>) -> Option<Loaded> {
    let fits = |&value: &i64| code.has(Passes::UNFOLD) && Cell::try_integer(value).is_some();
    result.filter(fits).map(Loaded::Integer)
}

fn binary(code: &mut Emitter, mut op: AluOp, mut left: Loaded, mut right: Loaded) -> Loaded {
    if let (Loaded::Integer(a), Loaded::Integer(b)) = (left, right)
        && let Some(folded) = fold(code, op.on_integers(a, b))
    {
        return folded;
    }
    if matches!(op, AluOp::Add | AluOp::Multiply) && left.immediate().is_some() {
        (left, right) = (right, left);
    }
    if let (AluOp::Mod, Loaded::Integer(divisor @ 1..)) = (op, right)
        && divisor.count_ones() == 1
        && code.has(Passes::UNFOLD)
    {
        (op, right) = (AluOp::And, Loaded::Integer(divisor - 1));
    }
    let left = number_register(code, left);
    let to = code.new_register();
    let instr = match (op, right.immediate()) {
        (AluOp::Add, Some(right)) => Instr::AddImmediate { left, right, to },
        // Adding zero to -0.0 would change its sign.
        (AluOp::Subtract, Some(right)) if right != 0 => Instr::AddImmediate {
            left,
            right: -right,
            to,
        },
        (_, Some(right)) => Instr::AluImmediate {
            op,
            left,
            right,
            to,
        },
        (_, None) => match (op, number_register(code, right)) {
            (AluOp::Add, right) => Instr::Add { left, right, to },
            (AluOp::Subtract, right) => Instr::Subtract { left, right, to },
            (_, right) => Instr::Alu {
                op,
                left,
                right,
                to,
            },
        },
    };
    code.emit(instr);
    Loaded::Register(to)
}
