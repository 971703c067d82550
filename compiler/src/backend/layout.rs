//! Lays out the finished code: resolves labels, shortens jumps, and drops what nothing reaches.

use aipsim::{Code, Condition, Instr, Label, Operand, ProcedureKey};

use crate::assembly::each_label;
use crate::ir::block::{AllocatedBlock, Links, Op};
use crate::ir::compiled::Compiled;

/// The blocks so far, whose labels are still symbolic.
#[derive(Default)]
pub struct Layout {
    instrs: Vec<Instr>,
    /// The index that each label stands for.
    positions: Vec<Label>,
    owners: Vec<(u32, Option<u32>)>,
    unfolded: Vec<(u32, ProcedureKey)>,
}

impl Layout {
    fn define(&mut self, label: Label, position: Label) {
        let index = label.0 as usize;
        self.positions
            .resize(self.positions.len().max(index + 1), Label::FAIL);
        self.positions[index] = position;
    }

    /// Adds a block, with the rare code of each clause moved to that clause's end.
    pub fn append(&mut self, block: AllocatedBlock) {
        let (mut is_rare, mut rare) = (false, Vec::new());
        for op in block.ops {
            match op {
                Op::Rare(starts) => is_rare = starts,
                _ if is_rare => rare.push(op),
                Op::Owner(_) => rare.drain(..).chain([op]).for_each(|op| self.push(op)),
                _ => self.push(op),
            }
        }
    }

    fn push(&mut self, op: Op) {
        let here = self.instrs.len() as u32;
        match op {
            Op::Instr(instr) => self.instrs.push(instr),
            Op::Label(label) => self.define(label, Label(here)),
            Op::Owner(owner) => self.owners.push((here, owner)),
            Op::Unfolded(callee) => self.unfolded.push((here - 1, callee)),
            Op::Keep(_) | Op::Rare(_) => {}
        }
    }

    /// Makes `label` stand for the same place as `other`, or for the start.
    fn alias(&mut self, label: Label, other: Option<Label>) {
        self.define(
            label,
            other.map_or(Label(0), |it| self.positions[it.0 as usize]),
        );
    }

    /// Gives the code of all blocks, and the owner of each run of instructions.
    pub fn finish(mut self, links: Links) -> Compiled {
        for call in &links.self_calls {
            self.alias(call.label, links.entrance_for(call));
        }
        let mut code = links.pools;
        code.instrs = self.instrs;
        each_label(&mut code, |label| *label = self.positions[label.0 as usize]);
        thread_jumps(&mut code);
        let kept = prune(&mut code);
        // An instruction's new index is the number of those that stay before it.
        let mut count = 0;
        let mut new_index: Vec<u32> = kept.iter().map(|&it| u32::from(it)).chain([0]).collect();
        for index in &mut new_index {
            (*index, count) = (count, count + *index);
        }
        let mut kept = kept.into_iter();
        code.instrs.retain(|_| kept.next() == Some(true));
        each_label(&mut code, |label| label.0 = new_index[label.0 as usize]);

        let mut owners: Vec<(u32, Option<u32>)> = vec![(0, None)];
        for (start, owner) in self.owners {
            let start = new_index[start as usize];
            owners.pop_if(|last| last.0 == start);
            if start < count && owners.last().is_none_or(|last| last.1 != owner) {
                owners.push((start, owner));
            }
        }
        let unfolded = self.unfolded.into_iter().filter_map(|(index, callee)| {
            let new = new_index[index as usize];
            (new < new_index[index as usize + 1]).then_some((new, callee))
        });
        Compiled {
            code: in_order_of_use(code),
            owners,
            unfolded: unfolded.collect(),
            index_notes: Vec::new(),
        }
    }
}

/// Sends each jump and branch straight to where it ends up.
fn thread_jumps(code: &mut Code) {
    let destination = |instrs: &[Instr], mut label: Label, may_fail: bool| loop {
        match instrs.get(label.0 as usize) {
            Some(&Instr::Jump { target }) => label = target,
            Some(Instr::Fail {}) if may_fail => return Label::FAIL,
            _ => return label,
        }
    };
    for index in (0..code.instrs.len()).rev() {
        let mut instr = code.instrs[index];
        // The label of a jump, a call or an attempt must be a real place, and cannot be `fail`.
        let may_fail = instr
            .description()
            .operands
            .iter()
            .all(|it| it.0 != "target")
            && !matches!(instr, Instr::Attempt { .. });
        instr.labels_mut(|label| *label = destination(&code.instrs, *label, may_fail));
        if let Instr::Jump { target } = instr
            && let end @ (Instr::Fail {} | Instr::Proceed {}) = code.instrs[target.0 as usize]
        {
            instr = end;
        }
        code.instrs[index] = instr;
    }
    for case in code.tables.iter_mut().flatten() {
        case.1 = destination(&code.instrs, case.1, true);
    }
}

