//! Generates a switch on one place: Warren's instructions, or with `select` the cheapest tests.

use aipsim::{Cell, Functor, Instr, Label, Reg, Tag, Tags};

use super::{Dispatch, Edge, Node};
use crate::generate::{State, ValueId};
use crate::guards::value_at;
use crate::place::{Cases, Place};
use crate::select::POSSIBLE;
use crate::types::Fact;

/// Up to this many keys, a row of tests is on average cheaper than a table.
const MAX_TESTED_KEYS: usize = 3;

/// One way out of a switch.
#[derive(Clone, Copy)]
enum Case {
    Variable,
    Key(Cell),
    /// The only key of its kind, which is left for the clauses to check.
    Unchecked(Cell, Tags),
    /// Any other term.
    Other,
}

struct Switch<'a> {
    node: &'a Node,
    place: Place,
    cases: &'a Cases,
    /// How likely the place is to be bound.
    bound: f32,
    value: ValueId,
    on: Reg,
    /// The state before the switch, with the value loaded.
    state: State,
    /// The cases whose code follows the switch.
    pending: Vec<(Label, Case)>,
    variable: Option<Label>,
    other: Option<Label>,
}

const LIST: Cell = Functor::LIST.cell();

impl Dispatch<'_> {
    /// `bound` is how likely the place is to be bound, if `select` has chosen it.
    pub(super) fn switch(&mut self, node: &Node, place: Place, cases: &Cases, bound: Option<f32>) {
        let value = value_at(&mut self.code.state, place).expect("a place within reach");
        let on = self.code.register(value);
        let state = self.code.state.clone();
        let mut switch = Switch {
            node,
            place,
            cases,
            bound: bound.unwrap_or(0.5),
            value,
            on,
            state,
            pending: Vec::new(),
            variable: None,
            other: None,
        };
        let keys = cases.keyed.keys().copied().filter(|&key| key != LIST);
        let (structures, constants): (Vec<Cell>, Vec<Cell>) =
            keys.partition(|key| key.is(Tag::Functor));
        let few = structures.len() + constants.len() <= MAX_TESTED_KEYS && can_test(&constants);
        let has_list = cases.keyed.contains_key(&LIST);
        let likely = bound.is_some_and(|it| it >= POSSIBLE);
        if bound.is_some() && !likely && !switch.state[value].fact.is_bound() {
            let otherwise = self.code.new_label();
            self.code.emit(Instr::SwitchOnTag {
                tags: Tags::VARIABLE,
                on,
                otherwise,
            });
            self.case(&switch, Case::Variable);
            self.code.place(otherwise);
            switch.state.learn(value, (!Tags::VARIABLE).into());
            switch.state.learn_dereferenced(value);
        }
        if bound.is_some() && few {
            self.switch_by_tests(&mut switch, &[constants, structures].concat());
        } else if likely && !has_list && (structures.is_empty() || constants.is_empty()) {
            let (tags, keys) = match constants.is_empty() {
                true => (Tags::STRUCTURE, structures),
                false => (Tags::ATOMIC, constants),
            };
            let otherwise = self.code.new_label();
            self.code.emit(Instr::SwitchOnTag {
                tags,
                on,
                otherwise,
            });
            self.table(&mut switch, &keys);
            self.finish_cases(&mut switch);
            self.code.place(otherwise);
            self.variable_or_other(&mut switch);
        } else {
            self.switch_on_term(&mut switch, [&constants, &structures], bound.is_some());
        }
        self.finish_cases(&mut switch);
        for (label, case) in [
            (switch.other, Case::Other),
            (switch.variable, Case::Variable),
        ] {
            if let Some(label) = label.filter(|&it| it != Label::FAIL) {
                self.code.place(label);
                self.case(&switch, case);
            }
        }
    }

    fn finish_cases(&mut self, switch: &mut Switch) {
        for (label, case) in std::mem::take(&mut switch.pending) {
            self.code.place(label);
            self.case(switch, case);
        }
    }

    /// The label of a case, whose code comes later.
    fn label(&mut self, switch: &mut Switch, case: Case) -> Label {
        let is_bound = switch.state[switch.value].fact.is_bound();
        let open = &switch.cases.open;
        match case {
            Case::Variable if is_bound => Label::FAIL,
            Case::Other if open.is_empty() => Label::FAIL,
            Case::Variable => *switch.variable.get_or_insert_with(|| self.code.new_label()),
            Case::Other => *switch.other.get_or_insert_with(|| self.code.new_label()),
            Case::Key(key) | Case::Unchecked(key, _) => match switch.cases.keyed[&key][..] {
                // Large tables take this way, which needs no state.
                [only] if open.is_empty() && self.lowered.is_empty() => self.shared_label(only),
                _ => {
                    let label = self.code.new_label();
                    switch.pending.push((label, case));
                    label
                }
            },
        }
    }

    fn case(&mut self, switch: &Switch, case: Case) {
        let Switch { node, cases, .. } = *switch;
        let mut places = node.places.clone();
        places.retain(|&it| it != switch.place);
        let (clauses, fact) = match case {
            Case::Variable => (node.clauses.clone(), Tags::VARIABLE.into()),
            Case::Key(key) => (cases.matching(key), Fact::of_key(key)),
            Case::Unchecked(key, tags) => (cases.matching(key), tags.into()),
            Case::Other if cases.keyed.contains_key(&LIST) => {
                (cases.open.clone(), (!(Tags::VARIABLE | Tags::LIST)).into())
            }
            Case::Other => (cases.open.clone(), (!Tags::VARIABLE).into()),
        };
        if let Some(key) = fact.key.filter(|key| key.is(Tag::Functor)) {
            places.splice(..0, switch.place.inside(Functor::from_cell(key).arity()));
        }
        self.code.state = switch.state.clone();
        self.code.state.learn(switch.value, fact);
        self.code.state.learn_dereferenced(switch.value);
        let edge = match case {
            Case::Variable => Edge::Variable,
            Case::Key(LIST) => Edge::List,
            _ => Edge::Other,
        };
        let chance = match case {
            Case::Variable => 1.0 - switch.bound,
            _ => switch.bound,
        };
        let told_by_fact = match case {
            Case::Key(_) => fact.key.is_some(),
            case => !matches!(case, Case::Other),
        };
        self.node(Node {
            clauses,
            places,
            depth: node.depth + 1,
            chance: node.chance * chance,
            edge,
            found_bound: node.found_bound || edge != Edge::Variable,
            by_facts: node.by_facts && told_by_fact,
            expects_numbers: node.expects_numbers,
        });
    }

    fn switch_on_term(&mut self, switch: &mut Switch, kinds: [&[Cell]; 2], may_test: bool) {
        let mut second_level = Vec::new();
        let [constant, structure] = [(kinds[0], Tags::ATOMIC), (kinds[1], Tags::STRUCTURE)].map(
            |(keys, tags)| match *keys {
                [] => self.label(switch, Case::Other),
                [only] if switch.cases.open.is_empty() && !may_test => {
                    self.label(switch, Case::Unchecked(only, tags))
                }
                _ => {
                    let label = self.code.new_label();
                    second_level.push((label, keys));
                    label
                }
            },
        );
        let list = if switch.cases.keyed.contains_key(&LIST) {
            Case::Key(LIST)
        } else {
            Case::Other
        };
        let targets = [
            self.label(switch, Case::Variable),
            constant,
            self.label(switch, list),
            structure,
        ];
        self.code.emit(Instr::SwitchOnTerm {
            on: switch.on,
            targets,
        });
        for (label, keys) in second_level {
            self.code.place(label);
            if may_test && keys.len() <= MAX_TESTED_KEYS && can_test(keys) {
                self.test_keys(switch, keys);
                let other = self.label(switch, Case::Other);
                self.code.go_to(other);
            } else {
                self.table(switch, keys);
            }
        }
    }

    fn table(&mut self, switch: &mut Switch, keys: &[Cell]) {
        let cases = keys
            .iter()
            .map(|&key| (key, self.label(switch, Case::Key(key))))
            .collect();
        let (on, table) = (switch.on, self.code.pools.table(cases));
        let otherwise = self.label(switch, Case::Other);
        self.code.emit(match keys[0].tag() {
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

    /// Lists come first: they are the step of most recursions, and their test also dereferences.
    fn switch_by_tests(&mut self, switch: &mut Switch, keys: &[Cell]) {
        let (on, known) = (switch.on, switch.state[switch.value]);
        if switch.cases.keyed.contains_key(&LIST) {
            let otherwise = self.code.new_label();
            self.code.emit(Instr::SwitchOnTag {
                tags: Tags::LIST,
                on,
                otherwise,
            });
            self.case(switch, Case::Key(LIST));
            self.code.place(otherwise);
            self.test_keys(switch, keys);
            return self.variable_or_other(switch);
        }
        if !(known.fact.is_bound() && known.dereferenced) {
            let otherwise = self.label(switch, Case::Variable);
            self.code.emit(Instr::SwitchOnTag {
                tags: !Tags::VARIABLE,
                on,
                otherwise,
            });
        }
        if let [constant] = *keys
            && !constant.is(Tag::Functor)
            && !switch.cases.open.is_empty()
        {
            // One constant beside a general clause is the end of a loop, and so the rare case.
            let otherwise = self.label(switch, Case::Key(constant));
            self.code.emit(Instr::TestNotConstant {
                constant,
                of: on,
                otherwise,
            });
        } else {
            self.test_keys(switch, keys);
        }
        self.case(switch, Case::Other);
    }

    fn test_keys(&mut self, switch: &Switch, keys: &[Cell]) {
        for &key in keys {
            let (of, otherwise) = (switch.on, self.code.new_label());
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
            self.case(switch, Case::Key(key));
            self.code.place(otherwise);
        }
    }

    fn variable_or_other(&mut self, switch: &mut Switch) {
        let otherwise = self.label(switch, Case::Other);
        if switch.state[switch.value].fact.is_bound() {
            return self.code.go_to(otherwise);
        }
        self.code.emit(Instr::TestTag {
            tags: Tags::VARIABLE,
            of: switch.on,
            otherwise,
        });
        self.case(switch, Case::Variable);
    }
}

/// The key of a boxed number is a hash, which only a table computes.
fn can_test(keys: &[Cell]) -> bool {
    keys.iter().all(|key| !key.is(Tag::Boxed))
}
