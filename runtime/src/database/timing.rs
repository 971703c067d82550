//! Decides when a predicate runs as code, and when its clauses are searched.
//!
//! A static predicate is compiled at its first call, unless it is a table. One that keeps changing
//! is interpreted until its calls since the last change have cost about what compiling does. So is a
//! dynamic one under `promote`. Each compiling that a change wastes doubles the next wait.
//! In a large program most predicates are hardly called, so `promote` has each wait a few calls.

use aip_compiler::Passes;
use aipsim::{Cell, ProcedureId};

use super::{Database, Properties};
use crate::heap::Heap;

/// With `tables`, a static predicate of so many facts is not compiled. Below that, code that has to
/// try every clause is still about as fast as an index.
const MIN_TABLE_ROWS: usize = 256;
/// A table may have one rule for so many facts, such as a default at its end.
const ROWS_PER_RULE: usize = 1024;
/// A static predicate is compiled so many times without waiting.
const FREE_COMPILINGS: u8 = 3;
/// The calls that pay for compiling: so many, and so many more for each cell of the clauses.
const CALLS_PER_PREDICATE: usize = 256;
const CALLS_PER_CELL: usize = 4;
/// With this many doublings, the calls pay for translating the code and its callers too.
const MAX_DOUBLINGS: u8 = 8;
/// A program with more static predicates is a large one.
const LARGE_PROGRAM: usize = 1000;
/// The calls that a predicate of a large program waits. Compiling costs as much real time as a
/// hundred, but each of them adds thousands of cycles to the counts.
const COLD_CALLS: usize = 4;
/// A clause that names one of these may run for long in a single call.
pub(super) const LOOP_NAMES: [&str; 9] = [
    "fail",
    "false",
    "repeat",
    "between",
    "forall",
    "findall",
    "bagof",
    "setof",
    "aggregate_all",
];
/// With the `resident` pass, each interpreted call earns the compiling of this many clauses.
const RESIDENT_CLAUSES_PER_CALL: usize = 4;
/// With that pass, a predicate that is no larger is compiled again after every change.
const ALWAYS_RESIDENT: usize = 16;

/// What decides when a predicate is next compiled.
#[derive(Debug, Default)]
pub(super) struct Timing {
    /// How often it has been compiled while cycles were not counted, and while they were.
    compilings: [u8; 2],
    /// The interpreted calls since its last change or, with `resident`, since its last compiling.
    calls: usize,
    /// When `calls` reaches this, it is linked again. With 0, that is never.
    due: usize,
    /// The searches by `clause/2` on the host since its last change or their last compiling.
    inspections: usize,
    /// How often those have been compiled, and whether they have been since its last change.
    inspection_compilings: u8,
    is_inspected_by_code: bool,
}

/// The calls that pay for compiling clauses of so many cells, after so many wasted compilings.
fn wait(cells: usize, doublings: u8) -> usize {
    (CALLS_PER_PREDICATE + CALLS_PER_CELL * cells) << doublings.min(MAX_DOUBLINGS)
}

impl Timing {
    fn wait(&self, cells: usize, free: u8, is_counting: bool) -> usize {
        let doublings = self.compilings[usize::from(is_counting)].saturating_sub(free);
        wait(cells, doublings)
    }

    /// Starts the waits anew. The true length of one is worked out when the shortest has passed.
    /// Tells whether `clause/2` may have code for the clauses as they were.
    #[inline(always)]
    pub fn note_change(&mut self, passes: Passes) -> bool {
        if !passes.contains(Passes::RESIDENT) {
            (self.calls, self.due) = (0, CALLS_PER_PREDICATE);
        }
        self.inspections = 0;
        std::mem::take(&mut self.is_inspected_by_code)
    }

    /// Counts a search by `clause/2`, and tells whether it is time to consider compiling them.
    #[inline(always)]
    pub fn note_inspection(&mut self) -> bool {
        self.inspections += 1;
        self.inspections.is_multiple_of(CALLS_PER_PREDICATE)
    }

    pub fn has_paid_for_inspection(&self, cells: usize) -> bool {
        self.inspections >= wait(cells, self.inspection_compilings)
    }

    pub fn note_compiled_inspection(&mut self) {
        self.inspection_compilings = self.inspection_compilings.saturating_add(1);
        (self.inspections, self.is_inspected_by_code) = (0, true);
    }
}

impl Database {
    /// Whether the pass `tables` keeps a predicate as data.
    pub fn is_table(&self, id: ProcedureId) -> bool {
        let predicate = self.predicate(id);
        let clauses = &predicate.clauses;
        clauses.len() >= MIN_TABLE_ROWS
            && clauses.rules() <= clauses.len() / ROWS_PER_RULE
            && self.settings.passes.contains(Passes::TABLES)
            && !predicate.is(Properties::DYNAMIC | Properties::INTERPRETED)
            && predicate.meta.is_empty()
            && !self.supply.supplies(id)
    }

