//! Translates a region: all that runs from one entry point up to the next calls.
//!
//! It executes the instructions on symbolic values. A [`Path`] is one way through the region, with
//! what is known along it; an instruction may split it, and paths that reach the same instruction
//! in the same mode are merged. A case that the profile has not met is a side exit: the state goes
//! back to what it was before the instruction, and the emulator executes that. So an instruction
//! must make all its checks before it has an effect, other than on the heap above H.

mod arithmetic;
mod bind;
mod choice;
mod control;
mod dispatch;
mod exits;
mod floats;
mod path;
mod switch;
mod tags;
mod terms;
mod word;

use std::collections::BTreeMap;

use cranelift_codegen::cursor::{Cursor, FuncCursor};
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{Block, Function, InstBuilder};

use super::backend::{self, PASSED};
use super::exit::{SideExit, Then};
use super::plan::{Plan, Set};
use crate::profile::{Seen, Side};
use crate::state::ticks;
use crate::{AipCosts, CodeAddress, CodeSpace, Instr, Label, ProcedureId, Unit};
use path::{Path, Term};
use word::{Test, Word};

/// After so many instructions, a region ends wherever another can begin.
const BUDGET: usize = 400;

/// `Some` while the current path goes on, and `None` once it has ended.
type Going<T = ()> = Option<T>;

/// What to translate.
#[derive(Clone, Copy)]
pub(super) struct Job<'a> {
    pub code: &'a CodeSpace,
    pub unit: &'a Unit,
    pub entry: CodeAddress,
    pub costs: AipCosts,
    /// The alternative that `soft_cut` leaves.
    pub discarded: CodeAddress,
    /// Whether to translate every case, whatever the profile says.
    pub everything: bool,
    pub region: usize,
    /// The address that offsets of native code count from.
    pub arena: usize,
}

/// What a translation has built in.
#[derive(Default)]
pub(super) struct ReliedOn {
    pub callees: Vec<ProcedureId>,
    pub profiles: Vec<CodeAddress>,
}

struct Translator<'a> {
    job: Job<'a>,
    plan: &'a Plan,
    cursor: FuncCursor<'a>,
    exits: &'a mut Vec<SideExit>,
    relied_on: ReliedOn,
    /// The address of the [`State`](crate::State).
    state: Word,
    /// The instruction being translated.
    at: CodeAddress,
    path: Path,
    /// The path as it was before this instruction, and the side exit from there once there is one.
    before: Path,
    way_back: Option<Block>,
    /// The paths that are still to be followed, by the rank of their instruction and their variant.
    waiting: BTreeMap<(u32, usize), (CodeAddress, Vec<Path>)>,
    /// Where a jump to the region's own entry goes.
    head: Block,
    /// The code that backtracks, once there is any.
    failure: Option<Block>,
    steps: usize,
}

/// Writes the native function of a region, and adds its side exits to `exits`.
pub(super) fn region(job: Job, function: &mut Function, exits: &mut Vec<SideExit>) -> ReliedOn {
    let (code, context) = job.unit.analysis();
    let plan = job.unit.plan.get_or_init(|| Plan::of(code, context));
    let (mut cursor, parameters) = backend::begin(function, backend::native_signature(PASSED));
    let start = cursor.current_block().expect("the first block");
    let path = Path::new(start, parameters[0].into(), parameters[1].into());
    let mut translator = Translator {
        job,
        plan,
        state: cursor.ins().get_pinned_reg(I64).into(),
        cursor,
        exits,
        relied_on: ReliedOn::default(),
        at: job.entry,
        before: path.clone(),
        path,
        way_back: None,
        waiting: BTreeMap::new(),
        head: start,
        failure: None,
        steps: 0,
    };
    translator.begin(parameters[2..].iter().map(|&value| value.into()));
    translator.step();
    while let Some((_, (at, paths))) = translator.waiting.pop_first() {
        translator.at = at;
        translator.merge(paths);
        translator.step();
    }
    let mut relied_on = translator.relied_on;
    relied_on.callees.sort_unstable();
    relied_on.callees.dedup();
    relied_on.profiles.sort_unstable();
    relied_on.profiles.dedup();
    relied_on
}

