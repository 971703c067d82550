//! The AIP's memory: one mapping that never moves, and the layout of what lies in it.
//!
//! ```text
//! | attributed variables -> | heap ->        |        <- stack | trail -> |
//! ```
//!
//! Heap and stack grow toward each other, so the variables that are newer than the newest choice
//! point, and need no trail entry, are the one range from HB to B. Attributed variables lie below
//! every HB: binding one always takes the trailing path, which is the only place that looks for them.
//!
//! Invariant: every address in a register or a reachable cell lies in the mapping. No instruction
//! checks for overflow. Each area has [`SLACK_CELLS`] beyond the memory limit, and the host sets
//! deadlines so close together that the slack cannot be used up between two of them.

use std::io;

use memmap2::{MmapMut, MmapOptions};

use crate::{Address, CELL_BYTES, Cell};

/// Room in each area beyond the memory limit. It is address space only, until it is touched.
pub const SLACK_CELLS: usize = 1 << 25;

/// The cells of an environment, from E up.
pub mod environment {
    pub const PARENT: usize = 0;
    pub const CONTINUATION: usize = 1;
    pub const SLOTS: usize = 2;
}

/// The cells of a choice point, from B up.
pub mod choice_point {
    pub const ALTERNATIVE: usize = 0;
    pub const PREVIOUS: usize = 1;
    pub const ENVIRONMENT: usize = 2;
    pub const CONTINUATION: usize = 3;
    pub const HEAP: usize = 4;
    pub const TRAIL: usize = 5;
    pub const SAVED: usize = 6;
}

/// Set in a trail entry that has the cell's old value below it. A plain entry resets a variable.
pub const VALUE_ENTRY: u64 = 1;

/// Where the areas lie.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub struct Areas {
    /// Each attributed variable is two cells: the variable, and its attributes.
    pub attributed: Address,
    pub heap: Address,
    /// The end of the heap's area, and the lowest address that the stack can reach.
    pub stack_floor: Address,
    /// Where the stack starts to grow down, and the trail up.
    pub trail: Address,
    pub end: Address,
}

/// Owns the mapping.
pub(crate) struct Memory {
    mapping: MmapMut,
    pub areas: Areas,
}

const PAGE_BYTES: usize = 1 << 16;

impl Memory {
    pub fn reserve(limit_bytes: usize) -> io::Result<Memory> {
        let too_large = || io::Error::from(io::ErrorKind::OutOfMemory);
        let limit = limit_bytes
            .checked_next_multiple_of(PAGE_BYTES)
            .ok_or_else(too_large)?;
        let area = limit
            .checked_add(SLACK_CELLS * CELL_BYTES)
            .ok_or_else(too_large)?;
        let total = area.checked_mul(4).ok_or_else(too_large)?;
        let mut mapping = MmapOptions::new().len(total).no_reserve_swap().map_anon()?;
        let start = mapping.as_mut_ptr().expose_provenance();
        let areas = Areas {
            attributed: Address(start),
            heap: Address(start + area),
            stack_floor: Address(start + 2 * area),
            trail: Address(start + 3 * area),
            end: Address(start + total),
        };
        Ok(Memory { mapping, areas })
    }

    /// Gives the whole pages between two addresses back to the system.
    pub fn release(&mut self, from: Address, to: Address) {
        let base = self.areas.attributed.0;
        let start = (from.0 - base).next_multiple_of(PAGE_BYTES);
        let end = (to.0 - base) / PAGE_BYTES * PAGE_BYTES;
        #[cfg(unix)]
        if start < end {
            // SAFETY: the mapping is only reached through raw addresses, so no borrow sees the
            // pages turn to zero. Should the call fail, they merely stay resident.
            let _ = unsafe {
                self.mapping.unchecked_advise_range(
                    memmap2::UncheckedAdvice::DontNeed,
                    start,
                    end - start,
                )
            };
        }
    }
}

impl Areas {
    #[inline(always)]
    fn check(&self, address: Address, cells: usize) {
        debug_assert!(
            self.attributed <= address
                && address.plus(cells) <= self.end
                && address.0.is_multiple_of(CELL_BYTES),
            "{address:?} is outside the AIP's memory"
        );
    }

    #[inline(always)]
    pub(crate) fn load(&self, address: Address) -> Cell {
        self.check(address, 1);
        // SAFETY: by the module's invariant, the address is that of a cell in the mapping.
        unsafe { std::ptr::with_exposed_provenance::<Cell>(address.0).read() }
    }

    #[inline(always)]
    pub(crate) fn store(&mut self, address: Address, cell: Cell) {
        self.check(address, 1);
        // SAFETY: as for `load`; `&mut self` rules out a slice from `cells`.
        unsafe { std::ptr::with_exposed_provenance_mut::<Cell>(address.0).write(cell) }
    }

    #[inline(always)]
    pub(crate) fn cells(&self, address: Address, count: usize) -> &[Cell] {
        self.check(address, count);
        // SAFETY: as for `load`; while the slice borrows `self`, nothing can be stored.
        unsafe { std::slice::from_raw_parts(std::ptr::with_exposed_provenance(address.0), count) }
    }
}
