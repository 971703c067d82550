//! Machine words while translating, and the Cranelift instructions on them.
//!
//! A word is a value plus a constant that is added only when the word is needed. That is how the
//! costs of a path come to one addition, and how H moves once for a whole structure.

use std::ops::{Add, AddAssign, Not, Sub};

use cranelift_codegen::ir::condcodes::{CondCode, IntCC};
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{Block, BlockArg, InstBuilder, Opcode, Value};

use super::Translator;
use crate::native::backend::{CLOCK, HOST_CONVENTION, TRUSTED, signature};
use crate::native::helpers::Helper;
use crate::{CELL_BYTES, Cell, CodeAddress};

/// The place of a field of the `State`.
macro_rules! field {
    ($($name:ident).+) => {
        std::mem::offset_of!(crate::State, $($name).+) as i32
    };
}
pub(super) use field;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Word {
    pub base: Option<Value>,
    pub offset: i64,
}

impl Word {
    pub const ZERO: Word = Word::constant(0);

    pub const fn constant(offset: i64) -> Word {
        Word { base: None, offset }
    }

    pub fn as_constant(self) -> Option<i64> {
        self.base.is_none().then_some(self.offset)
    }

    /// The address so many cells higher.
    pub fn plus(self, cells: usize) -> Word {
        self + (cells * CELL_BYTES) as i64
    }

    /// The address so many cells lower.
    pub fn minus(self, cells: usize) -> Word {
        self - (cells * CELL_BYTES) as i64
    }
}

impl From<Value> for Word {
    fn from(value: Value) -> Word {
        Word {
            base: Some(value),
            offset: 0,
        }
    }
}

impl From<i64> for Word {
    fn from(constant: i64) -> Word {
        Word::constant(constant)
    }
}

impl From<Cell> for Word {
    fn from(cell: Cell) -> Word {
        Word::constant(cell.0 as i64)
    }
}

impl From<CodeAddress> for Word {
    fn from(address: CodeAddress) -> Word {
        address.word().into()
    }
}

impl Add<i64> for Word {
    type Output = Word;

    fn add(mut self, amount: i64) -> Word {
        self += amount;
        self
    }
}

impl Sub<i64> for Word {
    type Output = Word;

    fn sub(self, amount: i64) -> Word {
        Word {
            offset: self.offset.wrapping_sub(amount),
            ..self
        }
    }
}

impl AddAssign<i64> for Word {
    fn add_assign(&mut self, amount: i64) {
        self.offset = self.offset.wrapping_add(amount);
    }
}

/// A condition.
#[derive(Clone, Copy)]
pub(super) enum Test {
    Known(bool),
    Of {
        value: Value,
        holds_if_nonzero: bool,
    },
}

impl Test {
    pub fn nonzero(value: Value) -> Test {
        Test::Of {
            value,
            holds_if_nonzero: true,
        }
    }
}

impl Not for Test {
    type Output = Test;

    fn not(self) -> Test {
        match self {
            Test::Known(holds) => Test::Known(!holds),
            Test::Of {
                value,
                holds_if_nonzero,
            } => Test::Of {
                value,
                holds_if_nonzero: !holds_if_nonzero,
            },
        }
    }
}

/// A block, and the arguments for its parameters.
pub(super) type Edge<'a> = (Block, &'a [Word]);

