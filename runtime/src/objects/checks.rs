//! Checks, before each instruction of supplied code, what the verifier cannot prove.
//!
//! The emulator trusts its operands, so these checks are what keeps such code inside the AIP's
//! memory. They cost no cycle.

use std::collections::BTreeMap;
use std::rc::Rc;

use aipsim::{
    Address, Cell, Choice, CodeAddress, CodeSpace, Frame, Instr, MAX_PREDICATE_ARITY, Memory,
    ProcedureId, Reg, Slot, Tag, Terms,
};
use rustc_hash::FxHashMap;

use crate::context::Context;
use crate::database::{NewCode, SuppliedCode};
use crate::engine::{Executed, Watcher};
use crate::error::Error;
use crate::heap::Heap;
use crate::proof::hazards;

/// Limits are otherwise checked at calls. A loop may have none, so they are after so many steps.
const STEPS_PER_LOOK: u32 = 1 << 12;

/// A unit of code that is checked as it runs.
struct Checked {
    owner: ProcedureId,
    supplied: Rc<SuppliedCode>,
    hazards: BTreeMap<usize, &'static str>,
}

impl Checked {
    fn fault(&self, heap: &mut Heap, index: usize, words: &str) -> Error {
        let SuppliedCode {
            key,
            file,
            code,
            lines,
            ..
        } = &*self.supplied;
        let place = match lines.get(index) {
            Some(line) => format!("{file}:{line}"),
            None => format!("{file}, instruction {index}"),
        };
        let mnemonic = code.instrs[index].description().mnemonic;
        let words = format!("{place}: {mnemonic} in {}: {words}", heap.key_text(*key));
        Error::Formal(heap.atom("code_error")).explained(words)
    }
}

/// Watches a run while there is code that needs checks.
#[derive(Default)]
pub(crate) struct Checker {
    /// By their entries.
    units: FxHashMap<CodeAddress, Checked>,
    /// Instructions of checked code since the limits were last looked at.
    steps: u32,
}

impl Checker {
    /// Stops checking, and gives the predicates whose code must not run again.
    pub fn forget_all(&mut self) -> Vec<ProcedureId> {
        self.units.drain().map(|(_, unit)| unit.owner).collect()
    }

    /// The checked unit that holds a place, and the position of the place in it.
    fn checked_at(&self, code: &CodeSpace, place: CodeAddress) -> Option<(&Checked, usize)> {
        if self.units.is_empty() {
            return None;
        }
        let unit = code.unit(place)?;
        let checked = self.units.get(&unit.entry());
        Some((
            checked.filter(|it| it.owner == unit.owner)?,
            unit.index(place)?,
        ))
    }

    /// Checks what a failed attempt has left, if the last step has ended the one that goes there.
    fn check_arrival(&self, cx: &mut Context, otherwise: Option<CodeAddress>) -> Result<(), Error> {
        let (memory, code) = (&cx.heap.memory, &mut cx.database.code);
        let place = memory.control_registers().p;
        if otherwise != Some(place) {
            return Ok(());
        }
        let Some((checked, index)) = self.checked_at(code, place) else {
            return Ok(());
        };
        outlives_attempt(memory, code, place, 0)
            .map_err(|words| checked.fault(&mut cx.heap, index, words))
    }

    fn check_deadlines(&mut self, cx: &mut Context) -> Result<(), Error> {
        self.steps += 1;
        if self.steps < STEPS_PER_LOOK {
            return Ok(());
        }
        self.steps = 0;
        cx.heap.memory.postpone_passed_deadline();
        cx.check_deadlines()?;
        cx.heap.reserve(MAX_PREDICATE_ARITY).map(drop)
    }
}

impl Watcher for Checker {
    fn is_active(&self) -> bool {
        !self.units.is_empty()
    }

    fn linked(&mut self, cx: &Context, code: &NewCode) {
        self.units.remove(&code.entry);
        if let Some(supplied) = (cx.database.supply).needing_checks(code.owner, &code.compiled) {
            let checked = Checked {
                owner: code.owner,
                hazards: hazards(&supplied.code),
                supplied,
            };
            self.units.insert(code.entry, checked);
        }
    }

    fn aip_failed(&mut self, cx: &mut Context, to: Option<CodeAddress>) -> Result<(), Error> {
        self.check_arrival(cx, to)
    }

