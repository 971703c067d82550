//! Gives every cycle to one predicate and clause.
//!
//! It reads the counters between steps and hands out the differences, so the rows add up exactly. A
//! crossing goes to the host's side of it: the builtin or the interpreted predicate.

use std::ops::RangeInclusive;
use std::rc::Rc;

use aip_compiler::{Compiled, ROUTINES};
use aipsim::{
    Address, Assist, Atom, CodeAddress, Exit, Functor, Instr, ProcedureId, ProcedureKey, Resume,
    Tag, Terms, TrapCode,
};
use rustc_hash::FxHashMap;

use super::call_tree::{CallTree, ROOT};
use super::{ClauseProfile, Cost, PredicateKind, PredicateProfile, Profile, Tally};
use crate::context::Context;
use crate::database::Link;
use crate::engine::Next;
use crate::heap::Counters;
use crate::heap::Trap;
use crate::sources::Origin;

/// The rows that are no predicate's, which come first.
const SYSTEM_ROWS: [&str; 3] = ["(goal)", "(collector)", "(host arithmetic)"];
const GOAL: usize = 0;
const COLLECTOR: usize = 1;
const ARITHMETIC: usize = 2;

/// What a row is kept under.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Account {
    Defined(ProcedureId),
    /// A library's predicate has a row by its name, since `lift` counts calls of it without loading it.
    Library(ProcedureKey),
    /// The host's version and the AIP's routine are one row.
    Builtin(Functor),
    Unknown(Functor),
}

/// How the next predicate is being entered.
#[derive(Clone, Copy, PartialEq)]
enum Entering {
    No,
    ByCall,
    /// From a stub or a routine, which has counted the call if it is the same predicate's.
    ByRelay,
}

/// Who is running: a node of the call tree, and a clause of its predicate.
#[derive(Clone, Copy, PartialEq)]
struct Runner {
    node: usize,
    clause: Option<u32>,
    entering: Entering,
}

impl Runner {
    fn at(node: usize) -> Runner {
        Runner {
            node,
            clause: None,
            entering: Entering::No,
        }
    }
}

/// What is known of a unit of code.
struct UnitInfo {
    owner: ProcedureId,
    entry: CodeAddress,
    last: CodeAddress,
    row: usize,
    /// Whether it is a helper's, which runs as a part of the clause that it was lifted from.
    is_helper: bool,
    /// The row of the library's loop that the helper is a copy of, which gets its calls.
    original: Option<usize>,
    /// The clause of each instruction. A stub or a routine has none at all.
    clauses: Vec<Option<u32>>,
    /// The row of the predicate that each `inference` mark stands for.
    unfolded: FxHashMap<usize, usize>,
}

impl UnitInfo {
    fn tallies<'a>(&self, rows: &'a mut [PredicateProfile]) -> &'a mut Vec<Tally> {
        let row = &mut rows[self.row];
        match self.is_helper {
            true => row.helper_instructions.entry(self.owner).or_default(),
            false => &mut row.instructions,
        }
    }

    /// Whether a place is that of the instruction after the one at an index.
    fn is_next(&self, index: usize, place: CodeAddress) -> bool {
        (self.entry..=self.last).contains(&place) && place.distance_from(self.entry) == index + 1
    }
}

pub(super) struct Profiler {
    rows: Vec<PredicateProfile>,
    accounts: FxHashMap<Account, usize>,
    /// The position of each clause in its row, by where it starts.
    clauses: FxHashMap<(usize, Option<(u32, u32)>), u32>,
    units: FxHashMap<CodeAddress, Rc<UnitInfo>>,
    /// The unit and the position of the instruction that is being executed.
    running: Option<(Rc<UnitInfo>, usize)>,
    tree: CallTree,
    runner: Runner,
    /// Who pushed the frames and choice points beyond each address, oldest first.
    owners: Vec<(Address, Runner)>,
    stack_top: Address,
    /// What goes on once the host has finished an instruction.
    assisted: Option<Runner>,
    has_returned: bool,
    is_unwinding: bool,
    counted: Counters,
}

impl Profiler {
    pub fn new(cx: &Context) -> Profiler {
        let row = |name: &str| PredicateProfile {
            name: name.to_owned(),
            ..PredicateProfile::default()
        };
        Profiler {
            rows: SYSTEM_ROWS.map(row).into(),
            accounts: FxHashMap::default(),
            clauses: FxHashMap::default(),
            units: FxHashMap::default(),
            running: None,
            tree: CallTree::new(GOAL),
            runner: Runner::at(ROOT),
            owners: Vec::new(),
            stack_top: cx.heap.memory.control_registers().stack_top,
            assisted: None,
            has_returned: false,
            is_unwinding: false,
            counted: cx.heap.counters(),
        }
    }

