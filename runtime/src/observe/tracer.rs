//! Describes each step of a run: what was done, what it cost, and what it changed.

use std::ops::ControlFlow;
use std::rc::Rc;

use aip_compiler::{LineKind, listing};
use aipsim::{
    Address, Assist, Cell, CodeAddress, Exit, Flow, Instr, Operand, ProcedureId, State, environment,
};
use rustc_hash::FxHashMap;

use super::profiler::Profiler;
use super::show::Show;
use super::{Cost, PredicateKind, PredicateProfile, Snapshot};
use crate::engine::{Next, Trap};
use crate::{Counters, Machine, Origin, Place};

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
struct Begun {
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
    begun: Option<Begun>,
    counted: Counters,
    total: u64,
    /// The instructions of each unit, by its owner and its first and last address.
    texts: FxHashMap<(ProcedureId, CodeAddress, CodeAddress), Rc<[String]>>,
}

/// H, E, B and TR.
fn pointers(state: &State) -> [Address; 4] {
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
    pub fn new(machine: &Machine, trace: Trace) -> Tracer {
        Tracer {
            number: 0,
            is_full: trace.limit == 0,
            is_on_aip: false,
            is_busy: false,
            begun: None,
            counted: machine.counters(),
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

    fn is_wanted(&self, machine: &Machine, profiler: &Profiler) -> bool {
        let Some((name, arity)) = &self.trace.only else {
            return true;
        };
        let is_named = |row: &PredicateProfile| match row.definition {
            Some(id) => {
                let functor = machine.aip.code.key(id).functor;
                functor.arity() == *arity && machine.text(functor.name()) == name
            }
            None => row.name == format!("{name}/{arity}"),
        };
        let current = profiler.current();
        let serves = matches!(current.kind, PredicateKind::Builtin | PredicateKind::System);
        is_named(current) || serves && is_named(profiler.caller())
    }

    /// Numbers a step, and gives it without its text if it is to be described.
    fn admit(&mut self, machine: &Machine, profiler: &Profiler, kind: StepKind) -> Option<Step> {
        if !self.is_wanted(machine, profiler) {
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
        machine: &mut Machine,
        profiler: &Profiler,
        kind: StepKind,
        describe: impl FnOnce(&mut Tracer, &Machine) -> (String, Vec<Cell>),
    ) {
        self.finish_step(machine);
        self.cross(machine, profiler, kind != StepKind::Host);
        self.is_busy = true;
        self.begun = self.admit(machine, profiler, kind).map(|step| {
            let (text, terms) = describe(self, machine);
            Begun {
                step: Step { text, ..step },
                variables: Show(machine).variables(terms),
                pointers: pointers(&machine.aip.state),
                arguments: 0,
            }
        });
    }

    fn cross(&mut self, machine: &Machine, profiler: &Profiler, to_aip: bool) {
        if std::mem::replace(&mut self.is_on_aip, to_aip) == to_aip {
            return;
        }
        let cycles = machine.options.model.host.transfer;
        self.total += cycles;
        if let Some(step) = self.admit(machine, profiler, StepKind::Crossing) {
            let text = format!("cross to the {}", if to_aip { "AIP" } else { "host" });
            self.emit(Step {
                text,
                cycles,
                ..step
            });
        }
    }

    /// Gives the step under way all that has been counted since it began, crossings apart.
    pub fn finish_step(&mut self, machine: &mut Machine) {
        let now = machine.counters();
        let cost = Cost::between(&self.counted, &now);
        if !std::mem::take(&mut self.is_busy) && cost.gc == 0 {
            return;
        }
        self.counted = now;
        self.total += cost.aip + cost.host;
        if let Some(mut begun) = self.begun.take() {
            if cost.gc == 0 {
                describe_changes(Show(machine), &mut begun);
            }
            begun.step.cycles = cost.aip + cost.host;
            if self.trace.with_snapshots {
                let registers = self.registers(machine, begun.arguments);
                begun.step.snapshot = Some(Snapshot::take(machine, &registers, self.is_on_aip));
            }
            self.emit(begun.step);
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
    fn registers(&mut self, machine: &mut Machine, mut arguments: usize) -> Vec<(String, u32)> {
        let place = machine.aip.state.p;
        if self.is_on_aip {
            if let Instr::EnterHost { callee } = place.instr() {
                arguments = callee.arity as usize;
            } else if let Some(site) = machine.aip.code.site(place)
                && let Some((texts, index)) = self.listed(machine, place)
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
    fn listed(&mut self, machine: &Machine, place: CodeAddress) -> Option<(Rc<[String]>, usize)> {
        let unit = machine.aip.code.unit(place)?;
        let key = (unit.owner, unit.entry(), unit.last());
        let texts = self.texts.entry(key).or_insert_with(|| {
            let key = machine.aip.code.key(unit.owner);
            let lines = listing(&unit.analysis().0, key, &machine.aip.atoms).into_iter();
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
    pub fn resume(&mut self, machine: &mut Machine, profiler: &Profiler) {
        self.finish_step(machine);
        self.cross(machine, profiler, true);
    }

    pub fn backtrack(&mut self, machine: &mut Machine, profiler: &Profiler, kind: StepKind) {
        self.begin(machine, profiler, kind, |_, _| {
            ("backtrack".to_owned(), Vec::new())
        });
    }

    pub fn before_instruction(&mut self, machine: &mut Machine, profiler: &Profiler) {
        let place = machine.aip.state.p;
        let index = machine.aip.code.unit(place).and_then(|it| it.index(place));
        let kind = StepKind::Instruction(index);
        self.begin(machine, profiler, kind, |tracer, machine| {
            let text = match tracer.listed(machine, place) {
                Some((texts, index)) => texts[index].clone(),
                None => place.instr().description().mnemonic.to_owned(),
            };
            (text, terms_read(Show(machine), place.instr()))
        });
    }

    /// `attempt` is where a failure would have gone, if the instruction was part of an attempt.
    pub fn after_instruction(
        &mut self,
        machine: &mut Machine,
        place: CodeAddress,
        attempt: CodeAddress,
    ) {
        if let Some(begun) = &mut self.begun {
            let (show, state, instr) = (Show(machine), &*machine.aip.state, place.instr());
            let Step { text, changes, .. } = &mut begun.step;
            if state.p == attempt || machine.is_failing_to(state.p) {
                changes.push(format!("fails to {}", show.code(state.p)));
            } else if instr.description().flow != Flow::Mark {
                let listed = std::slice::from_ref(text);
                instr.writes(|reg| {
                    let value = show.term(state.x[reg.0 as usize]);
                    changes.push(format!("{} = {value}", register_name(reg.0, listed)));
                });
                instr.operands(|operand| {
                    if let Operand::WriteSlot(slot) = operand {
                        let cell = state.load(state.e.plus(environment::SLOTS + slot.0 as usize));
                        changes.push(format!("Y{} = {}", slot.0 + 1, show.term(cell)));
                    }
                });
                changes.dedup();
            }
        }
        self.finish_step(machine);
    }

    pub fn exit(&mut self, machine: &mut Machine, profiler: &Profiler, exit: Exit) {
        let describe = |_: &mut Tracer, machine: &Machine| {
            let term = |cell: Cell| Show(machine).term(cell);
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
                _ if machine.is_failing_to(machine.aip.state.p) => "backtrack".to_owned(),
                _ => "return".to_owned(),
            };
            (text, Vec::new())
        };
        if matches!(exit, Exit::Assist(_) | Exit::Trap(_)) {
            self.begin(machine, profiler, StepKind::Host, describe);
        }
    }

    pub fn host_step(&mut self, machine: &mut Machine, profiler: &Profiler, next: &Next) {
        match next {
            Next::Solve(goal) => self.begin(machine, profiler, StepKind::Host, |_, machine| {
                let text = format!("interpret {}", Show(machine).term(goal.term));
                (text, Vec::new())
            }),
            Next::Fail => {
                self.note("fails".to_owned());
                if Trap::at(machine.alternative(machine.aip.state.b)).is_some() {
                    self.backtrack(machine, profiler, StepKind::Host);
                }
            }
            Next::Throw(_) => self.begin(machine, profiler, StepKind::Host, |_, _| {
                ("unwind".to_owned(), Vec::new())
            }),
            _ => {}
        }
    }

    fn note(&mut self, change: String) {
        if let Some(begun) = &mut self.begun {
            begun.step.changes.push(change);
        }
    }

    pub fn call(&mut self, machine: &mut Machine, profiler: &Profiler, procedure: ProcedureId) {
        let functor = machine.aip.code.key(procedure).functor;
        self.begin(machine, profiler, StepKind::Host, |_, machine| {
            let text = format!("call {}", Show(machine).goal(functor));
            (text, machine.aip.state.x[..functor.arity()].to_vec())
        });
        if let Some(begun) = &mut self.begun {
            begun.arguments = functor.arity();
        }
    }

    pub fn try_clause(&mut self, machine: &mut Machine, origin: Option<&Origin>) {
        if self.begun.is_some() {
            let line = origin.map(|origin| {
                let place = Place::of(machine, origin);
                machine.diagnostics.line_and_column(&place).0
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
    let state = &*show.0.aip.state;
    let mut terms = Vec::from_iter(show.load(state.s));
    instr.operands(|operand| match operand {
        Operand::Read(reg) => terms.push(state.x[reg.0 as usize]),
        Operand::ReadSlot(slot) => {
            terms.extend(show.load(state.e.plus(environment::SLOTS + slot.0 as usize)));
        }
        _ => {}
    });
    terms
}

/// Adds the bindings that a step has made, and how it has moved the heap, the stack and the trail.
fn describe_changes(show: Show, begun: &mut Begun) {
    let (state, changes) = (&*show.0.aip.state, &mut begun.step.changes);
    for &variable in &begun.variables {
        let value = show.load(variable.address());
        if let Some(value) = value.filter(|&value| value != variable) {
            let name = show.address(variable.address());
            changes.push(format!("binds _{name} = {}", show.term(value)));
        }
    }
    let [h, e, b, tr] = begun.pointers;
    if state.h == h.plus(1) {
        changes.push(format!(
            "{} = {}",
            show.address(h),
            show.cell(state.load(h))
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
        changes.push(format!("TR = T{}", state.tr.cells_from(state.areas.trail)));
    }
}
