//! Files and directories.

use std::fs;
use std::io::{self, ErrorKind};
use std::path::{Component, Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};

use aipsim::{Cell, Tag, Terms};

use super::Builtin;
use super::Run::{InContext, OnHeap};
use crate::context::Context;
use crate::error::{Error, Outcome};
use crate::heap::Heap;

#[rustfmt::skip]
pub(super) const TABLE: &[Builtin] = &[
    Builtin::extra("exists_file", "+File", "True if a regular file has this name.", OnHeap(exists_file)),
    Builtin::extra("exists_directory", "+Directory", "True if a directory has this name.", OnHeap(exists_directory)),
    Builtin::extra("size_file", "+File, -Bytes", "Gives a file's size.", OnHeap(size_file)),
    Builtin::extra("delete_file", "+File", "Removes a file.", OnHeap(delete_file)),
    Builtin::extra("rename_file", "+Old, +New", "Renames a file.", OnHeap(rename_file)),
    Builtin::extra("make_directory", "+Directory", "Makes a directory.", OnHeap(make_directory)),
    Builtin::extra("delete_directory", "+Directory", "Removes an empty directory.", OnHeap(delete_directory)),
    Builtin::extra("directory_files", "+Directory, -Names", "Gives a directory's entries in order, with . and .. among them.", OnHeap(directory_files)),
    Builtin::extra("working_directory", "-Old, +New", "Gives the working directory, and changes it.", OnHeap(working_directory)),
    Builtin::extra("absolute_file_name", "+File, -Path", "Gives the name from the root of a file, which may be given as `Alias(Name)`.", InContext(absolute_file_name)),
    Builtin::extra("tmp_file", "+Base, -File", "Gives an unused name for a temporary file, which the caller deletes.", OnHeap(tmp_file)),
];

/// A file's name: an atom, or text in double quotes.
pub(super) fn file_argument(heap: &mut Heap, term: Cell) -> Result<String, Error> {
    let wrong = Error::Domain("source_sink", term);
    match term.tag() {
        Tag::Ref | Tag::Atom | Tag::List => heap.text_argument(term).map_err(|error| match error {
            Error::Instantiation => error,
            _ => wrong,
        }),
        _ if heap.string(term).is_some() => heap.atomic_text(term),
        _ => Err(wrong),
    }
}

/// The error for an `action` on a file, with the system's own words for the cause.
pub(super) fn file_error(
    action: &'static str,
    kind: &'static str,
    file: Cell,
    cause: &io::Error,
) -> Error {
    let formal = match cause.kind() {
        ErrorKind::NotFound | ErrorKind::NotADirectory => Error::Existence(kind, file),
        ErrorKind::StorageFull => Error::Resource("disk_space"),
        _ => Error::Permission(action, kind, file),
    };
    formal.explained(cause)
}

/// Applies an operation to the file that a term names.
pub(super) fn on_file<T>(
    heap: &mut Heap,
    (action, kind): (&'static str, &'static str),
    file: Cell,
    operation: impl FnOnce(String) -> io::Result<T>,
) -> Result<T, Error> {
    operation(file_argument(heap, file)?).map_err(|cause| file_error(action, kind, file, &cause))
}

pub(super) fn unify_path(heap: &mut Heap, term: Cell, path: &Path) -> bool {
    let name = heap.atom(&path.to_string_lossy());
    heap.unify(term, name)
}

fn exists_file(heap: &mut Heap, arguments: &[Cell]) -> Outcome {
    Ok(Path::new(&file_argument(heap, arguments[0])?).is_file())
}

fn exists_directory(heap: &mut Heap, arguments: &[Cell]) -> Outcome {
    Ok(Path::new(&file_argument(heap, arguments[0])?).is_dir())
}

fn size_file(heap: &mut Heap, arguments: &[Cell]) -> Outcome {
    let metadata = on_file(heap, ("access", "file"), arguments[0], fs::metadata)?;
    Ok(heap.unify(arguments[1], Cell::integer(metadata.len() as i64)))
}

fn delete_file(heap: &mut Heap, arguments: &[Cell]) -> Outcome {
    on_file(heap, ("delete", "file"), arguments[0], fs::remove_file).map(|()| true)
}

fn rename_file(heap: &mut Heap, arguments: &[Cell]) -> Outcome {
    let new = file_argument(heap, arguments[1])?;
    on_file(heap, ("rename", "file"), arguments[0], |old| {
        fs::rename(old, new)
    })
    .map(|()| true)
}

fn make_directory(heap: &mut Heap, arguments: &[Cell]) -> Outcome {
    on_file(heap, ("create", "directory"), arguments[0], fs::create_dir).map(|()| true)
}

fn delete_directory(heap: &mut Heap, arguments: &[Cell]) -> Outcome {
    on_file(heap, ("delete", "directory"), arguments[0], fs::remove_dir).map(|()| true)
}

fn directory_files(heap: &mut Heap, arguments: &[Cell]) -> Outcome {
    let mut names = on_file(heap, ("access", "directory"), arguments[0], |directory| {
        let names = fs::read_dir(directory)?.map(|entry| Ok(entry?.file_name()));
        names.collect::<io::Result<Vec<_>>>()
    })?;
    names.extend([".".into(), "..".into()]);
    names.sort();
    let names: Vec<Cell> = names
        .iter()
        .map(|it| heap.atom(&it.to_string_lossy()))
        .collect();
    let list = heap.list(names)?;
    Ok(heap.unify(arguments[1], list))
}

fn working_directory(heap: &mut Heap, arguments: &[Cell]) -> Outcome {
    let here = heap.atom(".");
    let old = on_file(heap, ("access", "directory"), here, fs::canonicalize)?;
    if !unify_path(heap, arguments[0], &old.join("")) {
        return Ok(false);
    }
    let new = aipsim::Terms::deref(heap, arguments[1]);
    on_file(
        heap,
        ("access", "directory"),
        new,
        std::env::set_current_dir,
    )
    .map(|()| true)
}

fn absolute_file_name(cx: &mut Context, arguments: &[Cell]) -> Outcome {
    let heap = &mut cx.heap;
    if arguments[0].is(Tag::Structure) {
        let goal = heap.structure("$search_file", arguments)?;
        return cx.tail_call(goal);
    }
    let absolute = on_file(heap, ("access", "file"), arguments[0], std::path::absolute)?;
    let mut path = PathBuf::new();
    for component in absolute.components() {
        match component {
            Component::ParentDir => _ = path.pop(),
            _ => path.push(component),
        }
    }
    Ok(unify_path(heap, arguments[1], &path))
}

fn tmp_file(heap: &mut Heap, arguments: &[Cell]) -> Outcome {
    static NAMES_GIVEN: AtomicU64 = AtomicU64::new(0);
    let base = heap.text_argument(arguments[0])?;
    // A name that others cannot foresee, since the directory is shared with them.
    let number = NAMES_GIVEN.fetch_add(1, Ordering::Relaxed);
    let unique = std::hash::BuildHasher::hash_one(&std::hash::RandomState::new(), number);
    let path = std::env::temp_dir().join(format!("aipl_{base}_{unique:016x}"));
    Ok(unify_path(heap, arguments[1], &path))
}
