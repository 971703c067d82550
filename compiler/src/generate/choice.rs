//! Generates disjunctions and if-then-else, and brings their branches together again.

use aipsim::{Instr, Label, Slot};

use super::{Generator, Locality, Op, Origin, State, Value};
use crate::clause::{Branch, Commit, Variable, positions};
use crate::types::Fact;
use crate::{Passes, shallow};

/// The code of one branch, and the state at its end.
type End = (Vec<Op>, State);

impl Generator<'_> {
    pub(super) fn choice(&mut self, branches: &[Branch], last: bool) {
        self.carried += self.state.variables.len() * branches.len();
        if self.has_given_up() {
            return self.fail();
        }
        self.enter_choice_in_guard(branches);
        let end = self.position + branches.iter().map(|it| it.positions).sum::<u32>();
        let before = std::mem::take(&mut self.ops);
        let mut ends = Vec::new();
        // Whether the branch is reached by backtracking, and where the level below it is saved.
        let (mut pushed, mut level) = (false, None);
        for (index, branch) in branches.iter().enumerate() {
            let (start, is_final) = (self.position, index + 1 == branches.len());
            let is_shallow = shallow::applies_to(branch, self.setting.passes);
            let next = self.new_label();
            let mut alternative = None;
            if is_final || is_shallow {
                if std::mem::take(&mut pushed) {
                    self.emit(Instr::TrustMe { saved: 0 });
                }
            } else {
                if std::mem::replace(&mut pushed, true) {
                    self.emit(Instr::RetryMeElse {
                        alternative: next,
                        saved: 0,
                    });
                } else {
                    level = self.push_choice(&branches[index..], next);
                }
                let mut restored = self.state.clone();
                restored.lose_registers();
                alternative = Some(restored);
            }
            self.skipped.push(start + branch.positions + 1..end + 1);
            if is_shallow {
                alternative = self.shallow_condition(&branch.condition, next);
            } else {
                self.deep_condition(branch, level);
            }
            self.position = start + positions(&branch.condition);
            self.goals(&branch.body, last);
            self.skipped.pop();
            self.position = start + branch.positions;
            ends.push((
                std::mem::take(&mut self.ops),
                std::mem::take(&mut self.state),
            ));
            let Some(alternative) = alternative else {
                break;
            };
            self.state = alternative;
            if branches[index + 1].rare {
                self.ops.push(Op::Rare(true));
            }
            self.place(next);
        }
        self.position = end;
        self.join(before, ends);
    }

    /// Pushes a choice point before the first of `branches`. It saves no register, so what the
    /// others need goes to slots.
    fn push_choice(&mut self, branches: &[Branch], alternative: Label) -> Option<Slot> {
        self.save_live(self.position + branches[0].positions);
        let passes = self.setting.passes;
        let mut sharing = branches
            .iter()
            .take_while(|it| !shallow::applies_to(it, passes));
        let level = sharing
            .any(|it| it.commit == Commit::Hard)
            .then(|| self.new_slot());
        if let Some(to) = level {
            self.emit(Instr::GetChoiceY { to });
        }
        self.emit(Instr::TryMeElse {
            alternative,
            saved: 0,
        });
        self.may_have_pushed();
        level
    }

    fn deep_condition(&mut self, branch: &Branch, level: Option<Slot>) {
        let commit = match (branch.commit, level) {
            (Commit::Hard, Some(level)) => Instr::CutY { level },
            (Commit::Soft, _) => {
                let choice = self.new_slot();
                self.emit(Instr::GetChoiceY { to: choice });
                Instr::SoftCut { choice }
            }
            _ => return,
        };
        self.goals(&branch.condition, false);
        if !self.state.unreachable {
            self.settle();
            self.emit_cut(commit);
        }
    }

    /// Runs `work` at the end of a branch.
    fn at_end<T>(&mut self, end: &mut End, work: impl FnOnce(&mut Self) -> T) -> T {
        let mut swap = |generator: &mut Self| {
            std::mem::swap(&mut generator.ops, &mut end.0);
            std::mem::swap(&mut generator.state, &mut end.1);
        };
        swap(self);
        let result = work(self);
        swap(self);
        result
    }

    /// Makes the branches that go on agree on where each live variable is.
    fn join(&mut self, before: Vec<Op>, mut ends: Vec<End>) {
        let mut open: Vec<&mut End> = ends.iter_mut().filter(|end| !end.1.unreachable).collect();
        let mut joined = State::default();
        joined.unreachable = open.is_empty();
        joined.framed = open.iter().any(|end| end.1.framed);
        joined.unsettled = open.iter().any(|end| end.1.unsettled);
        joined.has_entry_level = open.iter().all(|end| end.1.has_entry_level);
        self.may_have_pushed();
        let choices = common(open.iter().map(|end| Some(end.1.choices)));
        joined.choices = choices.unwrap_or(self.state.choices);

        let set = open.iter().flat_map(|end| end.1.variables.keys().copied());
        let mut live: Vec<Variable> = set
            .filter(|&it| self.is_live_after(it, self.position))
            .collect();
        live.sort_unstable();
        live.dedup();
        if joined.framed {
            open.iter_mut()
                .for_each(|end| self.at_end(end, Self::ensure_environment));
        }
        for variable in live {
            let value = self.join_variable(variable, &mut open, &joined);
            let id = joined.add(value);
            joined.define(variable, id);
        }

        let done = self.new_label();
        self.ops = before;
        for (ops, state) in ends {
            let is_rare = matches!(ops.first(), Some(Op::Rare(_)));
            self.ops.extend(ops);
            if !state.unreachable {
                self.emit(Instr::Jump { target: done });
            }
            self.ops.extend(is_rare.then_some(Op::Rare(false)));
        }
        if !joined.unreachable {
            self.place(done);
        }
        self.state = joined;
    }

    fn join_variable(
        &mut self,
        variable: Variable,
        ends: &mut [&mut End],
        joined: &State,
    ) -> Value {
        let ids: Vec<_> = ends
            .iter_mut()
            .map(|end| self.at_end(end, |it| it.variable_value(variable)))
            .collect();
        let values: Vec<Value> = ends.iter().zip(&ids).map(|(end, &id)| end.1[id]).collect();
        let fact = values
            .iter()
            .map(|it| it.fact)
            .reduce(Fact::or)
            .filter(|it| it.is_bound());
        let mut value = Value {
            register: common(values.iter().map(|it| it.register)),
            slot: common(values.iter().map(|it| it.slot)),
            origin: Origin::Computed,
            locality: values
                .iter()
                .map(|it| it.locality)
                .max()
                .unwrap_or_default(),
            fact: fact.unwrap_or_default(),
            dereferenced: false,
            slot_dereferenced: values.iter().all(|it| it.slot_dereferenced),
            top_of: common(values.iter().map(|it| it.top_of)),
        };
        value.dereferenced = value.register.is_some() && values.iter().all(Value::is_direct);
        if joined.has_entry_level && values.iter().all(|it| it.origin == Origin::EntryLevel) {
            value.origin = Origin::EntryLevel;
        }
        let is_at_hand = value.register.is_some()
            || value.slot.is_some()
            || value.fact.constant().is_some()
            || value.origin == Origin::EntryLevel;
        let some_saved = values.iter().any(|it| it.slot.is_some());
        let needs_slot = value.locality == Locality::Own
            || !is_at_hand
                && (some_saved && !self.has(Passes::SHALLOW)
                    || joined.framed
                        && self.guard.is_none()
                        && self.outlives_registers(variable, self.position + 1));
        if needs_slot && value.slot.is_none() {
            let home = self.home(variable);
            (value.slot, value.slot_dereferenced) = (Some(home), true);
            for (end, &id) in ends.iter_mut().zip(&ids) {
                value.slot_dereferenced &= match end.1[id] {
                    saved if saved.slot == Some(home) => saved.slot_dereferenced,
                    _ => self.at_end(end, |it| it.store(id, home)),
                };
            }
        } else if !is_at_hand {
            let to = self.new_register();
            (value.register, value.dereferenced) = (Some(to), value.fact.is_bound());
            for (end, &id) in ends.iter_mut().zip(&ids) {
                value.dereferenced &= self.at_end(end, |it| it.fetch(id, to));
            }
        }
        if value.slot.is_none() && some_saved {
            // A choice point left in a branch may still need what the old slot holds.
            self.homes.remove(&variable);
        }
        value
    }
}

/// What all of the items are, if they are the same.
fn common<T: PartialEq>(mut items: impl Iterator<Item = Option<T>>) -> Option<T> {
    let first = items.next()?;
    if items.all(|item| item == first) {
        first
    } else {
        None
    }
}
