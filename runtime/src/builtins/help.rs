//! Help on predicates, drawn from the builtin tables and the libraries' mode lines.

use aip_compiler::syntax::write_atom;
use aipsim::{Atom, Cell};

use super::Run::InContext;
use super::{Builtin, TOPICS};
use crate::context::Context;
use crate::database::{LIBRARIES, Role};
use crate::error::Outcome;

#[rustfmt::skip]
pub(super) const TABLE: &[Builtin] = &[
    Builtin::extra("help", "", "Says how to use the toplevel.", InContext(|cx, _| show(cx, INTRODUCTION))),
    Builtin::extra("help", "+What", "Describes the predicates with a name, or a Name/Arity.", InContext(help)),
    Builtin::extra("apropos", "+Word", "Describes the predicates whose name or description has a word.", InContext(apropos)),
];

const INTRODUCTION: &str = "\
End a query with a full stop. After an answer, ; asks for the next and Enter stops.
  [file].          load file.pl           make.            load changed files again
  listing(name).   show a predicate       trace, Goal.     step through a goal
  help(name).      describe a predicate   apropos(word).   search the descriptions
  time(Goal).      count a goal's cycles  halt.            leave, as does Ctrl-D
Ctrl-C stops a running goal. Tab completes a name.
";

/// One documented predicate.
#[derive(Clone, Debug)]
pub struct HelpEntry {
    /// The title of a builtin table, or `library(Name)`.
    pub topic: String,
    pub name: String,
    /// A call with its modes, as in `atom_length(+Atom, ?Length)`.
    pub usage: String,
    pub arity: usize,
    pub summary: String,
    pub iso: bool,
}

/// Every builtin, and then every library predicate that has a mode line.
pub fn help_entries() -> Vec<HelpEntry> {
    let builtins = TOPICS.iter().flat_map(|&(topic, table)| {
        table
            .iter()
            .map(move |builtin| builtin_entry(topic, builtin))
    });
    let public = LIBRARIES
        .iter()
        .filter(|library| library.role != Role::Internal);
    let mut all: Vec<HelpEntry> = builtins
        .chain(public.flat_map(|library| library_entries(library.name, library.text)))
        .collect();
    all.retain(|entry| !entry.name.starts_with('$'));
    all
}

fn builtin_entry(topic: &str, builtin: &Builtin) -> HelpEntry {
    let mut usage = String::new();
    write_atom(&mut usage, builtin.name);
    if builtin.arity > 0 {
        usage = format!("{usage}({})", builtin.modes);
    }
    HelpEntry {
        topic: topic.into(),
        name: builtin.name.into(),
        usage,
        arity: builtin.arity,
        summary: builtin.help.into(),
        iso: builtin.iso,
    }
}

/// Reads each run of `%!` lines, and the comment lines that follow it.
fn library_entries(library: &str, text: &str) -> Vec<HelpEntry> {
    let mut entries: Vec<HelpEntry> = Vec::new();
    let (mut first_open, mut is_described) = (0, false);
    for line in text.lines() {
        if let Some(usage) = line.strip_prefix("%!") {
            if std::mem::take(&mut is_described) {
                first_open = entries.len();
            }
            entries.push(mode_line_entry(library, usage.trim().trim_end_matches('.')));
        } else if let Some(words) = line
            .strip_prefix('%')
            .map(str::trim)
            .filter(|words| !words.is_empty())
        {
            is_described = true;
            for entry in &mut entries[first_open..] {
                entry.summary = format!("{} {words}", entry.summary).trim().to_owned();
            }
        } else {
            first_open = entries.len();
        }
    }
    entries
}

fn mode_line_entry(library: &str, usage: &str) -> HelpEntry {
    let call = usage.rsplit_once(" is ").map_or(usage, |(call, _)| call);
    let (name, arguments) = call
        .split_once('(')
        .filter(|(name, _)| !name.is_empty())
        .unwrap_or((call, ""));
    let arity = if arguments.is_empty() {
        0
    } else {
        1 + arguments.matches(',').count()
    };
    HelpEntry {
        topic: format!("library({library})"),
        name: name
            .strip_suffix("//")
            .unwrap_or(name)
            .trim_matches('\'')
            .into(),
        usage: usage.into(),
        arity: arity + 2 * usize::from(call.ends_with("//")),
        summary: String::new(),
        iso: false,
    }
}

fn show(cx: &mut Context, text: &str) -> Outcome {
    let text = cx.heap.atom(text);
    let goal = cx.heap.structure("write", &[text])?;
    cx.tail_call(goal)
}

fn describe(cx: &mut Context, asked: &str, wanted: impl Fn(&HelpEntry) -> bool) -> Outcome {
    let paragraph = |entry: HelpEntry| {
        format!(
            "{}   [{}]\n    {}\n",
            entry.usage, entry.topic, entry.summary
        )
    };
    let text: String = help_entries()
        .into_iter()
        .filter(wanted)
        .map(paragraph)
        .collect();
    if text.is_empty() {
        return show(
            cx,
            &format!("Nothing is documented under {asked}. Try apropos(Word).\n"),
        );
    }
    show(cx, &text)
}

fn help(cx: &mut Context, what: &[Cell]) -> Outcome {
    let (name, arity) = match cx.heap.parts(what[0], Atom::SLASH) {
        Some([name, arity]) => (name, arity.as_integer()),
        None => (what[0], None),
    };
    let (name, asked) = (
        cx.heap.text(cx.heap.atom_argument(name)?).to_owned(),
        cx.brief(&cx.heap, what[0]),
    );
    describe(cx, &asked, |entry| {
        entry.name == name && arity.is_none_or(|arity| arity == entry.arity as i64)
    })
}

fn apropos(cx: &mut Context, word: &[Cell]) -> Outcome {
    let word = cx.heap.text(cx.heap.atom_argument(word[0])?).to_lowercase();
    describe(cx, &word, |entry| {
        entry.name.contains(&word) || entry.summary.to_lowercase().contains(&word)
    })
}
