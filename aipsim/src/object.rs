//! Object code: instructions encoded in 32-bit words, with their tables and literals.
//!
//! The short form is one word: 7 bits of opcode and 25 of operands. The long form is two words: a
//! prefix, the opcode and 50 bits of operands. The wide form has a word for the prefix and the
//! opcode, and one for each operand. Labels are distances in instructions. Atoms, functors and
//! callees are numbered by first use, and the loader puts its own numbers in their place.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use crate::{
    AluOp, CELL_BYTES, Callee, Cell, Code, Condition, Flow, Functor, Instr, Label, Opcode, Operand,
    ProcedureKey, SwitchTable, Tag, Tags, Targets, UnaryOp,
};

const WORD_BYTES: usize = 4;
const OPCODE_BITS: u32 = 7;
const OPCODE_MASK: u32 = (1 << OPCODE_BITS) - 1;
const LONG_PREFIX: u32 = OPCODE_MASK - 1;
const WIDE_PREFIX: u32 = OPCODE_MASK;
const SHORT_BITS: u32 = 32 - OPCODE_BITS;
const MAX_OPERANDS: usize = 4;

/// The encoded code of one predicate.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Object {
    pub words: Vec<u32>,
    /// Each mark, with its index among the instructions.
    pub marks: Vec<(u32, Opcode)>,
    /// The atoms, functors and large integers that the words refer to.
    pub symbols: IndexSet<Cell, FxBuildHasher>,
    pub callees: IndexSet<ProcedureKey, FxBuildHasher>,
    pub literals: IndexSet<Box<[Cell]>, FxBuildHasher>,
    /// The jump vectors of `switch_on_term`.
    pub vectors: Vec<Targets>,
    pub tables: Vec<SwitchTable>,
}

/// Object code that no encoder made.
#[derive(Debug, PartialEq, thiserror::Error)]
#[error("instruction {index} is malformed")]
pub struct DecodeError {
    pub index: usize,
}

/// The width of each operand in the short form. Codes and registers take what they need, and the
/// others share the rest.
fn short_widths(instr: Instr) -> [u32; MAX_OPERANDS] {
    let count = instr.description().operands.len();
    let register = if count > 3 {
        5
    } else if count > 2 {
        6
    } else {
        8
    };
    let mut widths = [0; MAX_OPERANDS];
    let mut next = 0;
    instr.operands(|operand| {
        widths[next] = match operand {
            Operand::Read(_) | Operand::Write(_) | Operand::Update(_) | Operand::Saved(_) => {
                register
            }
            Operand::Condition(_) | Operand::UnaryOp(_) => 3,
            Operand::AluOp(_) => 4,
            Operand::Tags(_) => 7,
            _ => 0,
        };
        next += 1;
    });
    let spare = SHORT_BITS - widths.iter().sum::<u32>();
    let sharing = widths[..count].iter().filter(|&&width| width == 0).count() as u32;
    for width in widths[..count].iter_mut().filter(|width| **width == 0) {
        *width = spare / sharing;
    }
    widths
}

/// Packs fields, each `scale` times as wide as in the short form, if they all fit.
fn pack(fields: &[u32], widths: &[u32], scale: u32) -> Option<u64> {
    fields
        .iter()
        .zip(widths)
        .rev()
        .try_fold(0, |bits: u64, (&field, width)| {
            (u64::from(field) >> (width * scale) == 0)
                .then(|| bits << (width * scale) | u64::from(field))
        })
}

fn zigzag(value: i32) -> u32 {
    (value << 1 ^ value >> 31) as u32
}

fn unzigzag(field: u32) -> i32 {
    (field >> 1) as i32 ^ -((field & 1) as i32)
}

impl Object {
    pub fn encode(code: Code) -> Object {
        let Code {
            instrs,
            callees,
            literals,
            tables,
        } = code;
        let mut object = Object {
            callees,
            literals,
            tables,
            ..Object::default()
        };
        let widths = all_short_widths();
        for (index, instr) in instrs.into_iter().enumerate() {
            object.push(index as u32, instr, &widths[instr.opcode() as usize]);
        }
        object
    }

