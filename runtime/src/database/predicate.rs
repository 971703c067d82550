//! What is known of one predicate that is defined by clauses.

use aipsim::{Atom, Cell, Linked};
use bitflags::bitflags;

use super::clauses::Clauses;
use super::timing::Timing;
use crate::sources::FileId;

bitflags! {
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub(crate) struct Properties: u16 {
        /// It has had a clause, or a declaration that makes a call fail and not raise an error.
        const DEFINED = 1 << 0;
        const DYNAMIC = 1 << 1;
        const DISCONTIGUOUS = 1 << 2;
        const MULTIFILE = 1 << 3;
        const PUBLIC = 1 << 4;
        /// The compiler has refused it, so it is interpreted.
        const TOO_LARGE = 1 << 5;
        /// The options leave it to the interpreter.
        const INTERPRETED = 1 << 6;
        const TABLED = 1 << 7;
        /// It is dynamic, and incremental tables follow its changes.
        const INCREMENTAL = 1 << 8;
        /// Its clauses are rules with `=>`.
        const RULES = 1 << 9;
        /// Declared by `det/1`.
        const DETERMINISTIC = 1 << 10;
        /// Declared by `module_transparent/1`.
        const TRANSPARENT = 1 << 11;
    }
}

#[derive(Debug, Default)]
pub(crate) struct Predicate {
    pub properties: Properties,
    pub clauses: Clauses,
    /// The file whose loading defined it.
    pub file: Option<FileId>,
    /// The arguments of its `meta_predicate` declaration, or none.
    pub meta: Vec<Cell>,
    /// For each argument, the share of calls that its `mode` declaration says bind it.
    pub bound: Vec<Option<f32>>,
    /// Whether its calls count as no inference: it is a helper that stands for a goal.
    pub is_uncounted: bool,
    /// Its code, if it has been compiled since it last changed.
    pub code: Option<Linked>,
    pub(super) timing: Timing,
}

impl Predicate {
    /// Whether it has any of some properties.
    pub fn is(&self, properties: Properties) -> bool {
        self.properties.intersects(properties)
    }

    /// Whether a call goes straight to its clauses: it has no code, and its arguments stay as they are.
    #[inline(always)]
    pub fn is_only_clauses(&self) -> bool {
        self.code.is_none() && self.meta.is_empty()
    }

    /// The positions of the arguments that are goals, or depend on the caller's module otherwise.
    pub fn meta_positions(&self) -> impl Iterator<Item = usize> {
        let needs_module = |spec: Cell| {
            spec.as_atom()
                .is_none_or(|atom| [Atom::COLON, Atom::CARET, Atom::GRAMMAR].contains(&atom))
        };
        (0..self.meta.len()).filter(move |&position| needs_module(self.meta[position]))
    }
}
