//! The table of evaluable functors.

use std::f64::consts;

use aipsim::{AluOp, Cell, Number, UnaryOp};

use super::alu::{apply_binary, apply_unary};
use super::random::Generator;
use super::{Value, floats, integers};
use crate::clocks::{cpu_time, unix_time};
use crate::heap::Heap;

type Unary = fn(&mut Heap, Number) -> Value;
type Binary = fn(&mut Heap, Number, Number) -> Value;

#[derive(Clone, Copy)]
pub(super) enum Evaluable {
    Constant(fn(&mut Generator) -> Number),
    Code(char),
    Unary(OnOne),
    Binary(OnTwo),
    /// `random/1`, the only operation with an operand that needs the generator.
    Random,
    /// `powm/3`, the only one with three operands.
    ModularPower,
}

/// An operation on one number.
#[derive(Clone, Copy)]
pub(super) enum OnOne {
    Alu(UnaryOp),
    Other(Unary),
}

/// An operation on two numbers.
#[derive(Clone, Copy)]
pub(super) enum OnTwo {
    Alu(AluOp),
    Other(Binary),
}

impl OnOne {
    #[inline]
    pub fn apply(self, heap: &mut Heap, operand: Number) -> Value {
        match self {
            OnOne::Alu(op) => apply_unary(heap, op, operand),
            OnOne::Other(function) => function(heap, operand),
        }
    }
}

impl OnTwo {
    #[inline]
    pub fn apply(self, heap: &mut Heap, left: Number, right: Number) -> Value {
        match self {
            OnTwo::Alu(op) => apply_binary(heap, op, left, right),
            OnTwo::Other(function) => function(heap, left, right),
        }
    }
}

pub(super) fn find(name: &str, arity: usize) -> Option<Evaluable> {
    match arity {
        0 => constant(name).map(Evaluable::Constant),
        1 if name == "random" => Some(Evaluable::Random),
        1 => match UnaryOp::ALL.iter().find(|it| it.1 == name) {
            Some(&(op, _)) => Some(Evaluable::Unary(OnOne::Alu(op))),
            None => unary(name).map(OnOne::Other).map(Evaluable::Unary),
        },
        2 => match AluOp::ALL.iter().find(|it| it.1 == name) {
            Some(&(op, _)) => Some(Evaluable::Binary(OnTwo::Alu(op))),
            None => binary(name).map(OnTwo::Other).map(Evaluable::Binary),
        },
        3 if name == "powm" => Some(Evaluable::ModularPower),
        _ => None,
    }
}

fn constant(name: &str) -> Option<fn(&mut Generator) -> Number> {
    Some(match name {
        "pi" => |_| Number::Float(consts::PI),
        "e" => |_| Number::Float(consts::E),
        "inf" | "infinite" => |_| Number::Float(f64::INFINITY),
        "nan" => |_| Number::Float(f64::NAN),
        "epsilon" => |_| Number::Float(f64::EPSILON),
        "max_integer" => |_| Number::Integer(i64::MAX),
        "min_integer" => |_| Number::Integer(i64::MIN),
        "max_tagged_integer" => |_| Number::Integer(Cell::MAX_INTEGER),
        "min_tagged_integer" => |_| Number::Integer(Cell::MIN_INTEGER),
        "random_float" => |random| Number::Float(random.fraction()),
        "cputime" => |random| random.pass(Number::Float(cpu_time().as_secs_f64())),
        "realtime" => |random| random.pass(Number::Integer(unix_time().as_secs() as i64)),
        _ => return None,
    })
}

/// The operations that the ALU lacks, and other names for those that it has.
fn unary(name: &str) -> Option<Unary> {
    Some(match name {
        "+" | "eval" => |_, x| Ok(x),
        "trunc" => |heap, x| apply_unary(heap, UnaryOp::Truncate, x),
        "float_integer_part" => |_, x| floats::unary(x, f64::trunc),
        "float_fractional_part" => |_, x| floats::unary(x, f64::fract),
        "cot" => |_, x| floats::unary(x, |x| if x == 0.0 { f64::NAN } else { x.tan().recip() }),
        "acot" => |_, x| floats::unary(x, |x| x.recip().atan()),
        "asinh" => |_, x| floats::unary(x, f64::asinh),
        "acosh" => |_, x| floats::unary(x, f64::acosh),
        "atanh" => |_, x| floats::unary(x, |x| if x.abs() == 1.0 { f64::NAN } else { x.atanh() }),
        "acoth" => |_, x| {
            floats::unary(x, |x| {
                if x.abs() == 1.0 {
                    f64::NAN
                } else {
                    x.recip().atanh()
                }
            })
        },
        "erf" => |_, x| floats::unary(x, libm::erf),
        "erfc" => |_, x| floats::unary(x, libm::erfc),
        "lgamma" => |_, x| floats::unary(x, libm::lgamma),
        "succ" | "inc" => |heap, x| apply_binary(heap, AluOp::Add, x, Number::Integer(1)),
        "dec" => |heap, x| apply_binary(heap, AluOp::Subtract, x, Number::Integer(1)),
        "lsb" => integers::lowest_bit,
        "popcount" => integers::count_bits,
        _ => return None,
    })
}

fn binary(name: &str) -> Option<Binary> {
    Some(match name {
        "plus" => |heap, x, y| apply_binary(heap, AluOp::Add, x, y),
        "atan" => |heap, y, x| apply_binary(heap, AluOp::Atan2, y, x),
        "log" => |_, base, x| {
            let [base, x] = [base, x].map(|number| floats::NATURAL.of(&number));
            floats::divide(Number::Float(x?), Number::Float(base?))
        },
        "copysign" => |_, x, y| floats::copy_sign(x, y),
        "nexttoward" => |_, x, y| floats::binary(x, y, libm::nextafter),
        "getbit" => integers::bit_at,
        "lcm" => integers::lcm,
        _ => return None,
    })
}
