//! Runs SQL for `library(ddb)`, and converts between SQLite's values and terms.
//!
//! NULL is `sql(null)`, an infinite REAL is `sql(inf)` or `sql(neg_inf)`, and a BLOB is
//! `blob(Bytes)`. So is TEXT that is not UTF-8.

use std::time::Duration;

use aipsim::{Cell, Number, Terms};
use rusqlite::config::DbConfig;
use rusqlite::types::{Value, ValueRef};
use rusqlite::{ErrorCode, params_from_iter};

use super::Builtin;
use super::Run::{InContext, OnHeap};
use crate::connections::Connection;
use crate::context::Context;
use crate::error::{Error, Outcome, Stop};
use crate::heap::Heap;

/// How long to wait for another process to release its lock.
const PATIENCE: Duration = Duration::from_secs(2);
/// SQLite's steps between two looks at the interrupter.
const STEPS_BETWEEN_LOOKS: i32 = 100_000;

pub(super) const TABLE: &[Builtin] = &[
    Builtin::extra(
        "$sqlite_open",
        "+File, -Handle",
        "Opens a database, which is made if missing.",
        InContext(open),
    ),
    Builtin::extra(
        "$sqlite_close",
        "+Handle",
        "Closes a database.",
        InContext(close),
    ),
    Builtin::extra(
        "$sqlite_run",
        "+Handle, +Statement, +Parameters, -Rows",
        "Runs one statement.",
        InContext(run),
    ),
    Builtin::extra(
        "$sqlite_value",
        "@Term",
        "Term stands for a value that SQLite can hold.",
        OnHeap(|heap, term| Ok(to_value(heap, term[0]).is_some())),
    ),
];

/// Why a statement did not finish.
enum Fault {
    Sqlite(rusqlite::Error),
    Prolog(Error),
}

impl From<rusqlite::Error> for Fault {
    fn from(error: rusqlite::Error) -> Fault {
        Fault::Sqlite(error)
    }
}

impl From<Error> for Fault {
    fn from(error: Error) -> Fault {
        Fault::Prolog(error)
    }
}

/// The ISO error nearest to one of SQLite's, with SQLite's own words.
fn explain(heap: &mut Heap, name: &str, error: &rusqlite::Error) -> Error {
    let file = heap.atom(name);
    let formal = match error.sqlite_error_code() {
        Some(ErrorCode::OperationInterrupted) => return Stop::Interrupted.into(),
        Some(ErrorCode::DatabaseBusy | ErrorCode::DatabaseLocked) => {
            Error::Permission("access", "locked_database", file)
        }
        Some(ErrorCode::NotADatabase | ErrorCode::DatabaseCorrupt) => {
            Error::Domain("sqlite_database", file)
        }
        Some(ErrorCode::CannotOpen) => Error::Permission("open", "source_sink", file),
        Some(ErrorCode::ReadOnly | ErrorCode::ConstraintViolation | ErrorCode::TypeMismatch) => {
            Error::Permission("modify", "database", file)
        }
        Some(ErrorCode::DiskFull) => Error::Resource("disk_space"),
        Some(ErrorCode::OutOfMemory) => Error::MEMORY,
        _ => Error::Permission("access", "database", file),
    };
    match error {
        rusqlite::Error::SqlInputError { msg, .. } => formal.explained(msg),
        _ => formal.explained(error),
    }
}

fn connect(cx: &Context, path: &std::path::Path) -> rusqlite::Result<rusqlite::Connection> {
    let mut connection = rusqlite::Connection::open(path)?;
    connection.busy_timeout(PATIENCE)?;
    // Otherwise the name of a column that has been dropped would be read as a string.
    connection.set_db_config(DbConfig::SQLITE_DBCONFIG_DQS_DML, false)?;
    let interrupter = cx.interrupter.clone();
    connection.progress_handler(STEPS_BETWEEN_LOOKS, Some(move || interrupter.take()))?;
    Ok(connection)
}

fn open(cx: &mut Context, arguments: &[Cell]) -> Outcome {
    let name = cx
        .heap
        .text(cx.heap.atom_argument(arguments[0])?)
        .to_owned();
    // An absolute path cannot be taken for a URI or for `:memory:`.
    let path = std::path::absolute(&name)
        .map_err(|error| Error::Domain("source_sink", arguments[0]).explained(error))?;
    let sqlite = connect(cx, &path).map_err(|error| explain(&mut cx.heap, &name, &error))?;
    let handle = Cell::integer(cx.connections.len() as i64);
    cx.connections.push(Some(Connection { sqlite, name }));
    Ok(cx.heap.unify(arguments[1], handle))
}

