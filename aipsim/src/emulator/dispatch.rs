//! Fetches an instruction and hands its operands to the method that executes it.

use std::cmp::Ordering;

use super::{Cpu, Outcome};
use crate::{AluOp, Assist, Atom, Cell, Exit, Functor, Instr, ProcedureId, Tag, Terms, switch_key};

impl Cpu<'_> {
    #[inline(always)]
    pub(super) fn execute(&mut self) -> Outcome {
        self.fetch();
        match self.p.op().instr {
            Instr::GetVariable { to, from } | Instr::PutValue { from, to } => {
                self.put(to, self.x(from))
            }
            Instr::GetVariableY { to, from } => self.put_y(to, self.x(from)).then_saves(self),
            Instr::GetValue { left, right } => {
                self.unify(self.x(left), self.x(right)).then_safepoint(self)
            }
            Instr::GetValueY { left, right } => self.unify(self.y(left), self.x(right)),
            Instr::GetConstant { constant, from } => self
                .get_constant(constant, self.x(from))
                .then_safepoint(self),
            Instr::GetLiteral { literal, from } => self.get_literal(literal, self.x(from)),
            Instr::GetList { from } => self
                .get_list(self.x(from))
                .then_arguments(self)
                .then_loop(self),
            Instr::GetStructure { functor, from } => self
                .get_structure(functor, self.x(from))
                .then_arguments(self),

            Instr::PutVariable { copy, to } => {
                let variable = self.new_variable();
                self.set_x(copy, variable);
                self.put(to, variable)
            }
            Instr::PutVariableY { slot, to } => {
                let variable = Cell::reference(self.slot(slot));
                self.set_x(to, variable);
                self.put_y(slot, variable).then_puts(self)
            }
            Instr::PutValueY { from, to } => self.put(to, self.y(from)).then_puts(self),
            Instr::PutUnsafeValue { from, to } => {
                let value = self.unsafe_value(self.y(from));
                self.put(to, value).then_puts(self)
            }
            Instr::PutConstant { constant, to } => self.put(to, constant),
            Instr::PutLiteral { literal, to } => {
                let copy = self.copy_literal(literal);
                self.put(to, copy)
            }
            Instr::PutList { to } => {
                let list = self.start_list();
                self.put(to, list).then_arguments(self)
            }
            Instr::PutStructure { functor, to } => {
                let structure = self.start_structure(functor);
                self.put(to, structure).then_arguments(self)
            }

            Instr::UnifyVariable { to } => {
                let value = self.unify_variable();
                self.put(to, value).then_arguments(self)
            }
            Instr::UnifyVariableY { to } => {
                let value = self.unify_variable();
                self.put_y(to, value)
            }
            Instr::UnifyValue { from } => self.unify_value(self.x(from)),
            Instr::UnifyValueY { from } => self.unify_value(self.y(from)),
            Instr::UnifyLocalValue { from } => self.unify_local_value(self.x(from)),
            Instr::UnifyLocalValueY { from } => self.unify_local_value(self.y(from)),
            Instr::UnifyConstant { constant } => self.unify_constant(constant),
            Instr::UnifyVoid { count } => self.unify_void(count),
            Instr::UnifyList {} => self.unify_list(),
            Instr::UnifyStructure { functor } => self.unify_structure(functor),

            Instr::Allocate { slots } => {
                self.state.allocate(slots as usize);
                self.next().then_saves(self)
            }
            Instr::Deallocate {} => {
                self.state.deallocate();
                self.next()
            }
            Instr::Call { callee } => {
                self.state.cp = self.p.next();
                self.execute_procedure(callee.index, callee.arity)
            }
            Instr::Execute { callee } => self.execute_procedure(callee.index, callee.arity),
            Instr::Proceed {} => self.enter(self.state.cp, 0),
            Instr::CallLocal { callee, target } => {
                self.state.cp = self.p.next();
                self.execute_local(target, callee.arity)
            }
            Instr::ExecuteLocal { callee, target } => self.execute_local(target, callee.arity),
            Instr::ExecuteGoal { extra } => self.execute_goal(extra),

            Instr::TryMeElse { alternative, saved } => {
                self.push_choice(self.p.follow(alternative), saved, self.h, self.state.tr);
                self.next()
            }
            Instr::RetryMeElse { alternative, saved } => {
                self.retry(self.p.follow(alternative), saved);
                self.next()
            }
            Instr::TrustMe { saved } => {
                self.trust(saved);
                self.next()
            }
            Instr::Try { target, saved } => {
                self.push_choice(self.p.next(), saved, self.h, self.state.tr);
                self.jump(target)
            }
            Instr::Retry { target, saved } => {
                self.retry(self.p.next(), saved);
                self.jump(target)
            }
            Instr::Trust { target, saved } => {
                self.trust(saved);
                self.jump(target)
            }
            Instr::Fail {} => Outcome::Fail,
            Instr::Jump { target } => self.jump(target),

            Instr::SwitchOnTerm { on, ref targets } => {
                let term = self.deref(self.x(on));
                self.set_x(on, term);
                match term.tag() {
                    Tag::Ref => self.jump(targets[0]),
                    Tag::List => self.jump(targets[2]),
                    Tag::Structure => self.jump(targets[3]),
                    _ => self.jump(targets[1]),
                }
            }
            Instr::SwitchOnTag {
                tags,
                on,
                otherwise,
            } => {
                let term = self.deref(self.x(on));
                self.set_x(on, term);
                let passed = self.has_tag(tags, term);
                self.test(passed, otherwise).then_fields(self)
            }
            Instr::SwitchOnConstant {
                on,
                table,
                otherwise,
            } => {
                let mut key = self.x(on);
                if key.is(Tag::Boxed) {
                    self.charge_many_words(crate::code::key_words(self.state.boxed(key)) as u64);
                    key = switch_key(self.state, key).unwrap_or(key);
                }
                self.switch(table, key, otherwise)
            }
            Instr::SwitchOnStructure {
                on,
                table,
                otherwise,
            } => self.switch(table, self.state.load(self.x(on).address()), otherwise),

            Instr::NeckCut {} => self.cut(self.state.b0),
            Instr::GetLevel { to } => self.put(to, Cell::level(self.state.b0)),
            Instr::GetLevelY { to } => self.put_y(to, Cell::level(self.state.b0)),
            Instr::GetChoice { to } => self.put(to, Cell::level(self.state.b)),
            Instr::GetChoiceY { to } => self.put_y(to, Cell::level(self.state.b)),
            Instr::Cut { level } => self.cut(self.x(level).address()),
            Instr::CutY { level } => self.cut(self.y(level).address()),
            Instr::SoftCut { choice } => self.soft_cut(self.y(choice).address()),

            Instr::Attempt { otherwise } => self.attempt(otherwise),
            Instr::Commit {} => self.commit(),
            Instr::Neck { alternative, saved } => self.neck(alternative, saved),

            Instr::Deref { from, to } => {
                let term = self.deref(self.x(from));
                self.put(to, term)
            }
            Instr::TestTag {
                tags,
                of,
                otherwise,
            } => {
                let term = self.deref(self.x(of));
                let passed = self.has_tag(tags, term);
                self.test(passed, otherwise)
            }
            Instr::TestConstant {
                constant,
                of,
                otherwise,
            } => {
                let term = self.deref(self.x(of));
                self.test(term == constant, otherwise)
            }
            Instr::TestNotConstant {
                constant,
                of,
                otherwise,
            } => {
                let term = self.deref(self.x(of));
                self.test(term != constant, otherwise)
            }
            Instr::TestFunctor {
                functor,
                of,
                otherwise,
            } => {
                let passed = self.has_functor(functor, self.x(of));
                self.test(passed, otherwise).then_fields(self)
            }
            Instr::TestOrder {
                condition,
                left,
                right,
                otherwise,
            } => {
                let passed = self.in_order(condition, self.x(left), self.x(right));
                self.test(passed, otherwise)
            }
            Instr::CompareTerms { left, right, to } => {
                let order = match self.order(self.x(left), self.x(right)) {
                    Ordering::Less => Atom::LESS,
                    Ordering::Equal => Atom::EQUAL,
                    Ordering::Greater => Atom::GREATER,
                };
                self.put(to, order.into())
            }

            Instr::LoadNumber { from, to } => self.load_number(self.x(from), to),
            Instr::TestNumbers {
                condition,
                left,
                right,
                otherwise,
            } => {
                let passed = self.compare_numbers(condition, self.x(left), self.x(right));
                self.test(passed, otherwise)
            }
            Instr::TestImmediate {
                condition,
                left,
                right,
                otherwise,
            } => {
                let passed =
                    self.compare_numbers(condition, self.x(left), Cell::integer(right.into()));
                self.test(passed, otherwise)
            }
            Instr::Add { left, right, to } => {
                self.binary(AluOp::Add, self.x(left), self.x(right), to)
            }
            Instr::Subtract { left, right, to } => {
                self.binary(AluOp::Subtract, self.x(left), self.x(right), to)
            }
            Instr::AddImmediate { left, right, to } => self
                .binary(AluOp::Add, self.x(left), Cell::integer(right.into()), to)
                .then_loop(self),
            Instr::Alu {
                op,
                left,
                right,
                to,
            } => self.binary(op, self.x(left), self.x(right), to),
            Instr::AluImmediate {
                op,
                left,
                right,
                to,
            } => self.binary(op, self.x(left), Cell::integer(right.into()), to),
            Instr::AluUnary { op, from, to } => self.unary(op, self.x(from), to),

            Instr::LoadField { from, offset, to } => self
                .load_field(from, offset, to)
                .then_fields(self)
                .then_loop(self),
            Instr::LoadName { from, to } => {
                let term = self.x(from);
                self.put(
                    to,
                    self.principal(term)
                        .map_or(term, |functor| functor.name().into()),
                )
            }
            Instr::LoadArity { from, to } => {
                let arity = self.principal(self.x(from)).map_or(0, Functor::arity);
                self.put(to, Cell::integer(arity as i64))
            }
            Instr::LoadArgument {
                from,
                index,
                to,
                otherwise,
            } => self.load_argument(self.x(from), self.x(index), to, otherwise),
            Instr::PutFunctor { name, arity, to } => {
                self.state.h = self.h;
                let (term, words) = self.state.put_functor(self.x(name), self.x(arity));
                self.h = self.state.h;
                self.charge_words(words);
                self.put(to, term)
            }
            Instr::AskHost {
                callee,
                first,
                second,
                third,
            } => {
                let arguments = [self.x(first), self.x(second), self.x(third)];
                let procedure = ProcedureId(callee.index);
                self.stop_after(Exit::Assist(Assist::Builtin {
                    procedure,
                    arguments,
                }))
            }

            Instr::GetAttribute { to, otherwise, .. } | Instr::LoadGlobal { to, otherwise, .. } => {
                match self.handle_state() {
                    Some(term) => self.put(to, term),
                    None => self.test(false, otherwise),
                }
            }
            Instr::PutAttribute { otherwise, .. }
            | Instr::DropAttribute { otherwise, .. }
            | Instr::SetArgument { otherwise, .. }
            | Instr::KeepArgument { otherwise, .. } => {
                let is_done = self.handle_state().is_some();
                self.test(is_done, otherwise)
            }

            Instr::Safepoint {} if self.state.woken.is_empty() => self.next(),
            Instr::Safepoint {} => self.stop_after(Exit::Safepoint),
            Instr::Inference {} => {
                self.state.counted.inferences += 1;
                self.next()
            }
            Instr::EnterHost { callee } => self.stop(Exit::Host(ProcedureId(callee.index))),
            Instr::Trap { code } => self.stop(Exit::Trap(code)),
        }
    }
}
