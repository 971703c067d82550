//! Reads AIP assembly: listings, hand-written code and the routines.

use aipsim::{Atoms, Code, ProcedureKey};

/// One assembled predicate.
#[derive(Clone, Debug)]
pub struct Assembled {
    pub key: ProcedureKey,
    pub code: Code,
    /// The line of each instruction, counting from 1.
    pub lines: Vec<usize>,
}

/// What is wrong with a text, and where.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("line {line}: {message}")]
pub struct AssemblyError {
    pub line: usize,
    pub message: String,
}

/// Assembles every `procedure` of a text. The code is not verified.
pub fn assemble(_text: &str, _atoms: &mut Atoms) -> Result<Vec<Assembled>, AssemblyError> {
    Ok(Vec::new())
}
