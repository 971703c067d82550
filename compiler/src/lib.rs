//! Prolog text to WAM code for the AIP.

mod assembler;
mod builtins;
mod clause;
mod dispatch;
mod driver;
mod generate;
mod guards;
mod index;
mod inline;
mod layout;
mod listing;
mod lower;
mod occurrences;
mod passes;
mod place;
mod program;
mod regalloc;
mod select;
mod shallow;
mod types;
mod unfold;

pub use assembler::{Assembled, AssemblyError, assemble};
pub use builtins::routine;
pub use driver::compile;
pub use listing::{Line, LineKind, listing};
pub use passes::Passes;
pub use program::{Compiled, Definition, Program, ROUTINES, SourceClause, TooLarge};
pub mod syntax;
