//! Describes each step of a run: what was done, what it cost, and what it changed.

use std::ops::ControlFlow;
use std::rc::Rc;

use aip_compiler::{LineKind, listing};
use aipsim::{Address, Assist, Cell, CodeAddress, Exit, Flow, Frame, Instr, Operand, ProcedureId};
use rustc_hash::FxHashMap;

use super::profiler::Profiler;
use super::show::Show;
use super::{Cost, PredicateKind, PredicateProfile, Snapshot};
use crate::context::Context;
use crate::engine::{Executed, Next};
use crate::heap::Counters;
use crate::sources::Origin;

/// A snapshot shows no more registers than this.
const MAX_REGISTERS: usize = 16;

/// Which steps to describe, and who gets them.
pub struct Trace {
    /// Only the steps of the predicate with this name and arity, and of the builtins that it calls.
    pub only: Option<(String, usize)>,
    /// How many such steps to leave out first.
    pub skip: u64,
    pub limit: u64,
    /// Whether the program is halted when no more steps are wanted.
    pub ends_the_run: bool,
    pub with_snapshots: bool,
    pub sink: Box<dyn FnMut(Step) -> ControlFlow<()>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum StepKind {
    /// With its position in its predicate's code, unless it is one of the processor's own.
    Instruction(Option<usize>),
    Host,
    Crossing,
    Collection,
}

#[derive(Clone, Debug)]
pub struct Step {
    /// Counts from 1, over the steps that `only` lets through.
    pub number: u64,
    pub kind: StepKind,
    pub predicate: String,
    pub text: String,
    pub cycles: u64,
    /// The cycles of the run up to and with this step.
    pub total: u64,
    pub changes: Vec<String>,
    pub snapshot: Option<Snapshot>,
}

/// A step that has begun, with what is needed to see its changes.
struct OpenStep {
    step: Step,
    variables: Vec<Cell>,
    pointers: [Address; 4],
    /// How many registers hold arguments for the host.
    arguments: usize,
}

pub(super) struct Tracer {
    trace: Trace,
    /// The number of the last step that `only` let through.
    number: u64,
    is_full: bool,
    is_on_aip: bool,
    /// Whether a step is under way, be it described or not.
    is_busy: bool,
    open_step: Option<OpenStep>,
    counted: Counters,
    total: u64,
    /// The instructions of each unit, by its owner and its first and last address.
    texts: FxHashMap<(ProcedureId, CodeAddress, CodeAddress), Rc<[String]>>,
}

/// H, E, B and TR.
fn pointers(cx: &Context) -> [Address; 4] {
    let state = cx.heap.memory.control_registers();
    [state.h, state.e, state.b, state.tr]
}

/// A register under the name that a listing gives it.
fn register_name(number: u32, listed: &[String]) -> String {
    let temporary = format!("X{}", number + 1);
    let words = |text: &String| text.split([' ', ',']).any(|word| word == temporary);
    if listed.iter().any(words) {
        temporary
    } else {
        format!("A{}", number + 1)
    }
}

impl Tracer {
    pub fn new(cx: &Context, trace: Trace) -> Tracer {
        Tracer {
            number: 0,
            is_full: trace.limit == 0,
            is_on_aip: false,
            is_busy: false,
            open_step: None,
            counted: cx.heap.counters(),
            total: 0,
            texts: FxHashMap::default(),
            trace,
        }
    }

    pub fn is_full(&self) -> bool {
        self.is_full
    }

    pub fn ends_the_run(&self) -> bool {
        self.is_full && self.trace.ends_the_run
    }

    fn is_wanted(&self, cx: &Context, profiler: &Profiler) -> bool {
        let Some((name, arity)) = &self.trace.only else {
            return true;
        };
        let is_named = |row: &PredicateProfile| match row.definition {
            Some(id) => {
                let functor = cx.database.key(id).functor;
                functor.arity() == *arity && cx.heap.text(functor.name()) == name
            }
            None => row.name == format!("{name}/{arity}"),
        };
        let current = profiler.current();
        let serves = matches!(current.kind, PredicateKind::Builtin | PredicateKind::System);
        is_named(current) || serves && is_named(profiler.caller())
    }

