//! Converts a term to a body, as ISO does when a goal is called or a clause is added.

use aipsim::{Address, Atom, Cell, Functor, Tag, Terms};

use crate::{Error, Machine};

pub(super) fn is_control(functor: Functor) -> bool {
    functor.arity() == 2
        && matches!(
            functor.name(),
            Atom::COMMA | Atom::SEMICOLON | Atom::ARROW | Atom::SOFT_ARROW
        )
}

impl Machine {
    /// Checks that every goal is callable, and wraps each that is a variable in `call/1`. With a
    /// `module`, every goal but a cut is qualified by it.
    pub(crate) fn body(&mut self, term: Cell, module: Option<Atom>) -> Result<Cell, Error> {
        let term = self.deref(term);
        let (has_variable, constructs) = self.check_body(term)?;
        if !has_variable && module.is_none() {
            return Ok(term);
        }
        self.reserve(constructs * 9)?;
        let root = self.variable().address();
        let mut pending: Vec<(Cell, Address)> = vec![(term, root)];
        while let Some((goal, place)) = pending.pop() {
            let converted =
                match self.functor(goal) {
                    Some(functor) if is_control(functor) => {
                        let copy = self.skeleton(functor);
                        pending.extend([0, 1].map(|index| {
                            (self.argument(goal, index), copy.address().plus(1 + index))
                        }));
                        copy
                    }
                    _ if goal == Atom::CUT.into() || goal == Atom::TRUE.into() => goal,
                    functor => {
                        let goal = if functor.is_none() {
                            self.compound(Atom::CALL, &[goal])
                        } else {
                            goal
                        };
                        module.map_or(goal, |module| self.qualify(module, goal))
                    }
                };
            self.aip.state.store(place, converted);
        }
        Ok(self.aip.state.load(root))
    }

    /// Whether a goal is a variable, and how many control constructs there are.
    fn check_body(&mut self, body: Cell) -> Result<(bool, usize), Error> {
        let (mut has_variable, mut constructs) = (false, 0);
        let (mut goal, mut pending) = (body, Vec::new());
        loop {
            match self.functor(goal) {
                Some(functor) if is_control(functor) => {
                    constructs += 1;
                    if constructs == self.heap_cells() && !self.is_acyclic(body) {
                        return Err(Error::Type("acyclic_term", body));
                    }
                    if constructs > self.options.memory_limit / 64 {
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
