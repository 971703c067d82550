//! Starts other programs and waits for them. No shell sees the arguments of `process_create/3`.

use std::fs::File;
use std::io;
use std::os::fd::OwnedFd;
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::{Command, ExitStatus, Stdio};
use std::time::{Duration, Instant};

use aipsim::{Atom, Cell, Tag, Terms};
use nix::sys::signal::{Signal, kill, killpg};
use nix::unistd::Pid;

use super::Builtin;
use super::Run::InContext;
use super::files::{file_argument, file_error};
use super::stream_arguments::{Content, Direction, open_stream, stream_argument, stream_term};
use crate::context::Context;
use crate::error::{Error, Outcome};
use crate::heap::Heap;
use crate::processes::Process;
use crate::stream::{Mode, Options, StreamId};

#[rustfmt::skip]
pub(super) const TABLE: &[Builtin] = &[
    Builtin::extra("$process_create", "+Path, +Atoms, +Streams, +How, -Id",
        "Starts a program, given streams(In, Out, Error) and how(Directory, Environment, Detached, Waiter).", InContext(create)),
    Builtin::extra("$process_wait", "+Id, +Seconds, -Status", "Waits for a program to end, but for no longer than Seconds if that is a number.", InContext(wait)),
    Builtin::extra("$process_kill", "+Reach, +Id, +Signal", "Sends a signal to a `process` or to its `group`.", InContext(send_signal)),
];

const SHELL: &str = "/bin/sh";

/// The pauses between two looks at a running program. The longest bounds the wait for an interrupt.
const SHORTEST_NAP: Duration = Duration::from_micros(50);
const LONGEST_NAP: Duration = Duration::from_millis(20);

/// Our end of a pipe to a program that is being started.
struct Pipe {
    end: File,
    mode: Mode,
    /// What is to be bound to its stream.
    variable: Cell,
}

fn is_word(heap: &Heap, term: Cell, word: &str) -> bool {
    term.as_atom().is_some_and(|atom| heap.text(atom) == word)
}

fn parts<const N: usize>(heap: &Heap, term: Cell, name: &'static str) -> Result<[Cell; N], Error> {
    heap.parts_named(term, name)
        .ok_or_else(|| heap.expected(name, term))
}

/// The text of an atom that is to be given to a program.
fn word_argument(heap: &Heap, term: Cell) -> Result<&str, Error> {
    let text = heap.text(heap.atom_argument(term)?);
    if text.contains('\0') {
        return Err(Error::Domain("process_argument", term).explained("it has a NUL character"));
    }
    Ok(text)
}

fn system_error(heap: &mut Heap, cause: impl ToString) -> Error {
    Error::Formal(heap.atom("system_error")).explained(cause)
}

fn create(cx: &mut Context, arguments: &[Cell]) -> Outcome {
    let [directory, environment, detached, waiter] = parts(&cx.heap, arguments[3], "how")?;
    let program = file_argument(&mut cx.heap, arguments[0])?;
    let mut command = Command::new(&program);
    for word in cx.heap.list_argument(arguments[1])? {
        command.arg(word_argument(&cx.heap, word)?);
    }
    command.current_dir(file_argument(&mut cx.heap, directory)?);
    set_environment(cx, &mut command, environment)?;
    if detached == Atom::TRUE.into() {
        command.process_group(0);
    }
    // What cannot be written stays in the buffer, to be reported by a later flush.
    _ = cx.streams.standard_output().flush();
    let pipes = connect(cx, &mut command, arguments[2])?;
    let child = command.spawn();
    let child =
        child.map_err(|cause| file_error("execute", "source_sink", arguments[0], &cause))?;
    let (mut streams, mut bindings) = (Vec::new(), Vec::new());
    for pipe in pipes {
        let id = cx
            .streams
            .open_pipe(pipe.end, pipe.mode, Options::default());
        let id = id.map_err(|cause| system_error(&mut cx.heap, cause))?;
        streams.push(id);
        bindings.push((pipe.variable, stream_term(&mut cx.heap, id)?));
    }
    bindings.push((arguments[4], Cell::integer(child.id().into())));
    let is_awaited = is_word(&cx.heap, waiter, "last_pipe");
    cx.processes.running.push(Process {
        child,
        program,
        awaited_pipes: if is_awaited { streams } else { Vec::new() },
        must_succeed: true,
    });
    Ok((bindings.into_iter()).all(|(variable, value)| cx.heap.unify(variable, value)))
}

