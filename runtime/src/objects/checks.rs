//! Checks, before each instruction of supplied code, what the verifier cannot prove.
//!
//! The emulator trusts its operands, so these checks are what keeps such code inside the AIP's
//! memory. They cost no cycle.

use std::collections::BTreeMap;
use std::rc::Rc;

use aipsim::{
    Address, Cell, CodeAddress, Instr, MAX_PREDICATE_ARITY, ProcedureId, Reg, Slot, State, Tag,
    Terms, choice_point, environment,
};

use super::Procedure;
use super::hazards::hazards;
use crate::{Error, Machine, Stop};

/// Limits are otherwise checked at calls. A loop may have none, so they are after so many steps.
const STEPS_PER_LOOK: u32 = 1 << 12;

/// A unit of code that is checked as it runs.
pub(super) struct Checked {
    pub owner: ProcedureId,
    procedure: Rc<Procedure>,
    hazards: BTreeMap<usize, &'static str>,
}

impl Checked {
    pub fn new(owner: ProcedureId, procedure: Rc<Procedure>) -> Checked {
        Checked {
            owner,
            hazards: hazards(&procedure.code),
            procedure,
        }
    }
}

type Check = Result<(), &'static str>;

fn require(holds: bool, fault: &'static str) -> Check {
    if holds { Ok(()) } else { Err(fault) }
}

fn slot(state: &State, slot: Slot) -> Cell {
    state.load(state.e.plus(environment::SLOTS + slot.0 as usize))
}

fn number(cell: Cell) -> Check {
    let is_number = cell.is(Tag::Integer) || cell.is(Tag::Boxed);
    require(
        is_number,
        "an operand is not a loaded number: use load_number",
    )
}

fn for_heap(state: &State, cell: Cell) -> Check {
    let is_local = cell.is(Tag::Ref) && state.on_stack(cell.address());
    require(
        state.s != State::WRITE_MODE || !is_local,
        "the heap would refer to the stack: use unify_local_value",
    )
}

