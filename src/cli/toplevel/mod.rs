//! The toplevel: reads queries, from a terminal or a pipe, and shows their answers.

mod answers;
mod input;
mod terminal;
#[cfg(unix)]
mod tty;

use std::io::{self, IsTerminal};

use aip_runtime::{Machine, Query, Stop};
use aipsim::Atom;

use super::Failure;
use super::session::Session;
use answers::Question;
use input::{Input, Pipe};
use terminal::Terminal;

pub fn run(session: &mut Session) -> Result<(), Failure> {
    if !io::stdin().is_terminal() {
        return converse(session, &mut Pipe);
    }
    let mut terminal = Terminal::new(&mut session.machine)?;
    let version = env!("CARGO_PKG_VERSION");
    session.machine.streams.write_error(&format!(
        "aipl {version}. Type help. for help, and halt. or Ctrl-D to leave.\n\n"
    ));
    converse(session, &mut terminal)
}

fn converse(session: &mut Session, input: &mut impl Input) -> Result<(), Failure> {
    while session.halted.is_none() {
        session.machine.streams.flush_all()?;
        let Some(text) = input.query(&mut session.machine)? else {
            break;
        };
        let machine = &mut session.machine;
        let question = match machine.read_goal("query", &text) {
            Ok(read) if read.term.root == Atom::END_OF_FILE.into() => break,
            Ok(read) => Question::new(machine, read),
            Err(diagnostic) => {
                machine.show(diagnostic);
                continue;
            }
        };
        let mut query = machine.open_query(&question.goal, Atom::SYSTEM);
        let ending = show_answers(machine, &question, &mut query, input);
        // Closing cuts the answers that were not wanted, which may run a cleanup that throws.
        let cleanup_ending = machine.close_query(query);
        match ending?.or(cleanup_ending) {
            None => {}
            Some(Stop::Interrupted) => {
                // Half of a term that `read/1` was waiting to finish must not reach the next read.
                input.discard_typed(machine);
                machine.streams.write_error("\n% The query was stopped.\n");
            }
            Some(Stop::Exception(exception)) => {
                start_line(machine)?;
                let diagnostic = machine.describe(&exception, None);
                machine.show(diagnostic);
            }
            Some(halt) => {
                session.stopped(halt);
                break;
            }
        }
        write(machine, "\n")?;
    }
    Ok(())
}

/// Shows answers for as long as they are wanted. Gives what stopped the query, if anything did.
fn show_answers(
    machine: &mut Machine,
    question: &Question,
    query: &mut Query,
    input: &mut impl Input,
) -> Result<Option<Stop>, Failure> {
    loop {
        let answer = match machine.next_answer(query) {
            Ok(true) => Some(question.answer(machine)),
            Ok(false) => None,
            Err(stop) => return Ok(Some(stop)),
        };
        start_line(machine)?;
        write(machine, answer.as_deref().unwrap_or("false"))?;
        if answer.is_none() || !machine.may_have_more(query) {
            let needs_space =
                answer.is_some_and(|answer| answer.ends_with(aip_compiler::syntax::is_symbol));
            write(machine, if needs_space { " .\n" } else { ".\n" })?;
            return Ok(None);
        }
        write(machine, " ")?;
        machine.streams.flush_all()?;
        if !input.wants_more(machine)? {
            write(machine, ".\n")?;
            return Ok(None);
        }
        write(machine, ";\n")?;
    }
}

fn write(machine: &mut Machine, text: &str) -> Result<(), Failure> {
    Ok(machine.streams.standard_output().write(text)?)
}

/// Ends the line that the program has left open.
fn start_line(machine: &mut Machine) -> Result<(), Failure> {
    if machine.streams.standard_output().column() > 0 {
        write(machine, "\n")
    } else {
        Ok(())
    }
}
