//! `element/3` and `tuples_in/2`, which keep just the values that some entry supports.

use aipsim::{Cell, Tag};

use crate::constraints::domain::{Domain, Range};
use crate::constraints::integer::{Int, MINUS_ONE, ONE, ZERO};
use crate::constraints::names::Relation;
use crate::constraints::posting::{Linear, Sum};
use crate::constraints::propagator::{Cost, Events, Kind, OPERANDS, Propagator, Verdict};
use crate::constraints::variable::{HUGE, Variable, WORD, domain_of_words, is_wide, rebased};
use crate::constraints::{Solver, Step, require, small};

/// The operand of a table's propagator that says how many of its rows are still possible.
const LIVE_ROWS: usize = 1;

/// The values of a variable for which support has been found.
enum Support {
    Word { base: i64, bits: u64 },
    Words { base: i64, words: Vec<u64> },
    Ranges(Vec<Range>),
}

impl Solver<'_> {
    /// Where to note the support that so many entries give.
    fn no_support(&self, x: Variable, entries: usize) -> Support {
        match self.bounds(x) {
            (base, high) if high - base < WORD && !is_wide((base, high)) => {
                Support::Word { base, bits: 0 }
            }
            (base, high) if (high - base) / WORD < 4 * entries as i64 && !is_wide((base, high)) => {
                let words = vec![0; ((high - base) / WORD + 1) as usize];
                Support::Words { base, words }
            }
            _ => Support::Ranges(Vec::new()),
        }
    }

    /// Whether a variable may equal an entry, which is an integer or a variable.
    #[inline]
    fn admits(&self, x: Variable, entry: Cell) -> bool {
        match entry.as_integer() {
            Some(value) if value.abs() < HUGE => self.contains(x, value),
            _ => match Int::of_term(self.heap, entry) {
                Some(value) => self.contains_exactly(x, &value),
                None => self.may_be_equal(x, Variable(entry)),
            },
        }
    }

    /// Adds the values of an entry that the variable admits.
    #[inline]
    fn add_support(&self, support: &mut Support, entry: Cell) {
        match (support, entry.as_integer()) {
            (Support::Word { base, bits }, Some(value)) => *bits |= rebased(1, *base - value),
            (Support::Word { base, bits }, None) => *bits |= self.window(Variable(entry), *base),
            (Support::Words { base, words }, Some(value)) => {
                words[((value - *base) / WORD) as usize] |= 1 << ((value - *base) % WORD);
            }
            (Support::Words { base, words }, None) => {
                let (low, high) = self.bounds(Variable(entry));
                let last = ((high - *base) / WORD).min(words.len() as i64 - 1);
                for index in (low - *base).max(0) / WORD..=last {
                    words[index as usize] |= self.window(Variable(entry), *base + index * WORD);
                }
            }
            (Support::Ranges(ranges), _) => match Int::of_term(self.heap, entry) {
                Some(value) => ranges.push((value.clone(), value)),
                None => ranges.extend_from_slice(self.domain(Variable(entry)).ranges()),
            },
        }
    }

    fn keep_supported(&mut self, x: Variable, support: Support) -> Step {
        match support {
            Support::Word { base, bits } => self.keep_window(x, base, bits),
            Support::Words { base, words } => {
                self.words += words.len();
                let starts = (base..).step_by(WORD as usize);
                let is_kept = |(start, &bits): (i64, &u64)| self.window(x, start) & !bits == 0;
                if starts.clone().zip(&words).all(is_kept) {
                    return Ok(());
                }
                self.restrict(x, &domain_of_words(starts.zip(words)))
            }
            Support::Ranges(ranges) => self.restrict(x, &Domain::of_ranges(ranges)),
        }
    }

    pub(crate) fn post_element(&mut self, [index, list, value]: [Cell; 3]) -> Step {
        let items = self.list_argument(list)?;
        let (index, value) = (
            self.variable_argument(index)?,
            self.variable_argument(value)?,
        );
        let mut operands = vec![index.0, value.0];
        for &item in &items {
            operands.push(match item.is(Tag::Ref) {
                true => self.variable_argument(item)?.0,
                false => self.integer_argument(item).map(|_| item)?,
            });
        }
        self.set_bounds(index, 1, items.len() as i64)?;
        self.post(Kind::Element, Cost::Linear, Events::ANY, &operands)
    }

    pub(in crate::constraints) fn run_element(&mut self, propagator: Propagator) -> Step<Verdict> {
        let [index, value] = self.operands(propagator).map(Variable);
        let entries = self.size(index) as usize;
        let (mut support, mut refuted) = (self.no_support(value, entries), Vec::new());
        self.words += 2 * entries;
        self.for_each_member(index, |position| {
            let entry = self.operand(propagator, 1 + position as usize);
            match self.admits(value, entry) {
                true => self.add_support(&mut support, entry),
                false => refuted.push(position),
            }
        });
        self.remove_all(index, refuted)?;
        self.keep_supported(value, support)?;
        let (first, last) = self.bounds(index);
        if first < last {
            return Ok(Verdict::Unsure);
        }
        let entry = self.operand(propagator, 1 + first as usize);
        let (mut terms, constant) = match Int::of_term(self.heap, entry) {
            Some(constant) => (Vec::new(), constant),
            None => (vec![(Variable(entry), ONE)], ZERO),
        };
        terms.push((value, MINUS_ONE));
        self.origin = self.origin_of(propagator);
        self.post_linear(Linear::holding(Sum { terms, constant }, Relation::Equal))?;
        Ok(Verdict::Entailed)
    }

    /// A list of lists of integers.
    pub(in crate::constraints) fn rows_argument(&mut self, rows: Cell) -> Step<Vec<Vec<Cell>>> {
        let mut all = Vec::new();
        for row in self.list_argument(rows)? {
            let row = self.list_argument(row)?;
            (row.iter()).try_for_each(|&it| self.integer_argument(it).map(drop))?;
            // Rows may share their cells, and so be many more than the heap could hold.
            if (all.len() + 1).is_power_of_two() {
                let bytes = 2 * (all.len() + 1) * size_of_val(&row[..]);
                self.on_heap(|heap| heap.check_room(bytes))?;
            }
            all.push(row);
        }
        Ok(all)
    }

    /// The tuples share the rows. Each has an array of its own, with the possible rows first.
    pub(crate) fn post_tuples(&mut self, tuples: Cell, rows: Cell) -> Step {
        let (tuples, name) = (self.list_argument(tuples)?, self.space.names.array);
        let mut stored = Vec::new();
        for row in self.rows_argument(rows)? {
            stored.push(self.compound(name, &row)?);
        }
        for tuple in tuples {
            let variables = self.variables_argument(tuple)?;
            let mut own = stored.clone();
            own.retain(|&row| self.arity(row) == variables.len());
            require(!own.is_empty())?;
            let mut operands = vec![self.compound(name, &own)?, Cell::integer(own.len() as i64)];
            operands.extend(variables.iter().map(|x| x.0));
            self.post(Kind::Table, Cost::Linear, Events::ANY, &operands)?;
        }
        Ok(())
    }

    pub(in crate::constraints) fn run_table(&mut self, propagator: Propagator) -> Step<Verdict> {
        let ([rows, before], variables) = (
            self.operands(propagator),
            self.variables_from(propagator, 2),
        );
        let (mut live, mut position) = (small(before) as usize, 0);
        let mut supports = Vec::from_iter(variables.iter().map(|&x| self.no_support(x, live)));
        self.words += live * variables.len();
        while position < live {
            let row = self.field(rows, position);
            let mut columns = variables.iter().enumerate();
            if columns.all(|(column, &x)| self.admits(x, self.field(row, column))) {
                for (column, support) in supports.iter_mut().enumerate() {
                    self.add_support(support, self.field(row, column));
                }
                position += 1;
            } else {
                live -= 1;
                self.heap.memory.swap_fields(rows, position, live);
            }
        }
        require(live > 0)?;
        if live as i64 != small(before) {
            (self.heap.memory).assign_integer(propagator.0, OPERANDS + LIVE_ROWS, live as i64);
        }
        let open = variables.iter().filter(|&&x| !self.is_fixed(x)).count();
        for (&x, support) in variables.iter().zip(supports) {
            self.keep_supported(x, support)?;
        }
        Ok(if open <= 1 || live == 1 {
            Verdict::Entailed
        } else {
            Verdict::Unsure
        })
    }
}
