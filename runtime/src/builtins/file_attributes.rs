//! The links, permissions and times of files, as Unix has them.

use std::fs::{self, Metadata, Permissions};
use std::io::{self, ErrorKind};
use std::os::unix::fs::{MetadataExt, PermissionsExt, symlink};
use std::path::{Path, PathBuf};

use aipsim::{Cell, Number, Tag, Terms};
use nix::fcntl::AT_FDCWD;
use nix::sys::stat::{UtimensatFlags, utimensat};
use nix::sys::time::TimeSpec;
use nix::unistd::{AccessFlags, access};

use super::Builtin;
use super::Run::OnHeap;
use super::files::{file_argument, file_error, on_file, unify_path};
use super::options::option_list;
use crate::error::{Error, Outcome};
use crate::heap::Heap;

#[rustfmt::skip]
pub(super) const TABLE: &[Builtin] = &[
    Builtin::later("access_file", "+File, +Mode", "True if File can be used to `read`, `write`, `append`, `execute` or `search`, or does `exist`. `none` always holds.", OnHeap(access_file)),
    Builtin::later("same_file", "+File, +Other", "True if the names are equal, or lead to one file.", OnHeap(same_file)),
    Builtin::later("read_link", "+File, -Link, -Target", "File is a symbolic link whose text is Link, and which in the end leads to Target.", OnHeap(read_link)),
    Builtin::later("link_file", "+Target, +Link, +Kind", "Makes a `hard` or a `symbolic` link.", OnHeap(link_file)),
    Builtin::later("time_file", "+File, -Stamp", "Gives the time at which a file was last modified.", OnHeap(time_file)),
    Builtin::later("set_time_file", "+File, ?Old, +New", "Reads and then sets lists of `modified(Stamp)` and `access(Stamp)`. Old may also have `changed(Stamp)`, and a new Stamp may be `now`.", OnHeap(set_time_file)),
    Builtin::extra("$file_mode", "+File, -Mode", "Gives a file's permissions as an integer.", OnHeap(file_mode)),
    Builtin::extra("$set_file_mode", "+File, +Mode", "Sets them.", OnHeap(set_file_mode)),
];

const PERMISSION_BITS: u32 = 0o7777;
/// A longer chain of links is taken for a circle, as the system takes it.
const MAX_LINKS: usize = 40;
const TIME_OPTION: &str = "time_option";

fn metadata(heap: &mut Heap, file: Cell) -> Result<Metadata, Error> {
    on_file(heap, ("access", "file"), file, fs::metadata)
}

fn access_file(heap: &mut Heap, arguments: &[Cell]) -> Outcome {
    let path = PathBuf::from(file_argument(heap, arguments[0])?);
    let allows = |path: &Path, flags| access(path, flags).is_ok();
    Ok(match heap.text(heap.atom_argument(arguments[1])?) {
        "none" => true,
        "exist" => path.exists(),
        "read" => allows(&path, AccessFlags::R_OK),
        "execute" => allows(&path, AccessFlags::X_OK),
        "search" => path.is_dir() && allows(&path, AccessFlags::X_OK),
        "write" | "append" if path.exists() => allows(&path, AccessFlags::W_OK),
        "write" | "append" => path.parent().is_some_and(|folder| {
            allows(&Path::new(".").join(folder).join("."), AccessFlags::W_OK)
        }),
        _ => return Err(Error::Domain("io_mode", arguments[1])),
    })
}

fn same_file(heap: &mut Heap, arguments: &[Cell]) -> Outcome {
    let one = file_argument(heap, arguments[0])?;
    let other = file_argument(heap, arguments[1])?;
    let identity = |path: &str| fs::metadata(path).ok().map(|it| (it.dev(), it.ino()));
    Ok(one == other || identity(&one).is_some_and(|it| Some(it) == identity(&other)))
}

fn read_link(heap: &mut Heap, arguments: &[Cell]) -> Outcome {
    let mut target = PathBuf::from(file_argument(heap, arguments[0])?);
    let Ok(text) = fs::read_link(&target) else {
        return Ok(false);
    };
    for _ in 0..MAX_LINKS {
        match fs::read_link(&target) {
            Ok(next) => target.set_file_name(next),
            Err(_) => break,
        }
    }
    if target.is_symlink() {
        return Err(Error::Permission("dereference", "symlink", arguments[0]));
    }
    Ok(unify_path(heap, arguments[1], &text) && unify_path(heap, arguments[2], &target))
}

