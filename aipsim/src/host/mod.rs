//! The AIP's memory and registers, as the host may use them.
//!
//! The AIP reads and writes through [`State`], which checks nothing and is private to this crate.
//! The host gets a [`Memory`], which has no raw load or store:
//!
//! - Every address that the host hands in is checked against the areas. A bad one is a bug of the
//!   host's, and panics.
//! - The heap grows only through a [`Writer`], which a reservation hands out.
//! - Frames, choice points and the trail change only by whole operations, which keep their chains
//!   intact. No code address can be made from an integer.
//!
//! Three things are still taken on trust: that a cell is a term of this memory which has been kept as
//! a root across any collection, that the pointers of a record lead to its own terms, and that linked
//! code is what the compiler or a checker vouches for.

mod collector;
mod constants;
mod continuations;
mod copy;
mod fields;
mod frames;
mod inspect;
mod lasting;
mod resolve;
mod suspension;
mod writer;

use std::cmp::Ordering;
use std::io;

pub use continuations::Return;
pub use copy::Sharing;
pub use frames::{Choice, TrapCode};
pub use inspect::{Frame, Registers};
pub use lasting::Attributed;
pub use resolve::Resolver;
pub use writer::{Instance, Writer};

use crate::link::Op;
use crate::memory::{Mapping, choice_point};
use crate::state::{State, ticks};
use crate::{Address, AipCosts, AipCounters, Areas, Atoms, Capacity, Cell, Tag, Terms};

/// The areas of memory, and the registers that point into them.
pub struct Memory {
    pub(crate) state: Box<State>,
    /// The instruction of each trap, by its code.
    traps: Box<[Op]>,
    /// The variables that a copy has marked. Only the storage is kept between copies.
    marked: Vec<Address>,
    /// The frame of suspended code, on its way to or from the stack. Only the storage is kept.
    suspended: Vec<Cell>,
    mapping: Mapping,
    /// The bytes from the start of the lasting area to the end of the heap.
    term_bytes: usize,
    /// The variables of the clause that a [`Resolver`] works on.
    values: Box<[Cell; Resolver::MAX_CELLS]>,
}

/// There is no room for what was asked: in an area, or in the memory that the system grants.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct NoRoom;

/// The state to go back to after bindings that were only tried out.
#[must_use = "a trial must be undone"]
pub struct Trial {
    b: Address,
    h: Address,
    hb: Address,
    tr: Address,
    woken: usize,
}

/// How many cells each area has in use.
#[derive(Clone, Copy, Debug)]
pub struct Usage {
    pub lasting: usize,
    pub heap: usize,
    pub stack: usize,
    pub trail: usize,
}

#[cold]
#[inline(never)]
fn foreign(address: Address) -> ! {
    panic!("{address:?} is outside the AIP's memory")
}

impl Terms for Memory {
    #[inline(always)]
    fn cells(&self, address: Address, count: usize) -> &[Cell] {
        if !self.state.areas.hold(address, count) {
            foreign(address);
        }
        self.state.cells(address, count)
    }

    #[inline(always)]
    fn deref(&self, term: Cell) -> Cell {
        // Whatever the memory itself refers to has been checked on its way in.
        if term.is(Tag::Ref) && !self.state.areas.hold(term.address(), 1) {
            foreign(term.address());
        }
        self.state.deref(term)
    }

    fn variable_number(&self, variable: Cell) -> usize {
        self.state.variable_number(variable)
    }
}

impl Memory {
    /// Fails if the system refuses the address space.
    pub fn new(capacity: Capacity, costs: AipCosts) -> io::Result<Memory> {
        let mapping = Mapping::reserve(capacity)?;
        let mut memory = Memory {
            state: State::new(mapping.areas, costs),
            traps: frames::trap_instructions(),
            marked: Vec::new(),
            suspended: Vec::new(),
            term_bytes: mapping.areas.heap_end.0 - mapping.areas.lasting.0,
            mapping,
            values: Box::new([Cell::NIL; Resolver::MAX_CELLS]),
        };
        memory.forget_place();
        // Even with no query, returning and failing must lead to an instruction.
        let (nowhere, state) = (memory.state.p, &mut *memory.state);
        state.cp = nowhere;
        for field in [choice_point::ALTERNATIVE, choice_point::CONTINUATION] {
            state.store(state.b.plus(field), nowhere.word());
        }
        Ok(memory)
    }

    /// Checks a cell that is about to be kept in a register or in memory.
    #[inline(always)]
    fn admit(&self, term: Cell) -> Cell {
        let is_term = if term.is_pointer() {
            self.state.areas.hold(term.address(), 1)
        } else {
            term.is(Tag::Atom) || term.is(Tag::Integer)
        };
        if !is_term {
            foreign(term.address());
        }
        term
    }

    #[inline(always)]
    pub fn areas(&self) -> &Areas {
        &self.state.areas
    }

