//! Finds the benchmark programs.

use std::path::{Path, PathBuf};

/// The name and the path of each program in a folder of `bench-programs/`, in order.
pub fn programs(folder: &str) -> Vec<(String, PathBuf)> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("bench-programs")
        .join(folder);
    let entries = folder.read_dir().expect("the benchmark programs are there");
    let mut programs: Vec<(String, PathBuf)> = entries
        .filter_map(|entry| {
            let entry = entry.ok()?;
            Some((
                entry.file_name().to_str()?.strip_suffix(".pl")?.into(),
                entry.path(),
            ))
        })
        .collect();
    programs.sort();
    programs
}
