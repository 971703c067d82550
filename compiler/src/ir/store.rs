//! The terms of one clause, which its goals point into.

use aipsim::{Address, BoxHeader, CELL_BYTES, Cell, Record, Tag, Terms};

/// The number of a variable in its [`Store`].
pub type Variable = usize;

/// The terms of one clause, and of the clauses that were unfolded into it.
#[derive(Default)]
pub struct Store {
    pub record: Record,
    /// What unfolding has put in place of a callee's variables.
    substitutes: Vec<Option<Cell>>,
}

impl Store {
    /// Copies a record in, with new variables. The function that is returned translates its terms.
    pub fn import(&mut self, record: &Record) -> impl Fn(Cell) -> Cell + use<> {
        let (cells, variables) = (self.record.end().0, self.record.variables * CELL_BYTES);
        let translate = move |cell: Cell| match cell.tag() {
            Tag::Ref => Cell(cell.0 + variables as u64),
            _ if cell.is_pointer() => Cell(cell.0 + cells as u64),
            _ => cell,
        };
        // The words after a box's header are data, and may look like pointers.
        let mut raw_words = 0;
        self.record.cells.extend(record.cells.iter().map(|&cell| {
            if raw_words > 0 {
                raw_words -= 1;
                return cell;
            }
            if cell.is(Tag::BoxHeader) {
                raw_words = BoxHeader(cell).words();
            }
            translate(cell)
        }));
        self.record.variables += record.variables;
        translate
    }

    /// From now on, dereferencing the variable gives the term.
    pub fn substitute(&mut self, variable: Variable, term: Cell) {
        self.substitutes.resize(self.record.variables, None);
        self.substitutes[variable] = Some(term);
    }

    /// The variable that a term is, if it is one.
    pub fn variable(&self, term: Cell) -> Option<Variable> {
        let term = self.deref(term);
        term.is(Tag::Ref).then(|| self.variable_number(term))
    }

    /// Whether two terms that are not variables agree at their top.
    pub fn same_top(&self, left: Cell, right: Cell) -> bool {
        match (left.tag(), right.tag()) {
            (Tag::Boxed, Tag::Boxed) => self.boxed(left) == self.boxed(right),
            _ if left.is_compound() => self.functor(left) == self.functor(right),
            _ => left == right,
        }
    }

    /// Each variable occurrence of a term, among its first `limit` subterms.
    pub fn first_variables(&self, term: Cell, limit: usize) -> impl Iterator<Item = Variable> {
        let mut pending = vec![term];
        let subterms = std::iter::from_fn(move || {
            let term = pending.pop()?;
            pending.extend(self.arguments(term).iter().take(limit));
            Some(term)
        });
        subterms.take(limit).filter_map(|term| self.variable(term))
    }
}

impl Terms for Store {
    fn cells(&self, address: Address, count: usize) -> &[Cell] {
        self.record.cells(address, count)
    }

    fn deref(&self, mut term: Cell) -> Cell {
        while term.is(Tag::Ref)
            && let Some(&Some(substitute)) = self.substitutes.get(self.variable_number(term))
        {
            term = substitute;
        }
        term
    }

    fn variable_number(&self, variable: Cell) -> usize {
        self.record.variable_number(variable)
    }
}
