//! Generates the index from its plan.

use aipsim::{Label, Tags};

use super::chain::{self, SharedChains};
use super::emitter::Emitter;
use super::state::{PathState, ValueId};
use super::{compare, switch, values};
use crate::analyse::types::Knowledge;
use crate::ir::analysed::{AnalysedClause, AnalysedPredicate};
use crate::ir::block::Precondition;
use crate::ir::fact::Side;
use crate::ir::goal::Test;
use crate::ir::passes::Passes;
use crate::ir::plan::{GuardTest, NumberCheck, Tree};

/// How many points of the index a call of the predicate itself can choose from.
const MAX_ENTRANCES: usize = 64;

struct Walk<'a> {
    clauses: &'a [AnalysedClause],
    chains: SharedChains,
}

pub fn whole<'a>(code: &mut Emitter<'a>, predicate: &'a AnalysedPredicate, tree: &Tree) {
    code.state = PathState::entry(code.arity());
    let mut walk = Walk {
        clauses: &predicate.clauses,
        chains: SharedChains::default(),
    };
    walk.tree(code, tree, true);
}

impl<'a> Walk<'a> {
    /// `by_facts` says whether every call with the facts that are known here comes this way.
    fn tree(&mut self, code: &mut Emitter<'a>, tree: &Tree, by_facts: bool) {
        if by_facts {
            offer_entrance(code);
        }
        match tree {
            Tree::Shared(clauses) => chain::shared(code, &mut self.chains, clauses),
            Tree::Specialised(versions) => chain::specialised(code, self.clauses, versions),
            Tree::Numbers(check) => self.numbers(code, check, by_facts),
            Tree::Guard(guard) => self.guard(code, guard),
            Tree::Switch(switch) => {
                // In a predicate that is not specialised, no leaf has use for what is known.
                let skips_leaves = self.clauses.is_empty();
                switch::generate(code, switch, skips_leaves, &mut |code, arm| {
                    self.tree(code, &arm.tree, by_facts && arm.case.follows_from_fact());
                });
            }
        }
    }

    fn numbers(&mut self, code: &mut Emitter<'a>, check: &NumberCheck, by_facts: bool) {
        let ids: Vec<ValueId> = check
            .places
            .iter()
            .map(|&it| code.state.value_at(it))
            .collect();
        ids.iter().for_each(|&id| _ = values::load(code, id));
        let (otherwise, before) = (code.new_label(), code.state.clone());
        for id in ids {
            if by_facts {
                offer_entrance(code);
            }
            branch(code, Test::Tags(Tags::NUMBER, Side::Value(id)), otherwise);
        }
        self.tree(code, &check.numbers, by_facts);
        code.place_label(otherwise);
        code.state = before;
        self.tree(code, &check.otherwise, false);
    }

    fn guard(&mut self, code: &mut Emitter<'a>, guard: &GuardTest) {
        let test = guard.test.map(|side| match side {
            Side::Value(place) => Side::Value(code.state.value_at(place)),
            Side::Constant(constant) => Side::Constant(constant),
        });
        let otherwise = code.new_label();
        let failed = branch(code, test, otherwise);
        self.tree(code, &guard.passed, false);
        code.place_label(otherwise);
        code.state = failed;
        self.tree(code, &guard.failed, false);
    }
}

/// Lets a call of the predicate itself come straight here, if it knows as much as is known here.
fn offer_entrance(code: &mut Emitter) {
    let only_arguments = code.state.in_registers().len() == code.arity() as usize;
    if only_arguments && code.has(Passes::TYPES) && code.links.entrances.len() < MAX_ENTRANCES {
        let arguments = (0..code.arity())
            .map(|it| code.state[ValueId(it)].fact)
            .collect();
        let label = code.new_label();
        code.place_label(label);
        code.links.entrances.push(Precondition { label, arguments });
    }
}

/// Emits a test, and gives the state in which its failure arrives at `otherwise`.
fn branch(code: &mut Emitter, test: Test<Side<ValueId>>, otherwise: Label) -> PathState {
    let mut instr = compare::instruction(code, test, true);
    instr.labels_mut(|label| *label = otherwise);
    code.emit(instr);
    let mut failed = code.state.clone();
    failed.assume(test, false);
    code.state.assume(test, true);
    failed
}
