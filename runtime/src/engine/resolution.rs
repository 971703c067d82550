//! Tries the clauses of a predicate in turn, for a call, `clause/2` or `retract/1`.
//!
//! The head's arguments are in the registers, followed by the body for the last two. The choice
//! point holds the purpose, the predicate, the cursor and then those registers.

use aipsim::{Address, Atom, Cell, ProcedureId, Tag, Terms, choice_point, switch_key};

use super::{Goal, Next, Trap};
use crate::database::{ClauseId, Cursor, Keys};
use crate::term::Instance;
use crate::{Machine, Outcome};

/// What is done with a clause whose head unifies.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Purpose {
    Call,
    Inspect,
    Retract,
}

const PURPOSES: [Purpose; 3] = [Purpose::Call, Purpose::Inspect, Purpose::Retract];

/// The cells of the choice point before the registers.
const HEADER: usize = 2 + Cursor::CELLS;

impl Machine {
    /// Ends a builtin by going through the clauses that unify with a head and a body.
    pub(crate) fn search_clauses(
        &mut self,
        predicate: ProcedureId,
        purpose: Purpose,
        head: Cell,
        body: Cell,
    ) -> Outcome {
        let arity = self.load_head(head);
        self.aip.state.x[arity] = body;
        self.control.instead = Some(self.first_clause(predicate, purpose));
        Ok(true)
    }

    fn load_head(&mut self, head: Cell) -> usize {
        let arity = self.arguments(head).len();
        for position in 0..arity {
            self.aip.state.x[position] = self.arguments(head)[position];
        }
        arity
    }

    #[inline]
    fn keys(&self, arity: usize) -> Keys {
        Keys::new(
            self.aip.state.x[..arity]
                .iter()
                .map(|&argument| switch_key(self, self.deref(argument))),
        )
    }

    /// Removes every clause whose head unifies.
    pub(crate) fn retract_all(&mut self, predicate: ProcedureId, head: Cell) {
        let arity = self.load_head(head);
        let keys = self.keys(arity);
        let clauses = &mut self.program.predicate_mut(predicate).clauses;
        let mut cursor = clauses.start(&keys, &*self.aip.state, &self.aip.state.x);
        while let Some(clause) = self
            .program
            .predicate_mut(predicate)
            .clauses
            .advance(&mut cursor, &keys)
        {
            let heap = self.aip.state.h;
            if self.undoing(|machine| machine.unify_head(predicate, clause).is_some()) {
                self.erase_clause(predicate, clause);
            }
            self.aip.state.h = heap;
        }
        self.reclaim_clauses(predicate);
    }

    #[inline]
    pub(super) fn first_clause(&mut self, predicate: ProcedureId, purpose: Purpose) -> Next {
        self.reclaim_clauses(predicate);
        let arity = self.aip.code.key(predicate).functor.arity();
        let keys = self.keys(arity);
        let clauses = &mut self.program.predicate_mut(predicate).clauses;
        let mut cursor = clauses.start(&keys, &*self.aip.state, &self.aip.state.x);
        let Some(clause) = clauses.advance(&mut cursor, &keys) else {
            self.meter.clauses += 1;
            return Next::Fail;
        };
        let level = self.aip.state.b;
        if cursor.has_more() {
            let registers = arity + usize::from(purpose != Purpose::Call);
            let state = &mut *self.aip.state;
            state.push_choice(
                self.control.traps[Trap::Clauses as usize],
                1 + HEADER + registers,
                state.h,
                state.tr,
            );
            let header = [HEADER + registers, purpose as usize, predicate.0 as usize]
                .map(|number| Cell::integer(number as i64));
            let saved = state.b.plus(choice_point::SAVED);
            for (offset, cell) in header.into_iter().chain(cursor.cells()).enumerate() {
                state.store(saved.plus(offset), cell);
            }
            for position in 0..registers {
                state.store(saved.plus(1 + HEADER + position), state.x[position]);
            }
            clauses.note_cursor(state.b);
        }
        self.try_clause(predicate, clause, purpose, arity, level)
    }

