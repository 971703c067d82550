//! Ties the solver's variables to Prolog variables, by an attribute that no program can read.

use aipsim::{Atom, Cell, Tag, Terms};

use super::integer::Int;
use super::variable::{TERM, Variable};
use super::{Solver, Step};
use crate::error::Error;
use crate::heap::Heap;

impl Solver<'_> {
    /// The variable that has taken the place of another, or else that one itself.
    #[inline(always)]
    pub(super) fn resolved(&self, mut x: Variable) -> Variable {
        loop {
            let term = self.field(x.0, TERM);
            if !self.is_named(term, self.space.names.variable) {
                return x;
            }
            x = Variable(term);
        }
    }

    /// The solver's attribute of a term, if it has one.
    #[inline(always)]
    pub(super) fn attribute(&self, term: Cell) -> Option<Cell> {
        let chain = self.heap.attributes(term);
        if !chain.is(Tag::Structure) {
            return None;
        }
        match self.heap.memory.fields(chain, 0) {
            [Heap::SOLVER_KEY, attribute] => Some(attribute),
            _ => self.later_attribute(chain),
        }
    }

    #[cold]
    fn later_attribute(&self, chain: Cell) -> Option<Cell> {
        let mut attributes = self.heap.attribute_list(chain);
        Some(attributes.find(|it| it.0 == Heap::SOLVER_KEY)?.1)
    }

    /// The solver's variable for a dereferenced Prolog variable, if there is one.
    #[inline]
    pub(super) fn attached(&self, term: Cell) -> Option<Variable> {
        let attribute = self.attribute(term)?;
        let is_variable = self.is_named(attribute, self.space.names.variable);
        is_variable.then(|| self.resolved(Variable(attribute)))
    }

    pub(super) fn set_attribute(&mut self, term: Cell, attribute: Cell) -> Step {
        let old = self.heap.attributes(term);
        let mut chain =
            self.compound(Atom::ATTRIBUTE, &[Heap::SOLVER_KEY, attribute, Cell::NIL])?;
        if old != Cell::NIL {
            let others = (self.heap.attribute_list(old)).filter(|it| it.0 != Heap::SOLVER_KEY);
            for (module, value) in Vec::from_iter(others).into_iter().rev() {
                chain = self.compound(Atom::ATTRIBUTE, &[module, value, chain])?;
            }
        }
        self.has_attributed = true;
        self.on_heap(|heap| heap.set_attributes(term, chain))
    }

    /// Makes a variable of the solver's the attribute of a Prolog variable.
    pub(super) fn attach(&mut self, term: Cell, x: Variable) -> Step {
        self.set_attribute(term, x.0)?;
        self.assign(x.0, TERM, term);
        Ok(())
    }

    /// Checks a dereferenced term that stands in an expression or a formula with no `#` before it.
    #[inline(always)]
    pub(super) fn check_unmarked(&mut self, term: Cell) -> Step {
        if self.is_monotonic && term.is(Tag::Ref) && self.attached(term).is_none() {
            return Err(self.raise(Error::Instantiation));
        }
        Ok(())
    }

    /// The solver's variable for an integer or a Prolog variable, which is made if need be.
    #[inline]
    pub(super) fn variable_argument(&mut self, term: Cell) -> Step<Variable> {
        let term = self.heap.deref(term);
        if !term.is(Tag::Ref) {
            let value = Int::of_term(self.heap, term);
            let value = value.ok_or_else(|| self.raise(Error::Type("integer", term)))?;
            return self.new_constant(&value);
        }
        if let Some(x) = self.attached(term) {
            return Ok(x);
        }
        let x = self.new_unbounded()?;
        self.attach(term, x)?;
        Ok(x)
    }

    pub(super) fn variables_argument(&mut self, list: Cell) -> Step<Vec<Variable>> {
        let items = self.list_argument(list)?.into_iter();
        items.map(|item| self.variable_argument(item)).collect()
    }
}