    fn before_instruction(&mut self, cx: &mut Context) -> Result<(), Error> {
        let place = cx.heap.memory.control_registers().p;
        let Some((checked, index)) = self.checked_at(&cx.database.code, place) else {
            return Ok(());
        };
        let instr = checked.supplied.code.instrs[index];
        check_room(cx, instr)?;
        let hazard = checked.hazards.get(&index).copied().map_or(Ok(()), Err);
        hazard
            .and_then(|()| check_operands(&cx.heap.memory, instr))
            .and_then(|()| check_control(&cx.heap.memory, &mut cx.database.code, instr))
            .map_err(|words| checked.fault(&mut cx.heap, index, words))?;
        self.check_deadlines(cx)
    }

    fn after_instruction(&mut self, cx: &mut Context, done: Executed) -> Result<(), Error> {
        self.check_arrival(cx, done.attempt_fails_to)
    }
}

type Check = Result<(), &'static str>;

fn require(holds: bool, fault: &'static str) -> Check {
    if holds { Ok(()) } else { Err(fault) }
}

fn register(memory: &Memory, reg: Reg) -> Cell {
    memory.registers()[reg.0 as usize]
}

fn slot(memory: &Memory, slot: Slot) -> Cell {
    let address = Frame::slot(memory.control_registers().e, slot);
    memory
        .peek(address)
        .expect("the verifier has seen the slot")
}

fn number(memory: &Memory, cell: Cell) -> Check {
    let is_number = cell.is(Tag::Integer) || cell.is(Tag::Boxed) && memory.kind(cell).is_number();
    require(
        is_number,
        "an operand is not a loaded number: use load_number",
    )
}

fn for_heap(memory: &Memory, cell: Cell) -> Check {
    let is_reading = memory.control_registers().s.is_some();
    require(
        is_reading || !memory.is_local(cell),
        "the heap would refer to the stack: use unify_local_value",
    )
}

/// The kinds of term that an instruction takes for granted.
fn check_operands(memory: &Memory, instr: Instr) -> Check {
    const COMPOUND: &str = "the register does not hold a dereferenced compound term";
    let x = |reg: Reg| register(memory, reg);
    match instr {
        Instr::UnifyValue { from } => for_heap(memory, x(from)),
        Instr::UnifyValueY { from } => for_heap(memory, slot(memory, from)),
        Instr::SwitchOnConstant { on, .. } => require(
            !x(on).is(Tag::Ref),
            "the register does not hold a dereferenced constant",
        ),
        Instr::SwitchOnStructure { on, .. } => require(
            x(on).is(Tag::Structure),
            "the register does not hold a dereferenced structure",
        ),
        Instr::ExecuteGoal { .. } => require(
            x(Reg(0)).is_compound() || x(Reg(0)).is(Tag::Atom),
            "A1 does not hold a dereferenced atom or compound term",
        ),
        Instr::TestNumbers { left, right, .. }
        | Instr::Add { left, right, .. }
        | Instr::Subtract { left, right, .. }
        | Instr::Alu { left, right, .. } => number(memory, x(left)).and(number(memory, x(right))),
        Instr::TestImmediate { left: from, .. }
        | Instr::AddImmediate { left: from, .. }
        | Instr::AluImmediate { left: from, .. }
        | Instr::AluUnary { from, .. } => number(memory, x(from)),
        Instr::LoadField { from, offset, .. } => {
            require(x(from).is_compound(), COMPOUND)?;
            let first = usize::from(x(from).is(Tag::Structure));
            let fields = first..first + memory.arguments(x(from)).len();
            require(
                fields.contains(&(offset as usize)),
                "the term has no such field",
            )
        }
        Instr::LoadName { from, .. } | Instr::LoadArity { from, .. } => require(
            !x(from).is(Tag::Ref),
            "the register holds a variable, or is not dereferenced",
        ),
        Instr::LoadArgument { from, index, .. } => {
            require(x(from).is_compound(), COMPOUND)?;
            require(
                x(index).is(Tag::Integer),
                "the index is not a small integer",
            )
        }
        Instr::PutFunctor { name, arity, .. } => {
            require(x(name).is(Tag::Atom), "the name is not a dereferenced atom")?;
            let allowed = 1..=MAX_PREDICATE_ARITY as i64;
            require(
                x(arity)
                    .as_integer()
                    .is_some_and(|it| allowed.contains(&it)),
                "the arity is not an integer from 1 to 1,024",
            )
        }
        _ => Ok(()),
    }
}

