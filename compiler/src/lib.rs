//! Prolog text to WAM code for the AIP.

mod passes;
mod program;

pub use passes::Passes;
pub use program::{Compiled, Definition, Program, ROUTINES, SourceClause, TooLarge};
