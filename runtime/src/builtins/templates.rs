//! The `meta_predicate` templates of the builtins, which follow from the modes in their tables.

use aipsim::{Atom, Cell};

use super::Builtin;
use crate::heap::Heap;

/// The names that the tables give to arguments that are called.
const GOALS: [&str; 10] = [
    "Goal",
    "First",
    "Second",
    "Either",
    "Or",
    "Condition",
    "Then",
    "Action",
    "Recovery",
    "Cleanup",
];

impl Builtin {
    /// The arguments of its template; none if no argument depends on the caller's module.
    pub(super) fn template(&self, heap: &mut Heap) -> Vec<Cell> {
        if !self.modes.contains(':') || self.name == ":" {
            return Vec::new();
        }
        let specifier = |argument: &str| match (self.name, argument.split_at(1)) {
            ("call", (":", _)) => Cell::integer(self.arity as i64 - 1),
            ("bagof" | "setof", (":", _)) => Atom::CARET.into(),
            ("findall" | "bagof" | "setof", (_, "List" | "Bag" | "Set")) => Atom::MINUS.into(),
            ("apply", (":", _)) => Atom::COLON.into(),
            (_, (":", name)) if GOALS.contains(&name) => Cell::integer(0),
            (_, ("@", _)) => heap.atom("?"),
            (_, (mode, _)) => heap.atom(mode),
        };
        self.modes.split(", ").map(specifier).collect()
    }
}
