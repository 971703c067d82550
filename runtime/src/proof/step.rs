//! What each instruction needs, and what is known after it.

use aipsim::{
    BoxHeader, Flow, Instr, Label, Literal, MAX_PREDICATE_ARITY, Operand, Reg, Table, Tags,
};

use super::knowledge::{Area, Holder, Knowledge, Level, Shape};
use super::paths::Attempt;
use super::{Proof, Search, Unproved, require};

/// Fails if an instruction reads what has been lost.
fn check_reads(instr: Instr, known: &Knowledge) -> Proof {
    let mut all_held = true;
    instr.reads(|reg| all_held &= known.get(reg).is_ok());
    instr.operands(|operand| {
        if let Operand::ReadSlot(slot) = operand {
            all_held &= known.get(*slot).is_ok();
        }
    });
    require(all_held)
}

/// Follows a unification with a term of a known shape.
fn matched(known: &mut Knowledge, holder: impl Into<Holder>, shape: impl Into<Shape>) -> Proof {
    known.is_writing = false;
    known.forget_unbound();
    known.learn(holder, shape)
}

fn unified(known: &mut Knowledge, left: Holder, right: Holder) -> Proof {
    known.forget_unbound();
    known.learn(left, known.get(right)?.shape)?;
    known.learn(right, known.get(left)?.shape)
}

fn argument_unified(known: &mut Knowledge) {
    if !known.is_writing {
        known.forget_unbound();
    }
}

fn save_level(known: &mut Knowledge, holder: Holder, level: Option<Level>) {
    let mut value = known.unknown(Area::Heap);
    value.level = level;
    known.set(holder, value);
}

