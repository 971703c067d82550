//! Input streams. Text is decoded a line at a time, so that a terminal is never read ahead.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Cursor, IsTerminal, Read, Seek, SeekFrom};
use std::sync::LazyLock;

use aip_compiler::syntax::{EndFinder, ReadOptions, UNDECODABLE};
use aipsim::Dialect;

use super::devices::Device;
use super::shift::Shift;
use super::{Encoding, MAX_TEXT_BYTES, Options, Position, StreamError};

const BUFFER_BYTES: usize = 64 << 10;

/// What reading does once the end has been passed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum EofAction {
    Error,
    #[default]
    EofCode,
    Reset,
}

/// Where a stream stands with respect to its end.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum EndOfStream {
    Not,
    At,
    Past,
}

enum Source {
    /// Read through the process's own buffer, which others may share.
    Standard,
    /// Standard input, read through what [`Input::read_through`] was given.
    Terminal(Box<dyn BufRead>),
    File(BufReader<File>),
    Memory(Cursor<String>),
}

impl Source {
    fn with<T>(&mut self, read: impl FnOnce(&mut dyn BufRead) -> T) -> T {
        match self {
            Source::Standard => read(&mut io::stdin().lock()),
            Source::Terminal(terminal) => read(terminal),
            Source::File(file) => read(file),
            Source::Memory(text) => read(text),
        }
    }
}

/// The reading end of a stream.
pub struct Input {
    source: Source,
    pub encoding: Encoding,
    /// What is in force after the last decoded line.
    shift: Shift,
    pub eof_action: EofAction,
    state: EndOfStream,
    /// Whether the start of the text has shown its encoding and line ends yet.
    inspected: bool,
    line_end: u8,
    /// Whole decoded lines, of which `cursor` bytes have been read.
    window: String,
    cursor: usize,
    /// Where the window's last line starts, in the window and in the source.
    last_line: (usize, u64),
    /// Its offset is that of the window's start.
    position: Position,
    /// How many bytes have been taken from the source.
    taken: u64,
    raw: Vec<u8>,
}

impl Input {
    fn new(source: Source, options: Options) -> Input {
        Input {
            source,
            encoding: options.encoding.unwrap_or_default(),
            shift: Shift::ASCII,
            eof_action: options.eof_action,
            state: EndOfStream::Not,
            inspected: options.binary,
            line_end: b'\n',
            window: String::new(),
            cursor: 0,
            last_line: (0, 0),
            position: Position::START,
            taken: 0,
            raw: Vec::new(),
        }
    }

    pub(super) fn standard() -> Input {
        let mut input = Input::new(Source::Standard, Options::default());
        input.eof_action = EofAction::Reset;
        input
    }

    /// Takes standard input from `terminal` from now on. It may end a wait with an error that holds
    /// [`StreamError::Interrupted`], which stops the query.
    pub fn read_through(&mut self, terminal: Box<dyn BufRead>) {
        self.source = Source::Terminal(terminal);
    }

    pub(super) fn file(file: File, options: Options) -> Input {
        Input::new(
            Source::File(BufReader::with_capacity(BUFFER_BYTES, file)),
            options,
        )
    }

    pub(super) fn memory(text: String) -> Input {
        let mut input = Input::new(Source::Memory(Cursor::new(text)), Options::default());
        input.inspected = true;
        input
    }

