//! Suspends AIP code, so that the host can run other goals as if that code had called them.
//!
//! The frame of suspended code holds where it goes on, whether that is the entry of a predicate,
//! B0, the choice point of a suspended attempt, and then the number and value of each live register.

use super::{Memory, TrapCode};
use crate::memory::{choice_point, environment};
use crate::{Address, Cell, CodeAddress, CodeSpace, Reg, Resume, Tag};

/// The cells of the frame before the registers.
const HEADER: usize = 4;

impl Memory {
    /// Suspends at a call or a return, where only the first registers are live.
    pub fn suspend_call(&mut self, arguments: usize) {
        let registers = (0..arguments as u32).map(Reg);
        self.save(self.state.p, Resume::Enter, registers);
        self.push_saved(|memory, saved| memory.push_any_frame(TrapCode::SUSPENDED, saved));
    }

    /// Suspends in the middle of a clause.
    pub fn suspend_clause(&mut self, code: &mut CodeSpace) {
        let attempt = self.state.attempt;
        if attempt.otherwise != CodeAddress::NONE {
            // The other goals may fail, or leave choice points, so the attempt needs a real one.
            self.save_clause(code, attempt.otherwise);
            self.state.end_attempt();
            self.push_saved(|memory, saved| {
                let marks = (attempt.h, attempt.tr);
                memory.push_any_alternative(TrapCode::ATTEMPT_FAILED, saved, 0, marks);
            });
            self.state.attempt.choice = self.state.b;
        }
        self.save_clause(code, self.state.p);
        self.push_saved(|memory, saved| memory.push_any_frame(TrapCode::SUSPENDED, saved));
    }

    fn save_clause(&mut self, code: &mut CodeSpace, place: CodeAddress) {
        let site = code.site(place).expect("a place in a predicate's code");
        if site.framed {
            // The clause has saved CP, so CP is free to tell the collector which slots are live.
            self.state.cp = place;
        }
        self.save(place, Resume::Continue, site.live.registers.iter().copied());
    }

    #[inline]
    fn save(&mut self, place: CodeAddress, how: Resume, live: impl Iterator<Item = Reg>) {
        let state = &*self.state;
        let header: [Cell; HEADER] = [
            // With this tag, the collector takes the address for an integer.
            Cell(place.word().0 | Tag::Integer as u64),
            Cell::integer((how == Resume::Enter).into()),
            Cell::level(state.b0),
            Cell::level(state.attempt.choice),
        ];
        self.suspended.clear();
        self.suspended.extend(header);
        for reg in live {
            (self.suspended).extend([Cell::integer(reg.0.into()), state.x[reg.0 as usize]]);
        }
    }

    #[inline]
    fn push_saved(&mut self, push: impl FnOnce(&mut Memory, &[Cell])) {
        let saved = std::mem::take(&mut self.suspended);
        push(self, &saved);
        self.suspended = saved;
    }

    /// Loads the registers from the counted cells at an address, which may just have been popped.
    #[inline]
    fn reload(&mut self, count: Address) -> Resume {
        let (first, length) = (count.plus(1), self.counted(count).len());
        let state = &mut *self.state;
        let [place, is_entry, b0, choice] = [0, 1, 2, 3].map(|it| state.load(first.plus(it)));
        state.p = CodeAddress::from_word(place);
        state.attempt.choice = choice.address();
        for pair in (HEADER..length).step_by(2).map(|it| first.plus(it)) {
            let number = state.load(pair).as_integer().unwrap_or(0);
            state.x[number as usize] = state.load(pair.plus(1));
        }
        if is_entry == Cell::integer(1) {
            // A predicate that is only now entered must not cut what the other goals left open.
            state.b0 = state.b;
            Resume::Enter
        } else {
            state.b0 = b0.address();
            Resume::Continue
        }
    }

    /// Pops the frame of suspended code, which must be the current one. Tells how the AIP goes on.
    #[inline]
    pub fn resume_suspended(&mut self) -> Resume {
        assert!(
            self.continuation_trap() == Some(TrapCode::SUSPENDED)
                && self.frame_cells().len() >= HEADER
        );
        let saved = self.state.e.plus(environment::SLOTS);
        self.state.deallocate();
        self.reload(saved)
    }

    /// Backtracks into the newest choice point, which must be that of a suspended attempt.
    pub fn fail_attempt(&mut self) -> Resume {
        assert_eq!(self.newest_choice().trap(), Some(TrapCode::ATTEMPT_FAILED));
        let saved = self.state.b.plus(choice_point::SAVED);
        let [] = self.pop_alternative();
        self.reload(saved)
    }
}
