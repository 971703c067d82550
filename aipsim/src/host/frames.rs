//! The host's frames and choice points, on the stack that it shares with the AIP.
//!
//! Their code address is a trap: an instruction at which the AIP stops and hands over to the host.
//! Each holds a count and then that many terms, all of which the collector takes for live.

use super::Memory;
use crate::link::Op;
use crate::memory::{choice_point, environment};
use crate::state::State;
use crate::{Address, Cell, CodeAddress, CodeSpace, Instr, Linked, ProcedureId, Terms};

/// The number by which the host knows one of its continuations or alternatives.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TrapCode(pub u8);

impl TrapCode {
    pub const COUNT: usize = 32;
    /// The continuation of AIP code that has been suspended. See [`Memory::resume_suspended`].
    pub const SUSPENDED: TrapCode = TrapCode(0);
    /// The alternative of an attempt that has been suspended. See [`Memory::fail_attempt`].
    pub const ATTEMPT_FAILED: TrapCode = TrapCode(1);

    /// The frames of these two traps hold code addresses, so the host may not write them.
    #[inline(always)]
    fn refuse_reserved(self) {
        assert!(self != TrapCode::SUSPENDED && self != TrapCode::ATTEMPT_FAILED);
    }
}

pub(super) fn trap_instructions() -> Box<[Op]> {
    let trap = |code: u32| Op::new(Instr::Trap { code }, 0);
    (0..TrapCode::COUNT as u32).map(trap).collect()
}

/// A choice point that is on the stack.
#[derive(Clone, Copy)]
pub struct Choice<'a> {
    pub(super) memory: &'a Memory,
    pub(super) address: Address,
}

impl<'a> Choice<'a> {
    /// What a cut goes back to that keeps this choice point. Newer ones have lower levels.
    #[inline(always)]
    pub fn level(self) -> Address {
        self.address
    }

    #[inline(always)]
    pub fn alternative(self) -> CodeAddress {
        let place = self.address.plus(choice_point::ALTERNATIVE);
        self.memory.state.load_code(place)
    }

    /// The trap that is its alternative, unless AIP code is.
    #[inline(always)]
    pub fn trap(self) -> Option<TrapCode> {
        self.memory.trap_at(self.alternative())
    }

    /// The terms that a choice point of the host's holds.
    #[inline(always)]
    pub fn cells(self) -> &'a [Cell] {
        assert!(self.trap().is_some());
        self.memory.counted(self.address.plus(choice_point::SAVED))
    }

    /// The frame that it goes back to.
    #[inline(always)]
    pub fn frame(self) -> Address {
        let place = self.address.plus(choice_point::ENVIRONMENT);
        self.memory.state.load_address(place)
    }

    /// The continuation that it goes back to.
    #[inline(always)]
    pub fn continuation(self) -> CodeAddress {
        let place = self.address.plus(choice_point::CONTINUATION);
        self.memory.state.load_code(place)
    }

    /// The terms of the frame that it goes back to, which must be the host's.
    pub fn frame_cells(self) -> &'a [Cell] {
        assert!(self.memory.trap_at(self.continuation()).is_some());
        self.memory.counted(self.frame().plus(environment::SLOTS))
    }
}

impl Memory {
    #[inline(always)]
    pub(super) fn trap_address(&self, trap: TrapCode) -> CodeAddress {
        CodeAddress::of(&self.traps[usize::from(trap.0)])
    }

    /// The trap at an address, unless AIP code is there.
    #[inline(always)]
    pub fn trap_at(&self, address: CodeAddress) -> Option<TrapCode> {
        let position = address.position_in(&self.traps)?;
        Some(TrapCode(position as u8))
    }

    /// The trap that is the continuation, unless AIP code is.
    #[inline(always)]
    pub fn continuation_trap(&self) -> Option<TrapCode> {
        self.trap_at(self.state.cp)
    }

    /// The cells that follow a count.
    #[inline(always)]
    pub(super) fn counted(&self, start: Address) -> &[Cell] {
        let count = self.state.load(start).as_integer().unwrap_or(0);
        self.state.cells(start.plus(1), count as usize)
    }

    /// Writes a count, then `cells`, and then the first registers.
    #[inline(always)]
    fn store_counted(&mut self, start: Address, cells: &[Cell], registers: usize) {
        let count = Cell::integer((cells.len() + registers) as i64);
        self.state.store(start, count);
        for (offset, &cell) in cells.iter().enumerate() {
            self.state.store(start.plus(1 + offset), self.admit(cell));
        }
        for number in 0..registers {
            let place = start.plus(1 + cells.len() + number);
            self.state.store(place, self.state.x[number]);
        }
    }

