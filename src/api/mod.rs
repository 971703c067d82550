//! The embedding API.

mod answers;
mod convert;
mod error;
mod function;
mod machine;
mod term;

pub use answers::{Answer, Answers};
pub use error::{Error, Message};
pub use machine::{Dialect, Level, Machine, Options};
pub use term::{Term, Value};
