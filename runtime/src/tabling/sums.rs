//! The mode `sum`, whose value a recursive call may use before it is whole.
//!
//! A consumer gets each new value of a sum, and what it has added for the old one must not count too.
//! So each part of a sum remembers the answers that it was made from, and goes when one of them does.

use aipsim::{AluOp, CELL_BYTES, Number, Terms};

use super::rows::Row;
use super::{ConsumerId, Literal, TableId, Tables};
use crate::arithmetic::apply_binary;
use crate::error::Error;
use crate::heap::Heap;

/// A table, and the place of one of its keys.
type Key = (TableId, usize);

/// What one derivation adds, and the answers of incomplete sums that it has used.
struct Part {
    value: Number,
    used: Box<[Literal]>,
}

#[derive(Default)]
struct Sum {
    /// Each is `None` while nothing has been added to it.
    total: Option<Number>,
    /// The sum of the parts that have used no such answer, and so stay.
    fixed: Option<Number>,
    parts: Vec<Part>,
    /// The length of the longest chain of sums that it has rested on.
    depth: usize,
}

/// What is known of one answer.
#[derive(Default)]
struct Uses {
    users: Vec<Key>,
    depth: usize,
}

/// The sums of an incomplete table.
#[derive(Default)]
pub(super) struct Sums {
    by_key: Vec<Sum>,
    by_row: Vec<Uses>,
    /// Whether a call waits for it that makes no part of a sum, and so can take nothing back.
    pub has_other_users: bool,
}

pub(crate) enum SumError {
    /// A table's sum cannot come out right, for this reason.
    Unsound(TableId, &'static str),
    Other(Error),
}

impl From<Error> for SumError {
    fn from(error: Error) -> SumError {
        SumError::Other(error)
    }
}

fn plus(heap: &mut Heap, sum: Option<Number>, value: &Number) -> Result<Option<Number>, Error> {
    heap.charge(1);
    match sum {
        Some(sum) => apply_binary(heap, AluOp::Add, sum, value.clone()).map(Some),
        None => Ok(Some(value.clone())),
    }
}

impl Tables {
    fn sums(&mut self, id: TableId) -> &mut Sums {
        self.places.get_mut(id).answers.sums()
    }

    fn sum(&mut self, (id, place): Key) -> &mut Sum {
        &mut self.sums(id).by_key[place / 2]
    }

    fn uses(&mut self, id: TableId, row: Row) -> &mut Uses {
        &mut self.sums(id).by_row[row as usize]
    }

    /// The answers of incomplete sums that a running consumer has used, if its table is a sum too.
    #[inline]
    pub fn sums_used(&self, owner: TableId, running: Option<ConsumerId>) -> Box<[Literal]> {
        let Some(running) = running.filter(|_| self.get(owner).is_sum()) else {
            return Box::default();
        };
        let consumer = self.consumer(running);
        let row = (consumer.next.checked_sub(1)).filter(|_| self.get(consumer.source).is_sum());
        let latest = row.map(|row| Literal {
            table: consumer.source,
            answer: Some(row),
        });
        consumer
            .suspension
            .sums
            .iter()
            .copied()
            .chain(latest)
            .collect()
    }

    fn stand(&self, used: &[Literal]) -> bool {
        let is_gone = |it: &Literal| {
            it.answer
                .is_some_and(|row| self.get(it.table).answers.is_removed(row))
        };
        !used.iter().any(is_gone)
    }

    /// Adds to the sum of the key that the first cells of the encoder hold.
    pub fn add_to_sum(
        &mut self,
        heap: &mut Heap,
        id: TableId,
        key_cells: usize,
        value: Number,
        used: Box<[Literal]>,
    ) -> Result<(), SumError> {
        if !self.stand(&used) {
            return Ok(());
        }
        let key = (id, self.best_answer(id, key_cells, true)?.0);
        if self.sums(id).by_key.len() <= key.1 / 2 {
            self.sums(id)
                .by_key
                .resize_with(key.1 / 2 + 1, Sum::default);
            self.schedule.sum_keys += 1;
            self.places.get_mut(id).claim(heap, 2 * size_of::<Sum>())?;
        }
        let total = plus(heap, self.sum(key).total.clone(), &value)?;
        if used.is_empty() {
            self.sum(key).fixed = plus(heap, self.sum(key).fixed.take(), &value)?;
        } else {
            self.add_part(heap, key, Part { value, used })?;
        }
        let mut reached = self.set_sum(heap, key, total)?;
        while let Some(key) = reached.pop() {
            // An exception may have discarded the table.
            if self.find(key.0).is_some_and(|table| !table.is_complete()) {
                reached.append(&mut self.take_back(heap, key)?);
            }
        }
        Ok(())
    }