impl Translator<'_> {
    pub(super) fn value(&mut self, word: impl Into<Word>) -> Value {
        let Word { base, offset } = word.into();
        match base {
            None => self.cursor.ins().iconst(I64, offset),
            Some(base) if offset == 0 => base,
            Some(base) => self.cursor.ins().iadd_imm_s(base, offset),
        }
    }

    pub(super) fn values(&mut self, words: &[Word]) -> Vec<Value> {
        words.iter().map(|&word| self.value(word)).collect()
    }

    /// An operation of two integers.
    pub(super) fn apply(&mut self, opcode: Opcode, left: Word, right: impl Into<Word>) -> Word {
        let (left, right) = (self.value(left), self.value(right));
        let (inst, graph) = self.cursor.ins().Binary(opcode, I64, left, right);
        graph.first_result(inst).into()
    }

    /// A sum that leaves the constant parts still to be added.
    pub(super) fn sum(&mut self, left: Word, right: Word) -> Word {
        let base = match (left.base, right.base) {
            (Some(left), Some(right)) => Some(self.cursor.ins().iadd(left, right)),
            (left, right) => left.or(right),
        };
        Word {
            base,
            offset: left.offset,
        } + right.offset
    }

    pub(super) fn compare(&mut self, condition: IntCC, left: Word, right: impl Into<Word>) -> Test {
        let right = right.into();
        if left.base == right.base && matches!(condition, IntCC::Equal | IntCC::NotEqual) {
            return Test::Known((left == right) == (condition == IntCC::Equal));
        }
        if left.base.is_none() && right.base.is_some() {
            return self.compare(condition.swap_args(), right, left);
        }
        let (left, right) = (self.value(left), self.value(right));
        Test::nonzero(self.cursor.ins().icmp(condition, left, right))
    }

    pub(super) fn equal(&mut self, left: Word, right: impl Into<Word>) -> Test {
        self.compare(IntCC::Equal, left, right)
    }

    /// Compares as addresses.
    pub(super) fn below(&mut self, left: Word, right: impl Into<Word>) -> Test {
        self.compare(IntCC::UnsignedLessThan, left, right)
    }

    pub(super) fn select(&mut self, test: Test, yes: Word, no: Word) -> Word {
        match test {
            Test::Known(holds) => {
                if holds {
                    yes
                } else {
                    no
                }
            }
            Test::Of {
                holds_if_nonzero: false,
                ..
            } => self.select(!test, no, yes),
            Test::Of { value, .. } => {
                let (yes, no) = (self.value(yes), self.value(no));
                self.cursor.ins().select(value, yes, no).into()
            }
        }
    }

    /// A word as the base and the displacement of an access to memory.
    pub(super) fn place(&mut self, address: Word) -> (Value, i32) {
        match (address.base, i32::try_from(address.offset)) {
            (Some(base), Ok(offset)) => (base, offset),
            _ => (self.value(address), 0),
        }
    }

    pub(super) fn load(&mut self, address: Word) -> Word {
        let (base, offset) = self.place(address);
        self.cursor.ins().load(I64, TRUSTED, base, offset).into()
    }

    pub(super) fn store(&mut self, address: Word, word: impl Into<Word>) {
        let value = self.value(word);
        let (base, offset) = self.place(address);
        self.cursor.ins().store(TRUSTED, value, base, offset);
    }

    /// Reads a field of the `State`.
    pub(super) fn get(&mut self, field: i32) -> Word {
        self.load(self.state + i64::from(field))
    }

    pub(super) fn set(&mut self, field: i32, word: impl Into<Word>) {
        self.store(self.state + i64::from(field), word);
    }

    pub(super) fn count(&mut self, field: i32) {
        let count = self.get(field);
        self.set(field, count + 1);
    }

    pub(super) fn block(&mut self) -> Block {
        let block = self.cursor.func.dfg.make_block();
        self.cursor.func.layout.append_block(block);
        block
    }

    pub(super) fn cold_block(&mut self) -> Block {
        let block = self.block();
        self.cursor.func.layout.set_cold(block);
        block
    }

    pub(super) fn parameter(&mut self, block: Block) -> Word {
        self.cursor.func.dfg.append_block_param(block, I64).into()
    }

    fn block_arguments(&mut self, words: &[Word]) -> Vec<BlockArg> {
        words.iter().map(|&word| self.value(word).into()).collect()
    }

    pub(super) fn jump_with(&mut self, block: Block, arguments: &[Word]) {
        let arguments = self.block_arguments(arguments);
        self.cursor.ins().jump(block, &arguments);
    }

    /// Ends the block, such that `yes` follows without a jump if it can.
    pub(super) fn branch(&mut self, test: Test, yes: Edge, no: Edge) {
        // Cranelift lays out the side for zero first.
        let value = match test {
            Test::Known(holds) => self.value(i64::from(!holds)),
            Test::Of {
                value,
                holds_if_nonzero: false,
            } => value,
            Test::Of { value, .. } => self.negation(value),
        };
        let arguments = (self.block_arguments(no.1), self.block_arguments(yes.1));
        self.cursor
            .ins()
            .brif(value, no.0, &arguments.0, yes.0, &arguments.1);
    }

    /// A value that is zero if this one is not, in a form that becomes one conditional jump.
    fn negation(&mut self, value: Value) -> Value {
        use cranelift_codegen::ir::InstructionData::{FloatCompare, IntCompare};
        let graph = &self.cursor.func.dfg;
        match graph.value_def(value).inst().map(|inst| graph.insts[inst]) {
            Some(IntCompare { cond, args, .. }) => {
                self.cursor.ins().icmp(cond.complement(), args[0], args[1])
            }
            Some(FloatCompare { cond, args, .. }) => {
                self.cursor.ins().fcmp(cond.complement(), args[0], args[1])
            }
            _ => self.cursor.ins().icmp_imm_s(IntCC::Equal, value, 0),
        }
    }

    /// Goes on where `test` holds, and elsewhere takes the edge.
    pub(super) fn go_on_if(&mut self, test: Test, otherwise: Edge) {
        let next = self.block();
        self.branch(test, (next, &[]), otherwise);
        self.move_to(next);
    }

    /// Calls a helper, which may add to the clock.
    pub(super) fn call_helper(&mut self, helper: Helper, left: Word, right: Word) -> Word {
        let pending = self.path.clock.offset;
        self.set(CLOCK, self.path.clock - pending);
        let arguments = self.values(&[self.state, left, right]);
        let address = self.value(helper as usize as i64);
        let signature = self
            .cursor
            .func
            .import_signature(signature(HOST_CONVENTION, 3, 1));
        let call = self
            .cursor
            .ins()
            .call_indirect(signature, address, &arguments);
        self.path.clock = self.get(CLOCK) + pending;
        self.cursor.func.dfg.first_result(call).into()
    }
}
