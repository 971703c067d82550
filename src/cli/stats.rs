//! The counters of a run, as `--stats` reports them.

use aip_runtime::{CodeSize, Counters, Machine, TableCounts};
use serde::Serialize;

use super::arguments::StatsFormat;
use super::table::{aligned, grouped, share};

#[derive(Debug, clap::Args)]
pub struct StatsOption {
    /// Report the counters on standard error
    #[arg(long, value_name = "FORMAT", require_equals = true, num_args = 0..=1, default_missing_value = "table")]
    stats: Option<StatsFormat>,
}

impl StatsOption {
    /// Writes the counters, if they were asked for.
    pub fn report(&self, machine: &mut Machine) {
        if let Some(format) = self.stats {
            let report = Stats::of(machine).render(format);
            machine.streams.write_error(&report);
        }
    }
}

#[derive(Clone, Debug, Serialize)]
struct Tabled {
    predicate: String,
    #[serde(flatten)]
    counts: TableCounts,
}

#[derive(Clone, Debug, Serialize)]
pub struct Stats {
    #[serde(flatten)]
    pub counters: Counters,
    pub code: CodeSize,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    tables: Vec<Tabled>,
}

impl Stats {
    pub fn of(machine: &mut Machine) -> Stats {
        let tables = machine.table_counts().into_iter();
        Stats {
            tables: tables
                .map(|(predicate, counts)| Tabled { predicate, counts })
                .collect(),
            counters: machine.heap.counters(),
            code: machine.code_size(),
        }
    }

    pub fn render(&self, format: StatsFormat) -> String {
        if format == StatsFormat::Json {
            return serde_json::to_string(self).expect("numbers are valid JSON") + "\n";
        }
        let (counters, cycles) = (&self.counters, self.counters.cycles);
        let row = |name: &str, value: u64| vec![name.to_owned(), grouped(value)];
        let part =
            |name: &str, value: u64| [row(name, value), vec![share(value, cycles.total)]].concat();
        let mut rows = vec![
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
        ];
        if self.code.cold_predicates > 0 {
            rows.push(row("cold predicates", self.code.cold_predicates));
        }
        aligned(&rows) + &self.tables_text()
    }

    /// The counts of the tabled predicates after an empty line, or nothing if there are none.
    pub fn tables_text(&self) -> String {
        if self.tables.is_empty() {
            return String::new();
        }
        let heading = ["tables", "subgoals", "answers", "bytes"]
            .map(String::from)
            .to_vec();
        let row = |Tabled { predicate, counts }: &Tabled| {
            let numbers = [counts.subgoals, counts.answers, counts.bytes].map(grouped);
            [std::slice::from_ref(predicate), &numbers[..]].concat()
        };
        let rows = std::iter::once(heading).chain(self.tables.iter().map(row));
        format!("\n{}", aligned(&Vec::from_iter(rows)))
    }
}
