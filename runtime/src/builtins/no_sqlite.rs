//! What stands in for `sqlite.rs` in a build without the cargo feature `sqlite`.

use super::Builtin;
use crate::Error;

pub(super) const TABLE: &[Builtin] = &[Builtin::extra(
    "$sqlite_open",
    "+File, -Handle",
    "Says that this build has no SQLite.",
    |machine, _| {
        let missing = Error::Existence("feature", machine.atom("sqlite"));
        Err(missing.explained("this aipl was built without the cargo feature `sqlite`"))
    },
)];
