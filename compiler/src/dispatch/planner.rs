//! Plans the tree from its root down, asking the passes for each switch and test.

use aipsim::{Cell, Functor, Tag, Tags};

use super::cases::Cases;
use super::heads::{Heads, LIKELY, POSSIBLE};
use super::known::{Known, PlaceTest};
use super::leaf::{self, Budget};
use super::node::{Edge, Node};
use super::select::{self, Selection};
use super::{index, shallow};
use crate::analyse::types::Knowledge;
use crate::ir::analysed::AnalysedPredicate;
use crate::ir::passes::Passes;
use crate::ir::place::{HeadPlace, MAX_INDEXED_ARGUMENTS};
use crate::ir::plan::{Arm, Case, GuardTest, Lookup, Method, NumberCheck, Plan, Switch, Tree};

/// How many switches a call may pass.
const MAX_DEPTH: usize = 8;
const MAX_NOTES: usize = 8;
/// The share of operands that is expected to be expressions, or not bound yet.
const NOT_A_NUMBER: f32 = 0.1;

const LIST: Cell = Functor::LIST.cell();

struct Planner<'a> {
    heads: Heads<'a>,
    copies: Budget,
    /// How many more clauses may be sorted into cases. It keeps the work linear in the predicate.
    sorting_left: usize,
    notes: Vec<String>,
}

/// A switch that a pass has chosen.
struct Choice {
    place: HeadPlace,
    /// How likely the place is to be bound, if `select` has chosen it.
    bound: Option<f32>,
    reason: String,
}

pub fn plan(predicate: &AnalysedPredicate, passes: Passes) -> Plan {
    let clauses = predicate.definition.clauses.len();
    let mut planner = Planner {
        heads: Heads::new(predicate, passes),
        copies: Budget::new(predicate),
        sorting_left: 3 * clauses + 16 * clauses.min(2000) + 500,
        notes: Vec::new(),
    };
    let arguments = 0..MAX_INDEXED_ARGUMENTS.min(planner.heads.arity());
    let root = Node {
        clauses: (0..clauses as u32).collect(),
        places: arguments.map(HeadPlace::argument).collect(),
        known: Known::default(),
        depth: 0,
        edge: Edge::Other,
        found_bound: false,
        chance: 1.0,
        expects_numbers: true,
    };
    let numbers = predicate.numeric_arguments.iter();
    let numbers: Vec<HeadPlace> = numbers.copied().map(HeadPlace::argument).collect();
    for place in &numbers {
        planner.note(|| format!("{place} is checked for a number once, at the entry"));
    }
    Plan {
        tree: planner.with_numbers(root, numbers, Planner::node),
        notes: planner.notes,
    }
}

