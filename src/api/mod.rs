//! The embedding API.

mod convert;
mod error;
mod machine;
mod term;

pub use error::{Error, Message};
pub use machine::{Answer, Answers, Level, Machine, Options};
pub use term::{Term, Value};
