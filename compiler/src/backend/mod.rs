//! The last stage: `regalloc` gives each block real registers, and `layout` joins the blocks.

mod layout;
mod ranges;
mod regalloc;

pub use layout::Layout;
pub use regalloc::allocate;
