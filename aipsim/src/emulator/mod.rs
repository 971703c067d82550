//! The emulator: executes decoded object code and counts by the fixed rule.
//!
//! It is the definition of what each instruction does and costs. An instruction's fixed cost is
//! added as it is fetched; the methods here add what depends on the data.

mod arithmetic;
mod control;
mod dispatch;
mod runs;
mod terms;

use crate::memory::environment;
use crate::processor::Run;
use crate::profile::Seen;
use crate::state::{Clock, ticks};
use crate::{Address, Cell, CodeAddress, Exit, Reg, Resume, Slot, State};

/// How an instruction ends.
#[derive(Clone, Copy, PartialEq)]
enum Outcome {
    /// P is the next instruction to execute.
    Go,
    /// P is a predicate's entry, a return address or an alternative.
    Enter,
    Fail,
    Stop,
}

/// The processor while it runs. Every method is inlined into one loop, so that these fields are
/// machine registers; their twins in [`State`] are out of date until the loop ends.
struct Cpu<'a> {
    state: &'a mut State,
    around: Around<'a>,
    /// The instruction being executed, until it moves on.
    p: CodeAddress,
    h: Address,
    s: Address,
    clock: Clock,
    /// What a data word adds to the clock.
    data_word: Clock,
    /// Whether a profile is kept. It is a constant in each copy of the loop.
    watching: bool,
    /// Whether to stop after one instruction. It is a constant too.
    stepping: bool,
}

/// What only some instructions need.
struct Around<'a> {
    atoms: &'a crate::Atoms,
    code: &'a mut crate::CodeSpace,
    exit: &'a mut Exit,
}

/// How far the emulator runs.
#[derive(Clone, Copy, PartialEq)]
enum Until {
    HostIsNeeded,
    NextInstruction,
    /// Also until an entry point has been executed so often, keeping a profile on the way.
    #[cfg(feature = "native")]
    Heat(u16),
}

/// Runs until the host is needed.
#[inline(never)]
pub(crate) fn run(run: &mut Run, resume: Resume) -> Exit {
    run_until(run, resume, Until::HostIsNeeded)
}

/// Executes one instruction, or one failure.
#[inline(never)]
pub(crate) fn step(run: &mut Run, resume: Resume) -> Exit {
    run_until(run, resume, Until::NextInstruction)
}

/// Runs until the host is needed, or gives [`Exit::Stepped`] at an entry point that is this hot.
#[cfg(feature = "native")]
#[inline(never)]
pub(crate) fn watch(run: &mut Run, resume: Resume, heat: u16) -> Exit {
    run_until(run, resume, Until::Heat(heat))
}

#[inline(always)]
fn run_until(run: &mut Run, resume: Resume, until: Until) -> Exit {
    let mut exit = Exit::Stepped;
    let state = &mut *run.state;
    let mut cpu = Cpu {
        p: state.p,
        h: state.h,
        s: state.s,
        clock: state.clock,
        data_word: ticks(state.costs.data_word),
        watching: !matches!(until, Until::HostIsNeeded | Until::NextInstruction),
        stepping: until == Until::NextInstruction,
        state,
        around: Around {
            atoms: run.atoms,
            code: run.code,
            exit: &mut exit,
        },
    };
    #[cfg_attr(not(feature = "native"), expect(unused_variables))]
    let pauses = |cpu: &Cpu, outcome: Outcome| match until {
        Until::HostIsNeeded => false,
        Until::NextInstruction => true,
        #[cfg(feature = "native")]
        Until::Heat(heat) => outcome == Outcome::Enter && cpu.p.op().profile.is_hot(heat),
    };
    let mut paused = false;
    if resume == Resume::Fail {
        let outcome = cpu.backtrack();
        paused = pauses(&cpu, outcome);
    }
    while !paused {
        let outcome = match cpu.execute() {
            Outcome::Fail => {
                cpu.note(Seen::FAILED);
                cpu.backtrack()
            }
            Outcome::Stop => break,
            outcome => outcome,
        };
        paused = pauses(&cpu, outcome);
    }
    (cpu.state.p, cpu.state.h, cpu.state.s, cpu.state.clock) = (cpu.p, cpu.h, cpu.s, cpu.clock);
    exit
}

impl Cpu<'_> {
    /// Charges the fixed cost of the instruction at P.
    #[inline(always)]
    fn fetch(&mut self) {
        let op = self.p.op();
        self.charge(op.cost);
        if self.watching {
            op.profile.warm();
        }
    }

    /// Adds to the profile of the instruction being executed.
    #[inline(always)]
    fn note(&self, seen: Seen) {
        if self.watching {
            self.p.op().profile.note(seen);
        }
    }

    #[inline(always)]
    fn x(&self, reg: Reg) -> Cell {
        debug_assert!((reg.0 as usize) < Reg::COUNT);
        // SAFETY: linked code names no register beyond the file; the verifier sees to that.
        unsafe { *self.state.x.get_unchecked(reg.0 as usize) }
    }

    #[inline(always)]
    fn set_x(&mut self, reg: Reg, value: Cell) {
        debug_assert!((reg.0 as usize) < Reg::COUNT);
        // SAFETY: as for `x`.
        unsafe { *self.state.x.get_unchecked_mut(reg.0 as usize) = value }
    }

    #[inline(always)]
    fn slot(&self, slot: Slot) -> Address {
        self.state.e.plus(environment::SLOTS + slot.0 as usize)
    }

    #[inline(always)]
    fn y(&self, slot: Slot) -> Cell {
        self.state.load(self.slot(slot))
    }

    #[inline(always)]
    fn charge(&mut self, clock: Clock) {
        self.clock = self.clock.wrapping_add(clock);
    }

    #[inline(always)]
    fn charge_words(&mut self, words: u64) {
        self.charge(self.data_word.wrapping_mul(words as Clock));
    }

    /// Charges for words whose number only the size of memory bounds.
    #[inline(always)]
    fn charge_many_words(&mut self, words: u64) {
        let clock = self.state.price_words(words);
        self.charge(clock);
    }

    #[inline(always)]
    fn next(&mut self) -> Outcome {
        self.p = self.p.next();
        Outcome::Go
    }

    #[inline(always)]
    fn next_if(&mut self, succeeded: bool) -> Outcome {
        if succeeded {
            self.next()
        } else {
            Outcome::Fail
        }
    }

    /// Writes a register and moves on.
    #[inline(always)]
    fn put(&mut self, to: Reg, value: Cell) -> Outcome {
        self.set_x(to, value);
        self.next()
    }

    /// Writes a slot and moves on.
    #[inline(always)]
    fn put_y(&mut self, to: Slot, value: Cell) -> Outcome {
        self.state.store(self.slot(to), value);
        self.next()
    }

    #[inline(always)]
    fn stop(&mut self, exit: Exit) -> Outcome {
        *self.around.exit = exit;
        Outcome::Stop
    }

    /// Stops, to go on at the next instruction.
    #[inline(always)]
    fn stop_after(&mut self, exit: Exit) -> Outcome {
        self.p = self.p.next();
        self.stop(exit)
    }
}
