//! `reset/3` and `shift/1`, which give a program the rest of a goal as a term.
//!
//! That term is `call_continuation(Frames)`, where each frame is `'$frame'(Shape, Term..., Mark...)`.

use aipsim::{Atom, CELL_BYTES, Cell, Functor, Tag, Terms};
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::continuations::{Captured, SEGMENT_CELLS, Taken, push_segment, stack_cells};
use super::late_cuts::{FrameCuts, Marks, mark_count, push_marks};
use super::{Engine, Next};
use crate::error::Error;
use crate::heap::{Heap, Trap};
use crate::segments::Segment;

/// So many frames in a row go back on the stack at once, and the others when their turn comes.
/// Otherwise each shift in a deep recursion would take and put back all of it.
const FRAMES_AT_ONCE: usize = 8;

/// The shapes of the frames that programs have been given as terms. They hold no name and no value,
/// so they grow with the code that shifts, and not with its data.
pub(super) type Shapes = IndexSet<Shape, FxBuildHasher>;

/// What compiled code relies on in a frame, and so is kept where a program cannot change it.
#[derive(PartialEq, Eq, Hash)]
pub(super) struct Shape {
    segment: Segment,
    kinds: Vec<Option<Kind>>,
    depths: Vec<usize>,
}

/// What compiled code may rely on, across a call, to read a term safely: its tag, its kind and its arity.
type Kind = (u8, u8, u32);

fn kind(heap: &Heap, term: Cell) -> Option<Kind> {
    let term = heap.deref(term);
    let arity = heap.arguments(term).len() as u32;
    (!term.is(Tag::Ref)).then(|| (term.tag() as u8, heap.kind(term) as u8, arity))
}

fn frame_term(
    heap: &mut Heap,
    shapes: &mut Shapes,
    segment: Segment,
    terms: &[Cell],
    FrameCuts { depths, marks }: FrameCuts,
) -> Result<Cell, Error> {
    let is_code = matches!(segment, Segment::Code(_));
    let kinds = Vec::from_iter(terms.iter().map(|&it| kind(heap, it).filter(|_| is_code)));
    let bytes = (SEGMENT_CELLS + 2 * kinds.len() + depths.len()) * CELL_BYTES;
    let (number, is_new) = shapes.insert_full(Shape {
        segment,
        kinds,
        depths,
    });
    heap.grow_outside(usize::from(is_new) * bytes)?;
    let arguments = [&[Cell::integer(number as i64)], terms, &marks].concat();
    heap.compound(Atom::FRAME, &arguments)
}

/// The shape of a frame, if its terms fit that.
fn shape_of<'a>(heap: &Heap, shapes: &'a Shapes, frame: Cell) -> Option<&'a Shape> {
    (heap.functor(frame).map(Functor::name)).filter(|&it| it == Atom::FRAME)?;
    let (&number, terms) = heap.arguments(frame).split_first()?;
    let shape = shapes.get_index(usize::try_from(heap.deref(number).as_integer()?).ok()?)?;
    let fits =
        |(&known, &term): (&Option<Kind>, &Cell)| known.is_none() || known == kind(heap, term);
    let count = shape.kinds.len() + mark_count(&shape.depths);
    (terms.len() == count && shape.kinds.iter().zip(terms).all(fits)).then_some(shape)
}

fn continuation_of(heap: &mut Heap, frames: &[Cell]) -> Result<Cell, Error> {
    let frames = heap.list(frames.iter().copied())?;
    heap.compound(Atom::CALL_CONTINUATION, &[frames])
}

/// Folds the frames from a position on into one that calls them, except for the first few.
fn put_off(
    heap: &mut Heap,
    shapes: &mut Shapes,
    frames: &mut Vec<Cell>,
    start: usize,
) -> Result<(), Error> {
    while frames.len() > start + FRAMES_AT_ONCE {
        let first = frames.len() - FRAMES_AT_ONCE;
        let goal = [
            continuation_of(heap, &frames[first..])?,
            Atom::SYSTEM.into(),
        ];
        frames.truncate(first);
        frames.push(frame_term(
            heap,
            shapes,
            Segment::Goal,
            &goal,
            FrameCuts::default(),
        )?);
    }
    Ok(())
}

