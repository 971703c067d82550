//! Reads the usual expression, a sum of small multiples of variables, in machine words.

use aipsim::{Atom, Cell, Functor, Tag, Terms};

use super::integer::Int;
use super::posting::Sum;
use super::{Solver, Step};

pub(super) const PLUS: Functor = Functor::new(Atom::PLUS, 2);
pub(super) const MINUS: Functor = Functor::new(Atom::MINUS, 2);
pub(super) const TIMES: Functor = Functor::new(Atom::STAR, 2);

/// A longer term is left to the general reader, which looks for cycles.
const MAX_SUBTERMS: usize = 1 << 10;

impl Solver<'_> {
    /// Adds a multiple of an expression to a sum, from the left, as long as it has that form.
    /// The multiples that remain to be added are left in `rest`, with the next one last.
    #[inline(always)]
    pub(super) fn read_plain(
        &mut self,
        sum: &mut Sum,
        whole: (Cell, i64),
        rest: &mut Vec<(Cell, i64)>,
    ) -> Step {
        let ((mut term, mut factor), mut constant) = (whole, 0_i64);
        let mut steps = 0;
        loop {
            term = self.heap.deref(term);
            steps += 1;
            if term.is(Tag::Ref) {
                self.check_unmarked(term)?;
                let x = self.variable_argument(term)?;
                sum.terms.push((x, Int::Small(factor)));
            } else if let Some(value) = term.as_integer()
                && let Some(total) = value
                    .checked_mul(factor)
                    .and_then(|it| it.checked_add(constant))
            {
                constant = total;
            } else if steps < MAX_SUBTERMS
                && let Some(inner) = self.plain_step(term, factor, rest)
            {
                (term, factor) = inner;
                continue;
            } else {
                rest.push((term, factor));
                break;
            }
            let Some(next) = rest.pop() else { break };
            (term, factor) = next;
        }
        self.words += steps;
        if constant != 0 {
            sum.constant = &sum.constant + &Int::Small(constant);
        }
        Ok(())
    }

    /// The operand of a sum or a multiple that is to be read next. Any other one is put off.
    #[inline(always)]
    fn plain_step(
        &self,
        term: Cell,
        factor: i64,
        rest: &mut Vec<(Cell, i64)>,
    ) -> Option<(Cell, i64)> {
        let functor = self
            .heap
            .memory
            .structure_functor(term)
            .filter(|it| it.arity() == 2)?;
        let [left, right] = self.heap.memory.fields(term, 0);
        match functor {
            PLUS => rest.push((right, factor)),
            MINUS => rest.push((right, factor.checked_neg()?)),
            TIMES => {
                let [first, second] = [left, right].map(|it| self.heap.deref(it).as_integer());
                let (operand, by) = first
                    .map(|by| (right, by))
                    .or(second.map(|by| (left, by)))?;
                return Some((operand, factor.checked_mul(by)?));
            }
            _ => return None,
        }
        Some((left, factor))
    }
}
