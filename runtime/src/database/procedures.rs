//! The host's side of the procedure table: what each name in each module is and leads to.

use aipsim::{Atom, Cell, Linked, ProcedureId};

use super::Predicate;
use crate::heap::Roots;

/// The position of a builtin in the list that the database was made with.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct BuiltinId(pub usize);

/// What a call of a procedure has been found to reach.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) enum Link {
    /// It has not been looked up since the program last changed.
    #[default]
    Unknown,
    Undefined,
    Builtin(BuiltinId),
    /// The predicate that is kept under this procedure, which may be in another module.
    Defined(ProcedureId),
    /// A table of facts, which the AIP searches without the host.
    Table(ProcedureId),
    /// `clause/2` by way of a hidden module, and the dynamic predicate if the head is of one.
    Inspection(Option<ProcedureId>),
    /// A predicate that is tabled, or that incremental tables follow.
    Tabling(ProcedureId),
    /// A predicate that is declared deterministic, or is transparent and in another module.
    Wrapped(ProcedureId),
    /// AIP code that stands for no predicate: a routine, or the way to the resident interpreter.
    Routine,
    /// A predicate of the user's, while the tracer is on.
    Traced,
}

/// One name and arity in one module.
#[derive(Debug, Default)]
pub(super) struct Procedure {
    pub link: Link,
    /// The module that it is imported from.
    pub import: Option<Atom>,
    /// The module's own definition.
    pub predicate: Option<Box<Predicate>>,
    /// Code that belongs to no predicate: a routine, or a stub that prepares the arguments.
    pub own_code: Option<Linked>,
}

/// The procedures by their numbers. One that nothing is known of may lie beyond the end.
#[derive(Default)]
pub(super) struct Procedures(Vec<Procedure>);

impl Procedures {
    #[inline(always)]
    pub fn get(&self, id: ProcedureId) -> Option<&Procedure> {
        self.0.get(id.0 as usize)
    }

    #[inline(always)]
    pub fn get_mut(&mut self, id: ProcedureId) -> &mut Procedure {
        if self.0.len() <= id.0 as usize {
            self.0.resize_with(id.0 as usize + 1, Procedure::default);
        }
        &mut self.0[id.0 as usize]
    }
}

impl Roots for Procedures {
    fn for_each_stored_cell(&self, visit: &mut dyn FnMut(&[Cell])) {
        for predicate in self.0.iter().filter_map(|it| it.predicate.as_ref()) {
            visit(&predicate.meta);
            for clause in predicate.clauses.stored() {
                visit(&[clause.head, clause.body]);
                visit(&clause.record.cells);
            }
        }
    }
}
