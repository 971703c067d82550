//! The way from a predicate's entry to its clauses, read back from its code as a tree.

use aip_compiler::{Compiled, Line, LineKind};
use aip_runtime::observe::Tally;
use aipsim::{Flow, Instr, Label};
use serde::Serialize;

/// How much is drawn of a tree, of one switch and of one chain of clauses.
const MAX_NODES: usize = 150;
const MAX_CASES: usize = 10;
const MAX_CHAIN: usize = 12;

#[derive(Serialize)]
#[serde(tag = "kind", rename_all = "lowercase")]
pub enum Node {
    /// `count` is how often its instruction ran, by whichever way it was reached.
    Switch {
        test: String,
        /// The loads that lead up to it.
        loads: Vec<String>,
        count: u64,
        branches: Vec<(String, Node)>,
    },
    /// Alternatives that are tried in turn.
    Chain {
        has_choice: bool,
        nodes: Vec<Node>,
    },
    Clause {
        position: u32,
        count: u64,
    },
    Fail,
    /// What is left out.
    More,
}

/// An outcome of a test, and where it leads. `None` stands for cases that are left out.
type Outcome = (String, Option<Label>);

struct Reader<'a> {
    compiled: &'a Compiled,
    /// For each instruction, its line and those of its cases.
    lines: Vec<&'a [Line]>,
    tallies: &'a [Tally],
    nodes_left: usize,
}

pub fn of(compiled: &Compiled, lines: &[Line], tallies: &[Tally]) -> Node {
    let groups = lines.chunk_by(|_, next| next.kind == LineKind::Case);
    let mut reader = Reader {
        compiled,
        lines: groups
            .filter(|it| it[0].kind == LineKind::Instruction)
            .collect(),
        tallies,
        nodes_left: MAX_NODES,
    };
    reader.node(Label(0))
}

fn after(label: Label) -> Label {
    Label(label.0 + 1)
}

