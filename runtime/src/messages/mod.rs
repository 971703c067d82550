//! Errors and warnings for people.

mod describe;
mod excerpt;
mod hints;

use std::io::{self, IsTerminal};
use std::ops::Range;
use std::rc::Rc;

use crate::{Machine, Origin, SourceFile};
use excerpt::LineIndexes;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Severity {
    Warning,
    Error,
}

/// A stretch of a source file, in bytes of its decoded text.
#[derive(Clone, Debug)]
pub struct Place {
    pub file: Rc<SourceFile>,
    pub span: Range<usize>,
}

impl Place {
    /// Where a clause stands.
    pub fn of(machine: &Machine, origin: &Origin) -> Place {
        let file = machine.source_file(origin.file).clone();
        let within = |offset: u32| file.text.floor_char_boundary(offset as usize);
        let span = within(origin.span.start)..within(origin.span.end);
        Place { file, span }
    }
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

impl Machine {
    /// Counts a diagnostic if it is an error, and prints or collects it.
    pub fn report(&mut self, diagnostic: Diagnostic) {
        self.diagnostics.errors += usize::from(diagnostic.severity == Severity::Error);
        self.show(diagnostic);
    }

    /// As [`Machine::report`], but it leaves the count of errors, and so the exit status, alone.
    pub fn show(&mut self, diagnostic: Diagnostic) {
        if let Some(collected) = &mut self.diagnostics.collected {
            return collected.push(diagnostic);
        }
        let refused = std::env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty());
        let text = self
            .diagnostics
            .render(&diagnostic, !refused && io::stderr().is_terminal());
        self.streams.write_error(&text);
    }
}
