//! Ctrl-C: the first press asks the running query to stop, and a second ends the process.
//!
//! A query notices the request only between two steps, and a builtin may take minutes over one.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use aip_runtime::Interrupter;

use super::session::Status;

/// The process's handler of Ctrl-C, of which there can be only one.
pub struct CtrlC {
    interrupter: Interrupter,
    was_pressed: Arc<AtomicBool>,
}

impl CtrlC {
    /// `before_exit` is called on another thread when a second press is about to end the process.
    pub fn handle(
        interrupter: &Interrupter,
        before_exit: impl Fn() + Send + 'static,
    ) -> Result<CtrlC, ctrlc::Error> {
        let handler = CtrlC {
            interrupter: interrupter.clone(),
            was_pressed: Arc::default(),
        };
        let (interrupter, was_pressed) = (interrupter.clone(), handler.was_pressed.clone());
        ctrlc::set_handler(move || {
            if was_pressed.swap(true, Ordering::Relaxed) {
                before_exit();
                std::process::exit(Status::INTERRUPTED.0.into());
            }
            interrupter.interrupt();
        })?;
        Ok(handler)
    }

    /// Forgets an earlier press, so that it neither stops the next query nor counts as a first.
    pub fn reset(&self) {
        self.was_pressed.store(false, Ordering::Relaxed);
        self.interrupter.take();
    }
}
