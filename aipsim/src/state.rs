//! The AIP's registers and counters, and its basic operations on memory.
//!
//! Nothing here checks an address, so none of it leaves the crate. The host goes through `host/`.

use std::mem::MaybeUninit;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use crate::memory::{Areas, VALUE_ENTRY, choice_point, environment};
use crate::{Address, AipCosts, Atom, Cell, CodeAddress, Dialect, Reg, Tag, Terms};

/// What the AIP has done.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[repr(C)]
pub struct AipCounters {
    pub cycles: u64,
    pub instructions: u64,
    pub inferences: u64,
    pub choicepoints: u64,
}

/// The running count, in one machine register: cycles in the high half and instructions in the low.
/// It starts short of the sign bit by the cycles until the deadline, and so turns negative there.
pub(crate) type Clock = i64;

/// What to add to the [`Clock`] for so many cycles.
#[inline(always)]
pub(crate) const fn ticks(cycles: u64) -> Clock {
    (cycles << 32) as Clock
}

/// Keeps a loop over a few registers from becoming a call of `memcpy`, which is slower here.
#[inline(always)]
pub(crate) fn keep_scalar() {
    std::sync::atomic::compiler_fence(std::sync::atomic::Ordering::SeqCst);
}

/// The shadow registers of an attempt.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub(crate) struct Attempt {
    /// Where a failure goes; [`CodeAddress::NONE`] outside an attempt.
    pub otherwise: CodeAddress,
    pub h: Address,
    pub tr: Address,
    /// The choice point that an interrupt has turned the attempt into, for `commit` to remove.
    pub choice: Address,
}

/// The registers, under Warren's names.
#[repr(C)]
pub(crate) struct State {
    pub p: CodeAddress,
    pub cp: CodeAddress,
    pub e: Address,
    pub b: Address,
    pub b0: Address,
    pub h: Address,
    /// H at the newest choice point; [`State::TRAIL_ALL`] during an attempt.
    pub hb: Address,
    pub tr: Address,
    /// The next argument to read, or [`State::WRITE_MODE`].
    pub s: Address,
    pub attempt: Attempt,
    /// A cut that removes this choice point stops the AIP.
    pub guarded_choice: Address,
    /// The call that most recently led to the host, for messages.
    pub caller: CodeAddress,
    /// Stops the AIP at the next call or return.
    pub attention: bool,
    /// Whether anything but a woken goal has asked for that.
    pub housekeeping: bool,
    /// The first free cell of the lasting area.
    pub lasting_top: Address,
    /// The lowest of the constant terms, which grow down from the end of the lasting area.
    pub constants: Address,
    pub clock: Clock,
    clock_start: Clock,
    pub counted: AipCounters,
    #[cfg(feature = "native")]
    pub native: crate::native::Shared,
    pub areas: Areas,
    pub costs: AipCosts,
    pub dialect: Dialect,
    /// Whether the host wants to know of each attribute that is set, and so sets them all itself.
    pub host_sets_attributes: bool,
    /// The attributed variables that have been bound since the host last looked.
    pub woken: Vec<Address>,
    /// The push-down list of unification and comparison.
    pub pending: Vec<crate::unify::Pairs>,
    /// The term that holds each global variable, by its name.
    pub globals: IndexMap<Atom, Cell, FxBuildHasher>,
    pub x: [Cell; Reg::COUNT],
}

impl State {
    pub const TRAIL_ALL: Address = Address(usize::MAX);
    pub const WRITE_MODE: Address = Address(0);
    pub const NO_GUARD: Address = Address(usize::MAX);
    /// From this many on, the cycles of one instruction are kept off the clock.
    pub const MANY_CYCLES: u64 = 1 << 24;

    pub fn new(areas: Areas, costs: AipCosts) -> Box<State> {
        let mut boxed: Box<MaybeUninit<State>> = Box::new_zeroed();
        let place = boxed.as_mut_ptr();
        // SAFETY: zero is a value of every field but the three collections, which are written here. The
        // register file is built in place since it would not fit on the Rust stack.
        let mut state = unsafe {
            (&raw mut (*place).woken).write(Vec::new());
            (&raw mut (*place).pending).write(Vec::new());
            (&raw mut (*place).globals).write(IndexMap::default());
            boxed.assume_init()
        };
        (state.areas, state.costs) = (areas, costs);
        (state.h, state.hb, state.tr) = (areas.heap, areas.heap, areas.trail);
        // A first choice point and environment that nothing returns to spare all tests for none.
        state.b = areas.trail.minus(choice_point::SAVED);
        (state.e, state.b0) = (state.b, state.b);
        state.store_address(state.b.plus(choice_point::HEAP), areas.heap);
        state.store_address(state.b.plus(choice_point::TRAIL), areas.trail);
        (state.lasting_top, state.constants) = (areas.lasting, areas.lasting_end);
        state.guarded_choice = State::NO_GUARD;
        state
    }

