//! The native engine: translates what is hot with Cranelift, and counts as the emulator does.
//!
//! Frames and choice points hold the emulator's code addresses on both engines, and native code
//! keeps nothing on the machine's stack between two entry points. So either engine can take over
//! from the other at any call, return or failure, and native code can be dropped whenever it is
//! not running.

mod arena;
mod backend;
mod builtins;
mod earnings;
mod exit;
mod helpers;
mod plan;
mod rests;
mod translate;

use rustc_hash::FxHashMap;

use backend::Backend;
use earnings::{Earnings, instructions};
use exit::{Arrival, SideExit};
pub(crate) use helpers::Shared;
pub(crate) use plan::Plan;
use rests::Rests;

use crate::processor::Run;
use crate::state::ticks;
use crate::{
    CodeAddress, CodeSpace, Execution, Exit, Host, Instr, ProcedureId, Processor, Resume, State,
    Unit, emulator,
};

/// A predicate is put off once for each so many of its instructions.
const HUGE: usize = 10_000;

/// The side exits that a region takes, per instruction, before it is worth translating again.
const EXITS_PER_INSTRUCTION: usize = 200;

/// After so many deadlines have passed at an entry point, it is translated again with its callees.
const VERY_HOT: u32 = 100;

/// Until how many instructions calls are followed: in a very hot region, and in every region of
/// [`Execution::Native`], so that tests of that engine cover it.
const INLINING: [usize; 2] = [120, 30];

/// What is remembered of an entry point from one translation to the next.
struct History {
    /// The instructions of its region, without callees.
    size: usize,
    /// How many deadlines have passed here. They sample native code as a profiler's timer would.
    samples: u32,
    has_calls: bool,
}

type Histories = FxHashMap<CodeAddress, History>;

/// The code that one native function covers.
struct Region {
    entry: CodeAddress,
    /// The instructions whose profiles the translation relied on.
    consulted: Vec<CodeAddress>,
    /// What [`Region::cases`] was then.
    cases_covered: u32,
    exits: usize,
}

impl Region {
    /// How many cases the emulator has met here. It only grows.
    fn cases(&self) -> u32 {
        let profiles = self.consulted.iter().map(|address| &address.op().profile);
        profiles
            .map(|profile| {
                profile.seen.get().bits().count_ones() + u32::from(profile.heat.get() > 0)
            })
            .sum()
    }

    /// Counts a side exit. If there are many, and new cases explain them, drops the native code.
    fn count_exit(&mut self) {
        self.exits += 1;
        if self.exits >= self.consulted.len() * EXITS_PER_INSTRUCTION {
            self.exits = 0;
            if self.cases() != self.cases_covered {
                self.entry.op().profile.native.set(0);
            }
        }
    }
}

/// All native code of a processor.
#[derive(Default)]
pub(crate) struct Native {
    /// Made at the first translation, so that a short run does not pay for it.
    backend: Option<Box<Backend>>,
    regions: Vec<Region>,
    exits: Vec<SideExit>,
    history: Histories,
    earnings: Earnings,
    rests: Rests,
    /// How many times a huge predicate has been left to the emulator.
    put_off: usize,
}

impl Native {
    /// Analysing a predicate takes time by its size, so a huge one has to get hot many times.
    fn puts_off(&mut self, unit: &Unit) -> bool {
        let waits = unit.plan.get().is_none() && self.put_off < unit.ops.len() / HUGE;
        self.put_off += usize::from(waits);
        waits
    }

    #[cold]
    fn sample(&mut self, entry: CodeAddress) {
        if let Some(history) = self.history.get_mut(&entry) {
            history.samples = history.samples.saturating_add(1);
            if history.samples == VERY_HOT && history.has_calls && history.size < INLINING[0] {
                entry.op().profile.native.set(0);
            }
        }
    }

    /// Drops all native code, to make room.
    fn flush(&mut self, code: &mut CodeSpace) {
        for region in self.regions.drain(..) {
            code.drop_native(region.entry);
        }
        for procedure in &mut code.procedures {
            procedure.dependents.clear();
        }
        self.exits.clear();
        self.history.clear();
        self.backend = None;
    }
}

/// Runs until the host is needed, in native code where there is any.
#[inline]
pub(crate) fn run(processor: &mut Processor, host: &mut impl Host, mut resume: Resume) -> Exit {
    let state = &*host.parts().0.state;
    // Where the host has finished an instruction, a region may begin as it does after a jump.
    if resume == Resume::Continue && state.b0 == state.b {
        resume = Resume::Enter;
    }
    loop {
        if let Some(exit) = emulate(&mut processor.on(host.parts()), resume) {
            return exit;
        }
        match execute(&mut processor.native, host) {
            Ok(next) => resume = next,
            Err(exit) => return exit,
        }
    }
}

