//! The arithmetic instructions.
//!
//! Unboxed integers cost nothing extra. With floats, an operation costs the model's extra and the
//! words of its boxes. All else goes to the host, and costs the AIP nothing more.

use std::cmp::Ordering;

use super::{Cpu, Outcome};
use crate::profile::{Seen, Side};
use crate::state::ticks;
use crate::{AluOp, Assist, BoxHeader, Cell, Condition, Exit, Reg, State, Tag, Terms, UnaryOp};

impl Cpu<'_> {
    #[inline(always)]
    fn note_number(&self, number: Cell, side: Side) {
        let boxed = number.is(Tag::Boxed);
        self.note(if boxed { Seen::BOXED } else { Seen::BOUND }.of(side));
    }

    #[inline(always)]
    pub(super) fn load_number(&mut self, term: Cell, to: Reg) -> Outcome {
        let term = self.deref(term);
        // The operation that follows is charged for the words of a box, its header among them.
        let is_boxed_number = || self.state.box_kind(term).term_kind().is_number();
        if term.is(Tag::Integer) || term.is(Tag::Boxed) && is_boxed_number() {
            self.note_number(term, Side::First);
            return self.put(to, term);
        }
        self.stop_after(Exit::Assist(Assist::Evaluate { term, to }))
    }

    #[inline(always)]
    pub(super) fn compare_numbers(
        &mut self,
        condition: Condition,
        left: Cell,
        right: Cell,
    ) -> bool {
        self.note_number(left, Side::First);
        self.note_number(right, Side::Second);
        if let (Some(left), Some(right)) = (left.as_integer(), right.as_integer()) {
            return condition.holds(left.cmp(&right));
        }
        if self.watching && self.state.float(left).or(self.state.float(right)).is_none() {
            self.note(Seen::LONG_WAY);
        }
        let (order, words) = compare_boxed(self.state, left, right);
        self.charge_many_words(words);
        self.charge(ticks(self.state.costs.float));
        order.map_or(condition == Condition::NotEqual, |order| {
            condition.holds(order)
        })
    }

    #[inline(always)]
    pub(super) fn binary(&mut self, op: AluOp, left: Cell, right: Cell, to: Reg) -> Outcome {
        self.note_number(left, Side::First);
        self.note_number(right, Side::Second);
        let integers = left.as_integer().zip(right.as_integer());
        if let Some(result) = integers
            .and_then(|(a, b)| op.on_integers(a, b))
            .and_then(Cell::try_integer)
        {
            return self.put(to, result);
        }
        let mut may_be_float = op.gives_float();
        if op.is_exact_in(self.state.dialect)
            && let Some((a, b)) = integers
        {
            if let Some(result) = op.exactly(a, b).and_then(Cell::try_integer) {
                return self.put(to, result);
            }
            may_be_float = op == AluOp::Divide;
        }
        // The quotient of larger integers would be rounded twice here, so the host finds it.
        let is_exact = |value: i64| (value as f64).abs() < crate::Number::EXACT_IN_FLOATS;
        if integers.is_none_or(|(a, b)| may_be_float && is_exact(a) && is_exact(b))
            && let Some((result, words)) = binary_float(self.state, op, left, right)
        {
            return self.put_float(result, words, to);
        }
        self.note(Seen::ASSISTED);
        self.stop_after(Exit::Assist(Assist::Binary {
            op,
            left,
            right,
            to,
        }))
    }

    #[inline(always)]
    pub(super) fn unary(&mut self, op: UnaryOp, operand: Cell, to: Reg) -> Outcome {
        self.note_number(operand, Side::First);
        let assist = Exit::Assist(Assist::Unary { op, operand, to });
        if let Some(result) = operand.as_integer().and_then(|value| op.on_integer(value)) {
            return match Cell::try_integer(result) {
                Some(result) => self.put(to, result),
                None => self.stop_after(assist),
            };
        }
        let op = op.meant_by(self.state.dialect);
        let Some((result, words)) = as_float(self.state, operand)
            .and_then(|(value, words)| Some((op.on_float(value)?, words)))
        else {
            return self.stop_after(assist);
        };
        if !op.rounds() {
            return self.put_float(result, words, to);
        }
        // The cast saturates, so a float that is out of range stays so.
        let Some(result) = Cell::try_integer(result as i64) else {
            return self.stop_after(assist);
        };
        self.charge_words(words);
        self.charge(ticks(self.state.costs.float));
        self.put(to, result)
    }

    #[inline(always)]
    fn put_float(&mut self, value: f64, words_read: u64, to: Reg) -> Outcome {
        self.push(BoxHeader::FLOAT.0);
        self.push(Cell(value.to_bits()));
        self.charge_words(words_read + 2);
        self.charge(ticks(self.state.costs.float));
        self.put(to, Cell::pointer(Tag::Boxed, self.h.minus(2)))
    }
}

/// A float or an unboxed integer as a float, with the words read.
#[inline(always)]
fn as_float(state: &State, number: Cell) -> Option<(f64, u64)> {
    if let Some(value) = number.as_integer() {
        return Some((value as f64, 0));
    }
    Some((state.float(number)?, 2))
}

#[inline(never)]
fn binary_float(state: &State, op: AluOp, left: Cell, right: Cell) -> Option<(f64, u64)> {
    let (left, right) = (as_float(state, left)?, as_float(state, right)?);
    Some((op.on_floats(left.0, right.0)?, left.1 + right.1))
}

#[inline(never)]
fn compare_boxed(state: &State, left: Cell, right: Cell) -> (Option<Ordering>, u64) {
    let order = match (state.digits(left), state.digits(right)) {
        (Some(left), Some(right)) => Some(left.compare(&right)),
        _ => (state.number(left).zip(state.number(right))).and_then(|(a, b)| a.compare(&b)),
    };
    (order, state.number_words(left) + state.number_words(right))
}
