//! The flag `occurs_check`, under which no unification makes a cyclic term.
//!
//! The AIP has no such check, so the host runs all predicates while the flag is on.

use aipsim::{Cell, Instance, Record, Tag, Terms};

use super::Heap;

impl Heap {
    fn is_finite(&mut self, term: Cell) -> bool {
        let compounds = self.count_compounds(term);
        self.charge(2 * compounds.unwrap_or(0));
        compounds.is_some()
    }

    /// Whether two terms unify, and every variable that this binds gets a finite value.
    #[cold]
    pub(super) fn unify_finitely(&mut self, left: Cell, right: Cell) -> bool {
        let trial = self.memory.begin_trial();
        let is_finite = self.memory.unify(left, right).0 && {
            let values = Vec::from_iter(self.memory.trial_bindings(&trial).map(|it| it[1]));
            values.into_iter().all(|value| self.is_finite(value))
        };
        self.memory.undo(trial);
        is_finite
    }

    /// Whether the copy of a head has been unified with a call without making a cycle. One can arise
    /// only at a variable that the head has twice.
    #[cold]
    pub(crate) fn has_finite_head(&mut self, record: &Record, head: Cell, copy: &Instance) -> bool {
        let (mut is_seen, mut pending) = (vec![false; record.variables], vec![head]);
        let mut steps = 0;
        while let Some(term) = pending.pop() {
            steps += 1;
            if steps > record.cells.len() + 1 {
                // The head shares its subterms, so this walk could take exponential time.
                return self.is_finite(copy.cell(head));
            }
            if term.is(Tag::Ref)
                && std::mem::replace(&mut is_seen[record.variable_number(term)], true)
                && !self.is_finite(copy.cell(term))
            {
                return false;
            }
            pending.extend(record.arguments(term));
        }
        true
    }
}
