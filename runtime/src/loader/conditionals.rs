//! Conditional compilation: `:- if`, `elif`, `else` and `endif`.

use std::ops::Range;

use aipsim::{Term, Terms};

use super::Loader;
use crate::diagnostics::Severity;
use crate::error::Error;

#[derive(Clone, Copy, PartialEq)]
enum Branch {
    Taken,
    /// No branch has been taken so far.
    Waiting,
    /// An earlier branch was taken, or the whole conditional is skipped.
    Over,
}

pub(super) struct Conditional {
    branch: Branch,
    span: Range<usize>,
}

impl Loader {
    pub(super) fn is_skipping(&mut self) -> bool {
        self.load_state()
            .conditionals
            .last()
            .is_some_and(|open| open.branch != Branch::Taken)
    }

    /// Tells whether the term was one of the four directives.
    pub(super) fn handle_conditional(&mut self, term: &Term) -> Result<bool, Error> {
        let Some((goal, functor)) = self
            .directive_goal(term)
            .and_then(|goal| Some((goal, term.record.functor(goal)?)))
        else {
            return Ok(false);
        };
        let name = match (self.engine.cx.heap.text(functor.name()), functor.arity()) {
            ("if", 1) => "if",
            ("elif", 1) => "elif",
            ("else", 0) => "else",
            ("endif", 0) => "endif",
            _ => return Ok(false),
        };
        let skipping = self.is_skipping();
        let load = self.load_state();
        if name == "if" {
            let branch = if skipping {
                Branch::Over
            } else {
                Branch::Waiting
            };
            load.conditionals.push(Conditional {
                branch,
                span: load.span.clone(),
            });
        }
        let Some(open) = load.conditionals.last_mut() else {
            self.report_here(Severity::Error, format!(":- {name} without :- if"), None);
            return Ok(true);
        };
        match (name, open.branch) {
            ("endif", _) => drop(load.conditionals.pop()),
            (_, Branch::Taken | Branch::Over) => open.branch = Branch::Over,
            ("else", Branch::Waiting) => open.branch = Branch::Taken,
            (_, Branch::Waiting) => {
                let condition = Term {
                    record: term.record.clone(),
                    root: term.record.argument(goal, 0),
                };
                let module = load.module;
                let condition = self.expand_condition(condition)?;
                if self.run_once(&condition, module)?
                    && let Some(open) = self.load_state().conditionals.last_mut()
                {
                    open.branch = Branch::Taken;
                }
            }
        }
        Ok(true)
    }

    /// Reports the conditionals that a file leaves open, beyond the `outer` ones.
    pub(super) fn close_conditionals(&mut self, outer: usize) {
        let conditionals = &mut self.load_state().conditionals;
        for open in conditionals.split_off(outer.min(conditionals.len())) {
            self.load_state().span = open.span;
            self.report_here(Severity::Error, ":- if without :- endif".to_owned(), None);
        }
    }
}
