//! Errors and warnings for people.

use std::ops::Range;
use std::rc::Rc;

use crate::{Exception, Machine, SourceFile};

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
}

impl Machine {
    pub fn report(&mut self, diagnostic: Diagnostic) {
        self.diagnostics.errors += usize::from(diagnostic.severity == Severity::Error);
        match &mut self.diagnostics.collected {
            Some(collected) => collected.push(diagnostic),
            None => self
                .streams
                .write_error(&format!("{}\n", diagnostic.message)),
        }
    }

    /// Says in words what an uncaught exception means.
    pub fn describe(&mut self, exception: &Exception, place: Option<Place>) -> Diagnostic {
        let message = self.brief(&exception.ball.term.record, exception.ball.term.root);
        Diagnostic {
            severity: Severity::Error,
            message,
            hint: None,
            place,
        }
    }
}