/// Runs until P has native code that may be entered, unless the host is needed first.
#[inline(always)]
fn emulate(run: &mut Run, mut resume: Resume) -> Option<Exit> {
    loop {
        if run.native.rests.is_resting() && *run.execution != Execution::Native {
            return Some(rest(run, resume));
        }
        if resume == Resume::Fail && run.state.attempt.otherwise == CodeAddress::NONE {
            resume = backtrack(run.state);
        }
        if resume == Resume::Enter && may_enter(run.state) {
            let op = run.state.p.op();
            match op.instr {
                _ if op.profile.native.get() != 0 => return None,
                Instr::EnterHost { callee } => return Some(Exit::Host(ProcedureId(callee.index))),
                Instr::Trap { code } => return Some(Exit::Trap(code)),
                _ if op.profile.heat.get() >= threshold(run) && translate(run) => return None,
                _ => {}
            }
        }
        let before = run.state.clock;
        let exit = emulator::watch(run, resume, threshold(run));
        let watched = instructions(before, run.state.clock);
        run.native.earnings.note_emulated(watched);
        run.native.rests.note_watched(watched);
        match exit {
            Exit::Stepped => resume = Resume::Enter,
            exit => return Some(exit),
        }
    }
}

/// Runs the emulator alone until the host is needed.
fn rest(run: &mut Run, resume: Resume) -> Exit {
    let before = run.state.clock;
    let exit = emulator::run(run, resume);
    let emulated = instructions(before, run.state.clock);
    run.native.earnings.note_emulated(emulated);
    run.native.rests.note_rested(emulated);
    exit
}

/// Fails as the emulator would, and spares starting it.
#[inline(always)]
fn backtrack(state: &mut State) -> Resume {
    state.clock = state.clock.wrapping_add(ticks(state.costs.failure()));
    state.p = state.alternative();
    if state.clock < 0 {
        state.postpone_deadline();
    }
    Resume::Enter
}

#[inline(always)]
fn threshold(run: &Run) -> u16 {
    if *run.execution == Execution::Native {
        return 0;
    }
    run.native.earnings.heat_needed()
}

/// Native code looks at nothing but the clock, so the emulator runs while the host is awaited.
#[inline(always)]
fn may_enter(state: &State) -> bool {
    state.clock >= 0 && !state.attention && state.woken.is_empty()
}

/// Runs the native code at P. Gives how to go on, or why to stop.
#[inline(always)]
fn execute(native: &mut Native, host: &mut impl Host) -> Result<Resume, Exit> {
    let backend = native.backend.as_ref().expect("there is native code");
    let before = host.parts().0.state.clock;
    let exit = backend.call(builtins::connect(host));
    let state = &mut *host.parts().0.state;
    let next = match exit.checked_sub(1) {
        None => Arrival::from_word(state.native.arrival).complete(state),
        Some(number) => native.exits[number].complete(state, &mut native.regions),
    };
    let executed = instructions(before, state.clock);
    native.earnings.note_native(executed);
    native.rests.note_native(executed);
    if state.clock < 0 || state.housekeeping {
        native.sample(state.p);
    }
    next
}

/// Translates the region that starts at P, and tells whether that has worked.
#[cold]
fn translate(run: &mut Run) -> bool {
    let Run {
        state,
        code,
        native,
        execution,
        ..
    } = run;
    let entry = state.p;
    if **execution == Execution::Auto && code.unit(entry).is_some_and(|unit| native.puts_off(unit))
    {
        entry.op().profile.cool();
        return false;
    }
    if native
        .backend
        .as_ref()
        .is_some_and(|backend| backend.is_full(code.max_native_bytes))
    {
        native.flush(code);
    }
    if native.backend.is_none() && **execution != Execution::Emulator {
        native.backend = Backend::new().map(Box::new);
    }
    let Some(backend) = &mut native.backend else {
        **execution = Execution::Emulator;
        return false;
    };
    let Some(unit) = code.unit(entry).filter(|unit| Plan::may_begin(unit, entry)) else {
        entry.op().profile.cool();
        return false;
    };
    let very_hot = native
        .history
        .get(&entry)
        .is_some_and(|history| history.samples >= VERY_HOT);
    let job = translate::Job {
        code,
        unit,
        entry,
        costs: state.costs,
        discarded: code.discarded(),
        everything: **execution == Execution::Native,
        inlining: match execution {
            _ if very_hot => INLINING[0],
            Execution::Native => INLINING[1],
            _ => 0,
        },
        history: &native.history,
        region: native.regions.len(),
        arena: backend.base(),
    };
    let relied_on = translate::region(job, backend.blank_function(), &mut native.exits);
    let Some(offset) = backend.install() else {
        // The system may have left the code pages without the right to execute.
        native.flush(code);
        **execution = Execution::Emulator;
        return false;
    };
    entry.op().profile.native.set(offset);
    for callee in relied_on.callees {
        code.procedures[callee.0 as usize].dependents.push(entry);
    }
    let size = relied_on.profiles.len();
    native.history.entry(entry).or_insert(History {
        size,
        samples: 0,
        has_calls: relied_on.has_calls,
    });
    let mut region = Region {
        entry,
        consulted: relied_on.profiles,
        cases_covered: 0,
        exits: 0,
    };
    region.cases_covered = region.cases();
    native.regions.push(region);
    native.earnings.pay_for_translation(size);
    true
}
