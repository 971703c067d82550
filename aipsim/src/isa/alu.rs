//! What the arithmetic unit computes. `None` means that the host must take over: the result needs a
//! big integer, or is an error.
//!
//! The unit of the paper's compilers has the operations up to `max` and `truncate`. The mathematical
//! functions that follow those are ours.

use crate::{Dialect, Number};

/// An operation on two numbers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum AluOp {
    #[default]
    Add,
    Subtract,
    Multiply,
    /// `/`, which gives a float unless it [is exact](AluOp::is_exact_in).
    Divide,
    /// `//`, which rounds toward zero.
    Quotient,
    /// `div`, which rounds down.
    FloorQuotient,
    Mod,
    Rem,
    And,
    Or,
    Xor,
    ShiftLeft,
    ShiftRight,
    Min,
    Max,
    /// `**`, which gives a float unless it is exact.
    Power,
    /// `^`, which takes integers to an integer.
    Raise,
    Atan2,
    /// The host always computes this. The instruction only spares building the expression.
    Gcd,
}

impl AluOp {
    /// Each operation with its evaluable functor, in the order of their codes.
    pub const ALL: [(AluOp, &str); 19] = [
        (AluOp::Add, "+"),
        (AluOp::Subtract, "-"),
        (AluOp::Multiply, "*"),
        (AluOp::Divide, "/"),
        (AluOp::Quotient, "//"),
        (AluOp::FloorQuotient, "div"),
        (AluOp::Mod, "mod"),
        (AluOp::Rem, "rem"),
        (AluOp::And, "/\\"),
        (AluOp::Or, "\\/"),
        (AluOp::Xor, "xor"),
        (AluOp::ShiftLeft, "<<"),
        (AluOp::ShiftRight, ">>"),
        (AluOp::Min, "min"),
        (AluOp::Max, "max"),
        (AluOp::Power, "**"),
        (AluOp::Raise, "^"),
        (AluOp::Atan2, "atan2"),
        (AluOp::Gcd, "gcd"),
    ];

    pub fn name(self) -> &'static str {
        AluOp::ALL[self as usize].1
    }

    /// Whether the paper's compilers use it.
    pub fn is_basic(self) -> bool {
        self as u8 <= AluOp::Max as u8
    }

    /// Whether it takes many floating-point steps.
    #[inline(always)]
    pub fn is_function(self) -> bool {
        matches!(self, AluOp::Power | AluOp::Raise | AluOp::Atan2)
    }

    /// Whether its result is a float even for two integers.
    #[inline(always)]
    pub fn gives_float(self) -> bool {
        matches!(self, AluOp::Divide | AluOp::Power | AluOp::Atan2)
    }

    /// Whether a dialect has it give an integer for two integers, where there is one, and ISO does not.
    #[inline(always)]
    pub fn is_exact_in(self, dialect: Dialect) -> bool {
        matches!(self, AluOp::Divide | AluOp::Power) && dialect.is_swi()
    }

    /// That integer, for two unboxed ones. It may still be too large for a cell.
    #[inline]
    pub fn exactly(self, a: i64, b: i64) -> Option<i64> {
        match self {
            AluOp::Divide => (a.checked_rem(b)? == 0).then(|| a / b),
            _ => integer_power(a, b),
        }
    }

    /// The result for two unboxed integers. It may still be too large for a cell.
    #[inline(always)]
    pub fn on_integers(self, a: i64, b: i64) -> Option<i64> {
        let rounds_wrong_way = |remainder: i64| remainder != 0 && (remainder < 0) != (b < 0);
        match self {
            AluOp::Add => a.checked_add(b),
            AluOp::Subtract => a.checked_sub(b),
            AluOp::Multiply => a.checked_mul(b),
            AluOp::Divide | AluOp::Power | AluOp::Atan2 | AluOp::Gcd => None,
            AluOp::Raise => integer_power(a, b),
            AluOp::Quotient => a.checked_div(b),
            AluOp::FloorQuotient => Some(a.checked_div(b)? - i64::from(rounds_wrong_way(a % b))),
            AluOp::Mod => a
                .checked_rem(b)
                .map(|r| if rounds_wrong_way(r) { r + b } else { r }),
            AluOp::Rem => a.checked_rem(b),
            AluOp::And => Some(a & b),
            AluOp::Or => Some(a | b),
            AluOp::Xor => Some(a ^ b),
            AluOp::ShiftLeft => ((0..64).contains(&b) && a << b >> b == a).then(|| a << b),
            AluOp::ShiftRight => (0..64).contains(&b).then(|| a >> b),
            AluOp::Min => Some(a.min(b)),
            AluOp::Max => Some(a.max(b)),
        }
    }

    /// The result when an operand is a float, or the operation [gives one](AluOp::gives_float).
    #[inline(always)]
    pub fn on_floats(self, a: f64, b: f64) -> Option<f64> {
        let result = match self {
            AluOp::Add => a + b,
            AluOp::Subtract => a - b,
            AluOp::Multiply => a * b,
            AluOp::Divide => a / b,
            // A larger exponent may be an integer that has lost the bit which decides the sign.
            AluOp::Power | AluOp::Raise if b.abs() < Number::EXACT_IN_FLOATS => a.powf(b),
            AluOp::Atan2 if a != 0.0 || b != 0.0 => a.atan2(b),
            _ => return None,
        };
        result.is_finite().then_some(result)
    }
}

