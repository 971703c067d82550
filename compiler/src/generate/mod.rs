//! Generates the code of clauses, with virtual registers and symbolic labels.
//!
//! It walks a clause once and keeps a [`State`]: where each variable is and what is known about it.
//! Arguments arrive and leave in real registers. Every other value gets a virtual register, which
//! `regalloc` places afterwards, and a slot only when it has to outlive a call.

mod calls;
mod choice;
mod state;
mod terms;

use std::ops::Range;
use std::rc::Rc;

use aipsim::{Code, Instr, Label, Reg, Slot};
use rustc_hash::FxHashMap;

pub use state::{Locality, Origin, State, Value, ValueId};

use crate::Passes;
use crate::clause::{Clause, Goal, Variable};
use crate::lower::Setting;
use crate::regalloc::FIRST_VIRTUAL;
use crate::shallow::Guard;
use crate::types::{Entry, Fact};

const MAX_CARRIED: usize = 2_000_000;

/// An instruction, or a note between instructions.
#[derive(Clone, Copy, Debug)]
pub enum Op {
    Instr(Instr),
    Label(Label),
    /// The attempt that ends here could have gone to the label, so what is live there still is.
    Keep(Label),
    /// What follows belongs to this clause, or to the index.
    Owner(Option<u32>),
    /// The `inference` before it stands for a call of this predicate.
    Unfolded(aipsim::ProcedureKey),
    /// Whether what follows is rarely run. Such code moves to the end of its clause.
    Rare(bool),
}

pub struct Generator<'a> {
    pub setting: Setting<'a>,
    pub ops: Vec<Op>,
    /// The callees, literals and tables.
    pub pools: Code,
    pub labels: u32,
    /// For each virtual register, the argument register that it is a copy of.
    pub virtuals: Vec<Option<Reg>>,
    pub self_calls: Vec<Entry>,
    pub state: State,
    pub guard: Option<Guard>,
    /// Where the attempt that is under way goes if it fails.
    pub attempt: Option<Label>,
    pub clause: Rc<Clause>,
    /// The position of the goal in hand.
    position: u32,
    /// The positions of the branches that cannot follow this goal, the outermost first.
    skipped: Vec<Range<u32>>,
    /// The slot in which each variable is saved, the same in every branch.
    homes: FxHashMap<Variable, Slot>,
    slots: u32,
    stamps: u32,
    /// How many variables have been carried through a branch, each counted once per branch.
    carried: usize,
}

