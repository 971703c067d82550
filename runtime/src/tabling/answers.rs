//! The answers of one table. Each is a row with a term for each variable of the call.

use std::cmp::Ordering;

use aipsim::{Cell, Tag};
use rustc_hash::FxHashMap;

use super::TableId;
use super::rows::{Row, Rows};
use super::sums::Sums;
use crate::error::Error;
use crate::heap::Heap;

/// A condition that has been put off, because its truth is not known.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Literal {
    pub table: TableId,
    /// The answer that has to be true. With `None`, the table must have no true answer.
    pub answer: Option<Row>,
}

/// A conjunction under which an answer holds.
pub(crate) type Condition = Vec<Literal>;

/// A new condition is compared with no more than so many of those that an answer has.
const CONDITIONS_COMPARED: usize = 16;

/// What only tables with modes or negation need.
#[derive(Default)]
struct Further {
    /// The answers that are not known to be true, each with the conditions that would make it so.
    conditions: FxHashMap<Row, Vec<Condition>>,
    /// Whether each answer has turned out false, or has given way to a better one.
    is_removed: Vec<bool>,
    removed: usize,
    /// With modes, the part of the answers that has none, and two places for each of those: one for
    /// the join of its true answers, and the next for that of its undefined ones.
    keys: Rows,
    best: Vec<Row>,
    sums: Option<Box<Sums>>,
}

#[derive(Default)]
pub(crate) struct Answers {
    pub(super) rows: Rows,
    /// No consumer has seen the answers from this one on.
    unseen: Row,
    further: Option<Box<Further>>,
}

impl Answers {
    #[inline(always)]
    pub fn get(&self, row: Row) -> &[Cell] {
        self.rows.get(row)
    }

    /// The first answer from a row on.
    #[inline(always)]
    pub fn next(&self, from: Row) -> Option<Row> {
        (from..self.rows.len()).find(|&row| !self.is_removed(row))
    }

    pub fn count(&self) -> usize {
        self.rows.len() as usize - self.further.as_ref().map_or(0, |it| it.removed)
    }

    pub fn has_true(&self) -> bool {
        self.count() > self.further.as_ref().map_or(0, |it| it.conditions.len())
    }

    /// Whether they are those of a ground call that is true, so that no other can come.
    #[inline]
    pub fn is_final(&self) -> bool {
        self.rows.cells().is_empty() && self.has_true()
    }

    #[inline(always)]
    pub fn is_removed(&self, row: Row) -> bool {
        (self.further.as_ref()).is_some_and(|it| it.is_removed.get(row as usize) == Some(&true))
    }

    #[inline(always)]
    pub fn conditions(&self, row: Row) -> Option<&Vec<Condition>> {
        let conditions = &self.further.as_ref()?.conditions;
        (!conditions.is_empty()).then(|| conditions.get(&row))?
    }

    pub fn has_conditions(&self) -> bool {
        (self.further.as_ref()).is_some_and(|it| !it.conditions.is_empty())
    }

    /// The answers that have conditions, in order.
    pub fn conditional(&self) -> Vec<Row> {
        let mut rows = Vec::from_iter(
            self.further
                .iter()
                .flat_map(|it| it.conditions.keys().copied()),
        );
        rows.sort_unstable();
        rows
    }

    /// With no conditions left, the answer is true.
    pub fn set_conditions(&mut self, row: Row, conditions: Option<Vec<Condition>>) {
        match (conditions, &mut self.further) {
            (Some(all), further) => _ = further.get_or_insert_default().conditions.insert(row, all),
            (None, Some(further)) => _ = further.conditions.remove(&row),
            (None, None) => {}
        }
    }