    /// The host's deadlines keep the stack within its area, as the AIP's do. This makes sure of it.
    #[inline(always)]
    pub(super) fn check_stack_room(&self, cells: usize) {
        let room = self.state.stack_top().cells_from(self.areas().stack_floor);
        assert!(room > choice_point::SAVED + cells, "the stack is full");
    }

    /// Makes a trap the continuation, with a frame of `cells`.
    #[inline(always)]
    pub fn push_frame(&mut self, trap: TrapCode, cells: &[Cell]) {
        trap.refuse_reserved();
        self.push_any_frame(trap, cells);
    }

    #[inline(always)]
    pub(super) fn push_any_frame(&mut self, trap: TrapCode, cells: &[Cell]) {
        self.check_stack_room(cells.len());
        self.state.allocate(1 + cells.len());
        self.store_counted(self.state.e.plus(environment::SLOTS), cells, 0);
        self.state.cp = self.trap_address(trap);
    }

    /// The current frame.
    #[inline(always)]
    pub fn frame(&self) -> Address {
        self.state.e
    }

    /// The terms of the current frame, which must be the host's.
    #[inline(always)]
    pub fn frame_cells(&self) -> &[Cell] {
        assert!(self.continuation_trap().is_some() && self.state.e != self.state.stack_bottom());
        self.counted(self.state.e.plus(environment::SLOTS))
    }

    /// Pops the current frame, which must be the host's, and gives its first terms.
    #[inline(always)]
    pub fn pop_frame<const N: usize>(&mut self) -> [Cell; N] {
        let cells = *self.frame_cells().first_chunk().expect("a larger frame");
        self.state.deallocate();
        cells
    }

    /// Replaces a term of the current frame by a constant, until backtracking.
    #[inline]
    pub fn assign_frame_cell(&mut self, position: usize, constant: Cell) {
        self.continuation_trap()
            .expect("a frame of the host's")
            .refuse_reserved();
        assert!(position < self.frame_cells().len() && !constant.is_pointer());
        let place = self.state.e.plus(environment::SLOTS + 1 + position);
        self.state.assign(place, self.admit(constant));
    }

    /// Pushes a choice point whose alternative is a trap. It holds `cells`, and after them the
    /// values of so many registers.
    #[inline(always)]
    pub fn push_alternative(&mut self, trap: TrapCode, cells: &[Cell], registers: usize) {
        trap.refuse_reserved();
        self.push_any_alternative(trap, cells, registers, (self.state.h, self.state.tr));
    }

    #[inline(always)]
    pub(super) fn push_any_alternative(
        &mut self,
        trap: TrapCode,
        cells: &[Cell],
        registers: usize,
        (h, tr): (Address, Address),
    ) {
        let (alternative, count) = (self.trap_address(trap), cells.len() + registers);
        self.check_stack_room(count);
        self.state.push_choice(alternative, 1 + count, h, tr);
        self.store_counted(self.state.b.plus(choice_point::SAVED), cells, registers);
    }

    /// The level of the newest choice point.
    #[inline(always)]
    pub fn level(&self) -> Address {
        self.state.b
    }

    /// The level of the choice point that is next older than the one at a level.
    pub fn level_before(&self, level: Address) -> Address {
        assert!((self.state.b..self.state.stack_bottom()).contains(&level));
        self.cells(level.plus(choice_point::PREVIOUS), 1)[0].address()
    }

    /// Whether there is no choice point, and so no query.
    #[inline(always)]
    pub fn is_idle(&self) -> bool {
        self.state.b == self.state.stack_bottom()
    }