fn link_file(heap: &mut Heap, arguments: &[Cell]) -> Outcome {
    let target = file_argument(heap, arguments[0])?;
    let link = file_argument(heap, arguments[1])?;
    let made = match heap.text(heap.atom_argument(arguments[2])?) {
        "hard" => fs::hard_link(&target, link),
        "symbolic" => symlink(&target, link),
        _ => return Err(Error::Domain("link_type", arguments[2])),
    };
    made.map(|()| true).map_err(|cause| {
        let lacks_target = cause.kind() == ErrorKind::NotFound && !Path::new(&target).exists();
        let culprit = arguments[if lacks_target { 0 } else { 1 }];
        file_error("create", "file", culprit, &cause)
    })
}

fn unify_stamp(heap: &mut Heap, term: Cell, (seconds, nanoseconds): (i64, i64)) -> Outcome {
    let stamp = heap.new_number(&Number::Float(seconds as f64 + nanoseconds as f64 / 1e9))?;
    Ok(heap.unify(term, stamp))
}

fn time_file(heap: &mut Heap, arguments: &[Cell]) -> Outcome {
    let file = metadata(heap, arguments[0])?;
    unify_stamp(heap, arguments[1], (file.mtime(), file.mtime_nsec()))
}

fn stamp_argument(heap: &Heap, term: Cell) -> Result<TimeSpec, Error> {
    if term.as_atom().is_some_and(|it| heap.text(it) == "now") {
        return Ok(TimeSpec::UTIME_NOW);
    }
    let stamp = heap.number(term).ok_or(heap.expected("number", term))?;
    let (stamp, whole) = (stamp.to_float(), stamp.to_float().floor());
    Ok(TimeSpec::new(whole as _, ((stamp - whole) * 1e9) as _))
}

fn set_time_file(heap: &mut Heap, arguments: &[Cell]) -> Outcome {
    let file = metadata(heap, arguments[0])?;
    let is_wanted = !arguments[1].is(Tag::Ref);
    let old = if is_wanted { arguments[1] } else { Cell::NIL };
    for (option, name, stamp) in option_list(heap, old, TIME_OPTION)? {
        let time = match heap.text(name) {
            "modified" => (file.mtime(), file.mtime_nsec()),
            "access" => (file.atime(), file.atime_nsec()),
            "changed" => (file.ctime(), file.ctime_nsec()),
            _ => return Err(Error::Domain(TIME_OPTION, option)),
        };
        if !unify_stamp(heap, stamp, time)? {
            return Ok(false);
        }
    }
    let (mut accessed, mut modified) = (TimeSpec::UTIME_OMIT, TimeSpec::UTIME_OMIT);
    for (option, name, stamp) in option_list(heap, arguments[2], TIME_OPTION)? {
        match heap.text(name) {
            "modified" => modified = stamp_argument(heap, stamp)?,
            "access" => accessed = stamp_argument(heap, stamp)?,
            _ => return Err(Error::Domain(TIME_OPTION, option)),
        }
    }
    on_file(heap, ("modify", "file"), arguments[0], |path| {
        let flags = UtimensatFlags::FollowSymlink;
        utimensat(AT_FDCWD, path.as_str(), &accessed, &modified, flags).map_err(io::Error::from)
    })?;
    Ok(true)
}

fn file_mode(heap: &mut Heap, arguments: &[Cell]) -> Outcome {
    let mode = metadata(heap, arguments[0])?.mode() & PERMISSION_BITS;
    Ok(heap.unify(arguments[1], Cell::integer(mode.into())))
}

fn set_file_mode(heap: &mut Heap, arguments: &[Cell]) -> Outcome {
    let mode = u32::try_from(heap.integer_argument(arguments[1])?).ok();
    let mode = mode.filter(|&mode| mode <= PERMISSION_BITS);
    let permissions = Permissions::from_mode(mode.ok_or(Error::Domain("file_mode", arguments[1]))?);
    on_file(heap, ("modify", "file"), arguments[0], |path| {
        fs::set_permissions(path, permissions)
    })?;
    Ok(true)
}
