//! Embeds every Prolog file under `library/`, so that the binary needs no files beside it.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::{env, fs, io};

/// Each folder of `library/`, with the `Role` that it gives to the files in it.
const ROLES: [(&str, &str); 3] = [
    ("autoload", "Autoloaded"),
    ("imported", "Imported"),
    ("internal", "Internal"),
];

fn collect(folder: &Path, files: &mut Vec<PathBuf>) -> io::Result<()> {
    for entry in fs::read_dir(folder)? {
        let path = entry?.path();
        if path.is_dir() {
            collect(&path, files)?;
        } else if path.extension().is_some_and(|extension| extension == "pl") {
            files.push(path);
        }
    }
    Ok(())
}

/// The name and the modes in each mode line that has an argument which is looked up in a module.
fn module_sensitive_modes(text: &str) -> impl Iterator<Item = (&str, &str)> {
    text.lines().filter_map(|line| {
        let (name, rest) = line.strip_prefix("%! ")?.split_once('(')?;
        let (modes, _) = rest.rsplit_once(')')?;
        modes
            .contains(':')
            .then_some((name.trim_matches('\''), modes))
    })
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    println!("cargo::rerun-if-changed=library");
    let root = Path::new(&env::var("CARGO_MANIFEST_DIR")?).join("library");
    let (mut rows, mut modes) = (BTreeMap::new(), BTreeSet::new());
    for (folder, role) in ROLES {
        let folder = root.join(folder);
        let mut files = Vec::new();
        collect(&folder, &mut files)?;
        for file in files {
            let text = fs::read_to_string(&file)?;
            modes.extend(module_sensitive_modes(&text).map(|it| format!("{it:?},\n")));
            let name = file.strip_prefix(&folder)?.with_extension("");
            let name = name.to_string_lossy().replace('\\', "/");
            let row = format!(
                "Library {{ name: {name:?}, role: Role::{role}, text: include_str!({file:?}) }},\n"
            );
            if rows.insert(name, row).is_some() {
                return Err(format!("another library has the name of {}", file.display()).into());
            }
        }
    }
    let table = format!("&[\n{}]", String::from_iter(rows.into_values()));
    let out = PathBuf::from(env::var("OUT_DIR")?);
    fs::write(out.join("libraries.rs"), table)?;
    fs::write(
        out.join("modes.rs"),
        format!("&[\n{}]", String::from_iter(modes)),
    )?;
    Ok(())
}
