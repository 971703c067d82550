//! The AIP, a tagged Prolog processor: instruction set, cost model, emulator and native engine.

mod atom;
mod cell;
mod number;
mod record;
mod terms;

pub use atom::{Atom, Atoms};
pub use cell::{Address, BoxHeader, BoxKind, CELL_BYTES, Cell, Functor, Tag};
pub use number::Number;
pub use record::{Record, Term};
pub use terms::{Terms, View};
