//! The SQLite databases that `library(ddb)` has open.

/// An open database, with the name that errors give it.
pub(crate) struct Connection {
    pub sqlite: rusqlite::Connection,
    pub name: String,
}

/// A program knows a connection by its position here.
pub(crate) type Connections = Vec<Option<Connection>>;