impl Engine {
    /// Runs `reset/3` for a builtin.
    pub fn reset(&mut self, goal: Cell, ball: Cell, continuation: Cell) -> Result<Next, Error> {
        (self.memory()).push_frame(Trap::Reset.code(), &[ball, continuation]);
        self.call_in(self.cx.module(), goal)
    }

    pub(super) fn leave_reset(&mut self) -> Next {
        let [_, continuation] = self.memory().pop_frame();
        self.proceed_if_unified(continuation, Cell::integer(0))
    }

    fn proceed_if_unified(&mut self, left: Cell, right: Cell) -> Next {
        if self.cx.heap.unify(left, right) {
            Next::Proceed
        } else {
            Next::Fail
        }
    }

    /// Runs `shift/1` for a builtin.
    pub fn shift(&mut self, ball: Cell) -> Result<Next, Error> {
        let (mut link, mut captured) = (self.memory().continuation(), Captured::default());
        loop {
            let heap = &mut self.cx.heap;
            if heap.memory.trap_at(link.place) == Some(Trap::Reset.code()) {
                let expected = heap.memory.cells_at(link)[0];
                if heap.would_unify(expected, ball).0 {
                    break;
                }
            }
            if !matches!(self.take(link, &mut captured)?, Taken::Segment) {
                let words = "no reset/3 takes it, or one lies beyond findall/3, *->, a cleanup, a woken goal or a tabled call";
                return Err(Error::Existence("reset", ball).explained(words));
            }
            link = self.memory().outer(link);
        }
        captured.end_checks(&mut self.cx.heap.memory, &self.cx.database.code);
        let mut marks = Marks::default();
        let continuation = self.continuation_term(&captured, &mut marks)?;
        while self.memory().continuation().frame != link.frame {
            self.leave_link();
        }
        let [expected, rest] = self.memory().pop_frame();
        marks.watch(&mut self.cx.heap)?;
        self.cx.heap.unify(expected, ball);
        Ok(self.proceed_if_unified(rest, continuation))
    }

    fn continuation_term(&mut self, captured: &Captured, marks: &mut Marks) -> Result<Cell, Error> {
        let (heap, code) = (&mut self.cx.heap, &self.cx.database.code);
        let shapes = &mut self.control.shapes;
        let (mut rest, mut cuts) = (&captured.terms[..], captured.cuts.iter().peekable());
        let (mut frames, mut plain_from) = (Vec::new(), 0);
        for (number, &segment) in captured.segments.iter().enumerate() {
            let terms = rest.split_off(..segment.terms(code)).unwrap_or_default();
            let own = std::iter::from_fn(|| cuts.next_if(|it| it.0 == number));
            let levels = Vec::from_iter(own.map(|it| it.1));
            // A cut, a catch and a reset have to be on the stack while the frames within them run.
            if !levels.is_empty() || matches!(segment, Segment::Catch | Segment::Reset) {
                put_off(heap, shapes, &mut frames, plain_from)?;
                plain_from = frames.len() + 1;
            }
            let marked = marks.mark(heap, &levels)?;
            frames.try_reserve(1)?;
            frames.push(frame_term(heap, shapes, segment, terms, marked)?);
        }
        put_off(heap, shapes, &mut frames, plain_from)?;
        continuation_of(heap, &frames)
    }

    /// Runs `call_continuation/1` for a builtin.
    pub fn call_continuation(&mut self, frames: Cell) -> Result<Next, Error> {
        let (heap, code) = (&mut self.cx.heap, &self.cx.database.code);
        let (mut known, mut cells) = (Vec::new(), 0);
        for frame in heap.list_argument(frames)? {
            let shape = shape_of(heap, &self.control.shapes, frame);
            let shape = shape.ok_or_else(|| heap.expected("continuation", frame))?;
            cells += stack_cells(code, shape.segment) + SEGMENT_CELLS * shape.depths.len();
            known.try_reserve(1)?;
            known.push((shape, frame));
        }
        heap.check_limit(cells * CELL_BYTES)?;
        let mut own = Vec::new();
        for (shape, frame) in known.into_iter().rev() {
            heap.arguments(frame)[1..].clone_into(&mut own);
            let (terms, marks) = own.split_at(shape.kinds.len());
            push_marks(heap, marks);
            push_segment(heap, code, shape.segment, terms, &shape.depths);
        }
        Ok(Next::Proceed)
    }
}