    fn push(&mut self, index: u32, instr: Instr, widths: &[u32]) {
        if instr.description().flow == Flow::Mark {
            return self.marks.push((index, instr.opcode()));
        }
        let mut fields = [0; MAX_OPERANDS];
        let mut count = 0;
        instr.operands(|operand| {
            fields[count] = self.field(index, operand);
            count += 1;
        });
        let (opcode, fields) = (instr.opcode() as u32, &fields[..count]);
        if let Some(bits) = pack(fields, widths, 1) {
            self.words.push((bits as u32) << OPCODE_BITS | opcode);
        } else if let Some(bits) = pack(fields, widths, 2) {
            let both = bits << (2 * OPCODE_BITS) | u64::from(opcode << OPCODE_BITS | LONG_PREFIX);
            self.words.extend([both as u32, (both >> 32) as u32]);
        } else {
            self.words.push(opcode << OPCODE_BITS | WIDE_PREFIX);
            self.words.extend(fields);
        }
    }

    fn field(&mut self, index: u32, operand: Operand) -> u32 {
        match operand {
            Operand::Read(reg) | Operand::Write(reg) | Operand::Update(reg) => reg.0,
            Operand::ReadSlot(slot) | Operand::WriteSlot(slot) => slot.0,
            Operand::Label(&mut Label::FAIL) => 0,
            Operand::Label(label) => zigzag(label.0 as i32 - index as i32) + 1,
            Operand::Targets(targets) => {
                self.vectors.push(*targets);
                self.vectors.len() as u32 - 1
            }
            Operand::Constant(cell) => match cell.as_integer() {
                Some(value) if value.abs() < 1 << 29 => zigzag(value as i32) << 1,
                _ => (self.symbols.insert_full(*cell).0 as u32) << 1 | 1,
            },
            Operand::Functor(functor) => self.symbols.insert_full(functor.cell()).0 as u32,
            Operand::Literal(literal) => literal.0,
            Operand::Callee(callee) => callee.index,
            Operand::Table(table) => table.0,
            Operand::Count(count) | Operand::Saved(count) => *count,
            Operand::Immediate(value) => zigzag(*value),
            Operand::Tags(tags) => tags.recoded().bits().into(),
            Operand::Condition(condition) => *condition as u32 - 1,
            Operand::AluOp(op) => *op as u32,
            Operand::UnaryOp(op) => *op as u32,
        }
    }

    /// The size of the words, the switch tables and the literals.
    pub fn bytes(&self) -> usize {
        let cases: usize = self.tables.iter().map(Vec::len).sum();
        let boxed: usize = self.literals.iter().map(|cells| cells.len()).sum();
        let large = self
            .symbols
            .iter()
            .filter(|cell| cell.is(Tag::Integer))
            .count();
        (self.words.len() + 4 * self.vectors.len() + 2 * cases) * WORD_BYTES
            + (boxed + large) * CELL_BYTES
    }

    /// Each instruction in turn, with the number of words that it takes. Ends after an error.
    pub fn instructions(&self) -> impl Iterator<Item = Result<(Instr, u32), DecodeError>> {
        let widths = all_short_widths();
        let (mut words, mut marks) = (&self.words[..], &self.marks[..]);
        (0..).map_while(move |index: u32| {
            if let [(at, opcode), rest @ ..] = marks
                && *at == index
            {
                marks = rest;
                return Some(Ok((opcode.blank(), 0)));
            }
            words.first()?;
            let decoded = self.decode_one(index, words, widths);
            words = decoded.map_or(&[], |(_, length)| &words[length as usize..]);
            Some(decoded.ok_or(DecodeError {
                index: index as usize,
            }))
        })
    }

    pub fn decode(&self) -> Result<Code, DecodeError> {
        let instrs = self
            .instructions()
            .map(|decoded| decoded.map(|(instr, _)| instr));
        Ok(Code {
            instrs: instrs.collect::<Result<_, _>>()?,
            callees: self.callees.clone(),
            literals: self.literals.clone(),
            tables: self.tables.clone(),
        })
    }

    fn decode_one(
        &self,
        index: u32,
        words: &[u32],
        widths: &[[u32; MAX_OPERANDS]],
    ) -> Option<(Instr, u32)> {
        let prefix = words[0] & OPCODE_MASK;
        let code = if prefix < LONG_PREFIX {
            prefix
        } else {
            words[0] >> OPCODE_BITS & OPCODE_MASK
        };
        let opcode = *Opcode::ALL.get(code as usize)?;
        let count = opcode.description().operands.len();
        let unpack = |mut bits: u64, scale: u32| {
            widths[code as usize].map(|width| {
                let field = bits & ((1 << (width * scale)) - 1);
                bits >>= width * scale;
                field as u32
            })
        };
        let (fields, length) = match prefix {
            WIDE_PREFIX => {
                let mut fields = [0; MAX_OPERANDS];
                fields[..count].copy_from_slice(words.get(1..=count)?);
                (fields, 1 + count as u32)
            }
            LONG_PREFIX => {
                let both = u64::from(words[0]) | u64::from(*words.get(1)?) << 32;
                (unpack(both >> (2 * OPCODE_BITS), 2), 2)
            }
            _ => (unpack(u64::from(words[0] >> OPCODE_BITS), 1), 1),
        };
        let (mut instr, mut next, mut valid) = (opcode.blank(), 0, true);
        instr.operands_mut(|operand| {
            valid &= self.fill(index, operand, fields[next]).is_some();
            next += 1;
        });
        valid.then_some((instr, length))
    }

