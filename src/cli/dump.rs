//! `--dump-wam`: the code of the user's predicates, written for a reader.

use std::fmt::Write;

use aip_compiler::{Compiled, LineKind, listing};
use aip_runtime::{Clause, CodeSize, Machine};
use aipsim::{Object, ProcedureId};

use super::Failure;
use super::arguments::Indicator;

/// A source clause is cut short after this many lines, and a line after this many characters.
const MAX_SOURCE_LINES: usize = 40;
const MAX_SOURCE_COLUMNS: usize = 200;

pub fn dump(machine: &mut Machine, only: Option<&Indicator>) -> Result<String, Failure> {
    let mut predicates = machine.user_predicates();
    if let Some((name, arity)) = only {
        predicates.retain(|&id| {
            let functor = machine.aip.code.key(id).functor;
            machine.text(functor.name()) == name && functor.arity() == *arity
        });
        if predicates.is_empty() {
            return Err(Failure::Message(format!(
                "the files do not define {name}/{arity}"
            )));
        }
    }
    let sections: Vec<String> = predicates
        .into_iter()
        .map(|id| predicate(machine, id))
        .collect();
    Ok(sections.join("\n"))
}

fn predicate(machine: &mut Machine, id: ProcedureId) -> String {
    let name = machine.key_text(machine.aip.code.key(id));
    if machine.is_uncompiled(id) {
        let why = if machine.is_dynamic(id) {
            "dynamic"
        } else {
            "not compiled"
        };
        return format!("% {name} is {why}: the host interprets it\n");
    }
    match machine.compile(id) {
        Ok(compiled) => code(machine, id, &name, &compiled),
        Err(reason) => format!("% {name} is not compiled ({reason}): the host interprets it\n"),
    }
}

fn code(machine: &Machine, id: ProcedureId, name: &str, compiled: &Compiled) -> String {
    let clauses: Vec<&Clause> = machine.clauses_of(id).collect();
    let size = CodeSize::of(&Object::encode(compiled.code.clone()));
    let plural = if clauses.len() == 1 { "" } else { "s" };
    let mut text = format!(
        "% {name}: {} clause{plural}, {} instructions, {} bytes\n",
        clauses.len(),
        size.instructions,
        size.bytes
    );
    for note in &compiled.index_notes {
        let _ = writeln!(text, "% {note}");
    }
    let mut owners = compiled.owners.iter().peekable();
    for line in listing(&compiled.code, machine.aip.code.key(id), &machine.aip.atoms) {
        let begun = |owner: &&(u32, Option<u32>)| {
            line.kind != LineKind::Case && line.index.is_some_and(|index| owner.0 <= index)
        };
        if let Some((_, Some(clause))) = std::iter::from_fn(|| owners.next_if(begun)).last() {
            source(machine, clauses[*clause as usize], &mut text);
        }
        let _ = writeln!(text, "{line}");
    }
    text
}

/// Appends a clause as a comment, in the words of its file.
fn source(machine: &Machine, clause: &Clause, text: &mut String) {
    let Some(origin) = &clause.origin else {
        return;
    };
    let written = &machine.source_file(origin.file).text
        [origin.span.start as usize..origin.span.end as usize];
    for (number, line) in written.lines().enumerate() {
        if number == MAX_SOURCE_LINES {
            return text.push_str("% ...\n");
        }
        let end = line
            .char_indices()
            .nth(MAX_SOURCE_COLUMNS)
            .map(|(end, _)| end);
        let _ = writeln!(
            text,
            "% {}{}",
            &line[..end.unwrap_or(line.len())],
            end.map_or("", |_| " ...")
        );
    }
}
