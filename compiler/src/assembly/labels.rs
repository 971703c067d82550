//! Labels before they stand for the index of an instruction.

use aipsim::{Code, Label};
use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

/// The labels of one procedure. Until it ends, an instruction holds a label's index in this map.
pub type Labels<'a> = IndexMap<&'a str, NamedLabel, FxBuildHasher>;

pub struct NamedLabel {
    /// The instruction that it stands before, once its definition has been read.
    pub position: Option<Label>,
    /// The line that first names it.
    pub first_line: usize,
}

/// Lets `visit` change every label of some code, also those in its tables.
pub fn each_label(code: &mut Code, mut visit: impl FnMut(&mut Label)) {
    let mut visit = |label: &mut Label| {
        if *label != Label::FAIL {
            visit(label);
        }
    };
    code.instrs
        .iter_mut()
        .for_each(|instr| instr.labels_mut(&mut visit));
    code.tables
        .iter_mut()
        .flatten()
        .for_each(|case| visit(&mut case.1));
}
