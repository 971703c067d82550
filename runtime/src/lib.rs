//! The AIP's host: loader, interpreter, database, builtins and collector.
//!
//! This crate is an implementation detail of `aip-prolog`, which has the stable API.

mod arithmetic;
pub mod builtins;
mod clocks;
mod database;
mod engine;
mod error;
mod flags;
mod globals;
mod loader;
mod machine;
mod memory;
mod messages;
mod objects;
pub mod observe;
mod relation;
pub mod stream;
mod term;

pub use database::{Clause, CodeSize, Origin};
pub use engine::{Counters, Cycles, Query};
pub(crate) use error::Outcome;
pub use error::{Error, Exception, Stop};
pub use loader::{FileId, SourceFile};
pub use machine::{BoundShares, Interpret, Interrupter, Machine, Options};
pub use messages::{Diagnostic, Diagnostics, Place, Severity};
pub use objects::holds_code;
pub use term::{Instance, Stored};
