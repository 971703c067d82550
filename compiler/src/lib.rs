//! Prolog text to WAM code for the AIP.

mod assembler;
mod builtins;
mod driver;
mod listing;
mod passes;
mod program;

pub use assembler::{Assembled, AssemblyError, assemble};
pub use builtins::routine;
pub use driver::compile;
pub use listing::{Line, LineKind, listing};
pub use passes::Passes;
pub use program::{Compiled, Definition, Program, ROUTINES, SourceClause, TooLarge};
pub mod syntax;
