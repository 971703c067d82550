//! aipl as a library: a fast ISO Prolog that counts every cycle of a simulated Prolog processor.
//!
//! ```
//! use aip_prolog::{Machine, Term};
//!
//! let mut machine = Machine::new()?;
//! machine.consult_text("family", "parent(tom, bob). parent(tom, liz).")?;
//!
//! let mut children = Vec::new();
//! for answer in machine.query("parent(tom, Child)")? {
//!     children.extend(answer?.get("Child").cloned());
//! }
//! assert_eq!(children, [Term::atom("bob"), Term::atom("liz")]);
//! assert!(machine.counters().cycles.total > 0);
//! # Ok::<(), aip_prolog::Error>(())
//! ```
//!
//! Every error is a value: nothing here prints a message, and `halt/1` does not end the process.

#![forbid(unsafe_code)]

mod api;

pub use aip_runtime::{Counters, Cycles, Interrupter};
pub use api::{Answer, Answers, Dialect, Error, Level, Machine, Message, Options, Term, Value};
