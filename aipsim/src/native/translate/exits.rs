//! Writes side exits.

use cranelift_codegen::cursor::Cursor;
use cranelift_codegen::ir::{Block, InstBuilder};

use super::word::{Test, Word, field};
use super::{Going, Translator};
use crate::CodeAddress;
use crate::native::exit::{OpenAttempt, SideExit, Then};
use crate::native::plan::Set;

impl Translator<'_> {
    /// Ends the path by leaving native code.
    pub(super) fn exit<T>(&mut self, then: Then, live: Set) -> Going<T> {
        if !matches!(then, Then::Host { .. }) {
            self.cursor.func.layout.set_cold(self.path.block);
        }
        self.store_registers(0, live);
        for (place, word) in [(field!(s), self.path.s), (field!(b0), self.path.b0)] {
            if let Some(word) = word {
                self.set(place, word);
            }
        }
        let (clock, h) = (self.path.clock, self.path.h);
        let attempt = self.path.attempt.map(|attempt| {
            let grown = u32::try_from(h.offset - attempt.h.offset).ok();
            let heap_bytes = grown.filter(|_| attempt.h.base == h.base);
            if heap_bytes.is_none() {
                self.set(field!(attempt.h), attempt.h);
            }
            OpenAttempt {
                otherwise: attempt.otherwise,
                heap_bytes,
                bindings: attempt.bindings,
            }
        });
        self.exits.push(SideExit {
            then,
            clock: clock.offset,
            h: h.offset as isize,
            b0_is_b: self.path.b0.is_none(),
            attempt,
        });
        let number = Word::constant(self.exits.len() as i64);
        let results = self.values(&[number, clock - clock.offset, h - h.offset]);
        self.cursor.ins().return_(&results);
        None
    }

    pub(super) fn emulate(&self, at: CodeAddress) -> Then {
        Then::Emulate {
            at,
            region: self.job.region as u32,
        }
    }

    /// The block that leaves the current instruction to the emulator.
    pub(super) fn way_back(&mut self) -> Block {
        if let Some(block) = self.way_back {
            return block;
        }
        let block = self.cold_block();
        std::mem::swap(&mut self.path, &mut self.before);
        self.move_to(block);
        let restored = self.path.clone();
        self.exit::<()>(self.emulate(self.at), self.live(self.at));
        self.path = std::mem::replace(&mut self.before, restored);
        self.cursor.goto_bottom(self.path.block);
        *self.way_back.insert(block)
    }

    /// Leaves the current instruction to the emulator.
    pub(super) fn leave<T>(&mut self) -> Going<T> {
        let block = self.way_back();
        self.cursor.func.layout.set_cold(self.path.block);
        self.jump_with(block, &[]);
        None
    }

    /// Goes on where `test` holds, and elsewhere leaves the instruction to the emulator.
    pub(super) fn guard(&mut self, test: Test) -> Going {
        match test {
            Test::Known(true) => {}
            Test::Known(false) => return self.leave(),
            Test::Of { .. } => {
                let block = self.way_back();
                self.go_on_if(test, (block, &[]));
            }
        }
        Some(())
    }
}
