//! Translates dereferencing and the tests of tags.

use cranelift_codegen::ir::Opcode;

use super::path::Term;
use super::word::{Test, Word};
use super::{Going, Translator};
use crate::cell::TAG_MASK;
use crate::profile::{Seen, Side};
use crate::state::ticks;
use crate::{BoxHeader, BoxKind, Cell, Functor, Label, Tag, Tags};

pub(super) const NONVAR: Tags = Tags::all().difference(Tags::VARIABLE);

/// The rest of an instruction, given a dereferenced term.
pub(super) type Rest<'a, T> = &'a dyn Fn(&mut T, Term) -> Going;

/// One bit for each value that the tag field has in terms of these kinds.
fn tag_values(tags: Tags) -> u8 {
    (tags - Tags::BOXED).bits() | u8::from(tags.intersects(Tags::BOXED)) << Tag::Boxed as u8
}

/// A mask and a value, such that the masked tag has that value for all of `these` and none of `those`.
fn separator(these: u8, those: u8) -> Option<(u8, u8)> {
    let members = |set: u8| (0..8u8).filter(move |tag| set >> tag & 1 != 0);
    let candidates = (0..8).flat_map(|value| (1..8).map(move |mask| (mask, value)));
    candidates.into_iter().find(|&(mask, value)| {
        members(these).all(|tag| tag & mask == value)
            && members(those).all(|tag| tag & mask != value)
    })
}