    /// The predicate and the cursor of a choice point, if it is one that goes through clauses.
    pub(crate) fn cursor_at(&self, choice: Address) -> Option<(ProcedureId, Cursor)> {
        (Trap::at(self.alternative(choice))? == Trap::Clauses).then(|| {
            let cells = self.choice_cells(choice);
            (
                ProcedureId(cells[1].as_integer().unwrap_or(0) as u32),
                Cursor::from_cells(&cells[2..HEADER]),
            )
        })
    }

    pub(super) fn next_clause(&mut self) -> Next {
        let choice = self.aip.state.b;
        let (predicate, mut cursor) = self.cursor_at(choice).expect("the trap says so");
        let saved = choice.plus(choice_point::SAVED + 1);
        let purpose = PURPOSES[self.aip.state.load(saved).as_integer().unwrap_or(0) as usize];
        let registers = self.choice_cells(choice).len() - HEADER;
        let arity = registers - usize::from(purpose != Purpose::Call);
        let state = &mut *self.aip.state;
        state.restore();
        for position in 0..registers {
            state.x[position] = state.load(saved.plus(HEADER + position));
        }
        let (keys, level) = (self.keys(arity), self.aip.state.b0);
        let clause = self
            .program
            .predicate_mut(predicate)
            .clauses
            .advance(&mut cursor, &keys);
        if cursor.has_more() {
            for (offset, cell) in cursor.cells().into_iter().enumerate() {
                self.aip.state.store(saved.plus(2 + offset), cell);
            }
        } else {
            self.aip.state.set_choice(level);
        }
        clause.map_or(Next::Fail, |clause| {
            self.try_clause(predicate, clause, purpose, arity, level)
        })
    }

    /// Copies a clause to the heap and unifies its head with the registers. Gives its body.
    #[inline]
    fn unify_head(&mut self, predicate: ProcedureId, clause: ClauseId) -> Option<Cell> {
        let clause = self.program.predicate(predicate).clauses.get(clause);
        self.meter.clauses += 1;
        let state = &mut *self.aip.state;
        let (record, patterns) = (&clause.record, clause.record.arguments(clause.head));
        // A fact of constants, the commonest clause in a database, needs no copy.
        let is_flat = record.variables == 0
            && patterns.iter().all(|pattern| !pattern.is_pointer())
            && clause.body.is(Tag::Atom);
        let instance = if is_flat {
            Instance::NOWHERE
        } else {
            Instance::of(record, state)
        };
        let mut words = record.cells.len() as u64;
        let mut unified = true;
        for (position, &pattern) in patterns.iter().enumerate() {
            let (pattern, argument) = (
                state.deref(instance.cell(pattern)),
                state.deref(state.x[position]),
            );
            if pattern == argument {
                continue;
            }
            if pattern.is(Tag::Ref) || argument.is(Tag::Ref) {
                words += state.bind_either(pattern, argument);
                continue;
            }
            let (same, read) = state.unify(pattern, argument);
            words += read / 2;
            if !same {
                unified = false;
                break;
            }
        }
        self.meter.words += words / 2;
        unified.then(|| instance.cell(clause.body))
    }

    #[inline]
    fn try_clause(
        &mut self,
        predicate: ProcedureId,
        clause: ClauseId,
        purpose: Purpose,
        arity: usize,
        level: Address,
    ) -> Next {
        if self.is_watched && purpose == Purpose::Call {
            self.watch_clause(predicate, clause);
        }
        let Some(body) = self.unify_head(predicate, clause) else {
            return Next::Fail;
        };
        match purpose {
            Purpose::Call if body == Atom::TRUE.into() => Next::Proceed,
            Purpose::Call => Next::Solve(Goal {
                term: body,
                level,
                module: self.aip.code.key(predicate).module,
            }),
            _ if !self.unify(body, self.aip.state.x[arity]) => Next::Fail,
            Purpose::Inspect => Next::Proceed,
            Purpose::Retract => {
                // As ISO's example shows, a clause that is already gone is still a solution.
                self.erase_clause(predicate, clause);
                Next::Proceed
            }
        }
    }
}