    /// H, the first free cell of the heap.
    #[inline(always)]
    pub fn heap_top(&self) -> Address {
        self.state.h
    }

    #[inline]
    pub fn usage(&self) -> Usage {
        let (state, areas) = (&*self.state, &self.state.areas);
        Usage {
            lasting: self.state.lasting_top.cells_from(areas.lasting),
            heap: state.h.cells_from(areas.heap),
            stack: areas.trail.cells_from(state.stack_top()),
            trail: state.tr.cells_from(areas.trail),
        }
    }

    /// Gives the pages beyond the top of each area back to the system.
    pub fn release_unused(&mut self) {
        let (state, areas) = (&*self.state, self.state.areas);
        for (from, to) in [
            (self.state.lasting_top, state.constants),
            (state.h, areas.heap_end),
            (areas.stack_floor, state.stack_top()),
            (state.tr, areas.end),
        ] {
            self.mapping.release(from, to);
        }
    }

    /// The registers, from A1 on.
    #[inline(always)]
    pub fn registers(&self) -> &[Cell] {
        &self.state.x
    }

    /// What indexing knows the term in a register by.
    #[inline(always)]
    pub fn register_key(&self, number: usize) -> Option<Cell> {
        crate::switch_key(&*self.state, self.state.deref(self.state.x[number]))
    }

    #[inline(always)]
    pub fn set_register(&mut self, number: usize, term: Cell) {
        self.state.x[number] = self.admit(term);
    }

    /// Puts the arguments of a goal in the first registers, and gives their number.
    #[inline(always)]
    pub fn load_arguments(&mut self, goal: Cell) -> usize {
        let goal = self.deref(goal);
        let arity = self.arguments(goal).len();
        let first = goal.address().plus(usize::from(goal.is(Tag::Structure)));
        for position in 0..arity {
            self.state.x[position] = self.state.load(first.plus(position));
        }
        arity
    }

    /// Unifies two terms. Gives whether they unify, and the words that a walk of both has read.
    #[inline(always)]
    pub fn unify(&mut self, left: Cell, right: Cell) -> (bool, u64) {
        let left = self.state.deref(self.admit(left));
        let right = self.state.deref(self.admit(right));
        if left == right {
            (true, 0)
        } else if left.is(Tag::Ref) || right.is(Tag::Ref) {
            self.state.bind_either(left, right);
            (true, 0)
        } else {
            self.state.unify(left, right)
        }
    }

    /// Unifies the first registers with terms of a record that has been copied to the heap. Gives
    /// whether they all unify, and the words written and half of those read.
    #[inline]
    pub fn unify_registers(&mut self, patterns: &[Cell], copy: &Instance) -> (bool, u64) {
        let mut words = 0;
        for (position, &pattern) in patterns.iter().enumerate() {
            let pattern = self.state.deref(self.admit(copy.cell(pattern)));
            let argument = self.state.deref(self.state.x[position]);
            if pattern == argument {
                continue;
            }
            if pattern.is(Tag::Ref) || argument.is(Tag::Ref) {
                words += self.state.bind_either(pattern, argument);
                continue;
            }
            let (unified, read) = self.state.unify(pattern, argument);
            words += read / 2;
            if !unified {
                return (false, words);
            }
        }
        (true, words)
    }

    /// The standard order of two terms, and the words read.
    #[inline]
    pub fn compare(&mut self, atoms: &Atoms, left: Cell, right: Cell) -> (Ordering, u64) {
        let (left, right) = (self.admit(left), self.admit(right));
        self.state.compare(atoms, left, right)
    }

    /// The same in SWI-Prolog's order, whatever the dialect is. Numbers go by value in it.
    #[inline]
    pub fn compare_by_value(&mut self, atoms: &Atoms, left: Cell, right: Cell) -> (Ordering, u64) {
        let dialect = std::mem::replace(&mut self.state.dialect, crate::Dialect::Swi);
        let compared = self.compare(atoms, left, right);
        self.state.dialect = dialect;
        compared
    }

    /// Whether a dereferenced term is a variable in an environment, which nothing but a register
    /// or a newer frame may refer to.
    #[inline(always)]
    pub fn is_local(&self, term: Cell) -> bool {
        term.is(Tag::Ref) && self.state.on_stack(term.address())
    }

    /// Binds an unbound variable to a term that is not local, whichever of the two is the older.
    #[inline]
    pub fn bind(&mut self, variable: Cell, value: Cell) {
        let (variable, value) = (self.deref(variable), self.global_value(value));
        assert!(variable.is(Tag::Ref), "the variable is bound already");
        if variable != value {
            self.state.bind(variable.address(), value);
        }
    }

    /// Checks and dereferences a term that is to be stored outside the stack.
    #[inline(always)]
    fn global_value(&self, term: Cell) -> Cell {
        let term = self.state.deref(self.admit(term));
        assert!(!self.is_local(term), "the variable must be globalised");
        term
    }

