//! The user's program as assembly, written for a reader and complete enough to run.
//!
//! The text of each source file is woven through its code, so each clause stands above its own.
//! Where the code has another order, the text comes first and the clauses are quoted again.

use std::fmt::Write;
use std::rc::Rc;

use aip_compiler::syntax::write_atom;
use aip_compiler::{Compiled, LineKind, Passes, listing};
use aipsim::{Object, ProcedureId};

use super::assembly::{SOURCE_MARK, VERSION};
use super::{UserFile, digest, in_source_order};
use crate::context::Context;
use crate::database::{Authorship, CodeSize, CompileSettings, Interpret};
use crate::sources::{FileId, Origin, SourceFile};

/// A clause that is only quoted is cut short after so many lines, and a line after so many
/// characters.
const MAX_QUOTED_LINES: usize = 40;
const MAX_QUOTED_COLUMNS: usize = 200;

#[derive(Default)]
struct Dump {
    text: String,
    /// Who wrote each procedure of the text.
    authors: Vec<Authorship>,
    /// The file whose text is being woven in, and how many of its bytes are written.
    weaving: Option<(FileId, Rc<SourceFile>, usize)>,
}

fn quoted(name: &str) -> String {
    let mut text = String::new();
    write_atom(&mut text, name);
    text
}

/// Whether every clause has code, and its first comes after that of the clauses before it.
fn is_in_source_order(compiled: &Compiled, clauses: usize) -> bool {
    let mut owners = compiled.owners.iter().filter_map(|run| run.1);
    let next = |seen: u32, clause: u32| (clause <= seen).then_some(seen.max(clause + 1));
    owners.try_fold(0, next) == Some(clauses as u32)
}

impl Dump {
    /// Writes the lines of the source that start before a byte.
    fn source_up_to(&mut self, end: usize) {
        let Some((_, source, written)) = &mut self.weaving else {
            return;
        };
        for line in source.text[*written..].split_inclusive('\n') {
            if *written >= end {
                break;
            }
            *written += line.len();
            let line = line.strip_suffix('\n').unwrap_or(line);
            let gap = if line.is_empty() { "" } else { " " };
            let _ = writeln!(self.text, "{SOURCE_MARK}{gap}{line}");
        }
    }

    /// The start of a clause's first line, if the weaving has not passed it.
    fn ahead(&self, origin: &Origin) -> Option<usize> {
        let (file, source, written) = self.weaving.as_ref()?;
        let start = origin.span.start as usize;
        let before = source
            .text
            .get(*written..start)
            .filter(|_| *file == origin.file)?;
        Some(written + before.rfind('\n').map_or(0, |end| end + 1))
    }

    fn clause(&mut self, cx: &Context, origin: &Origin) {
        if self.ahead(origin).is_some() {
            return self.source_up_to(origin.span.end as usize);
        }
        for (number, line) in cx.sources.text(origin).lines().enumerate() {
            if number == MAX_QUOTED_LINES {
                return self.text.push_str("% ...\n");
            }
            let _ = match line.char_indices().nth(MAX_QUOTED_COLUMNS) {
                Some((end, _)) => writeln!(self.text, "% {} ...", &line[..end]),
                None => writeln!(self.text, "% {line}"),
            };
        }
    }

    fn blank_line(&mut self) {
        let last_line = self.text.lines().next_back().unwrap_or("");
        let is_set_off = last_line.is_empty() || last_line == SOURCE_MARK;
        if !is_set_off {
            self.text.push('\n');
        }
    }

    fn predicate(&mut self, cx: &mut Context, id: ProcedureId) {
        let origins: Vec<_> = cx
            .database
            .clauses_of(id)
            .map(|it| it.origin.clone())
            .collect();
        if let Some(start) = origins.iter().flatten().find_map(|it| self.ahead(it)) {
            self.source_up_to(start);
        }
        self.blank_line();
        let name = cx.heap.key_text(cx.database.key(id));
        if cx.database.is_table(id) {
            let rows = origins.len();
            let how = "it is searched through indexes that are built on demand";
            let _ = writeln!(self.text, "% {name} is a table of {rows} rows: {how}");
            return;
        }
        let why = if cx.database.is_dynamic(id) {
            "dynamic".to_owned()
        } else if cx.database.is_uncompiled(id) {
            "not compiled".to_owned()
        } else {
            match cx.database.compile_with_helpers(&mut cx.heap, id) {
                Ok(all) => {
                    self.code(cx, id, &origins, &all[0].1);
                    return all[1..].iter().for_each(|it| self.helper(cx, it.0, &it.1));
                }
                Err(reason) => format!("not compiled ({reason})"),
            }
        };
        let until = if cx.database.is_promotable(id) {
            ", and promote compiles it once it has stopped changing"
        } else {
            ""
        };
        let _ = writeln!(
            self.text,
            "% {name} is {why}: the host interprets it{until}"
        );
    }

