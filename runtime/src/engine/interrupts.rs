//! Runs goals between two steps of a computation: woken goals, and cleanups after a cut.
//!
//! Interrupted AIP code is saved in a frame: where it goes on, how, B0, the choice point of an
//! interrupted attempt, and then the number and the value of each live register.

use aipsim::{Atom, Cell, CodeAddress, Reg, Resume, choice_point, environment};

use super::frames::code_cell;
use super::{Goal, Next, Trap};
use crate::Machine;

const HEADER: usize = 4;

impl Machine {
    /// Counts a step of the host, and tells whether it should pause before it.
    #[inline(always)]
    pub(super) fn needs_attention(&mut self) -> bool {
        self.aip.state.attention | self.host_step_is_due()
    }

    /// The conjunction of the goals that are waiting to run.
    fn take_waiting_goals(&mut self) -> Option<Goal> {
        let mut goals = std::mem::take(&mut self.control.due);
        if !self.aip.state.woken.is_empty() {
            goals.extend(self.take_woken_goals());
        }
        let term = goals
            .into_iter()
            .rev()
            .reduce(|rest, goal| self.compound(Atom::COMMA, &[goal, rest]))?;
        Some(Goal {
            term,
            level: self.aip.state.b,
            module: Atom::SYSTEM,
        })
    }

    /// Does what is due before the host solves a goal or, if there is none, returns.
    #[cold]
    pub(super) fn attend_before(&mut self, goal: Option<Goal>) -> Next {
        self.aip.state.attention = false;
        if let Some(goal) = goal {
            self.push_frame(Trap::Conjunction, &goal.cells());
        }
        if let Err(error) = self.housekeeping(0) {
            return self.raise(error, None);
        }
        self.take_waiting_goals().map_or(Next::Proceed, Next::Solve)
    }

    /// Does what is due at a call or a return on the AIP. `None` lets it go on.
    pub(super) fn poll(&mut self, arguments: u32) -> Option<Next> {
        self.aip.state.attention = false;
        if let Err(error) = self.housekeeping(arguments as usize) {
            return Some(self.raise(error, None));
        }
        let goal = self.take_waiting_goals()?;
        let saved = self.save_aip(self.aip.state.p, Resume::Enter, (0..arguments).map(Reg));
        self.push_frame(Trap::Resume, &saved);
        Some(Next::Solve(goal))
    }

    /// Runs the waiting goals in the middle of a clause. `None` lets the AIP go on.
    pub(super) fn interrupt_clause(&mut self) -> Option<Next> {
        self.note_cut_cleanups();
        let goal = self.take_waiting_goals()?;
        let attempt = self.aip.state.attempt;
        if attempt.otherwise != CodeAddress::NONE {
            // A woken goal may fail, or leave choice points, so the attempt needs a real one.
            let saved = self.save_clause(attempt.otherwise);
            self.aip.state.end_attempt();
            self.push_alternative_at(Trap::AttemptFailed, &saved, attempt.h, attempt.tr);
            self.aip.state.attempt.choice = self.aip.state.b;
        }
        let saved = self.save_clause(self.aip.state.p);
        self.push_frame(Trap::Resume, &saved);
        Some(Next::Solve(goal))
    }

    fn save_clause(&mut self, place: CodeAddress) -> Vec<Cell> {
        let site = self
            .aip
            .code
            .site(place)
            .expect("interrupts come from a predicate's code");
        if site.framed {
            // The clause has saved CP, so CP is free to tell the collector which slots are live.
            self.aip.state.cp = place;
        }
        self.save_aip(place, Resume::Continue, site.live.registers.iter().copied())
    }

    fn save_aip(
        &self,
        place: CodeAddress,
        resume: Resume,
        registers: impl Iterator<Item = Reg>,
    ) -> Vec<Cell> {
        let state = &*self.aip.state;
        let entering = Cell::integer((resume == Resume::Enter).into());
        let header: [Cell; HEADER] = [
            code_cell(place),
            entering,
            Cell::level(state.b0),
            Cell::level(state.attempt.choice),
        ];
        let registers =
            registers.flat_map(|reg| [Cell::integer(reg.0.into()), state.x[reg.0 as usize]]);
        header.into_iter().chain(registers).collect()
    }

    fn restore_aip(&mut self, saved: &[Cell]) -> Next {
        let state = &mut *self.aip.state;
        let entering = saved[1] == Cell::integer(1);
        state.p = CodeAddress::from_word(saved[0]);
        // A predicate that is only now entered must not cut what the woken goals left open.
        state.b0 = if entering {
            state.b
        } else {
            saved[2].address()
        };
        state.attempt.choice = saved[3].address();
        for pair in saved[HEADER..].chunks_exact(2) {
            state.x[pair[0].as_integer().unwrap_or(0) as usize] = pair[1];
        }
        Next::Aip(if entering {
            Resume::Enter
        } else {
            Resume::Continue
        })
    }

    pub(super) fn resume_aip(&mut self) -> Next {
        let saved = self
            .counted(self.aip.state.e.plus(environment::SLOTS))
            .to_vec();
        self.aip.state.deallocate();
        self.restore_aip(&saved)
    }

    pub(super) fn fail_attempt(&mut self) -> Next {
        let saved = self
            .counted(self.aip.state.b.plus(choice_point::SAVED))
            .to_vec();
        let [] = self.pop_alternative();
        self.restore_aip(&saved)
    }
}
