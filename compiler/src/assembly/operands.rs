//! Reads the operands of an instruction, each as its role in the instruction table demands.

use aipsim::{
    AluOp, Atom, Atoms, Cell, Code, Condition, Functor, Instr, Label, MAX_PREDICATE_ARITY, Number,
    Opcode, Operand, ProcedureKey, Str, Tag, Tags, UnaryOp, box_key,
};

use super::labels::{Labels, NamedLabel};
use super::listing::{TAG_NAMES, condition_name};
use super::token::Argument;
use crate::syntax::{Lexis, parse_number, scan_quoted};

pub struct Operands<'a, 'b> {
    pub code: &'b mut Code,
    pub labels: &'b mut Labels<'a>,
    pub atoms: &'b mut Atoms,
    pub module: Atom,
    pub line: usize,
}

fn unquoted(name: &str) -> String {
    if !name.starts_with(['\'', '"']) {
        return name.to_owned();
    }
    let mut text = String::new();
    _ = scan_quoted(name, Lexis::Lenient, |character| text.push(character));
    text
}

fn name(argument: &Argument) -> Option<String> {
    match argument {
        Argument::Names(names) if names.len() == 1 => Some(unquoted(names[0])),
        _ => None,
    }
}

fn integer<T: std::str::FromStr>(argument: &Argument) -> Option<T> {
    match argument {
        Argument::Number(digits) => digits.parse().ok(),
        _ => None,
    }
}

fn number(argument: &Argument) -> Option<Number> {
    match *argument {
        Argument::Number(digits) => parse_number(digits, true).ok(),
        Argument::Bits("float", bits) => Some(Number::Float(f64::from_bits(
            bits.parse::<i64>().ok()? as u64,
        ))),
        _ => None,
    }
}

/// The box of a string, or of a number that does not fit in a cell.
fn boxed(argument: &Argument) -> Option<Box<[Cell]>> {
    if let Argument::String(quoted) = argument {
        return Some(Str::boxed(&unquoted(quoted)));
    }
    let mut cells = Vec::new();
    let number = number(argument).filter(|it| it.unboxed().is_none())?;
    number.write_box(|cell| cells.push(cell));
    Some(cells.into())
}

/// The index of a register or slot, which is written as one of some letters and a number from 1.
fn location(argument: &Argument, letters: &[char]) -> Option<u32> {
    match argument {
        Argument::Capitalised(name) => name
            .strip_prefix(letters)?
            .parse::<u32>()
            .ok()?
            .checked_sub(1),
        _ => None,
    }
}

fn indicator(argument: &Argument, atoms: &mut Atoms) -> Option<(Option<Atom>, Functor)> {
    let Argument::Indicator(module, name, arity) = *argument else {
        return None;
    };
    let arity = arity.parse().ok().filter(|&it| it <= Functor::MAX_ARITY)?;
    let mut atom = |name| atoms.intern_pinned(&unquoted(name));
    Some((module.map(&mut atom), Functor::new(atom(name), arity)))
}

pub fn procedure(argument: &Argument, default: Atom, atoms: &mut Atoms) -> Option<ProcedureKey> {
    let (module, functor) = indicator(argument, atoms)?;
    let module = module.unwrap_or(default);
    (functor.arity() <= MAX_PREDICATE_ARITY).then_some(ProcedureKey { module, functor })
}

/// What an instruction takes, for a message.
pub fn form(opcode: Opcode) -> String {
    let kinds = opcode.description().operands.iter().filter_map(|it| {
        Some(match it.1 {
            "Read" | "Write" | "Update" => "a register",
            "ReadSlot" | "WriteSlot" => "a slot",
            "Label" => "a label",
            "Targets" => "four labels",
            "Constant" => "an atom or a small integer",
            "Functor" => "a functor",
            "Literal" => "a float, a big integer or a string",
            "Callee" => "a predicate",
            "Tags" => "tags",
            "Condition" => "a condition",
            "AluOp" | "UnaryOp" => "an operation",
            "Table" => return None,
            _ => "an integer",
        })
    });
    let kinds: Vec<&str> = kinds.collect();
    if kinds.is_empty() {
        "no operand".to_owned()
    } else {
        kinds.join(", ")
    }
}

