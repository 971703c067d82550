//! Propagates the connectives, and the reified constraints on one variable.

use aipsim::{Cell, Tag};

use super::names::Connective;
use super::propagator::{Cost, Events, Kind, Propagator, Verdict};
use super::variable::{Variable, rebased};
use super::{Solver, Step, require, small};

/// The rows of a truth table in which the first operand is true, and the second.
const P_ROWS: u64 = 0b1100;
const Q_ROWS: u64 = 0b1010;
const ALL_ROWS: u64 = 0b1111;

impl Solver<'_> {
    pub(super) fn post_connective(
        &mut self,
        connective: Connective,
        p: Variable,
        q: Variable,
        result: Variable,
    ) -> Step {
        let table = Cell::integer(connective.0.into());
        let mut fields = [Cell::NIL, Cell::NIL, p.0, q.0, result.0, table];
        let propagator = self.build(Kind::Connective, Cost::Constant, &mut fields)?;
        for x in [p, q, result] {
            self.watch(x, Events::FIXED, propagator)?;
        }
        self.enqueue(propagator);
        Ok(())
    }

    #[inline]
    pub(super) fn run_connective(&mut self, propagator: Propagator) -> Step<Verdict> {
        let [p, q, result, table] = self.operands(propagator);
        let columns = [(p, P_ROWS), (q, Q_ROWS), (result, small(table) as u64)];
        // Bit 0 says whether a variable may be false, and bit 1 whether it may be true.
        let values = [
            self.window(Variable(p), 0),
            self.window(Variable(q), 0),
            self.window(Variable(result), 0),
        ];
        let mut possible = if p == q {
            ALL_ROWS ^ P_ROWS ^ Q_ROWS
        } else {
            ALL_ROWS
        };
        for (&(_, rows), values) in columns.iter().zip(values) {
            possible &= ((values & 1) * (ALL_ROWS ^ rows)) | ((values >> 1) * rows);
        }
        require(possible != 0)?;
        let mut open = 0;
        for (&(x, rows), values) in columns.iter().zip(values) {
            let kept = u64::from(possible & !rows != 0) | u64::from(possible & rows != 0) << 1;
            open += u32::from(kept == 0b11);
            if kept != values {
                self.fix(Variable(x), kept as i64 >> 1)?;
            }
        }
        Ok(match open {
            // With all its variables fixed, nothing can wake it again.
            0 => Verdict::Stable,
            // It is entailed when the variables that are left may have any values.
            _ if possible.count_ones() == 1 << open => Verdict::Entailed,
            _ => Verdict::Unsure,
        })
    }

    /// `X #= value #<==> Truth`, or the same for `#\=`.
    pub(super) fn post_is_value(
        &mut self,
        x: Variable,
        value: i64,
        truth: Variable,
        is_equal: bool,
    ) -> Step {
        if !self.contains(x, value) {
            return self.fix(truth, (!is_equal).into());
        }
        let [value, if_equal] = [value, is_equal.into()].map(Cell::integer);
        let mut fields = [Cell::NIL, Cell::NIL, x.0, truth.0, value, if_equal];
        let propagator = self.build(Kind::IsValue, Cost::Constant, &mut fields)?;
        self.watch(x, Events::VALUE, propagator)?;
        self.watch(truth, Events::FIXED, propagator)?;
        if self.is_fixed(x) || self.is_fixed(truth) {
            self.enqueue(propagator);
        }
        Ok(())
    }

    /// Gives their truths to those tests of a variable against a constant that its domain decides.
    #[inline(never)]
    pub(super) fn decide_tests(&mut self, x: Variable) -> Step {
        let (word, is_fixed) = (self.word(x), self.is_fixed(x));
        let mut list = self.field(x.0, Events::VALUE.list());
        while list.is(Tag::List) {
            let [test, rest] = self.heap.memory.list_fields(list);
            let (test, before) = (Propagator(test), self.words);
            (list, self.words) = (rest, before + 1);
            if self.is_entailed(test) {
                continue;
            }
            let [_, truth, value, if_equal] = self.operands(test);
            let is_possible = match word {
                Some((base, bits)) => rebased(bits, small(value) - base) & 1 != 0,
                None => self.contains(x, small(value)),
            };
            if is_fixed || !is_possible {
                self.retire(test);
                let outcome = self.fix(Variable(truth), small(if_equal) ^ i64::from(!is_possible));
                if self.tally.is_some() {
                    self.note_run(Kind::IsValue, self.origin_of(test), before);
                }
                outcome?;
            }
        }
        Ok(())
    }

    #[inline]
    pub(super) fn run_is_value(&mut self, propagator: Propagator) -> Step<Verdict> {
        let [x, truth, value, if_equal] = self.operands(propagator);
        let (x, truth, value, if_equal) =
            (Variable(x), Variable(truth), small(value), small(if_equal));
        match self.truth(truth) {
            Some(holds) if i64::from(holds) == if_equal => self.fix(x, value)?,
            Some(_) => self.remove(x, value)?,
            None if !self.contains(x, value) => self.fix(truth, 1 - if_equal)?,
            None if self.bounds(x) == (value, value) => self.fix(truth, if_equal)?,
            None => return Ok(Verdict::Stable),
        }
        Ok(Verdict::Entailed)
    }

    /// The last operand is a variable that only holds the set.
    pub(super) fn run_is_member(&mut self, propagator: Propagator) -> Step<Verdict> {
        let [x, truth, set] = self.operands(propagator).map(Variable);
        let members = self.domain(set);
        self.words += members.ranges().len();
        match self.truth(truth) {
            Some(true) => self.restrict(x, &members)?,
            Some(false) => self.restrict(x, &members.complement())?,
            None => {
                let domain = self.domain(x);
                match domain.intersection(&members) {
                    common if common.is_empty() => self.fix(truth, 0)?,
                    common if common == domain => self.fix(truth, 1)?,
                    _ => return Ok(Verdict::Stable),
                }
            }
        }
        Ok(Verdict::Entailed)
    }
}
