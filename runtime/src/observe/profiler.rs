//! Gives every cycle to one predicate and clause.
//!
//! It reads the counters between steps and hands out the differences, so the rows add up exactly. A
//! crossing goes to the host's side of it: the builtin or the interpreted predicate.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;
use std::rc::Rc;

use aip_compiler::Compiled;
use aipsim::{
    Address, Assist, CodeAddress, Exit, Instr, ProcedureId, Resume, Tag, Terms, TrapCode,
};

use super::accounts::{ARITHMETIC, Account, Accounts, COLLECTOR, GOAL};
use super::call_tree::{CallTree, ROOT};
use super::repeats::SeenCalls;
use super::units::{UnitInfo, Units};
use super::{Cost, PredicateProfile, Profile, Propagation};
use crate::context::Context;
use crate::database::Link;
use crate::engine::Next;
use crate::heap::Counters;
use crate::heap::Trap;
use crate::sources::Origin;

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

pub(super) struct Profiler {
    accounts: Accounts,
    units: Units,
    seen: SeenCalls,
    /// The unit and the position of the instruction that is being executed.
    running: Option<(Rc<UnitInfo>, usize)>,
    tree: CallTree,
    runner: Runner,
    /// Who pushed the frames and choice points beyond each address, oldest first.
    owners: Vec<(Address, Runner)>,
    stack_top: Address,
    heap_cells: usize,
    /// What goes on once the host has finished an instruction.
    assisted: Option<Runner>,
    has_returned: bool,
    is_unwinding: bool,
    counted: Counters,
}

impl Profiler {
    pub fn new(cx: &Context) -> Profiler {
        Profiler {
            accounts: Accounts::new(),
            units: Units::default(),
            seen: SeenCalls::default(),
            running: None,
            tree: CallTree::new(GOAL),
            runner: Runner::at(ROOT),
            owners: Vec::new(),
            stack_top: cx.heap.memory.control_registers().stack_top,
            heap_cells: cx.heap.memory.usage().heap,
            assisted: None,
            has_returned: false,
            is_unwinding: false,
            counted: cx.heap.counters(),
        }
    }

    /// The row of what is running.
    pub fn current(&self) -> &PredicateProfile {
        &self.accounts.rows[self.tree.row(self.runner.node)]
    }

    /// The row of what called it.
    pub fn caller(&self) -> &PredicateProfile {
        &self.accounts.rows[self.tree.row(self.tree.parent(self.runner.node))]
    }

    pub fn link(
        &mut self,
        cx: &Context,
        id: ProcedureId,
        code: RangeInclusive<CodeAddress>,
        compiled: &Compiled,
    ) {
        self.units.link(cx, &mut self.accounts, id, code, compiled);
        self.running = None;
    }

    /// The unit and the position of an instruction, unless it is one of the processor's own.
    #[inline]
    fn locate(&mut self, cx: &Context, place: CodeAddress) -> Option<(Rc<UnitInfo>, usize)> {
        if let Some((unit, _)) = self.running.take()
            && let Some(index) = unit.index_of(place)
        {
            return Some((unit, index));
        }
        self.units.locate(cx, &mut self.accounts, place)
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
        let heap_cells = cx.heap.memory.usage().heap;
        let before = std::mem::replace(&mut self.heap_cells, heap_cells);
        self.tree
            .note_built(self.runner.node, heap_cells.saturating_sub(before));
        let row = &mut self.accounts.rows[self.tree.row(self.runner.node)];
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
        let row = &mut self.accounts.rows[COLLECTOR];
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
        let failed = self.runner.node;
        self.return_to(cx.heap.memory.level());
        self.tree.note_backtrack(failed, self.runner.node);
        self.has_returned = false;
        self.accounts.rows[self.tree.row(self.runner.node)].backtracks += 1;
    }

