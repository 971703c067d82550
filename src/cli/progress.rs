//! A line on the terminal that shows how long work is going. Short work never shows it.

use std::io::{self, IsTerminal};
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

use super::table::grouped;

const DELAY: Duration = Duration::from_millis(400);
const TICK: Duration = Duration::from_millis(100);

/// The line goes when this is dropped.
pub struct Progress {
    bar: ProgressBar,
    ticker: Option<(Sender<()>, JoinHandle<()>)>,
}

impl Progress {
    /// For work of so many runs.
    pub fn new(runs: usize) -> Progress {
        let template = match runs {
            1 => "{spinner} {prefix} {msg} ({elapsed})",
            _ => "{spinner} [{bar:20}] run {pos} of {len}: {prefix} {msg} ({elapsed})",
        };
        let style = ProgressStyle::with_template(template).expect("a valid template");
        let bar = ProgressBar::with_draw_target(Some(runs as u64), ProgressDrawTarget::hidden());
        bar.set_style(style.progress_chars("=> "));
        let ticker = io::stderr().is_terminal().then(|| {
            let (bar, (sender, ended)) = (bar.clone(), mpsc::channel());
            let waits = move |time| ended.recv_timeout(time) == Err(RecvTimeoutError::Timeout);
            let thread = thread::spawn(move || {
                if waits(DELAY) {
                    bar.set_draw_target(ProgressDrawTarget::stderr());
                    while waits(TICK) {
                        bar.tick();
                    }
                }
            });
            (sender, thread)
        });
        Progress { bar, ticker }
    }

    pub fn start(&self, what: &str) {
        self.bar.inc(1);
        self.bar.set_prefix(what.to_owned());
        self.bar.set_message("");
    }

    /// What an observed run reports its cycles to.
    pub fn cycles(&self) -> Box<dyn FnMut(u64)> {
        let bar = self.bar.clone();
        Box::new(move |cycles| bar.set_message(format!("{} cycles", grouped(cycles))))
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        if let Some((sender, thread)) = self.ticker.take() {
            drop(sender);
            let _ = thread.join();
        }
        self.bar.finish_and_clear();
    }
}