#[inline(never)]
fn integer_power(base: i64, exponent: i64) -> Option<i64> {
    base.checked_pow(exponent.try_into().ok()?)
}

/// An operation on one number.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum UnaryOp {
    #[default]
    Negate,
    Abs,
    Not,
    Float,
    Sqrt,
    Truncate,
    Floor,
    Ceiling,
    /// Rounds halves up, as ISO says.
    Round,
    /// Rounds halves away from zero.
    Integer,
    Sign,
    Msb,
    Exp,
    Log,
    Log2,
    Log10,
    Sin,
    Cos,
    Tan,
    Asin,
    Acos,
    Atan,
    Sinh,
    Cosh,
    Tanh,
}

impl UnaryOp {
    /// Each operation with its evaluable functor, in the order of their codes.
    pub const ALL: [(UnaryOp, &str); 25] = [
        (UnaryOp::Negate, "-"),
        (UnaryOp::Abs, "abs"),
        (UnaryOp::Not, "\\"),
        (UnaryOp::Float, "float"),
        (UnaryOp::Sqrt, "sqrt"),
        (UnaryOp::Truncate, "truncate"),
        (UnaryOp::Floor, "floor"),
        (UnaryOp::Ceiling, "ceiling"),
        (UnaryOp::Round, "round"),
        (UnaryOp::Integer, "integer"),
        (UnaryOp::Sign, "sign"),
        (UnaryOp::Msb, "msb"),
        (UnaryOp::Exp, "exp"),
        (UnaryOp::Log, "log"),
        (UnaryOp::Log2, "log2"),
        (UnaryOp::Log10, "log10"),
        (UnaryOp::Sin, "sin"),
        (UnaryOp::Cos, "cos"),
        (UnaryOp::Tan, "tan"),
        (UnaryOp::Asin, "asin"),
        (UnaryOp::Acos, "acos"),
        (UnaryOp::Atan, "atan"),
        (UnaryOp::Sinh, "sinh"),
        (UnaryOp::Cosh, "cosh"),
        (UnaryOp::Tanh, "tanh"),
    ];

    pub fn name(self) -> &'static str {
        UnaryOp::ALL[self as usize].1
    }

    /// Whether the paper's compilers use it.
    pub fn is_basic(self) -> bool {
        self as u8 <= UnaryOp::Truncate as u8
    }

    /// Whether it takes many floating-point steps.
    #[inline(always)]
    pub fn is_function(self) -> bool {
        self as u8 >= UnaryOp::Exp as u8
    }

    /// The operation that a dialect means by its name.
    #[inline(always)]
    pub fn meant_by(self, dialect: Dialect) -> UnaryOp {
        match self {
            UnaryOp::Round if dialect.is_swi() => UnaryOp::Integer,
            other => other,
        }
    }

    /// Whether it makes an integer of a float.
    #[inline(always)]
    pub fn rounds(self) -> bool {
        (UnaryOp::Truncate as u8..=UnaryOp::Integer as u8).contains(&(self as u8))
    }

    /// The result for an unboxed integer, if it is an integer.
    #[inline(always)]
    pub fn on_integer(self, a: i64) -> Option<i64> {
        match self {
            UnaryOp::Negate => Some(-a),
            UnaryOp::Abs => Some(a.abs()),
            UnaryOp::Not => Some(!a),
            UnaryOp::Sign => Some(a.signum()),
            UnaryOp::Msb => a.checked_ilog2().map(i64::from),
            _ => self.rounds().then_some(a),
        }
    }

    /// The result for a float. That of rounding is a whole number, to be made an integer.
    #[inline(always)]
    pub fn on_float(self, a: f64) -> Option<f64> {
        Some(self.unchecked(a)).filter(|result| result.is_finite())
    }

    /// The same, but infinite if it is too large, and not a number if there is none.
    #[inline]
    pub fn unchecked(self, a: f64) -> f64 {
        match self {
            UnaryOp::Negate => -a,
            UnaryOp::Abs => a.abs(),
            UnaryOp::Not | UnaryOp::Msb => f64::NAN,
            UnaryOp::Float => a,
            UnaryOp::Sqrt => a.sqrt(),
            UnaryOp::Truncate => a.trunc(),
            UnaryOp::Floor => a.floor(),
            UnaryOp::Ceiling => a.ceil(),
            // This is `floor(a + 0.5)` without the rounding error of that sum.
            UnaryOp::Round => match a.round() {
                rounded if a - rounded == 0.5 => rounded + 1.0,
                rounded => rounded,
            },
            UnaryOp::Integer => a.round(),
            UnaryOp::Sign if a == 0.0 => a,
            UnaryOp::Sign => a.signum(),
            UnaryOp::Exp => a.exp(),
            UnaryOp::Log => a.ln(),
            UnaryOp::Log2 => a.log2(),
            UnaryOp::Log10 => a.log10(),
            UnaryOp::Sin => a.sin(),
            UnaryOp::Cos => a.cos(),
            UnaryOp::Tan => a.tan(),
            UnaryOp::Asin => a.asin(),
            UnaryOp::Acos => a.acos(),
            UnaryOp::Atan => a.atan(),
            UnaryOp::Sinh => a.sinh(),
            UnaryOp::Cosh => a.cosh(),
            UnaryOp::Tanh => a.tanh(),
        }
    }
}
