//! Code as text, in the syntax that the assembler reads.

use std::fmt::Write;

use aipsim::{
    Atom, Atoms, Cell, Code, Condition, Dialect, Flow, Functor, Instr, Label, Number, Operand,
    ProcedureKey, Reg, Str, Tag, Tags, box_key,
};
use rustc_hash::FxHashMap;

use crate::syntax::{write_number, write_within};

/// One line of a listing.
#[derive(Clone, Debug, PartialEq)]
pub struct Line {
    /// The instruction that the line shows or labels; `None` for the `procedure` header.
    pub index: Option<u32>,
    pub kind: LineKind,
    /// The text, without indentation.
    pub text: String,
}

/// What a line shows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LineKind {
    Header,
    Label,
    Instruction,
    /// One case of the table of the switch above.
    Case,
}

impl std::fmt::Display for Line {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        let indent = match self.kind {
            LineKind::Header | LineKind::Label => 0,
            LineKind::Instruction => 4,
            LineKind::Case => 8,
        };
        write!(out, "{:indent$}{}", "", self.text)
    }
}

/// The lines of one predicate, starting with its header.
pub fn listing(code: &Code, key: ProcedureKey, atoms: &Atoms) -> Vec<Line> {
    let mut targets: Vec<u32> = code.tables.iter().flatten().map(|case| case.1.0).collect();
    for mut instr in code.instrs.iter().copied() {
        instr.labels_mut(|label| targets.push(label.0));
    }
    targets.sort_unstable();
    targets.dedup();
    let label = |label: Label| match label {
        Label::FAIL => "fail".to_owned(),
        _ => format!("L{}", targets.partition_point(|&it| it <= label.0)),
    };
    let writer = InstructionWriter::new(code, key.module, atoms);

    // A register is an argument if the predicate, or the call that comes next, has so many.
    let own = key.functor.arity() as u32;
    let mut arguments = vec![own; code.instrs.len() + 1];
    for (index, instr) in code.instrs.iter().enumerate().rev() {
        let ends = instr.is_call() || instr.description().flow == Flow::Stop;
        arguments[index] = if ends {
            own.max(instr.implicit_reads())
        } else {
            arguments[index + 1]
        };
    }

    let header = format!("procedure {}", writer.qualified(key));
    let mut lines = vec![Line {
        index: None,
        kind: LineKind::Header,
        text: header,
    }];
    for (index, &instr) in (0..).zip(&code.instrs) {
        let mut push = |kind, text| {
            lines.push(Line {
                index: Some(index),
                kind,
                text,
            })
        };
        if targets.binary_search(&index).is_ok() {
            push(LineKind::Label, label(Label(index)) + ":");
        }
        let register = |register: Reg| {
            let is_argument = register.0 < arguments[index as usize];
            format!(
                "{}{}",
                if is_argument { 'A' } else { 'X' },
                u64::from(register.0) + 1
            )
        };
        push(
            LineKind::Instruction,
            writer.instruction(instr, register, label),
        );
        if let Instr::SwitchOnConstant { table, .. } | Instr::SwitchOnStructure { table, .. } =
            instr
        {
            for &(key, target) in &code.tables[table.0 as usize] {
                push(
                    LineKind::Case,
                    format!("case {}, {}", writer.cell(key), label(target)),
                );
            }
        }
    }
    lines
}

/// The names of sets of tags, each set before its subsets.
pub const TAG_NAMES: [(&str, Tags); 13] = [
    ("nonvar", Tags::VARIABLE.complement()),
    ("variable", Tags::VARIABLE),
    ("atomic", Tags::ATOMIC),
    ("atom", Tags::ATOM),
    ("number", Tags::NUMBER),
    ("integer", Tags::INTEGER),
    ("float", Tags::FLOAT),
    ("big", Tags::BIG),
    ("string", Tags::STRING),
    ("compound", Tags::COMPOUND),
    ("list", Tags::LIST),
    ("structure", Tags::STRUCTURE),
    ("none", Tags::empty()),
];

pub fn tags_text(mut tags: Tags) -> String {
    let mut names = Vec::new();
    for (name, set) in TAG_NAMES {
        if tags.contains(set) && (!set.is_empty() || names.is_empty()) {
            tags -= set;
            names.push(name);
        }
    }
    names.join("|")
}

pub fn condition_name(condition: Condition) -> &'static str {
    ["lt", "eq", "le", "gt", "ne", "ge"][condition as usize - 1]
}

