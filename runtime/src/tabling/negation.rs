//! Literals that have been put off, and the truth of the answers that depend on them.
//!
//! A negation of an incomplete table is put off, and so is the use of an answer that has
//! conditions. When tables complete, their conditions are a program of their own, whose
//! well-founded model says which answers are true, false and undefined.

use aipsim::{Atom, Cell};
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::well_founded::{self, Premise, Rule};
use super::{Condition, Join, Literal, TableId, Tables};
use crate::error::Error;
use crate::heap::Heap;

impl Literal {
    /// `Table-Answer`, where the answer of a negation is `[]`.
    pub fn term(self, heap: &mut Heap) -> Result<Cell, Error> {
        let answer = self
            .answer
            .map_or(Cell::NIL, |row| Cell::integer(row.into()));
        heap.compound(Atom::MINUS, &[self.table.cell(), answer])
    }

    pub fn of(heap: &Heap, term: Cell) -> Option<Literal> {
        let [table, answer] = heap.parts(term, Atom::MINUS)?;
        Some(Literal {
            table: TableId::of(table)?,
            answer: answer.as_integer().map(|row| row as u32),
        })
    }
}

impl Tables {
    /// Puts a literal off, until backtracking.
    #[cold]
    pub fn delay(&mut self, heap: &mut Heap, literal: Literal) -> Result<(), Error> {
        let literal = literal.term(heap)?;
        let delays = heap.compound(Atom::DOT, &[literal, self.delays.get(heap)])?;
        self.delays.assign(heap, delays)
    }

    /// The literals that have been put off.
    #[inline]
    pub fn condition(&self, heap: &mut Heap) -> Condition {
        let (delays, mut condition) = (self.delays.get(heap), Vec::new());
        if delays != Cell::NIL {
            heap.walk_list(delays, |it| condition.extend(Literal::of(heap, it)));
            heap.charge(condition.len());
            condition.sort_unstable();
            condition.dedup();
        }
        condition
    }

    /// Whether the modes of a table can join an answer that has a condition. A join cannot be undone,
    /// so the condition must stay undefined. An undefined answer of a table with modes does: if its
    /// value turns out true, that comes as another answer.
    pub fn can_join(&self, id: TableId, condition: &Condition) -> bool {
        let stays = |literal: &Literal| {
            self.find(literal.table).is_none_or(|table| {
                table.is_complete() || literal.answer.is_some() && table.declaration.join.is_some()
            })
        };
        !self.get(id).declaration.has_sum && condition.iter().all(stays)
    }

    /// What the answers say of a literal as they stand, if there will be no more of them.
    pub fn truth(&self, literal: Literal) -> Option<bool> {
        let table = self.find(literal.table)?;
        let answers = &table.answers;
        match literal.answer {
            // An answer that has given way to a better one has lost its conditions.
            Some(row) if answers.is_removed(row) => {
                table.declaration.join.is_none().then_some(false)
            }
            Some(row) => answers.conditions(row).is_none().then_some(true),
            None if answers.has_true() => Some(false),
            None => (answers.count() == 0).then_some(true),
        }
    }

    /// Decides the answers of tables that complete together.
    pub(super) fn settle(&mut self, heap: &mut Heap, tables: &[TableId]) {
        // The atom of a negation stands for the table's having a true answer.
        let mut atoms: IndexSet<Literal, FxBuildHasher> = IndexSet::default();
        let mut rules = Vec::new();
        for &table in tables {
            let own = self.places.get_mut(table);
            let order = match own.declaration.join {
                Some(Join::Extreme(order)) => Some(order),
                _ => None,
            };
            own.answers.remove_outdone(heap, order);
            let any = atoms
                .insert_full(Literal {
                    table,
                    answer: None,
                })
                .0;
            for row in self.get(table).answers.conditional() {
                let atom = atoms
                    .insert_full(Literal {
                        table,
                        answer: Some(row),
                    })
                    .0;
                rules.push(Rule {
                    head: any,
                    body: vec![Premise::True(atom)],
                });
            }
        }
        let premise = |literal: Literal| match atoms.get_index_of(&literal) {
            Some(atom) if literal.answer.is_some() => Premise::True(atom),
            Some(atom) => Premise::False(atom),
            None => Premise::Undefined,
        };
        let answers = || {
            atoms
                .iter()
                .enumerate()
                .filter_map(|(atom, it)| Some((atom, it.table, it.answer?)))
        };
        for (head, table, row) in answers() {
            for condition in self.open_conditions(table, row) {
                rules.push(Rule {
                    head,
                    body: condition.into_iter().map(premise).collect(),
                });
            }
        }
        let (truth, steps) = well_founded::solve(atoms.len(), &rules);
        heap.charge(steps);
        for (atom, table, row) in answers() {
            let answers = &mut self.places.get_mut(table).answers;
            match truth[atom] {
                Some(true) => answers.set_conditions(row, None),
                Some(false) => answers.remove(row),
                None => {}
            }
        }
        for (_, table, row) in answers().filter(|it| truth[it.0].is_none()) {
            let mut left = self.open_conditions(table, row);
            left.sort();
            left.dedup();
            self.places
                .get_mut(table)
                .answers
                .set_conditions(row, Some(left));
        }
    }

    /// The conditions of an answer that have no false literal, without their true ones.
    fn open_conditions(&self, table: TableId, row: u32) -> Vec<Condition> {
        let all = self
            .get(table)
            .answers
            .conditions(row)
            .into_iter()
            .flatten();
        let possible = all.filter(|it| it.iter().all(|&it| self.truth(it) != Some(false)));
        let open = |it: &Condition| {
            it.iter()
                .copied()
                .filter(|&it| self.truth(it).is_none())
                .collect()
        };
        possible.map(open).collect()
    }
}
