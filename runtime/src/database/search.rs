//! Goes through the clauses of a predicate, for a call, `clause/2` or `retract/1`.
//!
//! The head's arguments are in the registers, followed by the body for the last two. The choice
//! point holds the purpose, the predicate, the cursor and then those registers.

use aipsim::{Address, Cell, Choice, Instance, ProcedureId, Tag, Terms, switch_key};

use super::clauses::{Cursor, Keys};
use super::{ClauseId, Database};
use crate::error::Error;
use crate::heap::{Heap, Trap};

/// What is done with a clause whose head unifies.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Purpose {
    Call,
    Inspect,
    Retract,
}

const PURPOSES: [Purpose; 3] = [Purpose::Call, Purpose::Inspect, Purpose::Retract];

/// The cells of the choice point before the cursor, and before the registers.
const BEFORE_CURSOR: usize = 2;
const BEFORE_REGISTERS: usize = BEFORE_CURSOR + Cursor::CELLS;

/// A clause whose head is to be tried.
#[derive(Clone, Copy)]
pub(crate) struct Candidate {
    pub predicate: ProcedureId,
    pub clause: ClauseId,
    pub purpose: Purpose,
    /// What a cut in the clause's body goes back to.
    pub level: Address,
}

#[inline]
fn keys(heap: &Heap, arity: usize) -> Keys {
    let arguments = heap.memory.registers()[..arity].iter();
    Keys::new(arguments.map(|&argument| switch_key(heap, heap.deref(argument))))
}

/// The purpose, the predicate and the cursor of a choice point that goes through clauses.
#[inline]
fn open_search(choice: Choice) -> (Purpose, ProcedureId, Cursor) {
    let cells = choice.cells();
    let number = |position: usize| cells[position].as_integer().unwrap_or(0);
    let cursor = Cursor::from_cells(&cells[BEFORE_CURSOR..BEFORE_REGISTERS]);
    let (purpose, predicate) = (number(0) as usize, number(1) as u32);
    (PURPOSES[purpose], ProcedureId(predicate), cursor)
}

impl Database {
    /// The first clause that may match the registers. If there are more, it pushes a choice point.
    #[inline]
    pub(crate) fn first_clause(
        &mut self,
        heap: &mut Heap,
        predicate: ProcedureId,
        purpose: Purpose,
    ) -> Option<Candidate> {
        self.reclaim_clauses(heap, predicate);
        let arity = self.key(predicate).functor.arity();
        let keys = keys(heap, arity);
        let clauses = &mut self.predicate_mut(predicate).clauses;
        let mut cursor = clauses.start(&keys, heap, heap.memory.registers());
        let Some(clause) = clauses.advance(&mut cursor, &keys) else {
            heap.meter.clauses += 1;
            return None;
        };
        let level = heap.memory.level();
        if cursor.has_more() {
            let mut header = [Cell::integer(purpose as i64); BEFORE_REGISTERS];
            header[1] = Cell::integer(predicate.0.into());
            header[BEFORE_CURSOR..].copy_from_slice(&cursor.cells());
            let registers = arity + usize::from(purpose != Purpose::Call);
            let memory = &mut heap.memory;
            memory.push_alternative(Trap::Clauses.code(), &header, registers);
            clauses.note_cursor(memory.level());
        }
        Some(Candidate {
            predicate,
            clause,
            purpose,
            level,
        })
    }

    /// Backtracks into the newest choice point, which [`Database::first_clause`] has pushed.
    #[inline]
    pub(crate) fn next_clause(&mut self, heap: &mut Heap) -> Option<Candidate> {
        let (purpose, predicate, mut cursor) = open_search(heap.memory.newest_choice());
        heap.memory.restore();
        heap.memory.restore_registers(BEFORE_REGISTERS);
        let keys = keys(heap, self.key(predicate).functor.arity());
        let clauses = &mut self.predicate_mut(predicate).clauses;
        let clause = clauses.advance(&mut cursor, &keys);
        let level = heap.memory.previous_level();
        if cursor.has_more() {
            heap.memory.update_choice(BEFORE_CURSOR, &cursor.cells());
        } else {
            heap.memory.drop_choice();
        }
        Some(Candidate {
            predicate,
            clause: clause?,
            purpose,
            level,
        })
    }

    /// Copies a clause to the heap and unifies its head with the registers. Gives its body.
    #[inline]
    pub(crate) fn unify_head(
        &self,
        heap: &mut Heap,
        predicate: ProcedureId,
        clause: ClauseId,
    ) -> Result<Option<Cell>, Error> {
        let clause = self.predicate(predicate).clauses.get(clause);
        let (record, patterns) = (&clause.record, clause.record.arguments(clause.head));
        // A fact of constants, the commonest clause in a database, needs no copy.
        let is_flat = record.variables == 0
            && patterns.iter().all(|pattern| !pattern.is_pointer())
            && clause.body.is(Tag::Atom);
        let instance = if is_flat {
            Instance::OF_CONSTANTS
        } else {
            heap.reserve(record.heap_cells())?.instantiate(record)
        };
        let (unified, words) = heap.memory.unify_registers(patterns, &instance);
        heap.meter.clauses += 1;
        heap.charge((record.cells.len() + words as usize) / 2);
        Ok(unified.then(|| instance.cell(clause.body)))
    }

    /// Removes every clause whose head unifies with `head`.
    pub(crate) fn retract_all(
        &mut self,
        heap: &mut Heap,
        predicate: ProcedureId,
        head: Cell,
    ) -> Result<(), Error> {
        let arity = heap.memory.load_arguments(head);
        let keys = keys(heap, arity);
        let clauses = &mut self.predicate_mut(predicate).clauses;
        let mut cursor = clauses.start(&keys, heap, heap.memory.registers());
        while let Some(clause) = (self.predicate_mut(predicate).clauses).advance(&mut cursor, &keys)
        {
            let body = heap.discarding(|heap| self.unify_head(heap, predicate, clause))?;
            if body.is_some() {
                self.erase_clause(predicate, clause);
            }
        }
        self.reclaim_clauses(heap, predicate);
        Ok(())
    }

    /// Frees a predicate's erased clauses, when there are enough to pay for finding its open calls.
    #[inline]
    pub(crate) fn reclaim_clauses(&mut self, heap: &mut Heap, id: ProcedureId) {
        let clauses = &mut self.predicate_mut(id).clauses;
        if !clauses.is_worth_reclaiming() {
            return;
        }
        let (mut cursors, mut searched) = (Vec::new(), 0);
        let choices = heap.memory.choices();
        for choice in choices.take_while(|it| it.level() <= clauses.oldest_cursor) {
            searched += 1;
            if choice.trap() == Some(Trap::Clauses.code())
                && let (_, predicate, cursor) = open_search(choice)
                && predicate == id
            {
                cursors.push((choice.level(), cursor));
            }
        }
        heap.shrink_outside(clauses.reclaim(&cursors, searched));
    }
}