impl Planner<'_> {
    fn note(&mut self, note: impl FnOnce() -> String) {
        if self.notes.len() < MAX_NOTES
            && let note = note()
            && !self.notes.contains(&note)
        {
            self.notes.push(note);
        }
    }

    fn node(&mut self, mut node: Node) -> Tree {
        let heads = &self.heads;
        if heads.has(Passes::SHALLOW) || heads.has(Passes::SELECT) {
            let is_refuted = |clause| {
                heads
                    .demands(clause)
                    .is_some_and(|it| node.known.refutes(it))
            };
            node.clauses.retain(|&it| !is_refuted(it));
        }
        if node.clauses.len() < 2
            || node.depth >= MAX_DEPTH
            || node.clauses.len() > self.sorting_left
        {
            return leaf::plan(heads, &mut self.copies, node);
        }
        self.sorting_left -= node.clauses.len();

        let choice = self.choose_switch(&node);
        let is_doubtful = |choice: &Choice| choice.bound.is_some_and(|it| it < LIKELY);
        if choice.as_ref().is_none_or(is_doubtful)
            && let Some(test) = shallow::excluding_test(&self.heads, &node)
        {
            self.note(|| "guards that exclude each other are tested once".to_owned());
            return self.test(node, test);
        }
        if let Some(choice) = choice {
            return self.switch_if_linear(node, choice);
        }
        match shallow::early_test(&self.heads, &node) {
            Some(test) => self.test(node, test),
            None => leaf::plan(&self.heads, &mut self.copies, node),
        }
    }

    fn choose_switch(&self, node: &Node) -> Option<Choice> {
        if self.heads.has(Passes::SELECT) {
            let Selection { place, bound, gain } = select::choose(&self.heads, node)?;
            let reason = format!("it is expected to save {:.0} cycles a call", gain.ceil());
            return Some(Choice {
                place,
                bound: Some(bound),
                reason,
            });
        }
        let (place, reason) = index::choose(&self.heads, node)?;
        Some(Choice {
            place,
            bound: None,
            reason,
        })
    }

    /// Plans the tree that `numbers` gives for calls with numbers at the places, and for other
    /// calls a tree that expects none.
    fn with_numbers(
        &mut self,
        node: Node,
        places: Vec<HeadPlace>,
        numbers: impl FnOnce(&mut Self, Node) -> Tree,
    ) -> Tree {
        if places.is_empty() {
            return numbers(self, node);
        }
        let mut checked = node.clone();
        places
            .iter()
            .for_each(|&place| checked.known.learn(place, Tags::NUMBER.into()));
        Tree::Numbers(Box::new(NumberCheck {
            places,
            numbers: numbers(self, checked),
            otherwise: self.node(Node {
                expects_numbers: false,
                chance: node.chance * NOT_A_NUMBER,
                ..node
            }),
        }))
    }

    fn test(&mut self, node: Node, test: PlaceTest) -> Tree {
        let operands = node.known.unchecked_operands(test);
        self.with_numbers(node, operands, |planner, node| {
            let [passed, failed] = [true, false].map(|outcome| {
                let mut node = node.clone();
                node.known.assume(test, outcome);
                planner.node(node)
            });
            Tree::Guard(Box::new(GuardTest {
                test,
                passed,
                failed,
            }))
        })
    }

    /// Plans a switch, or gives its place up if the switch would take too much code.
    fn switch_if_linear(&mut self, mut node: Node, choice: Choice) -> Tree {
        let Choice {
            place,
            bound,
            reason,
        } = choice;
        let cases = Cases::new(&node.clauses, |it| self.heads.key_at(it, place));
        node.places.retain(|&it| it != place);
        if !cases.are_few_enough(node.clauses.len()) {
            self.note(|| format!("no switch on {place}: its variables would multiply the table"));
            return self.node(node);
        }
        let when = match (node.depth, node.edge) {
            (0, _) => "",
            (_, Edge::Variable) => "for a variable, ",
            (_, Edge::List) => "for a list, ",
            (_, Edge::Other) => "among the clauses of one case, ",
        };
        self.note(|| format!("{when}switch on {place}: {reason}"));
        Tree::Switch(Box::new(self.switch(&node, place, &cases, bound)))
    }

    /// The arms are planned with the likeliest first, since those get the first copies of clauses.
    fn switch(
        &mut self,
        node: &Node,
        place: HeadPlace,
        cases: &Cases,
        bound: Option<f32>,
    ) -> Switch {
        let keys = cases.keyed.keys().copied().filter(|&key| key != LIST);
        let (structures, constants): (Vec<Cell>, Vec<Cell>) =
            keys.partition(|key| key.is(Tag::Functor));
        let method = match bound {
            Some(bound) => select::method(cases, &constants, &structures, bound),
            None => Method::ByTag {
                constants: Lookup::Table,
                structures: Lookup::Table,
            },
        };
        let may_be_variable = !node.known.fact_of(place).is_bound();
        let variable_first = may_be_variable && bound.is_some_and(|it| it < POSSIBLE);
        let (has_list, has_other) = (cases.keyed.contains_key(&LIST), !cases.open.is_empty());
        let other_case = Case::Other(match has_list {
            true => !(Tags::VARIABLE | Tags::LIST),
            false => !Tags::VARIABLE,
        });
        let mut arm = |case, clauses| self.arm(node, place, bound.unwrap_or(0.5), case, clauses);

        let variable = variable_first.then(|| arm(Case::Variable, node.clauses.clone()));
        let other = (method == Method::EndOfLoop).then(|| arm(other_case, cases.open.clone()));
        let list = has_list.then(|| arm(Case::Key(LIST), cases.matching(LIST)));
        let mut keyed_arms = |keys: Vec<Cell>, tags| match keys[..] {
            // Warren's index needs no table for the only key of its kind.
            [only] if bound.is_none() && !has_other => {
                vec![arm(Case::Unchecked(tags), cases.matching(only))]
            }
            _ => keys
                .iter()
                .map(|&key| arm(Case::Key(key), cases.matching(key)))
                .collect(),
        };
        Switch {
            place,
            method,
            variable_first,
            list,
            constants: keyed_arms(constants, Tags::ATOMIC),
            structures: keyed_arms(structures, Tags::STRUCTURE),
            other: other.or_else(|| has_other.then(|| arm(other_case, cases.open.clone()))),
            variable: variable
                .or_else(|| may_be_variable.then(|| arm(Case::Variable, node.clauses.clone()))),
        }
    }

    /// Plans one arm of a switch whose place is bound in the share `bound` of the calls.
    fn arm(
        &mut self,
        node: &Node,
        place: HeadPlace,
        bound: f32,
        case: Case,
        clauses: Vec<u32>,
    ) -> Arm {
        // Most arms of a large table have one clause, and there is nothing to plan for them.
        if clauses.len() == 1 && self.heads.predicate.clauses.is_empty() {
            return Arm {
                case,
                tree: Tree::Shared(clauses),
            };
        }
        let (mut places, mut known) = (node.places.clone(), node.known.clone());
        if let Some(key) = case.fact().key.filter(|key| key.is(Tag::Functor)) {
            places.splice(..0, place.inside(Functor::from_cell(key).arity()));
        }
        known.learn(place, case.fact());
        let (edge, share) = match case {
            Case::Variable => (Edge::Variable, 1.0 - bound),
            Case::Key(LIST) => (Edge::List, bound),
            _ => (Edge::Other, bound),
        };
        let tree = self.node(Node {
            clauses,
            places,
            known,
            depth: node.depth + 1,
            edge,
            found_bound: node.found_bound || edge != Edge::Variable,
            chance: node.chance * share,
            expects_numbers: node.expects_numbers,
        });
        Arm { case, tree }
    }
}