/// Whether what is live at a place, and the first registers, are older than the attempt.
fn outlives_attempt(
    memory: &Memory,
    code: &mut CodeSpace,
    place: CodeAddress,
    saved: u32,
) -> Check {
    let live = &code.site(place).unwrap_or_default().live;
    let registers = live.registers.iter().copied().chain((0..saved).map(Reg));
    let slots = live.slots.iter().map(|&it| slot(memory, it));
    let mut cells = registers.map(|reg| register(memory, reg)).chain(slots);
    let undone = memory.control_registers().attempt_h..memory.areas().stack_floor;
    require(
        !cells.any(|cell| cell.is_pointer() && undone.contains(&cell.address())),
        "a term that an attempt has built is kept for after its failure",
    )
}

fn check_control(memory: &Memory, code: &mut CodeSpace, instr: Instr) -> Check {
    let control = memory.control_registers();
    match (instr, control.attempt_fails_to) {
        (Instr::NeckCut {}, _) => check_level(memory, control.b0),
        (Instr::Cut { level }, _) => check_level(memory, register(memory, level).address()),
        (Instr::CutY { level }, _) => check_level(memory, slot(memory, level).address()),
        (Instr::SoftCut { choice }, _) => {
            check_own_choice(memory, code, slot(memory, choice).address())
        }
        (Instr::Deallocate {}, _) => {
            let unit = code.unit(control.p).expect("checked code is a unit");
            let next = unit.index(control.p).map(|index| unit.address(index + 1));
            let site = next.and_then(|it| code.site(it)).unwrap_or_default();
            let frame = current_frame(memory);
            let cells = frame.address..frame.parent;
            let mut live = site.live.registers.iter().map(|&it| register(memory, it));
            require(
                !live.any(|cell| cell.is(Tag::Ref) && cells.contains(&cell.address())),
                "a register still refers to the environment: use put_unsafe_value",
            )
        }
        (Instr::Safepoint {}, Some(otherwise)) => outlives_attempt(memory, code, otherwise, 0),
        (Instr::Neck { alternative, saved }, Some(_)) => {
            let unit = code.unit(control.p).expect("checked code is a unit");
            let place = unit.address(alternative.0 as usize);
            outlives_attempt(memory, code, place, saved)
        }
        _ => Ok(()),
    }
}

fn current_frame(memory: &Memory) -> Frame {
    let frame = memory.frames().next();
    frame.expect("the verifier has seen an environment")
}

fn choice_at(memory: &Memory, level: Address) -> Option<Choice<'_>> {
    let first_as_old = memory.choices().find(|choice| choice.level() >= level);
    first_as_old.filter(|choice| choice.level() == level)
}

fn check_level(memory: &Memory, level: Address) -> Check {
    require(
        level <= memory.level() || choice_at(memory, level).is_some(),
        "the choice point of this level is gone",
    )
}

fn check_own_choice(memory: &Memory, code: &CodeSpace, level: Address) -> Check {
    const FAULT: &str = "the slot does not hold a choice point of this clause";
    let (choice, frame) = (
        choice_at(memory, level).ok_or(FAULT)?,
        current_frame(memory),
    );
    // It may have been pushed before the environment, but not by the caller.
    let is_from_before =
        choice.frame() == frame.parent && choice.continuation() == frame.continuation;
    let unit = |place| code.unit(place).map(|unit| unit.entry());
    let is_in_unit = unit(choice.alternative()) == unit(memory.control_registers().p);
    require(
        is_in_unit && (choice.frame() == frame.address || is_from_before),
        FAULT,
    )
}

/// A loop without calls can take any amount of memory, so the larger steps ask for theirs.
fn check_room(cx: &mut Context, instr: Instr) -> Result<(), Error> {
    let cells = match instr {
        Instr::Allocate { slots: count } | Instr::UnifyVoid { count } => count as usize,
        Instr::PutLiteral { .. } | Instr::GetLiteral { .. } => cx.database.code.largest_step(),
        _ => return Ok(()),
    };
    cx.heap.reserve(cells).map(drop)
}
