//! Checks that code is well formed before it runs.

use rustc_hash::FxHashMap;

use crate::{Code, Flow, Functor, Instr, Label, MAX_PREDICATE_ARITY, Operand, Reg, Tag};

/// The most slots that an environment may have.
const MAX_SLOTS: u32 = 1 << 22;

/// What is wrong with the instruction at `index`.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("instruction {index}: {message}")]
pub struct VerifyError {
    pub index: usize,
    pub message: String,
}

/// Checks the code of a predicate with `arity` arguments.
///
/// It proves the shape of the code, not the types of the terms: that a load goes through a compound
/// term, say, is left to whoever wrote it.
pub fn verify(code: &Code, arity: usize) -> Result<(), VerifyError> {
    let at = |index| move |message| VerifyError { index, message };
    if code.instrs.is_empty() {
        return Err(at(0)("there is no instruction".into()));
    }
    let mut is_target = vec![false; code.instrs.len()];
    for (index, &instr) in code.instrs.iter().enumerate() {
        check_operands(code, instr, &mut is_target).map_err(at(index))?;
    }
    let mut search = Search {
        code,
        arity,
        is_target,
        reached: FxHashMap::default(),
        pending: Vec::new(),
    };
    search
        .arrive(Label(0), Known::entry(arity))
        .map_err(at(0))?;
    while let Some((mut index, mut known)) = search.pending.pop() {
        while search.step(index, &mut known).map_err(at(index))? {
            index += 1;
            if search.is_target.get(index) != Some(&false) {
                search
                    .arrive(Label(index as u32), known)
                    .map_err(at(index - 1))?;
                break;
            }
            search.check_arrival(index, &known).map_err(at(index - 1))?;
        }
    }
    Ok(())
}

type Check<T = ()> = Result<T, String>;

fn require(holds: bool, fault: &str) -> Check {
    if holds { Ok(()) } else { Err(fault.to_owned()) }
}

/// What can be checked on an instruction alone, whether or not anything reaches it.
fn check_operands(code: &Code, instr: Instr, is_target: &mut [bool]) -> Check {
    let of_host = matches!(instr, Instr::EnterHost { .. } | Instr::Trap { .. });
    require(!of_host, "only the host may use this instruction")?;
    require(
        !instr.handles_state(),
        "only the system's routines may use this instruction",
    )?;
    let takes_fail = instr
        .description()
        .operands
        .iter()
        .all(|it| !matches!(it.0, "target" | "alternative"))
        && !matches!(instr, Instr::Attempt { .. });
    let mut label = |label: Label| match is_target.get_mut(label.0 as usize) {
        Some(is_target) => {
            *is_target = true;
            Ok(())
        }
        None if label == Label::FAIL => require(takes_fail, "this label cannot be fail"),
        None => require(false, "a label lies outside the code"),
    };
    let mut outcome = Ok(());
    instr.operands(|operand| {
        let checked = match operand {
            Operand::Read(reg) | Operand::Write(reg) | Operand::Update(reg) => {
                require((reg.0 as usize) < Reg::COUNT, "there is no such register")
            }
            Operand::Label(target) => label(*target),
            Operand::Targets(targets) => targets.iter().copied().try_for_each(&mut label),
            Operand::Table(table) => match code.tables.get(table.0 as usize) {
                Some(cases) => cases.iter().try_for_each(|case| label(case.1)),
                None => require(false, "there is no such table"),
            },
            Operand::Constant(cell) => require(
                cell.is(Tag::Atom) || cell.is(Tag::Integer),
                "this is not a constant",
            ),
            Operand::Functor(functor) => require(
                functor.arity() > 0 && *functor != Functor::LIST,
                "this is not the functor of a structure",
            ),
            Operand::Literal(literal) => require(
                (literal.0 as usize) < code.literals.len(),
                "there is no such literal",
            ),
            Operand::Callee(callee) => {
                let arity = code
                    .callees
                    .get_index(callee.index as usize)
                    .map(|it| it.functor.arity());
                require(
                    arity == Some(callee.arity as usize) && arity <= Some(MAX_PREDICATE_ARITY),
                    "there is no such predicate",
                )
            }
            Operand::Saved(count) => require(
                *count as usize <= MAX_PREDICATE_ARITY,
                "too many registers are saved",
            ),
            _ => Ok(()),
        };
        outcome = std::mem::replace(&mut outcome, Ok(())).and(checked);
    });
    outcome?;
    match instr {
        Instr::Allocate { slots } => require(slots <= MAX_SLOTS, "the environment is too large"),
        Instr::ExecuteGoal { extra } => require(
            extra as usize <= MAX_PREDICATE_ARITY,
            "there are too many arguments",
        ),
        Instr::AskHost { callee, .. } => {
            require(callee.arity == 3, "ask_host needs a builtin of arity 3")
        }
        _ => Ok(()),
    }
}

