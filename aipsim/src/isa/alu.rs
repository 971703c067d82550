//! What the arithmetic unit computes. `None` means that the host must take over: the result needs a
//! big integer, or is an error.

/// An operation on two numbers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum AluOp {
    #[default]
    Add,
    Subtract,
    Multiply,
    /// `/`, which always gives a float.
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
}

impl AluOp {
    /// Each operation with its evaluable functor, in the order of their codes.
    pub const ALL: [(AluOp, &str); 15] = [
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
    ];

    pub fn name(self) -> &'static str {
        AluOp::ALL[self as usize].1
    }

    /// The result for two unboxed integers. It may still be too large for a cell.
    #[inline(always)]
    pub fn on_integers(self, a: i64, b: i64) -> Option<i64> {
        let rounds_wrong_way = |remainder: i64| remainder != 0 && (remainder < 0) != (b < 0);
        match self {
            AluOp::Add => a.checked_add(b),
            AluOp::Subtract => a.checked_sub(b),
            AluOp::Multiply => a.checked_mul(b),
            AluOp::Divide => None,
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

    /// The result when an operand is a float, or the operation is `/`.
    #[inline(always)]
    pub fn on_floats(self, a: f64, b: f64) -> Option<f64> {
        let result = match self {
            AluOp::Add => a + b,
            AluOp::Subtract => a - b,
            AluOp::Multiply => a * b,
            AluOp::Divide => a / b,
            _ => return None,
        };
        result.is_finite().then_some(result)
    }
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
}

impl UnaryOp {
    /// Each operation with its evaluable functor, in the order of their codes.
    pub const ALL: [(UnaryOp, &str); 6] = [
        (UnaryOp::Negate, "-"),
        (UnaryOp::Abs, "abs"),
        (UnaryOp::Not, "\\"),
        (UnaryOp::Float, "float"),
        (UnaryOp::Sqrt, "sqrt"),
        (UnaryOp::Truncate, "truncate"),
    ];

    pub fn name(self) -> &'static str {
        UnaryOp::ALL[self as usize].1
    }

    /// The result for an unboxed integer, if it is an integer.
    #[inline(always)]
    pub fn on_integer(self, a: i64) -> Option<i64> {
        match self {
            UnaryOp::Negate => Some(-a),
            UnaryOp::Abs => Some(a.abs()),
            UnaryOp::Not => Some(!a),
            UnaryOp::Truncate => Some(a),
            UnaryOp::Float | UnaryOp::Sqrt => None,
        }
    }

    /// The result for a float. That of `Truncate` is a whole number, to be made an integer.
    #[inline(always)]
    pub fn on_float(self, a: f64) -> Option<f64> {
        let result = match self {
            UnaryOp::Negate => -a,
            UnaryOp::Abs => a.abs(),
            UnaryOp::Float => a,
            UnaryOp::Sqrt => a.sqrt(),
            UnaryOp::Truncate => a.trunc(),
            UnaryOp::Not => return None,
        };
        result.is_finite().then_some(result)
    }
}
