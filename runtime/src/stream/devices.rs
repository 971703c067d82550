//! What lies behind a stream, for sharing it with other programs.

use std::fs::File;
use std::io::{self, IsTerminal};
use std::process::Stdio;

use super::{Channel, Input, Mode, Options, Output, Stream, StreamId, Streams};

pub(super) enum Device<'a> {
    StandardInput,
    StandardOutput,
    StandardError,
    File(&'a File),
    Memory,
}

impl Stream {
    fn device(&self) -> Device<'_> {
        match &self.channel {
            Channel::Input(input) => input.device(),
            Channel::Output(output) => output.device(),
        }
    }

    pub(crate) fn is_terminal(&self) -> bool {
        match self.device() {
            Device::StandardInput => io::stdin().is_terminal(),
            Device::StandardOutput => io::stdout().is_terminal(),
            Device::StandardError => io::stderr().is_terminal(),
            Device::File(file) => file.is_terminal(),
            Device::Memory => false,
        }
    }

    /// The same device for another program, unless the stream is in memory.
    pub(crate) fn share(&mut self) -> io::Result<Option<Stdio>> {
        self.flush()?;
        Ok(match self.device() {
            Device::StandardInput => Some(Stdio::inherit()),
            Device::StandardOutput => Some(io::stdout().into()),
            Device::StandardError => Some(io::stderr().into()),
            Device::File(file) => Some(file.try_clone()?.into()),
            Device::Memory => None,
        })
    }
}

impl Streams {
    /// Opens a stream on one end of a pipe.
    pub(crate) fn open_pipe(
        &mut self,
        end: File,
        mode: Mode,
        options: Options,
    ) -> io::Result<StreamId> {
        let channel = match mode {
            Mode::Read => Channel::Input(Input::file(end, options)),
            _ => Channel::Output(Output::file(end, mode, options)?),
        };
        let stream = self.add(channel, mode);
        stream.binary = options.binary;
        Ok(stream.id)
    }
}
