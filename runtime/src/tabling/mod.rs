//! The tables of tabled predicates. `engine/tabling/` runs the calls that fill and read them.
//!
//! There is one table for each variant of a call. `schedule.rs` keeps those that are incomplete,
//! `negation.rs` settles the truth of their answers when they complete, `incremental.rs` knows which
//! of them a change reaches, and `reclaiming.rs` frees what is no longer needed. `sums.rs` keeps the
//! mode `sum` right under recursion.

mod answers;
mod constants;
mod counts;
mod encoding;
mod finding;
mod incremental;
mod index;
mod negation;
mod reclaiming;
mod rows;
mod schedule;
mod sums;
mod well_founded;

use std::rc::Rc;

use aipsim::{CELL_BYTES, Cell, ProcedureId};
use rustc_hash::{FxHashMap, FxHashSet};

pub(crate) use answers::{Condition, Literal};
pub use counts::TableCounts;
pub(crate) use encoding::{Decoded, Ground};
pub(crate) use schedule::{ConsumerId, Suspension};
pub(crate) use sums::SumError;

use self::answers::Answers;
use self::encoding::Encoder;
use self::incremental::Readers;
use self::rows::{Row, Rows};
use self::schedule::Schedule;
use crate::error::Error;
use crate::globals::Trailed;
use crate::heap::{Heap, Roots};
use crate::stored::Stored;

/// A table's place, and how often that place has been used. It never comes to mean another table.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct TableId {
    place: u32,
    generation: u32,
}

impl TableId {
    /// Its cell is an unboxed integer, so the generations of a place start again after so many.
    const GENERATIONS: u32 = 1 << 27;

    #[inline(always)]
    pub fn cell(self) -> Cell {
        Cell::integer(i64::from(self.generation) << 32 | i64::from(self.place))
    }

    #[inline(always)]
    pub fn of(cell: Cell) -> Option<TableId> {
        cell.as_integer().map(|number| TableId {
            place: number as u32,
            generation: (number >> 32) as u32,
        })
    }
}

/// How the answers of a table with modes are joined.
pub(crate) enum Join {
    /// There is one mode, which keeps the value that compares so with the other.
    Extreme(std::cmp::Ordering),
    /// Each of these three is the only mode too.
    First,
    Last,
    Sum,
    /// `library(tabling)` joins them, by this list of modes.
    InProlog(Stored),
}

/// What `table/1` has said of a predicate.
pub(crate) struct Declaration {
    /// The positions of the arguments that have a mode.
    pub moded: Vec<usize>,
    pub join: Option<Join>,
    pub has_sum: bool,
    pub is_incremental: bool,
}

pub(crate) struct Table {
    pub predicate: ProcedureId,
    pub declaration: Rc<Declaration>,
    pub answers: Answers,
    /// Its row among the calls; `None` once it has been abolished.
    call: Option<Row>,
    /// Its position among the incomplete tables.
    position: Option<u32>,
    /// The consumers that have had all its answers so far.
    idle: Vec<ConsumerId>,
    /// The incremental tables that have used it.
    dependents: FxHashSet<TableId>,
    /// Whether it is to be abolished as soon as it is complete.
    is_doomed: bool,
    /// What has been counted against the memory limit.
    bytes: usize,
    /// What its call takes, and the ground terms that it was the first to need.
    shared_bytes: usize,
}

impl Table {
    #[inline(always)]
    pub fn is_complete(&self) -> bool {
        self.position.is_none()
    }

    #[inline(always)]
    pub fn is_sum(&self) -> bool {
        matches!(self.declaration.join, Some(Join::Sum))
    }

    #[inline(always)]
    fn claim(&mut self, heap: &mut Heap, bytes: usize) -> Result<(), Error> {
        self.bytes += bytes;
        heap.grow_outside(bytes)
    }
}

/// The tables by their places.
#[derive(Default)]
struct Places {
    all: Vec<(u32, Option<Box<Table>>)>,
    free: Vec<u32>,
}

impl Places {
    #[inline(always)]
    fn find(&self, id: TableId) -> Option<&Table> {
        let (generation, table) = self.all.get(id.place as usize)?;
        table.as_deref().filter(|_| *generation == id.generation)
    }

    #[inline(always)]
    fn get_mut(&mut self, id: TableId) -> &mut Table {
        let table = self.all[id.place as usize].1.as_deref_mut();
        table.expect("a table stays while the stack refers to it")
    }

