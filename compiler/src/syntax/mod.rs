//! Prolog syntax: text to terms and terms to text, with no I/O and no recursion.
//!
//! A term is read in three steps. `token` splits the text, the grammar in `brackets.lalrpop` checks
//! the brackets and leaves a flat run of items, and `resolve` applies the current operators to it.

mod characters;
mod conversion;
mod end;
mod error;
mod items;
mod number;
mod operators;
mod options;
mod quoted;
mod read;
mod resolve;
mod token;
mod write;

lalrpop_util::lalrpop_mod!(
    #[allow(clippy::all)]
    brackets,
    "/syntax/brackets.rs"
);

pub use characters::{UNDECODABLE, is_alphanumeric, is_symbol};
pub use error::SyntaxError;
pub use number::write_number;
pub use operators::{Fixity, Operator, Operators, Specifier};
pub(crate) use options::Lexis;
pub use options::{DoubleQuotes, ReadOptions};
pub use quoted::write_atom;
pub(crate) use quoted::{scan as scan_quoted, write_within};
pub use read::{EndFinder, Reading, parse_number, read_term};
pub use resolve::ReadTerm;
pub use write::{WriteOptions, write_term};
