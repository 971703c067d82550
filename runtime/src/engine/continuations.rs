//! Takes the rest of a computation off the stack, and puts it back: for calls that wait for a table,
//! and for `reset/3` and `shift/1`.

use aipsim::{Address, Atom, CELL_BYTES, Cell, CodeSpace, Memory, Return, Slot, Terms};

use super::exceptions::saved_register;
use super::{Engine, Goal};
use crate::context::Context;
use crate::error::Error;
use crate::heap::{Heap, Trap, is_control};
use crate::segments::Segment;

/// No segment takes more of the stack, apart from the slots of a compiled clause.
pub(super) const SEGMENT_CELLS: usize = 16;
/// Where the routine of `catch/3` keeps the variable that marks its success, and its choice point.
const CATCH_SLOTS: [Slot; 2] = [Slot(0), Slot(1)];

/// The frames of a continuation, innermost first.
#[derive(Default)]
pub(super) struct Captured {
    pub segments: Vec<Segment>,
    pub terms: Vec<Cell>,
    /// The cuts that are to come: the number of the segment, and the level that it goes back to.
    pub cuts: Vec<(usize, Address)>,
    /// The levels of the checks of determinism that it is within.
    checks: Vec<Address>,
}

impl Captured {
    /// Ends the checks of determinism, since what has left the stack can no longer be checked.
    #[inline]
    pub fn end_checks(&self, memory: &mut Memory, code: &CodeSpace) {
        for &level in &self.checks {
            memory.disable_choice(level, code);
        }
    }
}

/// What a link of the continuation is.
pub(super) enum Taken {
    Segment,
    /// It is the host's, and cannot be taken.
    Trap(Trap),
    /// It is the end of the condition of `*->`.
    SoftCut,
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
        let Captured {
            segments,
            terms,
            cuts,
            checks,
        } = captured;
        segments.try_reserve(2)?;
        let mut add_goal = |goal: Goal, segment: usize| {
            cuts.extend(has_cut(heap, goal.term).then_some((segment, goal.level)));
            terms.extend([goal.term, goal.module.into()]);
            Segment::Goal
        };
        let segment = match heap.memory.trap_at(link.place).map(Trap::of) {
            Some(Trap::Conjunction) => {
                let cells = heap.memory.cells_at(link).first_chunk();
                let goal = Goal::from_cells(*cells.expect("the frame of a goal"));
                add_goal(goal, segments.len())
            }
            Some(Trap::Then) => {
                let [term, level, module, otherwise] = *heap.memory.cells_at(link) else {
                    unreachable!("the frame of a condition holds four terms");
                };
                let then = Goal::from_cells([term, level, module]);
                let commit = Goal {
                    term: Atom::CUT.into(),
                    level: heap.memory.level_before(otherwise.address()),
                    ..then
                };
                segments.push(add_goal(commit, segments.len()));
                add_goal(then, segments.len())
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
                checks.push(heap.memory.cells_at(link)[0].address());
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
                    let level = |&slot: &Slot| heap.memory.slot_at(link, slot).address();
                    cuts.extend(
                        resumption
                            .levels
                            .iter()
                            .map(|it| (segments.len(), level(it))),
                    );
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
        segments.push(segment);
        Ok(Taken::Segment)
    }

    /// Skips the first link of the continuation. If that ends a catch, the catch is inactive until
    /// backtracking.
    pub(super) fn leave_link(&mut self) {
        let link = self.memory().continuation();
        if self.is_in_catch_routine(link) {
            let mark = self.memory().slot_at(link, CATCH_SLOTS[0]);
            self.cx.heap.unify(mark, Atom::TRUE.into());
        } else if self.memory().continuation_trap() == Some(Trap::LeaveCatch.code()) {
            self.memory().assign_frame_cell(0, Atom::TRUE.into());
        }
        self.memory().leave_frame();
    }
}

/// Makes some segments the continuation. A cut in one goes back no further than to its start.
pub(super) fn push_segments(
    heap: &mut Heap,
    code: &CodeSpace,
    segments: &[Segment],
    mut terms: &[Cell],
) -> Result<(), Error> {
    let cells = segments.iter().map(|&it| stack_cells(code, it));
    heap.check_limit(cells.sum::<usize>() * CELL_BYTES)?;
    for &segment in segments.iter().rev() {
        let own = terms.split_off(terms.len() - segment.terms(code)..);
        push_segment(heap, code, segment, own.unwrap_or_default(), &[]);
    }
    Ok(())
}

/// The most that a segment takes of the stack.
pub(super) fn stack_cells(code: &CodeSpace, segment: Segment) -> usize {
    match segment {
        Segment::Code(id) => SEGMENT_CELLS + code.resumption(id).slots,
        _ => SEGMENT_CELLS,
    }
}

/// Makes one segment the continuation. `depths` says how many choice points each of its cuts removes.
#[inline(always)]
pub(super) fn push_segment(
    heap: &mut Heap,
    code: &CodeSpace,
    segment: Segment,
    terms: &[Cell],
    depths: &[usize],
) {
    heap.charge(2 + terms.len());
    let module = |cell: Cell| heap.deref(cell).as_atom().unwrap_or(Atom::USER);
    match segment {
        Segment::Code(id) => heap.memory.resume_frame(code, id, terms, depths),
        Segment::Goal => {
            let goal = Goal {
                term: terms[0],
                level: heap
                    .memory
                    .level_at_depth(depths.first().copied().unwrap_or(0)),
                module: module(terms[1]),
            };
            heap.memory
                .push_frame(Trap::Conjunction.code(), &goal.cells());
        }
        Segment::Catch => {
            let cells = [terms[0], terms[1], module(terms[2]).into()];
            super::exceptions::push_catch(&mut heap.memory, cells);
        }
        Segment::Reset => heap.memory.push_frame(Trap::Reset.code(), terms),
    }
}