    fn add_part(&mut self, heap: &mut Heap, key: Key, part: Part) -> Result<(), SumError> {
        let term = heap.new_number(&part.value)?;
        let words = if term.is_pointer() {
            heap.boxed(term).len()
        } else {
            0
        };
        let links = part.used.len() * (size_of::<Literal>() + 2 * size_of::<Key>());
        // The total is about as long as the value.
        let bytes = 2 * (size_of::<Part>() + words * CELL_BYTES) + links;
        self.places.get_mut(key.0).claim(heap, bytes)?;
        let mut depth = self.sum(key).depth;
        for (table, row) in part
            .used
            .iter()
            .filter_map(|it| Some((it.table, it.answer?)))
        {
            let uses = self.uses(table, row);
            uses.users.push(key);
            depth = depth.max(uses.depth + 1);
        }
        // A chain that is longer than there are sums has been round a circle.
        if depth > self.schedule.sum_keys {
            return Err(SumError::Unsound(key.0, "this sum is a part of itself"));
        }
        self.sum(key).depth = depth;
        self.sum(key).parts.push(part);
        Ok(())
    }

    /// Drops the parts of a sum that rest on an answer that has gone. Gives the sums that this reaches.
    fn take_back(&mut self, heap: &mut Heap, key: Key) -> Result<Vec<Key>, SumError> {
        let mut parts = std::mem::take(&mut self.sum(key).parts);
        parts.retain(|part| self.stand(&part.used));
        let fixed = self.sum(key).fixed.clone();
        let total = parts
            .iter()
            .try_fold(fixed, |sum, part| plus(heap, sum, &part.value))?;
        self.sum(key).parts = parts;
        self.set_sum(heap, key, total)
    }

    /// Makes a total the answer for a key. Gives the sums that have used the old one.
    fn set_sum(
        &mut self,
        heap: &mut Heap,
        key: Key,
        total: Option<Number>,
    ) -> Result<Vec<Key>, SumError> {
        if self.sum(key).total == total {
            return Ok(Vec::new());
        }
        let (id, place) = key;
        let old = self.get(id).answers.best_at(place);
        if old.is_some_and(|row| self.get(id).answers.is_seen(row)) && self.sums(id).has_other_users
        {
            let words = "a table that is no sum has used this one before it was whole";
            return Err(SumError::Unsound(id, words));
        }
        let users = old.map(|row| std::mem::take(&mut self.uses(id, row).users));
        match (&total, old) {
            (Some(total), _) => self.put_total(heap, key, total)?,
            (None, Some(old)) => self.places.get_mut(id).answers.remove(old),
            (None, None) => {}
        }
        self.sum(key).total = total;
        Ok(users.unwrap_or_default())
    }

    fn put_total(&mut self, heap: &mut Heap, key: Key, total: &Number) -> Result<(), Error> {
        let ((id, place), total) = (key, heap.new_number(total)?);
        let answers = &self.places.get_mut(id).answers;
        self.encoder.begin();
        self.encoder.row.extend(answers.key_at(place));
        let old = answers.best_at(place);
        self.encoder.add(heap, total)?;
        self.replace_best(heap, id, (place, old), Vec::new())?;
        let (depth, table) = (self.sum(key).depth, self.places.get_mut(id));
        let row = table
            .answers
            .best_at(place)
            .expect("the key has just been given an answer");
        let count = table.answers.rows.len() as usize;
        let by_row = &mut table.answers.sums().by_row;
        let added = count - by_row.len();
        by_row.resize_with(count, Uses::default);
        by_row[row as usize].depth = depth;
        table.claim(heap, 2 * added * size_of::<Uses>())
    }
}
