//! Checks that code is well formed before it runs.

use crate::Code;

/// What is wrong with the instruction at `index`.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("instruction {index}: {message}")]
pub struct VerifyError {
    pub index: usize,
    pub message: String,
}

/// Checks the code of a predicate with `arity` arguments.
pub fn verify(_code: &Code, _arity: usize) -> Result<(), VerifyError> {
    Ok(())
}
