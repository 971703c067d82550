//! Queries from a terminal: line editing, history, completion and single keys.

use std::io;
use std::path::PathBuf;

use aip_compiler::syntax::{EndFinder, ReadOptions, is_alphanumeric};
use aip_runtime::{Context, Machine, Stop};
use aipsim::{Atom, Cell, Terms};
use console::{Key, Term};
use rustyline::completion::Completer;
use rustyline::error::ReadlineError;
use rustyline::history::DefaultHistory;
use rustyline::{CompletionType, Config, Editor};

use super::input::Input;
use crate::cli::Failure;
use crate::cli::ctrl_c::CtrlC;

pub struct Terminal {
    editor: Editor<Names, DefaultHistory>,
    history: Option<PathBuf>,
    ctrl_c: CtrlC,
}

/// The names that Tab completes, in order.
struct Names(Vec<String>);

impl Completer for Names {
    type Candidate = String;

    fn complete(
        &self,
        line: &str,
        end: usize,
        _: &rustyline::Context,
    ) -> rustyline::Result<(usize, Vec<String>)> {
        let start = line[..end].trim_end_matches(is_alphanumeric).len();
        let matching = self
            .0
            .iter()
            .filter(|name| start < end && name.starts_with(&line[start..end]));
        Ok((start, matching.cloned().collect()))
    }
}

impl rustyline::hint::Hinter for Names {
    type Hint = String;
}
impl rustyline::highlight::Highlighter for Names {}
impl rustyline::validate::Validator for Names {}
impl rustyline::Helper for Names {}

fn trouble(error: impl std::fmt::Display) -> Failure {
    Failure::Message(format!("cannot use the terminal: {error}"))
}

/// Waits for one key. Enter gives a space, and Ctrl-C or Ctrl-D `None`.
fn key() -> io::Result<Option<char>> {
    let terminal = if Term::stderr().is_term() {
        Term::stderr()
    } else {
        Term::stdout()
    };
    Ok(match terminal.read_key_raw()? {
        Key::CtrlC | Key::Char('\u{4}') | Key::Unknown => None,
        Key::Char(character) => Some(character),
        Key::Tab => Some('\t'),
        _ => Some('\n'),
    })
}

fn trace_key(cx: &mut Context, goal: Cell) -> Result<bool, aip_runtime::Error> {
    let pressed = key().ok().flatten().ok_or(Stop::Interrupted)?;
    let pressed = cx
        .heap
        .atom(&if pressed == '\n' { ' ' } else { pressed }.to_string());
    Ok(cx.heap.unify(cx.heap.argument(goal, 0), pressed))
}

impl Terminal {
    pub fn new(machine: &mut Machine) -> Result<Terminal, Failure> {
        #[cfg(unix)]
        let restore = {
            super::tty::make_reads_interruptible(machine);
            super::tty::restorer()
        };
        #[cfg(not(unix))]
        let restore = || ();
        let ctrl_c = CtrlC::handle(&machine.interrupter, restore).map_err(trouble)?;
        let defined = machine.define_foreign(Atom::SYSTEM, "$trace_key", 1, Box::new(trace_key));
        defined.map_err(|_| trouble("the program has taken the tracer's name"))?;
        let config = Config::builder()
            .completion_type(CompletionType::List)
            .max_history_size(1000)
            .map_err(trouble)?;
        let mut editor = Editor::with_config(config.build()).map_err(trouble)?;
        let history = std::env::home_dir().map(|home| home.join(".aipl_history"));
        if let Some(path) = &history {
            // The file does not exist the first time, and the toplevel works without.
            let _ = editor.load_history(path);
        }
        Ok(Terminal {
            editor,
            history,
            ctrl_c,
        })
    }

    fn remember(&mut self, query: &str) {
        let _ = self.editor.add_history_entry(query.trim_end());
        if let Some(path) = &self.history {
            let _ = self.editor.append_history(path);
        }
    }
}

impl Input for Terminal {
    fn query(&mut self, machine: &mut Machine) -> Result<Option<String>, Failure> {
        self.ctrl_c.reset();
        let Context { heap, database, .. } = &mut **machine;
        let mut names: Vec<String> = database
            .visible_predicates(&mut heap.atoms)
            .into_iter()
            .map(|(name, _)| name)
            .collect();
        names.sort_unstable();
        names.dedup();
        self.editor.set_helper(Some(Names(names)));
        machine.streams.standard_output().set_column(0);
        machine.streams.standard_input().drop_blank_rest();
        let options: &ReadOptions = &machine.syntax.read_options;
        let mut text = String::new();
        loop {
            match self
                .editor
                .readline(if text.is_empty() { "?- " } else { "|  " })
            {
                Ok(line) if text.is_empty() && line.trim().is_empty() => {}
                Ok(line) => text = text + &line + "\n",
                Err(ReadlineError::Interrupted) => text.clear(),
                Err(ReadlineError::Eof) => return Ok(None),
                Err(ReadlineError::Io(error)) if error.kind() == io::ErrorKind::InvalidData => {
                    text.clear()
                }
                Err(error) => return Err(trouble(error)),
            }
            // A stray quote hides the full stop, so the prompt would ask for more lines for ever. A
            // blank line after a full stop therefore ends the query, which gets its syntax error.
            let is_given_up = text.ends_with("\n\n") && text.trim_end().ends_with('.');
            if is_given_up
                || EndFinder::new(machine.syntax.operators.dialect()).is_complete(&text, options)
            {
                self.remember(&text);
                self.ctrl_c.reset();
                return Ok(Some(text));
            }
        }
    }

    fn discard_typed(&mut self, machine: &mut Machine) {
        machine.streams.standard_input().drop_decoded();
    }

    fn wants_more(&mut self, _: &mut Machine) -> Result<bool, Failure> {
        Ok(matches!(
            key().map_err(trouble)?,
            Some(';' | ' ' | 'n' | '\t')
        ))
    }
}
