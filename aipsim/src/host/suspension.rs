//! Suspends AIP code, so that the host can run other goals as if that code had called them.
//!
//! The frame of suspended code holds where it goes on, whether that is the entry of a predicate,
//! B0, the choice point of a suspended attempt, and then the number and value of each live register.

use super::{Memory, TrapCode};
use crate::{Cell, CodeAddress, CodeSpace, Reg, Resume, Tag};

/// The cells of the frame before the registers.
const HEADER: usize = 4;

impl Memory {
    /// Suspends at a call or a return, where only the first registers are live.
    pub fn suspend_call(&mut self, arguments: usize) {
        let registers = (0..arguments as u32).map(Reg);
        let saved = self.save(self.state.p, Resume::Enter, registers);
        self.push_any_frame(TrapCode::SUSPENDED, &saved);
    }

    /// Suspends in the middle of a clause.
    pub fn suspend_clause(&mut self, code: &mut CodeSpace) {
        let attempt = self.state.attempt;
        if attempt.otherwise != CodeAddress::NONE {
            // The other goals may fail, or leave choice points, so the attempt needs a real one.
            let saved = self.save_clause(code, attempt.otherwise);
            self.state.end_attempt();
            let marks = (attempt.h, attempt.tr);
            self.push_any_alternative(TrapCode::ATTEMPT_FAILED, &saved, 0, marks);
            self.state.attempt.choice = self.state.b;
        }
        let saved = self.save_clause(code, self.state.p);
        self.push_any_frame(TrapCode::SUSPENDED, &saved);
    }

    fn save_clause(&mut self, code: &mut CodeSpace, place: CodeAddress) -> Vec<Cell> {
        let site = code.site(place).expect("a place in a predicate's code");
        if site.framed {
            // The clause has saved CP, so CP is free to tell the collector which slots are live.
            self.state.cp = place;
        }
        self.save(place, Resume::Continue, site.live.registers.iter().copied())
    }

    fn save(&self, place: CodeAddress, how: Resume, live: impl Iterator<Item = Reg>) -> Vec<Cell> {
        let state = &*self.state;
        let header: [Cell; HEADER] = [
            // With this tag, the collector takes the address for an integer.
            Cell(place.word().0 | Tag::Integer as u64),
            Cell::integer((how == Resume::Enter).into()),
            Cell::level(state.b0),
            Cell::level(state.attempt.choice),
        ];
        let registers = live.flat_map(|reg| [Cell::integer(reg.0.into()), state.x[reg.0 as usize]]);
        header.into_iter().chain(registers).collect()
    }

    fn reload(&mut self, saved: &[Cell]) -> Resume {
        let state = &mut *self.state;
        state.p = CodeAddress::from_word(saved[0]);
        state.attempt.choice = saved[3].address();
        for pair in saved[HEADER..].chunks_exact(2) {
            state.x[pair[0].as_integer().unwrap_or(0) as usize] = pair[1];
        }
        if saved[1] == Cell::integer(1) {
            // A predicate that is only now entered must not cut what the other goals left open.
            state.b0 = state.b;
            Resume::Enter
        } else {
            state.b0 = saved[2].address();
            Resume::Continue
        }
    }

    /// Pops the frame of suspended code, which must be the current one. Tells how the AIP goes on.
    pub fn resume_suspended(&mut self) -> Resume {
        assert_eq!(self.continuation_trap(), Some(TrapCode::SUSPENDED));
        let saved = self.frame_cells().to_vec();
        self.state.deallocate();
        self.reload(&saved)
    }

    /// Backtracks into the newest choice point, which must be that of a suspended attempt.
    pub fn fail_attempt(&mut self) -> Resume {
        assert_eq!(self.newest_choice().trap(), Some(TrapCode::ATTEMPT_FAILED));
        let saved = self.newest_choice().cells().to_vec();
        let [] = self.pop_alternative();
        self.reload(&saved)
    }
}
