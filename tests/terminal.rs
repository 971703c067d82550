//! The toplevel on a terminal, and what Ctrl-C does there.

#![cfg(target_os = "linux")]

use std::fs::File;
use std::io::{Read, Write};
use std::os::fd::{AsFd, OwnedFd};
use std::os::unix::process::CommandExt;
use std::process::{Child, Command};

use nix::poll::{PollFd, PollFlags, poll};
use nix::sys::termios::{LocalFlags, SetArg, tcgetattr, tcsetattr};
use tempfile::TempDir;

const CTRL_C: &str = "\x03";
/// The limit only keeps a hang from stalling the suite.
const PATIENCE_MILLISECONDS: u16 = 60_000;

/// An `aipl` at its prompt, on a pseudo-terminal of its own.
struct Terminal {
    process: Child,
    keyboard_and_screen: File,
    device: OwnedFd,
    /// What has been shown and not yet been matched by `expect`.
    shown: String,
    _home: TempDir,
}

impl Terminal {
    fn start() -> Terminal {
        let (pty, home) = (
            nix::pty::openpty(None, None).unwrap(),
            TempDir::new().unwrap(),
        );
        let device = || pty.slave.try_clone().unwrap();
        let mut command = Command::new(env!("CARGO_BIN_EXE_aipl"));
        command.env("HOME", home.path()).env("TERM", "xterm");
        command.stdin(device()).stdout(device()).stderr(device());
        // SAFETY: both calls are async-signal-safe. They make the terminal send Ctrl-C to the child.
        unsafe {
            command.pre_exec(|| {
                libc::setsid();
                libc::ioctl(0, libc::TIOCSCTTY, 0);
                Ok(())
            });
        }
        let mut terminal = Terminal {
            process: command.spawn().unwrap(),
            keyboard_and_screen: pty.master.into(),
            device: pty.slave,
            shown: String::new(),
            _home: home,
        };
        terminal.expect("?- ");
        terminal
    }

    fn press(&mut self, keys: &str) {
        self.keyboard_and_screen.write_all(keys.as_bytes()).unwrap();
    }

    /// Starts a query, and waits until it runs.
    fn begin(&mut self, goal: &str) {
        self.press(&format!("write(run), write(ning), nl, {goal}.\r"));
        self.expect("running");
    }

    fn is_showing_more(&self, milliseconds: u16) -> bool {
        let screen = PollFd::new(self.keyboard_and_screen.as_fd(), PollFlags::POLLIN);
        poll(&mut [screen], milliseconds) == Ok(1)
    }

    #[track_caller]
    fn expect(&mut self, text: &str) {
        while !self.shown.contains(text) {
            let shown = &self.shown;
            assert!(
                self.is_showing_more(PATIENCE_MILLISECONDS),
                "no {text:?} in {shown:?}"
            );
            let mut bytes = [0; 4096];
            let count = self.keyboard_and_screen.read(&mut bytes).unwrap();
            self.shown += &String::from_utf8_lossy(&bytes[..count]);
        }
        self.shown
            .drain(..self.shown.find(text).unwrap() + text.len());
    }

    #[track_caller]
    fn stop_query(&mut self) {
        self.press(CTRL_C);
        self.expect("The query was stopped.");
        self.expect("?- ");
    }

    /// Presses Ctrl-C until the process ends. Two presses in quick succession may make one signal.
    fn status_after_more_presses(&mut self) -> Option<i32> {
        for _ in 0..PATIENCE_MILLISECONDS / 200 {
            self.press(CTRL_C);
            std::thread::sleep(std::time::Duration::from_millis(200));
            if let Some(status) = self.process.try_wait().unwrap() {
                return status.code();
            }
        }
        None
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}

#[test]
fn ctrl_c_stops_a_loop_and_every_wait_for_input() {
    let mut terminal = Terminal::start();
    for goal in [
        "repeat, fail",
        "read(_)",
        "catch(read(_), _, true)",
        "get_char(_)",
        "peek_char(_)",
        "at_end_of_stream",
        "read_line_to_codes(user_input, _)",
        "[user]",
        "sleep(1000)",
    ] {
        terminal.begin(goal);
        terminal.stop_query();
    }
    terminal.begin("read(X)");
    terminal.press("still(here).\r");
    terminal.expect("X = still(here).");
}

#[test]
fn half_a_term_is_dropped_with_the_query_that_was_reading_it() {
    let mut terminal = Terminal::start();
    terminal.begin("peek_char(_), write(see), write(n), nl, read(_)");
    terminal.press("half(\r");
    terminal.expect("seen");
    terminal.stop_query();
    terminal.begin("read(X)");
    terminal.press("whole.\r");
    terminal.expect("X = whole.");
}

#[test]
fn a_second_ctrl_c_ends_a_long_builtin_and_restores_the_terminal() {
    let mut terminal = Terminal::start();
    terminal.begin("X is 7^100000000, number_codes(X, _)");
    let mut settings = tcgetattr(&terminal.device).unwrap();
    settings.local_flags.remove(LocalFlags::ECHO);
    tcsetattr(&terminal.device, SetArg::TCSANOW, &settings).unwrap();
    assert_eq!(terminal.status_after_more_presses(), Some(130));
    let flags = tcgetattr(&terminal.device).unwrap().local_flags;
    assert!(flags.contains(LocalFlags::ECHO | LocalFlags::ICANON));
}

#[test]
fn a_second_ctrl_c_ends_a_cleanup_that_the_first_has_started() {
    let mut terminal = Terminal::start();
    terminal.press("call_cleanup((write(run), write(ning), nl, repeat, fail), ");
    terminal.press("(write(clean), write(ing), nl, repeat, fail)).\r");
    terminal.expect("running");
    terminal.press(CTRL_C);
    terminal.expect("cleaning");
    assert_eq!(terminal.status_after_more_presses(), Some(130));
}

#[test]
fn a_cleanup_that_throws_when_no_more_answers_are_wanted_is_reported() {
    let mut terminal = Terminal::start();
    terminal.begin("setup_call_cleanup(true, member(X, [1, 2]), (B is 6 * 7, throw(ball(B))))");
    terminal.expect("X = 1 ");
    terminal.press("\r");
    terminal.expect("ball(42)");
}
