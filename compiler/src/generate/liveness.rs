//! Which variables are still needed, seen from the goal in hand.

use std::ops::Range;

use crate::ir::analysed::Occurrences;
use crate::ir::store::Variable;

pub struct Liveness<'a> {
    occurrences: &'a Occurrences,
    /// The position of the goal in hand.
    pub position: u32,
    /// The positions of the later branches of each choice that this goal lies in, the outermost
    /// first. They come after it in the text, but cannot run after it.
    pub skipped: Vec<Range<u32>>,
}

impl<'a> Liveness<'a> {
    /// Starts at the head of a clause.
    pub fn new(occurrences: &'a Occurrences) -> Liveness<'a> {
        Liveness {
            occurrences,
            position: 0,
            skipped: Vec::new(),
        }
    }

    /// The first position from `start` on at which a variable can be needed.
    fn next_use(&self, variable: Variable, start: u32) -> Option<u32> {
        let occurrences = self.occurrences;
        let mut found = occurrences.from(variable, start).next()?;
        for range in self.skipped.iter().rev() {
            if range.contains(&found) {
                found = occurrences.from(variable, range.end).next()?;
            }
        }
        Some(found)
    }

    pub fn is_live_after(&self, variable: Variable, position: u32) -> bool {
        self.next_use(variable, position + 1).is_some()
    }

    /// Whether the goal in hand has a variable only once.
    pub fn is_single(&self, variable: Variable) -> bool {
        let mut occurrences = self.occurrences.from(variable, self.position);
        occurrences.nth(1) != Some(self.position)
    }

    /// Whether this occurrence of a variable is its last, and the only one in the goal in hand.
    pub fn is_void(&self, variable: Variable) -> bool {
        self.is_single(variable) && !self.is_live_after(variable, self.position)
    }

    /// Whether a variable is needed after the first loss of the registers from `start` on.
    pub fn outlives_registers(&self, variable: Variable, start: u32) -> bool {
        let barrier = self.occurrences.barrier_from(start);
        barrier.is_some_and(|barrier| self.is_live_after(variable, barrier))
    }

    /// Whether a variable that is set here is read so often before the registers are lost that it
    /// should start in one. Reading a slot once costs what it costs to copy a register there later.
    pub fn prefers_register(&self, variable: Variable) -> bool {
        let barrier = self.occurrences.barrier_from(self.position);
        let uses = self.occurrences.uses(variable, self.position);
        let mut before = uses.take_while(|it| Some(it.0) <= barrier).enumerate();
        before.any(|(index, (_, is_operand))| index > 1 || index > 0 && is_operand)
    }
}
