//! The programs that a machine has started, and the environment that it gives them.

use std::collections::BTreeMap;
use std::process::Child;

use crate::stream::StreamId;

/// A program that has been started, and not yet waited for.
pub(crate) struct Process {
    pub child: Child,
    pub program: String,
    /// The pipes that are still open, if closing the last of them is to wait for the program.
    pub awaited_pipes: Vec<StreamId>,
    /// Whether closing that pipe raises an error if the program has failed.
    pub must_succeed: bool,
}

#[derive(Default)]
pub(crate) struct Processes {
    pub running: Vec<Process>,
    /// What `setenv/2` and `unsetenv/1` have done. The process's own environment stays as it is,
    /// since another thread of an embedding program may be reading it.
    pub changed_variables: BTreeMap<String, Option<String>>,
}

impl Processes {
    /// The value of an environment variable.
    pub fn variable(&self, name: &str) -> Option<String> {
        match self.changed_variables.get(name) {
            Some(value) => value.clone(),
            None => std::env::var_os(name).map(|value| value.to_string_lossy().into_owned()),
        }
    }
}
