//! Adds the answer of a clause to its table, and joins it with the old one if there are modes.

use aipsim::{Atom, Cell, Terms};

use super::{fill, frame_parts};
use crate::context::Context;
use crate::engine::{Engine, Next};
use crate::error::Error;
use crate::heap::Trap;
use crate::tabling::{Condition, Join, SumError, TableId, compare_values};

/// An answer of a table with modes, which the encoder holds.
struct Moded {
    table: TableId,
    template: Cell,
    /// How many terms of the template have no mode, and how many cells of the row those take.
    keys: usize,
    key_cells: usize,
    condition: Condition,
}

impl Engine {
    /// Goes on at [`Trap::NewAnswer`] or, if the answer `is_joined` already, at [`Trap::Joined`].
    #[inline]
    pub(in crate::engine) fn add_table_answer(&mut self, is_joined: bool) -> Result<Next, Error> {
        let Context {
            heap,
            tables,
            evaluator,
            ..
        } = &mut self.cx;
        let (table, template, consumer) = frame_parts(heap.memory.frame_cells());
        heap.meter.builtins += 1;
        let count = heap.arguments(template).len();
        let keys = count - tables.get(table).declaration.moded.len();
        let mut key_cells = 0;
        tables.encoder.begin();
        for position in 0..count {
            if position == keys {
                key_cells = tables.encoder.row.len();
            }
            tables
                .encoder
                .add(heap, heap.arguments(template)[position])?;
        }
        if tables.encoder.has_attributes(heap) {
            let words = "an answer of a table cannot have a constraint";
            return Err(Error::Type("free_of_attvar", template).explained(words));
        }
        let condition = tables.condition(heap);
        if keys == count {
            let is_final = count == 0 && condition.is_empty();
            tables.add_answer(heap, table, condition)?;
            return Ok(if is_final {
                self.leave_clauses()
            } else {
                Next::Fail
            });
        }
        if !condition.is_empty() && !tables.can_join(table, &condition) {
            let words =
                "no mode can join an answer whose truth is still open, and no sum an undefined one";
            return Err(self.refusal("join", "conditional_answer", table, words));
        }
        if tables.get(table).is_sum() {
            let value = evaluator.evaluate(heap, heap.argument(template, keys))?;
            let used = tables.sums_used(table, consumer);
            return match tables.add_to_sum(heap, table, key_cells, value, used) {
                Ok(()) => Ok(Next::Fail),
                Err(SumError::Unsound(id, words)) => {
                    Err(self.refusal("join", "used_sum", id, words))
                }
                Err(SumError::Other(error)) => Err(error),
            };
        }
        self.join(
            Moded {
                table,
                template,
                keys,
                key_cells,
                condition,
            },
            is_joined,
        )
    }

    /// Drops the other ways to an answer of a ground call, which is true and so needs no more.
    #[inline]
    fn leave_clauses(&mut self) -> Next {
        let level = self.cx.tables.newest_generator();
        if !self.memory().cut(level) {
            return Next::Fail;
        }
        // The cleanups that the cut has made due run before the next goal.
        self.note_cut_cleanups();
        Next::Solve(self.opaque(Atom::FAIL.into(), Atom::SYSTEM))
    }

    #[inline]
    fn join(&mut self, new: Moded, is_joined: bool) -> Result<Next, Error> {
        let (Context { heap, tables, .. }, id) = (&mut self.cx, new.table);
        let best = tables.best_answer(id, new.key_cells, new.condition.is_empty())?;
        if let (_, Some(old)) = best
            && !is_joined
        {
            let table = tables.get(id);
            if table.declaration.has_sum && table.answers.is_seen(old) {
                let words =
                    "a recursive call has used this sum, which has to be the only mode for that";
                return Err(self.refusal("join", "used_sum", id, words));
            }
            tables.read_answer(heap, id, old)?;
            let is_worse = match &tables.get(id).declaration.join {
                Some(Join::InProlog(modes)) => {
                    let modes = heap.recall(modes)?;
                    return self.join_in_prolog(&new, modes);
                }
                Some(Join::Extreme(order)) => {
                    let value = heap.argument(new.template, new.keys);
                    compare_values(heap, value, tables.decoded.terms[new.keys]) == order.reverse()
                }
                Some(Join::First) => true,
                Some(Join::Last | Join::Sum) | None => false,
            };
            if is_worse {
                return Ok(Next::Fail);
            }
        }
        tables.replace_best(heap, id, best, new.condition)?;
        Ok(Next::Fail)
    }

    /// Has the library join the answer that has just been read with a new one.
    fn join_in_prolog(&mut self, answer: &Moded, modes: Cell) -> Result<Next, Error> {
        let (heap, old, keys) = (
            &mut self.cx.heap,
            &self.cx.tables.decoded.terms,
            answer.keys,
        );
        fill(heap, answer.template, &old[..keys]);
        let mut terms = heap.arguments(answer.template).to_vec();
        let new = terms.split_off(keys);
        for _ in 0..new.len() {
            terms.push(heap.variable()?);
        }
        let [old, new, joined] =
            [&old[keys..], &new, &terms[keys..]].map(|it| heap.list(it.iter().copied()));
        let goal = heap.structure("$join_answers", &[modes, old?, new?, joined?])?;
        let cells = [
            answer.table.cell(),
            heap.compound(Atom::CURLY, &terms)?,
            Cell::NIL,
        ];
        heap.memory.push_frame(Trap::Joined.code(), &cells);
        Ok(Next::Solve(self.opaque(goal, Atom::SYSTEM)))
    }
}
