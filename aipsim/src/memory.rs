//! The layout of the AIP's memory, which is one mapping that never moves.
//!
//! ```text
//! # lasting -> # heap ->        #        <- stack | trail -> #
//! ```
//!
//! Each `#` is a guard that cannot be read or written. Heap and stack grow toward each other, so
//! the variables that are newer than the newest choice point, and need no trail entry, are the one
//! range from HB to B.
//!
//! Backtracking does not shrink the lasting area. It holds the attributed variables, and the terms
//! that `nb_setval/2` and `nb_setarg/3` keep. It lies below every HB, so binding a variable there
//! always takes the trailing path, which is the only place that looks for attributed variables.
//!
//! Invariant: every address in a register or a reachable cell lies in one of the areas. No
//! instruction checks for overflow. Heap, stack and trail have slack beyond the memory limit, and
//! the host sets deadlines so close together that the slack cannot be used up between two of them.

use std::io;

use memmap2::{MmapMut, MmapOptions};
use region::Protection;

use crate::{Address, CELL_BYTES, Cell};

/// The cells of an environment, from E up.
pub(crate) mod environment {
    pub const PARENT: usize = 0;
    pub const CONTINUATION: usize = 1;
    pub const SLOTS: usize = 2;
}

/// The cells of a choice point, from B up.
pub(crate) mod choice_point {
    pub const ALTERNATIVE: usize = 0;
    pub const PREVIOUS: usize = 1;
    pub const ENVIRONMENT: usize = 2;
    pub const CONTINUATION: usize = 3;
    pub const HEAP: usize = 4;
    pub const TRAIL: usize = 5;
    pub const SAVED: usize = 6;
}

/// Set in a trail entry that has the cell's old value below it. A plain entry resets a variable.
pub(crate) const VALUE_ENTRY: u64 = 1;

/// A multiple of every system's page size.
const PAGE_BYTES: usize = 1 << 16;
/// A guard is wider than the largest environment, so that no `allocate` can step over it.
const GUARD_BYTES: usize = 1 << 20;

/// How much address space the areas get. None of it takes memory until it is touched.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Capacity {
    /// The memory limit, which any one area may fill.
    pub limit_bytes: usize,
    /// What heap, stack and trail each have beyond that.
    pub slack_bytes: usize,
}

impl Capacity {
    /// The sizes of the lasting area and of each other one, in whole pages.
    fn area_bytes(self) -> Option<(usize, usize)> {
        let lasting = self.limit_bytes.checked_add(self.slack_bytes / 2)?;
        let other = self.limit_bytes.checked_add(self.slack_bytes)?;
        Some((
            lasting.checked_next_multiple_of(PAGE_BYTES)?,
            other.checked_next_multiple_of(PAGE_BYTES)?,
        ))
    }

    /// The size of the whole mapping; `None` if it is beyond all addresses.
    pub fn mapped_bytes(self) -> Option<usize> {
        let (lasting, other) = self.area_bytes()?;
        other
            .checked_mul(3)?
            .checked_add(lasting)?
            .checked_add(4 * GUARD_BYTES)
    }
}

/// Whether the system would now grant so many more bytes of address space.
///
/// Rust ends the process when an allocation fails, so the host asks this before a large one.
pub fn system_grants(bytes: usize) -> bool {
    let mapped = MmapOptions::new().len(bytes).no_reserve_swap().map_anon();
    mapped.is_ok()
}

/// Where the areas lie.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub struct Areas {
    pub lasting: Address,
    pub lasting_end: Address,
    pub heap: Address,
    pub heap_end: Address,
    /// The lowest address that the stack can reach.
    pub stack_floor: Address,
    /// Where the stack starts to grow down, and the trail up.
    pub trail: Address,
    pub end: Address,
}

/// Owns the address space of the areas.
pub(crate) struct Mapping {
    pages: MmapMut,
    pub areas: Areas,
}

