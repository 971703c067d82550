//! Tests again what `setarg/3` may have made false.
//!
//! Code may test a term through a reference, let other goals run, and then use the term without
//! another test. If one of those goals has assigned to the cell that the reference leads to, that
//! would crash. A guard before the use makes it fail, or raise an error, instead.

use std::collections::{BTreeMap, BTreeSet};

use aipsim::{Code, Condition, Instr, Label, MAX_PREDICATE_ARITY, Reg, Tags};

use super::Use;
use super::knowledge::Shape;

/// The instructions that show an operand of `instr` to be of the shape that it was.
fn guard(instr: Instr, reg: Reg, shape: Shape) -> Vec<Instr> {
    use Instr::*;
    let otherwise = Label::FAIL;
    let mut tests = vec![SwitchOnTag {
        tags: shape.tags,
        on: reg,
        otherwise,
    }];
    match (instr, shape.functor) {
        (
            Add { .. }
            | Subtract { .. }
            | Alu { .. }
            | AddImmediate { .. }
            | AluImmediate { .. }
            | AluUnary { .. }
            | TestNumbers { .. }
            | TestImmediate { .. },
            _,
        ) => return vec![LoadNumber { from: reg, to: reg }],
        (LoadField { .. }, Some(functor)) if shape.tags == Tags::STRUCTURE => {
            tests.push(TestFunctor {
                functor,
                of: reg,
                otherwise,
            });
        }
        (PutFunctor { arity, .. }, _) if arity == reg => {
            let bounds = [
                (Condition::Greater, 0),
                (Condition::LessOrEqual, MAX_PREDICATE_ARITY as i32),
            ];
            tests.extend(bounds.map(|(condition, right)| TestImmediate {
                condition,
                left: reg,
                right,
                otherwise,
            }));
        }
        _ => {}
    }
    tests
}

/// The code with a guard before each of the `doubted` uses, for the shape that it is believed to have.
pub(super) fn insert(
    code: &Code,
    doubted: &BTreeSet<Use>,
    believed: &BTreeMap<Use, Shape>,
) -> Option<Code> {
    let (mut instrs, mut positions) = (Vec::new(), Vec::new());
    for (index, mut instr) in code.instrs.iter().copied().enumerate() {
        positions.push(instrs.len() as u32);
        for operand in doubted.range((index, 0)..(index + 1, 0)) {
            match instr {
                Instr::UnifyValue { from } => instr = Instr::UnifyLocalValue { from },
                Instr::UnifyValueY { from } => instr = Instr::UnifyLocalValueY { from },
                _ => instrs.extend(guard(instr, Reg(operand.1), *believed.get(operand)?)),
            }
        }
        instrs.push(instr);
    }
    let mut guarded = Code {
        instrs,
        ..code.clone()
    };
    let shift = |label: &mut Label| label.0 = *positions.get(label.0 as usize).unwrap_or(&label.0);
    guarded
        .instrs
        .iter_mut()
        .for_each(|instr| instr.labels_mut(shift));
    guarded
        .tables
        .iter_mut()
        .flatten()
        .for_each(|case| shift(&mut case.1));
    Some(guarded)
}
