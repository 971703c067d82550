//! Errors and warnings for people, and their layout as text.

mod excerpt;

use crate::sources::Place;
use excerpt::LineIndexes;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Severity {
    Warning,
    Error,
}

/// Something that the user should know.
#[derive(Clone, Debug)]
pub struct Diagnostic {
    pub severity: Severity,
    pub message: String,
    pub hint: Option<String>,
    pub place: Option<Place>,
}

/// Where diagnostics go.
#[derive(Debug, Default)]
pub struct Diagnostics {
    /// How many errors have been reported.
    pub errors: usize,
    /// If set, diagnostics are kept here and not printed.
    pub collected: Option<Vec<Diagnostic>>,
    lines: LineIndexes,
}

impl Diagnostics {
    /// The line and column at which a place starts, both counted from 1.
    pub fn line_and_column(&mut self, place: &Place) -> (usize, usize) {
        self.lines.locate(place)
    }

    /// A diagnostic as whole lines of text, with the source line if it has a place.
    pub fn render(&mut self, diagnostic: &Diagnostic, colour: bool) -> String {
        match &diagnostic.place {
            Some(place) => {
                excerpt::with_source(diagnostic, place, self.lines.locate(place), colour)
            }
            None => excerpt::without_source(diagnostic, colour),
        }
    }
}
