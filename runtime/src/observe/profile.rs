//! Where the cycles of a run went.

use std::collections::HashMap;
use std::ops::AddAssign;

use aipsim::{Atom, Cell, Functor, ProcedureId, Terms};
use serde::Serialize;

use crate::context::Context;
use crate::heap::{Counters, is_control};
use crate::sources::Origin;

/// A share of the counters.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
pub struct Cost {
    /// The sum of the next four.
    pub cycles: u64,
    pub aip: u64,
    pub host: u64,
    pub transfer: u64,
    pub gc: u64,
    pub instructions: u64,
    pub choicepoints: u64,
    pub transfers: u64,
}

impl Cost {
    /// What has been counted from one reading to the next.
    #[inline]
    pub(super) fn between(before: &Counters, after: &Counters) -> Cost {
        Cost {
            cycles: after.cycles.total - before.cycles.total,
            aip: after.cycles.aip - before.cycles.aip,
            host: after.cycles.host - before.cycles.host,
            transfer: after.cycles.transfer - before.cycles.transfer,
            gc: after.cycles.gc - before.cycles.gc,
            instructions: after.instructions - before.instructions,
            choicepoints: after.choicepoints - before.choicepoints,
            transfers: after.transfers - before.transfers,
        }
    }
}

impl AddAssign for Cost {
    #[inline]
    fn add_assign(&mut self, more: Cost) {
        self.cycles += more.cycles;
        self.aip += more.aip;
        self.host += more.host;
        self.transfer += more.transfer;
        self.gc += more.gc;
        self.instructions += more.instructions;
        self.choicepoints += more.choicepoints;
        self.transfers += more.transfers;
    }
}

/// What a row of the profile stands for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum PredicateKind {
    Compiled,
    Dynamic,
    /// Static, and left to the interpreter.
    Interpreted,
    Library,
    Builtin,
    /// Called, and not defined.
    Unknown,
    /// No predicate: the goal itself, the collector, or arithmetic that the AIP leaves to the host.
    #[default]
    System,
}

impl PredicateKind {
    pub(super) fn of(cx: &Context, id: ProcedureId) -> PredicateKind {
        if !cx.database.is_users(id) {
            PredicateKind::Library
        } else if cx.database.is_dynamic(id) {
            PredicateKind::Dynamic
        } else if cx.database.is_uncompiled(id) && !cx.database.is_table(id) {
            PredicateKind::Interpreted
        } else {
            PredicateKind::Compiled
        }
    }

    pub fn is_users(self) -> bool {
        matches!(self, Self::Compiled | Self::Dynamic | Self::Interpreted)
    }
}

/// How often an instruction was executed, and what that cost.
#[derive(Clone, Copy, Debug, Default)]
pub struct Tally {
    pub count: u64,
    pub cycles: u64,
}

/// One clause of the source. All that were asserted count as one, which has no origin.
#[derive(Clone, Debug, Default)]
pub struct ClauseProfile {
    pub origin: Option<Origin>,
    /// How often its head was tried.
    pub tries: u64,
    pub cost: Cost,
}

/// What tells whether a table would spare a predicate its work.
#[derive(Clone, Copy, Debug, Default)]
pub struct Repeats {
    /// The calls that are known to be variants of an earlier one, and the cells of their arguments.
    pub calls: u64,
    pub cells: u64,
    /// The calls that were compared with the earlier ones and are not among those.
    pub others: u64,
    /// The calls that were made within no other call of it.
    pub entries: u64,
    /// How often a failure came back into one of those, for another answer.
    pub redos: u64,
    /// The cells that they built on the heap, with all that they called.
    pub built: u64,
}

