//! The driver: clauses in, code out.

use aipsim::Atoms;

use crate::{Compiled, Definition, Passes, Program, TooLarge};

/// Compiles one predicate.
pub fn compile(
    _definition: &Definition,
    _program: &dyn Program,
    _atoms: &mut Atoms,
    _passes: Passes,
) -> Result<Compiled, TooLarge> {
    Err(TooLarge("there is no code generator yet"))
}
