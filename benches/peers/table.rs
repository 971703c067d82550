//! The measurements, and their form as a Markdown table.

use crate::systems::System;

pub struct Row {
    pub name: String,
    pub repeats: u64,
    /// One time for each system of the table.
    pub seconds: Vec<f64>,
}

impl Row {
    /// How many times as long as aipl a system takes.
    pub fn ratio(&self, column: usize) -> f64 {
        self.seconds[column] / self.seconds[0]
    }
}

pub struct Table {
    heading: &'static str,
    /// aipl comes first.
    pub systems: Vec<System>,
    pub rows: Vec<Row>,
}

impl Table {
    /// An empty table of those systems that are installed.
    pub fn new(heading: &'static str, systems: &[System]) -> Table {
        let systems = systems
            .iter()
            .copied()
            .filter(|system| system.is_installed())
            .collect();
        Table {
            heading,
            systems,
            rows: Vec::new(),
        }
    }

    fn mean_ratio(&self, column: usize) -> f64 {
        let logarithms: f64 = self.rows.iter().map(|row| row.ratio(column).ln()).sum();
        (logarithms / self.rows.len() as f64).exp()
    }

    pub fn markdown(&self, with_mean: bool) -> String {
        let line = |first: &str, second: &str, cell: &dyn Fn(usize) -> String| {
            let cells: Vec<String> = (0..self.systems.len()).map(cell).collect();
            format!("| {first} | {second} | {} |\n", cells.join(" | "))
        };
        if self.rows.is_empty() {
            return String::new();
        }
        let mut text = line(self.heading, "Repeats", &|column| {
            format!("`{}`", self.systems[column].name())
        });
        text += &line("---", "--:", &|_| "--:".into());
        for row in &self.rows {
            text += &line(
                &row.name,
                &row.repeats.to_string(),
                &|column| match column {
                    0 => format!("{:.0} ms", row.seconds[0] * 1e3),
                    _ => format!("{:.1}×", row.ratio(column)),
                },
            );
        }
        if with_mean {
            text += &line("**geometric mean**", "", &|column| match column {
                0 => String::new(),
                _ => format!("**{:.1}×**", self.mean_ratio(column)),
            });
            let worst = |column| {
                (self.rows.iter()).fold(f64::INFINITY, |least, row| least.min(row.ratio(column)))
            };
            text += &line("**worst**", "", &|column| match column {
                0 => String::new(),
                _ => format!("**{:.1}×**", worst(column)),
            });
        }
        text
    }
}
