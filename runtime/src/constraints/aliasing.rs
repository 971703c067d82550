//! What follows when the program binds a constrained variable.
//!
//! When two are unified, one replaces the other in all its constraints. So each constraint sees
//! that it has one variable twice, and `X #\= Y, X = Y` fails at once.

use aipsim::{Cell, Tag};

use super::propagator::{EVENT_COUNT, Events, OPERANDS, Propagator};
use super::variable::{HUGE, LINKS, TERM, Variable, WORD};
use super::{Solver, Step, require};

impl Solver<'_> {
    /// Does the work of `attr_unify_hook/2`.
    pub(crate) fn unified(&mut self, attribute: Cell, other: Cell) -> Step {
        let attribute = self.own_argument(attribute, self.space.names.variable)?;
        let x = self.resolved(Variable(attribute));
        if !other.is(Tag::Ref) {
            let value = self.integer_argument(other)?;
            return self.set_exact_bounds(x, &value, &value);
        }
        self.identify(x, other)
    }

    /// Makes a variable of the solver's stand for a Prolog variable, which may have one already.
    pub(super) fn identify(&mut self, x: Variable, term: Cell) -> Step {
        match (self.attached(term), self.value(x)) {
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
        self.restrict(new, &self.domain(old))?;
        if self.is_fixed(new) {
            return self.restrict(old, &self.domain(new));
        }
        let links = Vec::from_iter(self.all_links(old));
        let lists: [_; EVENT_COUNT] =
            std::array::from_fn(|it| Vec::from_iter(self.watchers(old, it)));
        self.assign(old.0, TERM, new.0);
        self.disconnect(old)?;
        for link in links.into_iter().rev() {
            self.origin = link.origin;
            if let Some(group) = link.group() {
                require(!self.variables_from(group, 0).contains(&new))?;
                self.substitute(group, old, new);
                self.join_group(group, new)?;
            } else if link.other == new.0 {
                require(link.offsets().all(|offset| offset != 0))?;
            } else if self.resolved(Variable(link.other)).0 == link.other {
                let other = Variable(link.other);
                (link.offsets()).try_for_each(|it| self.post_difference(other, new, it))?;
            }
        }
        for (index, list) in lists.into_iter().enumerate() {
            for propagator in list.into_iter().rev() {
                self.move_over(propagator, Events::from_bits_retain(1 << index), old, new)?;
            }
        }
        Ok(())
    }

    /// Links of other variables still lead to a variable that has been replaced. It is given two values
    /// that no link reaches, so the usual way of following one needs no test for that.
    fn disconnect(&mut self, old: Variable) -> Step {
        let blank = self.new_variable([0b11, HUGE - 2 * WORD, HUGE - WORD].map(Cell::integer))?;
        for index in (0..TERM).chain(LINKS..self.arity(old.0)) {
            self.assign(old.0, index, self.field(blank.0, index));
        }
        Ok(())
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
