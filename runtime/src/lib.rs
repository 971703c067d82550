//! The AIP's host: loader, interpreter, database, builtins and collector.

pub mod stream;
