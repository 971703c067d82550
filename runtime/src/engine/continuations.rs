//! Takes the rest of a computation off the stack, and puts it back: for calls that wait for a table,
//! and for `reset/3` and `shift/1`.

use aipsim::{Atom, CELL_BYTES, Cell, CodeSpace, Functor, Memory, Return, Slot, Tag, Terms};
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::exceptions::saved_register;
use super::{Engine, Goal, Next};
use crate::context::Context;
use crate::error::Error;
use crate::heap::{Heap, Trap, is_control};
use crate::segments::Segment;

/// No segment takes more of the stack, apart from the slots of a compiled clause.
const SEGMENT_CELLS: usize = 16;
/// Where the routine of `catch/3` keeps the variable that marks its success, and its choice point.
const CATCH_SLOTS: [Slot; 2] = [Slot(0), Slot(1)];

/// The frames of a continuation, innermost first.
#[derive(Default)]
pub(super) struct Captured {
    pub segments: Vec<Segment>,
    pub terms: Vec<Cell>,
    /// Whether it will cut back to a choice point that is there now.
    pub has_cut: bool,
}

/// What a link of the continuation is.
pub(super) enum Taken {
    Segment,
    /// It is the host's, and cannot be taken.
    Trap(Trap),
    /// It is the end of the condition of `*->`.
    SoftCut,
}

/// The segments that programs have been given as terms, each with the kind of its every term.
/// Compiled code relies on those, and a program can change any term. A kind holds no name and no
/// value, so the shapes grow with the code that shifts, and not with its data.
pub(super) type Shapes = IndexSet<(Segment, Vec<Option<Shape>>), FxBuildHasher>;

/// What compiled code may rely on, across a call, to read a term safely: its tag, its kind and its arity.
type Shape = (u8, u8, u32);

fn shape(heap: &Heap, term: Cell) -> Option<Shape> {
    let term = heap.deref(term);
    let arity = heap.arguments(term).len() as u32;
    (!term.is(Tag::Ref)).then(|| (term.tag() as u8, heap.kind(term) as u8, arity))
}

/// Whether a body has a cut that reaches beyond it.
fn has_cut(heap: &Heap, body: Cell) -> bool {
    let mut pending = vec![heap.deref(body)];
    // A body with more goals than the heap has cells shares its parts, and counts as having one.
    for _ in 0..=2 * heap.term_cells() {
        let Some(goal) = pending.pop() else {
            return false;
        };
        match heap.functor(goal) {
            Some(functor) if is_control(functor) => {
                let is_arrow = matches!(functor.name(), Atom::ARROW | Atom::SOFT_ARROW);
                pending.extend((usize::from(is_arrow)..2).map(|it| heap.argument(goal, it)));
            }
            _ if goal == Atom::CUT.into() => break,
            _ => {}
        }
    }
    true
}

/// The catcher, the recovery and the module of the `catch/3` that a link ends.
fn catch_terms(memory: &Memory, link: Return) -> [Cell; 3] {
    let is_hosts = memory.trap_at(link.place).is_some();
    let own = memory.choices().find(|choice| match is_hosts {
        true => choice.frame() == link.frame && choice.trap() == Some(Trap::Catch.code()),
        false => choice.level() == memory.slot_at(link, CATCH_SLOTS[1]).address(),
    });
    let own = own.expect("a catch whose goal is running has its choice point");
    [0, 1, 2].map(|number| match is_hosts {
        true => own.cells()[number],
        false => saved_register(memory, own, number),
    })
}

impl Engine {
    fn is_in_catch_routine(&mut self, link: Return) -> bool {
        let code = &mut self.cx.database.code;
        let owner = code
            .resumption_at(link.place)
            .map(|it| code.resumption(it).owner);
        owner.is_some_and(|it| self.cx.database.is_catch_routine(it))
    }

