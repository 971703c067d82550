//! Streams and the decoding of source files. Nothing here knows about terms or the machine.

mod devices;
mod encoding;
mod input;
mod output;
mod shift;
mod source;
#[cfg(test)]
mod tests;

use std::collections::TryReserveError;
use std::fs::OpenOptions;
use std::io;
use std::path::{Path, PathBuf};

pub use encoding::Encoding;
pub use input::{EndOfStream, EofAction, Input};
pub use output::Output;
pub use source::{Source, SourceError, decode_source};

/// The most bytes of text that a stream holds at once: one line, one term, or all that is written
/// to memory.
pub const MAX_TEXT_BYTES: usize = 256 << 20;

/// Why an operation on a stream failed.
#[derive(Debug, thiserror::Error)]
pub enum StreamError {
    #[error(transparent)]
    Io(io::Error),
    #[error("the wait for input was interrupted")]
    Interrupted,
    #[error("read past the end of the stream")]
    PastEnd,
    #[error(
        "line {line} has bytes that are not valid {encoding}: name the encoding when opening the \
         file, as in encoding(windows_1252) or encoding(shift_jis), or use type(binary)"
    )]
    Undecodable { line: u64, encoding: Encoding },
    #[error("the character {character:?} cannot be written in {encoding}")]
    Unencodable { character: char, encoding: Encoding },
    #[error("more than {} MB of text in one piece", MAX_TEXT_BYTES >> 20)]
    TooLarge,
    #[error("the system has no memory for so much text in one piece")]
    NoMemory(#[from] TryReserveError),
}

impl From<io::Error> for StreamError {
    fn from(error: io::Error) -> StreamError {
        error.downcast().unwrap_or_else(StreamError::Io)
    }
}

/// Names a stream. A number is never used again, so a closed stream stays closed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct StreamId(pub u64);

impl StreamId {
    pub const INPUT: StreamId = StreamId(0);
    pub const OUTPUT: StreamId = StreamId(1);
    pub const ERROR: StreamId = StreamId(2);
}

const STANDARD_ALIASES: [(&str, StreamId); 3] = [
    ("user_input", StreamId::INPUT),
    ("user_output", StreamId::OUTPUT),
    ("user_error", StreamId::ERROR),
];

/// How a file is opened.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    Read,
    Write,
    Append,
    /// Writes over a file from its start, keeping the rest.
    Update,
}

/// The options of `open/4`.
#[derive(Clone, Copy, Debug, Default)]
pub struct Options {
    pub binary: bool,
    /// UTF-8 if not given. On input a byte-order mark overrules it.
    pub encoding: Option<Encoding>,
    pub eof_action: EofAction,
    /// If not given, whatever the file allows.
    pub reposition: Option<bool>,
    /// Whether output starts with a byte-order mark.
    pub bom: bool,
}

/// A place in a stream.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Position {
    /// A place in the file, in bytes, at which decoding can start.
    pub offset: u64,
    /// How many bytes of decoded text lie between there and here.
    pub skip: u64,
    /// Counts from 1.
    pub line: u64,
    /// Counts from 0.
    pub column: u64,
}

impl Position {
    pub(crate) const START: Position = Position {
        offset: 0,
        skip: 0,
        line: 1,
        column: 0,
    };

    /// Moves line and column past `text`.
    #[inline]
    pub(crate) fn pass(&mut self, text: &str) {
        let (line, end) = text.split_at(text.len() - usize::from(text.ends_with('\n')));
        // Without an early exit, this test takes many bytes at a time.
        let is_plain =
            (line.bytes()).fold(true, |so_far, byte| so_far & (byte as i8 >= b' ' as i8));
        if is_plain {
            self.column += line.len() as u64;
        }
        let rest = if is_plain { end } else { text };
        rest.bytes().for_each(|byte| self.pass_byte(byte));
    }

    #[inline(always)]
    fn pass_byte(&mut self, byte: u8) {
        if byte as i8 >= b' ' as i8 {
            self.column += 1;
            return;
        }
        match byte {
            b'\n' => (self.line, self.column) = (self.line + 1, 0),
            b'\r' => self.column = 0,
            b'\t' => self.column = (self.column | 7) + 1,
            0x80..0xc0 => {}
            _ => self.column += 1,
        }
    }
}

/// The reading or writing end of a stream.
pub enum Channel {
    Input(Input),
    Output(Output),
}

/// An open stream.
pub struct Stream {
    pub id: StreamId,
    pub channel: Channel,
    pub mode: Mode,
    pub binary: bool,
    pub reposition: bool,
    pub file: Option<PathBuf>,
    /// For a stream in memory, the bytes that count against the memory limit until it is closed.
    pub(crate) held: Option<usize>,
}

impl Stream {
    pub fn position(&self) -> Position {
        match &self.channel {
            Channel::Input(input) => input.position(),
            Channel::Output(output) => output.position(),
        }
    }