    pub(super) fn device(&self) -> Device<'_> {
        match &self.source {
            Source::Standard | Source::Terminal(_) => Device::StandardInput,
            Source::File(file) => Device::File(file.get_ref()),
            Source::Memory(_) => Device::Memory,
        }
    }

    /// Whether a read might have to wait: it need not while more than a line's end is decoded.
    pub(super) fn may_wait(&self) -> bool {
        self.window.len() - self.cursor <= 1
    }

    /// Whether the next token has yet to be typed at a terminal.
    pub(super) fn awaits_typing(&self) -> bool {
        static IS_TERMINAL: LazyLock<bool> = LazyLock::new(|| io::stdin().is_terminal());
        *IS_TERMINAL && self.window[self.cursor..].trim_start().is_empty()
    }

    /// Looks for a byte-order mark, and for lines that end in a carriage return alone.
    fn inspect(&mut self) -> io::Result<()> {
        self.source.with(|source| {
            let start = source.fill_buf()?;
            let returns = start.iter().filter(|&&byte| byte == b'\r').count();
            if returns > 1 && !start.contains(&b'\n') {
                self.line_end = b'\r';
            }
            if self.encoding != Encoding::Latin1
                && let Some((encoding, mark)) = Encoding::detect(start)
            {
                self.encoding = encoding;
                source.consume(mark);
                self.taken += mark as u64;
            }
            self.inspected = true;
            Ok(())
        })
    }

    /// Takes the bytes of one line from the source.
    fn take_line(&mut self) -> Result<(), StreamError> {
        self.raw.clear();
        let room = MAX_TEXT_BYTES.saturating_sub(self.window.len());
        self.source.with(|source| {
            let mut source = source.take(room as u64);
            let Encoding::Utf16 { big_endian } = self.encoding else {
                return take_through(&mut source, self.line_end, &mut self.raw);
            };
            let mut end = [0; 2];
            end[usize::from(big_endian)] = self.line_end;
            for byte in source.bytes() {
                self.raw.try_reserve(1)?;
                self.raw.push(byte?);
                if self.raw.len().is_multiple_of(2) && self.raw.ends_with(&end) {
                    break;
                }
            }
            Ok(())
        })?;
        if self.raw.len() == room {
            return Err(StreamError::TooLarge);
        }
        Ok(())
    }

    /// Adds a line to the window, unless the source is at its end.
    fn extend(&mut self) -> Result<bool, StreamError> {
        if self.state != EndOfStream::Not {
            return Ok(false);
        }
        if !self.inspected {
            self.inspect()?;
        }
        let (start, offset) = match self.cursor {
            cursor if cursor == self.window.len() => (cursor, self.taken),
            cursor if cursor >= self.last_line.0 => self.last_line,
            _ => (0, self.position.offset),
        };
        self.window.drain(..start);
        (self.cursor, self.position.offset) = (self.cursor - start, offset);
        self.last_line = (self.window.len(), self.taken);
        self.take_line()?;
        let is_ctrl_z = self.raw == b"\x1a" && self.taken > 0;
        self.taken += self.raw.len() as u64;
        if self.raw.is_empty() || is_ctrl_z {
            self.state = EndOfStream::At;
            return Ok(false);
        }
        // Each byte may be one that is not valid.
        self.window
            .try_reserve(self.raw.len() * UNDECODABLE.len_utf8())?;
        self.encoding
            .decode(&mut self.shift, &self.raw, &mut self.window);
        let end = if self.line_end == b'\r' { "\r" } else { "\r\n" };
        if self.window.ends_with(end) {
            self.window.truncate(self.window.len() - end.len());
            self.window.push('\n');
        }
        Ok(true)
    }

    /// Applies `eof_action` before a read.
    #[inline]
    fn begin(&mut self) -> Result<(), StreamError> {
        match (self.state, self.eof_action) {
            (EndOfStream::Past, EofAction::Error) => return Err(StreamError::PastEnd),
            (EndOfStream::Past, EofAction::Reset) => self.state = EndOfStream::Not,
            _ => {}
        }
        Ok(())
    }

    /// The rest of the current line, which is empty only at the end of the stream.
    #[inline]
    fn rest(&mut self) -> Result<&str, StreamError> {
        self.begin()?;
        while self.cursor == self.window.len() && self.extend()? {}
        Ok(&self.window[self.cursor..])
    }

    /// Moves past `length` bytes of the text given by [`Input::clause`].
    #[inline]
    pub fn consume(&mut self, length: usize) {
        self.position.pass(&self.window[self.cursor..][..length]);
        self.cursor += length;
    }

    /// Drops the rest of the line that has been read from, if it is blank.
    pub fn drop_blank_rest(&mut self) {
        let rest = &self.window[self.cursor..];
        if rest.trim_start().is_empty() {
            self.consume(rest.len());
        }
    }

    /// Drops the text that has been decoded and not yet read.
    pub fn drop_decoded(&mut self) {
        self.consume(self.window.len() - self.cursor);
    }

    /// Notes that a read has met the end.
    pub fn pass_end(&mut self) {
        self.state = EndOfStream::Past;
    }

    fn undecodable(&self) -> StreamError {
        StreamError::Undecodable {
            line: self.position.line,
            encoding: self.encoding,
        }
    }

    /// The next character, if it is ASCII and has been decoded. It is read if `takes`.
    #[inline(always)]
    pub(crate) fn next_ascii(&mut self, takes: bool) -> Option<char> {
        let byte = *self.window.as_bytes().get(self.cursor)?;
        if !byte.is_ascii() || self.state == EndOfStream::Past {
            return None;
        }
        if takes {
            self.position.pass_byte(byte);
            self.cursor += 1;
        }
        Some(byte.into())
    }

    #[inline]
    pub fn peek_char(&mut self) -> Result<Option<char>, StreamError> {
        match self.rest()?.chars().next() {
            Some(UNDECODABLE) => Err(self.undecodable()),
            next => Ok(next),
        }
    }

    /// The next `count` characters, or all that are left. They stay unread.
    pub fn peek_text(&mut self, count: usize) -> Result<&str, StreamError> {
        self.begin()?;
        let (mut length, mut missing) = (0, count);
        while missing > 0 {
            match self.window[self.cursor + length..].chars().next() {
                Some(UNDECODABLE) => return Err(self.undecodable()),
                Some(next) => (length, missing) = (length + next.len_utf8(), missing - 1),
                None if self.extend()? => {}
                None => break,
            }
        }
        Ok(&self.window[self.cursor..][..length])
    }

    #[inline]
    pub fn get_char(&mut self) -> Result<Option<char>, StreamError> {
        if let ascii @ Some(_) = self.next_ascii(true) {
            return Ok(ascii);
        }
        let next = self.rest()?.chars().next();
        match next {
            Some(character) => self.consume(character.len_utf8()),
            None => self.pass_end(),
        }
        if next == Some(UNDECODABLE) {
            return Err(self.undecodable());
        }
        Ok(next)
    }

    /// The rest of the line, with its line end if it has one.
    pub fn get_line(&mut self) -> Result<Option<&str>, StreamError> {
        let rest = self.rest()?;
        let length = memchr::memchr(b'\n', rest.as_bytes()).map_or(rest.len(), |end| end + 1);
        let error = rest[..length]
            .contains(UNDECODABLE)
            .then(|| self.undecodable());
        if length == 0 {
            self.pass_end();
            return Ok(None);
        }
        self.consume(length);
        error.map_or(
            Ok(Some(&self.window[self.cursor - length..self.cursor])),
            Err,
        )
    }

    /// Text that reaches through the next end token, or else to the end of the stream.
    pub fn clause(&mut self, options: &ReadOptions, dialect: Dialect) -> Result<&str, StreamError> {
        self.begin()?;
        let mut finder = EndFinder::new(dialect);
        while !finder.is_complete(&self.window[self.cursor..], options) && self.extend()? {}
        Ok(&self.window[self.cursor..])
    }

    /// Whole lines through the next dot, which is usually the end token. No term can be shorter.
    pub fn through_dot(&mut self) -> Result<&str, StreamError> {
        self.begin()?;
        let mut searched = 0;
        while !self.window[self.cursor + searched..].contains('.') {
            searched = self.window.len() - self.cursor;
            if !self.extend()? {
                break;
            }
        }
        Ok(&self.window[self.cursor..])
    }

    pub fn peek_byte(&mut self) -> Result<Option<u8>, StreamError> {
        self.begin()?;
        if self.state != EndOfStream::Not {
            return Ok(None);
        }
        let first = |source: &mut dyn BufRead| source.fill_buf().map(|it| it.first().copied());
        Ok(self.source.with(first)?)
    }

    pub fn get_byte(&mut self) -> Result<Option<u8>, StreamError> {
        let byte = self.peek_byte()?;
        if byte.is_some() {
            self.source.with(|source| source.consume(1));
            self.taken += 1;
            self.position.offset += 1;
        } else {
            self.pass_end();
        }
        Ok(byte)
    }

    /// Where the stream stands. Standard input is looked into only if the caller may `wait`.
    pub fn end_of_stream(&mut self, binary: bool, wait: bool) -> Result<EndOfStream, StreamError> {
        if self.cursor < self.window.len() {
            return Ok(EndOfStream::Not);
        }
        if self.state != EndOfStream::Not
            || !wait && matches!(self.source, Source::Standard | Source::Terminal(_))
        {
            return Ok(self.state);
        }
        let at_end = if binary {
            self.peek_byte()?.is_none()
        } else {
            self.rest()?.is_empty()
        };
        Ok(if at_end {
            EndOfStream::At
        } else {
            EndOfStream::Not
        })
    }

    pub(super) fn position(&self) -> Position {
        Position {
            skip: self.cursor as u64,
            ..self.position
        }
    }

    pub(super) fn seek(&mut self, position: Position) -> Result<(), StreamError> {
        let target = SeekFrom::Start(position.offset);
        if let Source::File(file) = &mut self.source
            && self.encoding.shifts()
        {
            file.rewind()?;
            self.shift = Shift::after(file.take(position.offset))?;
        }
        self.taken = match &mut self.source {
            Source::Standard | Source::Terminal(_) => Err(io::ErrorKind::NotSeekable.into()),
            Source::File(file) => file.seek(target),
            Source::Memory(text) => text.seek(target),
        }?;
        // At the very start, a byte-order mark has to be skipped again.
        self.inspected &= position.offset > 0 || matches!(self.source, Source::Memory(_));
        self.window.clear();
        (self.cursor, self.position, self.state) = (0, position, EndOfStream::Not);
        let skip = position.skip as usize;
        while self.window.len() < skip && self.extend()? {}
        self.cursor = self.window.floor_char_boundary(skip);
        Ok(())
    }
}

/// As [`BufRead::read_until`], but the system may refuse the memory for a long line.
fn take_through(source: &mut impl BufRead, end: u8, line: &mut Vec<u8>) -> Result<(), StreamError> {
    loop {
        let bytes = match source.fill_buf() {
            Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
            outcome => outcome?,
        };
        let found = memchr::memchr(end, bytes);
        let length = found.map_or(bytes.len(), |offset| offset + 1);
        line.try_reserve(length)?;
        line.extend_from_slice(&bytes[..length]);
        source.consume(length);
        if found.is_some() || length == 0 {
            return Ok(());
        }
    }
}