impl Search<'_> {
    fn tags_of(&self, literal: Literal) -> Tags {
        let header = BoxHeader(self.code.literals[literal.0 as usize][0]);
        header.kind().tags()
    }

    /// Follows an instruction and its labels. Tells whether the next one follows it.
    pub(super) fn step(&mut self, index: usize, known: &mut Knowledge) -> Proof<bool> {
        use Instr::*;
        let instr = self.code.instrs[index];
        check_reads(instr, known)?;
        match instr {
            GetVariable { to, from } | PutValue { from, to } => known.set(to, known.get(from)?),
            GetVariableY { to, from } => known.set(to, known.get(from)?),
            PutValueY { from, to } => known.set(to, known.get(from)?),
            PutUnsafeValue { from, to } => known.set(to, known.get(from)?.safe()),
            Deref { from, to } => known.set(to, known.get(from)?.dereferenced()),

            GetValue { left, right } => unified(known, left.into(), right.into())?,
            GetValueY { left, right } => unified(known, left.into(), right.into())?,
            GetConstant { constant, from } => matched(known, from, Shape::of_key(constant))?,
            GetLiteral { literal, from } => matched(known, from, self.tags_of(literal))?,
            GetList { from } => matched(known, from, Tags::LIST)?,
            GetStructure { functor, from } => matched(known, from, functor)?,

            PutVariable { copy, to } => {
                known.make(copy, Tags::VARIABLE);
                known.set(to, known.get(copy)?);
            }
            PutVariableY { slot, to } => {
                let variable = known.unknown(Area::OwnEnvironment);
                known.set(slot, variable);
                known.set(to, variable.dereferenced());
            }
            PutConstant { constant, to } => known.make(to, Shape::of_key(constant)),
            PutLiteral { literal, to } => known.make(to, self.tags_of(literal)),
            PutList { to } => {
                known.is_writing = true;
                known.make(to, Tags::LIST);
            }
            PutStructure { functor, to } => {
                known.is_writing = true;
                known.make(to, functor);
            }

            UnifyVariable { to } => known.load(to),
            UnifyVariableY { to } => known.load(to),
            UnifyValue { from } => {
                if known.get(from)?.area() != Area::Heap {
                    self.unproved.insert((index, from.0));
                }
                argument_unified(known);
            }
            UnifyValueY { from } => {
                if known.get(from)?.area() != Area::Heap {
                    self.unproved.insert((index, from.0));
                }
                argument_unified(known);
            }
            UnifyLocalValue { .. }
            | UnifyLocalValueY { .. }
            | UnifyConstant { .. }
            | UnifyList {}
            | UnifyStructure { .. } => argument_unified(known),
            AskHost { .. } => known.forget_unbound(),
            CompareTerms { to, .. } => known.make(to, Tags::ATOM),

            SwitchOnTerm { .. }
            | SwitchOnTag { .. }
            | SwitchOnConstant { .. }
            | SwitchOnStructure { .. }
            | TestTag { .. }
            | TestConstant { .. }
            | TestNotConstant { .. }
            | TestFunctor { .. }
            | TestOrder { .. }
            | TestNumbers { .. }
            | TestImmediate { .. } => self.branch(index, known)?,

            LoadNumber { .. }
            | Add { .. }
            | Subtract { .. }
            | Alu { .. }
            | AddImmediate { .. }
            | AluImmediate { .. }
            | AluUnary { .. }
            | LoadField { .. }
            | LoadName { .. }
            | LoadArity { .. }
            | LoadArgument { .. }
            | PutFunctor { .. } => self.compute(index, known)?,

            Try { target, saved } | Retry { target, saved } => {
                self.backtrack_to(Label(index as u32 + 1), saved, known)?;
                self.arrive(target, known);
                return Ok(false);
            }
            TryMeElse { alternative, saved } | RetryMeElse { alternative, saved } => {
                self.backtrack_to(alternative, saved, known)?;
            }
            Trust { target, .. } | Jump { target } => self.arrive(target, known),

            Allocate { .. }
            | Deallocate {}
            | Call { .. }
            | CallLocal { .. }
            | ExecuteLocal { .. }
            | NeckCut {}
            | GetLevel { .. }
            | GetLevelY { .. }
            | GetChoice { .. }
            | GetChoiceY { .. }
            | Cut { .. }
            | CutY { .. }
            | SoftCut { .. }
            | Attempt { .. }
            | Commit {}
            | Neck { .. }
            | Safepoint {} => self.control(index, known)?,

            UnifyVoid { .. }
            | Execute { .. }
            | Proceed {}
            | TrustMe { .. }
            | Fail {}
            | Inference {} => {}
            // Only the system's own routines have these.
            ExecuteGoal { .. }
            | EnterHost { .. }
            | Trap { .. }
            | GetAttribute { .. }
            | PutAttribute { .. }
            | DropAttribute { .. }
            | SetArgument { .. }
            | KeepArgument { .. }
            | LoadGlobal { .. } => return Err(Unproved),
        }
        Ok(instr.description().flow != Flow::Stop)
    }

    /// Demands that a register hold a dereferenced term of some kinds, and goes on as if it did.
    fn need(&mut self, index: usize, known: &mut Knowledge, reg: Reg, tags: Tags) -> Proof<Shape> {
        let mut value = known.get(reg)?;
        self.shapes.insert((index, reg.0), value.shape);
        if !(value.is_plain() && value.shape.is(tags)) {
            self.unproved.insert((index, reg.0));
            value.narrow(tags.into());
            known.set(reg, value.dereferenced());
        }
        Ok(value.shape)
    }

    /// Goes to a label with what a test has shown of a register.
    fn arrive_knowing(
        &mut self,
        label: Label,
        known: &Knowledge,
        reg: Reg,
        shape: impl Into<Shape>,
    ) -> Proof {
        if label != Label::FAIL {
            let mut known = known.clone();
            known.learn(reg, shape)?;
            self.arrive(label, &known);
        }
        Ok(())
    }

    fn cases(
        &mut self,
        table: Table,
        otherwise: Label,
        known: &Knowledge,
        on: Reg,
        kinds: Tags,
    ) -> Proof {
        self.arrive(otherwise, known);
        for &(key, label) in &self.code.tables[table.0 as usize] {
            let shape = Shape::of_key(key);
            require(shape.is(kinds))?;
            self.arrive_knowing(label, known, on, shape)?;
        }
        Ok(())
    }

    fn branch(&mut self, index: usize, known: &mut Knowledge) -> Proof {
        use Instr::*;
        let instr = self.code.instrs[index];
        if let SwitchOnTerm { on, .. } | SwitchOnTag { on, .. } = instr {
            known.set(on, known.get(on)?.dereferenced());
        }
        let any = Shape::from(Tags::all());
        // The register that is tested, and what is known of it if the test passes and if it fails.
        let (reg, passed, failed, otherwise) = match instr {
            SwitchOnTerm { on, targets } => {
                let kinds = [Tags::VARIABLE, Tags::ATOMIC, Tags::LIST, Tags::STRUCTURE];
                let mut ways = targets.into_iter().zip(kinds);
                return ways
                    .try_for_each(|(label, tags)| self.arrive_knowing(label, known, on, tags));
            }
            SwitchOnConstant {
                on,
                table,
                otherwise,
            } => {
                self.need(index, known, on, Tags::ATOMIC)?;
                return self.cases(table, otherwise, known, on, Tags::ATOMIC);
            }
            SwitchOnStructure {
                on,
                table,
                otherwise,
            } => {
                self.need(index, known, on, Tags::STRUCTURE)?;
                return self.cases(table, otherwise, known, on, Tags::STRUCTURE);
            }
            SwitchOnTag {
                tags,
                on: of,
                otherwise,
            }
            | TestTag {
                tags,
                of,
                otherwise,
            } => (of, tags.into(), (!tags).into(), otherwise),
            TestConstant {
                constant,
                of,
                otherwise,
            } => (of, Shape::of_key(constant), any, otherwise),
            TestNotConstant {
                constant,
                of,
                otherwise,
            } => (of, any, Shape::of_key(constant), otherwise),
            TestFunctor {
                functor,
                of,
                otherwise,
            } => (of, functor.into(), any, otherwise),
            TestOrder {
                left, otherwise, ..
            } => (left, any, any, otherwise),
            TestNumbers {
                left,
                right,
                otherwise,
                ..
            } => {
                self.need(index, known, left, Tags::NUMBER)?;
                self.need(index, known, right, Tags::NUMBER)?;
                (left, any, any, otherwise)
            }
            TestImmediate {
                condition,
                left,
                right,
                otherwise,
            } => {
                let number = self.need(index, known, left, Tags::NUMBER)?;
                let given = |passed| number.compared(condition, right.into(), passed);
                (left, given(true), given(false), otherwise)
            }
            _ => return Err(Unproved),
        };
        self.arrive_knowing(otherwise, known, reg, failed)?;
        known.learn(reg, passed)
    }

    fn compute(&mut self, index: usize, known: &mut Knowledge) -> Proof {
        use Instr::*;
        match self.code.instrs[index] {
            LoadNumber { from, to } if known.get(from)?.shape.is(Tags::NUMBER) => {
                known.set(to, known.get(from)?.dereferenced());
            }
            LoadNumber { to, .. } => known.make(to, Tags::NUMBER),
            Add { left, right, to }
            | Subtract { left, right, to }
            | Alu {
                left, right, to, ..
            } => {
                self.need(index, known, left, Tags::NUMBER)?;
                self.need(index, known, right, Tags::NUMBER)?;
                known.make(to, Tags::NUMBER);
            }
            AddImmediate { left: from, to, .. }
            | AluImmediate { left: from, to, .. }
            | AluUnary { from, to, .. } => {
                self.need(index, known, from, Tags::NUMBER)?;
                known.make(to, Tags::NUMBER);
            }
            LoadField { from, offset, to } => {
                let shape = self.need(index, known, from, Tags::COMPOUND)?;
                let arity = shape.functor.map_or(0, |it| it.arity() as u32);
                if shape.tags.contains(Tags::LIST) && offset > 1
                    || shape.tags.contains(Tags::STRUCTURE) && !(1..=arity).contains(&offset)
                {
                    self.unproved.insert((index, from.0));
                }
                known.load(to);
            }
            LoadName { from, to } => {
                let is_compound = self
                    .need(index, known, from, !Tags::VARIABLE)?
                    .is(Tags::COMPOUND);
                known.make(
                    to,
                    if is_compound {
                        Tags::ATOM
                    } else {
                        Tags::ATOMIC
                    },
                );
            }
            LoadArity { from, to } => {
                self.need(index, known, from, !Tags::VARIABLE)?;
                known.make(to, Tags::INTEGER);
            }
            LoadArgument {
                from,
                index: position,
                to,
                otherwise,
            } => {
                self.need(index, known, from, Tags::COMPOUND)?;
                self.need(index, known, position, Tags::INTEGER)?;
                self.arrive(otherwise, known);
                known.load(to);
            }
            PutFunctor { name, arity, to } => {
                self.need(index, known, name, Tags::ATOM)?;
                let Shape { tags, range, .. } = self.need(index, known, arity, Tags::INTEGER)?;
                if !tags.is_empty() && (range.0 < 1 || range.1 > MAX_PREDICATE_ARITY as i64) {
                    self.unproved.insert((index, arity.0));
                }
                known.make(to, Tags::COMPOUND);
            }
            _ => return Err(Unproved),
        }
        Ok(())
    }

    /// Other goals may run here, and they may assign to any argument.
    fn interrupt(&self, known: &mut Knowledge) {
        if self.fears_assignment {
            known.forget_references();
        }
    }

    fn backtrack_to(&mut self, alternative: Label, saved: u32, known: &Knowledge) -> Proof {
        (0..saved).try_for_each(|number| known.get(Reg(number)).map(drop))?;
        let mut known = known.clone();
        known.keep_registers(saved);
        self.interrupt(&mut known);
        self.arrive(alternative, &known);
        Ok(())
    }

    /// A cut may run cleanups.
    fn cut(&self, known: &mut Knowledge, level: Option<Level>) -> Proof {
        known.lose_levels(level.ok_or(Unproved)?.age + 1);
        self.interrupt(known);
        Ok(())
    }

    fn control(&mut self, index: usize, known: &mut Knowledge) -> Proof {
        use Instr::*;
        let entry_level = Some(Level {
            age: 0,
            is_own: false,
        });
        let newest_choice = |known: &Knowledge| {
            let (age, is_own) = (known.newest_level() + 1, self.follows_try(index));
            (!known.is_interrupted).then_some(Level { age, is_own })
        };
        let instr = self.code.instrs[index];
        match instr {
            Deallocate {} => known.deallocate(),
            CallLocal { callee, target } | ExecuteLocal { callee, target } => {
                // Woken goals run before the callee.
                let mut inner = known.for_callee(callee.arity);
                inner.forget_unbound();
                self.interrupt(&mut inner);
                self.arrive(target, &inner);
            }
            GetLevel { to } => save_level(known, to.into(), entry_level),
            GetLevelY { to } => save_level(known, to.into(), entry_level),
            GetChoice { to } => save_level(known, to.into(), newest_choice(known)),
            GetChoiceY { to } => save_level(known, to.into(), newest_choice(known)),
            NeckCut {} => self.cut(known, entry_level)?,
            Cut { level } => self.cut(known, known.get(level)?.level)?,
            CutY { level } => self.cut(known, known.get(level)?.level)?,
            SoftCut { choice } => {
                let level = known.get(choice)?.level.filter(|it| it.is_own);
                known.lose_levels(level.ok_or(Unproved)?.age);
            }
            Instr::Attempt { otherwise } => self.attempt(index, otherwise, known)?,
            Commit {} | Neck { .. } if std::mem::take(&mut known.is_interrupted) => {
                self.interrupt(known)
            }
            Safepoint {} => {
                known.is_interrupted = self.context.attempt[index].is_some();
                self.interrupt(known);
            }
            _ => {}
        }
        if instr.is_call() {
            known.keep_registers(0);
            known.forget_unbound();
            self.interrupt(known);
        }
        Ok(())
    }

    /// After a failure, all that is known is what was at the start and has not been overwritten.
    fn attempt(&mut self, index: usize, otherwise: Label, known: &Knowledge) -> Proof {
        let (attempt, mut known) = (Attempt::at(self.code, index), known.clone());
        known.lose(&attempt.overwritten);
        for (alternative, saved) in attempt.necks {
            self.backtrack_to(alternative, saved, &known)?;
        }
        if attempt.has_safepoint {
            self.interrupt(&mut known);
        }
        self.arrive(otherwise, &known);
        Ok(())
    }
}