/// A set of registers or slots.
#[derive(Clone, Default, PartialEq)]
struct Set(Vec<u64>);

impl Set {
    fn contains(&self, number: u32) -> bool {
        self.0
            .get(number as usize / 64)
            .is_some_and(|word| word >> (number % 64) & 1 != 0)
    }

    fn insert(&mut self, number: u32) {
        let word = number as usize / 64;
        self.0.resize(self.0.len().max(word + 1), 0);
        self.0[word] |= 1 << (number % 64);
    }

    /// Keeps what is also in `other`, and tells whether anything went.
    fn intersect(&mut self, other: &Set) -> bool {
        let others = other.0.iter().chain(std::iter::repeat(&0));
        self.0
            .iter_mut()
            .zip(others)
            .fold(false, |changed, (own, other)| {
                changed | (std::mem::replace(own, *own & other) & !other != 0)
            })
    }
}

/// What must be the same on every path to an instruction.
#[derive(Clone, Copy, Default, PartialEq)]
struct Shape {
    /// The number of slots, if there is an environment.
    environment: Option<u32>,
    attempt: Option<Label>,
    /// How many arguments of a compound term are still to be unified.
    arguments_left: usize,
    /// How many registers the choice point holds, if backtracking has led here.
    retried: Option<u32>,
}

/// What holds on every path to an instruction.
#[derive(Clone, Default)]
struct Known {
    shape: Shape,
    registers: Set,
    slots: Set,
    has_entry_level: bool,
}

impl Known {
    fn entry(arity: usize) -> Known {
        let mut known = Known {
            has_entry_level: true,
            ..Known::default()
        };
        (0..arity as u32).for_each(|number| known.registers.insert(number));
        known
    }

    fn read(&self, instr: Instr) -> Check {
        let mut fault = None;
        instr.reads(|reg| {
            if !self.registers.contains(reg.0) {
                fault.get_or_insert_with(|| {
                    format!("register {} is read before it is set", reg.0 + 1)
                });
            }
        });
        instr.operands(|operand| {
            let (slot, is_read) = match operand {
                Operand::ReadSlot(slot) => (slot.0, true),
                Operand::WriteSlot(slot) => (slot.0, false),
                _ => return,
            };
            let name = || format!("slot Y{}", u64::from(slot) + 1);
            if self.shape.environment.is_none_or(|slots| slot >= slots) {
                fault = Some(format!("{} is outside the environment", name()));
            } else if is_read && !self.slots.contains(slot) {
                fault = Some(format!("{} is read before it is set", name()));
            }
        });
        fault.map_or(Ok(()), Err)
    }

    fn write(&mut self, instr: Instr) {
        instr.writes(|reg| self.registers.insert(reg.0));
        instr.operands(|operand| {
            if let Operand::WriteSlot(slot) = operand {
                self.slots.insert(slot.0);
            }
        });
    }
}

impl Shape {
    /// Follows a compound term's arguments.
    fn unify(&mut self, instr: Instr) -> Check {
        use Instr::*;
        let (taken, opened) = match instr {
            GetList { .. } | PutList { .. } => (0, 2),
            GetStructure { functor, .. } | PutStructure { functor, .. } => (0, functor.arity()),
            UnifyList {} => (1, 2),
            UnifyStructure { functor } => (1, functor.arity()),
            UnifyVoid { count } => {
                require(count > 0, "unify_void needs at least one argument")?;
                (count as usize, 0)
            }
            UnifyVariable { .. }
            | UnifyVariableY { .. }
            | UnifyValue { .. }
            | UnifyValueY { .. }
            | UnifyLocalValue { .. }
            | UnifyLocalValueY { .. }
            | UnifyConstant { .. } => (1, 0),
            _ => (0, 0),
        };
        let left = self
            .arguments_left
            .checked_sub(taken)
            .ok_or("there is no argument left to unify")?;
        require(
            left == 0 || taken > 0 && opened == 0,
            "a compound term still lacks arguments",
        )?;
        self.arguments_left = left + opened;
        Ok(())
    }

    /// Follows the environment and the attempt.
    fn control(&mut self, instr: Instr) -> Check {
        use Instr::*;
        let framed = self.environment.is_some();
        let was_attempting = self.attempt.is_some();
        match instr {
            Commit {} | Neck { .. } => {
                return require(self.attempt.take().is_some(), "no attempt is under way");
            }
            Attempt { otherwise } => self.attempt = Some(otherwise),
            Allocate { slots } => require(
                self.environment.replace(slots).is_none(),
                "there is an environment already",
            )?,
            Deallocate {} => require(
                self.environment.take().is_some(),
                "there is no environment to deallocate",
            )?,
            Call { .. } | CallLocal { .. } => require(framed, "a call needs an environment")?,
            Execute { .. } | ExecuteLocal { .. } | ExecuteGoal { .. } | Proceed {} => {
                require(!framed, "the environment is not deallocated")?
            }
            Try { .. } | Retry { .. } | Trust { .. } => {
                require(!framed, "this instruction cannot stand in an environment")?
            }
            TryMeElse { .. }
            | RetryMeElse { .. }
            | TrustMe { .. }
            | NeckCut {}
            | Cut { .. }
            | CutY { .. }
            | SoftCut { .. } => {}
            _ => return Ok(()),
        }
        require(
            !was_attempting,
            "this instruction cannot stand in an attempt",
        )
    }
}