fn take_database(cx: &mut Context, handle: Cell) -> Result<(usize, Connection), Error> {
    let position = cx.heap.count_argument(handle)?;
    let database = cx.connections.get_mut(position).and_then(Option::take);
    Ok((
        position,
        database.ok_or(Error::Existence("database", handle))?,
    ))
}

fn close(cx: &mut Context, arguments: &[Cell]) -> Outcome {
    take_database(cx, arguments[0])?;
    while let Some(None) = cx.connections.last() {
        cx.connections.pop();
    }
    Ok(true)
}

fn run(cx: &mut Context, arguments: &[Cell]) -> Outcome {
    let statement = cx
        .heap
        .text(cx.heap.atom_argument(arguments[1])?)
        .to_owned();
    let value = |term| to_value(&cx.heap, term).ok_or(Error::Type("sql_value", term));
    let terms = cx.heap.list_argument(arguments[2])?;
    let parameters = terms.into_iter().map(value).collect::<Result<_, _>>()?;
    let (position, database) = take_database(cx, arguments[0])?;
    let rows =
        fetch(&mut cx.heap, &database.sqlite, &statement, parameters).map_err(
            |fault| match fault {
                Fault::Sqlite(error) => explain(&mut cx.heap, &database.name, &error),
                Fault::Prolog(error) => error,
            },
        );
    cx.connections[position] = Some(database);
    Ok(cx.heap.unify(arguments[3], rows?))
}

/// The rows that a statement gives, as a list of lists.
fn fetch(
    heap: &mut Heap,
    connection: &rusqlite::Connection,
    statement: &str,
    parameters: Vec<Value>,
) -> Result<Cell, Fault> {
    let mut statement = connection.prepare_cached(statement)?;
    let mut rows = statement.query(params_from_iter(parameters))?;
    let (mut found, mut values) = (Vec::new(), Vec::new());
    while let Some(row) = rows.next()? {
        let columns = row.as_ref().column_count();
        found.try_reserve(1).map_err(|_| Error::MEMORY)?;
        heap.charge(2 * columns);
        for column in 0..columns {
            values.push(to_term(heap, row.get_ref(column)?)?);
        }
        found.push(heap.list(values.drain(..))?);
    }
    Ok(heap.list(found)?)
}

fn to_term(heap: &mut Heap, value: ValueRef) -> Result<Cell, Error> {
    let special = match value {
        ValueRef::Null => "null",
        ValueRef::Real(f64::INFINITY) => "inf",
        ValueRef::Real(f64::NEG_INFINITY) => "neg_inf",
        ValueRef::Real(real) => return heap.new_number(&Number::Float(real)),
        ValueRef::Integer(integer) => return heap.new_number(&Number::Integer(integer)),
        ValueRef::Text(bytes) => {
            return match str::from_utf8(bytes) {
                Ok(text) => heap.long_atom(text),
                Err(_) => blob(heap, bytes),
            };
        }
        ValueRef::Blob(bytes) => return blob(heap, bytes),
    };
    let name = heap.atom(special);
    heap.structure("sql", &[name])
}

fn blob(heap: &mut Heap, bytes: &[u8]) -> Result<Cell, Error> {
    heap.charge(2 * bytes.len());
    let list = heap.list(bytes.iter().map(|&byte| Cell::integer(byte.into())))?;
    heap.structure("blob", &[list])
}

fn to_value(heap: &Heap, term: Cell) -> Option<Value> {
    if let Some([name]) = heap.parts_named(term, "sql") {
        return match heap.text(name.as_atom()?) {
            "null" => Some(Value::Null),
            "inf" => Some(Value::Real(f64::INFINITY)),
            "neg_inf" => Some(Value::Real(f64::NEG_INFINITY)),
            _ => None,
        };
    }
    if let Some([list]) = heap.parts_named(term, "blob") {
        let byte = |item: Cell| u8::try_from(item.as_integer()?).ok();
        let items = heap.list_argument(list).ok()?;
        return items
            .into_iter()
            .map(byte)
            .collect::<Option<_>>()
            .map(Value::Blob);
    }
    match heap.number(term) {
        Some(Number::Integer(integer)) => Some(Value::Integer(integer)),
        Some(Number::Float(real)) => Some(Value::Real(real)),
        Some(Number::Big(_)) => None,
        None => Some(Value::Text(
            heap.contents(heap.held_text(heap.deref(term)).ok()?)
                .to_owned(),
        )),
    }
}