impl<'a> Operands<'a, '_> {
    pub fn label_named(&mut self, name: &'a str) -> Label {
        let entry = self.labels.entry(name);
        let index = entry.index();
        entry.or_insert(NamedLabel {
            position: None,
            first_line: self.line,
        });
        Label(index as u32)
    }

    pub fn label(&mut self, argument: &Argument<'a>) -> Option<Label> {
        match *argument {
            Argument::Capitalised(name) => Some(self.label_named(name)),
            _ => (name(argument)? == "fail").then_some(Label::FAIL),
        }
    }

    fn constant(&mut self, argument: &Argument) -> Option<Cell> {
        match name(argument) {
            Some(name) => Some(self.atoms.intern_pinned(&name).into()),
            None => number(argument)?.unboxed(),
        }
    }

    fn functor(&mut self, argument: &Argument) -> Option<Functor> {
        let (module, functor) = indicator(argument, self.atoms)?;
        module.is_none().then_some(functor)
    }

    /// The key of a case in a switch table.
    pub fn key(&mut self, argument: &Argument, of_structures: bool) -> Option<Cell> {
        if of_structures {
            return self.functor(argument).map(Functor::cell);
        }
        if let Argument::Bits("key", bits) = *argument {
            return Some(Cell(bits.parse::<i64>().ok()? as u64)).filter(|it| it.is(Tag::Boxed));
        }
        (self.constant(argument)).or_else(|| Some(box_key(&boxed(argument)?)))
    }

    /// A blank instruction with these arguments as its operands, if they fit it.
    pub fn fill(&mut self, mut instr: Instr, arguments: &[Argument<'a>]) -> Option<Instr> {
        let (mut arguments, mut fits) = (arguments.iter(), true);
        instr.operands_mut(|operand| fits = fits && self.read(operand, &mut arguments).is_some());
        (fits && arguments.next().is_none()).then_some(instr)
    }

    fn read(
        &mut self,
        operand: Operand,
        arguments: &mut std::slice::Iter<Argument<'a>>,
    ) -> Option<()> {
        let mut next = || arguments.next();
        match operand {
            Operand::Read(register) | Operand::Write(register) | Operand::Update(register) => {
                register.0 = location(next()?, &['A', 'X'])?
            }
            Operand::ReadSlot(slot) | Operand::WriteSlot(slot) => {
                slot.0 = location(next()?, &['Y'])?
            }
            Operand::Label(label) => *label = self.label(next()?)?,
            Operand::Targets(labels) => {
                for label in labels {
                    *label = self.label(next()?)?;
                }
            }
            Operand::Constant(constant) => *constant = self.constant(next()?)?,
            Operand::Functor(functor) => *functor = self.functor(next()?)?,
            Operand::Literal(literal) => *literal = self.code.boxed_literal(&boxed(next()?)?),
            Operand::Callee(callee) => {
                *callee = self
                    .code
                    .callee(procedure(next()?, self.module, self.atoms)?)
            }
            Operand::Table(table) => *table = self.code.table(Vec::new()),
            Operand::Count(count) | Operand::Saved(count) => *count = integer(next()?)?,
            Operand::Immediate(value) => *value = integer(next()?)?,
            Operand::Tags(tags) => {
                let Argument::Names(names) = next()? else {
                    return None;
                };
                let named = |name: &&str| Some(TAG_NAMES.iter().find(|it| it.0 == *name)?.1);
                *tags = names.iter().map(named).collect::<Option<Tags>>()?;
            }
            Operand::Condition(condition) => {
                let name = name(next()?)?;
                *condition = Condition::ALL
                    .into_iter()
                    .find(|&it| condition_name(it) == name)?;
            }
            Operand::AluOp(op) => {
                *op = name(next()?)
                    .and_then(|name| AluOp::ALL.iter().find(|it| it.1 == name))?
                    .0
            }
            Operand::UnaryOp(op) => {
                *op = name(next()?)
                    .and_then(|name| UnaryOp::ALL.iter().find(|it| it.1 == name))?
                    .0
            }
        }
        Some(())
    }
}
