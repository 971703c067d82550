//! The host's frames and choice points. Each holds a count and then that many terms, all live.

use aipsim::{Address, Atom, Cell, CodeAddress, Instr, Tag, Terms, choice_point, environment};

use super::Goal;
use crate::Machine;

/// A continuation or an alternative that the host runs. The brackets list what its frame holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Trap {
    /// A query has an answer. \[its variables\]
    Answer,
    /// The second goal of a conjunction. \[goal\]
    Conjunction,
    /// A condition has succeeded. \[goal, the choice point of its else branch\]
    Then,
    /// The same for `*->`.
    SoftThen,
    /// The goal of `catch/3` has succeeded. \[a variable that is bound from then on\]
    LeaveCatch,
    /// The goal of `setup_call_cleanup/3` has succeeded. \[its choice point\]
    LeaveCleanup,
    /// The goal of `findall/3` has an answer. \[template\]
    Collect,
    /// Woken goals have run, and AIP code goes on. \[see `interrupts.rs`\]
    Resume,

    /// Alternative: a query has no more answers.
    Exhausted,
    /// Alternative: another branch. \[goal\]
    Else,
    /// Alternative: more clauses. \[see `resolution.rs`\]
    Clauses,
    /// Alternative: another solution of a builtin. \[function, procedure, its state\]
    Retry,
    /// Alternative: `catch/3`. \[catcher, recovery, module\]
    Catch,
    /// Alternative: `setup_call_cleanup/3`.
    Cleanup,
    /// Alternative: `findall/3` has all answers. \[list, tail\]
    Collected,
    /// Alternative: an interrupted attempt has failed. \[as for `Resume`\]
    AttemptFailed,
}

impl Trap {
    pub const ALL: [Trap; 16] = [
        Trap::Answer,
        Trap::Conjunction,
        Trap::Then,
        Trap::SoftThen,
        Trap::LeaveCatch,
        Trap::LeaveCleanup,
        Trap::Collect,
        Trap::Resume,
        Trap::Exhausted,
        Trap::Else,
        Trap::Clauses,
        Trap::Retry,
        Trap::Catch,
        Trap::Cleanup,
        Trap::Collected,
        Trap::AttemptFailed,
    ];

    pub fn is_alternative(self) -> bool {
        self as u8 >= Trap::Exhausted as u8
    }

    /// The trap at an address, unless AIP code is there.
    #[inline(always)]
    pub fn at(address: CodeAddress) -> Option<Trap> {
        match address.instr() {
            Instr::Trap { code } => Some(Trap::ALL[code as usize]),
            _ => None,
        }
    }
}

impl Goal {
    #[inline(always)]
    pub(super) fn cells(self) -> [Cell; 3] {
        [self.term, Cell::level(self.level), self.module.into()]
    }

    #[inline(always)]
    pub(super) fn from_cells([term, level, module]: [Cell; 3]) -> Goal {
        Goal {
            term,
            level: level.address(),
            module: module.as_atom().unwrap_or(Atom::USER),
        }
    }
}

/// A code address in a form that the collector takes for an integer.
pub(super) fn code_cell(address: CodeAddress) -> Cell {
    Cell(address.word().0 | Tag::Integer as u64)
}

impl Machine {
    #[inline(always)]
    fn store_counted(&mut self, start: Address, cells: &[Cell]) {
        self.aip
            .state
            .store(start, Cell::integer(cells.len() as i64));
        for (offset, &cell) in cells.iter().enumerate() {
            self.aip.state.store(start.plus(1 + offset), cell);
        }
    }

    /// The cells that follow a count.
    #[inline(always)]
    pub(crate) fn counted(&self, start: Address) -> &[Cell] {
        let count = self.aip.state.load(start).as_integer().unwrap_or(0);
        self.cells(start.plus(1), count as usize)
    }

    /// Makes `trap` the continuation, with a frame of `cells`.
    #[inline(always)]
    pub(crate) fn push_frame(&mut self, trap: Trap, cells: &[Cell]) {
        self.aip.state.allocate(1 + cells.len());
        self.store_counted(self.aip.state.e.plus(environment::SLOTS), cells);
        self.aip.state.cp = self.control.traps[trap as usize];
    }

    /// Pops the current frame, and gives its first cells.
    #[inline(always)]
    pub(super) fn pop_frame<const N: usize>(&mut self) -> [Cell; N] {
        let cells = self.frame_cells();
        self.aip.state.deallocate();
        cells
    }

    #[inline(always)]
    pub(super) fn frame_cells<const N: usize>(&self) -> [Cell; N] {
        let first = self.aip.state.e.plus(environment::SLOTS + 1);
        std::array::from_fn(|offset| self.aip.state.load(first.plus(offset)))
    }

    #[inline(always)]
    pub(crate) fn push_alternative(&mut self, trap: Trap, cells: &[Cell]) {
        self.push_alternative_at(trap, cells, self.aip.state.h, self.aip.state.tr);
    }

    #[inline(always)]
    pub(super) fn push_alternative_at(
        &mut self,
        trap: Trap,
        cells: &[Cell],
        h: Address,
        tr: Address,
    ) {
        self.aip
            .state
            .push_choice(self.control.traps[trap as usize], 1 + cells.len(), h, tr);
        self.store_counted(self.aip.state.b.plus(choice_point::SAVED), cells);
    }

    #[inline(always)]
    pub(crate) fn choice_cells(&self, choice: Address) -> &[Cell] {
        self.counted(choice.plus(choice_point::SAVED))
    }

    #[inline(always)]
    pub(crate) fn alternative(&self, choice: Address) -> CodeAddress {
        self.aip
            .state
            .load_code(choice.plus(choice_point::ALTERNATIVE))
    }

    /// Goes back to the state of the newest choice point, pops it, and gives its first cells.
    #[inline(always)]
    pub(super) fn pop_alternative<const N: usize>(&mut self) -> [Cell; N] {
        let state = &mut *self.aip.state;
        let first = state.b.plus(choice_point::SAVED + 1);
        state.restore();
        state.set_choice(state.b0);
        std::array::from_fn(|offset| state.load(first.plus(offset)))
    }

    /// Every choice point, newest first.
    pub(crate) fn choices(&self) -> impl Iterator<Item = Address> {
        let state = &*self.aip.state;
        std::iter::successors(Some(state.b), |&choice| Some(state.previous_choice(choice)))
            .take_while(|&choice| choice != state.stack_bottom())
    }
}
