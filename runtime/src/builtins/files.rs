//! Files and directories.

use std::fs;
use std::io::{self, ErrorKind};
use std::path::{Component, Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};

use aipsim::{Cell, Tag};

use super::Builtin;
use crate::{Error, Machine, Outcome};

#[rustfmt::skip]
pub(super) const TABLE: &[Builtin] = &[
    Builtin::extra("exists_file", "+File", "True if a regular file has this name.", exists_file),
    Builtin::extra("exists_directory", "+Directory", "True if a directory has this name.", exists_directory),
    Builtin::extra("size_file", "+File, -Bytes", "Gives a file's size.", size_file),
    Builtin::extra("delete_file", "+File", "Removes a file.", delete_file),
    Builtin::extra("rename_file", "+Old, +New", "Renames a file.", rename_file),
    Builtin::extra("make_directory", "+Directory", "Makes a directory.", make_directory),
    Builtin::extra("delete_directory", "+Directory", "Removes an empty directory.", delete_directory),
    Builtin::extra("directory_files", "+Directory, -Names", "Gives a directory's entries in order, with . and .. among them.", directory_files),
    Builtin::extra("working_directory", "-Old, +New", "Gives the working directory, and changes it.", working_directory),
    Builtin::extra("absolute_file_name", "+File, -Path", "Gives a file's name from the root.", absolute_file_name),
    Builtin::extra("tmp_file", "+Base, -File", "Gives an unused name for a temporary file, which the caller deletes.", tmp_file),
];

impl Machine {
    /// A file's name: an atom, or text in double quotes.
    pub(super) fn file_argument(&mut self, term: Cell) -> Result<String, Error> {
        let wrong = Error::Domain("source_sink", term);
        match term.tag() {
            Tag::Ref | Tag::Atom | Tag::List => {
                self.text_argument(term).map_err(|error| match error {
                    Error::Instantiation => error,
                    _ => wrong,
                })
            }
            _ => Err(wrong),
        }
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
fn on_file<T>(
    machine: &mut Machine,
    (action, kind): (&'static str, &'static str),
    file: Cell,
    operation: impl FnOnce(String) -> io::Result<T>,
) -> Result<T, Error> {
    operation(machine.file_argument(file)?).map_err(|cause| file_error(action, kind, file, &cause))
}

fn unify_path(machine: &mut Machine, term: Cell, path: &Path) -> bool {
    let name = machine.atom(&path.to_string_lossy());
    machine.unify(term, name)
}

fn exists_file(machine: &mut Machine, arguments: &[Cell]) -> Outcome {
    Ok(Path::new(&machine.file_argument(arguments[0])?).is_file())
}

fn exists_directory(machine: &mut Machine, arguments: &[Cell]) -> Outcome {
    Ok(Path::new(&machine.file_argument(arguments[0])?).is_dir())
}

fn size_file(machine: &mut Machine, arguments: &[Cell]) -> Outcome {
    let metadata = on_file(machine, ("access", "file"), arguments[0], fs::metadata)?;
    Ok(machine.unify(arguments[1], Cell::integer(metadata.len() as i64)))
}

fn delete_file(machine: &mut Machine, arguments: &[Cell]) -> Outcome {
    on_file(machine, ("delete", "file"), arguments[0], fs::remove_file).map(|()| true)
}

fn rename_file(machine: &mut Machine, arguments: &[Cell]) -> Outcome {
    let new = machine.file_argument(arguments[1])?;
    on_file(machine, ("rename", "file"), arguments[0], |old| {
        fs::rename(old, new)
    })
    .map(|()| true)
}

fn make_directory(machine: &mut Machine, arguments: &[Cell]) -> Outcome {
    on_file(
        machine,
        ("create", "directory"),
        arguments[0],
        fs::create_dir,
    )
    .map(|()| true)
}

fn delete_directory(machine: &mut Machine, arguments: &[Cell]) -> Outcome {
    on_file(
        machine,
        ("delete", "directory"),
        arguments[0],
        fs::remove_dir,
    )
    .map(|()| true)
}

fn directory_files(machine: &mut Machine, arguments: &[Cell]) -> Outcome {
    let mut names = on_file(
        machine,
        ("access", "directory"),
        arguments[0],
        |directory| {
            let names = fs::read_dir(directory)?.map(|entry| Ok(entry?.file_name()));
            names.collect::<io::Result<Vec<_>>>()
        },
    )?;
    names.extend([".".into(), "..".into()]);
    names.sort();
    let names: Vec<Cell> = names
        .iter()
        .map(|it| machine.atom(&it.to_string_lossy()))
        .collect();
    let list = machine.list(names);
    Ok(machine.unify(arguments[1], list))
}

fn working_directory(machine: &mut Machine, arguments: &[Cell]) -> Outcome {
    let here = machine.atom(".");
    let old = on_file(machine, ("access", "directory"), here, fs::canonicalize)?;
    if !unify_path(machine, arguments[0], &old.join("")) {
        return Ok(false);
    }
    let new = aipsim::Terms::deref(machine, arguments[1]);
    on_file(
        machine,
        ("access", "directory"),
        new,
        std::env::set_current_dir,
    )
    .map(|()| true)
}

fn absolute_file_name(machine: &mut Machine, arguments: &[Cell]) -> Outcome {
    let absolute = on_file(
        machine,
        ("access", "file"),
        arguments[0],
        std::path::absolute,
    )?;
    let mut path = PathBuf::new();
    for component in absolute.components() {
        match component {
            Component::ParentDir => _ = path.pop(),
            _ => path.push(component),
        }
    }
    Ok(unify_path(machine, arguments[1], &path))
}

fn tmp_file(machine: &mut Machine, arguments: &[Cell]) -> Outcome {
    static NAMES_GIVEN: AtomicU64 = AtomicU64::new(0);
    let base = machine.text_argument(arguments[0])?;
    // A name that others cannot foresee, since the directory is shared with them.
    let number = NAMES_GIVEN.fetch_add(1, Ordering::Relaxed);
    let unique = std::hash::BuildHasher::hash_one(&std::hash::RandomState::new(), number);
    let path = std::env::temp_dir().join(format!("aipl_{base}_{unique:016x}"));
    Ok(unify_path(machine, arguments[1], &path))
}
