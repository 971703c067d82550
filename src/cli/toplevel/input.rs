//! The interface through which the toplevel gets its queries, and its implementation for a pipe.

use aip_compiler::syntax::read_term;
use aip_runtime::{Context, Machine};

use crate::cli::Failure;

pub trait Input {
    /// The text of the next query; `None` at the end.
    fn query(&mut self, machine: &mut Machine) -> Result<Option<String>, Failure>;

    /// Whether another answer is asked for.
    fn wants_more(&mut self, machine: &mut Machine) -> Result<bool, Failure>;

    /// Drops what was typed for a query that has been stopped. A pipe has nothing to drop, since
    /// what it holds are the next queries.
    fn discard_typed(&mut self, _: &mut Machine) {}
}

/// Standard input that is no terminal. The queries may read from it too. A `;` after a query asks
/// for another answer, and anything else is the next query.
pub struct Pipe;

impl Input for Pipe {
    fn query(&mut self, machine: &mut Machine) -> Result<Option<String>, Failure> {
        // Skips any `;` that asked for more after what turned out to be the last answer.
        while self.wants_more(machine)? {}
        let Context {
            heap,
            streams,
            syntax,
            ..
        } = &mut **machine;
        let (input, options) = (streams.standard_input(), &syntax.read_options);
        let text = input.clause(options, syntax.operators.dialect())?;
        let reading = read_term(text, 0, &mut heap.atoms, &syntax.operators, options);
        let query = text[..reading.end].to_owned();
        input.consume(reading.end);
        // If the query reads input, it should get the next line and not the end of this one.
        input.drop_blank_rest();
        Ok((!matches!(reading.outcome, Ok(None))).then_some(query))
    }

    fn wants_more(&mut self, machine: &mut Machine) -> Result<bool, Failure> {
        let input = machine.streams.standard_input();
        while let Some(next) = input
            .peek_char()?
            .filter(|&next| next.is_whitespace() || next == ';')
        {
            input.get_char()?;
            if next == ';' {
                return Ok(true);
            }
        }
        Ok(false)
    }
}
