//! Translates choice points, attempts, failure and cut.

use cranelift_codegen::ir::Opcode;
use cranelift_codegen::ir::condcodes::IntCC;

use super::path::{Attempt, Path, Term};
use super::word::{Word, field};
use super::{Going, Translator};
use crate::memory::{VALUE_ENTRY, choice_point};
use crate::native::exit::{Then, Way};
use crate::native::plan::Set;
use crate::profile::Seen;
use crate::state::ticks;
use crate::{CELL_BYTES, CodeAddress, Label, Reg, State, Tag, Tags};

/// Undoing the trail handles two words for each on it.
const TRAIL_BYTES_PER_WORD: u64 = CELL_BYTES as u64 / 2;

impl Translator<'_> {
    pub(super) fn fail<T>(&mut self) -> Going<T> {
        if let Some(attempt) = self.path.attempt {
            self.abandon(attempt);
            return None;
        }
        self.charge(self.job.costs.failure());
        let made = self.failure.is_some();
        let block = self.failure.unwrap_or_else(|| self.block());
        self.jump_with(block, &[self.path.clock, self.path.h]);
        if !made {
            self.failure = Some(block);
            let (clock, h) = (self.parameter(block), self.parameter(block));
            self.resume(Path::new(block, clock, h));
            let b = self.get(field!(b));
            let alternative = self.load(b.plus(choice_point::ALTERNATIVE));
            self.arrive(alternative, Way::Failure, 0, Set::default());
        }
        None
    }

    pub(super) fn attempt(&mut self, otherwise: Label) -> Going {
        self.path.attempt = Some(Attempt {
            otherwise: self.at.follow(otherwise),
            h: self.path.h,
            bindings: Some(0),
        });
        Some(())
    }

    /// TR as it was at the start of the attempt.
    fn trail_mark(&mut self, attempt: Attempt) -> Word {
        match attempt.bindings {
            Some(bindings) => self.get(field!(tr)).minus(bindings as usize),
            None => self.get(field!(attempt.tr)),
        }
    }

    /// Stores the shadow of TR, because the number of bindings will no longer be known.
    pub(super) fn mark_trail(&mut self) {
        if let Some(attempt) = self
            .path
            .attempt
            .filter(|attempt| attempt.bindings.is_some())
        {
            let mark = self.trail_mark(attempt);
            self.set(field!(attempt.tr), mark);
            self.path.attempt = Some(Attempt {
                bindings: None,
                ..attempt
            });
        }
    }

    fn abandon(&mut self, attempt: Attempt) -> Going {
        match attempt.bindings {
            Some(0) => {}
            Some(bindings) => {
                let mark = self.trail_mark(attempt);
                for position in 0..bindings as usize {
                    let variable = self.load(mark.plus(position));
                    self.store(variable, variable);
                }
                self.set(field!(tr), mark);
                self.charge_words(2 * u64::from(bindings));
            }
            None => {
                let (mark, live) = (self.trail_mark(attempt), self.live(attempt.otherwise));
                self.untrail(mark, |this| this.exit(Then::Fail, live))?;
            }
        }
        self.charge(self.job.costs.jump);
        (self.path.attempt, self.path.h) = (None, attempt.h);
        self.go(attempt.otherwise)
    }

    /// Undoes the trail. `too_long` is for a cost that has to be kept off the clock.
    fn untrail(&mut self, mark: Word, too_long: impl FnOnce(&mut Self) -> Going) -> Going {
        let (top, data_word) = (self.get(field!(tr)), self.job.costs.data_word);
        if data_word != 0 {
            let bytes = self.apply(Opcode::Isub, top, mark);
            let limit = State::MANY_CYCLES.div_ceil(data_word) * TRAIL_BYTES_PER_WORD;
            let short = self.below(bytes, limit as i64);
            self.unless(short, too_long)?;
            let cost = self.apply(
                Opcode::Imul,
                bytes,
                ticks(data_word) / TRAIL_BYTES_PER_WORD as i64,
            );
            self.path.clock = self.sum(self.path.clock, cost);
        }
        self.set(field!(tr), mark);
        let (round, old_value, done) = (self.block(), self.cold_block(), self.block());
        let again_if_above = |this: &mut Self, top: Word| {
            let top = Word::from(this.value(top));
            let more = this.below(mark, top);
            this.branch(more, (round, &[top]), (done, &[]));
        };
        again_if_above(self, top);
        self.move_to(round);
        let top = self.parameter(round);
        let entry = self.load(top.minus(1));
        let kind = self.apply(Opcode::Band, entry, VALUE_ENTRY as i64);
        let plain = self.equal(kind, 0);
        self.go_on_if(plain, (old_value, &[]));
        self.store(entry, entry);
        again_if_above(self, top.minus(1));
        self.move_to(old_value);
        let value = self.load(top.minus(2));
        self.store(entry - VALUE_ENTRY as i64, value);
        again_if_above(self, top.minus(2));
        self.move_to(done);
        Some(())
    }

    pub(super) fn neck(&mut self, alternative: Label, saved: u32) -> Going {
        let Some(attempt) = self.path.attempt.take() else {
            return self.leave();
        };
        let mark = self.trail_mark(attempt);
        self.push_choice(self.at.follow(alternative), saved, attempt.h, mark)
    }

    pub(super) fn try_else(&mut self, alternative: CodeAddress, saved: u32) -> Going {
        let tr = self.get(field!(tr));
        self.push_choice(alternative, saved, self.path.h, tr)
    }

    fn push_choice(&mut self, alternative: CodeAddress, saved: u32, h: Word, tr: Word) -> Going {
        let b = self.get(field!(b));
        self.path.b0.get_or_insert(b);
        let choice = self
            .stack_top(b)
            .minus(choice_point::SAVED + saved as usize);
        let (choice, h) = (Word::from(self.value(choice)), Word::from(self.value(h)));
        let (e, cp) = (self.e(), self.cp());
        for (position, word) in [
            (choice_point::PREVIOUS, b),
            (choice_point::ENVIRONMENT, e),
            (choice_point::CONTINUATION, cp),
            (choice_point::TRAIL, tr),
            (choice_point::HEAP, h),
            (choice_point::ALTERNATIVE, alternative.into()),
        ] {
            self.store(choice.plus(position), word);
        }
        for reg in 0..saved {
            let term = self.x(Reg(reg));
            self.store(choice.plus(choice_point::SAVED + reg as usize), term.word);
        }
        self.set(field!(b), choice);
        self.set(field!(hb), h);
        self.path.forget_new();
        self.count(field!(counted.choicepoints));
        Some(())
    }

    /// Restores the state, and gives the choice point an alternative or pops it.
    pub(super) fn restore(
        &mut self,
        saved: u32,
        alternative: Option<CodeAddress>,
        next: Label,
    ) -> Going {
        let choice = self.get(field!(b));
        let mark = self.load(choice.plus(choice_point::TRAIL));
        if self.has_seen(Seen::TRAILED) {
            self.untrail(mark, Self::leave)?;
        } else {
            let tr = self.get(field!(tr));
            let untouched = self.equal(mark, tr);
            self.guard(untouched)?;
        }
        let live = if next == Label::FAIL {
            Set::default()
        } else {
            self.live(self.at.follow(next))
        };
        self.load_frame(
            choice.plus(choice_point::ENVIRONMENT),
            choice.plus(choice_point::CONTINUATION),
        );
        self.path.h = self.load(choice.plus(choice_point::HEAP));
        self.path.b0 = None;
        if let Some(alternative) = alternative {
            self.store(choice.plus(choice_point::ALTERNATIVE), alternative);
            if live.has(Set::B0) {
                self.path.b0 = Some(self.load(choice.plus(choice_point::PREVIOUS)));
            }
        } else {
            let previous = self.load(choice.plus(choice_point::PREVIOUS));
            self.set_choice(previous);
        }
        self.path.registers.clear();
        for number in 0..saved as usize {
            if number >= Set::REGISTERS || live.has_register(number) {
                let word = self.load(choice.plus(choice_point::SAVED + number));
                self.put(Reg(number as u32), Term::any(word));
            }
        }
        self.jump(next)
    }

    fn set_choice(&mut self, choice: Word) {
        self.set(field!(b), choice);
        let hb = self.load(choice.plus(choice_point::HEAP));
        self.set(field!(hb), hb);
    }

    /// A choice point as a cut level.
    pub(super) fn level(choice: Word) -> Term {
        Term::of(Tags::INTEGER, choice + Tag::Integer as i64)
    }

    fn cut_back(&mut self, choice: Word) -> Going {
        let guarded = self.get(field!(guarded_choice));
        let allowed = self.compare(IntCC::UnsignedLessThanOrEqual, choice, guarded);
        self.guard(allowed)?;
        self.set_choice(choice);
        Some(())
    }

    pub(super) fn neck_cut(&mut self) -> Going {
        self.path.b0.take().map_or(Some(()), |b0| self.cut_back(b0))
    }

    pub(super) fn cut(&mut self, level: Term) -> Going {
        let (choice, b) = (
            self.value(level.address(Tag::Integer)).into(),
            self.get(field!(b)),
        );
        self.path.b0.get_or_insert(b);
        let removes = self.below(b, choice);
        self.unless(removes, |_| Some(()))?;
        self.cut_back(choice)
    }

    pub(super) fn soft_cut(&mut self, level: Term) -> Going {
        let (choice, b) = (level.address(Tag::Integer), self.get(field!(b)));
        self.path.b0.get_or_insert(b);
        let newest = self.equal(choice, b);
        self.unless(newest, |this| {
            this.store(choice.plus(choice_point::ALTERNATIVE), this.job.discarded);
            Some(())
        })?;
        let previous = self.load(b.plus(choice_point::PREVIOUS));
        self.set_choice(previous);
        Some(())
    }
}