impl Translator<'_> {
    /// Tests the tag field alone, in as few instructions as what is known allows.
    pub(super) fn has_tag(&mut self, term: Term, tags: Tags) -> Test {
        let possible = tag_values(term.tags);
        let (yes, no) = (possible & tag_values(tags), possible & !tag_values(tags));
        if yes == 0 || no == 0 {
            return Test::Known(yes != 0);
        }
        let ways = [(separator(yes, no), true), (separator(no, yes), false)];
        let ways = ways
            .into_iter()
            .filter_map(|(found, same)| Some((found?, same)));
        if let Some(((mask, value), same)) = ways.min_by_key(|&((_, value), _)| value) {
            // A borrow from a bit of the mask leaves that bit set, so this is zero only on a match.
            let bits = self.apply(Opcode::Band, term.word - i64::from(value), i64::from(mask));
            let matches = !Test::nonzero(self.value(bits));
            return if same { matches } else { !matches };
        }
        let tag = self.apply(Opcode::Band, term.word, TAG_MASK as i64);
        if no >> yes.trailing_zeros() == 0 {
            return !self.below(tag, i64::from(yes.trailing_zeros()));
        }
        let bit = self.apply(Opcode::Ishl, Word::constant(1), tag);
        let bit = self.apply(Opcode::Band, Word::constant(yes.into()), bit);
        Test::nonzero(self.value(bit))
    }

    /// Leaves the instruction to the emulator unless the term has one of these tags.
    pub(super) fn guard_tag(&mut self, term: Term, tags: Tags) -> Going<Term> {
        let test = self.has_tag(term, tags);
        self.guard(test)?;
        Some(self.path.narrow(term, tags))
    }

    /// Makes the check that [`Translator::deref`] has put off.
    pub(super) fn settle(&mut self, term: Term) -> Going<Term> {
        if term.unbound {
            Some(term)
        } else {
            self.guard_tag(term, NONVAR)
        }
    }

    /// Follows references, and runs `rest` once for an unbound variable and once for other terms.
    ///
    /// Where the profile has met no reference, `rest` gets the term unchecked: the test of its own
    /// will mostly show that it is none. On every other path it has to [`Translator::settle`] it.
    pub(super) fn deref(&mut self, term: Term, side: Side, rest: Rest<Self>) -> Going {
        if term.unbound {
            self.charge_words(1);
            return rest(self, term);
        }
        if !term.tags.contains(Tags::VARIABLE)
            || !self.has_seen_on(side, Seen::CHAIN | Seen::UNBOUND)
        {
            return rest(self, term);
        }
        let is_reference = self.has_tag(term, Tags::VARIABLE);
        if self.has_seen_on(side, Seen::CHAIN) {
            return self.follow_chain(term, is_reference, side, rest);
        }
        if self.has_seen_on(side, Seen::BOUND) {
            self.split(is_reference, false, |this| {
                let term = this.path.narrow(term, NONVAR);
                rest(this, term)
            })?;
        } else {
            self.guard(is_reference)?;
        }
        let content = self.load(term.word);
        let unbound = self.equal(content, term.word);
        self.guard(unbound)?;
        self.charge_words(1);
        let variable = self.path.learn(Term {
            new: term.new,
            ..Term::variable(term.word)
        });
        rest(self, variable)
    }

    fn follow_chain(
        &mut self,
        term: Term,
        is_reference: Test,
        side: Side,
        rest: Rest<Self>,
    ) -> Going {
        let mut target = |case| self.has_seen_on(side, case).then(|| self.block());
        let (bound, unbound) = (target(Seen::BOUND), target(Seen::UNBOUND));
        let (round, pending) = (self.block(), self.path.clock.offset);
        let again_if = |this: &mut Self, test: Test, word: Word, clock: Word| match bound {
            Some(bound) => this.branch(!test, (bound, &[word, clock]), (round, &[word, clock])),
            None => {
                let way_back = this.way_back();
                this.branch(test, (round, &[word, clock]), (way_back, &[]));
            }
        };
        match is_reference {
            Test::Known(_) => self.jump_with(round, &[term.word, self.path.clock - pending]),
            _ => again_if(self, is_reference, term.word, self.path.clock - pending),
        }
        self.move_to(round);
        let (reference, clock) = (self.parameter(round), self.parameter(round));
        let content = self.load(reference);
        let is_bound = !self.equal(content, reference);
        let end = unbound.unwrap_or_else(|| self.way_back());
        self.go_on_if(is_bound, (end, &[]));
        let later = self.value(clock + ticks(self.job.costs.data_word)).into();
        let is_reference = self.has_tag(Term::any(content), Tags::VARIABLE);
        again_if(self, is_reference, content, later);
        if let Some(block) = bound {
            let (word, clock) = (self.parameter(block), self.parameter(block));
            self.in_block(block, |this| {
                this.path.clock = clock + pending;
                rest(this, Term::of(NONVAR, word))
            });
        }
        self.move_to(unbound?);
        self.path.clock = clock + pending;
        self.charge_words(1);
        rest(self, Term::variable(reference))
    }

    /// Goes on if a dereferenced term has one of these tags, and else to the label.
    pub(super) fn expect_tag(&mut self, term: Term, tags: Tags, otherwise: Label) -> Going<Term> {
        let tags = if term.unbound {
            tags
        } else {
            tags - Tags::VARIABLE
        };
        let test = self.has_tag(term, tags);
        self.test_then(test, otherwise, |this| {
            let term = this.path.narrow(term, !tags);
            this.settle(term).map(drop)
        })?;
        Some(self.path.narrow(term, tags))
    }

    fn is_constant(&mut self, term: Term, constant: Term) -> Test {
        if term.tags.intersects(constant.tags) {
            self.equal(term.word, constant.word)
        } else {
            Test::Known(false)
        }
    }

    /// Goes on if a dereferenced term is this constant, and else to the label.
    pub(super) fn expect_constant(
        &mut self,
        term: Term,
        constant: Cell,
        otherwise: Label,
    ) -> Going {
        let constant = Term::constant(constant);
        let test = self.is_constant(term, constant);
        self.test_then(test, otherwise, |this| this.settle(term).map(drop))?;
        self.path.narrow(term, constant.tags);
        Some(())
    }

    pub(super) fn test_not_constant(
        &mut self,
        term: Term,
        constant: Cell,
        otherwise: Label,
    ) -> Going {
        let test = self.is_constant(term, Term::constant(constant));
        self.test(!test, otherwise)?;
        self.settle(term).map(drop)
    }

    /// Goes on if a structure has this functor, and else to the label.
    pub(super) fn expect_functor(
        &mut self,
        structure: Term,
        functor: Functor,
        otherwise: Label,
    ) -> Going {
        let found = self.load(structure.address(Tag::Structure));
        let test = self.equal(found, functor.cell());
        self.test(test, otherwise)
    }

    pub(super) fn test_tag(&mut self, term: Term, tags: Tags, otherwise: Label) -> Going {
        if tags.divides_boxes() {
            let boxed = self.has_tag(term, Tags::BOXED);
            self.unless(!boxed, |this| {
                this.charge_words(1);
                let is_wanted = this.is_box_of(term, tags);
                this.test(is_wanted, otherwise)?;
                this.path.narrow(term, tags & Tags::BOXED);
                Some(())
            })?;
            let term = self.path.narrow(term, !Tags::BOXED);
            return self
                .expect_tag(term, tags - Tags::BOXED, otherwise)
                .map(drop);
        }
        self.expect_tag(term, tags, otherwise).map(drop)
    }

    /// Whether a box is of one of these kinds.
    pub(super) fn is_box_of(&mut self, boxed: Term, tags: Tags) -> Test {
        let possible = boxed.tags & Tags::BOXED;
        if !possible.intersects(tags) || tags.contains(possible) {
            return Test::Known(possible.intersects(tags));
        }
        let header = self.load(boxed.address(Tag::Boxed));
        if possible & tags == Tags::FLOAT {
            return self.equal(header, BoxHeader::FLOAT.0);
        }
        // A shift looks only at the low six bits of its count, which hold the tag and the kind.
        let wanted = BoxKind::ALL.iter().filter(|it| tags.contains(it.tags()));
        let wanted: i64 = wanted.map(|&it| 1 << BoxHeader::new(it, 0).0.0).sum();
        let bit = self.apply(Opcode::Ishl, Word::constant(1), header);
        let bit = self.apply(Opcode::Band, bit, wanted);
        Test::nonzero(self.value(bit))
    }
}