impl<'a> Generator<'a> {
    pub fn new(setting: Setting<'a>) -> Generator<'a> {
        Generator {
            setting,
            ops: Vec::new(),
            pools: Code::default(),
            labels: 0,
            virtuals: Vec::new(),
            self_calls: Vec::new(),
            state: State::default(),
            guard: None,
            attempt: None,
            clause: Rc::default(),
            position: 0,
            skipped: Vec::new(),
            homes: FxHashMap::default(),
            slots: 0,
            stamps: 0,
            carried: 0,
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
        self.labels += 1;
        Label(self.labels - 1)
    }

    pub fn place(&mut self, label: Label) {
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

    pub fn learn(&mut self, id: ValueId, fact: Fact) {
        if self.has(Passes::TYPES) {
            self.state.learn(id, fact);
        }
    }

    pub fn may_have_pushed(&mut self) {
        self.stamps += 1;
        self.state.choices = self.stamps;
    }

    /// Lets woken goals run.
    pub fn settle(&mut self) {
        if std::mem::take(&mut self.state.unsettled) {
            self.emit(Instr::Safepoint {});
            self.state.forget_unbound();
            self.may_have_pushed();
        }
    }

    /// The first position from `start` on at which a variable can be needed.
    fn next_use(&self, variable: Variable, start: u32) -> Option<u32> {
        let occurrences = &self.clause.occurrences;
        let mut found = occurrences.from(variable, start).next()?;
        for range in self.skipped.iter().rev() {
            if range.contains(&found) {
                found = occurrences.from(variable, range.end).next()?;
            }
        }
        Some(found)
    }

    fn is_live_after(&self, variable: Variable, position: u32) -> bool {
        self.next_use(variable, position + 1).is_some()
    }

    /// Whether the goal in hand has a variable only once.
    fn is_single(&self, variable: Variable) -> bool {
        let mut occurrences = self.clause.occurrences.from(variable, self.position);
        occurrences.nth(1) != Some(self.position)
    }

    fn is_void(&self, variable: Variable) -> bool {
        self.is_single(variable) && !self.is_live_after(variable, self.position)
    }

    fn outlives_registers(&self, variable: Variable, start: u32) -> bool {
        let barrier = self.clause.occurrences.barrier_from(start);
        barrier.is_some_and(|barrier| self.is_live_after(variable, barrier))
    }

    /// Whether a variable that is about to be set should go straight to its slot.
    fn is_permanent(&self, variable: Variable) -> bool {
        // Reading a slot once costs what it costs to copy a register there later.
        let prefers_register = || {
            let occurrences = &self.clause.occurrences;
            let barrier = occurrences.barrier_from(self.position);
            let before = occurrences
                .uses(variable, self.position)
                .take_while(|it| Some(it.0) <= barrier);
            before
                .enumerate()
                .any(|(index, (_, is_operand))| index > 1 || index > 0 && is_operand)
        };
        self.state.framed
            && self.guard.is_none()
            && self.outlives_registers(variable, self.position)
            && !(self.has(Passes::REGALLOC) && prefers_register())
    }

    /// Starts on a clause, in a state in which the arguments are in their registers.
    pub fn begin_clause(&mut self, clause: Rc<Clause>, number: u32) -> usize {
        self.ops.push(Op::Owner(Some(number)));
        (self.position, self.slots) = (0, 0);
        if !self.has_given_up() {
            self.carried = 0;
        }
        self.homes.clear();
        if !self.has(Passes::TYPES) {
            self.state.forget_everything();
        }
        if clause.occurrences.from(clause.level, 0).next().is_some() {
            let level = self.state.add(Value {
                origin: Origin::EntryLevel,
                top_of: Some(0),
                ..Value::default()
            });
            self.state.define(clause.level, level);
        }
        self.clause = clause;
        self.ops.len()
    }

    /// Generates the body from its goal number `first` on. The clause's code began at `start`.
    pub fn end_clause(&mut self, first: usize, start: usize) {
        let clause = Rc::clone(&self.clause);
        self.position = crate::clause::positions(&clause.body[..first]);
        self.goals(&clause.body[first..], true);
        for op in &mut self.ops[start..] {
            if let Op::Instr(Instr::Allocate { slots }) = op {
                *slots = self.slots;
            }
        }
        self.ops.push(Op::Owner(None));
    }

    /// Generates a clause whose failure backtracks.
    pub fn whole_clause(&mut self, clause: Rc<Clause>, number: u32, has_alternative: bool) {
        let start = self.begin_clause(clause, number);
        // With `shallow`, the environment waits for whatever is likely to fail.
        let early = match self.has(Passes::SHALLOW) {
            true => !has_alternative && starts_with_call(&self.clause.body),
            false => needs_environment(&self.clause.body),
        };
        if early {
            self.ensure_environment();
        }
        if self.has(Passes::REGALLOC) {
            self.release_arguments();
            self.head();
        } else {
            self.head();
            self.release_arguments();
        }
        self.end_clause(0, start);
    }

    /// Makes the clause independent of the argument registers, which its first call overwrites.
    pub fn release_arguments(&mut self) {
        if self.state.unreachable {
            return;
        }
        if self.has(Passes::REGALLOC) {
            for id in self.state.in_registers().to_vec() {
                if let Some(from) = self.state[id].register.filter(|it| it.0 < FIRST_VIRTUAL) {
                    let copy = self.copy(from);
                    self.state.hold(id, copy);
                }
            }
        } else {
            for variable in self.state.unsaved.clone() {
                self.load_if_field(self.state.variables[&variable]);
            }
        }
    }

    fn copy(&mut self, from: Reg) -> Reg {
        let copy = self.compute(|to| Instr::GetVariable { to, from });
        self.virtuals[(copy.0 - FIRST_VIRTUAL) as usize] = Some(from);
        copy
    }

    /// Generates goals in turn. If they are the `last` of the clause, the code leaves it.
    pub fn goals(&mut self, goals: &[Goal], last: bool) {
        for (index, goal) in goals.iter().enumerate() {
            if self.state.unreachable {
                return;
            }
            let end = self.position + goal.positions();
            self.position += 1;
            self.goal(goal, last && index + 1 == goals.len());
            self.position = end;
        }
        if last && !self.state.unreachable {
            self.leave(Instr::Proceed {});
        }
    }

    fn goal(&mut self, goal: &Goal, last: bool) {
        if !matches!(goal, Goal::Call { .. }) {
            self.settle();
        }
        match *goal {
            Goal::Call {
                key,
                ref arguments,
                recursive,
            } => self.call(key, arguments, recursive, last),
            Goal::Unify(ref pairs) => self.unify_terms(pairs),
            Goal::Is(result, expression) => self.is(result, expression),
            Goal::Test(test) => self.test(test),
            Goal::Primitive(primitive, result) => self.primitive(primitive, result),
            Goal::AskHost(key, arguments) => self.ask_host(key, arguments),
            Goal::Mark(level) => self.mark(level),
            Goal::Cut(level) => self.cut(level),
            Goal::Fail => self.fail(),
            Goal::Inference(callee) => {
                self.emit(Instr::Inference {});
                self.ops.push(Op::Unfolded(callee));
            }
            Goal::Choice(ref branches) => self.choice(branches, last),
        }
    }
}

fn starts_with_call(goals: &[Goal]) -> bool {
    let mut rest = goals
        .iter()
        .skip_while(|goal| matches!(goal, Goal::Is(..) | Goal::Cut(_) | Goal::Inference(_)));
    matches!(rest.next(), Some(Goal::Call { .. })) && rest.next().is_some()
}

fn needs_environment(goals: &[Goal]) -> bool {
    goals.iter().enumerate().any(|(index, goal)| match goal {
        Goal::Call { .. } => index + 1 < goals.len(),
        goal => matches!(goal, Goal::Choice(_)),
    })
}
