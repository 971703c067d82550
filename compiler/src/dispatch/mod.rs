//! The code that takes a call to the clauses that may match it.
//!
//! It is a tree of switches and tests. `index` or `select` chooses each switch, `shallow` adds the
//! tests of guards, and each leaf is a chain of clauses.

mod chain;
mod switch;

use std::rc::Rc;

use aipsim::{Atom, Cell, Label, Tags};
use rustc_hash::FxHashMap;

use crate::clause::{Clause, Test};
use crate::generate::{Generator, State, ValueId};
use crate::guards::Demands;
use crate::lower::lower;
use crate::place::{Cases, Place};
use crate::types::{self, Entry, Side};
use crate::{Definition, Passes, TooLarge, select};

/// A predicate with more cells than this has one copy of each clause, whatever the index knows.
const MAX_SPECIALISED_CELLS: usize = 50_000;
/// So does a table with more facts than this, to which copies would bring little.
const MAX_SPECIALISED_FACTS: usize = 64;
/// How many arguments are considered, and how many clauses compared for guards that exclude.
const MAX_CONSIDERED: usize = 16;
const MAX_DEPTH: usize = 8;
const MAX_ENTRIES: usize = 64;
const MAX_NOTES: usize = 8;
/// The share of operands that is expected to be expressions, or not bound yet.
const NOT_A_NUMBER: f32 = 0.1;
/// What fewer calls than this are expected to reach gets no copies of clauses and no early tests.
const RARE: f32 = 0.03;

/// The kind of branch that leads to a node.
#[derive(Clone, Copy, PartialEq)]
pub enum Edge {
    Variable,
    List,
    Other,
}

/// A point in the tree.
#[derive(Clone)]
pub struct Node {
    /// The clauses that may still match.
    pub clauses: Vec<u32>,
    /// The places that are within reach and have not been switched on.
    pub places: Vec<Place>,
    /// How many switches lead here.
    pub depth: usize,
    pub edge: Edge,
    /// Whether one of them has found its place bound.
    pub found_bound: bool,
    /// The share of calls that is expected to come here.
    chance: f32,
    /// Whether the facts about the arguments are all that it takes to get here.
    by_facts: bool,
    /// Whether operands may be taken for numbers, which they are until a check says otherwise.
    expects_numbers: bool,
}

pub struct Dispatch<'a> {
    pub code: Generator<'a>,
    pub definition: &'a Definition<'a>,
    /// Every clause, if leaves may have copies of their own, and else none.
    pub lowered: Vec<(Rc<Clause>, Demands)>,
    /// The first argument in which some clause has a pattern.
    pub first_pattern: Option<u32>,
    /// Whether the index goes to a clause's shared code, whose label has the clause's number.
    pub shared: Vec<bool>,
    /// Whether a leaf has a copy of the clause.
    copied: Vec<bool>,
    /// The label of the chain through the shared code of all clauses, if it is needed.
    pub whole_chain: Option<Label>,
    chains: FxHashMap<Vec<u32>, Label>,
    pub entries: Vec<Entry>,
    pub notes: Vec<String>,
    /// What keeps the code linear: cells for copies of clauses, and clauses for nodes to sort.
    cells_left: usize,
    sorting_left: usize,
}

