//! Terms on the heap, as the host builds, reads and copies them.

mod arguments;
mod attributes;
mod build;
mod copy;

pub(crate) use arguments::ListEnd;
pub(crate) use attributes::AttributedArea;
pub use copy::{Instance, Stored};
