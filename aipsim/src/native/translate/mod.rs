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
mod inline;
mod path;
mod switch;
mod tags;
mod terms;
mod word;

use std::cmp::Reverse;
use std::collections::BTreeMap;

use cranelift_codegen::cursor::{Cursor, FuncCursor};
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{Block, Function, InstBuilder};

use super::Histories;
use super::backend::{self, PASSED};
use super::exit::{SideExit, Then};
use super::plan::Set;
use crate::profile::{Seen, Side};
use crate::state::ticks;
use crate::{AipCosts, CodeAddress, CodeSpace, Instr, Label, ProcedureId, Unit};
use inline::{Head, Scope};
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
    /// Calls are followed until so many instructions have been translated.
    pub inlining: usize,
    pub history: &'a Histories,
    pub region: usize,
    /// The address that offsets of native code count from.
    pub arena: usize,
}

/// What a translation has built in.
#[derive(Default)]
pub(super) struct ReliedOn {
    pub callees: Vec<ProcedureId>,
    pub profiles: Vec<CodeAddress>,
    /// Whether it calls AIP code.
    pub has_calls: bool,
}

/// When paths are followed further: callees before callers, and each after all that lead to it.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Turn {
    depth: Reverse<u32>,
    scope: usize,
    rank: u32,
    at: CodeAddress,
    variant: Variant,
}

/// Only paths of the same variant are merged.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Variant {
    Plain,
    Writing,
    Reading,
    /// A path that knows the outcome of the next test, which it would forget in a merge.
    Alone(Block),
}

struct Translator<'a> {
    job: Job<'a>,
    cursor: FuncCursor<'a>,
    exits: &'a mut Vec<SideExit>,
    relied_on: ReliedOn,
    /// The address of the [`State`](crate::State).
    state: Word,
    scopes: Vec<Scope<'a>>,
    heads: Vec<Head>,
    /// The instruction being translated, and its scope.
    scope: usize,
    at: CodeAddress,
    path: Path,
    /// The path as it was before this instruction, and the side exit from there once there is one.
    before: Path,
    way_back: Option<Block>,
    waiting: BTreeMap<Turn, Vec<Path>>,
    /// The code that backtracks, once there is any.
    failure: Option<Block>,
    steps: usize,
}

/// Writes the native function of a region, and adds its side exits to `exits`.
pub(super) fn region(job: Job, function: &mut Function, exits: &mut Vec<SideExit>) -> ReliedOn {
    let (mut cursor, parameters) = backend::begin(function, backend::native_signature(PASSED));
    let start = cursor.current_block().expect("the first block");
    let path = Path::new(start, parameters[0].into(), parameters[1].into());
    let mut translator = Translator {
        job,
        scopes: vec![Scope::outermost(job.unit, job.entry)],
        heads: Vec::new(),
        scope: 0,
        state: cursor.ins().get_pinned_reg(I64).into(),
        cursor,
        exits,
        relied_on: ReliedOn::default(),
        at: job.entry,
        before: path.clone(),
        path,
        way_back: None,
        waiting: BTreeMap::new(),
        failure: None,
        steps: 0,
    };
    translator.begin(parameters[2..].iter().map(|&value| value.into()));
    translator.step();
    while let Some((turn, paths)) = translator.waiting.pop_first() {
        (translator.scope, translator.at) = (turn.scope, turn.at);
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
        for (number, word) in arguments.enumerate() {
            self.path.hold(number, Term::any(word), false);
        }
        self.poll(Then::Arrive, Set::arguments(PASSED as u32));
        self.open_head(self.scopes[0]);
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
        if self.rank(target) > self.rank(self.at) {
            return self.wait(self.scope, target);
        }
        let live = self.live(target);
        self.path.keep_only(live);
        if !self.can_change_region(live) {
            return self.exit(self.emulate(target), live);
        }
        self.change_region(target)
    }

    /// Sets the current path aside until its turn comes.
    fn wait(&mut self, scope: usize, at: CodeAddress) -> Going {
        let current = std::mem::replace(&mut self.scope, scope);
        let (rank, live) = (self.rank(at), self.live(at));
        self.scope = current;
        self.path.keep_only(live);
        let variant = match self.path.s {
            _ if self.decides(at.instr()) => Variant::Alone(self.path.block),
            None => Variant::Plain,
            Some(Word::ZERO) => Variant::Writing,
            Some(_) => Variant::Reading,
        };
        let depth = Reverse(self.scopes[scope].depth);
        let turn = Turn {
            depth,
            scope,
            rank,
            at,
            variant,
        };
        self.waiting
            .entry(turn)
            .or_default()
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
        self.scopes[self.scope]
            .unit
            .index(address)
            .expect("a scope lies in one unit")
    }

    fn rank(&self, address: CodeAddress) -> u32 {
        self.scopes[self.scope].plan.rank[self.index(address)]
    }

    fn live(&self, address: CodeAddress) -> Set {
        self.scopes[self.scope].plan.live[self.index(address)]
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
