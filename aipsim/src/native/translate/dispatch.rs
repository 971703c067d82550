//! Hands the operands of an instruction to the method that translates it.

use super::path::Term;
use super::tags::Rest;
use super::word::field;
use super::{Going, Translator};
use crate::link::NEXT;
use crate::profile::Side;
use crate::{AluOp, Cell, Instr, Reg, Tags};

impl Translator<'_> {
    fn with_x(&mut self, reg: Reg, rest: impl FnOnce(&mut Self, Term) -> Going) -> Going {
        let term = self.x(reg);
        rest(self, term)
    }

    fn with_pair(
        &mut self,
        left: Reg,
        right: Reg,
        rest: impl FnOnce(&mut Self, Term, Term) -> Going,
    ) -> Going {
        let (left, right) = (self.x(left), self.x(right));
        rest(self, left, right)
    }

    fn with_deref(&mut self, reg: Reg, rest: Rest<Self>) -> Going {
        self.with_x(reg, |this, term| this.deref(term, Side::First, rest))
    }

    pub(super) fn instruction(&mut self, instr: Instr) -> Going {
        let immediate = |value: i32| Term::constant(Cell::integer(value.into()));
        match instr {
            Instr::GetVariable { to, from } | Instr::PutValue { from, to } => {
                self.with_x(from, |t, term| t.put(to, term))
            }
            Instr::GetVariableY { to, from } => self.with_x(from, |t, term| t.put_y(to, term)),
            Instr::GetValue { left, right } => self.with_pair(left, right, Self::unify),
            Instr::GetValueY { left, right } => {
                let left = self.y(left);
                self.with_x(right, |t, right| t.unify(left, right))
            }
            Instr::GetConstant { constant, from } => {
                self.with_x(from, |t, term| t.get_constant(constant, term))
            }
            Instr::GetLiteral { literal, from } => {
                self.with_x(from, |t, term| t.get_literal(literal, term))
            }
            Instr::GetList { from } => self.with_x(from, |t, term| t.get_compound(None, term)),
            Instr::GetStructure { functor, from } => {
                self.with_x(from, |t, term| t.get_compound(Some(functor), term))
            }

            Instr::PutVariable { copy, to } => {
                let variable = self.new_variable();
                self.put(copy, variable);
                self.put(to, variable)
            }
            Instr::PutVariableY { slot, to } => {
                let variable = Term {
                    new: self.path.new_frame,
                    ..Term::variable(self.slot(slot))
                };
                self.put(to, variable);
                self.put_y(slot, variable)
            }
            Instr::PutValueY { from, to } => {
                let term = self.y(from);
                self.put(to, term)
            }
            Instr::PutUnsafeValue { from, to } => {
                let term = self.y(from);
                self.put_unsafe_value(term, to)
            }
            Instr::PutConstant { constant, to } => self.put(to, Term::constant(constant)),
            Instr::PutLiteral { literal, to } => {
                let copy = self.copy_literal(literal)?;
                self.put(to, copy)
            }
            Instr::PutList { to } => {
                let list = self.start_compound(None);
                self.put(to, list)
            }
            Instr::PutStructure { functor, to } => {
                let structure = self.start_compound(Some(functor));
                self.put(to, structure)
            }

            Instr::UnifyVariable { to } => {
                let term = self.unify_variable();
                self.put(to, term)
            }
            Instr::UnifyVariableY { to } => {
                let term = self.unify_variable();
                self.put_y(to, term)
            }
            Instr::UnifyValue { from } => self.with_x(from, Self::unify_value),
            Instr::UnifyValueY { from } => {
                let term = self.y(from);
                self.unify_value(term)
            }
            Instr::UnifyLocalValue { from } => self.with_x(from, Self::unify_local_value),
            Instr::UnifyLocalValueY { from } => {
                let term = self.y(from);
                self.unify_local_value(term)
            }
            Instr::UnifyConstant { constant } => self.unify_constant(constant),
            Instr::UnifyVoid { count } => self.unify_void(count as usize),
            Instr::UnifyList {} => self.unify_compound(None),
            Instr::UnifyStructure { functor } => self.unify_compound(Some(functor)),

            Instr::Allocate { slots } => self.allocate(slots),
            Instr::Deallocate {} => self.deallocate(),
            Instr::Call { callee } => {
                self.set_continuation();
                self.execute_procedure(callee)
            }
            Instr::Execute { callee } => self.execute_procedure(callee),
            Instr::Proceed {} => self.proceed(),
            Instr::CallLocal { callee, target } => {
                self.set_continuation();
                self.enter(self.at.follow(target), callee.arity, true)
            }
            Instr::ExecuteLocal { callee, target } => {
                self.enter(self.at.follow(target), callee.arity, true)
            }
            Instr::ExecuteGoal { extra } => self.execute_goal(extra),

            Instr::TryMeElse { alternative, saved } => {
                self.try_else(self.at.follow(alternative), saved)
            }
            Instr::RetryMeElse { alternative, saved } => {
                self.restore(saved, Some(self.at.follow(alternative)), NEXT)
            }
            Instr::TrustMe { saved } => self.restore(saved, None, NEXT),
            Instr::Try { target, saved } => {
                self.try_else(self.at.next(), saved);
                self.jump(target)
            }
            Instr::Retry { target, saved } => self.restore(saved, Some(self.at.next()), target),
            Instr::Trust { target, saved } => self.restore(saved, None, target),
            Instr::Fail {} => self.fail(),
            Instr::Jump { target } => self.jump(target),

            Instr::SwitchOnTerm { on, targets } => {
                self.with_deref(on, &|t, term| t.switch_on_term(on, term, targets))
            }
            Instr::SwitchOnTag {
                tags,
                on,
                otherwise,
            } => self.with_deref(on, &|t, term| {
                t.put(on, term);
                t.test_tag(term, tags, otherwise)
            }),
            Instr::SwitchOnConstant {
                on,
                table,
                otherwise,
            } => self.with_x(on, |t, key| t.switch_on_constant(key, table, otherwise)),
            Instr::SwitchOnStructure {
                on,
                table,
                otherwise,
            } => self.with_x(on, |t, term| t.switch_on_structure(term, table, otherwise)),

            Instr::NeckCut {} => self.neck_cut(),
            Instr::GetLevel { to } => {
                let level = Self::level(self.b0());
                self.put(to, level)
            }
            Instr::GetLevelY { to } => {
                let level = Self::level(self.b0());
                self.put_y(to, level)
            }
            Instr::GetChoice { to } => {
                let level = Self::level(self.get(field!(b)));
                self.put(to, level)
            }
            Instr::GetChoiceY { to } => {
                let level = Self::level(self.get(field!(b)));
                self.put_y(to, level)
            }
            Instr::Cut { level } => self.with_x(level, Self::cut),
            Instr::CutY { level } => {
                let level = self.y(level);
                self.cut(level)
            }
            Instr::SoftCut { choice } => {
                let level = self.y(choice);
                self.soft_cut(level)
            }

            Instr::Attempt { otherwise } => self.attempt(otherwise),
            Instr::Commit {} => self.path.attempt.take().map(drop).or_else(|| self.leave()),
            Instr::Neck { alternative, saved } => self.neck(alternative, saved),

            Instr::Deref { from, to } => self.with_deref(from, &|t, term| {
                let term = t.settle(term)?;
                t.put(to, term)
            }),
            Instr::TestTag {
                tags,
                of,
                otherwise,
            } => self.with_deref(of, &|t, term| t.test_tag(term, tags, otherwise)),
            Instr::TestConstant {
                constant,
                of,
                otherwise,
            } => self.with_deref(of, &|t, term| t.expect_constant(term, constant, otherwise)),
            Instr::TestNotConstant {
                constant,
                of,
                otherwise,
            } => self.with_deref(of, &|t, term| {
                t.test_not_constant(term, constant, otherwise)
            }),
            Instr::TestFunctor {
                functor,
                of,
                otherwise,
            } => self.with_deref(of, &|t, term| {
                t.expect_tag(term, Tags::STRUCTURE, otherwise)?;
                t.charge_words(1);
                t.expect_functor(term, functor, otherwise)
            }),
            Instr::TestOrder {
                condition,
                left,
                right,
                otherwise,
            } => self.with_pair(left, right, |t, left, right| {
                t.test_order(condition, left, right, otherwise)
            }),
            Instr::CompareTerms { left, right, to } => {
                self.with_pair(left, right, |t, left, right| {
                    t.compare_terms(left, right, to)
                })
            }

            Instr::LoadNumber { from, to } => self.with_x(from, |t, term| t.load_number(term, to)),
            Instr::TestNumbers {
                condition,
                left,
                right,
                otherwise,
            } => self.with_pair(left, right, |t, left, right| {
                t.test_numbers(condition, left, right, otherwise)
            }),
            Instr::TestImmediate {
                condition,
                left,
                right,
                otherwise,
            } => self.with_x(left, |t, left| {
                t.test_numbers(condition, left, immediate(right), otherwise)
            }),
            Instr::Add { left, right, to } => self.instruction(Instr::Alu {
                op: AluOp::Add,
                left,
                right,
                to,
            }),
            Instr::Subtract { left, right, to } => self.instruction(Instr::Alu {
                op: AluOp::Subtract,
                left,
                right,
                to,
            }),
            Instr::AddImmediate { left, right, to } => self.with_x(left, |t, left| {
                t.binary(AluOp::Add, left, immediate(right), to)
            }),
            Instr::Alu {
                op,
                left,
                right,
                to,
            } => self.with_pair(left, right, |t, left, right| t.binary(op, left, right, to)),
            Instr::AluImmediate {
                op,
                left,
                right,
                to,
            } => self.with_x(left, |t, left| t.binary(op, left, immediate(right), to)),
            Instr::AluUnary { op, from, to } => self.with_x(from, |t, term| t.unary(op, term, to)),

            Instr::LoadField { from, offset, to } => self.with_x(from, |t, term| {
                let address = t.compound_address(term);
                let field = t.load(address.plus(offset as usize));
                t.put(to, Term::any(field))
            }),
            Instr::LoadName { from, to } => self.with_x(from, |t, term| t.load_name(term, to)),
            Instr::LoadArity { from, to } => self.with_x(from, |t, term| t.load_arity(term, to)),
            Instr::LoadArgument {
                from,
                index,
                to,
                otherwise,
            } => self.with_pair(from, index, |t, term, index| {
                t.load_argument(term, index, to, otherwise)
            }),
            Instr::PutFunctor { name, arity, to } => {
                self.with_pair(name, arity, |t, name, arity| t.put_functor(name, arity, to))
            }

            Instr::GetAttribute { to, otherwise, .. } | Instr::LoadGlobal { to, otherwise, .. } => {
                let term = self.handle_state(instr, otherwise)?;
                self.put(to, Term::any(term))
            }
            Instr::PutAttribute { otherwise, .. }
            | Instr::DropAttribute { otherwise, .. }
            | Instr::SetArgument { otherwise, .. }
            | Instr::KeepArgument { otherwise, .. } => {
                self.handle_state(instr, otherwise).map(drop)
            }

            // Native code is left as soon as a goal is woken, so here there never is one.
            Instr::Safepoint {} => Some(()),
            Instr::Inference {} => {
                self.count(field!(counted.inferences));
                Some(())
            }
            Instr::AskHost { .. } | Instr::EnterHost { .. } | Instr::Trap { .. } => self.leave(),
        }
    }
}
