//! Runs SQL for `library(ddb)`, and converts between SQLite's values and terms.
//!
//! NULL is `sql(null)`, an infinite REAL is `sql(inf)` or `sql(neg_inf)`, and a BLOB is
//! `blob(Bytes)`. So is TEXT that is not UTF-8.

use std::time::Duration;

use aipsim::{Cell, Number, Terms};
use rusqlite::config::DbConfig;
use rusqlite::types::{Value, ValueRef};
use rusqlite::{Connection, ErrorCode, params_from_iter};

use super::Builtin;
use crate::{Error, Machine, Outcome, Stop};

/// How long to wait for another process to release its lock.
const PATIENCE: Duration = Duration::from_secs(2);
/// SQLite's steps between two looks at the interrupter.
const STEPS_BETWEEN_LOOKS: i32 = 100_000;

pub(super) const TABLE: &[Builtin] = &[
    Builtin::extra(
        "$sqlite_open",
        "+File, -Handle",
        "Opens a database, which is made if missing.",
        open,
    ),
    Builtin::extra("$sqlite_close", "+Handle", "Closes a database.", close),
    Builtin::extra(
        "$sqlite_run",
        "+Handle, +Statement, +Parameters, -Rows",
        "Runs one statement.",
        run,
    ),
    Builtin::extra(
        "$sqlite_value",
        "@Term",
        "Term stands for a value that SQLite can hold.",
        |machine, term| Ok(to_value(machine, term[0]).is_some()),
    ),
];

/// An open database, with the name that errors give it.
pub(crate) struct Database {
    connection: Connection,
    name: String,
}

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
fn explain(machine: &mut Machine, name: &str, error: &rusqlite::Error) -> Error {
    let file = machine.atom(name);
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

fn connect(machine: &Machine, path: &std::path::Path) -> rusqlite::Result<Connection> {
    let mut connection = Connection::open(path)?;
    connection.busy_timeout(PATIENCE)?;
    // Otherwise the name of a column that has been dropped would be read as a string.
    connection.set_db_config(DbConfig::SQLITE_DBCONFIG_DQS_DML, false)?;
    let interrupter = machine.interrupter.clone();
    connection.progress_handler(STEPS_BETWEEN_LOOKS, Some(move || interrupter.take()))?;
    Ok(connection)
}

fn open(machine: &mut Machine, arguments: &[Cell]) -> Outcome {
    let name = machine
        .text(machine.atom_argument(arguments[0])?)
        .to_owned();
    // An absolute path cannot be taken for a URI or for `:memory:`.
    let path = std::path::absolute(&name)
        .map_err(|error| Error::Domain("source_sink", arguments[0]).explained(error))?;
    let connection = connect(machine, &path).map_err(|error| explain(machine, &name, &error))?;
    let handle = Cell::integer(machine.databases.len() as i64);
    machine.databases.push(Some(Database { connection, name }));
    Ok(machine.unify(arguments[1], handle))
}

fn take_database(machine: &mut Machine, handle: Cell) -> Result<(usize, Database), Error> {
    let position = machine.count_argument(handle)?;
    let database = machine.databases.get_mut(position).and_then(Option::take);
    Ok((
        position,
        database.ok_or(Error::Existence("database", handle))?,
    ))
}

fn close(machine: &mut Machine, arguments: &[Cell]) -> Outcome {
    take_database(machine, arguments[0])?;
    while let Some(None) = machine.databases.last() {
        machine.databases.pop();
    }
    Ok(true)
}

fn run(machine: &mut Machine, arguments: &[Cell]) -> Outcome {
    let statement = machine
        .text(machine.atom_argument(arguments[1])?)
        .to_owned();
    let value = |term| to_value(machine, term).ok_or(Error::Type("sql_value", term));
    let terms = machine.list_argument(arguments[2])?;
    let parameters = terms.into_iter().map(value).collect::<Result<_, _>>()?;
    let (position, database) = take_database(machine, arguments[0])?;
    let rows =
        fetch(machine, &database.connection, &statement, parameters).map_err(|fault| match fault {
            Fault::Sqlite(error) => explain(machine, &database.name, &error),
            Fault::Prolog(error) => error,
        });
    machine.databases[position] = Some(database);
    Ok(machine.unify(arguments[3], rows?))
}

/// The rows that a statement gives, as a list of lists.
fn fetch(
    machine: &mut Machine,
    connection: &Connection,
    statement: &str,
    parameters: Vec<Value>,
) -> Result<Cell, Fault> {
    let mut statement = connection.prepare_cached(statement)?;
    let mut rows = statement.query(params_from_iter(parameters))?;
    let (mut found, mut values) = (Vec::new(), Vec::new());
    while let Some(row) = rows.next()? {
        let columns = row.as_ref().column_count();
        // Room for this row, and for the list of all rows.
        machine.reserve(6 * columns + 2 * found.len())?;
        machine.charge(2 * columns);
        for column in 0..columns {
            values.push(to_term(machine, row.get_ref(column)?)?);
        }
        found.push(machine.list(values.drain(..)));
    }
    Ok(machine.list(found))
}

fn to_term(machine: &mut Machine, value: ValueRef) -> Result<Cell, Error> {
    let special = match value {
        ValueRef::Null => "null",
        ValueRef::Real(f64::INFINITY) => "inf",
        ValueRef::Real(f64::NEG_INFINITY) => "neg_inf",
        ValueRef::Real(real) => return Ok(machine.new_number(&Number::Float(real))),
        ValueRef::Integer(integer) => return Ok(machine.new_number(&Number::Integer(integer))),
        ValueRef::Text(bytes) => {
            return match str::from_utf8(bytes) {
                Ok(text) => machine.long_atom(text),
                Err(_) => blob(machine, bytes),
            };
        }
        ValueRef::Blob(bytes) => return blob(machine, bytes),
    };
    let name = machine.atom(special);
    Ok(machine.structure("sql", &[name]))
}

fn blob(machine: &mut Machine, bytes: &[u8]) -> Result<Cell, Error> {
    machine.reserve(2 * bytes.len())?;
    machine.charge(2 * bytes.len());
    let list = machine.list(bytes.iter().map(|&byte| Cell::integer(byte.into())));
    Ok(machine.structure("blob", &[list]))
}

fn to_value(machine: &Machine, term: Cell) -> Option<Value> {
    if let Some([name]) = machine.parts_named(term, "sql") {
        return match machine.text(name.as_atom()?) {
            "null" => Some(Value::Null),
            "inf" => Some(Value::Real(f64::INFINITY)),
            "neg_inf" => Some(Value::Real(f64::NEG_INFINITY)),
            _ => None,
        };
    }
    if let Some([list]) = machine.parts_named(term, "blob") {
        let byte = |item: Cell| u8::try_from(item.as_integer()?).ok();
        let items = machine.list_argument(list).ok()?;
        return items
            .into_iter()
            .map(byte)
            .collect::<Option<_>>()
            .map(Value::Blob);
    }
    match machine.number(term) {
        Some(Number::Integer(integer)) => Some(Value::Integer(integer)),
        Some(Number::Float(real)) => Some(Value::Real(real)),
        Some(Number::Big(_)) => None,
        None => Some(Value::Text(
            machine.text(machine.deref(term).as_atom()?).to_owned(),
        )),
    }
}
