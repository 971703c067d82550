//! What Ctrl-C needs of a Unix terminal: a read that can be given up, and settings to go back to.

use std::io::{self, BufReader, Read};
use std::os::fd::AsFd;

use aip_runtime::stream::StreamError;
use aip_runtime::{Interrupter, Machine};
use nix::errno::Errno;
use nix::poll::{PollFd, PollFlags, poll};
use nix::sys::termios::{SetArg, tcgetattr, tcsetattr};

/// How long a wait for input goes on before it looks for an interrupt again.
const POLL_MILLISECONDS: u8 = 50;

/// Standard input, whose reads end with an error at an interrupt. A plain read would not, since
/// the system restarts it after the signal.
struct InterruptibleInput(Interrupter);

impl Read for InterruptibleInput {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let input = io::stdin();
        while !self.0.take() {
            let mut awaited = [PollFd::new(input.as_fd(), PollFlags::POLLIN)];
            match poll(&mut awaited, POLL_MILLISECONDS) {
                Ok(0) | Err(Errno::EINTR) => {}
                Ok(_) => return Ok(nix::unistd::read(&input, buffer)?),
                Err(error) => return Err(error.into()),
            }
        }
        Err(io::Error::other(StreamError::Interrupted))
    }
}

/// Lets an interrupt stop a query that waits for standard input.
pub fn make_reads_interruptible(machine: &mut Machine) {
    let reader = BufReader::new(InterruptibleInput(machine.interrupter.clone()));
    machine
        .streams
        .standard_input()
        .read_through(Box::new(reader));
}

/// A function that puts the terminal's settings back to what they are now, and ends the line.
pub fn restorer() -> impl Fn() + Send + 'static {
    let settings = tcgetattr(io::stdin());
    move || {
        // It runs as the process ends, when nothing can be done about an error.
        if let Ok(settings) = &settings {
            let _ = tcsetattr(io::stdin(), SetArg::TCSANOW, settings);
        }
        // Standard output and standard error may be locked by the thread that is being given up.
        let _ = nix::unistd::write(io::stdin(), b"\n");
    }
}