    /// Adds a link of the continuation to those that have been taken, if it can be.
    pub(super) fn take(&mut self, link: Return, captured: &mut Captured) -> Result<Taken, Error> {
        let Context { heap, database, .. } = &mut self.cx;
        let terms = &mut captured.terms;
        let segment = match heap.memory.trap_at(link.place).map(Trap::of) {
            Some(Trap::Conjunction) => {
                let cells = heap.memory.cells_at(link);
                captured.has_cut |= has_cut(heap, cells[0]);
                terms.extend([cells[0], cells[2]]);
                Segment::Goal
            }
            Some(Trap::Then) => {
                let [then, _, module, _] = *heap.memory.cells_at(link) else {
                    unreachable!("the frame of a condition holds four terms");
                };
                captured.has_cut = true;
                terms.extend([
                    heap.compound(Atom::COMMA, &[Atom::CUT.into(), then])?,
                    module,
                ]);
                Segment::Goal
            }
            Some(Trap::LeaveCatch) => {
                terms.extend(catch_terms(&heap.memory, link));
                Segment::Catch
            }
            Some(Trap::Reset) => {
                terms.extend(heap.memory.cells_at(link));
                Segment::Reset
            }
            Some(Trap::LeaveDeterministic) => {
                // What has been cut out of the stack can no longer be checked.
                let level = heap.memory.cells_at(link)[0].address();
                heap.memory.disable_choice(level, &database.code);
                terms.extend([Atom::TRUE, Atom::SYSTEM].map(Cell::from));
                Segment::Goal
            }
            Some(Trap::SoftThen) => return Ok(Taken::SoftCut),
            Some(trap) => return Ok(Taken::Trap(trap)),
            None => {
                let id = database.code.resumption_at(link.place);
                let id = id.expect("a frame of the AIP's goes on at a return address");
                let resumption = database.code.resumption(id);
                if database.is_catch_routine(resumption.owner) {
                    terms.extend(catch_terms(&heap.memory, link));
                    Segment::Catch
                } else if resumption.has_soft_cut {
                    return Ok(Taken::SoftCut);
                } else {
                    captured.has_cut |= !resumption.levels.is_empty();
                    terms.try_reserve(resumption.terms.len())?;
                    terms.extend(
                        resumption
                            .terms
                            .iter()
                            .map(|&it| heap.memory.slot_at(link, it)),
                    );
                    Segment::Code(id)
                }
            }
        };
        heap.charge(2 + segment.terms(&database.code));
        captured.segments.try_reserve(1)?;
        captured.segments.push(segment);
        Ok(Taken::Segment)
    }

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
        let continuation = self.continuation_term(&captured)?;
        for &segment in &captured.segments {
            if segment == Segment::Catch {
                self.mark_catch_as_left();
            }
            self.memory().leave_frame();
        }
        let [expected, rest] = self.memory().pop_frame();
        self.cx.heap.unify(expected, ball);
        Ok(self.proceed_if_unified(rest, continuation))
    }

    /// Makes the catch that is the continuation inactive, until backtracking.
    fn mark_catch_as_left(&mut self) {
        let link = self.memory().continuation();
        if self.is_in_catch_routine(link) {
            let mark = self.memory().slot_at(link, CATCH_SLOTS[0]);
            self.cx.heap.unify(mark, Atom::TRUE.into());
        } else {
            self.memory().assign_frame_cell(0, Atom::TRUE.into());
        }
    }

    /// `call_continuation(Frames)`, where each frame is `'$frame'(Shape, Term...)`.
    fn continuation_term(&mut self, captured: &Captured) -> Result<Cell, Error> {
        let (heap, code, shapes) = (
            &mut self.cx.heap,
            &self.cx.database.code,
            &mut self.control.shapes,
        );
        let (mut frames, mut rest) = (Vec::new(), &captured.terms[..]);
        for &segment in &captured.segments {
            let terms = rest.split_off(..segment.terms(code)).unwrap_or_default();
            let is_code = matches!(segment, Segment::Code(_));
            let kinds = Vec::from_iter(terms.iter().map(|&it| shape(heap, it).filter(|_| is_code)));
            let bytes = (SEGMENT_CELLS + 2 * kinds.len()) * CELL_BYTES;
            let (number, is_new) = shapes.insert_full((segment, kinds));
            heap.grow_outside(usize::from(is_new) * bytes)?;
            let arguments = [&[Cell::integer(number as i64)], terms].concat();
            frames.push(heap.compound(Atom::FRAME, &arguments)?);
        }
        let frames = heap.list(frames)?;
        heap.compound(Atom::CALL_CONTINUATION, &[frames])
    }

    /// Runs `call_continuation/1` for a builtin.
    pub fn call_continuation(&mut self, frames: Cell) -> Result<Next, Error> {
        let (heap, mut captured) = (&mut self.cx.heap, Captured::default());
        for frame in heap.list_argument(frames)? {
            let is_frame = heap.functor(frame).map(Functor::name) == Some(Atom::FRAME);
            let known = heap
                .arguments(frame)
                .split_first()
                .filter(|_| is_frame)
                .and_then(|(&number, terms)| {
                    let number = usize::try_from(heap.deref(number).as_integer()?).ok()?;
                    let (segment, kinds) = self.control.shapes.get_index(number)?;
                    let fits = |(&kind, &term): (&Option<Shape>, &Cell)| {
                        kind.is_none() || kind == shape(heap, term)
                    };
                    (kinds.len() == terms.len() && kinds.iter().zip(terms).all(fits))
                        .then_some((*segment, terms))
                });
            let (segment, terms) = known.ok_or_else(|| heap.expected("continuation", frame))?;
            captured.segments.push(segment);
            captured.terms.try_reserve(terms.len())?;
            captured.terms.extend(terms);
        }
        push_segments(
            heap,
            &self.cx.database.code,
            &captured.segments,
            &captured.terms,
        )?;
        Ok(Next::Proceed)
    }
}

/// Makes some segments the continuation. A cut in one goes back no further than to its start.
pub(super) fn push_segments(
    heap: &mut Heap,
    code: &CodeSpace,
    segments: &[Segment],
    mut terms: &[Cell],
) -> Result<(), Error> {
    let slots = |segment: &Segment| match *segment {
        Segment::Code(id) => SEGMENT_CELLS + code.resumption(id).slots,
        _ => SEGMENT_CELLS,
    };
    heap.check_limit(segments.iter().map(slots).sum::<usize>() * CELL_BYTES)?;
    heap.charge(2 * segments.len() + terms.len());
    for &segment in segments.iter().rev() {
        let own = terms
            .split_off(terms.len() - segment.terms(code)..)
            .unwrap_or_default();
        let module = |cell: Cell| heap.deref(cell).as_atom().unwrap_or(Atom::USER);
        match segment {
            Segment::Code(id) => heap.memory.resume_frame(code, id, own),
            Segment::Goal => {
                let level = heap.memory.level();
                let goal = Goal {
                    term: own[0],
                    level,
                    module: module(own[1]),
                };
                heap.memory
                    .push_frame(Trap::Conjunction.code(), &goal.cells());
            }
            Segment::Catch => {
                let cells = [own[0], own[1], module(own[2]).into()];
                super::exceptions::push_catch(&mut heap.memory, cells);
            }
            Segment::Reset => heap.memory.push_frame(Trap::Reset.code(), own),
        }
    }
    Ok(())
}