    /// The first choice point and environment, at which both chains end.
    #[inline(always)]
    pub fn stack_bottom(&self) -> Address {
        self.areas.trail.minus(choice_point::SAVED)
    }

    pub fn counters(&self) -> AipCounters {
        let running = self.clock.wrapping_sub(self.clock_start) as u64;
        AipCounters {
            cycles: self.counted.cycles + (running >> 32),
            instructions: self.counted.instructions + (running & u64::from(u32::MAX)),
            ..self.counted
        }
    }

    pub fn set_counters(&mut self, counters: AipCounters) {
        self.counted = counters;
        self.clock_start = self.clock;
    }

    /// Makes the AIP stop at the first call or return after so many more cycles.
    pub fn set_deadline(&mut self, cycles: u32) {
        self.counted = self.counters();
        self.clock = Clock::MIN.wrapping_sub(ticks(cycles.clamp(1, 1 << 30).into()));
        self.clock_start = self.clock;
    }

    /// What handling so many words adds to the clock. A cost so large that the clock could wrap
    /// goes straight to the total instead, and the AIP then stops at its next call or return.
    #[inline(always)]
    pub fn price_words(&mut self, words: u64) -> Clock {
        let cycles = words * self.costs.data_word;
        if cycles < State::MANY_CYCLES {
            return ticks(cycles);
        }
        self.counted.cycles += cycles;
        self.request_housekeeping();
        0
    }

    /// A long run of failures meets no call, and the clock must not wrap before one. So a failure
    /// past the deadline winds the clock back, and sets `attention`, which stops the next call.
    #[cold]
    pub fn postpone_deadline(&mut self) {
        self.set_deadline(u32::MAX);
        self.request_housekeeping();
    }

    #[inline(always)]
    pub fn request_housekeeping(&mut self) {
        (self.attention, self.housekeeping) = (true, true);
    }

    #[inline(always)]
    pub fn load(&self, address: Address) -> Cell {
        self.areas.load(address)
    }

    #[inline(always)]
    pub fn store(&mut self, address: Address, cell: Cell) {
        self.areas.store(address, cell);
    }

    #[inline(always)]
    pub fn load_address(&self, at: Address) -> Address {
        Address(self.load(at).0 as usize)
    }

    #[inline(always)]
    pub fn store_address(&mut self, at: Address, address: Address) {
        self.store(at, Cell(address.0 as u64));
    }

    #[inline(always)]
    pub fn load_code(&self, at: Address) -> CodeAddress {
        CodeAddress::from_word(self.load(at))
    }

    #[inline(always)]
    pub fn push_heap(&mut self, cell: Cell) {
        self.store(self.h, cell);
        self.h = self.h.plus(1);
    }

    #[inline(always)]
    pub fn new_variable(&mut self) -> Cell {
        let variable = Cell::reference(self.h);
        self.push_heap(variable);
        variable
    }

    #[inline(always)]
    pub fn on_stack(&self, address: Address) -> bool {
        address >= self.areas.stack_floor
    }

    #[inline(always)]
    pub fn is_lasting(&self, address: Address) -> bool {
        address < self.areas.heap
    }

    #[inline(always)]
    pub fn is_constant(&self, address: Address) -> bool {
        (self.constants..self.areas.heap).contains(&address)
    }

    /// Follows references, and adds the words read to `words`.
    #[inline(always)]
    pub fn deref_counting(&self, mut term: Cell, words: &mut u64) -> Cell {
        while term.is(Tag::Ref) {
            let next = self.load(Address(term.0 as usize));
            *words += 1;
            if next == term {
                break;
            }
            term = next;
        }
        term
    }

    /// Binds an unbound variable, and gives the number of words written.
    #[inline(always)]
    pub fn bind(&mut self, variable: Address, value: Cell) -> u64 {
        self.store(variable, value);
        if self.hb <= variable && variable < self.b {
            return 1;
        }
        self.push_trail(Cell::reference(variable));
        if self.is_lasting(variable) {
            self.wake(variable);
        }
        2
    }

    #[cold]
    fn wake(&mut self, variable: Address) {
        self.woken.push(variable);
        self.attention = true;
    }

    /// Overwrites a cell until backtracking restores it.
    #[inline(always)]
    pub fn assign(&mut self, address: Address, value: Cell) {
        if !(self.hb <= address && address < self.b) {
            self.push_trail(self.load(address));
            self.push_trail(Cell(address.0 as u64 | VALUE_ENTRY));
        }
        self.store(address, value);
    }