impl<'a> Dispatch<'a> {
    pub fn new(
        mut code: Generator<'a>,
        definition: &'a Definition<'a>,
    ) -> Result<Dispatch<'a>, TooLarge> {
        let clauses = &definition.clauses;
        let cells: usize = clauses.iter().map(|it| it.record.cells.len() + 1).sum();
        let is_table = clauses.len() > MAX_SPECIALISED_FACTS
            && clauses.iter().all(|it| it.body == Atom::TRUE.into());
        let mut lowered = Vec::new();
        let passes = code.setting.passes;
        if passes.intersects(Passes::SELECT | Passes::SHALLOW | Passes::TYPES)
            && cells <= MAX_SPECIALISED_CELLS
            && !is_table
        {
            for source in clauses {
                let clause = lower(source, code.setting)?;
                let demands = Demands::of(&clause, code.setting.program.may_wake());
                lowered.push((Rc::new(clause), demands));
            }
        }
        code.labels = clauses.len() as u32;
        let has_pattern = |&argument: &u32| {
            clauses
                .iter()
                .any(|it| Place::argument(argument).key_in(it).is_some())
        };
        Ok(Dispatch {
            first_pattern: (0..code.arity()).take(MAX_CONSIDERED).find(has_pattern),
            cells_left: 4 * lowered.iter().map(|it| chain::size(&it.0)).sum::<usize>() + 500,
            sorting_left: 3 * clauses.len() + 16 * clauses.len().min(2000) + 500,
            shared: vec![false; clauses.len()],
            copied: vec![false; lowered.len()],
            whole_chain: None,
            chains: FxHashMap::default(),
            entries: Vec::new(),
            notes: Vec::new(),
            code,
            definition,
            lowered,
        })
    }

    pub fn demands(&self, clause: u32) -> Option<&Demands> {
        self.lowered.get(clause as usize).map(|it| &it.1)
    }

    pub fn key_at(&self, clause: u32, place: Place) -> Option<Cell> {
        match self.demands(clause) {
            Some(demands) if self.code.has(Passes::SELECT) => demands.key_at(place),
            _ => place.key_in(&self.definition.clauses[clause as usize]),
        }
    }

    fn note(&mut self, note: impl FnOnce() -> String) {
        if self.notes.len() < MAX_NOTES
            && let note = note()
            && !self.notes.contains(&note)
        {
            self.notes.push(note);
        }
    }

    /// Generates the whole tree.
    pub fn root(&mut self) {
        let arguments = (0..self.code.arity()).take(MAX_CONSIDERED);
        self.code.state = State::entry(self.code.arity());
        let node = Node {
            clauses: (0..self.shared.len() as u32).collect(),
            places: arguments.clone().map(Place::argument).collect(),
            depth: 0,
            edge: Edge::Other,
            found_bound: false,
            chance: 1.0,
            by_facts: true,
            expects_numbers: true,
        };
        let pays = |&argument: &u32| {
            self.code.has(Passes::TYPES)
                && types::pays_to_check_number(
                    self.lowered.iter().map(|it| &*it.0),
                    argument as usize,
                )
        };
        let numbers: Vec<u32> = arguments.filter(pays).collect();
        for argument in &numbers {
            self.note(|| {
                format!(
                    "argument {} is checked for a number once, at the entry",
                    argument + 1
                )
            });
        }
        let numbers: Vec<ValueId> = numbers.into_iter().map(ValueId).collect();
        self.with_numbers(node, &numbers, Dispatch::node);
    }

    fn node(&mut self, mut node: Node) {
        self.offer_entry(&node);
        if self
            .code
            .setting
            .passes
            .intersects(Passes::SHALLOW | Passes::SELECT)
            && !self.lowered.is_empty()
        {
            let (lowered, state) = (&self.lowered, &mut self.code.state);
            node.clauses
                .retain(|&it| !lowered[it as usize].1.are_refuted(state));
        }
        if node.clauses.len() < 2
            || node.depth >= MAX_DEPTH
            || node.clauses.len() > self.sorting_left
        {
            return self.chain(&node);
        }
        self.sorting_left -= node.clauses.len();

        let switch = if self.code.has(Passes::SELECT) {
            self.choose_by_cycles(&node).map(|it| {
                let reason = format!("it is expected to save {:.0} cycles a call", it.gain.ceil());
                (it.place, Some(it.bound), reason)
            })
        } else {
            self.choose_by_weight(&node)
                .map(|(place, reason)| (place, None, reason))
        };
        let is_doubtful = |bound: Option<f32>| bound.is_some_and(|it| it < select::LIKELY);
        if switch.as_ref().is_none_or(|it| is_doubtful(it.1))
            && let Some(test) = self.excluding_test(&node)
        {
            self.note(|| "guards that exclude each other are tested once".to_owned());
            return self.test(node, test);
        }
        if let Some((place, bound, reason)) = switch {
            let cases = Cases::new(&node.clauses, |it| self.key_at(it, place));
            if cases.are_few_enough(node.clauses.len()) {
                let when = match (node.depth, node.edge) {
                    (0, _) => "",
                    (_, Edge::Variable) => "for a variable, ",
                    (_, Edge::List) => "for a list, ",
                    (_, Edge::Other) => "among the clauses of one case, ",
                };
                self.note(|| format!("{when}switch on {place}: {reason}"));
                return self.switch(&node, place, &cases, bound);
            }
            self.note(|| format!("no switch on {place}: its variables would multiply the table"));
            node.places.retain(|&it| it != place);
            return self.node(node);
        }
        match self.early_test(&node) {
            Some(test) => self.test(node, test),
            None => self.chain(&node),
        }
    }

    /// Lets self-calls that know as much as this node does come straight here.
    fn offer_entry(&mut self, node: &Node) {
        let (state, arity) = (&self.code.state, self.code.arity());
        let only_arguments = state.in_registers().len() == arity as usize;
        if node.by_facts
            && only_arguments
            && self.code.has(Passes::TYPES)
            && self.entries.len() < MAX_ENTRIES
        {
            let arguments = (0..arity).map(|it| state[ValueId(it)].fact).collect();
            let label = self.code.new_label();
            self.code.place(label);
            self.entries.push(Entry { label, arguments });
        }
    }

    /// The open test of a clause's guard, if the tree may make it.
    fn testable(&mut self, node: &Node, clause: u32) -> Option<Test<Side>> {
        if !self.code.has(Passes::SHALLOW) || node.clauses.len() > MAX_CONSIDERED {
            return None;
        }
        let state = &mut self.code.state;
        let test = self.lowered.get(clause as usize)?.1.open_test(state)?;
        let may_be_number = |side| state.fact(side).tags.intersects(Tags::NUMBER);
        match test {
            Test::Numbers(_, left, right) if !state.is_safe(test) => {
                (node.expects_numbers && may_be_number(left) && may_be_number(right))
                    .then_some(test)
            }
            _ => Some(test),
        }
    }

    /// A test of one guard whose success rules out another clause.
    fn excluding_test(&mut self, node: &Node) -> Option<Test<Side>> {
        node.clauses
            .iter()
            .enumerate()
            .find_map(|(index, &clause)| {
                let test = self.testable(node, clause)?;
                // A cut rules out the later clauses without any help.
                let rivals = match self.lowered[clause as usize].1.guard {
                    Some(_) => &node.clauses[..index],
                    None => &node.clauses[..],
                };
                let mut state = self.code.state.clone();
                operands_to_check(&state, test)
                    .into_iter()
                    .for_each(|id| state.learn(id, Tags::NUMBER.into()));
                state.assume(test, true);
                rivals
                    .iter()
                    .any(|&it| self.lowered[it as usize].1.are_refuted(&mut state))
                    .then_some(test)
            })
    }

    /// The first clause's test, if making it before the head saves undoing the head.
    fn early_test(&mut self, node: &Node) -> Option<Test<Side>> {
        let first = node.clauses[0];
        let test = match self.testable(node, first).filter(|_| node.chance >= RARE)? {
            // The head may bind a variable, so that cannot be ruled out yet.
            Test::Tags(tags, of) => Test::Tags(tags | Tags::VARIABLE, of),
            Test::Order(..) => return None,
            comparison => comparison,
        };
        if self.code.state.decide(test).is_some() {
            return None;
        }
        let demands = &self.lowered[first as usize].1;
        (node.clauses.len() <= 4 && demands.gains_by_testing_first(&mut self.code.state))
            .then_some(test)
    }

    /// Goes on with `fast` if the values are numbers, and else with a tree that assumes none.
    fn with_numbers(&mut self, node: Node, values: &[ValueId], fast: impl FnOnce(&mut Self, Node)) {
        if values.is_empty() {
            return fast(self, node);
        }
        values.iter().for_each(|&id| _ = self.code.register(id));
        let (otherwise, state) = (self.code.new_label(), self.code.state.clone());
        for &id in values {
            self.offer_entry(&node);
            self.branch(Test::Tags(Tags::NUMBER, Side::Value(id)), otherwise);
        }
        fast(self, node.clone());
        self.code.place(otherwise);
        self.code.state = state;
        self.node(Node {
            by_facts: false,
            expects_numbers: false,
            chance: node.chance * NOT_A_NUMBER,
            ..node
        });
    }

    /// Emits a test, and gives the state in which its failure arrives.
    fn branch(&mut self, test: Test<Side>, otherwise: Label) -> State {
        let mut instr = self.code.test_instruction(test, true);
        instr.labels_mut(|label| *label = otherwise);
        self.code.emit(instr);
        let mut failed = self.code.state.clone();
        failed.assume(test, false);
        self.code.state.assume(test, true);
        failed
    }

    fn test(&mut self, node: Node, test: Test<Side>) {
        let operands = operands_to_check(&self.code.state, test);
        self.with_numbers(node, &operands, |this, node| {
            this.offer_entry(&node);
            let node = Node {
                by_facts: false,
                ..node
            };
            let otherwise = this.code.new_label();
            let failed = this.branch(test, otherwise);
            this.node(node.clone());
            this.code.place(otherwise);
            this.code.state = failed;
            this.node(node);
        });
    }
}

/// The operands of a comparison that are not known to be numbers.
fn operands_to_check(state: &State, test: Test<Side>) -> Vec<ValueId> {
    let Test::Numbers(_, left, right) = test else {
        return Vec::new();
    };
    let mut values: Vec<ValueId> = [left, right]
        .into_iter()
        .filter_map(|side| match side {
            Side::Value(id) if !state[id].fact.is(Tags::NUMBER) => Some(id),
            _ => None,
        })
        .collect();
    values.dedup();
    values
}
