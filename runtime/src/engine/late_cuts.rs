//! Lets a cut in a continuation remove the choice points that its goal left before `shift/1`.
//!
//! Those lie under the handler's own, which must stay, so the cut cannot remove them at once. It
//! leaves word in a mark, a counter that goes with the continuation. A choice point that the shift
//! has put on top of the old ones reads the mark when backtracking gets there, and cuts unless it is 0.
//!
//! Resuming a frame adds 1 to its mark, and pushes a choice point that takes that off again. The
//! frame's cut removes that choice point, and so the 1 stays.

use aipsim::{Address, Atom, CELL_BYTES, Cell, Terms};

use super::continuations::SEGMENT_CELLS;
use super::{Engine, Next};
use crate::error::Error;
use crate::heap::{Heap, Trap};

/// The cuts that one frame of a continuation has yet to make.
#[derive(Default)]
pub(super) struct FrameCuts {
    /// For each cut, how many of the choice points of [`push_marks`] it removes.
    pub depths: Vec<usize>,
    /// The marks, from that of the innermost cut outwards.
    pub marks: Vec<Cell>,
}

/// How many marks a frame has whose cuts go so deep.
pub(super) fn mark_count(depths: &[usize]) -> usize {
    depths.iter().copied().max().unwrap_or(0)
}

/// A program may have put any term in the place of a mark, or a table may share it. No shift reads that.
fn add_to_mark(heap: &mut Heap, mark: Cell, step: i64) {
    let mark = heap.deref(mark);
    let count = heap.parts(mark, Atom::CUT).and_then(|[it]| it.as_integer());
    if let Some(count) = count.filter(|it| it.abs() < Cell::MAX_INTEGER) {
        let _ = heap.link_argument(mark, 0, Cell::integer(count + step));
    }
}

/// Pops a choice point of [`push_marks`], whose cut has not been made, and gives its mark.
pub(super) fn pop_mark(heap: &mut Heap) -> Cell {
    let mark = heap.memory.newest_choice().cells()[0];
    heap.memory.drop_choice();
    add_to_mark(heap, mark, -1);
    mark
}

/// Pushes the choice points for the marks of a frame that is about to be resumed.
pub(super) fn push_marks(heap: &mut Heap, marks: &[Cell]) {
    for &mark in marks.iter().rev() {
        add_to_mark(heap, mark, 1);
        (heap.memory).push_alternative(Trap::CutToCome.code(), &[mark], 0);
    }
}

/// The marks of one shift, each with its level.
#[derive(Default)]
pub(super) struct Marks {
    /// Those that it has made, from the innermost outwards.
    new: Vec<(Address, Cell)>,
    /// The latest that it has given out, which all cuts to that level share.
    last: Option<(Address, Cell)>,
}

impl Marks {
    /// Marks the cuts of the next frame outwards, which go back to some levels.
    pub fn mark(&mut self, heap: &mut Heap, levels: &[Address]) -> Result<FrameCuts, Error> {
        let mut order = Vec::from_iter(0..levels.len());
        order.sort_unstable_by_key(|&it| levels[it]);
        let (mut depths, mut marks) = (vec![0; levels.len()], Vec::new());
        for same in order.chunk_by(|&one, &other| levels[one] == levels[other]) {
            let level = levels[same[0]];
            let mark = match self.last {
                Some((last, mark)) if last == level => mark,
                _ if marks.is_empty() && level == heap.memory.level() => continue,
                _ => self.mark_for(heap, level)?,
            };
            self.last = Some((level, mark));
            marks.push(mark);
            same.iter().for_each(|&it| depths[it] = marks.len());
        }
        Ok(FrameCuts { depths, marks })
    }

    /// A cut that only its own earlier resumption has given anything to remove keeps its mark, so
    /// that a loop of shifts within a condition takes no stack.
    fn mark_for(&mut self, heap: &mut Heap, level: Address) -> Result<Cell, Error> {
        let (memory, newest) = (&heap.memory, heap.memory.newest_choice());
        if self.new.is_empty()
            && newest.trap() == Some(Trap::CutToCome.code())
            && memory.level_before(newest.level()) == level
        {
            return Ok(pop_mark(heap));
        }
        let mark = heap.compound(Atom::CUT, &[Cell::integer(0)])?;
        self.new.try_reserve(1)?;
        self.new.push((level, mark));
        Ok(mark)
    }

    /// Pushes the choice points that read the new marks. The outermost cut is read first.
    pub fn watch(self, heap: &mut Heap) -> Result<(), Error> {
        if !self.new.is_empty() {
            heap.check_limit(self.new.len() * SEGMENT_CELLS * CELL_BYTES)?;
        }
        for (level, mark) in self.new {
            (heap.memory).push_alternative(Trap::Shifted.code(), &[Cell::level(level), mark], 0);
        }
        Ok(())
    }
}

impl Engine {
    /// Backtracks into [`Trap::Shifted`].
    pub(super) fn make_late_cut(&mut self) -> Next {
        let [level, mark] = self.memory().pop_alternative();
        let heap = &self.cx.heap;
        match heap.argument(heap.deref(mark), 0) == Cell::integer(0) {
            true => Next::Fail,
            false => self.cut_and_fail(level.address()),
        }
    }
}
