//! Generates a leaf of the index: clauses that are tried in turn.
//!
//! A leaf has copies of its clauses, specialised to what the way there has found, as far as the
//! budget goes. Otherwise it goes to their shared code, which assumes nothing.

use std::rc::Rc;

use aipsim::{Instr, Label};

use super::{Dispatch, Node, RARE};
use crate::clause::Clause;
use crate::generate::{State, ValueId};
use crate::select::POSSIBLE;
use crate::{Passes, shallow};

/// The largest clause that is worth copying for a leaf that every call reaches.
const COPY_CELLS: f32 = 60.0;
/// How many times larger it may be for each further reason to copy it.
const FAVOUR: f32 = 4.0;

/// What a copy of a clause takes from the budget.
pub fn size(clause: &Clause) -> usize {
    clause.store.record.cells.len() + 4
}

/// The two ways in which the next clause of a chain can be reached, each with its state.
struct Ways {
    /// With no choice point.
    direct: Option<(Label, State)>,
    /// By backtracking to the chain's choice point.
    retried: Option<(Label, State)>,
}

impl Dispatch<'_> {
    pub(super) fn shared_label(&mut self, clause: u32) -> Label {
        self.shared[clause as usize] = true;
        Label(clause)
    }

    fn shared_chain(&mut self, clauses: &[u32]) {
        let label = match *clauses {
            [] => Label::FAIL,
            [only] => self.shared_label(only),
            _ if clauses.len() == self.shared.len() => *self
                .whole_chain
                .get_or_insert_with(|| self.code.new_label()),
            _ if let Some(&label) = self.chains.get(clauses) => label,
            _ => {
                let (label, saved) = (self.code.new_label(), self.code.arity());
                self.chains.insert(clauses.to_vec(), label);
                self.code.place(label);
                for (index, &clause) in clauses.iter().enumerate() {
                    let target = self.shared_label(clause);
                    self.code.emit(match index {
                        0 => Instr::Try { target, saved },
                        _ if index + 1 < clauses.len() => Instr::Retry { target, saved },
                        _ => Instr::Trust { target, saved },
                    });
                }
                return;
            }
        };
        self.code.go_to(label);
    }

    /// Whether a clause is likely to fail, or sure to cut, before its first call.
    fn is_decided_early(&self, clause: u32, state: &mut State, node: &Node) -> bool {
        let (lowered, demands) = &self.lowered[clause as usize];
        let may_be_bound = |place| self.chance_of_bound(place, node.found_bound) >= POSSIBLE;
        demands.guard.is_some()
            || shallow::guard_before_neck(&lowered.body) > 0
            || demands.head_may_fail(state, may_be_bound)
    }

    fn gains_by_copies(&self, node: &Node) -> bool {
        let Some((&last, others)) = node
            .clauses
            .split_last()
            .filter(|_| !self.lowered.is_empty() && node.chance >= RARE)
        else {
            return false;
        };
        let knows = (0..self.code.arity()).any(|it| self.code.state[ValueId(it)].fact.is_bound());
        let mut state = self.code.state.clone();
        self.code.has(Passes::TYPES) && knows
            || self.code.has(Passes::SHALLOW)
                && (others
                    .iter()
                    .any(|&it| self.is_decided_early(it, &mut state, node))
                    || self.shared.len() > 1 && self.lowered[last as usize].1.guard.is_some())
    }

    /// A copy saves a few cycles, or a choice point if it is shallow, however large the clause is.
    /// So the larger the clause, the likelier its leaf must be. The first copy may be the only code.
    fn pays_to_copy(&self, number: u32, node: &Node, is_shallow: bool) -> bool {
        let size = size(&self.lowered[number as usize].0);
        let is_first = !self.copied[number as usize] && !self.shared[number as usize];
        let favour = |deserved| if deserved { FAVOUR } else { 1.0 };
        let worth = COPY_CELLS * favour(is_shallow) * favour(is_first);
        size <= self.cells_left && size as f32 <= worth * node.chance
    }

    fn take_copy(&mut self, number: u32) -> Rc<Clause> {
        let clause = &self.lowered[number as usize].0;
        self.cells_left -= size(clause);
        self.copied[number as usize] = true;
        Rc::clone(clause)
    }

    pub(super) fn chain(&mut self, node: &Node) {
        if !self.gains_by_copies(node)
            || !node
                .clauses
                .iter()
                .any(|&it| self.pays_to_copy(it, node, true))
        {
            return self.shared_chain(&node.clauses);
        }
        let start = (self.code.new_label(), std::mem::take(&mut self.code.state));
        let mut ways = Ways {
            direct: Some(start),
            retried: None,
        };
        for (index, &number) in node.clauses.iter().enumerate() {
            if ways.direct.is_none() && ways.retried.is_none() {
                return;
            }
            let is_last = index + 1 == node.clauses.len();
            let is_shallow = !is_last
                && self.code.has(Passes::SHALLOW)
                && match &mut ways.direct {
                    Some((_, state)) => self.is_decided_early(number, state, node),
                    None => self.lowered[number as usize].1.guard.is_some(),
                };
            let copy = self
                .pays_to_copy(number, node, is_shallow)
                .then(|| self.take_copy(number));
            ways = match copy {
                copy if is_last => return self.last_clause(ways, copy, number),
                Some(clause) if is_shallow => self.shallow_clause(ways, clause, number),
                copy => self.deep_clause(ways, copy, number),
            };
        }
    }

    /// Brings both ways together, with no choice point left.
    fn arrive_unpushed(&mut self, ways: Ways) {
        if let Some((label, _)) = ways.retried {
            self.code.place(label);
            self.code.emit(Instr::TrustMe {
                saved: self.code.arity(),
            });
        }
        if let Some((label, _)) = ways.direct {
            self.code.place(label);
        }
        self.code.state = ways.retried.or(ways.direct).expect("a way").1;
    }

    fn last_clause(&mut self, ways: Ways, copy: Option<Rc<Clause>>, number: u32) {
        if let (None, None, Some((label, _))) = (&copy, &ways.direct, &ways.retried) {
            let (target, saved) = (self.shared_label(number), self.code.arity());
            self.code.place(*label);
            return self.code.emit(Instr::Trust { target, saved });
        }
        self.arrive_unpushed(ways);
        match copy {
            Some(clause) => self.code.whole_clause(clause, number, false),
            None => self.shared_chain(&[number]),
        }
    }

    fn deep_clause(&mut self, ways: Ways, copy: Option<Rc<Clause>>, number: u32) -> Ways {
        let saved = self.code.arity();
        let alternative = self.code.new_label();
        let target = match copy {
            Some(_) => self.code.new_label(),
            None => self.shared_label(number),
        };
        let entries = [
            (
                ways.direct.as_ref().map(|it| it.0),
                Instr::TryMeElse { alternative, saved },
                Instr::Try { target, saved },
            ),
            (
                ways.retried.as_ref().map(|it| it.0),
                Instr::RetryMeElse { alternative, saved },
                Instr::Retry { target, saved },
            ),
        ];
        let mut entries = entries
            .into_iter()
            .filter_map(|it| Some((it.0?, it.1, it.2)))
            .peekable();
        while let Some((label, going_on, jumping)) = entries.next() {
            self.code.place(label);
            // The alternative of a `try` is the next instruction.
            if copy.is_none() && entries.peek().is_none() {
                self.code.emit(jumping);
            } else {
                self.code.emit(going_on);
                self.code.go_to(target);
            }
        }
        self.code.state = ways.retried.or(ways.direct).expect("a way").1;
        let retried = Some((alternative, self.code.state.restored(saved)));
        if let Some(clause) = copy {
            self.code.place(target);
            self.code.may_have_pushed();
            self.code.whole_clause(clause, number, true);
        }
        Ways {
            direct: None,
            retried,
        }
    }

    fn shallow_clause(&mut self, ways: Ways, clause: Rc<Clause>, number: u32) -> Ways {
        self.arrive_unpushed(ways);
        let (code, guard) = (&mut self.code, self.lowered[number as usize].1.guard);
        let (otherwise, alternative, saved) = (code.new_label(), code.new_label(), code.arity());
        let restored = code.state.restored(saved);
        let length = guard.unwrap_or_else(|| shallow::guard_before_neck(&clause.body));
        code.begin_guard(otherwise);
        let start = code.begin_clause(Rc::clone(&clause), number);
        code.head();
        code.goals(&clause.body[..length], false);
        let (failed, attempted) = code.end_guard(match guard {
            Some(_) => Instr::Commit {},
            None => Instr::Neck { alternative, saved },
        });
        let pushes = guard.is_none() && !code.state.unreachable;
        if pushes {
            if !attempted {
                code.emit(Instr::TryMeElse { alternative, saved });
            }
            code.may_have_pushed();
        }
        code.release_arguments();
        code.end_clause(length + usize::from(guard.is_some()), start);
        Ways {
            direct: failed.map(|state| (otherwise, state)),
            retried: pushes.then_some((alternative, restored)),
        }
    }
}
