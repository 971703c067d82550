//! The counters of a run.

use aipsim::{AipCounters, HostCosts};
use serde::Serialize;

use super::Heap;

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
#[derive(Clone, Copy, Debug)]
pub(crate) struct Meter {
    prices: HostCosts,
    pub transfers: u64,
    pub goals: u64,
    pub clauses: u64,
    pub builtins: u64,
    /// How many of those were asked for a further solution.
    pub retries: u64,
    pub words: u64,
    pub gc_words: u64,
    /// Whether what runs now will be taken off the counters again.
    paused: bool,
}

impl Meter {
    pub fn new(prices: HostCosts) -> Meter {
        Meter {
            prices,
            transfers: 0,
            goals: 0,
            clauses: 0,
            builtins: 0,
            retries: 0,
            words: 0,
            gc_words: 0,
            paused: false,
        }
    }

    /// The cycles of one word that the host handles.
    pub fn word_price(&self) -> u64 {
        self.prices.word
    }

    /// The cycles of one crossing.
    pub fn transfer_price(&self) -> u64 {
        self.prices.transfer
    }
}

/// The host's counts before a search that the AIP is to pay for.
#[must_use = "the search must be charged"]
pub(crate) struct SearchStart {
    clauses: u64,
    words: u64,
}

/// The counters as they were before work that is not counted.
#[must_use = "the counters must be restored"]
pub(crate) struct SavedCounters(AipCounters, Meter);

impl Heap {
    /// Charges the host for handling so many cells, characters or comparisons.
    #[inline(always)]
    pub fn charge(&mut self, words: usize) {
        self.meter.words += words as u64;
    }

    /// What the cost model charges for the host's work.
    pub fn host_costs(&self) -> HostCosts {
        self.meter.prices
    }

    pub fn counters(&self) -> Counters {
        let (aip, meter, price) = (self.memory.counters(), &self.meter, &self.meter.prices);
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

    /// Begins a search that [`Heap::charge_search_to_aip`] ends.
    #[inline(always)]
    pub(crate) fn begin_search(&self) -> SearchStart {
        SearchStart {
            clauses: self.meter.clauses,
            words: self.meter.words,
        }
    }

    /// Charges the AIP for the search of a table, in place of the host. The host is charged for two
    /// cells that it reads and writes, where the AIP pays for each word.
    #[inline(always)]
    pub(crate) fn charge_search_to_aip(&mut self, SearchStart { clauses, words }: SearchStart) {
        /// The words that it takes to reach a row and to save or drop a cursor.
        const WORDS_PER_ROW: u64 = 12;
        let rows = std::mem::replace(&mut self.meter.clauses, clauses) - clauses;
        let cells = std::mem::replace(&mut self.meter.words, words) - words;
        (self.memory).charge_aip((WORDS_PER_ROW * rows + 4 * cells) as usize);
    }

    /// Whether what runs now will stay on the counters.
    pub(crate) fn is_counting(&self) -> bool {
        !self.meter.paused
    }

    /// Begins work that is not counted, such as loading.
    pub(crate) fn pause_counting(&mut self) -> SavedCounters {
        let saved = SavedCounters(self.memory.counters(), self.meter);
        self.meter.paused = true;
        saved
    }

    /// Ends that work, and takes it off the counters.
    pub(crate) fn resume_counting(&mut self, SavedCounters(aip, meter): SavedCounters) {
        self.memory.set_counters(aip);
        self.meter = meter;
    }

    /// Runs `action`, and leaves the counters as they were.
    pub fn uncounted<T>(&mut self, action: impl FnOnce(&mut Heap) -> T) -> T {
        let saved = self.pause_counting();
        let result = action(self);
        self.resume_counting(saved);
        result
    }
}
