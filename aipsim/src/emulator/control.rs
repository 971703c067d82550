//! The instructions that call, return, branch, backtrack and cut.

use super::{Cpu, Outcome};
use crate::memory::choice_point;
use crate::profile::Seen;
use crate::state::{keep_scalar, ticks};
use crate::{Address, Cell, CodeAddress, Exit, Label, Reg, State, Table};

impl Cpu<'_> {
    #[inline(always)]
    pub(super) fn jump(&mut self, target: Label) -> Outcome {
        if target == Label::FAIL {
            return Outcome::Fail;
        }
        self.p = self.p.follow(target);
        Outcome::Go
    }

    /// Moves on if the test passed. Failing has a jump of its own, so it is not charged twice.
    #[inline(always)]
    pub(super) fn test(&mut self, passed: bool, otherwise: Label) -> Outcome {
        if passed {
            return self.next();
        }
        if otherwise != Label::FAIL {
            self.charge(ticks(self.state.costs.jump));
        }
        self.jump(otherwise)
    }

    #[inline(always)]
    pub(super) fn switch(&mut self, table: Table, key: Cell, otherwise: Label) -> Outcome {
        match self.around.code.tables[table.0 as usize].get(key) {
            None => self.jump(otherwise),
            Some(CodeAddress::NONE) => Outcome::Fail,
            Some(target) => {
                self.p = target;
                Outcome::Go
            }
        }
    }

    /// Arrives at an entry or a return address, where the host may look in.
    #[inline(always)]
    pub(super) fn enter(&mut self, target: CodeAddress, arguments: u32) -> Outcome {
        self.p = target;
        if self.clock < 0 || self.state.attention {
            return self.stop(Exit::Poll { arguments });
        }
        Outcome::Enter
    }

    #[inline(always)]
    pub(super) fn execute_procedure(&mut self, index: u32, arity: u32) -> Outcome {
        let procedure = &self.around.code.procedures[index as usize];
        self.call(procedure.entry, procedure.inferences, arity)
    }

    #[inline(always)]
    fn call(&mut self, entry: CodeAddress, inferences: u64, arity: u32) -> Outcome {
        self.state.counted.inferences += inferences;
        (self.state.b0, self.state.caller) = (self.state.b, self.p);
        self.enter(entry, arity)
    }

    #[inline(always)]
    pub(super) fn execute_local(&mut self, target: Label, arity: u32) -> Outcome {
        self.state.counted.inferences += 1;
        self.state.b0 = self.state.b;
        self.enter(self.p.follow(target), arity)
    }

    #[inline(always)]
    pub(super) fn execute_goal(&mut self, extra: u32) -> Outcome {
        let Some((key, words)) = self.state.spread_goal(extra as usize) else {
            return self.next();
        };
        self.charge_words(words);
        let procedure = self.around.code.goal_procedure(key);
        let (entry, inferences) = (procedure.entry, procedure.inferences);
        self.call(entry, inferences, key.functor.arity() as u32)
    }

    /// A failure within an attempt costs a jump, and the words of undoing the trail.
    #[inline(always)]
    pub(super) fn backtrack(&mut self) -> Outcome {
        let attempt = self.state.attempt;
        if attempt.otherwise != CodeAddress::NONE {
            self.charge(ticks(self.state.costs.jump));
            let words = self.state.untrail(attempt.tr);
            self.charge_many_words(words);
            (self.p, self.h) = (attempt.otherwise, attempt.h);
            self.state.end_attempt();
            return Outcome::Go;
        }
        self.charge(ticks(self.state.costs.failure()));
        self.p = self.state.alternative();
        if self.clock < 0 {
            self.state.clock = self.clock;
            self.state.postpone_deadline();
            self.clock = self.state.clock;
        }
        Outcome::Enter
    }

    #[inline(always)]
    pub(super) fn push_choice(
        &mut self,
        alternative: CodeAddress,
        saved: u32,
        h: Address,
        tr: Address,
    ) {
        self.state.push_choice(alternative, saved as usize, h, tr);
        let registers = self.state.b.plus(choice_point::SAVED);
        for reg in 0..saved {
            self.state
                .store(registers.plus(reg as usize), self.x(Reg(reg)));
            keep_scalar();
        }
    }

    #[inline(always)]
    fn restore(&mut self, saved: u32) {
        let words = self.state.restore();
        if words != 0 {
            self.note(Seen::TRAILED);
        }
        self.charge_many_words(words);
        self.h = self.state.h;
        let registers = self.state.b.plus(choice_point::SAVED);
        for reg in 0..saved {
            self.set_x(Reg(reg), self.state.load(registers.plus(reg as usize)));
            keep_scalar();
        }
    }

    #[inline(always)]
    pub(super) fn retry(&mut self, alternative: CodeAddress, saved: u32) {
        self.restore(saved);
        self.state.store(
            self.state.b.plus(choice_point::ALTERNATIVE),
            alternative.word(),
        );
    }

    #[inline(always)]
    pub(super) fn trust(&mut self, saved: u32) {
        self.restore(saved);
        self.state.set_choice(self.state.b0);
    }

    #[inline(always)]
    pub(super) fn cut(&mut self, level: Address) -> Outcome {
        if level > self.state.b {
            self.state.set_choice(level);
            if level > self.state.guarded_choice {
                return self.stop_after(Exit::GuardCut);
            }
        }
        self.next()
    }

    #[inline(always)]
    pub(super) fn soft_cut(&mut self, choice: Address) -> Outcome {
        if choice == self.state.b {
            self.state.set_choice(self.state.previous_choice(choice));
        } else {
            self.state.store(
                choice.plus(choice_point::ALTERNATIVE),
                self.around.code.discarded().word(),
            );
        }
        self.next()
    }

    #[inline(always)]
    pub(super) fn attempt(&mut self, otherwise: Label) -> Outcome {
        self.state.attempt.otherwise = self.p.follow(otherwise);
        (self.state.attempt.h, self.state.attempt.tr) = (self.h, self.state.tr);
        self.state.hb = State::TRAIL_ALL;
        self.next()
    }

    #[inline(always)]
    pub(super) fn commit(&mut self) -> Outcome {
        if self.state.attempt.otherwise == CodeAddress::NONE {
            return self.cut(self.state.previous_choice(self.state.attempt.choice));
        }
        self.state.end_attempt();
        self.next()
    }

    #[inline(always)]
    pub(super) fn neck(&mut self, alternative: Label, saved: u32) -> Outcome {
        // After an interrupt the attempt is a choice point already.
        let attempt = self.state.attempt;
        if attempt.otherwise != CodeAddress::NONE {
            self.state.attempt.otherwise = CodeAddress::NONE;
            self.push_choice(self.p.follow(alternative), saved, attempt.h, attempt.tr);
        }
        self.next()
    }
}
