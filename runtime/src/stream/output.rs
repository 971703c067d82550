//! Output streams, with their buffers.

use std::fs::File;
use std::io::{self, IsTerminal, Seek, SeekFrom, Write};

use super::devices::Device;
use super::shift::Shift;
use super::{Encoding, MAX_TEXT_BYTES, Mode, Options, Position, StreamError};

const BUFFER_BYTES: usize = 64 << 10;

enum Sink {
    Standard,
    Error,
    File(File),
    /// The buffer itself, which is never emptied.
    Memory,
}

/// The writing end of a stream.
pub struct Output {
    sink: Sink,
    encoding: Encoding,
    /// What is in force at the end of the buffer.
    shift: Shift,
    buffer: Vec<u8>,
    /// The buffer is flushed when it holds more than this.
    capacity: usize,
    flushes_lines: bool,
    /// Its offset is that of the buffer's start.
    position: Position,
}

impl Output {
    fn new(sink: Sink, capacity: usize) -> Output {
        Output {
            sink,
            encoding: Encoding::Utf8,
            shift: Shift::ASCII,
            buffer: Vec::new(),
            capacity,
            flushes_lines: false,
            position: Position::START,
        }
    }

    pub(super) fn standard() -> Output {
        let mut output = Output::new(Sink::Standard, BUFFER_BYTES);
        output.flushes_lines = io::stdout().is_terminal();
        output
    }

    pub(super) fn error() -> Output {
        Output::new(Sink::Error, 0)
    }

    pub(super) fn memory() -> Output {
        Output::new(Sink::Memory, MAX_TEXT_BYTES)
    }

    pub(super) fn file(file: File, mode: Mode, options: Options) -> io::Result<Output> {
        let length = file.metadata()?.len();
        let mut output = Output::new(Sink::File(file), BUFFER_BYTES);
        output.encoding = options.encoding.unwrap_or_default();
        if mode == Mode::Append {
            output.position.offset = length;
        }
        if options.bom && !options.binary && length == 0 {
            // An encoding that lacks the mark goes without.
            _ = output
                .encoding
                .encode(&mut output.shift, "\u{feff}", &mut output.buffer);
        }
        Ok(output)
    }

    /// Writes a text if that takes no more than adding it to the buffer, and tells whether it did.
    #[inline(always)]
    pub(crate) fn buffer_if_plain(&mut self, text: &str) -> bool {
        let end = self.buffer.len() + text.len();
        let is_plain = matches!(self.encoding, Encoding::Utf8)
            && !self.flushes_lines
            && end <= self.capacity.min(self.buffer.capacity());
        match *text.as_bytes() {
            _ if !is_plain => return false,
            [byte] => {
                self.buffer.push(byte);
                self.position.pass_byte(byte);
            }
            _ => {
                self.buffer.extend_from_slice(text.as_bytes());
                self.position.pass(text);
            }
        }
        true
    }

    #[inline]
    pub fn write(&mut self, text: &str) -> Result<(), StreamError> {
        let (encoding, shift, before) = (self.encoding, self.shift, self.buffer.len());
        // No encoding takes more than four bytes for each one of UTF-8.
        let growth = if encoding == Encoding::Utf8 { 1 } else { 4 };
        self.buffer.try_reserve(growth * text.len())?;
        if let Err(character) = encoding.encode(&mut self.shift, text, &mut self.buffer) {
            self.buffer.truncate(before);
            return Err(StreamError::Unencodable {
                character,
                encoding,
            });
        }
        let line = self.position.line;
        self.position.pass(text);
        if self.buffer.len() > self.capacity || self.flushes_lines && self.position.line > line {
            self.overflow(before).inspect_err(|_| self.shift = shift)?;
        }
        Ok(())
    }

    pub(super) fn device(&self) -> Device<'_> {
        match &self.sink {
            Sink::Standard => Device::StandardOutput,
            Sink::Error => Device::StandardError,
            Sink::File(file) => Device::File(file),
            Sink::Memory => Device::Memory,
        }
    }

    pub(super) fn encoding(&self) -> Encoding {
        self.encoding
    }

    pub(super) fn set_encoding(&mut self, encoding: Encoding) {
        self.shift.finish(&mut self.buffer);
        self.encoding = encoding;
    }

    /// Flushes a text that may have come to its end.
    pub(super) fn finish(&mut self) -> io::Result<()> {
        self.shift.finish(&mut self.buffer);
        self.flush()
    }

    pub fn write_byte(&mut self, byte: u8) -> Result<(), StreamError> {
        self.buffer.push(byte);
        if self.buffer.len() > self.capacity {
            self.overflow(self.buffer.len() - 1)?;
        }
        Ok(())
    }

    /// Empties a full buffer. If that fails, the write that filled it from `before` on is dropped,
    /// so that a program that goes on writing cannot make the buffer grow.
    #[cold]
    fn overflow(&mut self, before: usize) -> Result<(), StreamError> {
        let added = self.buffer.len() - before;
        let outcome = match self.sink {
            Sink::Memory => Err(StreamError::TooLarge),
            _ => self.flush().map_err(StreamError::Io),
        };
        self.buffer
            .truncate(self.buffer.len().saturating_sub(added));
        outcome
    }

    /// Writes the buffer out. What cannot be written stays, so every later flush fails too.
    pub fn flush(&mut self) -> io::Result<()> {
        while !self.buffer.is_empty() {
            let written = match &mut self.sink {
                Sink::Standard => write_through(io::stdout().lock(), &self.buffer),
                Sink::Error => write_through(io::stderr().lock(), &self.buffer),
                Sink::File(file) => file.write(&self.buffer),
                Sink::Memory => break,
            };
            match written {
                Ok(0) => return Err(io::ErrorKind::WriteZero.into()),
                Ok(length) => {
                    self.buffer.drain(..length);
                    self.position.offset += length as u64;
                }
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => return Err(error),
            }
        }
        Ok(())
    }

    /// Takes what a stream to memory has collected.
    pub fn take_text(&mut self) -> String {
        if !matches!(self.sink, Sink::Memory) {
            return String::new();
        }
        String::from_utf8(std::mem::take(&mut self.buffer))
            .unwrap_or_else(|error| String::from_utf8_lossy(error.as_bytes()).into_owned())
    }

    /// How many characters the current line has so far, a tab reaching to a multiple of 8.
    pub fn column(&self) -> u64 {
        self.position.column
    }

    /// Corrects the column, when the terminal's own echo has moved it.
    pub fn set_column(&mut self, column: u64) {
        self.position.column = column;
    }

    pub(super) fn position(&self) -> Position {
        Position {
            offset: self.position.offset + self.buffer.len() as u64,
            ..self.position
        }
    }

    pub(super) fn seek(&mut self, position: Position) -> io::Result<()> {
        self.finish()?;
        let Sink::File(file) = &mut self.sink else {
            return Err(io::ErrorKind::NotSeekable.into());
        };
        let offset = file.seek(SeekFrom::Start(position.offset + position.skip))?;
        self.shift = if offset == 0 {
            Shift::ASCII
        } else {
            Shift::UNKNOWN
        };
        self.position = Position {
            offset,
            skip: 0,
            ..position
        };
        Ok(())
    }
}

fn write_through(mut sink: impl Write, bytes: &[u8]) -> io::Result<usize> {
    sink.write_all(bytes)?;
    sink.flush()?;
    Ok(bytes.len())
}

impl Drop for Output {
    /// A last resort: whoever wants to hear of a failure flushes first.
    fn drop(&mut self) {
        _ = self.finish();
    }
}
