//! Goes through the clauses of a predicate, for a call, `clause/2` or `retract/1`.
//!
//! The head's arguments are in the registers, followed by the body for the last two. The choice
//! point holds the purpose, the predicate, the cursor and then those registers.

use aipsim::{Address, Atom, Cell, ProcedureId, Resolver, Terms};

use super::clauses::{Clauses, Cursor};
use super::{Clause, ClauseId, Database, Form};
use crate::error::{Error, Outcome};
use crate::heap::{Heap, Trap};

/// What is done with a clause whose head unifies.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u64)]
pub(crate) enum Purpose {
    Call,
    Inspect,
    Retract,
    /// A call of a table. Whichever side backtracks into it goes on with the search.
    LookUp,
    /// `clause/3`. In place of the body it has the pair of the body and the reference.
    Identify,
    /// For a library that runs clauses itself. It is given each as a call would run it.
    Follow,
}

impl Purpose {
    const ALL: [Purpose; 6] = [
        Purpose::Call,
        Purpose::Inspect,
        Purpose::Retract,
        Purpose::LookUp,
        Purpose::Identify,
        Purpose::Follow,
    ];

    #[inline(always)]
    pub fn is_call(self) -> bool {
        matches!(self, Purpose::Call | Purpose::LookUp)
    }

    /// The purpose of a search, given the cells of its choice point.
    #[inline(always)]
    pub fn of(cells: &[Cell]) -> Purpose {
        Purpose::ALL[cells[0].as_integer().unwrap_or(0) as usize]
    }
}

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

impl Candidate {
    /// What a call comes to once the head has unified.
    #[inline(always)]
    fn entering(self, body: Cell) -> Tried {
        if body == Atom::TRUE.into() {
            return Tried::Succeeded;
        }
        Tried::Entered {
            body,
            level: self.level,
            predicate: self.predicate,
        }
    }
}

/// What has come of trying a clause.
pub(crate) enum Tried {
    Failed,
    Succeeded,
    /// The head of a rule has unified, and this body is to be solved.
    Entered {
        body: Cell,
        level: Address,
        predicate: ProcedureId,
    },
}

/// The purpose, the predicate and the cursor of a search, given the cells of its choice point.
#[inline(always)]
fn open_search(cells: &[Cell]) -> (Purpose, ProcedureId, Cursor) {
    let predicate = ProcedureId(cells[1].as_integer().unwrap_or(0) as u32);
    let cursor = Cursor::from_cells(&cells[BEFORE_CURSOR..BEFORE_REGISTERS]);
    (Purpose::of(cells), predicate, cursor)
}

/// Unifies the head of a clause with the registers, and gives its body on the heap.
#[inline(always)]
fn resolve(heap: &mut Heap, clause: &Clause, purpose: Purpose) -> Result<Option<Cell>, Error> {
    let [head, body] = match clause.form {
        Form::Plain => [clause.head, clause.body],
        _ if purpose.is_call() || purpose == Purpose::Follow => clause.as_run(),
        Form::Rule => clause.as_shown(),
        Form::NoMatch => return Ok(None),
    };
    let (record, patterns) = (&clause.record, clause.record.arguments(head));
    let checks_occurs = heap.checks_occurs;
    let mut writer = heap.reserve(record.heap_cells())?;
    let (body, words) = if clause.is_tree && !checks_occurs && Resolver::takes(record) {
        let mut resolver = writer.resolver(record);
        let unified = resolver.unify_registers(patterns);
        let body = if unified {
            Some(resolver.build(body))
        } else {
            None
        };
        (body, resolver.words())
    } else {
        let instance = writer.instantiate(record);
        let (unified, words) = heap.memory.unify_registers(patterns, &instance);
        let unified = unified && (!checks_occurs || heap.has_finite_head(record, head, &instance));
        (unified.then(|| instance.cell(body)), words)
    };
    heap.meter.clauses += 1;
    heap.charge((record.cells.len() + words as usize) / 2);
    Ok(body)
}

/// Frees the erased clauses of a predicate that its open calls cannot reach.
fn reclaim(heap: &mut Heap, id: ProcedureId, clauses: &mut Clauses) {
    let (mut cursors, mut searched) = (Vec::new(), 0);
    let choices = heap.memory.choices();
    for choice in choices.take_while(|it| it.level() <= clauses.oldest_cursor) {
        searched += 1;
        if choice.trap() == Some(Trap::Clauses.code())
            && let (_, predicate, cursor) = open_search(choice.cells())
            && predicate == id
        {
            cursors.push((choice.level(), cursor));
        }
    }
    heap.shrink_outside(clauses.reclaim(&cursors, searched));
}