impl Mapping {
    pub fn reserve(capacity: Capacity) -> io::Result<Mapping> {
        let sizes = capacity.area_bytes().zip(capacity.mapped_bytes());
        let ((lasting_bytes, area_bytes), total) = sizes.ok_or(io::ErrorKind::OutOfMemory)?;
        let mut pages = MmapOptions::new().len(total).no_reserve_swap().map_anon()?;
        let start = pages.as_mut_ptr().expose_provenance();
        let lasting = start + GUARD_BYTES;
        let heap = lasting + lasting_bytes + GUARD_BYTES;
        let stack_floor = heap + area_bytes + GUARD_BYTES;
        let areas = Areas {
            lasting: Address(lasting),
            lasting_end: Address(lasting + lasting_bytes),
            heap: Address(heap),
            heap_end: Address(heap + area_bytes),
            stack_floor: Address(stack_floor),
            trail: Address(stack_floor + area_bytes),
            end: Address(stack_floor + 2 * area_bytes),
        };
        for guard in [Address(start), areas.lasting_end, areas.heap_end, areas.end] {
            let guard = std::ptr::with_exposed_provenance::<u8>(guard.0);
            // SAFETY: the guard is whole pages of this mapping, and nothing refers to them.
            unsafe { region::protect(guard, GUARD_BYTES, Protection::NONE) }
                .map_err(io::Error::other)?;
        }
        Ok(Mapping { pages, areas })
    }

    /// Gives the whole pages between two addresses of one area back to the system.
    pub fn release(&mut self, from: Address, to: Address) {
        let base = self.areas.lasting.0 - GUARD_BYTES;
        let start = (from.0 - base).next_multiple_of(PAGE_BYTES);
        let end = (to.0 - base) / PAGE_BYTES * PAGE_BYTES;
        #[cfg(unix)]
        if start < end {
            // SAFETY: the mapping is only reached through raw addresses, so no borrow sees the
            // pages turn to zero. Should the call fail, they merely stay resident.
            let _ = unsafe {
                self.pages.unchecked_advise_range(
                    memmap2::UncheckedAdvice::DontNeed,
                    start,
                    end - start,
                )
            };
        }
    }
}

/// Pushes on the stack of a walk, which may come to be as large as the term. It grows by a quarter,
/// so that it stays within the addresses that the host has left for such storage.
#[inline(always)]
pub fn push_sparingly<T>(stack: &mut Vec<T>, item: T) {
    if stack.len() == stack.capacity() {
        stack.reserve_exact(stack.len() / 4 + 16);
    }
    stack.push(item);
}

impl Areas {
    /// Whether so many cells from an address on lie between the outer guards. An inner guard may
    /// be among them, and reading that is a fault of the process.
    #[inline(always)]
    pub(crate) fn hold(&self, address: Address, cells: usize) -> bool {
        let size = self.end.0 - self.lasting.0;
        let offset = address.0.wrapping_sub(self.lasting.0);
        offset < size
            && cells <= (size - offset) / CELL_BYTES
            && address.0.is_multiple_of(CELL_BYTES)
    }

    #[inline(always)]
    pub(crate) fn load(&self, address: Address) -> Cell {
        debug_assert!(self.hold(address, 1), "{address:?} is outside the areas");
        // SAFETY: by the module's invariant, the address is that of a cell in the mapping.
        unsafe { std::ptr::with_exposed_provenance::<Cell>(address.0).read() }
    }

    #[inline(always)]
    pub(crate) fn store(&mut self, address: Address, cell: Cell) {
        debug_assert!(self.hold(address, 1), "{address:?} is outside the areas");
        // SAFETY: as for `load`; `&mut self` rules out a slice from `cells`.
        unsafe { std::ptr::with_exposed_provenance_mut::<Cell>(address.0).write(cell) }
    }

    #[inline(always)]
    pub(crate) fn cells(&self, address: Address, count: usize) -> &[Cell] {
        debug_assert!(
            self.hold(address, count),
            "{address:?} is outside the areas"
        );
        // SAFETY: as for `load`; while the slice borrows `self`, nothing can be stored.
        unsafe { std::slice::from_raw_parts(std::ptr::with_exposed_provenance(address.0), count) }
    }
}