/// One row of the profile.
#[derive(Clone, Debug, Default)]
pub struct PredicateProfile {
    pub name: String,
    pub kind: PredicateKind,
    /// The entry that has its clauses.
    pub definition: Option<ProcedureId>,
    /// The name and arity, if it is a builtin.
    pub builtin: Option<Functor>,
    /// Its calls, with those that the compiler has unfolded.
    pub calls: u64,
    /// The calls that ran as part of a caller's code, whose cycles are the caller's.
    pub unfolded: u64,
    /// How often a failure came back to one of its choice points.
    pub backtracks: u64,
    /// Its own cost. What no clause has is that of choosing a clause.
    pub cost: Cost,
    /// Its cycles with those of all that it calls.
    pub inclusive: u64,
    pub clauses: Vec<ClauseProfile>,
    /// By position in its latest code.
    pub instructions: Vec<Tally>,
    /// The same for each helper that has been lifted from it.
    pub helper_instructions: HashMap<ProcedureId, Vec<Tally>>,
    /// For each argument, how many of the calls that were not unfolded had it bound.
    pub bound: Vec<u64>,
    /// Whether a clause was ever asserted or removed.
    pub has_changed: bool,
    pub repeats: Repeats,
}

impl PredicateProfile {
    /// Whether it is the system's, and the call that is beginning gives it a control construct.
    pub(super) fn is_given_body(&self, cx: &Context) -> bool {
        let library = self.definition.filter(|_| !self.kind.is_users());
        let functor = self
            .builtin
            .or(library.map(|id| cx.database.key(id).functor));
        let is_body = |&argument: &Cell| {
            let (_, goal) = cx.heap.strip_module(Atom::USER, argument);
            let goal = cx.heap.parts(goal, Atom::CARET).map_or(goal, |[_, it]| it);
            cx.heap.functor(goal).is_some_and(is_control)
        };
        let registers = cx.heap.memory.registers();
        functor.is_some_and(|it| registers[..it.arity()].iter().any(is_body))
    }

    /// The row of a predicate that has not run.
    pub fn blank(cx: &Context, id: ProcedureId) -> PredicateProfile {
        let key = cx.database.key(id);
        PredicateProfile {
            name: cx.heap.key_text(key),
            kind: PredicateKind::of(cx, id),
            definition: Some(id),
            bound: vec![0; key.functor.arity()],
            ..PredicateProfile::default()
        }
    }
}

/// All calls of one predicate from one clause. Positions are those in [`Profile::predicates`].
#[derive(Clone, Debug, Default)]
pub struct Call {
    pub caller: usize,
    pub clause: Option<usize>,
    pub callee: usize,
    pub count: u64,
    /// The callee's own cycles in them. A recursive call has none: they go to the outer call.
    pub own: u64,
    /// The cost of the callee in them, with that of all that it calls.
    pub inclusive: Cost,
}

/// All that libraries and builtins do for the calls of one of them from one clause of the user's,
/// or from the goal. What they call of the user's own is no part of it.
#[derive(Clone, Debug, Default)]
pub struct LibraryUse {
    pub caller: usize,
    pub clause: Option<usize>,
    pub callee: usize,
    pub calls: u64,
    pub cycles: u64,
    /// Whether a call had a control construct as an argument.
    pub has_body: bool,
    /// How many goals the host has interpreted.
    pub goals: u64,
    /// How many calls went to builtins that only the host has.
    pub host_calls: u64,
    pub parts: Vec<Part>,
}

/// What one row has done within a [`LibraryUse`].
#[derive(Clone, Copy, Debug, Default)]
pub struct Part {
    pub row: usize,
    pub calls: u64,
    pub cycles: u64,
}

/// A node of the call tree.
#[derive(Clone, Debug)]
pub struct CallPath {
    /// An earlier node. The root is its own parent.
    pub parent: usize,
    pub predicate: usize,
    pub inclusive: u64,
}

/// The propagation of the constraints of one kind that one clause has posted. Its cycles are a part
/// of those of the solver's builtins.
#[derive(Clone, Debug)]
pub struct Propagation {
    pub kind: &'static str,
    /// The row of the predicate, and the position of the clause in it.
    pub poster: usize,
    pub clause: Option<usize>,
    pub runs: u64,
    pub cycles: u64,
}

/// Every cycle of a run, each in exactly one row.
#[derive(Clone, Debug, Default)]
pub struct Profile {
    pub predicates: Vec<PredicateProfile>,
    pub calls: Vec<Call>,
    pub uses: Vec<LibraryUse>,
    pub tree: Vec<CallPath>,
    pub propagation: Vec<Propagation>,
}
