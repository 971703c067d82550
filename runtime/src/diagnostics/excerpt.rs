//! Lays out a diagnostic with its source line, at a cost that does not grow with the file or line.

use std::rc::{Rc, Weak};

use ariadne::{Color, Config, Fmt, Label, Report, ReportKind, Source};

use super::{Diagnostic, Severity};
use crate::sources::{Place, SourceFile};

/// The line and column are noted every so many bytes.
const STRIDE: usize = 4096;
/// Of a long line, so many characters are shown before the place, and as many from it on.
const CONTEXT: usize = 100;

/// A line and a column, both counted from 1.
type Position = (usize, usize);

/// For each file that has had a diagnostic, the position at each multiple of [`STRIDE`].
#[derive(Debug, Default)]
pub(super) struct LineIndexes(Vec<(Weak<SourceFile>, Vec<Position>)>);

impl LineIndexes {
    pub fn locate(&mut self, place: &Place) -> Position {
        let file = Rc::downgrade(&place.file);
        self.0.retain(|index| index.0.strong_count() > 0);
        let index = self
            .0
            .iter()
            .position(|index| index.0.ptr_eq(&file))
            .unwrap_or_else(|| {
                self.0.push((file, vec![(1, 1)]));
                self.0.len() - 1
            });
        let (marks, text) = (&mut self.0[index].1, place.file.text.as_bytes());
        let offset = start_of(place);
        for block in marks.len() - 1..offset / STRIDE {
            marks.push(advance(marks[block], &text[block * STRIDE..][..STRIDE]));
        }
        advance(
            marks[offset / STRIDE],
            &text[offset - offset % STRIDE..offset],
        )
    }
}

fn advance(position: Position, bytes: &[u8]) -> Position {
    bytes
        .iter()
        .fold(position, |(line, column), byte| match byte {
            b'\n' => (line + 1, 1),
            // These only continue a character.
            0x80..0xc0 => (line, column),
            _ => (line, column + 1),
        })
}

/// A place at the very end of a file is shown at the end of the last line that has text.
fn start_of(place: &Place) -> usize {
    let text = &place.file.text;
    if place.span.start >= text.len() {
        text.trim_end().len()
    } else {
        text.floor_char_boundary(place.span.start)
    }
}

/// Keeps control characters of the source away from the terminal.
fn printable(character: char) -> char {
    let breaks_line = matches!(character, '\u{2028}' | '\u{2029}' | '\u{ffff}');
    if character.is_control() && character != '\t' || breaks_line {
        char::REPLACEMENT_CHARACTER
    } else {
        character
    }
}

/// The characters up to a line break, ending in an ellipsis if they are too many.
fn clip(characters: impl Iterator<Item = char>) -> Vec<char> {
    let line = characters.take_while(|character| !matches!(character, '\n' | '\r'));
    let mut shown: Vec<char> = line.take(CONTEXT + 1).map(printable).collect();
    if let Some(last) = shown.get_mut(CONTEXT) {
        *last = '…';
    }
    shown
}

fn style(severity: Severity) -> (ReportKind<'static>, Color) {
    match severity {
        Severity::Warning => (ReportKind::Warning, Color::Yellow),
        Severity::Error => (ReportKind::Error, Color::Red),
    }
}

fn headline(diagnostic: &Diagnostic, colour: bool) -> String {
    let (kind, tint) = style(diagnostic.severity);
    let title = format!("{kind}:").fg(colour.then_some(tint));
    format!("{title} {}\n", diagnostic.message)
}

pub(super) fn without_source(diagnostic: &Diagnostic, colour: bool) -> String {
    let hint = diagnostic
        .hint
        .as_ref()
        .map(|hint| format!("  Help: {hint}\n"));
    headline(diagnostic, colour) + &hint.unwrap_or_default()
}

pub(super) fn with_source(
    diagnostic: &Diagnostic,
    place: &Place,
    (line, column): Position,
    colour: bool,
) -> String {
    let (name, text, start) = (place.file.name.as_str(), &place.file.text, start_of(place));
    let (before, after) = (
        clip(text[..start].chars().rev()),
        clip(text[start..].chars()),
    );
    let marked = text[start..]
        .char_indices()
        .take(after.len())
        .filter(|at| start + at.0 < place.span.end);
    let span = (name, before.len()..before.len() + marked.count().max(1));
    // The space gives the mark something to point at when the place is the end of the line.
    let padding = after.is_empty().then_some(&' ');
    let excerpt: String = before.iter().rev().chain(&after).chain(padding).collect();
    let (kind, tint) = style(diagnostic.severity);
    let label = Label::new(span.clone())
        .with_message("here")
        .with_color(tint);
    let config = Config::new().with_color(colour);
    let mut report = Report::build(kind, span)
        .with_config(config)
        .with_label(label);
    report.with_helps(&diagnostic.hint);
    let mut bytes = Vec::new();
    // Writing to a vector cannot fail.
    _ = report
        .finish()
        .write((name, Source::from(excerpt)), &mut bytes);
    let [shown, real] =
        [(1, before.len() + 1), (line, column)].map(|at| format!("{name}:{}:{}", at.0, at.1));
    let frame = String::from_utf8_lossy(&bytes).replacen(&shown, &real, 1);
    headline(diagnostic, colour) + &renumber(&frame, line)
}

/// The report takes the excerpt for line 1. This drops its headline and corrects its margin.
fn renumber(frame: &str, line: usize) -> String {
    const SOURCE_ROW: usize = 3;
    let indent = " ".repeat(line.ilog10() as usize);
    let rows = frame
        .lines()
        .enumerate()
        .skip(1)
        .map(|(index, row)| match index {
            SOURCE_ROW => row.replacen("1 │", &format!("{line} │"), 1) + "\n",
            _ => format!("{indent}{}\n", row.trim_end()),
        });
    rows.collect()
}

#[cfg(test)]
mod tests {
    use super::super::Diagnostics;
    use super::*;

    fn render(text: String, start: usize) -> String {
        let file = Rc::new(SourceFile {
            name: "a.pl".into(),
            text,
        });
        let place = Some(Place {
            file,
            span: start..start + 1,
        });
        let diagnostic = Diagnostic {
            severity: Severity::Error,
            message: "bad".into(),
            hint: None,
            place,
        };
        Diagnostics::default().render(&diagnostic, false)
    }

    #[test]
    fn columns_count_characters_and_lines_are_found_far_into_a_file() {
        let text = "fact(é).\n".repeat(5000) + "é(x y).\n";
        let shown = render(text.clone(), text.find('y').unwrap());
        assert!(
            shown.contains("a.pl:5001:5") && shown.contains("5001 │ é(x y)."),
            "{shown}"
        );
        assert!(!shown.contains('\x1b'));
    }

    #[test]
    fn a_huge_line_is_clipped_and_keeps_its_column() {
        let shown = render("a".repeat(100_000), 50_000);
        assert!(
            shown.contains("a.pl:1:50001") && shown.len() < 1000,
            "{shown}"
        );
    }

    #[test]
    fn the_end_of_a_file_is_shown_on_its_last_line() {
        assert!(render("a.\nb(\n".into(), 6).contains("a.pl:2:3"));
        assert!(render(String::new(), 0).contains("a.pl:1:1"));
    }
}
