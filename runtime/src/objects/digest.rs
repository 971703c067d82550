//! The digests by which a dump shows that a procedure is as the compiler wrote it.
//!
//! A digest covers the lines of one procedure, and the settings and all the source text of the dump.
//! It leaves out comments and indentation. It guards against no forgery, since all that a matching
//! digest does is to have the procedure's clauses compiled in its place.

use std::fmt::Write;

use rustc_hash::FxHashSet;

use super::assembly::SOURCE_MARK;
use crate::database::Authorship;

/// Starts a line that holds a digest. To a reader that knows no digests it is a comment.
const DIGEST_MARK: &str = "%#";

pub(super) fn is_header(line: &str) -> bool {
    line.trim_start().starts_with("procedure")
}

/// The digest of each procedure of a text, in order.
fn digests(text: &str) -> Vec<u32> {
    let (mut program, mut procedures) = (crc32fast::Hasher::new(), Vec::new());
    for line in text.lines() {
        if is_header(line) {
            procedures.push(crc32fast::Hasher::new());
        }
        if line.starts_with(SOURCE_MARK) || line.starts_with(":-") {
            program.update(line.as_bytes());
            program.update(b"\n");
        } else if let Some(procedure) = procedures.last_mut()
            && !matches!(line.trim_start().bytes().next(), None | Some(b'%'))
        {
            procedure.update(line.trim().as_bytes());
            procedure.update(b"\n");
        }
    }
    let digest = |mut procedure: crc32fast::Hasher| {
        procedure.update(&program.clone().finalize().to_le_bytes());
        procedure.finalize()
    };
    procedures.into_iter().map(digest).collect()
}

/// A dump with a line above each procedure. It holds a digest if the compiler made the procedure.
pub(super) fn seal(dump: &str, authors: &[Authorship]) -> String {
    let mut sealed = String::with_capacity(dump.len());
    let mut marks = digests(dump).into_iter().zip(authors);
    for line in dump.split_inclusive('\n') {
        if is_header(line) {
            let _ = match marks.next() {
                Some((digest, Authorship::Compiler)) => {
                    writeln!(sealed, "{DIGEST_MARK} {digest:08x}")
                }
                _ => writeln!(sealed, "{DIGEST_MARK} supplied"),
            };
        }
        sealed.push_str(line);
    }
    sealed
}

/// Who wrote each procedure of a text, in order.
pub(super) fn authors(text: &str) -> Vec<Authorship> {
    let marks = text
        .lines()
        .filter_map(|line| line.strip_prefix(DIGEST_MARK));
    let marks: FxHashSet<&str> = marks.map(str::trim).collect();
    let is_dump = text.lines().any(|line| line.starts_with(SOURCE_MARK));
    let author = |digest: u32| match marks.contains(&*format!("{digest:08x}")) {
        true => Authorship::Compiler,
        false if is_dump && marks.is_empty() => Authorship::Unknown,
        false => Authorship::Hand,
    };
    digests(text).into_iter().map(author).collect()
}
