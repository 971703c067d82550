//! Which incremental tables a change of a dynamic predicate reaches.
//!
//! Each call of such a predicate is noted by the functors and constants of its bound arguments. A
//! clause that fits them abolishes the table that made the call, and all that have used that table.

use aipsim::{Cell, ProcedureId, Terms, switch_key};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{TableId, Tables};
use crate::error::Error;
use crate::heap::Heap;

/// What a table takes in a set, with room to grow, and what a set and its keys take at least.
const MEMBER_BYTES: usize = 3 * size_of::<TableId>();
const SET_BYTES: usize = 160;

/// The calls of one predicate that have bound the same arguments.
struct Pattern {
    positions: Vec<usize>,
    calls: FxHashMap<Vec<Cell>, FxHashSet<TableId>>,
}

/// The incremental tables that have called each incremental dynamic predicate.
#[derive(Default)]
pub(super) struct Readers {
    patterns: FxHashMap<ProcedureId, Vec<Pattern>>,
    /// What has been counted against the memory limit.
    pub bytes: usize,
}

impl Readers {
    pub fn for_each_cell(&self, visit: &mut dyn FnMut(&[Cell])) {
        for pattern in self.patterns.values().flatten() {
            pattern.calls.keys().for_each(|keys| visit(keys));
        }
    }

    /// Forgets the tables that are gone.
    pub fn retain(&mut self, heap: &mut Heap, is_there: impl Fn(TableId) -> bool) {
        let mut bytes = 0;
        for pattern in self.patterns.values_mut().flatten() {
            pattern.calls.retain(|_, tables| {
                tables.retain(|&it| is_there(it));
                bytes += tables.len() * MEMBER_BYTES + usize::from(!tables.is_empty()) * SET_BYTES;
                !tables.is_empty()
            });
        }
        heap.shrink_outside(self.bytes - bytes);
        self.bytes = bytes;
    }
}

impl Tables {
    #[inline]
    fn filled(&self, heap: &Heap) -> Option<TableId> {
        TableId::of(self.filling.get(heap))
    }

    /// Notes that the clauses of an incremental dynamic predicate are read for some arguments.
    pub fn note_reading(
        &mut self,
        heap: &mut Heap,
        predicate: ProcedureId,
        arguments: impl FnOnce(&Heap) -> &[Cell],
    ) -> Result<(), Error> {
        let Some(reader) = self.filled(heap) else {
            return Ok(());
        };
        let arguments = arguments(heap);
        let bound = (arguments.iter().enumerate())
            .filter_map(|(position, &it)| Some((position, switch_key(heap, heap.deref(it))?)));
        let (positions, keys): (Vec<usize>, Vec<Cell>) = bound.unzip();
        heap.charge(arguments.len());
        let patterns = self.readers.patterns.entry(predicate).or_default();
        let found = patterns.iter().position(|it| it.positions == positions);
        let place = found.unwrap_or_else(|| {
            patterns.push(Pattern {
                positions,
                calls: FxHashMap::default(),
            });
            patterns.len() - 1
        });
        let tables = patterns[place].calls.entry(keys).or_default();
        let bytes = usize::from(tables.is_empty()) * SET_BYTES
            + usize::from(tables.insert(reader)) * MEMBER_BYTES;
        self.readers.bytes += bytes;
        heap.grow_outside(bytes)
    }

    /// Notes a call of an incremental table.
    pub fn note_use(&mut self, heap: &mut Heap, id: TableId) -> Result<(), Error> {
        let Some(user) = self.filled(heap) else {
            return Ok(());
        };
        let mut dependents = std::mem::take(&mut self.places.get_mut(id).dependents);
        let before = dependents.capacity();
        if dependents.len() == before {
            dependents.retain(|&it| self.find(it).is_some());
        }
        dependents.insert(user);
        let (grown, table) = (
            dependents.capacity().saturating_sub(before),
            self.places.get_mut(id),
        );
        table.dependents = dependents;
        table.claim(heap, grown * size_of::<TableId>())
    }

    /// Abolishes what a clause reaches, given the key of each argument of its head that is bound.
    pub fn note_change(&mut self, heap: &mut Heap, predicate: ProcedureId, head: &[Option<Cell>]) {
        let mut reached = Vec::new();
        for Pattern { positions, calls } in self
            .readers
            .patterns
            .get_mut(&predicate)
            .into_iter()
            .flatten()
        {
            let own = || positions.iter().map(|&it| head.get(it).copied().flatten());
            heap.charge(1 + positions.len());
            if let Some(keys) = own().collect::<Option<Vec<Cell>>>() {
                reached.extend(calls.remove(&keys).into_iter().flatten());
            } else {
                heap.charge(calls.len());
                let fits = |keys: &Vec<Cell>| {
                    own()
                        .zip(keys)
                        .all(|(own, key)| own.is_none_or(|own| own == *key))
                };
                reached.extend(calls.extract_if(|keys, _| fits(keys)).flat_map(|it| it.1));
            }
        }
        reached.sort_unstable();
        reached.into_iter().for_each(|id| self.abolish(id));
    }
}
