//! Streams as arguments of builtins, and their failures as ISO errors.

use std::io::ErrorKind;

use aipsim::{Atom, Cell, Tag, Terms};

use crate::stream::{Channel, Input, Output, StreamError, StreamId};
use crate::{Error, Machine, Outcome, Stop};

/// The exit status when nobody reads standard output any more.
const CLOSED_PIPE_STATUS: i32 = 2;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Direction {
    Input,
    Output,
}

/// What a builtin reads or writes.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Content {
    Text,
    Bytes,
    Either,
}

/// An open stream that suits its use, with the term by which it was named, for errors.
#[derive(Clone, Copy)]
pub(super) struct Handle {
    pub id: StreamId,
    term: Option<Cell>,
}

/// Parts the optional first argument, a stream, from the `N` that follow it.
pub(super) fn optional_stream<const N: usize>(arguments: &[Cell]) -> (Option<Cell>, [Cell; N]) {
    let (stream, rest) = arguments.split_at(arguments.len() - N);
    (stream.first().copied(), std::array::from_fn(|it| rest[it]))
}

impl Machine {
    pub(super) fn stream_term(&mut self, id: StreamId) -> Cell {
        self.compound(Atom::STREAM, &[Cell::integer(id.0 as i64)])
    }

    /// The number in a stream term, whether or not that stream is still open.
    pub(super) fn stream_number(&self, term: Cell) -> Option<StreamId> {
        let [number] = self.parts(term, Atom::STREAM)?;
        Some(StreamId(number.as_integer()?.try_into().ok()?))
    }

    /// An open stream, given as a stream term or an alias.
    #[inline]
    pub(super) fn any_stream(&mut self, term: Cell) -> Result<Handle, Error> {
        let id = match term.as_atom() {
            Some(alias) => self.streams.find_alias(self.aip.atoms.text(alias)),
            None if term.is(Tag::Ref) => return Err(Error::Instantiation),
            None if let Some(id) = self.stream_number(term) => Some(id),
            None => return Err(Error::Domain("stream_or_alias", term)),
        };
        let Some(id) = id.filter(|&id| self.streams.get(id).is_some()) else {
            return Err(Error::Existence("stream", term));
        };
        let term = Some(term);
        Ok(Handle { id, term })
    }

    /// The stream named, or else the current one, checked for its use.
    #[inline]
    pub(super) fn stream_argument(
        &mut self,
        term: Option<Cell>,
        direction: Direction,
        content: Content,
    ) -> Result<Handle, Error> {
        let (action, current) = match direction {
            Direction::Input => ("input", self.streams.current_input),
            Direction::Output => ("output", self.streams.current_output),
        };
        let handle = match term {
            Some(term) => self.any_stream(term)?,
            None => Handle { id: current, term },
        };
        let stream = self.open_stream(handle);
        let is_input = matches!(stream.channel, Channel::Input(_));
        let unsuitable = match (content, stream.binary) {
            _ if is_input != (direction == Direction::Input) => "stream",
            (Content::Text, true) => "binary_stream",
            (Content::Bytes, false) => "text_stream",
            _ => return Ok(handle),
        };
        Err(Error::Permission(action, unsuitable, self.culprit(handle)))
    }

    pub(super) fn text_input(&mut self, term: Option<Cell>) -> Result<Handle, Error> {
        self.stream_argument(term, Direction::Input, Content::Text)
    }

    pub(super) fn text_output(&mut self, term: Option<Cell>) -> Result<Handle, Error> {
        self.stream_argument(term, Direction::Output, Content::Text)
    }

    pub(super) fn open_stream(&mut self, handle: Handle) -> &mut crate::stream::Stream {
        self.streams
            .get(handle.id)
            .expect("a handle's stream is open")
    }

    fn culprit(&mut self, handle: Handle) -> Cell {
        handle.term.unwrap_or_else(|| self.stream_term(handle.id))
    }

    #[inline]
    pub(super) fn reading<T>(
        &mut self,
        handle: Handle,
        read: impl FnOnce(&mut Input) -> Result<T, StreamError>,
    ) -> Result<T, Error> {
        let input = self.streams.input(handle.id).expect("an input stream");
        read(input).map_err(|error| self.stream_error(handle, error))
    }