    /// Numbers a step, and gives it without its text if it is to be described.
    fn admit(&mut self, cx: &Context, profiler: &Profiler, kind: StepKind) -> Option<Step> {
        if !self.is_wanted(cx, profiler) {
            return None;
        }
        self.number += 1;
        (self.number > self.trace.skip).then(|| self.blank(kind, profiler.current().name.clone()))
    }

    fn blank(&self, kind: StepKind, predicate: String) -> Step {
        Step {
            number: self.number,
            kind,
            predicate,
            text: String::new(),
            cycles: 0,
            total: 0,
            changes: Vec::new(),
            snapshot: None,
        }
    }

    fn emit(&mut self, step: Step) {
        if !self.is_full {
            let is_last = step.number - self.trace.skip >= self.trace.limit;
            let total = self.total;
            self.is_full = (self.trace.sink)(Step { total, ..step }).is_break() || is_last;
        }
    }

    /// Finishes the step before, and begins one that `describe` gives the text and the terms of.
    fn begin(
        &mut self,
        cx: &mut Context,
        profiler: &Profiler,
        kind: StepKind,
        describe: impl FnOnce(&mut Tracer, &Context) -> (String, Vec<Cell>),
    ) {
        self.finish_step(cx);
        self.cross(cx, profiler, kind != StepKind::Host);
        self.is_busy = true;
        self.open_step = self.admit(cx, profiler, kind).map(|step| {
            let (text, terms) = describe(self, cx);
            OpenStep {
                step: Step { text, ..step },
                variables: Show(cx).variables(terms),
                pointers: pointers(cx),
                arguments: 0,
            }
        });
    }

    fn cross(&mut self, cx: &Context, profiler: &Profiler, to_aip: bool) {
        if std::mem::replace(&mut self.is_on_aip, to_aip) == to_aip {
            return;
        }
        let cycles = cx.heap.meter.transfer_price();
        self.total += cycles;
        if let Some(step) = self.admit(cx, profiler, StepKind::Crossing) {
            let text = format!("cross to the {}", if to_aip { "AIP" } else { "host" });
            self.emit(Step {
                text,
                cycles,
                ..step
            });
        }
    }

    /// Gives the step under way all that has been counted since it began, crossings apart.
    pub fn finish_step(&mut self, cx: &mut Context) {
        let now = cx.heap.counters();
        let cost = Cost::between(&self.counted, &now);
        if !std::mem::take(&mut self.is_busy) && cost.gc == 0 {
            return;
        }
        self.counted = now;
        self.total += cost.aip + cost.host;
        if let Some(mut open_step) = self.open_step.take() {
            if cost.gc == 0 {
                describe_changes(Show(cx), &mut open_step);
            }
            open_step.step.cycles = cost.aip + cost.host;
            if self.trace.with_snapshots {
                let registers = self.registers(cx, open_step.arguments);
                open_step.step.snapshot = Some(Snapshot::take(cx, &registers, self.is_on_aip));
            }
            self.emit(open_step.step);
        }
        self.total += cost.gc;
        if cost.gc > 0 && self.trace.only.is_none() {
            self.number += 1;
            if self.number > self.trace.skip {
                self.emit(Step {
                    text: "collect garbage".to_owned(),
                    cycles: cost.gc,
                    ..self.blank(StepKind::Collection, "(collector)".to_owned())
                });
            }
        }
    }

    /// The registers that may yet be read, with their names.
    fn registers(&mut self, cx: &mut Context, mut arguments: usize) -> Vec<(String, u32)> {
        let place = cx.heap.memory.control_registers().p;
        if self.is_on_aip {
            if let Instr::EnterHost { callee } = cx.heap.memory.next_instruction() {
                arguments = callee.arity as usize;
            } else if let Some(site) = cx.database.code.site(place)
                && let Some((texts, index)) = self.listed(cx, place)
            {
                let ends = |text: &String| text.starts_with("call") || text.starts_with("execute");
                let ahead = &texts[index..texts.len().min(index + 40)];
                let ahead = ahead.split_inclusive(ends).next().unwrap_or(ahead);
                let live = site.live.registers.iter().take(MAX_REGISTERS);
                return live
                    .map(|reg| (register_name(reg.0, ahead), reg.0))
                    .collect();
            }
        }
        let numbers = 0..arguments.min(MAX_REGISTERS) as u32;
        numbers.map(|reg| (register_name(reg, &[]), reg)).collect()
    }