impl Database {
    /// The first clause that may match the registers. If there are more, it pushes a choice point.
    #[inline(always)]
    pub(crate) fn first_clause(
        &mut self,
        heap: &mut Heap,
        predicate: ProcedureId,
        purpose: Purpose,
    ) -> Option<Candidate> {
        if purpose == Purpose::Inspect {
            self.note_inspection(predicate);
        }
        let arity = self.key(predicate).functor.arity();
        let clauses = &mut self.predicate_mut(predicate).clauses;
        if clauses.is_worth_reclaiming() {
            reclaim(heap, predicate, clauses);
        }
        let (Some(clause), cursor) = clauses.start(heap, arity) else {
            heap.meter.clauses += 1;
            return None;
        };
        let level = heap.memory.level();
        if cursor.has_more() {
            let mut header = [Cell::integer(purpose as i64); BEFORE_REGISTERS];
            header[1] = Cell::integer(predicate.0.into());
            header[BEFORE_CURSOR..].copy_from_slice(&cursor.numbers().map(Cell::integer));
            let registers = arity + usize::from(!purpose.is_call());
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
    #[inline(always)]
    pub(crate) fn next_clause(&mut self, heap: &mut Heap) -> Option<Candidate> {
        let (purpose, predicate, mut cursor) =
            open_search(&heap.memory.retry::<BEFORE_REGISTERS>());
        let arity = self.key(predicate).functor.arity();
        let clauses = &mut self.predicate_mut(predicate).clauses;
        let clause = clauses.advance(heap, arity, &mut cursor);
        let level = heap.memory.previous_level();
        if cursor.has_more() {
            heap.memory.update_choice(BEFORE_CURSOR, &cursor.numbers());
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

    /// Does with a clause what its search is for.
    #[inline(always)]
    pub(crate) fn try_clause(
        &mut self,
        heap: &mut Heap,
        candidate: Option<Candidate>,
    ) -> Result<Tried, Error> {
        let Some(candidate) = candidate else {
            return Ok(Tried::Failed);
        };
        let Some(mut body) = self.unify_head(
            heap,
            candidate.predicate,
            candidate.clause,
            candidate.purpose,
        )?
        else {
            return Ok(Tried::Failed);
        };
        if candidate.purpose.is_call() {
            return Ok(candidate.entering(body));
        }
        if candidate.purpose == Purpose::Identify {
            let reference = self.reference_to(heap, candidate.predicate, candidate.clause)?;
            body = heap.compound(Atom::MINUS, &[body, reference])?;
        }
        let wanted = heap.memory.registers()[self.key(candidate.predicate).functor.arity()];
        if body != wanted && !heap.unify(body, wanted) {
            return Ok(Tried::Failed);
        }
        if candidate.purpose == Purpose::Retract {
            // As ISO's example shows, a clause that is already gone is still a solution.
            self.erase_clause(candidate.predicate, candidate.clause);
        }
        Ok(Tried::Succeeded)
    }

    /// Begins a call of a table by the AIP.
    #[inline(always)]
    pub(crate) fn first_row(&mut self, heap: &mut Heap, table: ProcedureId) -> Option<Candidate> {
        heap.memory.count_inference();
        let start = heap.begin_search();
        let row = self.first_clause(heap, table, Purpose::LookUp);
        heap.charge_search_to_aip(start);
        row
    }

    /// Has the AIP backtrack into such a call.
    #[inline(always)]
    pub(crate) fn next_row(&mut self, heap: &mut Heap) -> Option<Candidate> {
        let start = heap.begin_search();
        let row = self.next_clause(heap);
        heap.charge_search_to_aip(start);
        row
    }

    /// Has the AIP try a row of a table.
    #[inline(always)]
    pub(crate) fn try_row(
        &mut self,
        heap: &mut Heap,
        row: Option<Candidate>,
    ) -> Result<Tried, Error> {
        let Some(row) = row else {
            return Ok(Tried::Failed);
        };
        let start = heap.begin_search();
        let body = self.unify_head(heap, row.predicate, row.clause, Purpose::LookUp)?;
        heap.charge_search_to_aip(start);
        heap.pause_if_past_mark();
        Ok(body.map_or(Tried::Failed, |body| row.entering(body)))
    }

    /// Ends `clause/2` or `retract/1` with the first clause that may unify with a head and a body.
    #[inline(always)]
    pub(crate) fn search(
        &mut self,
        heap: &mut Heap,
        predicate: ProcedureId,
        purpose: Purpose,
        [head, body]: [Cell; 2],
    ) -> Outcome {
        let arity = heap.memory.load_arguments(head);
        heap.memory.set_register(arity, body);
        let candidate = self.first_clause(heap, predicate, purpose);
        Ok(matches!(
            self.try_clause(heap, candidate)?,
            Tried::Succeeded
        ))
    }

    #[inline(always)]
    fn unify_head(
        &mut self,
        heap: &mut Heap,
        predicate: ProcedureId,
        clause: ClauseId,
        purpose: Purpose,
    ) -> Result<Option<Cell>, Error> {
        let clauses = &mut self.predicate_mut(predicate).clauses;
        let body = resolve(heap, clauses.get(clause), purpose)?;
        if body.is_none() {
            clauses.note_failed_head();
        }
        Ok(body)
    }

    /// Removes every clause whose head unifies with `head`.
    pub(crate) fn retract_all(
        &mut self,
        heap: &mut Heap,
        predicate: ProcedureId,
        head: Cell,
    ) -> Result<(), Error> {
        let arity = heap.memory.load_arguments(head);
        let (mut next, mut cursor) = self.predicate_mut(predicate).clauses.start(heap, arity);
        while let Some(clause) = next {
            let body =
                heap.discarding(|heap| self.unify_head(heap, predicate, clause, Purpose::Retract))?;
            if body.is_some() {
                self.erase_clause(predicate, clause);
            }
            next = (self.predicate_mut(predicate).clauses).advance(heap, arity, &mut cursor);
        }
        self.reclaim_clauses(heap, predicate);
        Ok(())
    }

    /// Frees a predicate's erased clauses, when there are enough to pay for finding its open calls.
    #[inline]
    pub(crate) fn reclaim_clauses(&mut self, heap: &mut Heap, id: ProcedureId) {
        let clauses = &mut self.predicate_mut(id).clauses;
        if clauses.is_worth_reclaiming() {
            reclaim(heap, id, clauses);
        }
    }
}
