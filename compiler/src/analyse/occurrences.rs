//! Finds where a clause's variables occur, and where its registers are lost.

use aipsim::{Cell, Terms};

use crate::ir::analysed::Occurrences;
use crate::ir::goal::{Goal, Primitive, Test};
use crate::ir::guard;
use crate::ir::lowered::Clause;
use crate::ir::passes::Passes;
use crate::ir::source::TooLarge;
use crate::ir::store::{Store, Variable};

pub fn of(clause: &Clause, passes: Passes) -> Result<Occurrences, TooLarge> {
    let Clause {
        store, head, body, ..
    } = clause;
    let mut scan = Scan {
        found: Occurrences::default(),
        store,
        passes,
        position: 0,
        as_operands: false,
        pending: Vec::new(),
        subterms_left: 4 * store.record.cells.len() + 100_000,
    };
    scan.terms(head)?;
    scan.goals(body)?;
    scan.found.all.sort_unstable();
    Ok(scan.found)
}

struct Scan<'a> {
    found: Occurrences,
    store: &'a Store,
    passes: Passes,
    /// The position of the goal in hand.
    position: u32,
    /// Whether the variables that are found now are needed in registers.
    as_operands: bool,
    pending: Vec<Cell>,
    /// Code repeats a shared subterm, so sharing could make it exponential in the record's size.
    subterms_left: usize,
}

impl Scan<'_> {
    fn variable(&mut self, variable: Variable) {
        self.found
            .all
            .push((variable as u32, self.position, self.as_operands));
    }

    fn terms(&mut self, terms: &[Cell]) -> Result<(), TooLarge> {
        self.pending.extend(terms);
        while let Some(term) = self.pending.pop() {
            let left = self.subterms_left.checked_sub(1);
            self.subterms_left = left.ok_or(TooLarge("a clause shares too many subterms"))?;
            match self.store.variable(term) {
                Some(variable) => self.variable(variable),
                None => self.pending.extend(self.store.arguments(term)),
            }
        }
        Ok(())
    }

    fn goals(&mut self, goals: &[Goal]) -> Result<(), TooLarge> {
        goals.iter().try_for_each(|goal| self.goal(goal))
    }

    fn goal(&mut self, goal: &Goal) -> Result<(), TooLarge> {
        self.position += 1;
        self.as_operands = true;
        match *goal {
            Goal::Call { ref arguments, .. } => {
                self.found.barriers.push(self.position);
                for &argument in arguments {
                    self.as_operands = !argument.is_compound();
                    self.terms(&[argument])?;
                }
            }
            Goal::Unify(ref pairs) => {
                for &(left, right) in pairs {
                    self.terms(&[left, right])?;
                }
            }
            Goal::Is(a, b) | Goal::Test(Test::Numbers(_, a, b) | Test::Order(_, a, b)) => {
                self.terms(&[a, b])?
            }
            Goal::Test(Test::Tags(_, of)) => self.terms(&[of])?,
            Goal::Primitive(primitive, result) => {
                self.variable(result);
                match primitive {
                    Primitive::Name(of) | Primitive::Arity(of) => self.terms(&[of])?,
                    Primitive::Make { name: a, arity: b }
                    | Primitive::Argument { index: a, of: b }
                    | Primitive::Compare(a, b) => self.terms(&[a, b])?,
                }
            }
            Goal::AskHost(_, ref arguments) => self.terms(arguments)?,
            Goal::Mark(level) | Goal::Cut(level) => self.variable(level),
            Goal::Fail | Goal::Inference(_) => {}
            Goal::Choice(ref branches) => {
                let passes = self.passes;
                let alternatives = &branches[..branches.len() - 1];
                if !alternatives.iter().all(|it| guard::is_shallow(it, passes)) {
                    self.found.barriers.push(self.position);
                }
                for branch in branches {
                    self.goals(&branch.condition)?;
                    self.goals(&branch.body)?;
                }
            }
        }
        Ok(())
    }
}
