//! Where a clause's variables occur, from which code generation knows what is live.

use aipsim::{Cell, Terms};

use crate::clause::{Goal, Primitive, Store, Test, Variable};
use crate::{Passes, TooLarge, shallow};

#[derive(Default)]
pub struct Occurrences {
    /// Each occurrence as a variable, a position, and whether it needs a register; sorted. An
    /// operand does, but a `get_` or `unify_` instruction can read a slot.
    all: Vec<(u32, u32, bool)>,
    /// The positions at which the registers are lost: calls, and choices that need a choice point.
    barriers: Vec<u32>,
}

impl Occurrences {
    pub fn of(
        store: &Store,
        head: &[Cell],
        body: &[Goal],
        passes: Passes,
    ) -> Result<Occurrences, TooLarge> {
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

    /// The positions of a variable's occurrences from `start` on, one for each.
    pub fn from(&self, variable: Variable, start: u32) -> impl Iterator<Item = u32> {
        self.uses(variable, start).map(|it| it.0)
    }

    /// The same, each with whether it needs the variable in a register.
    pub fn uses(&self, variable: Variable, start: u32) -> impl Iterator<Item = (u32, bool)> {
        let first = self
            .all
            .partition_point(|&it| it < (variable as u32, start, false));
        let own = self.all[first..]
            .iter()
            .take_while(move |it| it.0 == variable as u32);
        own.map(|it| (it.1, it.2))
    }

    pub fn barrier_from(&self, start: u32) -> Option<u32> {
        let first = self.barriers.partition_point(|&it| it < start);
        self.barriers.get(first).copied()
    }
}

struct Scan<'a> {
    found: Occurrences,
    store: &'a Store,
    passes: Passes,
    position: u32,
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
                if !alternatives
                    .iter()
                    .all(|it| shallow::applies_to(it, passes))
                {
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
