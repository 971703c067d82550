//! Reads the tools' small input files, and writes their output files whole or not at all.

use std::fs;
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use aip_runtime::stream::decode_source;

use super::Failure;

const MAX_TEXT_BYTES: u64 = 64 << 20;

/// A failure that names the file.
pub fn fault(path: &Path, words: impl std::fmt::Display) -> Failure {
    Failure::Message(format!("{}: {words}", path.display()))
}

/// The text of a file, in any encoding that a source file may have.
pub fn read_text(path: &Path) -> Result<String, Failure> {
    let mut bytes = Vec::new();
    fs::File::open(path)
        .and_then(|file| file.take(MAX_TEXT_BYTES).read_to_end(&mut bytes))
        .map_err(|error| fault(path, format!("cannot read it: {error}")))?;
    if bytes.len() as u64 == MAX_TEXT_BYTES {
        return Err(fault(path, "it must be smaller than 64 MiB"));
    }
    let source = decode_source(&bytes);
    let source = source.map_err(|error| fault(path, format!("line {}: {error}", error.line)))?;
    Ok(source.text)
}

fn folder_of(path: &Path) -> &Path {
    let parent = path.parent().filter(|it| !it.as_os_str().is_empty());
    parent.unwrap_or(Path::new("."))
}

/// Refuses, before any long work, an output that has no folder or would replace an input.
pub fn check_output(path: &Path, inputs: &[PathBuf]) -> Result<(), Failure> {
    let is_it = |input: PathBuf| input.canonicalize().ok() == path.canonicalize().ok();
    let is_input =
        |input: &PathBuf| is_it(input.clone()) || is_it(input.with_added_extension("pl"));
    if path.is_file() && inputs.iter().any(is_input) {
        Err(fault(path, "it is an input, and would be overwritten"))
    } else if path.is_dir() {
        Err(fault(path, "cannot write it: it is a folder"))
    } else if !folder_of(path).is_dir() {
        Err(fault(path, "cannot write it: its folder does not exist"))
    } else {
        Ok(())
    }
}

/// Writes beside the file and then renames, so that a reader sees the old content or the new.
pub fn write_atomically(path: &Path, bytes: &[u8]) -> Result<(), Failure> {
    let write = || -> io::Result<()> {
        if path.exists() && !path.is_file() {
            // A device or a pipe must not be replaced.
            return fs::write(path, bytes);
        }
        let path = path.canonicalize().unwrap_or_else(|_| path.to_owned());
        // Unlike a temporary file, it gets the permissions of any new file.
        let create = |path: &Path| fs::File::create_new(path);
        let mut file = tempfile::Builder::new().make_in(folder_of(&path), create)?;
        file.write_all(bytes)?;
        file.as_file().sync_all()?;
        file.persist(&path)?;
        Ok(())
    };
    write().map_err(|error| fault(path, format!("cannot write it: {error}")))
}