/// Opens `pipe(Command)`: a stream from or to a shell, whose status is ignored when it is closed.
pub(super) fn open_command(
    cx: &mut Context,
    file: Cell,
    mode: Mode,
    options: Options,
) -> Result<StreamId, Error> {
    let [text] = parts(&cx.heap, file, "pipe")?;
    let mut command = Command::new(SHELL);
    command.arg("-c").arg(cx.heap.text_argument(text)?);
    pass_changed_variables(cx, &mut command);
    _ = cx.streams.standard_output().flush();
    let (ours, theirs) = pipe_ends(&mut cx.heap, mode)?;
    match mode {
        Mode::Read => command.stdout(theirs),
        Mode::Write => command
            .stdin(theirs)
            .stdout(inherited(cx, StreamId::OUTPUT)),
        _ => return Err(Error::Permission("open", "source_sink", file)),
    };
    let child = command.spawn();
    let child = child.map_err(|cause| file_error("open", "source_sink", file, &cause))?;
    let id = cx.streams.open_pipe(ours, mode, options);
    let id = id.map_err(|cause| system_error(&mut cx.heap, cause))?;
    cx.processes.running.push(Process {
        child,
        program: SHELL.into(),
        awaited_pipes: vec![id],
        must_succeed: false,
    });
    Ok(id)
}

fn pass_changed_variables(cx: &Context, command: &mut Command) {
    for (name, value) in &cx.processes.changed_variables {
        match value {
            Some(value) => command.env(name, value),
            None => command.env_remove(name),
        };
    }
}

/// Gives the program `only(Pairs)`, or our own variables and `also(Pairs)`.
fn set_environment(cx: &Context, command: &mut Command, environment: Cell) -> Result<(), Error> {
    let heap = &cx.heap;
    let [pairs] = if let Some(pairs) = heap.parts_named(environment, "only") {
        command.env_clear();
        pairs
    } else {
        pass_changed_variables(cx, command);
        parts(heap, environment, "also")?
    };
    for pair in heap.list_argument(pairs)? {
        let both = heap.parts(pair, Atom::MINUS);
        let [name, value] = both.ok_or_else(|| heap.expected("pair", pair))?;
        command.env(word_argument(heap, name)?, word_argument(heap, value)?);
    }
    Ok(())
}

/// Gives the program its three standard streams. Standard error may be `stdout`, the same pipe.
fn connect(cx: &mut Context, command: &mut Command, streams: Cell) -> Result<Vec<Pipe>, Error> {
    let [input, output, error] = parts(&cx.heap, streams, "streams")?;
    let mut pipes = Vec::new();
    command.stdin(connection(cx, input, StreamId::INPUT, &mut pipes)?);
    if is_word(&cx.heap, error, "stdout") {
        let [variable] = parts(&cx.heap, output, "pipe")?;
        let end = new_pipe(&mut cx.heap, variable, Mode::Read, &mut pipes)?;
        let same = end.try_clone();
        command.stderr(same.map_err(|cause| system_error(&mut cx.heap, cause))?);
        command.stdout(end);
    } else {
        command.stdout(connection(cx, output, StreamId::OUTPUT, &mut pipes)?);
        command.stderr(connection(cx, error, StreamId::ERROR, &mut pipes)?);
    }
    Ok(pipes)
}

/// What `std`, `null`, `pipe(Stream)` or `stream(Stream)` gives the program as a standard stream.
fn connection(
    cx: &mut Context,
    term: Cell,
    standard: StreamId,
    pipes: &mut Vec<Pipe>,
) -> Result<Stdio, Error> {
    let (direction, our_mode) = match standard {
        StreamId::INPUT => (Direction::Input, Mode::Write),
        _ => (Direction::Output, Mode::Read),
    };
    if let Some([variable]) = cx.heap.parts_named(term, "pipe") {
        Ok(new_pipe(&mut cx.heap, variable, our_mode, pipes)?.into())
    } else if let Some([stream]) = cx.heap.parts_named(term, "stream") {
        let handle = stream_argument(cx, Some(stream), direction, Content::Either)?;
        let shared = open_stream(cx, handle).share();
        let shared = shared.map_err(|cause| system_error(&mut cx.heap, cause))?;
        shared.ok_or(Error::Domain("file_stream", stream))
    } else if is_word(&cx.heap, term, "std") {
        Ok(inherited(cx, standard))
    } else if is_word(&cx.heap, term, "null") {
        Ok(Stdio::null())
    } else {
        Err(Error::Domain("process_stream", term))
    }
}

/// A tool may have sent our output to standard error, and the program's belongs with it.
fn inherited(cx: &mut Context, standard: StreamId) -> Stdio {
    let shared = cx.streams.get(standard).and_then(|it| it.share().ok()?);
    shared.unwrap_or_else(Stdio::inherit)
}

/// A new pipe: our end, which has this mode, and then the program's.
fn pipe_ends(heap: &mut Heap, mode: Mode) -> Result<(File, OwnedFd), Error> {
    let (reader, writer) = io::pipe().map_err(|cause| system_error(heap, cause))?;
    let (ours, theirs): (OwnedFd, OwnedFd) = match mode {
        Mode::Read => (reader.into(), writer.into()),
        _ => (writer.into(), reader.into()),
    };
    Ok((ours.into(), theirs))
}