impl Translator<'_> {
    /// Looks at the clock, on behalf of whatever led here, and opens the head of the loop.
    fn begin(&mut self, arguments: impl Iterator<Item = Word>) {
        // At a poll the collector reads every argument, also one that the predicate does not.
        let (live, passed) = (self.live(self.at), Set::arguments(PASSED as u32));
        self.receive(arguments, passed);
        self.poll(Then::Arrive, passed);
        self.head = self.block();
        let arguments = self.pass(live);
        self.jump_with(self.head, &arguments);
        let parameters: Vec<Word> = arguments
            .iter()
            .map(|_| self.parameter(self.head))
            .collect();
        self.resume(Path::new(self.head, parameters[0], parameters[1]));
        self.receive(parameters[2..].iter().copied(), live);
    }

    fn receive(&mut self, arguments: impl Iterator<Item = Word>, live: Set) {
        for (number, word) in arguments.enumerate() {
            if live.has_register(number) {
                self.path.hold(number, Term::any(word), false);
            }
        }
    }

    /// Translates the instruction at `self.at` for the current path.
    fn step(&mut self) {
        self.before.clone_from(&self.path);
        self.way_back = None;
        self.steps += 1;
        let live = self.live(self.at);
        if !self.has_run(self.at) || self.steps > 2 * BUDGET && !self.can_change_region(live) {
            self.leave::<()>();
        } else if self.steps > BUDGET && self.can_change_region(live) {
            self.change_region(self.at);
        } else {
            let op = self.at.op();
            self.path.clock += op.cost;
            self.finish(|this| this.instruction(op.instr));
        }
    }

    /// Runs the rest of the instruction on the current path, and then goes to the next.
    fn finish(&mut self, rest: impl FnOnce(&mut Self) -> Going) -> Going {
        rest(self)?;
        self.go(self.at.next())
    }

    /// Ends the current path with a jump to an instruction of the unit.
    fn go(&mut self, target: CodeAddress) -> Going {
        let (rank, live) = (self.rank(target), self.live(target));
        self.path.keep_only(live);
        if rank <= self.rank(self.at) {
            if !self.can_change_region(live) {
                return self.exit(self.emulate(target), live);
            }
            return self.change_region(target);
        }
        // A path that knows the outcome of the next test would forget it in a merge.
        let variant = match self.path.s {
            _ if self.decides(target.instr()) => 3 + self.path.block.as_u32() as usize,
            None => 0,
            Some(Word::ZERO) => 1,
            Some(_) => 2,
        };
        let waiting = self.waiting.entry((rank, variant));
        waiting
            .or_insert((target, Vec::new()))
            .1
            .push(self.path.clone());
        None
    }

    fn decides(&self, instr: Instr) -> bool {
        match instr {
            Instr::TestTag { of, .. }
            | Instr::TestConstant { of, .. }
            | Instr::TestNotConstant { of, .. }
            | Instr::TestFunctor { of, .. }
            | Instr::SwitchOnTag { on: of, .. }
            | Instr::SwitchOnTerm { on: of, .. } => self
                .path
                .term(of)
                .is_some_and(|term| term.unbound || term.word.base.is_none()),
            _ => false,
        }
    }

    /// Jumps to a label of the current instruction.
    fn jump(&mut self, target: Label) -> Going {
        if target == Label::FAIL {
            return self.fail();
        }
        self.go(self.at.follow(target))
    }

    fn index(&self, address: CodeAddress) -> usize {
        self.job
            .unit
            .index(address)
            .expect("a region lies in one unit")
    }

    fn rank(&self, address: CodeAddress) -> u32 {
        self.plan.rank[self.index(address)]
    }

    fn live(&self, address: CodeAddress) -> Set {
        self.plan.live[self.index(address)]
    }

    fn heat(&mut self, address: CodeAddress) -> u16 {
        self.relied_on.profiles.push(address);
        address
            .op()
            .profile
            .heat
            .get()
            .max(self.job.everything.into())
    }

    fn has_run(&mut self, address: CodeAddress) -> bool {
        self.heat(address) > 0
    }

    /// How often a label of the current instruction seems to be taken.
    fn label_heat(&mut self, label: Label) -> u16 {
        if label == Label::FAIL {
            return self.has_seen(Seen::FAILED).into();
        }
        self.heat(self.at.follow(label))
    }

    fn has_seen(&self, case: Seen) -> bool {
        self.job.everything || self.at.op().profile.seen.get().intersects(case)
    }

    fn has_seen_on(&self, side: Side, case: Seen) -> bool {
        self.has_seen(case.of(side))
    }

    fn charge(&mut self, cycles: u64) {
        self.path.clock += ticks(cycles);
    }

    fn charge_words(&mut self, words: u64) {
        self.charge(words * self.job.costs.data_word);
    }

    fn resume(&mut self, path: Path) {
        self.cursor.goto_bottom(path.block);
        self.path = path;
    }

    /// Goes on in another block.
    fn move_to(&mut self, block: Block) {
        self.cursor.goto_bottom(block);
        self.path.block = block;
    }

    /// Runs `aside` on a copy of the path, in a block that the caller has branched to.
    fn in_block(&mut self, block: Block, aside: impl FnOnce(&mut Self) -> Going) {
        let main = self.path.clone();
        self.move_to(block);
        self.finish(aside);
        self.resume(main);
    }

    /// Goes on where `test` holds. Elsewhere `otherwise` is the rest of the instruction.
    fn unless(&mut self, test: Test, otherwise: impl FnOnce(&mut Self) -> Going) -> Going {
        self.split(test, true, otherwise)
    }

    /// Like [`Translator::unless`], and says which side is to follow without a jump.
    fn split(
        &mut self,
        test: Test,
        likely: bool,
        otherwise: impl FnOnce(&mut Self) -> Going,
    ) -> Going {
        match test {
            Test::Known(true) => return Some(()),
            Test::Known(false) => return self.finish(otherwise),
            Test::Of { .. } => {}
        }
        let (yes, no) = (self.block(), self.block());
        if likely {
            self.branch(test, (yes, &[]), (no, &[]));
        } else {
            self.branch(!test, (no, &[]), (yes, &[]));
        }
        self.in_block(no, otherwise);
        self.move_to(yes);
        Some(())
    }

    /// Goes on where `test` holds, and elsewhere to a label, after `on_the_way`.
    fn test_then(
        &mut self,
        test: Test,
        otherwise: Label,
        on_the_way: impl FnOnce(&mut Self) -> Going,
    ) -> Going {
        let heat = self.label_heat(otherwise);
        if heat == 0 {
            return self.guard(test);
        }
        let own = self.heat(self.at);
        let likely =
            self.heat(self.at.next()) >= own / 2 || heat < own / 2 && otherwise != Label::FAIL;
        self.split(test, likely, |this| {
            on_the_way(this)?;
            if otherwise != Label::FAIL {
                this.charge(this.job.costs.jump);
            }
            this.jump(otherwise)
        })
    }

    fn test(&mut self, test: Test, otherwise: Label) -> Going {
        self.test_then(test, otherwise, |_| Some(()))
    }

    /// Leaves native code if the deadline has passed.
    fn poll(&mut self, then: Then, live: Set) {
        self.path.clock = self.value(self.path.clock).into();
        let early = self.compare(IntCC::SignedGreaterThanOrEqual, self.path.clock, Word::ZERO);
        self.unless(early, |this| this.exit(then, live));
    }
}
