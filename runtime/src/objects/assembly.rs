//! Reads a `.wam` file: procedures for the assembler, settings, and source text.
//!
//! A setting is a line that starts with `:-`. A line that starts with `%|` is a line of the source
//! file that the last setting `source` or `part` has named.

use std::rc::Rc;

use aip_compiler::syntax::{Operators, ReadOptions, read_term};
use aip_compiler::{Passes, assemble};
use aipsim::{Cell, Dialect, Record, Terms, verify};
use rustc_hash::FxHashSet;

use super::{Image, Procedure, Source, digest};
use crate::database::{Interpret, SuppliedCode};
use crate::diagnostics::{Diagnostic, Severity};
use crate::heap::Heap;
use crate::sources::{Place, SourceFile};

pub(super) const VERSION: i64 = 1;
pub(super) const SOURCE_MARK: &str = "%|";

const SETTINGS: &str = "the settings are version(N), dialect(Name), passes(Names), interpret(all), \
    interpret(Name, Arity), bound(Predicate, Shares), source(File) and part(File)";

/// The elements of a proper list.
fn items(record: &Record, mut list: Cell) -> Option<Vec<Cell>> {
    let mut items = Vec::new();
    while list != Cell::NIL {
        let &[item, rest] = record.arguments(list) else {
            return None;
        };
        items.push(item);
        list = rest;
    }
    Some(items)
}

fn at_line(file: &Rc<SourceFile>, line: usize, message: String) -> Diagnostic {
    let mut lines = file.text.split_inclusive('\n');
    let start: usize = lines
        .by_ref()
        .take(line.saturating_sub(1))
        .map(str::len)
        .sum();
    let text = lines.next().unwrap_or("");
    let indent = text.len() - text.trim_start().len();
    Diagnostic {
        severity: Severity::Error,
        message,
        hint: None,
        place: Some(Place {
            file: file.clone(),
            span: start + indent..start + indent + text.trim().len(),
        }),
    }
}

pub(crate) fn read_assembly(heap: &mut Heap, file: Rc<SourceFile>) -> Result<Image, Diagnostic> {
    let operators = Operators::standard(&mut heap.atoms);
    let (mut image, mut code) = (Image::default(), String::new());
    // For each line, how far the source had got.
    let mut reached = Vec::new();
    let unnamed = || Source {
        name: format!("{}.pl", file.name),
        is_root: true,
        text: String::new(),
    };
    for (line, text) in (1..).zip(file.text.lines()) {
        if text.starts_with(":-") {
            read_setting(heap, text, &operators, &mut image)
                .map_err(|message| at_line(&file, line, message))?;
        } else if let Some(source) = text.strip_prefix(SOURCE_MARK) {
            if image.sources.is_empty() {
                image.sources.push(unnamed());
            }
            let text = &mut image.sources.last_mut().expect("one was pushed").text;
            text.extend([source.strip_prefix(' ').unwrap_or(source), "\n"]);
        } else {
            code.push_str(text);
        }
        code.push('\n');
        let length = image.sources.last().map_or(0, |source| source.text.len());
        reached.push((image.sources.len().saturating_sub(1), length));
    }
    if image.sources.is_empty() {
        image.sources.push(unnamed());
    }
    let procedures = assemble(&code, &mut heap.atoms)
        .map_err(|error| at_line(&file, error.line, error.message))?;
    let (name, mut seen) = (Rc::<str>::from(file.name.as_str()), FxHashSet::default());
    let headers = (1..).zip(code.lines());
    let headers = headers.filter(|(_, text)| digest::is_header(text));
    let headers = headers.zip(digest::authors(&file.text));
    for (procedure, ((header, _), author)) in procedures.into_iter().zip(headers) {
        let (key, lines) = (procedure.key, procedure.lines);
        let fault = |line: usize, words: &str| {
            at_line(&file, line, format!("in {}: {words}", heap.key_text(key)))
        };
        if key.functor.arity() > aipsim::MAX_PREDICATE_ARITY {
            return Err(fault(header, "there are too many arguments"));
        }
        if !seen.insert(key) {
            return Err(fault(header, "the procedure is defined twice"));
        }
        verify(&procedure.code, key.functor.arity())
            .map_err(|error| fault(*lines.get(error.index).unwrap_or(&header), &error.message))?;
        let (source, offset) = reached[lines.last().unwrap_or(&header) - 1];
        image.procedures.push(Procedure {
            supplied: SuppliedCode::new(key, procedure.code, author, name.clone(), lines),
            source,
            offset,
        });
    }
    Ok(image)
}

fn read_setting(
    heap: &mut Heap,
    line: &str,
    operators: &Operators,
    image: &mut Image,
) -> Result<(), String> {
    let options = ReadOptions::default();
    let read = read_term(&line[2..], 0, &mut heap.atoms, operators, &options).outcome;
    let read = read.map_err(|error| format!("syntax error: {}", error.message))?;
    let term = read.ok_or(SETTINGS)?.term;
    let record = &term.record;
    let text = |cell: Cell| cell.as_atom().map(|atom| heap.text(atom)).ok_or(SETTINGS);
    let name = heap.text(record.functor(term.root).ok_or(SETTINGS)?.name());
    match (name, record.arguments(term.root)) {
        ("version", &[version]) => match version.as_integer() {
            Some(VERSION) => {}
            Some(newer) if newer > VERSION => {
                return Err(format!(
                    "version {newer} is newer than this aipl's {VERSION}"
                ));
            }
            _ => return Err("there is no such version".into()),
        },
        ("dialect", &[name]) => {
            image.dialect =
                Some(Dialect::named(text(name)?).ok_or("the dialects are iso and swi")?);
        }
        ("passes", &[names]) => {
            let pass = |name: Cell| {
                let name = text(name)?;
                Passes::named(name).ok_or_else(|| format!("there is no pass {name}"))
            };
            let names = items(record, names).ok_or(SETTINGS)?.into_iter();
            image.passes = Some(names.map(pass).collect::<Result<_, String>>()?);
        }
        ("interpret", &[all]) if text(all)? == "all" => image.interpret = Interpret::Everything,
        ("interpret", &[name, arity]) => {
            let arity = arity.as_integer().and_then(|it| usize::try_from(it).ok());
            let named = (text(name)?.to_owned(), arity.ok_or(SETTINGS)?);
            match &mut image.interpret {
                Interpret::Named(names) => names.push(named),
                other => *other = Interpret::Named(vec![named]),
            }
        }
        ("bound", &[name, shares]) => {
            let share = |cell: Cell| Some(record.number(cell)?.to_float() as f32);
            let shares = items(record, shares).ok_or(SETTINGS)?.into_iter();
            let shares = shares.map(share).collect::<Option<_>>().ok_or(SETTINGS)?;
            image.bound.insert(text(name)?.to_owned(), shares);
        }
        ("source" | "part", &[file]) => image.sources.push(Source {
            name: text(file)?.to_owned(),
            is_root: name == "source",
            text: String::new(),
        }),
        _ => return Err(SETTINGS.into()),
    }
    Ok(())
}
