//! Proves that verified code is safe whatever terms it meets, so that it needs no check as it runs.
//!
//! The proof follows every path, and keeps what the tests on the way have shown of each register and
//! slot. It demands before each instruction what `objects/checks.rs` would otherwise test there. It
//! asks nothing of who wrote the code, so it serves the files of older compilers and edits alike.

mod guards;
mod hazards;
mod knowledge;
mod paths;
mod step;

use std::collections::{BTreeMap, BTreeSet};

use aipsim::{Code, Context, Instr, Label};

pub(crate) use hazards::hazards;
use knowledge::Knowledge;

/// The proof is given up after looking at so many values, on average, for each instruction.
const MAX_WORK_PER_INSTRUCTION: usize = 2_000;
/// It may look at so many in any case.
const MIN_WORK: usize = 20_000_000;

/// The code may be unsafe.
#[derive(Debug)]
struct Unproved;

type Proof<T = ()> = Result<T, Unproved>;

fn require(holds: bool) -> Proof {
    if holds { Ok(()) } else { Err(Unproved) }
}

/// The code in a form that is safe without checks, if it has one. That is the code itself, unless
/// it needs guards against assignment. Limits are checked at calls, so no path may write more than
/// `max_cells`.
pub(crate) fn make_safe(code: &Code, arity: usize, max_cells: usize) -> Option<Code> {
    if !hazards(code).is_empty() {
        return None;
    }
    let doubted = Search::run(code, arity, max_cells, true).ok()?;
    if doubted.is_proved() {
        return Some(code.clone());
    }
    let believed = Search::run(code, arity, max_cells, false).ok()?;
    if !believed.is_proved() {
        return None;
    }
    let guarded = guards::insert(code, &doubted.unproved, &believed.shapes)?;
    aipsim::verify(&guarded, arity).ok()?;
    let is_proved = Search::run(&guarded, arity, max_cells, true)
        .ok()?
        .is_proved();
    is_proved.then_some(guarded)
}

/// An instruction's position, and the number of one of the registers that it reads.
type Use = (usize, u32);

struct Search<'a> {
    code: &'a Code,
    /// Whether other goals may assign to the argument that a reference leads to.
    fears_assignment: bool,
    context: Context,
    order: paths::Order,
    /// What holds on every path to each label that has been reached.
    reached: BTreeMap<usize, Knowledge>,
    /// The labels at which less is known than when they were last followed, by rank and position.
    pending: BTreeSet<(u32, usize)>,
    /// The operands that are not known to be of the kind that their instruction needs.
    unproved: BTreeSet<Use>,
    /// What is known of each operand of which an instruction needs something.
    shapes: BTreeMap<Use, knowledge::Shape>,
}

impl Search<'_> {
    fn run(
        code: &Code,
        arity: usize,
        max_cells: usize,
        fears_assignment: bool,
    ) -> Proof<Search<'_>> {
        let mut search = Search {
            code,
            fears_assignment,
            context: Context::of(code),
            order: paths::Order::of(code, max_cells)?,
            reached: BTreeMap::new(),
            pending: BTreeSet::new(),
            unproved: BTreeSet::new(),
            shapes: BTreeMap::new(),
        };
        search.arrive(Label(0), &Knowledge::entry(arity));
        let mut work_left = MIN_WORK + MAX_WORK_PER_INSTRUCTION * code.instrs.len();
        while let Some((_, mut index)) = search.pending.pop_first() {
            let mut known = search.reached[&index].clone();
            loop {
                work_left = work_left.checked_sub(1 + known.len()).ok_or(Unproved)?;
                if !search.step(index, &mut known)? {
                    break;
                }
                index += 1;
                if search.order.is_label[index] {
                    search.arrive(Label(index as u32), &known);
                    break;
                }
            }
        }
        Ok(search)
    }

    fn is_proved(&self) -> bool {
        self.unproved.is_empty()
    }

    fn arrive(&mut self, label: Label, known: &Knowledge) {
        if label == Label::FAIL {
            return;
        }
        let index = label.0 as usize;
        let has_changed = match self.reached.get_mut(&index) {
            Some(before) => before.merge(known),
            None => self.reached.insert(index, known.clone()).is_none(),
        };
        if has_changed {
            self.pending.insert((self.order.rank[index], index));
        }
    }

    /// Whether the instruction before this one has just set the alternative of a choice point.
    fn follows_try(&self, index: usize) -> bool {
        let before = index.checked_sub(1).map(|it| self.code.instrs[it]);
        !self.order.is_label[index]
            && matches!(
                before,
                Some(Instr::TryMeElse { .. } | Instr::RetryMeElse { .. })
            )
    }
}
