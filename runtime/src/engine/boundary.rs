//! The boundary between the host and the AIP. Every crossing is made and charged here.
//!
//! Two kinds of stop are no crossing, since they belong to the simulation and not to what it
//! simulates: linking a predicate at its first call, and a deadline at which nothing is due.

use aipsim::{Assist, Cell, Exit, Number, ProcedureId, Reg, Resume, Terms};

use super::{Next, Trap};
use crate::database::Link;
use crate::{Error, Machine};

impl Machine {
    /// Crosses to the AIP, lets it run until it needs the host, and crosses back.
    #[inline]
    pub(super) fn cross(&mut self, mut resume: Resume) -> Next {
        self.meter.transfers += 1;
        self.control.interpreting = None;
        let next = loop {
            let exit = if self.is_watched {
                match self.run_watched(resume) {
                    Ok(exit) => exit,
                    Err(error) => break self.raise(error, None),
                }
            } else {
                self.aip.run(resume)
            };
            resume = match exit {
                Exit::Host(procedure) => match self.link_for_aip(procedure) {
                    Ok(true) => Resume::Enter,
                    // Most builtins just return, and the AIP goes on at once.
                    Ok(false) => {
                        self.meter.transfers += 1;
                        match self.call(procedure) {
                            Next::Proceed if self.returns_to_aip() => {
                                self.meter.transfers += 1;
                                self.control.interpreting = None;
                                self.aip.state.p = self.aip.state.cp;
                                Resume::Enter
                            }
                            next => return next,
                        }
                    }
                    Err(error) => break self.raise(error, None),
                },
                Exit::Poll { arguments } => match self.poll(arguments) {
                    None => Resume::Enter,
                    Some(next) => break next,
                },
                Exit::Safepoint | Exit::GuardCut => match self.interrupt_clause() {
                    None => Resume::Continue,
                    Some(next) => break next,
                },
                Exit::Trap(code) => break self.trap(Trap::ALL[code as usize]),
                Exit::Assist(assist) => break self.assist(assist),
                Exit::Stepped => Resume::Continue,
            };
        };
        self.meter.transfers += 1;
        next
    }

    #[inline(always)]
    fn returns_to_aip(&mut self) -> bool {
        Trap::at(self.aip.state.cp).is_none() && !self.needs_attention()
    }

    /// Links a procedure that the AIP has called. If it then has AIP code, P is its entry.
    #[inline(always)]
    fn link_for_aip(&mut self, procedure: ProcedureId) -> Result<bool, Error> {
        if matches!(self.program.link(procedure), Link::Unknown) {
            self.link_keeping_arguments(procedure)?;
        }
        let Some((entry, is_inference)) = self.aip.code.entry(procedure) else {
            return Ok(false);
        };
        if is_inference {
            self.aip.state.count_inference();
        }
        (self.aip.state.p, self.aip.state.b0) = (entry, self.aip.state.b);
        Ok(true)
    }

    /// Finishes an instruction for the AIP.
    fn assist(&mut self, assist: Assist) -> Next {
        let number =
            |machine: &Machine, cell: Cell| machine.number(cell).ok_or(Error::Type("number", cell));
        let (result, to): (Result<Number, Error>, Reg) = match assist {
            Assist::Evaluate { term, to } => (self.evaluate(term), to),
            Assist::Binary {
                op,
                left,
                right,
                to,
            } => {
                let operands = number(self, left).and_then(|left| Ok((left, number(self, right)?)));
                (
                    operands.and_then(|(left, right)| self.apply_binary(op, left, right)),
                    to,
                )
            }
            Assist::Unary { op, operand, to } => (
                number(self, operand).and_then(|operand| self.apply_unary(op, operand)),
                to,
            ),
            Assist::Builtin {
                procedure,
                arguments,
            } => return self.assist_with_builtin(procedure, arguments),
        };
        self.meter.builtins += 1;
        // A big integer can take more heap than the cycles until the next deadline allow for.
        match result.and_then(|result| self.reserve(result.box_cells()).map(|()| result)) {
            Ok(result) => {
                self.aip.state.x[to.0 as usize] = self.new_number(&result);
                self.look_in_if_heap_is_full();
                Next::Aip(Resume::Continue)
            }
            Err(error) => self.raise(error, None),
        }
    }

    fn assist_with_builtin(&mut self, procedure: ProcedureId, arguments: [Cell; 3]) -> Next {
        let functor = self.aip.code.key(procedure).functor;
        let name = self.text(functor.name());
        // Only these leave the registers and the stack alone.
        let builtin =
            matches!(name, "functor" | "arg" | "compare").then(|| crate::builtins::find(name, 3));
        let Some(builtin) = builtin.flatten() else {
            let culprit = self.indicator(functor);
            return self.raise(Error::Domain("deterministic_builtin", culprit), None);
        };
        self.meter.builtins += 1;
        let arguments = arguments.map(|argument| self.deref(argument));
        match (builtin.run)(self, &arguments) {
            Ok(true) => {
                self.look_in_if_heap_is_full();
                Next::Aip(Resume::Continue)
            }
            Ok(false) => Next::Aip(Resume::Fail),
            Err(error) => self.raise(error, Some(functor)),
        }
    }
}
