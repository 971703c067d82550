//! Translates arithmetic on floats. Each operand is known to be a float or an unboxed integer.

use cranelift_codegen::ir::condcodes::FloatCC;
use cranelift_codegen::ir::types::{F64, I64};
use cranelift_codegen::ir::{InstBuilder, Value};

use super::path::Term;
use super::word::Test;
use super::{Going, Translator};
use crate::native::backend::TRUSTED;
use crate::{AluOp, BoxHeader, Cell, Condition, Number, Reg, Tag, Tags, UnaryOp};

impl Translator<'_> {
    fn float(&mut self, number: Term) -> Value {
        if number.tags == Tags::INTEGER {
            let integer = self.untag(number.word);
            let integer = self.value(integer);
            return self.cursor.ins().fcvt_from_sint(F64, integer);
        }
        self.charge_words(2);
        let (base, offset) = self.place(number.address(Tag::Boxed).plus(1));
        self.cursor.ins().load(F64, TRUSTED, base, offset)
    }

    /// Leaves to the emulator unless the value is a number of smaller magnitude than `limit`.
    fn guard_magnitude(&mut self, value: Value, limit: f64) -> Going {
        let (magnitude, limit) = (
            self.cursor.ins().fabs(value),
            self.cursor.ins().f64const(limit),
        );
        let within = self.cursor.ins().fcmp(FloatCC::LessThan, magnitude, limit);
        self.guard(Test::nonzero(within))
    }

    fn put_float(&mut self, value: Value, to: Reg) -> Going {
        self.guard_magnitude(value, f64::INFINITY)?;
        let start = self.path.h;
        self.push(BoxHeader::FLOAT.0);
        self.push(value);
        self.charge_words(2);
        self.charge(self.job.costs.float);
        self.put(to, Term::of(Tags::FLOAT, start + Tag::Boxed as i64))
    }

    pub(super) fn compare_floats(&mut self, condition: Condition, left: Term, right: Term) -> Test {
        let condition = match condition {
            Condition::Less => FloatCC::LessThan,
            Condition::Equal => FloatCC::Equal,
            Condition::LessOrEqual => FloatCC::LessThanOrEqual,
            Condition::Greater => FloatCC::GreaterThan,
            Condition::NotEqual => FloatCC::NotEqual,
            Condition::GreaterOrEqual => FloatCC::GreaterThanOrEqual,
        };
        let (left, right) = (self.float(left), self.float(right));
        self.charge(self.job.costs.float);
        Test::nonzero(self.cursor.ins().fcmp(condition, left, right))
    }

    pub(super) fn binary_float(&mut self, op: AluOp, left: Term, right: Term, to: Reg) -> Going {
        let are_integers = left.tags | right.tags == Tags::INTEGER;
        let (left, right) = (self.float(left), self.float(right));
        if are_integers {
            self.guard_magnitude(left, Number::EXACT_IN_FLOATS)?;
            self.guard_magnitude(right, Number::EXACT_IN_FLOATS)?;
        }
        let result = match op {
            AluOp::Add => self.cursor.ins().fadd(left, right),
            AluOp::Subtract => self.cursor.ins().fsub(left, right),
            AluOp::Multiply => self.cursor.ins().fmul(left, right),
            AluOp::Divide => self.cursor.ins().fdiv(left, right),
            _ => return self.leave(),
        };
        self.put_float(result, to)
    }

    pub(super) fn unary_float(&mut self, op: UnaryOp, operand: Term, to: Reg) -> Going {
        let operand = self.float(operand);
        let result = match op {
            UnaryOp::Negate => self.cursor.ins().fneg(operand),
            UnaryOp::Abs => self.cursor.ins().fabs(operand),
            UnaryOp::Float => operand,
            UnaryOp::Sqrt => self.cursor.ins().sqrt(operand),
            UnaryOp::Not => return self.leave(),
            UnaryOp::Truncate => {
                self.guard_magnitude(operand, -(Cell::MIN_INTEGER as f64))?;
                let integer = self.cursor.ins().fcvt_to_sint_sat(I64, operand);
                let integer = self.tag(integer.into());
                self.charge(self.job.costs.float);
                return self.put(to, Term::of(Tags::INTEGER, integer));
            }
        };
        self.put_float(result, to)
    }
}
