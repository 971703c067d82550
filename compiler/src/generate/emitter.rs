//! Collects the instructions of one block, and holds what is known at its end.

use std::sync::LazyLock;

use aipsim::{Cell, Instr, Label, Reg, Slot};
use rustc_hash::FxHashMap;

use super::liveness::Liveness;
use super::state::{PathState, Value, ValueId};
use crate::analyse::types::Knowledge;
use crate::ir::analysed::AnalysedClause;
use crate::ir::block::{Block, FIRST_VIRTUAL, Links, Op};
use crate::ir::fact::{Fact, Side};
use crate::ir::goal::Test;
use crate::ir::lowered::Clause;
use crate::ir::passes::Passes;
use crate::ir::source::{Setting, TooLarge};
use crate::ir::store::Variable;

/// How many variables a clause may carry through branches. More would take quadratic time.
const MAX_CARRIED: usize = 2_000_000;

/// The clause in hand before the first one is begun.
static NO_CLAUSE: LazyLock<AnalysedClause> = LazyLock::new(AnalysedClause::default);

/// A guard whose code is being generated. See `shallow`.
pub struct Guard {
    /// Where its failure goes.
    pub otherwise: Label,
    /// Whether its `attempt` is open, so that a plain failure reaches `otherwise`.
    pub attempting: bool,
    /// The state at the first way to `otherwise`, which every later one has passed through.
    pub failed: Option<PathState>,
    /// The test that has failed at `otherwise`, if only one can have.
    pub sole_test: Option<Test<Side<ValueId>>>,
    /// The guard that this one is a condition in.
    pub outer: Option<Box<Guard>>,
    /// The variables that were set before the guard. Only those are set after its failure.
    pub before: PathState,
}

pub struct Emitter<'a> {
    pub setting: Setting<'a>,
    pub links: &'a mut Links,
    pub ops: Vec<Op>,
    /// For each virtual register, the argument register that it is a copy of.
    pub virtuals: Vec<Option<Reg>>,
    pub state: PathState,
    pub guard: Option<Guard>,
    /// Where the attempt that is under way goes if it fails.
    pub attempt: Option<Label>,
    pub clause: &'a Clause,
    pub liveness: Liveness<'a>,
    /// The slot in which each variable of the clause is saved, the same in every branch.
    pub homes: FxHashMap<Variable, Slot>,
    /// How many slots the clause has used.
    pub slots: u32,
    /// How many variables the clause has carried through a branch, each counted once per branch.
    pub carried: usize,
    /// The last stamp given to [`PathState::choices`].
    stamps: u32,
}

impl<'a> Emitter<'a> {
    pub fn new(setting: Setting<'a>, links: &'a mut Links) -> Emitter<'a> {
        Emitter {
            setting,
            links,
            ops: Vec::new(),
            virtuals: Vec::new(),
            state: PathState::default(),
            guard: None,
            attempt: None,
            clause: &NO_CLAUSE.lowered,
            liveness: Liveness::new(&NO_CLAUSE.occurrences),
            homes: FxHashMap::default(),
            slots: 0,
            carried: 0,
            stamps: 0,
        }
    }

    pub fn finish(self) -> Result<Block, TooLarge> {
        if self.has_given_up() {
            return Err(TooLarge(
                "a clause has too many variables across too many branches",
            ));
        }
        Ok(Block {
            ops: self.ops,
            virtuals: self.virtuals.len(),
        })
    }

    /// Makes a clause the one in hand.
    pub fn turn_to(&mut self, clause: &'a AnalysedClause) {
        (self.clause, self.liveness) = (&clause.lowered, Liveness::new(&clause.occurrences));
        self.homes.clear();
        self.slots = 0;
        if !self.has_given_up() {
            self.carried = 0;
        }
    }

    pub fn has(&self, passes: Passes) -> bool {
        self.setting.passes.contains(passes)
    }

    /// Whether a clause has so many variables live across so many branches that it would take
    /// quadratic time. The code is then incomplete.
    pub fn has_given_up(&self) -> bool {
        self.carried > MAX_CARRIED
    }

    pub fn arity(&self) -> u32 {
        self.setting.key.functor.arity() as u32
    }

    pub fn emit(&mut self, instr: Instr) {
        if let Some(otherwise) = self.attempt
            && matches!(
                instr,
                Instr::Fail {} | Instr::Commit {} | Instr::Neck { .. }
            )
        {
            self.ops.push(Op::Keep(otherwise));
        }
        self.ops.push(Op::Instr(instr));
    }

    pub fn new_label(&mut self) -> Label {
        self.links.new_label()
    }

    pub fn place_label(&mut self, label: Label) {
        self.ops.push(Op::Label(label));
    }

    pub fn go_to(&mut self, target: Label) {
        self.emit(match target {
            Label::FAIL => Instr::Fail {},
            _ => Instr::Jump { target },
        });
        self.state.unreachable = true;
    }

    pub fn new_register(&mut self) -> Reg {
        self.virtuals.push(None);
        Reg(FIRST_VIRTUAL + self.virtuals.len() as u32 - 1)
    }

    /// Emits an instruction whose result goes to a new register.
    pub fn compute(&mut self, instr: impl FnOnce(Reg) -> Instr) -> Reg {
        let to = self.new_register();
        self.emit(instr(to));
        to
    }

    /// Adds a value that an instruction has made. Only `types` remembers what it is.
    pub fn result(&mut self, register: Reg, fact: Fact) -> ValueId {
        self.state.add(match self.has(Passes::TYPES) {
            true => Value::made(register, fact),
            false => Value::in_register(register),
        })
    }

    /// Notes a fact about a value, if `types` is there to use it.
    pub fn learn(&mut self, id: ValueId, fact: Fact) {
        if self.has(Passes::TYPES) {
            self.state.learn(id, fact);
        }
    }

    /// Notes that a choice point may have been pushed, so that a cut has something to remove.
    pub fn may_have_pushed(&mut self) {
        self.stamps += 1;
        self.state.choices = self.stamps;
    }

    /// Lets the goals run that bindings have woken.
    pub fn settle(&mut self) {
        if std::mem::take(&mut self.state.unsettled) {
            self.emit(Instr::Safepoint {});
            self.note_interruption();
            self.may_have_pushed();
        }
    }

    /// Whether a binding here can wake a goal. The runtime compiles everything again when the first
    /// attributed variable is made, but a clause that is running then goes on in its old code.
    pub fn may_wake(&self) -> bool {
        self.state.has_called || self.setting.program.may_wake()
    }

    /// Notes that woken goals or cleanups may have run here, with the registers kept. They can bind and
    /// assign.
    pub fn note_interruption(&mut self) {
        self.state.forget_unbound();
        self.state.forget_assignable();
        if self.may_wake() {
            self.state.forget_fields();
        }
    }

    /// The value of a variable, if it is one and has been set.
    pub fn known_value(&self, term: Cell) -> Option<ValueId> {
        self.state
            .variables
            .get(&self.clause.store.variable(term)?)
            .copied()
    }

    /// The variable that a term is, if it has not been set.
    pub fn unset_variable(&self, term: Cell) -> Option<Variable> {
        let variable = self.clause.store.variable(term)?;
        (!self.state.variables.contains_key(&variable)).then_some(variable)
    }
}
