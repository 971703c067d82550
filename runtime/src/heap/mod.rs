//! Terms as the host builds, reads and copies them, and the memory and cycles that this takes.
//!
//! Every function that adds to the heap makes its own reservation, and so may fail with a resource
//! error. None of them collects garbage, so cells stay valid until the engine next pauses.

mod arguments;
mod attributes;
mod body;
mod budget;
mod build;
mod copy;
mod exceptions;
mod hash;
mod meter;
mod occurs;
mod roots;
mod size;
mod sort;
mod strings;
mod text;
mod traps;
mod walk;

use std::io;

use aipsim::{Address, Atom, Atoms, Cell, CostModel, Memory, Record, Terms};

pub(crate) use arguments::ListEnd;
pub(crate) use body::is_control;
pub(crate) use hash::scramble;
pub use meter::{Counters, Cycles};
pub(crate) use roots::Roots;
pub(crate) use sort::{Keyed, SortOrder};
pub(crate) use strings::Text;
pub(crate) use text::Spelling;
pub(crate) use traps::Trap;
pub(crate) use walk::VariableSearch;

use budget::Budget;
use meter::Meter;

/// The terms of a running program, and the names of their atoms.
pub struct Heap {
    /// The registers and the stack are here too. They are for the engine, the search through
    /// clauses and the observers; a builtin has no need of them.
    pub(crate) memory: Memory,
    pub atoms: Atoms,
    pub(crate) meter: Meter,
    /// The flag `occurs_check`.
    pub(crate) checks_occurs: bool,
    budget: Budget,
    pub(crate) collections: roots::Collections,
    /// Storage that copies of terms reuse.
    scratch: Record,
    /// Empty texts whose storage builtins reuse.
    buffers: Vec<String>,
    /// The bindings of attributed variables that are being looked at. Only the storage is kept.
    woken: Vec<[Cell; 2]>,
}

impl Heap {
    /// If the system refuses the address space that the memory limit needs, the limit is lowered.
    pub(crate) fn new(memory_limit: usize, model: &CostModel) -> io::Result<Heap> {
        let capacity = budget::capacity_for(memory_limit);
        Ok(Heap {
            memory: Memory::new(capacity, model.aip)?,
            atoms: Atoms::default(),
            meter: Meter::new(model.host),
            checks_occurs: false,
            budget: Budget::new(capacity),
            collections: roots::Collections::default(),
            scratch: Record::default(),
            buffers: Vec::new(),
            woken: Vec::new(),
        })
    }

    #[inline(always)]
    pub fn is_swi(&self) -> bool {
        self.memory.dialect().is_swi()
    }

    #[inline]
    pub fn text(&self, atom: Atom) -> &str {
        self.atoms.text(atom)
    }

    #[inline]
    pub fn atom(&mut self, text: &str) -> Cell {
        self.atoms.intern(text).into()
    }

    /// How many cells all terms take. A walk that takes more steps has met a subterm twice.
    #[inline]
    pub(crate) fn term_cells(&self) -> usize {
        let usage = self.memory.usage();
        usage.heap + usage.lasting + self.memory.constant_words().len()
    }
}

impl Terms for Heap {
    #[inline(always)]
    fn cells(&self, address: Address, count: usize) -> &[Cell] {
        self.memory.cells(address, count)
    }

    #[inline(always)]
    fn deref(&self, term: Cell) -> Cell {
        self.memory.deref(term)
    }

    fn variable_number(&self, variable: Cell) -> usize {
        self.memory.variable_number(variable)
    }
}