    #[inline(always)]
    pub fn newest_choice(&self) -> Choice<'_> {
        Choice {
            memory: self,
            address: self.state.b,
        }
    }

    /// Every choice point, newest first.
    pub fn choices(&self) -> impl Iterator<Item = Choice<'_>> {
        let state = &*self.state;
        std::iter::successors(Some(state.b), |&choice| Some(state.previous_choice(choice)))
            .take_while(|&choice| choice != state.stack_bottom())
            .map(|address| Choice {
                memory: self,
                address,
            })
    }

    /// Goes back to the state of the newest choice point, which stays.
    #[inline(always)]
    pub fn restore(&mut self) {
        assert!(!self.is_idle());
        self.state.restore();
    }

    /// Goes back to the state of the newest choice point, which stays. Gives its first terms, and
    /// reloads the registers that it holds after them.
    #[inline(always)]
    pub fn retry<const N: usize>(&mut self) -> [Cell; N] {
        assert!(!self.is_idle());
        let parts = self.newest_choice().cells().split_first_chunk();
        let (&header, registers) = parts.expect("a larger choice point");
        let first = self.state.b.plus(choice_point::SAVED + 1 + N);
        for number in 0..registers.len() {
            self.state.x[number] = self.state.load(first.plus(number));
        }
        self.state.restore();
        header
    }

    /// Overwrites terms of the newest choice point, from a position on, with small integers.
    #[inline(always)]
    pub fn update_choice(&mut self, position: usize, integers: &[i64]) {
        let choice = self.newest_choice();
        choice.trap().expect("the host's choice").refuse_reserved();
        assert!(position + integers.len() <= choice.cells().len());
        let first = self.state.b.plus(choice_point::SAVED + 1 + position);
        for (offset, &integer) in integers.iter().enumerate() {
            self.state.store(first.plus(offset), Cell::integer(integer));
        }
    }

    /// The level that is left when the newest choice point has gone.
    #[inline(always)]
    pub fn previous_level(&self) -> Address {
        assert!(!self.is_idle());
        self.state.previous_choice(self.state.b)
    }

    /// Removes the newest choice point, and undoes nothing.
    #[inline(always)]
    pub fn drop_choice(&mut self) {
        self.state.set_choice(self.previous_level());
    }

    /// Goes back to the state of the newest choice point, pops it, and gives its first terms.
    #[inline(always)]
    pub fn pop_alternative<const N: usize>(&mut self) -> [Cell; N] {
        let cells = self.newest_choice().cells().first_chunk();
        let cells = *cells.expect("a larger choice point");
        self.restore();
        self.drop_choice();
        cells
    }

    /// Removes the choice points that are newer than a level. Tells whether the guarded one was
    /// among them.
    #[inline]
    pub fn cut(&mut self, level: Address) -> bool {
        let state = &mut *self.state;
        // Following the chain cannot go astray whatever the level is, and each step is paid for by
        // the choice point that it removes.
        let (mut choice, level) = (state.b, level.min(state.stack_bottom()));
        while choice < level {
            choice = state.previous_choice(choice);
        }
        state.set_choice(choice);
        choice > state.guarded_choice
    }

    /// Has backtracking pass over a choice point, which newer ones keep on the stack.
    pub fn disable_choice(&mut self, level: Address, code: &CodeSpace) {
        assert!((self.state.b..self.state.stack_bottom()).contains(&level));
        let place = level.plus(choice_point::ALTERNATIVE);
        let alternative = CodeAddress::from_word(self.cells(place, 1)[0]);
        if self.trap_at(alternative).is_some() || code.unit(alternative).is_some() {
            self.state.store(place, code.discarded().word());
        }
    }

    /// Has the AIP stop when a cut removes the choice point at a level.
    pub fn guard_choice(&mut self, level: Option<Address>) {
        self.state.guarded_choice = level.unwrap_or(State::NO_GUARD);
    }

    /// Leaves an attempt, if one is under way, and forgets the goals that were waiting to wake.
    pub fn abandon_clause(&mut self) {
        self.state.end_attempt();
        self.state.woken.clear();
    }

    /// Gives up the continuation, which an error may have left in the middle of a clause, where the
    /// collector could not tell which slots are live. Only a failure may lead on from here.
    pub fn drop_continuation(&mut self) {
        self.state.e = self.state.stack_bottom();
    }

    /// Points P at the start of a predicate's code, whose arguments are in the registers.
    #[inline(always)]
    pub fn enter(&mut self, code: &Linked) {
        (self.state.p, self.state.b0) = (code.entry(), self.state.b);
    }

    /// Calls a procedure as the AIP would, if it has AIP code. Tells whether it has.
    #[inline(always)]
    pub fn enter_procedure(&mut self, code: &CodeSpace, id: ProcedureId) -> bool {
        let Some(procedure) = code.with_code(id) else {
            return false;
        };
        self.state.counted.inferences += procedure.inferences;
        (self.state.p, self.state.b0) = (procedure.entry, self.state.b);
        true
    }

    /// Calls a procedure as the AIP would, whichever side runs it.
    #[inline(always)]
    pub fn call_procedure(&mut self, code: &CodeSpace, id: ProcedureId) {
        let procedure = &code.procedures[id.0 as usize];
        self.state.counted.inferences += procedure.inferences;
        (self.state.p, self.state.b0) = (procedure.entry, self.state.b);
    }

    /// Points P at the continuation.
    #[inline(always)]
    pub fn proceed(&mut self) {
        self.state.p = self.state.cp;
    }

    /// Forgets where the AIP has been, so that no error is blamed on that code.
    pub fn forget_place(&mut self) {
        self.state.p = self.trap_address(TrapCode::SUSPENDED);
        self.state.caller = CodeAddress::NONE;
    }
}