struct Search<'a> {
    code: &'a Code,
    arity: usize,
    is_target: Vec<bool>,
    reached: FxHashMap<u32, Known>,
    pending: Vec<(usize, Known)>,
}

impl Search<'_> {
    fn check_arrival(&self, index: usize, known: &Known) -> Check {
        let instr = self
            .code
            .instrs
            .get(index)
            .ok_or("the code runs past its end")?;
        match (known.shape.retried, instr.restores()) {
            (None, Some(_)) => require(false, "only backtracking may lead to a retry or a trust"),
            (saved, restored) => require(
                saved == restored,
                "an alternative must start by restoring the registers that were saved",
            ),
        }
    }

    fn arrive(&mut self, label: Label, known: Known) -> Check {
        if label == Label::FAIL {
            return Ok(());
        }
        self.check_arrival(label.0 as usize, &known)?;
        require(
            known.shape.arguments_left == 0,
            "a label stands among the arguments of a compound term",
        )?;
        let Some(before) = self.reached.get_mut(&label.0) else {
            self.reached.insert(label.0, known.clone());
            self.pending.push((label.0 as usize, known));
            return Ok(());
        };
        require(
            before.shape == known.shape,
            "paths with different environments or attempts meet",
        )?;
        let lost_level = before.has_entry_level && !known.has_entry_level;
        before.has_entry_level &= known.has_entry_level;
        if before.registers.intersect(&known.registers)
            | before.slots.intersect(&known.slots)
            | lost_level
        {
            self.pending.push((label.0 as usize, before.clone()));
        }
        Ok(())
    }

    fn backtrack_to(&mut self, label: Label, saved: u32, known: &Known) -> Check {
        let shape = Shape {
            retried: Some(saved),
            ..known.shape
        };
        let slots = known.slots.clone();
        // Outside an environment an alternative is a clause, and retrying it sets B0.
        let has_entry_level = shape.environment.is_none();
        self.arrive(
            label,
            Known {
                shape,
                registers: Set::default(),
                slots,
                has_entry_level,
            },
        )
    }

    /// Checks an instruction and follows its labels. Tells whether the next one follows it.
    fn step(&mut self, index: usize, known: &mut Known) -> Check<bool> {
        use Instr::*;
        let mut instr = self.code.instrs[index];
        known.read(instr)?;
        if let Attempt { otherwise } = instr {
            self.arrive(otherwise, known.clone())?;
        }
        known.shape.retried = None;
        known.shape.unify(instr)?;
        known.shape.control(instr)?;
        if let LoadArgument { otherwise, .. } = instr {
            self.arrive(otherwise, known.clone())?;
        }
        known.write(instr);
        match instr {
            Attempt { .. } | LoadArgument { .. } => {}
            Deallocate {} => known.slots = Set::default(),
            NeckCut {} | GetLevel { .. } | GetLevelY { .. } => require(
                known.has_entry_level,
                "B0 has been lost by a call or a disjunction",
            )?,
            TryMeElse { alternative, saved }
            | RetryMeElse { alternative, saved }
            | Neck { alternative, saved } => self.backtrack_to(alternative, saved, known)?,
            Try { target, saved } | Retry { target, saved } => {
                self.backtrack_to(Label(index as u32 + 1), saved, known)?;
                self.arrive(target, known.clone())?;
                return Ok(false);
            }
            CallLocal { callee, target } | ExecuteLocal { callee, target } => {
                require(
                    callee.arity as usize == self.arity,
                    "a local call must be to this predicate",
                )?;
                self.arrive(target, Known::entry(self.arity))?;
            }
            _ => {
                let mut labels = Vec::new();
                instr.labels_mut(|label| labels.push(*label));
                if let SwitchOnConstant { table, .. } | SwitchOnStructure { table, .. } = instr {
                    labels.extend(self.code.tables[table.0 as usize].iter().map(|case| case.1));
                }
                labels
                    .into_iter()
                    .try_for_each(|label| self.arrive(label, known.clone()))?;
            }
        }
        if instr.is_call() {
            (known.registers, known.has_entry_level) = (Set::default(), false);
        }
        Ok(instr.description().flow != Flow::Stop)
    }
}
