//! The table of evaluable functors.

use std::f64::consts;

use aipsim::{AluOp, Cell, Number, UnaryOp};

use super::alu::{apply_binary, apply_unary};
use super::random::Generator;
use super::{Value, floats, integers};
use crate::clocks::{cpu_time, unix_time};
use crate::heap::Heap;

pub(super) type Unary = fn(&mut Heap, Number) -> Value;
pub(super) type Binary = fn(&mut Heap, Number, Number) -> Value;

#[derive(Clone, Copy)]
pub(super) enum Evaluable {
    Constant(fn(&mut Generator) -> Number),
    Unary(Unary),
    Binary(Binary),
    /// `random/1`, the only operation with an operand that needs the generator.
    Random,
}

pub(super) fn find(name: &str, arity: usize) -> Option<Evaluable> {
    match arity {
        0 => constant(name).map(Evaluable::Constant),
        1 if name == "random" => Some(Evaluable::Random),
        1 => unary(name).map(Evaluable::Unary),
        2 => binary(name).map(Evaluable::Binary),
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
        "cputime" => |_| Number::Float(cpu_time().as_secs_f64()),
        "realtime" => |_| Number::Integer(unix_time().as_secs() as i64),
        _ => return None,
    })
}

fn unary(name: &str) -> Option<Unary> {
    Some(match name {
        "+" | "eval" => |_, x| Ok(x),
        "-" => |heap, x| apply_unary(heap, UnaryOp::Negate, x),
        "abs" => |heap, x| apply_unary(heap, UnaryOp::Abs, x),
        "\\" => |heap, x| apply_unary(heap, UnaryOp::Not, x),
        "float" => |heap, x| apply_unary(heap, UnaryOp::Float, x),
        "sqrt" => |heap, x| apply_unary(heap, UnaryOp::Sqrt, x),
        "truncate" | "trunc" => |heap, x| apply_unary(heap, UnaryOp::Truncate, x),
        "floor" => |_, x| floats::to_integer(x, f64::floor),
        "ceiling" => |_, x| floats::to_integer(x, f64::ceil),
        "round" => |_, x| floats::to_integer(x, floats::round_half_up),
        "integer" => |_, x| floats::to_integer(x, f64::round),
        "float_integer_part" => |_, x| floats::unary(x, f64::trunc),
        "float_fractional_part" => |_, x| floats::unary(x, f64::fract),
        "sign" => |_, x| Ok(sign(x)),
        "exp" => |_, x| floats::unary(x, f64::exp),
        "log" => |_, x| floats::NATURAL.of(&x).map(Number::Float),
        "log2" => |_, x| floats::BINARY.of(&x).map(Number::Float),
        "log10" => |_, x| floats::DECIMAL.of(&x).map(Number::Float),
        "sin" => |_, x| floats::unary(x, f64::sin),
        "cos" => |_, x| floats::unary(x, f64::cos),
        "tan" => |_, x| floats::unary(x, f64::tan),
        "cot" => |_, x| floats::unary(x, |x| if x == 0.0 { f64::NAN } else { x.tan().recip() }),
        "asin" => |_, x| floats::unary(x, f64::asin),
        "acos" => |_, x| floats::unary(x, f64::acos),
        "atan" => |_, x| floats::unary(x, f64::atan),
        "acot" => |_, x| floats::unary(x, |x| x.recip().atan()),
        "sinh" => |_, x| floats::unary(x, f64::sinh),
        "cosh" => |_, x| floats::unary(x, f64::cosh),
        "tanh" => |_, x| floats::unary(x, f64::tanh),
        "asinh" => |_, x| floats::unary(x, f64::asinh),
        "acosh" => |_, x| floats::unary(x, f64::acosh),
        "atanh" => |_, x| floats::unary(x, |x| if x.abs() == 1.0 { f64::NAN } else { x.atanh() }),
        "succ" | "inc" => |heap, x| apply_binary(heap, AluOp::Add, x, Number::Integer(1)),
        "dec" => |heap, x| apply_binary(heap, AluOp::Subtract, x, Number::Integer(1)),
        "msb" => integers::highest_bit,
        "lsb" => integers::lowest_bit,
        "popcount" => integers::count_bits,
        _ => return None,
    })
}

fn binary(name: &str) -> Option<Binary> {
    Some(match name {
        "+" | "plus" => |heap, x, y| apply_binary(heap, AluOp::Add, x, y),
        "-" => |heap, x, y| apply_binary(heap, AluOp::Subtract, x, y),
        "*" => |heap, x, y| apply_binary(heap, AluOp::Multiply, x, y),
        "/" => |heap, x, y| apply_binary(heap, AluOp::Divide, x, y),
        "//" => |heap, x, y| apply_binary(heap, AluOp::Quotient, x, y),
        "div" => |heap, x, y| apply_binary(heap, AluOp::FloorQuotient, x, y),
        "mod" => |heap, x, y| apply_binary(heap, AluOp::Mod, x, y),
        "rem" => |heap, x, y| apply_binary(heap, AluOp::Rem, x, y),
        "/\\" => |heap, x, y| apply_binary(heap, AluOp::And, x, y),
        "\\/" => |heap, x, y| apply_binary(heap, AluOp::Or, x, y),
        "xor" => |heap, x, y| apply_binary(heap, AluOp::Xor, x, y),
        "<<" => |heap, x, y| apply_binary(heap, AluOp::ShiftLeft, x, y),
        ">>" => |heap, x, y| apply_binary(heap, AluOp::ShiftRight, x, y),
        "min" => |heap, x, y| apply_binary(heap, AluOp::Min, x, y),
        "max" => |heap, x, y| apply_binary(heap, AluOp::Max, x, y),
        "**" => |_, x, y| floats::power(x, y),
        "^" => |heap, x, y| match (&x, &y) {
            (Number::Float(_), _) | (_, Number::Float(_)) => floats::power(x, y),
            _ => integers::power(heap, x, y),
        },
        "atan2" | "atan" => |_, y, x| floats::angle(y, x),
        "log" => |_, base, x| {
            let [base, x] = [base, x].map(|number| floats::NATURAL.of(&number));
            floats::divide(Number::Float(x?), Number::Float(base?))
        },
        "copysign" => |_, x, y| floats::copy_sign(x, y),
        "gcd" => integers::gcd,
        "lcm" => integers::lcm,
        _ => return None,
    })
}

fn sign(number: Number) -> Number {
    match number {
        Number::Integer(value) => Number::Integer(value.signum()),
        Number::Big(value) => value.signum().into(),
        Number::Float(value) => Number::Float(if value == 0.0 { value } else { value.signum() }),
    }
}
