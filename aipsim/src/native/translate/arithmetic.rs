//! Translates arithmetic on unboxed integers, mostly without taking their tags off.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{InstBuilder, Opcode};

use super::path::Term;
use super::word::{Test, Word, field};
use super::{Going, Translator};
use crate::cell::{TAG_BITS, TAG_MASK};
use crate::native::backend::{H, HOST_CONVENTION, signature};
use crate::native::helpers::{self, LEAVE};
use crate::profile::{Seen, Side};
use crate::{AluOp, Cell, Condition, Dialect, Label, Reg, Tag, Tags, UnaryOp};

const INTEGER: i64 = Tag::Integer as i64;
const SHIFT: i64 = TAG_BITS as i64;

pub(super) fn integer_condition(condition: Condition) -> IntCC {
    match condition {
        Condition::Less => IntCC::SignedLessThan,
        Condition::Equal => IntCC::Equal,
        Condition::LessOrEqual => IntCC::SignedLessThanOrEqual,
        Condition::Greater => IntCC::SignedGreaterThan,
        Condition::NotEqual => IntCC::NotEqual,
        Condition::GreaterOrEqual => IntCC::SignedGreaterThanOrEqual,
    }
}

impl Translator<'_> {
    pub(super) fn load_number(&mut self, term: Term, to: Reg) -> Going {
        self.deref(term, Side::First, &|this, term| {
            let boxed = !term.tags.contains(Tags::INTEGER) || this.has_seen(Seen::BOXED);
            if !boxed {
                let integer = this.guard_tag(term, Tags::INTEGER)?;
                return this.put(to, integer);
            }
            let term = this.guard_tag(term, Tags::INTEGER | Tags::BOXED)?;
            if term.tags.contains(Tags::STRING) {
                let is_boxed = this.has_tag(term, Tags::BOXED);
                this.split(is_boxed, true, |this| {
                    let integer = this.path.narrow(term, Tags::INTEGER);
                    this.put(to, integer)
                })?;
                let is_number = this.is_box_of(term, Tags::NUMBER);
                this.guard(is_number)?;
                let number = this.path.narrow(term, Tags::BOXED_NUMBER);
                return this.put(to, number);
            }
            this.put(to, term)
        })
    }

    /// Runs `rest` with a loaded number, once as an unboxed integer and once as a float.
    fn by_type(
        &mut self,
        number: Term,
        side: Side,
        rest: &dyn Fn(&mut Self, Term) -> Going,
    ) -> Going {
        let mut number = self.path.narrow(number, Tags::NUMBER);
        if number.tags.contains(Tags::INTEGER) {
            if !self.has_seen_on(side, Seen::BOXED) {
                let integer = self.guard_tag(number, Tags::INTEGER)?;
                return rest(self, integer);
            }
            let boxed = self.has_tag(number, Tags::BOXED);
            self.split(boxed, !self.has_seen_on(side, Seen::BOUND), |this| {
                if number.tags != Tags::INTEGER && !this.has_seen_on(side, Seen::BOUND) {
                    return this.leave();
                }
                let integer = this.path.narrow(number, Tags::INTEGER);
                rest(this, integer)
            })?;
        }
        let float = self.is_box_of(number, Tags::FLOAT);
        self.guard(float)?;
        number = self.path.narrow(number, Tags::FLOAT);
        rest(self, number)
    }

    fn by_types(
        &mut self,
        left: Term,
        right: Term,
        rest: &dyn Fn(&mut Self, Term, Term) -> Going,
    ) -> Going {
        self.by_type(left, Side::First, &|this, left| {
            if left.word == right.word {
                return rest(this, left, left);
            }
            this.by_type(right, Side::Second, &|this, right| rest(this, left, right))
        })
    }

    /// If the instruction has met a case, what it would leave to the emulator goes to `rare` first.
    fn offer_if_seen(&mut self, case: Seen, rare: impl FnOnce(&mut Self) -> Going) {
        if self.at.op().profile.seen.get().contains(case) {
            self.way_back();
            let offer = self.block();
            self.in_block(offer, rare);
            self.way_back = Some(offer);
        }
    }

    pub(super) fn test_numbers(
        &mut self,
        condition: Condition,
        left: Term,
        right: Term,
        otherwise: Label,
    ) -> Going {
        self.offer_if_seen(Seen::LONG_WAY, |this| {
            let order = this.call_helper(helpers::compare_big, left.word, right.word);
            let is_refused = this.equal(order, LEAVE);
            this.guard(!is_refused)?;
            this.charge(this.job.costs.float);
            let test = this.compare(integer_condition(condition), order, 0);
            this.test(test, otherwise)
        });
        self.by_types(left, right, &|this, left, right| {
            let test = if left.tags | right.tags == Tags::INTEGER {
                this.compare(integer_condition(condition), left.word, right.word)
            } else {
                this.compare_floats(condition, left, right)
            };
            this.test(test, otherwise)
        })
    }

    pub(super) fn binary(&mut self, op: AluOp, left: Term, right: Term, to: Reg) -> Going {
        self.offer_if_seen(Seen::ASSISTED, |this| {
            this.ask_host_to_compute(op, left, right, to)
        });
        self.by_types(left, right, &|this, left, right| {
            let are_integers = left.tags | right.tags == Tags::INTEGER;
            if are_integers && op.is_exact_in(Dialect::Swi) {
                let is_iso = this.is_iso();
                this.unless(is_iso, |this| this.exact_result(op, left, right, to))?;
            }
            if !are_integers || op.gives_float() {
                return this.binary_float(op, left, right, to);
            }
            let result = this.on_integers(op, left.word, right.word)?;
            this.put(to, Term::of(Tags::INTEGER, result))
        })
    }

    /// The dialect is read as the code runs, since a program may choose it after a translation.
    pub(super) fn is_iso(&mut self) -> Test {
        let dialect = self.get(field!(dialect));
        self.equal(dialect, Dialect::Iso as i64)
    }

    /// `/` or `**` of two unboxed integers, in a dialect where that may be an integer.
    fn exact_result(&mut self, op: AluOp, left: Term, right: Term, to: Reg) -> Going {
        if op == AluOp::Power {
            let power = self.on_integers(AluOp::Raise, left.word, right.word)?;
            return self.put(to, Term::of(Tags::INTEGER, power));
        }
        let quotient = self.call_helper(helpers::divide_exactly, left.word, right.word);
        let is_inexact = self.equal(quotient, 0);
        self.unless(is_inexact, |this| {
            this.put(to, Term::of(Tags::INTEGER, quotient))
        })?;
        self.binary_float(op, left, right, to)
    }

    fn ask_host_to_compute(&mut self, op: AluOp, left: Term, right: Term, to: Reg) -> Going {
        self.set(H, self.path.h);
        let arguments =
            self.values(&[self.state, Word::constant(op as i64), left.word, right.word]);
        let computer = self.get(field!(native.compute));
        let computer = self.value(computer);
        let signature = (self.cursor.func).import_signature(signature(HOST_CONVENTION, 4, 1));
        let call = (self.cursor.ins()).call_indirect(signature, computer, &arguments);
        let result = self.cursor.func.dfg.first_result(call);
        self.guard(Test::nonzero(result))?;
        self.path.h = self.get(H);
        self.put(to, Term::of(Tags::NUMBER, result.into()))
    }

    pub(super) fn unary(&mut self, op: UnaryOp, operand: Term, to: Reg) -> Going {
        self.by_type(operand, Side::First, &|this, operand| {
            let word = operand.word;
            let negated =
                |this: &mut Self| this.on_integers(AluOp::Subtract, Cell::integer(0).into(), word);
            let result = match op {
                _ if operand.tags != Tags::INTEGER => return this.unary_float(op, operand, to),
                UnaryOp::Negate => negated(this)?,
                UnaryOp::Abs => {
                    let negated = negated(this)?;
                    this.apply(Opcode::Smax, word, negated)
                }
                UnaryOp::Not => this.apply(Opcode::Bxor, word, !TAG_MASK as i64),
                UnaryOp::Sign => {
                    let at_least = this.apply(Opcode::Smax, word, Cell::integer(-1));
                    this.apply(Opcode::Smin, at_least, Cell::integer(1))
                }
                UnaryOp::Msb => this.highest_bit(word)?,
                _ if op.rounds() => word,
                _ => return this.unary_float(op, operand, to),
            };
            this.put(to, Term::of(Tags::INTEGER, result))
        })
    }

    pub(super) fn untag(&mut self, integer: Word) -> Word {
        match integer.as_constant() {
            Some(constant) => Word::constant(constant >> SHIFT),
            None => self.apply(Opcode::Sshr, integer, SHIFT),
        }
    }

    /// Makes a cell of a value that is known to fit.
    pub(super) fn tag(&mut self, value: Word) -> Word {
        self.apply(Opcode::Ishl, value, SHIFT) + INTEGER
    }

    fn on_integers(&mut self, op: AluOp, left: Word, right: Word) -> Going<Word> {
        Some(match op {
            AluOp::Add if left.base.is_none() && right.base.is_some() => {
                return self.on_integers(op, right, left);
            }
            AluOp::Add | AluOp::Subtract => {
                return self.add(op == AluOp::Subtract, left, right - INTEGER);
            }
            AluOp::Multiply => {
                let factor = self.untag(right);
                self.checked(Opcode::SmulOverflow, left - INTEGER, factor)? + INTEGER
            }
            AluOp::Divide | AluOp::Power | AluOp::Atan2 | AluOp::Gcd => return self.leave(),
            AluOp::Raise => {
                let power = self.call_helper(helpers::raise, left, right);
                let is_refused = self.equal(power, 0);
                self.guard(!is_refused)?;
                power
            }
            AluOp::Quotient | AluOp::FloorQuotient | AluOp::Mod | AluOp::Rem => {
                return self.divide(op, left, right);
            }
            AluOp::And => self.apply(Opcode::Band, left, right),
            AluOp::Or => self.apply(Opcode::Bor, left, right),
            AluOp::Xor => self.apply(Opcode::Bxor, left, right - INTEGER),
            AluOp::ShiftLeft | AluOp::ShiftRight => return self.shift(op, left, right),
            AluOp::Min => self.apply(Opcode::Smin, left, right),
            AluOp::Max => self.apply(Opcode::Smax, left, right),
        })
    }

    fn highest_bit(&mut self, integer: Word) -> Going<Word> {
        let is_positive = self.compare(IntCC::SignedGreaterThan, integer, Cell::integer(0));
        self.guard(is_positive)?;
        let integer = self.value(integer);
        let zeros = self.cursor.ins().clz(integer);
        let position = self.apply(Opcode::Isub, Word::constant(63 - SHIFT), zeros);
        Some(self.tag(position))
    }

    /// An operation that leaves to the emulator if it overflows.
    fn checked(&mut self, opcode: Opcode, left: Word, right: Word) -> Going<Word> {
        let (left, right) = (self.value(left), self.value(right));
        let (result, overflow) = match opcode {
            Opcode::SaddOverflow => self.cursor.ins().sadd_overflow(left, right),
            Opcode::SsubOverflow => self.cursor.ins().ssub_overflow(left, right),
            _ => self.cursor.ins().smul_overflow(left, right),
        };
        self.guard(!Test::nonzero(overflow))?;
        Some(result.into())
    }

    /// Adds to a cell, or subtracts from it, a value that is shifted but has no tag.
    fn add(&mut self, subtract: bool, cell: Word, amount: Word) -> Going<Word> {
        let constant = amount.as_constant().and_then(|amount| {
            if subtract {
                amount.checked_neg()
            } else {
                Some(amount)
            }
        });
        let Some(amount) = constant else {
            let opcode = if subtract {
                Opcode::SsubOverflow
            } else {
                Opcode::SaddOverflow
            };
            return self.checked(opcode, cell, amount);
        };
        let fits = if amount < 0 {
            self.compare(IntCC::SignedGreaterThanOrEqual, cell, i64::MIN - amount)
        } else {
            self.compare(IntCC::SignedLessThanOrEqual, cell, i64::MAX - amount)
        };
        self.guard(fits)?;
        Some(cell + amount)
    }

    fn shift(&mut self, op: AluOp, left: Word, right: Word) -> Going<Word> {
        let count = self.untag(right);
        let in_range = match count.as_constant() {
            Some(count) => Test::Known((0..64).contains(&count)),
            None => self.below(count, 64),
        };
        self.guard(in_range)?;
        if op == AluOp::ShiftRight {
            let shifted = self.apply(Opcode::Sshr, left, count);
            return Some(self.apply(Opcode::Band, shifted, !TAG_MASK as i64) + INTEGER);
        }
        let shifted = self.apply(Opcode::Ishl, left - INTEGER, count);
        let back = self.apply(Opcode::Sshr, shifted, count);
        let fits = self.equal(back, left - INTEGER);
        self.guard(fits)?;
        Some(shifted + INTEGER)
    }

    fn divide(&mut self, op: AluOp, left: Word, right: Word) -> Going<Word> {
        // Both are eight times their values, and so is the remainder.
        let dividend = Word::from(self.value(left - INTEGER));
        let divisor = right - INTEGER;
        let quotient = match divisor.as_constant().filter(|&divisor| divisor > 0) {
            Some(divisor) if op == AluOp::Mod && divisor.count_ones() == 1 => {
                return Some(self.apply(Opcode::Band, left, divisor - 1));
            }
            Some(divisor) => self.divide_by_constant(dividend, divisor >> SHIFT),
            None => {
                // The emulator has 0, which is an error, and -1, which can overflow.
                let special = self.compare(
                    IntCC::UnsignedLessThanOrEqual,
                    divisor + (1 << SHIFT),
                    1 << SHIFT,
                );
                self.guard(!special)?;
                self.apply(Opcode::Sdiv, dividend, divisor)
            }
        };
        if op == AluOp::Quotient {
            return Some(self.tag(quotient));
        }
        let product = self.apply(Opcode::Imul, quotient, divisor);
        let remainder = self.apply(Opcode::Isub, dividend, product);
        if op == AluOp::Rem {
            return Some(remainder + INTEGER);
        }
        // All ones where the remainder is not zero and its sign is not the divisor's.
        let mut signs = remainder;
        if divisor.as_constant().is_none_or(|divisor| divisor < 0) {
            let (exact, mixed) = (
                self.equal(remainder, 0),
                self.apply(Opcode::Bxor, remainder, divisor),
            );
            signs = self.select(exact, Word::ZERO, mixed);
        }
        let wrong_way = self.apply(Opcode::Sshr, signs, 63);
        if op == AluOp::FloorQuotient {
            let floor = self.sum(quotient, wrong_way);
            return Some(self.tag(floor));
        }
        let correction = self.apply(Opcode::Band, wrong_way, divisor);
        Some(self.sum(remainder, correction) + INTEGER)
    }

    /// Divides a shifted value by multiplying with a reciprocal that is exact for 61 bits.
    fn divide_by_constant(&mut self, shifted: Word, divisor: i64) -> Word {
        let bits = (divisor as u64).next_power_of_two().ilog2();
        let reciprocal = ((1i128 << (62 + bits)) / i128::from(divisor) + 1) as i64;
        let high = self.apply(Opcode::Smulhi, shifted, reciprocal);
        let floor = self.apply(Opcode::Sshr, high, i64::from(bits + 1));
        let negative = self.apply(Opcode::Ushr, shifted, 63);
        self.sum(floor, negative)
    }
}
