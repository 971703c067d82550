//! The `builtins` pass: frequent builtins as routines in AIP assembly.

use aipsim::{Atoms, Code, Functor};

/// The code of `'$aip':functor`, if there is such a routine.
pub fn routine(_functor: Functor, _atoms: &mut Atoms) -> Option<Code> {
    None
}
