//! The incomplete tables, and the calls that wait for their answers.
//!
//! They form a stack in the order of their first calls. A table leads those above it if none of
//! them has used one below it. Once its own clauses are done, a leader hands the answers of its
//! tables to their consumers until there are no new ones, and then they all complete together.

use aipsim::{Address, CELL_BYTES, Cell};

use super::answers::Answers;
use super::rows::Row;
use super::{Literal, TableId, Tables};
use crate::error::Error;
use crate::heap::Heap;
use crate::segments::Segment;
use crate::stored::Stored;

pub(crate) type ConsumerId = u32;

/// The rest of a clause of a tabled predicate, from a call that has to wait.
pub(crate) struct Suspension {
    pub segments: Box<[Segment]>,
    /// A compound term of its terms. Those that are constant terms are left out, and not copied.
    pub terms: Stored,
    pub constants: Vec<(usize, Cell)>,
    /// If it makes a part of a sum, the incomplete sums that it has used so far.
    pub sums: Box<[Literal]>,
}

pub(crate) struct Consumer {
    /// The table that it waits for, and the one that it makes answers for.
    pub source: TableId,
    pub owner: TableId,
    /// Whether it waits for the source to have no answer.
    pub is_negative: bool,
    pub suspension: Suspension,
    pub(super) next: Row,
    is_queued: bool,
}

/// An incomplete table, and how long the lists of the schedule were at its first call.
struct Entry {
    table: TableId,
    consumers: usize,
    negatives: usize,
    work: usize,
    /// As a leader, it has taken the work before this.
    work_done: usize,
    bytes: usize,
}

#[derive(Default)]
pub(super) struct Schedule {
    entries: Vec<Entry>,
    /// The positions of the leaders.
    leaders: Vec<u32>,
    /// The position of each table whose choice point is on the stack, with the level of that.
    generators: Vec<(Address, u32)>,
    consumers: Vec<Consumer>,
    /// The consumers that have answers to get, oldest first.
    work: Vec<ConsumerId>,
    negatives: Vec<ConsumerId>,
    /// How many keys the tables with `sum` have had since the schedule was last empty.
    pub sum_keys: usize,
    /// What the consumers have been counted as against the memory limit.
    bytes: usize,
}

impl Schedule {
    #[inline(always)]
    pub fn is_empty(&self) -> bool {
        self.entries.is_empty()
    }

    #[inline(always)]
    pub fn wake(&mut self, idle: &mut Vec<ConsumerId>) {
        for id in idle.drain(..) {
            self.consumers[id as usize].is_queued = true;
            self.work.push(id);
        }
    }

    pub fn for_each_cell(&self, visit: &mut dyn FnMut(&[Cell])) {
        for consumer in &self.consumers {
            consumer.suspension.terms.for_each_cell(visit);
        }
    }

    /// Takes off the tables from a position on, with all that has been added since the first came.
    fn truncate(&mut self, heap: &mut Heap, position: usize) {
        let entry = &self.entries[position];
        self.consumers.truncate(entry.consumers);
        self.negatives.truncate(entry.negatives);
        self.work.truncate(entry.work);
        heap.shrink_outside(self.bytes - entry.bytes);
        self.bytes = entry.bytes;
        self.entries.truncate(position);
        if position == 0 {
            self.sum_keys = 0;
        }
        while self.leaders.pop_if(|it| *it as usize >= position).is_some() {}
    }
}

impl Tables {
    /// Notes that the clauses of a new table are about to run, above the choice point at a level.
    pub fn begin(&mut self, id: TableId, level: Address) {
        let schedule = &mut self.schedule;
        let position = schedule.entries.len() as u32;
        self.places.get_mut(id).position = Some(position);
        schedule.entries.push(Entry {
            table: id,
            consumers: schedule.consumers.len(),
            negatives: schedule.negatives.len(),
            work: schedule.work.len(),
            work_done: schedule.work.len(),
            bytes: schedule.bytes,
        });
        schedule.leaders.push(position);
        schedule.generators.push((level, position));
    }

    /// The level of the newest choice point that completes a table.
    #[inline]
    pub fn newest_generator(&self) -> Address {
        self.schedule
            .generators
            .last()
            .expect("a table has begun")
            .0
    }

    /// Whether the newest table whose choice point is on the stack is a leader.
    #[inline]
    pub fn is_leading(&self) -> bool {
        self.schedule.leaders.last() == self.schedule.generators.last().map(|it| &it.1)
    }

    /// Notes that the choice point of that table has gone, and completes its tables if it leads.
    pub fn end(&mut self, heap: &mut Heap) {
        let is_leading = self.is_leading();
        let (_, position) = self.schedule.generators.pop().expect("a table has begun");
        if !is_leading {
            return;
        }
        let position = position as usize;
        let tables = |schedule: &Schedule| {
            Vec::from_iter(schedule.entries[position..].iter().map(|it| it.table))
        };
        // Only a negation that has had to wait, or a condition of an older table, leaves any to settle.
        let entries = &self.schedule.entries[position..];
        if entries
            .iter()
            .any(|it| self.get(it.table).answers.has_conditions())
        {
            self.settle(heap, &tables(&self.schedule));
        }
        let mut doomed = Vec::new();
        for entry in &self.schedule.entries[position..] {
            let table = self.places.get_mut(entry.table);
            (table.position, table.idle) = (None, Vec::new());
            table.answers.close();
            self.totals.add(table);
            doomed.extend(table.is_doomed.then_some(entry.table));
        }
        self.schedule.truncate(heap, position);
        doomed.into_iter().for_each(|id| self.abolish(id));
    }

