//! What follows when the program binds a constrained variable.
//!
//! When two are unified, one replaces the other in all its constraints. So each constraint sees
//! that it has one variable twice, and `X #\= Y, X = Y` fails at once.

use aipsim::{Cell, Tag};

use super::differences::MEMBERS;
use super::propagator::{Events, OPERANDS, Propagator};
use super::variable::{
    FIELD_COUNT, HUGE, LINKS, LOW, SHAPE, TERM, Variable, WATCHED, WORD, positions,
};
use super::{Solver, Step, require, small};

impl Solver<'_> {
    /// Does the work of `attr_unify_hook/2`.
    pub(crate) fn unified(&mut self, attribute: Cell, other: Cell) -> Step {
        let attribute = self.own_argument(attribute, self.space.names.variable)?;
        let x = self.resolved(Variable(attribute));
        if let Some(value) = other.as_integer().filter(|it| it.abs() < HUGE) {
            return self.fix(x, value);
        }
        if !other.is(Tag::Ref) {
            let value = self.integer_argument(other)?;
            return self.set_exact_bounds(x, &value, &value);
        }
        self.identify(x, other)
    }

    /// Makes a Prolog variable stand for a variable of the solver's, which may have one already.
    pub(super) fn alias(&mut self, x: Variable, term: Cell) -> Step {
        match self.field(x.0, TERM) {
            Cell::NIL => self.identify(x, term),
            // If both have constraints, the hook does the rest.
            own => self.unify(term, own),
        }
    }

    /// Makes a variable of the solver's stand for a Prolog variable, which may have one already.
    fn identify(&mut self, x: Variable, term: Cell) -> Step {
        match (self.attached(term), self.value(x)) {
            // The variable with fewer constraints gives way, so no constraint moves often.
            (Some(y), None) if x != y && !self.is_fixed(y) && self.is_busier(x, y) => {
                self.attach(term, x)?;
                self.replace(y, x)
            }
            (Some(y), _) => self.replace(x, y),
            (None, Some(value)) => {
                let value = self.integer_term(&value)?;
                self.unify(term, value)
            }
            (None, None) => self.attach(term, x),
        }
    }

    fn replace(&mut self, old: Variable, new: Variable) -> Step {
        if old == new {
            return Ok(());
        }
        self.keep_values_of(new, old)?;
        if self.is_fixed(new) {
            return self.keep_values_of(old, new);
        }
        let links = Vec::from_iter(self.all_links(old));
        let mut watchers = Vec::new();
        for list in positions(small(self.field(old.0, WATCHED)) as u64) {
            let (first, event) = (watchers.len(), Events::from_bits_retain(1 << list));
            watchers.extend(self.watchers(old, list as usize).map(|it| (it, event)));
            watchers[first..].reverse();
        }
        self.assign(old.0, TERM, new.0);
        self.disconnect(old);
        for link in links.into_iter().rev() {
            self.origin = link.origin;
            if let Some(group) = link.group() {
                require(!self.variables_from(group, MEMBERS).contains(&new))?;
                self.substitute(group, old, new);
                self.join_group(new, link)?;
            } else if link.other == new.0 {
                require(link.offsets().all(|offset| offset != 0))?;
            } else if self.resolved(Variable(link.other)).0 == link.other {
                let other = Variable(link.other);
                (link.offsets()).try_for_each(|it| self.post_difference(other, new, it))?;
            }
        }
        (watchers.into_iter()).try_for_each(|(it, event)| self.move_over(it, event, old, new))
    }

    /// Leaves a variable only the values that another has.
    fn keep_values_of(&mut self, x: Variable, other: Variable) -> Step {
        match (self.word(other), self.bounds(other)) {
            (Some((base, bits)), _) => self.keep_window(x, base, bits),
            (None, (low, high)) if self.is_range(other) => self.set_bounds(x, low, high),
            _ => self.restrict(x, &self.domain(other)),
        }
    }

    /// Links of other variables still lead to a variable that has been replaced. It is given two values
    /// that no link reaches, so the usual way of following one needs no test for that.
    fn disconnect(&mut self, old: Variable) {
        for (index, value) in [(SHAPE, 0b11), (LOW, HUGE - 2 * WORD), (WATCHED, 0)] {
            self.heap.memory.assign_integer(old.0, index, value);
        }
        for index in LINKS..FIELD_COUNT {
            if self.field(old.0, index) != Cell::NIL {
                self.assign(old.0, index, Cell::NIL);
            }
        }
    }

    fn move_over(&mut self, it: Propagator, event: Events, old: Variable, new: Variable) -> Step {
        if self.is_entailed(it) {
            return Ok(());
        }
        self.origin = self.origin_of(it);
        if self.kind(it).is_linear() {
            let constraint = self.linear_constraint(it);
            self.retire(it);
            return self.post_linear(constraint);
        }
        self.substitute(it, old, new);
        self.enqueue(it);
        self.watch(new, event, it)
    }

    fn substitute(&mut self, propagator: Propagator, old: Variable, new: Variable) {
        self.words += self.operand_count(propagator);
        for index in OPERANDS..self.arity(propagator.0) {
            if self.field(propagator.0, index) == old.0 {
                self.assign(propagator.0, index, new.0);
            }
        }
    }
}