    /// The code of a helper, below that of its predicate, with a word on where it comes from.
    fn helper(&mut self, cx: &Context, id: ProcedureId, compiled: &Compiled) {
        let database = &cx.database;
        let clause = database.lifted_clause(id).unwrap_or(0) + 1;
        let name = cx.heap.key_text(database.key(database.lifted_from(id)));
        self.blank_line();
        let _ = writeln!(self.text, "% lifted from clause {clause} of {name}");
        self.code(
            cx,
            id,
            &vec![None; database.clauses_of(id).count()],
            compiled,
        );
    }

    fn code(
        &mut self,
        cx: &Context,
        id: ProcedureId,
        origins: &[Option<Origin>],
        compiled: &Compiled,
    ) {
        if !is_in_source_order(compiled, origins.len()) {
            let mut ahead = origins.iter().flatten();
            let last = ahead.rfind(|origin| self.ahead(origin).is_some());
            self.source_up_to(last.map_or(0, |origin| origin.span.end as usize));
        }
        self.authors.push(cx.database.supply.author(id, compiled));
        let key = cx.database.key(id);
        let size = CodeSize::of(&Object::encode(compiled.code.clone()));
        let _ = writeln!(
            self.text,
            "% {}: {} clause{}, {} instructions, {} bytes",
            cx.heap.key_text(key),
            origins.len(),
            if origins.len() == 1 { "" } else { "s" },
            size.instructions,
            size.bytes
        );
        for note in &compiled.index_notes {
            let _ = writeln!(self.text, "% {note}");
        }
        let mut owners = compiled.owners.iter().peekable();
        for line in listing(&compiled.code, key, &cx.heap.atoms) {
            let begun = |owner: &&(u32, Option<u32>)| {
                line.kind != LineKind::Case && line.index.is_some_and(|index| owner.0 <= index)
            };
            if let Some((_, Some(clause))) = std::iter::from_fn(|| owners.next_if(begun)).last()
                && let Some(origin) = &origins[*clause as usize]
            {
                self.clause(cx, origin);
            }
            let _ = writeln!(self.text, "{line}");
        }
    }

    fn settings(&mut self, options: &CompileSettings) {
        let text = &mut self.text;
        let passes = Passes::NAMES
            .iter()
            .filter(|it| options.passes.contains(it.1));
        let passes: Vec<&str> = passes.map(|pass| pass.0).collect();
        let _ = writeln!(
            text,
            "% AIP assembly. Lines marked {SOURCE_MARK} are the source text."
        );
        let _ = writeln!(text, ":- version({VERSION}).");
        if options.dialect != aipsim::Dialect::default() {
            let _ = writeln!(text, ":- dialect({}).", options.dialect.name());
        }
        let _ = writeln!(text, ":- passes([{}]).", passes.join(", "));
        match &options.interpret {
            Interpret::Nothing => {}
            Interpret::Everything => text.push_str(":- interpret(all).\n"),
            Interpret::Named(names) => names.iter().for_each(|(name, arity)| {
                let _ = writeln!(text, ":- interpret({}, {arity}).", quoted(name));
            }),
        }
        for (name, shares) in &options.bound {
            let _ = writeln!(text, ":- bound({}, {shares:?}).", quoted(name));
        }
    }
}

/// The whole program, as a text that loads again when it is saved as a `.wam` file.
pub(crate) fn dump_program(cx: &mut Context, files: &[UserFile]) -> String {
    let mut dump = Dump::default();
    dump.settings(&cx.database.settings);
    let mut predicates = in_source_order(&cx.database, files).into_iter().peekable();
    for (position, &UserFile { id: file, is_root }) in files.iter().enumerate() {
        let source = cx.sources.file(file).clone();
        let setting = if is_root { "source" } else { "part" };
        dump.blank_line();
        let _ = writeln!(dump.text, ":- {setting}({}).", quoted(&source.name));
        dump.weaving = Some((file, source, 0));
        while let Some((_, end, id)) = predicates.next_if(|next| next.0 == position) {
            if end == usize::MAX && !cx.database.is_uncompiled(id) {
                dump.source_up_to(end);
            }
            dump.predicate(cx, id);
            if end != usize::MAX {
                dump.source_up_to(end);
            }
        }
        dump.source_up_to(usize::MAX);
    }
    digest::seal(&dump.text, &dump.authors)
}

/// Some predicates, with their clauses as comments.
pub(crate) fn dump_predicates(cx: &mut Context, predicates: &[ProcedureId]) -> String {
    let mut dump = Dump::default();
    predicates.iter().for_each(|&id| dump.predicate(cx, id));
    dump.text
}