    fn add(&mut self, table: Table) -> TableId {
        let place = self.free.pop().unwrap_or_else(|| {
            self.all.push((0, None));
            self.all.len() as u32 - 1
        });
        let (generation, slot) = &mut self.all[place as usize];
        *slot = Some(Box::new(table));
        TableId {
            place,
            generation: *generation,
        }
    }

    fn remove(&mut self, heap: &mut Heap, id: TableId) {
        let (generation, slot) = &mut self.all[id.place as usize];
        heap.shrink_outside(slot.take().map_or(0, |table| table.bytes));
        *generation = (*generation + 1) % TableId::GENERATIONS;
        self.free.push(id.place);
    }

    fn iter(&self) -> impl Iterator<Item = (TableId, &Table)> {
        (0..)
            .zip(&self.all)
            .filter_map(|(place, &(generation, ref table))| {
                Some((TableId { place, generation }, table.as_deref()?))
            })
    }
}

#[derive(Default)]
pub(crate) struct Tables {
    pub declarations: FxHashMap<ProcedureId, Rc<Declaration>>,
    pub encoder: Encoder,
    /// The terms of the row that was read last.
    pub decoded: Decoded,
    /// The literals that the computation has put off, as a list of `Table-Answer`.
    pub delays: Trailed,
    /// The table whose clauses are running, if it is an incremental one.
    pub filling: Trailed,
    /// Each row is the number of a predicate and then the arguments that have no mode.
    calls: Rows,
    by_call: Vec<Option<TableId>>,
    /// What the calls have been counted as against the memory limit.
    call_bytes: usize,
    places: Places,
    schedule: Schedule,
    readers: Readers,
    garbage: reclaiming::Garbage,
    totals: counts::Totals,
}

#[inline(always)]
fn row_bytes(row: &[Cell]) -> usize {
    row.len() * CELL_BYTES + Rows::OVERHEAD_BYTES
}

impl Tables {
    pub fn is_incremental(&self, predicate: ProcedureId) -> bool {
        self.declarations
            .get(&predicate)
            .is_some_and(|it| it.is_incremental)
    }

    /// Whether a predicate has an incomplete table.
    pub fn is_filling(&self, predicate: ProcedureId) -> bool {
        !self.schedule.is_empty()
            && self
                .current()
                .any(|(_, it)| it.predicate == predicate && !it.is_complete())
    }

    /// `None` if it has been freed.
    #[inline(always)]
    pub fn find(&self, id: TableId) -> Option<&Table> {
        self.places.find(id)
    }

    /// A table that the stack refers to.
    #[inline(always)]
    pub fn get(&self, id: TableId) -> &Table {
        self.find(id)
            .expect("a table stays while the stack refers to it")
    }

    /// The table for the call that the encoder holds, and whether it has only now been made.
    #[inline]
    pub fn table_for_call(
        &mut self,
        heap: &mut Heap,
        predicate: ProcedureId,
        declaration: &Rc<Declaration>,
    ) -> Result<(TableId, bool), Error> {
        self.by_call.try_reserve(1)?;
        let (call, is_new) = self.calls.insert(&self.encoder.row)?;
        if is_new {
            let bytes = row_bytes(&self.encoder.row);
            self.by_call.push(None);
            self.call_bytes += bytes;
            heap.grow_outside(bytes)?;
        }
        if let Some(id) = self.by_call[call as usize] {
            return Ok((id, false));
        }
        let bytes = 2 * size_of::<Table>();
        heap.claim_outside(bytes)?;
        let id = self.places.add(Table {
            predicate,
            declaration: declaration.clone(),
            answers: Answers::default(),
            call: Some(call),
            position: None,
            idle: Vec::new(),
            dependents: FxHashSet::default(),
            is_doomed: false,
            bytes,
            shared_bytes: row_bytes(&self.encoder.row) + self.totals.new_terms(&self.encoder),
        });
        self.by_call[call as usize] = Some(id);
        Ok((id, true))
    }

    /// Adds the answer that the encoder holds to a table without modes.
    #[inline]
    pub fn add_answer(
        &mut self,
        heap: &mut Heap,
        id: TableId,
        condition: Condition,
    ) -> Result<(), Error> {
        let (row, is_new) = self
            .places
            .get_mut(id)
            .answers
            .rows
            .insert(&self.encoder.row)?;
        self.note_answer(heap, id, row, is_new, condition)
    }

    /// With modes: the place of the key that the first cells of the encoder hold, and its answer.
    pub fn best_answer(
        &mut self,
        id: TableId,
        key_cells: usize,
        is_true: bool,
    ) -> Result<(usize, Option<Row>), Error> {
        self.places
            .get_mut(id)
            .answers
            .best(&self.encoder.row[..key_cells], is_true)
    }