    /// Notes one more way in which an answer has been derived. Tells whether that has been kept.
    #[inline]
    pub fn derive(&mut self, row: Row, is_new: bool, condition: Condition) -> bool {
        if condition.is_empty() {
            self.set_conditions(row, None);
            return false;
        }
        let conditions = &mut self.further.get_or_insert_default().conditions;
        if is_new {
            conditions.insert(row, Vec::new());
        }
        let is_known = |all: &Vec<Condition>| {
            all.iter()
                .take(CONDITIONS_COMPARED)
                .any(|it| *it == condition)
        };
        let wanted = conditions.get_mut(&row).filter(|all| !is_known(all));
        wanted.map(|all| all.push(condition)).is_some()
    }

    pub fn remove(&mut self, row: Row) {
        let further = self.further.get_or_insert_default();
        further.is_removed.resize(self.rows.len() as usize, false);
        further.is_removed[row as usize] = true;
        further.removed += 1;
        further.conditions.remove(&row);
    }

    #[inline(always)]
    pub fn note_seen(&mut self, row: Row) {
        self.unseen = self.unseen.max(row + 1);
    }

    /// Whether a consumer has been given a row.
    pub fn is_seen(&self, row: Row) -> bool {
        row < self.unseen
    }

    /// With modes: the place of a key's true or undefined answer, and that answer if there is one.
    pub fn best(&mut self, key: &[Cell], is_true: bool) -> Result<(usize, Option<Row>), Error> {
        let keys = &mut self.further.get_or_insert_default().keys;
        let place = 2 * keys.insert(key)?.0 as usize + usize::from(!is_true);
        Ok((place, self.best_at(place)))
    }

    #[inline]
    pub(super) fn best_at(&self, place: usize) -> Option<Row> {
        let best = self.further.as_ref()?.best.get(place).copied();
        best.filter(|&row| row != Row::MAX && !self.is_removed(row))
    }

    pub(super) fn key_at(&self, place: usize) -> &[Cell] {
        (self.further.as_ref()).map_or(&[], |it| it.keys.get((place / 2) as Row))
    }

    pub(super) fn sums(&mut self) -> &mut Sums {
        self.further
            .get_or_insert_default()
            .sums
            .get_or_insert_default()
    }

    /// Removes each undefined answer that is the true one for its key, or that does not beat that
    /// in the order of `min` or `max`.
    pub fn remove_outdone(&mut self, heap: &mut Heap, order: Option<Ordering>) {
        for place in (0..self.further.as_ref().map_or(0, |it| it.best.len())).step_by(2) {
            let (Some(sure), Some(doubtful)) = (self.best_at(place), self.best_at(place + 1))
            else {
                continue;
            };
            let value = |row: Row| &self.get(row)[self.key_at(place).len()..];
            let is_outdone = match (value(doubtful), value(sure), order) {
                (&[own], &[other], Some(order)) if !own.is(Tag::Ref) && !other.is(Tag::Ref) => {
                    heap.compare_by_value(own, other) != order
                }
                (own, other, _) => own == other,
            };
            if is_outdone {
                self.remove(doubtful);
            }
        }
    }

    /// Makes a row the answer for the key at a place. If a consumer has seen the old answer, the
    /// new one comes last, so that every consumer gets it.
    pub fn replace_best(&mut self, place: usize, cells: &[Cell]) -> Result<Row, Error> {
        let old = self.best_at(place);
        if let Some(old) = old.filter(|&it| !self.is_seen(it) && self.get(it).len() == cells.len())
        {
            self.rows.get_mut(old).copy_from_slice(cells);
            return Ok(old);
        }
        let best = &mut self.further.get_or_insert_default().best;
        best.resize(best.len().max(place + 1), Row::MAX);
        best[place] = self.rows.push(cells)?;
        if let Some(old) = old {
            self.remove(old);
        }
        Ok(self.rows.len() - 1)
    }

    /// Frees what only further answers would need.
    pub fn close(&mut self) {
        self.rows.close();
        if let Some(further) = &mut self.further {
            (further.keys, further.best, further.sums) = Default::default();
        }
    }
}