    #[inline(always)]
    pub fn push_trail(&mut self, entry: Cell) {
        self.store(self.tr, entry);
        self.tr = self.tr.plus(1);
    }

    /// Undoes the trail down to `mark`, and gives the words handled: two for each on the trail.
    #[inline(always)]
    pub fn untrail(&mut self, mark: Address) -> u64 {
        let (mut top, words) = (self.tr, 2 * self.tr.cells_from(mark) as u64);
        while top > mark {
            top = top.minus(1);
            let entry = self.load(top);
            if entry.0 & VALUE_ENTRY == 0 {
                self.store(Address(entry.0 as usize), entry);
            } else {
                top = top.minus(1);
                self.store(entry.address(), self.load(top));
            }
        }
        self.tr = mark;
        words
    }

    /// The lowest address of the stack that is in use.
    #[inline(always)]
    pub fn stack_top(&self) -> Address {
        self.e.min(self.b)
    }

    /// Pushes an environment whose slots are not yet set.
    #[inline(always)]
    pub fn allocate(&mut self, slots: usize) {
        let frame = self.stack_top().minus(environment::SLOTS + slots);
        self.store_address(frame.plus(environment::PARENT), self.e);
        self.store(frame.plus(environment::CONTINUATION), self.cp.word());
        self.e = frame;
    }

    #[inline(always)]
    pub fn deallocate(&mut self) {
        self.cp = self.load_code(self.e.plus(environment::CONTINUATION));
        self.e = self.load_address(self.e.plus(environment::PARENT));
    }

    /// Pushes a choice point that restores `h` and `tr`, with room for `saved` cells.
    #[inline(always)]
    pub fn push_choice(&mut self, alternative: CodeAddress, saved: usize, h: Address, tr: Address) {
        let choice = self.stack_top().minus(choice_point::SAVED + saved);
        self.store(choice.plus(choice_point::ALTERNATIVE), alternative.word());
        self.store_address(choice.plus(choice_point::PREVIOUS), self.b);
        self.store_address(choice.plus(choice_point::ENVIRONMENT), self.e);
        self.store(choice.plus(choice_point::CONTINUATION), self.cp.word());
        self.store_address(choice.plus(choice_point::HEAP), h);
        self.store_address(choice.plus(choice_point::TRAIL), tr);
        (self.b, self.hb) = (choice, h);
        self.counted.choicepoints += 1;
    }

    /// Restores E, CP, H, B0 and the bindings from the newest choice point, which stays. Gives the
    /// words that undoing the trail handled.
    #[inline(always)]
    pub fn restore(&mut self) -> u64 {
        self.e = self.load_address(self.b.plus(choice_point::ENVIRONMENT));
        self.cp = self.load_code(self.b.plus(choice_point::CONTINUATION));
        self.h = self.load_address(self.b.plus(choice_point::HEAP));
        self.b0 = self.previous_choice(self.b);
        self.untrail(self.load_address(self.b.plus(choice_point::TRAIL)))
    }

    /// Where a failure goes outside an attempt.
    #[inline(always)]
    pub fn alternative(&self) -> CodeAddress {
        self.load_code(self.b.plus(choice_point::ALTERNATIVE))
    }

    #[inline(always)]
    pub fn previous_choice(&self, choice: Address) -> Address {
        self.load_address(choice.plus(choice_point::PREVIOUS))
    }

    /// Makes `choice` the newest choice point.
    #[inline(always)]
    pub fn set_choice(&mut self, choice: Address) {
        self.b = choice;
        self.hb = self.load_address(choice.plus(choice_point::HEAP));
    }

    /// Leaves an attempt, if one is under way, and keeps its bindings.
    #[inline(always)]
    pub fn end_attempt(&mut self) {
        self.attempt.otherwise = CodeAddress::NONE;
        self.set_choice(self.b);
    }
}

impl Cell {
    /// A choice point as a cut level, which looks like an integer to the collector.
    #[inline(always)]
    pub const fn level(choice: Address) -> Cell {
        Cell::pointer(Tag::Integer, choice)
    }
}

impl Terms for State {
    #[inline(always)]
    fn cells(&self, address: Address, count: usize) -> &[Cell] {
        self.areas.cells(address, count)
    }

    #[inline(always)]
    fn deref(&self, term: Cell) -> Cell {
        self.deref_counting(term, &mut 0)
    }

    fn variable_number(&self, variable: Cell) -> usize {
        // Each area numbers its variables from where it starts to grow, so that the numbers stay
        // short and do not depend on the memory limit.
        match variable.address() {
            at if self.is_lasting(at) => at.cells_from(self.areas.lasting) * 3 + 1,
            at if self.on_stack(at) => self.areas.trail.cells_from(at) * 3 + 2,
            at => at.cells_from(self.areas.heap) * 3,
        }
    }
}
