//! Says in words what an exception means.

use aipsim::{Atom, Cell, Number, Terms, View};

use super::hints::hint;
use super::{dialect, indicated, libraries, quoted};
use crate::context::Context;
use crate::diagnostics::{Diagnostic, Severity};
use crate::error::Exception;
use crate::sources::Place;

/// Says what an uncaught exception means, and in which predicate it arose.
pub fn describe(cx: &mut Context, exception: &Exception, place: Option<Place>) -> Diagnostic {
    let caller = exception.raised_in.map(|it| cx.heap.functor_text(it));
    let (counters, trial) = (cx.heap.pause_counting(), cx.heap.memory.begin_trial());
    let ball = cx.heap.recall_ball(&mut exception.ball.clone());
    let (message, hint) = describe_error(cx, ball, caller.as_deref()).unwrap_or_else(|| {
        let origin = caller.map_or(String::new(), |caller| format!(" from {caller}"));
        let ball = quoted(cx, ball);
        (format!("uncaught exception{origin}: {ball}"), None)
    });
    cx.heap.memory.discard(trial);
    cx.heap.resume_counting(counters);
    Diagnostic {
        severity: Severity::Error,
        message,
        hint,
        place,
    }
}

/// The message and the hint for a term of the form `error(Formal, Context)`.
pub(crate) fn describe_error(
    cx: &mut Context,
    ball: Cell,
    caller: Option<&str>,
) -> Option<(String, Option<String>)> {
    let [formal, context] = cx.heap.parts(ball, Atom::ERROR)?;
    let class = cx.heap.text(cx.heap.functor(formal)?.name()).to_owned();
    let is_bound = |term: &Cell| !matches!(cx.heap.view(*term), View::Variable(_));
    let [builtin, detail] = match cx.heap.parts_named(context, "context") {
        Some([builtin, detail]) => [builtin, detail].map(|part| Some(part).filter(is_bound)),
        None if cx.heap.parts::<2>(context, Atom::SLASH).is_some() => [Some(context), None],
        None => [None, Some(context).filter(is_bound)],
    };
    let builtin = builtin.map(|builtin| match cx.heap.strip_module(Atom::USER, builtin) {
        (Atom::SYSTEM, plain) => predicate_text(cx, plain),
        _ => predicate_text(cx, builtin),
    });
    let origin = match (builtin.as_deref(), caller) {
        (Some(builtin), Some(caller)) if builtin != caller => {
            format!(" in {builtin}, called by {caller}")
        }
        (Some(only), _) | (_, Some(only)) => format!(" in {only}"),
        (None, None) => String::new(),
    };
    let detail = detail.map(|detail| match cx.heap.held_text(detail) {
        Ok(words) => cx.heap.contents(words).to_owned(),
        Err(_) => libraries::place_words(cx, detail).unwrap_or_else(|| quoted(cx, detail)),
    });
    let words = libraries::formal_words(cx, formal);
    let words = words.unwrap_or_else(|| formal_words(cx, &class, formal));
    let words = match detail {
        // `library(main)` words a mistake in a script's options itself.
        Some(detail) if class == "opt_error" => detail,
        Some(detail) => format!("{words} ({detail})"),
        None => words,
    };
    let hint = match hint(cx, formal, builtin.as_deref()) {
        hint if !dialect::is_no_error_in_swi(cx, formal, builtin.as_deref()) => hint,
        Some(hint) => Some(format!("{hint}; {}", dialect::NO_ERROR_IN_SWI)),
        None => Some(dialect::NO_ERROR_IN_SWI.into()),
    };
    Some((format!("{class}{origin}: {words}"), hint))
}

fn formal_words(cx: &Context, class: &str, formal: Cell) -> String {
    let plain = |term: Cell| quoted(cx, term).replace('_', " ");
    let arguments: Vec<Cell> = cx
        .heap
        .arguments(formal)
        .iter()
        .take(4)
        .map(|&term| cx.heap.deref(term))
        .collect();
    let kind = arguments
        .first()
        .and_then(|term| term.as_atom())
        .map_or("", |atom| cx.heap.text(atom));
    match (class, kind, &arguments[..]) {
        ("instantiation_error", _, []) => {
            "an argument is unbound, or has an unbound part, where a value is needed".into()
        }
        ("uninstantiation_error", _, &[found]) => {
            format!(
                "expected an unbound variable, found {}",
                with_kind(cx, found)
            )
        }
        ("type_error", "evaluable", &[_, found]) => format!(
            "{} is not a number or an arithmetic function",
            predicate_text(cx, found)
        ),
        ("type_error", _, &[expected, found]) => format!(
            "expected {}, found {}",
            expectation(cx, expected),
            with_kind(cx, found)
        ),
        ("domain_error", _, &[expected, found]) => format!(
            "expected {}, found {}",
            expectation(cx, expected),
            quoted(cx, found)
        ),
        ("existence_error", "procedure", &[_, missing]) => {
            format!("unknown predicate {}", predicate_text(cx, missing))
        }
        ("existence_error", "matching_rule", &[_, goal]) => {
            format!("no rule with => matches {}", quoted(cx, goal))
        }
        ("determinism_error", _, &[culprit, _, found, _]) => {
            let has_failed = found == Atom::FAIL.into();
            let what = if has_failed {
                "failed"
            } else {
                "left a choice point"
            };
            format!(
                "{} must succeed just once, but has {what}",
                predicate_text(cx, culprit)
            )
        }
        ("existence_error", "source_sink", &[_, missing]) => {
            format!("there is no file {}", quoted(cx, missing))
        }
        ("existence_error", _, &[kind, missing]) => {
            format!("there is no {} {}", plain(kind), quoted(cx, missing))
        }
        ("existence_error", _, &[kind, missing, within]) => {
            format!(
                "there is no {} {} in {}",
                plain(kind),
                quoted(cx, missing),
                quoted(cx, within)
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
                predicate_text(cx, culprit)
            )
        }
        ("evaluation_error", "zero_divisor", _) => "division by zero".into(),
        ("evaluation_error", "undefined", _) => {
            "the function has no value for these arguments".into()
        }
        ("evaluation_error", "float_overflow", _) => "the result is too large for a float".into(),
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
        ("format_argument_type", letter, &[_, found]) => {
            format!("~{letter} cannot write {}", with_kind(cx, found))
        }
        ("code_error", _, []) => "an instruction cannot be executed".into(),
        ("system_error", _, []) => "the operating system reports a failure".into(),
        ("evaluation_error", _, &[what]) => plain(what),
        ("assertion_error", _, &[_, goal]) => format!("{} does not hold", quoted(cx, goal)),
        _ => quoted(cx, formal),
    }
}

/// A type or a domain, as a noun phrase.
fn expectation(cx: &Context, kind: Cell) -> String {
    let name = quoted(cx, kind);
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
fn with_kind(cx: &Context, term: Cell) -> String {
    let kind = match cx.heap.view(term) {
        View::Variable(_) => "the variable",
        View::Atom(_) => "the atom",
        View::Number(Number::Float(_)) => "the float",
        View::Number(_) => "the integer",
        View::String => "the string",
        View::Compound(_) => "the term",
    };
    format!("{kind} {}", quoted(cx, term))
}

/// As `quoted`, but an operator in `Name/Arity` gets no brackets.
fn predicate_text(cx: &Context, term: Cell) -> String {
    indicated(&cx.heap, term)
        .map_or_else(|| quoted(cx, term), |functor| cx.heap.functor_text(functor))
}
