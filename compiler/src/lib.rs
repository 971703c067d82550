//! Prolog text to WAM code for the AIP.
//!
//! `driver` lists the stages, and `ir` the forms that they pass on.

#![forbid(unsafe_code)]

mod analyse;
mod assembly;
mod backend;
mod dispatch;
mod driver;
mod generate;
mod ir;
mod lower;
pub mod syntax;

pub use analyse::Redefinitions;
pub use assembly::{Assembled, AssemblyError, Line, LineKind, assemble, listing};
pub use driver::{Forms, compile, forms};
pub use ir::compiled::Compiled;
pub use ir::lifted::{Helper, HelperNames, Lifted, MadeClause, helper_depth};
pub use ir::passes::Passes;
pub use ir::source::{Definition, Program, ROUTINES, SourceClause, TooLarge};
pub use lower::{lift, routine};
