//! Terms on the heap, as the host builds, reads and copies them.

mod arguments;
mod attributes;
mod build;
mod copy;
mod hash;
mod sort;
mod text;
mod walk;

pub(crate) use arguments::ListEnd;
pub(crate) use attributes::AttributedArea;
pub use copy::{Instance, Stored};
pub(crate) use hash::scramble;
pub(crate) use sort::{Keyed, SortOrder};
pub(crate) use text::Spelling;
pub(crate) use walk::VariableSearch;