    pub fn seek(&mut self, position: Position) -> Result<(), StreamError> {
        match &mut self.channel {
            Channel::Input(input) => input.seek(position),
            Channel::Output(output) => Ok(output.seek(position)?),
        }
    }

    pub fn encoding(&self) -> Encoding {
        match &self.channel {
            Channel::Input(input) => input.encoding,
            Channel::Output(output) => output.encoding(),
        }
    }

    pub fn set_encoding(&mut self, encoding: Encoding) {
        match &mut self.channel {
            Channel::Input(input) => input.encoding = encoding,
            Channel::Output(output) => output.set_encoding(encoding),
        }
    }

    /// Flushes a text that may have come to its end.
    fn finish(&mut self) -> io::Result<()> {
        match &mut self.channel {
            Channel::Input(_) => Ok(()),
            Channel::Output(output) => output.finish(),
        }
    }

    pub fn flush(&mut self) -> io::Result<()> {
        match &mut self.channel {
            Channel::Input(_) => Ok(()),
            Channel::Output(output) => output.flush(),
        }
    }
}

/// The open streams, their aliases, and the current input and output.
pub struct Streams {
    /// In order of their numbers.
    open: Vec<Stream>,
    aliases: Vec<(String, StreamId)>,
    next: u64,
    pub current_input: StreamId,
    pub current_output: StreamId,
    /// What asks for a term at a terminal.
    pub prompt: String,
}

impl Default for Streams {
    fn default() -> Streams {
        let mut streams = Streams {
            open: Vec::new(),
            aliases: STANDARD_ALIASES.map(|(name, id)| (name.into(), id)).into(),
            next: 0,
            current_input: StreamId::INPUT,
            current_output: StreamId::OUTPUT,
            prompt: "|: ".into(),
        };
        streams.add(Channel::Input(Input::standard()), Mode::Read);
        streams.add(Channel::Output(Output::standard()), Mode::Append);
        streams.add(Channel::Output(Output::error()), Mode::Append);
        streams
    }
}

impl Streams {
    fn add(&mut self, channel: Channel, mode: Mode) -> &mut Stream {
        let id = StreamId(self.next);
        self.next += 1;
        self.open.push_mut(Stream {
            id,
            channel,
            mode,
            binary: false,
            reposition: false,
            file: None,
            held: None,
        })
    }

    /// Opens a file. Repositioning, if asked for and impossible, gives `NotSeekable`.
    pub fn open(&mut self, path: &Path, mode: Mode, options: Options) -> io::Result<StreamId> {
        let existing = path.metadata().ok();
        if existing.as_ref().is_some_and(|it| it.is_dir()) {
            return Err(io::ErrorKind::IsADirectory.into());
        }
        let seekable = mode != Mode::Append && existing.is_none_or(|it| it.is_file());
        if options.reposition == Some(true) && !seekable {
            return Err(io::ErrorKind::NotSeekable.into());
        }
        let file = OpenOptions::new()
            .read(mode == Mode::Read)
            .write(mode != Mode::Read)
            .create(mode != Mode::Read)
            .truncate(mode == Mode::Write)
            .append(mode == Mode::Append)
            .open(path)?;
        let channel = match mode {
            Mode::Read => Channel::Input(Input::file(file, options)),
            _ => Channel::Output(Output::file(file, mode, options)?),
        };
        let stream = self.add(channel, mode);
        stream.binary = options.binary;
        stream.reposition = options.reposition.unwrap_or(seekable);
        stream.file = Some(std::path::absolute(path).unwrap_or_else(|_| path.into()));
        Ok(stream.id)
    }

    /// Opens a stream that reads a text.
    pub fn open_text(&mut self, text: String) -> StreamId {
        let stream = self.add(Channel::Input(Input::memory(text)), Mode::Read);
        stream.reposition = true;
        stream.id
    }

    /// Opens a stream that collects what is written, for [`Output::take_text`].
    pub fn open_memory(&mut self) -> StreamId {
        self.add(Channel::Output(Output::memory()), Mode::Write).id
    }

    /// Closes a stream, even if its last output cannot be written. A standard stream stays open.
    pub fn close(&mut self, id: StreamId) -> io::Result<()> {
        let flushed = self.get(id).map_or(Ok(()), Stream::finish);
        if id > StreamId::ERROR {
            self.open.retain(|stream| stream.id != id);
            self.aliases.retain(|(_, named)| *named != id);
            for (alias, standard) in STANDARD_ALIASES {
                if self.find_alias(alias).is_none() {
                    self.set_alias(alias, standard);
                }
            }
            if self.current_input == id {
                self.current_input = StreamId::INPUT;
            }
            if self.current_output == id {
                self.current_output = StreamId::OUTPUT;
            }
        }
        flushed
    }

