//! Reads AIP assembly: listings, hand-written code and the routines.

use aipsim::{Atoms, Code, Instr, Label, Opcode, ProcedureKey};
use lalrpop_util::ParseError;
use logos::Logos;
use rustc_hash::FxHashSet;

use super::labels::{Labels, each_label};
use super::line;
use super::operands::{self, Operands};
use super::token::{Argument, Statement, Token};

/// One assembled predicate.
#[derive(Clone, Debug)]
pub struct Assembled {
    pub key: ProcedureKey,
    pub code: Code,
    /// The line of each instruction, counting from 1.
    pub lines: Vec<usize>,
}

/// What is wrong with a text, and where.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("line {line}: {message}")]
pub struct AssemblyError {
    pub line: usize,
    pub message: String,
}

/// Assembles every `procedure` of a text. The code is not verified.
pub fn assemble(text: &str, atoms: &mut Atoms) -> Result<Vec<Assembled>, AssemblyError> {
    let mut done = Vec::new();
    let mut current: Option<Procedure> = None;
    for (line, text) in (1..).zip(text.lines()) {
        let at_line = |message| AssemblyError { line, message };
        match (parse(text).map_err(at_line)?, &mut current) {
            (Statement::Blank, _) => {}
            (Statement::Command("procedure", arguments), _) => {
                let key = match arguments[..] {
                    [ref key] => operands::procedure(key, aipsim::Atom::USER, atoms),
                    _ => None,
                };
                let key = key
                    .ok_or_else(|| at_line("expected Module:Name/Arity after procedure".into()))?;
                done.extend(
                    current
                        .replace(Procedure::new(key))
                        .map(Procedure::finish)
                        .transpose()?,
                );
            }
            (statement, Some(procedure)) => {
                procedure.add(statement, line, atoms).map_err(at_line)?
            }
            (_, None) => return Err(at_line("code must follow a procedure line".into())),
        }
    }
    done.extend(current.map(Procedure::finish).transpose()?);
    Ok(done)
}

fn parse(text: &str) -> Result<Statement<'_>, String> {
    let tokens = Token::lexer(text)
        .spanned()
        .map(|(token, span)| match token {
            Ok(token) => Ok((span.start, token, span.end)),
            Err(()) => Err(span.start),
        });
    line::StatementParser::new()
        .parse(tokens)
        .map_err(|error| match error {
            ParseError::UnrecognizedEof { .. } => "the line ends too early".to_owned(),
            ParseError::UnrecognizedToken {
                token: (at, ..), ..
            }
            | ParseError::ExtraToken { token: (at, ..) }
            | ParseError::InvalidToken { location: at }
            | ParseError::User { error: at } => {
                format!("syntax error in column {}", text[..at].chars().count() + 1)
            }
        })
}

struct Procedure<'a> {
    assembled: Assembled,
    labels: Labels<'a>,
    /// The keys of the table that is being read.
    keys: FxHashSet<aipsim::Cell>,
}

impl<'a> Procedure<'a> {
    fn new(key: ProcedureKey) -> Procedure<'a> {
        Procedure {
            assembled: Assembled {
                key,
                code: Code::default(),
                lines: Vec::new(),
            },
            labels: Labels::default(),
            keys: FxHashSet::default(),
        }
    }

    fn add(
        &mut self,
        statement: Statement<'a>,
        line: usize,
        atoms: &mut Atoms,
    ) -> Result<(), String> {
        let Assembled { key, code, lines } = &mut self.assembled;
        let mut operands = Operands {
            code,
            labels: &mut self.labels,
            atoms,
            module: key.module,
            line,
        };
        match statement {
            Statement::Blank => {}
            Statement::Label(name) => {
                let here = Label(operands.code.instrs.len() as u32);
                let index = operands.label_named(name).0 as usize;
                if self.labels[index].position.replace(here).is_some() {
                    return Err(format!("label {name} is defined twice"));
                }
            }
            Statement::Command("case", arguments) => {
                let of_structures = match operands.code.instrs.last() {
                    Some(Instr::SwitchOnConstant { .. }) => false,
                    Some(Instr::SwitchOnStructure { .. }) => true,
                    _ => return Err("a case must follow a switch".into()),
                };
                let case = match arguments[..] {
                    [ref key, ref label] => {
                        operands.key(key, of_structures).zip(operands.label(label))
                    }
                    _ => None,
                };
                let case = case.ok_or("a case takes a key of its switch's kind and a label")?;
                if !self.keys.insert(case.0) {
                    return Err("the switch has this case already".into());
                }
                code.tables
                    .last_mut()
                    .expect("the switch's table")
                    .push(case);
            }
            Statement::Command(mnemonic, arguments) => {
                let instr = instruction(mnemonic, &arguments, &mut operands)?;
                code.instrs.push(instr);
                lines.push(line);
                self.keys = FxHashSet::default();
            }
        }
        Ok(())
    }

    fn finish(mut self) -> Result<Assembled, AssemblyError> {
        let positions = self.labels.iter().map(|(name, label)| {
            label.position.ok_or_else(|| AssemblyError {
                line: label.first_line,
                message: format!("label {name} is not defined"),
            })
        });
        let positions = positions.collect::<Result<Vec<Label>, _>>()?;
        each_label(&mut self.assembled.code, |label| {
            *label = positions[label.0 as usize]
        });
        Ok(self.assembled)
    }
}

/// Some mnemonics have a row for registers and one for slots; the operands decide.
fn instruction<'a>(
    mnemonic: &str,
    arguments: &[Argument<'a>],
    operands: &mut Operands<'a, '_>,
) -> Result<Instr, String> {
    let rows = || {
        Opcode::ALL
            .iter()
            .filter(|it| it.description().mnemonic == mnemonic)
    };
    rows()
        .find_map(|it| operands.fill(it.blank(), arguments))
        .ok_or_else(|| {
            let forms: Vec<String> = rows().map(|&it| operands::form(it)).collect();
            match forms.is_empty() {
                true => format!("unknown instruction {mnemonic}"),
                false => format!("{mnemonic} takes {}", forms.join("; or ")),
            }
        })
}