    /// The instructions of the unit that holds a place, and the position of the place among them.
    fn listed(&mut self, cx: &Context, place: CodeAddress) -> Option<(Rc<[String]>, usize)> {
        let unit = cx.database.code.unit(place)?;
        let key = (unit.owner, unit.entry(), unit.last());
        let texts = self.texts.entry(key).or_insert_with(|| {
            let key = cx.database.key(unit.owner);
            let lines = listing(&unit.analysis().0, key, &cx.heap.atoms).into_iter();
            let instructions = lines.filter(|line| line.kind == LineKind::Instruction);
            instructions.map(|line| line.text).collect()
        });
        Some((texts.clone(), unit.index(place)?))
    }

    /// Forgets the listing of code whose memory new code has taken.
    pub fn link(&mut self, id: ProcedureId, entry: CodeAddress, last: CodeAddress) {
        self.texts.remove(&(id, entry, last));
    }

    /// The crossing is the last step of whoever ran on the host, as it is in the profile.
    pub fn resume(&mut self, cx: &mut Context, profiler: &Profiler) {
        self.finish_step(cx);
        self.cross(cx, profiler, true);
    }

    pub fn backtrack(&mut self, cx: &mut Context, profiler: &Profiler, kind: StepKind) {
        self.begin(cx, profiler, kind, |_, _| {
            ("backtrack".to_owned(), Vec::new())
        });
    }

    pub fn before_instruction(&mut self, cx: &mut Context, profiler: &Profiler) {
        let place = cx.heap.memory.control_registers().p;
        // A position is one in the code of the step's predicate, of which a helper's is no part.
        let unit = cx.database.code.unit(place);
        let unit = unit.filter(|it| !cx.database.is_helper(it.owner));
        let index = unit.and_then(|it| it.index(place));
        let (kind, instr) = (
            StepKind::Instruction(index),
            cx.heap.memory.next_instruction(),
        );
        self.begin(cx, profiler, kind, |tracer, cx| {
            let text = match tracer.listed(cx, place) {
                Some((texts, index)) => texts[index].clone(),
                None => instr.description().mnemonic.to_owned(),
            };
            (text, terms_read(Show(cx), instr))
        });
    }

    pub fn after_instruction(&mut self, cx: &mut Context, done: Executed) {
        if let Some(open_step) = &mut self.open_step {
            let (show, state, instr) = (Show(cx), cx.heap.memory.control_registers(), done.instr);
            let Step { text, changes, .. } = &mut open_step.step;
            if Some(state.p) == done.attempt_fails_to || show.is_alternative(state.p) {
                changes.push(format!("fails to {}", show.code(state.p)));
            } else if instr.description().flow != Flow::Mark {
                let listed = std::slice::from_ref(text);
                instr.writes(|reg| {
                    let value = show.term(cx.heap.memory.registers()[reg.0 as usize]);
                    changes.push(format!("{} = {value}", register_name(reg.0, listed)));
                });
                instr.operands(|operand| {
                    if let Operand::WriteSlot(slot) = operand
                        && let Some(cell) = show.load(Frame::slot(state.e, *slot))
                    {
                        changes.push(format!("Y{} = {}", slot.0 + 1, show.term(cell)));
                    }
                });
                changes.dedup();
            }
        }
        self.finish_step(cx);
    }

    pub fn interrupt(&mut self, cx: &mut Context, profiler: &Profiler) {
        self.begin(cx, profiler, StepKind::Instruction(None), |_, _| {
            ("call a woken goal".to_owned(), Vec::new())
        });
    }