    #[inline(always)]
    pub fn get(&mut self, id: StreamId) -> Option<&mut Stream> {
        // Most use is of a standard stream, or of the one that was opened last.
        let guess = (id.0 as usize).min(self.open.len() - 1);
        if self.open[guess].id == id {
            return Some(&mut self.open[guess]);
        }
        let index = self.open.binary_search_by_key(&id, |stream| stream.id);
        Some(&mut self.open[index.ok()?])
    }

    pub fn iter(&self) -> impl Iterator<Item = &Stream> {
        self.open.iter()
    }

    /// An input stream, made ready for reading: a prompt shows before the wait for its answer.
    #[inline]
    pub fn input(&mut self, id: StreamId) -> Option<&mut Input> {
        if id == StreamId::INPUT && self.standard_input().may_wait() {
            // What cannot be written stays in the buffer, to be reported by a later flush.
            _ = self.standard_output().flush();
        }
        match &mut self.get(id)?.channel {
            Channel::Input(input) => Some(input),
            Channel::Output(_) => None,
        }
    }

    /// An input stream of text, if reading a character from it needs no preparation.
    #[inline(always)]
    pub(crate) fn ready_text(&mut self, id: StreamId) -> Option<&mut Input> {
        let stream = self.get(id).filter(|stream| !stream.binary)?;
        match &mut stream.channel {
            Channel::Input(input) => (id != StreamId::INPUT || !input.may_wait()).then_some(input),
            Channel::Output(_) => None,
        }
    }

    /// Shows that a term is awaited at a terminal, unless the program has begun a line to say so.
    pub fn prompt_for_term(&mut self) {
        // A term may need more lines than are decoded, so the program's prompt shows in any case.
        _ = self.standard_output().flush();
        if self.standard_output().column() == 0 && self.standard_input().awaits_typing() {
            self.write_error(&self.prompt.clone());
        }
    }

    /// An output stream, made ready for writing: an error follows the output that came before it.
    #[inline]
    pub fn output(&mut self, id: StreamId) -> Option<&mut Output> {
        if id == StreamId::ERROR {
            _ = self.standard_output().flush();
        }
        match &mut self.get(id)?.channel {
            Channel::Output(output) => Some(output),
            Channel::Input(_) => None,
        }
    }

    /// The process's standard input.
    pub fn standard_input(&mut self) -> &mut Input {
        match &mut self.open[StreamId::INPUT.0 as usize].channel {
            Channel::Input(input) => input,
            Channel::Output(_) => unreachable!("standard streams are never closed"),
        }
    }

    /// The process's standard output.
    pub fn standard_output(&mut self) -> &mut Output {
        let output = self.output(StreamId::OUTPUT);
        output.expect("standard streams are never closed")
    }

    pub fn find_alias(&self, alias: &str) -> Option<StreamId> {
        let found = self.aliases.iter().find(|(name, _)| name == alias);
        found.map(|&(_, id)| id)
    }

    /// The stream that an alias names, or else `current_input` or `current_output`.
    pub(crate) fn named(&self, name: &str) -> Option<StreamId> {
        self.find_alias(name).or(match name {
            "current_input" => Some(self.current_input),
            "current_output" => Some(self.current_output),
            _ => None,
        })
    }

    /// Gives a stream an alias, taking it from any stream that had it.
    pub fn set_alias(&mut self, alias: &str, id: StreamId) {
        self.aliases.retain(|(name, _)| name != alias);
        self.aliases.push((alias.into(), id));
    }

    pub fn aliases(&self, id: StreamId) -> impl Iterator<Item = &str> {
        let own = self.aliases.iter().filter(move |(_, named)| *named == id);
        own.map(|(name, _)| name.as_str())
    }

    /// Flushes every stream, and gives the first error, which names the file.
    pub fn flush_all(&mut self) -> io::Result<()> {
        let mut outcome = Ok(());
        for stream in &mut self.open {
            outcome = outcome.and(stream.finish().map_err(|error| match &stream.file {
                Some(file) => io::Error::new(error.kind(), format!("{}: {error}", file.display())),
                None => error,
            }));
        }
        outcome
    }

    /// Writes to `user_error`. If that fails, there is nowhere left to say so.
    pub fn write_error(&mut self, text: &str) {
        let id = self.find_alias("user_error").unwrap_or(StreamId::ERROR);
        if let Some(output) = self.output(id) {
            _ = output.write(text);
        }
    }

    /// From now on, keeps standard output for [`Streams::take_captured`].
    pub fn capture_output(&mut self) {
        *self.standard_output() = Output::memory();
    }

    /// Sends what the program writes to standard error, where a tool needs standard output.
    pub fn divert_output(&mut self) {
        *self.standard_output() = Output::error();
    }

    /// What was written to standard output since it was captured, or last taken.
    pub fn take_captured(&mut self) -> String {
        self.standard_output().take_text()
    }
}
