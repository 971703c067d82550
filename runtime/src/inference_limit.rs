//! The limit of `call_with_inference_limit/3`.
//!
//! The library keeps it in a global variable, as `limit(Steps, Outer)`, where `Outer` is the limit of
//! the call around it or `[]`.

use aipsim::{Atom, Terms};

use crate::globals;
use crate::heap::Heap;

/// The inferences so far. Each further solution of a builtin counts too, so that a limit also ends
/// a loop such as `repeat, fail`.
pub(crate) fn steps(heap: &Heap) -> u64 {
    heap.memory.counters().inferences + heap.meter.retries
}

/// How many steps the running goal may still take, if it has a limit. Below zero, it is exceeded.
pub(crate) fn steps_left(heap: &Heap) -> Option<i64> {
    let innermost = globals::value(heap, Atom::INFERENCE_LIMIT)?;
    let outer = |&limit: &_| heap.arguments(limit).get(1).copied();
    // A program could tie the chain into a cycle.
    let limits = std::iter::successors(Some(innermost), outer).take(heap.term_cells());
    let totals =
        limits.filter_map(|limit| heap.deref(*heap.arguments(limit).first()?).as_integer());
    Some(totals.min()? - steps(heap) as i64)
}