    /// Whether the pass `promote` compiles a predicate once it has stopped changing. Code has no
    /// indexes on demand, so a large predicate that relies on them stays as it is.
    pub fn is_promotable(&self, id: ProcedureId) -> bool {
        let predicate = self.predicate(id);
        let clauses = &predicate.clauses;
        let is_program = clauses.rules() > clauses.len() / 2 && !clauses.has_special_index();
        self.settings.passes.contains(Passes::PROMOTE)
            && predicate.is(Properties::DYNAMIC)
            && !predicate.is(Properties::INTERPRETED | Properties::TOO_LARGE)
            && (clauses.len() < MIN_TABLE_ROWS || is_program)
    }

    /// Whether a static predicate is one of a large program, and has not been worth compiling so far.
    pub(super) fn is_cold(&self, id: ProcedureId) -> bool {
        let is_loop = |cell: &Cell| {
            cell.named_atom()
                .is_some_and(|it| self.loop_names.contains(&it))
        };
        let timing = &self.predicate(id).timing;
        self.program_size > LARGE_PROGRAM
            && self.settings.passes.contains(Passes::PROMOTE)
            && timing.compilings == [0, 0]
            && timing.calls < COLD_CALLS
            && self.is_users(id)
            && !self.is_helper(id)
            && !self.supply.overrides_clauses(id)
            && !self
                .clauses_of(id)
                .any(|it| it.record.cells.iter().any(is_loop))
    }

    /// How many interpreted calls a predicate has to have had to be compiled; `None` if it never is.
    fn calls_before_compiling(&self, id: ProcedureId, is_counting: bool) -> Option<usize> {
        let (predicate, passes) = (self.predicate(id), self.settings.passes);
        let (clauses, timing) = (&predicate.clauses, &predicate.timing);
        if predicate.is(Properties::TOO_LARGE) || self.is_table(id) {
            None
        } else if !predicate.is(Properties::DYNAMIC | Properties::INTERPRETED) {
            // The paper's system compiles every static predicate, and its counts must stay.
            let may_wait = !is_counting || passes.contains(Passes::PROMOTE);
            let is_restless = timing.compilings[usize::from(is_counting)] >= FREE_COMPILINGS;
            if may_wait && is_restless && !self.supply.overrides_clauses(id) {
                return Some(timing.wait(clauses.cells(), FREE_COMPILINGS, is_counting));
            }
            Some(if self.is_cold(id) { COLD_CALLS } else { 0 })
        } else if passes.contains(Passes::RESIDENT) {
            let dear = clauses.len().saturating_sub(ALWAYS_RESIDENT);
            let is_first = timing.compilings == [0, 0];
            Some(usize::from(!is_first) * dear.div_ceil(RESIDENT_CLAUSES_PER_CALL))
        } else if self.is_promotable(id) {
            Some(timing.wait(clauses.cells(), 0, true))
        } else {
            None
        }
    }

    /// Whether a predicate that is being linked is to be compiled now. If not, it notes when to ask
    /// again.
    pub(super) fn takes_compiling(&mut self, heap: &Heap, id: ProcedureId) -> bool {
        let wanted = self.calls_before_compiling(id, heap.is_counting());
        if wanted.is_some_and(|calls| self.predicate(id).timing.calls >= calls) {
            return true;
        }
        if wanted.is_some() && !heap.is_counting() && !self.is_uncompiled(id) {
            self.put_off.insert(id);
        }
        self.predicate_mut(id).timing.due = wanted.unwrap_or(0);
        false
    }

    /// Must come before a query that runs inside no other. It forgets how often the static predicates
    /// have been compiled, so that a goal costs the same however often its file has been loaded.
    pub(crate) fn begin_outermost_query(&mut self, heap: &Heap) {
        while heap.is_counting()
            && let Some(id) = self.recompiled.pop()
        {
            self.predicate_mut(id).timing.compilings[1] = 1;
            if self.predicate(id).code.is_none() {
                self.unlink_name(self.key(id).functor);
            }
        }
    }

    pub(super) fn note_compiling(&mut self, heap: &Heap, id: ProcedureId) {
        let timing = &mut self.predicate_mut(id).timing;
        (timing.calls, timing.due) = (0, 0);
        let count = &mut timing.compilings[usize::from(heap.is_counting())];
        *count = count.saturating_add(1);
        if *count == 2 && heap.is_counting() && !self.is_uncompiled(id) {
            self.recompiled.push(id);
        }
    }

    /// Must follow the end of uncounted work. The static predicates that it has left to the
    /// interpreter are then compiled at their next call, so no count depends on how they were loaded.
    pub(crate) fn end_uncounted_work(&mut self, heap: &Heap) {
        while heap.is_counting()
            && let Some(id) = self.put_off.pop()
        {
            self.unlink_name(self.key(id).functor);
        }
    }

    /// Lets an interpreted call pay toward the predicate's compiling.
    #[inline(always)]
    pub(crate) fn note_interpreted_call(&mut self, heap: &Heap, id: ProcedureId) {
        let timing = &mut self.predicate_mut(id).timing;
        timing.calls += 1;
        if timing.calls == timing.due {
            self.reconsider(heap, id);
        }
    }

    /// The clauses may have changed since the wait was set, so it is worked out again.
    #[cold]
    fn reconsider(&mut self, heap: &Heap, id: ProcedureId) {
        if self.takes_compiling(heap, id) {
            self.unlink_name(self.key(id).functor);
        }
    }
}
