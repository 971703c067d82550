//! Lets a cut in a continuation remove the choice points that its goal left before `shift/1`.
//!
//! Those lie under the handler's own, which must stay, so the cut cannot remove them at once. It
//! leaves word in a mark, a small term that goes with the continuation. A choice point that the shift
//! has put on top of the old ones reads the mark when backtracking gets there, and cuts then.
//!
//! A resumed frame gets two choice points for each mark, and its cut goes back to the older one. So
//! backtracking meets that one by itself only if the cut has been made.

use aipsim::{Address, Atom, CELL_BYTES, Cell, Memory, Terms};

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
    depths.iter().max().map_or(0, |depth| depth.div_ceil(2))
}

/// The marks that one shift has made, each with its level, from the innermost outwards.
#[derive(Default)]
pub(super) struct NewMarks(Vec<(Address, Cell)>);

impl NewMarks {
    /// Marks the cuts of the next frame outwards, which go back to some levels.
    pub fn mark(&mut self, heap: &mut Heap, levels: &[Address]) -> Result<FrameCuts, Error> {
        let mut order = Vec::from_iter(0..levels.len());
        order.sort_unstable_by_key(|&it| levels[it]);
        let (mut depths, mut marks) = (vec![0; levels.len()], Vec::new());
        for same in order.chunk_by(|&one, &other| levels[one] == levels[other]) {
            let level = levels[same[0]];
            if marks.is_empty() && level == heap.memory.level() {
                continue;
            }
            same.iter().for_each(|&it| depths[it] = 2 * marks.len() + 1);
            marks.push(self.mark_for(heap, level)?);
        }
        Ok(FrameCuts { depths, marks })
    }

    /// A cut that only its own earlier resumption has given anything to remove keeps its mark, so
    /// that a loop of shifts within a condition takes no stack.
    fn mark_for(&mut self, heap: &mut Heap, level: Address) -> Result<Cell, Error> {
        let (memory, newest) = (&heap.memory, heap.memory.newest_choice());
        if self.0.is_empty()
            && newest.trap() == Some(Trap::CutToCome.code())
            && memory.level_before(newest.level()) == level
        {
            heap.memory.drop_choice();
            let mark = heap.memory.newest_choice().cells()[0];
            heap.memory.drop_choice();
            return Ok(mark);
        }
        let mark = heap.compound(Atom::CUT, &[Atom::FALSE.into()])?;
        self.0.try_reserve(1)?;
        self.0.push((level, mark));
        Ok(mark)
    }

    /// Pushes the choice points that read the marks. The outermost cut is read first.
    pub fn watch(self, heap: &mut Heap) -> Result<(), Error> {
        if !self.0.is_empty() {
            heap.check_limit(self.0.len() * SEGMENT_CELLS * CELL_BYTES)?;
        }
        for (level, mark) in self.0 {
            (heap.memory).push_alternative(Trap::Shifted.code(), &[Cell::level(level), mark], 0);
        }
        Ok(())
    }
}

/// Pushes the choice points for the marks of a frame that is about to be resumed.
pub(super) fn push_marks(memory: &mut Memory, marks: &[Cell]) {
    for &mark in marks.iter().rev() {
        memory.push_alternative(Trap::CutMade.code(), &[mark], 0);
        memory.push_alternative(Trap::CutToCome.code(), &[], 0);
    }
}

impl Engine {
    /// Backtracks into [`Trap::CutMade`].
    pub(super) fn note_late_cut(&mut self) -> Next {
        let heap = &mut self.cx.heap;
        let [mark] = heap.memory.pop_alternative();
        let mark = heap.deref(mark);
        // A program may have put another term there, or a table may share it. No shift reads that.
        if heap.parts::<1>(mark, Atom::CUT).is_some() {
            let _ = heap.link_argument(mark, 0, Atom::TRUE.into());
        }
        Next::Fail
    }

    /// Backtracks into [`Trap::Shifted`].
    pub(super) fn make_late_cut(&mut self) -> Next {
        let [level, mark] = self.memory().pop_alternative();
        let heap = &self.cx.heap;
        match heap.argument(heap.deref(mark), 0) == Atom::TRUE.into() {
            true => self.cut_and_fail(level.address()),
            false => Next::Fail,
        }
    }
}
