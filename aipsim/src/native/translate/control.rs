//! Translates calls, returns and environments, and the jumps from one region to another.

use std::mem::offset_of;

use cranelift_codegen::ir::{InstBuilder, Opcode};

use super::path::Path;
use super::word::{Word, field};
use super::{Going, Translator};
use crate::link::Op;
use crate::memory::environment;
use crate::native::backend::{
    CLOCK, H, HOST_CONVENTION, PASSED, TRUSTED, native_signature, signature,
};
use crate::native::exit::{Arrival, Then, Way};
use crate::native::plan::Set;
use crate::native::{builtins, helpers};
use crate::{Callee, CodeAddress, Instr, ProcedureId, Reg};

impl Translator<'_> {
    /// The arguments of a native function. The other live registers go to the `State`.
    pub(super) fn pass(&mut self, live: Set) -> Vec<Word> {
        self.store_registers(PASSED, live);
        let last = (0..PASSED).rfind(|&number| live.has_register(number));
        let mut arguments = vec![self.path.clock, self.path.h];
        for number in 0..last.map_or(0, |last| last + 1) {
            arguments.push(if live.has_register(number) {
                self.x(Reg(number as u32)).word
            } else {
                Word::ZERO
            });
        }
        arguments
    }

    /// Ends the path with a tail call of whatever native code an instruction has.
    fn tail_call(&mut self, target: Word, live: Set) -> Going {
        let arguments = self.pass(live);
        let (base, offset) = self.place(target + offset_of!(Op, profile.native) as i64);
        let native = Word::from(self.cursor.ins().uload32(TRUSTED, base, offset));
        let native = self.value(native + self.job.arena as i64);
        let signature = self
            .cursor
            .func
            .import_signature(native_signature(arguments.len() - 2));
        let arguments = self.values(&arguments);
        self.cursor
            .ins()
            .return_call_indirect(signature, native, &arguments);
        None
    }

    /// Ends the path with a jump to an entry point.
    pub(super) fn arrive(&mut self, target: Word, way: Way, arguments: u32, live: Set) -> Going {
        let marks = Arrival {
            at: CodeAddress::NONE,
            way,
            arguments,
        };
        self.set(field!(native.arrival), target + marks.word() as i64);
        self.tail_call(target, live)
    }

    /// Whether the path holds no more than a region is given at its entry.
    pub(super) fn can_change_region(&self, live: Set) -> bool {
        self.path.attempt.is_none() && !live.has(Set::S) && self.path.b0.is_none()
    }

    pub(super) fn change_region(&mut self, target: CodeAddress) -> Going {
        match self.find_head(target, None) {
            Some(head) => self.jump_to_head(head),
            None => self.arrive(target.into(), Way::Jump, 0, self.live(target)),
        }
    }

    pub(super) fn set_continuation(&mut self) {
        self.set(field!(cp), self.at.next());
        self.path.cp = Some(self.at.next().into());
    }

    /// Builds in the procedure's entry: a change of it drops this region.
    pub(super) fn execute_procedure(&mut self, callee: Callee) -> Going {
        let procedure = &self.job.code.procedures[callee.index as usize];
        self.relied_on.callees.push(ProcedureId(callee.index));
        self.enter(procedure.entry, callee.arity, procedure.inferences != 0)
    }

    pub(super) fn enter(&mut self, target: CodeAddress, arity: u32, is_inference: bool) -> Going {
        if is_inference {
            self.count(field!(counted.inferences));
        }
        self.path.b0 = None;
        let Instr::EnterHost { callee } = target.instr() else {
            return self.call(target, arity);
        };
        let procedure = ProcedureId(callee.index);
        let arrival = Arrival {
            at: target,
            way: Way::Call,
            arguments: arity,
        };
        let (caller, live) = (self.at, Set::arguments(arity));
        let to_host = Then::Host {
            caller,
            arrival,
            procedure,
        };
        match self.job.code.procedures[callee.index as usize].builtin {
            Some(builtin) if arity as usize <= builtins::MAX_ARITY => {
                self.poll(to_host, live);
                self.store_registers(0, live);
                self.call_builtin(target, [procedure.0, builtin, arity])
            }
            _ => self.exit(to_host, live),
        }
    }

    /// Ends the path with a call of a builtin. That may drop this region, so what follows is
    /// reached as from any other callee.
    fn call_builtin(&mut self, entry: CodeAddress, operands: [u32; 3]) -> Going {
        self.set(CLOCK, self.path.clock);
        self.set(H, self.path.h);
        let [procedure, builtin, arity] = operands.map(|it| Word::constant(it.into()));
        let arguments = self.values(&[self.state, procedure, builtin, arity]);
        let caller = self.get(field!(native.call_builtin));
        let caller = self.value(caller);
        let signature = (self.cursor.func).import_signature(signature(HOST_CONVENTION, 4, 1));
        let call = self
            .cursor
            .ins()
            .call_indirect(signature, caller, &arguments);
        let reply = Word::from(self.cursor.func.dfg.first_result(call));
        self.path = Path::new(self.path.block, self.get(CLOCK), self.get(H));
        let proceeded = self.equal(reply, builtins::PROCEEDED);
        self.unless(proceeded, |this| {
            let (failed, caller) = (this.equal(reply, builtins::FAILED), this.at);
            this.unless(failed, |this| {
                this.exit(Then::Replied { caller, entry }, Set::default())
            })?;
            this.fail()
        })?;
        let continuation = self.cp();
        self.arrive(continuation, Way::Jump, 0, Set::default())
    }

    pub(super) fn execute_goal(&mut self, extra: u32) -> Going {
        self.store_registers(0, self.live(self.at));
        let target = self.call_helper(
            helpers::execute_goal,
            i64::from(extra).into(),
            self.at.into(),
        );
        self.path.registers.clear();
        let refused = self.equal(target, 0);
        self.split(refused, false, |this| {
            this.tail_call(target, Set::arguments(PASSED as u32))
        })
    }

    /// The lowest address of the stack that is in use.
    pub(super) fn stack_top(&mut self, b: Word) -> Word {
        let e = self.e();
        self.apply(Opcode::Umin, e, b)
    }

    pub(super) fn allocate(&mut self, slots: u32) -> Going {
        let (parent, b) = (self.e(), self.get(field!(b)));
        let frame = self.stack_top(b).minus(environment::SLOTS + slots as usize);
        let frame = Word::from(self.value(frame));
        self.store(frame.plus(environment::PARENT), parent);
        let cp = self.cp();
        self.store(frame.plus(environment::CONTINUATION), cp);
        self.set(field!(e), frame);
        (self.path.e, self.path.cp) = (Some(frame), None);
        self.path.new_frame = true;
        Some(())
    }

    pub(super) fn deallocate(&mut self) -> Going {
        let frame = self.e();
        self.load_frame(
            frame.plus(environment::PARENT),
            frame.plus(environment::CONTINUATION),
        );
        Some(())
    }

    /// Loads E and CP from two addresses.
    pub(super) fn load_frame(&mut self, e: Word, cp: Word) {
        let (e, cp) = (self.load(e), self.load(cp));
        self.set(field!(e), e);
        self.set(field!(cp), cp);
        (self.path.e, self.path.cp) = (Some(e), Some(cp));
        self.path.new_frame = false;
    }
}