/// An atom, in quotes unless it is a plain word or `[]`.
pub fn atom_text(name: &str) -> String {
    let is_word = name.starts_with(|it: char| it.is_ascii_lowercase())
        && name
            .chars()
            .all(|it| it.is_ascii_alphanumeric() || it == '_');
    let mut text = String::new();
    if is_word || name == "[]" {
        text.push_str(name);
    } else {
        write_within(&mut text, '\'', name, Dialect::Iso);
    }
    text
}

/// Writes single instructions.
pub struct InstructionWriter<'a> {
    /// Only its pools are read.
    code: &'a Code,
    /// The module whose callees need no prefix.
    module: Atom,
    atoms: &'a Atoms,
    /// The literal behind each key of a box.
    boxes: FxHashMap<Cell, &'a [Cell]>,
}

impl<'a> InstructionWriter<'a> {
    pub fn new(code: &'a Code, module: Atom, atoms: &'a Atoms) -> InstructionWriter<'a> {
        let boxes = code.literals.iter().map(|it| (box_key(it), &it[..]));
        InstructionWriter {
            code,
            module,
            atoms,
            boxes: boxes.collect(),
        }
    }

    fn functor(&self, functor: Functor) -> String {
        format!(
            "{}/{}",
            atom_text(self.atoms.text(functor.name())),
            functor.arity()
        )
    }

    fn qualified(&self, key: ProcedureKey) -> String {
        format!(
            "{}:{}",
            atom_text(self.atoms.text(key.module)),
            self.functor(key.functor)
        )
    }

    fn cell(&self, cell: Cell) -> String {
        match (cell.as_atom(), cell.as_integer(), self.boxes.get(&cell)) {
            (Some(atom), ..) => atom_text(self.atoms.text(atom)),
            (_, Some(integer), _) => integer.to_string(),
            (.., Some(cells)) => boxed(cells),
            _ if cell.is(Tag::Functor) => self.functor(Functor::from_cell(cell)),
            _ => format!("key({})", cell.0 as i64),
        }
    }

    /// The text of an instruction, given the names of registers and labels.
    pub fn instruction(
        &self,
        instr: Instr,
        register: impl Fn(Reg) -> String,
        label: impl Fn(Label) -> String,
    ) -> String {
        let mut operands = Vec::new();
        instr.operands(|operand| {
            operands.push(match operand {
                Operand::Read(it) | Operand::Write(it) | Operand::Update(it) => register(*it),
                Operand::ReadSlot(slot) | Operand::WriteSlot(slot) => {
                    format!("Y{}", u64::from(slot.0) + 1)
                }
                Operand::Label(it) => label(*it),
                Operand::Targets(labels) => labels.map(&label).join(", "),
                Operand::Constant(cell) => self.cell(*cell),
                Operand::Functor(functor) => self.functor(*functor),
                Operand::Literal(literal) => boxed(&self.code.literals[literal.0 as usize]),
                Operand::Callee(callee) => match self.code.callees[callee.index as usize] {
                    key if key.module == self.module => self.functor(key.functor),
                    key => self.qualified(key),
                },
                Operand::Table(_) => return,
                Operand::Count(count) | Operand::Saved(count) => count.to_string(),
                Operand::Immediate(value) => value.to_string(),
                Operand::Tags(tags) => tags_text(*tags),
                Operand::Condition(condition) => condition_name(*condition).to_owned(),
                Operand::AluOp(op) => atom_text(op.name()),
                Operand::UnaryOp(op) => atom_text(op.name()),
            })
        });
        let mut text = instr.description().mnemonic.to_owned();
        if !operands.is_empty() {
            let padding = 15usize.saturating_sub(text.len());
            _ = write!(text, "{:padding$} {}", "", operands.join(", "));
        }
        text
    }
}

fn boxed(cells: &[Cell]) -> String {
    let Some(string) = Str::of_box(cells) else {
        return number_text(Number::from_box(cells).expect("a number"));
    };
    let mut text = String::new();
    write_within(&mut text, '"', string.text, Dialect::Iso);
    text
}

/// A float that is not finite is given by its bits, so that a NaN reads back as the same term.
fn number_text(number: Number) -> String {
    let mut text = String::new();
    match number {
        Number::Float(value) if !value.is_finite() => {
            _ = write!(text, "float({})", value.to_bits() as i64)
        }
        number => write_number(&mut text, &number),
    }
    text
}
