//! Code as text, in the syntax that the assembler reads.

use std::fmt::Write;

use aipsim::{
    Atoms, Cell, Code, Condition, Flow, Functor, Instr, Label, Number, Operand, ProcedureKey, Tag,
    Tags, box_key,
};
use rustc_hash::FxHashMap;

use crate::syntax::{write_number, write_quoted};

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
    let boxes = code
        .literals
        .iter()
        .map(|it| (box_key(it), &it[..]))
        .collect();
    let writer = Writer {
        code,
        key,
        atoms,
        targets,
        boxes,
    };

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
        if writer.targets.binary_search(&index).is_ok() {
            push(LineKind::Label, writer.label(Label(index)) + ":");
        }
        push(
            LineKind::Instruction,
            writer.instruction(instr, arguments[index as usize]),
        );
        if let Instr::SwitchOnConstant { table, .. } | Instr::SwitchOnStructure { table, .. } =
            instr
        {
            for &(key, label) in &code.tables[table.0 as usize] {
                push(
                    LineKind::Case,
                    format!("case {}, {}", writer.cell(key), writer.label(label)),
                );
            }
        }
    }
    lines
}

/// The names of sets of tags, each set before its subsets.
pub(crate) const TAG_NAMES: [(&str, Tags); 12] = [
    ("nonvar", Tags::VARIABLE.complement()),
    ("variable", Tags::VARIABLE),
    ("atomic", Tags::ATOMIC),
    ("atom", Tags::ATOM),
    ("number", Tags::NUMBER),
    ("integer", Tags::INTEGER),
    ("float", Tags::FLOAT),
    ("big", Tags::BIG),
    ("compound", Tags::COMPOUND),
    ("list", Tags::LIST),
    ("structure", Tags::STRUCTURE),
    ("none", Tags::empty()),
];

pub(crate) fn tags_text(mut tags: Tags) -> String {
    let mut names = Vec::new();
    for (name, set) in TAG_NAMES {
        if tags.contains(set) && (!set.is_empty() || names.is_empty()) {
            tags -= set;
            names.push(name);
        }
    }
    names.join("|")
}

pub(crate) fn condition_name(condition: Condition) -> &'static str {
    ["lt", "eq", "le", "gt", "ne", "ge"][condition as usize - 1]
}

/// An atom, in quotes unless it is a plain word or `[]`.
pub(crate) fn atom_text(name: &str) -> String {
    let is_word = name.starts_with(|it: char| it.is_ascii_lowercase())
        && name
            .chars()
            .all(|it| it.is_ascii_alphanumeric() || it == '_');
    let mut text = String::new();
    if is_word || name == "[]" {
        text.push_str(name);
    } else {
        write_quoted(&mut text, name);
    }
    text
}

struct Writer<'a> {
    code: &'a Code,
    key: ProcedureKey,
    atoms: &'a Atoms,
    /// The instructions that have a label, in order.
    targets: Vec<u32>,
    /// The literal behind each key of a boxed number.
    boxes: FxHashMap<Cell, &'a [Cell]>,
}

impl Writer<'_> {
    fn label(&self, label: Label) -> String {
        match label {
            Label::FAIL => "fail".to_owned(),
            _ => format!("L{}", self.targets.partition_point(|&it| it <= label.0)),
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

    fn instruction(&self, instr: Instr, arguments: u32) -> String {
        let mut operands = Vec::new();
        instr.operands(|operand| {
            operands.push(match operand {
                Operand::Read(register) | Operand::Write(register) | Operand::Update(register) => {
                    format!(
                        "{}{}",
                        if register.0 < arguments { 'A' } else { 'X' },
                        u64::from(register.0) + 1
                    )
                }
                Operand::ReadSlot(slot) | Operand::WriteSlot(slot) => {
                    format!("Y{}", u64::from(slot.0) + 1)
                }
                Operand::Label(label) => self.label(*label),
                Operand::Targets(labels) => labels.map(|it| self.label(it)).join(", "),
                Operand::Constant(cell) => self.cell(*cell),
                Operand::Functor(functor) => self.functor(*functor),
                Operand::Literal(literal) => boxed(&self.code.literals[literal.0 as usize]),
                Operand::Callee(callee) => match self.code.callees[callee.index as usize] {
                    key if key.module == self.key.module => self.functor(key.functor),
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
    let mut text = String::new();
    match Number::from_box(cells) {
        Number::Float(value) if !value.is_finite() => {
            _ = write!(text, "float({})", value.to_bits() as i64)
        }
        number => write_number(&mut text, &number),
    }
    text
}