    /// The cell that holds an argument of a compound term, counting from 0.
    #[inline]
    fn argument_cell(&self, compound: Cell, index: usize) -> Address {
        let compound = self.deref(compound);
        assert!(index < self.arguments(compound).len() && !self.is_constant(compound));
        let first = usize::from(compound.is(Tag::Structure));
        compound.address().plus(first + index)
    }

    /// Replaces an argument of a compound term until backtracking. The value must not be local.
    #[inline]
    pub fn assign_argument(&mut self, compound: Cell, index: usize, value: Cell) {
        let cell = self.argument_cell(compound, index);
        self.state.assign(cell, self.global_value(value));
    }

    /// Replaces an argument for good, by a constant or a term from [`Memory::keep`].
    #[inline]
    pub fn overwrite_argument(&mut self, compound: Cell, index: usize, value: Cell) {
        let (cell, value) = (self.argument_cell(compound, index), self.admit(value));
        assert!(
            !value.is_pointer() || self.state.is_lasting(value.address()),
            "backtracking would discard the value"
        );
        self.state.store(cell, value);
    }

    /// Has every binding trailed from now on, so that [`Memory::undo`] can take it back. No choice
    /// point may be pushed or popped meanwhile.
    #[inline]
    pub fn begin_trial(&mut self) -> Trial {
        let state = &mut *self.state;
        Trial {
            b: state.b,
            h: state.h,
            hb: std::mem::replace(&mut state.hb, State::TRAIL_ALL),
            tr: state.tr,
            woken: state.woken.len(),
        }
    }

    /// Each variable that a trial has bound, with its value, newest first. The trial must have
    /// done nothing but unify.
    pub fn trial_bindings(&self, trial: &Trial) -> impl ExactSizeIterator<Item = [Cell; 2]> {
        let entries = self.cells(trial.tr, self.state.tr.cells_from(trial.tr));
        let binding = |&variable: &Cell| [variable, self.cells(variable.address(), 1)[0]];
        entries.iter().rev().map(binding)
    }

    /// Whether a trial has bound an attributed variable.
    pub fn trial_wakes(&self, trial: &Trial) -> bool {
        self.state.woken.len() > trial.woken
    }

    /// Undoes the bindings of a trial, which so wake no goal. The terms that it built stay.
    #[inline]
    pub fn undo(&mut self, trial: Trial) {
        let state = &mut *self.state;
        assert!(state.b == trial.b && state.tr >= trial.tr);
        state.untrail(trial.tr);
        state.hb = trial.hb;
        state.woken.truncate(trial.woken);
    }

    /// Undoes the bindings of a trial, and discards the terms that it built.
    #[inline]
    pub fn discard(&mut self, trial: Trial) {
        self.state.h = self.state.h.min(trial.h);
        self.undo(trial);
    }

    #[inline(always)]
    pub fn dialect(&self) -> crate::Dialect {
        self.state.dialect
    }

    pub fn set_dialect(&mut self, dialect: crate::Dialect) {
        self.state.dialect = dialect;
    }

    pub fn counters(&self) -> AipCounters {
        self.state.counters()
    }

    pub fn set_counters(&mut self, counters: AipCounters) {
        self.state.set_counters(counters);
    }

    #[inline(always)]
    pub fn count_inference(&mut self) {
        self.state.counted.inferences += 1;
    }

    /// Makes the AIP stop at the first call or return after so many more cycles.
    pub fn set_deadline(&mut self, cycles: u32) {
        self.state.set_deadline(cycles);
    }

    /// Keeps the clock from wrapping while the host steps through code that makes no call.
    #[inline(always)]
    pub fn postpone_passed_deadline(&mut self) {
        if self.state.clock < 0 {
            self.state.postpone_deadline();
        }
    }

    /// Whether something has asked for a pause at the next call or return.
    #[inline(always)]
    pub fn wants_attention(&self) -> bool {
        self.state.attention
    }

    #[inline(always)]
    pub fn request_attention(&mut self) {
        self.state.request_housekeeping();
    }

    #[inline(always)]
    pub fn clear_attention(&mut self) {
        (self.state.attention, self.state.housekeeping) = (false, false);
    }

    /// Whether the AIP has stopped for nothing but woken goals.
    #[inline(always)]
    pub fn is_only_woken(&self) -> bool {
        self.state.clock >= 0 && !self.state.housekeeping
    }

    /// Charges the AIP for so many data words and a jump.
    #[inline]
    pub fn charge_aip(&mut self, words: usize) {
        let state = &mut *self.state;
        let cost = state.price_words(words as u64) + ticks(state.costs.jump);
        state.clock = state.clock.wrapping_add(cost);
        // No call lies between a million woken goals that are facts, and the clock must not wrap.
        self.postpone_passed_deadline();
    }
}
