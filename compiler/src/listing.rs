//! Code as text, in the syntax that the assembler reads.

use aipsim::{Atoms, Code, ProcedureKey};

/// One line of a listing.
#[derive(Clone, Debug, PartialEq)]
pub struct Line {
    /// The instruction that the line shows or labels; `None` for the `procedure` header.
    pub index: Option<u32>,
    pub kind: LineKind,
    /// The text, without indentation.
    pub text: String,
}

/// What a line shows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LineKind {
    Header,
    Label,
    Instruction,
    /// One case of the table of the switch above.
    Case,
}

impl std::fmt::Display for Line {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        let indent = match self.kind {
            LineKind::Header | LineKind::Label => 0,
            LineKind::Instruction => 4,
            LineKind::Case => 8,
        };
        write!(out, "{:indent$}{}", "", self.text)
    }
}

/// The lines of one predicate, starting with its header.
pub fn listing(_code: &Code, _key: ProcedureKey, _atoms: &Atoms) -> Vec<Line> {
    Vec::new()
}