    pub fn exit(&mut self, cx: &mut Context, profiler: &Profiler, exit: Exit, needs_host: bool) {
        let describe = |_: &mut Tracer, cx: &Context| {
            let term = |cell: Cell| Show(cx).term(cell);
            let text = match exit {
                Exit::Assist(Assist::Evaluate { term: cell, .. }) => {
                    format!("evaluate {}", term(cell))
                }
                Exit::Assist(Assist::Binary {
                    op, left, right, ..
                }) => format!("evaluate {} {} {}", term(left), op.name(), term(right)),
                Exit::Assist(Assist::Unary { op, operand, .. }) => {
                    format!("evaluate {}({})", op.name(), term(operand))
                }
                Exit::Assist(Assist::Builtin { .. }) => "finish the instruction".to_owned(),
                _ if Show(cx).is_alternative(cx.heap.memory.control_registers().p) => {
                    "backtrack".to_owned()
                }
                _ => "return".to_owned(),
            };
            (text, Vec::new())
        };
        if matches!(exit, Exit::Assist(_) | Exit::Trap(_)) {
            let kind = if needs_host {
                StepKind::Host
            } else {
                StepKind::Instruction(None)
            };
            self.begin(cx, profiler, kind, describe);
        }
    }

    pub fn host_step(&mut self, cx: &mut Context, profiler: &Profiler, next: &Next) {
        match next {
            Next::Solve(goal) => self.begin(cx, profiler, StepKind::Host, |_, cx| {
                let text = format!("interpret {}", Show(cx).term(goal.term));
                (text, Vec::new())
            }),
            Next::Fail => {
                self.note("fails".to_owned());
                if cx.heap.memory.newest_choice().trap().is_some() {
                    self.backtrack(cx, profiler, StepKind::Host);
                }
            }
            Next::Throw(_) => self.begin(cx, profiler, StepKind::Host, |_, _| {
                ("unwind".to_owned(), Vec::new())
            }),
            _ => {}
        }
    }

    fn note(&mut self, change: String) {
        if let Some(open_step) = &mut self.open_step {
            open_step.step.changes.push(change);
        }
    }

    pub fn call(&mut self, cx: &mut Context, profiler: &Profiler, procedure: ProcedureId) {
        let functor = cx.database.key(procedure).functor;
        self.begin(cx, profiler, StepKind::Host, |_, cx| {
            let text = format!("call {}", Show(cx).goal(functor));
            (text, cx.heap.memory.registers()[..functor.arity()].to_vec())
        });
        if let Some(open_step) = &mut self.open_step {
            open_step.arguments = functor.arity();
        }
    }

    pub fn try_clause(&mut self, cx: &mut Context, origin: Option<&Origin>) {
        if self.open_step.is_some() {
            let line = origin.map(|origin| {
                let place = cx.sources.place(origin);
                cx.diagnostics.line_and_column(&place).0
            });
            self.note(match line {
                Some(line) => format!("tries the clause on line {line}"),
                None => "tries an asserted clause".to_owned(),
            });
        }
    }
}

/// The terms whose variables an instruction may bind.
fn terms_read(show: Show, instr: Instr) -> Vec<Cell> {
    let state = show.0.heap.memory.control_registers();
    let mut terms = Vec::from_iter(state.s.and_then(|next| show.load(next)));
    instr.operands(|operand| match operand {
        Operand::Read(reg) => terms.push(show.0.heap.memory.registers()[reg.0 as usize]),
        Operand::ReadSlot(slot) => {
            terms.extend(show.load(Frame::slot(state.e, *slot)));
        }
        _ => {}
    });
    terms
}

/// Adds the bindings that a step has made, and how it has moved the heap, the stack and the trail.
fn describe_changes(show: Show, open_step: &mut OpenStep) {
    let (state, changes) = (
        show.0.heap.memory.control_registers(),
        &mut open_step.step.changes,
    );
    for &variable in &open_step.variables {
        let value = show.load(variable.address());
        if let Some(value) = value.filter(|&value| value != variable) {
            let name = show.address(variable.address());
            changes.push(format!("binds _{name} = {}", show.term(value)));
        }
    }
    let [h, e, b, tr] = open_step.pointers;
    if state.h == h.plus(1) {
        changes.push(format!(
            "{} = {}",
            show.address(h),
            show.cell(show.load(h).unwrap_or(Cell::NIL))
        ));
    } else if state.h != h {
        changes.push(format!("H = {}", show.address(state.h)));
    }
    for (name, before, now) in [("E", e, state.e), ("B", b, state.b)] {
        if before != now {
            changes.push(format!("{name} = {}", show.address(now)));
        }
    }
    if state.tr != tr {
        changes.push(format!(
            "TR = T{}",
            state.tr.cells_from(show.0.heap.memory.areas().trail)
        ));
    }
}
