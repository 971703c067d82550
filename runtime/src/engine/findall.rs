//! `findall/3`: collects copies of a template off the heap while its goal backtracks.

use aipsim::{Address, Atom, Attributed, CELL_BYTES, Cell, Record, Terms};

use super::{Engine, Goal, Next};
use crate::error::Error;
use crate::heap::{Heap, Trap};

/// The answers of one open `findall/3`, as a list in a record.
pub(super) struct Bag {
    /// The level of the choice point that is reached when the goal has no more answers.
    level: Address,
    record: Record,
    attributed: Vec<Attributed>,
    list: Cell,
    /// The position in the record of the `[]` that ends the list, unless the list is empty.
    end: Option<usize>,
    /// What has been counted against the memory limit.
    bytes: usize,
}

impl Bag {
    pub fn cells(&self) -> &[Cell] {
        &self.record.cells
    }

    fn add(&mut self, heap: &mut Heap, template: Cell) -> Result<(), Error> {
        let mut answer = heap.deref(template);
        if answer.is_pointer() {
            let attributed = Some(&mut self.attributed);
            ([answer], _) = heap.record_terms([answer], &mut self.record, attributed)?;
        }
        (self.record.cells.try_reserve(2)).map_err(|_| Error::MEMORY)?;
        let pair = self.record.add_compound(Atom::DOT, &[answer, Cell::NIL]);
        self.extend_with(pair);
        self.end = Some(self.record.cells.len() - 1);
        heap.charge(2);
        let bytes = self.record.cells.len() * CELL_BYTES;
        heap.grow_outside(bytes - std::mem::replace(&mut self.bytes, bytes))
    }

    /// Puts a term of the record in place of the `[]` that ends the list.
    fn extend_with(&mut self, rest: Cell) {
        match self.end {
            Some(end) => self.record.cells[end] = rest,
            None => self.list = rest,
        }
    }

    /// Copies the list to the heap, ending in `tail`.
    fn into_list(mut self, heap: &mut Heap, tail: Cell) -> Result<Cell, Error> {
        heap.shrink_outside(self.bytes);
        let hole = (heap.deref(tail) != Cell::NIL).then(|| self.record.new_variable());
        self.extend_with(hole.unwrap_or(Cell::NIL));
        let instance = heap.instantiate_with(&self.record, &self.attributed)?;
        if let Some(hole) = hole {
            let tail = heap.globalise(tail)?;
            heap.bind(instance.cell(hole), tail);
        }
        heap.keep_scratch(self.record);
        Ok(instance.cell(self.list))
    }
}

impl Engine {
    /// Runs `findall/4` for a builtin.
    pub fn find_all(
        &mut self,
        template: Cell,
        goal: Cell,
        list: Cell,
        tail: Cell,
    ) -> Result<Next, Error> {
        let start = self.call_in(self.cx.module(), goal)?;
        let memory = self.memory();
        memory.push_alternative(Trap::Collected.code(), &[list, tail], 0);
        memory.push_frame(Trap::Collect.code(), &[template]);
        let level = memory.level();
        self.control.bags.push(Bag {
            level,
            record: self.cx.heap.take_scratch(),
            attributed: Vec::new(),
            list: Cell::NIL,
            end: None,
            bytes: 0,
        });
        Ok(match start {
            Next::Solve(goal) => Next::Solve(Goal { level, ..goal }),
            other => other,
        })
    }

    pub(super) fn add_answer(&mut self) -> Next {
        let template = self.memory().frame_cells()[0];
        let bag = self.control.bags.last_mut().expect("an open findall");
        let added = bag.add(&mut self.cx.heap, template);
        self.or_raise(added.map(|()| Next::Fail))
    }

    pub(super) fn finish_findall(&mut self) -> Next {
        let [list, tail] = self.memory().pop_alternative();
        let bag = self.control.bags.pop().expect("an open findall");
        let heap = &mut self.cx.heap;
        match bag.into_list(heap, tail) {
            Ok(answers) if heap.unify(list, answers) => Next::Proceed,
            Ok(_) => Next::Fail,
            Err(error) => self.raise(error, None),
        }
    }

    /// Drops the answers of each `findall/3` that is newer than a level.
    pub(super) fn drop_bags_above(&mut self, level: Address) {
        while let Some(bag) = self.control.bags.pop_if(|bag| bag.level < level) {
            self.cx.heap.shrink_outside(bag.bytes);
        }
    }
}