/// The opposite of a test, with the label `otherwise`, and the label that the test itself has.
fn opposite(instr: Instr, otherwise: Label) -> Option<(Instr, Label)> {
    use Instr::*;
    let mut opposite = match instr {
        TestTag {
            tags,
            of,
            otherwise,
        } => TestTag {
            tags: !tags,
            of,
            otherwise,
        },
        SwitchOnTag {
            tags,
            on,
            otherwise,
        } => SwitchOnTag {
            tags: !tags,
            on,
            otherwise,
        },
        TestConstant {
            constant,
            of,
            otherwise,
        } => TestNotConstant {
            constant,
            of,
            otherwise,
        },
        TestNotConstant {
            constant,
            of,
            otherwise,
        } => TestConstant {
            constant,
            of,
            otherwise,
        },
        // Because of NaN, the other comparisons of numbers have no opposite.
        TestOrder { .. }
        | TestNumbers {
            condition: Condition::Equal | Condition::NotEqual,
            ..
        }
        | TestImmediate {
            condition: Condition::Equal | Condition::NotEqual,
            ..
        } => instr,
        _ => return None,
    };
    let mut own = otherwise;
    opposite.operands_mut(|operand| match operand {
        Operand::Label(label) => std::mem::swap(label, &mut own),
        Operand::Condition(condition) => *condition = condition.negated(),
        _ => {}
    });
    Some((opposite, own))
}

/// Tells which instructions stay. A test that only skips a jump is turned round to replace it.
fn prune(code: &mut Code) -> Vec<bool> {
    let length = code.instrs.len();
    let mut ways_in = vec![0u8; length];
    let mut pending = vec![0];
    while let Some(index) = pending.pop() {
        ways_in[index] = ways_in[index].saturating_add(1);
        if ways_in[index] == 1 {
            code.successors(index, |next| pending.push(next));
            if let Instr::CallLocal { target, .. } | Instr::ExecuteLocal { target, .. } =
                code.instrs[index]
            {
                pending.push(target.0 as usize);
            }
        }
    }
    let mut kept: Vec<bool> = ways_in.iter().map(|&it| it > 0).collect();
    // Going backwards, these are the next two instructions that stay.
    let (mut next, mut after) = (length, length);
    for index in (0..length).rev() {
        if !kept[index] {
            continue;
        }
        let instr = code.instrs[index];
        if matches!(instr, Instr::Jump { target } if target.0 as usize == next) {
            kept[index] = false;
            ways_in[next] = u8::MAX;
            continue;
        }
        let skipped = match code.instrs.get(next) {
            Some(&Instr::Jump { target }) => Some(target),
            Some(Instr::Fail {}) => Some(Label::FAIL),
            _ => None,
        };
        if let Some(target) = skipped.filter(|_| ways_in[next] == 1)
            && let Some((opposite, own)) = opposite(instr, target)
            && own.0 as usize == after
        {
            (code.instrs[index], kept[next], next) = (opposite, false, after);
        }
        (next, after) = (index, next);
    }
    kept
}

/// Numbers callees, literals and tables as the assembler does, and drops those that are unused.
fn in_order_of_use(mut old: Code) -> Code {
    let mut code = Code::default();
    let mut instrs = std::mem::take(&mut old.instrs);
    for instr in &mut instrs {
        instr.operands_mut(|operand| match operand {
            Operand::Callee(callee) => *callee = code.callee(old.callees[callee.index as usize]),
            Operand::Literal(literal) => {
                let cells = old.literals[literal.0 as usize].clone();
                literal.0 = code.literals.insert_full(cells).0 as u32;
            }
            Operand::Table(table) => {
                *table = code.table(std::mem::take(&mut old.tables[table.0 as usize]))
            }
            _ => {}
        });
    }
    Code { instrs, ..code }
}
