//! Says in words what an exception means.

use aipsim::{Atom, Cell, Number, Terms, View};

use super::{Diagnostic, Place, Severity};
use crate::{Exception, Machine};

impl Machine {
    /// Says what an uncaught exception means, and in which predicate it arose.
    pub fn describe(&mut self, exception: &Exception, place: Option<Place>) -> Diagnostic {
        let caller = exception
            .raised_in
            .map(|functor| self.functor_text(functor));
        let (message, hint) = self.uncounted(|m| {
            let (top, ball) = (m.aip.state.h, &exception.ball.term);
            let ball = m.instantiate(&ball.record).cell(ball.root);
            let described = m
                .describe_error(ball, caller.as_deref())
                .unwrap_or_else(|| {
                    let origin = caller
                        .map(|caller| format!(" from {caller}"))
                        .unwrap_or_default();
                    (
                        format!("uncaught exception{origin}: {}", m.quoted(ball)),
                        None,
                    )
                });
            m.aip.state.h = top;
            described
        });
        Diagnostic {
            severity: Severity::Error,
            message,
            hint,
            place,
        }
    }

    /// The message and the hint for a term of the form `error(Formal, Context)`.
    pub(crate) fn describe_error(
        &mut self,
        ball: Cell,
        caller: Option<&str>,
    ) -> Option<(String, Option<String>)> {
        let [formal, context] = self.parts(ball, Atom::ERROR)?;
        let class = self.text(self.functor(formal)?.name()).to_owned();
        let is_bound = |term: &Cell| !matches!(self.view(*term), View::Variable(_));
        let [builtin, detail] = match self.parts_named(context, "context") {
            Some([builtin, detail]) => [builtin, detail].map(|part| Some(part).filter(is_bound)),
            None if self.parts::<2>(context, Atom::SLASH).is_some() => [Some(context), None],
            None => [None, Some(context).filter(is_bound)],
        };
        let builtin = builtin.map(|builtin| self.predicate_text(builtin));
        let origin = match (builtin.as_deref(), caller) {
            (Some(builtin), Some(caller)) if builtin != caller => {
                format!(" in {builtin}, called by {caller}")
            }
            (Some(only), _) | (_, Some(only)) => format!(" in {only}"),
            (None, None) => String::new(),
        };
        let detail = detail.map(|detail| match detail.as_atom() {
            Some(words) => format!(" ({})", self.text(words)),
            None => format!(" ({})", self.quoted(detail)),
        });
        let words = self.formal_words(&class, formal);
        let hint = self.hint(formal, builtin.as_deref());
        Some((
            format!("{class}{origin}: {words}{}", detail.unwrap_or_default()),
            hint,
        ))
    }