    /// The row of what is running.
    pub fn current(&self) -> &PredicateProfile {
        &self.rows[self.tree.row(self.runner.node)]
    }

    /// The row of what called it.
    pub fn caller(&self) -> &PredicateProfile {
        &self.rows[self.tree.row(self.tree.parent(self.runner.node))]
    }

    fn row(&mut self, cx: &Context, account: Account) -> usize {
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
        let row = *self.accounts.entry(account).or_insert_with(|| {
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
    fn row_of_procedure(&mut self, cx: &Context, procedure: ProcedureId) -> usize {
        let key = cx.database.key(procedure);
        let (name, arity) = (key.functor.name(), key.functor.arity());
        let account = match cx.database.link_of(procedure) {
            Link::Defined(definition) | Link::Table(definition) | Link::Tabling(definition) => {
                Account::Defined(definition)
            }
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

    fn clause(&mut self, row: usize, origin: Option<&Origin>) -> u32 {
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

    pub fn link(
        &mut self,
        cx: &Context,
        id: ProcedureId,
        code: RangeInclusive<CodeAddress>,
        compiled: &Compiled,
    ) {
        let (entry, last) = code.into_inner();
        let length = last.distance_from(entry) + 1;
        let row = self.row(cx, Account::Defined(id));
        let origins = cx.database.clause_origins(id).into_iter();
        let sources = Vec::from_iter(origins.map(|it| self.clause(row, it.as_ref())));
        let is_helper = cx.database.is_helper(id);
        // Even the index of a helper is work of its clause.
        let of_index = sources.first().copied().filter(|_| is_helper);
        let mut clauses = Vec::with_capacity(length);
        let mut owner = of_index;
        for &(start, next) in &compiled.owners {
            clauses.resize(start as usize, owner);
            owner = next.and_then(|position| sources.get(position as usize).copied());
            owner = owner.or(of_index);
        }
        clauses.resize(length, owner);
        let original = cx.database.original_of(id);
        let original = original.map(|key| self.row(cx, Account::Library(key)));
        let unfolded = compiled.unfolded.iter().map(|&(index, key)| {
            let callee = cx.database.reachable_definition(key);
            let callee = callee.map_or(Account::Library(key), Account::Defined);
            (index as usize, self.row(cx, callee))
        });
        let info = UnitInfo {
            owner: id,
            entry,
            last,
            row,
            is_helper,
            original,
            clauses,
            unfolded: unfolded.collect(),
        };
        info.tallies(&mut self.rows)
            .resize(length, Tally::default());
        self.units.insert(entry, Rc::new(info));
        self.running = None;
    }

    /// The unit and the position of an instruction, unless it is one of the processor's own.
    #[inline]
    fn locate(&mut self, cx: &Context, place: CodeAddress) -> Option<(Rc<UnitInfo>, usize)> {
        if let Some((info, _)) = self.running.take()
            && (info.entry..=info.last).contains(&place)
        {
            let index = place.distance_from(info.entry);
            return Some((info, index));
        }
        let unit = cx.database.code.unit(place)?;
        let (entry, last) = (unit.entry(), unit.last());
        let known = self.units.get(&entry);
        let info = match known.filter(|info| (info.owner, info.last) == (unit.owner, last)) {
            Some(info) => info.clone(),
            None => {
                let info = Rc::new(UnitInfo {
                    owner: unit.owner,
                    entry,
                    last,
                    row: self.row_of_procedure(cx, unit.owner),
                    is_helper: false,
                    original: None,
                    clauses: Vec::new(),
                    unfolded: FxHashMap::default(),
                });
                self.units.insert(entry, info.clone());
                info
            }
        };
        Some((info, place.distance_from(entry)))
    }

    /// Gives the runner all that has been counted since the last call of this, and notes it as the
    /// owner of all that has been pushed. Returns the cycles.
    #[inline]
    fn settle(&mut self, cx: &Context) -> u64 {
        let now = cx.heap.counters();
        let mut cost = Cost::between(&self.counted, &now);
        self.counted = now;
        if cost.gc > 0 {
            let gc = std::mem::take(&mut cost.gc);
            cost.cycles -= gc;
            self.charge_collector(gc);
        }
        self.tree.charge(self.runner.node, cost);
        let row = &mut self.rows[self.tree.row(self.runner.node)];
        row.cost += cost;
        if let Some(clause) = self.runner.clause {
            row.clauses[clause as usize].cost += cost;
        }

        let top = cx.heap.memory.control_registers().stack_top;
        if top > self.stack_top {
            while self.owners.pop_if(|(start, _)| *start <= top).is_some() {}
        } else if top < self.stack_top
            && self.owners.last().map(|owner| owner.1) != Some(self.runner)
        {
            self.owners.push((self.stack_top, self.runner));
        }
        self.stack_top = top;
        cost.cycles
    }

    #[cold]
    fn charge_collector(&mut self, gc: u64) {
        let node = self.tree.call((ROOT, None), (COLLECTOR, false), 1);
        let cost = Cost {
            cycles: gc,
            gc,
            ..Cost::default()
        };
        self.tree.charge(node, cost);
        let row = &mut self.rows[COLLECTOR];
        row.calls += 1;
        row.cost += cost;
    }

    /// Goes on as whoever pushed a frame or a choice point.
    #[inline]
    fn return_to(&mut self, address: Address) {
        let older = match self.owners.last() {
            Some(&(start, _)) if start > address => self.owners.len(),
            _ => self.owners.partition_point(|&(start, _)| start > address),
        };
        let owner = older.checked_sub(1).map(|position| self.owners[position].1);
        self.runner = owner.unwrap_or(Runner::at(ROOT));
    }

    fn backtrack(&mut self, cx: &Context) {
        self.return_to(cx.heap.memory.level());
        self.rows[self.tree.row(self.runner.node)].backtracks += 1;
    }

    fn enter(&mut self, cx: &Context, row: usize) {
        let Runner { node, clause, .. } = self.runner;
        let is_call = match self.runner.entering {
            Entering::No => false,
            Entering::ByCall => true,
            Entering::ByRelay => self.tree.row(node) != row,
        };
        let callee = &mut self.rows[row];
        if is_call {
            callee.calls += 1;
            for (bound, &argument) in callee.bound.iter_mut().zip(cx.heap.memory.registers()) {
                *bound += u64::from(!cx.heap.deref(argument).is(Tag::Ref));
            }
        }
        let has_body = is_call && callee.is_given_body(cx);
        let callee = (row, callee.kind.is_users());
        self.runner = Runner::at(self.tree.call((node, clause), callee, is_call.into()));
        self.tree.interpreting(self.runner.node).has_body |= has_body;
    }

    pub fn start_query(&mut self, cx: &Context) {
        self.settle(cx);
        (self.runner, self.assisted) = (Runner::at(ROOT), None);
        self.is_unwinding = false;
    }

    /// What the AIP enters next is a woken goal, which counts as called by what was running.
    pub fn interrupt(&mut self, cx: &Context) {
        self.settle(cx);
        self.runner.entering = Entering::ByCall;
    }

    pub fn resume(&mut self, cx: &Context, resume: Resume) {
        self.settle(cx);
        self.running = None;
        if let Some(runner) = self.assisted.take() {
            self.runner = runner;
        } else if resume == Resume::Enter && self.runner.entering == Entering::No {
            self.return_to(cx.heap.memory.frame());
            self.has_returned = true;
        }
        if resume == Resume::Fail
            && cx
                .heap
                .memory
                .control_registers()
                .attempt_fails_to
                .is_none()
        {
            self.return_to(cx.heap.memory.level());
        }
    }

    pub fn before_instruction(&mut self, cx: &Context) {
        let place = cx.heap.memory.control_registers().p;
        if self.running.is_none() {
            // The failure that the AIP was resumed with is no part of this instruction.
            self.settle(cx);
        }
        if cx.heap.memory.next_instruction().restores().is_some() {
            self.backtrack(cx);
        }
        let Some((unit, index)) = self.locate(cx, place) else {
            return;
        };
        if unit.is_helper && self.runner.entering != Entering::No {
            self.runner.entering = Entering::No;
            if let Some(original) = unit.original {
                self.rows[original].calls += 1;
                self.rows[original].unfolded += 1;
            }
        }
        if self.runner.entering != Entering::No || self.tree.row(self.runner.node) != unit.row {
            self.enter(cx, unit.row);
        }
        let clause = unit.clauses.get(index).copied().flatten();
        let is_new = clause != self.runner.clause && !self.has_returned && !unit.is_helper;
        if let Some(clause) = clause.filter(|_| is_new) {
            self.rows[unit.row].clauses[clause as usize].tries += 1;
        }
        (self.runner.clause, self.has_returned) = (clause, false);
        self.running = Some((unit, index));
    }

    pub fn after_instruction(&mut self, cx: &Context, instr: Instr) {
        let cycles = self.settle(cx);
        let Some((unit, index)) = &self.running else {
            return;
        };
        if let Some(tally) = unit.tallies(&mut self.rows).get_mut(*index)
            && !unit.clauses.is_empty()
        {
            tally.count += 1;
            tally.cycles += cycles;
        }
        match instr {
            Instr::Proceed {} => {
                self.return_to(cx.heap.memory.frame());
                self.has_returned = true;
            }
            Instr::Execute { .. } if unit.clauses.is_empty() => {
                self.runner.entering = Entering::ByRelay;
            }
            Instr::ExecuteGoal { .. }
                if unit.is_next(*index, cx.heap.memory.control_registers().p) => {}
            Instr::ExecuteGoal { .. } if unit.clauses.is_empty() => {
                self.runner.entering = Entering::ByRelay;
            }
            Instr::Call { .. }
            | Instr::Execute { .. }
            | Instr::CallLocal { .. }
            | Instr::ExecuteLocal { .. }
            | Instr::ExecuteGoal { .. } => self.runner.entering = Entering::ByCall,
            Instr::Inference {} => {
                if let Some(&row) = unit.unfolded.get(index) {
                    self.rows[row].calls += 1;
                    self.rows[row].unfolded += 1;
                }
            }
            _ => {}
        }
    }

    pub fn exit(&mut self, cx: &Context, exit: Exit) {
        self.settle(cx);
        match exit {
            Exit::Trap(code) if Trap::of(TrapCode(code as u8)).is_alternative() => {
                self.backtrack(cx);
            }
            Exit::Assist(assist) => {
                let row = match assist {
                    Assist::Builtin { procedure, .. } => self.row_of_procedure(cx, procedure),
                    _ => ARITHMETIC,
                };
                self.assisted = Some(self.runner);
                self.runner.entering = Entering::ByRelay;
                self.enter(cx, row);
            }
            _ => {}
        }
    }

    pub fn host_step(&mut self, cx: &Context, next: &Next) {
        self.settle(cx);
        let memory = &cx.heap.memory;
        if std::mem::take(&mut self.is_unwinding) {
            self.assisted = None;
            self.return_to(memory.frame());
        }
        match next {
            Next::Proceed if memory.continuation_trap().is_some() => self.return_to(memory.frame()),
            Next::Fail if memory.newest_choice().trap().is_some() => {
                self.backtrack(cx);
            }
            Next::Throw(_) => self.is_unwinding = true,
            Next::Solve(_) => {
                self.runner.entering = Entering::No;
                self.tree.interpreting(self.runner.node).goals += 1;
            }
            _ => {}
        }
    }

    /// What has been counted since the last step is the crossing, if the call comes from the AIP.
    pub fn call(&mut self, cx: &Context, procedure: ProcedureId) {
        if self.runner.entering == Entering::No {
            self.runner.entering = Entering::ByCall;
        }
        let goes_to_aip = match cx.database.link_of(procedure) {
            Link::Defined(definition) => cx.database.predicate(definition).code.is_some(),
            link => matches!(link, Link::Routine),
        };
        if !goes_to_aip {
            let is_hosts_alone = matches!(cx.database.link_of(procedure), Link::Builtin(_))
                && !cx.database.code.has_code(procedure);
            self.tree.interpreting(self.runner.node).host_calls += u64::from(is_hosts_alone);
            let row = self.row_of_procedure(cx, procedure);
            self.enter(cx, row);
        }
    }

    pub fn try_clause(&mut self, cx: &Context, origin: Option<&Origin>) {
        self.runner.clause = None;
        self.settle(cx);
        let row = self.tree.row(self.runner.node);
        let clause = self.clause(row, origin);
        self.rows[row].clauses[clause as usize].tries += 1;
        self.runner.clause = Some(clause);
    }

    pub fn finish(mut self, cx: &Context) -> Profile {
        self.settle(cx);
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
        let mut profile = Profile {
            predicates: self.rows,
            ..Profile::default()
        };
        self.tree.finish(&mut profile);
        profile
    }
}
