//! Draws a table as an SVG bar chart of speeds.

use crate::systems::System;
use crate::table::Table;

const WIDTH: usize = 720;
const LABELS: usize = 110;
const FULL_BAR: f64 = 540.0;
const BAR: usize = 11;
const GAP: usize = 12;
const TOP: usize = 62;

fn colour(system: System) -> &'static str {
    match system {
        System::Aipl => "#0b62a4",
        System::Emulator => "#8fbfe0",
        System::Gplc => "#d9822b",
        System::Swipl => "#7a7a7a",
    }
}

fn bar(x: usize, y: usize, width: f64, system: System) -> String {
    let (height, fill) = (BAR - 1, colour(system));
    format!(r#"<rect x="{x}" y="{y}" width="{width:.1}" height="{height}" fill="{fill}"/>"#)
}

fn text(x: usize, y: usize, style: &str, words: &str) -> String {
    format!(r#"<text x="{x}" y="{y}" {style}>{words}</text>"#)
}

pub fn draw(table: &Table) -> String {
    let group = table.systems.len() * BAR + GAP;
    let height = TOP + table.rows.len() * group;
    let title = "Speed, as a share of the fastest system's on each program";
    let mut parts = vec![
        format!(
            r#"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {WIDTH} {height}" width="{WIDTH}" font-family="sans-serif" font-size="12">"#
        ),
        format!(r#"<title>{title}</title><rect width="100%" height="100%" fill="white"/>"#),
        text(LABELS, 22, r#"font-size="14" font-weight="bold""#, title),
    ];
    let mut x = LABELS;
    for &system in &table.systems {
        parts.extend([
            bar(x, 36, 10.0, system),
            text(x + 15, 45, "", system.name()),
        ]);
        x += 45 + 6 * system.name().len();
    }
    for (number, row) in table.rows.iter().enumerate() {
        let top = TOP + number * group;
        parts.push(text(
            LABELS - 8,
            top + (group - GAP) / 2 + 4,
            r#"text-anchor="end""#,
            &row.name,
        ));
        let fastest = row.seconds.iter().copied().fold(f64::INFINITY, f64::min);
        for (column, &system) in table.systems.iter().enumerate() {
            let (share, y) = (fastest / row.seconds[column], top + column * BAR);
            let end = LABELS + (share * FULL_BAR) as usize + 4;
            parts.push(bar(LABELS, y, share * FULL_BAR, system));
            parts.push(text(
                end,
                y + BAR - 2,
                r#"font-size="10""#,
                &format!("{:.0}%", share * 100.0),
            ));
        }
    }
    parts.join("\n") + "\n</svg>\n"
}
