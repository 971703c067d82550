//! Executable memory: one mapping that is filled from its start, and never writable while it runs.

use memmap2::{MmapMut, MmapOptions};
use region::Protection;

/// Once this much is filled, all native code is dropped and what is still hot is translated anew.
const CAPACITY: usize = 32 << 20;
/// Room for the last function. A region's size is bounded far below this.
const RESERVE: usize = 4 << 20;
const ALIGNMENT: usize = 32;

pub(super) struct Arena {
    mapping: MmapMut,
    used: usize,
}

impl Arena {
    pub fn new() -> Option<Arena> {
        let mapping = MmapOptions::new().len(CAPACITY + RESERVE).map_anon().ok()?;
        Some(Arena { mapping, used: 0 })
    }

    #[inline(always)]
    pub fn base(&self) -> *const u8 {
        self.mapping.as_ptr()
    }

    /// Whether it holds all that it may, or so many bytes.
    pub fn is_full(&self, max_bytes: usize) -> bool {
        self.used >= CAPACITY.min(max_bytes)
    }

    /// Adds machine code and gives its offset; `None` if the system refuses.
    pub fn add(&mut self, code: &[u8]) -> Option<u32> {
        let offset = self.used;
        let place = self.mapping.get_mut(offset..offset + code.len())?;
        let (start, length) = (place.as_mut_ptr(), place.len());
        // SAFETY: the range lies in the mapping, and no native code runs during a translation.
        unsafe {
            region::protect(start, length, Protection::READ_WRITE).ok()?;
            start.copy_from_nonoverlapping(code.as_ptr(), length);
            icache::clear_cache(start.cast(), length).ok()?;
            region::protect(start, length, Protection::READ_EXECUTE).ok()?;
        }
        icache::pipeline_flush_mt().ok()?;
        self.used = (offset + length).next_multiple_of(ALIGNMENT);
        Some(offset as u32)
    }
}
