//! The counters of a run, as `--stats` reports them.

use aip_runtime::{CodeSize, Counters, Machine};
use serde::Serialize;

use super::arguments::StatsFormat;
use super::table::{aligned, grouped};

#[derive(Clone, Copy, Debug, Serialize)]
pub struct Stats {
    #[serde(flatten)]
    pub counters: Counters,
    pub code: CodeSize,
}

impl Stats {
    pub fn of(machine: &mut Machine) -> Stats {
        Stats {
            counters: machine.counters(),
            code: machine.code_size(),
        }
    }

    pub fn render(&self, format: StatsFormat) -> String {
        if format == StatsFormat::Json {
            return serde_json::to_string(self).expect("numbers are valid JSON") + "\n";
        }
        let (counters, cycles) = (&self.counters, self.counters.cycles);
        let row = |name: &str, value: u64| vec![name.to_owned(), grouped(value)];
        let part = |name: &str, value: u64| {
            let share = format!("{:.1}%", 100.0 * value as f64 / cycles.total.max(1) as f64);
            [row(name, value), vec![share]].concat()
        };
        aligned(&[
            row("cycles", cycles.total),
            part("  AIP", cycles.aip),
            part("  host", cycles.host),
            part("  transfer", cycles.transfer),
            part("  collector", cycles.gc),
            row("instructions", counters.instructions),
            row("inferences", counters.inferences),
            row("transfers", counters.transfers),
            row("choice points", counters.choicepoints),
            row("code bytes", self.code.bytes),
            row("code instructions", self.code.instructions),
        ])
    }
}
