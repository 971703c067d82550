//! Puts error terms into words, with hints at what may be wrong.

mod absent;
mod describe;
mod dialect;
mod hints;
mod libraries;

use aipsim::{Atom, Cell, Functor, ProcedureKey};

pub use describe::describe;
pub(crate) use describe::describe_error;

use crate::context::Context;
use crate::database::Target;
use crate::heap::Heap;

/// A term of the heap as a message shows it.
pub(crate) fn quoted(cx: &Context, term: Cell) -> String {
    cx.brief(&cx.heap, term)
}

/// Whether a name means a builtin, and no predicate of the program's.
fn is_built_in(cx: &Context, functor: Functor) -> bool {
    let key = ProcedureKey {
        module: Atom::USER,
        functor,
    };
    matches!(cx.database.declared_target(key), Some(Target::Builtin(_)))
}

/// The functor that `Name/Arity` stands for.
fn indicated(heap: &Heap, term: Cell) -> Option<Functor> {
    let [name, arity] = heap.parts(term, Atom::SLASH)?;
    let arity = usize::try_from(arity.as_integer()?).ok()?;
    (arity <= Functor::MAX_ARITY).then_some(Functor::new(name.as_atom()?, arity))
}
