//! The collector's work on the trail: it keeps only the entries that backtracking can still need.

use rustc_hash::FxHashSet;

use super::marks::Marks;
use crate::memory::{VALUE_ENTRY, choice_point};
use crate::state::State;
use crate::{Address, Cell};

/// One entry of the trail: a cell that backtracking puts back as it was.
struct Reset {
    address: Address,
    /// What to put back; `None` makes the cell an unbound variable.
    old: Option<Cell>,
}

/// The entries that are kept, newest first.
pub(super) struct KeptTrail {
    entries: Vec<Reset>,
    /// For each choice point, newest first, how many of the entries are newer than it.
    newer: Vec<usize>,
}

impl KeptTrail {
    /// Drops entries for cells that backtracking discards anyway, which cuts leave behind, and all
    /// but the oldest assignment to a cell between two choice points.
    pub fn of(state: &State, choices: &[Address]) -> KeptTrail {
        let mut trail = KeptTrail {
            entries: Vec::new(),
            newer: Vec::with_capacity(choices.len()),
        };
        let (mut top, mut segment) = (state.tr, Vec::new());
        for &choice in choices {
            let heap = state.load_address(choice.plus(choice_point::HEAP));
            while top > state.load_address(choice.plus(choice_point::TRAIL)) {
                top = top.minus(1);
                let word = state.load(top);
                let old = (word.0 & VALUE_ENTRY != 0).then(|| {
                    top = top.minus(1);
                    state.load(top)
                });
                if !(heap..choice).contains(&word.address()) {
                    segment.push(Reset {
                        address: word.address(),
                        old,
                    });
                }
            }
            let mut assigned = FxHashSet::default();
            segment.reverse();
            segment.retain(|entry| entry.old.is_none() || assigned.insert(entry.address));
            trail.entries.extend(segment.drain(..).rev());
            trail.newer.push(trail.entries.len());
        }
        trail
    }

    /// Marks the old values of cells that are live.
    pub fn mark_old_values(&self, state: &State, marks: &mut Marks) {
        // An old value can make another assigned cell live, so this goes round until none does. A
        // few rounds settle all but long chains, and the rest of those is then kept unexamined.
        let mut waiting: Vec<&Reset> = self
            .entries
            .iter()
            .filter(|entry| entry.old.is_some())
            .collect();
        for round in 0.. {
            let before = waiting.len();
            waiting.retain(|entry| {
                let live = round >= 4 || marks.contains(state, entry.address);
                if let (true, Some(old)) = (live, entry.old) {
                    marks.term(state, old);
                }
                !live
            });
            if waiting.len() == before {
                return;
            }
        }
    }

    /// Writes the entries of live cells back, with the addresses that they will have.
    pub fn write_back(self, state: &mut State, marks: &Marks, choices: &[Address]) {
        let (mut top, mut end) = (state.areas.trail, self.entries.len());
        for (position, choice) in choices.iter().enumerate().rev() {
            state.store_address(choice.plus(choice_point::TRAIL), top);
            let start = position.checked_sub(1).map_or(0, |newer| self.newer[newer]);
            for entry in self.entries[start..end].iter().rev() {
                if !marks.contains(state, entry.address) {
                    continue;
                }
                let mut word = marks.moved(state, Cell::reference(entry.address));
                if let Some(old) = entry.old {
                    state.store(top, marks.moved(state, old));
                    (top, word) = (top.plus(1), Cell(word.0 | VALUE_ENTRY));
                }
                state.store(top, word);
                top = top.plus(1);
            }
            end = start;
        }
        state.tr = top;
    }
}
