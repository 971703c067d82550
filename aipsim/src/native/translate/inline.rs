//! Follows calls and returns within one native function.
//!
//! The callee's instructions do all that they would otherwise, so a side exit needs to undo nothing.
//! The gain is the jump between functions, and that what is known of the arguments stays known:
//! binding a variable that the caller has just made is one store. A recursive call jumps to a
//! [`Head`], and gets one of its own if it knows more than those that there are.

use cranelift_codegen::ir::Block;

use super::path::{Path, Term};
use super::word::Word;
use super::{Going, Translator};
use crate::native::backend::PASSED;
use crate::native::exit::{Arrival, Then, Way};
use crate::native::plan::{Plan, Set};
use crate::{CodeAddress, Reg, Unit};

/// The most instructions that a callee's own region may have.
const LARGEST_CALLEE: usize = 64;
const MOST_HEADS: usize = 3;
/// A call is not followed if it runs less often than this for each entry to the region.
const LEAST_WEIGHT: f32 = 0.15;

/// A scope, and a return address in it.
type Continuation = Option<(usize, CodeAddress)>;

/// One activation of a predicate within the region. The first is that of the region's entry.
#[derive(Clone, Copy)]
pub(super) struct Scope<'a> {
    pub unit: &'a Unit,
    pub plan: &'a Plan,
    pub depth: u32,
    entry: CodeAddress,
    caller: Option<usize>,
    /// Where `proceed` goes, if that is known.
    continuation: Continuation,
    /// How often it seems to be entered for each entry to the region.
    weight: f32,
}

impl<'a> Scope<'a> {
    pub fn outermost(unit: &'a Unit, entry: CodeAddress) -> Scope<'a> {
        Scope {
            unit,
            plan: Plan::of(unit),
            depth: 0,
            entry,
            caller: None,
            continuation: None,
            weight: 1.0,
        }
    }
}

/// The head of a loop: an entry point, translated under assumptions about the first registers.
pub(super) struct Head {
    block: Block,
    entry: CodeAddress,
    live: Set,
    continuation: Continuation,
    assumed: [Term; PASSED],
}

impl Translator<'_> {
    /// What the path knows of the registers that are passed, without their values.
    fn knowledge(&self, live: Set) -> [Term; PASSED] {
        std::array::from_fn(|number| {
            let term = self
                .path
                .term(Reg(number as u32))
                .filter(|_| live.has_register(number));
            Term {
                word: Word::ZERO,
                ..term.unwrap_or(Term::any(Word::ZERO))
            }
        })
    }

    /// Goes on in a new head, which assumes what the path knows.
    pub(super) fn open_head(&mut self, scope: Scope) {
        let live = scope.plan.live[scope.unit.index(scope.entry).expect("its own entry")];
        let (block, assumed, arguments) = (self.block(), self.knowledge(live), self.pass(live));
        self.jump_with(block, &arguments);
        let parameters: Vec<Word> = arguments.iter().map(|_| self.parameter(block)).collect();
        self.resume(Path::new(block, parameters[0], parameters[1]));
        for (number, &word) in parameters[2..].iter().enumerate() {
            if live.has_register(number) {
                self.path.hold(
                    number,
                    Term {
                        word,
                        ..assumed[number]
                    },
                    false,
                );
            }
        }
        self.heads.push(Head {
            block,
            entry: scope.entry,
            live,
            continuation: scope.continuation,
            assumed,
        });
    }

    /// The newest head whose assumptions hold.
    pub(super) fn find_head(
        &self,
        entry: CodeAddress,
        continuation: Continuation,
    ) -> Option<usize> {
        self.heads.iter().rposition(|head| {
            head.entry == entry
                && (head.continuation.is_none() || head.continuation == continuation)
                && self
                    .knowledge(head.live)
                    .iter()
                    .zip(&head.assumed)
                    .all(|(known, assumed)| known.implies(assumed))
        })
    }

    pub(super) fn jump_to_head(&mut self, head: usize) -> Going {
        let arguments = self.pass(self.heads[head].live);
        self.jump_with(self.heads[head].block, &arguments);
        None
    }

    /// How often the current instruction seems to run for each entry to the region.
    fn weight(&mut self) -> f32 {
        let scope = self.scopes[self.scope];
        let share = f32::from(self.heat(self.at)) / f32::from(self.heat(scope.entry).max(1));
        scope.weight * share.min(1.0)
    }

    fn poll_arrival(&mut self, at: CodeAddress, arguments: u32) {
        let arrival = Arrival {
            at,
            way: Way::Call,
            arguments,
        };
        self.poll(Then::Poll(arrival), Set::arguments(arguments));
    }

    /// Ends the path with a call of AIP code, by the cheapest way that there is.
    pub(super) fn call(&mut self, target: CodeAddress, arity: u32) -> Going {
        self.relied_on.has_calls = true;
        let current = self.scopes[self.scope];
        let mut callers =
            std::iter::successors(Some(current), |scope| Some(self.scopes[scope.caller?]));
        let recursive = callers.any(|scope| scope.unit.index(target).is_some());
        let continuation = match self.at.instr().is_call() {
            false => current.continuation,
            true => (!recursive).then_some((self.scope, self.at.next())),
        };
        let head = self.find_head(target, continuation);
        let weight = self.weight();
        let unit = self.job.code.unit(target).filter(|unit| {
            let size = self
                .job
                .history
                .get(&target)
                .map_or(unit.ops.len(), |history| history.size);
            self.steps < self.job.inlining && weight >= LEAST_WEIGHT && size <= LARGEST_CALLEE
        });
        if let Some(unit) =
            unit.filter(|_| !recursive || self.wants_head(target, head, continuation))
        {
            let scope = Scope {
                depth: current.depth + 1,
                caller: Some(self.scope),
                continuation,
                weight,
                ..Scope::outermost(unit, target)
            };
            self.poll_arrival(target, arity);
            if recursive {
                self.open_head(scope);
            }
            self.scopes.push(scope);
            return self.wait(self.scopes.len() - 1, target);
        }
        let Some(head) = head else {
            return self.arrive(target.into(), Way::Call, arity, Set::arguments(arity));
        };
        self.poll_arrival(target, arity);
        self.jump_to_head(head)
    }

    fn wants_head(
        &self,
        entry: CodeAddress,
        found: Option<usize>,
        continuation: Continuation,
    ) -> bool {
        let exact = found.map(|head| &self.heads[head]).is_some_and(|head| {
            head.continuation == continuation && head.assumed == self.knowledge(head.live)
        });
        !exact && self.heads.iter().filter(|head| head.entry == entry).count() < MOST_HEADS
    }

    pub(super) fn proceed(&mut self) -> Going {
        let Some((scope, target)) = self.scopes[self.scope].continuation else {
            let target = self.cp();
            return self.arrive(target, Way::Call, 0, Set::default());
        };
        self.path.b0 = None;
        self.poll_arrival(target, 0);
        self.wait(scope, target)
    }
}
