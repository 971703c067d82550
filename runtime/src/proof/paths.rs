//! The paths through a predicate's code, apart from the terms that they handle.

use aipsim::{Code, Instr, Label, MAX_PREDICATE_ARITY, Operand};
use rustc_hash::FxHashSet;

use super::knowledge::Holder;
use super::{Proof, require};

/// No instruction writes more, apart from what its operands ask for.
const CELLS_PER_INSTRUCTION: usize = 2;
const CELLS_PER_FRAME: usize = 8;

pub(super) struct Order {
    /// For each instruction, a number that is greater than that of all that lead to it.
    pub rank: Vec<u32>,
    /// Whether a jump, a local call or backtracking leads to it.
    pub is_label: Vec<bool>,
}

fn cells_written(code: &Code, instr: Instr) -> usize {
    let mut cells = CELLS_PER_INSTRUCTION;
    match instr {
        Instr::PutFunctor { .. } => cells += MAX_PREDICATE_ARITY,
        _ => instr.operands(|operand| match operand {
            Operand::Count(count) => cells += *count as usize,
            Operand::Saved(count) => cells += *count as usize + CELLS_PER_FRAME,
            Operand::Literal(literal) => cells += code.literals[literal.0 as usize].len(),
            _ => {}
        }),
    }
    cells
}

impl Order {
    /// Fails for code that loops other than by calling itself, or that writes too much at once.
    pub fn of(code: &Code, max_cells: usize) -> Proof<Order> {
        let length = code.instrs.len();
        let (mut ways_in, mut is_label) = (vec![0_u32; length + 1], vec![false; length + 1]);
        for (index, mut instr) in code.instrs.iter().copied().enumerate() {
            code.successors(index, |next| ways_in[next] += 1);
            instr.labels_mut(|label| mark(&mut is_label, *label));
            if matches!(instr, Instr::Try { .. } | Instr::Retry { .. }) {
                is_label[index + 1] = true;
            }
        }
        code.tables
            .iter()
            .flatten()
            .for_each(|case| mark(&mut is_label, case.1));
        let mut ready = Vec::from_iter((0..length).filter(|&index| ways_in[index] == 0));
        let (mut rank, mut ranked) = (vec![0; length], 0);
        let mut written = vec![0; length + 1];
        while let Some(index) = ready.pop() {
            (rank[index], ranked) = (ranked, ranked + 1);
            let cells = written[index] + cells_written(code, code.instrs[index]);
            require(cells <= max_cells)?;
            code.successors(index, |next| {
                written[next] = written[next].max(cells);
                ways_in[next] -= 1;
                if ways_in[next] == 0 && next < length {
                    ready.push(next);
                }
            });
        }
        require(ranked as usize == length)?;
        Ok(Order { rank, is_label })
    }
}

fn mark(is_label: &mut [bool], label: Label) {
    if let Some(is_label) = is_label.get_mut(label.0 as usize) {
        *is_label = true;
    }
}

/// What may happen between an `attempt` and its end.
#[derive(Default)]
pub(super) struct Attempt {
    pub overwritten: FxHashSet<Holder>,
    /// The alternative of each `neck` that ends it, and how many registers that saves.
    pub necks: Vec<(Label, u32)>,
    /// Whether woken goals may run.
    pub has_safepoint: bool,
}

impl Attempt {
    pub fn at(code: &Code, start: usize) -> Attempt {
        let (mut attempt, mut seen) = (Attempt::default(), FxHashSet::default());
        let mut pending = vec![start + 1];
        while let Some(index) = pending.pop() {
            match code.instrs[index] {
                _ if !seen.insert(index) => {}
                Instr::Commit {} => {}
                Instr::Neck { alternative, saved } => attempt.necks.push((alternative, saved)),
                instr => {
                    attempt.has_safepoint |= matches!(instr, Instr::Safepoint {});
                    instr.operands(|operand| match operand {
                        Operand::Write(reg) | Operand::Update(reg) => {
                            _ = attempt.overwritten.insert((*reg).into())
                        }
                        Operand::WriteSlot(slot) => _ = attempt.overwritten.insert((*slot).into()),
                        _ => {}
                    });
                    code.successors(index, |next| pending.push(next));
                }
            }
        }
        attempt
    }
}
