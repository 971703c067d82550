//! Generates a switch on one place: Warren's instructions, or with `select` the cheapest tests.

use aipsim::{Cell, Functor, Instr, Label, Reg, Tag, Tags};

use super::emitter::Emitter;
use super::state::{PathState, ValueId};
use super::values;
use crate::analyse::types::Knowledge;
use crate::ir::plan::{Arm, Case, Lookup, Method, Switch, Tree};

/// Generates the code below an arm, in the state in which the arm is entered.
pub type Below<'b, 'a> = &'b mut dyn FnMut(&mut Emitter<'a>, &Arm);

struct Switching<'b, 'a> {
    code: &'b mut Emitter<'a>,
    below: Below<'b, 'a>,
    switch: &'b Switch,
    /// Whether an arm with one clause may lead straight to its shared code.
    skips_leaves: bool,
    value: ValueId,
    on: Reg,
    /// The state before the arms, with the value loaded.
    state: PathState,
    /// The keyed arms whose code follows the switch's own.
    pending: Vec<(Label, &'b Arm)>,
    /// The labels of the two arms that several instructions may lead to, once one does.
    other: Option<Label>,
    variable: Option<Label>,
}

pub fn generate<'a>(
    code: &mut Emitter<'a>,
    switch: &Switch,
    skips_leaves: bool,
    below: Below<'_, 'a>,
) {
    let value = code.state.value_at(switch.place);
    let on = values::load(code, value);
    let mut switching = Switching {
        state: code.state.clone(),
        code,
        below,
        switch,
        skips_leaves,
        value,
        on,
        pending: Vec::new(),
        other: None,
        variable: None,
    };
    if let Some(variable) = switch.variable.as_ref().filter(|_| switch.variable_first) {
        switching.if_tag(Tags::VARIABLE, |it| it.enter(variable));
        switching.state.learn(value, (!Tags::VARIABLE).into());
        switching.state.learn_dereferenced(value);
    }
    match switch.method {
        Method::ByTag {
            constants,
            structures,
        } => switching.by_tag([constants, structures]),
        Method::Tests => switching.by_tests(),
        Method::Table => switching.by_table(),
        Method::EndOfLoop => switching.end_of_loop(),
    }
    switching.finish_pending();
    for (label, arm) in [
        (switching.other, &switch.other),
        (switching.variable, &switch.variable),
    ] {
        if let (Some(label), Some(arm)) = (label, arm) {
            switching.code.place_label(label);
            switching.enter(arm);
        }
    }
}

/// The key of an arm that is looked up by one.
fn key(arm: &Arm) -> Cell {
    match arm.case {
        Case::Key(key) => key,
        _ => unreachable!("the plan has no lookup for an arm without a key"),
    }
}