/// The kinds of term that an instruction takes for granted.
fn check_operands(state: &State, instr: Instr) -> Check {
    const COMPOUND: &str = "the register does not hold a dereferenced compound term";
    let x = |reg: Reg| state.x[reg.0 as usize];
    match instr {
        Instr::UnifyValue { from } => for_heap(state, x(from)),
        Instr::UnifyValueY { from } => for_heap(state, slot(state, from)),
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
        | Instr::Alu { left, right, .. } => number(x(left)).and(number(x(right))),
        Instr::TestImmediate { left: from, .. }
        | Instr::AddImmediate { left: from, .. }
        | Instr::AluImmediate { left: from, .. }
        | Instr::AluUnary { from, .. } => number(x(from)),
        Instr::LoadField { from, offset, .. } => {
            require(x(from).is_compound(), COMPOUND)?;
            let first = usize::from(x(from).is(Tag::Structure));
            let fields = first..first + state.arguments(x(from)).len();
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

impl Machine {
    /// The checked unit that holds a place, and the position of the place in it.
    #[inline]
    fn checked_at(&self, place: CodeAddress) -> Option<(Rc<Checked>, usize)> {
        if self.objects.checked.is_empty() {
            return None;
        }
        let unit = self.aip.code.unit(place)?;
        let checked = self.objects.checked.get(&unit.entry());
        Some((
            checked.filter(|it| it.owner == unit.owner)?.clone(),
            unit.index(place)?,
        ))
    }

    fn fault(&mut self, checked: &Checked, index: usize, words: &str) -> Error {
        let Procedure { key, file, .. } = &*checked.procedure;
        let place = match checked.procedure.lines.get(index) {
            Some(line) => format!("{file}:{line}"),
            None => format!("{file}, instruction {index}"),
        };
        let mnemonic = checked.procedure.code.instrs[index].description().mnemonic;
        let words = format!("{place}: {mnemonic} in {}: {words}", self.key_text(*key));
        Error::Formal(self.atom("code_error")).explained(words)
    }

    /// Checks the instruction at P, if it is one of supplied code.
    #[inline]
    pub(crate) fn check_instruction(&mut self) -> Result<(), Error> {
        let Some((checked, index)) = self.checked_at(self.aip.state.p) else {
            return Ok(());
        };
        let instr = checked.procedure.code.instrs[index];
        self.check_limits(instr)?;
        let hazard = checked.hazards.get(&index).copied().map_or(Ok(()), Err);
        hazard
            .and_then(|()| check_operands(&self.aip.state, instr))
            .and_then(|()| self.check_control(instr))
            .map_err(|words| self.fault(&checked, index, words))
    }

    /// Checks what a failed attempt has left, if the last step has ended the one that goes there.
    #[inline]
    pub(crate) fn check_arrival(&mut self, otherwise: CodeAddress) -> Result<(), Error> {
        if self.aip.state.p != otherwise {
            return Ok(());
        }
        let Some((checked, index)) = self.checked_at(otherwise) else {
            return Ok(());
        };
        self.outlives_attempt(otherwise, 0)
            .map_err(|words| self.fault(&checked, index, words))
    }

    /// Whether what is live at a place, and the first registers, are older than the attempt.
    fn outlives_attempt(&mut self, place: CodeAddress, saved: u32) -> Check {
        let site = self.aip.code.site(place).unwrap_or_default();
        let state = &*self.aip.state;
        let registers = site
            .live
            .registers
            .iter()
            .copied()
            .chain((0..saved).map(Reg));
        let slots = site.live.slots.iter().map(|&it| slot(state, it));
        let mut live = registers.map(|reg| state.x[reg.0 as usize]).chain(slots);
        let undone = state.attempt.h..state.areas.stack_floor;
        require(
            !live.any(|cell| cell.is_pointer() && undone.contains(&cell.address())),
            "a term that an attempt has built is kept for after its failure",
        )
    }

    fn check_control(&mut self, instr: Instr) -> Check {
        let state = &*self.aip.state;
        let (place, otherwise) = (state.p, state.attempt.otherwise);
        match instr {
            Instr::NeckCut {} => self.check_level(state.b0),
            Instr::Cut { level } => self.check_level(state.x[level.0 as usize].address()),
            Instr::CutY { level } => self.check_level(slot(state, level).address()),
            Instr::SoftCut { choice } => self.check_own_choice(slot(state, choice).address()),
            Instr::Deallocate {} => {
                let site = self.aip.code.site(place.next()).unwrap_or_default();
                let state = &*self.aip.state;
                let frame = state.e..state.load_address(state.e.plus(environment::PARENT));
                let mut live = site.live.registers.iter().map(|it| state.x[it.0 as usize]);
                require(
                    !live.any(|cell| cell.is(Tag::Ref) && frame.contains(&cell.address())),
                    "a register still refers to the environment: use put_unsafe_value",
                )
            }
            _ if otherwise == CodeAddress::NONE => Ok(()),
            Instr::Safepoint {} => self.outlives_attempt(otherwise, 0),
            Instr::Neck { alternative, saved } => {
                let unit = self.aip.code.unit(place).expect("checked code is a unit");
                self.outlives_attempt(unit.address(alternative.0 as usize), saved)
            }
            _ => Ok(()),
        }
    }

    fn is_choice(&self, level: Address) -> bool {
        let mut choices = self.choices();
        choices.find(|&choice| choice >= level) == Some(level)
    }

    fn check_level(&self, level: Address) -> Check {
        require(
            level <= self.aip.state.b || self.is_choice(level),
            "the choice point of this level is gone",
        )
    }

    fn check_own_choice(&self, choice: Address) -> Check {
        const FAULT: &str = "the slot does not hold a choice point of this clause";
        require(self.is_choice(choice), FAULT)?;
        let state = &*self.aip.state;
        let unit = |place| self.aip.code.unit(place).map(|unit| unit.entry());
        let frame = state.load_address(choice.plus(choice_point::ENVIRONMENT));
        let parent = state.load_address(state.e.plus(environment::PARENT));
        // It may have been pushed before the environment, but not by the caller.
        let continues_alike = state.load(choice.plus(choice_point::CONTINUATION))
            == state.load(state.e.plus(environment::CONTINUATION));
        let is_own = frame == state.e || frame == parent && continues_alike;
        require(
            is_own && unit(self.alternative(choice)) == unit(state.p),
            FAULT,
        )
    }

    fn check_limits(&mut self, instr: Instr) -> Result<(), Error> {
        match instr {
            Instr::Allocate { slots: count } | Instr::UnifyVoid { count } => {
                self.reserve(count as usize)?;
            }
            Instr::PutLiteral { .. } | Instr::GetLiteral { .. } => {
                self.reserve(self.aip.code.largest_step())?;
            }
            _ => {}
        }
        self.objects.steps += 1;
        if self.objects.steps < STEPS_PER_LOOK {
            return Ok(());
        }
        self.objects.steps = 0;
        self.aip.state.postpone_passed_deadline();
        if self.interrupter.take() {
            return Err(Stop::Interrupted.into());
        }
        if self.cycles_left() == Some(0) {
            return Err(Error::Ball(self.atom("cycle_limit_exceeded")));
        }
        self.reserve(MAX_PREDICATE_ARITY)
    }
}