    /// Discards the tables whose choice points an exception has removed, and those above them.
    pub fn abandon_above(&mut self, heap: &mut Heap, level: Address) {
        let generators = &mut self.schedule.generators;
        let gone = std::iter::from_fn(|| generators.pop_if(|it| it.0 < level));
        let Some(position) = gone.last().map(|it| it.1 as usize) else {
            return;
        };
        let first = self.schedule.entries[position].consumers;
        let mut sources =
            Vec::from_iter(self.schedule.consumers[first..].iter().map(|it| it.source));
        sources.sort_unstable();
        sources.dedup();
        for source in sources {
            self.places
                .get_mut(source)
                .idle
                .retain(|&it| (it as usize) < first);
        }
        let tables = Vec::from_iter(self.schedule.entries[position..].iter().map(|it| it.table));
        self.schedule.truncate(heap, position);
        for &id in &tables {
            let table = self.places.get_mut(id);
            table.position = None;
            self.totals.add(table);
        }
        tables.into_iter().for_each(|id| self.abolish(id));
        self.reclaim(heap);
    }

    /// Queues the consumers that an exception has interrupted, unless their tables have gone.
    pub fn queue_again(&mut self, mut interrupted: Vec<ConsumerId>) {
        interrupted.retain(|&id| (id as usize) < self.schedule.consumers.len());
        self.schedule.wake(&mut interrupted);
    }

    /// Has a call wait for an incomplete table.
    pub fn suspend(
        &mut self,
        heap: &mut Heap,
        [source, owner]: [TableId; 2],
        is_negative: bool,
        suspension: Suspension,
    ) -> Result<(), Error> {
        let cells = suspension.terms.term.record.cells.capacity()
            + 2 * (suspension.segments.len() + suspension.sums.len());
        let bytes = 2 * size_of::<Consumer>() + cells * CELL_BYTES;
        heap.claim_outside(bytes)?;
        if self.get(source).is_sum() && (is_negative || !self.get(owner).is_sum()) {
            self.places.get_mut(source).answers.sums().has_other_users = true;
        }
        let (schedule, table) = (&mut self.schedule, self.places.get_mut(source));
        let (id, position) = (schedule.consumers.len() as ConsumerId, table.position);
        while schedule.leaders.pop_if(|it| Some(*it) > position).is_some() {}
        let is_queued = !is_negative && table.answers.next(0).is_some();
        match (is_negative, is_queued) {
            (true, _) => schedule.negatives.push(id),
            (_, true) => schedule.work.push(id),
            _ => table.idle.push(id),
        }
        schedule.bytes += bytes;
        schedule.consumers.push(Consumer {
            source,
            owner,
            is_negative,
            suspension,
            next: 0,
            is_queued,
        });
        Ok(())
    }

    #[inline(always)]
    pub fn consumer(&self, id: ConsumerId) -> &Consumer {
        &self.schedule.consumers[id as usize]
    }

    /// The consumer that the newest leader is to resume. A negation comes only when no answer is
    /// left to hand out, since until then its table may yet get a true answer.
    pub fn next_consumer(&mut self) -> Option<ConsumerId> {
        let schedule = &mut self.schedule;
        let answers = |id| self.places.find(id).map(|table| &table.answers);
        let is_needed = |it: &Consumer| !answers(it.owner).is_some_and(Answers::is_final);
        let leader = &mut schedule.entries[*schedule.leaders.last()? as usize];
        if leader.work_done - leader.work > schedule.work.len() - leader.work_done {
            schedule.work.drain(leader.work..leader.work_done);
            leader.work_done = leader.work;
        }
        while let Some(&id) = schedule.work.get(leader.work_done) {
            leader.work_done += 1;
            // A leader above this one may have taken it, before it turned out not to be a leader.
            let consumer = &mut schedule.consumers[id as usize];
            if std::mem::take(&mut consumer.is_queued) && is_needed(consumer) {
                return Some(id);
            }
        }
        while schedule.negatives.len() > leader.negatives {
            let id = schedule.negatives.pop()?;
            let consumer = &schedule.consumers[id as usize];
            if !answers(consumer.source).is_some_and(Answers::has_true) && is_needed(consumer) {
                return Some(id);
            }
        }
        None
    }

    /// The next answer for a consumer. If there is none, the next that comes will wake it.
    #[inline]
    pub fn next_answer(&mut self, id: ConsumerId) -> Option<(TableId, Row)> {
        let consumer = &mut self.schedule.consumers[id as usize];
        let source = self.places.get_mut(consumer.source);
        let Some(row) = source.answers.next(consumer.next) else {
            source.idle.push(id);
            return None;
        };
        consumer.next = row + 1;
        source.answers.note_seen(row);
        Some((consumer.source, row))
    }
}
