//! Where queries come from, and the way of a pipe.

use aip_compiler::syntax::read_term;
use aip_runtime::Machine;

use crate::cli::Failure;

pub trait Input {
    /// The text of the next query; `None` at the end.
    fn query(&mut self, machine: &mut Machine) -> Result<Option<String>, Failure>;

    /// Whether another answer is asked for.
    fn wants_more(&mut self, machine: &mut Machine) -> Result<bool, Failure>;
}

/// Standard input that is no terminal. The queries may read from it too. A `;` after a query asks
/// for another answer, and anything else is the next query.
pub struct Pipe;

impl Input for Pipe {
    fn query(&mut self, machine: &mut Machine) -> Result<Option<String>, Failure> {
        // A `;` for an answer that turned out to be the last.
        while self.wants_more(machine)? {}
        let input = machine.streams.standard_input();
        let text = input.clause(&machine.read_options)?;
        let reading = read_term(
            text,
            0,
            &mut machine.aip.atoms,
            &machine.operators,
            &machine.read_options,
        );
        let query = text[..reading.end].to_owned();
        input.consume(reading.end);
        // What the query reads starts on the next line.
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