/// Adds our end of a new pipe to `pipes`, and gives the other.
fn new_pipe(
    heap: &mut Heap,
    variable: Cell,
    mode: Mode,
    pipes: &mut Vec<Pipe>,
) -> Result<OwnedFd, Error> {
    if !variable.is(Tag::Ref) {
        return Err(Error::Uninstantiation(variable));
    }
    let (end, theirs) = pipe_ends(heap, mode)?;
    pipes.push(Pipe {
        end,
        mode,
        variable,
    });
    Ok(theirs)
}

/// The position of a running program. Any other number may belong to a stranger, or to many.
fn process_argument(cx: &Context, term: Cell) -> Result<usize, Error> {
    let id = cx.heap.integer_argument(term)?;
    let mut running = cx.processes.running.iter();
    let position = running.position(|process| i64::from(process.child.id()) == id);
    position.ok_or_else(|| {
        Error::Existence("process", term)
            .explained("this program has not started it, or has waited for it already")
    })
}

/// Waits for a program and forgets it, unless it is still running after so many seconds.
fn ending(cx: &mut Context, position: usize, seconds: f64) -> Result<Option<ExitStatus>, Error> {
    let start = Instant::now();
    loop {
        let status = cx.processes.running[position].child.try_wait();
        if let Some(status) = status.map_err(|cause| system_error(&mut cx.heap, cause))? {
            cx.processes.running.swap_remove(position);
            return Ok(Some(status));
        }
        if start.elapsed().as_secs_f64() >= seconds {
            return Ok(None);
        }
        cx.check_deadlines()?;
        std::thread::sleep((start.elapsed() / 16).clamp(SHORTEST_NAP, LONGEST_NAP));
    }
}

fn status_term(heap: &mut Heap, status: ExitStatus) -> Result<Cell, Error> {
    let (name, number) = match status.signal() {
        Some(signal) => ("killed", signal),
        None => ("exit", status.code().unwrap_or_default()),
    };
    heap.structure(name, &[Cell::integer(number.into())])
}

fn wait(cx: &mut Context, arguments: &[Cell]) -> Outcome {
    let position = process_argument(cx, arguments[0])?;
    let seconds = (cx.heap.number(arguments[1])).map_or(f64::INFINITY, |it| it.to_float());
    let status = match ending(cx, position, seconds)? {
        Some(status) => status_term(&mut cx.heap, status)?,
        None => cx.heap.atom("timeout"),
    };
    Ok(cx.heap.unify(arguments[2], status))
}

/// Waits for a program whose last pipe this was, if nobody else is to, and reports its failure.
pub(super) fn after_closing(cx: &mut Context, stream: StreamId) -> Result<(), Error> {
    let mut running = cx.processes.running.iter_mut().enumerate();
    let Some((position, process)) = running.find(|it| it.1.awaited_pipes.contains(&stream)) else {
        return Ok(());
    };
    process.awaited_pipes.retain(|&pipe| pipe != stream);
    if !process.awaited_pipes.is_empty() {
        return Ok(());
    }
    let (program, must_succeed) = (cx.heap.atom(&process.program), process.must_succeed);
    match ending(cx, position, f64::INFINITY)? {
        Some(status) if must_succeed && !status.success() => {
            let status = status_term(&mut cx.heap, status)?;
            let formal = cx.heap.structure("process_error", &[program, status])?;
            Err(Error::Formal(formal))
        }
        _ => Ok(()),
    }
}

/// A signal's number or its name without `SIG`. The number 0 sends none, and only tests.
fn signal_argument(heap: &Heap, term: Cell) -> Result<Option<Signal>, Error> {
    let signal = match term.as_integer() {
        Some(0) => return Ok(None),
        Some(number) => i32::try_from(number).ok().and_then(|it| it.try_into().ok()),
        None => {
            let name = heap.text(heap.atom_argument(term)?).to_uppercase();
            format!("SIG{name}").parse().ok()
        }
    };
    signal.map(Some).ok_or(Error::Domain("signal", term))
}

fn send_signal(cx: &mut Context, arguments: &[Cell]) -> Outcome {
    let position = process_argument(cx, arguments[1])?;
    let signal = signal_argument(&cx.heap, arguments[2])?;
    let id = Pid::from_raw(cx.processes.running[position].child.id().cast_signed());
    let sent = if is_word(&cx.heap, arguments[0], "group") {
        killpg(id, signal)
    } else {
        kill(id, signal)
    };
    sent.map_err(|cause| system_error(&mut cx.heap, io::Error::from(cause)))?;
    Ok(true)
}
