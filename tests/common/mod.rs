//! Runs the `aipl` binary in a folder of its own.

// Each test binary uses its own part of this.
#![allow(dead_code)]

use std::path::{Path, PathBuf};
use std::time::Duration;

use assert_cmd::Command;
use tempfile::TempDir;

/// The ways of running a program that must all agree.
pub const MODES: &[&[&str]] = &[
    &["-O0"],
    &["-O1"],
    &["-O2"],
    &["-O3", "--engine", "emulator"],
    &["--interpret"],
    &["--enable", "resident"],
    #[cfg(feature = "native")]
    &["--engine", "native"],
];

#[derive(Debug)]
pub struct Output {
    pub status: i32,
    pub out: String,
    pub err: String,
}

impl Output {
    /// The report of `--stats=json`.
    pub fn stats(&self) -> serde_json::Value {
        serde_json::from_str(self.err.lines().last().unwrap_or(""))
            .unwrap_or_else(|_| panic!("no stats in {self:?}"))
    }

    /// Standard output, of a run that must have succeeded.
    pub fn printed(&self) -> &str {
        assert_eq!(self.status, 0, "{self:?}");
        &self.out
    }
}

pub struct Folder(TempDir);

impl Folder {
    pub fn new() -> Folder {
        Folder(TempDir::new().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn with(self, name: &str, content: impl AsRef<[u8]>) -> Folder {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), content).unwrap();
        self
    }

    pub fn run(&self, arguments: &[&str]) -> Output {
        self.run_with_input(arguments, "")
    }

    pub fn run_with_input(&self, arguments: &[&str], input: &str) -> Output {
        let mut command = Command::new(env!("CARGO_BIN_EXE_aipl"));
        // The limit only keeps a hang from stalling the suite.
        command
            .current_dir(self.0.path())
            .args(arguments)
            .write_stdin(input)
            .timeout(Duration::from_secs(300));
        let output = command.output().unwrap();
        Output {
            status: output.status.code().unwrap_or(-1),
            out: String::from_utf8_lossy(&output.stdout).into(),
            err: String::from_utf8_lossy(&output.stderr).into(),
        }
    }
}

/// Runs a program's text, saved as `program.pl`.
pub fn run(program: &str, arguments: &[&str]) -> Output {
    Folder::new()
        .with("program.pl", program)
        .run(&[&["program.pl"], arguments].concat())
}

/// A path in the repository.
pub fn source(path: &str) -> String {
    Path::new(env!("CARGO_MANIFEST_DIR"))
        .join(path)
        .to_str()
        .unwrap()
        .to_owned()
}

/// The Prolog files in a folder of the repository.
pub fn prolog_files(folder: &str) -> Vec<String> {
    let entries = std::fs::read_dir(source(folder)).unwrap();
    let paths = entries.map(|entry| entry.unwrap().path().to_str().unwrap().to_owned());
    let mut files: Vec<_> = paths.filter(|path| path.ends_with(".pl")).collect();
    files.sort();
    assert!(!files.is_empty());
    files
}

/// Runs `main` of the first file in every mode, which must all agree.
pub fn run_main(files: &[(&str, &str)]) -> Output {
    let folder = files.iter().fold(Folder::new(), |folder, (name, text)| {
        folder.with(name, text)
    });
    let mut outputs: Vec<_> = MODES
        .iter()
        .map(|mode| folder.run(&[*mode, &[files[0].0, "-g", "main"]].concat()))
        .collect();
    for (output, mode) in outputs.iter().zip(MODES) {
        assert_eq!(
            (output.status, &output.out),
            (outputs[0].status, &outputs[0].out),
            "{mode:?}: {output:?}"
        );
    }
    outputs.remove(0)
}