    #[inline]
    pub(super) fn writing<T>(
        &mut self,
        handle: Handle,
        write: impl FnOnce(&mut Output) -> Result<T, StreamError>,
    ) -> Result<T, Error> {
        let output = self.streams.output(handle.id).expect("an output stream");
        write(output).map_err(|error| self.stream_error(handle, error))
    }

    /// Counts more of a stream's text against the memory limit. One stream may take half: its text
    /// has yet to be copied into a term, and the goal that closes it needs room to run.
    pub(super) fn hold(&mut self, id: StreamId, bytes: usize) -> Result<(), Error> {
        if let Some(stream) = self.streams.get(id) {
            let held = stream.held.get_or_insert_default();
            if *held + bytes > self.options.memory_limit / 2 {
                return Err(Error::MEMORY);
            }
            *held += bytes;
        }
        self.grow_outside(bytes)
    }

    /// Writes text, and charges for its length.
    pub(super) fn put_text(&mut self, handle: Handle, text: &str) -> Outcome {
        self.charge(text.len());
        if self.open_stream(handle).held.is_some() {
            self.hold(handle.id, text.len())?;
        }
        self.writing(handle, |output| output.write(text).map(|()| true))
    }

    /// The file's name or the alias of a stream, for a message.
    pub(super) fn stream_name(&mut self, handle: Handle) -> String {
        let file = self.streams.get(handle.id).and_then(|it| it.file.clone());
        let alias = self.streams.aliases(handle.id).next().unwrap_or("stream");
        file.map_or_else(|| alias.into(), |file| file.display().to_string())
    }

    #[cold]
    pub(super) fn stream_error(&mut self, handle: Handle, error: StreamError) -> Error {
        let formal = match &error {
            StreamError::PastEnd => {
                return Error::Permission("input", "past_end_of_stream", self.culprit(handle));
            }
            StreamError::Io(cause)
                if cause.kind() == ErrorKind::BrokenPipe && handle.id <= StreamId::ERROR =>
            {
                return Stop::Halt(CLOSED_PIPE_STATUS).into();
            }
            StreamError::Interrupted => return Stop::Interrupted.into(),
            StreamError::Io(_) => Error::Formal(self.atom("system_error")),
            StreamError::Undecodable { .. } | StreamError::Unencodable { .. } => {
                Error::Representation("character")
            }
            StreamError::TooLarge => Error::MEMORY,
        };
        formal.explained(format!("{}: {error}", self.stream_name(handle)))
    }

    /// Ends a builtin by unifying some of its arguments with each row in turn.
    pub(super) fn matching_rows<const N: usize>(
        &mut self,
        arguments: [Cell; N],
        rows: Vec<[Cell; N]>,
    ) -> Outcome {
        let template = self.compound(Atom::MINUS, &arguments);
        let answers: Vec<Cell> = rows
            .iter()
            .map(|row| self.compound(Atom::MINUS, row))
            .collect();
        self.solutions(template, &answers)
    }

    /// The options in a list, each as the whole term, its name and its one argument.
    pub(super) fn option_list(
        &self,
        list: Cell,
        domain: &'static str,
    ) -> Result<Vec<(Cell, Atom, Cell)>, Error> {
        let options = self.list_argument(list)?;
        if options.iter().any(|option| option.is(Tag::Ref)) {
            return Err(Error::Instantiation);
        }
        let split = |option| match self.functor(option) {
            Some(it) if it.arity() == 1 => Ok((option, it.name(), self.argument(option, 0))),
            _ => Err(Error::Domain(domain, option)),
        };
        options.into_iter().map(split).collect()
    }

    /// The meaning of an option whose argument is one of a few atoms.
    pub(super) fn option_choice<T: Copy>(
        &self,
        option: Cell,
        domain: &'static str,
        choices: &[(&str, T)],
    ) -> Result<T, Error> {
        let value = self.argument(option, 0);
        if value.is(Tag::Ref) {
            return Err(Error::Instantiation);
        }
        let name = value.as_atom().map(|name| self.text(name));
        let choice = choices.iter().find(|choice| Some(choice.0) == name);
        Ok(choice.ok_or(Error::Domain(domain, option))?.1)
    }

    pub(super) fn option_flag(&self, option: Cell, domain: &'static str) -> Result<bool, Error> {
        self.option_choice(option, domain, &[("true", true), ("false", false)])
    }
}
