//! The counters of a run.

use serde::Serialize;

use crate::Machine;

/// Cycles, by where they went.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Cycles {
    /// The sum of the other four.
    pub total: u64,
    pub aip: u64,
    pub host: u64,
    pub transfer: u64,
    pub gc: u64,
}

/// What the goals have cost so far. Loading and compiling are not counted.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Counters {
    pub cycles: Cycles,
    /// AIP instructions executed.
    pub instructions: u64,
    /// Calls of predicates that are defined by clauses.
    pub inferences: u64,
    /// Changes of side; each direction counts one.
    pub transfers: u64,
    /// Choice points created, on either side.
    pub choicepoints: u64,
}

/// What the host has done, in the units that the cost model prices.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Meter {
    pub transfers: u64,
    pub goals: u64,
    pub clauses: u64,
    pub builtins: u64,
    pub words: u64,
    pub gc_words: u64,
    /// Whether what runs now will be taken off the counters again.
    pub paused: bool,
}

impl Machine {
    /// Charges the host for handling so many cells, characters or comparisons.
    #[inline(always)]
    pub fn charge(&mut self, words: usize) {
        self.meter.words += words as u64;
    }

    pub fn counters(&self) -> Counters {
        let (aip, meter, price) = (
            self.aip.state.counters(),
            &self.meter,
            &self.options.model.host,
        );
        let host = meter.goals * price.goal
            + meter.clauses * price.clause
            + meter.builtins * price.builtin
            + meter.words * price.word;
        let (transfer, gc) = (
            meter.transfers * price.transfer,
            meter.gc_words * price.gc_word,
        );
        Counters {
            cycles: Cycles {
                total: aip.cycles + host + transfer + gc,
                aip: aip.cycles,
                host,
                transfer,
                gc,
            },
            instructions: aip.instructions,
            inferences: aip.inferences,
            transfers: meter.transfers,
            choicepoints: aip.choicepoints,
        }
    }

    /// Runs `action`, and leaves the counters as they were.
    pub fn uncounted<T>(&mut self, action: impl FnOnce(&mut Machine) -> T) -> T {
        let (aip, meter) = (self.aip.state.counters(), self.meter);
        self.meter.paused = true;
        let result = action(self);
        self.aip.state.set_counters(aip);
        self.meter = meter;
        result
    }
}
