//! Translates binding, and the unification and comparison of two terms.

use cranelift_codegen::ir::Opcode;
use cranelift_codegen::ir::condcodes::IntCC;

use super::arithmetic::integer_condition;
use super::path::Term;
use super::word::{Test, Word, field};
use super::{Going, Translator};
use crate::cell::TAG_MASK;
use crate::native::exit::Then;
use crate::native::helpers::{self, Helper};
use crate::profile::{Seen, Side};
use crate::state::ticks;
use crate::{Atom, Cell, Condition, Label, Reg, Tags};

/// The kinds of term that can be the same as another at a different address.
const WALKED: Tags = Tags::COMPOUND.union(Tags::BOXED);

impl Translator<'_> {
    pub(super) fn bind(&mut self, term: Term, value: Word) -> Going {
        let variable = if term.new {
            term.word
        } else {
            self.value(term.word).into()
        };
        let data_word = ticks(self.job.costs.data_word);
        if self.path.attempt.is_some() {
            self.trail(Term {
                word: variable,
                ..term
            })?;
            self.path.clock += data_word;
            if let Some(bindings) = self
                .path
                .attempt
                .as_mut()
                .and_then(|attempt| attempt.bindings.as_mut())
            {
                *bindings += 1;
            }
        } else if !term.new {
            let trails = self.has_seen(Seen::TRAILED);
            let older = if trails {
                self.block()
            } else {
                self.way_back()
            };
            for (bound, condition) in [
                (field!(hb), IntCC::UnsignedGreaterThanOrEqual),
                (field!(b), IntCC::UnsignedLessThan),
            ] {
                let bound = self.get(bound);
                let newer = self.compare(condition, variable, bound);
                self.go_on_if(newer, (older, &[]));
            }
            if trails {
                let (done, pending) = (self.block(), self.path.clock.offset);
                self.jump_with(done, &[self.path.clock - pending]);
                self.move_to(older);
                self.trail(Term {
                    word: variable,
                    ..term
                })?;
                self.jump_with(done, &[self.path.clock - pending + data_word]);
                self.move_to(done);
                self.path.clock = self.parameter(done) + pending;
            }
        }
        self.store(variable, value);
        self.path.clock += data_word;
        self.path.forget_unbound(Some(term.word));
        Some(())
    }

    /// Adds a trail entry. An attributed variable is left to the emulator, which wakes its goals.
    fn trail(&mut self, variable: Term) -> Going {
        if !variable.new {
            let heap = self.get(field!(areas.heap));
            let attributed = self.below(variable.word, heap);
            self.guard(!attributed)?;
        }
        let tr = self.get(field!(tr));
        self.store(tr, variable.word);
        self.set(field!(tr), tr.plus(1));
        Some(())
    }

    pub(super) fn on_stack(&mut self, address: Word) -> Test {
        let floor = self.get(field!(areas.stack_floor));
        !self.below(address, floor)
    }

    fn deref_both(
        &mut self,
        left: Term,
        right: Term,
        rest: &dyn Fn(&mut Self, Term, Term) -> Going,
    ) -> Going {
        self.deref(left, Side::First, &|this, left| {
            this.deref(right, Side::Second, &|this, right| rest(this, left, right))
        })
    }

    pub(super) fn unify(&mut self, left: Term, right: Term) -> Going {
        self.deref_both(
            left,
            right,
            &|this, left, right| match (left.unbound, right.unbound) {
                (true, true) => this.bind_newer(left.word, right.word),
                (false, false) => this.unify_bound(left, right),
                _ => {
                    let (variable, value) = if left.unbound {
                        (left, right)
                    } else {
                        (right, left)
                    };
                    this.settle(value)?;
                    this.bind(variable, value.word)
                }
            },
        )
    }

    fn bind_newer(&mut self, left: Word, right: Word) -> Going {
        let same = self.equal(left, right);
        self.unless(!same, |_| Some(()))?;
        let (low, high) = (
            self.apply(Opcode::Umin, left, right),
            self.apply(Opcode::Umax, left, right),
        );
        let both_on_stack = self.on_stack(low);
        let (newer, older) = (
            self.select(both_on_stack, low, high),
            self.select(both_on_stack, high, low),
        );
        self.bind(Term::variable(newer), older)
    }

    fn unify_bound(&mut self, left: Term, right: Term) -> Going {
        let left = self.settle(left)?;
        let same = self.equal(left.word, right.word);
        if !self.has_seen(Seen::LONG_WAY) {
            return self.test_then(same, Label::FAIL, |this| this.guard_no_walk(left, right));
        }
        self.unless(!same, |_| Some(()))?;
        let right = self.settle(right)?;
        self.expect_walk(left, right, &|this| this.fail())?;
        self.mark_trail();
        let helper: Helper = if self.path.attempt.is_some() {
            helpers::unify_in_attempt
        } else {
            helpers::unify
        };
        let outcome = self.call_helper(helper, left.word, right.word);
        self.path.forget_unbound(None);
        let unified = self.equal(outcome, 1);
        self.unless(unified, |this| {
            let failed = this.equal(outcome, 0);
            let live = this.live(this.at);
            this.unless(failed, |this| {
                this.exit(Then::Unified { at: this.at }, live)
            })?;
            this.fail()
        })
    }

    /// Goes on if two different cells have to be walked; elsewhere the terms differ.
    fn expect_walk(
        &mut self,
        left: Term,
        right: Term,
        differ: &dyn Fn(&mut Self) -> Going,
    ) -> Going {
        let possible = left.tags & right.tags & WALKED;
        if possible.is_empty()
            && !(left.tags.intersects(Tags::BOXED) && right.tags.intersects(Tags::BOXED))
        {
            return self.finish(differ);
        }
        let walked = self.has_tag(left, WALKED);
        self.unless(walked, differ)?;
        let difference = self.apply(Opcode::Bxor, left.word, right.word);
        let difference = self.apply(Opcode::Band, difference, TAG_MASK as i64);
        let same_tag = self.equal(difference, 0);
        self.unless(same_tag, differ)
    }

    /// Leaves two different cells to the emulator, unless that shows them to be different terms.
    fn guard_no_walk(&mut self, left: Term, right: Term) -> Going {
        let right = self.settle(right)?;
        if !left.tags.intersects(WALKED) || !right.tags.intersects(WALKED) {
            return Some(());
        }
        let (done, walked) = (self.block(), self.has_tag(left, WALKED));
        let other = self.block();
        self.branch(!walked, (done, &[]), (other, &[]));
        self.move_to(other);
        let difference = self.apply(Opcode::Bxor, left.word, right.word);
        let difference = self.apply(Opcode::Band, difference, TAG_MASK as i64);
        let (same_tag, way_back) = (self.equal(difference, 0), self.way_back());
        self.branch(!same_tag, (done, &[]), (way_back, &[]));
        self.move_to(done);
        Some(())
    }

    /// Calls a helper that walks two terms and changes nothing.
    fn walk(&mut self, helper: Helper, left: Term, right: Term) -> Going<Word> {
        if !self.has_seen(Seen::LONG_WAY) {
            return self.leave();
        }
        let outcome = self.call_helper(helper, left.word, right.word);
        let too_long = self.equal(outcome, helpers::LEAVE);
        self.guard(!too_long)?;
        Some(outcome)
    }

    /// Runs `rest` with two words that compare, as signed integers, as the terms do.
    fn order(
        &mut self,
        left: Term,
        right: Term,
        rest: &dyn Fn(&mut Self, Word, Word) -> Going,
    ) -> Going {
        self.deref_both(left, right, &|this, left, right| {
            if !this.has_seen(Seen::LONG_WAY) {
                this.guard_tag(left, Tags::INTEGER)?;
                this.guard_tag(right, Tags::INTEGER)?;
                return rest(this, left.word, right.word);
            }
            let (left, right) = (this.settle(left)?, this.settle(right)?);
            if (left.tags & right.tags).contains(Tags::INTEGER) {
                let other = this.block();
                for term in [left, right] {
                    let integer = this.has_tag(term, Tags::INTEGER);
                    this.go_on_if(integer, (other, &[]));
                }
                this.in_block(this.path.block, |this| rest(this, left.word, right.word));
                this.move_to(other);
            }
            let order = this.walk(helpers::compare, left, right)?;
            rest(this, order, Word::ZERO)
        })
    }

    pub(super) fn compare_terms(&mut self, left: Term, right: Term, to: Reg) -> Going {
        self.order(left, right, &|this, left, right| {
            let atom = |atom| Word::from(Cell::atom(atom));
            let same = this.equal(left, right);
            let not_less = this.select(same, atom(Atom::EQUAL), atom(Atom::GREATER));
            let less = this.compare(IntCC::SignedLessThan, left, right);
            let order = this.select(less, atom(Atom::LESS), not_less);
            this.put(to, Term::of(Tags::ATOM, order))
        })
    }

    pub(super) fn test_order(
        &mut self,
        condition: Condition,
        left: Term,
        right: Term,
        otherwise: Label,
    ) -> Going {
        if !matches!(condition, Condition::Equal | Condition::NotEqual) {
            return self.order(left, right, &|this, left, right| {
                let test = this.compare(integer_condition(condition), left, right);
                this.test(test, otherwise)
            });
        }
        let conclude = |this: &mut Self, same: Test| {
            this.test(
                if condition == Condition::Equal {
                    same
                } else {
                    !same
                },
                otherwise,
            )
        };
        self.deref_both(left, right, &|this, left, right| {
            let left = this.settle(left)?;
            if left.unbound != right.unbound {
                this.settle(right)?;
                return conclude(this, Test::Known(false));
            }
            let same = this.equal(left.word, right.word);
            this.unless(!same, |this| conclude(this, Test::Known(true)))?;
            if !this.has_seen(Seen::LONG_WAY) {
                this.guard_no_walk(left, right)?;
                return conclude(this, Test::Known(false));
            }
            let right = this.settle(right)?;
            this.expect_walk(left, right, &|this| conclude(this, Test::Known(false)))?;
            let same = this.walk(helpers::identical, left, right)?;
            let same = Test::nonzero(this.value(same));
            conclude(this, same)
        })
    }
}
