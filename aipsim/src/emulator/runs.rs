//! Executes the simplest instructions right after those that they usually follow.
//!
//! A conditional branch here is cheaper than the loop's jump through a table. Each instruction is
//! still fetched and charged on its own, so no counter changes.

use super::{Cpu, Outcome};
use crate::{Instr, Reg};

impl Cpu<'_> {
    /// The next instruction, if it may be executed here.
    #[inline(always)]
    fn upcoming<'a>(&self, outcome: Outcome) -> Option<&'a Instr> {
        (!self.stepping && outcome == Outcome::Go).then(|| &self.p.op().instr)
    }

    #[inline(always)]
    pub(super) fn load_field(&mut self, from: Reg, offset: u32, to: Reg) -> Outcome {
        let field = self.x(from).address().plus(offset as usize);
        self.put(to, self.state.load(field))
    }
}

impl Outcome {
    #[inline(always)]
    pub(super) fn then_fields(self, cpu: &mut Cpu) -> Outcome {
        while let Some(&Instr::LoadField { from, offset, to }) = cpu.upcoming(self) {
            cpu.fetch();
            cpu.load_field(from, offset, to);
        }
        self
    }

    #[inline(always)]
    pub(super) fn then_saves(self, cpu: &mut Cpu) -> Outcome {
        while let Some(&Instr::GetVariableY { to, from }) = cpu.upcoming(self) {
            cpu.fetch();
            cpu.put_y(to, cpu.x(from));
        }
        self
    }

    #[inline(always)]
    pub(super) fn then_puts(self, cpu: &mut Cpu) -> Outcome {
        while let Some(&Instr::PutValueY { from, to }) = cpu.upcoming(self) {
            cpu.fetch();
            cpu.put(to, cpu.y(from));
        }
        self
    }

    #[inline(always)]
    pub(super) fn then_arguments(self, cpu: &mut Cpu) -> Outcome {
        loop {
            match cpu.upcoming(self) {
                Some(&Instr::UnifyVariable { to }) => {
                    cpu.fetch();
                    let value = cpu.unify_variable();
                    cpu.put(to, value);
                }
                Some(&Instr::UnifyValue { from }) if cpu.writing() => {
                    cpu.fetch();
                    cpu.push(cpu.x(from));
                    cpu.next();
                }
                _ => return self,
            }
        }
    }

    #[inline(always)]
    pub(super) fn then_loop(self, cpu: &mut Cpu) -> Outcome {
        let Some(&Instr::ExecuteLocal { callee, target }) = cpu.upcoming(self) else {
            return self;
        };
        cpu.fetch();
        cpu.execute_local(target, callee.arity)
    }

    #[inline(always)]
    pub(super) fn then_safepoint(self, cpu: &mut Cpu) -> Outcome {
        if matches!(cpu.upcoming(self), Some(Instr::Safepoint {})) && cpu.state.woken.is_empty() {
            cpu.fetch();
            cpu.next();
        }
        self
    }
}
