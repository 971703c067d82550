//! Builtins with several solutions, and the collecting of solutions.

use aipsim::{Address, Atom, CELL_BYTES, Cell, ProcedureId, Record, Tag, Terms};

use super::{Next, Trap};
use crate::builtins::{MAX_ARITY, Run};
use crate::{Machine, Outcome};

/// The answers of one open `findall/3`, as a list in a record.
pub(crate) struct Bag {
    pub choice: Address,
    pub record: Record,
    attributes: Vec<(Cell, Cell)>,
    list: Cell,
    /// The position of the list's last tail in the record.
    tail: Option<usize>,
}

impl Machine {
    /// Makes backtracking call `run` with `state` in place of the running builtin.
    pub(crate) fn on_retry(&mut self, run: Run, state: &[Cell]) {
        let retries = &mut self.control.retries;
        let position = retries
            .iter()
            .position(|&known| std::ptr::fn_addr_eq(known, run))
            .unwrap_or_else(|| {
                retries.push(run);
                retries.len() - 1
            });
        let mut cells = [Cell::NIL; MAX_ARITY + 2];
        cells[0] = Cell::integer(position as i64);
        cells[1] = Cell::integer(self.control.builtin.0.into());
        cells[2..][..state.len()].copy_from_slice(state);
        self.push_alternative(Trap::Retry, &cells[..2 + state.len()]);
    }

    pub(super) fn retry_builtin(&mut self) -> Next {
        let choice = self.aip.state.b;
        let [position, procedure] = self
            .pop_alternative()
            .map(|cell: Cell| cell.as_integer().unwrap_or(0));
        let (mut arguments, state) = ([Cell::NIL; MAX_ARITY], &self.choice_cells(choice)[2..]);
        for (argument, &cell) in arguments.iter_mut().zip(state) {
            *argument = self.deref(cell);
        }
        let (run, count) = (self.control.retries[position as usize], state.len());
        self.run_builtin(ProcedureId(procedure as u32), run, &arguments[..count])
    }

    /// Ends a builtin by unifying `template` with each answer in turn.
    pub fn solutions(&mut self, template: Cell, answers: &[Cell]) -> Outcome {
        let mut fitting = answers.to_vec();
        // So that the last solution leaves no choice point.
        fitting.retain(|&answer| self.undoing(|machine| machine.unify(template, answer)));
        let list = self.list(fitting);
        next_solution(self, &[template, list])
    }

    /// Ends a builtin by running `findall/4`.
    pub(crate) fn find_all(
        &mut self,
        template: Cell,
        goal: Cell,
        list: Cell,
        tail: Cell,
    ) -> Outcome {
        let start = self.call_in(self.context_module(), goal)?;
        self.push_alternative(Trap::Collected, &[list, tail]);
        let (choice, record) = (self.aip.state.b, std::mem::take(&mut self.scratch));
        self.control.bags.push(Bag {
            choice,
            record,
            attributes: Vec::new(),
            list: Cell::NIL,
            tail: None,
        });
        self.push_frame(Trap::Collect, &[template]);
        self.control.instead = Some(match start {
            Next::Solve(goal) => Next::Solve(super::Goal {
                level: choice,
                ..goal
            }),
            other => other,
        });
        Ok(true)
    }

    pub(super) fn collect(&mut self) -> Next {
        let [template] = self.frame_cells();
        let mut bag = self.control.bags.pop().expect("an open findall");
        let before = bag.record.cells.len();
        let answer = match self.deref(template) {
            constant if !constant.is_pointer() => constant,
            term => {
                self.record_terms([term], &mut bag.record, Some(&mut bag.attributes))
                    .0[0]
            }
        };
        let pair = bag.record.add_compound(Atom::DOT, &[answer, Cell::NIL]);
        match bag.tail.replace(bag.record.cells.len() - 1) {
            Some(tail) => bag.record.cells[tail] = pair,
            None => bag.list = pair,
        }
        let grown = bag.record.cells.len() - before;
        self.control.bags.push(bag);
        self.charge(2);
        match self.grow_outside(grown * CELL_BYTES) {
            Ok(()) => Next::Fail,
            Err(error) => self.raise(error, None),
        }
    }

    pub(super) fn collected(&mut self) -> Next {
        let [list, tail] = self.pop_alternative();
        let bag = self.pop_bag();
        if let Err(error) = self.reserve(bag.record.cells.len() + bag.record.variables) {
            return self.raise(error, None);
        }
        let answers = match bag.tail {
            None => tail,
            Some(position) => {
                let tail = self.globalise(tail);
                let instance = self.instantiate_with(&bag.record, &bag.attributes);
                let last = instance.cell(Cell::pointer(Tag::List, Address(position * CELL_BYTES)));
                self.aip.state.store(last.address(), tail);
                instance.cell(bag.list)
            }
        };
        self.keep_scratch(bag.record);
        if self.unify(list, answers) {
            Next::Proceed
        } else {
            Next::Fail
        }
    }

    pub(super) fn pop_bag(&mut self) -> Bag {
        let bag = self.control.bags.pop().expect("an open findall");
        self.shrink_outside(bag.record.cells.len() * CELL_BYTES);
        bag
    }
}

fn next_solution(machine: &mut Machine, arguments: &[Cell]) -> Outcome {
    let Some([answer, rest]) = machine.parts(arguments[1], Atom::DOT) else {
        return Ok(false);
    };
    if rest != Cell::NIL {
        machine.on_retry(next_solution, &[arguments[0], rest]);
    }
    Ok(machine.unify(arguments[0], answer))
}
