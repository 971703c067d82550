//! Converts a term to a body, as ISO does when a goal is called or a clause is added.

use aipsim::{Atom, Cell, Functor, Tag, Terms};

use super::Heap;
use crate::error::Error;

/// Whether a functor is that of a control construct through which a cut is transparent.
pub(crate) fn is_control(functor: Functor) -> bool {
    functor.arity() == 2
        && matches!(
            functor.name(),
            Atom::COMMA | Atom::SEMICOLON | Atom::ARROW | Atom::SOFT_ARROW
        )
}

impl Heap {
    /// Checks that every goal is callable, and wraps each that is a variable in `call/1`. With a
    /// `module`, every goal but a cut is qualified by it.
    pub(crate) fn body(&mut self, term: Cell, module: Option<Atom>) -> Result<Cell, Error> {
        let term = self.deref(term);
        let (has_variable, constructs) = self.check_body(term)?;
        if !has_variable && module.is_none() {
            return Ok(term);
        }
        // Each construct is copied, and each goal may be wrapped twice.
        self.check_reservation(constructs * 9)?;
        let root = self.variable()?;
        let mut pending: Vec<(Cell, Cell)> = vec![(term, root)];
        while let Some((goal, hole)) = pending.pop() {
            let converted = match self.functor(goal) {
                Some(functor) if is_control(functor) => {
                    let copy = self.skeleton(functor)?;
                    let part = |index| (self.argument(goal, index), self.argument(copy, index));
                    pending.extend([0, 1].map(part));
                    copy
                }
                _ if goal == Atom::CUT.into() || goal == Atom::TRUE.into() => goal,
                functor => {
                    let goal = match functor {
                        Some(_) => goal,
                        None => self.compound(Atom::CALL, &[goal])?,
                    };
                    module.map_or(Ok(goal), |module| self.qualify(module, goal))?
                }
            };
            self.bind(hole, converted);
        }
        Ok(self.deref(root))
    }

    /// Whether a goal is a variable, and how many control constructs there are.
    fn check_body(&mut self, body: Cell) -> Result<(bool, usize), Error> {
        let (mut has_variable, mut constructs) = (false, 0);
        let (mut goal, mut pending) = (body, Vec::new());
        loop {
            match self.functor(goal) {
                Some(functor) if is_control(functor) => {
                    constructs += 1;
                    if constructs == self.term_cells() && !self.is_acyclic(body) {
                        return Err(Error::Type("acyclic_term", body));
                    }
                    if constructs > self.limit() / 64 {
                        return Err(Error::MEMORY);
                    }
                    let (left, right) = (self.argument(goal, 0), self.argument(goal, 1));
                    match self.functor(left) {
                        Some(functor) if !is_control(functor) => {}
                        _ => pending.push(left),
                    }
                    goal = right;
                    continue;
                }
                Some(_) => {}
                None if goal.is(Tag::Ref) => has_variable = true,
                None => return Err(Error::Type("callable", body)),
            }
            let Some(next) = pending.pop() else {
                self.charge(constructs);
                return Ok((has_variable, constructs));
            };
            goal = next;
        }
    }
}
