//! AIP assembly: `listing` writes code as text, and `assembler` reads it back.

mod assembler;
mod labels;
mod listing;
mod operands;
mod token;

lalrpop_util::lalrpop_mod!(
    #[allow(clippy::all)]
    line,
    "/assembly/line.rs"
);

pub use assembler::{Assembled, AssemblyError, assemble};
pub use labels::each_label;
pub use listing::{
    InstructionWriter, Line, LineKind, atom_text, condition_name, listing, tags_text,
};
