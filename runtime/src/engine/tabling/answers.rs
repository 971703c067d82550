//! Adds the answer of a clause to its table, and joins it with the old one if there are modes.

use std::ops::Range;

use aipsim::{Atom, Cell, Terms};

use super::{fill, frame_parts};
use crate::context::Context;
use crate::engine::{Engine, Next};
use crate::error::Error;
use crate::heap::{Heap, Trap};
use crate::tabling::{Condition, Join, SumError, TableId, Tables};

/// An answer of a table with modes. The encoder holds its keys. Its values wait until they have won,
/// since a ground term that has been encoded is kept.
struct Moded {
    table: TableId,
    template: Cell,
    /// How many terms of the template have no mode, and how many cells of the row those take.
    keys: usize,
    key_cells: usize,
    condition: Condition,
}

/// Adds some arguments of a template to the encoder's row.
#[inline(always)]
fn encode(
    heap: &mut Heap,
    tables: &mut Tables,
    template: Cell,
    positions: Range<usize>,
) -> Result<(), Error> {
    for position in positions {
        (tables.encoder).add(heap, heap.arguments(template)[position])?;
    }
    if tables.encoder.has_attributes(heap) {
        let words = "an answer of a table cannot have a constraint";
        return Err(Error::Type("free_of_attvar", template).explained(words));
    }
    Ok(())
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
        tables.encoder.begin();
        encode(heap, tables, template, 0..keys)?;
        let key_cells = tables.encoder.row.len();
        let condition = tables.condition(heap);
        if keys == count {
            let is_final = count == 0 && condition.is_empty();
            tables.add_answer(heap, table, condition)?;
            return Ok(if is_final {
                // A ground call that is true needs no other way to its answer.
                self.cut_and_fail(self.cx.tables.newest_generator())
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
                    heap.compare_by_value(value, tables.decoded.terms[new.keys]) == order.reverse()
                }
                Some(Join::First) => true,
                Some(Join::Last | Join::Sum) | None => false,
            };
            if is_worse {
                return Ok(Next::Fail);
            }
        }
        encode(
            heap,
            tables,
            new.template,
            new.keys..heap.arguments(new.template).len(),
        )?;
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
