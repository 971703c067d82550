//! Programs that come with their code: object files, and the assembly that `--dump-wam` prints.
//!
//! Either holds the text of the source files beside the code. This part reads and writes both, and
//! checks code that cannot be trusted as it runs. `loader/images.rs` loads what has been read, and
//! `database/supplied.rs` decides what then runs.

mod assembly;
mod binary;
mod checks;
mod digest;
mod dump;
mod helpers;

use std::path::Path;

use aip_compiler::Passes;
use aipsim::{Dialect, ProcedureId};

pub(crate) use assembly::read_assembly;
pub(crate) use binary::read as read_object_file;
pub(crate) use checks::Checker;
pub(crate) use dump::{dump_predicates, dump_program};
pub(crate) use helpers::settle_helpers;

use crate::context::Context;
use crate::database::{BoundShares, Database, Interpret, SuppliedCode};
use crate::sources::FileId;

/// The text of a source file.
#[derive(serde::Serialize, serde::Deserialize)]
pub(crate) struct Source {
    pub name: String,
    /// Whether it was named by the user, and not by another file.
    pub is_root: bool,
    pub text: String,
}

/// The code of one predicate, and its place.
pub(crate) struct Procedure {
    pub supplied: SuppliedCode,
    /// It comes into force when this source has been read up to this byte.
    pub source: usize,
    pub offset: usize,
}

/// What an object file or an assembly text holds.
#[derive(Default)]
pub(crate) struct Image {
    pub dialect: Option<Dialect>,
    pub passes: Option<Passes>,
    pub interpret: Interpret,
    pub bound: BoundShares,
    pub sources: Vec<Source>,
    pub procedures: Vec<Procedure>,
}

/// A file of the user's program.
#[derive(Clone, Copy)]
pub(crate) struct UserFile {
    pub id: FileId,
    /// Whether no other file has asked for it.
    pub is_root: bool,
}

/// Whether a file holds code, as an object file or as assembly.
pub fn holds_code(path: &Path) -> bool {
    is_assembly(path) || has_extension(path, "aipo") || binary::has_magic(path)
}

pub(crate) fn is_assembly(path: &Path) -> bool {
    has_extension(path, "wam")
}

fn has_extension(path: &Path, extension: &str) -> bool {
    path.extension()
        .is_some_and(|it| it.eq_ignore_ascii_case(extension))
}

/// The user's static predicates in the order of their last clauses, each with the position of that
/// clause's file among `files`, and the clause's end.
fn in_source_order(database: &Database, files: &[UserFile]) -> Vec<(usize, usize, ProcedureId)> {
    let last_root = files.iter().rposition(|file| file.is_root).unwrap_or(0);
    let place = |id: ProcedureId| {
        let origin = database.clauses_of(id).last()?.origin.as_ref()?;
        let source = files.binary_search_by_key(&origin.file.number(), |it| it.id.number());
        Some((source.ok()?, origin.span.end as usize, id))
    };
    let predicates = database.user_predicates().into_iter();
    let mut places: Vec<_> = predicates
        .map(|id| place(id).unwrap_or((last_root, usize::MAX, id)))
        .collect();
    places.sort_by_key(|&(source, end, _)| (source, end));
    places
}

/// The user's program as the bytes of an object file.
pub(crate) fn object_file(cx: &mut Context, files: &[UserFile]) -> Vec<u8> {
    let Context {
        heap,
        database,
        sources,
        ..
    } = cx;
    let source = |file: &UserFile| Source {
        name: sources.file(file.id).name.clone(),
        is_root: file.is_root,
        text: sources.file(file.id).text.clone(),
    };
    let mut image = Image {
        dialect: Some(database.settings.dialect),
        passes: Some(database.settings.passes),
        interpret: database.settings.interpret.clone(),
        bound: database.settings.bound.clone(),
        sources: files.iter().map(source).collect(),
        procedures: Vec::new(),
    };
    for (source, offset, id) in in_source_order(database, files) {
        if database.is_uncompiled(id) {
            continue;
        }
        for (id, compiled) in database.compile_with_helpers(heap, id).unwrap_or_default() {
            let (key, author) = (database.key(id), database.supply.author(id, &compiled));
            image.procedures.push(Procedure {
                supplied: SuppliedCode::new(key, compiled.code, author, "".into(), Vec::new()),
                source,
                offset,
            });
        }
    }
    binary::write(image, &heap.atoms)
}
