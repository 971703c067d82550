//! The table of evaluable functors.

use std::f64::consts;

use aipsim::{AluOp, Cell, Number, UnaryOp};

use super::{Value, floats, integers, random};
use crate::Machine;
use crate::clocks::{cpu_time, unix_time};

pub(super) type Unary = fn(&mut Machine, Number) -> Value;
pub(super) type Binary = fn(&mut Machine, Number, Number) -> Value;

#[derive(Clone, Copy)]
pub(super) enum Evaluable {
    Constant(fn(&mut Machine) -> Number),
    Unary(Unary),
    Binary(Binary),
}

pub(super) fn find(name: &str, arity: usize) -> Option<Evaluable> {
    match arity {
        0 => constant(name).map(Evaluable::Constant),
        1 => unary(name).map(Evaluable::Unary),
        2 => binary(name).map(Evaluable::Binary),
        _ => None,
    }
}

fn constant(name: &str) -> Option<fn(&mut Machine) -> Number> {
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
        "random_float" => |m| Number::Float(m.evaluator.random.fraction()),
        "cputime" => |_| Number::Float(cpu_time().as_secs_f64()),
        "realtime" => |_| Number::Integer(unix_time().as_secs() as i64),
        _ => return None,
    })
}

fn unary(name: &str) -> Option<Unary> {
    Some(match name {
        "+" | "eval" => |_, x| Ok(x),
        "-" => |m, x| m.apply_unary(UnaryOp::Negate, x),
        "abs" => |m, x| m.apply_unary(UnaryOp::Abs, x),
        "\\" => |m, x| m.apply_unary(UnaryOp::Not, x),
        "float" => |m, x| m.apply_unary(UnaryOp::Float, x),
        "sqrt" => |m, x| m.apply_unary(UnaryOp::Sqrt, x),
        "truncate" | "trunc" => |m, x| m.apply_unary(UnaryOp::Truncate, x),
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
        "succ" | "inc" => |m, x| m.apply_binary(AluOp::Add, x, Number::Integer(1)),
        "dec" => |m, x| m.apply_binary(AluOp::Subtract, x, Number::Integer(1)),
        "msb" => integers::highest_bit,
        "lsb" => integers::lowest_bit,
        "popcount" => integers::count_bits,
        "random" => random::below,
        _ => return None,
    })
}

fn binary(name: &str) -> Option<Binary> {
    Some(match name {
        "+" | "plus" => |m, x, y| m.apply_binary(AluOp::Add, x, y),
        "-" => |m, x, y| m.apply_binary(AluOp::Subtract, x, y),
        "*" => |m, x, y| m.apply_binary(AluOp::Multiply, x, y),
        "/" => |m, x, y| m.apply_binary(AluOp::Divide, x, y),
        "//" => |m, x, y| m.apply_binary(AluOp::Quotient, x, y),
        "div" => |m, x, y| m.apply_binary(AluOp::FloorQuotient, x, y),
        "mod" => |m, x, y| m.apply_binary(AluOp::Mod, x, y),
        "rem" => |m, x, y| m.apply_binary(AluOp::Rem, x, y),
        "/\\" => |m, x, y| m.apply_binary(AluOp::And, x, y),
        "\\/" => |m, x, y| m.apply_binary(AluOp::Or, x, y),
        "xor" => |m, x, y| m.apply_binary(AluOp::Xor, x, y),
        "<<" => |m, x, y| m.apply_binary(AluOp::ShiftLeft, x, y),
        ">>" => |m, x, y| m.apply_binary(AluOp::ShiftRight, x, y),
        "min" => |m, x, y| m.apply_binary(AluOp::Min, x, y),
        "max" => |m, x, y| m.apply_binary(AluOp::Max, x, y),
        "**" => |_, x, y| floats::power(x, y),
        "^" => |m, x, y| match (&x, &y) {
            (Number::Float(_), _) | (_, Number::Float(_)) => floats::power(x, y),
            _ => integers::power(m, x, y),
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