impl Reader<'_> {
    fn count(&self, at: Label) -> u64 {
        self.tallies.get(at.0 as usize).map_or(0, |it| it.count)
    }

    fn instr(&self, at: Label) -> Instr {
        self.compiled.code.instrs[at.0 as usize]
    }

    /// The operands of an instruction, as the listing has them.
    fn operands(&self, at: Label) -> &str {
        let text = &self.lines[at.0 as usize][0].text;
        text.split_once(' ').map_or("", |it| it.1.trim_start())
    }

    /// The tree that starts at an instruction. Each call uses up one of `MAX_NODES`, which bounds
    /// the recursion.
    fn node(&mut self, mut at: Label) -> Node {
        let mut loads = Vec::new();
        while at != Label::FAIL {
            let Some(left) = self.nodes_left.checked_sub(1) else {
                return Node::More;
            };
            self.nodes_left = left;
            let instr = self.instr(at);
            let starts_chain = matches!(instr, Instr::Try { .. } | Instr::TryMeElse { .. });
            if starts_chain || self.compiled.owner(at.0 as usize).is_some() {
                return self.chain(at);
            }
            if let Some((test, branches)) = self.branches(at) {
                let branch = |(name, label): Outcome| {
                    (name, label.map_or(Node::More, |label| self.node(label)))
                };
                return Node::Switch {
                    test,
                    loads,
                    branches: branches.into_iter().map(branch).collect(),
                    count: self.count(at),
                };
            }
            at = match instr {
                Instr::Jump { target } => target,
                Instr::Fail {} => Label::FAIL,
                _ if instr.description().flow == Flow::Stop => return Node::More,
                Instr::LoadField { .. } => {
                    loads.push(format!("load_field {}", self.operands(at)));
                    after(at)
                }
                _ => after(at),
            };
        }
        Node::Fail
    }

    /// What an instruction asks, and where each answer leads.
    fn branches(&self, at: Label) -> Option<(String, Vec<Outcome>)> {
        let operands = self.operands(at);
        let register = operands.split(',').next().unwrap_or("");
        let mut instr = self.instr(at);
        let (test, answers) = match instr {
            Instr::SwitchOnTerm { targets, .. } => {
                let kinds = ["unbound", "constant", "list", "structure"].map(String::from);
                let answers = kinds.into_iter().zip(targets.map(Some));
                (format!("kind of {register}"), answers.collect())
            }
            Instr::SwitchOnConstant {
                table, otherwise, ..
            }
            | Instr::SwitchOnStructure {
                table, otherwise, ..
            } => {
                let cases = &self.compiled.code.tables[table.0 as usize];
                let keys = self.lines[at.0 as usize][1..].iter().map(|line| {
                    let key = line.text.rsplit_once(',').map_or("", |it| it.0);
                    key.strip_prefix("case ").unwrap_or(key).to_owned()
                });
                let answers = keys.zip(cases.iter().map(|case| Some(case.1)));
                let mut answers = Vec::from_iter(answers.take(MAX_CASES));
                if cases.len() > MAX_CASES {
                    answers.push((format!("{} more", cases.len() - MAX_CASES), None));
                }
                answers.push(("other".to_owned(), Some(otherwise)));
                let is_constant = matches!(instr, Instr::SwitchOnConstant { .. });
                let what = if is_constant { "value" } else { "functor" };
                (format!("{what} of {register}"), answers)
            }
            _ if instr.description().operands.last()?.0 == "otherwise" => {
                let mut otherwise = Label::FAIL;
                instr.labels_mut(|label| otherwise = *label);
                let tested = operands.rsplit_once(',').map_or("", |it| it.0);
                let test = match (instr, tested.rsplit_once(", ")) {
                    (Instr::TestNotConstant { .. }, Some((what, of))) => {
                        format!("{of} is not {what}?")
                    }
                    (
                        Instr::SwitchOnTag { .. }
                        | Instr::TestTag { .. }
                        | Instr::TestConstant { .. }
                        | Instr::TestFunctor { .. },
                        Some((what, of)),
                    ) => format!("{of} is {what}?"),
                    _ => format!("{} {tested}", instr.description().mnemonic),
                };
                let answers = [("yes", after(at)), ("no", otherwise)];
                (test, answers.map(|it| (it.0.to_owned(), Some(it.1))).into())
            }
            _ => return None,
        };
        // Neighbours that lead to the same place are one branch.
        let merged = answers.chunk_by(|one, other| one.1 == other.1).map(|same| {
            let names = Vec::from_iter(same.iter().map(|answer| answer.0.as_str()));
            (names.join(", "), same[0].1)
        });
        Some((test, merged.collect()))
    }

    fn chain(&mut self, start: Label) -> Node {
        let (mut nodes, mut has_choice, mut next) = (Vec::new(), false, Some(start));
        while let Some(at) = next.take() {
            if nodes.len() == MAX_CHAIN {
                nodes.push(Node::More);
                break;
            }
            let instr = self.instr(at);
            has_choice |= instr.restores().is_some();
            nodes.push(match (instr, self.compiled.owner(at.0 as usize)) {
                (Instr::Try { target, .. } | Instr::Retry { target, .. }, _) => {
                    next = Some(after(at));
                    self.node(target)
                }
                (Instr::Trust { target, .. }, _) => self.node(target),
                (_, Some(position)) => {
                    next = self.way_out(at, position);
                    let count = self.count(at);
                    Node::Clause { position, count }
                }
                (
                    Instr::TryMeElse { alternative, .. } | Instr::RetryMeElse { alternative, .. },
                    None,
                ) => {
                    next = Some(alternative);
                    self.node(after(at))
                }
                (_, None) => self.node(at),
            });
        }
        match nodes.len() {
            1 => nodes.remove(0),
            _ => Node::Chain { has_choice, nodes },
        }
    }

    /// Where a clause's code goes for the next clause, once its head or its guard has failed.
    fn way_out(&self, start: Label, clause: u32) -> Option<Label> {
        let is_own = |index: usize| self.compiled.owner(index) == Some(clause);
        let (code, mut found) = (&self.compiled.code, None);
        for index in (start.0 as usize..code.instrs.len()).take_while(|&index| is_own(index)) {
            // A `neck` names the next clause to try, so it is preferred to any test before it.
            let is_choice = matches!(code.instrs[index], Instr::Neck { .. });
            code.successors(index, |next| {
                if !is_own(next) && (found.is_none() || is_choice) {
                    found = Some(Label(next as u32));
                }
            });
        }
        found
    }
}