    /// Makes the answer that the encoder holds the one for its key.
    pub fn replace_best(
        &mut self,
        heap: &mut Heap,
        id: TableId,
        (place, old): (usize, Option<Row>),
        condition: Condition,
    ) -> Result<(), Error> {
        let answers = &mut self.places.get_mut(id).answers;
        if let Some(old) = old.filter(|&old| answers.get(old) == self.encoder.row) {
            return self.note_answer(heap, id, old, false, condition);
        }
        let row = answers.replace_best(place, &self.encoder.row)?;
        if old == Some(row) {
            answers.derive(row, true, condition);
            return Ok(());
        }
        self.note_answer(heap, id, row, true, condition)
    }

    #[inline(always)]
    fn note_answer(
        &mut self,
        heap: &mut Heap,
        id: TableId,
        row: Row,
        is_new: bool,
        condition: Condition,
    ) -> Result<(), Error> {
        let (table, literals) = (self.places.get_mut(id), condition.len());
        let mut bytes = 0;
        if table.answers.derive(row, is_new, condition) {
            bytes += 4 * size_of::<Condition>() + literals * size_of::<Literal>();
        }
        if is_new {
            bytes += row_bytes(&self.encoder.row);
            table.shared_bytes += self.totals.new_terms(&self.encoder);
            self.schedule.wake(&mut table.idle);
        }
        if bytes > 0 {
            table.claim(heap, bytes)
        } else {
            Ok(())
        }
    }

    /// How ground terms may be handed out now.
    #[inline(always)]
    pub fn ground(&self) -> Ground {
        if self.schedule.is_empty() {
            Ground::Copied
        } else {
            Ground::Shared
        }
    }

    /// Reads an answer into [`Tables::decoded`].
    #[inline]
    pub fn read_answer(&mut self, heap: &mut Heap, id: TableId, row: Row) -> Result<(), Error> {
        let (ground, table) = (self.ground(), self.places.get_mut(id));
        self.decoded.read(heap, table.answers.get(row), ground)
    }

    /// Reads the arguments of a table's call that have no mode into [`Tables::decoded`]. Tells
    /// whether it still has a call.
    pub fn read_call(&mut self, heap: &mut Heap, id: TableId) -> Result<bool, Error> {
        let Some(call) = self.find(id).and_then(|table| table.call) else {
            return Ok(false);
        };
        let ground = self.ground();
        self.decoded
            .read(heap, &self.calls.get(call)[1..], ground)?;
        Ok(true)
    }

    /// The arguments of a table's call, as one of its answers has them if a row is given.
    pub fn arguments_of(
        &mut self,
        heap: &mut Heap,
        id: TableId,
        answer: Option<Row>,
    ) -> Result<Option<Vec<Cell>>, Error> {
        if !self.read_call(heap, id)? || answer >= Some(self.get(id).answers.rows.len()) {
            return Ok(None);
        }
        let Decoded {
            terms: mut arguments,
            mut variables,
        } = std::mem::take(&mut self.decoded);
        for &position in &self.get(id).declaration.moded {
            variables.push(heap.variable()?);
            arguments.insert(position, variables[variables.len() - 1]);
        }
        if let Some(row) = answer {
            self.read_answer(heap, id, row)?;
            for (&variable, &value) in variables.iter().zip(&self.decoded.terms) {
                heap.unify(variable, value);
            }
        }
        Ok(Some(arguments))
    }

    /// The tables that have not been abolished.
    pub fn current(&self) -> impl Iterator<Item = (TableId, &Table)> {
        self.places.iter().filter(|(_, table)| table.call.is_some())
    }
}

impl Roots for Tables {
    fn for_each_heap_term(&mut self, visit: &mut dyn FnMut(&mut Cell)) {
        self.delays.visit(visit);
        self.filling.visit(visit);
    }

    fn for_each_stored_cell(&self, visit: &mut dyn FnMut(&[Cell])) {
        visit(self.calls.cells());
        // The keys of a table with modes have only what its answers have, or once had.
        self.places
            .iter()
            .for_each(|(_, table)| visit(table.answers.rows.cells()));
        let tables = self.places.iter().map(|(_, table)| &table.declaration);
        for declaration in self.declarations.values().chain(tables) {
            if let Some(Join::InProlog(modes)) = &declaration.join {
                modes.for_each_cell(visit);
            }
        }
        self.schedule.for_each_cell(visit);
        self.readers.for_each_cell(visit);
    }
}
