//! Translates arithmetic on floats. Each operand is known to be a float or an unboxed integer.

use cranelift_codegen::ir::condcodes::FloatCC;
use cranelift_codegen::ir::types::{F64, I64};
use cranelift_codegen::ir::{AbiParam, InstBuilder, Value};

use super::path::Term;
use super::word::{Test, Word};
use super::{Going, Translator};
use crate::native::backend::{HOST_CONVENTION, TRUSTED, signature};
use crate::{AluOp, BoxHeader, Cell, Condition, Dialect, Number, Reg, Tag, Tags, UnaryOp};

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
            _ if op.is_function() => self.call_function(
                binary as *const (),
                Word::constant(op as i64),
                &[left, right],
            ),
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
            UnaryOp::Not | UnaryOp::Msb => return self.leave(),
            // The conversion to an integer truncates.
            UnaryOp::Truncate => operand,
            UnaryOp::Round => {
                let is_iso = self.is_iso();
                let [iso, swi] = Dialect::ALL.map(|it| Word::constant(op.meant_by(it) as i64));
                let code = self.select(is_iso, iso, swi);
                self.call_function(unary as *const (), code, &[operand])
            }
            _ => self.call_function(unary as *const (), Word::constant(op as i64), &[operand]),
        };
        if !op.rounds() {
            return self.put_float(result, to);
        }
        self.guard_magnitude(result, -(Cell::MIN_INTEGER as f64))?;
        let integer = self.cursor.ins().fcvt_to_sint_sat(I64, result);
        let integer = self.tag(integer.into());
        self.charge(self.job.costs.float);
        self.put(to, Term::of(Tags::INTEGER, integer))
    }

    /// Calls [`unary`] or [`binary`], which touch no memory and no counter.
    fn call_function(&mut self, function: *const (), code: Word, operands: &[Value]) -> Value {
        let mut signature = signature(HOST_CONVENTION, 1, 0);
        (signature.params).resize(1 + operands.len(), AbiParam::new(F64));
        signature.returns.push(AbiParam::new(F64));
        let signature = self.cursor.func.import_signature(signature);
        let (address, code) = (self.value(function as i64), self.value(code));
        let arguments = [&[code], operands].concat();
        let call = (self.cursor.ins()).call_indirect(signature, address, &arguments);
        self.cursor.func.dfg.first_result(call)
    }
}

/// The operation with this code. A result that is not finite is the host's concern.
extern "C" fn unary(code: usize, operand: f64) -> f64 {
    UnaryOp::ALL[code].0.unchecked(operand)
}

extern "C" fn binary(code: usize, left: f64, right: f64) -> f64 {
    let result = AluOp::ALL[code].0.on_floats(left, right);
    result.unwrap_or(f64::NAN)
}