    fn fill(&self, index: u32, operand: Operand, field: u32) -> Option<()> {
        let position = field as usize;
        match operand {
            Operand::Read(reg) | Operand::Write(reg) | Operand::Update(reg) => reg.0 = field,
            Operand::ReadSlot(slot) | Operand::WriteSlot(slot) => slot.0 = field,
            Operand::Label(label) if field == 0 => *label = Label::FAIL,
            Operand::Label(label) => label.0 = index.checked_add_signed(unzigzag(field - 1))?,
            Operand::Targets(targets) => *targets = *self.vectors.get(position)?,
            Operand::Constant(cell) if field & 1 == 0 => {
                *cell = Cell::integer(unzigzag(field >> 1).into())
            }
            Operand::Constant(cell) => {
                let symbol = self.symbols.get_index(position >> 1);
                *cell = *symbol.filter(|cell| cell.is(Tag::Atom) || cell.is(Tag::Integer))?;
            }
            Operand::Functor(functor) => {
                let symbol = self.symbols.get_index(position);
                *functor = Functor::from_cell(*symbol.filter(|cell| cell.is(Tag::Functor))?);
            }
            Operand::Literal(literal) => {
                literal.0 = self.literals.get_index(position).map(|_| field)?
            }
            Operand::Callee(callee) => {
                let arity = self.callees.get_index(position)?.functor.arity() as u32;
                *callee = Callee {
                    index: field,
                    arity,
                };
            }
            Operand::Table(table) => table.0 = self.tables.get(position).map(|_| field)?,
            Operand::Count(count) | Operand::Saved(count) => *count = field,
            Operand::Immediate(value) => *value = unzigzag(field),
            Operand::Tags(tags) => *tags = Tags::from_bits(u8::try_from(field).ok()?)?.recoded(),
            Operand::Condition(condition) => *condition = *Condition::ALL.get(position)?,
            Operand::AluOp(op) => *op = AluOp::ALL.get(position)?.0,
            Operand::UnaryOp(op) => *op = UnaryOp::ALL.get(position)?.0,
        }
        Some(())
    }
}

fn all_short_widths() -> &'static [[u32; MAX_OPERANDS]] {
    static WIDTHS: std::sync::LazyLock<Vec<[u32; MAX_OPERANDS]>> = std::sync::LazyLock::new(|| {
        Opcode::ALL
            .iter()
            .map(|opcode| short_widths(opcode.blank()))
            .collect()
    });
    &WIDTHS
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Atom, Number};

    #[test]
    fn every_instruction_decodes_to_itself_in_every_form() {
        let mut lengths = std::collections::BTreeSet::new();
        for size in [1, 300, 100_000] {
            let mut code = Code::default();
            let callee = code.callee(ProcedureKey {
                module: Atom::USER,
                functor: Functor::LIST,
            });
            code.literal(&Number::Float(1.5));
            code.table(vec![(Cell::NIL, Label(0))]);
            for opcode in Opcode::ALL {
                let mut instr = opcode.blank();
                instr.operands_mut(|operand| match operand {
                    Operand::Read(reg) | Operand::Write(reg) => reg.0 = size,
                    Operand::Label(label) => label.0 = size,
                    Operand::Constant(cell) => *cell = Cell::integer(-i64::from(size).pow(2)),
                    Operand::Immediate(value) => *value = -(size as i32),
                    Operand::Callee(blank) => *blank = callee,
                    _ => {}
                });
                code.instrs.push(instr);
            }
            let object = Object::encode(code.clone());
            lengths.extend(object.instructions().map(|decoded| decoded.unwrap().1));
            assert_eq!(object.decode().unwrap(), code);
        }
        assert_eq!(Vec::from_iter(lengths), [0, 1, 2, 3, 4, 5]);
    }
}
