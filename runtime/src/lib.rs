//! The AIP's host: loader, interpreter, database, builtins and heap.
//!
//! This crate is an implementation detail of `aip-prolog`, which has the stable API. Its modules are
//! listed here in layers, lowest first, and none uses one from a later group.

#![forbid(unsafe_code)]

// Plain data, and what needs no term.
mod clocks;
#[cfg(feature = "sqlite")]
mod connections;
mod diagnostics;
mod error;
mod flags;
mod inference_limit;
mod interrupter;
mod processes;
mod proof;
mod segments;
mod sources;
mod stored;
pub mod stream;

mod heap;

// The parts that hold terms or work on them.
mod arithmetic;
mod constraints;
mod database;
mod globals;
mod relation;
mod syntax;
mod tabling;

mod context;

mod messages;

mod engine;

mod objects;

mod loader;

pub mod builtins;
pub mod observe;

mod machine;

pub use context::Context;
pub use database::{BoundShares, Clause, CodeSize, Interpret};
pub use diagnostics::{Diagnostic, Diagnostics, Severity};
pub use engine::Query;
pub use error::{Error, Exception, Stop};
pub use heap::{Counters, Cycles, Heap};
pub use interrupter::Interrupter;
pub use machine::{Machine, Options};
pub use objects::holds_code;
pub use sources::{FileId, Origin, Place, SourceFile};
pub use stored::Stored;
pub use tabling::TableCounts;