impl<'b> Switching<'b, '_> {
    /// Generates an arm here.
    fn enter(&mut self, arm: &Arm) {
        self.code.state = self.state.clone();
        self.code.state.learn(self.value, arm.case.fact());
        self.code.state.learn_dereferenced(self.value);
        (self.below)(self.code, arm);
    }

    fn finish_pending(&mut self) {
        for (label, arm) in std::mem::take(&mut self.pending) {
            self.code.place_label(label);
            self.enter(arm);
        }
    }

    /// The label of a keyed arm, whose code comes later.
    fn arm_label(&mut self, arm: &'b Arm) -> Label {
        if let Tree::Shared(clauses) = &arm.tree
            && let [only] = clauses[..]
            && self.skips_leaves
        {
            return self.code.links.shared_label(only);
        }
        let label = self.code.new_label();
        self.pending.push((label, arm));
        label
    }

    fn other_label(&mut self) -> Label {
        match self.switch.other {
            Some(_) => *self.other.get_or_insert_with(|| self.code.new_label()),
            None => Label::FAIL,
        }
    }

    /// The arm for a variable, unless the term is known to be bound by now.
    fn variable_arm(&self) -> Option<&'b Arm> {
        self.switch
            .variable
            .as_ref()
            .filter(|_| !self.switch.variable_first)
    }

    fn variable_label(&mut self) -> Label {
        match self.variable_arm() {
            Some(_) => *self.variable.get_or_insert_with(|| self.code.new_label()),
            None => Label::FAIL,
        }
    }

    /// Dereferences the term, and runs the code of `then` if it is of one of the kinds.
    fn if_tag(&mut self, tags: Tags, then: impl FnOnce(&mut Self)) {
        let (on, otherwise) = (self.on, self.code.new_label());
        self.code.emit(Instr::SwitchOnTag {
            tags,
            on,
            otherwise,
        });
        then(self);
        self.code.place_label(otherwise);
    }

    /// Dereferences the term, and goes on only if it is bound.
    fn pass_if_bound(&mut self) {
        let known = self.state[self.value];
        if !(known.fact.is_bound() && known.dereferenced) {
            let (tags, on, otherwise) = (!Tags::VARIABLE, self.on, self.variable_label());
            self.code.emit(Instr::SwitchOnTag {
                tags,
                on,
                otherwise,
            });
        }
    }

    fn by_tag(&mut self, lookups: [Lookup; 2]) {
        let Switch {
            list,
            constants,
            structures,
            ..
        } = self.switch;
        let mut second_level = Vec::new();
        let [constant, structure] =
            [(constants, lookups[0]), (structures, lookups[1])].map(|(arms, lookup)| {
                match &arms[..] {
                    [] => self.other_label(),
                    [only] if matches!(only.case, Case::Unchecked(_)) => self.arm_label(only),
                    arms => {
                        let label = self.code.new_label();
                        second_level.push((label, arms, lookup));
                        label
                    }
                }
            });
        let list = match list {
            Some(arm) => self.arm_label(arm),
            None => self.other_label(),
        };
        let (on, targets) = (self.on, [self.variable_label(), constant, list, structure]);
        self.code.emit(Instr::SwitchOnTerm { on, targets });
        for (label, arms, lookup) in second_level {
            self.code.place_label(label);
            match lookup {
                Lookup::Table => self.table(arms),
                Lookup::Tests => {
                    arms.iter().for_each(|arm| self.test_key(arm));
                    let other = self.other_label();
                    self.code.go_to(other);
                }
            }
        }
    }

    fn by_table(&mut self) {
        let (tags, arms) = match &self.switch.constants[..] {
            [] => (Tags::STRUCTURE, &self.switch.structures[..]),
            constants => (Tags::ATOMIC, constants),
        };
        self.if_tag(tags, |it| {
            it.table(arms);
            it.finish_pending();
        });
        self.variable_or_other();
    }

    /// Lists come first: they are the step of most recursions, and their test also dereferences.
    fn by_tests(&mut self) {
        let Switch {
            list,
            constants,
            structures,
            other,
            ..
        } = self.switch;
        match list {
            Some(arm) => self.if_tag(Tags::LIST, |it| it.enter(arm)),
            None => self.pass_if_bound(),
        }
        constants
            .iter()
            .chain(structures)
            .for_each(|arm| self.test_key(arm));
        match (list, other) {
            (Some(_), _) => self.variable_or_other(),
            (None, Some(arm)) => self.enter(arm),
            (None, None) => self.code.go_to(Label::FAIL),
        }
    }

    /// The general clause follows the test, and the constant's arm is the jump.
    fn end_of_loop(&mut self) {
        self.pass_if_bound();
        let Switch {
            constants, other, ..
        } = self.switch;
        for arm in constants {
            let (constant, of, otherwise) = (key(arm), self.on, self.arm_label(arm));
            self.code.emit(Instr::TestNotConstant {
                constant,
                of,
                otherwise,
            });
        }
        self.enter(other.as_ref().expect("a general clause"));
    }

    fn table(&mut self, arms: &'b [Arm]) {
        let cases = arms
            .iter()
            .map(|arm| (key(arm), self.arm_label(arm)))
            .collect();
        let (on, table) = (self.on, self.code.links.pools.table(cases));
        let otherwise = self.other_label();
        self.code.emit(match key(&arms[0]).tag() {
            Tag::Functor => Instr::SwitchOnStructure {
                on,
                table,
                otherwise,
            },
            _ => Instr::SwitchOnConstant {
                on,
                table,
                otherwise,
            },
        });
    }

    fn test_key(&mut self, arm: &Arm) {
        let (key, of, otherwise) = (key(arm), self.on, self.code.new_label());
        self.code.emit(match key.tag() {
            Tag::Functor => Instr::TestFunctor {
                functor: Functor::from_cell(key),
                of,
                otherwise,
            },
            _ => Instr::TestConstant {
                constant: key,
                of,
                otherwise,
            },
        });
        self.enter(arm);
        self.code.place_label(otherwise);
    }

    /// Ends a switch whose term has none of the keys.
    fn variable_or_other(&mut self) {
        let otherwise = self.other_label();
        let Some(variable) = self.variable_arm() else {
            return self.code.go_to(otherwise);
        };
        self.code.emit(Instr::TestTag {
            tags: Tags::VARIABLE,
            of: self.on,
            otherwise,
        });
        self.enter(variable);
    }
}