    /// Goes on as a row. Tells whether that counts as a call of it.
    fn enter(&mut self, cx: &Context, row: usize) -> bool {
        let Runner { node, clause, .. } = self.runner;
        let is_call = match self.runner.entering {
            Entering::No => false,
            Entering::ByCall => true,
            Entering::ByRelay => self.tree.row(node) != row,
        };
        let callee = &mut self.accounts.rows[row];
        if is_call {
            callee.calls += 1;
            self.has_returned = false;
            for (bound, &argument) in callee.bound.iter_mut().zip(cx.heap.memory.registers()) {
                *bound += u64::from(!cx.heap.deref(argument).is(Tag::Ref));
            }
        }
        let has_body = is_call && callee.is_given_body(cx);
        let callee = (row, callee.kind.is_users());
        self.runner = Runner::at(self.tree.call((node, clause), callee, is_call.into()));
        self.tree.interpreting(self.runner.node).has_body |= has_body;
        is_call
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
            let failed = self.runner.node;
            self.return_to(cx.heap.memory.level());
            self.tree.note_backtrack(failed, self.runner.node);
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
                self.accounts.rows[original].calls += 1;
                self.accounts.rows[original].unfolded += 1;
            }
        }
        let is_entered =
            self.runner.entering != Entering::No || self.tree.row(self.runner.node) != unit.row;
        if is_entered && self.enter(cx, unit.row) && !unit.is_helper {
            (self.seen).note(&cx.heap, unit.row, &mut self.accounts.rows[unit.row]);
        }
        let clause = unit.clauses.get(index).copied().flatten();
        // The host enters a tabled predicate's code in the way that it returns to any other.
        let has_returned = self.has_returned && index > 0;
        let is_new = clause != self.runner.clause && !has_returned && !unit.is_helper;
        if let Some(clause) = clause.filter(|_| is_new) {
            self.accounts.rows[unit.row].clauses[clause as usize].tries += 1;
        }
        (self.runner.clause, self.has_returned) = (clause, false);
        self.running = Some((unit, index));
    }

    pub fn after_instruction(&mut self, cx: &Context, instr: Instr) {
        let cycles = self.settle(cx);
        let Some((unit, index)) = &self.running else {
            return;
        };
        if let Some(tally) = unit.tallies(&mut self.accounts.rows).get_mut(*index)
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
                    self.accounts.rows[row].calls += 1;
                    self.accounts.rows[row].unfolded += 1;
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
                    Assist::Builtin { procedure, .. } => {
                        self.accounts.row_of_procedure(cx, procedure)
                    }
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
            let row = self.accounts.row_of_procedure(cx, procedure);
            // A helper has the row of another predicate, and arguments of its own.
            let is_plain = matches!(cx.database.link_of(procedure), Link::Defined(id) if !cx.database.is_helper(id));
            if self.enter(cx, row) && is_plain {
                self.seen.note(&cx.heap, row, &mut self.accounts.rows[row]);
            }
        }
    }

    /// What follows is the work of a tabled predicate, whichever call is completing the tables.
    pub fn resume_table(&mut self, cx: &Context, predicate: ProcedureId) {
        self.settle(cx);
        let row = self.accounts.row(cx, Account::Defined(predicate));
        self.runner.entering = Entering::No;
        self.enter(cx, row);
    }

    pub fn try_clause(&mut self, cx: &Context, origin: Option<&Origin>) {
        self.runner.clause = None;
        self.settle(cx);
        let row = self.tree.row(self.runner.node);
        let clause = self.accounts.clause(row, origin);
        self.accounts.rows[row].clauses[clause as usize].tries += 1;
        self.runner.clause = Some(clause);
    }

    /// A number for the clause of the user's that has led to what is running.
    pub fn origin(&self) -> u32 {
        self.tree.entry_from_user(self.runner.node) as u32
    }

    /// What the solver has told of each kind of constraint, summed by the clause that has posted it.
    fn propagation(&self, cx: &mut Context) -> Vec<Propagation> {
        let mut sums: BTreeMap<_, (u64, u64)> = BTreeMap::new();
        for (kind, origin, cost) in cx.constraints.tally.take().unwrap_or_default().rows() {
            let sum = sums
                .entry((self.tree.call_site(origin as usize), kind))
                .or_default();
            *sum = (sum.0 + cost.runs, sum.1 + cost.words);
        }
        let rows = sums
            .into_iter()
            .map(|(((poster, clause), kind), (runs, words))| Propagation {
                kind,
                poster,
                clause: clause.map(|it| it as usize),
                runs,
                cycles: words * cx.heap.meter.word_price(),
            });
        rows.collect()
    }

    pub fn finish(mut self, cx: &mut Context) -> Profile {
        self.settle(cx);
        let mut profile = Profile {
            propagation: self.propagation(cx),
            predicates: self.accounts.finish(cx),
            ..Profile::default()
        };
        self.tree.finish(&mut profile);
        profile
    }
}
