//! Finds whether a predicate of the program does nothing with an argument but call it. Only then can
//! it be given a helper in place of the goal, since it may otherwise print the goal or take it apart.
//!
//! ```text
//! twice(G) :- call(G), call(G).             % only calls it
//! check(G) :- ( G -> true ; print(G) ).     % looks at it
//! ```

use aipsim::{Atom, Atoms, Cell, ProcedureKey, Record, Tag, Terms};
use rustc_hash::FxHashSet;

use super::meta::{MetaPredicate, Use};
use super::shapes;
use crate::ir::source::{Program, SourceClause};

/// The most cells of clauses that are read for one argument.
const MAX_SEARCHED_CELLS: usize = 4000;

/// An argument of a predicate, through which the goal passes.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Parameter {
    key: ProcedureKey,
    position: usize,
    /// Whether a `meta_predicate` declaration on the way has given the goal its module.
    is_qualified: bool,
}

struct Search<'a> {
    program: &'a dyn Program,
    atoms: &'a Atoms,
    pending: Vec<Parameter>,
    /// The numbers of arguments that the calls add.
    extras: FxHashSet<usize>,
    /// Whether some call may come after the predicate has returned.
    is_late: bool,
}

/// What a call of `key` does with the argument at a position.
pub fn of_argument(
    program: &dyn Program,
    atoms: &Atoms,
    key: ProcedureKey,
    position: usize,
) -> Use {
    let mut search = Search {
        program,
        atoms,
        pending: vec![Parameter {
            key,
            position,
            is_qualified: false,
        }],
        extras: FxHashSet::default(),
        is_late: false,
    };
    if search.run(key.module).is_none() {
        return Use::Data;
    }
    match Vec::from_iter(search.extras)[..] {
        [0] => Use::Whole,
        [extra] if !search.is_late => Use::Closure(extra),
        _ => Use::Data,
    }
}

fn occurs(record: &Record, variable: Cell, term: Cell) -> bool {
    shapes::occurrences(record, term).any(|it| it == variable)
}

impl Search<'_> {
    /// Follows a goal that is written in the module `home`. Gives `None` if it may be looked at.
    fn run(&mut self, home: Atom) -> Option<()> {
        let (mut visited, mut cells_left) = (FxHashSet::default(), MAX_SEARCHED_CELLS);
        while let Some(mut parameter) = self.pending.pop() {
            if !visited.insert(parameter) {
                continue;
            }
            let (callee, qualified) = self.program.readable(parameter.key)?;
            parameter.key = callee.key;
            parameter.is_qualified |= qualified.contains(&parameter.position);
            if !parameter.is_qualified && callee.key.module != home {
                return None;
            }
            for clause in &callee.clauses {
                cells_left = cells_left.checked_sub(clause.record.cells.len())?;
                self.clause(clause, parameter)?;
            }
        }
        Some(())
    }

    fn clause(&mut self, clause: &SourceClause, parameter: Parameter) -> Option<()> {
        let record = clause.record;
        let variable = record.argument(clause.head, parameter.position);
        let in_head = shapes::occurrences(record, clause.head).filter(|&it| it == variable);
        if !shapes::are_trees(record, [clause.head, clause.body])
            || !variable.is(Tag::Ref)
            || in_head.count() > 1
        {
            return None;
        }
        let mut bodies = vec![clause.body];
        while let Some(body) = bodies.pop() {
            for goal in shapes::goals(record, body).filter(|&it| occurs(record, variable, it)) {
                if goal != variable {
                    self.goal(record, goal, variable, parameter, &mut bodies)?;
                } else if goal == body || parameter.is_qualified {
                    self.extras.insert(0);
                } else {
                    // A cut in the goal would reach the constructs around it.
                    return None;
                }
            }
        }
        Some(())
    }

    /// Follows the variable into a goal that has it, and adds the bodies in there to `bodies`.
    fn goal(
        &mut self,
        record: &Record,
        goal: Cell,
        variable: Cell,
        parameter: Parameter,
        bodies: &mut Vec<Cell>,
    ) -> Option<()> {
        let key = ProcedureKey {
            functor: record.functor(goal)?,
            ..parameter.key
        };
        let meta = MetaPredicate::reached(self.program, self.atoms, key);
        for (position, &argument) in record.arguments(goal).iter().enumerate() {
            match meta.as_ref().map(|it| it.uses[position]) {
                _ if !occurs(record, variable, argument) => {}
                Some(usage @ (Use::Undone | Use::Once | Use::Later)) => {
                    self.is_late |= usage == Use::Later;
                    bodies.push(argument);
                }
                Some(Use::Closure(extra)) if argument == variable => {
                    self.extras.insert(extra);
                }
                None if argument == variable => self.pending.push(Parameter {
                    key,
                    position,
                    ..parameter
                }),
                _ => return None,
            }
        }
        Some(())
    }
}
