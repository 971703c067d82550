//! The rows of a profile, and which of them a procedure or a clause is kept under.

use aip_compiler::ROUTINES;
use aipsim::{Atom, Functor, ProcedureId, ProcedureKey};
use rustc_hash::FxHashMap;

use super::{ClauseProfile, PredicateKind, PredicateProfile};
use crate::context::Context;
use crate::database::Link;
use crate::sources::Origin;

/// The rows that are no predicate's, which come first.
const SYSTEM_ROWS: [&str; 3] = ["(goal)", "(collector)", "(host arithmetic)"];
pub(super) const GOAL: usize = 0;
pub(super) const COLLECTOR: usize = 1;
pub(super) const ARITHMETIC: usize = 2;

/// What a row is kept under.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Account {
    Defined(ProcedureId),
    /// A library's predicate has a row by its name, since `lift` counts calls of it without loading it.
    Library(ProcedureKey),
    /// The host's version and the AIP's routine are one row.
    Builtin(Functor),
    Unknown(Functor),
}

pub(super) struct Accounts {
    pub rows: Vec<PredicateProfile>,
    positions: FxHashMap<Account, usize>,
    /// The position of each clause in its row, by where it starts.
    clauses: FxHashMap<(usize, Option<(u32, u32)>), u32>,
}

impl Accounts {
    pub fn new() -> Accounts {
        let row = |name: &str| PredicateProfile {
            name: name.to_owned(),
            ..PredicateProfile::default()
        };
        Accounts {
            rows: SYSTEM_ROWS.map(row).into(),
            positions: FxHashMap::default(),
            clauses: FxHashMap::default(),
        }
    }

    pub fn row(&mut self, cx: &Context, account: Account) -> usize {
        let (account, definition) = match account {
            Account::Defined(id) => match cx.database.lifted_from(id) {
                id if cx.database.is_library(cx.database.key(id).module) => {
                    (Account::Library(cx.database.key(id)), Some(id))
                }
                id => (Account::Defined(id), Some(id)),
            },
            other => (other, None),
        };
        let named = |name, kind| PredicateProfile {
            name,
            kind,
            ..PredicateProfile::default()
        };
        let row = *self.positions.entry(account).or_insert_with(|| {
            self.rows.push(match account {
                Account::Builtin(it) => PredicateProfile {
                    builtin: Some(it),
                    ..named(cx.heap.functor_text(it), PredicateKind::Builtin)
                },
                Account::Unknown(it) => named(cx.heap.functor_text(it), PredicateKind::Unknown),
                Account::Library(key) => named(cx.heap.key_text(key), PredicateKind::Library),
                Account::Defined(id) => PredicateProfile::blank(cx, id),
            });
            self.rows.len() - 1
        });
        self.rows[row].definition = definition.or(self.rows[row].definition);
        row
    }

    /// The row of what a procedure leads to.
    pub fn row_of_procedure(&mut self, cx: &Context, procedure: ProcedureId) -> usize {
        let key = cx.database.key(procedure);
        let (name, arity) = (key.functor.name(), key.functor.arity());
        let account = match cx.database.link_of(procedure) {
            Link::Defined(definition)
            | Link::Table(definition)
            | Link::Tabling(definition)
            | Link::Wrapped(definition) => Account::Defined(definition),
            Link::Undefined => Account::Unknown(key.functor),
            _ if cx.database.inspected_by(procedure).is_some() => {
                Account::Builtin(cx.database.inspecting_builtin())
            }
            // The routine of `call/N` takes the module as one more argument.
            _ if key.module == ROUTINES && name == Atom::CALL && arity > 0 => {
                Account::Builtin(Functor::new(name, arity - 1))
            }
            _ => Account::Builtin(key.functor),
        };
        self.row(cx, account)
    }

    pub fn clause(&mut self, row: usize, origin: Option<&Origin>) -> u32 {
        let start = origin.map(|origin| (origin.file.number(), origin.span.start));
        let clauses = &mut self.rows[row].clauses;
        *self.clauses.entry((row, start)).or_insert_with(|| {
            clauses.push(ClauseProfile {
                origin: origin.cloned(),
                ..ClauseProfile::default()
            });
            clauses.len() as u32 - 1
        })
    }

    /// Gives the rows, with what can be known only when the run has ended.
    pub fn finish(mut self, cx: &Context) -> Vec<PredicateProfile> {
        self.rows[GOAL].calls = 1;
        for row in &mut self.rows {
            if let Some(id) = row.definition {
                let clauses = &cx.database.predicate(id).clauses;
                row.has_changed = clauses.changes() != clauses.len() as u64
                    || clauses.iter().any(|(_, clause)| clause.origin.is_none());
                // It may have been declared after its row was made.
                if cx.database.is_users(id) {
                    row.kind = PredicateKind::of(cx, id);
                }
            }
        }
        self.rows
    }
}