    fn formal_words(&self, class: &str, formal: Cell) -> String {
        let plain = |term: Cell| self.quoted(term).replace('_', " ");
        let arguments: Vec<Cell> = self
            .arguments(formal)
            .iter()
            .take(4)
            .map(|&term| self.deref(term))
            .collect();
        let kind = arguments
            .first()
            .and_then(|term| term.as_atom())
            .map_or("", |atom| self.text(atom));
        match (class, kind, &arguments[..]) {
            ("instantiation_error", _, []) => {
                "an argument is unbound, or has an unbound part, where a value is needed".into()
            }
            ("uninstantiation_error", _, &[found]) => {
                format!("expected an unbound variable, found {}", self.found(found))
            }
            ("type_error", "evaluable", &[_, found]) => format!(
                "{} is not a number or an arithmetic function",
                self.predicate_text(found)
            ),
            ("type_error", _, &[expected, found]) => format!(
                "expected {}, found {}",
                self.expectation(expected),
                self.found(found)
            ),
            ("domain_error", _, &[expected, found]) => format!(
                "expected {}, found {}",
                self.expectation(expected),
                self.quoted(found)
            ),
            ("existence_error", "procedure", &[_, missing]) => {
                format!("unknown predicate {}", self.predicate_text(missing))
            }
            ("existence_error", "source_sink", &[_, missing]) => {
                format!("there is no file {}", self.quoted(missing))
            }
            ("existence_error", _, &[kind, missing]) => {
                format!("there is no {} {}", plain(kind), self.quoted(missing))
            }
            ("existence_error", _, &[kind, missing, within]) => {
                format!(
                    "there is no {} {} in {}",
                    plain(kind),
                    self.quoted(missing),
                    self.quoted(within)
                )
            }
            ("permission_error", _, &[action, kind, culprit]) => {
                let action = match plain(action).as_str() {
                    "input" => "read from".into(),
                    "output" => "write to".into(),
                    other => other.to_owned(),
                };
                let kind = plain(kind)
                    .replace("source sink", "file")
                    .replace("past end of", "the end of");
                format!(
                    "it is not allowed to {action} {kind} {}",
                    self.predicate_text(culprit)
                )
            }
            ("evaluation_error", "zero_divisor", _) => "division by zero".into(),
            ("evaluation_error", "undefined", _) => {
                "the function has no value for these arguments".into()
            }
            ("evaluation_error", "float_overflow", _) => {
                "the result is too large for a float".into()
            }
            ("representation_error", "character_code", _) => {
                "no Unicode character has this code".into()
            }
            ("representation_error", "max_arity", _) => "too many arguments".into(),
            ("representation_error", _, &[limit]) => {
                format!("cannot represent this {}", plain(limit))
            }
            ("resource_error", _, &[resource]) => format!("out of {}", plain(resource)),
            ("syntax_error", "illegal_number", _) => "the text is not a number".into(),
            ("syntax_error", words, [_]) if !words.is_empty() => words.replace('_', " "),
            ("format", words, [_]) if !words.is_empty() => words.into(),
            ("code_error", _, []) => "an instruction cannot be executed".into(),
            ("system_error", _, []) => "the operating system reports a failure".into(),
            ("evaluation_error", _, &[what]) => plain(what),
            ("assertion_error", _, &[_, goal]) => format!("{} does not hold", self.quoted(goal)),
            _ => self.quoted(formal),
        }
    }

    /// A type or a domain, as a noun phrase.
    fn expectation(&self, kind: Cell) -> String {
        let name = self.quoted(kind);
        let phrase = match name.as_str() {
            "atomic" => "an atom or a number",
            "callable" => "an atom or a compound term",
            "compound" => "a compound term",
            "pair" => "a pair Key-Value",
            "not_less_than_zero" | "nonneg" => "an integer that is not negative",
            "not_less_than_one" => "an integer above zero",
            "acyclic_term" => "a term with no cycle",
            "predicate_indicator" => "Name/Arity",
            "prolog_flag" => "the name of a flag",
            "source_sink" => "the name of a file",
            "flag_value" => "a value that the flag can have",
            "text" => "text",
            _ if kind.is_compound() => return name,
            _ => {
                let article = if name.starts_with(['a', 'e', 'i', 'o', 'u']) {
                    "an"
                } else {
                    "a"
                };
                return format!("{article} {}", name.replace('_', " "));
            }
        };
        phrase.into()
    }

    /// A term with the name of its type.
    fn found(&self, term: Cell) -> String {
        let kind = match self.view(term) {
            View::Variable(_) => "the variable",
            View::Atom(_) => "the atom",
            View::Number(Number::Float(_)) => "the float",
            View::Number(_) => "the integer",
            View::Compound(_) => "the term",
        };
        format!("{kind} {}", self.quoted(term))
    }

    pub(crate) fn quoted(&self, term: Cell) -> String {
        self.brief(self, term)
    }

    /// As `quoted`, but an operator in `Name/Arity` gets no brackets.
    fn predicate_text(&self, term: Cell) -> String {
        self.indicated(term)
            .map_or_else(|| self.quoted(term), |functor| self.functor_text(functor))
    }
}
