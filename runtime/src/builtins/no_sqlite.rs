//! What stands in for `sqlite.rs` in a build without the cargo feature `sqlite`.

use super::Builtin;
use super::Run::OnHeap;
use crate::error::Error;

pub(super) const TABLE: &[Builtin] = &[Builtin::extra(
    "$sqlite_open",
    "+File, -Handle",
    "Says that this build has no SQLite.",
    OnHeap(|heap, _| {
        let missing = Error::Existence("feature", heap.atom("sqlite"));
        Err(missing.explained("this aipl was built without the cargo feature `sqlite`"))
    }),
)];
